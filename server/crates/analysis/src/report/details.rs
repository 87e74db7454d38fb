//! What an open check asks for and what is known there, in the user's names.

use std::sync::Arc;

use boundwise_domains::Constraint;
use boundwise_ir::{NameId, Span, Type};

use super::facts::{Known, measure, subjects};
use super::spell;
use crate::function::Solved;
use crate::graph::{Obligation, Op, Probe, ProbeId, Shown, Subject, Value};
use crate::ranges::Cursor;
use crate::ssa::Cause;
use crate::value::Range;
use crate::{Detail, Note, Place};

/// The uses of names, in order of position.
pub struct Uses(Vec<(Span, ProbeId)>);

const NAMES_IN_A_MESSAGE: usize = 6;

impl Uses {
    pub fn new(solved: &Solved) -> Self {
        let observed = solved.graph.probes.entries().filter(|(_, (probe, _))| matches!(probe, Probe::Observe(..)));
        let mut uses: Vec<(Span, ProbeId)> = observed.map(|(id, (_, span))| (*span, id)).collect();
        uses.sort_unstable();
        Self(uses)
    }

    pub fn within<'a>(&'a self, solved: &'a Solved, span: Span) -> impl Iterator<Item = (NameId, &'a Shown)> {
        let first = self.0.partition_point(|one| one.0.start < span.start);
        self.0[first..].iter().take_while(move |one| one.0.start < span.end).filter_map(|one| {
            match &solved.graph.probes[one.1].0 {
                Probe::Observe(name, shown, _) => Some((*name, shown)),
                _ => None,
            }
        })
    }

    /// The names in a claim that have their values where its evaluation starts.
    pub fn of_claim(&self, solved: &Solved, span: Span, start: crate::flow::Block) -> Vec<(NameId, Shown)> {
        let mut named: Vec<(NameId, Shown)> = Vec::new();
        for (name, shown) in self.within(solved, span) {
            let is_ready = solved.graph.flow.dominates(solved.graph.values[shown.value].block, start);
            if is_ready
                && named.len() < NAMES_IN_A_MESSAGE
                && named.iter().all(|known| solved.body.names[known.0].text != solved.body.names[name].text)
            {
                named.push((name, shown.clone()));
            }
        }
        named
    }

    fn name_of(&self, solved: &Solved, span: Span, value: Value) -> Option<Arc<str>> {
        let found = self.within(solved, span).take(32).find(|(_, shown)| shown.value == value);
        found.map(|(name, _)| solved.body.names[name].text.clone())
    }
}

pub fn of_check(solved: &Solved, uses: &Uses, check: &Obligation, cursor: &Cursor) -> Detail {
    let name = |value: Value| uses.name_of(solved, check.span, value);
    let quoted =
        |value: Value, otherwise: &str| name(value).map_or_else(|| otherwise.into(), |name| format!("`{name}`"));
    let known = |value: Value, otherwise: &str| {
        format!("{} {}", name(value).as_deref().unwrap_or(otherwise), spell::membership(cursor.get(value)))
    };
    let (goal, known) = match check.subject {
        Subject::Divisor(divisor) => {
            (format!("{} is not 0", quoted(divisor, "the divisor")), known(divisor, "the divisor"))
        }
        Subject::Count(count, bits) => {
            (format!("{} is from 0 to {}", quoted(count, "the shift count"), bits - 1), known(count, "the count"))
        }
        Subject::Fits(result, ty) => {
            let range = spell::membership(cursor.get(result));
            (
                format!("the result fits in {} {} bits", if ty.signed { "signed" } else { "unsigned" }, ty.bits),
                format!("the result {range}"),
            )
        }
        Subject::Index { index, length, array } => {
            // In an inlined callee, the name is one of that function's.
            let array = array
                .filter(|_| check.listed)
                .map_or_else(|| "its array".into(), |name| format!("`{}`", solved.body.names[name].text));
            let length =
                cursor.int(length).as_constant().map(|length| format!(", of length {length}")).unwrap_or_default();
            (format!("{} is within {array}{length}", quoted(index, "the index")), known(index, "the index"))
        }
        Subject::Bytes { start, end, room, exact, ref object } => {
            let object = object.as_ref().map_or_else(|| "its object".into(), |name| format!("`{name}`"));
            let size = match cursor.int(room) {
                size if exact && size.low() == size.high() => format!(", of {} bytes", size.low()),
                _ => String::new(),
            };
            let (what, offset) = if cursor.decide(check.conditions[check.conditions.len() - 1]) == Some(true) {
                ("first", start)
            } else {
                ("end", end)
            };
            (
                format!("the access is within {object}{size}"),
                format!("its {what} offset {}", spell::membership(cursor.get(offset))),
            )
        }
        Subject::UnknownExtent => ("the access is within its object".into(), "the object's size is not known".into()),
        Subject::Pointer(pointer) => (format!("{} is not null", quoted(pointer, "the pointer")), String::new()),
    };
    Detail { goal: goal.into(), known, ..Detail::default() }
}

/// The array's declaration, for a check that is shown.
pub fn declaration(solved: &Solved, check: &Obligation) -> Option<Note> {
    let Subject::Index { array: Some(array), .. } = check.subject else { return None };
    let name = &solved.body.names[array];
    let global = || {
        solved
            .body
            .globals
            .iter()
            .find(|global| global.data.name == name.text)
            .map(|global| Place::Declaration(global.data.symbol.clone()))
    };
    Some(Note {
        place: name.declaration.map(Place::Here).or_else(global)?,
        text: format!("`{}` is declared here", name.text),
    })
}

/// What is known of a claim's names.
pub fn known_of(solved: &Solved, named: &[(NameId, Shown)], related: &[Constraint], cursor: &Cursor) -> String {
    let mut subjects = subjects(solved.body, named);
    measure(&mut subjects, cursor);
    let known = Known {
        subjects: &subjects,
        related,
        method: "octagons",
        machine: solved.graph.machine,
        hides_narrow_types: false,
    };
    let mut parts: Vec<String> = known.facts().into_iter().map(|fact| fact.text).collect();
    let is_silent = parts.is_empty();
    for (name, shown) in named {
        let (text, range) = (&solved.body.names[*name].text, cursor.get(shown.value));
        match shown.ty {
            Type::Float(_) if range != Range::of_type(shown.ty, solved.graph.machine) => {
                parts.push(format!("{text} {}", spell::membership(range)))
            }
            Type::Pointer if range.int().as_constant() == Some(0) => parts.push(format!("{text} is null")),
            Type::Int(_) if is_silent => parts.push(format!("{text} {}", spell::membership(range))),
            _ => {}
        }
    }
    parts.join(", ")
}

/// Where what was known of a claim's names was lost.
pub fn losses(solved: &Solved, named: &[(NameId, Shown)]) -> Vec<Note> {
    let loss = |(name, shown): &(NameId, Shown)| {
        let (graph, text) = (&solved.graph, &solved.body.names[*name].text);
        let (mut work, mut next) = (vec![shown.value], 0);
        while let Some(&value) = work.get(next).filter(|_| next < 12) {
            let node = &graph.values[value];
            let found = match node.op {
                Op::Unknown(Cause::WrittenByCall, None) => {
                    Some((node.origin.span, format!("this call may change `{text}`")))
                }
                Op::Unknown(Cause::WrittenThroughPointer, None) | Op::Unless(..) => {
                    Some((node.origin.span, format!("this write may change `{text}`")))
                }
                Op::Unknown(Cause::Call, None) => {
                    Some((node.origin.span, "nothing is known of what this call returns".into()))
                }
                Op::Unknown(Cause::Volatile, _) => {
                    Some((node.origin.span, "a volatile read may give any value".into()))
                }
                Op::Phi(_) => graph.instructions(node.block).find_map(|(_, instruction)| match instruction {
                    crate::graph::Instruction::Probe(id) => match graph.probes[*id].0 {
                        Probe::Mark(boundwise_ir::Mark::LoopHead(id)) => Some((
                            solved.body.loops[id].header,
                            format!("no invariant found for this loop says enough of `{text}`"),
                        )),
                        _ => None,
                    },
                    _ => None,
                }),
                _ => None,
            };
            if let Some((span, text)) = found.filter(|found| found.0 != Span::default()) {
                return Some(Note { place: Place::Here(span), text });
            }
            work.extend(node.op.operands());
            next += 1;
        }
        None
    };
    let mut notes: Vec<Note> = named.iter().filter_map(loss).collect();
    notes.dedup_by(|next, kept| next.place == kept.place);
    notes
}
