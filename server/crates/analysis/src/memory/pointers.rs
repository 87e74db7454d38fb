//! What each pointer may point to, and from where on each object has escaped.
//!
//! A pointer is a *root* plus an offset. A root is any pointer that is not computed from just one other: the address of
//! an object, a parameter, a loaded pointer, or a phi of different roots. A pointer that is stored in memory escapes, so
//! one that is loaded from memory points only to what has escaped.

use boundwise_domains::Scalar;
use boundwise_ir::{BinaryOp, GlobalId, LocalId, PrototypeId, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::effects::{Called, callees};
use crate::context::Context;
use crate::flow::Point;
use crate::ssa::{Act, Def, Leaf, Ssa, Term};
use crate::value::int_limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Local(LocalId),
    Global(GlobalId),
    Function(PrototypeId),
    /// All the objects that one allocation makes.
    Allocated(Term),
    /// Whatever the parameter points to. Offsets count from there.
    Parameter(usize),
    /// Anything that has escaped.
    Unknown,
}

pub type Targets = SmallVec<[(Object, Scalar); 1]>;

#[derive(Default)]
pub struct Pointers {
    /// The phis whose inputs share a root, with it and their offsets.
    derived: FxHashMap<Term, (Term, Scalar)>,
    /// The targets of the roots that merge others.
    merged: FxHashMap<Term, Targets>,
    escapes: FxHashMap<Object, Point>,
    /// The objects that escape in some other way than by being returned.
    kept: FxHashSet<Object>,
}

/// After so many passes, offsets that still change are given up.
const PASSES_BEFORE_TOP: usize = 6;
/// After so many passes, no phi is taken to share a root.
const PASSES_FOR_ROOTS: usize = 12;

impl Pointers {
    pub fn new(ssa: &Ssa, context: &Context) -> Self {
        let is_merge = |def: &Def| matches!(def, Def::Phi(_) | Def::Any(_));
        let merges = ssa.current().filter(|(_, term)| term.ty == Type::Pointer && is_merge(&term.def));
        let mut merges: Vec<Term> = merges.map(|(term, _)| term).collect();
        merges.sort_by_key(|&term| ssa.terms[term].at);
        let mut pointers = Self::default();
        pointers.find_roots(ssa, &merges);
        pointers.find_targets(ssa, &merges);
        pointers.find_escapes(ssa, context);
        pointers
    }

    pub fn root(&self, ssa: &Ssa, pointer: Term) -> Term {
        let base = base(ssa, pointer);
        self.derived.get(&base).map_or(base, |derived| ssa.find(derived.0))
    }

    /// The root of a pointer, and its offsets from it.
    pub fn shape(&self, ssa: &Ssa, pointer: Term) -> (Term, Scalar) {
        let (mut term, mut fixed, mut varying) = (ssa.find(pointer), 0i128, None::<Scalar>);
        let mut add = |offsets: Scalar| varying = Some(varying.map_or(offsets, |sum| sum.add(offsets)));
        while let Def::Offset { pointer, index, scale, length } = ssa.terms[term].def {
            let indices = signed_index(ssa, index, length);
            match indices.as_constant().and_then(|index| index.checked_mul(scale.into())?.checked_add(fixed)) {
                Some(sum) => fixed = sum,
                None => add(indices.multiply(Scalar::constant(scale.into()))),
            }
            term = ssa.find(pointer);
        }
        if let Some(&(root, offsets)) = self.derived.get(&term).filter(|derived| ssa.find(derived.0) == derived.0) {
            add(offsets);
            term = root;
        }
        (term, varying.map_or(Scalar::constant(fixed), |varying| varying.add(Scalar::constant(fixed))))
    }

    /// The targets of a root itself.
    pub fn targets(&self, ssa: &Ssa, root: Term) -> Targets {
        let object = match ssa.terms[root].def {
            Def::Leaf(leaf) if !matches!(leaf, Leaf::Constant(_)) => object_of(leaf),
            Def::Allocate { .. } => Object::Allocated(root),
            _ if ssa.integer(root) == Some(0) => return Targets::new(),
            _ => match (self.merged.get(&root), self.derived.get(&root)) {
                (Some(targets), _) => return targets.clone(),
                // The root that it shared has been replaced since.
                (None, Some(&(shared, offsets))) => {
                    let targets = self.targets_of(ssa, shared).into_iter();
                    return targets.map(|(object, start)| (object, start.add(offsets))).collect();
                }
                (None, None) => match ssa.pointees.get(&root) {
                    Some(leaves) => return leaves.iter().map(|&leaf| (object_of(leaf), Scalar::TOP)).collect(),
                    None => Object::Unknown,
                },
            },
        };
        smallvec![(object, Scalar::constant(0))]
    }

    pub fn targets_of(&self, ssa: &Ssa, pointer: Term) -> Targets {
        let (root, offsets) = self.shape(ssa, pointer);
        if ssa.integer(root) == Some(0) && offsets.as_constant() != Some(0) {
            return smallvec![(Object::Unknown, Scalar::TOP)];
        }
        self.targets(ssa, root).into_iter().map(|(object, start)| (object, start.add(offsets))).collect()
    }

    pub fn has_escaped(&self, object: Object, at: Point) -> bool {
        self.escapes.get(&object).is_some_and(|&first| first <= at)
    }

    pub fn ever_escapes(&self, object: Object) -> bool {
        self.escapes.contains_key(&object)
    }

    pub fn is_kept(&self, object: Object) -> bool {
        self.kept.contains(&object)
    }

    /// Optimistic: an input that has not been seen yet is taken to agree.
    fn find_roots(&mut self, ssa: &Ssa, merges: &[Term]) {
        let phis: Vec<Term> =
            merges.iter().copied().filter(|&term| matches!(ssa.terms[term].def, Def::Phi(_))).collect();
        let mut roots: FxHashMap<Term, Option<Term>> = phis.iter().map(|&phi| (phi, None)).collect();
        let settled = (0..PASSES_FOR_ROOTS).any(|_| {
            let mut changed = false;
            for &phi in &phis {
                let bases = ssa.terms[phi].def.operands().into_iter().map(|input| base(ssa, input));
                let seen = bases
                    .filter(|&base| base != phi)
                    .filter_map(|base| roots.get(&base).copied().unwrap_or(Some(base)));
                let mut seen = seen.filter(|&root| root != phi);
                let shared =
                    seen.next().filter(|&first| ssa.integer(first).is_none() && seen.all(|root| root == first));
                let root = Some(shared.unwrap_or(phi));
                changed |= roots.insert(phi, root) != Some(root);
            }
            !changed
        });
        let shared = phis.iter().filter_map(|&phi| Some((phi, roots[&phi].filter(|&root| settled && root != phi)?)));
        self.derived = shared.map(|(phi, root)| (phi, (root, Scalar::BOTTOM))).collect();
    }

    fn find_targets(&mut self, ssa: &Ssa, merges: &[Term]) {
        self.merged =
            merges.iter().filter(|term| !self.derived.contains_key(term)).map(|&term| (term, Targets::new())).collect();
        for pass in 0.. {
            let grow = |old: &mut Scalar, new: Scalar| {
                let grows = !new.leq(*old);
                *old = match pass {
                    _ if !grows => *old,
                    _ if pass == 0 || old.is_bottom() => old.join(new),
                    ..PASSES_BEFORE_TOP => old.widen(old.join(new), &[0]),
                    _ => Scalar::TOP,
                };
                grows
            };
            let mut changed = false;
            for &merge in merges {
                for input in ssa.terms[merge].def.operands() {
                    if let Some(&(root, mut offsets)) = self.derived.get(&merge) {
                        changed |= grow(&mut offsets, self.shape(ssa, input).1);
                        self.derived.insert(merge, (root, offsets));
                        continue;
                    }
                    let found = self.targets_of(ssa, input);
                    let targets = self.merged.entry(merge).or_default();
                    for (object, offsets) in found {
                        let offsets = if object == Object::Unknown { Scalar::TOP } else { offsets };
                        match targets.iter_mut().find(|target| target.0 == object) {
                            Some(target) => changed |= grow(&mut target.1, offsets),
                            None => {
                                targets.push((object, offsets));
                                changed = true;
                            }
                        }
                    }
                }
            }
            if !changed {
                return;
            }
        }
    }

    fn find_escapes(&mut self, ssa: &Ssa, context: &Context) {
        let mut escaping: Vec<(Term, Point)> = Vec::new();
        for (at, act, _) in ssa.acts() {
            match *act {
                Act::Store { value, .. } | Act::Return(Some(value)) => escaping.push((value, at)),
                Act::Define(term) => match ssa.terms[term].def {
                    Def::Convert { value, .. } => escaping.push((value, at)),
                    _ if ssa.returns_twice => escaping.push((term, at)),
                    _ => {}
                },
                Act::Call { callee, ref arguments, .. } => {
                    let called = callees(ssa, context, self, callee);
                    let keeps = |index: usize| {
                        called.iter().any(|called| match called {
                            Called::Known(_, summary) => {
                                summary.writes.keeps.contains(&index) || index >= called.arity(ssa)
                            }
                            _ => true,
                        })
                    };
                    escaping.extend(
                        arguments.iter().enumerate().filter(|(index, _)| keeps(*index)).map(|(_, &term)| (term, at)),
                    );
                }
                _ => {}
            }
        }
        if ssa.returns_twice {
            escaping.extend(
                ssa.current()
                    .filter(|(_, term)| matches!(term.def, Def::Leaf(_)))
                    .map(|(term, _)| (term, Point::ENTRY)),
            );
        }
        // An operand that is written later may run first.
        let groups = |at: Point| {
            let race = ssa.blocks[at.block].get(at.index as usize).map_or(0, |act| act.1.race);
            ssa.tables.races[race as usize].iter().map(|membership| membership.0)
        };
        let mut starts: FxHashMap<u32, Point> = FxHashMap::default();
        for (at, ..) in ssa.acts().filter(|act| act.2.race != 0) {
            groups(at).for_each(|group| _ = starts.entry(group).or_insert(at));
        }
        for (pointer, at) in escaping.into_iter().filter(|&(term, _)| ssa.terms[term].ty == Type::Pointer) {
            let is_returned =
                matches!(ssa.blocks[at.block].get(at.index as usize), Some((Act::Return(_), _))) && !ssa.returns_twice;
            let at = groups(at).map(|group| starts[&group]).fold(at, Point::min);
            let at = if ssa.returns_twice { Point::ENTRY } else { ssa.flow.earliest_after(at) };
            for (object, _) in self.targets(ssa, self.root(ssa, pointer)) {
                self.kept.extend((!is_returned).then_some(object));
                self.escapes.entry(object).and_modify(|first| *first = at.min(*first)).or_insert(at);
            }
        }
    }
}

fn object_of(leaf: Leaf) -> Object {
    match leaf {
        Leaf::Local(local) => Object::Local(local),
        Leaf::Global(global) => Object::Global(global),
        Leaf::Function(function) => Object::Function(function),
        Leaf::Parameter(index) => Object::Parameter(index),
        Leaf::Constant(_) => Object::Unknown,
    }
}

/// The pointer that this one is computed from by offsets alone.
pub fn base(ssa: &Ssa, pointer: Term) -> Term {
    let mut term = ssa.find(pointer);
    while let Def::Offset { pointer, .. } = ssa.terms[term].def {
        term = ssa.find(pointer);
    }
    term
}

/// The values of an index. One that may be as large as the address space can step backward.
pub fn signed_index(ssa: &Ssa, index: Term, length: Option<u64>) -> Scalar {
    let range = rough_range(ssa, index);
    match length {
        Some(length) if range.as_constant().is_none() => match range.meet(Scalar::range(0, i128::from(length) - 1)) {
            within if within.is_bottom() => range,
            within => within,
        },
        _ if range.high() >= 1 << (ssa.pointer_bits - 1) => range.wrap(ssa.pointer_bits, true),
        _ => range,
    }
}

/// The values of an integer, as far as types and constants tell.
pub fn rough_range(ssa: &Ssa, term: Term) -> Scalar {
    fn range(ssa: &Ssa, term: Term, depth: usize) -> Scalar {
        if let Some(value) = ssa.integer(term) {
            return Scalar::constant(value);
        }
        let definition = &ssa.terms[ssa.find(term)];
        let exact = match definition.def {
            Def::Convert { value, .. } if depth > 0 && matches!(ssa.terms[value].ty, Type::Int(_) | Type::Math) => {
                Some(range(ssa, value, depth - 1))
            }
            Def::Binary { op, left, right, .. } if depth > 0 => {
                let (left, right) = (range(ssa, left, depth - 1), range(ssa, right, depth - 1));
                match op {
                    BinaryOp::Add => Some(left.add(right)),
                    BinaryOp::Subtract => Some(left.subtract(right)),
                    BinaryOp::Multiply => Some(left.multiply(right)),
                    BinaryOp::And => Some(left.and(right)),
                    BinaryOp::Remainder if !right.contains(0) => Some(left.remainder(right)),
                    _ => None,
                }
            }
            _ => None,
        };
        match (definition.ty, exact) {
            (Type::Int(ty), Some(exact)) => exact.wrap(ty.bits, ty.signed),
            (Type::Int(ty), None) => Scalar::from_interval(int_limits(ty)),
            (Type::Math, Some(exact)) => exact,
            _ => Scalar::TOP,
        }
    }
    range(ssa, term, 4)
}
