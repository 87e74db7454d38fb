//! Makes memory cells into single assignments: each load is replaced by the value that it reads, where that is known.
//!
//! What a pointer points to depends on loads, and what a load reads depends on pointers, so the two take turns. Each
//! round is sound on its own.

mod allocation;
mod contents;
mod effects;
mod forward;
mod place;
mod pointers;
mod volatile;
mod writes;

pub use self::allocation::allocation;
pub use self::contents::{Content, Table};
pub use self::effects::{Called, callees};
pub use self::pointers::{Object, Pointers};
pub use self::writes::{StoreSite, static_stores, writes};
use crate::context::Context;
use crate::ssa::Ssa;
use crate::tuning;

pub struct Memory {
    pub pointers: Pointers,
    /// Some loads were left unknown for want of budget.
    pub exhausted: bool,
}

pub fn resolve(ssa: &mut Ssa, context: &Context) -> Memory {
    let size: usize = ssa.blocks.iter().map(Vec::len).sum();
    let mut budget = tuning::MEMORY_STEPS.for_size(size);
    let versions = effects::Versions::new(ssa);
    let mut pointers = Pointers::new(ssa, context);
    for round in 1..=tuning::MEMORY_ROUNDS {
        let last = round == tuning::MEMORY_ROUNDS;
        let outcome = forward::round(ssa, context, &pointers, &versions, &mut budget, last);
        if outcome.found_pointers || last {
            pointers = Pointers::new(ssa, context);
        } else {
            if outcome.put_off {
                forward::round(ssa, context, &pointers, &versions, &mut budget, true);
                pointers = Pointers::new(ssa, context);
            }
            break;
        }
    }
    Memory { pointers, exhausted: budget == 0 }
}
