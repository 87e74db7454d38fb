//! Concrete points, and random relational values that are known to hold some.

use boundwise_domains::{Constraint, Interval, Linear, Relational, Var};
use fastrand::Rng;

use crate::{edgy, pick};

pub type Point = Vec<i128>;

/// Variables in no useful order, with the extreme numbers among them.
pub fn variable(index: usize) -> Var {
    Var([7, u32::MAX, 0, 3, 1000, 2, u32::MAX - 1, 11, 5, 64, 9, 8][index])
}

fn index_of(wanted: Var) -> usize {
    (0..).find(|&index| variable(index) == wanted).expect("the range has no end")
}

pub fn form(weights: &[i128], constant: i128) -> Linear {
    Linear::from_terms(weights.iter().enumerate().map(|(index, &weight)| (variable(index), weight)), constant).unwrap()
}

pub fn value(form: &Linear, point: &Point) -> Option<i128> {
    let mut terms = form.terms().iter();
    terms.try_fold(form.offset(), |sum, &(variable, weight)| {
        sum.checked_add(weight.checked_mul(point[index_of(variable)])?)
    })
}

/// `None` if that takes more than 128 bits to tell.
pub fn satisfies(point: &Point, constraint: &Constraint) -> Option<bool> {
    let value = value(constraint.form(), point)?;
    match constraint {
        Constraint::AtMostZero(_) => Some(value <= 0),
        Constraint::Zero(_) | Constraint::Multiple(_, 0) => Some(value == 0),
        Constraint::Multiple(_, modulus) => value.checked_rem(*modulus).map(|rest| rest == 0),
    }
}

/// All points with coordinates within ±`radius`.
pub fn cube(dimension: usize, radius: i128) -> Vec<Point> {
    (0..dimension).fold(vec![Vec::new()], |points, _| {
        points.iter().flat_map(|point| (-radius..=radius).map(move |last| [&point[..], &[last]].concat())).collect()
    })
}

pub fn all_of<D: Relational>(constraints: impl IntoIterator<Item = Constraint>) -> D {
    let mut result = D::top();
    constraints.into_iter().for_each(|constraint| result.assume(&constraint));
    result
}

pub fn only<D: Relational>(point: &Point) -> D {
    let bounds = |(index, &value)| Constraint::bounding(&Linear::variable(variable(index)), Interval::constant(value));
    all_of(point.iter().enumerate().flat_map(bounds))
}

/// How many variables there are, and how often a number is large, out of 100.
#[derive(Clone, Copy)]
pub struct World {
    pub dimension: usize,
    pub wildness: u8,
}

impl World {
    pub fn random(rng: &mut Rng) -> Self {
        Self { dimension: pick(rng, &[2, 3, 3, 4, 4, 5, 6, 8, 12]), wildness: pick(rng, &[0, 0, 3, 10, 40]) }
    }

    pub fn number(self, rng: &mut Rng) -> i128 {
        match rng.u8(..100) {
            chance if chance >= self.wildness => rng.i128(-6..=6),
            _ if rng.u8(..3) == 0 => edgy(rng),
            _ => (pick(rng, &[1, -1]) << pick(rng, &[10, 24, 31, 32, 63, 64])) + rng.i128(-2..=2),
        }
    }

    pub fn point(self, rng: &mut Rng) -> Point {
        (0..self.dimension).map(|_| self.number(rng)).collect()
    }

    pub fn form(self, rng: &mut Rng) -> Linear {
        let mut weights = vec![0; self.dimension];
        for _ in 0..pick(rng, &[0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 5]) {
            let weight = if rng.u8(..4) == 0 { self.number(rng).max(-i128::MAX) } else { pick(rng, &[1, -1]) };
            weights[rng.usize(..self.dimension)] = weight;
        }
        form(&weights, self.number(rng))
    }

    /// A constraint that one of the points satisfies, often only just.
    pub fn constraint(self, rng: &mut Rng, points: &[Point]) -> Constraint {
        let form = self.form(rng);
        let anchor = if points.is_empty() { None } else { value(&form, &pick(rng, points)) };
        let form = anchor.and_then(|anchor| form.shifted(anchor.checked_neg()?)).unwrap_or(form);
        match rng.u8(..10) {
            0 | 1 => Constraint::Zero(form),
            2 => Constraint::Multiple(form, self.number(rng)),
            3..6 => Constraint::AtMostZero(form.shifted(-self.number(rng).saturating_abs()).unwrap_or(form)),
            _ => Constraint::AtMostZero(form),
        }
    }
}

/// A value and some points that it must hold.
#[derive(Clone, Debug)]
pub struct Witnessed<D> {
    pub value: D,
    pub points: Vec<Point>,
}

impl<D: Relational> Witnessed<D> {
    pub fn start(world: World, rng: &mut Rng) -> Self {
        let mut points: Vec<_> = (0..rng.usize(1..=8)).map(|_| world.point(rng)).collect();
        let corners = points.clone();
        // With all the neighbours of a point, a cut that rounds too far is sure to lose one.
        let offsets = if world.dimension <= 3 && rng.bool() { cube(world.dimension, 2) } else { Vec::new() };
        let moved =
            |offset: &Point| offset.iter().zip(&corners[0]).map(|(step, start)| start.saturating_add(*step)).collect();
        points.extend(offsets.iter().map(moved));
        let around = |index: usize, limits: Interval| {
            let bounds = points.iter().map(|point| Interval::constant(point[index])).fold(limits, Interval::join);
            Constraint::bounding(&Linear::variable(variable(index)), bounds)
        };
        let boxed = |limits| all_of((0..world.dimension).flat_map(|index| around(index, limits)));
        let value = match rng.u8(..6) {
            0 => D::top(),
            1 => boxed(Interval::EMPTY),
            2 | 3 => boxed(Interval::of_width(pick(rng, &[32, 64]), rng.bool())),
            _ if !offsets.is_empty() => boxed(Interval::EMPTY),
            _ => corners.iter().fold(D::bottom(), |hull, point| hull.join(&only(point))),
        };
        Self { value, points }
    }

    /// Applies a random operation that has one operand, and describes it.
    pub fn step(&mut self, world: World, rng: &mut Rng) -> String {
        let (first, second) = (rng.usize(..world.dimension), rng.usize(..world.dimension));
        match rng.u8(..12) {
            0..6 => {
                let constraint = world.constraint(rng, &self.points);
                self.value.assume(&constraint);
                self.points.retain(|point| satisfies(point, &constraint) == Some(true));
                format!("assume {constraint:?}")
            }
            6..9 => {
                let shift = Linear::variable(variable(first)).with_offset(world.number(rng));
                let form = if rng.u8(..4) == 0 { shift } else { world.form(rng) };
                self.value.assign(variable(first), &form);
                self.points.retain_mut(|point| value(&form, point).map(|value| point[first] = value).is_some());
                format!("{:?} := {form:?}", variable(first))
            }
            9 if first != second => {
                self.value.forget(variable(second));
                self.value.rename(variable(first), variable(second));
                self.points
                    .iter_mut()
                    .for_each(|point| (point[second], point[first]) = (point[first], world.number(rng)));
                format!("rename {:?} to {:?}", variable(first), variable(second))
            }
            _ => {
                let dropped = [variable(first), variable(if rng.bool() { first } else { second })];
                self.value.retain(&|other| !dropped.contains(&other));
                assert!(self.value.variables().iter().all(|other| !dropped.contains(other)));
                for point in self.points.clone().into_iter().take(4) {
                    let free = |index| dropped.contains(&variable(index));
                    self.points.push(
                        (0..world.dimension).map(|at| if free(at) { world.number(rng) } else { point[at] }).collect(),
                    );
                }
                format!("forget {dropped:?}")
            }
        }
    }

    pub fn after_steps(mut self, count: usize, world: World, rng: &mut Rng) -> Self {
        (0..count).for_each(|_| drop(self.step(world, rng)));
        self
    }
}
