//! The front end, seen from outside: C goes in, and the module is inspected or run.

mod annotations;
mod broken;
mod edits;
mod limits;
mod lowering;
mod mutants;
mod places;
mod programs;
mod support;
mod symbols;
mod targets;
