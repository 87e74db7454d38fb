//! Chooses the atoms that a goal most likely depends on, nearest first, and the steps that speak of them alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use boundwise_domains::Var;
use boundwise_ir::{IndexVec, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Placed, Rule, Step, Tag};
use crate::cancel::checkpoint;
use crate::flow::Block;
use crate::graph::{Graph, Op, Value};
use crate::ssa::Cause;

pub struct Slicer<'a> {
    graph: &'a Graph,
    pub steps: Vec<Placed>,
    /// The steps that mention each atom.
    mentions: FxHashMap<Var, Vec<usize>>,
    /// The atoms that each block's tests read.
    guards: IndexVec<Block, Vec<Var>>,
}

pub struct Slice {
    pub atoms: FxHashSet<Var>,
    /// No later block can lead to the goal.
    pub horizon: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    /// It depends on memory that nothing has tested.
    Poor,
    /// It depends on memory.
    Clouded,
    Clear,
}

/// How far from an atom the atoms are that define it, that it is tested with, that choose its value, and that merely
/// depend on it.
const DEFINES: u32 = 1;
const TESTED_WITH: u32 = 2;
const DECIDES: u32 = 3;
const DEPENDS: u32 = 4;
const GUARDS_LOOKED_AT: usize = 24;
const ATOMS_TRACED: usize = 64;
const BLOCKS_OF_A_CLAIM: usize = 200;

impl<'a> Slicer<'a> {
    pub fn new(graph: &'a Graph, steps: Vec<Placed>) -> Self {
        let mut mentions: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        let mut guards = IndexVec::filled(Vec::new(), graph.flow.len());
        for (index, placed) in steps.iter().enumerate() {
            placed.step.variables().into_iter().for_each(|variable| mentions.entry(variable).or_default().push(index));
        }
        checkpoint();
        // An input that is tested once and never used decides nothing that can be known.
        let innermost = |block: Block| graph.flow.loop_end[block].map(|_| block).or(graph.flow.enclosing[block]);
        let is_coin = |variable: &Var| {
            let home = innermost(graph.values[Value(variable.0)].block);
            let is_drawn_anew =
                mentions[variable].iter().take(8).all(|&index| innermost(steps[index].at.block) <= home);
            let steps = || mentions[variable].iter().map(|&index| &steps[index].step);
            mentions[variable].len() < 8
                && is_drawn_anew
                && steps().all(|step| step.variables().len() == 1 && !matches!(step, Step::Copy(_) | Step::Test(..)))
                && steps().filter(|step| matches!(step, Step::Assume(..))).count() <= 2
        };
        for placed in steps.iter().filter(|placed| matches!(placed.step, Step::Assume(..))) {
            guards[placed.at.block].extend(placed.step.reads().into_iter().filter(|variable| !is_coin(variable)));
        }
        Self { graph, steps, mentions, guards }
    }

    /// The atoms of the tests between a claim's start and a place where it fails.
    pub fn tested_between(&self, start: Block, failure: Block) -> Vec<Var> {
        let (mut seen, mut work) = (vec![failure], vec![failure]);
        while let Some(block) = work.pop().filter(|_| seen.len() < BLOCKS_OF_A_CLAIM) {
            for &from in self.graph.flow.predecessors[block].iter().filter(|&&from| start < from && from < block) {
                if !seen.contains(&from) {
                    seen.push(from);
                    work.push(from);
                }
            }
        }
        seen.into_iter().flat_map(|block| self.guards[block].iter().copied()).collect()
    }

    /// The atoms of the nearest tests on the way from `top` to a block, each with how many such tests are nearer.
    fn guards_above(&self, block: Block, top: Block) -> impl Iterator<Item = (u32, Var)> {
        let chain =
            std::iter::successors(Some(block), move |&below| (below > top).then(|| self.graph.flow.dominator[below]));
        let tests = chain
            .take(GUARDS_LOOKED_AT * 4)
            .filter(move |&block| block >= top && !self.guards[block].is_empty())
            .take(GUARDS_LOOKED_AT);
        tests.zip(0..).flat_map(|(block, nearer)| self.guards[block].iter().map(move |&variable| (nearer, variable)))
    }

    pub fn slice(&self, seeds: &[Var], at: Block, most: usize) -> Slice {
        let flow = &self.graph.flow;
        let horizon = flow.horizon(at);
        let mut queue: BinaryHeap<Reverse<(u32, Var)>> = seeds.iter().map(|&seed| Reverse((0, seed))).collect();
        queue.extend(self.guards_above(at, Block(0)).map(|(nearer, variable)| Reverse((DECIDES + nearer, variable))));
        let mut atoms = FxHashSet::default();
        while let Some(Reverse((distance, variable))) = queue.pop().filter(|_| atoms.len() < most) {
            if !atoms.insert(variable) {
                continue;
            }
            let mut reach = |others: &mut dyn Iterator<Item = Var>, more: u32| {
                queue.extend(others.map(|other| Reverse((distance + more, other))))
            };
            let mentions = self.mentions.get(&variable).into_iter().flatten().map(|&index| &self.steps[index]);
            for Placed { at, step, .. } in mentions.take_while(|placed| placed.at.block <= horizon) {
                let defines = step.writes().contains(&variable);
                match step {
                    Step::Define(..) | Step::Copy(_) if defines => reach(&mut step.reads().into_iter(), DEFINES),
                    Step::Define(target, ..) if self.is_tested(*target) => {
                        reach(&mut step.variables().into_iter(), DEPENDS)
                    }
                    Step::Assume(..) => reach(&mut step.reads().into_iter(), TESTED_WITH),
                    _ => {}
                }
                if defines && matches!(step, Step::Copy(_)) {
                    let merge = self.graph.values[Value(variable.0)].block;
                    let top = if at.block < merge { Block(flow.dominator[merge].0 + 1) } else { merge };
                    reach(&mut self.guards_above(at.block, top).map(|(_, guard)| guard), DECIDES);
                }
            }
        }
        Slice { atoms, horizon }
    }

    /// How likely more work is to pay, by where the values come from that the goal tests.
    pub fn outlook(&self, seeds: &[Var], start: Block) -> Outlook {
        let mut atoms: Vec<Var> = seeds.to_vec();
        let mut before = start;
        if atoms.is_empty() {
            atoms.extend(self.guards_above(start, Block(0)).take_while(|guard| guard.0 == 0).map(|guard| guard.1));
            let nearest = |variable: &Var| {
                self.mentions[variable]
                    .iter()
                    .map(|&index| self.steps[index].at.block)
                    .filter(|&block| block <= start && self.graph.flow.dominates(block, start))
                    .max()
            };
            before = atoms.iter().filter_map(nearest).min().map_or(start, |block| self.graph.flow.dominator[block]);
        }
        let (mut outlook, mut next) = (Outlook::Clear, 0);
        while let Some(&variable) = atoms.get(next).filter(|_| next < ATOMS_TRACED) {
            next += 1;
            let steps = || self.mentions.get(&variable).into_iter().flatten().map(|&index| &self.steps[index]);
            let node = &self.graph.values[Value(variable.0)];
            if let Op::Unknown(cause, _) = node.op
                && (matches!(cause, Cause::Memory | Cause::WrittenByCall | Cause::WrittenThroughPointer)
                    || node.ty == Type::Pointer)
            {
                let is_guarded =
                    steps().any(|placed| matches!(placed.step, Step::Assume(..)) && placed.at.block <= before);
                outlook = outlook.min(if is_guarded { Outlook::Clouded } else { Outlook::Poor });
            }
            for input in
                steps().filter(|placed| placed.step.writes().contains(&variable)).flat_map(|placed| placed.step.reads())
            {
                if !atoms.contains(&input) {
                    atoms.push(input);
                }
            }
        }
        if next < atoms.len() { outlook.min(Outlook::Clouded) } else { outlook }
    }

    fn is_tested(&self, variable: Var) -> bool {
        self.mentions[&variable].iter().any(|&index| matches!(self.steps[index].step, Step::Assume(..)))
    }

    /// The slice's steps, with the tests and snapshots at the indices given. Where a step reads an atom that was left out,
    /// what it defines may be any value.
    pub fn steps_of(&self, slice: &Slice, questions: &[usize]) -> Vec<Placed> {
        let is_inside = |variable: Var| slice.atoms.contains(&variable);
        let mentions = slice.atoms.iter().filter_map(|variable| self.mentions.get(variable)).flatten().copied();
        let mut indices: Vec<usize> =
            mentions.filter(|&index| self.steps[index].tag == Tag::None).chain(questions.iter().copied()).collect();
        indices.sort_unstable();
        indices.dedup();
        let steps =
            indices.into_iter().map(|index| &self.steps[index]).take_while(|placed| placed.at.block <= slice.horizon);
        let restricted = steps.filter_map(|&Placed { at, ref step, tag }| {
            let step = match step {
                _ if step.variables().into_iter().all(is_inside) => step.clone(),
                Step::Define(target, _, range) if is_inside(*target) => {
                    Step::Define(*target, Box::new(Rule::Any), *range)
                }
                Step::Copy(copies) if is_inside(copies[0].0) => Step::Copy(vec![(copies[0].0, None)]),
                Step::Snapshot(forms) => {
                    Step::Snapshot(forms.iter().filter(|(_, form)| form.variables().all(is_inside)).cloned().collect())
                }
                Step::Test(..) => Step::Test(super::steps::Relation::Equal, boundwise_domains::Linear::constant(1)),
                _ => return None,
            };
            Some(Placed { at, step, tag })
        });
        restricted.collect()
    }
}
