//! Spends more on what the fast layers leave open: a search for a run that fails, the deep pass, and a precondition.

use std::collections::BTreeMap;

use boundwise_ir::CheckKind;

use super::loops::{self, Bound};
use super::precondition;
use super::regions::Regions;
use super::verdicts::{Item, Judge};
use crate::execution::Site;
use crate::function::Solved;
use crate::graph::Subject;
use crate::relations::{Deep, Goal, Rung, Setting, Settled};
use crate::witness;
use crate::{Limit, Verdict, tuning};

impl Item {
    /// The user would see it.
    pub fn is_shown(&self) -> bool {
        let check = &self.check;
        check
            .detail
            .as_ref()
            .is_some_and(|detail| check.kind.is_claim() || check.verdict == Verdict::Fails || detail.has_evidence)
    }

    fn is_refuted(&self) -> bool {
        self.check.detail.as_ref().is_some_and(|detail| detail.counterexample.is_some())
    }

    /// The deep pass has something to go by, though the check is not shown.
    fn is_promising(&self, solved: &Solved) -> bool {
        let Goal::Check(id) = self.goal else { return false };
        let check = &solved.graph.checks[id];
        match check.subject {
            Subject::UnknownExtent => false,
            Subject::Pointer(pointer) => check.conditions.iter().any(|condition| condition.left != pointer),
            _ => check.kind != CheckKind::Overflow,
        }
    }
}

impl Judge {
    pub fn has_open(&self) -> bool {
        self.items.iter().any(|item| !item.check.verdict.holds())
    }

    /// The open checks that abstract execution may settle, and whether each is shown.
    pub fn execution_goals(&self, solved: &Solved) -> Vec<(Site, bool)> {
        // A counterexample may have arguments that no caller passes.
        let is_called = !solved.context.entry.arguments.is_empty();
        let open = self.items.iter().filter(|item| !item.check.verdict.holds() && (is_called || !item.is_refuted()));
        let wanted = open.filter(|item| item.is_shown() || item.is_promising(solved) || solved.context.entry.at_start);
        wanted.map(|item| ((item.check.kind, item.check.span), item.is_shown())).collect()
    }

    pub fn escalate(&mut self, solved: &Solved, setting: Setting) {
        if !solved.body.broken {
            let shown = self.items.iter().filter(|item| item.is_shown());
            let wanted: Vec<witness::Target> = shown.map(|item| (item.check.kind, item.check.span)).collect();
            self.refute(witness::search(solved.context, solved.body, &wanted));
        }
        self.prove(solved, setting, None);
        for detail in self.items.iter_mut().filter_map(|item| item.check.detail.as_mut()) {
            detail.limit = detail.limit.or(solved.context.lacks_ties.then_some(Limit::Work));
        }
        if solved.graph.size() <= tuning::LARGEST_WITH_PRECONDITIONS && !solved.body.broken {
            let wanting = (0..self.items.len())
                .filter(|&index| self.items[index].is_shown() && self.items[index].check.verdict == Verdict::Unproved);
            for index in wanting.take(tuning::PRECONDITIONS).collect::<Vec<_>>() {
                let item = &self.items[index];
                let Some(regions) = Regions::new(solved, self, item, setting) else { continue };
                if !item.is_refuted() {
                    let target = (item.check.kind, item.check.span);
                    self.refute(witness::search_from(solved.context, solved.body, target, &regions.failing_points()));
                }
                let found = precondition::infer(solved, self, index, &regions, setting);
                if let (Some(detail), Some((text, clauses))) = (&mut self.items[index].check.detail, found) {
                    (detail.precondition, detail.clauses) = (Some(text), clauses);
                }
            }
        }
    }

    fn refute(&mut self, witnesses: BTreeMap<witness::Target, witness::Witness>) {
        for (target, witness) in witnesses {
            let is_open =
                |item: &&mut Item| (item.check.kind, item.check.span) == target && !item.check.verdict.holds();
            if let Some(detail) = self.items.iter_mut().find(is_open).and_then(|item| item.check.detail.as_mut()) {
                if target.0.is_claim() {
                    detail.notes.clear();
                }
                detail.notes.extend(witness.path);
                detail.counterexample = Some(witness.counterexample);
            }
        }
    }

    /// Runs the deep pass: on `only` that goal, if one is given.
    pub fn prove(&mut self, solved: &Solved, setting: Setting, only: Option<Goal>) {
        let is_open = |item: &Item| {
            !item.check.verdict.holds() && !item.is_refuted() && only.is_none_or(|only| only == item.goal)
        };
        let goals = |items: &[Item], wanted: &dyn Fn(&Item) -> bool| -> Vec<Goal> {
            items.iter().rev().filter(|item| is_open(item) && wanted(item)).map(|item| item.goal).collect()
        };
        let (shown, promising) = (
            goals(&self.items, &Item::is_shown),
            goals(&self.items, &|item| !item.is_shown() && item.is_promising(solved)),
        );
        if shown.is_empty() && promising.is_empty() {
            return;
        }
        let riders = goals(&self.items, &|item| item.check.kind != CheckKind::NullDereference && !item.is_shown());
        let mut deep = Deep::new(&solved.graph, &solved.ranges, &[], tuning::CLAIM_WORK.for_size(shown.len()), setting);
        let is_short = |bound: &&Bound| bound.most.is_some_and(|most| most <= tuning::ROUNDS_UNROLLED as u128);
        deep.short_loops =
            loops::bounds(solved, setting).iter().filter(is_short).filter_map(|bound| bound.head).collect();
        let mut outcomes = deep.prove(&shown, &riders, &Rung::LADDER);
        let is_left = |goal: &Goal| !matches!(outcomes.get(goal), Some(Settled::Proved(_)));
        let (promising, riders): (Vec<Goal>, Vec<Goal>) =
            (promising.into_iter().filter(is_left).collect(), riders.into_iter().filter(is_left).collect());
        deep.budget = tuning::CHECK_WORK.for_size(promising.len());
        outcomes.extend(deep.prove(&promising, &riders, &[Rung::Products, Rung::Polyhedra, Rung::Unrolling]));
        for Item { check, goal, .. } in &mut self.items {
            match outcomes.get(goal) {
                Some(Settled::Proved(rung)) => {
                    check.verdict =
                        if check.verdict == Verdict::Fails { Verdict::Unreachable } else { Verdict::Proved };
                    (check.method, check.detail) = (Some(rung.name()), None);
                }
                Some(&Settled::GaveUp(limit)) => check.detail.iter_mut().for_each(|detail| detail.limit = Some(limit)),
                _ => {}
            }
        }
    }
}
