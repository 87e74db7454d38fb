//! Fixpoints, memory, summaries and checks: from a module of lowered functions to verdicts and invariants.
//!
//! One function goes through [`expand`], [`ssa`], [`memory`] and [`graph`], is solved by [`ranges`] and [`relations`],
//! and is put into words by [`report`]. [`program`] decides in which order, and with what knowledge of the others.

mod analyzer;
mod cache;
mod cancel;
mod context;
mod execution;
mod expand;
mod flow;
mod function;
mod graph;
mod memory;
mod options;
mod partition;
mod program;
mod ranges;
mod relations;
mod report;
mod results;
mod ssa;
#[cfg(test)]
mod testing;
mod tuning;
mod value;
mod witness;

pub use analyzer::*;
pub use cancel::{Cancel, Cancelled};
pub use options::*;
pub use program::{Linked, link};
pub use results::*;
