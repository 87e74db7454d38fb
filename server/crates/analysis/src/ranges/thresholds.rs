//! Where widening stops: the constants that a value, or one a step away from it, is compared with or set to.

use boundwise_ir::{BinaryOp, Index};
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Instruction, Op, Value};
use crate::partition::Partition;

pub struct Thresholds {
    families: Partition,
    constants: FxHashMap<usize, Vec<i128>>,
}

impl Thresholds {
    pub fn new(graph: &Graph) -> Self {
        let mut families = Partition::new(graph.values.len());
        let mut found: Vec<(Value, i128)> = Vec::new();
        let mut relate = |value: Value, other: Value, found: &mut Vec<(Value, i128)>| match graph.constant(other) {
            Some(constant) => found.push((value, constant)),
            None => families.merge(value.index(), other.index()),
        };
        for code in graph.blocks.iter() {
            for &phi in &code.phis {
                graph.op(phi).operands().into_iter().for_each(|input| relate(phi, input, &mut found));
            }
            for instruction in &code.instructions {
                match *instruction {
                    Instruction::Define(value) => match *graph.op(value) {
                        Op::Wrap(input, _) | Op::Binary(BinaryOp::Add | BinaryOp::Subtract, input, _) => {
                            relate(value, input, &mut found)
                        }
                        Op::Any(ref inputs) => inputs.iter().for_each(|&input| relate(value, input, &mut found)),
                        _ => {}
                    },
                    Instruction::Assume(condition, _) => {
                        for (value, other) in [(condition.left, condition.right), (condition.right, condition.left)] {
                            let near = graph
                                .constant(other)
                                .into_iter()
                                .flat_map(|bound| [bound.saturating_sub(1), bound, bound.saturating_add(1)]);
                            found.extend(near.map(|bound| (value, bound)));
                        }
                    }
                    _ => {}
                }
            }
        }
        let mut constants: FxHashMap<usize, Vec<i128>> = FxHashMap::default();
        for (value, constant) in found {
            constants.entry(families.find(value.index())).or_insert_with(|| vec![0]).push(constant);
        }
        for constants in constants.values_mut() {
            constants.sort_unstable();
            constants.dedup();
        }
        Self { families, constants }
    }

    pub fn of(&mut self, value: Value) -> &[i128] {
        self.constants.get(&self.families.find(value.index())).map_or(&[0], Vec::as_slice)
    }
}
