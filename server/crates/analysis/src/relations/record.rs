//! Collects what the states at each step say. A step may be visited many times, and its answer covers all the visits.

use boundwise_domains::{Interval, Relational, Var};

use super::Related;
use super::steps::Step;
use super::system::System;
use super::transfer::Transfer;

#[derive(Clone, Debug)]
pub enum Answer {
    /// The step is reached, and nothing gets past it.
    Dead,
    /// Bounds that the step has made tighter than the first layer can know.
    Bounds(Vec<(Var, Interval)>),
    /// The test may be false. The form is then within the interval.
    Violated(Interval),
    /// What all the states have in common, and each of them.
    Related(Related, Vec<Related>),
}

pub struct Recorder<'a, D> {
    system: &'a System,
    transfer: Transfer,
    records: Vec<Option<Record<D>>>,
}

struct Record<D> {
    passed: bool,
    bounds: Vec<(Var, Interval)>,
    violated: Interval,
    snapshots: Vec<D>,
}

impl<'a, D: Relational> Recorder<'a, D> {
    pub fn new(system: &'a System, transfer: Transfer) -> Self {
        Self { system, transfer, records: system.steps.iter().map(|_| None).collect() }
    }

    /// The bounds that the first layer has after a step, of the variables that the step may tighten.
    pub fn before(&self, index: usize, state: &D) -> Vec<(Var, Interval)> {
        let others = |own: Option<Var>| {
            state.variables().into_iter().filter(move |&one| Some(one) != own).map(|one| (one, state.bounds(one)))
        };
        match self.system.steps[index] {
            _ if self.transfer.is_deep => Vec::new(),
            Step::Assume(..) => others(None).collect(),
            Step::Define(variable, _, range) => vec![(variable, range.interval())],
            Step::Bound(variable, range) if range.interval().includes(state.bounds(variable)) => {
                vec![(variable, range.interval())]
            }
            Step::Bound(variable, range) | Step::Recall(variable, _, range) => {
                others(Some(variable)).chain([(variable, range.interval())]).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn after(&mut self, index: usize, cases: &[D], before: &[(Var, Interval)]) {
        let empty = || Record { passed: false, bounds: Vec::new(), violated: Interval::EMPTY, snapshots: Vec::new() };
        let record = self.records[index].get_or_insert_with(empty);
        for state in cases {
            match &self.system.steps[index] {
                Step::Test(relation, form) if !self.transfer.holds(state, *relation, form) => {
                    record.violated = record.violated.join(state.range(form));
                }
                Step::Snapshot(forms) => {
                    let (mut snapshot, scratch) = (state.clone(), self.transfer.scratch);
                    forms.iter().for_each(|(slot, form)| snapshot.assign(Var(scratch + slot), form));
                    snapshot.retain(&|variable| variable.0 >= scratch);
                    record.snapshots.push(snapshot);
                }
                _ => {}
            }
            let tighter = before.iter().filter_map(|&(variable, old)| {
                Some((variable, state.bounds(variable))).filter(|new| !new.1.includes(old))
            });
            let mut bounds: Vec<(Var, Interval)> = tighter.collect();
            if std::mem::replace(&mut record.passed, true) {
                bounds.retain_mut(|(variable, new)| {
                    record.bounds.iter().find(|old| old.0 == *variable).inspect(|old| *new = new.join(old.1)).is_some()
                });
            }
            record.bounds = bounds;
        }
    }

    pub fn answers(self) -> Vec<(usize, Answer)> {
        let Transfer { scratch, is_deep } = self.transfer;
        let describe = |state: &D| {
            state.constraints().iter().map(|one| one.renamed(|variable| Var(variable.0 - scratch))).collect()
        };
        let answer = |record: Record<D>| match record {
            Record { passed: false, .. } => Some(Answer::Dead),
            Record { violated, .. } if !violated.is_empty() => Some(Answer::Violated(violated)),
            Record { bounds, .. } if !bounds.is_empty() => Some(Answer::Bounds(bounds)),
            Record { snapshots, .. } => {
                let hull = snapshots.iter().cloned().reduce(|all, one| all.join(&one))?;
                Some(Answer::Related(describe(&hull), snapshots.iter().filter(|_| is_deep).map(describe).collect()))
            }
        };
        self.records.into_iter().enumerate().filter_map(|(index, record)| Some((index, answer(record?)?))).collect()
    }
}
