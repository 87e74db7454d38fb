//! Fixpoints, memory, summaries and checks: from a module of lowered functions to verdicts and invariants.

mod analyzer;
mod options;
mod results;

pub use analyzer::*;
pub use options::*;
pub use results::*;
