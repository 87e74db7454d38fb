//! Turns variables into single assignments (Cytron et al., 1991).

use boundwise_ir::{
    Callee, Constant, IndexVec, Operand, Rvalue, StatementKind, Terminator, Test, Type, Variable, VariableId,
};
use smallvec::{SmallVec, smallvec};

use super::layout::{Node, lay_out};
use super::{Act, Cause, Def, Guard, Leaf, Ssa, Term};
use crate::cancel::checkpoint;
use crate::expand::{Action, Expanded, Origin};
use crate::flow::{Block, Flow, Point};

pub fn build(mut body: Expanded, pointer_bits: u8) -> Ssa {
    let (flow, nodes) = lay_out(&body);
    let returns_twice = body.tables.prototypes.iter().any(|prototype| prototype.returns_twice);
    let usage = usage(&mut body, &flow, &nodes, returns_twice);
    let mut builder = Builder {
        phis: IndexVec::filled(Vec::new(), flow.len()),
        current: IndexVec::filled(None, body.variables.len()),
        unstable: usage.entries().filter(|(_, usage)| usage.unstable).map(|(variable, _)| variable).collect(),
        variables: std::mem::take(&mut body.variables),
        undo: Vec::new(),
        block: Block(0),
        origin: Origin::default(),
        ssa: Ssa {
            blocks: IndexVec::filled(Vec::new(), flow.len()),
            flow,
            terms: IndexVec::default(),
            parameters: Vec::new(),
            tables: std::mem::take(&mut body.tables),
            returns_twice,
            pointer_bits,
            floating: Default::default(),
            pointees: Default::default(),
            replacements: IndexVec::default(),
            leaves: Default::default(),
        },
    };
    builder.place_phis(&usage);
    for (index, &variable) in body.parameters.iter().enumerate() {
        let term = builder.ssa.leaf(Leaf::Parameter(index), builder.variables[variable].ty);
        builder.ssa.parameters.push(term);
        builder.current[variable] = Some(term);
    }

    let mut order: Vec<Block> = nodes.ids().collect();
    order.sort_by_key(|&block| builder.ssa.flow.preorder(block));
    for block in order {
        checkpoint();
        builder.enter(block);
        if let Some((guard, origin)) = nodes[block].guard.clone() {
            builder.origin = origin;
            builder.guard(guard);
        }
        if let Some(source) = nodes[block].source {
            for (action, origin) in std::mem::take(&mut body.blocks[source].actions) {
                builder.origin = origin;
                builder.action(action);
            }
            builder.leave(&body.blocks[source].terminator);
        }
        builder.fill_phis();
    }
    let phis = builder.phis.iter().flatten().map(|&(_, phi)| phi).collect();
    builder.ssa.remove_trivial_phis(phis);
    builder.ssa
}

#[derive(Clone, Default)]
struct Usage {
    /// The lowest block that dominates every mention.
    top: Option<Block>,
    writers: SmallVec<[Block; 2]>,
    /// Its value is lost when `setjmp` returns again.
    unstable: bool,
}

fn usage(
    body: &mut Expanded,
    flow: &Flow,
    nodes: &IndexVec<Block, Node>,
    returns_twice: bool,
) -> IndexVec<VariableId, Usage> {
    let mut usage: IndexVec<VariableId, Usage> = IndexVec::filled(Usage::default(), body.variables.len());
    let mut mention = |operand: Operand, block: Block, writes: bool| {
        let Operand::Variable(variable) = operand else { return };
        let usage = &mut usage[variable];
        usage.top = Some(usage.top.map_or(block, |top| flow.common_dominator(top, block)));
        if writes {
            usage.unstable |= returns_twice && !usage.writers.is_empty() && body.variables[variable].name.is_some();
            usage.writers.push(block);
        }
    };
    body.parameters.iter().for_each(|&parameter| mention(Operand::Variable(parameter), Block(0), true));
    let mut jumps = Vec::new();
    for (block, node) in nodes.entries().filter(|(_, node)| !node.stray) {
        let Some(source) = node.source else { continue };
        for (action, _) in &mut body.blocks[source].actions {
            match action {
                Action::Statement(kind) => {
                    kind.for_each_operand(|operand| mention(*operand, block, false));
                    kind.target().into_iter().for_each(|target| mention(Operand::Variable(target), block, true));
                    if matches!(kind, StatementKind::Call { callee: Callee::Direct(id), .. } if body.tables.prototypes[*id].returns_twice)
                    {
                        jumps.push(block);
                    }
                }
                Action::Arguments(_, values) | Action::Outputs(values) => {
                    values.iter().for_each(|&value| mention(value, block, false))
                }
                Action::Gives(_, value) => mention(*value, block, false),
                Action::Snapshot(_, values) => values.iter().for_each(|&(_, value)| mention(value, block, false)),
            }
        }
        body.blocks[source].terminator.operand().into_iter().for_each(|value| mention(value, block, false));
    }
    for usage in usage.iter_mut().filter(|usage| usage.unstable) {
        usage.top = Some(Block(0));
        usage.writers.extend_from_slice(&jumps);
    }
    usage
}

struct Builder {
    ssa: Ssa,
    variables: IndexVec<VariableId, Variable>,
    unstable: Vec<VariableId>,
    phis: IndexVec<Block, Vec<(VariableId, Term)>>,
    current: IndexVec<VariableId, Option<Term>>,
    /// What each assignment overwrote, to be put back on leaving the part of the dominator tree below its block.
    undo: Vec<(Block, VariableId, Option<Term>)>,
    block: Block,
    origin: Origin,
}

impl Builder {
    /// A variable gets no phi above its mentions. A read that then finds no assignment gives an unknown value.
    fn place_phis(&mut self, usage: &IndexVec<VariableId, Usage>) {
        for (variable, usage) in usage.entries() {
            let Some(top) = usage.top.filter(|&top| usage.writers.iter().any(|&writer| writer != top)) else {
                continue;
            };
            for merge in self.ssa.flow.merges(usage.writers.iter().copied(), top) {
                let inputs = smallvec![Term(0); self.ssa.flow.predecessors[merge].len()];
                let phi =
                    self.ssa.add(Def::Phi(inputs), self.variables[variable].ty, Point::start(merge), Origin::default());
                self.phis[merge].push((variable, phi));
            }
        }
    }

    fn enter(&mut self, block: Block) {
        while let Some((_, variable, old)) = self.undo.pop_if(|entry| !self.ssa.flow.dominates(entry.0, block)) {
            self.current[variable] = old;
        }
        self.block = block;
        for index in 0..self.phis[block].len() {
            let (variable, phi) = self.phis[block][index];
            self.assign(variable, phi);
        }
    }

    fn fill_phis(&mut self) {
        let [merge] = self.ssa.flow.successors[self.block][..] else { return };
        let Ok(slot) = self.ssa.flow.predecessors[merge].binary_search(&self.block) else { return };
        for index in 0..self.phis[merge].len() {
            let (variable, phi) = self.phis[merge][index];
            let input = self.read(Operand::Variable(variable));
            if let Def::Phi(inputs) = &mut self.ssa.terms[phi].def {
                inputs[slot] = input;
            }
        }
    }

    fn assign(&mut self, variable: VariableId, term: Term) {
        self.undo.push((self.block, variable, self.current[variable].replace(term)));
    }

    fn here(&self) -> Point {
        Point { block: self.block, index: self.ssa.blocks[self.block].len() as u32 }
    }

    fn emit(&mut self, act: Act) {
        self.ssa.blocks[self.block].push((act, self.origin));
    }

    fn define(&mut self, def: Def, ty: Type) -> Term {
        let term = self.ssa.add(def, ty, self.here().next(), self.origin);
        self.emit(Act::Define(term));
        term
    }

    fn forget(&mut self, variable: VariableId) -> Term {
        let term = self.define(Def::Unknown(Cause::Input, None), self.variables[variable].ty);
        self.assign(variable, term);
        term
    }

    fn read(&mut self, operand: Operand) -> Term {
        match operand {
            Operand::Variable(variable) => self.current[variable].unwrap_or_else(|| self.forget(variable)),
            Operand::Constant(constant) => self.ssa.constant(constant),
            Operand::Local(local) => self.ssa.leaf(Leaf::Local(local), Type::Pointer),
            Operand::Global(global) => self.ssa.leaf(Leaf::Global(global), Type::Pointer),
            Operand::Function(function) => self.ssa.leaf(Leaf::Function(function), Type::Pointer),
        }
    }

    /// Reads an operand that ought to have this type, and converts it if it has not.
    fn read_as(&mut self, operand: Operand, ty: Type) -> Term {
        let value = self.read(operand);
        if self.ssa.terms[value].ty == ty { value } else { self.define(Def::Convert { value, checked: false }, ty) }
    }

    fn pointer(&mut self, operand: Operand) -> Term {
        self.read_as(operand, Type::Pointer)
    }

    fn guard(&mut self, guard: Guard<Operand>) {
        let guard = match guard {
            Guard::Never => Guard::Never,
            Guard::Truth(value, truth) => Guard::Truth(self.read(value), truth),
            Guard::Between(value, low, high) => Guard::Between(self.read(value), low, high),
            Guard::Outside(value, ranges) => Guard::Outside(self.read(value), ranges),
        };
        self.emit(Act::Guard(guard));
    }

    fn leave(&mut self, terminator: &Terminator) {
        match *terminator {
            Terminator::Return(value) => {
                let value = value.map(|value| self.read(value));
                self.emit(Act::Return(value));
            }
            Terminator::Fail(claim) => self.emit(Act::Fail(claim)),
            _ => {}
        }
    }

    fn action(&mut self, action: Action) {
        let act = match action {
            Action::Statement(kind) => return self.statement(kind),
            Action::Arguments(id, values) => {
                Act::Arguments(id, values.into_iter().map(|value| self.read(value)).collect())
            }
            Action::Outputs(values) => Act::Outputs(values.into_iter().map(|value| self.read(value)).collect()),
            Action::Gives(source, value) => Act::Gives(source, self.read(value)),
            Action::Snapshot(occasion, values) => {
                Act::Snapshot(occasion, values.into_iter().map(|(name, value)| (name, self.read(value))).collect())
            }
        };
        self.emit(act);
    }

    fn statement(&mut self, kind: StatementKind) {
        let act = match kind {
            StatementKind::Assign(variable, rvalue) => {
                let term = self.rvalue(rvalue, self.variables[variable].ty);
                return self.assign(variable, term);
            }
            StatementKind::Call { result, callee, arguments } => return self.call(result, callee, &arguments),
            StatementKind::Store { address, value, access } => {
                Act::Store { address: self.pointer(address), value: self.read_as(value, access.ty), access }
            }
            StatementKind::Copy { to, from, bytes } => {
                Act::Copy { to: self.pointer(to), from: self.pointer(from), bytes: self.read(bytes) }
            }
            StatementKind::Fill { to, byte, bytes } => {
                Act::Fill { to: self.pointer(to), byte: byte.map(|byte| self.read(byte)), bytes: self.read(bytes) }
            }
            StatementKind::Declare(local) => Act::Declare(local),
            StatementKind::Check(Test::NotNull(pointer)) => Act::NotNull(self.pointer(pointer)),
            StatementKind::Check(Test::Index { index, length, array }) => {
                Act::Index { index: self.read(index), length: self.read(length), array }
            }
            StatementKind::Check(Test::Within { address, bytes, only_if_known }) => {
                Act::Within { address: self.pointer(address), bytes: self.read(bytes), only_if_known }
            }
            StatementKind::AssumeValid { pointer, bytes } => {
                Act::AssumeValid { pointer: self.pointer(pointer), bytes: self.read(bytes) }
            }
            StatementKind::Pass(claim) => Act::Pass(claim),
            StatementKind::Observe { name, value, role } => Act::Observe { name, value: self.read(value), role },
            StatementKind::Mark(mark) => Act::Mark(mark),
        };
        self.emit(act);
    }

    fn call(&mut self, target: Option<VariableId>, callee: Callee, arguments: &[Operand]) {
        let arguments = arguments.iter().map(|&argument| self.read(argument)).collect();
        let pointer = match callee {
            Callee::Direct(function) => Some(self.read(Operand::Function(function))),
            Callee::Indirect(pointer) => Some(self.pointer(pointer)),
            Callee::Opaque => None,
        };
        let result =
            target.map(|target| self.ssa.add(Def::Result, self.variables[target].ty, self.here().next(), self.origin));
        self.emit(Act::Call { result, callee: pointer, arguments });
        if matches!(callee, Callee::Direct(id) if self.ssa.tables.prototypes[id].returns_twice) {
            for variable in self.unstable.clone() {
                self.forget(variable);
            }
        }
        if let (Some(target), Some(result)) = (target, result) {
            self.assign(target, result);
        }
    }

    /// Two steps by constants as one, so that a run of `*p++` makes no long chain.
    fn folded(&mut self, pointer: Term, index: Term, scale: i64) -> Option<Def> {
        let bytes = |index: Term, scale: i64| {
            Some(i128::from(i16::try_from(self.ssa.integer(index)?).ok()?) * i128::from(scale))
        };
        let Def::Offset { pointer, index: earlier, scale: stride, .. } = *self.ssa.def(pointer) else { return None };
        let sum = bytes(earlier, stride)? + bytes(index, scale)?;
        let index = self.ssa.constant(Constant::Int(i16::try_from(sum).ok()?.into(), Type::Math));
        Some(Def::Offset { pointer, index, scale: 1, length: None })
    }

    fn rvalue(&mut self, rvalue: Rvalue, ty: Type) -> Term {
        let def = match rvalue {
            Rvalue::Use(value) => return self.read_as(value, ty),
            Rvalue::Unknown => Def::Unknown(Cause::Input, None),
            Rvalue::Load { access, .. } if access.volatile => {
                let value = self.define(Def::Unknown(Cause::Volatile, None), access.ty);
                return if access.ty == ty { value } else { self.define(Def::Convert { value, checked: false }, ty) };
            }
            Rvalue::Load { address, access } => {
                let load = Def::Load { address: self.pointer(address), access, cause: Cause::Memory };
                let value = self.ssa.add(load, access.ty, self.here(), self.origin);
                return if access.ty == ty { value } else { self.define(Def::Convert { value, checked: false }, ty) };
            }
            Rvalue::Binary { op, left, right, checked } => {
                Def::Binary { op, left: self.read_as(left, ty), right: self.read(right), checked }
            }
            Rvalue::Compare { op, left, right } => Def::Compare { op, left: self.read(left), right: self.read(right) },
            Rvalue::Convert { value, checked } => {
                let value = self.read(value);
                if self.ssa.terms[value].ty == ty {
                    return value;
                }
                Def::Convert { value, checked }
            }
            Rvalue::Offset { pointer, index, scale, length } => {
                let (pointer, index) = (self.pointer(pointer), self.read(index));
                self.folded(pointer, index, scale).unwrap_or(Def::Offset { pointer, index, scale, length })
            }
            Rvalue::Difference { left, right, scale } => {
                Def::Difference { left: self.pointer(left), right: self.pointer(right), scale }
            }
            Rvalue::Allocate { bytes, storage } => Def::Allocate { bytes: self.read(bytes), storage },
            Rvalue::Valid { pointer, bytes } => Def::Valid { pointer: self.pointer(pointer), bytes: self.read(bytes) },
            Rvalue::Count { bits, value, ty } => Def::Count { bits, value: self.read(value), ty },
        };
        self.define(def, ty)
    }
}
