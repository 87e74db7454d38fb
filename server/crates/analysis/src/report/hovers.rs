//! What the editor shows under the pointer: a value's range, its bits and relations, and where its bounds come from.

use boundwise_domains::{Constraint, Linear, Scalar, Var};
use boundwise_ir::{BinaryOp, Comparison, Span, Type};

use super::evidence::{Tracer, affine};
use super::facts::{Kind, Known};
use super::hints::Snapshot;
use super::spell;
use crate::expand::Occasion;
use crate::flow::Point;
use crate::function::Solved;
use crate::graph::{Instruction, Op, Probe, Shown, ShownPointer, Value};
use crate::ranges::Cursor;
use crate::value::{is_type_limit, limits};
use crate::{Fact, Hover, Note, Picture, Source};

const MOST_RELATIONS: usize = 4;

/// The snapshots are in order of their points.
pub fn all(solved: &Solved, snapshots: &[Snapshot]) -> Vec<Hover> {
    let mut hovers: Vec<Hover> = Vec::new();
    solved.ranges.replay(&solved.graph, |at, instruction, cursor| {
        let Instruction::Probe(id) = *instruction else { return };
        let (probe, span) = &solved.graph.probes[id];
        match probe {
            Probe::Observe(name, shown, _) => {
                hovers.push(Hover {
                    name: Some(solved.body.names[*name].text.clone()),
                    ..hover(solved, shown, *span, at, cursor)
                });
            }
            &Probe::Expression(value, ty, source) => {
                hovers.push(Hover { source, ..hover(solved, &Shown { value, ty, pointer: None }, *span, at, cursor) })
            }
            Probe::Snapshot(Occasion::Use, _) => {
                let snapshot =
                    snapshots.binary_search_by_key(&at, |snapshot| snapshot.at).map(|found| &snapshots[found]);
                if let (Ok(snapshot), Some(hover)) = (snapshot, hovers.last_mut().filter(|hover| hover.span == *span)) {
                    relate(solved, snapshot, hover, cursor);
                }
            }
            _ => {}
        }
    });
    hovers
}

fn remark(text: String, method: &'static str) -> Fact {
    Fact { text, acsl: String::new(), method }
}

fn hover(solved: &Solved, shown: &Shown, span: Span, at: Point, cursor: &Cursor) -> Hover {
    let mut hover = Hover {
        span,
        name: None,
        source: Source::Operation,
        value: String::new(),
        range: None,
        facts: Vec::new(),
        why: Vec::new(),
        picture: None,
    };
    if let Some(pointer) = &shown.pointer {
        let is_root = solved.graph.constant(pointer.root).is_none();
        let address = cursor.int(if is_root { pointer.root } else { shown.value });
        hover.value = match address.as_constant() {
            Some(0) => "is null".into(),
            Some(address) => format!("= {address:#x}"),
            None => if address.contains(0) { "may be null" } else { "is not null" }.into(),
        };
        hover.facts.extend(target(pointer, cursor).filter(|_| address.as_constant().is_none()));
        return hover;
    }
    let range = cursor.get(shown.value);
    let of_type = limits(shown.ty, solved.graph.machine);
    let scalar = range.int().within(of_type);
    if let Type::Float(_) = shown.ty {
        hover.value = spell::membership(range);
        return hover;
    }
    hover.value = spell::membership(crate::value::Range::Int(scalar));
    hover.range = Some((scalar.low(), scalar.high()));
    let op = if let Op::Binary(op, ..) = solved.graph.op(shown.value) { Some(*op) } else { None };
    hover.facts = shape(scalar, op);
    let tracer = Tracer::new(solved);
    for (is_upper, bound, limit) in [(false, scalar.low(), of_type.low), (true, scalar.high(), of_type.high)] {
        if bound != limit && !is_type_limit(bound) {
            let notes = tracer
                .admitted(shown.value, is_upper, at, cursor, 3)
                .filter(|found| found.bound == bound)
                .map(|found| found.notes);
            hover.why.extend(
                notes.or_else(|| computed(solved, shown.value, span).map(|note| vec![note])).unwrap_or_default(),
            );
        }
    }
    hover.why.dedup();
    hover
}

fn computed(solved: &Solved, value: Value, span: Span) -> Option<Note> {
    let origin = solved.graph.values[value].origin.span;
    (origin != Span::default() && origin != span)
        .then(|| Note { place: crate::Place::Here(origin), text: "it is computed here".into() })
}

fn target(pointer: &ShownPointer, cursor: &Cursor) -> Option<Fact> {
    let objects = pointer.objects.as_ref().filter(|objects| !objects.is_empty())?;
    let mut text = format!("points into {}", objects.join(" or "));
    if let Some(room) = pointer.room.filter(|_| objects.len() == 1) {
        let (offset, room) = (cursor.get(pointer.offset), cursor.get(room));
        text += &format!(": byte offset {}, size {}", spell::membership(offset), spell::membership(room));
    }
    Some(remark(text, "points-to analysis"))
}

/// What the interval does not say.
fn shape(scalar: Scalar, op: Option<BinaryOp>) -> Vec<Fact> {
    if scalar.as_constant().is_some() || scalar.is_bottom() {
        return Vec::new();
    }
    let mut facts = Vec::new();
    let (modulus, residue) = scalar.congruence();
    if modulus > 1 {
        facts.push(remark(
            if residue == 0 {
                format!("a multiple of {modulus}")
            } else {
                format!("{residue} more than a multiple of {modulus}")
            },
            "congruences",
        ));
    } else if scalar.low() < 0 && scalar.high() > 0 && !scalar.contains(0) {
        facts.push(remark("not 0".into(), "intervals"));
    }
    let (zeros, ones) = scalar.known_bits();
    let plain = Scalar::from_interval(scalar.interval()).with_congruence(modulus, residue).known_bits();
    let is_mask = match op {
        Some(BinaryOp::And | BinaryOp::Or) => true,
        Some(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply) => false,
        _ => plain != (zeros, ones),
    };
    if is_mask && scalar.low() >= 0 && scalar.high() <= u64::MAX.into() {
        let always = if ones == 0 { String::new() } else { format!(", and {ones:#x} always are") };
        facts.push(remark(format!("only the bits {:#x} may be set{always}", !zeros), "known bits"));
    }
    facts
}

fn relate(solved: &Solved, snapshot: &Snapshot, hover: &mut Hover, cursor: &Cursor) {
    let known = Known {
        subjects: &snapshot.subjects,
        related: &snapshot.related,
        method: snapshot.method,
        machine: solved.graph.machine,
        hides_narrow_types: false,
    };
    let own = Var(0);
    let relations: Vec<Constraint> =
        known.relations().into_iter().filter(|relation| relation.form().coefficient(own) != 0).collect();
    hover.facts.extend(relations.iter().take(MOST_RELATIONS).map(|relation| known.fact(relation, own)));

    let is_integer = |variable: &Var| matches!(snapshot.subjects[variable.0 as usize].kind, Kind::Integer(_));
    let partners: Vec<Var> = relations
        .iter()
        .flat_map(|relation| relation.form().variables())
        .filter(|&other| other != own)
        .filter(is_integer)
        .collect();
    let failing = |other: Var| failing_region(solved, snapshot, other, cursor);
    let Some(other) = partners.iter().copied().find(|&other| !failing(other).is_empty()).or(partners.first().copied())
    else {
        return;
    };
    let bounds = [own, other].into_iter().flat_map(|variable| {
        Constraint::bounding(&Linear::variable(variable), snapshot.subjects[variable.0 as usize].range.interval())
    });
    let mut region = Vec::new();
    for constraint in relations.into_iter().chain(bounds) {
        let form = constraint.form();
        if form.variables().all(|variable| variable == own || variable == other) && !is_type_limit(form.offset()) {
            let plane = [form.coefficient(own), form.coefficient(other), -form.offset()];
            match constraint {
                Constraint::AtMostZero(_) => region.push(plane),
                Constraint::Zero(_) => region.extend([plane, plane.map(|part| -part)]),
                Constraint::Multiple(..) => {}
            }
        }
    }
    let name = |variable: Var| snapshot.subjects[variable.0 as usize].text.as_str().into();
    hover.picture = Some(Picture { x: name(own), y: name(other), region, failing: failing(other) });
}

/// If the use is in a claim that fails on one comparison of the two, the half-planes where it does.
fn failing_region(solved: &Solved, snapshot: &Snapshot, other: Var, cursor: &Cursor) -> Vec<[i128; 3]> {
    let graph = &solved.graph;
    let fails = |instruction: &Instruction| matches!(*instruction, Instruction::Probe(id) if matches!(graph.probes[id].0, Probe::Fail(claim) if solved.body.claims[claim].span.contains(snapshot.span)));
    let leads_to_failure = |block| {
        std::iter::once(block)
            .chain(graph.flow.successors[block].iter().copied().filter(|_| graph.flow.successors[block].len() == 1))
            .any(|block| graph.blocks[block].instructions.iter().any(fails))
    };
    let planes = graph.flow.successors[snapshot.at.block]
        .iter()
        .filter(|&&block| solved.ranges.is_left(block) && leads_to_failure(block))
        .find_map(|&block| {
            let Some(Instruction::Assume(condition, _)) = graph.blocks[block].instructions.first() else { return None };
            let sides: &[(i128, i128)] = match condition.op {
                Comparison::Less => &[(1, 1)],
                Comparison::LessOrEqual => &[(1, 0)],
                Comparison::Greater => &[(-1, 1)],
                Comparison::GreaterOrEqual => &[(-1, 0)],
                Comparison::NotEqual => &[(1, 1), (-1, 1)],
                Comparison::Equal => return None,
            };
            let mut plane = [0; 3];
            for (side, sign) in [(condition.left, 1), (condition.right, -1)] {
                let form = affine(graph, cursor, side);
                let axes = [0, other.0 as usize].map(|slot| affine(graph, cursor, snapshot.subjects[slot].value));
                let axis = axes.iter().position(|axis| axis.base == form.base && axis.scale == 1)?;
                plane[axis] += sign * form.scale;
                plane[2] -= sign * (form.shift - form.scale * axes[axis].shift);
            }
            Some(sides.iter().map(|&(sign, gap)| [sign * plane[0], sign * plane[1], sign * plane[2] - gap]).collect())
        });
    planes.unwrap_or_default()
}
