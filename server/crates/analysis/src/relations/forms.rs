//! Looks through definitions, so that a value is a linear form over *atoms*: the values that are no linear function of
//! others. A wrap is linear only where the first layer shows by how much it wraps.

use boundwise_domains::{Interval, Linear, Var};
use boundwise_ir::{BinaryOp, IndexVec, IntType};

use super::steps::{Relation, Rule};
use crate::graph::{Condition, Graph, Op, Value};
use crate::ranges::{Cursor, Ranges};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    /// For octagons. A sum of two atoms is an atom, as an octagon can relate that to a third.
    Narrow,
    Wide,
}

pub struct Forms<'a> {
    graph: &'a Graph,
    ranges: &'a Ranges,
    width: Width,
    linear: IndexVec<Value, Option<Box<Linear>>>,
    /// What the atoms that are sums add up to.
    sums: IndexVec<Value, Option<Box<Linear>>>,
    products: Vec<(Value, [Linear; 2])>,
}

const LARGEST_COEFFICIENT: i128 = 1 << 40;
const TERMS_OF_A_WIDE_FORM: usize = 6;
const PRODUCTS_COMPARED: usize = 16;
const TERMS_OF_AN_OPENED_SUM: usize = 3;

pub fn atom(value: Value) -> Var {
    Var(value.0)
}

/// How many times the type's size is taken off the least and the greatest input.
pub fn turns(input: Interval, ty: IntType) -> Option<(i128, i128)> {
    let turn = |bound: i128| Some(bound.checked_sub(ty.min())? >> ty.bits);
    (input.is_bounded() && !input.is_empty() && ty.bits < 127).then(|| turn(input.low).zip(turn(input.high))).flatten()
}

impl<'a> Forms<'a> {
    pub fn new(graph: &'a Graph, ranges: &'a Ranges, width: Width) -> Self {
        let none = || IndexVec::filled(None, graph.values.len());
        Self { graph, ranges, width, linear: none(), sums: none(), products: Vec::new() }
    }

    pub fn of(&self, value: Value) -> Linear {
        match (&self.linear[value], self.ranges.defined(value).int().as_constant()) {
            (_, Some(constant)) => Linear::constant(constant),
            (Some(form), _) => (**form).clone(),
            _ => Linear::variable(atom(value)),
        }
    }

    pub fn is_atom(&self, value: Value) -> bool {
        self.linear[value].is_none()
            && !self.graph.is_float(value)
            && self.ranges.defined(value).int().as_constant().is_none()
    }

    /// The same form with its sums spelled out, if it has any and stays short.
    pub fn opened(&self, form: &Linear) -> Option<Linear> {
        let mut sums = form
            .variables()
            .filter_map(|variable| Some((variable, self.sums[Value(variable.0)].as_deref()?)))
            .peekable();
        sums.peek()?;
        let opened = sums.try_fold(form.clone(), |form, (variable, sum)| form.substitute(variable, sum))?;
        (opened.terms().len() <= TERMS_OF_AN_OPENED_SUM).then_some(opened)
    }

    fn open(&self, value: Value) -> Linear {
        let form = self.of(value);
        self.opened(&form).unwrap_or(form)
    }

    pub fn condition(&self, Condition { left, op, right }: Condition) -> Option<(Relation, Linear)> {
        Relation::of(op, &self.of(left).minus(&self.of(right))?)
    }

    /// Records a definition. Gives its rules if the value is an atom.
    pub fn define(&mut self, value: Value, cursor: &Cursor) -> Option<(Rule, Option<Rule>)> {
        if !self.is_atom(value) {
            return None;
        }
        let Some(form) = self.linear_form(value, cursor) else {
            let rule = self.rule(value, cursor);
            let also = self.rounding(&rule).or_else(|| self.beside_product(value, &rule));
            return Some((rule, also));
        };
        if form.terms().len() <= if self.width == Width::Wide { TERMS_OF_A_WIDE_FORM } else { 1 } {
            self.linear[value] = Some(Box::new(form));
            return None;
        }
        let share = form
            .terms()
            .iter()
            .filter(|term| term.1 == 1 && self.width == Width::Narrow)
            .find_map(|&(term, _)| self.share(Value(term.0), form.without(term)));
        if share.is_some() {
            return Some((Rule::Equal(form), share));
        }
        let opened = self.opened(&form);
        if self.width == Width::Narrow {
            self.sums[value] = Some(Box::new(opened.clone().unwrap_or_else(|| form.clone())));
        }
        Some((Rule::Equal(form), opened.map(Rule::Equal)))
    }

    /// A quotient that is multiplied by its own divisor.
    fn rounding(&self, rule: &Rule) -> Option<Rule> {
        let Rule::Binary(BinaryOp::Multiply, left, right) = rule else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(quotient, factor)| {
            let ([(quotient, 1)], 0) = (quotient.terms(), quotient.offset()) else { return None };
            let Op::Binary(BinaryOp::Divide, dividend, divisor) = *self.graph.op(Value(quotient.0)) else {
                return None;
            };
            (self.of(divisor) == *factor).then(|| Rule::Rounded(self.of(dividend), factor.clone()))
        })
    }

    /// A product in terms of the latest one that is defined on the way to it and shares a factor.
    fn beside_product(&mut self, value: Value, rule: &Rule) -> Option<Rule> {
        let Rule::Binary(BinaryOp::Multiply, left, right) = rule else { return None };
        let block = |value: Value| self.graph.values[value].block;
        let earlier = self.products.iter().rev().take(PRODUCTS_COMPARED);
        let found = earlier.filter(|product| self.graph.flow.dominates(block(product.0), block(value))).find_map(
            |(base, factors)| {
                let pairings = [(left, right), (right, left)].into_iter().flat_map(|own| [(own, 0), (own, 1)]);
                let ((shared, own), side) = pairings.into_iter().find(|(own, side)| *own.0 == factors[*side])?;
                Some(Rule::Product {
                    base: Linear::variable(atom(*base)),
                    left: shared.clone(),
                    right: own.minus(&factors[1 - side])?,
                })
            },
        );
        self.products.push((value, [left.clone(), right.clone()]));
        found
    }

    fn linear_form(&self, value: Value, cursor: &Cursor) -> Option<Linear> {
        let form = match *self.graph.op(value) {
            Op::Binary(BinaryOp::Add, left, right) | Op::Address(left, right) => self.of(left).plus(&self.of(right)),
            Op::Binary(BinaryOp::Subtract, left, right) => self.of(left).minus(&self.of(right)),
            Op::Binary(BinaryOp::Multiply, left, right) => {
                match (cursor.int(left).as_constant(), cursor.int(right).as_constant()) {
                    (_, Some(factor)) => self.of(left).times(factor),
                    (Some(factor), _) => self.of(right).times(factor),
                    _ => None,
                }
            }
            _ => {
                let (input, ty) = self.wrapped(value)?;
                let (first, _) = turns(cursor.int(input).interval(), ty).filter(|(first, last)| first == last)?;
                self.of(input).shifted(first.checked_mul(-1 << ty.bits)?)
            }
        };
        form.filter(|form| form.terms().iter().all(|term| term.1.abs() <= LARGEST_COEFFICIENT))
    }

    /// The rule for `whole + quotient`, if the dividend is a sum.
    fn share(&self, quotient: Value, whole: Linear) -> Option<Rule> {
        let Op::Binary(op @ (BinaryOp::Divide | BinaryOp::ShiftRight), dividend, by) = *self.graph.op(quotient) else {
            return None;
        };
        let (by, floors) = (self.graph.constant(by)?, op == BinaryOp::ShiftRight);
        let divisor =
            if floors { (1..16).contains(&by).then(|| 1 << by)? } else { (2..1 << 16).contains(&by).then_some(by)? };
        Some(Rule::Share { whole, dividend: self.opened(&self.of(dividend))?, divisor, floors })
    }

    /// A mask of the low bits is a wrap too.
    fn wrapped(&self, value: Value) -> Option<(Value, IntType)> {
        match *self.graph.op(value) {
            Op::Wrap(input, ty) => Some((input, ty)),
            Op::Binary(BinaryOp::And, input, mask) => {
                let size = self.graph.constant(mask).filter(|mask| (1..1 << 100).contains(mask))? + 1;
                (size.count_ones() == 1).then(|| (input, IntType { bits: size.ilog2() as u8, signed: false }))
            }
            _ => None,
        }
    }

    /// How an atom depends on others. The narrow rules leave out what an octagon could make no use of.
    pub fn rule(&self, value: Value, cursor: &Cursor) -> Rule {
        let is_wide = self.width == Width::Wide;
        if let Some((input, ty)) = self.wrapped(value) {
            let is_near = turns(cursor.int(input).interval(), ty).is_some_and(|(first, last)| last - first <= 2);
            return if ty.bits < 127 && (is_near || is_wide) { Rule::Wrap(self.open(input), ty) } else { Rule::Any };
        }
        match *self.graph.op(value) {
            Op::Compare(op, left, right) => {
                let Some((relation, form)) = self.condition(Condition::new(left, op, right)) else { return Rule::Any };
                let form = self.opened(&form).filter(|opened| opened.terms().len() <= 2).unwrap_or(form);
                if is_wide || form.terms().len() > 1 { Rule::Compare(relation, form) } else { Rule::Any }
            }
            Op::Unless(excess, kept) => Rule::Unless(self.open(excess), self.of(kept)),
            Op::Binary(..) if !is_wide && let Some(share) = self.share(value, Linear::constant(0)) => share,
            Op::Binary(op, left, right) => {
                let fixed = cursor.int(right).as_constant();
                let is_useful = match op {
                    BinaryOp::Divide | BinaryOp::ShiftRight => cursor.int(left).low() >= 0,
                    BinaryOp::Remainder => fixed.is_none(),
                    // A mask that clears a few low bits rounds down.
                    BinaryOp::And => {
                        fixed.is_none_or(|mask| mask & 1 == 0 && mask.unsigned_abs() > 1 << 30 || mask < 0)
                    }
                    _ => false,
                };
                if is_wide || is_useful {
                    Rule::Binary(op, self.of(left), fixed.map_or_else(|| self.of(right), Linear::constant))
                } else {
                    Rule::Any
                }
            }
            _ => Rule::Any,
        }
    }
}
