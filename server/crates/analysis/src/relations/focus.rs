//! Path focusing for code with too many paths to list: a SAT solver picks the next path between loop heads that may leave
//! the invariants or fail a test (Monniaux and Gonnord, "Using Bounded Model Checking to Focus Fixpoint Iterations").
//!
//! A path that does neither is *harmless*. It is cut down to the few edges that make all paths over them harmless, even
//! when those are joined, and the solver is told to take no more such paths.

use std::collections::{BTreeMap, BTreeSet};

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use boundwise_domains::{Interval, Relational, work};

use super::cases::Plan;
use super::engine::{Exhausted, STEP_WORK, Solution, Strategy, guided_widening};
use super::record::Answer;
use super::steps::Step;
use super::system::{Liveness, System};
use super::transfer::Transfer;
use crate::cancel::checkpoint;

type Edge = (usize, usize);

/// Each path adds to an invariant on its own, so more of its growths are joins than elsewhere.
const JOINS: usize = 4;
const GUIDED_WIDENINGS: usize = 24;
const MOST_GROWTHS: usize = 80;
/// The states that a node keeps apart, for the cases of a step.
const CASES_KEPT: usize = 4;
/// What asking the solver is charged, for each node.
const CHOICE_WORK: usize = 30;

/// What some paths do that is not known yet.
enum Harm<D> {
    Fails(usize),
    Leaves(usize, D),
}

struct Focus<'a, D> {
    system: &'a System,
    strategy: &'a Strategy,
    liveness: Liveness,
    /// For the entry and each loop's head that is reached, with how often it has grown.
    invariants: BTreeMap<usize, (D, usize)>,
    violated: BTreeSet<usize>,
    limit: u64,
}

pub fn solve<D: Relational>(system: &System, strategy: &Strategy) -> Solution {
    Solution::of(system, strategy, |liveness, limit| {
        let invariants = BTreeMap::from([(0, (D::top(), 0))]);
        let mut focus = Focus { system, strategy, liveness, invariants, violated: BTreeSet::new(), limit };
        let tests = system.steps.iter().filter(|step| matches!(step, Step::Test(..))).count();
        let mut pending = BTreeSet::from([0]);
        while let Some(source) = pending.pop_first().filter(|_| focus.violated.len() < tests) {
            focus.explore(source, &mut pending)?;
        }
        Ok((focus.violated.into_iter().map(|step| (step, Answer::Violated(Interval::TOP))).collect(), false))
    })
}

impl<D: Relational> Focus<'_, D> {
    fn is_head(&self, node: usize) -> bool {
        self.system.nodes[node].loop_end.is_some()
    }

    /// Goes on until all paths from the source are harmless, or its own invariant has grown.
    fn explore(&mut self, source: usize, pending: &mut BTreeSet<usize>) -> Result<(), Exhausted> {
        let (mut solver, taken) = self.encode(source);
        while solver.solve_limited(&[]) == lbool::TRUE {
            work::charge(CHOICE_WORK * self.system.nodes.len());
            let (mut path, mut at) = (Vec::new(), Some(source));
            while let Some(node) = at {
                let successors = &self.system.nodes[node].successors;
                let next =
                    successors.iter().copied().find(|&next| solver.value_lit(taken[&(node, next)]) == lbool::TRUE);
                path.extend(next.filter(|_| successors.len() > 1).map(|next| (node, next)));
                at = next.filter(|&next| !self.is_head(next));
            }
            match self.harm(source, &path)? {
                Some(Harm::Fails(step)) => _ = self.violated.insert(step),
                Some(Harm::Leaves(head, state)) => {
                    self.grow(head, state);
                    pending.insert(head);
                    if head == source {
                        break;
                    }
                }
                None => {
                    let mut clause: Vec<Lit> = self.core(source, path)?.iter().map(|edge| !taken[edge]).collect();
                    solver.add_clause_reuse(&mut clause);
                }
            }
        }
        Ok(())
    }

    /// A formula whose models hold a whole path from the source, and the literal of each edge.
    fn encode(&self, source: usize) -> (BasicSolver, BTreeMap<Edge, Lit>) {
        let (mut solver, mut taken) = (BasicSolver::default(), BTreeMap::new());
        let fresh = |solver: &mut BasicSolver| Lit::new(solver.new_var_default(), true);
        let start = fresh(&mut solver);
        solver.add_clause_reuse(&mut vec![start]);
        let mut reached = BTreeMap::from([(source, start)]);
        while let Some((node, is_passed)) = reached.pop_first() {
            let mut goes_on = vec![!is_passed];
            for &next in &self.system.nodes[node].successors {
                let edge = *taken.entry((node, next)).or_insert_with(|| fresh(&mut solver));
                goes_on.push(edge);
                if !self.is_head(next) {
                    let arrives = *reached.entry(next).or_insert_with(|| fresh(&mut solver));
                    solver.add_clause_reuse(&mut vec![!edge, arrives]);
                }
            }
            if goes_on.len() > 1 {
                solver.add_clause_reuse(&mut goes_on);
            }
        }
        (solver, taken)
    }

    /// Drops ever smaller runs of edges from a harmless path while it stays so.
    fn core(&self, source: usize, mut edges: Vec<Edge>) -> Result<Vec<Edge>, Exhausted> {
        let mut size = edges.len().next_power_of_two();
        while size > 0 {
            let mut start = 0;
            while start < edges.len() {
                let fewer = [&edges[..start], &edges[edges.len().min(start + size)..]].concat();
                match self.harm(source, &fewer)? {
                    None => edges = fewer,
                    Some(_) => start += size,
                }
            }
            size /= 2;
        }
        Ok(edges)
    }

    /// Runs all the paths from the source that take these edges, which are in order.
    fn harm(&self, source: usize, edges: &[Edge]) -> Result<Option<Harm<D>>, Exhausted> {
        let transfer = Transfer { is_deep: true, scratch: self.system.variables };
        let mut waiting = BTreeMap::from([(source, vec![self.invariants[&source].0.clone()])]);
        while let Some((node, mut states)) = waiting.pop_first() {
            checkpoint();
            for index in self.system.nodes[node].steps.clone() {
                let (step, dying) = (&self.system.steps[index], &self.liveness.dying[index]);
                work::charge(STEP_WORK * states.len());
                if let Step::Test(relation, form) = step
                    && !self.violated.contains(&index)
                    && !states.iter().all(|state| transfer.holds(state, *relation, form))
                {
                    return Ok(Some(Harm::Fails(index)));
                }
                states = states.into_iter().flat_map(|state| transfer.step(state, step)).collect();
                states.iter_mut().for_each(|state| state.retain(&|variable| !dying.contains(&variable)));
                if states.len() > CASES_KEPT {
                    states = joined(states);
                }
            }
            if work::spent() > self.limit {
                return Err(Exhausted);
            }
            let required = edges.iter().find(|edge| edge.0 >= node);
            let is_open = |&&next: &&usize| match required {
                Some(&(from, to)) if from == node => next == to,
                Some(&(from, _)) => next <= from && !self.is_head(next),
                None => true,
            };
            for &next in self.system.nodes[node].successors.iter().filter(is_open).filter(|_| !states.is_empty()) {
                let mut sent = states.clone();
                sent.iter_mut().for_each(|state| state.retain(&|one| self.liveness.entering[next].contains(&one)));
                if self.is_head(next) {
                    let known = self.invariants.get(&next);
                    let new = sent.into_iter().find(|state| known.is_none_or(|known| !state.leq(&known.0)));
                    let Some(state) = new else { continue };
                    return Ok(Some(Harm::Leaves(next, state)));
                }
                let all = waiting.entry(next).or_default();
                *all = if all.is_empty() { sent } else { joined([std::mem::take(all), sent].concat()) };
            }
        }
        Ok(None)
    }

    fn grow(&mut self, head: usize, state: D) {
        let (system, strategy, live) = (self.system, self.strategy, &self.liveness.entering[head]);
        let (invariant, growths) = self.invariants.entry(head).or_insert_with(|| (D::bottom(), 0));
        let next = invariant.join(&state);
        *growths += 1;
        *invariant = match *growths {
            ..=JOINS => next,
            MOST_GROWTHS.. => D::top(),
            growths if growths > GUIDED_WIDENINGS => invariant.widen(&next, &[]),
            _ => {
                let plan = Plan::new(system, head, system.nodes[head].loop_end.unwrap_or(head), live, strategy);
                guided_widening(invariant, &next, &plan.candidates)
            }
        };
    }
}

fn joined<D: Relational>(states: Vec<D>) -> Vec<D> {
    states.into_iter().reduce(|all, state| all.join(&state)).into_iter().collect()
}
