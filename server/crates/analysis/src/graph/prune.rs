//! Drops the values that no test, check or probe depends on.

use boundwise_ir::IndexVec;

use super::{Condition, Graph, Instruction, Probe, Shown, Subject, Value};

pub fn prune(graph: &mut Graph) {
    let mut work = graph.parameters.clone();
    let sides = |condition: &Condition| [condition.left, condition.right];
    for instruction in graph.blocks.iter().flat_map(|code| &code.instructions) {
        match instruction {
            Instruction::Assume(condition, _) => work.extend(sides(condition)),
            Instruction::Exclude(value, _) => work.push(*value),
            Instruction::Check(id) => {
                work.extend(graph.checks[*id].conditions.iter().flat_map(sides));
                match graph.checks[*id].subject {
                    Subject::Bytes { start, end, room, .. } => work.extend([start, end, room]),
                    Subject::Index { index, length, .. } => work.extend([index, length]),
                    Subject::Divisor(value)
                    | Subject::Count(value, _)
                    | Subject::Fits(value, _)
                    | Subject::Pointer(value) => work.push(value),
                    Subject::UnknownExtent => {}
                }
            }
            Instruction::Probe(id) => probed(&graph.probes[*id].0, &mut work),
            Instruction::Define(_) | Instruction::Again(_) | Instruction::Know(..) => {}
        }
    }
    let mut used: IndexVec<Value, bool> = IndexVec::filled(false, graph.values.len());
    while let Some(value) = work.pop() {
        if !std::mem::replace(&mut used[value], true) {
            work.extend(graph.op(value).operands());
        }
    }
    for code in graph.blocks.iter_mut() {
        code.phis.retain(|&phi| used[phi]);
        code.instructions.retain(|instruction| match *instruction {
            Instruction::Define(value) | Instruction::Again(value) | Instruction::Know(value, _) => used[value],
            _ => true,
        });
    }
}

fn probed(probe: &Probe, values: &mut Vec<Value>) {
    let mut shown = |shown: &Shown| {
        values.push(shown.value);
        values.extend(
            shown.pointer.iter().flat_map(|pointer| [pointer.root, pointer.offset].into_iter().chain(pointer.room)),
        );
    };
    match probe {
        Probe::Observe(_, value, _) => shown(value),
        Probe::Snapshot(_, named) => named.iter().for_each(|(_, value)| shown(value)),
        Probe::Expression(value, ..) => values.push(*value),
        Probe::Return(value) | Probe::Store(_, value) => values.extend(value),
        Probe::Arguments(_, passed) => {
            for passed in passed {
                values.push(passed.value);
                values.extend(passed.extent.into_iter().flat_map(|(before, room)| [before, room]));
            }
        }
        Probe::Outputs(outputs) => values.extend(outputs),
        Probe::Pass(_) | Probe::Fail(_) | Probe::Mark(_) | Probe::Call => {}
    }
}
