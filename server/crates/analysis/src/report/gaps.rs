//! Bounds for a loop whose test compares two values that both move, as in a binary search: by how the gap between them
//! closes in each round.

use boundwise_domains::{Linear, Polyhedron, Relational, Var};

use super::loops::{Bound, Distance};
use crate::flow::Block;
use crate::function::Solved;
use crate::graph::Value;
use crate::relations::{Deep, Request, Rung, Setting, state_of};
use crate::tuning;

/// The body runs only while the gap `to − from + extra` is positive. Both are phis of the head.
pub fn bound(solved: &Solved, head: Block, gap: Distance, setting: Setting) -> Option<Bound> {
    let (graph, ranges) = (&solved.graph, &solved.ranges);
    (graph.size() <= tuning::LARGEST_WITH_GAPS).then_some(())?;
    let inputs = |phi: Value| graph.op(phi).operands().into_iter();
    let edges = graph.flow.predecessors[head].iter().zip(inputs(gap.from).zip(inputs(gap.to)));
    let request = |(&block, (from, to)): (&Block, (Value, Value))| Request {
        at: graph.end_of(block),
        values: if block < head { vec![from, to] } else { vec![from, to, gap.from, gap.to] },
    };
    let requests: Vec<Request> = edges.filter(|edge| ranges.is_left(*edge.0)).map(request).collect();
    let next = Linear::from_terms([(Var(1), 1), (Var(0), -1)], gap.extra)?;
    let last = Linear::from_terms([(Var(3), 1), (Var(2), -1)], gap.extra)?;
    let (closed, over_half) = (last.minus(&next)?, next.times(2)?.minus(&last)?);

    let mut deep = Deep::new(graph, ranges, &requests, tuning::RELATE_WORK, setting);
    let (mut widest, mut stride, mut halves) = (0, i128::MAX, true);
    for (number, request) in requests.iter().enumerate() {
        for state in deep.relate(number, Rung::Polyhedra)?.1.iter().map(|state| state_of::<Polyhedron>(state)) {
            if request.at.block < head {
                widest = widest.max(state.range(&next).high);
            } else {
                stride = stride.min(state.range(&closed).low);
                halves &= state.range(&over_half).high <= 0;
            }
        }
    }
    let widest = (widest < i128::MAX).then_some(widest as u128)?;
    let by_steps = (stride >= 1).then(|| widest.div_ceil(stride as u128));
    let by_halves = halves.then(|| widest.checked_ilog2().map_or(0, |last| u128::from(last) + 1));
    Some(Bound {
        most: by_steps.into_iter().chain(by_halves).min(),
        distance: (stride == 1 && !halves).then_some(gap),
        head: Some(head),
    })
}
