//! The first layer: the range of each value, over the branches that can run.
//!
//! A value has one range at its definition. What tests add to that is kept for each block in a persistent map, and flows
//! forward only: nothing that a loop learns of a value from outside it can make that value's range larger.

mod backward;
mod cursor;
mod map;
mod solve;
mod thresholds;
mod transfer;

use std::cell::{Cell, RefCell};

use boundwise_domains::{Aspects, Interval, Scalar};
use boundwise_ir::IndexVec;
use rustc_hash::FxHashMap;

pub use self::backward::{excluding, operands_given, sides_given};
pub use self::cursor::Cursor;
use self::map::RangeMap;
pub use self::solve::solve;
pub use self::thresholds::Thresholds;
pub use self::transfer::{binary, count, decide, truth};
use crate::cancel::checkpoint;
use crate::flow::{Block, Point};
use crate::graph::{Graph, Instruction, TableId, Value};
use crate::value::{Range, limits};

/// For each block, in order of the instruction that they come before: a value's bounds, or `None` if nothing gets there.
pub type Lessons = IndexVec<Block, Vec<(u32, Option<(Value, Interval)>)>>;

pub struct Ranges {
    defined: IndexVec<Value, Cell<Range>>,
    /// Saves looking a value up in a map that cannot have it.
    ever_narrowed: IndexVec<Value, Cell<bool>>,
    entering: IndexVec<Block, Option<RangeMap>>,
    leaving: IndexVec<Block, Option<RangeMap>>,
    lessons: Lessons,
    /// `None` when all are kept.
    aspects: Option<Aspects>,
    elements: RefCell<FxHashMap<(TableId, Scalar), Range>>,
    /// Some loops were not iterated, for want of budget.
    pub exhausted: bool,
}

impl Ranges {
    pub fn defined(&self, value: Value) -> Range {
        self.defined[value].get()
    }

    pub fn is_reached(&self, block: Block) -> bool {
        self.entering[block].is_some()
    }

    pub fn is_left(&self, block: Block) -> bool {
        self.leaving[block].is_some()
    }

    /// Where its block ends.
    pub fn may_be_negative(&self, graph: &Graph, value: Value) -> bool {
        !self.defined(value).is_bottom()
            && self.leaving(graph, graph.values[value].block).is_some_and(|cursor| cursor.int(value).low() < 0)
    }

    /// The lessons that these ranges were found with, and some more.
    pub fn lessons_with(&self, mut more: Lessons) -> Lessons {
        for (all, own) in more.iter_mut().zip(self.lessons.iter()) {
            all.extend(own);
            all.sort_by_key(|lesson| lesson.0);
        }
        more
    }

    pub fn entering<'a>(&'a self, graph: &'a Graph, block: Block) -> Option<Cursor<'a>> {
        let mut cursor = Cursor::new(graph, self, self.entering[block].clone()?);
        cursor.learn(Point::start(block))?;
        Some(cursor)
    }

    pub fn leaving<'a>(&'a self, graph: &'a Graph, block: Block) -> Option<Cursor<'a>> {
        Some(Cursor::new(graph, self, self.leaving[block].clone()?))
    }

    pub fn at<'a>(&'a self, graph: &'a Graph, point: Point) -> Option<Cursor<'a>> {
        let mut cursor = self.entering(graph, point.block)?;
        graph
            .instructions(point.block)
            .take(point.index as usize)
            .try_for_each(|(at, instruction)| cursor.step(at, instruction))?;
        Some(cursor)
    }

    /// Visits each instruction that is reached, with the state before it.
    pub fn replay<'a>(&'a self, graph: &'a Graph, mut visit: impl FnMut(Point, &'a Instruction, &Cursor<'a>)) {
        for block in graph.flow.blocks() {
            let Some(mut cursor) = self.entering(graph, block) else { continue };
            checkpoint();
            graph.instructions(block).try_for_each(|(at, instruction)| {
                visit(at, instruction, &cursor);
                cursor.narrowed.clear();
                cursor.step(at, instruction)
            });
        }
    }

    /// Forgets what the chosen domains cannot express, but not the value's type.
    fn restricted(&self, range: Range, value: Value, graph: &Graph) -> Range {
        match (self.aspects, range) {
            (Some(aspects), Range::Int(scalar)) => {
                Range::Int(scalar.restrict(aspects).within(limits(graph.values[value].ty, graph.machine)))
            }
            _ => range,
        }
    }

    fn element(&self, graph: &Graph, table: TableId, offsets: Scalar) -> Range {
        let contents = &graph.tables[table];
        let offsets = contents.clip(offsets);
        *self.elements.borrow_mut().entry((table, offsets)).or_insert_with(|| contents.range(offsets))
    }
}
