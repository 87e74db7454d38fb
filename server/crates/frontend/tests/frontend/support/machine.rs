//! Runs a module, one statement at a time, with real bytes in memory. An unknown value is `None`, and spreads; the run
//! fails if control comes to depend on one.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use boundwise_ir::*;

use super::arithmetic::{self, Number, Value};

/// Each byte with the mask of its bits that are known.
type Bytes = Vec<(u8, u8)>;

pub struct Machine<'a> {
    module: &'a Module,
    objects: BTreeMap<i128, Bytes>,
    next_address: i128,
    symbols: HashMap<Symbol, i128>,
    globals: HashMap<Symbol, Arc<Global>>,
    /// How many claims have been passed.
    pub passed: usize,
}

struct Frame<'a> {
    body: &'a Body,
    variables: IndexVec<VariableId, Value>,
    locals: IndexVec<LocalId, i128>,
}

type Outcome<T> = Result<T, String>;

fn known(value: Value) -> Outcome<i128> {
    match value {
        Some(Number::Int(value)) => Ok(value),
        _ => Err("an unknown value decides the run".into()),
    }
}

impl<'a> Machine<'a> {
    pub fn new(module: &'a Module) -> Self {
        let of_bodies =
            module.functions.iter().flat_map(|function| &function.body).flat_map(|body| body.globals.iter());
        let globals =
            module.globals.iter().chain(of_bodies).map(|global| (global.data.symbol.clone(), global.clone())).collect();
        Self { module, objects: BTreeMap::new(), next_address: 64, symbols: HashMap::new(), globals, passed: 0 }
    }

    fn allocate(&mut self, bytes: Bytes) -> i128 {
        let address = self.next_address;
        self.next_address += (bytes.len() as i128 + 31) / 16 * 16;
        self.objects.insert(address, bytes);
        address
    }

    fn bytes(&mut self, address: i128, length: i128) -> Outcome<&mut [(u8, u8)]> {
        let (base, object) = self.objects.range_mut(..=address).next_back().ok_or("out-of-bounds")?;
        Ok(object.get_mut((address - base) as usize..(address - base + length) as usize).ok_or("out-of-bounds")?)
    }

    fn load(&mut self, address: i128, access: Access) -> Outcome<Value> {
        let bytes = self.bytes(address, access.bytes())?;
        let bit = |position: usize| {
            let (byte, mask) = bytes[position / 8];
            (mask >> (position % 8) & 1 == 1).then_some(i128::from(byte >> (position % 8) & 1))
        };
        let positions =
            (0..usize::from(access.bit_width)).rev().map(|position| position + usize::from(access.bit_offset));
        let bits = positions.map(bit).try_fold(0, |bits, bit| Some(bits << 1 | bit?));
        Ok(bits.and_then(|bits| arithmetic::from_bits(bits, access.ty)))
    }

    fn store(&mut self, address: i128, access: Access, value: Value) -> Outcome<()> {
        let (bits, bytes) =
            (value.and_then(|value| arithmetic::to_bits(value, access.ty)), self.bytes(address, access.bytes())?);
        for from in 0..usize::from(access.bit_width) {
            let position = from + usize::from(access.bit_offset);
            let ((byte, mask), bit) = (&mut bytes[position / 8], 1 << (position % 8));
            *byte = if bits.is_some_and(|bits| bits >> from & 1 == 1) { *byte | bit } else { *byte & !bit };
            *mask = if bits.is_some() { *mask | bit } else { *mask & !bit };
        }
        Ok(())
    }

    fn address_of(&mut self, symbol: &Symbol) -> Outcome<i128> {
        if let Some(&address) = self.symbols.get(symbol) {
            return Ok(address);
        }
        let global = self.globals.get(symbol).cloned();
        let data = global.as_ref().map(|global| &global.data);
        let size = data.map_or(0, |data| data.size.unwrap_or(256));
        let initial = data.and_then(|data| data.initial.as_ref());
        let address = self.allocate(vec![(0, if initial.is_some() { 0xff } else { 0 }); size as usize]);
        self.symbols.insert(symbol.clone(), address);
        match initial {
            Some(Initial::Bytes(bytes)) => {
                self.bytes(address, bytes.len() as i128)?
                    .iter_mut()
                    .zip(bytes.iter())
                    .for_each(|(to, &byte)| to.0 = byte);
            }
            Some(Initial::Fields(fields)) => {
                for field in fields {
                    let value = match &field.value {
                        InitialValue::Constant(constant) => Some(Number::from(*constant)),
                        InitialValue::Global(symbol, _) if !self.globals.contains_key(symbol) => {
                            return Err(format!("{symbol} is not listed"));
                        }
                        InitialValue::Global(symbol, offset) => {
                            Some(Number::Int(self.address_of(symbol)? + i128::from(*offset)))
                        }
                        InitialValue::Function(symbol) => Some(Number::Int(self.address_of(symbol)?)),
                        InitialValue::Unknown(_) => None,
                    };
                    self.store(address + i128::from(field.offset), field.access, value)?;
                }
            }
            None => {}
        }
        Ok(address)
    }

    pub fn call(&mut self, name: &str, arguments: &[Value]) -> Outcome<Value> {
        let Some(function) = self.module.functions.iter().find(|function| &*function.prototype.name == name) else {
            return self.library(name.trim_start_matches("__builtin_"), arguments);
        };
        let body = function.body.as_ref()?;
        let locals =
            body.locals.iter().map(|local| self.allocate(vec![(0, 0); local.size.unwrap_or(0) as usize])).collect();
        let mut frame = Frame { body, variables: IndexVec::filled(None, body.variables.len()), locals };
        body.parameters.iter().zip(arguments).for_each(|(&parameter, &argument)| frame.variables[parameter] = argument);
        let result = self.run(&mut frame).map_err(|error| format!("{name}: {error}"));
        frame.locals.iter().for_each(|address| _ = self.objects.remove(address));
        result
    }

    fn library(&mut self, name: &str, arguments: &[Value]) -> Outcome<Value> {
        let argument = |position: usize| known(arguments[position]);
        Ok(match name {
            "malloc" => Some(Number::Int(self.allocate(vec![(0, 0); argument(0)? as usize]))),
            "memcpy" => self.copy(argument(0)?, argument(1)?, argument(2)?).map(|()| arguments[0])?,
            _ => return Err(format!("{name} has no body")),
        })
    }

    fn copy(&mut self, to: i128, from: i128, length: i128) -> Outcome<()> {
        let bytes = self.bytes(from, length)?.to_vec();
        self.bytes(to, length).map(|to| to.copy_from_slice(&bytes))
    }

    fn run(&mut self, frame: &mut Frame<'a>) -> Outcome<Value> {
        let (body, mut block) = (frame.body, BlockId(0));
        loop {
            for statement in &body.blocks[block].statements {
                self.statement(frame, &statement.kind)?;
            }
            block = match &body.blocks[block].terminator {
                Terminator::Jump(target) => *target,
                Terminator::Branch { condition, then, otherwise, .. } => {
                    *if self.integer(frame, *condition)? != 0 { then } else { otherwise }
                }
                Terminator::Switch { value, cases, default, .. } => {
                    let value = self.integer(frame, *value)?;
                    cases.iter().find(|case| (case.0..=case.1).contains(&value)).map_or(*default, |case| case.2)
                }
                Terminator::Return(value) => return value.map_or(Ok(None), |value| self.value(frame, value)),
                Terminator::Fail(claim) => {
                    return Err(format!("{} `{}`", body.claims[*claim].kind.name(), body.claims[*claim].text));
                }
                Terminator::Choose(_) => return Err("a choice".into()),
                Terminator::Unreachable => return Err("unreachable".into()),
            };
        }
    }

    fn value(&mut self, frame: &Frame, operand: Operand) -> Outcome<Value> {
        Ok(Some(Number::Int(match operand {
            Operand::Variable(variable) => return Ok(frame.variables[variable]),
            Operand::Constant(constant) => return Ok(Some(constant.into())),
            Operand::Local(local) => frame.locals[local],
            Operand::Global(global) => self.address_of(&frame.body.globals[global].data.symbol)?,
            Operand::Function(function) => self.address_of(&frame.body.prototypes[function].name)?,
        })))
    }

    fn integer(&mut self, frame: &Frame, operand: Operand) -> Outcome<i128> {
        known(self.value(frame, operand)?)
    }

    fn statement(&mut self, frame: &mut Frame, statement: &StatementKind) -> Outcome<()> {
        let require = |holds: bool, kind: &str| if holds { Ok(()) } else { Err(kind.to_owned()) };
        match *statement {
            StatementKind::Assign(variable, ref value) => {
                frame.variables[variable] = self.rvalue(frame, value, frame.body.variables[variable].ty)?
            }
            StatementKind::Store { address, value, access } => {
                let (address, value) = (self.integer(frame, address)?, self.value(frame, value)?);
                self.store(address, access, value)?;
            }
            StatementKind::Copy { to, from, bytes } => {
                let (to, from, bytes) =
                    (self.integer(frame, to)?, self.integer(frame, from)?, self.integer(frame, bytes)?);
                self.copy(to, from, bytes)?;
            }
            StatementKind::Fill { to, byte, bytes } => {
                let byte = byte.map_or(Ok((0, 0)), |byte| self.integer(frame, byte).map(|byte| (byte as u8, 0xff)))?;
                let (to, bytes) = (self.integer(frame, to)?, self.integer(frame, bytes)?);
                self.bytes(to, bytes)?.fill(byte);
            }
            StatementKind::Declare(local) => {
                self.objects.get_mut(&frame.locals[local]).ok_or("no such local")?.fill((0, 0))
            }
            StatementKind::Call { result, callee, ref arguments } => {
                let name = match callee {
                    Callee::Direct(prototype) => frame.body.prototypes[prototype].name.clone(),
                    Callee::Indirect(pointer) => {
                        let address = self.integer(frame, pointer)?;
                        self.symbols.iter().find(|(_, other)| **other == address).ok_or("no such function")?.0.clone()
                    }
                    Callee::Opaque => return Err("an opaque call".into()),
                };
                let arguments =
                    arguments.iter().map(|&argument| self.value(frame, argument)).collect::<Outcome<Vec<_>>>()?;
                let value = self.call(&name, &arguments)?;
                result.inspect(|&result| frame.variables[result] = value);
            }
            StatementKind::Check(Test::NotNull(pointer)) => {
                require(self.integer(frame, pointer)? != 0, "null-dereference")?
            }
            StatementKind::Check(Test::Index { index, length, .. }) => {
                require((0..self.integer(frame, length)?).contains(&self.integer(frame, index)?), "out-of-bounds")?;
            }
            StatementKind::Check(Test::Within { address, bytes, .. }) => {
                let (address, bytes) = (self.integer(frame, address)?, self.integer(frame, bytes)?);
                self.bytes(address, bytes)?;
            }
            StatementKind::Pass(_) => self.passed += 1,
            StatementKind::AssumeValid { .. } | StatementKind::Observe { .. } | StatementKind::Mark(_) => {}
        }
        Ok(())
    }

    fn rvalue(&mut self, frame: &Frame, rvalue: &Rvalue, ty: Type) -> Outcome<Value> {
        let mut operands = Vec::new();
        rvalue.clone().for_each_operand(|operand| operands.push(*operand));
        let values = operands.iter().map(|&operand| self.value(frame, operand)).collect::<Outcome<Vec<_>>>()?;
        let Some(numbers) = values.iter().copied().collect::<Option<Vec<_>>>() else { return Ok(None) };
        let pointer_type = Type::Int(self.module.machine.size_type());
        let machine_type = |ty| if ty == Type::Pointer { pointer_type } else { ty };
        let (ty, first_type) =
            (machine_type(ty), operands.first().map(|&first| machine_type(frame.body.type_of(first))));
        let integer = |position: usize| known(values[position]);
        Ok(Some(Number::Int(match *rvalue {
            Rvalue::Use(_) => return Ok(values[0]),
            Rvalue::Unknown => return Ok(None),
            Rvalue::Load { access, .. } => return self.load(integer(0)?, access),
            Rvalue::Binary { op, checked, .. } => return arithmetic::binary(op, numbers[0], numbers[1], ty, checked),
            Rvalue::Convert { checked, .. } => return arithmetic::convert(numbers[0], ty, checked),
            Rvalue::Compare { op, .. } => arithmetic::compare(op, numbers[0], numbers[1], first_type.unwrap()).into(),
            Rvalue::Offset { scale, .. } => {
                return arithmetic::convert(Number::Int(integer(0)? + integer(1)? * i128::from(scale)), ty, false);
            }
            Rvalue::Difference { scale, .. } => (integer(0)? - integer(1)?) / i128::from(scale),
            Rvalue::Allocate { .. } => self.allocate(vec![(0, 0); integer(0)? as usize]),
            Rvalue::Valid { .. } => (integer(1)? <= 0 || self.bytes(integer(0)?, integer(1)?).is_ok()).into(),
            Rvalue::Count { bits: BitCount::LeadingZeros, ty, .. } => {
                (integer(0)?.leading_zeros() + u32::from(ty.bits) - 128).into()
            }
            Rvalue::Count { bits: BitCount::TrailingZeros, .. } => integer(0)?.trailing_zeros().into(),
            Rvalue::Count { bits: BitCount::Ones, .. } => integer(0)?.count_ones().into(),
        })))
    }
}
