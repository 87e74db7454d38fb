//! What the editor shows at the ends of lines: loop invariants, what holds on leaving a loop, and assigned ranges.

use boundwise_domains::{Scalar, Var};
use boundwise_ir::{LoopId, Mark, NameId, Role, Span, Type};
use rustc_hash::FxHashMap;

use super::facts::{Kind, Known, Subject, measure, subjects};
use super::hovers;
use super::loops::{self, Bound, Distance};
use super::spell::{self, Style};
use crate::expand::{Occasion, Purpose};
use crate::flow::Point;
use crate::function::Solved;
use crate::graph::{Instruction, Op, Probe, Shown};
use crate::ranges::Cursor;
use crate::relations::{Deep, Related, Request, Rung, Setting};
use crate::value::{Range, is_narrow_type, is_vast, limits};
use crate::{Fact, Findings, Hint, HintKind, Views, tuning};

/// A bound on a loop that is larger than this is not worth showing as a number.
const LARGEST_SHOWN_COUNT: u128 = 1 << 24;
const LOOPS_LOOKED_AT_DEEPLY: usize = 8;

pub struct Snapshot {
    pub at: Point,
    pub span: Span,
    pub occasion: Occasion,
    pub subjects: Vec<Subject>,
    pub related: Related,
    pub method: &'static str,
}

/// The places that views speak of, between asking for their relations and getting them.
pub struct Viewer {
    snapshots: Vec<Snapshot>,
    requests: Vec<Request>,
}

impl Viewer {
    /// Its requests have to be the first.
    pub fn new(solved: &Solved) -> (Self, Vec<Request>) {
        let snapshots = solved.graph.placed_probes().filter_map(|(at, probe, span)| match probe {
            Probe::Snapshot(occasion, named) => Some(Snapshot {
                at,
                span,
                occasion: *occasion,
                subjects: subjects(solved.body, named),
                related: Vec::new(),
                method: "octagons",
            }),
            _ => None,
        });
        let snapshots: Vec<Snapshot> = snapshots.collect();
        let requests: Vec<Request> = snapshots
            .iter()
            .map(|one| Request { at: one.at, values: one.subjects.iter().map(|subject| subject.value).collect() })
            .collect();
        (Self { snapshots, requests: requests.clone() }, requests)
    }

    pub fn views(self, solved: &Solved, related: Vec<Related>, findings: &Findings, setting: Setting) -> Views {
        let Self { mut snapshots, requests } = self;
        snapshots.iter_mut().zip(related).for_each(|(snapshot, related)| snapshot.related = related);
        let mut hints = Vec::new();
        let mut measured = vec![false; snapshots.len()];
        solved.ranges.replay(&solved.graph, |at, instruction, cursor| {
            let Instruction::Probe(id) = *instruction else { return };
            if let Ok(found) = snapshots.binary_search_by_key(&at, |snapshot| snapshot.at) {
                measure(&mut snapshots[found].subjects, cursor);
                measured[found] = true;
            } else if let (Probe::Observe(name, shown, Role::Write), span) = &solved.graph.probes[id] {
                let mut facts: Vec<Fact> = assigned(solved, *name, shown, cursor).into_iter().collect();
                // A text such as `digits[count++]` means this element only where it stands.
                if span.contains(solved.body.names[*name].scope) {
                    facts.iter_mut().for_each(|fact| fact.acsl.clear());
                }
                hints.extend((!facts.is_empty()).then_some(Hint {
                    kind: HintKind::Assignment,
                    span: *span,
                    facts,
                    bound: None,
                }));
            }
        });
        deepen(solved, findings, &requests, &mut snapshots, setting);
        let mut measured = measured.into_iter();
        snapshots.retain(|_| measured.next() == Some(true));
        hints.extend(of_loops(solved, &mut snapshots, setting));
        hints.sort_by_key(|hint| hint.span);
        let hovers = if solved.purpose == Purpose::Hovers { hovers::all(solved, &snapshots) } else { Vec::new() };
        Views { hints, hovers, summary: Vec::new() }
    }
}

/// Where the deep pass proved something, its invariants are the ones to show.
fn deepen(solved: &Solved, findings: &Findings, requests: &[Request], snapshots: &mut [Snapshot], setting: Setting) {
    let is_used =
        |rung: &Rung| findings.checks.iter().any(|check| check.kind.is_claim() && check.method == Some(rung.name()));
    let Some(rung) = Rung::LADDER
        .into_iter()
        .rfind(is_used)
        .and_then(Rung::shown_as)
        .filter(|_| findings.checks.len() <= tuning::MOST_CHECKS_WITH_DEEP_HINTS)
    else {
        return;
    };
    let mut deep = Deep::new(&solved.graph, &solved.ranges, requests, tuning::RELATE_WORK, setting);
    let of_loops = snapshots
        .iter_mut()
        .enumerate()
        .filter(|(_, one)| matches!(one.occasion, Occasion::Mark(Mark::LoopHead(_) | Mark::LoopExit(_))));
    for (number, snapshot) in of_loops.take(2 * LOOPS_LOOKED_AT_DEEPLY) {
        let Some((hull, _)) = deep.relate(number, rung).filter(|(_, states)| !states.is_empty()) else { continue };
        for constraint in &hull {
            if let (&[(variable, factor @ (1 | -1))], Some(bound)) =
                (constraint.form().terms(), constraint.form().offset().checked_neg())
            {
                let range = &mut snapshot.subjects[variable.0 as usize].range;
                *range = match *constraint {
                    boundwise_domains::Constraint::Multiple(_, modulus) => {
                        range.with_congruence(modulus, bound * factor)
                    }
                    boundwise_domains::Constraint::Zero(_) => range.meet(Scalar::constant(bound * factor)),
                    _ => range.meet(Scalar::range(i128::MIN, bound).multiply(Scalar::constant(factor))),
                };
            }
        }
        snapshot.related.splice(0..0, hull);
        snapshot.method = rung.name();
    }
}

/// A range that is much like that of the type, or of a narrower one, says nothing.
fn assigned(solved: &Solved, name: NameId, shown: &Shown, cursor: &Cursor) -> Option<Fact> {
    let (text, range) = (&solved.body.names[name].text, cursor.get(shown.value));
    let write = |acsl: String| Fact { text: format!("{text} {}", spell::membership(range)), acsl, method: "intervals" };
    match (shown.ty, range) {
        (Type::Float(_), Range::Float(range)) => {
            (range.has_numbers() && range.low().is_finite() && range.high().is_finite()).then(|| write(String::new()))
        }
        (Type::Int(_), Range::Int(scalar)) => {
            let (low, high, of_type) = (scalar.low(), scalar.high(), limits(shown.ty, solved.graph.machine));
            match (is_vast(low), is_vast(high)) {
                _ if solved.graph.constant(shown.value) == Some(0) => None,
                _ if low == high => Some(write(format!("{text} == {low}"))),
                _ if scalar.interval() == of_type || is_narrow_type(scalar.interval()) => None,
                (false, false) => Some(write(format!("{low} <= {text} <= {high}"))),
                (false, true) if low > of_type.low && (low != 0 || high >= of_type.high - 1) => {
                    Some(Fact { text: format!("{text} ≥ {low}"), ..write(format!("{text} >= {low}")) })
                }
                (true, false) => {
                    Some(Fact { text: format!("{text} ≤ {high}"), ..write(format!("{text} <= {high}")) })
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn of_loops(solved: &Solved, snapshots: &mut [Snapshot], setting: Setting) -> Vec<Hint> {
    let (graph, bounds) = (&solved.graph, loops::bounds(solved, setting));
    let mut changed: FxHashMap<LoopId, Vec<NameId>> = FxHashMap::default();
    let mut hints = Vec::new();
    for Snapshot { at, occasion, subjects, related, method, .. } in snapshots {
        let (id, kind, span) = match *occasion {
            Occasion::Mark(Mark::LoopHead(id)) => {
                let is_phi = |subject: &&Subject| {
                    graph.values[subject.value].block == at.block && matches!(graph.op(subject.value), Op::Phi(_))
                };
                changed.insert(id, subjects.iter().filter(is_phi).map(|subject| subject.name).collect());
                (id, HintKind::LoopInvariant, solved.body.loops[id].header)
            }
            Occasion::Mark(Mark::LoopExit(id)) => {
                let end = solved.body.loops[id].span.end;
                (id, HintKind::LoopExit, Span { start: end.saturating_sub(1), end })
            }
            _ => continue,
        };
        subjects
            .iter_mut()
            .for_each(|subject| subject.is_focus = changed.get(&id).is_some_and(|names| names.contains(&subject.name)));
        let facts = Known { subjects, related, method, machine: graph.machine, hides_narrow_types: true }.facts();
        let bound = (kind == HintKind::LoopInvariant).then(|| count(solved, bounds[id], subjects)).flatten();
        hints.extend((!facts.is_empty() || bound.is_some()).then_some(Hint { kind, span, facts, bound }));
    }
    hints
}

fn count(solved: &Solved, bound: Bound, subjects: &[Subject]) -> Option<String> {
    let symbolic = bound.distance.and_then(|Distance { from, to, extra }| {
        let (mut terms, mut constant) = (Vec::new(), extra);
        for (value, sign) in [(to, 1), (from, -1)] {
            let start = match solved.graph.op(value) {
                Op::Phi(inputs) if Some(solved.graph.values[value].block) == bound.head => inputs[0],
                _ => value,
            };
            match solved.ranges.defined(start).int().as_constant() {
                Some(known) => constant += sign * known,
                None => {
                    let named = |value| {
                        subjects
                            .iter()
                            .position(|subject| subject.value == value && matches!(subject.kind, Kind::Integer(_)))
                    };
                    terms.push((Var(named(start).or_else(|| named(value))? as u32), sign));
                }
            }
        }
        let name = |variable: Var| subjects[variable.0 as usize].text.clone();
        terms.first().is_some_and(|first| first.1 > 0).then(|| spell::sum(&terms, constant, &name, Style::Prose))
    });
    match symbolic
        .or_else(|| bound.most.filter(|&most| most <= LARGEST_SHOWN_COUNT).map(|most| most.to_string()))?
        .as_str()
    {
        "0" => Some("never runs".into()),
        "1" => Some("at most once".into()),
        times => Some(format!("at most {times} times")),
    }
}
