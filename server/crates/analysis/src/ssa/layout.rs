//! Lays out the blocks of a body so that each edge of a branch has a block of its own to hold its guard.
//!
//! Hence a block with several predecessors has only predecessors with one successor, and phis can be read as copies
//! at their ends.

use boundwise_ir::{BlockId, Index, IndexVec, Operand, Span, Terminator};
use smallvec::SmallVec;

use super::Guard;
use crate::expand::{Expanded, Origin};
use crate::flow::{Block, Flow};

#[derive(Clone, Default)]
pub struct Node {
    pub guard: Option<(Guard<Operand>, Origin)>,
    pub source: Option<BlockId>,
    /// Nothing reaches it. It is hung from the entry only so that its checks are listed.
    pub stray: bool,
}

pub fn lay_out(body: &Expanded) -> (Flow, IndexVec<Block, Node>) {
    let mut entries: IndexVec<BlockId, u32> = IndexVec::filled(0, body.blocks.len());
    let mut work = vec![BlockId(0)];
    while let Some(block) = work.pop() {
        entries[block] += 1;
        if entries[block] == 1 {
            work.extend(body.blocks[block].terminator.successors());
        }
    }

    let node_of = |block: BlockId| block.index() + 1;
    let mut nodes = vec![Node::default()];
    nodes.extend(body.blocks.ids().map(|id| Node { source: Some(id), ..Node::default() }));
    let mut successors = vec![SmallVec::<[usize; 2]>::new(); nodes.len()];
    successors[0].push(node_of(BlockId(0)));
    for (id, block) in body.blocks.entries() {
        if entries[id] == 0 {
            if block.actions.iter().any(|(_, origin)| !origin.foreign) {
                let origin = Origin { foreign: true, ..Origin::default() };
                nodes[node_of(id)] = Node { guard: Some((Guard::Never, origin)), source: Some(id), stray: true };
                successors[0].push(node_of(id));
            }
            continue;
        }
        let (edges, span) = edges(&block.terminator);
        let is_branch = edges.len() > 1;
        for (guard, target) in edges {
            let mut node = node_of(target);
            if is_branch && entries[target] > 1 {
                successors.push(SmallVec::from_slice(&[node]));
                node = nodes.len();
                nodes.push(Node::default());
            }
            if is_branch {
                nodes[node].guard = guard.map(|guard| (guard, Origin { span, foreign: block.foreign, race: 0 }));
            }
            successors[node_of(id)].push(node);
        }
    }
    let (flow, order) = Flow::new(&successors);
    (flow, order.iter().map(|&node| std::mem::take(&mut nodes[node])).collect())
}

type Edge = (Option<Guard<Operand>>, BlockId);

fn edges(terminator: &Terminator) -> (Vec<Edge>, Span) {
    match *terminator {
        Terminator::Branch { condition, then, otherwise, span } => {
            (vec![(Some(Guard::Truth(condition, true)), then), (Some(Guard::Truth(condition, false)), otherwise)], span)
        }
        Terminator::Switch { value, ref cases, default, span } => {
            let mut cases = cases.clone();
            cases.sort_unstable();
            cases.dedup_by(|next, run| {
                let continues = run.2 == next.2 && run.1.checked_add(1) == Some(next.0);
                run.1 = if continues { next.1 } else { run.1 };
                continues
            });
            let outside = Guard::Outside(value, cases.iter().map(|&(low, high, _)| (low, high)).collect());
            let edges = cases.into_iter().map(|(low, high, target)| (Some(Guard::Between(value, low, high)), target));
            (edges.chain([(Some(outside), default)]).collect(), span)
        }
        _ => (terminator.successors().into_iter().map(|target| (None, target)).collect(), Span::default()),
    }
}
