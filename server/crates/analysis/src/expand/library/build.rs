//! Turns the model of a call into statements.

use std::sync::Arc;

use boundwise_ir::Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use boundwise_ir::{
    BinaryOp, Callee, Constant, Global, GlobalData, Initial, Linkage, Operand, Rvalue, StatementKind, Storage,
    Terminator, Test, Type, VariableId,
};

use super::table::Part::*;
use super::table::{ANY_COUNT, Part};
use super::{ERRNO, Model};
use crate::expand::builder::{Builder, number};

const END_OF_FILE: i128 = -1;

impl Model {
    /// With `custom_streams`, the use of a stream does all that unknown code may.
    pub fn build(self, builder: &mut Builder, arguments: &[Operand], result: Option<VariableId>, custom_streams: bool) {
        // The arguments are read before the result is assigned, as its variable may be one of them.
        let held = result.map(|result| builder.variable(builder.out.variables[result].ty));
        let mut call = Call { builder, arguments, result: held, custom_streams };
        call.give(Rvalue::Unknown);
        self.0.iter().for_each(|&part| call.build(part));
        if let (Some(result), Some(held)) = (result, held) {
            builder.push(StatementKind::Assign(result, Rvalue::Use(Operand::Variable(held))));
        }
    }
}

struct Call<'a> {
    builder: &'a mut Builder,
    arguments: &'a [Operand],
    result: Option<VariableId>,
    custom_streams: bool,
}

impl Call<'_> {
    fn build(&mut self, part: Part) {
        let arguments = self.arguments;
        let result = self.result.map(Operand::Variable);
        match (part, result) {
            (Accesses(at, bytes), _) => self.check(arguments[at], arguments[bytes]),
            (AccessesItems(at, size, count), _) => {
                let bytes = self.builder.exact(BinaryOp::Multiply, arguments[size], arguments[count]);
                self.check(arguments[at], bytes);
            }
            (WritesString(to, from), _) => {
                let length = self.length(arguments[from]);
                self.write_string(arguments[to], length);
            }
            (WritesText(at), _) => {
                let length = self.any_length();
                self.write_string(arguments[at], length);
            }
            (WritesUpTo(at, bytes), _) => {
                self.builder.push(StatementKind::Fill { to: arguments[at], byte: None, bytes: arguments[bytes] });
            }
            (WritesFrom(at), _) => self.write_from(arguments[at]),
            (StoresPointer(at, kept), _) => {
                self.builder.convert(arguments[kept], Type::Math);
                let bytes = number(i128::from(self.builder.machine.pointer_bits / 8));
                self.builder.push(StatementKind::Fill { to: arguments[at], byte: None, bytes });
            }
            (Formats(at), _) if self.is_harmless_format(arguments[at]) => {}
            (Formats(at), _) => self.build(WritesThroughRest(at + 1)),
            (WritesThroughRest(at), _) => arguments.iter().skip(at).for_each(|&argument| self.write_from(argument)),
            (Copies { to, from, bytes }, _) => {
                self.builder.push(StatementKind::Copy {
                    to: arguments[to],
                    from: arguments[from],
                    bytes: arguments[bytes],
                });
            }
            (Fills { to, byte, bytes }, _) => {
                let byte = byte.map(|at| arguments[at]);
                self.builder.push(StatementKind::Fill { to: arguments[to], byte, bytes: arguments[bytes] });
            }
            (Exits, _) if self.builder.out.tables.early.contains(&self.builder.origin.race) => {}
            (Exits, _) => {
                self.builder.finish(Terminator::Unreachable);
                self.builder.block = self.builder.new_block();
            }
            (UsesStream, _) if self.custom_streams => {
                self.builder.push(StatementKind::Call { result: None, callee: Callee::Opaque, arguments: Vec::new() });
            }
            (UsesStream | SetsErrno, _) => {
                let (to, bytes) = (self.errno(), number(i128::from(self.builder.machine.int_bits / 8)));
                self.builder.push(StatementKind::Fill { to, byte: None, bytes });
            }
            (_, None) => {}
            (Allocates { factors, zeroed }, Some(to)) => {
                let factors = factors.iter().map(|&at| arguments[at]);
                let bytes =
                    factors.fold(number(1), |bytes, factor| self.builder.exact(BinaryOp::Multiply, factor, bytes));
                self.give(Rvalue::Allocate { bytes, storage: Storage::Heap });
                if zeroed {
                    self.builder.push(StatementKind::Fill { to, byte: Some(number(0)), bytes });
                }
            }
            (ReturnsArgument(at), _) => self.give(Rvalue::Use(arguments[at])),
            (ReturnsBetween(low, high), Some(result)) => self.bound(result, number(low), number(high)),
            (ReturnsUpTo(low, at), Some(result)) => {
                let size = self.builder.convert(arguments[at], Type::Int(self.builder.machine.size_type()));
                self.bound(result, number(low), size);
            }
            (ReturnsLength(at), Some(result)) => self.assume_offset(arguments[at], result),
            (Finds(at), _) => {
                let not_found = self.builder.choose();
                let index = self.builder.compute(Type::Math, Rvalue::Unknown);
                self.assume_offset(arguments[at], index);
                self.give(Rvalue::Offset { pointer: arguments[at], index, scale: 1, length: None });
                let null = Rvalue::Use(Operand::Constant(Constant::Int(0, Type::Pointer)));
                self.give_otherwise(not_found, null);
            }
            (Recognises(ranges), Some(result)) => self.recognise(ranges, result),
            (Classifies, Some(result)) => {
                let at_end = self.builder.test(arguments[0], NotEqual, number(END_OF_FILE));
                self.give_otherwise(at_end, self.zero(result));
            }
            (ChangesCase, Some(result)) => {
                let unchanged = self.builder.choose();
                self.builder.assume(arguments[0], NotEqual, number(END_OF_FILE));
                self.bound(result, number(0), number(255));
                self.give_otherwise(unchanged, Rvalue::Convert { value: arguments[0], checked: false });
            }
            (ReturnsMagnitude, Some(result)) if self.builder.type_of(result) != self.builder.type_of(arguments[0]) => {}
            (ReturnsMagnitude, _) => {
                let (right, zero) = (arguments[0], Constant::Int(0, self.builder.type_of(arguments[0])));
                let not_negative = self.builder.test(right, Less, number(0));
                self.give(Rvalue::Binary {
                    op: BinaryOp::Subtract,
                    left: Operand::Constant(zero),
                    right,
                    checked: true,
                });
                self.give_otherwise(not_negative, Rvalue::Use(right));
            }
            (ReturnsErrno, _) => {
                let errno = self.errno();
                self.give(Rvalue::Use(errno));
            }
        }
    }

    fn errno(&mut self) -> Operand {
        Operand::Global(self.builder.out.tables.global(&errno(self.builder.machine.int_bits)))
    }

    /// The result starts as unknown. It is made zero outside the ranges, and nonzero in them.
    fn recognise(&mut self, ranges: &[(u8, u8)], result: Operand) {
        let (character, zero) = (self.arguments[0], self.zero(result));
        let Some((&(low, high), higher)) = ranges.split_first() else { return self.give(zero) };
        let below = self.builder.test(character, GreaterOrEqual, number(low.into()));
        let within = self.builder.test(character, Greater, number(high.into()));
        self.recognise(higher, result);
        self.builder.otherwise(within, |builder| builder.assume(result, NotEqual, number(0)));
        self.give_otherwise(below, zero);
    }

    fn zero(&self, like: Operand) -> Rvalue {
        Rvalue::Use(Operand::Constant(Constant::Int(0, self.builder.type_of(like))))
    }

    fn give(&mut self, rvalue: Rvalue) {
        if let Some(result) = self.result {
            self.builder.push(StatementKind::Assign(result, rvalue));
        }
    }

    fn give_otherwise(&mut self, other: boundwise_ir::BlockId, rvalue: Rvalue) {
        let assignment = self.result.map(|result| StatementKind::Assign(result, rvalue));
        self.builder.otherwise(other, |builder| assignment.into_iter().for_each(|kind| builder.push(kind)));
    }

    fn bound(&mut self, value: Operand, low: Operand, high: Operand) {
        self.builder.assume(value, GreaterOrEqual, low);
        self.builder.assume(value, LessOrEqual, high);
    }

    fn check(&mut self, address: Operand, bytes: Operand) {
        let nothing = self.builder.test(bytes, NotEqual, number(0));
        self.builder.push(StatementKind::Check(Test::NotNull(address)));
        self.builder.otherwise(nothing, |_| ());
        self.builder.push(StatementKind::Check(Test::Within { address, bytes, only_if_known: false }));
    }

    fn write_from(&mut self, to: Operand) {
        if self.builder.type_of(to) == Type::Pointer {
            self.builder.push(StatementKind::Fill { to, byte: None, bytes: number(ANY_COUNT) });
        }
    }

    fn write_string(&mut self, to: Operand, length: Operand) {
        let bytes = self.builder.exact(BinaryOp::Add, length, number(1));
        self.check(to, bytes);
        self.builder.push(StatementKind::Fill { to, byte: None, bytes });
    }

    fn any_length(&mut self) -> Operand {
        let length = self.builder.compute(Type::Int(self.builder.machine.size_type()), Rvalue::Unknown);
        self.builder.convert(length, Type::Math)
    }

    fn length(&mut self, string: Operand) -> Operand {
        if let Some(length) = self.literal(string).and_then(|text| text.iter().position(|&byte| byte == 0)) {
            return number(length as i128);
        }
        let length = self.any_length();
        self.assume_offset(string, length);
        length
    }

    fn literal(&self, string: Operand) -> Option<&[u8]> {
        let Operand::Global(id) = string else { return None };
        let data = &self.builder.out.tables.globals[id].data;
        let Initial::Bytes(text) = data.initial.as_ref().filter(|_| data.read_only)? else { return None };
        Some(text)
    }

    fn assume_offset(&mut self, address: Operand, offset: Operand) {
        self.bound(offset, number(0), number(self.builder.machine.difference_type().max() - 1));
        let bytes = self.builder.exact(BinaryOp::Add, offset, number(1));
        self.builder.quietly(|builder| {
            builder.push(StatementKind::Check(Test::NotNull(address)));
            builder.push(StatementKind::Check(Test::Within { address, bytes, only_if_known: false }));
        });
    }

    /// Whether the format is a literal without `%n`.
    fn is_harmless_format(&self, format: Operand) -> bool {
        let Some(text) = self.literal(format) else { return false };
        let mut conversions = text.split(|&byte| byte == b'%').skip(1);
        conversions.all(|rest| rest.iter().find(|byte| !b"0123456789$-+ #.*'IhlLqjztZwf".contains(byte)) != Some(&b'n'))
    }
}

fn errno(int_bits: u8) -> Arc<Global> {
    Arc::new(Global::new(GlobalData {
        symbol: ERRNO.into(),
        name: ERRNO.into(),
        linkage: Linkage::External,
        size: Some(u64::from(int_bits / 8)),
        read_only: false,
        may_overlap: false,
        per_thread: true,
        placed: false,
        volatile: Vec::new(),
        initial: None,
    }))
}
