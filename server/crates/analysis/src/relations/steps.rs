//! Steps over linear forms, with the first layer's ranges written in. A step stands on its own, so that a set of them
//! can be hashed and solved without the graph.

use boundwise_domains::{Linear, Scalar, Var};
use boundwise_ir::{BinaryOp, ClaimId, Comparison, IntType};
use smallvec::SmallVec;

use crate::flow::Point;
use crate::graph::CheckId;

/// How a form compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    AtMost,
    Equal,
    Differs,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Any,
    Equal(Linear),
    Wrap(Linear, IntType),
    Binary(BinaryOp, Linear, Linear),
    /// `whole + dividend / divisor`, rounded down or toward zero. It lets an octagon place a midpoint between its ends.
    Share {
        whole: Linear,
        dividend: Linear,
        divisor: i128,
        floors: bool,
    },
    /// `base + left · right`. It relates two products that share a factor, as `y * width` and `height * width` do.
    Product {
        base: Linear,
        left: Linear,
        right: Linear,
    },
    /// `first / second * second`.
    Rounded(Linear, Linear),
    /// The second form if the first is at most 0, and any value if not.
    Unless(Linear, Linear),
    /// 1 if the relation holds, and 0 if not.
    Compare(Relation, Linear),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The variable gets a new value.
    Define(Var, Box<Rule>, Scalar),
    /// The value that the variable has follows this rule.
    Recall(Var, Box<Rule>, Scalar),
    Bound(Var, Scalar),
    Assume(Relation, Linear),
    /// All at once. `None` is any value.
    Copy(Vec<(Var, Option<Linear>)>),
    /// Asks whether the relation can be false here.
    Test(Relation, Linear),
    /// Asks how the forms, each with its number, are related here.
    Snapshot(Vec<(u32, Linear)>),
}

/// What a step's answer is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    None,
    /// With the number of the condition.
    Check(CheckId, usize),
    Fail(ClaimId),
    Request(usize),
}

pub struct Placed {
    /// The point from which on the step has been taken.
    pub at: Point,
    pub step: Step,
    pub tag: Tag,
}

impl Relation {
    /// The comparison of a difference with zero.
    pub fn of(op: Comparison, difference: &Linear) -> Option<(Self, Linear)> {
        Some(match op {
            Comparison::Equal => (Self::Equal, difference.clone()),
            Comparison::NotEqual => (Self::Differs, difference.clone()),
            Comparison::LessOrEqual => (Self::AtMost, difference.clone()),
            Comparison::Less => (Self::AtMost, difference.shifted(1)?),
            Comparison::GreaterOrEqual => (Self::AtMost, difference.times(-1)?),
            Comparison::Greater => (Self::AtMost, difference.times(-1)?.shifted(1)?),
        })
    }

    pub fn negated(self, form: &Linear) -> Option<(Self, Linear)> {
        match self {
            Self::AtMost => Self::of(Comparison::Greater, form),
            Self::Equal => Some((Self::Differs, form.clone())),
            Self::Differs => Some((Self::Equal, form.clone())),
        }
    }
}

impl Rule {
    fn forms(&self) -> SmallVec<[&Linear; 2]> {
        match self {
            Self::Any => SmallVec::new(),
            Self::Equal(form) | Self::Wrap(form, _) | Self::Compare(_, form) => SmallVec::from_slice(&[form]),
            Self::Product { base, left, right } => SmallVec::from_slice(&[base, left, right]),
            Self::Binary(_, left, right)
            | Self::Rounded(left, right)
            | Self::Unless(left, right)
            | Self::Share { whole: left, dividend: right, .. } => SmallVec::from_buf([left, right]),
        }
    }

    fn variables(&self) -> impl Iterator<Item = Var> {
        self.forms().into_iter().flat_map(Linear::variables)
    }
}

pub type Variables = SmallVec<[Var; 4]>;

impl Step {
    pub fn reads(&self) -> Variables {
        match self {
            Self::Define(_, rule, _) => rule.variables().collect(),
            Self::Recall(variable, rule, _) => rule.variables().chain([*variable]).collect(),
            Self::Bound(variable, _) => Variables::from_slice(&[*variable]),
            Self::Assume(_, form) | Self::Test(_, form) => form.variables().collect(),
            Self::Copy(copies) => {
                copies.iter().filter_map(|copy| copy.1.as_ref()).flat_map(Linear::variables).collect()
            }
            Self::Snapshot(forms) => forms.iter().flat_map(|(_, form)| form.variables()).collect(),
        }
    }

    pub fn writes(&self) -> Variables {
        match self {
            Self::Define(variable, ..) => Variables::from_slice(&[*variable]),
            Self::Copy(copies) => copies.iter().map(|copy| copy.0).collect(),
            _ => Variables::new(),
        }
    }

    pub fn variables(&self) -> Variables {
        let mut all = self.writes();
        all.extend(self.reads());
        all
    }

    /// No two variables may get one name.
    pub fn rename(&mut self, name: &mut impl FnMut(Var) -> Var) {
        fn rename(form: &mut Linear, name: &mut impl FnMut(Var) -> Var) {
            *form = form.renamed(name);
        }
        match self {
            Self::Define(variable, rule, _) | Self::Recall(variable, rule, _) => {
                *variable = name(*variable);
                match &mut **rule {
                    Rule::Any => {}
                    Rule::Equal(form) | Rule::Wrap(form, _) | Rule::Compare(_, form) => rename(form, name),
                    Rule::Product { base, left, right } => {
                        [base, left, right].into_iter().for_each(|form| rename(form, name))
                    }
                    Rule::Binary(_, left, right)
                    | Rule::Rounded(left, right)
                    | Rule::Unless(left, right)
                    | Rule::Share { whole: left, dividend: right, .. } => {
                        [left, right].into_iter().for_each(|form| rename(form, name))
                    }
                }
            }
            Self::Bound(variable, _) => *variable = name(*variable),
            Self::Assume(_, form) | Self::Test(_, form) => rename(form, name),
            Self::Copy(copies) => {
                for (variable, form) in copies {
                    *variable = name(*variable);
                    form.iter_mut().for_each(|form| rename(form, name));
                }
            }
            Self::Snapshot(forms) => forms.iter_mut().for_each(|(_, form)| rename(form, name)),
        }
    }
}
