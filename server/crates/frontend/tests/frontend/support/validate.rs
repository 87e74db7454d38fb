//! Holds a body against what the IR's documentation promises.

use boundwise_ir::*;

fn is_integer(ty: Type) -> bool {
    matches!(ty, Type::Int(_) | Type::Math)
}

pub fn validate(module: &Module) {
    for function in &module.functions {
        let Ok(body) = &function.body else { continue };
        let require =
            |holds: bool, what: &dyn std::fmt::Debug| assert!(holds, "{}: {what:?}\n{body}", function.prototype.name);
        let mut ends = vec![(0, 0); body.claims.len()];
        for block in body.blocks.iter() {
            for (position, statement) in block.statements.iter().enumerate() {
                require(statement.span.start < statement.span.end && is_well_typed(body, &statement.kind), statement);
                require(position == 0 || !matches!(statement.kind, StatementKind::Mark(Mark::LoopHead(_))), statement);
                statement.kind.clone().for_each_operand(|operand| require(is_in_range(*operand), statement));
                if let StatementKind::Pass(claim) = statement.kind {
                    ends[claim.index()].0 += 1;
                }
            }
            let ty = block.terminator.operand().map(|operand| body.type_of(operand));
            let is_sound = match &block.terminator {
                Terminator::Branch { .. } => ty.is_some_and(|ty| is_integer(ty) || ty == Type::Pointer),
                Terminator::Switch { cases, .. } => {
                    ty.is_some_and(is_integer) && cases.windows(2).all(|pair| pair[0].1 < pair[1].0)
                }
                Terminator::Return(_) => ty == function.prototype.result,
                Terminator::Fail(claim) => {
                    ends[claim.index()].1 += 1;
                    true
                }
                _ => true,
            };
            let targets = block.terminator.successors();
            require(
                is_sound && targets.iter().all(|target| (1..body.blocks.len()).contains(&target.index())),
                &block.terminator,
            );
        }
        require(ends.iter().all(|&counts| counts == (1, 1)), &ends);
        require(
            body.unordered.iter().all(|group| group.operands.windows(2).all(|pair| pair[0].end <= pair[1].start)),
            &body.unordered,
        );
    }
}

fn is_in_range(operand: Operand) -> bool {
    let Operand::Constant(Constant::Int(value, Type::Int(ty))) = operand else { return true };
    (ty.min()..=ty.max()).contains(&value)
}

fn is_well_typed(body: &Body, statement: &StatementKind) -> bool {
    let ty = |operand| body.type_of(operand);
    let is_pointer = |operand| ty(operand) == Type::Pointer;
    match *statement {
        StatementKind::Assign(variable, ref value) => {
            let result = body.variables[variable].ty;
            match *value {
                Rvalue::Use(value) => ty(value) == result,
                Rvalue::Unknown | Rvalue::Convert { .. } => true,
                Rvalue::Load { address, access } => is_pointer(address) && access.ty == result,
                Rvalue::Binary { op: BinaryOp::ShiftLeft | BinaryOp::ShiftRight, left, right, .. } => {
                    ty(left) == result && is_integer(ty(right))
                }
                Rvalue::Binary { left, right, .. } => {
                    ty(left) == result && ty(right) == result && result != Type::Pointer
                }
                Rvalue::Compare { left, right, .. } => ty(left) == ty(right) && is_integer(result),
                Rvalue::Offset { pointer, index, .. } => {
                    is_pointer(pointer) && is_integer(ty(index)) && result == Type::Pointer
                }
                Rvalue::Difference { left, right, scale } => {
                    is_pointer(left) && is_pointer(right) && scale > 0 && is_integer(result)
                }
                Rvalue::Allocate { bytes, .. } => is_integer(ty(bytes)) && result == Type::Pointer,
                Rvalue::Valid { pointer, bytes } => is_pointer(pointer) && is_integer(ty(bytes)),
                Rvalue::Count { value, ty: counted, .. } => ty(value) == Type::Int(counted),
            }
        }
        StatementKind::Store { address, value, access } => is_pointer(address) && ty(value) == access.ty,
        StatementKind::Copy { to, from, bytes } => is_pointer(to) && is_pointer(from) && is_integer(ty(bytes)),
        StatementKind::Fill { to, bytes, .. } => is_pointer(to) && is_integer(ty(bytes)),
        StatementKind::Call { result: Some(result), callee: Callee::Direct(callee), .. } => {
            body.prototypes[callee].result == Some(body.variables[result].ty)
        }
        StatementKind::Check(Test::NotNull(pointer)) => is_pointer(pointer),
        StatementKind::Check(Test::Index { index, length, .. }) => is_integer(ty(index)) && is_integer(ty(length)),
        StatementKind::Check(Test::Within { address: pointer, bytes, .. })
        | StatementKind::AssumeValid { pointer, bytes } => is_pointer(pointer) && is_integer(ty(bytes)),
        _ => true,
    }
}
