//! From tokens to syntax trees, one top-level item at a time.
//!
//! The parser never sees the user's text, only an item's *skeleton*: one token on each line, with every name spelled
//! `x` and every number `0`. So a node's rows are its tokens, items of one shape share a tree, and an edit that only
//! changes a name or a literal needs no parse.

pub mod annotation;
pub mod items;
pub mod outline;
pub mod parse;
mod source;
pub mod text;
mod tree;
mod words;

pub use source::{Annotation, Source};
pub use tree::{Field, Kind, Node, Parsed, Tree};
pub use words::{Word, canonical, classify};
