//! What each step does to a relational state.

use boundwise_domains::{Constraint, Interval, Linear, Relational, Scalar, Var};
use boundwise_ir::{BinaryOp, IntType};
use smallvec::{SmallVec, smallvec};

use super::forms::turns;
use super::nonlinear::{product, ratio, rounded};
use super::steps::{Relation, Rule, Step};
use crate::ranges::binary;

/// The states after a step. None means that no execution goes on.
pub type Cases<D> = SmallVec<[D; 2]>;

#[derive(Clone, Copy)]
pub struct Transfer {
    /// A step may split a state, and the domain knows congruences.
    pub is_deep: bool,
    /// Variables from this one on are free for scratch.
    pub scratch: u32,
}

/// A mask that clears no more than this is taken as rounding down.
const SMALL: i128 = 1 << 16;
const SIGNS: [Interval; 2] = [Interval { low: i128::MIN, high: -1 }, Interval { low: 0, high: i128::MAX }];

pub fn at_most<D: Relational>(state: &mut D, left: Option<Linear>, right: Option<Linear>) {
    if let Some(form) = left.zip(right).and_then(|(left, right)| left.minus(&right)) {
        state.assume(&Constraint::AtMostZero(form));
    }
}

pub fn equate<D: Relational>(state: &mut D, left: &Linear, right: Option<Linear>) {
    if let Some(form) = right.and_then(|right| left.minus(&right)) {
        state.assume(&Constraint::Zero(form));
    }
}

fn confine<D: Relational>(state: &mut D, form: Option<Linear>, interval: Interval) {
    form.iter().flat_map(|form| Constraint::bounding(form, interval)).for_each(|constraint| state.assume(&constraint));
}

fn alive<D: Relational>(states: impl IntoIterator<Item = D>) -> Cases<D> {
    let mut cases = Cases::new();
    states.into_iter().filter(|state| !state.is_bottom()).for_each(|state| cases.push(state));
    cases
}

impl Transfer {
    pub fn step<D: Relational>(self, mut state: D, step: &Step) -> Cases<D> {
        match step {
            Step::Define(target, rule, range) | Step::Recall(target, rule, range) => {
                self.define(state, *target, rule, *range)
            }
            Step::Assume(relation, form) => self.assume(state, *relation, form),
            Step::Bound(variable, range) => {
                self.bound(&mut state, *variable, *range);
                alive([state])
            }
            Step::Copy(copies) => {
                self.copy(&mut state, copies);
                smallvec![state]
            }
            Step::Test(..) | Step::Snapshot(_) => smallvec![state],
        }
    }

    pub fn range<D: Relational>(self, state: &D, form: &Linear) -> Scalar {
        let range = Scalar::from_interval(state.range(form));
        if !self.is_deep || range.as_constant().is_some() {
            return range;
        }
        let (modulus, residue) = state.modulus(form);
        range.with_congruence(modulus, residue)
    }

    pub fn bound<D: Relational>(self, state: &mut D, variable: Var, range: Scalar) {
        let form = Linear::variable(variable);
        let known = state.bounds(variable);
        if !range.interval().includes(known) {
            let low = if known.low >= range.low() { i128::MIN } else { range.low() };
            let high = if known.high <= range.high() { i128::MAX } else { range.high() };
            confine(state, Some(form.clone()), Interval::new(low, high));
        }
        if let (true, (modulus @ 2.., residue)) = (self.is_deep, range.congruence()) {
            state.assume(&Constraint::Multiple(form.with_offset(-residue), modulus));
        }
    }

    pub fn holds<D: Relational>(self, state: &D, relation: Relation, form: &Linear) -> bool {
        let is_plain = match relation {
            Relation::AtMost => state.entails(&Constraint::AtMostZero(form.clone())),
            Relation::Equal => self.range(state, form).leq(Scalar::constant(0)),
            Relation::Differs => !self.range(state, form).contains(0),
        };
        is_plain
            || (self.is_deep
                && relation
                    .negated(form)
                    .is_some_and(|(relation, form)| self.assume(state.clone(), relation, &form).is_empty()))
    }

    pub fn assume<D: Relational>(self, mut state: D, relation: Relation, form: &Linear) -> Cases<D> {
        match relation {
            Relation::AtMost => state.assume(&Constraint::AtMostZero(form.clone())),
            Relation::Equal => state.assume(&Constraint::Zero(form.clone())),
            Relation::Differs => {
                let range = self.range(&state, form);
                let (below, above) = (range.within(Interval::at_most(-1)), range.within(Interval::at_least(1)));
                if range.is_bottom() || (range.contains(0) && (self.is_deep || below.is_bottom() || above.is_bottom()))
                {
                    let sides = [
                        (!below.is_bottom()).then(|| Interval::at_most(below.high())),
                        (!above.is_bottom()).then(|| Interval::at_least(above.low())),
                    ];
                    return split(&state, form, sides.into_iter().flatten());
                }
            }
        }
        alive([state])
    }

    pub fn copy<D: Relational>(self, state: &mut D, copies: &[(Var, Option<Linear>)]) {
        let mut held = SmallVec::<[(Var, Var); 4]>::new();
        for (index, (target, form)) in copies.iter().enumerate() {
            let is_read_later = copies[index + 1..]
                .iter()
                .any(|later| later.1.as_ref().is_some_and(|form| form.coefficient(*target) != 0));
            let written = if is_read_later { Var(self.scratch + index as u32) } else { *target };
            match form {
                Some(form) if *form == Linear::variable(*target) => continue,
                Some(form) => state.assign(written, form),
                None => state.forget(written),
            }
            held.extend(is_read_later.then_some((written, *target)));
        }
        for (scratch, target) in held {
            state.forget(target);
            state.rename(scratch, target);
        }
    }

    pub fn define<D: Relational>(self, mut state: D, target: Var, rule: &Rule, range: Scalar) -> Cases<D> {
        let result = Linear::variable(target);
        let mut cases = match rule {
            Rule::Any => smallvec![state],
            Rule::Equal(form) => {
                equate(&mut state, &result, Some(form.clone()));
                smallvec![state]
            }
            Rule::Share { whole, dividend, divisor, floors } => {
                share(&mut state, &result, (whole, dividend, *divisor), *floors);
                smallvec![state]
            }
            Rule::Product { base, left, right } => {
                if let Some(excess) = result.minus(base) {
                    product(&mut state, &excess, [left, right]);
                }
                smallvec![state]
            }
            Rule::Rounded(dividend, divisor) => {
                rounded(&mut state, &result, dividend, divisor);
                smallvec![state]
            }
            Rule::Unless(excess, kept) => {
                let sides = [Interval::at_most(0), Interval::at_least(1)];
                let mut cases = if self.is_deep { split(&state, excess, sides) } else { smallvec![state] };
                for case in cases.iter_mut().filter(|case| self.holds(&**case, Relation::AtMost, excess)) {
                    equate(case, &result, Some(kept.clone()));
                }
                cases
            }
            Rule::Wrap(input, ty) => self.wrap(state, &result, input, *ty),
            Rule::Compare(relation, form) => self.compare(state, &result, *relation, form),
            Rule::Binary(op, left, right) => self.binary(state, target, *op, left, right),
        };
        cases.iter_mut().for_each(|state| self.bound(state, target, range));
        cases.retain(|state| !state.is_bottom());
        cases
    }

    fn compare<D: Relational>(self, mut state: D, result: &Linear, relation: Relation, form: &Linear) -> Cases<D> {
        let Some((opposite, negated)) = relation.negated(form) else { return smallvec![state] };
        let outcomes = [(1, relation, form), (0, opposite, &negated)];
        if !self.is_deep {
            if let Some((truth, ..)) =
                outcomes.into_iter().find(|&(_, relation, form)| self.holds(&state, relation, form))
            {
                confine(&mut state, Some(result.clone()), Interval::constant(truth));
            }
            return smallvec![state];
        }
        let mut cases = Cases::new();
        for (truth, relation, form) in outcomes {
            for mut case in self.assume(state.clone(), relation, form) {
                confine(&mut case, Some(result.clone()), Interval::constant(truth));
                cases.push(case);
            }
        }
        cases
    }

    fn wrap<D: Relational>(self, mut state: D, result: &Linear, input: &Linear, ty: IntType) -> Cases<D> {
        let range = self.range(&state, input);
        let most = if self.is_deep { 2 } else { 0 };
        let size = 1i128 << ty.bits;
        let Some((first, last)) = turns(range.interval(), ty).filter(|(first, last)| last - first <= most) else {
            confine(&mut state, Some(result.clone()), range.wrap(ty.bits, ty.signed).interval());
            if let (true, Some(difference)) = (self.is_deep, input.minus(result)) {
                state.assume(&Constraint::Multiple(difference, size));
            }
            if range.low() >= ty.min() {
                at_most(&mut state, Some(result.clone()), Some(input.clone()));
            } else if range.high() <= ty.max() {
                at_most(&mut state, Some(input.clone()), Some(result.clone()));
            }
            return smallvec![state];
        };
        let cases = (first..=last).map(|turn| {
            let mut case = state.clone();
            let wrapped = turn.checked_mul(-size).and_then(|amount| input.shifted(amount));
            if first < last {
                confine(&mut case, wrapped.clone(), Interval::new(ty.min(), ty.max()));
            }
            equate(&mut case, result, wrapped);
            case
        });
        cases.collect()
    }

    fn binary<D: Relational>(self, mut state: D, target: Var, op: BinaryOp, left: &Linear, right: &Linear) -> Cases<D> {
        let (first, second) = (self.range(&state, left), self.range(&state, right));
        let result = Linear::variable(target);
        let own = || Some(result.clone());
        self.bound(&mut state, target, binary(op, first, second));
        let power = second.as_constant().filter(|count| (0..64).contains(count)).map(|count| 1i128 << count);
        match (op, first.as_constant(), second.as_constant()) {
            (_, Some(_), Some(_)) => {}
            (BinaryOp::Add, ..) => equate(&mut state, &result, left.plus(right)),
            (BinaryOp::Subtract, ..) => equate(&mut state, &result, left.minus(right)),
            (BinaryOp::Multiply, _, Some(factor)) => equate(&mut state, &result, left.times(factor)),
            (BinaryOp::Multiply, Some(factor), _) => equate(&mut state, &result, right.times(factor)),
            (BinaryOp::Multiply, ..) => {
                let is_mixed = |range: Scalar| self.is_deep && range.low() < 0 && range.high() > 0;
                let mut cases: Cases<D> = smallvec![state];
                if is_mixed(first) && is_mixed(second) {
                    let halves =
                        |cases: Cases<D>, factor| cases.iter().flat_map(|case| split(case, factor, SIGNS)).collect();
                    cases = [left, right].into_iter().fold(cases, halves);
                }
                cases.iter_mut().for_each(|case| product(case, &result, [left, right]));
                return cases;
            }
            (BinaryOp::ShiftLeft, ..) if power.is_some() => {
                equate(&mut state, &result, power.and_then(|power| left.times(power)))
            }
            (BinaryOp::ShiftRight, ..) if second.low() >= 0 && second.high() < 128 => {
                if let Some(power) = power {
                    confine(
                        &mut state,
                        result.times(power).and_then(|whole| left.minus(&whole)),
                        Interval::new(0, power - 1),
                    );
                }
                shrinks(&mut state, &result, left, first, second.low() >= 1);
            }
            (BinaryOp::Divide | BinaryOp::Remainder, _, Some(divisor))
                if divisor != 0 && divisor.unsigned_abs() < 1 << 64 =>
            {
                let is_mixed = self.is_deep && first.low() < 0 && first.high() > 0;
                let cases = if is_mixed { split(&state, left, SIGNS) } else { smallvec![state] };
                return cases.into_iter().flat_map(|case| self.divide(case, &result, op, left, divisor)).collect();
            }
            (BinaryOp::Divide, ..) if second.low() >= 1 => {
                if self.is_deep && first.low() >= 0 {
                    let quotients = ratio(&state, left, right, state.bounds(target));
                    confine(&mut state, own(), quotients);
                }
                shrinks(&mut state, &result, left, first, second.low() >= 2);
            }
            (BinaryOp::Remainder, ..) if second.low() >= 1 => {
                at_most(&mut state, result.shifted(1), Some(right.clone()));
                at_most(&mut state, right.times(-1), result.shifted(-1));
                shrinks(&mut state, &result, left, first, false);
                if first.low() >= 0 && left.minus(right).is_some_and(|excess| state.range(&excess).high < 0) {
                    equate(&mut state, &result, Some(left.clone()));
                }
            }
            (BinaryOp::And, ..) => {
                // x = (x & y) + (x & ~y)
                let cleared = first.and(Scalar::constant(-1).subtract(second)).interval();
                if cleared.low >= 0 && cleared.high < SMALL {
                    confine(&mut state, left.minus(&result), cleared);
                }
                for (operand, _) in [(left, first), (right, second)].into_iter().filter(|(_, range)| range.low() >= 0) {
                    at_most(&mut state, own(), Some(operand.clone()));
                }
            }
            (BinaryOp::Or | BinaryOp::Xor, ..) if first.and(second).as_constant() == Some(0) => {
                equate(&mut state, &result, left.plus(right))
            }
            (BinaryOp::Or | BinaryOp::Xor, ..) if first.low() >= 0 && second.low() >= 0 => {
                at_most(&mut state, own(), left.plus(right));
                if op == BinaryOp::Or {
                    at_most(&mut state, Some(left.clone()), own());
                    at_most(&mut state, Some(right.clone()), own());
                }
            }
            _ => {}
        }
        smallvec![state]
    }

    /// A quotient or remainder by a constant.
    fn divide<D: Relational>(
        self,
        mut state: D,
        result: &Linear,
        op: BinaryOp,
        dividend: &Linear,
        divisor: i128,
    ) -> Cases<D> {
        let range = self.range(&state, dividend);
        if range.is_bottom() {
            return Cases::new();
        }
        let remainders = range.remainder(Scalar::constant(divisor)).interval();
        if op == BinaryOp::Divide {
            confine(&mut state, result.times(divisor).and_then(|whole| dividend.minus(&whole)), remainders);
            if divisor >= 1 {
                shrinks(&mut state, result, dividend, range, divisor >= 2);
            }
            return smallvec![state];
        }
        confine(&mut state, Some(result.clone()), remainders);
        let size = divisor.abs();
        let (first, last) = (range.low() / size, range.high() / size);
        if range.interval().is_bounded() && last.saturating_sub(first) <= i128::from(self.is_deep) {
            let cases = (first..=last).map(|quotient| {
                let mut case = state.clone();
                equate(&mut case, result, dividend.shifted(-quotient * size));
                case
            });
            return cases.collect();
        }
        if let Some(difference) = dividend.minus(result) {
            state.assume(&Constraint::Multiple(difference, size));
        }
        shrinks(&mut state, result, dividend, range, false);
        smallvec![state]
    }
}

fn split<D: Relational>(state: &D, form: &Linear, parts: impl IntoIterator<Item = Interval>) -> Cases<D> {
    alive(parts.into_iter().map(|part| {
        let mut state = state.clone();
        confine(&mut state, Some(form.clone()), part);
        state
    }))
}

/// Bounds the result's distance from each variable of `divisor · result = divisor · whole + dividend − remainder`.
fn share<D: Relational>(
    state: &mut D,
    result: &Linear,
    (whole, dividend, divisor): (&Linear, &Linear, i128),
    floors: bool,
) -> Option<()> {
    let signs = state.range(dividend);
    let remainders = Interval::new(
        if floors || signs.low >= 0 { 0 } else { 1 - divisor },
        if floors || signs.high > 0 { divisor - 1 } else { 0 },
    );
    let total = whole.times(divisor)?.plus(dividend)?;
    let others = total.terms().iter().filter(|term| term.1 > 0).map(|term| Linear::variable(term.0));
    for other in others.chain([Linear::constant(0)]) {
        let Interval { low, high } = state.range(&total.minus(&other.times(divisor)?)?).subtract(remainders);
        let low = if low == i128::MIN { low } else { low.div_euclid(divisor) + i128::from(low % divisor != 0) };
        confine(
            state,
            result.minus(&other),
            Interval::new(low, if high == i128::MAX { high } else { high.div_euclid(divisor) }),
        );
    }
    Some(())
}

/// The result lies between 0 and the input. If `strictly`, it is less than a positive input.
fn shrinks<D: Relational>(state: &mut D, result: &Linear, input: &Linear, range: Scalar, strictly: bool) {
    if range.low() >= 0 {
        at_most(state, result.shifted((strictly && range.low() >= 1).into()), Some(input.clone()));
    } else if range.high() <= 0 {
        at_most(state, Some(input.clone()), Some(result.clone()));
    }
}
