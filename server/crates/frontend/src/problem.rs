//! What the front end has to say about its input.

use std::ops::Range;

use boundwise_ir::Span;
use boundwise_preprocess::Severity;

use crate::limits;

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
    /// A fault of syntax or of types, which a compiler reports too.
    Syntax,
    /// The header's name as written, without its quotes or brackets.
    MissingInclude(String),
    /// A type or name with no declaration, which flags may mend.
    Undeclared,
    /// A mistake in an annotation, or ACSL outside the subset.
    Annotation,
    Limit,
    Other,
}

/// A problem within one item. It holds no absolute position, so it is kept while the item moves.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub severity: Severity,
    pub kind: ProblemKind,
    pub span: Span,
    pub message: String,
}

impl Fault {
    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, kind: ProblemKind::Syntax, span, message: message.into() }
    }

    pub fn undeclared(span: Span, what: &str) -> Self {
        let message = format!("{what}; include its header, or define it with -D");
        Self { severity: Severity::Warning, kind: ProblemKind::Undeclared, span, message }
    }

    pub fn limit(span: Span, message: String) -> Self {
        Self { severity: Severity::Error, kind: ProblemKind::Limit, span, message }
    }

    pub fn too_large(span: Span) -> Self {
        let (levels, tokens) = (limits::NESTING, limits::ITEM_TOKENS);
        Self::limit(span, format!("this is past the limit of {levels} levels of nesting, or of {tokens} tokens"))
    }

    pub fn annotation(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Self { severity, kind: ProblemKind::Annotation, span, message: message.into() }
    }

    /// Valid code that could not be lowered.
    pub fn unsupported(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, kind: ProblemKind::Other, span, message: message.into() }
    }
}
