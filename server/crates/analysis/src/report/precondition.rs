//! Infers a condition on the arguments that proves a check.
//!
//! The states in which the check fails are projected onto the arguments. One face of each is negated, so that none of
//! them is left, and the function is analysed again under the result to confirm it.

use boundwise_domains::{Constraint, Linear, Polyhedron, Relational, Var};
use boundwise_ir::{CheckKind, Type};

use super::spell::{self, Style};
use super::verdicts::Judge;
use crate::context::Slot;
use crate::expand::Purpose;
use crate::function::Solved;
use crate::graph::Value;
use crate::relations::{Deep, Goal, Relation, Request, Rung, Setting};
use crate::value::is_type_limit;
use crate::{Verdict, tuning};

const MOST_CLAUSES: usize = 3;

pub fn infer(solved: &Solved, judge: &Judge, index: usize, setting: Setting) -> Option<(String, Vec<Constraint>)> {
    let (body, item) = (solved.body, &judge.items[index]);
    let named = |&(_, &id): &(usize, &boundwise_ir::VariableId)| {
        body.variables[id].name.is_some() && matches!(body.variables[id].ty, Type::Int(_))
    };
    let parameters: Vec<usize> =
        body.parameters.iter().enumerate().filter(named).map(|(position, _)| position).collect();
    if parameters.is_empty() || solved.context.entry.at_start || item.check.kind == CheckKind::LoopInvariant {
        return None;
    }
    let values: Vec<Value> = parameters.iter().map(|&position| solved.graph.parameters[position]).collect();
    let (failing, passing) = regions(solved, judge, index, &values, setting)?;
    let clauses = separate(failing, passing)?;

    let mut context = solved.context.clone();
    let slot = |variable: Var| Slot::Argument(parameters[variable.0 as usize]).var();
    let renamed = |form: &Linear| {
        Linear::from_terms(form.terms().iter().map(|&(variable, factor)| (slot(variable), factor)), form.offset())
    };
    let over_slots: Vec<Constraint> = clauses.iter().filter_map(renamed).map(Constraint::AtMostZero).collect();
    context.entry.relations.extend_from_slice(&over_slots);
    let mut again = Solved::new(&context, body, Purpose::Verdicts);
    let mut requests = Vec::new();
    let mut second = Judge::new(&again, &mut requests);
    let related = again.relate(&requests, setting);
    second.judge(&again, &related);
    let goal = second.items.get(index).filter(|same| same.check.span == item.check.span)?.goal;
    second.prove(&again, setting, Some(goal));

    let name = |variable: Var| {
        body.variables[body.parameters[parameters[variable.0 as usize]]]
            .name
            .map(|name| body.names[name].text.to_string())
            .unwrap_or_default()
    };
    let texts: Vec<String> = clauses
        .into_iter()
        .map(|form| spell::constraint(&Constraint::AtMostZero(form), None, &name, Style::Acsl))
        .collect();
    (second.items[index].check.verdict == Verdict::Proved).then(|| (texts.join(" && "), over_slots))
}

type Regions = Vec<Polyhedron>;

/// The arguments with which the check may fail, and those with which it may pass.
fn regions(
    solved: &Solved,
    judge: &Judge,
    index: usize,
    values: &[Value],
    setting: Setting,
) -> Option<(Regions, Regions)> {
    let item = &judge.items[index];
    let count = values.len() as u32;
    // Each request, whether its states fail, and the comparison of two further values that they must meet.
    let mut wanted = Vec::new();
    match (item.goal, item.at) {
        (Goal::Claim(id, _), _) => {
            let sites = &judge.claims[id];
            let places = sites.failures.iter().map(|&at| (at, true)).chain(sites.passes.iter().map(|&at| (at, false)));
            wanted.extend(places.map(|(at, fails)| (Request { at, values: values.to_vec() }, fails, None)));
        }
        (Goal::Check(id), Some(at)) => {
            for condition in &solved.graph.checks[id].conditions {
                wanted.push((
                    Request { at, values: [values, &[condition.left, condition.right]].concat() },
                    true,
                    Some(condition.op.negated()),
                ));
            }
            wanted.push((Request { at: at.next(), values: values.to_vec() }, false, None));
        }
        _ => return None,
    }
    let requests: Vec<Request> = wanted.iter().map(|one| one.0.clone()).collect();
    let mut deep = Deep::new(&solved.graph, &solved.ranges, &requests, tuning::RELATE_WORK, setting);
    if !deep.is_clear(item.goal) {
        return None;
    }
    let (mut failing, mut passing) = (Regions::new(), Regions::new());
    for (number, (_, fails, op)) in wanted.into_iter().enumerate() {
        let (_, states) = deep.relate(number, Rung::Flags)?;
        let difference = Linear::from_terms([(Var(count), 1), (Var(count + 1), -1)], 0).unwrap_or_default();
        for constraints in states {
            let mut region = Polyhedron::top();
            constraints.iter().for_each(|constraint| region.assume(constraint));
            match op.and_then(|op| Relation::of(op, &difference)) {
                Some((Relation::AtMost, form)) => region.assume(&Constraint::AtMostZero(form)),
                Some((Relation::Equal, form)) => region.assume(&Constraint::Zero(form)),
                _ => {}
            }
            region.retain(&|variable| variable.0 < count);
            if fails { &mut failing } else { &mut passing }.extend((!region.is_bottom()).then_some(region));
        }
    }
    Some((failing, passing))
}

/// Forms, each to be at most 0, that no failing region meets and some passing region does.
fn separate(mut failing: Regions, mut passing: Regions) -> Option<Vec<Linear>> {
    let survivors = |regions: &Regions, clause: &Linear| -> Regions {
        let cut = regions.iter().cloned().map(|mut region| {
            region.assume(&Constraint::AtMostZero(clause.clone()));
            region
        });
        cut.filter(|region| !region.is_bottom()).collect()
    };
    let mut clauses = Vec::new();
    while !failing.is_empty() {
        let faces = failing.iter().flat_map(Polyhedron::constraints).flat_map(|face| match face {
            Constraint::AtMostZero(form) => vec![Some(form)],
            Constraint::Zero(form) => vec![form.times(-1), Some(form)],
            Constraint::Multiple(..) => Vec::new(),
        });
        let candidates = faces
            .flatten()
            .filter(|face| !is_type_limit(face.offset()))
            .filter_map(|face| Some(Relation::AtMost.negated(&face)?.1));
        let rank = |clause: &Linear| {
            (survivors(&failing, clause).len(), usize::MAX - survivors(&passing, clause).len(), clause.terms().len())
        };
        let best = candidates
            .filter(|clause| !survivors(&passing, clause).is_empty())
            .min_by_key(rank)
            .filter(|_| clauses.len() < MOST_CLAUSES)?;
        (failing, passing) = (survivors(&failing, &best), survivors(&passing, &best));
        clauses.push(best);
    }
    (!clauses.is_empty()).then_some(clauses)
}
