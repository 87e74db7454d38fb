//! What a hover or hint says of one value. It is read from the text that the user sees.

use boundwise_analysis::{Fact, Hover};
use boundwise_ir::{FloatType, IntType, Type};

use crate::ledger::{ClaimId, literal};
use crate::planter::Planter;

pub enum Property {
    Between(i128, i128),
    /// A C condition in which `@` stands for the value.
    Condition(String),
    /// In ACSL, over the value's name and perhaps others.
    Formula(String),
    /// It holds once the value has been converted to each of these types in turn.
    Converted(Vec<Type>, Box<Property>),
    /// Unless it is null, it lies so many bytes from the start of one of these objects, or else anywhere in one.
    PointsInto(Vec<String>, Option<(i128, i128)>),
    NoTest,
}

/// The value that properties are tested on.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a str,
    /// The C variable that holds it.
    pub variable: &'a str,
    /// Whether a formula may read this other name here.
    pub may_read: &'a dyn Fn(&str) -> bool,
}

/// Each with its text. What only repeats the type is no claim.
pub fn of_hover(hover: &Hover, subject: &str, ty: Option<Type>) -> Vec<(String, Property)> {
    let first = match (hover.range, hover.value.as_str(), ty) {
        (Some(range), _, Some(Type::Int(ty))) if range == (ty.min(), ty.max()) => None,
        (_, "may be null" | "∈ [-∞, ∞] or NaN" | "∈ [-∞, ∞]", Some(Type::Pointer | Type::Math)) => None,
        (_, "∈ [-∞, ∞] or NaN", _) => None,
        (_, _, Some(Type::Int(IntType { bits: 128, signed: false }))) => Some(Property::NoTest),
        (Some((low, high)), ..) => Some(Property::Between(low, high)),
        (None, text, _) => Some(condition(membership(text))),
    };
    let facts = hover.facts.iter().map(|fact| {
        let text = if fact.acsl.is_empty() { format!("{subject}: {}", fact.text) } else { fact.text.clone() };
        (text, of_fact(fact, subject))
    });
    first.map(|first| (format!("{subject} {}", hover.value), first)).into_iter().chain(facts).collect()
}

pub fn of_fact(fact: &Fact, subject: &str) -> Property {
    if let Some(targets) = fact.text.strip_prefix("points into ") {
        let (objects, offset) = targets.split_once(": byte offset ").unwrap_or((targets, ""));
        let offsets = offset.split_once(", size").and_then(|(offsets, _)| integers(offsets));
        Property::PointsInto(objects.split(" or ").map(String::from).collect(), offsets)
    } else if fact.acsl.is_empty() {
        condition(remark(&fact.text).or_else(|| membership(fact.text.strip_prefix(subject)?.trim_start())))
    } else {
        Property::Formula(fact.acsl.clone())
    }
}

fn condition(text: Option<String>) -> Property {
    text.map_or(Property::NoTest, Property::Condition)
}

fn integers(text: &str) -> Option<(i128, i128)> {
    let (low, high) = match text.strip_prefix("= ") {
        Some(only) => (only, only),
        None => text.strip_prefix("∈ [")?.strip_suffix(']')?.split_once(", ")?,
    };
    // A bound that is spelled as a type's limit says nothing of an offset.
    Some((low.parse().unwrap_or(i128::MIN), high.parse().unwrap_or(i128::MAX)))
}

/// Of a pointer or a float.
fn membership(text: &str) -> Option<String> {
    let float = |text: &str| match text {
        "∞" => Some("__builtin_inf()".into()),
        "-∞" => Some("-__builtin_inf()".into()),
        _ => text.parse::<f64>().ok().map(|_| text.to_owned()),
    };
    if let Some(numbers) = text.strip_suffix(" or NaN") {
        return Some(format!("@ != @ || ({})", membership(numbers)?));
    }
    Some(match (text, text.strip_prefix("= ")) {
        ("is null", _) => "!@".into(),
        ("is not null", _) => "!!@".into(),
        ("is NaN", _) => "@ != @".into(),
        ("has no value", _) => "0".into(),
        (_, Some(address)) if address.starts_with("0x") => format!("(__UINTPTR_TYPE__)@ == {address}"),
        (_, Some(value)) => format!("@ == {}", float(value)?),
        _ => {
            let (low, high) = text.strip_prefix("∈ [")?.strip_suffix(']')?.split_once(", ")?;
            format!("{} <= @ && @ <= {}", float(low)?, float(high)?)
        }
    })
}

/// Of an integer.
fn remark(text: &str) -> Option<String> {
    if text == "not 0" {
        return Some("@ != 0".into());
    }
    if let Some((excess, modulus)) = text.split_once("a multiple of ") {
        let residue = if excess.is_empty() { "0" } else { excess.strip_suffix(" more than ")? };
        let (residue, modulus) = (literal(residue.parse().ok()?), literal(modulus.parse().ok()?));
        return Some(format!("((__bw_int)@ - {residue}) % {modulus} == 0"));
    }
    let mask = |text: &str| u128::from_str_radix(text.strip_prefix("0x")?, 16).ok().map(|bits| literal(bits as i128));
    let (allowed, rest) = text.strip_prefix("only the bits ")?.split_once(" may be set")?;
    let always = if rest.is_empty() { "0x0" } else { rest.strip_prefix(", and ")?.strip_suffix(" always are")? };
    Some(format!("((__bw_int)@ & (~{} | {always})) == {always}", mask(allowed)?, always = mask(always)?))
}

fn type_name(ty: Type) -> Option<String> {
    Some(match ty {
        Type::Int(IntType { bits: bits @ (8 | 16 | 32 | 64), signed }) => {
            format!("__{}INT{bits}_TYPE__", if signed { "" } else { "U" })
        }
        Type::Float(FloatType::Single) => "float".into(),
        Type::Float(FloatType::Double) => "double".into(),
        _ => return None,
    })
}

impl Planter<'_> {
    /// Statements that test the properties which can be tested.
    pub fn test_properties(&mut self, properties: &[(ClaimId, Property)], subject: Subject) -> String {
        properties.iter().filter_map(|(claim, property)| self.test_property(*claim, property, subject)).collect()
    }

    fn test_property(&mut self, claim: ClaimId, property: &Property, subject: Subject) -> Option<String> {
        match property {
            &Property::Between(low, high) => Some(self.ledger.test_range(claim, subject.variable, low, high)),
            Property::Condition(text) => Some(self.ledger.test(claim, &text.replace('@', subject.variable))),
            Property::Formula(formula) => self.test_formula(claim, formula, Some(subject)),
            Property::Converted(types, property) => {
                let convert = |value, &ty| Some(format!("(({}){value})", type_name(ty)?));
                let variable = &types.iter().try_fold(subject.variable.to_owned(), convert)?;
                self.test_property(claim, property, Subject { variable, ..subject })
            }
            Property::PointsInto(objects, offsets) => {
                let pointer = subject.variable;
                let inside = |object: &String| {
                    self.sites.names.is_object(object, self.position).then_some(())?;
                    let offset = format!("(__bw_int)(__UINTPTR_TYPE__){pointer} - (__UINTPTR_TYPE__)&{object}");
                    let size = || (literal(0), format!("sizeof {object}"));
                    let (low, high) = offsets.map_or_else(size, |(low, high)| (literal(low), literal(high)));
                    Some(format!(" || ({low} <= {offset} && {offset} <= {high})"))
                };
                let inside: String = objects.iter().map(inside).collect::<Option<_>>()?;
                Some(self.ledger.test(claim, &format!("!{pointer}{inside}")))
            }
            Property::NoTest => None,
        }
    }
}
