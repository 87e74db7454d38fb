//! Evidence that a pointer may be null or a divisor zero.

use boundwise_ir::{Callee, Comparison, Mark, Span, StatementKind};

use super::guards::{Guard, probes};
use super::{Inquiry, Tracer, note};
use crate::Note;
use crate::flow::Block;
use crate::function::Solved;
use crate::graph::{Graph, Op, Probe, Subject, Value};

/// A function with one of these in its name often does not return, though it is not declared so.
const GIVING_UP: [&str; 11] =
    ["err", "fatal", "panic", "die", "abort", "exit", "throw", "raise", "fail", "halt", "assert"];

const BLOCKS_IN_AN_ASSERT: usize = 24;

/// The arms of the function's own tests in which a value is zero, in order of that value. An assert is no such test:
/// `assert(!p || p->n)` does not say that `p` is ever null.
pub struct ZeroTests(Vec<Guard>);

impl ZeroTests {
    pub fn new(solved: &Solved) -> Self {
        let tracer = Tracer::new(solved);
        let guards = solved.graph.flow.blocks().flat_map(|block| tracer.guards_in(block));
        let mut tests: Vec<Guard> = guards
            .filter(|guard| {
                guard.condition.op == Comparison::Equal && solved.graph.constant(guard.condition.right) == Some(0)
            })
            .filter(|&guard| guard.span.is_some() && !is_in_assert(&solved.graph, guard))
            .collect();
        tests.sort_by_key(|guard| guard.condition.left);
        Self(tests)
    }

    fn of(&self, value: Value) -> impl Iterator<Item = &Guard> {
        let first = self.0.partition_point(|guard| guard.condition.left < value);
        self.0[first..].iter().take_while(move |guard| guard.condition.left == value)
    }
}

/// The arm of an `if`, `switch` or loop that starts in the block.
fn arm(graph: &Graph, block: Block) -> Option<Span> {
    probes(graph, block).find_map(|(probe, span)| matches!(probe, Probe::Mark(Mark::Arm)).then_some(span))
}

/// The test chooses no statement, and leads to a failed assert. This also covers `condition ? 0 : assert(0)`.
fn is_in_assert(graph: &Graph, guard: Guard) -> bool {
    let branch = graph.flow.dominator[guard.at.block];
    let mut seen = graph.flow.successors[branch].to_vec();
    if seen.iter().any(|&block| arm(graph, block).is_some()) {
        return false;
    }
    let arms = seen.clone();
    for next in 0..BLOCKS_IN_AN_ASSERT {
        let Some(&block) = seen.get(next) else { break };
        if probes(graph, block).any(|(probe, _)| matches!(probe, Probe::Fail(_))) {
            return true;
        }
        let successors = &graph.flow.successors[block];
        let is_inside = successors.len() == 1 || arms.iter().any(|&first| graph.flow.dominates(first, block));
        if is_inside && arm(graph, block).is_none() {
            seen.extend(successors.iter().filter(|&&successor| successor > block));
        }
    }
    false
}

impl Inquiry<'_> {
    pub(super) fn may_be_zero(&self, value: Value) -> Option<Vec<Note>> {
        let found =
            self.on_one_path(value).or_else(|| self.tested_on_one_path(value)).or_else(|| self.tested_later(value));
        found.or_else(|| self.unchecked_allocation(value)).map(|note| vec![note])
    }

    fn zero(&self) -> &'static str {
        if matches!(self.check.subject, Subject::Pointer(_)) { "null" } else { "0" }
    }

    /// It is zero on a path that leads here with no further test.
    fn on_one_path(&self, value: Value) -> Option<Note> {
        let Tracer { graph, ranges, .. } = self.tracer;
        self.tracer.open_merges(value, self.at).find_map(|merge| {
            graph.flow.predecessors[merge].iter().enumerate().find_map(|(slot, &from)| {
                let input = self.tracer.input_of(value, merge, slot);
                (ranges.leaving(graph, from)?.int(input).as_constant() == Some(0)).then_some(())?;
                let guard = self.tracer.guard_of_path(from, merge)?;
                (!self.tracer.can_skip(merge, self.at.block)).then_some(())?;
                match guard.span {
                    Some(_) if is_in_assert(graph, guard) || self.gives_up(guard.at.block) => None,
                    Some(span) => Some(note(span, format!("on one way out of this test it is {}", self.zero()))),
                    None => self.returned(value, input, guard),
                }
            })
        })
    }

    /// An inlined callee returns a literal null, and not merely for a null argument.
    fn returned(&self, value: Value, input: Value, guard: Guard) -> Option<Note> {
        let graph = self.tracer.graph;
        let passes_on = guard.is_equality()
            && graph.constant(guard.condition.right) == Some(0)
            && !matches!(graph.op(guard.condition.left), Op::Allocation(_));
        (matches!(self.check.subject, Subject::Pointer(_)) && graph.constant(input).is_some() && !passes_on)
            .then_some(())?;
        let merge = graph.values[value].block;
        let span = probes(graph, merge).find_map(|(probe, span)| {
            matches!(probe, Probe::Observe(_, shown, _) if shown.value == value).then_some(span)
        });
        Some(note(span.unwrap_or(self.check.span), "this comes from a call that returns null on one path".into()))
    }

    /// The arm that starts with this block calls a function that may never return.
    fn gives_up(&self, block: Block) -> bool {
        let body = self.solved.body;
        let Some(arm) = arm(self.tracer.graph, block) else { return false };
        let statements = body.blocks.iter().flat_map(|block| &block.statements);
        statements.filter(|statement| arm.contains(statement.span)).any(|statement| {
            let StatementKind::Call { callee: Callee::Direct(id), .. } = statement.kind else { return false };
            let name = &body.prototypes[id].name;
            let lower = name.split('@').next().unwrap_or_default().to_lowercase();
            !crate::expand::is_library_name(name) && GIVING_UP.iter().any(|word| lower.contains(word))
        })
    }

    /// A test turns a zero away only together with another condition: `if (!a && !b) return;`.
    fn tested_on_one_path(&self, value: Value) -> Option<Note> {
        let flow = &self.tracer.graph.flow;
        self.zero_tests.of(value).find_map(|test| {
            let (arm, branch) = (test.at.block, flow.dominator[test.at.block]);
            (!flow.dominates(branch, self.at.block)).then_some(())?;
            let first = self.tracer.guards_in(branch).next()?;
            let is_second = self.zero_tests.of(first.condition.left).any(|test| test.at == first.at);
            (is_second && flow.successors[flow.dominator[branch]].len() == 2).then_some(())?;
            let merge = self
                .tracer
                .open_merges(value, self.at)
                .find(|&merge| flow.dominator[merge] == flow.dominator[branch])?;
            let leaves = !flow.predecessors[merge].iter().any(|&from| flow.dominates(arm, from));
            (leaves && !self.tracer.can_skip(merge, self.at.block)).then_some(())?;
            Some(note(test.span?, format!("this test for {} is made on some paths only", self.zero())))
        })
    }

    /// The function tests it only after it has used it.
    fn tested_later(&self, value: Value) -> Option<Note> {
        let flow = &self.tracer.graph.flow;
        let is_later = |test: &&Guard| test.at > self.at && flow.dominates(self.at.block, test.at.block);
        let test = self.zero_tests.of(value).next().filter(is_later)?;
        Some(note(test.span?, format!("this later test expects that it may be {}", self.zero())))
    }

    /// Whether to test what `malloc` returns is the author's choice, so only a function that tests others is held to it.
    fn unchecked_allocation(&self, value: Value) -> Option<Note> {
        let graph = self.tracer.graph;
        let is_allocation = |value: Value| matches!(graph.op(value), Op::Allocation(_));
        (is_allocation(value) && self.zero_tests.of(value).next().is_none()).then_some(())?;
        self.zero_tests.0.iter().find(|test| is_allocation(test.condition.left))?;
        Some(note(graph.values[value].origin.span, "this allocation is not tested for null, as others are".into()))
    }
}
