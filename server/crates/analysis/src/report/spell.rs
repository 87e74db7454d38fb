//! Numbers, ranges and constraints as people write them.

use boundwise_domains::{Constraint, FloatRange, Linear, Var};

use crate::value::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Prose,
    Acsl,
}

impl Style {
    pub fn pick(self, prose: &'static str, acsl: &'static str) -> &'static str {
        if self == Self::Prose { prose } else { acsl }
    }
}

pub fn number(value: i128) -> String {
    const NAMED: [(i128, &str); 8] = [
        (i32::MIN as i128, "INT_MIN"),
        (i32::MAX as i128, "INT_MAX"),
        (u32::MAX as i128, "UINT_MAX"),
        (i64::MIN as i128, "LLONG_MIN"),
        (i64::MAX as i128, "LLONG_MAX"),
        (u64::MAX as i128, "ULLONG_MAX"),
        (i128::MIN, "-∞"),
        (i128::MAX, "∞"),
    ];
    NAMED.iter().find(|named| named.0 == value).map_or_else(|| value.to_string(), |named| named.1.into())
}

fn float(value: f64) -> String {
    match value {
        f64::INFINITY => "∞".into(),
        f64::NEG_INFINITY => "-∞".into(),
        _ => format!("{value:?}"),
    }
}

fn float_membership(range: FloatRange) -> String {
    match (range.has_numbers(), range.may_be_nan()) {
        (false, _) => "is NaN".into(),
        (true, false) if range.low() == range.high() => format!("= {}", float(range.low())),
        (true, nan) => {
            format!("∈ [{}, {}]{}", float(range.low()), float(range.high()), if nan { " or NaN" } else { "" })
        }
    }
}

/// What follows a name: `∈ [0, 10]` or `= 10`.
pub fn membership(range: Range) -> String {
    match range {
        _ if range.is_bottom() => "has no value".into(),
        Range::Float(range) => float_membership(range),
        Range::Int(scalar) => match scalar.as_constant() {
            Some(value) => format!("= {}", number(value)),
            None => format!("∈ [{}, {}]", number(scalar.low()), number(scalar.high())),
        },
    }
}

/// `2x + y − 1`.
pub fn sum(terms: &[(Var, i128)], constant: i128, name: &dyn Fn(Var) -> String, style: Style) -> String {
    let mut text = String::new();
    let mut add = |is_negative: bool, part: String| {
        let sign = match (text.is_empty(), is_negative) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => style.pick(" − ", " - "),
            (false, false) => " + ",
        };
        text.extend([sign, &part]);
    };
    for &(variable, factor) in terms {
        let name = name(variable);
        let times = style.pick(if name.len() == 1 { "" } else { "·" }, " * ");
        add(factor < 0, if factor.abs() == 1 { name } else { format!("{}{times}{name}", factor.abs()) });
    }
    if constant != 0 || terms.is_empty() {
        add(constant < 0, constant.unsigned_abs().to_string());
    }
    text
}

/// A constraint with no negative terms. The side with the `subject`, if there is one, comes first.
pub fn constraint(constraint: &Constraint, subject: Option<Var>, name: &dyn Fn(Var) -> String, style: Style) -> String {
    let form = constraint.form();
    let is_flipped = match subject.map_or(0, |subject| form.coefficient(subject)) {
        0 => form.terms().iter().all(|term| term.1 < 0),
        factor => factor < 0,
    };
    let form: Linear = if is_flipped { form.times(-1).unwrap_or_default() } else { form.clone() };
    let (left, right): (Vec<_>, Vec<_>) = form.terms().iter().copied().partition(|term| term.1 > 0);
    let right: Vec<(Var, i128)> = right.into_iter().map(|(variable, factor)| (variable, -factor)).collect();
    let constant = form.offset().saturating_neg();
    let (op, constant) = match constraint {
        Constraint::Multiple(_, modulus) => {
            let (terms, residue) = (sum(form.terms(), 0, name, style), constant.rem_euclid(*modulus));
            return match style {
                Style::Prose => format!("{terms} ≡ {residue} (mod {modulus})"),
                Style::Acsl if residue == 0 && form.terms().len() == 1 => format!("{terms} % {modulus} == 0"),
                Style::Acsl => format!("({}) % {modulus} == 0", sum(form.terms(), -residue, name, style)),
            };
        }
        Constraint::Zero(_) => (style.pick("=", "=="), constant),
        Constraint::AtMostZero(_) => match (is_flipped, constant) {
            (false, -1) if !right.is_empty() => ("<", 0),
            (true, 1) if !right.is_empty() => (">", 0),
            (false, _) => (style.pick("≤", "<="), constant),
            (true, _) => (style.pick("≥", ">="), constant),
        },
    };
    format!("{} {op} {}", sum(&left, 0, name, style), sum(&right, constant, name, style))
}
