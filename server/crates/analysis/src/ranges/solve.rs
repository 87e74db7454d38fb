//! The fixpoint of the first layer: each loop is widened until it is stable and then narrowed, inner loops first.
//!
//! The last pass over a block starts from an invariant, and overwrites what the earlier ones left.

use std::cell::Cell;

use boundwise_domains::{Aspects, Scalar};
use boundwise_ir::IndexVec;

use super::map::RangeMap;
use super::{Cursor, Lessons, Ranges, Thresholds};
use crate::cancel::checkpoint;
use crate::flow::{Block, Point};
use crate::graph::{Graph, Instruction, Op};
use crate::value::Range;
use crate::{Domain, Domains, tuning};

/// With `earlier` ranges of the same graph, the loops keep their invariants and the graph is passed over once.
pub fn solve(graph: &Graph, domains: Domains, lessons: Option<Lessons>, earlier: Option<&Ranges>) -> Ranges {
    let has = |domain| domains.has(domain);
    let aspects = Aspects {
        sign: has(Domain::Sign),
        parity: has(Domain::Parity),
        constant: has(Domain::Constant),
        interval: [Domain::Interval, Domain::Zone, Domain::Octagon, Domain::Polyhedra].into_iter().any(has),
        congruence: has(Domain::Congruence) || has(Domain::LinearCongruence),
        bits: has(Domain::Bits),
    };
    let constant =
        |value| graph.constant(value).map_or(Range::BOTTOM, |constant| Range::Int(Scalar::constant(constant)));
    let ranges = Ranges {
        defined: graph.values.ids().map(|value| Cell::new(constant(value))).collect(),
        ever_narrowed: IndexVec::filled(Cell::new(false), graph.values.len()),
        entering: IndexVec::filled(None, graph.flow.len()),
        leaving: IndexVec::filled(None, graph.flow.len()),
        lessons: lessons.unwrap_or_else(|| IndexVec::filled(Vec::new(), graph.flow.len())),
        aspects: (aspects != Aspects::ALL).then_some(aspects),
        elements: Default::default(),
        exhausted: earlier.is_some_and(|earlier| earlier.exhausted),
    };
    let budget = tuning::RANGE_STEPS.for_size(graph.size());
    let mut solver = Solver { graph, ranges, thresholds: None, budget, earlier };
    solver.sweep(Block(0), Block(graph.flow.len() as u32 - 1), Pass { depth: 0, resumes: false, is_tentative: false });
    solver.ranges
}

struct Solver<'a> {
    graph: &'a Graph,
    ranges: Ranges,
    thresholds: Option<Thresholds>,
    budget: u64,
    earlier: Option<&'a Ranges>,
}

#[derive(Clone, Copy)]
struct Pass {
    /// How many loops it is in.
    depth: usize,
    /// Inner loops go on from their last invariants instead of starting afresh, which is quicker and less precise.
    resumes: bool,
    /// A loop around it is still being iterated, and passes over it again if the budget runs out.
    is_tentative: bool,
}

impl Solver<'_> {
    fn sweep(&mut self, first: Block, last: Block, pass: Pass) {
        let mut block = first;
        while block <= last && (self.budget > 0 || !pass.is_tentative) {
            let end = self.graph.flow.loop_end[block];
            match end {
                Some(end) => self.solve_loop(block, end, pass),
                None => {
                    self.ranges.entering[block] = self.joined(block);
                    let inputs = self.phi_inputs(block, |_| true);
                    self.set_phis(block, &inputs);
                    self.run(block);
                }
            }
            block = Block(end.unwrap_or(block).0 + 1);
        }
    }

    /// What the paths from earlier blocks have in common.
    fn joined(&self, block: Block) -> Option<RangeMap> {
        if block == Block(0) {
            return Some(RangeMap::new(self.graph.values.len()));
        }
        let earlier = self.graph.flow.predecessors[block].iter().filter(|&&from| from < block);
        let mut states = earlier.filter_map(|&from| self.ranges.leaving[from].as_ref());
        let first = states.next()?.clone();
        Some(states.fold(first, |all, state| all.join(state, &|value, range| !self.ranges.defined(value).leq(range))))
    }

    fn phi_inputs(&self, block: Block, counts: impl Fn(Block) -> bool) -> Vec<Range> {
        let (graph, phis) = (self.graph, &self.graph.blocks[block].phis);
        let mut joined = vec![Range::BOTTOM; phis.len()];
        for (slot, &from) in
            graph.flow.predecessors[block].iter().enumerate().filter(|(_, from)| !phis.is_empty() && counts(**from))
        {
            let Some(path) = self.ranges.leaving(graph, from) else { continue };
            for (all, &phi) in joined.iter_mut().zip(phis) {
                if let Op::Phi(inputs) = graph.op(phi) {
                    let input = path.get(inputs[slot]);
                    *all = if all.is_bottom() { input } else { all.join(input) };
                }
            }
        }
        joined
    }

    fn set_phis(&mut self, block: Block, ranges: &[Range]) {
        for (&phi, &range) in self.graph.blocks[block].phis.iter().zip(ranges) {
            let within = range.meet(Range::of_type(self.graph.values[phi].ty, self.graph.machine));
            self.ranges.defined[phi].set(self.ranges.restricted(within, phi, self.graph));
        }
    }

    fn run(&mut self, block: Block) {
        checkpoint();
        let (graph, ranges) = (self.graph, &self.ranges);
        let leaving = ranges.entering[block].clone().and_then(|state| {
            let mut cursor = Cursor::new(graph, ranges, state);
            cursor.learn(Point::start(block))?;
            for (at, instruction) in graph.instructions(block) {
                if let Instruction::Define(value) = *instruction {
                    ranges.defined[value].set(cursor.evaluate(value));
                }
                cursor.step(at, instruction)?;
                cursor.narrowed.clear();
            }
            Some(cursor.state)
        });
        self.ranges.leaving[block] = leaving;
        let code = &graph.blocks[block];
        self.budget = self.budget.saturating_sub((1 + code.phis.len() + code.instructions.len()) as u64);
    }

    /// One pass over a loop. Gives the phis' inputs after it.
    fn round(&mut self, head: Block, end: Block, phis: &[Range], pass: Pass) -> Vec<Range> {
        self.set_phis(head, phis);
        self.run(head);
        self.sweep(Block(head.0 + 1), end, Pass { depth: pass.depth + 1, ..pass });
        let inputs = self.phi_inputs(head, |_| true).into_iter().zip(&self.graph.blocks[head].phis);
        inputs.map(|(range, &phi)| range.meet(Range::of_type(self.graph.values[phi].ty, self.graph.machine))).collect()
    }

    fn solve_loop(&mut self, head: Block, end: Block, pass: Pass) {
        let graph = self.graph;
        let ids = &graph.blocks[head].phis;
        let is_natural = graph.flow.is_natural(head);
        let was_reached = self.ranges.is_reached(head);
        let start =
            if is_natural { self.joined(head) } else { self.ranges.leaving[graph.flow.dominator[head]].clone() };
        self.ranges.entering[head] = start.clone();
        let mut phis = self.phi_inputs(head, |from| from < head);
        if start.is_none() {
            self.round(head, end, &phis, pass);
            return;
        }
        if let Some(earlier) = self.earlier {
            self.ranges.entering[head].take_if(|_| !earlier.is_reached(head));
            self.round(head, end, &ids.iter().map(|&phi| earlier.defined(phi)).collect::<Vec<_>>(), pass);
            return;
        }
        if !is_natural && self.budget > 0 && self.joined(head).is_none() {
            // Only a jump into its middle reaches the loop. A first pass finds out whether the head is reached from there.
            self.ranges.entering[head] = None;
            phis = self.tentative_round(head, end, &phis, pass);
            if self.budget > 0 && graph.flow.predecessors[head].iter().all(|&from| !self.ranges.is_left(from)) {
                return;
            }
            self.ranges.entering[head] = start;
        }
        if was_reached && (pass.resumes || pass.depth >= tuning::LOOPS_SOLVED_AFRESH) {
            phis.iter_mut().zip(ids).for_each(|(range, &phi)| *range = range.join(self.ranges.defined(phi)));
        }

        let mut rounds = 0;
        let mut next = loop {
            if self.budget == 0 || rounds > tuning::MOST_WIDENINGS {
                return self.give_up(head, end, pass);
            }
            let next = self.tentative_round(head, end, &phis, Pass { resumes: pass.resumes || rounds > 0, ..pass });
            let mut stable = self.budget > 0;
            for ((range, &phi), &input) in phis.iter_mut().zip(ids).zip(&next) {
                if !input.leq(*range) {
                    let thresholds = self.thresholds.get_or_insert_with(|| Thresholds::new(graph)).of(phi);
                    *range =
                        range.widen(input, if rounds < tuning::WIDENINGS_WITH_THRESHOLDS { thresholds } else { &[] });
                    stable = false;
                }
            }
            rounds += 1;
            if stable {
                break next;
            }
        };
        for _ in 0..tuning::NARROWINGS {
            if ids.iter().zip(&next).all(|(&phi, &range)| self.ranges.defined(phi).leq(range)) {
                break;
            }
            phis.iter_mut().zip(&next).for_each(|(range, &input)| *range = range.meet(input));
            next = self.tentative_round(head, end, &phis, pass);
            if self.budget == 0 {
                return self.give_up(head, end, pass);
            }
        }
    }

    /// A round whose results are of no use if the budget runs out in it.
    fn tentative_round(&mut self, head: Block, end: Block, phis: &[Range], pass: Pass) -> Vec<Range> {
        self.round(head, end, phis, Pass { is_tentative: true, ..pass })
    }

    /// Passes over a loop once, with its phis holding anything.
    fn give_up(&mut self, head: Block, end: Block, pass: Pass) {
        let graph = self.graph;
        self.ranges.exhausted = true;
        if self.budget > 0 || !pass.is_tentative {
            let types = graph.blocks[head].phis.iter().map(|&phi| graph.values[phi].ty);
            self.round(head, end, &types.map(|ty| Range::of_type(ty, graph.machine)).collect::<Vec<_>>(), pass);
        }
    }
}
