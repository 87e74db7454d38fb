//! A loop that fills an object for as long as its input lasts, and never looks at how far it has come.

use boundwise_ir::Role;

use super::guards::probes;
use super::{Inquiry, affine, note};
use crate::Note;
use crate::flow::Block;
use crate::graph::{Instruction, Op, Probe, Value};

const VALUES_LOOKED_AT: usize = 40;
const LARGEST_LOOP: u32 = 60;

impl Inquiry<'_> {
    pub(super) fn runs_away(&self, value: Value) -> Option<Vec<Note>> {
        let graph = self.tracer.graph;
        let form = affine(graph, self.cursor, value);
        let head = graph.values[form.base].block;
        let end = graph.flow.loop_end[head].filter(|end| self.at.block <= *end && end.0 - head.0 <= LARGEST_LOOP)?;
        let Op::Phi(inputs) = graph.op(form.base) else { return None };
        let counts_up = graph.flow.predecessors[head].iter().zip(inputs).all(|(&from, &input)| {
            let next = affine(graph, self.cursor, input);
            if from < head {
                graph.constant(input).is_some()
            } else {
                next.base == form.base && next.scale == 1 && next.shift > 0
            }
        });
        (form.scale > 0 && counts_up && self.is_write()).then_some(())?;

        let is_variant =
            |&phi: &Value| graph.op(phi).operands().into_iter().any(|input| self.depends_on(input, &[phi]));
        let variants: Vec<Value> = graph.blocks[head].phis.iter().copied().filter(is_variant).collect();
        let mut instructions = (head.0..=end.0).flat_map(|block| &graph.blocks[Block(block)].instructions);
        let is_bounded = instructions.any(|instruction| match *instruction {
            Instruction::Assume(condition, _) => {
                [condition.left, condition.right].into_iter().any(|side| self.depends_on(side, &variants))
            }
            _ => false,
        });
        // An earlier comparison may be of the input's length.
        let is_measured = self.tracer.own_guards(self.at).any(|guard| guard.at.block < head && !guard.is_equality());
        (!is_bounded && !is_measured).then_some(())?;
        let loops = self.solved.body.loops.iter().filter(|statement| statement.span.contains(self.check.span));
        let innermost = loops.max_by_key(|statement| statement.span.start)?;
        Some(vec![note(innermost.header, "nothing in this loop stops it at the end".into())])
    }

    /// A loop that reads may be stopped by what it finds.
    fn is_write(&self) -> bool {
        probes(self.tracer.graph, self.at.block).any(|(probe, span)| {
            matches!(probe, Probe::Observe(_, _, Role::Write | Role::WriteCopy | Role::WriteConstant))
                && span.contains(self.check.span)
        })
    }

    /// Says yes where it cannot tell.
    fn depends_on(&self, value: Value, sources: &[Value]) -> bool {
        let mut seen = vec![value];
        for next in 0..VALUES_LOOKED_AT {
            let Some(&value) = seen.get(next) else { return false };
            if sources.contains(&value) {
                return true;
            }
            for operand in self.tracer.graph.op(value).operands() {
                if !seen.contains(&operand) {
                    seen.push(operand);
                }
            }
        }
        true
    }
}
