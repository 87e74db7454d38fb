//! Takes one function, in its context, through the fast layers.

use boundwise_ir::Body;

use crate::context::{Allocation, Context, Writes};
use crate::expand::{Purpose, expand};
use crate::graph::{Graph, lower};
use crate::ranges::{self, Ranges};
use crate::relations::{Packs, Related, Request, Setting, solve_packs};
use crate::{Status, memory, ssa, tuning};

pub struct Solved<'a> {
    pub context: &'a Context,
    pub body: &'a Body,
    pub purpose: Purpose,
    pub graph: Graph,
    pub ranges: Ranges,
    pub writes: Writes,
    pub allocates: Option<Allocation>,
    pub packs: Packs,
    memory_exhausted: bool,
}

impl<'a> Solved<'a> {
    /// Runs the first layer.
    pub fn new(context: &'a Context, body: &'a Body, purpose: Purpose) -> Self {
        let mut ssa = ssa::build(expand(context, body, purpose), context.machine.pointer_bits);
        let memory = memory::resolve(&mut ssa, context);
        let graph = lower(&ssa, &memory.pointers, context, body, purpose);
        let ranges = ranges::solve(&graph, context.domains, None, None);
        let writes = match purpose {
            Purpose::Summary | Purpose::Verdicts => {
                memory::writes(&ssa, context, &memory.pointers, &|block| ranges.is_reached(block))
            }
            _ => Writes::default(),
        };
        Self {
            context,
            body,
            purpose,
            graph,
            ranges,
            writes,
            allocates: memory::allocation(&ssa, &memory.pointers),
            packs: Packs::default(),
            memory_exhausted: memory.exhausted,
        }
    }

    /// Runs the second layer, and the first again with what that found. Gives the answers to the requests.
    pub fn relate(&mut self, requests: &[Request], setting: Setting) -> Vec<Related> {
        let (graph, observes) = (&self.graph, self.purpose >= Purpose::Hints);
        for round in 0..2 {
            let earlier =
                std::mem::replace(&mut self.packs, solve_packs(graph, &self.ranges, requests, observes, setting));
            self.packs.exhausted |= earlier.exhausted;
            self.packs.is_capped |= earlier.is_capped;
            let Some(lessons) = self.packs.lessons.take() else { break };
            // A difference that is shown not to wrap is linear, and more can be related through it.
            let may_wrap = |ranges: &Ranges| {
                graph
                    .values
                    .ids()
                    .filter_map(|value| graph.wrapped_difference(value))
                    .filter(|&difference| ranges.may_be_negative(graph, difference))
                    .count()
            };
            let goes_on = round == 0 && graph.size() <= tuning::LARGEST_RELATED_TWICE;
            let before = if goes_on { may_wrap(&self.ranges) } else { 0 };
            let earlier = (graph.size() > tuning::LARGEST_ITERATED_TWICE).then_some(&self.ranges);
            self.ranges = ranges::solve(graph, self.context.domains, Some(self.ranges.lessons_with(lessons)), earlier);
            if !goes_on || may_wrap(&self.ranges) >= before {
                break;
            }
        }
        std::mem::take(&mut self.packs.related)
    }

    pub fn status(&self) -> Status {
        let limits = [
            (self.memory_exhausted, "work for following memory"),
            (self.ranges.exhausted, "work for ranges"),
            (self.packs.exhausted, "work for relations"),
            (self.packs.is_capped, "values that are related to each other"),
        ];
        match limits.into_iter().find(|limit| limit.0) {
            Some((_, limited)) => Status::Coarse(format!("the limit on {limited} was reached")),
            None => Status::Analyzed,
        }
    }
}
