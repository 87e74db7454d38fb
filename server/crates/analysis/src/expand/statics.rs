//! Spells out what the file as a whole says of its private globals: which of them a parameter stands for, and their ties.

use std::sync::Arc;

use boundwise_ir::{Body, Global, Operand, Rvalue, StatementKind, Type};

use super::builder::{Builder, number};
use super::{Action, Expander, Purpose};
use crate::context::{Binding, Callee, Cell, Context, Slot, Tie};
use crate::tuning;

impl Builder {
    fn address_within(&mut self, global: &Arc<Global>, offset: i128) -> Rvalue {
        let pointer = Operand::Global(self.out.tables.global(global));
        match offset {
            0 => Rvalue::Use(pointer),
            _ => Rvalue::Offset { pointer, index: number(offset), scale: 1, length: None },
        }
    }

    fn read_cell(&mut self, cell: &Cell) -> Operand {
        let address = self.address_within(&cell.global, cell.offset);
        let address = self.compute(Type::Pointer, address);
        self.compute(cell.access.ty, Rvalue::Load { address, access: cell.access })
    }

    /// Sets the parameter to one of the targets. What the callers say of its room holds of that one.
    fn bind(&mut self, context: &Context, body: &Body, position: usize, targets: &[&(Arc<Global>, i128)]) {
        let Some(((global, offset), others)) = targets.split_first() else { return };
        let other = (!others.is_empty()).then(|| self.choose());
        let address = self.address_within(global, *offset);
        self.push(StatementKind::Assign(body.parameters[position], address));
        let room = Slot::Room(position);
        for relation in context.entry.relations.iter().filter(|one| one.form().coefficient(room.var()) != 0) {
            self.assume_constraint(relation, &|slot| match slot {
                Slot::Argument(index) => body.parameters.get(index).copied().map(Operand::Variable),
                _ => global.data.size.filter(|_| slot == room).map(|size| number(i128::from(size) - offset)),
            });
        }
        if let Some(other) = other {
            self.otherwise(other, |builder| builder.bind(context, body, position, others));
        }
    }

    fn assume_tie(&mut self, tie: &Tie) {
        let values: Vec<Operand> = tie.cells.iter().map(|cell| self.read_cell(cell)).collect();
        self.assume_one_of(&tie.cases, &|slot| values.get(slot.var().0 as usize).copied());
    }
}

impl Expander<'_> {
    pub(super) fn enter(&mut self, body: &Body) {
        let Some(context) = self.context else { return };
        self.builder.quietly(|builder| {
            for Binding { position, targets } in &context.bindings {
                // A global with less room than every call passes comes from a call that is never made.
                let least = context.entry.arguments.get(*position).and_then(|argument| argument.room).unwrap_or(0);
                let is_passed = |(global, offset): &&(Arc<Global>, i128)| {
                    global.data.size.is_none_or(|size| i128::from(size) - offset >= least)
                };
                let passed: Vec<_> = targets.iter().filter(is_passed).collect();
                builder.bind(
                    context,
                    body,
                    *position,
                    &if passed.is_empty() { targets.iter().collect() } else { passed },
                );
            }
            context.ties.iter().filter(|_| !context.entry.at_start).for_each(|tie| builder.assume_tie(tie));
        });
    }

    /// Before a return, or before a call of the function's own text. With no callee, unknown code is called.
    pub(super) fn release(&mut self, callee: Option<&Callee>) {
        let Some(context) = self.context.filter(|_| self.purpose == Purpose::Ties) else { return };
        if !self.builder.origin.foreign && callee.is_none_or(|callee| callee.may_see_statics) {
            let cells = context.ties.iter().flat_map(|tie| &tie.cells);
            let values = cells.map(|cell| self.builder.read_cell(cell)).collect();
            self.builder.act(Action::Outputs(values));
        }
    }

    /// After a call that was not inlined, and before which the ties were released.
    pub(super) fn acquire(&mut self, callee: Option<&Callee>) {
        let Some(context) = self.context else { return };
        let may_be_written = |cell: &Cell| {
            let symbol = &cell.global.data.symbol;
            callee.map_or(context.globals[symbol].called_back, |callee| callee.private_writes.contains(symbol))
        };
        let is_early = self.builder.out.tables.early.contains(&self.builder.origin.race);
        for tie in context.ties.iter().filter(|tie| !is_early && tie.cells.iter().any(may_be_written)) {
            if self.ties_assumed < tuning::TIES_ASSUMED {
                self.ties_assumed += 1;
                self.builder.quietly(|builder| builder.assume_tie(tie));
            }
        }
    }
}
