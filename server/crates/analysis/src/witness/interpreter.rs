//! Runs an expanded body on concrete inputs. Whatever it cannot follow exactly ends the run with no result.
//!
//! A function with no body returns an input and writes nothing, which is one of the things that it may do.

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{
    Access, BinaryOp, BlockId, Body, Callee, CheckKind, Comparison, Constant, GlobalId, IndexVec, IntType, LocalId,
    NameId, Operand, Rvalue, Span, StatementKind, Terminator, Test, Type, VariableId,
};

use super::store::{Background, Concrete, Datum, Found, Object};
use super::{Inputs, Target, Witness};
use crate::context::{Context, Slot};
use crate::expand::{Action, Expanded, Origin, is_library_name};
use crate::memory::{Content, Table};
use crate::ranges::{binary, decide};
use crate::value::{int_limits, limits};
use crate::{Counterexample, Note, Place};

pub struct Run {
    pub steps: u64,
    pub drawn: Inputs,
    /// How far each check that passed was from failing, at the nearest.
    pub margins: Vec<(Target, u128)>,
    pub failure: Option<(Target, Witness)>,
}

enum Stop {
    Failed(Target),
    /// It ended, or cannot be followed.
    Done,
}

/// Where an input came from.
enum Source {
    Argument(Option<NameId>),
    Named(Option<NameId>),
    Call(String),
    Pointer,
}

const BRANCHES_SHOWN: usize = 3;
const INPUTS_SHOWN: usize = 6;

pub fn run(context: &Context, body: &Body, code: &Expanded, inputs: &Inputs, budget: u64) -> Run {
    let mut machine = Machine {
        context,
        body,
        code,
        inputs,
        drawn: Vec::new(),
        variables: IndexVec::filled(Datum::OPAQUE, code.variables.len()),
        objects: Vec::new(),
        locals: IndexVec::filled(None, code.tables.locals.len()),
        globals: IndexVec::filled(None, code.tables.globals.len()),
        origin: Origin::default(),
        used: 0,
        called: false,
        gap: 0,
        margins: Vec::new(),
        branches: Vec::new(),
        steps: 0,
    };
    let failure = match machine.enter().and_then(|()| machine.execute(budget)) {
        Err(Stop::Failed(target)) => Some((target, machine.witness(target))),
        _ => None,
    };
    Run {
        steps: machine.steps,
        drawn: machine.drawn.iter().map(|drawn| drawn.1).collect(),
        margins: machine.margins,
        failure,
    }
}

struct Machine<'a> {
    context: &'a Context,
    body: &'a Body,
    code: &'a Expanded,
    inputs: &'a Inputs,
    drawn: Vec<(Source, i128)>,
    variables: IndexVec<VariableId, Datum>,
    objects: Vec<Object>,
    locals: IndexVec<LocalId, Option<usize>>,
    globals: IndexVec<GlobalId, Option<usize>>,
    origin: Origin,
    /// The inputs that the course of the run has depended on.
    used: u64,
    called: bool,
    /// How far the last comparison was from the other result.
    gap: u128,
    margins: Vec<(Target, u128)>,
    branches: Vec<(Span, bool)>,
    steps: u64,
}

impl Machine<'_> {
    fn enter(&mut self) -> Result<(), Stop> {
        let entry = &self.context.entry;
        let mut values = Vec::new();
        for (index, &parameter) in self.code.parameters.iter().enumerate() {
            let variable = &self.code.variables[parameter];
            let allowed = entry.arguments.get(index).map_or(Scalar::TOP, |argument| argument.range.int());
            let datum = self.draw(variable.ty, allowed.interval(), Source::Argument(variable.name));
            values.push(if let Concrete::Int(value) = datum.value { Interval::constant(value) } else { Interval::TOP });
            match datum.value {
                Concrete::Int(value) if !allowed.contains(value) => return Err(Stop::Done),
                Concrete::Pointer(..) if allowed.high() == 0 => {
                    self.variables[parameter] = Datum::fixed(Concrete::Int(0))
                }
                _ => self.variables[parameter] = datum,
            }
        }
        let range =
            |variable| if let Slot::Argument(index) = Slot::of(variable) { values[index] } else { Interval::TOP };
        let is_broken = |relation: &boundwise_domains::Constraint| match relation {
            boundwise_domains::Constraint::Zero(form) => !form.evaluate(range).contains(0),
            other => other.form().evaluate(range).low > 0,
        };
        if entry.relations.iter().any(is_broken) { Err(Stop::Done) } else { Ok(()) }
    }

    fn draw(&mut self, ty: Type, allowed: Interval, source: Source) -> Datum {
        let number = self.drawn.len();
        let inputs = 1 << number.min(63);
        match ty {
            Type::Int(_) => {
                let allowed = allowed.meet(limits(ty, self.context.machine));
                let value = self.inputs[number.min(self.inputs.len() - 1)].min(allowed.high).max(allowed.low);
                self.drawn.push((source, value));
                Datum { value: Concrete::Int(value), inputs }
            }
            Type::Pointer => {
                self.drawn.push((Source::Pointer, 0));
                Datum { value: Concrete::Pointer(self.create(None, Background::Input), 0), inputs }
            }
            _ => Datum::OPAQUE,
        }
    }

    fn create(&mut self, size: Option<i128>, background: Background) -> usize {
        self.objects.push(Object::new(size, background));
        self.objects.len() - 1
    }

    fn execute(&mut self, budget: u64) -> Result<(), Stop> {
        let mut id = BlockId(0);
        while self.steps < budget {
            let block = &self.code.blocks[id];
            self.steps += 1 + block.actions.len() as u64;
            for (action, origin) in &block.actions {
                if let Action::Statement(kind) = action {
                    self.origin = *origin;
                    self.statement(kind)?;
                }
            }
            id = match block.terminator {
                Terminator::Jump(target) => target,
                Terminator::Branch { condition, then, otherwise, span } => {
                    let holds = self.needed(condition)? != Concrete::Int(0);
                    if !block.foreign {
                        self.branches.retain(|branch| branch.0 != span);
                        self.branches.push((span, holds));
                        self.branches.drain(..self.branches.len().saturating_sub(4 * BRANCHES_SHOWN));
                    }
                    if holds { then } else { otherwise }
                }
                Terminator::Switch { value, ref cases, default, .. } => {
                    let value = self.integer(value)?;
                    cases.iter().find(|case| (case.0..=case.1).contains(&value)).map_or(default, |case| case.2)
                }
                Terminator::Fail(claim) => {
                    return Err(Stop::Failed((self.body.claims[claim].kind, self.body.claims[claim].span)));
                }
                _ => return Ok(()),
            };
        }
        Ok(())
    }

    fn read(&mut self, operand: Operand) -> Datum {
        let object = match operand {
            Operand::Variable(variable) => return self.variables[variable],
            Operand::Constant(Constant::Int(value, _)) => return Datum::fixed(Concrete::Int(value)),
            Operand::Constant(_) | Operand::Function(_) => return Datum::OPAQUE,
            Operand::Local(id) => {
                let object = self.locals[id].unwrap_or_else(|| {
                    self.create(self.code.tables.locals[id].size.map(i128::from), Background::Opaque)
                });
                *self.locals[id].insert(object)
            }
            Operand::Global(id) => {
                let data = &self.code.tables.globals[id].data;
                let size = data.size.filter(|_| data.initial.is_some()).map(i128::from);
                let object = self.globals[id].unwrap_or_else(|| self.create(size, Background::Initial(id)));
                *self.globals[id].insert(object)
            }
        };
        Datum::fixed(Concrete::Pointer(object, 0))
    }

    /// A value that the course of the run depends on.
    fn needed(&mut self, operand: Operand) -> Result<Concrete, Stop> {
        let datum = self.read(operand);
        self.used |= datum.inputs;
        if datum.value == Concrete::Opaque { Err(Stop::Done) } else { Ok(datum.value) }
    }

    fn integer(&mut self, operand: Operand) -> Result<i128, Stop> {
        if let Concrete::Int(value) = self.needed(operand)? { Ok(value) } else { Err(Stop::Done) }
    }

    /// An address at which so many bytes can be accessed.
    fn place(&mut self, operand: Operand, bytes: i128) -> Result<(usize, i128), Stop> {
        match self.needed(operand)? {
            Concrete::Pointer(object, offset)
                if offset >= 0 && self.objects[object].size.is_none_or(|size| offset + bytes <= size) =>
            {
                Ok((object, offset))
            }
            _ => Err(Stop::Done),
        }
    }

    /// A check that passes if the value is within the interval.
    fn require(&mut self, kind: CheckKind, value: i128, allowed: Interval) -> Result<(), Stop> {
        let target = (kind, self.origin.span);
        if !allowed.contains(value) {
            return Err(if self.origin.foreign { Stop::Done } else { Stop::Failed(target) });
        }
        self.note_margin(target, value.abs_diff(allowed.low).min(value.abs_diff(allowed.high)));
        Ok(())
    }

    fn note_margin(&mut self, target: Target, margin: u128) {
        let is_full = self.margins.len() >= 64;
        match self.margins.iter_mut().find(|known| known.0 == target) {
            Some(known) => known.1 = known.1.min(margin),
            None if !is_full => self.margins.push((target, margin)),
            None => {}
        }
    }

    fn statement(&mut self, kind: &StatementKind) -> Result<(), Stop> {
        match *kind {
            StatementKind::Assign(variable, ref rvalue) => {
                self.variables[variable] = self.evaluate(rvalue, variable)?
            }
            StatementKind::Store { .. } if self.origin.race != 0 && self.origin.foreign => return Err(Stop::Done),
            StatementKind::Store { address, value, access } => {
                let ((object, offset), value) = (self.place(address, access.bytes())?, self.read(value));
                self.objects[object].write(offset, access, value);
            }
            StatementKind::Copy { to, from, bytes } => {
                let bytes = self.integer(bytes)?;
                let ((to, at), (from, start)) = (self.place(to, bytes)?, self.place(from, bytes)?);
                let is_whole = at == 0
                    && start == 0
                    && self.objects[to].size == Some(bytes)
                    && self.objects[from].background != Background::Input;
                let copy = self.objects[from].copy_of();
                if is_whole
                    && !matches!(copy.0, Background::Initial(id) if !self.context.is_constant(&self.code.tables.globals[id]))
                {
                    self.objects[to].replace(copy);
                } else {
                    self.objects[to].reset(Background::Opaque);
                }
            }
            StatementKind::Fill { to, byte, bytes } => {
                let (object, offset) = self.place(to, 0)?;
                let bytes = self.integer(bytes)?;
                let is_zero =
                    byte.is_some_and(|byte| matches!(self.read(byte), Datum { value: Concrete::Int(0), inputs: 0 }));
                let is_whole = offset == 0 && self.objects[object].size == Some(bytes);
                self.objects[object].reset(if is_zero && is_whole { Background::Zero } else { Background::Opaque });
            }
            StatementKind::Declare(local) => self.locals[local] = None,
            StatementKind::Call { result, callee, ref arguments } => self.call(result, callee, arguments)?,
            StatementKind::Check(test) => self.check(test)?,
            StatementKind::Pass(claim) => {
                self.note_margin((self.body.claims[claim].kind, self.body.claims[claim].span), self.gap)
            }
            StatementKind::Observe { name, value, .. } => {
                let inputs = self.read(value).inputs;
                if let Some((Source::Named(unnamed @ None) | Source::Argument(unnamed @ None), _)) =
                    self.drawn.get_mut(inputs.trailing_zeros() as usize).filter(|_| inputs.count_ones() == 1)
                {
                    *unnamed = Some(name);
                }
            }
            StatementKind::AssumeValid { .. } | StatementKind::Mark(_) => {}
        }
        Ok(())
    }

    fn call(&mut self, result: Option<VariableId>, callee: Callee, arguments: &[Operand]) -> Result<(), Stop> {
        let Callee::Direct(id) = callee else { return Err(Stop::Done) };
        let prototype = &self.code.tables.prototypes[id];
        let is_reserved =
            prototype.name.starts_with("__builtin") || is_library_name(&prototype.name) || prototype.returns_twice;
        // What a `const` or `pure` function returns is no free choice a second time.
        let is_repeated = |drawn: &(Source, i128)| matches!(&drawn.0, Source::Call(name) if **name == *prototype.name);
        if (prototype.writes_nothing && self.drawn.iter().any(is_repeated))
            || is_reserved
            || self.context.callees.contains_key(&prototype.name)
        {
            return Err(Stop::Done);
        }
        for &argument in arguments {
            if let Concrete::Pointer(object, _) = self.read(argument).value {
                self.objects[object].is_exposed = true;
            }
        }
        // What a callee was given a pointer to, it most likely writes.
        let exposed = self
            .objects
            .iter_mut()
            .filter(|object| object.is_exposed && !matches!(object.background, Background::Initial(_)));
        exposed.for_each(|object| object.reset(Background::Opaque));
        self.steps += self.objects.len() as u64;
        self.called = true;
        if let Some(result) = result {
            self.variables[result] =
                self.draw(self.code.variables[result].ty, Interval::TOP, Source::Call(prototype.name.to_string()));
        }
        Ok(())
    }

    fn check(&mut self, test: Test) -> Result<(), Stop> {
        match test {
            Test::NotNull(pointer) => {
                let is_null = self.needed(pointer)? == Concrete::Int(0);
                self.require(CheckKind::NullDereference, is_null.into(), Interval::constant(0))
            }
            Test::Index { index, length, .. } => {
                let (index, length) = (self.integer(index)?, self.integer(length)?);
                self.require(CheckKind::OutOfBounds, index, Interval::new(0, length - 1))
            }
            Test::Within { address, bytes, .. } => match (self.needed(address)?, self.integer(bytes)?) {
                (Concrete::Pointer(object, offset), bytes) => match self.objects[object].size {
                    Some(size) if offset == 0 => self.require(CheckKind::OutOfBounds, bytes, Interval::at_most(size)),
                    Some(size) => self.require(CheckKind::OutOfBounds, offset, Interval::new(0, size - bytes)),
                    None => Ok(()),
                },
                _ => Err(Stop::Done),
            },
        }
    }

    fn evaluate(&mut self, rvalue: &Rvalue, target: VariableId) -> Result<Datum, Stop> {
        let ty = self.code.variables[target].ty;
        let mut inputs = 0;
        let mut read = |machine: &mut Self, operand: Operand| {
            let datum = machine.read(operand);
            inputs |= datum.inputs;
            datum.value
        };
        let value = match *rvalue {
            Rvalue::Use(operand) => read(self, operand),
            Rvalue::Unknown => match self.code.variables[target].name {
                Some(name) if ty != Type::Pointer => {
                    return Ok(self.draw(ty, Interval::TOP, Source::Named(Some(name))));
                }
                _ => Concrete::Opaque,
            },
            Rvalue::Load { address, access } => return self.load(address, access),
            Rvalue::Binary { op, left, right, checked } => match (read(self, left), read(self, right), ty) {
                (Concrete::Int(left), Concrete::Int(right), Type::Int(ty)) => {
                    self.used |= if checked && (ty.signed || op > BinaryOp::Multiply) { inputs } else { 0 };
                    self.arithmetic(op, left, right, ty, checked)?
                }
                (Concrete::Int(left), Concrete::Int(right), Type::Math) => {
                    concrete(binary(op, Scalar::constant(left), Scalar::constant(right)))
                }
                (_, _, Type::Int(_)) if checked => return Err(Stop::Done),
                _ => Concrete::Opaque,
            },
            Rvalue::Compare { op, left, right } => {
                let (left, right) = (read(self, left), read(self, right));
                self.compare(op, left, right)
            }
            Rvalue::Convert { value, checked } => match (read(self, value), ty) {
                (Concrete::Int(value), Type::Int(ty)) => concrete(Scalar::constant(value).wrap(ty.bits, ty.signed)),
                (value @ Concrete::Int(_), Type::Math)
                | (value @ (Concrete::Int(0) | Concrete::Pointer(..)), Type::Pointer) => value,
                _ if checked => return Err(Stop::Done),
                _ => Concrete::Opaque,
            },
            Rvalue::Offset { pointer, index, scale, .. } => match (read(self, pointer), read(self, index)) {
                (Concrete::Pointer(object, offset), Concrete::Int(index))
                    if index.unsigned_abs() < 1 << 31 && offset.unsigned_abs() < 1 << 62 =>
                {
                    Concrete::Pointer(object, offset + index * i128::from(scale))
                }
                _ => Concrete::Opaque,
            },
            Rvalue::Difference { left, right, scale } => match (read(self, left), read(self, right)) {
                (Concrete::Pointer(object, left), Concrete::Pointer(same, right)) if object == same && scale > 0 => {
                    Concrete::Int((left - right) / i128::from(scale))
                }
                _ => Concrete::Opaque,
            },
            Rvalue::Allocate { bytes, .. } => match self.integer(bytes)? {
                bytes @ 1..=0x10_0000 => Concrete::Pointer(self.create(Some(bytes), Background::Opaque), 0),
                _ => return Err(Stop::Done),
            },
            Rvalue::Valid { pointer, bytes } => match (read(self, pointer), read(self, bytes)) {
                (_, Concrete::Int(..=0)) => Concrete::Int(1),
                (Concrete::Pointer(object, offset), Concrete::Int(bytes)) => self.objects[object]
                    .size
                    .map_or(Concrete::Opaque, |size| Concrete::Int((offset >= 0 && bytes <= size - offset).into())),
                _ => Concrete::Opaque,
            },
            Rvalue::Count { .. } => Concrete::Opaque,
        };
        Ok(Datum { value, inputs })
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: i128,
        right: i128,
        ty: IntType,
        checked: bool,
    ) -> Result<Concrete, Stop> {
        let exact = |op| binary(op, Scalar::constant(left), Scalar::constant(right));
        match op {
            _ if ty.bits > 64 => return Err(Stop::Done),
            BinaryOp::Divide | BinaryOp::Remainder if checked => {
                self.require(CheckKind::DivisionByZero, right.abs(), Interval::at_least(1))?;
                self.require(CheckKind::Overflow, left / right, int_limits(ty))?;
            }
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight if checked => {
                self.require(CheckKind::Shift, right, Interval::new(0, i128::from(ty.bits) - 1))?
            }
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply if checked && ty.signed => {
                self.require(CheckKind::Overflow, exact(op).low(), int_limits(ty))?
            }
            _ => {}
        }
        Ok(concrete(exact(op).wrap(ty.bits, ty.signed)))
    }

    fn compare(&mut self, op: Comparison, left: Concrete, right: Concrete) -> Concrete {
        let (left, right) = match (left, right) {
            (Concrete::Int(left), Concrete::Int(right)) => (left, right),
            (Concrete::Pointer(object, left), Concrete::Pointer(same, right)) if object == same => (left, right),
            (Concrete::Pointer(..), Concrete::Int(0)) => (1, 0),
            (Concrete::Int(0), Concrete::Pointer(..)) => (0, 1),
            _ => return Concrete::Opaque,
        };
        self.gap = left.abs_diff(right);
        concrete(crate::ranges::truth(decide(op, Scalar::constant(left), Scalar::constant(right))))
    }

    fn load(&mut self, address: Operand, access: Access) -> Result<Datum, Stop> {
        let (object, offset) = self.place(address, access.bytes())?;
        if access.volatile {
            return Ok(self.draw(access.ty, Interval::TOP, Source::Named(None)));
        }
        if let Found::Stored(datum) = self.objects[object].read(offset, access) {
            return Ok(datum);
        }
        let initial = |id: GlobalId| match (Table {
            global: self.code.tables.globals[id].clone(),
            access,
            machine: self.context.machine,
        })
        .at(offset)
        {
            Content::Constant(Constant::Int(value, _)) => Some(value),
            _ => None,
        };
        let datum = match self.objects[object].background {
            Background::Zero if !matches!(access.ty, Type::Float(_)) => Datum::fixed(Concrete::Int(0)),
            Background::Initial(id)
                if self.context.entry.at_start || self.context.is_constant(&self.code.tables.globals[id]) =>
            {
                initial(id).map_or(Datum::OPAQUE, |value| Datum::fixed(Concrete::Int(value)))
            }
            // Of the values that a private global can have, only the first is known to occur.
            Background::Initial(id) if self.context.is_private(&self.code.tables.globals[id]) => {
                match initial(id).filter(|_| access.ty != Type::Pointer) {
                    Some(value) => self.draw(access.ty, Interval::constant(value), Source::Named(None)),
                    None => Datum::OPAQUE,
                }
            }
            Background::Initial(_) | Background::Input => self.draw(access.ty, Interval::TOP, Source::Named(None)),
            _ => Datum::OPAQUE,
        };
        self.objects[object].write(offset, access, datum);
        Ok(datum)
    }

    fn witness(&self, target: Target) -> Witness {
        let text = |name: Option<NameId>| name.map(|name| self.body.names[name].text.clone());
        let mut counterexample =
            Counterexample { arguments: Vec::new(), inputs: Vec::new(), always: self.used == 0 && !self.called };
        let mut has_pointers = false;
        for (_, (source, value)) in
            self.drawn.iter().enumerate().filter(|(number, _)| self.used & (1 << (*number).min(63)) != 0)
        {
            match source {
                Source::Argument(Some(name)) => {
                    counterexample.arguments.push((self.body.names[*name].text.clone(), *value))
                }
                Source::Argument(name) | Source::Named(name) => counterexample
                    .inputs
                    .push(format!("{} = {value}", text(*name).as_deref().unwrap_or("a value read"))),
                Source::Call(callee) => counterexample.inputs.push(format!("{callee}() returns {value}")),
                Source::Pointer => has_pointers = true,
            }
        }
        for binding in &self.context.bindings {
            let parameter = text(self.body.variables[self.body.parameters[binding.position]].name);
            let names: Vec<&str> = binding.targets.iter().map(|target| &*target.0.data.name).collect();
            let parameter = parameter.as_deref().unwrap_or("an argument");
            counterexample.inputs.push(format!("{parameter} points into {}", names.join(" or ")));
            counterexample.always = false;
        }
        counterexample.inputs.dedup();
        if counterexample.inputs.len() > INPUTS_SHOWN {
            counterexample.inputs.truncate(INPUTS_SHOWN);
            counterexample.inputs.push("so on".into());
        }
        counterexample
            .inputs
            .extend((has_pointers && counterexample.inputs.is_empty()).then(|| "the pointers are valid".into()));
        let outside = self.branches.iter().filter(|branch| !target.1.contains(branch.0) && self.used != 0);
        let mut path: Vec<Note> = outside
            .rev()
            .take(BRANCHES_SHOWN)
            .map(|&(span, holds)| Note {
                place: Place::Here(span),
                text: format!("this is {holds} on the run that fails"),
            })
            .collect();
        path.reverse();
        Witness { counterexample, path }
    }
}

fn concrete(scalar: Scalar) -> Concrete {
    scalar.as_constant().map_or(Concrete::Opaque, Concrete::Int)
}
