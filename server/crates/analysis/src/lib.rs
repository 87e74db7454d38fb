//! Fixpoints, memory, summaries and checks: from a module of lowered functions to verdicts and invariants.

mod options;
mod results;

pub use options::*;
pub use results::*;
