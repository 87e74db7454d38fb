//! The source with its invariants written into it.
//!
//! Only comments are added. A fact becomes an ACSL `assert` where a statement could stand and the fact holds, which is
//! after a whole statement in a block. Elsewhere it is an ordinary comment at the end of its line.

use std::ops::Range;

use boundwise_analysis::{Hint, HintKind};
use boundwise_ir::Body;
use boundwise_preprocess::{FileId, Token, TokenKind, Unit};
use rayon::prelude::*;

use crate::fixes::annotation_before;
use crate::hints::anchor;
use crate::snapshot::{Function, bytes};
use crate::{Density, Edit, Snapshot};

/// Besides identifiers, what can stand between the start of a statement and the variable that it assigns.
const BEFORE_TARGET: [&str; 3] = ["*", "++", "--"];
const CONTROL_KEYWORDS: [&str; 3] = ["else", "do", "return"];

impl Snapshot {
    pub fn annotated(&self, density: Density) -> String {
        let functions: Vec<Function> = self.functions().collect();
        let mut edits: Vec<Edit> =
            functions.par_iter().flat_map_iter(|&function| self.annotations(function, density)).collect();
        // A line comment goes last, or it would swallow what follows it.
        edits.sort_by_key(|edit| (edit.range.start, edit.text.starts_with(" //")));
        edits.dedup();
        let mut annotated = String::new();
        let mut copied = 0;
        for edit in edits {
            annotated += &self.text.slice(copied..edit.range.start);
            annotated += &edit.text;
            copied = edit.range.start;
        }
        annotated + &self.text.slice(copied..self.text.length())
    }

    fn annotations(&self, function: Function, density: Density) -> Vec<Edit> {
        let Ok(body) = &function.definition.function().body else { return Vec::new() };
        let views = self.hint_views(function);
        let hints = views.hints.iter().filter(|hint| density != Density::Loops || hint.kind == HintKind::LoopInvariant);
        let mut edits = Vec::new();
        for hint in hints {
            let Some(offset) = anchor(function, hint) else { continue };
            let mut remarks: Vec<&str> = hint.bound.as_deref().into_iter().collect();
            let most = if density == Density::All { usize::MAX } else { 3 };
            let conditions: Vec<&str> =
                hint.facts.iter().take(most).map(|fact| &*fact.acsl).filter(|acsl| !acsl.is_empty()).collect();
            if hint.kind == HintKind::LoopInvariant && !function.definition.locate(hint.span).in_macro {
                let clauses = self.unwritten_invariants(offset, hint);
                edits.extend((!clauses.is_empty()).then(|| annotation_before(&self.text, offset, &clauses)));
            } else if let Some(end) = self.statement_end(function, body, hint).filter(|_| !conditions.is_empty()) {
                edits.push(Edit::insert(end, format!(" /*@ assert {}; */", conditions.join(" && "))));
            } else {
                remarks.splice(0..0, hint.facts.iter().take(most).map(|fact| &*fact.text));
            }
            let line = self.text.line_of(offset);
            if !remarks.is_empty() && !self.text.line(line).trim_end().ends_with('\\') {
                let when = if hint.kind == HintKind::LoopExit { "after the loop: " } else { "" };
                edits.push(Edit::insert(self.text.line_range(line).end, format!(" // {when}{}", remarks.join(", "))));
            }
        }
        edits
    }

    /// The byte after the hint's loop or assignment, if that is a whole statement directly in a block.
    fn statement_end(&self, function: Function, body: &Body, hint: &Hint) -> Option<usize> {
        let unit = self.basis.unit.preprocessed();
        let written = |span| Some(function.definition.locate(span)).filter(|place| !place.in_macro).map(bytes);
        let first_token = |range: &Range<usize>| {
            unit.tokens_at(range.start as u32)
                .into_iter()
                .find(|&index| unit.token(index).start as usize == range.start)
        };
        match hint.kind {
            HintKind::LoopInvariant => None,
            HintKind::LoopExit => {
                let mut ending = body.loops.iter().filter(|statement| statement.span.end == hint.span.end);
                let only = ending.next().filter(|_| ending.next().is_none())?;
                let range = written(only.span)?;
                starts_statement(unit, first_token(&range)?, |_| false).then_some(range.end)
            }
            HintKind::Assignment => {
                let target = first_token(&written(hint.span)?)?;
                let is_prefix = |token: Token| match token.kind() {
                    TokenKind::Identifier => !CONTROL_KEYWORDS.contains(&token.text()),
                    _ => BEFORE_TARGET.contains(&token.text()),
                };
                let is_in_header = body.loops.iter().any(|statement| statement.header.contains(hint.span));
                (!is_in_header && starts_statement(unit, target, is_prefix)).then(|| end_of_expression(unit, target))?
            }
        }
    }
}

/// Whether only annotations and tokens that `is_prefix` accepts lie between this one and a `;`, `{` or `}`.
fn starts_statement(unit: &Unit, token: u32, is_prefix: impl Fn(Token) -> bool) -> bool {
    let mut in_annotation = false;
    let mut before = (0..token).rev().map(|index| unit.token(index));
    let boundary = before.find(|&token| {
        let was_inside = in_annotation;
        in_annotation =
            token.kind() == TokenKind::AnnotationEnd || was_inside && token.kind() != TokenKind::AnnotationBegin;
        !was_inside && !in_annotation && !is_prefix(token)
    });
    boundary.is_some_and(|token| matches!(token.text(), ";" | "{" | "}") && !token.is_from_macro_body())
}

/// The byte after the `;` that ends a single expression.
fn end_of_expression(unit: &Unit, first: u32) -> Option<usize> {
    let mut depth = 0u32;
    for token in unit.tokens(first..unit.token_count()) {
        match token.text() {
            "(" | "[" => depth += 1,
            ")" | "]" => depth = depth.checked_sub(1)?,
            "," if depth == 0 => return None,
            "{" | "}" => return None,
            ";" => {
                let is_written =
                    token.file == FileId::MAIN && !token.is_from_macro_body() && !token.is_in_macro_argument();
                return is_written.then_some(token.end as usize);
            }
            _ => {}
        }
    }
    None
}
