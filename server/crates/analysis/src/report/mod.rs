//! From invariants to what the user reads: verdicts with their reasons, loop bounds, hints and hovers.

mod details;
mod escalate;
mod evidence;
mod facts;
mod gaps;
mod hints;
mod hovers;
mod loops;
mod precondition;
mod regions;
pub mod spell;
mod summary;
mod verdicts;

pub use self::hints::Viewer;
pub use self::summary::describe;
pub use self::verdicts::Judge;
