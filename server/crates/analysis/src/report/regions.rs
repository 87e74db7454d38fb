//! The arguments with which a check may fail, and those with which it may pass, as unions of polyhedra.

use boundwise_domains::{Constraint, Interval, Linear, LinearCongruences, Polyhedron, Product, Relational, Var};
use boundwise_ir::{CheckKind, Type};

use super::verdicts::{Item, Judge};
use crate::flow::Block;
use crate::function::Solved;
use crate::graph::Value;
use crate::relations::{Deep, Goal, Related, Relation, Request, Rung, Setting, state_of};
use crate::tuning;

/// `Var(n)` stands for the parameter that is number `n` in `parameters`.
pub struct Regions {
    /// The positions of the integer parameters that have names.
    pub parameters: Vec<usize>,
    /// Each covers all the arguments that fail. The first is found backward from the failure, and its complement is the
    /// weakest precondition as far as the domains can tell. The second is the failing states' projection.
    pub failing: Vec<Vec<Related>>,
    pub passing: Vec<Related>,
}

const MOST_POINTS: usize = 24;

impl Regions {
    pub fn new(solved: &Solved, judge: &Judge, item: &Item, setting: Setting) -> Option<Self> {
        let (body, graph) = (solved.body, &solved.graph);
        let is_named = |&position: &usize| {
            let variable = &body.variables[body.parameters[position]];
            variable.name.is_some() && matches!(variable.ty, Type::Int(_))
        };
        let parameters: Vec<usize> = (0..body.parameters.len()).filter(is_named).collect();
        if parameters.is_empty() || solved.context.entry.at_start || item.check.kind == CheckKind::LoopInvariant {
            return None;
        }
        let values: Vec<Value> = parameters.iter().map(|&position| graph.parameters[position]).collect();
        // Each request, whether its states fail, and the comparison of two further values that they must meet.
        let mut wanted = Vec::new();
        match (item.goal, item.at) {
            (Goal::Claim(id, _), _) => {
                let sites = &judge.claims[id];
                let places =
                    sites.failures.iter().map(|&at| (at, true)).chain(sites.passes.iter().map(|&at| (at, false)));
                wanted.extend(places.map(|(at, fails)| (Request { at, values: values.clone() }, fails, None)));
            }
            (Goal::Check(id), at) => {
                for condition in &graph.checks[id].conditions {
                    let values = [&values[..], &[condition.left, condition.right]].concat();
                    wanted.push((Request { at: at?, values }, true, Some(condition.op.negated())));
                }
                wanted.push((Request { at: at?.next(), values: values.clone() }, false, None));
            }
        }
        let at_entry = Request { at: graph.end_of(Block(0)), values };
        let requests: Vec<Request> = wanted.iter().map(|one| one.0.clone()).chain([at_entry]).collect();
        let mut deep = Deep::new(graph, &solved.ranges, &requests, 2 * tuning::RELATE_WORK, setting);
        deep.is_clear(item.goal).then_some(())?;
        let count = parameters.len() as u32;
        let difference = Linear::from_terms([(Var(count), 1), (Var(count + 1), -1)], 0)?;
        let (mut projected, mut passing) = (Vec::new(), Vec::new());
        for (number, (_, fails, op)) in wanted.iter().enumerate() {
            for constraints in deep.relate(number, Rung::Flags)?.1 {
                let mut region: Polyhedron = state_of(&constraints);
                match op.and_then(|op| Relation::of(op, &difference)) {
                    Some((Relation::AtMost, form)) => region.assume(&Constraint::AtMostZero(form)),
                    Some((Relation::Equal, form)) => region.assume(&Constraint::Zero(form)),
                    _ => {}
                }
                region.retain(&|variable| variable.0 < count);
                if *fails { &mut projected } else { &mut passing }
                    .extend((!region.is_bottom()).then(|| region.constraints()));
            }
        }
        let failing = deep.leading_to_failure(item.goal, wanted.len()).into_iter().chain([projected]).collect();
        Some(Self { parameters, failing, passing })
    }

    /// Arguments within the failing regions, each with its position: those nearest to zero, and then the farthest.
    pub fn failing_points(&self) -> Vec<Vec<(usize, i128)>> {
        let picks: [fn(Interval) -> i128; 3] =
            [|range| 0.clamp(range.low, range.high), |range| range.high, |range| range.low];
        let points = picks.into_iter().flat_map(|pick| {
            self.failing.iter().flatten().filter_map(move |constraints| self.point(state_of(constraints), pick))
        });
        points.take(MOST_POINTS).collect()
    }

    fn point(
        &self,
        mut region: Product<Polyhedron, LinearCongruences>,
        pick: fn(Interval) -> i128,
    ) -> Option<Vec<(usize, i128)>> {
        let fix = |(number, &position): (usize, &usize)| {
            let form = Linear::variable(Var(number as u32));
            let (range, (modulus, residue)) = (region.range(&form), region.modulus(&form));
            let wanted = (!range.is_empty()).then(|| pick(range).clamp(i64::MIN.into(), u64::MAX.into()))?;
            let above = wanted + (residue - wanted).rem_euclid(modulus.max(1));
            let value = if above <= range.high { above } else { above - modulus };
            region.assume(&Constraint::Zero(form.with_offset(-value)));
            Some((position, value))
        };
        self.parameters.iter().enumerate().map(fix).collect()
    }
}
