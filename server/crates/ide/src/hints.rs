//! Inlay hints: at most one for a line, at its end. The label has the most telling facts, and the tooltip has all.

use std::collections::BTreeMap;
use std::ops::Range;

use boundwise_analysis::{Check, Fact, Hint, HintKind, Verdict};
use boundwise_ir::CheckKind;

use crate::snapshot::{Function, bytes};
use crate::{Snapshot, message};

/// In characters, the room for the facts of a loop's invariant and for those of any other line. The first fact is
/// shown whatever its length.
const ROOM_FOR_INVARIANT: usize = 48;
const ROOM_FOR_OTHERS: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Density {
    /// Loop invariants only.
    Loops,
    #[default]
    Normal,
    /// Every fact.
    All,
}

impl Density {
    pub const NAMED: [(&'static str, Self); 3] = [("loops", Self::Loops), ("normal", Self::Normal), ("all", Self::All)];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HintSettings {
    pub density: Density,
    pub proved_asserts: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InlayHint {
    pub offset: usize,
    pub label: String,
    /// Lists of phrases, each under a title.
    pub tooltip: Vec<(&'static str, Vec<String>)>,
}

#[derive(Default)]
struct Line<'a> {
    hints: Vec<&'a Hint>,
    asserts: Vec<&'a Check>,
}

impl Snapshot {
    /// For each line that these bytes touch.
    pub fn hints(&self, range: Range<usize>, settings: HintSettings) -> Vec<InlayHint> {
        let (first, last) = (self.text.line_of(range.start), self.text.line_of(range.end));
        let range = self.text.line_range(first).start..self.text.line_range(last).end;
        let views: Vec<_> =
            self.functions_in(range.clone()).map(|function| (function, self.hint_views(function))).collect();
        let mut lines: BTreeMap<usize, Line> = BTreeMap::new();
        let line_of = |offset: usize| (range.start..=range.end).contains(&offset).then(|| self.text.line_of(offset));
        for (function, views) in &views {
            for hint in views.hints.iter().filter(|hint| settings.density != Density::Loops || is_invariant(hint)) {
                if let Some(line) = anchor(*function, hint).and_then(line_of) {
                    lines.entry(line).or_default().hints.push(hint);
                }
            }
            let checks = function.entry.findings.checks.iter();
            for check in checks.filter(|check| settings.proved_asserts && check.kind == CheckKind::Assert) {
                if let Some(line) = line_of(bytes(function.definition.locate(check.span)).end) {
                    lines.entry(line).or_default().asserts.push(check);
                }
            }
        }
        let hints =
            lines.into_iter().map(|(number, line)| line.render(self.text.line_range(number).end, settings.density));
        hints.filter(|hint| !hint.label.is_empty()).collect()
    }
}

/// A byte on the hint's line. What a macro assigns out of sight has none.
pub(crate) fn anchor(function: Function, hint: &Hint) -> Option<usize> {
    let place = function.definition.locate(hint.span);
    match hint.kind {
        HintKind::LoopInvariant => Some(bytes(place).start),
        HintKind::LoopExit => place.written.then(|| bytes(place).end),
        HintKind::Assignment => (!place.in_macro).then(|| bytes(place).start),
    }
}

fn is_invariant(hint: &Hint) -> bool {
    hint.kind == HintKind::LoopInvariant
}

impl Line<'_> {
    fn render(mut self, offset: usize, density: Density) -> InlayHint {
        self.hints.retain(|hint| !hint.facts.is_empty() || hint.bound.is_some());
        self.hints.sort_by_key(|hint| (!is_invariant(hint), hint.kind == HintKind::LoopExit));
        self.hints.dedup_by(|second, first| (first.kind, &first.facts) == (second.kind, &second.facts));
        let starts_loop = self.hints.first().is_some_and(|hint| is_invariant(hint));
        let mut room = match density {
            Density::All => usize::MAX,
            _ if starts_loop => ROOM_FOR_INVARIANT,
            _ => ROOM_FOR_OTHERS,
        };
        let mut parts: Vec<String> = Vec::new();
        for hint in &self.hints {
            if starts_loop && hint.kind == HintKind::Assignment && density != Density::All {
                continue;
            }
            let mut phrases: Vec<&str> = Vec::new();
            let is_new = |fact: &&Fact| {
                hint.kind != HintKind::LoopExit
                    || !starts_loop
                    || !self.hints[0].facts.iter().any(|known| known.text == fact.text)
            };
            for fact in hint.facts.iter().filter(is_new) {
                let width = fact.text.chars().count() + 2;
                if width <= room || parts.is_empty() && phrases.is_empty() {
                    room = room.saturating_sub(width);
                    phrases.push(&fact.text);
                }
            }
            phrases.extend(hint.bound.as_deref());
            if !phrases.is_empty() {
                let is_afterwards = hint.kind == HintKind::LoopExit && !parts.is_empty();
                parts.push(format!("{}{}", if is_afterwards { "then " } else { "" }, phrases.join(", ")));
            }
        }
        let mut label = parts.join("; ");
        let mut tooltip: Vec<_> = self.hints.iter().map(|hint| explain(hint)).collect();
        if self.asserts.iter().all(|check| check.verdict.holds())
            && self.asserts.iter().any(|check| check.verdict == Verdict::Proved)
        {
            label += if label.is_empty() { "✓" } else { " ✓" };
            let mut verdicts: Vec<String> = self.asserts.iter().map(|check| message::of(check)).collect();
            verdicts.dedup();
            tooltip.push(("The assert holds on every run:", verdicts));
        }
        InlayHint { offset, label, tooltip }
    }
}

fn explain(hint: &Hint) -> (&'static str, Vec<String>) {
    let title = match hint.kind {
        HintKind::LoopInvariant => "Each time round the loop:",
        HintKind::LoopExit => "On leaving the loop:",
        HintKind::Assignment => "After the assignment:",
    };
    let facts = hint.facts.iter().map(|fact| format!("`{}`, by {}", fact.text, fact.method));
    (title, facts.chain(hint.bound.iter().map(|bound| format!("the body runs {bound}"))).collect())
}
