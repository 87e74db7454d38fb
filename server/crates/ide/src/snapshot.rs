//! The results of one pass over one version of a file.
//!
//! Making a snapshot costs a few steps for each function, and a walk over the checks of only those whose results are
//! new. Positions, messages, hints and hovers are worked out when they are asked for.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use boundwise_analysis::{
    self as analysis, Analyzer, Cancel, Cancelled, Findings, FunctionResult, ModuleResult, Place, Views,
};
use boundwise_frontend::{self as frontend, Definition, Unit};
use boundwise_ir::Symbol;
use boundwise_preprocess::{FileId, Setup};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::severity::Policy;
use crate::{Encoding, Linked, Location, Note, Severity, Tally, Text};

/// How many functions before and after the screen have their hints worked out ahead of time.
const PREPARED_EACH_WAY: usize = 64;

pub struct Snapshot {
    pub(crate) basis: Basis,
    pub(crate) text: Text,
    /// One for each of the module's functions. `None` for one from a header, or one that a preview left out.
    entries: Vec<Option<Arc<Entry>>>,
    is_partial: bool,
}

pub(crate) struct Basis {
    pub unit: Unit,
    pub setup: Arc<Setup>,
    pub policy: Policy,
    pub analyzer: Arc<Analyzer>,
    /// The results of the file alone.
    pub own: Option<Arc<ModuleResult>>,
    pub linked: Option<Linked>,
    /// Raised when the document has moved on from this unit.
    pub outdated: Cancel,
}

/// One function's results. It holds no position, so it is shared by all snapshots in which those are the same.
pub(crate) struct Entry {
    pub findings: Arc<Findings>,
    pub tally: Tally,
    /// The checks that have a severity, by index.
    pub shown: Vec<usize>,
    /// Kept from the first time that they are asked for, so an edit costs nothing for the other functions on screen.
    hints: OnceLock<Arc<Views>>,
    is_linked: bool,
}

/// A function of the file that has results.
#[derive(Clone, Copy)]
pub(crate) struct Function<'a> {
    pub definition: Definition<'a>,
    pub entry: &'a Entry,
    index: usize,
}

impl<'a> Function<'a> {
    pub fn name(self) -> &'a Symbol {
        &self.definition.function().prototype.name
    }
}

impl Snapshot {
    pub(crate) fn new(basis: Basis, previewed: Option<&FxHashSet<Symbol>>, previous: Option<&Self>) -> Self {
        let old_entries = previous.filter(|old| old.basis.policy == basis.policy).map_or(&[][..], |old| &old.entries);
        let mut by_address: Option<FxHashMap<*const Findings, &Arc<Entry>>> = None;
        let entries = basis.unit.module().functions.iter().enumerate().map(|(index, function)| {
            if !function.listed {
                return None;
            }
            let linked = basis.linked.as_ref().and_then(|linked| linked.result_for(function));
            let result = linked.or_else(|| basis.own.as_ref()?.functions.get(index))?;
            if previewed
                .is_some_and(|names| !names.contains(&function.prototype.name) && result.findings.checks.is_empty())
            {
                return None;
            }
            let in_place = old_entries.get(index).and_then(Option::as_ref);
            let old = in_place.filter(|old| Arc::ptr_eq(&old.findings, &result.findings)).or_else(|| {
                let all = || old_entries.iter().flatten().map(|old| (Arc::as_ptr(&old.findings), old)).collect();
                (old_entries.len() != basis.unit.module().functions.len())
                    .then(|| by_address.get_or_insert_with(all).get(&Arc::as_ptr(&result.findings)).copied())?
            });
            Some(old.cloned().unwrap_or_else(|| Arc::new(Entry::new(result, linked.is_some(), &basis.policy))))
        });
        let entries = entries.collect();
        let text = basis.unit.preprocessed().text(FileId::MAIN).into();
        Self { basis, text, entries, is_partial: previewed.is_some() }
    }

    pub fn text(&self) -> &Text {
        &self.text
    }

    pub fn setup(&self) -> &Setup {
        &self.basis.setup
    }

    /// Once the document has been edited, work on this snapshot's hints and hovers stops, and they may be incomplete.
    pub fn is_outdated(&self) -> bool {
        self.basis.outdated.check().is_err()
    }

    /// Whether each function in these bytes has results.
    pub fn covers(&self, range: &Range<usize>) -> bool {
        let is_missing = |(definition, entry): (Definition, &Option<_>)| {
            entry.is_none() && definition.function().listed && touches(&bytes(definition.whole()), range)
        };
        !self.is_partial || !self.basis.unit.definitions().zip(&self.entries).any(is_missing)
    }

    /// Whether all that an editor shows of the two is the same, given that their texts are.
    pub fn has_results_of(&self, other: &Self) -> bool {
        let address = |entry: &Option<Arc<Entry>>| entry.as_ref().map(Arc::as_ptr);
        Arc::ptr_eq(&self.basis.setup, &other.basis.setup)
            && self.entries.iter().map(address).eq(other.entries.iter().map(address))
    }

    pub fn function_count(&self) -> usize {
        self.basis.unit.module().functions.iter().filter(|function| function.listed).count()
    }

    pub fn tally(&self) -> Tally {
        self.entries.iter().flatten().map(|entry| entry.tally).sum()
    }

    /// The graph and invariants of each function with this name, or of all.
    pub fn dump(&self, name: Option<&str>) -> Vec<String> {
        let chosen = self.functions().filter(|function| name.is_none_or(|name| **function.name() == *name));
        chosen
            .map(|function| {
                format!("function {}\n{}", function.name(), self.analyzer(function).dump(self.result(function)))
            })
            .collect()
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = Function<'_>> {
        let pairs = self.basis.unit.definitions().zip(&self.entries).enumerate();
        pairs.filter_map(|(index, (definition, entry))| Some(Function { definition, entry: entry.as_deref()?, index }))
    }

    pub(crate) fn functions_in(&self, range: Range<usize>) -> impl Iterator<Item = Function<'_>> {
        let in_order: Vec<Function> = self.functions().collect();
        let first = in_order.partition_point(|function| bytes(function.definition.whole()).end < range.start);
        in_order
            .into_iter()
            .skip(first)
            .take_while(move |function| bytes(function.definition.whole()).start <= range.end)
    }

    pub(crate) fn views(&self, function: Function) -> Arc<Views> {
        self.analyzer(function).views(self.result(function), &self.basis.outdated).unwrap_or_default()
    }

    /// Quicker than the views with hovers.
    pub(crate) fn hint_views(&self, function: Function) -> Arc<Views> {
        self.kept_hints(function, &self.basis.outdated).unwrap_or_default()
    }

    fn kept_hints(&self, function: Function, cancel: &Cancel) -> Result<Arc<Views>, Cancelled> {
        if let Some(kept) = function.entry.hints.get() {
            return Ok(kept.clone());
        }
        let views = self.analyzer(function).hints(self.result(function), cancel)?;
        Ok(function.entry.hints.get_or_init(|| views).clone())
    }

    /// Works out the hints of the functions around a byte, nearest first, so that scrolling to them costs nothing.
    pub fn prepare_hints(&self, offset: usize, cancel: &Cancel) -> Result<(), Cancelled> {
        let functions: Vec<Function> = self.functions().collect();
        let middle = functions.partition_point(|function| bytes(function.definition.whole()).end < offset);
        let mut order: Vec<usize> =
            (middle.saturating_sub(PREPARED_EACH_WAY)..functions.len().min(middle + PREPARED_EACH_WAY)).collect();
        order.sort_by_key(|index| index.abs_diff(middle));
        order.into_iter().try_for_each(|index| self.kept_hints(functions[index], cancel).map(drop))
    }

    /// Not from the kept hints: a later pass may add to a summary and leave the findings as they were.
    pub(crate) fn summary(&self, function: Function) -> Vec<String> {
        let views = self.analyzer(function).hints(self.result(function), &self.basis.outdated);
        views.map(|views| views.summary.clone()).unwrap_or_default()
    }

    fn result(&self, function: Function) -> &FunctionResult {
        let linked = self.linked(function).and_then(|linked| linked.result_for(function.definition.function()));
        linked.or_else(|| self.basis.own.as_ref()?.functions.get(function.index)).expect("its entry was made from one")
    }

    fn analyzer(&self, function: Function) -> &Analyzer {
        self.linked(function).map_or(&self.basis.analyzer, Linked::analyzer)
    }

    fn linked(&self, function: Function) -> Option<&Linked> {
        self.basis.linked.as_ref().filter(|_| function.entry.is_linked)
    }

    pub(crate) fn notes(&self, function: Function, notes: &[analysis::Note]) -> Vec<Note> {
        let unit = &self.basis.unit;
        let locate = |place: &Place| match (place, self.linked(function)) {
            (Place::Here(span), _) => Some((unit, function.definition.locate(*span))),
            (_, Some(linked)) => linked.locate(place, unit),
            (Place::In(symbol, span), None) => Some((unit, unit.definition(symbol)?.locate(*span))),
            (Place::Declaration(symbol), None) => Some((unit, unit.declaration(symbol)?)),
        };
        let resolve = |note: &analysis::Note| {
            let (owner, place) = locate(&note.place)?;
            let location = if std::ptr::eq(owner, unit) && place.file == FileId::MAIN {
                Location::Here(bytes(place))
            } else {
                let text = Text::from(owner.preprocessed().text(place.file));
                let position = text.position(place.range.start as usize, Encoding::Characters);
                Location::File(owner.preprocessed().file(place.file).path.clone(), position)
            };
            Some(Note { location, text: note.text.clone() })
        };
        let mut notes: Vec<Note> = notes.iter().filter_map(resolve).collect();
        notes.dedup_by(|next, note| self.absorb(note, next));
        notes
    }

    /// Makes one note of the same remark on two operands of `&&` or `||`.
    fn absorb(&self, note: &mut Note, next: &Note) -> bool {
        let (Location::Here(first), Location::Here(second)) = (&mut note.location, &next.location) else {
            return false;
        };
        let is_joined =
            note.text == next.text && matches!(self.text.slice(first.end..second.start).trim(), "&&" | "||");
        if is_joined {
            first.end = second.end;
        }
        is_joined
    }
}

impl Entry {
    fn new(result: &FunctionResult, is_linked: bool, policy: &Policy) -> Self {
        let checks = &result.findings.checks;
        Self {
            findings: result.findings.clone(),
            tally: checks.iter().map(|check| Tally::from(check.verdict)).sum(),
            shown: (0..checks.len()).filter(|&index| policy.severity(&checks[index]) != Severity::None).collect(),
            hints: OnceLock::new(),
            is_linked,
        }
    }
}

pub(crate) fn bytes(location: frontend::Location) -> Range<usize> {
    let Range { start, end } = location.range;
    start as usize..end.max(start) as usize
}

/// Whether two ranges overlap or meet, as a cursor at the end of a word meets the word.
pub(crate) fn touches(first: &Range<usize>, second: &Range<usize>) -> bool {
    first.start <= second.end && second.start <= first.end
}

pub(crate) fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
