//! What is known of the variable, expression or function under the pointer.
//!
//! A hover speaks of the text that the user sees. It is not given for a part of a macro's body, and where a macro
//! evaluates its argument several times, it covers them all.

use std::ops::Range;

use boundwise_analysis::{self as analysis, Picture};
use boundwise_frontend::Definition;
use boundwise_ir::Span;
use boundwise_preprocess::TokenKind;

use crate::expression::Expression;
use crate::snapshot::{Function, bytes, contains};
use crate::{Location, Note, Snapshot, abridge};

const LONGEST_EXPRESSION: usize = 60;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hover {
    pub range: Range<usize>,
    /// The value first, then relations and other facts.
    pub lines: Vec<String>,
    /// For a function, its clauses as annotations.
    pub contract: Vec<String>,
    /// The statements that gave each bound.
    pub why: Vec<Note>,
    pub picture: Option<Picture>,
}

impl Snapshot {
    /// For the smallest expression that covers a selection, or the character after an empty one.
    pub fn hover(&self, range: Range<usize>) -> Option<Hover> {
        let selected = self.text.slice(range.clone());
        let start = range.start + (selected.len() - selected.trim_start().len());
        let range = start..(start + selected.trim().len()).max(start + 1);
        let value = |range: &Range<usize>| {
            self.functions_in(range.clone()).find_map(|function| self.value_hover(function, range))
        };
        let Some((word, name)) = self.word_at(&range) else { return value(&range) };
        let value = value(&word);
        if value.as_ref().is_some_and(|value| value.range.end == word.end) {
            return value;
        }
        let Some(mut hover) = self.function_hover(name, word.clone()) else { return value };
        if let Some(call) = value.filter(|call| call.range.start == word.start) {
            hover.lines.splice(0..0, call.lines.into_iter().take(1));
        }
        Some(hover)
    }

    /// The identifier that covers the range. A cursor just behind one counts, unless an operator follows.
    fn word_at(&self, range: &Range<usize>) -> Option<(Range<usize>, &'static str)> {
        let preprocessed = self.basis.unit.preprocessed();
        let is_behind = matches!(self.text.slice(range.clone()).trim(), "" | ";" | "," | ")" | "]");
        preprocessed.tokens_at(range.start as u32).into_iter().map(|index| preprocessed.token(index)).find_map(
            |token| {
                let word = token.start as usize..token.end as usize;
                let is_there = contains(&word, range) || is_behind && word.end == range.start;
                (token.kind() == TokenKind::Identifier && !token.is_from_macro_body() && is_there)
                    .then(|| (word, token.text()))
            },
        )
    }

    fn function_hover(&self, name: &str, range: Range<usize>) -> Option<Hover> {
        let contract: Vec<String> =
            self.basis.unit.contract(name).iter().map(|clause| format!("//@ {clause};")).collect();
        let mut lines = Vec::new();
        match self.functions().find(|function| **function.name() == *name) {
            Some(function) => {
                lines.push(format!("{name}: {}", function.entry.tally));
                lines.extend(self.summary(function));
            }
            None if contract.is_empty() => return None,
            None => lines.push(name.into()),
        }
        Some(Hover { range, lines, contract, ..Hover::default() })
    }

    fn value_hover(&self, function: Function, range: &Range<usize>) -> Option<Hover> {
        let views = self.views(function);
        let placed = views.hovers.iter().map(|hover| (bytes(function.definition.locate(hover.span)), hover));
        let mut around: Vec<_> = placed.filter(|(place, _)| contains(place, range)).collect();
        around.sort_by_key(|(place, hover)| (place.len(), hover.name.is_none()));
        let is_visible = |hover: &analysis::Hover| self.is_visible(function.definition, hover);
        let (place, first) = around.iter().find(|(_, hover)| is_visible(hover))?.clone();
        let is_copy = |(other_place, other): &&(Range<usize>, &analysis::Hover)| {
            *other_place == place && other.name == first.name && other.span != first.span && is_visible(other)
        };
        let copies: Vec<&analysis::Hover> = around.iter().filter(is_copy).map(|(_, hover)| *hover).collect();

        let name = first
            .name
            .as_deref()
            .map_or_else(|| abridge(&self.text.slice(place.clone()), LONGEST_EXPRESSION), String::from);
        let bounds = copies.iter().fold(first.range, |bounds, copy| {
            bounds
                .zip(copy.range)
                .map(|((low, high), (other_low, other_high))| (low.min(other_low), high.max(other_high)))
        });
        let is_uniform = copies.iter().all(|copy| (&copy.value, &copy.facts) == (&first.value, &first.facts));
        let widest = copies.iter().copied().chain([first]).find(|hover| bounds.is_some() && hover.range == bounds);
        let mut lines = vec![match (widest, bounds) {
            _ if is_uniform => format!("{name} {}", first.value),
            (Some(widest), _) => format!("{name} {}", widest.value),
            (None, Some((low, high))) => format!("{name} ∈ [{low}, {high}]"),
            (None, None) => format!("{name} differs between its uses in this macro"),
        }];
        let facts = first.facts.iter().filter(|fact| copies.iter().all(|copy| copy.facts.contains(fact)));
        lines.extend(facts.map(|fact| fact.text.clone()));
        let is_mask = |hover: &analysis::Hover| Expression::new(function.definition, hover.span).is_mask();
        if !lines[1..].iter().any(|line| line.contains("0x")) && copies.iter().copied().chain([first]).any(is_mask) {
            lines.extend(bounds.and_then(in_hex).map(|value| format!("{name} {value}")));
        }
        let mut why = if is_uniform { self.notes(function, &first.why) } else { Vec::new() };
        why.retain(|note| !self.is_plain_to_see(note, &place));
        let picture = first.picture.clone().filter(|_| is_uniform);
        Some(Hover { range: place, lines, contract: Vec::new(), why, picture })
    }

    /// Whether the text at a hover's place has the hover's value.
    fn is_visible(&self, definition: Definition, hover: &analysis::Hover) -> bool {
        if hover.name.is_some() {
            return is_verbatim(definition, hover.span);
        }
        let place = definition.locate(hover.span);
        // Of `2 * SAME(n)`, the last parenthesis leaves no token.
        let is_cut = place.in_macro && {
            let text = self.text.slice(bytes(place));
            text.matches('(').count() != text.matches(')').count()
        };
        !is_cut
            && Expression::new(definition, hover.span).source() == Some(hover.source)
            && is_verbatim(definition, with_parentheses_of_macros(definition, hover.span))
    }

    /// Whether a note points at just the hovered text, at all that is assigned to it there, or at its update.
    fn is_plain_to_see(&self, note: &Note, hovered: &Range<usize>) -> bool {
        let Location::Here(range) = &note.location else { return false };
        let is_assigned = || {
            let is_last = self.text.slice(range.end..range.end + 1).starts_with([';', ',', ')']);
            is_last && self.text.slice(hovered.end..range.start).trim() == "="
        };
        let is_update = || {
            let rest = self.text.slice(hovered.end..range.end);
            let operator = rest.split_once('=').map_or(rest.trim(), |(operator, _)| operator.trim());
            ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "++", "--"].contains(&operator)
        };
        range == hovered || is_assigned() || range.start == hovered.start && is_update()
    }
}

/// A macro's body is commonly in parentheses, which are no part of its span.
fn with_parentheses_of_macros(definition: Definition, mut span: Span) -> Span {
    let is = |at: u32, text: &str| {
        definition
            .tokens(Span { start: at, end: at + 1 })
            .any(|token| token.is_from_macro_body() && token.text() == text)
    };
    let place = definition.locate(span).range;
    while span.start > 0 && is(span.start - 1, "(") && is(span.end, ")") {
        let wider = Span { start: span.start - 1, end: span.end + 1 };
        if definition.locate(wider).range != place {
            break;
        }
        span = wider;
    }
    span
}

/// Whether the text at a span's place expands to just that span, with nothing from elsewhere and nothing left over.
pub(crate) fn is_verbatim(definition: Definition, span: Span) -> bool {
    let place = definition.locate(span);
    if !place.in_macro {
        return true;
    }
    let place = bytes(place);
    let lies_there = |token: u32| contains(&place, &bytes(definition.locate(Span { start: token, end: token + 1 })));
    (span.start..span.end).all(lies_there)
        && !lies_there(span.end)
        && !span.start.checked_sub(1).is_some_and(lies_there)
}

fn in_hex((low, high): (i128, i128)) -> Option<String> {
    (low >= 0 && high > 9).then(|| if low == high { format!("= {low:#x}") } else { format!("∈ [{low:#x}, {high:#x}]") })
}
