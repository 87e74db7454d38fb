//! The crate's tests, in one program so that they link once.

mod annotations;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod compiler;
mod config;
mod directives;
mod edits;
mod encodings;
mod flags;
mod fuzz;
mod includes;
mod limits;
mod macros;
mod rules;
mod source_map;
mod support;
mod targets;
