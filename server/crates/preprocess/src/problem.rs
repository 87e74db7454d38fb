//! What the preprocessor and the front end have to say about their input.

use std::ops::Range;

use crate::limits::PROBLEMS;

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
    /// A fault that a compiler reports too.
    Syntax,
    /// The header's name as written, without its quotes or brackets.
    MissingInclude(String),
    /// A type or name with no declaration, which flags may mend.
    Undeclared,
    /// A mistake in an annotation, or ACSL outside the subset.
    Annotation,
    /// A limit was passed. After one of [`crate::limits`] the unit has no tokens.
    Limit,
    Other,
}

impl Problem {
    /// No more than [`PROBLEMS`], and then one that says so.
    pub fn listed(problems: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut problems: Vec<_> = problems.take(PROBLEMS + 1).collect();
        if let Some(excess) = problems.get_mut(PROBLEMS) {
            (excess.severity, excess.kind) = (Severity::Warning, ProblemKind::Other);
            excess.message = format!("problems from here on are not listed: the limit is {PROBLEMS}");
        }
        problems
    }
}

/// A message quotes the user's text, which may be of any length.
pub fn shortened(message: &str) -> String {
    match message.char_indices().nth(400) {
        Some((end, _)) => format!("{}…", &message[..end]),
        None => message.to_owned(),
    }
}
