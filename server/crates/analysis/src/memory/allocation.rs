//! Recognises a function that wraps an allocator.

use boundwise_ir::{BinaryOp, Storage, Type};

use super::pointers::{Object, Pointers};
use crate::context::Allocation;
use crate::ssa::{Act, Def, Leaf, Ssa, Term};

const DEEPEST_SIZE: usize = 6;

pub fn allocation(ssa: &Ssa, pointers: &Pointers) -> Option<Allocation> {
    let mut sizes = Vec::new();
    for (_, act, _) in ssa.acts() {
        let Act::Return(result) = *act else { continue };
        for (object, offsets) in
            pointers.targets_of(ssa, result.filter(|&result| ssa.terms[result].ty == Type::Pointer)?)
        {
            let Object::Allocated(root) = object else { return None };
            let Def::Allocate { bytes, storage: Storage::Heap } = ssa.terms[root].def else { return None };
            (offsets.as_constant() == Some(0) && !pointers.is_kept(object)).then_some(())?;
            sizes.push(product(ssa, bytes, DEEPEST_SIZE));
        }
    }
    sizes.dedup();
    match sizes.len() {
        0 => None,
        1 => Some(Allocation { size: sizes.remove(0) }),
        _ => Some(Allocation { size: None }),
    }
}

/// A number and arguments whose product is congruent to the term, modulo the size of the address space.
fn product(ssa: &Ssa, term: Term, depth: usize) -> Option<(i128, Vec<usize>)> {
    let (definition, depth) = (&ssa.terms[ssa.find(term)], depth.checked_sub(1)?);
    let is_wide = |ty: Type| ty == Type::Math || matches!(ty, Type::Int(ty) if ty.bits >= ssa.pointer_bits);
    match definition.def {
        Def::Leaf(Leaf::Parameter(index)) if matches!(definition.ty, Type::Int(_)) => Some((1, vec![index])),
        Def::Convert { value, .. } if is_wide(definition.ty) => product(ssa, value, depth),
        Def::Binary { op: BinaryOp::Multiply, left, right, checked }
            if is_wide(definition.ty) || is_exact(definition.ty, checked) =>
        {
            let (left, right) = (product(ssa, left, depth)?, product(ssa, right, depth)?);
            Some((left.0.checked_mul(right.0)?, [left.1, right.1].concat()))
        }
        _ => ssa.integer(term).filter(|_| definition.ty != Type::Pointer).map(|number| (number, Vec::new())),
    }
}

/// A signed product that is checked does not wrap.
fn is_exact(ty: Type, checked: bool) -> bool {
    checked && matches!(ty, Type::Int(ty) if ty.signed)
}
