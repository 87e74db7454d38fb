//! Linear forms of any shape on an octagon, bounded by splitting them into sums of two literals.

use smallvec::SmallVec;

use super::matrix::{Bound, Literal, UNBOUNDED, bound};
use super::state::{Empty, Relation, State};
use crate::integer::{divide, divide_down, gcd, multiply};
use crate::{Linear, work};

/// Up to this many terms, every way to pair them is tried. Beyond it, the pair that gains most is taken first.
const MAX_SEARCHED: usize = 4;
/// The same for the consequences of a constraint, of which there are many.
const MAX_SEARCHED_IN_CONSEQUENCE: usize = 3;
/// A constraint with more terms than this only bounds single variables.
const MAX_RELATED: usize = 6;
/// A form with more terms than this is bounded term by term, and is ignored as a constraint.
const MAX_TERMS: usize = 16;

/// Literals of different variables, each with a weight that is not negative.
type Terms = SmallVec<[(Literal, i128); 6]>;

impl State {
    /// The terms of the form or of its negation, if all their variables have slots.
    fn terms(&self, form: &Linear, negate: bool) -> Option<Terms> {
        let mut terms = Terms::new();
        for &(variable, weight) in form.terms() {
            terms.push((Literal::new(self.find(variable)?, (weight < 0) != negate), weight.abs()));
        }
        Some(terms)
    }

    /// An upper bound on the terms of the form, or on their negation.
    pub fn maximum(&self, form: &Linear, negate: bool) -> Option<i128> {
        let literal = |variable, weight: i128| Some(Literal::new(self.find(variable)?, (weight < 0) != negate));
        work::charge(4 * form.terms().len());
        let most = match *form.terms() {
            [(variable, sign @ (1 | -1))] => self.upper(literal(variable, sign)?),
            [(left, first @ (1 | -1)), (right, second @ (1 | -1))] => {
                self.sum(literal(left, first)?, literal(right, second)?)
            }
            _ => return self.maximize(&mut self.terms(form, negate)?, MAX_SEARCHED),
        };
        (most != UNBOUNDED).then_some(most)
    }

    /// Leaves the terms as it found them.
    fn maximize(&self, terms: &mut [(Literal, i128)], max_searched: usize) -> Option<i128> {
        let times = |limit: Bound, weight| if limit == UNBOUNDED { None } else { multiply(limit, weight) };
        match *terms {
            [(literal, weight)] => return times(self.upper(literal), weight),
            [(left, 1), (right, 1)] => return times(self.sum(left, right), 1),
            _ => {}
        }
        let mut used = terms.iter().filter(|term| term.1 != 0);
        let separate =
            used.try_fold(0i128, |sum, &(literal, weight)| sum.checked_add(times(self.upper(literal), weight)?));
        work::charge(4 * terms.len() * terms.len().min(MAX_TERMS));
        if terms.len() < 2 || terms.len() > MAX_TERMS {
            return separate;
        }
        let mut pairs = SmallVec::<[(i128, usize, usize); 6]>::new();
        for second in (1..terms.len()).filter(|&second| terms[second].1 != 0) {
            for first in (0..second).filter(|&first| terms[first].1 != 0) {
                let (left, right) = (terms[first].0, terms[second].0);
                let cell = self.cell(left, right);
                if cell < self.implied(left, right) {
                    pairs.push((cell - self.upper(left) - self.upper(right), first, second));
                }
            }
        }
        if terms.len() > max_searched {
            pairs = pairs.iter().min().copied().into_iter().collect();
        }
        let paired = pairs.into_iter().filter_map(|(_, first, second)| {
            let (left, right) = (terms[first], terms[second]);
            let weight = left.1.min(right.1);
            (terms[first].1, terms[second].1) = (left.1 - weight, right.1 - weight);
            let rest = self.maximize(terms, max_searched);
            (terms[first], terms[second]) = (left, right);
            rest?.checked_add(times(self.cell(left.0, right.0), weight)?)
        });
        paired.chain(separate).min()
    }

    /// Adds `form = 0` if that only makes a new variable the copy of another, and says whether it did.
    pub fn define(&mut self, form: &Linear, sums: bool) -> bool {
        let [first, second] = *form.terms() else { return false };
        let ((variable, sign), (source, weight)) =
            if self.find(second.0).is_none() { (second, first) } else { (first, second) };
        let is_plain = sign.abs() == 1 && weight.abs() == 1 && form.offset().unsigned_abs() >> 96 == 0;
        is_plain
            && (sums || sign != weight)
            && self.find(variable).is_none()
            && self.copy(variable, source, sign == weight, -sign * form.offset())
    }

    /// Adds what an octagon can say of `form ≤ 0`, or of `form ≥ 0` if `negate` is set.
    pub fn assume(&mut self, form: &Linear, negate: bool, sums: bool) -> Result<(), Empty> {
        let limit = if negate { Some(form.offset()) } else { form.offset().checked_neg() };
        let Some(limit) = limit.filter(|_| form.terms().len() <= MAX_TERMS) else { return Ok(()) };
        form.variables().for_each(|variable| self.introduce(variable));
        let mut terms = self.terms(form, negate).expect("the variables were just introduced");
        let divisor = terms.iter().fold(0, |divisor, term| gcd(divisor, term.1));
        let limit = divide_down(limit, divisor.max(1));
        terms.iter_mut().for_each(|term| term.1 = divide(term.1, divisor));
        let can_relate = |left: Literal, right: Literal| sums || left.is_negative() != right.is_negative();
        match terms[..] {
            [] => return if limit < 0 { Err(Empty) } else { Ok(()) },
            [(literal, _)] => return self.constrain(literal, bound(limit)),
            [(left, 1), (right, 1)] if can_relate(left, right) => {
                return self.relate(Relation { left, right, bound: bound(limit) });
            }
            _ => {}
        }
        if self.consequence(&terms, limit, &[], 1) < 0 {
            return Err(Empty);
        }
        for (index, &(literal, weight)) in terms.iter().enumerate() {
            self.constrain(literal, self.consequence(&terms, limit, &[index], weight))?;
        }
        if terms.len() > MAX_RELATED {
            return Ok(());
        }
        for (second, &(right, right_weight)) in terms.iter().enumerate() {
            for (first, &(left, left_weight)) in terms[..second].iter().enumerate() {
                if can_relate(left, right) {
                    let with = |weight| self.consequence(&terms, limit, &[first, second], weight);
                    let other = if left_weight == right_weight { UNBOUNDED } else { with(right_weight) };
                    self.relate(Relation { left, right, bound: with(left_weight).min(other) })?;
                }
            }
        }
        Ok(())
    }

    /// A bound on the sum `s` of the chosen literals given `terms ≤ limit`, from `weight·s ≤ limit + (weight·s − terms)`.
    fn consequence(&self, terms: &Terms, limit: i128, chosen: &[usize], weight: i128) -> Bound {
        let mut difference = Terms::new();
        for (index, &(literal, own)) in terms.iter().enumerate() {
            match if chosen.contains(&index) { weight - own } else { -own } {
                0 => {}
                left => difference.push((if left < 0 { literal.negated() } else { literal }, left.abs())),
            }
        }
        work::charge(8 * terms.len());
        let rest = self.maximize(&mut difference, MAX_SEARCHED_IN_CONSEQUENCE);
        rest.and_then(|rest| rest.checked_add(limit)).map_or(UNBOUNDED, |total| bound(divide_down(total, weight)))
    }
}
