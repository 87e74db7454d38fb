//! Which bytes of an object are declared `volatile` or `_Atomic`. Past a limit the answer has more bytes, never fewer.

use boundwise_ir::VolatileBytes;

use super::{Length, Type, Types};
use crate::limits;

/// An array whose elements would give more ranges is volatile as a whole.
const MOST_RANGES: u64 = 64;
/// Nested records can have exponentially many members.
const MOST_VISITED: u32 = 20_000;

impl Types {
    pub fn volatile_bytes(&self, ty: Type) -> VolatileBytes {
        let (mut found, mut allowance) = (Vec::new(), MOST_VISITED);
        self.find_volatile(ty, 0, &mut found, &mut allowance);
        found
    }

    fn find_volatile(&self, ty: Type, start: u64, found: &mut VolatileBytes, allowance: &mut u32) {
        let whole = || start..self.size(ty).map_or(u64::MAX, |size| start.saturating_add(size));
        *allowance = allowance.saturating_sub(1);
        if ty.qualifiers.is_unsteady() || *allowance == 0 {
            return found.push(whole());
        }
        let first = found.len();
        if let Some(record) = self.record(ty) {
            for member in record.members.iter().flatten() {
                let offset = start.saturating_add(member.offset);
                limits::deeper(|| self.find_volatile(member.ty, offset, found, allowance));
            }
            if record.footprint.is_none() && found.len() > first {
                found.push(whole());
            }
        } else if let Some(array) = self.elements(ty) {
            limits::deeper(|| self.find_volatile(array.element, start, found, allowance));
            let in_first = found.split_off(first);
            match (array.length, self.size(array.element)) {
                _ if in_first.is_empty() => {}
                (Length::Fixed(length @ 1..), Some(size)) if length <= MOST_RANGES / in_first.len() as u64 => {
                    for shift in (0..length).map(|index| index.saturating_mul(size)) {
                        let shifted = |offset: u64| offset.saturating_add(shift);
                        found.extend(in_first.iter().map(|range| shifted(range.start)..shifted(range.end)));
                    }
                }
                _ => found.push(whole()),
            }
        }
    }
}
