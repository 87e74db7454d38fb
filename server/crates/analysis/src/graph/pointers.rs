//! The numbers that describe a pointer: its address, its offset from its root, and the extent of the root's object.

use std::sync::Arc;

use boundwise_ir::Comparison::{Equal, GreaterOrEqual, LessOrEqual, NotEqual};
use boundwise_ir::{BinaryOp, Body, CheckKind, Comparison, Linkage, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::Lowering;
use super::{Condition, Op, Passed, Shown, ShownPointer, Subject, Value};
use crate::context::Context;
use crate::memory::{Object, Pointers};
use crate::ssa::{Act, Def, Leaf, Ssa, Term};

/// The bytes of a root's object that lie before it, and from it on. They mean nothing where the root is null.
#[derive(Clone, Copy)]
pub struct Extent {
    pub before: Value,
    pub room: Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Knowledge {
    /// The root is in a known object.
    Exact,
    /// It is a phi of roots that have extents, which are not all exact.
    Merged,
    /// Callers pass at least so much room.
    Passed,
    /// A contract says so much. Here the room of a null pointer is 0.
    Assumed,
}

/// The roots that have extents.
pub fn roots_with_extents(ssa: &Ssa, pointers: &Pointers, context: &Context) -> FxHashMap<Term, Knowledge> {
    let mut known = FxHashMap::default();
    let mut phis = Vec::new();
    for (term, definition) in ssa.current().filter(|(_, definition)| definition.ty == Type::Pointer) {
        let knowledge = match definition.def {
            Def::Allocate { .. } => Knowledge::Exact,
            Def::Leaf(Leaf::Parameter(index))
                if context.entry.arguments.get(index).is_some_and(|one| one.room.is_some()) =>
            {
                Knowledge::Passed
            }
            Def::Phi(_) if pointers.root(ssa, term) == term => {
                phis.push(term);
                Knowledge::Exact
            }
            _ if ssa.size_of(term).is_some() => Knowledge::Exact,
            _ => continue,
        };
        known.insert(term, knowledge);
    }
    let assumed = ssa.acts().filter_map(|(_, act, _)| match *act {
        Act::AssumeValid { pointer, .. } => Some(pointers.root(ssa, pointer)),
        _ => None,
    });
    let assumed: FxHashSet<Term> = assumed.filter(|&root| ssa.integer(root).is_none()).collect();
    for &root in &assumed {
        known.entry(root).or_insert(Knowledge::Assumed);
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &phi in &phis {
            let inputs = ssa.terms[phi].def.operands().into_iter().filter(|&input| ssa.integer(input) != Some(0));
            let inputs: Option<Vec<Knowledge>> =
                inputs.map(|input| known.get(&pointers.root(ssa, input)).copied()).collect();
            // What is known only ever goes down.
            let knowledge =
                match inputs.filter(|_| matches!(known.get(&phi), Some(Knowledge::Exact | Knowledge::Merged))) {
                    Some(inputs) if inputs.iter().all(|&input| input == Knowledge::Exact) => Some(Knowledge::Exact),
                    Some(_) => Some(Knowledge::Merged),
                    None => assumed.contains(&phi).then_some(Knowledge::Assumed),
                };
            let before = match knowledge {
                Some(knowledge) => known.insert(phi, knowledge),
                None => known.remove(&phi),
            };
            changed |= before != knowledge;
        }
    }
    known
}

impl Lowering<'_> {
    /// The pointer that this one is computed from by offsets alone, and the bytes between them.
    fn split(&mut self, pointer: Term) -> (Term, Value) {
        let mut term = self.ssa.find(pointer);
        let (mut fixed, mut steps) = (self.out.constant(0), Vec::new());
        while let Def::Offset { pointer, index, scale, length } = self.ssa.terms[term].def {
            let mut value = self.value(index);
            let difference = self.out.graph.machine.difference_type();
            if length.is_none() && matches!(self.ssa.terms[index].ty, Type::Int(ty) if ty.max() > difference.max()) {
                value = self.out.wrap(value, difference);
            }
            let bytes = self.out.with(BinaryOp::Multiply, value, scale.into());
            match self.out.graph.constant(bytes) {
                Some(_) => fixed = self.out.exact(BinaryOp::Add, fixed, bytes),
                None => steps.push(bytes),
            }
            term = self.ssa.find(pointer);
        }
        let zero = self.out.constant(0);
        (term, steps.into_iter().rev().chain([fixed]).fold(zero, |sum, step| self.out.exact(BinaryOp::Add, sum, step)))
    }

    pub fn address(&mut self, pointer: Term) -> Value {
        let (base, bytes) = self.split(pointer);
        let base = self.value(base);
        match (self.out.graph.constant(base), self.out.graph.constant(bytes)) {
            (_, Some(0)) => base,
            (Some(_), _) => {
                let sum = self.out.exact(BinaryOp::Add, base, bytes);
                self.out.wrap(sum, self.out.graph.machine.size_type())
            }
            _ => self.out.pure(Op::Address(base, bytes), Type::Math),
        }
    }

    pub fn offset(&mut self, pointer: Term) -> Value {
        let (base, bytes) = self.split(pointer);
        self.offsets.get(&base).copied().map_or(bytes, |start| self.out.exact(BinaryOp::Add, start, bytes))
    }

    fn root(&self, pointer: Term) -> Term {
        self.pointers.root(self.ssa, pointer)
    }

    /// A value that is 0 exactly if the pointer is null.
    pub fn nullness(&mut self, pointer: Term) -> Value {
        match self.root(pointer) {
            root if self.ssa.integer(root).is_some() => self.address(pointer),
            root => self.value(root),
        }
    }

    /// The extent around the pointer itself.
    pub fn extent(&mut self, pointer: Term) -> Option<Extent> {
        let root = self.root(pointer);
        self.value(root);
        let Extent { before, room } = *self.extents.get(&root)?;
        let offset = self.offset(pointer);
        Some(Extent {
            before: self.out.exact(BinaryOp::Add, before, offset),
            room: self.out.exact(BinaryOp::Subtract, room, offset),
        })
    }

    /// Gives a root that has just been defined its extent, unless that comes from phis.
    pub fn define_extent(&mut self, root: Term) {
        let Some(&knowledge) = self.knowledge.get(&root) else { return };
        let (zero, most) = (self.out.constant(0), self.out.graph.machine.difference_type().max());
        let extent = match (knowledge, &self.ssa.terms[root].def) {
            (Knowledge::Exact, &Def::Allocate { bytes, .. }) => Extent { before: zero, room: self.value(bytes) },
            (Knowledge::Exact, _) => {
                Extent { before: zero, room: self.out.constant(self.ssa.size_of(root).unwrap_or(0).into()) }
            }
            (_, &Def::Leaf(Leaf::Parameter(index))) => {
                // The room of an allocation that failed is the size that was asked for, however large.
                let least = self.context.entry.arguments.get(index).and_then(|argument| argument.room).unwrap_or(0);
                Extent { before: self.out.between(0, most), room: self.out.between(least, i128::MAX) }
            }
            _ => Extent { before: self.out.between(0, most), room: self.out.between(0, most) },
        };
        self.extents.insert(root, extent);
    }

    pub fn compare_pointers(&mut self, op: Comparison, left: Term, right: Term) -> Value {
        let is_equality = matches!(op, Equal | NotEqual);
        let (left, right) = if is_equality && [left, right].iter().any(|&side| self.ssa.integer(side) == Some(0)) {
            (self.nullness(left), self.nullness(right))
        } else if is_equality && self.are_apart(left, right) {
            return self.out.constant((op == NotEqual).into());
        } else {
            self.comparable(left, right)
        };
        self.out.compare(Condition::new(left, op, right))
    }

    /// Two numbers that differ as the pointers do.
    fn comparable(&mut self, left: Term, right: Term) -> (Value, Value) {
        if self.root(left) == self.root(right) && self.ssa.integer(self.root(left)).is_none() {
            (self.offset(left), self.offset(right))
        } else {
            (self.address(left), self.address(right))
        }
    }

    /// Whether they point inside two different variables.
    fn are_apart(&self, left: Term, right: Term) -> bool {
        let inside = |pointer: Term| {
            let (root, offsets) = self.pointers.shape(self.ssa, pointer);
            let is_shared = matches!(self.ssa.terms[root].def, Def::Leaf(Leaf::Global(id)) if self.ssa.tables.globals[id].data.may_overlap);
            self.ssa
                .size_of(root)
                .filter(|&size| !is_shared && offsets.low() >= 0 && offsets.high() < size.into())
                .map(|_| root)
        };
        inside(left).zip(inside(right)).is_some_and(|(left, right)| left != right)
    }

    pub fn difference(&mut self, left: Term, right: Term, scale: u64) -> Value {
        let (left, right) = self.comparable(left, right);
        let bytes = self.out.exact(BinaryOp::Subtract, left, right);
        let foreign = std::mem::replace(&mut self.out.origin.foreign, true);
        self.out.check_fits(bytes, self.out.graph.machine.difference_type());
        self.out.origin.foreign = foreign;
        let elements = self.out.with(BinaryOp::Divide, bytes, scale.into());
        if scale > 1 {
            let again = self.out.with(BinaryOp::Multiply, elements, scale.into());
            self.out.assume(Condition::new(again, Equal, bytes), None);
        }
        elements
    }

    pub fn check_not_null(&mut self, pointer: Term) {
        let root = self.root(pointer);
        let nullness = self.nullness(pointer);
        let not_null = self.out.against(nullness, NotEqual, 0);
        if self.knowledge.get(&root) != Some(&Knowledge::Assumed) {
            return self.out.check(CheckKind::NullDereference, &[not_null], Subject::Pointer(nullness));
        }
        let has_room = self.out.against(self.extents[&root].room, GreaterOrEqual, 1);
        let either = self.combine(BinaryOp::Or, &[not_null, has_room]);
        let either = self.out.against(either, NotEqual, 0);
        self.out.check(CheckKind::NullDereference, &[either], Subject::Pointer(nullness));
        self.out.assume(not_null, None);
    }

    fn combine(&mut self, op: BinaryOp, conditions: &[Condition]) -> Value {
        let truths: Vec<Value> = conditions.iter().map(|&condition| self.out.compare(condition)).collect();
        truths[1..].iter().fold(truths[0], |all, &truth| self.out.exact(op, all, truth))
    }

    /// The conditions for so many bytes from the pointer on to be within its object.
    fn within(&mut self, pointer: Term, bytes: Value) -> Option<([Condition; 2], Subject)> {
        let root = self.root(pointer);
        self.value(root);
        let Extent { before, room } = *self.extents.get(&root)?;
        let start = self.offset(pointer);
        let end = self.out.exact(BinaryOp::Add, start, bytes);
        let from_beginning = self.out.exact(BinaryOp::Add, before, start);
        let conditions = [self.out.against(from_beginning, GreaterOrEqual, 0), Condition::new(end, LessOrEqual, room)];
        let exact = self.knowledge[&root] == Knowledge::Exact;
        Some((conditions, Subject::Bytes { start, end, room, exact, object: self.name_of_root(root) }))
    }

    pub fn check_within(&mut self, pointer: Term, bytes: Term, only_if_known: bool) {
        if only_if_known && self.knowledge.get(&self.root(pointer)) != Some(&Knowledge::Exact) {
            return;
        }
        let bytes = self.value(bytes);
        match self.within(pointer, bytes) {
            Some((conditions, subject)) => self.out.check(CheckKind::OutOfBounds, &conditions, subject),
            None => self.out.check(CheckKind::OutOfBounds, &[], Subject::UnknownExtent),
        }
    }

    /// 1 if the bytes can be accessed or are none, and 0 if not.
    pub fn valid(&mut self, pointer: Term, bytes: Term) -> Value {
        let bytes = self.value(bytes);
        let nullness = self.nullness(pointer);
        let not_null = self.out.against(nullness, NotEqual, 0);
        let accessible = match self.within(pointer, bytes) {
            Some((conditions, _)) if self.knowledge[&self.root(pointer)] == Knowledge::Assumed => {
                self.combine(BinaryOp::And, &conditions)
            }
            Some(([start, end], _)) => self.combine(BinaryOp::And, &[not_null, start, end]),
            None => {
                let (not_null, maybe) = (self.out.compare(not_null), self.out.between(0, 1));
                self.out.exact(BinaryOp::And, not_null, maybe)
            }
        };
        let none = self.out.against(bytes, LessOrEqual, 0);
        let none = self.out.compare(none);
        self.out.exact(BinaryOp::Or, none, accessible)
    }

    pub fn assume_valid(&mut self, pointer: Term, bytes: Term) {
        let (count, offset) = (self.value(bytes), self.offset(pointer));
        let is_some = self.out.graph.constant(count).is_some_and(|count| count > 0);
        if is_some {
            let nullness = self.nullness(pointer);
            let not_null = self.out.against(nullness, NotEqual, 0);
            self.out.assume(not_null, None);
        }
        let holds_if_none = self.out.graph.constant(offset) == Some(0)
            && self.knowledge.get(&self.root(pointer)) == Some(&Knowledge::Assumed);
        match self.within(pointer, count) {
            Some((conditions, _)) if is_some || holds_if_none => {
                conditions.into_iter().for_each(|one| self.out.assume(one, None))
            }
            _ => {
                let valid = self.valid(pointer, bytes);
                let valid = self.out.against(valid, NotEqual, 0);
                self.out.assume(valid, None);
            }
        }
    }

    pub fn passed(&mut self, argument: Term) -> Passed {
        let ty = self.ssa.terms[argument].ty;
        if ty != Type::Pointer {
            return Passed { value: self.value(argument), ty, extent: None };
        }
        let extent = self.extent(argument).map(|extent| (extent.before, extent.room));
        Passed { value: self.address(argument), ty, extent }
    }

    pub fn shown(&mut self, term: Term, in_full: bool) -> Shown {
        let ty = self.ssa.terms[term].ty;
        if ty != Type::Pointer || !in_full {
            return Shown {
                value: if ty == Type::Pointer { self.nullness(term) } else { self.value(term) },
                ty,
                pointer: None,
            };
        }
        let root = self.root(term);
        let targets = self.pointers.targets(self.ssa, root);
        let pointer = ShownPointer {
            root: self.value(root),
            offset: self.offset(term),
            room: self
                .extents
                .get(&root)
                .filter(|extent| self.out.graph.constant(extent.before) == Some(0))
                .map(|extent| extent.room)
                .filter(|_| self.knowledge[&root] == Knowledge::Exact),
            objects: targets.iter().map(|target| name_of(self.ssa, self.body, target.0)).collect(),
        };
        Shown { value: self.address(term), ty, pointer: Some(Box::new(pointer)) }
    }

    fn name_of_root(&self, root: Term) -> Option<Arc<str>> {
        match self.ssa.terms[root].def {
            Def::Leaf(Leaf::Local(local)) => Some(self.body.names[self.ssa.tables.locals[local].name?].text.clone()),
            Def::Leaf(Leaf::Global(global)) => Some(&self.ssa.tables.globals[global].data)
                .filter(|data| !data.may_overlap)
                .map(|data| data.name.clone()),
            _ => None,
        }
    }

    /// The least address of an object or function.
    pub fn least_address(&self, leaf: Leaf) -> i128 {
        let linkage = match leaf {
            Leaf::Global(global) => self.ssa.tables.globals[global].data.linkage,
            Leaf::Function(function) => self.ssa.tables.prototypes[function].linkage,
            _ => Linkage::Internal,
        };
        i128::from(linkage != Linkage::Weak)
    }
}

fn name_of(ssa: &Ssa, body: &Body, object: Object) -> Option<Arc<str>> {
    Some(match object {
        Object::Local(local) => {
            ssa.tables.locals[local].name.map_or("a temporary".into(), |name| body.names[name].text.clone())
        }
        Object::Global(global) if ssa.tables.globals[global].data.may_overlap => "a literal".into(),
        Object::Global(global) => ssa.tables.globals[global].data.name.clone(),
        Object::Function(function) => ssa.tables.prototypes[function].name.clone(),
        Object::Allocated(_) => "an allocated block".into(),
        Object::Parameter(_) | Object::Unknown => return None,
    })
}
