//! Uniform access to what statements read and write.

use crate::{Body, Callee, Constant, Operand, Rvalue, StatementKind, Terminator, Test, Type, VariableId};

impl StatementKind {
    /// The variable that it assigns.
    pub fn target(&self) -> Option<VariableId> {
        match *self {
            Self::Assign(variable, _) => Some(variable),
            Self::Call { result, .. } => result,
            _ => None,
        }
    }

    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Assign(_, rvalue) => rvalue.for_each_operand(visit),
            Self::Store { address: first, value: second, .. }
            | Self::AssumeValid { pointer: first, bytes: second }
            | Self::Check(Test::Index { index: first, length: second, .. })
            | Self::Check(Test::Within { address: first, bytes: second, .. })
            | Self::Fill { to: first, byte: None, bytes: second } => [first, second].into_iter().for_each(visit),
            Self::Copy { to, from: source, bytes } | Self::Fill { to, byte: Some(source), bytes } => {
                [to, source, bytes].into_iter().for_each(visit);
            }
            Self::Call { callee, arguments, .. } => {
                if let Callee::Indirect(pointer) = callee {
                    visit(pointer);
                }
                arguments.iter_mut().for_each(visit);
            }
            Self::Check(Test::NotNull(value)) | Self::Observe { value, .. } => visit(value),
            Self::Declare(_) | Self::Pass(_) | Self::Mark(_) => {}
        }
    }
}

impl Rvalue {
    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Unknown => {}
            Self::Use(value)
            | Self::Load { address: value, .. }
            | Self::Convert { value, .. }
            | Self::Allocate { bytes: value, .. }
            | Self::Count { value, .. } => visit(value),
            Self::Binary { left, right, .. }
            | Self::Compare { left, right, .. }
            | Self::Difference { left, right, .. }
            | Self::Offset { pointer: left, index: right, .. }
            | Self::Valid { pointer: left, bytes: right } => [left, right].into_iter().for_each(visit),
        }
    }
}

impl Terminator {
    pub fn operand(&self) -> Option<Operand> {
        match *self {
            Self::Branch { condition: value, .. } | Self::Switch { value, .. } => Some(value),
            Self::Return(value) => value,
            _ => None,
        }
    }
}

impl Constant {
    pub fn ty(self) -> Type {
        match self {
            Self::Int(_, ty) => ty,
            Self::Float(_, ty) => Type::Float(ty),
        }
    }
}

impl Body {
    pub fn parameter_types(&self) -> impl Iterator<Item = Type> + '_ {
        self.parameters.iter().map(|&id| self.variables[id].ty)
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Variable(variable) => self.variables[variable].ty,
            Operand::Constant(constant) => constant.ty(),
            Operand::Local(_) | Operand::Global(_) | Operand::Function(_) => Type::Pointer,
        }
    }
}
