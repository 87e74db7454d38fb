//! The out-parameters and globals whose values a summary speaks of.

use boundwise_ir::{Body, Operand, Rvalue, StatementKind, Type};

use super::builder::Builder;
use crate::context::Output;
use crate::tuning;

/// The integers that the body stores to directly, by a global's name or through a parameter that it never changes.
pub fn outputs(body: &Body) -> Vec<Output> {
    let kinds = || body.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.kind);
    let assigned: Vec<_> =
        kinds().filter_map(StatementKind::target).filter(|target| body.parameters.contains(target)).collect();
    let mut outputs = Vec::new();
    for kind in kinds() {
        let StatementKind::Store { address, access, .. } = *kind else { continue };
        let output = match address {
            _ if access.volatile || !matches!(access.ty, Type::Int(_)) => None,
            Operand::Variable(variable) if !assigned.contains(&variable) => {
                body.parameters.iter().position(|&one| one == variable).map(|index| Output::Through(index, access))
            }
            Operand::Global(global) => Some(Output::Global(body.globals[global].data.symbol.clone(), access)),
            _ => None,
        };
        if let Some(output) = output.filter(|output| !outputs.contains(output) && outputs.len() < tuning::OUTPUTS) {
            outputs.push(output);
        }
    }
    outputs
}

impl Builder {
    /// `None` if the function at hand has no way to name the output.
    pub fn read_output(&mut self, output: &Output, arguments: &[Operand]) -> Option<Operand> {
        let (address, access) = match *output {
            Output::Through(index, access) => {
                (*arguments.get(index).filter(|&&argument| self.type_of(argument) == Type::Pointer)?, access)
            }
            Output::Global(ref symbol, access) => (Operand::Global(*self.out.tables.global_ids.get(symbol)?), access),
        };
        Some(self.compute(access.ty, Rvalue::Load { address, access }))
    }
}
