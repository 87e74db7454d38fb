//! From expanded tokens to a [`boundwise_ir::Module`].
//!
//! A [`Unit`] splits the tokens into top-level items and loads those that the main file needs. Each is parsed
//! (`syntax`), checked (`check`, with `types`) and, if it is a function, lowered (`lower`). Bad input gives a module
//! and [`Problem`]s, never an error, and whatever is not understood is unknown in the module.

mod check;
mod layered;
pub mod limits;
mod lower;
mod problem;
mod scopes;
mod statics;
mod syntax;
mod typed;
mod types;
mod unit;

pub use boundwise_preprocess::{Problem, ProblemKind, Severity};
pub use syntax::annotation::Clause;
pub use syntax::{Field, Kind, Node};
pub use unit::{Definition, Location, Syntax, Unit, Work};
