//! The verdict of each check and claim, from the fast layers.

use boundwise_ir::{CheckKind, ClaimId, IndexVec, Mark, NameId, Span};

use super::details::{self, Uses};
use super::evidence::{Inquiry, ZeroTests};
use super::facts::subjects;
use super::loops;
use crate::flow::{Block, Point};
use crate::function::Solved;
use crate::graph::{CheckId, Instruction, Probe, Shown, Subject};
use crate::ranges::Cursor;
use crate::relations::{Goal, Related, Request, Setting};
use crate::{Check, Detail, Findings, LoopBound, Verdict};

/// The places of one claim.
#[derive(Clone, Default)]
pub struct Sites {
    pub passes: Vec<Point>,
    pub failures: Vec<Point>,
    /// The block at whose end it has not been evaluated yet.
    pub start: Option<Block>,
    named: Vec<(NameId, Shown)>,
    request: Option<usize>,
}

/// A check with what the deep pass needs to go on with it.
pub struct Item {
    pub check: Check,
    pub goal: Goal,
    /// For a run-time check that is reached.
    pub at: Option<Point>,
}

pub struct Judge {
    uses: Uses,
    zero_tests: ZeroTests,
    pub claims: IndexVec<ClaimId, Sites>,
    pub items: Vec<Item>,
}

impl Judge {
    /// Adds the requests whose answers the messages need.
    pub fn new(solved: &Solved, requests: &mut Vec<Request>) -> Self {
        let (graph, uses) = (&solved.graph, Uses::new(solved));
        let mut claims: IndexVec<ClaimId, Sites> = IndexVec::filled(Sites::default(), solved.body.claims.len());
        for (at, probe, _) in graph.placed_probes() {
            match *probe {
                Probe::Pass(id) => claims[id].passes.push(at),
                Probe::Fail(id) => claims[id].failures.push(at),
                _ => {}
            }
        }
        for id in claims.ids() {
            let sites = &mut claims[id];
            let blocks = sites.passes.iter().chain(&sites.failures).map(|at| at.block);
            sites.start = blocks.reduce(|all, block| graph.flow.common_dominator(all, block));
            if let Some(start) =
                sites.start.filter(|_| sites.failures.iter().any(|at| solved.ranges.is_reached(at.block)))
            {
                sites.named = uses.of_claim(solved, solved.body.claims[id].span, start);
                if sites.named.len() > 1 {
                    sites.request = Some(requests.len());
                    requests.push(Request {
                        at: graph.end_of(start),
                        values: subjects(solved.body, &sites.named).iter().map(|one| one.value).collect(),
                    });
                }
            }
        }
        Self { uses, zero_tests: ZeroTests::new(solved), claims, items: Vec::new() }
    }

    pub fn judge(&mut self, solved: &Solved, related: &[Related]) {
        let graph = &solved.graph;
        let mut reached: IndexVec<CheckId, Option<Item>> = graph.checks.iter().map(|_| None).collect();
        solved.ranges.replay(graph, |at, instruction, cursor| {
            if let Instruction::Check(id) = *instruction {
                let check = match graph.checks[id].listed {
                    true => Some(self.check(solved, id, at, cursor)),
                    false => self.check_at_call(solved, id, at, cursor),
                };
                reached[id] = check.map(|check| Item { check, goal: Goal::Check(id), at: Some(at) });
            }
        });
        for (id, check) in graph.checks.entries().filter(|(_, check)| check.listed) {
            let unreachable = || Item {
                check: settled(check.kind, check.span, Verdict::Unreachable),
                goal: Goal::Check(id),
                at: None,
            };
            self.items.push(reached[id].take().unwrap_or_else(unreachable));
        }
        self.items.extend(reached.iter_mut().filter_map(Option::take));
        for id in self.claims.ids() {
            let goal = Goal::Claim(id, self.claims[id].start.unwrap_or(Block(0)));
            self.items.push(Item { check: self.claim(solved, id, related), goal, at: None });
        }
    }

    fn check(&self, solved: &Solved, id: CheckId, at: Point, cursor: &Cursor) -> Check {
        let check = &solved.graph.checks[id];
        let is_related = |number: usize| solved.packs.tested.get(&(id, number)).is_some_and(|missed| missed.is_empty());
        let open = || {
            check
                .conditions
                .iter()
                .enumerate()
                .filter(|&(number, &condition)| cursor.decide(condition) != Some(true) && !is_related(number))
        };
        if open().next().is_none() && !matches!(check.subject, Subject::UnknownExtent) {
            return settled(check.kind, check.span, Verdict::Proved);
        }
        let fails = !check.conditions.is_empty() && cursor.clone().step(at, &Instruction::Check(id)).is_none();
        let mut detail = details::of_check(solved, &self.uses, check, cursor);
        let inquiry = Inquiry::new(solved, &self.zero_tests, check, at, cursor);
        let evidence = open().find_map(|(_, &condition)| inquiry.against(condition));
        detail.has_evidence = evidence.is_some();
        detail.notes = evidence.unwrap_or_default();
        if fails || detail.has_evidence {
            detail.notes.extend(details::declaration(solved, check));
        }
        open_check(solved, check.kind, check.span, fails, detail)
    }

    /// A check of an inlined callee is listed, at the call, only with evidence in the caller.
    fn check_at_call(&self, solved: &Solved, id: CheckId, at: Point, cursor: &Cursor) -> Option<Check> {
        let check = &solved.graph.checks[id];
        let inquiry = Inquiry::new(solved, &self.zero_tests, check, at, cursor);
        let mut open = check.conditions.iter().filter(|&&condition| cursor.decide(condition) != Some(true));
        let notes = open.find_map(|&condition| inquiry.against(condition))?;
        let detail = Detail { has_evidence: true, notes, ..details::of_check(solved, &self.uses, check, cursor) };
        Some(open_check(solved, check.kind, check.span, false, detail))
    }

    fn claim(&self, solved: &Solved, id: ClaimId, related: &[Related]) -> Check {
        let (claim, sites) = (&solved.body.claims[id], &self.claims[id]);
        let is_reached = |places: &[Point]| places.iter().any(|&at| solved.ranges.at(&solved.graph, at).is_some());
        let passes = is_reached(&sites.passes);
        if !is_reached(&sites.failures) {
            return settled(claim.kind, claim.span, if passes { Verdict::Proved } else { Verdict::Unreachable });
        }
        let related = sites.request.map_or(&[][..], |request| &related[request]);
        let before = sites.start.and_then(|start| solved.ranges.leaving(&solved.graph, start));
        let known = before.map(|cursor| details::known_of(solved, &sites.named, related, &cursor)).unwrap_or_default();
        let notes = if passes { details::losses(solved, &sites.named) } else { Vec::new() };
        open_check(
            solved,
            claim.kind,
            claim.span,
            !passes,
            Detail {
                goal: claim.text.clone(),
                known,
                notes,
                is_trap: !passes && is_false(&claim.text) && claim.kind == CheckKind::Assert,
                ..Detail::default()
            },
        )
    }

    pub fn findings(self, solved: &Solved, setting: Setting) -> Findings {
        let mut checks: Vec<Check> = self.items.into_iter().map(|item| item.check).collect();
        checks.sort_by_key(|check| (check.span, check.kind));
        let mut causes = Vec::new();
        for (kind, detail) in checks
            .iter_mut()
            .filter_map(|check| Some((check.kind, check.detail.as_mut().filter(|detail| detail.has_evidence)?)))
        {
            let cause = (kind, detail.notes.first().map(|note| note.place.clone()));
            detail.has_evidence = !causes.contains(&cause);
            causes.push(cause);
        }
        let bounds = loops::bounds(solved, setting);
        let loops = solved
            .body
            .loops
            .entries()
            .map(|(id, statement)| LoopBound { span: statement.header, max_iterations: bounds[id].most });
        Findings { status: solved.status(), checks, loops: loops.collect(), dead: dead_arms(solved) }
    }
}

/// Whether the text is one of the ways to write an assert that must not be reached.
fn is_false(text: &str) -> bool {
    let first: String =
        text.split("&&").next().unwrap_or_default().chars().filter(|one| !"() ".contains(*one)).collect();
    matches!(first.as_str(), "0" | "false" | "FALSE" | "\\false") || first.starts_with("!\"")
}

fn settled(kind: CheckKind, span: Span, verdict: Verdict) -> Check {
    Check { kind, span, verdict, method: None, detail: None }
}

fn open_check(solved: &Solved, kind: CheckKind, span: Span, fails: bool, detail: Detail) -> Check {
    let verdict = if fails && !solved.body.broken { Verdict::Fails } else { Verdict::Unproved };
    Check { detail: Some(Box::new(detail)), ..settled(kind, span, verdict) }
}

/// The arms that are never taken by a branch that is reached.
fn dead_arms(solved: &Solved) -> Vec<Span> {
    let (graph, ranges) = (&solved.graph, &solved.ranges);
    let is_decided = |at: Point| {
        let mut above =
            std::iter::successors(Some(at.block), |&block| (block != Block(0)).then(|| graph.flow.dominator[block]));
        above.find(|&block| ranges.is_left(block)).is_some_and(|branch| {
            graph.flow.successors[branch].len() > 1
                && graph.flow.successors[branch].iter().any(|&next| ranges.is_left(next))
        })
    };
    let arms =
        graph.placed_probes().filter(|(_, probe, _)| matches!(probe, Probe::Mark(Mark::Arm)) && !solved.body.broken);
    let mut dead: Vec<Span> =
        arms.filter(|&(at, ..)| ranges.at(graph, at).is_none() && is_decided(at)).map(|arm| arm.2).collect();
    dead.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    dead.dedup_by(|inner, outer| outer.contains(*inner));
    dead
}
