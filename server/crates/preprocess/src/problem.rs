//! What the preprocessor has to say about its input.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub severity: Severity,
    pub kind: ProblemKind,
    /// Bytes of the main file. A problem in a header stands at the `#include` that leads to it, and its message names
    /// the header and the line.
    pub range: Range<u32>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// The header's name as written, without its quotes or brackets.
    MissingInclude(String),
    /// One of [`crate::limits`] was passed, so the unit has no tokens.
    Limit,
    /// A fault that a compiler reports too.
    Syntax,
    Other,
}

/// A message quotes the user's text, which may be of any length.
pub(crate) fn shortened(message: &str) -> String {
    match message.char_indices().nth(400) {
        Some((end, _)) => format!("{}…", &message[..end]),
        None => message.to_owned(),
    }
}
