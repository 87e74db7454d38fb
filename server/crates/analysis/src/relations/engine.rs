//! Solves a system in any relational domain, with up to so many states at each node.
//!
//! A loop's invariant is a set of *cells*, each widened on its own. The body is run for one cell at a time, so no join
//! comes between two heads unless there are too many paths. Answers are recorded only in a last run from the invariant.

use std::rc::Rc;

use boundwise_domains::{Constraint, Interval, Linear, Relational, Var, work};

use super::cases::{Key, Plan};
use super::record::{Answer, Recorder};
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
    /// Counters are moved by any number of rounds at once, before a widening.
    pub accelerates: bool,
    /// Each loop is solved a second time, from what its paths have in common.
    pub restarts: bool,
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
        accelerates: false,
        restarts: false,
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
pub struct Exhausted;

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
pub const STEP_WORK: usize = 20;

impl Solution {
    /// Runs a solver, which is given the liveness and the reading of the work at which to stop, and also says whether it
    /// was crowded.
    pub fn of(
        system: &System,
        strategy: &Strategy,
        solve: impl FnOnce(Liveness, u64) -> Result<(Vec<(usize, Answer)>, bool), Exhausted>,
    ) -> Self {
        let (start, caps) = (work::spent(), work::caps_reached());
        let Some(liveness) = system.liveness(strategy.budget / STEP_WORK as u64) else {
            return Self { answers: None, work: strategy.budget, is_crowded: false, is_capped: false };
        };
        let (answers, is_crowded) = solve(liveness, start + strategy.budget).ok().unzip();
        let is_capped = work::caps_reached() > caps;
        Self { answers, work: work::spent() - start, is_crowded: is_crowded != Some(false), is_capped }
    }

    /// Whether it ran to its end with no test violated.
    pub fn is_proof(&self) -> bool {
        self.answers
            .as_ref()
            .is_some_and(|answers| !answers.iter().any(|answer| matches!(answer.1, Answer::Violated(_))))
    }
}

pub fn solve<D: Relational>(system: &System, strategy: &Strategy) -> Solution {
    Solution::of(system, strategy, |liveness, limit| {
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
            limit,
            depth: 0,
            is_crowded: false,
        };
        engine.sweep(0, system.nodes.len() - 1, Some(D::top()), true)?;
        Ok((engine.recorder.answers(), engine.is_crowded))
    })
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

    fn step(&mut self, index: usize, state: D, record: bool) -> Cases<D> {
        let before = if record { self.recorder.before(index, &state) } else { Vec::new() };
        let cases = self.transfer.step(state, &self.system.steps[index]);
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
        let mut first = None;
        if let (true, [(key, seed)], [cell]) = (strategy.restarts, &seeds[..], &cells[..]) {
            // Halbwachs and Henry, "When the Decreasing Sequence Fails": a path that leaves a widened value as it is keeps
            // narrowing from bringing it back, so only what every path adds to the entry is kept.
            let rounds = cell.flows.iter().flatten().filter(|flow| flow.0 == head);
            let start = rounds.fold(cell.state.clone(), |all, flow| all.meet(&seed.join(&flow.1.state)));
            let again = self.ascend(head, end, &plan, &[(key.clone(), seed.join(&start))])?;
            first = std::mem::replace(&mut cells, again).pop().map(|cell| cell.state);
        }
        let narrowings = if strategy.is_deep { 2 } else { usize::from(record) };
        for round in 1..=narrowings {
            let mut narrower = seeds.clone();
            cells.iter().for_each(|cell| gather(&mut narrower, self.successors(head, &plan, cell)));
            let records = record && round == narrowings;
            let mut next = Vec::new();
            for (key, state) in narrower {
                let state = first.as_ref().map(|first| state.meet(first)).unwrap_or(state);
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
        let mut joined = cell.state.join(state);
        for translation in plan.translations.iter().filter(|_| cell.growths < JOINS + 2) {
            let repeated = translation.repeated(joined.clone(), Var(self.system.variables));
            joined = repeated.map(|repeated| joined.join(&repeated)).unwrap_or(joined);
        }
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
pub fn guided_widening<D: Relational>(old: &D, next: &D, candidates: &[Constraint]) -> D {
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
