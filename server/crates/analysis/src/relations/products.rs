//! Follows a product through a loop, so that `sum = i · step` and `row = y · width` become linear invariants.
//!
//! Where the code multiplies `x` by `y` and a loop counts toward `x`, a *ghost* variable holds the way that the counter has
//! gone, times `y`. It moves with the counter, and is related to the code's product wherever that is tested.
//!
//! Large bounds on single variables are left out. Such invariants need only signs, and a cone has far fewer vertices than
//! a box.

use boundwise_domains::{Linear, Relational, Scalar, Var};
use boundwise_ir::BinaryOp;

use super::engine::{self, Solution, Strategy};
use super::record::Answer;
use super::steps::{Relation, Rule, Step};
use super::system::System;

const MOST_GHOSTS: usize = 2;
const LARGEST_BOUND: i128 = 4;

/// `target = left · right`, where each factor has one variable.
struct Product<'a> {
    target: Var,
    factors: [&'a Linear; 2],
}

/// A variable that is set in one way, and otherwise only moved by constants in one direction.
struct Counter {
    variable: Var,
    start: Linear,
    direction: i128,
}

/// Always `way · factor`, or `way²` if there is no factor.
struct Ghost {
    variable: Var,
    counter: Counter,
    way: Linear,
    /// The variable that the counter runs up to, or down from.
    limit: Var,
    factor: Option<Var>,
}

fn products(system: &System) -> impl Iterator<Item = Product<'_>> {
    system.steps.iter().filter_map(|step| match step {
        Step::Define(target, rule, _) => match &**rule {
            Rule::Binary(BinaryOp::Multiply, left, right) if left.terms().len() == 1 && right.terms().len() == 1 => {
                Some(Product { target: *target, factors: [left, right] })
            }
            _ => None,
        },
        _ => None,
    })
}

/// Whether the rung may see more than the others do.
pub fn has_use(system: &System) -> bool {
    has_shared_factor(system) || !ghosts(system).is_empty()
}

fn has_shared_factor(system: &System) -> bool {
    system.steps.iter().any(|step| matches!(step, Step::Recall(_, rule, _) if matches!(**rule, Rule::Product { .. })))
}

/// The step without its large bounds, if anything is left of it.
fn relaxed(mut step: Step) -> Option<Step> {
    match &mut step {
        Step::Define(.., range) | Step::Recall(.., range) | Step::Bound(_, range) if range.as_constant().is_none() => {
            let low = if range.low() < -LARGEST_BOUND { i128::MIN } else { range.low().min(LARGEST_BOUND) };
            let high = if range.high() > LARGEST_BOUND { i128::MAX } else { range.high().max(-LARGEST_BOUND) };
            *range = Scalar::range(low, high);
        }
        Step::Assume(Relation::AtMost, form) if form.terms().len() == 1 && form.offset() < -LARGEST_BOUND => {
            return None;
        }
        _ => {}
    }
    Some(step)
}

fn counter(system: &System, variable: Var) -> Option<Counter> {
    let (mut start, mut direction) = (None, None);
    for step in system.steps.iter().filter(|step| step.writes().contains(&variable)) {
        let Step::Copy(copies) = step else { return None };
        let form = copies.iter().find(|copy| copy.0 == variable)?.1.as_ref()?;
        let agrees = match stride(form, variable) {
            Some(stride) => stride == 0 || *direction.get_or_insert(stride.signum()) == stride.signum(),
            None => form.coefficient(variable) == 0 && *start.get_or_insert(form) == form,
        };
        agrees.then_some(())?;
    }
    Some(Counter { variable, start: start?.clone(), direction: direction? })
}

fn stride(form: &Linear, variable: Var) -> Option<i128> {
    (form.terms() == [(variable, 1)]).then(|| form.offset())
}

fn ghosts(system: &System) -> Vec<Ghost> {
    let mut ghosts: Vec<Ghost> = Vec::new();
    let pairs = products(system).map(|product| product.factors.map(|factor| factor.terms()[0].0));
    for (limit, other) in pairs.flat_map(|[left, right]| [(left, right), (right, left)]) {
        let is_compared = |variable: Var| {
            let has_both = |form: &Linear| form.coefficient(variable) != 0 && form.coefficient(limit) != 0;
            system.steps.iter().any(|step| matches!(step, Step::Assume(_, form) if has_both(form)))
        };
        let counters = (0..system.variables).map(Var).filter_map(|variable| counter(system, variable));
        for counter in counters.filter(|one| one.start.coefficient(limit) != 0 || is_compared(one.variable)) {
            let factor = (other != limit).then_some(other);
            let is_new = !ghosts.iter().any(|one| (one.counter.variable, one.factor) == (counter.variable, factor));
            let way = Linear::variable(counter.variable).minus(&counter.start);
            if let Some(way) = way.and_then(|way| way.times(counter.direction))
                && is_new
                && ![limit, other].contains(&counter.variable)
            {
                ghosts.push(Ghost { variable: Var(0), counter, way, limit, factor });
            }
        }
    }
    // With no sum in sight, an inner loop may do the adding for the outermost counter.
    if ghosts.iter().any(|ghost| ghost.is_summed(system)) || has_shared_factor(system) {
        ghosts.retain(|ghost| ghost.is_summed(system));
    } else {
        ghosts = Vec::from_iter(ghosts.into_iter().min_by_key(|ghost| ghost.counter.variable));
    }
    ghosts.truncate(MOST_GHOSTS);
    ghosts.iter_mut().zip(system.variables..).for_each(|(ghost, number)| ghost.variable = Var(number));
    ghosts
}

impl Ghost {
    /// Whether the code adds up what the ghost does.
    fn is_summed(&self, system: &System) -> bool {
        let added = self.factor.unwrap_or(self.counter.variable);
        let adds = |(sum, form): &(Var, Option<Linear>)| {
            *sum != added
                && form.as_ref().is_some_and(|form| form.coefficient(*sum) == 1 && form.coefficient(added) != 0)
        };
        system.steps.iter().any(|step| matches!(step, Step::Copy(copies) if copies.iter().any(adds)))
    }

    /// Its new value, if the step changes anything that it is made of.
    fn update(&self, step: &Step) -> Option<(Var, Option<Linear>)> {
        let written = step.writes();
        let is_upset = self.counter.start.variables().chain(self.factor).any(|part| written.contains(&part));
        let moved = match step {
            Step::Copy(copies) => copies.iter().find(|copy| copy.0 == self.counter.variable).map(|copy| &copy.1),
            _ => None,
        };
        let value = || match stride(moved?.as_ref()?, self.counter.variable).map(i128::abs) {
            None => Some(Linear::constant(0)),
            Some(step) => match self.factor {
                Some(factor) => Linear::from_terms([(self.variable, 1), (factor, step)], 0),
                None => Linear::from_terms([(self.variable, 1)], step.checked_mul(step)?)?
                    .plus_multiple(&self.way, step.checked_mul(2)?),
            },
        };
        (is_upset || moved.is_some()).then(|| (self.variable, value().filter(|_| !is_upset)))
    }

    /// The product as the ghost and a rest, which vanishes when the counter has gone all the way.
    fn relate(&self, Product { target, factors }: &Product) -> Option<Step> {
        let other = self.factor.unwrap_or(self.limit);
        let [left, right] = [*factors, [factors[1], factors[0]]]
            .into_iter()
            .find(|pair| pair.map(|factor| factor.terms()[0].0) == [self.limit, other])?;
        let scale = left.terms()[0].1.checked_mul(right.terms()[0].1)?;
        // (ax + b)(cy + d) = ac·xy + b(cy + d) + d·ax
        let linear = right.times(left.offset())?.plus_multiple(&left.with_offset(0), right.offset())?;
        let (limit, other) = (Linear::variable(self.limit), Linear::variable(other));
        let rule = Rule::Product {
            base: linear.plus_multiple(&Linear::variable(self.variable), scale)?,
            left: limit.minus(&self.way)?.times(scale)?,
            right: if self.factor.is_some() { other } else { limit.plus(&self.way)? },
        };
        Some(Step::Recall(*target, Box::new(rule), Scalar::TOP))
    }
}

pub fn solve<D: Relational>(system: &System, strategy: &Strategy) -> Solution {
    let (ghosts, products) = (ghosts(system), Vec::from_iter(products(system)));
    // Each step, with its index in the original if it is there.
    let (mut nodes, mut steps): (_, Vec<(Step, Option<usize>)>) = (system.nodes.clone(), Vec::new());
    for node in &mut nodes {
        let first = steps.len();
        for index in node.steps.clone() {
            let Some(mut step) = relaxed(system.steps[index].clone()) else { continue };
            if !matches!(step, Step::Copy(_) | Step::Bound(..) | Step::Recall(..)) {
                let read = products.iter().filter(|product| step.reads().contains(&product.target));
                let recalled = read.flat_map(|product| ghosts.iter().filter_map(|ghost| ghost.relate(product)));
                steps.extend(recalled.map(|step| (step, None)));
            }
            let mut updates: Vec<_> = ghosts.iter().filter_map(|ghost| ghost.update(&step)).collect();
            if let Step::Copy(copies) = &mut step {
                copies.append(&mut updates);
            }
            steps.push((step, Some(index)));
            steps.extend((!updates.is_empty()).then_some((Step::Copy(updates), None)));
        }
        node.steps = first..steps.len();
    }
    let (steps, indices): (Vec<Step>, Vec<Option<usize>>) = steps.into_iter().unzip();
    let haunted = System { nodes, steps, variables: system.variables + ghosts.len() as u32 };
    let mut solution = engine::solve::<D>(&haunted, strategy);
    let original = |(step, answer): (usize, Answer)| Some((indices[step]?, answer));
    solution.answers = solution.answers.map(|answers| answers.into_iter().filter_map(original).collect());
    solution
}
