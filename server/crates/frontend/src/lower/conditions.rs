//! Conditions, as branches.

use boundwise_ir::{BlockId, Comparison, Operand, Rvalue, StatementKind, Terminator, VariableId};

use super::{Lowerer, carrier, integer};
use crate::limits;
use crate::typed::{Expression, Form};

/// A conversion that keeps zero and nonzero apart.
fn keeps_truth(from: Expression, to: Expression) -> bool {
    match (from.ty.machine_integer(), to.ty.machine_integer()) {
        (Some(from), Some(to)) => from.bits <= to.bits,
        (_, None) => (from.ty.is_integer() && to.ty.is_integer()) || (from.ty.is_pointer() && to.ty.is_pointer()),
        _ => false,
    }
}

/// It is 0 or 1, and is best computed by branches.
fn is_logical(mut term: Expression) -> bool {
    while let Form::Convert(inner) = term.form
        && keeps_truth(inner, term)
    {
        term = inner;
    }
    matches!(term.form, Form::And(..) | Form::Or(..) | Form::Not(_) | Form::Compare(..) | Form::Valid(..))
}

impl<'a> Lowerer<'a, '_> {
    /// Ends the current block, and every block that it adds. The caller sets the next current block.
    pub(super) fn branch(&mut self, condition: Expression<'a>, then: BlockId, otherwise: BlockId) {
        limits::deeper(|| match condition.form {
            Form::Int(value) => self.end(Terminator::Jump(if value.get() != 0 { then } else { otherwise }), then),
            Form::Not(inner) => self.branch(inner, otherwise, then),
            Form::Convert(inner) if keeps_truth(inner, condition) => self.branch(inner, then, otherwise),
            Form::Compare(op @ (Comparison::Equal | Comparison::NotEqual), left, right)
                if right.constant() == Some(0) && is_logical(left) =>
            {
                let (then, otherwise) = if op == Comparison::Equal { (otherwise, then) } else { (then, otherwise) };
                self.branch(left, then, otherwise);
            }
            Form::And(left, right) | Form::Or(left, right) => {
                let undecided = self.new_block();
                match condition.form {
                    Form::And(..) => self.branch(left, undecided, otherwise),
                    _ => self.branch(left, then, undecided),
                }
                self.current = undecided;
                self.branch(right, then, otherwise);
            }
            Form::Conditional(tested, first, second) => {
                let (first_block, second_block) = (self.new_block(), self.new_block());
                self.branch(tested, first_block, second_block);
                for (arm, block) in [(first, first_block), (second, second_block)] {
                    self.current = block;
                    self.branch(arm, then, otherwise);
                }
            }
            Form::Comma(first, second) => {
                self.effect(first);
                self.branch(second, then, otherwise);
            }
            Form::Bind(bindings, body) => {
                self.bind_all(bindings, condition.span);
                self.branch(body, then, otherwise);
            }
            // An assumed `\valid` informs the side where it is true, and says nothing of the other.
            Form::Valid(pointer, bytes) if self.refuted.is_some() => {
                let (pointer, bytes) = (self.operand(pointer), self.operand(bytes));
                if self.refuted != Some(otherwise) {
                    let valid = self.new_block();
                    self.end(Terminator::Choose(vec![valid, otherwise]), valid);
                }
                self.emit(StatementKind::AssumeValid { pointer, bytes }, condition.span);
                self.end(Terminator::Jump(then), then);
            }
            _ => {
                let (span, condition) = (self.span(condition.span), self.operand(condition));
                self.end(Terminator::Branch { condition, then, otherwise, span }, then);
            }
        });
    }

    /// Runs one of two parts, and goes on after both.
    pub(super) fn either(&mut self, condition: Expression<'a>, mut arm: impl FnMut(&mut Self, bool)) {
        let (then, otherwise, after) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(condition, then, otherwise);
        for (block, holds) in [(then, true), (otherwise, false)] {
            self.current = block;
            arm(self, holds);
            self.go_on_in(after);
        }
    }

    /// The value of `&&`, `||`, `!` or `?:`.
    pub(super) fn select(&mut self, term: Expression<'a>) -> Operand {
        let result: VariableId = self.variable(carrier(term.ty), None);
        match term.form {
            Form::Conditional(condition, then, otherwise) => self.either(condition, |this, holds| {
                this.assign(result, if holds { then } else { otherwise });
            }),
            _ => self.either(term, |this, holds| {
                this.emit(
                    StatementKind::Assign(result, Rvalue::Use(integer(holds.into(), carrier(term.ty)))),
                    term.span,
                );
            }),
        }
        // Where the arms have met, for the hover on the whole expression.
        self.copied(Rvalue::Use(Operand::Variable(result)), carrier(term.ty), term.span)
    }
}
