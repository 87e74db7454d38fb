//! Removes the empty blocks that lowering leaves, and joins blocks that always follow each other.

use boundwise_ir::{Block, BlockId, Body, Index, IndexVec, Mark, StatementKind, Terminator};

/// For each block, whether the entry leads to it.
pub fn reached(body: &Body) -> Vec<bool> {
    reached_from(body, vec![BlockId(0)])
}

fn reached_from(body: &Body, mut pending: Vec<BlockId>) -> Vec<bool> {
    let mut reached = vec![false; body.blocks.len()];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut reached[block.index()], true) {
            match body.blocks[block].terminator {
                Terminator::Jump(target) => pending.push(target),
                Terminator::Branch { then, otherwise, .. } => pending.extend([then, otherwise]),
                ref other => pending.extend(other.successors()),
            }
        }
    }
    reached
}

fn retarget(terminator: &mut Terminator, mut new: impl FnMut(BlockId) -> BlockId) {
    let mut change = |target: &mut BlockId| *target = new(*target);
    match terminator {
        Terminator::Jump(target) => change(target),
        Terminator::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(change),
        Terminator::Switch { cases, default, .. } => {
            cases.iter_mut().map(|case| &mut case.2).chain([default]).for_each(change)
        }
        Terminator::Choose(targets) => targets.iter_mut().for_each(change),
        Terminator::Return(_) | Terminator::Fail(_) | Terminator::Unreachable => {}
    }
}

pub fn tidy(body: &mut Body) {
    skip_empty_blocks(body);
    let has_content = |(_, block): &(BlockId, &Block)| {
        !block.statements.is_empty() || matches!(block.terminator, Terminator::Fail(_))
    };
    let mut is_kept =
        reached_from(body, body.blocks.entries().filter(has_content).map(|(id, _)| id).chain([BlockId(0)]).collect());
    join_chains(body, &mut is_kept);
    let numbers: Vec<_> =
        is_kept.iter().scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept)))).collect();
    let kept = body.blocks.iter_mut().zip(is_kept).filter(|&(_, is_kept)| is_kept).map(|(block, _)| {
        let mut block = take(block);
        block.statements.shrink_to_fit();
        retarget(&mut block.terminator, |target| BlockId(numbers[target.index()]));
        block
    });
    body.blocks = kept.collect();
}

fn take(block: &mut Block) -> Block {
    std::mem::replace(block, Block { statements: Vec::new(), terminator: Terminator::Unreachable })
}

fn skip_empty_blocks(body: &mut Body) {
    let mut ends: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, body.blocks.len());
    let mut chain = Vec::new();
    for start in body.blocks.ids() {
        let mut block = start;
        // A block on the chain is its own end for now, which stops a cycle of empty blocks.
        while ends[block].is_none() {
            ends[block] = Some(block);
            chain.push(block);
            if let Block { statements, terminator: Terminator::Jump(next) } = &body.blocks[block]
                && statements.is_empty()
            {
                block = *next;
            }
        }
        let end = ends[block];
        chain.drain(..).for_each(|link| ends[link] = end);
    }
    for block in body.blocks.iter_mut() {
        retarget(&mut block.terminator, |target| ends[target].unwrap_or(target));
        if let Terminator::Branch { then, otherwise, .. } = block.terminator
            && then == otherwise
        {
            block.terminator = Terminator::Jump(then);
        }
    }
}

fn join_chains(body: &mut Body, is_kept: &mut [bool]) {
    let mut predecessors = vec![0u32; body.blocks.len()];
    for (block, _) in body.blocks.iter_mut().zip(&*is_kept).filter(|(_, is_kept)| **is_kept) {
        retarget(&mut block.terminator, |target| {
            predecessors[target.index()] += 1;
            target
        });
    }
    for first in body.blocks.ids() {
        while is_kept[first.index()]
            && let Terminator::Jump(next) = body.blocks[first].terminator
            && next != first
            && predecessors[next.index()] == 1
            && !body.blocks[next]
                .statements
                .first()
                .is_some_and(|first| matches!(first.kind, StatementKind::Mark(Mark::LoopHead(_))))
        {
            let mut next_block = take(&mut body.blocks[next]);
            body.blocks[first].statements.append(&mut next_block.statements);
            body.blocks[first].terminator = next_block.terminator;
            is_kept[next.index()] = false;
        }
    }
}
