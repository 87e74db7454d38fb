//! A module as a whole: who calls whom, what each function knows of the others, and the order of the work.
//!
//! First the invariants of private globals are found, and their ties. Then summaries, from callees to callers. Then verdicts, from
//! callers to callees, so that a `static` function starts from what it is passed. Every run of a function is cached by
//! the hash of its context, so an edit spreads only as far as it changes a context.

mod addresses;
mod bindings;
mod boundary;
mod cells;
mod executions;
mod link;
mod outline;
mod platform;
mod runs;
mod schedule;
mod statics;
mod stores;
mod ties;
mod usage;

pub use self::link::{Linked, link};
pub use self::runs::{Outcome, Runs, guarded};
pub use self::schedule::{Knowledge, Schedule};
