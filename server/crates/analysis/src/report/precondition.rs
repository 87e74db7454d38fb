//! Infers a condition on the arguments that proves a check.
//!
//! One face of each region of failing arguments is negated, so that none of them is left, and the function is analysed
//! again under the result to confirm it.

use boundwise_domains::{Constraint, Linear, Polyhedron, Relational, Var};

use super::regions::Regions;
use super::spell::{self, Style};
use super::verdicts::Judge;
use crate::Verdict;
use crate::context::Slot;
use crate::expand::Purpose;
use crate::function::Solved;
use crate::relations::{Related, Relation, Setting, state_of};
use crate::value::is_type_limit;

const MOST_CLAUSES: usize = 3;
/// A clause with a larger constant is an accident of the types' limits.
const LARGEST_CONSTANT: u128 = 1 << 32;

/// The condition in ACSL, and over the slots of the arguments.
pub fn infer(
    solved: &Solved,
    judge: &Judge,
    index: usize,
    regions: &Regions,
    setting: Setting,
) -> Option<(String, Vec<Constraint>)> {
    let polyhedra = |regions: &[Related]| {
        regions.iter().map(|one| state_of(one)).filter(|one: &Polyhedron| !one.is_bottom()).collect()
    };
    let mut candidates: Vec<Vec<Linear>> = regions
        .failing
        .iter()
        .filter_map(|failing| separate(polyhedra(failing), polyhedra(&regions.passing)))
        .collect();
    candidates.dedup();
    candidates.sort_by_key(Vec::len);
    let position = |variable: Var| regions.parameters[variable.0 as usize];
    let name = |variable: Var| {
        let name = solved.body.variables[solved.body.parameters[position(variable)]].name;
        name.map(|name| solved.body.names[name].text.to_string()).unwrap_or_default()
    };
    candidates.into_iter().find_map(|forms| {
        let clauses: Vec<Constraint> = forms.into_iter().map(Constraint::AtMostZero).collect();
        let over_slots: Vec<Constraint> =
            clauses.iter().map(|clause| clause.renamed(|variable| Slot::Argument(position(variable)).var())).collect();
        let texts: Vec<String> =
            clauses.iter().map(|clause| spell::constraint(clause, None, &name, Style::Acsl)).collect();
        proves(solved, judge, index, &over_slots, setting).then(|| (texts.join(" && "), over_slots))
    })
}

fn proves(solved: &Solved, judge: &Judge, index: usize, clauses: &[Constraint], setting: Setting) -> bool {
    let mut context = solved.context.clone();
    context.entry.relations.extend_from_slice(clauses);
    let mut again = Solved::new(&context, solved.body, Purpose::Verdicts);
    let mut requests = Vec::new();
    let mut second = Judge::new(&again, &mut requests);
    let related = again.relate(&requests, setting);
    second.judge(&again, &related);
    let Some(same) = second.items.get(index).filter(|same| same.check.span == judge.items[index].check.span) else {
        return false;
    };
    second.prove(&again, setting, Some(same.goal));
    second.items[index].check.verdict == Verdict::Proved
}

/// Forms, each to be at most 0, that no failing region meets and some passing region does.
fn separate(mut failing: Vec<Polyhedron>, mut passing: Vec<Polyhedron>) -> Option<Vec<Linear>> {
    let survivors = |regions: &[Polyhedron], clause: &Linear| -> Vec<Polyhedron> {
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
            .filter(|face| !is_type_limit(face.offset()) && face.offset().unsigned_abs() <= LARGEST_CONSTANT)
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
