//! The control-flow graph cut down to the blocks that hold some steps, and those where their paths meet (Oh et al.,
//! "Design and Implementation of Sparse Global Analyses for C-like Languages").
//!
//! Variables and steps are numbered from 0, so the same code gives the same system wherever it stands.

use std::ops::Range;

use boundwise_domains::Var;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::steps::{Placed, Step, Tag, Variables};
use crate::flow::{Block, Flow, Point};

#[derive(Debug, Hash)]
pub struct System {
    /// In weak topological order. Nothing jumps to the first.
    pub nodes: Vec<Node>,
    pub steps: Vec<Step>,
    pub variables: u32,
}

#[derive(Clone, Debug, Default, Hash)]
pub struct Node {
    pub steps: Range<usize>,
    pub successors: SmallVec<[usize; 2]>,
    pub predecessors: SmallVec<[usize; 2]>,
    pub loop_end: Option<usize>,
}

/// What the numbers of a system stand for.
pub struct Legend {
    pub steps: Vec<(Point, Tag)>,
    pub atoms: Vec<Var>,
}

/// The steps are in order, and there is at least one. Paths leave only the blocks that `is_left` accepts.
pub fn cut_down(flow: &Flow, is_left: &dyn Fn(Block) -> bool, placed: Vec<Placed>) -> (System, Legend) {
    let mut blocks: Vec<Block> = placed.iter().map(|step| step.at.block).collect();
    blocks.dedup();
    let top = blocks.iter().copied().reduce(|top, block| flow.common_dominator(top, block)).unwrap_or(Block(0));
    let mut merges = flow.merges(blocks.iter().copied(), top);
    let horizon = flow.horizon(blocks.last().copied().unwrap_or(top));
    merges.retain(|&merge| merge <= horizon);
    merges.sort_unstable();
    blocks.extend(merges.iter().chain([&top]));
    blocks.sort_unstable();
    blocks.dedup();

    let mut nodes = vec![Node::default(); blocks.len()];
    let tree = Tree::new(flow, &blocks);
    for (node, &block) in blocks.iter().enumerate().skip(1) {
        let mut sources: SmallVec<[usize; 2]> = match merges.binary_search(&block) {
            Ok(_) => {
                flow.predecessors[block].iter().filter(|&&from| is_left(from)).map(|&from| tree.above(from)).collect()
            }
            Err(_) => SmallVec::from_slice(&[tree.parents[node]]),
        };
        sources.sort_unstable();
        sources.dedup();
        sources.iter().for_each(|&source| nodes[source].successors.push(node));
        let end = flow.loop_end[block].filter(|_| sources.last().is_some_and(|&source| source >= node));
        nodes[node].loop_end = end.map(|end| blocks.partition_point(|&inside| inside <= end) - 1);
        nodes[node].predecessors = sources;
    }

    let mut legend = Legend { steps: Vec::new(), atoms: Vec::new() };
    let mut names: FxHashMap<Var, Var> = FxHashMap::default();
    let mut steps: Vec<Step> = Vec::with_capacity(placed.len());
    let mut placed = placed.into_iter().peekable();
    for (node, &block) in nodes.iter_mut().zip(&blocks) {
        let first = steps.len();
        while let Some(Placed { at, mut step, tag }) = placed.next_if(|next| next.at.block == block) {
            step.rename(&mut |atom| {
                *names.entry(atom).or_insert_with(|| {
                    legend.atoms.push(atom);
                    Var(legend.atoms.len() as u32 - 1)
                })
            });
            match (steps[first..].last_mut(), step) {
                (Some(Step::Copy(copies)), Step::Copy(more)) => copies.extend(more),
                (_, step) => {
                    steps.push(step);
                    legend.steps.push((at, tag));
                }
            }
        }
        node.steps = first..steps.len();
    }
    (System { nodes, steps, variables: legend.atoms.len() as u32 }, legend)
}

/// The dominator tree of some of the blocks, of which the first dominates all.
struct Tree<'a> {
    flow: &'a Flow,
    blocks: &'a [Block],
    preorder: Vec<usize>,
    parents: Vec<usize>,
}

impl<'a> Tree<'a> {
    fn new(flow: &'a Flow, blocks: &'a [Block]) -> Self {
        let mut preorder: Vec<usize> = (0..blocks.len()).collect();
        preorder.sort_unstable_by_key(|&node| flow.preorder(blocks[node]));
        let mut tree = Self { flow, blocks, preorder, parents: vec![0; blocks.len()] };
        for position in 1..blocks.len() {
            let node = tree.preorder[position];
            tree.parents[node] = tree.climb(tree.preorder[position - 1], blocks[node]);
        }
        tree
    }

    fn climb(&self, mut node: usize, block: Block) -> usize {
        while node != 0 && !self.flow.dominates(self.blocks[node], block) {
            node = self.parents[node];
        }
        node
    }

    /// The lowest node that dominates a block.
    fn above(&self, block: Block) -> usize {
        let after =
            self.preorder.partition_point(|&node| self.flow.preorder(self.blocks[node]) <= self.flow.preorder(block));
        self.climb(self.preorder[after.saturating_sub(1)], block)
    }
}

/// Which variables may still be read. The others are forgotten, which keeps states small.
pub struct Liveness {
    /// For each node, sorted.
    pub entering: Vec<Vec<Var>>,
    /// For each step, those that are dead after it.
    pub dying: Vec<Variables>,
}

impl System {
    /// `None` if it has more entries than the budget.
    pub fn liveness(&self, budget: u64) -> Option<Liveness> {
        let count = self.variables as usize;
        let (mut readers, mut writers) =
            (vec![SmallVec::<[usize; 4]>::new(); count], vec![SmallVec::<[usize; 2]>::new(); count]);
        for (index, node) in self.nodes.iter().enumerate() {
            for step in &self.steps[node.steps.clone()] {
                for Var(read) in step.reads() {
                    if writers[read as usize].last() != Some(&index) {
                        readers[read as usize].push(index);
                    }
                }
                step.writes().into_iter().for_each(|Var(written)| writers[written as usize].push(index));
            }
        }
        let mut entering: Vec<Vec<Var>> = vec![Vec::new(); self.nodes.len()];
        let mut entries = 0;
        for (number, work) in readers.iter_mut().enumerate() {
            let variable = Var(number as u32);
            while let Some(node) = work.pop() {
                if entering[node].last() != Some(&variable) {
                    entering[node].push(variable);
                    entries += 1;
                    work.extend(
                        self.nodes[node]
                            .predecessors
                            .iter()
                            .copied()
                            .filter(|from| writers[number].binary_search(from).is_err()),
                    );
                }
            }
            if entries > budget {
                return None;
            }
        }
        let mut dying = vec![Variables::new(); self.steps.len()];
        // For each variable, the node that is being scanned if the variable is live at the step at hand.
        let mut live = vec![usize::MAX; count];
        for (index, node) in self.nodes.iter().enumerate() {
            node.successors
                .iter()
                .flat_map(|&next| &entering[next])
                .for_each(|variable| live[variable.0 as usize] = index);
            for step in node.steps.clone().rev() {
                dying[step] = self.steps[step]
                    .variables()
                    .into_iter()
                    .filter(|variable| live[variable.0 as usize] != index)
                    .collect();
                self.steps[step].writes().into_iter().for_each(|variable| live[variable.0 as usize] = usize::MAX);
                self.steps[step].reads().into_iter().for_each(|variable| live[variable.0 as usize] = index);
            }
        }
        Some(Liveness { entering, dying })
    }
}
