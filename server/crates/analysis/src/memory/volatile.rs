//! Reads of volatile objects that do not say so: through a cast, by `memcpy`, or in the copy of a whole structure.

use boundwise_domains::Scalar;

use super::place::{Aliasing, Place};
use super::pointers::Object;

/// Whether one of the bytes at the place may be part of a local or global that is declared volatile there.
pub fn is_volatile(aliasing: Aliasing, place: &Place, bytes: i128) -> bool {
    let tables = &aliasing.ssa.tables;
    aliasing.objects(place).into_iter().any(|(object, start)| {
        let ranges = match object {
            Object::Local(id) => &tables.locals[id].volatile,
            Object::Global(id) => &tables.globals[id].data.volatile,
            _ => return false,
        };
        ranges.iter().any(|range| {
            let touching = Scalar::range(i128::from(range.start) - bytes + 1, i128::from(range.end) - 1);
            !start.add(place.offsets).meet(touching).is_bottom()
        })
    })
}
