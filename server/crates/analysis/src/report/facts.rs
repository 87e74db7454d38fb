//! Chooses the few facts worth saying about some named values, with none implied by the others.

use boundwise_domains::{Constraint, Interval, Linear, Octagon, Polyhedron, Relational, Scalar, Var};
use boundwise_ir::{Body, Machine, NameId, Type};

use super::spell::{self, Style};
use crate::Fact;
use crate::graph::{Shown, Value};
use crate::ranges::Cursor;
use crate::relations::state_of;
use crate::value::{is_narrow_type, is_vast, limits};

/// A relation with a larger constant or coefficient is an accident of the bounds.
const LARGEST_TELLING: i128 = 1 << 16;
const LARGEST_TELLING_FACTOR: i128 = 1024;

/// A named value. `Var(n)` stands for subject number `n`.
pub struct Subject {
    pub name: NameId,
    pub text: String,
    /// What is related: an integer, or a pointer's offset or address.
    pub value: Value,
    pub kind: Kind,
    pub range: Scalar,
    /// Facts about only the others are left out.
    pub is_focus: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Kind {
    Integer(Type),
    /// From this root, which may have a name, in elements of so many bytes.
    Offset(Value, Option<String>, i128),
    Address(i128),
    Other,
}

/// The subjects of a snapshot, with no ranges yet.
pub fn subjects(body: &Body, named: &[(NameId, Shown)]) -> Vec<Subject> {
    let subject = |(name, shown): &(NameId, Shown)| {
        let stride = i128::from(body.names[*name].stride.max(1));
        let (value, kind) = match (&shown.pointer, shown.ty) {
            (None, Type::Int(_)) => (shown.value, Kind::Integer(shown.ty)),
            (None, _) => (shown.value, Kind::Other),
            (Some(pointer), _) => {
                let others = || named.iter().filter(|(other, _)| other != name);
                let is_shared =
                    others().any(|(_, other)| other.pointer.as_ref().is_some_and(|other| other.root == pointer.root));
                let start = others()
                    .find(|(name, other)| {
                        other.value == pointer.root && i128::from(body.names[*name].stride.max(1)) == stride
                    })
                    .map(|(other, _)| body.names[*other].text.to_string());
                match start {
                    None if !is_shared => (shown.value, Kind::Address(stride)),
                    start => (pointer.offset, Kind::Offset(pointer.root, start, stride)),
                }
            }
        };
        Subject {
            name: *name,
            text: body.names[*name].text.to_string(),
            value,
            kind,
            range: Scalar::TOP,
            is_focus: true,
        }
    };
    named.iter().map(subject).collect()
}

pub fn measure(subjects: &mut [Subject], cursor: &Cursor) {
    subjects.iter_mut().for_each(|subject| subject.range = cursor.int(subject.value));
}

pub struct Known<'a> {
    pub subjects: &'a [Subject],
    pub related: &'a [Constraint],
    pub method: &'static str,
    pub machine: Machine,
    /// A range such as that of a byte is left out.
    pub hides_narrow_types: bool,
}

impl Known<'_> {
    fn subject(&self, variable: Var) -> &Subject {
        &self.subjects[variable.0 as usize]
    }

    fn range(&self, form: &Linear) -> Interval {
        form.evaluate(|variable| self.subject(variable).range.interval())
    }

    /// The relations that say more than the ranges do, in units that the user would write.
    pub fn relations(&self) -> Vec<Constraint> {
        let is_telling = |constraint: &&Constraint| {
            let form = constraint.form();
            let is_implied = match constraint {
                Constraint::AtMostZero(_) => self.range(form).high <= 0,
                Constraint::Zero(_) => self.range(form).as_constant().is_some(),
                Constraint::Multiple(_, modulus) => *modulus > LARGEST_TELLING_FACTOR,
            };
            let is_small = form.offset().abs() <= LARGEST_TELLING
                && form.terms().iter().all(|term| term.1.abs() <= LARGEST_TELLING_FACTOR);
            // As `i ≥ byte − 254` does, it only repeats the limit of a type.
            let is_from_type = |variable: Var| {
                let range = self.subject(variable).range;
                self.is_hidden(range) && (form.offset() + range.high()).abs() <= 1
            };
            form.terms().len() > 1
                && is_small
                && !is_implied
                && !form.variables().any(is_from_type)
                && form.variables().any(|variable| self.subject(variable).is_focus)
        };
        let mut relations: Vec<Constraint> =
            self.related.iter().filter(is_telling).filter_map(|constraint| self.in_elements(constraint)).collect();
        relations.sort_by_key(|constraint| {
            let (form, is_equality) = (constraint.form(), matches!(constraint, Constraint::Zero(_)));
            let is_sum = form.terms().iter().all(|term| term.1.signum() == form.terms()[0].1.signum());
            (!is_equality, form.terms().len(), is_sum, form.offset().abs().max(1))
        });
        relations.dedup();
        relations
    }

    /// Pointers are related only to each other, and by whole elements.
    fn in_elements(&self, constraint: &Constraint) -> Option<Constraint> {
        let form = constraint.form();
        if form.variables().all(|variable| matches!(self.subject(variable).kind, Kind::Integer(_))) {
            return Some(constraint.clone());
        }
        let [(first, one), (second, other)] = *form.terms() else { return None };
        let stride = match (&self.subject(first).kind, &self.subject(second).kind) {
            (Kind::Offset(root, _, stride), Kind::Offset(same, _, also)) if root == same && stride == also => *stride,
            (Kind::Address(stride), Kind::Address(also)) if stride == also => *stride,
            _ => return None,
        };
        match constraint {
            _ if one != -other || one.abs() != 1 => None,
            Constraint::Zero(_) if form.offset() % stride == 0 => {
                Some(Constraint::Zero(form.with_offset(form.offset() / stride)))
            }
            Constraint::AtMostZero(_) if (0..=stride).contains(&form.offset()) => {
                Some(Constraint::AtMostZero(form.with_offset(form.offset().min(1))))
            }
            _ => None,
        }
    }

    fn is_hidden(&self, range: Scalar) -> bool {
        self.hides_narrow_types && range.high() > 1 && is_narrow_type(range.interval())
    }

    /// The bounds of each focus that its type does not already give.
    fn bounds(&self) -> Vec<Constraint> {
        let mut bounds = Vec::new();
        for (subject, variable) in self.subjects.iter().zip((0..).map(Var)).filter(|(subject, _)| subject.is_focus) {
            let (form, range) = (Linear::variable(variable), subject.range);
            let (of_type, stride) = match subject.kind {
                Kind::Integer(_) if self.is_hidden(range) => continue,
                Kind::Integer(ty) => (limits(ty, self.machine), 1),
                Kind::Offset(_, Some(_), stride) => (Interval::TOP, stride),
                _ => continue,
            };
            let is_constant = range.as_constant().is_some();
            let telling = |bound: i128, limit: i128| {
                (bound % stride == 0 && (is_constant || (bound != limit && !is_vast(bound)))).then(|| bound / stride)
            };
            let (low, high) = (telling(range.low(), of_type.low), telling(range.high(), of_type.high));
            let low = low.or_else(|| (high.is_some() && range.low() == 0).then_some(0));
            bounds.extend(Constraint::bounding(
                &form,
                Interval::new(low.unwrap_or(i128::MIN), high.unwrap_or(i128::MAX)),
            ));
            if let (Kind::Integer(_), (modulus @ 2..=LARGEST_TELLING_FACTOR, residue)) =
                (&subject.kind, range.congruence())
            {
                bounds.push(Constraint::Multiple(form.with_offset(-residue), modulus));
            }
        }
        bounds
    }

    /// All that is worth saying, with each focus's bounds and a relation of it joined into a chain.
    pub fn facts(&self) -> Vec<Fact> {
        let (equalities, others): (Vec<_>, Vec<_>) =
            self.relations().into_iter().partition(|one| matches!(one, Constraint::Zero(_)));
        let all = [equalities, self.bounds(), others].concat();
        // What the reader takes for granted: the limits of types, and the ranges of what does not change.
        let granted = self.subjects.iter().zip((0..).map(Var)).flat_map(|(subject, variable)| {
            let range = match subject.kind {
                Kind::Integer(_) if !subject.is_focus || self.is_hidden(subject.range) => subject.range.interval(),
                Kind::Integer(ty) if subject.range.low() != 0 => limits(ty, self.machine),
                Kind::Integer(ty) => Interval::at_most(limits(ty, self.machine).high),
                _ => Interval::TOP,
            };
            Constraint::bounding(&Linear::variable(variable), range)
        });
        let granted: Vec<Constraint> = granted.filter(|bound| !is_vast(bound.form().offset())).collect();

        let is_octagonal = all
            .iter()
            .all(|one| one.form().terms().len() <= 2 && one.form().terms().iter().all(|term| term.1.abs() == 1));
        let mut left =
            if is_octagonal { independent::<Octagon>(all, &granted) } else { independent::<Polyhedron>(all, &granted) };
        let mut facts = Vec::new();
        for variable in (0..self.subjects.len() as u32).map(Var).filter(|&variable| self.subject(variable).is_focus) {
            let is_about = |constraint: &Constraint| constraint.form().coefficient(variable) != 0;
            facts.extend(
                left.extract_if(.., |one| matches!(one, Constraint::Zero(_)) && is_about(one))
                    .map(|one| self.fact(&one, variable)),
            );
            let side = |left: &[Constraint], sign: i128| {
                let is_plain = |form: &Linear| {
                    form.coefficient(variable) == sign
                        && form.terms().iter().all(|&(other, factor)| other == variable || factor == -sign)
                };
                left.iter().position(
                    |one| matches!(one, Constraint::AtMostZero(form) if is_plain(form) && form.terms().len() <= 2),
                )
            };
            if let (Some(lower), Some(upper)) = (side(&left, -1), side(&left, 1)) {
                facts.push(self.chain(left[lower].form(), variable, left[upper].form()));
                left.remove(lower.max(upper));
                left.remove(lower.min(upper));
            }
        }
        for constraint in left {
            let mut variables = constraint.form().variables();
            facts.extend(
                variables
                    .find(|&variable| self.subject(variable).is_focus)
                    .map(|variable| self.fact(&constraint, variable)),
            );
        }
        facts
    }

    fn method_for(&self, forms: &[&Linear]) -> &'static str {
        if forms.iter().all(|form| form.terms().len() == 1) { "intervals" } else { self.method }
    }

    /// What a subject is compared with in a form where it has the coefficient 1 or −1, and whether strictly.
    fn other_side(&self, form: &Linear, variable: Var, style: Style) -> (String, bool) {
        let rest = form.without(variable);
        let is_strict = form.offset() == 1 && !rest.terms().is_empty();
        let rest =
            if is_strict { rest.with_offset(0) } else { rest }.times(-form.coefficient(variable)).unwrap_or_default();
        let text = match (&self.subject(variable).kind, rest.as_constant()) {
            (Kind::Offset(_, Some(start), _), Some(elements)) => {
                spell::sum(&[(variable, 1)], elements, &|_| start.clone(), style)
            }
            _ => spell::sum(rest.terms(), rest.offset(), &|other| self.subject(other).text.clone(), style),
        };
        (text, is_strict)
    }

    fn chain(&self, lower: &Linear, variable: Var, upper: &Linear) -> Fact {
        let write = |style: Style| {
            let sign = |is_strict: bool| if is_strict { "<" } else { style.pick("≤", "<=") };
            let ((low, above), (high, below)) =
                (self.other_side(lower, variable, style), self.other_side(upper, variable, style));
            format!("{low} {} {} {} {high}", sign(above), self.subject(variable).text, sign(below))
        };
        Fact { text: write(Style::Prose), acsl: write(Style::Acsl), method: self.method_for(&[lower, upper]) }
    }

    pub fn fact(&self, constraint: &Constraint, subject: Var) -> Fact {
        let form = constraint.form();
        let write = |style: Style| match (&self.subject(subject).kind, form.terms()) {
            (Kind::Offset(..), [(_, factor)]) => {
                let op = match constraint {
                    Constraint::AtMostZero(_) if *factor > 0 => style.pick("≤", "<="),
                    Constraint::AtMostZero(_) => style.pick("≥", ">="),
                    _ => style.pick("=", "=="),
                };
                format!("{} {op} {}", self.subject(subject).text, self.other_side(form, subject, style).0)
            }
            _ => {
                // `y = 2x + 1` reads better than `2x = y − 1`.
                let unit = form.terms().iter().find(|term| term.1.abs() == 1 && form.coefficient(subject).abs() != 1);
                spell::constraint(
                    constraint,
                    Some(unit.map_or(subject, |term| term.0)),
                    &|variable| self.subject(variable).text.clone(),
                    style,
                )
            }
        };
        let method =
            if matches!(constraint, Constraint::Multiple(..)) { "congruences" } else { self.method_for(&[form]) };
        Fact { text: write(Style::Prose), acsl: write(Style::Acsl), method }
    }
}

/// Drops, from the last to the first, each constraint that the remaining ones imply.
fn independent<D: Relational>(mut constraints: Vec<Constraint>, granted: &[Constraint]) -> Vec<Constraint> {
    let background: D = state_of(granted);
    for index in (0..constraints.len()).rev() {
        let mut rest = background.clone();
        constraints.iter().enumerate().filter(|other| other.0 != index).for_each(|(_, other)| rest.assume(other));
        if rest.entails(&constraints[index]) {
            constraints.remove(index);
        }
    }
    constraints
}
