//! From single assignment form, with its loads resolved, to the graph.

use boundwise_domains::{Constraint, Scalar};
use boundwise_ir::Comparison::{Equal, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use boundwise_ir::{BinaryOp, Body, CheckKind, Constant, FloatType, IndexVec, Storage, Type};
use rustc_hash::FxHashMap;

use super::arithmetic::Emitter;
use super::pointers::{Extent, Knowledge, roots_with_extents};
use super::prune::prune;
use super::{Code, Condition, Graph, Instruction, Op, Probe, Subject, Value};
use crate::Source;
use crate::cancel::checkpoint;
use crate::context::{Context, Slot};
use crate::expand::{Origin, Purpose};
use crate::flow::{Block, Point};
use crate::memory::{Called, Pointers, Table, callees, static_stores};
use crate::ssa::{Act, Cause, Def, Guard, Leaf, Ssa, Term};
use crate::value::{Range, limits};

pub struct Lowering<'a> {
    pub ssa: &'a Ssa,
    pub pointers: &'a Pointers,
    pub context: &'a Context,
    pub body: &'a Body,
    pub out: Emitter,
    /// The offsets of the phis that are no roots.
    pub offsets: FxHashMap<Term, Value>,
    pub extents: FxHashMap<Term, Extent>,
    pub knowledge: FxHashMap<Term, Knowledge>,
    purpose: Purpose,
    /// For a pointer, its address.
    values: IndexVec<Term, Option<Value>>,
}

pub fn lower(ssa: &Ssa, pointers: &Pointers, context: &Context, body: &Body, purpose: Purpose) -> Graph {
    let graph = Graph {
        flow: ssa.flow.clone(),
        blocks: IndexVec::filled(Code::default(), ssa.flow.len()),
        values: IndexVec::default(),
        checks: IndexVec::default(),
        probes: IndexVec::default(),
        tables: IndexVec::default(),
        parameters: Vec::new(),
        machine: context.machine,
    };
    let mut lowering = Lowering {
        ssa,
        pointers,
        context,
        body,
        out: Emitter::new(graph),
        offsets: FxHashMap::default(),
        extents: FxHashMap::default(),
        knowledge: roots_with_extents(ssa, pointers, context),
        purpose,
        values: IndexVec::filled(None, ssa.terms.len()),
    };
    let mut phis: IndexVec<Block, Vec<Term>> = IndexVec::filled(Vec::new(), ssa.flow.len());
    let mut placed = Vec::new();
    for (term, definition) in ssa.current() {
        match definition.def {
            Def::Phi(_) => {
                lowering.declare_phi(term);
                phis[definition.at.block].push(term);
            }
            Def::Offset { .. } | Def::Leaf(Leaf::Constant(Constant::Int(..))) => {}
            _ => placed.push((definition.at, term)),
        }
    }
    placed.sort_unstable();
    lowering.enter_function();

    let mut placed = placed.into_iter().peekable();
    for (block, acts) in ssa.blocks.entries() {
        checkpoint();
        lowering.out.block = block;
        for &phi in phis[block]
            .iter()
            .filter(|phi| lowering.knowledge.get(phi) == Some(&Knowledge::Assumed))
            .collect::<Vec<_>>()
        {
            lowering.define_extent(phi);
        }
        for index in 0..=acts.len() {
            let at = Point { block, index: index as u32 };
            while let Some((_, term)) = placed.next_if(|next| next.0 <= at) {
                lowering.value(term);
            }
            if let Some((act, origin)) = acts.get(index) {
                lowering.out.origin = *origin;
                lowering.act(act, at);
            }
        }
        if let [merge] = ssa.flow.successors[block][..]
            && let Ok(slot) = ssa.flow.predecessors[merge].binary_search(&block)
        {
            lowering.out.origin = Origin { foreign: true, ..Origin::default() };
            phis[merge].iter().for_each(|&phi| lowering.fill_phi(phi, slot));
        }
    }
    let mut graph = lowering.out.graph;
    prune(&mut graph);
    graph
}

impl Lowering<'_> {
    fn enter_function(&mut self) {
        self.out.graph.parameters = self.ssa.parameters.iter().map(|&parameter| self.value(parameter)).collect();
        for relation in &self.context.entry.relations {
            self.assume_relation(relation);
        }
    }

    fn assume_relation(&mut self, relation: &Constraint) -> Option<()> {
        let op = match relation {
            Constraint::AtMostZero(_) => LessOrEqual,
            Constraint::Zero(_) => Equal,
            Constraint::Multiple(..) => return None,
        };
        let mut sides = [self.out.constant(0), self.out.constant(relation.form().offset().checked_neg()?)];
        for &(variable, coefficient) in relation.form().terms() {
            let value = match Slot::of(variable) {
                Slot::Argument(index) => *self.out.graph.parameters.get(index)?,
                Slot::Room(index) => self.extents.get(self.ssa.parameters.get(index)?)?.room,
                Slot::Result | Slot::Output(_) => return None,
            };
            let term = self.out.with(BinaryOp::Multiply, value, coefficient.abs());
            let side = &mut sides[usize::from(coefficient < 0)];
            *side = self.out.exact(BinaryOp::Add, term, *side);
        }
        self.out.assume(Condition::new(sides[0], op, sides[1]), None);
        Some(())
    }

    fn declare_phi(&mut self, phi: Term) {
        let (block, ty) = (self.ssa.terms[phi].at.block, self.ssa.terms[phi].ty);
        let is_derived = ty == Type::Pointer && self.pointers.root(self.ssa, phi) != phi;
        // An address that has been stepped out of its object is kept as it is, so it has no bounds.
        self.values[phi] = Some(self.out.phi(block, if ty == Type::Pointer { Type::Math } else { ty }));
        if is_derived {
            self.offsets.insert(phi, self.out.phi(block, Type::Math));
        } else if matches!(self.knowledge.get(&phi), Some(Knowledge::Exact | Knowledge::Merged)) {
            self.extents
                .insert(phi, Extent { before: self.out.phi(block, Type::Math), room: self.out.phi(block, Type::Math) });
        }
    }

    fn fill_phi(&mut self, phi: Term, slot: usize) {
        let Def::Phi(inputs) = &self.ssa.terms[phi].def else { return };
        let input = inputs[slot];
        let mut pairs = vec![(self.value(phi), self.value(input))];
        if let Some(&offset) = self.offsets.get(&phi) {
            pairs.push((offset, self.offset(input)));
        } else if matches!(self.knowledge.get(&phi), Some(Knowledge::Exact | Knowledge::Merged)) {
            let of_null = Extent {
                before: self.out.constant(0),
                room: self.out.constant(self.context.machine.difference_type().max()),
            };
            let (merged, given) = (self.extents[&phi], self.extent(input).unwrap_or(of_null));
            pairs.extend([(merged.before, given.before), (merged.room, given.room)]);
        }
        for (phi, input) in pairs {
            if let Op::Phi(inputs) = &mut self.out.graph.values[phi].op {
                inputs[slot] = input;
            }
        }
    }

    pub fn value(&mut self, term: Term) -> Value {
        let term = self.ssa.find(term);
        if let Some(value) = self.values[term] {
            return value;
        }
        let definition = &self.ssa.terms[term];
        if let Def::Offset { .. } = definition.def {
            return self.address(term);
        }
        let outer = std::mem::replace(&mut self.out.origin, definition.origin);
        let value = self.compute(&definition.def, definition.ty);
        self.values[term] = Some(value);
        self.define_extent(term);
        let is_operator = matches!(
            definition.def,
            Def::Binary { .. } | Def::Convert { .. } | Def::Difference { .. } | Def::Count { .. }
        );
        if self.purpose == Purpose::Hovers
            && is_operator
            && !definition.origin.foreign
            && definition.ty != Type::Pointer
        {
            self.out.probe(Probe::Expression(value, definition.ty, Source::Operation));
        }
        self.out.origin = outer;
        value
    }

    fn compute(&mut self, def: &Def, ty: Type) -> Value {
        match *def {
            Def::Leaf(leaf) => self.leaf(leaf, ty),
            Def::Unknown(cause, range) => self.out.fresh(Op::Unknown(cause, range.map(Box::new)), ty),
            Def::Load { cause, .. } => self.out.fresh(Op::Unknown(cause, None), ty),
            Def::Any(ref inputs) => {
                let inputs = inputs.iter().map(|&input| self.value(input)).collect();
                self.out.fresh(Op::Any(inputs), if ty == Type::Pointer { Type::Math } else { ty })
            }
            Def::Unless { kept, to, bytes, root, offset } => {
                let (to, root, bytes, kept) = (self.offset(to), self.offset(root), self.value(bytes), self.value(kept));
                let start = self.out.exact(BinaryOp::Subtract, to, root);
                let end = self.out.exact(BinaryOp::Add, start, bytes);
                let excess = self.out.with(BinaryOp::Subtract, end, offset);
                self.out.fresh(Op::Unless(excess, kept), ty)
            }
            Def::Element { global, address, access } => {
                let (global, machine) = (&self.ssa.tables.globals[global], self.context.machine);
                let tables = &mut self.out.graph.tables;
                let known = tables
                    .entries()
                    .find(|(_, table)| table.global.fingerprint == global.fingerprint && table.access == access);
                let table = known
                    .map(|(id, _)| id)
                    .unwrap_or_else(|| tables.push(Table { global: global.clone(), access, machine }));
                let offset = self.offset(address);
                self.out.pure(Op::Element(table, offset), ty)
            }
            Def::Binary { op, left, right, checked } => {
                let (left, right) = (self.value(left), self.value(right));
                match ty {
                    Type::Int(ty) => self.out.machine(op, left, right, ty, checked),
                    Type::Math => self.out.exact(op, left, right),
                    Type::Float(float) => self.out.float(Op::FloatBinary(op, left, right), float),
                    Type::Pointer => self.out.unknown(ty, None),
                }
            }
            Def::Compare { op, left, right } => match [left, right].map(|side| self.ssa.terms[side].ty) {
                [Type::Pointer, Type::Pointer] => self.compare_pointers(op, left, right),
                [Type::Float(FloatType::Other), _] | [_, Type::Float(FloatType::Other)] => self.out.between(0, 1),
                [Type::Float(_), _] | [_, Type::Float(_)] => {
                    let op = Op::FloatCompare(op, self.value(left), self.value(right));
                    self.out.pure(op, Type::BOOL)
                }
                _ => {
                    let condition = Condition::new(self.value(left), op, self.value(right));
                    self.out.compare(condition)
                }
            },
            Def::Convert { value, checked } => self.convert(value, ty, checked),
            Def::Difference { left, right, scale } => {
                let elements = self.difference(left, right, scale);
                match ty {
                    Type::Int(ty) if ty != self.context.machine.difference_type() => self.out.wrap(elements, ty),
                    _ => elements,
                }
            }
            Def::Allocate { bytes, storage: Storage::Heap } => {
                let op = Op::Allocation(self.value(bytes));
                self.out.fresh(op, ty)
            }
            Def::Allocate { .. } => self.out.between(1, self.context.machine.size_type().max()),
            Def::Valid { pointer, bytes } => self.valid(pointer, bytes),
            Def::Count { bits, value, ty: operand } => {
                let op = Op::Count(bits, self.value(value), operand.bits);
                self.out.pure(op, Type::Math)
            }
            Def::Phi(_) | Def::Offset { .. } | Def::Result => self.out.unknown(ty, None),
        }
    }

    fn leaf(&mut self, leaf: Leaf, ty: Type) -> Value {
        match leaf {
            Leaf::Constant(Constant::Int(value, _)) if value != i128::MAX && value != i128::MIN => {
                self.out.constant(value)
            }
            Leaf::Constant(Constant::Int(..) | Constant::Float(_, FloatType::Other)) => self.out.unknown(ty, None),
            Leaf::Constant(constant) => self.out.unknown(ty, Some(Range::of_constant(constant))),
            Leaf::Parameter(index) => {
                self.out.unknown(ty, self.context.entry.arguments.get(index).map(|argument| argument.range))
            }
            _ => self.out.unknown(ty, Some(Range::Int(Scalar::range(self.least_address(leaf), i128::MAX)))),
        }
    }

    fn convert(&mut self, term: Term, to: Type, checked: bool) -> Value {
        let (value, from, machine) = (self.value(term), self.ssa.terms[term].ty, self.context.machine);
        match (from, to) {
            (_, Type::Float(float)) => self.out.float(Op::ToFloat(value, float), float),
            (Type::Float(_), Type::Int(ty)) if checked => {
                let whole = self.out.pure(Op::Truncate(value), Type::Math);
                self.out.check_fits(whole, ty);
                whole
            }
            (Type::Float(_), _) => self.out.unknown(to, None),
            // Whether a pointer is extended with its sign is up to the compiler.
            (Type::Pointer, Type::Int(ty)) if ty.bits > machine.pointer_bits => self.out.unknown(to, None),
            (Type::Pointer, Type::Int(ty)) => self.out.wrap(value, ty),
            (Type::Pointer, _) | (_, Type::Pointer) => self.out.wrap(value, machine.size_type()),
            (_, Type::Int(ty)) if !limits(to, machine).includes(limits(from, machine)) || from == Type::Math => {
                self.out.wrap(value, ty)
            }
            _ => value,
        }
    }

    fn act(&mut self, act: &Act, at: Point) {
        let in_full = self.purpose >= Purpose::Hints;
        let probe = match *act {
            Act::Define(_) | Act::Declare(_) => return,
            Act::Store { .. } | Act::Copy { .. } | Act::Fill { .. } => return self.store(at),
            Act::Call { result, callee, .. } => return self.call(result, callee),
            Act::Guard(ref guard) => return self.guard(guard),
            Act::NotNull(pointer) => return self.check_not_null(pointer),
            Act::Index { index, length, array } => {
                let (index, length) = (self.value(index), self.value(length));
                let conditions = [self.out.against(index, GreaterOrEqual, 0), Condition::new(index, Less, length)];
                return self.out.check(CheckKind::OutOfBounds, &conditions, Subject::Index { index, length, array });
            }
            Act::Within { address, bytes, only_if_known } => return self.check_within(address, bytes, only_if_known),
            Act::AssumeValid { pointer, bytes } => return self.assume_valid(pointer, bytes),
            Act::Pass(claim) => Probe::Pass(claim),
            Act::Fail(claim) => Probe::Fail(claim),
            Act::Mark(mark) => Probe::Mark(mark),
            Act::Observe { .. } if self.purpose == Purpose::Hovers => return self.observe(act, true),
            Act::Observe { .. } => return self.observe(act, false),
            Act::Snapshot(occasion, ref values) => Probe::Snapshot(
                occasion,
                values.iter().map(|&(name, value)| (name, self.shown(value, in_full))).collect(),
            ),
            Act::Gives(source, term) => Probe::Expression(self.value(term), self.ssa.terms[term].ty, source),
            Act::Outputs(ref outputs) => Probe::Outputs(outputs.iter().map(|&output| self.value(output)).collect()),
            Act::Arguments(..) if self.purpose == Purpose::Stores => Probe::Call,
            Act::Arguments(callee, ref arguments) => {
                let passed = arguments.iter().map(|&argument| self.passed(argument)).collect();
                Probe::Arguments(self.ssa.tables.prototypes[callee].name.clone(), passed)
            }
            Act::Return(value) => Probe::Return(value.map(|value| self.value(value))),
        };
        self.out.probe(probe);
    }

    fn observe(&mut self, act: &Act, in_full: bool) {
        if let Act::Observe { name, value, role } = *act
            && !self.body.names[name].hidden
        {
            let shown = self.shown(value, in_full);
            self.out.probe(Probe::Observe(name, shown, role));
        }
    }

    fn store(&mut self, at: Point) {
        if self.purpose == Purpose::Stores && !self.out.origin.foreign {
            for site in static_stores(self.ssa, self.context, self.pointers, at) {
                let value = site.value.map(|(_, value)| self.value(value));
                self.out.probe(Probe::Store(site, value));
            }
        }
    }

    fn call(&mut self, result: Option<Term>, callee: Option<Term>) {
        if self.purpose == Purpose::Stores {
            self.out.probe(Probe::Call);
        }
        let called = callees(self.ssa, self.context, self.pointers, callee);
        let is_early = self.ssa.tables.early.contains(&self.out.origin.race);
        if !is_early && called.iter().all(|called| matches!(called, Called::Known(_, summary) if !summary.returns)) {
            self.out.assume_false();
        }
        let Some(result) = result else { return };
        let ty = self.ssa.terms[result].ty;
        let range = called.iter().try_fold(Range::BOTTOM, |range, called| match called {
            Called::Known(_, summary) if !summary.returns => (!is_early).then_some(range),
            Called::Known(id, summary) if self.ssa.tables.prototypes[*id].result == Some(ty) => {
                Some(range.join(summary.result?))
            }
            _ => None,
        });
        self.values[result] = Some(self.out.fresh(Op::Unknown(Cause::Call, range.map(Box::new)), ty));
        self.define_extent(result);
    }

    fn guard(&mut self, guard: &Guard<Term>) {
        let span = (!self.out.origin.foreign).then_some(self.out.origin.span);
        match *guard {
            Guard::Never => self.out.assume_false(),
            Guard::Truth(term, _) if matches!(self.ssa.terms[term].ty, Type::Float(_)) => {}
            Guard::Truth(term, truth) => {
                let value =
                    if self.ssa.terms[term].ty == Type::Pointer { self.nullness(term) } else { self.value(term) };
                let condition = self.out.against(value, if truth { NotEqual } else { Equal }, 0);
                self.out.assume(condition, span);
            }
            Guard::Between(term, low, high) => {
                let value = self.value(term);
                let bounds =
                    if low == high { &[(Equal, low)][..] } else { &[(GreaterOrEqual, low), (LessOrEqual, high)] };
                for &(op, bound) in bounds {
                    let condition = self.out.against(value, op, bound);
                    self.out.assume(condition, span);
                }
            }
            Guard::Outside(term, ref ranges) => {
                let value = self.value(term);
                self.out.emit(Instruction::Exclude(value, ranges.clone()));
            }
        }
    }
}
