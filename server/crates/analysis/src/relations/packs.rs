//! The second layer: octagons on *packs*, the groups of atoms that meet in a test, a definition or a loop's head.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use boundwise_domains::{Interval, Octagon, Var, Zone};
use boundwise_ir::{Fingerprint, IndexVec, Type};
use rustc_hash::FxHashMap;

use super::engine::{self, Solution, Strategy};
use super::forms::Width;
use super::record::Answer;
use super::steps::{Placed, Rule, Step, Tag};
use super::system::{Legend, cut_down};
use super::translate::{Translation, translate};
use super::{Related, Request, Setting};
use crate::flow::Point;
use crate::graph::{CheckId, Graph, Probe, Value};
use crate::partition::Partition;
use crate::ranges::{Lessons, Ranges};
use crate::{Domain, tuning};

#[derive(Default)]
pub struct Packs {
    /// What the first layer can take in, in any order. `None` if there is nothing.
    pub lessons: Option<Lessons>,
    /// For conditions of checks that were tested: the range of their forms if they may be false, and empty if they hold.
    pub tested: FxHashMap<(CheckId, usize), Interval>,
    /// For each request.
    pub related: Vec<Related>,
    /// Some pack was left out, for want of budget.
    pub exhausted: bool,
    /// Some pack had more related values than an octagon holds.
    pub is_capped: bool,
}

/// With `observes`, the values that the user has names for are of interest too.
pub fn solve_packs(graph: &Graph, ranges: &Ranges, requests: &[Request], observes: bool, setting: Setting) -> Packs {
    let mut packs = Packs { related: vec![Related::new(); requests.len()], ..Packs::default() };
    let is_octagon = setting.domains.has(Domain::Octagon);
    if !is_octagon && !setting.domains.has(Domain::Zone) {
        return packs;
    }
    let translation = translate(graph, ranges, Width::Narrow, requests);
    for steps in group(graph, translation, observes).into_values() {
        let (system, legend) = cut_down(&graph.flow, &|block| ranges.is_left(block), steps);
        let strategy =
            Strategy { budget: tuning::PACK_WORK.for_size(system.steps.len() + system.nodes.len()), ..Strategy::PLAIN };
        let solution = setting.solutions.cache.get_or(Fingerprint::of(&(&system, is_octagon)), || {
            setting.solutions.solved.fetch_add(1, Ordering::Relaxed);
            let solve = if is_octagon { engine::solve::<Octagon> } else { engine::solve::<Zone> };
            Arc::new(solve(&system, &strategy))
        });
        packs.take_in(graph, &legend, &solution);
    }
    packs
}

impl Packs {
    fn take_in(&mut self, graph: &Graph, legend: &Legend, solution: &Solution) {
        self.exhausted |= solution.answers.is_none();
        self.is_capped |= solution.is_capped;
        let Some(answers) = &solution.answers else { return };
        let mut answers = answers.iter().peekable();
        for (index, &(at, tag)) in legend.steps.iter().enumerate() {
            match (answers.next_if(|answer| answer.0 == index).map(|answer| &answer.1), tag) {
                (answer, Tag::Check(check, number)) => {
                    let missed = if let Some(Answer::Violated(range)) = answer { *range } else { Interval::EMPTY };
                    self.tested
                        .entry((check, number))
                        .and_modify(|known| *known = known.meet(missed))
                        .or_insert(missed);
                }
                (Some(Answer::Related(hull, _)), Tag::Request(number)) => self.related[number].extend_from_slice(hull),
                (Some(Answer::Dead), _) => self.teach(graph, at, None),
                (Some(Answer::Bounds(bounds)), _) => {
                    for &(variable, interval) in bounds {
                        self.teach(graph, at, Some((Value(legend.atoms[variable.0 as usize].0), interval)));
                    }
                }
                _ => {}
            }
        }
    }

    fn teach(&mut self, graph: &Graph, at: Point, lesson: Option<(Value, Interval)>) {
        self.lessons.get_or_insert_with(|| IndexVec::filled(Vec::new(), graph.flow.len()))[at.block]
            .push((at.index, lesson));
    }
}

/// The atoms that a test or an answer depends on.
fn needed(graph: &Graph, translation: &Translation, observes: bool) -> Vec<bool> {
    let mut inputs: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    let mut work = translation.wanted.clone();
    for Placed { step, .. } in &translation.steps {
        match step {
            Step::Assume(..) | Step::Test(..) | Step::Snapshot(_) => work.extend(step.reads()),
            Step::Define(_, rule, _) if **rule == Rule::Any => {}
            Step::Define(target, ..) | Step::Recall(target, ..) => {
                inputs.entry(*target).or_default().extend(step.reads())
            }
            Step::Copy(copies) => inputs.entry(copies[0].0).or_default().extend(step.reads()),
            Step::Bound(..) => {}
        }
    }
    let mut want = |value: Value| work.extend(translation.forms.of(value).variables());
    for (probe, _) in graph.probes.iter() {
        match probe {
            Probe::Return(Some(value)) | Probe::Store(_, Some(value)) => want(*value),
            Probe::Observe(_, shown, _) if observes && shown.ty != Type::Pointer => want(shown.value),
            Probe::Arguments(_, passed) => {
                passed.iter().filter(|one| one.ty != Type::Pointer).for_each(|one| want(one.value))
            }
            _ => {}
        }
    }
    let mut needed = vec![false; graph.values.len()];
    while let Some(variable) = work.pop() {
        if !std::mem::replace(&mut needed[variable.0 as usize], true) {
            work.extend(inputs.remove(&variable).unwrap_or_default());
        }
    }
    needed
}

/// The steps of each pack in which something is related.
pub(super) fn group(graph: &Graph, translation: Translation, observes: bool) -> BTreeMap<usize, Vec<Placed>> {
    let needed = needed(graph, &translation, observes);
    let mut steps = translation.steps;
    steps.retain(|placed| placed.step.variables().iter().all(|variable| needed[variable.0 as usize]));
    let mut sets = Partition::new(graph.values.len());
    let mut relating: Vec<Var> = Vec::new();
    let mut heads: BTreeMap<_, Vec<Var>> = BTreeMap::new();
    for Placed { step, .. } in &steps {
        let variables = step.variables();
        match step {
            Step::Snapshot(_) => continue,
            Step::Copy(copies) => {
                let block = graph.values[Value(copies[0].0.0)].block;
                if graph.flow.loop_end[block].is_some() {
                    heads.entry(block).or_default().push(copies[0].0);
                }
            }
            _ if variables.len() > 1 => relating.push(variables[0]),
            _ => {}
        }
        variables.windows(2).for_each(|pair| sets.merge(pair[0].0 as usize, pair[1].0 as usize));
    }
    for pair in heads.values().flat_map(|phis| phis.windows(2)).filter(|pair| pair[0] != pair[1]) {
        sets.merge(pair[0].0 as usize, pair[1].0 as usize);
        relating.push(pair[0]);
    }

    let mut packs: BTreeMap<usize, Vec<Placed>> =
        relating.iter().map(|variable| (sets.find(variable.0 as usize), Vec::new())).collect();
    let mut parts = Vec::new();
    for placed in steps {
        match placed.step {
            Step::Snapshot(forms) => {
                let mut by_pack: BTreeMap<usize, Vec<_>> = BTreeMap::new();
                for (slot, form) in forms {
                    if let Some(&(variable, _)) = form.terms().first() {
                        by_pack.entry(sets.find(variable.0 as usize)).or_default().push((slot, form));
                    }
                }
                for (pack, forms) in by_pack.into_iter().filter(|(_, forms)| forms.len() > 1) {
                    packs.entry(pack).or_default();
                    parts.push((pack, Placed { step: Step::Snapshot(forms), at: placed.at, tag: placed.tag }));
                }
            }
            ref step => match step.variables().first() {
                Some(variable) => parts.push((sets.find(variable.0 as usize), placed)),
                // A test of constants, which terms that cancel have left. It makes a pack of its own.
                None => {
                    let pack = graph.values.len() + parts.len();
                    packs.insert(pack, Vec::new());
                    parts.push((pack, placed));
                }
            },
        }
    }
    for (pack, placed) in parts {
        if let Some(steps) = packs.get_mut(&pack) {
            steps.push(placed);
        }
    }
    packs
}
