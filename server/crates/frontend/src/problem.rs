//! What the front end has to say about its input.

use boundwise_ir::Span;
use boundwise_preprocess::{ProblemKind, Severity};

use crate::limits;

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

    /// For an item of so many tokens.
    pub fn too_large(span: Span, tokens: usize) -> Self {
        let message = if tokens > limits::ITEM_TOKENS {
            format!("this is longer than the limit of {} million tokens", limits::ITEM_TOKENS / 1_000_000)
        } else {
            format!("this nests deeper than the limit of {} levels", limits::NESTING)
        };
        Self::limit(span, message)
    }

    pub fn annotation(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Self { severity, kind: ProblemKind::Annotation, span, message: message.into() }
    }

    /// Valid code that could not be lowered.
    pub fn unsupported(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, kind: ProblemKind::Other, span, message: message.into() }
    }
}
