//! What holds where functions meet: of the arguments at calls, and of the result at returns.

use std::collections::BTreeMap;

use boundwise_domains::{Constraint, Interval, Linear, Octagon, Relational, Scalar, Var};
use boundwise_ir::{Span, Symbol, Type};

use crate::context::{Argument, Entry, Slot, Summary};
use crate::expand::outputs;
use crate::flow::Point;
use crate::function::Solved;
use crate::graph::{Passed, Probe, Value};
use crate::relations::{Deep, Related, Request, Rung, Setting, state_of};
use crate::tuning;
use crate::value::{Range, is_type_limit};

/// A relation with a larger constant is an accident of the bounds.
const LARGEST_OFFSET: i128 = 1 << 12;
const MOST_RELATIONS: usize = 8;

/// A request, and the slots that its values stand for.
struct Asked {
    request: usize,
    slots: Vec<(Slot, Value)>,
}

/// The returns and calls of a function.
pub struct Boundary {
    returns: Vec<(Point, Option<Value>, Option<Asked>)>,
    calls: Vec<(Point, CallSite)>,
}

type CallSite = (Span, Symbol, Vec<Passed>, Option<Asked>);

/// What one call passes. Its relations include the bounds of the numbers that they may come to relate.
#[derive(Clone)]
pub struct Call {
    pub span: Span,
    pub types: Vec<Type>,
    pub entry: Entry,
}

impl Boundary {
    /// With `in_cases`, the summary relates the result to the arguments.
    pub fn new(solved: &Solved, in_cases: bool, requests: &mut Vec<Request>) -> Self {
        let graph = &solved.graph;
        let is_integer = |value: Value| matches!(graph.values[value].ty, Type::Int(_));
        let mut ask = |at: Point, slots: Vec<(Slot, Value)>| {
            (1..=tuning::RELATED_ARGUMENTS).contains(&slots.len()).then(|| {
                requests.push(Request { at, values: slots.iter().map(|slot| slot.1).collect() });
                Asked { request: requests.len() - 1, slots }
            })
        };
        let mut outputs: Vec<Value> = Vec::new();
        let mut boundary = Self { returns: Vec::new(), calls: Vec::new() };
        for (at, probe, span) in graph.placed_probes().filter(|(at, ..)| solved.ranges.is_reached(at.block)) {
            match probe {
                Probe::Outputs(values) => outputs.clone_from(values),
                &Probe::Return(result) => {
                    let parameters = graph
                        .parameters
                        .iter()
                        .enumerate()
                        .filter(|(_, value)| is_integer(**value))
                        .map(|(index, &value)| (Slot::Argument(index), value));
                    let has_number = matches!(solved.context.function.0.prototype.result, Some(Type::Int(_)));
                    let own = result.filter(|_| has_number).map(|result| (Slot::Result, result)).into_iter();
                    let mut slots: Vec<_> = own
                        .chain(outputs.drain(..).enumerate().map(|(index, value)| (Slot::Output(index), value)))
                        .collect();
                    let is_related = in_cases && !slots.is_empty();
                    slots.extend(parameters);
                    slots.truncate(tuning::RELATED_ARGUMENTS);
                    boundary.returns.push((at, result, is_related.then(|| ask(at, slots)).flatten()));
                }
                Probe::Arguments(callee, passed) => {
                    let slots = passed.iter().enumerate().filter_map(|(index, one)| match one.ty {
                        Type::Int(_) => Some((Slot::Argument(index), one.value)),
                        _ => one.extent.map(|extent| (Slot::Room(index), extent.1)),
                    });
                    boundary.calls.push((at, (span, callee.clone(), passed.clone(), ask(at, slots.collect()))));
                }
                _ => {}
            }
        }
        boundary
    }

    pub fn summary(&self, solved: &Solved, related: &[Related]) -> Summary {
        let result_type = solved.context.function.0.prototype.result;
        let mut summary = Summary {
            arity: solved.graph.parameters.len(),
            returns: false,
            result: None,
            cases: Vec::new(),
            outputs: Vec::new(),
            writes: solved.writes.clone(),
            allocates: solved.allocates.clone(),
        };
        let (mut result, mut states) = (Some(Range::BOTTOM), Some(Vec::new()));
        for (at, value, asked) in &self.returns {
            let Some(cursor) = solved.ranges.at(&solved.graph, *at) else { continue };
            summary.returns = true;
            result = result.zip(*value).map(|(all, value)| all.join(cursor.get(value)));
            states = states.zip(asked.as_ref()).map(|(mut states, asked)| {
                states.push(asked.constraints(&related[asked.request], |value| cursor.int(value)));
                states
            });
        }
        let any = result_type.map(|ty| Range::of_type(ty, solved.graph.machine));
        summary.result = result
            .zip(any)
            .map(|(range, any)| range.meet(any))
            .filter(|range| Some(*range) != any && !range.is_bottom());
        summary.cases = cases(&by_sign(&states.unwrap_or_default()));
        if !summary.cases.is_empty() {
            summary.outputs = outputs(solved.body);
        }
        summary
    }

    /// The states at the returns, by the sign of the result, with no paths joined before that.
    pub fn exact_cases(&self, solved: &Solved, requests: &[Request], setting: Setting) -> Option<[Octagon; 3]> {
        let mut deep = Deep::new(&solved.graph, &solved.ranges, requests, tuning::RELATE_WORK, setting);
        let mut states = Vec::new();
        for (_, _, asked) in &self.returns {
            let asked = asked.as_ref()?;
            let (_, each) = deep.relate(asked.request, Rung::Flags)?;
            states.extend(each.iter().map(|related| asked.constraints(related, |_| Scalar::TOP)));
        }
        Some(by_sign(&states))
    }

    pub fn calls(&self, solved: &Solved, related: &[Related]) -> BTreeMap<Symbol, Vec<Call>> {
        let mut calls: BTreeMap<Symbol, Vec<Call>> = BTreeMap::new();
        for (at, (span, callee, passed, asked)) in &self.calls {
            let Some(cursor) = solved.ranges.at(&solved.graph, *at) else { continue };
            let argument = |one: &Passed| {
                let range = cursor.get(one.value);
                let room = one
                    .extent
                    .filter(|extent| cursor.int(extent.0).low() >= 0)
                    .map(|extent| cursor.int(extent.1).low())
                    .filter(|&room| room >= 0);
                match (one.ty, range.int()) {
                    (Type::Pointer, address) if address.as_constant() == Some(0) => {
                        Argument { range, room: Some(solved.graph.machine.difference_type().max()) }
                    }
                    (Type::Pointer, address) => {
                        Argument { range: Range::Int(Scalar::range((!address.contains(0)).into(), i128::MAX)), room }
                    }
                    _ => Argument { range, room: None },
                }
            };
            let relations = asked
                .as_ref()
                .map(|asked| asked.constraints(&related[asked.request], |value| cursor.int(value)))
                .unwrap_or_default();
            let entry = Entry { arguments: passed.iter().map(argument).collect(), relations, at_start: false };
            calls.entry(callee.clone()).or_default().push(Call {
                span: *span,
                types: passed.iter().map(|one| one.ty).collect(),
                entry,
            });
        }
        calls
    }
}

impl Call {
    pub fn meets(&self, clauses: &[Constraint]) -> bool {
        let state = state_of::<Octagon>(&self.entry.relations);
        clauses.iter().all(|clause| state.entails(clause))
    }
}

impl Asked {
    fn constraints(&self, related: &Related, range: impl Fn(Value) -> Scalar) -> Vec<Constraint> {
        let relations = related.iter().filter(|constraint| !matches!(constraint, Constraint::Multiple(..)));
        let relations = relations.map(|one| one.renamed(|variable| self.slots[variable.0 as usize].0.var()));
        let bounds = self
            .slots
            .iter()
            .flat_map(|&(slot, value)| Constraint::bounding(&Linear::variable(slot.var()), range(value).interval()));
        bounds.chain(relations).collect()
    }
}

fn by_sign(states: &[Vec<Constraint>]) -> [Octagon; 3] {
    let states: Vec<Octagon> = states.iter().map(|constraints| state_of::<Octagon>(constraints)).collect();
    [Interval::at_most(-1), Interval::constant(0), Interval::at_least(1)].map(|sign| {
        let sign =
            state_of::<Octagon>(&Constraint::bounding(&Linear::variable(Slot::Result.var()), sign).collect::<Vec<_>>());
        states.iter().fold(Octagon::bottom(), |all, state| all.join(&state.meet(&sign)))
    })
}

pub fn is_telling(constraint: &Constraint) -> bool {
    let form = constraint.form();
    if form.terms().len() == 1 {
        !is_type_limit(form.offset()) && !matches!(form.offset(), -255 | -65535)
    } else {
        form.offset().abs() <= LARGEST_OFFSET
    }
}

/// Empty unless they say something of an argument. One case, if the sign of the result makes no difference to that.
pub fn cases(by_sign: &[Octagon; 3]) -> Vec<Vec<Constraint>> {
    let telling = |state: &Octagon| state.constraints().into_iter().filter(is_telling).collect::<Vec<_>>();
    let is_of_arguments =
        |constraint: &Constraint| constraint.form().variables().any(|variable: Var| variable != Slot::Result.var());
    let whole = by_sign.iter().fold(Octagon::bottom(), |all, state| all.join(state));
    let parts = || by_sign.iter().filter(|state| !state.is_bottom());
    let adds_something = |part: &Octagon| {
        let mut assumed = whole.clone();
        Constraint::bounding(&Linear::variable(Slot::Result.var()), part.bounds(Slot::Result.var()))
            .for_each(|bound| assumed.assume(&bound));
        telling(part).iter().any(|constraint| is_of_arguments(constraint) && !assumed.entails(constraint))
    };
    if parts().any(adds_something) {
        return parts().map(telling).collect();
    }
    let shared: Vec<Constraint> = telling(&whole).into_iter().filter(is_of_arguments).collect();
    if shared.is_empty() { Vec::new() } else { vec![shared] }
}

/// What all the calls have in common.
pub fn joined<'a>(calls: impl Iterator<Item = &'a Call> + Clone, parameters: &[Type]) -> Entry {
    let Some(first) = calls.clone().next().filter(|_| calls.clone().all(|call| call.types == parameters)) else {
        return Entry::default();
    };
    let mut arguments = first.entry.arguments.clone();
    for (all, one) in calls.clone().flat_map(|call| call.entry.arguments.iter().enumerate()) {
        arguments[all] = Argument {
            range: arguments[all].range.join(one.range),
            room: arguments[all].room.zip(one.room).map(|(left, right)| left.min(right)),
        };
    }
    let mut relations = Vec::new();
    if calls.clone().all(|call| !call.entry.relations.is_empty()) {
        let shared = calls.fold(Octagon::bottom(), |all, call| all.join(&state_of::<Octagon>(&call.entry.relations)));
        let is_known =
            |variable: Var| !matches!(Slot::of(variable), Slot::Room(index) if arguments[index].room.is_none());
        let is_kept = |constraint: &Constraint| {
            constraint.form().terms().len() > 1 && is_telling(constraint) && constraint.form().variables().all(is_known)
        };
        relations.extend(shared.constraints().into_iter().filter(is_kept).take(MOST_RELATIONS));
    }
    Entry { arguments, relations, at_start: false }
}
