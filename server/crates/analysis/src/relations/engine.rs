//! Solves a system in any relational domain, with up to so many states at each node.
//!
//! A loop's invariant is a set of *cells*, each widened on its own. The body is run for one cell at a time, so no join
//! comes between two heads unless there are too many paths. Answers are recorded only in a last run from the invariant.

use std::rc::Rc;

use boundwise_domains::{Constraint, Interval, Linear, Relational, Var, work};

use super::cases::{Key, Plan};
use super::record::{Answer, Recorder};
use super::steps::Step;
use super::system::{Liveness, System};
use super::transfer::{Cases, Transfer};
use crate::cancel::checkpoint;

#[derive(Clone, Copy, Debug, Hash)]
pub struct Strategy {
    pub is_deep: bool,
    /// The most states at a node.
    pub paths: usize,
    /// So many rounds of each loop are kept apart from the later ones.
    pub peeled: usize,
    /// The rest says what else keeps states apart at a loop's head.
    pub flags: bool,
    pub origins: bool,
    /// How many of the loop's tests.
    pub predicates: usize,
    /// Also the tests after the loop.
    pub later_predicates: bool,
    pub residues: bool,
    pub last_path: bool,
    pub budget: u64,
}

impl Strategy {
    pub const PLAIN: Self = Self {
        is_deep: false,
        paths: 1,
        peeled: 0,
        flags: false,
        origins: false,
        predicates: 0,
        later_predicates: false,
        residues: false,
        last_path: false,
        budget: 0,
    };
}

pub struct Solution {
    /// Sorted by step, and only for those with something to say. `None` if the budget ran out.
    pub answers: Option<Vec<(usize, Answer)>>,
    pub work: u64,
    /// Some states were joined because there were too many.
    pub is_crowded: bool,
    /// The domain dropped a relation because it had as many as it can hold.
    pub is_capped: bool,
}

/// The budget has run out.
struct Exhausted;

const MOST_CELLS: usize = 400;
const MOST_ORIGINS: usize = 8;
/// Growths of a cell that are joins, that are widenings with candidates, and after which nothing is kept.
const JOINS: usize = 2;
const GUIDED_WIDENINGS: usize = 12;
const MOST_GROWTHS: usize = 60;
/// In steps. A larger pack is widened from its first growth on, which saves a third of the rounds of each loop.
const LARGEST_JOINED_FIRST: usize = 150;
const MOST_TEMPLATE_VARIABLES: usize = 8;
/// The work that a step costs besides what the domain counts.
const STEP_WORK: usize = 20;

pub fn solve<D: Relational>(system: &System, strategy: &Strategy) -> Solution {
    let (start, caps) = (work::spent(), work::caps_reached());
    let Some(liveness) = system.liveness(strategy.budget / STEP_WORK as u64) else {
        return Solution { answers: None, work: strategy.budget, is_crowded: false, is_capped: false };
    };
    let transfer = Transfer { is_deep: strategy.is_deep, scratch: system.variables };
    let mut engine = Engine::<D> {
        system,
        strategy,
        liveness,
        transfer,
        waiting: vec![Vec::new(); system.nodes.len()],
        plans: vec![None; system.nodes.len()],
        earlier: vec![None; system.nodes.len()],
        recorder: Recorder::new(system, transfer),
        limit: start + strategy.budget,
        depth: 0,
        is_crowded: false,
    };
    let answers = engine.sweep(0, system.nodes.len() - 1, Some(D::top()), true).ok().map(|_| engine.recorder.answers());
    Solution {
        answers,
        work: work::spent() - start,
        is_crowded: engine.is_crowded,
        is_capped: work::caps_reached() > caps,
    }
}

#[derive(Clone)]
struct Path<D> {
    state: D,
    /// A hash of the nodes since the last loop head.
    trace: u64,
    /// It has come over a branch, and still holds the variables that only the other ways read.
    is_untrimmed: bool,
}

impl<D> Path<D> {
    fn new(state: D, trace: u64) -> Self {
        Self { state, trace, is_untrimmed: false }
    }
}

/// States on their way to nodes.
type Flows<D> = Vec<(usize, Path<D>)>;

struct Cell<D> {
    key: Key,
    state: D,
    growths: usize,
    /// What a run of the body gives from this state, if it has been run.
    flows: Option<Flows<D>>,
}

struct Engine<'a, D> {
    system: &'a System,
    strategy: &'a Strategy,
    liveness: Liveness,
    transfer: Transfer,
    waiting: Vec<Vec<Path<D>>>,
    plans: Vec<Option<Rc<Plan>>>,
    /// The last invariant of each loop, from which one that is nested deeply starts again.
    earlier: Vec<Option<D>>,
    recorder: Recorder<'a, D>,
    limit: u64,
    depth: usize,
    is_crowded: bool,
}

impl<D: Relational> Engine<'_, D> {
    /// Runs the nodes from `first` to `last`. Gives what leaves them, or goes back to the first.
    fn sweep(&mut self, first: usize, last: usize, state: Option<D>, record: bool) -> Result<Flows<D>, Exhausted> {
        self.waiting[first].extend(state.map(|state| Path::new(state, 0)));
        let mut leaving = Vec::new();
        let mut node = first;
        while node <= last {
            let end = self.system.nodes[node].loop_end.filter(|_| node != first);
            let flows = match end {
                Some(end) => self.solve_loop(node, end, record)?,
                None if self.waiting[node].is_empty() => Vec::new(),
                None => self.run(node, record)?,
            };
            node = end.unwrap_or(node) + 1;
            for (target, path) in flows {
                if (node..=last).contains(&target) {
                    self.waiting[target].push(path)
                } else {
                    leaving.push((target, path))
                }
            }
        }
        Ok(leaving)
    }

    /// Takes the states that wait at a node.
    fn arrivals(&mut self, node: usize) -> Vec<Path<D>> {
        let mut paths = std::mem::take(&mut self.waiting[node]);
        paths.iter_mut().for_each(|path| self.trim(node, path));
        if paths.len() > 1 { self.reduce(paths) } else { paths }
    }

    fn trim(&self, node: usize, path: &mut Path<D>) {
        if std::mem::take(&mut path.is_untrimmed) {
            path.state.retain(&|variable| self.liveness.entering[node].binary_search(&variable).is_ok());
        }
    }

    fn run(&mut self, node: usize, record: bool) -> Result<Flows<D>, Exhausted> {
        let mut paths = self.arrivals(node);
        let mut next = Vec::new();
        for index in self.system.nodes[node].steps.clone() {
            work::charge(STEP_WORK * paths.len());
            for Path { state, trace, .. } in paths.drain(..) {
                for mut state in self.step(index, state, record) {
                    let dying = &self.liveness.dying[index];
                    if !dying.is_empty() {
                        state.retain(&|variable| !dying.contains(&variable));
                    }
                    next.push(Path::new(state, trace));
                }
            }
            std::mem::swap(&mut paths, &mut next);
            if paths.len() > self.strategy.paths {
                paths = self.reduce(paths);
            }
            if work::spent() > self.limit {
                return Err(Exhausted);
            }
        }
        checkpoint();
        let successors = &self.system.nodes[node].successors;
        let mut flows = Vec::with_capacity(successors.len() * paths.len());
        for Path { state, trace, .. } in paths {
            let trace = trace.wrapping_mul(0x100_0000_01b3) ^ (node as u64 + 1);
            let copies =
                std::iter::repeat_n(Path { state, trace, is_untrimmed: successors.len() > 1 }, successors.len());
            for (&target, mut path) in successors.iter().zip(copies) {
                if target <= node {
                    self.trim(target, &mut path);
                }
                flows.push((target, path));
            }
        }
        Ok(flows)
    }

    /// Drops the states that others cover, and joins neighbours, which differ in their oldest branch, until they fit.
    fn reduce(&mut self, paths: Vec<Path<D>>) -> Vec<Path<D>> {
        let join = |left: Path<D>, right: Path<D>| Path { state: left.state.join(&right.state), ..left };
        if self.strategy.paths == 1 {
            return paths.into_iter().reduce(join).into_iter().collect();
        }
        let mut kept: Vec<Path<D>> = Vec::new();
        for path in paths {
            if work::spent() > self.limit {
                return vec![Path { state: D::top(), ..path }];
            }
            if !kept.iter().any(|other| path.state.leq(&other.state)) {
                kept.retain(|other| !other.state.leq(&path.state));
                kept.push(path);
            }
        }
        while kept.len() > self.strategy.paths {
            self.is_crowded = true;
            let mut rest = kept.into_iter();
            kept = std::iter::from_fn(|| rest.next().into_iter().chain(rest.next()).reduce(join)).collect();
        }
        kept
    }

    fn step(&mut self, index: usize, mut state: D, record: bool) -> Cases<D> {
        let before = if record { self.recorder.before(index, &state) } else { Vec::new() };
        let cases = match &self.system.steps[index] {
            Step::Define(target, rule, range) | Step::Recall(target, rule, range) => {
                self.transfer.define(state, *target, rule, *range)
            }
            Step::Assume(relation, form) => self.transfer.assume(state, *relation, form),
            Step::Bound(variable, range) => {
                self.transfer.bound(&mut state, *variable, *range);
                (!state.is_bottom()).then_some(state).into_iter().collect()
            }
            Step::Copy(copies) => {
                self.transfer.copy(&mut state, copies);
                smallvec::smallvec![state]
            }
            Step::Test(..) | Step::Snapshot(_) => smallvec::smallvec![state],
        };
        if record {
            self.recorder.after(index, &cases, &before);
        }
        cases
    }

    fn solve_loop(&mut self, head: usize, end: usize, record: bool) -> Result<Flows<D>, Exhausted> {
        let mut entries = self.arrivals(head);
        let mut exits = Vec::new();
        if self.waiting[head + 1..=end].iter().any(|paths| !paths.is_empty()) {
            let (back, out): (Flows<D>, Flows<D>) =
                self.sweep(head, end, None, record)?.into_iter().partition(|flow| flow.0 == head);
            entries.extend(back.into_iter().map(|flow| flow.1));
            exits = out;
        }
        let (system, live, strategy) = (self.system, &self.liveness.entering[head], self.strategy);
        let plan =
            self.plans[head].get_or_insert_with(|| Rc::new(Plan::new(system, head, end, live, strategy))).clone();
        let mut seeds = Vec::new();
        for (number, entry) in entries.into_iter().enumerate() {
            let origin = if strategy.origins { number % MOST_ORIGINS } else { 0 };
            gather(&mut seeds, plan.classify(entry.state, Key { origin, ..Key::default() }));
        }

        self.depth += 1;
        let mut cells = self.ascend(head, end, &plan, &seeds)?;
        let narrowings = if strategy.is_deep { 2 } else { usize::from(record) };
        for round in 1..=narrowings {
            let mut narrower = seeds.clone();
            cells.iter().for_each(|cell| gather(&mut narrower, self.successors(head, &plan, cell)));
            let records = record && round == narrowings;
            let mut next = Vec::new();
            for (key, state) in narrower {
                let same = cells.iter_mut().find(|cell| !records && cell.key == key && cell.state.leq(&state));
                let flows = match same.and_then(|cell| cell.flows.take()) {
                    Some(flows) => flows,
                    None => self.sweep(head, end, Some(state.clone()), records)?,
                };
                next.push(Cell { key, state, growths: 0, flows: Some(flows) });
            }
            cells = next;
        }
        self.depth -= 1;
        exits.extend(cells.into_iter().flat_map(|cell| cell.flows.unwrap_or_default()).filter(|flow| flow.0 != head));
        Ok(exits)
    }

    /// The states that one round from a cell brings back to the head.
    fn successors(&self, head: usize, plan: &Plan, cell: &Cell<D>) -> Vec<(Key, D)> {
        let mut found = Vec::new();
        for (_, path) in cell.flows.iter().flatten().filter(|flow| flow.0 == head) {
            let (age, taken) =
                ((cell.key.age + 1).min(self.strategy.peeled), if self.strategy.last_path { path.trace } else { 0 });
            gather(
                &mut found,
                plan.classify(path.state.clone(), Key { age, origin: cell.key.origin, path: taken, ..Key::default() }),
            );
        }
        found
    }

    fn ascend(&mut self, head: usize, end: usize, plan: &Plan, seeds: &[(Key, D)]) -> Result<Vec<Cell<D>>, Exhausted> {
        let mut cells: Vec<Cell<D>> =
            seeds.iter().cloned().map(|(key, state)| Cell { key, state, growths: 0, flows: None }).collect();
        let resumes = !self.strategy.is_deep && self.depth > 2;
        if let (true, Some(earlier), [cell]) = (resumes, &self.earlier[head], &mut cells[..]) {
            cell.state = cell.state.join(earlier);
        }
        while let Some(index) = cells.iter().position(|cell| cell.flows.is_none()) {
            cells[index].flows = Some(self.sweep(head, end, Some(cells[index].state.clone()), false)?);
            for (key, state) in self.successors(head, plan, &cells[index]) {
                match cells.iter().position(|cell| cell.key == key) {
                    Some(known) if state.leq(&cells[known].state) => {}
                    Some(known) => self.grow(&mut cells[known], &state, plan),
                    None => cells.push(Cell { key, state, growths: 0, flows: None }),
                }
            }
            if cells.len() > MOST_CELLS || work::spent() > self.limit {
                return Err(Exhausted);
            }
        }
        if resumes {
            self.earlier[head] = cells.first().map(|cell| cell.state.clone());
        }
        Ok(cells)
    }

    fn grow(&self, cell: &mut Cell<D>, state: &D, plan: &Plan) {
        let joined = cell.state.join(state);
        let joins =
            if self.strategy.is_deep { JOINS } else { usize::from(self.system.steps.len() <= LARGEST_JOINED_FIRST) };
        cell.flows = None;
        cell.growths += usize::from(cell.key.age == self.strategy.peeled);
        cell.state = match cell.growths {
            growths if growths <= joins => joined,
            MOST_GROWTHS.. => D::top(),
            ..=GUIDED_WIDENINGS if self.strategy.is_deep => guided_widening(&cell.state, &joined, &plan.candidates),
            _ => cell.state.widen(&joined, &[]),
        };
    }
}

/// Joins states into those with the same key.
fn gather<D: Relational>(groups: &mut Vec<(Key, D)>, pieces: Vec<(Key, D)>) {
    for (key, state) in pieces {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) if state.leq(&group.1) => {}
            Some(group) => group.1 = group.1.join(&state),
            None => groups.push((key, state)),
        }
    }
}

/// A widening that keeps the candidates that still hold, and the octagonal bounds that have not moved.
fn guided_widening<D: Relational>(old: &D, next: &D, candidates: &[Constraint]) -> D {
    let mut widened = old.widen(next, &[-1, 0, 1]);
    let variables: Vec<Linear> = next.variables().into_iter().map(|variable: Var| Linear::variable(variable)).collect();
    let mut templates = variables.clone();
    for (index, first) in variables.iter().enumerate().filter(|_| variables.len() <= MOST_TEMPLATE_VARIABLES) {
        templates
            .extend(variables[..index].iter().flat_map(|second| [first.minus(second), first.plus(second)]).flatten());
    }
    let mut kept: Vec<Constraint> = candidates.iter().filter(|candidate| next.entails(candidate)).cloned().collect();
    for form in &templates {
        let (before, now) = (old.range(form), next.range(form));
        let stable = |old: i128, new: i128, infinity: i128| {
            if old == new && new.unsigned_abs() < 1 << 30 { new } else { infinity }
        };
        kept.extend(Constraint::bounding(
            form,
            Interval::new(stable(before.low, now.low, i128::MIN), stable(before.high, now.high, i128::MAX)),
        ));
    }
    for constraint in kept {
        if !widened.entails(&constraint) {
            widened.assume(&constraint);
        }
    }
    widened
}
