//! A listing of the graph with the range of each value.

use std::fmt::Write;

use super::{Condition, Graph, Instruction, Op, Probe, Value};
use crate::ranges::Ranges;
use crate::report::spell;

impl Graph {
    pub fn listing(&self, ranges: &Ranges) -> String {
        let mut out = String::new();
        for (block, code) in self.blocks.entries() {
            let state = if ranges.is_reached(block) { "" } else { ", never reached" };
            let end = self.flow.loop_end[block].map(|end| format!(", loop to {end:?}")).unwrap_or_default();
            let _ = writeln!(out, "{block:?} from {:?}{end}{state}", self.flow.predecessors[block]);
            for &phi in &code.phis {
                let _ = writeln!(out, "  {}", self.definition_text(phi, ranges));
            }
            for instruction in &code.instructions {
                let _ = writeln!(out, "  {}", self.instruction_text(instruction, ranges));
            }
        }
        out
    }

    fn value_text(&self, value: Value) -> String {
        self.constant(value).map_or_else(|| format!("{value:?}"), |constant| constant.to_string())
    }

    fn condition_text(&self, condition: &Condition) -> String {
        format!("{} {:?} {}", self.value_text(condition.left), condition.op, self.value_text(condition.right))
    }

    fn definition_text(&self, value: Value, ranges: &Ranges) -> String {
        let action = match self.op(value) {
            Op::Unknown(cause, _) => format!("{cause:?}"),
            Op::Binary(op, ..) | Op::FloatBinary(op, ..) => format!("{op:?}"),
            Op::Compare(op, ..) | Op::FloatCompare(op, ..) => format!("{op:?}"),
            other => format!("{other:?}").split('(').next().unwrap_or_default().into(),
        };
        let operands: Vec<String> =
            self.op(value).operands().into_iter().map(|operand| self.value_text(operand)).collect();
        format!("{value:?} = {action}({})  {}", operands.join(", "), spell::membership(ranges.defined(value)))
    }

    fn instruction_text(&self, instruction: &Instruction, ranges: &Ranges) -> String {
        match instruction {
            Instruction::Define(value) => self.definition_text(*value, ranges),
            Instruction::Assume(condition, _) => format!("assume {}", self.condition_text(condition)),
            Instruction::Check(id) => {
                let conditions: Vec<String> =
                    self.checks[*id].conditions.iter().map(|one| self.condition_text(one)).collect();
                format!("check {}: {}", self.checks[*id].kind.name(), conditions.join(", "))
            }
            Instruction::Probe(id) => match &self.probes[*id].0 {
                Probe::Pass(claim) => format!("pass {claim:?}"),
                Probe::Fail(claim) => format!("fail {claim:?}"),
                Probe::Mark(mark) => format!("{mark:?}"),
                Probe::Observe(name, shown, _) => format!("{name:?} is {}", self.value_text(shown.value)),
                Probe::Return(value) => {
                    format!("return {}", value.map(|value| self.value_text(value)).unwrap_or_default())
                }
                _ => format!("{id:?}"),
            },
            other => format!("{other:?}"),
        }
    }
}
