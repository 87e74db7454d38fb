//! A readable listing of a body.

use std::fmt::{self, Display, Formatter};

use crate::{Body, Callee, Constant, Operand, Rvalue, StatementKind, Terminator, Test};

impl Display for Body {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "parameters {:?}", self.parameters)?;
        for (id, block) in self.blocks.entries() {
            writeln!(out, "{id:?}:")?;
            for statement in &block.statements {
                writeln!(out, "  {}", self.statement_text(&statement.kind))?;
            }
            writeln!(out, "  {}", self.terminator_text(&block.terminator))?;
        }
        Ok(())
    }
}

impl Body {
    fn operand_text(&self, operand: &Operand) -> String {
        match *operand {
            Operand::Variable(id) => match self.variables[id].name {
                Some(name) => format!("{}.{}", self.names[name].text, id.0),
                None => format!("{id:?}"),
            },
            Operand::Constant(Constant::Int(value, _)) => value.to_string(),
            Operand::Constant(Constant::Float(bits, _)) => format!("{:?}", f64::from_bits(bits)),
            Operand::Local(id) => format!("&{id:?}"),
            Operand::Global(id) => format!("&{}", self.globals[id].data.symbol),
            Operand::Function(id) => format!("&{}", self.prototypes[id].name),
        }
    }

    fn statement_text(&self, kind: &StatementKind) -> String {
        let mut operands = Vec::new();
        kind.clone().for_each_operand(|operand| operands.push(self.operand_text(operand)));
        let action = match kind {
            StatementKind::Assign(_, rvalue) => rvalue_text(rvalue),
            StatementKind::Store { access, .. } => format!("store{}", access.bit_width),
            StatementKind::Copy { .. } => "copy".into(),
            StatementKind::Fill { .. } => "fill".into(),
            StatementKind::Declare(local) => format!("declare {local:?}"),
            StatementKind::Call { callee: Callee::Direct(id), .. } => format!("call {}", self.prototypes[*id].name),
            StatementKind::Call { .. } => "call".into(),
            StatementKind::Check(Test::NotNull(_)) => "check not null".into(),
            StatementKind::Check(Test::Index { .. }) => "check index".into(),
            StatementKind::Check(Test::Within { .. }) => "check within".into(),
            StatementKind::AssumeValid { .. } => "assume valid".into(),
            StatementKind::Pass(claim) => format!("pass {claim:?}"),
            StatementKind::Observe { name, role, .. } => format!("observe {role:?} `{}`", self.names[*name].text),
            StatementKind::Mark(mark) => format!("{mark:?}"),
        };
        let target = kind.target().map(|id| format!("{} = ", self.operand_text(&Operand::Variable(id))));
        format!("{}{action} {}", target.unwrap_or_default(), operands.join(", ")).trim_end().into()
    }

    fn terminator_text(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Branch { condition, then, otherwise, .. } => {
                format!("if {} then {then:?} else {otherwise:?}", self.operand_text(condition))
            }
            Terminator::Switch { value, cases, default, .. } => {
                format!("switch {} {cases:?} else {default:?}", self.operand_text(value))
            }
            Terminator::Return(Some(value)) => format!("return {}", self.operand_text(value)),
            other => format!("{other:?}"),
        }
    }
}

fn rvalue_text(rvalue: &Rvalue) -> String {
    match rvalue {
        Rvalue::Use(_) => "use".into(),
        Rvalue::Unknown => "unknown".into(),
        Rvalue::Load { access, .. } => format!("load{}", access.bit_width),
        Rvalue::Binary { op, checked, .. } => format!("{op:?}{}", if *checked { " checked" } else { "" }),
        Rvalue::Compare { op, .. } => format!("{op:?}"),
        Rvalue::Convert { .. } => "convert".into(),
        Rvalue::Offset { scale, .. } => format!("offset×{scale}"),
        Rvalue::Difference { scale, .. } => format!("difference÷{scale}"),
        Rvalue::Allocate { storage, .. } => format!("allocate {storage:?}"),
        Rvalue::Valid { .. } => "valid".into(),
        Rvalue::Count { bits, .. } => format!("{bits:?}"),
    }
}
