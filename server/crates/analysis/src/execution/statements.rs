//! What each statement but a call does on one path.

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{Access, CheckKind, Operand, StatementKind, Test, Type, VariableId};
use rustc_hash::FxHashMap;

use super::Executor;
use super::cells::Cells;
use super::datum::{Datum, Pointer};
use super::memory::span;
use super::routine::Routine;
use super::trace::{Alive, NodeId, Trace};
use crate::tuning;

/// One run of one block.
pub struct Step<'e, 'a> {
    pub executor: &'e mut Executor<'a>,
    pub routine: &'e Routine<'a>,
    pub trace: Trace,
    pub variables: FxHashMap<VariableId, NodeId>,
}

impl Step<'_, '_> {
    pub fn statement(&mut self, kind: &StatementKind) -> Alive {
        match *kind {
            StatementKind::Assign(variable, ref rvalue) => {
                let node = self.evaluate(rvalue, variable)?;
                self.variables.insert(variable, node);
            }
            StatementKind::Store { address, value, access } => self.store(address, value, access),
            StatementKind::Copy { to, from, bytes } => {
                let (to, from, bytes) = (self.pointer(to), self.pointer(from), self.integer(bytes));
                self.touch(&from, 0, bytes.high().saturating_mul(8), false);
                let contents = self.trace.memory.slice(&self.executor.objects, &from, certain(bytes));
                self.write_bytes(&to, bytes, &contents);
            }
            StatementKind::Fill { to, byte, bytes } => {
                let (to, bytes) = (self.pointer(to), self.integer(bytes));
                match byte.map(|byte| self.integer(byte).wrap(8, false)) {
                    Some(byte) => self.write_bytes(&to, bytes, &repeated(byte, certain(bytes))),
                    None => self.write_bytes(&to, Scalar::range(0, bytes.high().max(0)), &Cells::default()),
                }
            }
            StatementKind::Declare(local) => {
                self.trace.release(&Pointer::to(self.routine.locals[local], 0));
                self.trace.memory.clear(self.routine.locals[local]);
            }
            StatementKind::Check(test) => self.check(test)?,
            StatementKind::Pass(claim) => {
                let claim = &self.routine.body.claims[claim];
                self.executor.note_at((claim.kind, claim.span), true);
            }
            StatementKind::Call { .. }
            | StatementKind::AssumeValid { .. }
            | StatementKind::Observe { .. }
            | StatementKind::Mark(_) => {}
        }
        Some(())
    }

    fn check(&mut self, test: Test) -> Alive {
        match test {
            Test::NotNull(pointer) => {
                let node = self.read_as(pointer, Type::Pointer);
                self.executor.note(CheckKind::NullDereference, !self.trace.get(node).pointer().may_be_null);
                self.trace.assume_truth(node, true)
            }
            Test::Index { index, length, .. } => {
                let (index, length) = (self.read(index), self.integer(length));
                let below = |length: i128| Scalar::from_interval(Interval::new(0, length.saturating_sub(1)));
                self.executor.note(CheckKind::OutOfBounds, self.trace.int(index).leq(below(length.low())));
                self.trace.narrow(index, below(length.high()))
            }
            Test::Within { address, bytes, .. } => {
                let (pointer, bytes) = (self.pointer(address), self.integer(bytes));
                let is_within = self.is_within(&pointer, bytes) && !pointer.is_null();
                self.executor.note(CheckKind::OutOfBounds, is_within);
                let may_pass = pointer.may_be_null || pointer.may_be_outside || bytes.low() <= 0;
                (may_pass || !self.trace.memory.places(&pointer, bytes.low()).is_empty()).then_some(())
            }
        }
    }

    /// Whether so many bytes from the pointer on are within its object, unless it is null.
    pub fn is_within(&self, pointer: &Pointer, bytes: Scalar) -> bool {
        let is_inside = |&(id, offsets): &(_, Scalar)| {
            let size = self.trace.memory.get(id).and_then(|object| object.size);
            size.is_some_and(|size| offsets.low() >= 0 && offsets.high().saturating_add(bytes.high()) <= size.low())
        };
        !pointer.may_be_outside && pointer.targets.iter().all(is_inside)
    }

    /// The pointer, if it names one place whose contents are followed.
    fn exact_place(&self, pointer: &Pointer, access: Access) -> Option<Pointer> {
        let (id, offsets) = pointer.only_target()?;
        let is_whole = !matches!(access.ty, Type::Int(ty) if u16::from(ty.bits) > access.bit_width);
        (is_whole && !access.volatile && !self.executor.objects.traits[id].is_volatile).then_some(())?;
        Some(Pointer::to(id, offsets.as_constant()?))
    }

    pub fn load(&mut self, address: Operand, access: Access) -> NodeId {
        let pointer = self.pointer(address);
        if access.volatile {
            return self.typed(Datum::Unknown, access.ty);
        }
        self.touch(&pointer, access.bit_offset, access.bit_width.into(), false);
        let place = self.exact_place(&pointer, access);
        if let Some(node) = place.as_ref().and_then(|place| self.trace.held_at(place, access)) {
            return node;
        }
        let node = self.typed(self.trace.memory.load(&self.executor.objects, &pointer, access), access.ty);
        place.into_iter().for_each(|place| self.trace.hold(place, access, node));
        node
    }

    fn store(&mut self, address: Operand, value: Operand, access: Access) {
        let (pointer, node) = (self.pointer(address), self.read_as(value, access.ty));
        let (datum, width) = (self.trace.get(node).clone(), access.bit_width.into());
        self.expose(&datum);
        self.begin_write(&pointer, access.bit_offset, width);
        self.trace.memory.write(&pointer, access.bit_offset, width, &Cells::single(width, datum));
        self.exact_place(&pointer, access).into_iter().for_each(|place| self.trace.hold(place, access, node));
    }

    /// The contents are those of the bytes that are surely written.
    fn write_bytes(&mut self, to: &Pointer, bytes: Scalar, contents: &Cells) {
        self.begin_write(to, 0, bytes.high().saturating_mul(8));
        if bytes.as_constant() != Some(certain(bytes)) {
            self.trace.memory.scramble(to, bytes.high());
        }
        if certain(bytes) > 0 {
            self.trace.memory.write(to, 0, 8 * certain(bytes), contents);
        }
    }

    fn begin_write(&mut self, pointer: &Pointer, bit_offset: u8, width: i128) {
        self.touch(pointer, bit_offset, width, true);
        self.trace.release(pointer);
        if pointer.may_be_outside {
            self.executor.races.write_outside();
            self.trace.memory.clear_exposed(&self.executor.objects, |_| false);
        }
    }

    fn touch(&mut self, pointer: &Pointer, bit_offset: u8, width: i128, writes: bool) {
        let Executor { races, objects, .. } = &mut *self.executor;
        for &(id, offsets) in pointer.targets.iter() {
            races.touch(objects, id, span(offsets, bit_offset, width), writes);
        }
    }

    pub fn expose(&mut self, datum: &Datum) {
        self.executor.expose(&mut self.trace.memory, datum);
    }

    pub fn expose_operand(&mut self, operand: Operand) {
        let pointer = Datum::Pointer(self.pointer(operand));
        self.expose(&pointer);
    }
}

/// How many of so many bytes are surely written.
fn certain(bytes: Scalar) -> i128 {
    bytes.low().clamp(0, 1 << 64)
}

fn repeated(byte: Scalar, count: i128) -> Cells {
    if byte.as_constant() == Some(0) {
        return Cells::single(8 * count, Datum::number(0));
    }
    let mut cells = Cells::default();
    (0..count.min(tuning::CELLS_EXECUTED as i128))
        .for_each(|index| cells.push(8 * index..8 * index + 8, Datum::Int(byte)));
    cells
}
