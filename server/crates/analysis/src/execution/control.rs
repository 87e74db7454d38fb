//! Moves the states of one function's run from block to block, in weak topological order.
//!
//! A state is dropped only where another that includes it is run, so every execution stays covered.

use boundwise_domains::{Interval, Scalar, work};
use boundwise_ir::{BlockId, IndexVec, StatementKind, Terminator, Type};

use super::datum::Datum;
use super::memory::Memory;
use super::races::Operand;
use super::routine::Routine;
use super::statements::Step;
use super::trace::{Alive, Trace};
use super::{Executor, Halt};
use crate::cancel::checkpoint;
use crate::flow::Block;
use crate::ranges::excluding;

#[derive(Clone)]
pub struct State {
    /// One for each variable that is live. After a return, the result.
    pub values: Vec<Datum>,
    pub memory: Memory,
}

/// How much is kept apart.
#[derive(Clone, Copy)]
struct Allowance {
    paths: usize,
    /// How many rounds of a loop are run one by one.
    rounds: usize,
    /// How many of those may leave the loop on one path and go on with it on another.
    open_rounds: usize,
}

/// For each third of the budget.
const ALLOWANCES: [Allowance; 3] = [
    Allowance { paths: 12, rounds: 1100, open_rounds: 34 },
    Allowance { paths: 3, rounds: 20, open_rounds: 4 },
    Allowance { paths: 1, rounds: 0, open_rounds: 0 },
];
/// A state at a loop's head is compared with so many earlier ones.
const REMEMBERED: usize = 24;
/// Growths of a loop's invariant that stop at the function's constants, and after which the run is given up.
const GUIDED_WIDENINGS: usize = 3;
const MOST_GROWTHS: usize = 60;
const STATEMENT_WORK: usize = 40;

impl State {
    fn leq(&self, other: &Self) -> bool {
        work::charge(2 * self.values.len());
        self.values.iter().zip(&other.values).all(|(own, theirs)| own.leq(theirs)) && self.memory.leq(&other.memory)
    }

    /// The integer of a variable is taken to have 32 bits. A wider one grows once more.
    fn merge(&self, other: &Self, grow: super::cells::Grow) -> Self {
        work::charge(8 * self.values.len());
        let values =
            self.values.iter().zip(&other.values).map(|(old, new)| old.merge(new, &|old, new| grow(old, new, 32)));
        Self { values: values.collect(), memory: self.memory.merge(&other.memory, grow) }
    }

    fn join(self, other: Self) -> Self {
        self.merge(&other, &|old, new, _| old.join(new))
    }

    fn widen(&self, next: &Self, constants: &[i128]) -> Self {
        self.merge(next, &|old, new, width| {
            let half = 1i128 << (width.min(64) - 1);
            let limits = [-half, 0, half - 1, 2 * half - 1];
            let joined = old.join(new);
            old.widen(joined, constants).meet(old.widen(joined, &limits)).join(joined)
        })
    }
}

struct Frame<'r, 'a> {
    routine: &'r Routine<'a>,
    waiting: IndexVec<Block, Vec<State>>,
    returned: Vec<State>,
    /// The least and the greatest block that a state was sent to in this round of the innermost loop.
    reach: (Block, Block),
}

const NOWHERE: (Block, Block) = (Block(u32::MAX), Block(0));

impl<'a> Executor<'a> {
    pub(super) fn run(&mut self, routine: &Routine<'a>, state: State) -> Result<Vec<State>, Halt> {
        let waiting = IndexVec::filled(Vec::new(), routine.flow.len());
        let mut frame = Frame { routine, waiting, returned: Vec::new(), reach: NOWHERE };
        frame.waiting[Block(0)].push(state);
        self.sweep(&mut frame, Block(0), Block(routine.flow.len() as u32 - 1))?;
        Ok(self.reduce(frame.returned))
    }

    fn allowance(&self) -> Allowance {
        ALLOWANCES[(3 * self.spent() / self.scope.budget).min(2) as usize]
    }

    /// Drops the states that others cover, and joins neighbours until few enough are left.
    fn reduce(&self, states: Vec<State>) -> Vec<State> {
        if states.len() < 2 {
            return states;
        }
        let mut kept: Vec<State> = Vec::new();
        for state in states {
            if !kept.iter().any(|other| state.leq(other)) {
                kept.retain(|other| !other.leq(&state));
                kept.push(state);
            }
        }
        while kept.len() > self.allowance().paths {
            let mut rest = kept.into_iter();
            kept = std::iter::from_fn(|| rest.next().into_iter().chain(rest.next()).reduce(State::join)).collect();
        }
        kept
    }

    /// Runs each block from `first` to `last` once, and the loops among them to their ends.
    fn sweep(&mut self, frame: &mut Frame<'_, 'a>, first: Block, last: Block) -> Result<(), Halt> {
        let mut block = first;
        while block <= last {
            let end = frame.routine.flow.loop_end[block].filter(|_| block != first);
            work::charge(end.map_or(1, |end| (end.0 - block.0) as usize / 4));
            match end {
                Some(end) if (block.0..=end.0).all(|inside| frame.waiting[Block(inside)].is_empty()) => {}
                Some(end) => {
                    self.depth += 1;
                    self.repeat(frame, block, end)?;
                    self.depth -= 1;
                }
                None => {
                    for state in self.reduce(std::mem::take(&mut frame.waiting[block])) {
                        self.run_block(frame, block, state)?;
                    }
                }
            }
            block = Block(end.unwrap_or(block).0 + 1);
        }
        Ok(())
    }

    fn repeat(&mut self, frame: &mut Frame<'_, 'a>, head: Block, end: Block) -> Result<(), Halt> {
        if self.depth > crate::tuning::LOOPS_EXECUTED {
            return Err(Halt::Exhausted);
        }
        let (mut seen, mut invariant): (Vec<State>, Option<State>) = (Vec::new(), None);
        let (mut open_rounds, mut growths) = (0, 0);
        for round in 0.. {
            let mut states = self.reduce(std::mem::take(&mut frame.waiting[head]));
            let count = states.len();
            states.retain(|state| !invariant.iter().chain(seen.iter().rev()).any(|earlier| state.leq(earlier)));
            self.races.stalls += count - states.len();
            if round > 0 && states.is_empty() {
                break;
            }
            let Allowance { rounds, open_rounds: most_open, .. } = self.allowance();
            if invariant.is_some() || round >= rounds || open_rounds * self.depth * self.depth >= most_open {
                let joined = seen.drain(..).chain(states).reduce(State::join);
                let constants = if growths < GUIDED_WIDENINGS { &frame.routine.constants[..] } else { &[] };
                invariant = invariant.zip(joined.as_ref()).map(|(old, next)| old.widen(next, constants)).or(joined);
                (states, growths) = (invariant.iter().cloned().collect(), growths + 1);
            } else {
                seen.drain(..seen.len().saturating_sub(REMEMBERED));
                seen.extend_from_slice(&states);
            }
            if growths > MOST_GROWTHS {
                return Err(Halt::Exhausted);
            }
            frame.waiting[head] = states;
            let outer = std::mem::replace(&mut frame.reach, NOWHERE);
            self.sweep(frame, head, end)?;
            open_rounds += usize::from(frame.reach.0 < head || frame.reach.1 > end);
            frame.reach = (outer.0.min(frame.reach.0), outer.1.max(frame.reach.1));
        }
        Ok(())
    }

    fn run_block(&mut self, frame: &mut Frame<'_, 'a>, block: Block, state: State) -> Result<(), Halt> {
        let (routine, code) = (frame.routine, &frame.routine.blocks[block]);
        checkpoint();
        work::charge(STATEMENT_WORK * (1 + code.statements.len()) + 8 * code.live.len());
        if self.spent() > self.scope.budget {
            return Err(Halt::Exhausted);
        }
        let outer = self.races.operands.len();
        let mut step = Step { executor: self, routine, trace: Trace::new(state.memory), variables: Default::default() };
        for (&variable, datum) in code.live.iter().zip(state.values) {
            let node = step.typed(datum, routine.types[variable]);
            step.variables.insert(variable, node);
        }
        let is_alive = code.statements.iter().all(|(kind, origin)| {
            let executor = &mut *step.executor;
            let depth = executor.stack.len();
            let groups = routine.tables.races[origin.race as usize].iter();
            executor.origin = *origin;
            executor.races.operands.truncate(outer);
            executor.races.operands.extend(groups.map(|&(group, number)| Operand {
                group: (routine.number, group),
                number,
                depth,
            }));
            step.statement(kind).is_some()
        });
        if is_alive {
            step.leave(frame, block)?;
        }
        self.races.operands.truncate(outer);
        if self.open_goals == 0 { Err(Halt::Fruitless) } else { Ok(()) }
    }
}

impl<'a> Step<'_, 'a> {
    fn leave(&mut self, frame: &mut Frame<'_, 'a>, block: Block) -> Result<(), Halt> {
        let code = &self.routine.blocks[block];
        match (&code.terminator, code.statements.last()) {
            (&Terminator::Jump(next), Some(&(StatementKind::Call { result, callee, ref arguments }, _))) => {
                for mut returned in self.call(result, callee, arguments)? {
                    if let Some(result) = result {
                        let node = self.typed(returned.values.remove(0), self.routine.types[result]);
                        self.variables.insert(result, node);
                    }
                    self.trace.memory = returned.memory;
                    self.send(frame, next, &self.trace);
                }
            }
            (&Terminator::Jump(next), _) => self.send(frame, next, &self.trace),
            (Terminator::Choose(targets), _) => targets.iter().for_each(|&next| self.send(frame, next, &self.trace)),
            (&Terminator::Branch { condition, then, otherwise, .. }, _) => {
                let node = self.read(condition);
                self.send_if(frame, then, |trace| trace.assume_truth(node, true));
                self.send_if(frame, otherwise, |trace| trace.assume_truth(node, false));
            }
            (&Terminator::Switch { value, ref cases, default, .. }, _) => {
                let node = self.read(value);
                let values = self.trace.int(node);
                work::charge(8 * cases.len());
                for &(low, high, next) in
                    cases.iter().filter(|case| !values.within(Interval::new(case.0, case.1)).is_bottom())
                {
                    self.send_if(frame, next, |trace| trace.narrow(node, Scalar::range(low, high)));
                }
                let mut ranges: Vec<(i128, i128)> = cases.iter().map(|case| (case.0, case.1)).collect();
                ranges.sort_unstable();
                self.send_if(frame, default, |trace| trace.narrow(node, excluding(values, &ranges)));
            }
            (&Terminator::Return(value), _) => self.finish(frame, value),
            (&Terminator::Fail(claim), _) => {
                let claim = &self.routine.body.claims[claim];
                self.executor.note_at((claim.kind, claim.span), false);
            }
            (Terminator::Unreachable, _) => self.executor.races.stalls += usize::from(!code.foreign),
        }
        Ok(())
    }

    fn finish(&mut self, frame: &mut Frame<'_, 'a>, value: Option<boundwise_ir::Operand>) {
        let ty: Option<Type> = self.executor.scope.functions[self.routine.number].0.prototype.result;
        let node = ty.map(|ty| match value {
            Some(value) => self.read_as(value, ty),
            None => self.typed(Datum::Unknown, ty),
        });
        let result = node.map_or(Datum::Unknown, |node| self.trace.get(node).clone());
        let mut memory = self.trace.memory.clone();
        self.routine.locals.iter().for_each(|&id| memory.put(id, None));
        frame.reach.1 = Block(u32::MAX);
        self.executor.add(&mut frame.returned, State { values: vec![result], memory });
    }

    fn send_if(&self, frame: &mut Frame<'_, 'a>, target: BlockId, assume: impl FnOnce(&mut Trace) -> Alive) {
        work::charge(2 * self.trace.len());
        let mut trace = self.trace.clone();
        if assume(&mut trace).is_some() {
            self.send(frame, target, &trace);
        }
    }

    fn send(&self, frame: &mut Frame<'_, 'a>, target: BlockId, trace: &Trace) {
        let target = self.routine.block_of[target];
        let value = |variable| self.variables.get(variable).map_or(Datum::Unknown, |&node| trace.get(node).clone());
        let values = self.routine.blocks[target].live.iter().map(value).collect();
        frame.reach = (frame.reach.0.min(target), frame.reach.1.max(target));
        self.executor.add(&mut frame.waiting[target], State { values, memory: trace.memory.clone() });
    }
}

impl Executor<'_> {
    fn add(&self, states: &mut Vec<State>, state: State) {
        states.push(state);
        if states.len() > 3 * ALLOWANCES[0].paths {
            *states = self.reduce(std::mem::take(states));
        }
    }
}
