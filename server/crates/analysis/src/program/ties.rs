//! Relations between private globals, such as `cursor ≤ length`, or `position < length` in one state of a machine.
//!
//! A *tie* holds at the start of the program, at each return, and at each call from which its globals can be reached. So
//! a function may assume it on entry and after a call, and those that write the globals must restore it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use boundwise_domains::{Constraint, Interval, Linear, Octagon, Relational, Scalar, Var};
use rayon::prelude::*;

use super::boundary::is_telling;
use super::cells::{Group, groups};
use super::schedule::{Knowledge, Schedule};
use crate::context::{Cell, Entry, Tie};
use crate::function::Solved;
use crate::graph::Probe;
use crate::memory::Table;
use crate::relations::{Deep, Related, Request, Rung, Setting, state_of};
use crate::{Cancelled, Domains, tuning};

/// The states that a function leaves the cells of its one tie in, and the work that finding them took.
pub type Released = Option<(Arc<[Related]>, u64)>;

/// A tie while it is being widened.
struct Candidate {
    cells: Vec<Cell>,
    /// If the last cell is the state of a machine, its values.
    states: Option<Interval>,
    /// By that state, with how often it has grown.
    cases: BTreeMap<i128, (Octagon, usize)>,
}

const JOINS: usize = 2;

pub fn released(solved: &Solved, setting: Setting) -> Released {
    let reached = solved.graph.placed_probes().filter(|(at, ..)| solved.ranges.is_reached(at.block));
    let request = |(at, probe, _): (_, &Probe, _)| match probe {
        Probe::Outputs(values) => Some(Request { at, values: values.clone() }),
        _ => None,
    };
    let requests: Vec<Request> = reached.filter_map(request).collect();
    let mut deep = Deep::new(&solved.graph, &solved.ranges, &requests, tuning::RELATE_WORK, setting);
    let states = (0..requests.len()).map(|number| Some(deep.relate(number, Rung::Affine)?.1));
    let states = states.collect::<Option<Vec<_>>>()?.concat();
    Some((states.into(), tuning::RELATE_WORK - deep.budget + tuning::WRITER_WORK.for_size(solved.graph.size())))
}

impl Schedule<'_> {
    pub(super) fn ties(&self, knowledge: &mut Knowledge) -> Result<(), Cancelled> {
        if self.outline.custom_streams || self.options.domains != Domains::default() {
            return Ok(());
        }
        let candidates = groups(&self.outline).into_iter().filter_map(|group| self.candidate(group, knowledge));
        let candidates: Vec<Candidate> = candidates.collect();
        let settle = |(number, mut candidate): (usize, Candidate)| {
            let is_settled = number < tuning::TIES && self.settle(&mut candidate, knowledge)?;
            Ok((is_settled, candidate.tie()))
        };
        let found: Vec<(bool, Tie)> = candidates.into_par_iter().enumerate().map(settle).collect::<Result<_, _>>()?;
        for (is_settled, tie) in found {
            if !is_settled {
                knowledge.untied.extend(tie.cells.iter().map(|cell| cell.global.data.symbol.clone()));
            } else if says_something(&tie) {
                knowledge.ties.push(Arc::new(tie));
            }
        }
        Ok(())
    }

    fn writers(&self, cells: &[Cell]) -> BTreeSet<usize> {
        cells.iter().flat_map(|cell| &self.outline.private[&*cell.global.data.symbol]).copied().collect()
    }

    fn candidate(&self, Group { mut cells, states }: Group, knowledge: &Knowledge) -> Option<Candidate> {
        let table = |cell: &Cell| Table {
            global: cell.global.clone(),
            access: cell.access,
            machine: self.outline.module.machine,
        };
        let values = |cell: &Cell| {
            let stores = knowledge.invariants.get(&cell.global.data.symbol)?;
            let range = table(cell).invariant(Scalar::constant(cell.offset), stores, false)?.int().interval();
            (1..tuning::STATES_TIED).contains(&range.high.checked_sub(range.low)?).then_some(range)
        };
        let states = states.into_iter().filter_map(|cell| Some((values(&cell)?, cell)));
        let (states, state) = states.max_by_key(|(range, _)| range.high - range.low).unzip();
        cells.extend(state);
        let is_small = |writer: usize| self.outline.nodes[writer].usage.size <= tuning::LARGEST_WRITER_OF_A_TIE;
        (cells.len() > 1 && self.writers(&cells).into_iter().all(is_small)).then_some(())?;
        let initial = cells.iter().zip((0..).map(Var)).flat_map(|(cell, variable)| {
            let range = table(cell).range(Scalar::constant(cell.offset)).int();
            Constraint::bounding(&Linear::variable(variable), range.interval())
        });
        let initial = [initial.collect()];
        let mut candidate = Candidate { cells, states, cases: BTreeMap::new() };
        candidate.take_in(&initial);
        Some(candidate)
    }

    /// Widens a tie until all its writers restore it. Says whether that took less than its budget.
    fn settle(&self, candidate: &mut Candidate, known: &Knowledge) -> Result<bool, Cancelled> {
        let writers = self.writers(&candidate.cells);
        let mut knowledge = Knowledge { invariants: known.invariants.clone(), ..Knowledge::default() };
        let (mut work, mut unchanged) = (0, 0);
        for &writer in writers.iter().cycle() {
            knowledge.ties = vec![Arc::new(candidate.tie())];
            if unchanged == writers.len() {
                break;
            }
            unchanged += 1;
            for context in self.context(writer, &knowledge, Entry::default(), false).variants() {
                let Some((states, spent)) = self.runs.released(&context, self.cancel)? else { return Ok(false) };
                work += spent;
                if work > tuning::TIE_WORK {
                    return Ok(false);
                }
                unchanged = if candidate.take_in(&states) { 0 } else { unchanged };
            }
        }
        Ok(true)
    }
}

impl Candidate {
    fn tie(&self) -> Tie {
        let case = |(state, _): &(Octagon, usize)| state.constraints().into_iter().filter(is_telling).collect();
        Tie { cells: self.cells.clone(), cases: self.cases.values().map(case).collect() }
    }

    /// Says whether it has grown.
    fn take_in(&mut self, states: &[Related]) -> bool {
        let (last, values) =
            (Linear::variable(Var(self.cells.len() as u32 - 1)), self.states.unwrap_or(Interval::constant(0)));
        let mut has_grown = false;
        for value in values.low..=values.high {
            let mut found = Octagon::bottom();
            for mut state in states.iter().map(|state| state_of::<Octagon>(state)) {
                self.states.inspect(|_| state.assume(&Constraint::Zero(last.with_offset(-value))));
                found = found.join(&state);
            }
            if found.is_bottom() || self.cases.get(&value).is_some_and(|case| found.leq(&case.0)) {
                continue;
            }
            has_grown = true;
            let (case, growths) = self.cases.entry(value).or_insert((Octagon::bottom(), 0));
            let joined = case.join(&found);
            *case = if *growths <= JOINS { joined } else { case.widen(&joined, &[-1, 0, 1]) };
            *growths += 1;
        }
        has_grown
    }
}

/// Whether it relates two cells, or has cases that differ in more than their state.
fn says_something(tie: &Tie) -> bool {
    let last = Var(tie.cells.len() as u32 - 1);
    let is_of_state = |constraint: &Constraint| tie.cases.len() > 1 && constraint.form().coefficient(last) != 0;
    let is_in_all = |constraint: &Constraint| tie.cases.iter().all(|case| case.contains(constraint));
    let mut constraints = tie.cases.iter().flatten().filter(|constraint| !is_of_state(constraint));
    constraints.any(|constraint| constraint.form().terms().len() > 1 || !is_in_all(constraint))
}
