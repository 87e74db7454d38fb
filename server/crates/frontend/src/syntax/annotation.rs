//! Cuts annotations into clauses, and parses those of the subset one by one.

use std::ops::Range;
use std::sync::Arc;

use boundwise_ir::{CheckKind, Span};
use boundwise_preprocess::{Severity, Spelling, Token, TokenKind, Unit};

use super::outline::{Meaning, outline_expression};
use super::parse::{Failure, parse_condition};
use super::{Annotation, Field, Node, Parsed, Source, classify, text};
use crate::problem::Fault;

pub struct Clause {
    pub kind: CheckKind,
    pub span: Span,
    /// The condition as written.
    pub text: Arc<str>,
    parsed: Parsed,
}

impl Clause {
    pub fn condition(&self) -> Node<'_> {
        self.parsed.root().expect("a clause was parsed").child(0).field(Field::Condition)
    }

    /// It is the same kind of clause, with the same tokens once macros are expanded.
    pub fn repeats(&self, other: &Self) -> bool {
        let spellings =
            |clause: &Self| clause.parsed.source.tokens.iter().map(|token| token.spelling).collect::<Vec<_>>();
        self.kind == other.kind && spellings(self) == spellings(other)
    }

    pub fn keyword(&self) -> &'static str {
        match self.kind {
            CheckKind::Precondition => "requires",
            CheckKind::Postcondition => "ensures",
            CheckKind::LoopInvariant => "loop invariant",
            _ => "assert",
        }
    }
}

/// What follows one of these holds only under conditions or in another scope, or is no clause at all.
const OPENS_OTHER_ACSL: &[&str] = &["behavior", "behaviour", "for", "axiomatic", "inductive", "module"];

const LOGIC_NAMES: &[&str] = &["\\result", "\\old", "\\true", "\\false", "\\null", "\\valid", "\\valid_read"];

/// The clauses that parse. There is a fault for each that does not, and one for all that lie outside the subset.
pub fn clauses(
    annotation: &Annotation,
    unit: &Unit,
    scope: &dyn Fn(Spelling) -> Option<Meaning>,
    faults: &mut Vec<Fault>,
) -> Vec<Clause> {
    let tokens = &annotation.tokens;
    let span = |range: Range<usize>| Span {
        start: annotation.offset + range.start as u32,
        end: annotation.offset + range.end as u32,
    };
    let mut clauses = Vec::new();
    let mut other = None;
    for range in pieces(tokens) {
        let word = |index| tokens[range.clone()].get(index).map_or("", |token: &Token| token.text());
        let (kind, keywords) = match (word(0), word(1)) {
            ("assert", _) => (CheckKind::Assert, 1),
            ("requires", _) => (CheckKind::Precondition, 1),
            ("ensures", _) => (CheckKind::Postcondition, 1),
            ("loop", "invariant") => (CheckKind::LoopInvariant, 2),
            (first, _) => {
                other.get_or_insert(range.start..range.start + 1 + usize::from(first == "loop" && range.len() > 1));
                if OPENS_OTHER_ACSL.contains(&first) {
                    break;
                }
                continue;
            }
        };
        let mut start = range.start + keywords;
        while start + 2 < range.end && tokens[start].kind() == TokenKind::Identifier && tokens[start + 1].text() == ":"
        {
            start += 2;
        }
        let is_outside =
            |&at: &usize| tokens[at].kind() == TokenKind::BackslashWord && !LOGIC_NAMES.contains(&tokens[at].text());
        if let Some(at) = (start..range.end).find(is_outside) {
            other.get_or_insert(at..at + 1);
            continue;
        }
        let condition = &tokens[start..range.end];
        let mut source = Source::new(condition, &classify(condition, unit.flags()), annotation.offset + start as u32);
        let outline = outline_expression(&mut source, scope);
        let span = span(range);
        match if outline.is_too_large { Err(Failure::TooLarge) } else { parse_condition(&source) } {
            Ok(tree) => {
                let text = text::as_written(unit, tokens[start - 1], without_outer_parentheses(condition));
                clauses.push(Clause { kind, span, text, parsed: Parsed { source, tree } });
            }
            Err(Failure::TooLarge) => faults.push(Fault::too_large(span, source.words.len())),
            Err(Failure::Syntax) => {
                faults.push(Fault::annotation(Severity::Error, span, "cannot parse this clause, so it is ignored"));
            }
        }
    }
    if let Some(range) = other {
        faults.push(outside_subset(span(range.clone()), &text::spelled(&tokens[range])));
    }
    clauses
}

pub fn outside_subset(span: Span, what: &str) -> Fault {
    let message = format!("`{what}` is outside the ACSL that is supported, so it is neither checked nor assumed");
    Fault::annotation(Severity::Info, span, message)
}

/// The ranges between semicolons and the ends of annotations. A binder's own semicolon does not end one.
fn pieces(tokens: &[Token]) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let (mut start, mut binders) = (0, 0);
    for (at, token) in tokens.iter().enumerate() {
        let is_mark = matches!(token.kind(), TokenKind::AnnotationBegin | TokenKind::AnnotationEnd);
        match token.text() {
            "\\forall" | "\\exists" | "\\let" | "\\lambda" => binders += 1,
            ";" if binders > 0 => binders -= 1,
            text if text == ";" || is_mark => {
                pieces.extend((start < at).then_some(start..at));
                (start, binders) = (at + 1, 0);
            }
            _ => {}
        }
    }
    pieces
}

/// `assert(x > 0);` is shown as `x > 0`.
fn without_outer_parentheses(tokens: &[Token]) -> &[Token] {
    let [first, inner @ .., last] = tokens else { return tokens };
    let mut depth = 0;
    let stays_open = inner.iter().all(|token| {
        depth += i32::from(token.text() == "(") - i32::from(token.text() == ")");
        depth >= 0
    });
    if first.text() == "(" && last.text() == ")" && !first.is_from_macro_body() && stays_open { inner } else { tokens }
}
