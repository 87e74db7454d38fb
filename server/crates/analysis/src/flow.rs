//! The shape of a control-flow graph: its order, loops and dominators.
//!
//! Blocks are numbered in a weak topological order (Bourdoncle, 1993): each loop is a run of blocks that starts with its
//! head, and every edge that does not go forward goes to the head of a loop around it.

use boundwise_ir::{Index, IndexVec, index_type};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

index_type!(Block, "b");

pub type Blocks = SmallVec<[Block; 2]>;

/// The place just before an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub block: Block,
    pub index: u32,
}

impl Point {
    pub const ENTRY: Self = Self::start(Block(0));

    pub const fn start(block: Block) -> Self {
        Self { block, index: 0 }
    }

    pub fn next(self) -> Self {
        Self { index: self.index + 1, ..self }
    }
}

#[derive(Clone, Default)]
pub struct Flow {
    pub successors: IndexVec<Block, Blocks>,
    pub predecessors: IndexVec<Block, Blocks>,
    /// The immediate dominator. The entry is its own.
    pub dominator: IndexVec<Block, Block>,
    /// For a loop's head, the last block of the loop.
    pub loop_end: IndexVec<Block, Option<Block>>,
    /// The head of the innermost loop that holds the block and is not headed by it.
    pub enclosing: IndexVec<Block, Option<Block>>,
    /// The run of preorder numbers that the block's subtree has in the dominator tree.
    subtree: IndexVec<Block, (u32, u32)>,
    frontier: IndexVec<Block, Blocks>,
}

impl Flow {
    /// Orders the nodes that node 0 reaches. Also gives the node that each block is.
    pub fn new(successors: &[SmallVec<[usize; 2]>]) -> (Self, IndexVec<Block, usize>) {
        let search = Search::new(successors);
        let (heads, is_head) = search.loop_heads(successors);
        let mut members = vec![Vec::new(); successors.len() + 1];
        for &node in &search.postorder {
            members[heads[node].unwrap_or(successors.len())].push(node);
        }
        let mut nodes: IndexVec<Block, usize> = IndexVec::default();
        let mut block_of = vec![Block(0); successors.len()];
        let mut stack = members.pop().unwrap_or_default();
        while let Some(node) = stack.pop() {
            block_of[node] = nodes.push(node);
            stack.extend(&members[node]);
        }

        let mut flow = Self {
            successors: nodes.iter().map(|&node| successors[node].iter().map(|&to| block_of[to]).collect()).collect(),
            predecessors: IndexVec::filled(Blocks::new(), nodes.len()),
            loop_end: nodes.entries().map(|(block, &node)| is_head[node].then_some(block)).collect(),
            enclosing: nodes.iter().map(|&node| heads[node].map(|head| block_of[head])).collect(),
            ..Self::default()
        };
        for (block, targets) in flow.successors.entries() {
            targets.iter().for_each(|&target| flow.predecessors[target].push(block));
        }
        for block in nodes.ids().rev() {
            if let Some(head) = flow.enclosing[block] {
                flow.loop_end[head] = flow.loop_end[head].max(flow.loop_end[block]).max(Some(block));
            }
        }
        flow.find_dominators();
        flow.find_frontiers();
        (flow, nodes)
    }

    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        self.successors.ids()
    }

    pub fn len(&self) -> usize {
        self.successors.len()
    }

    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (first, end) = self.subtree[above];
        (first..end).contains(&self.subtree[below].0)
    }

    pub fn preorder(&self, block: Block) -> u32 {
        self.subtree[block].0
    }

    pub fn common_dominator(&self, one: Block, other: Block) -> Block {
        let (mut first, second) = (one.min(other), one.max(other));
        while !self.dominates(first, second) {
            first = self.dominator[first];
        }
        first
    }

    /// Whether the loop can be entered only at its head.
    pub fn is_natural(&self, head: Block) -> bool {
        self.predecessors[head].iter().all(|&from| from < head || self.dominates(head, from))
    }

    /// The earliest place that can run after `point`, or the point itself if it is in no loop.
    pub fn earliest_after(&self, point: Point) -> Point {
        let own = self.loop_end[point.block].map(|_| point.block);
        let heads = std::iter::successors(own.or(self.enclosing[point.block]), |&head| self.enclosing[head]);
        heads.last().map_or(point, Point::start)
    }

    /// The last block that can lead to this one.
    pub fn horizon(&self, block: Block) -> Block {
        self.loop_end[self.earliest_after(Point::start(block)).block].unwrap_or(block)
    }

    /// The blocks strictly below `top` where paths from the `sources` meet others: the iterated dominance frontier.
    pub fn merges(&self, sources: impl IntoIterator<Item = Block>, top: Block) -> Vec<Block> {
        let mut found = FxHashSet::default();
        let mut work: Vec<Block> = sources.into_iter().collect();
        let mut merges = Vec::new();
        while let Some(block) = work.pop() {
            for &merge in &self.frontier[block] {
                if merge != top && self.dominates(top, merge) && found.insert(merge) {
                    merges.push(merge);
                    work.push(merge);
                }
            }
        }
        merges
    }

    /// Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".
    fn find_dominators(&mut self) {
        const NONE: Block = Block(u32::MAX);
        let mut dominator = IndexVec::filled(NONE, self.len());
        dominator[Block(0)] = Block(0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for block in self.blocks().skip(1) {
                let known = self.predecessors[block].iter().rev().copied().filter(|&from| dominator[from] != NONE);
                let meet = known.reduce(|mut left, mut right| {
                    while left != right {
                        let later = if left > right { &mut left } else { &mut right };
                        *later = dominator[*later];
                    }
                    left
                });
                let meet = meet.unwrap_or(Block(0));
                changed |= std::mem::replace(&mut dominator[block], meet) != meet;
            }
        }
        let mut sizes: IndexVec<Block, u32> = IndexVec::filled(1, self.len());
        for block in (1..self.len()).rev().map(Block::new) {
            sizes[dominator[block]] += sizes[block];
        }
        let mut next: IndexVec<Block, u32> = IndexVec::filled(1, self.len());
        self.subtree = IndexVec::filled((0, sizes[Block(0)]), self.len());
        for block in self.blocks().skip(1) {
            let first = next[dominator[block]];
            next[dominator[block]] += sizes[block];
            next[block] = first + 1;
            self.subtree[block] = (first, first + sizes[block]);
        }
        self.dominator = dominator;
    }

    fn find_frontiers(&mut self) {
        self.frontier = IndexVec::filled(Blocks::new(), self.len());
        for (merge, sources) in self.predecessors.entries().filter(|(_, sources)| sources.len() > 1) {
            for &source in sources {
                let mut block = source;
                while block != self.dominator[merge] && self.frontier[block].last() != Some(&merge) {
                    self.frontier[block].push(merge);
                    block = self.dominator[block];
                }
            }
        }
    }
}

/// A depth-first search from node 0.
struct Search {
    preorder: Vec<usize>,
    postorder: Vec<usize>,
    /// The run of preorder numbers of each node's descendants.
    descendants: Vec<(usize, usize)>,
}

impl Search {
    fn new(successors: &[SmallVec<[usize; 2]>]) -> Self {
        let unseen = (usize::MAX, usize::MAX);
        let mut search = Self { preorder: vec![0], postorder: Vec::new(), descendants: vec![unseen; successors.len()] };
        search.descendants[0].0 = 0;
        // Later successors are searched first, so that the order follows the source.
        let mut stack = vec![(0, successors[0].iter().rev())];
        while let Some((node, rest)) = stack.last_mut() {
            match rest.next() {
                Some(&next) if search.descendants[next] == unseen => {
                    search.descendants[next].0 = search.preorder.len();
                    search.preorder.push(next);
                    stack.push((next, successors[next].iter().rev()));
                }
                Some(_) => {}
                None => {
                    search.descendants[*node].1 = search.preorder.len();
                    search.postorder.push(*node);
                    stack.pop();
                }
            }
        }
        search
    }

    fn is_ancestor(&self, above: usize, below: usize) -> bool {
        (self.descendants[above].0..self.descendants[above].1).contains(&self.descendants[below].0)
    }

    /// The head of the loop around each node, and which nodes are heads. Havlak, "Nesting of Reducible and Irreducible
    /// Loops".
    fn loop_heads(&self, successors: &[SmallVec<[usize; 2]>]) -> (Vec<Option<usize>>, Vec<bool>) {
        let mut sources = vec![SmallVec::<[usize; 2]>::new(); successors.len()];
        for &node in &self.preorder {
            successors[node].iter().for_each(|&target| sources[target].push(node));
        }
        let mut heads: Vec<Option<usize>> = vec![None; successors.len()];
        let mut is_head = vec![false; successors.len()];
        for &head in self.preorder.iter().rev() {
            let mut work: Vec<usize> =
                sources[head].iter().copied().filter(|&from| self.is_ancestor(head, from)).collect();
            is_head[head] = !work.is_empty();
            while let Some(node) = work.pop() {
                let node = std::iter::successors(Some(node), |&inner| heads[inner]).last().unwrap_or(node);
                if !self.is_ancestor(head, node) {
                    sources[head].push(node);
                } else if node != head {
                    heads[node] = Some(head);
                    work.extend(std::mem::take(&mut sources[node]));
                }
            }
        }
        (heads, is_head)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn random_flow(seed: u64) -> Flow {
        let mut random = Random::new(seed);
        let count = 2 + random.below(14);
        let edges: Vec<_> =
            (0..count).map(|_| (0..random.below(4)).map(|_| 1 + random.below(count - 1)).collect()).collect();
        Flow::new(&edges).0
    }

    fn reaches(flow: &Flow, target: Block, avoided: Block) -> bool {
        let (mut seen, mut work) = (Vec::new(), vec![Block(0)]);
        while let Some(block) = work.pop() {
            if block != avoided && !seen.contains(&block) {
                seen.push(block);
                work.extend(&flow.successors[block]);
            }
        }
        seen.contains(&target)
    }

    #[test]
    fn every_backward_edge_goes_to_the_head_of_a_loop_around_it() {
        for flow in (0..2000).map(random_flow) {
            for (block, targets) in flow.successors.entries() {
                assert!(targets.iter().all(|&target| target > block || flow.loop_end[target] >= Some(block)));
                let outer = flow.enclosing[block].map(|head| (head, flow.loop_end[head].unwrap()));
                assert!(outer.is_none_or(|(head, end)| head < block && flow.loop_end[block].unwrap_or(block) <= end));
            }
        }
    }

    #[test]
    fn a_block_dominates_those_that_cannot_be_reached_without_it() {
        for flow in (0..500).map(random_flow) {
            for (above, below) in flow.blocks().flat_map(|above| flow.blocks().map(move |below| (above, below))) {
                assert_eq!(flow.dominates(above, below), !reaches(&flow, below, above));
            }
        }
    }
}
