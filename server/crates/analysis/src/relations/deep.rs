//! The deep pass: for each check that the fast layers leave open, ever stronger methods on its slice, until one proves it.

use std::collections::BTreeMap;
use std::sync::Arc;

use boundwise_domains::{Constraint, Var};
use boundwise_ir::{ClaimId, Fingerprint};

use super::backward::{Facts, Failure};
use super::engine::{Solution, Strategy};
use super::forms::Width;
use super::products;
use super::record::Answer;
use super::rungs::Rung;
use super::slice::{Outlook, Slice, Slicer};
use super::steps::{Rule, Step, Tag};
use super::system::{Legend, System, cut_down};
use super::translate::translate;
use super::{Related, Request, Setting};
use crate::cancel::checkpoint;
use crate::flow::Block;
use crate::graph::{CheckId, Graph};
use crate::ranges::Ranges;
use crate::{Limit, tuning};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// With the block that its evaluation starts in.
    Claim(ClaimId, Block),
    Check(CheckId),
}

impl Goal {
    fn is_asked_by(self, tag: Tag) -> bool {
        match (self, tag) {
            (Self::Check(own), Tag::Check(other, _)) => own == other,
            (Self::Claim(own, _), Tag::Fail(other)) => own == other,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settled {
    Proved(Rung),
    Open,
    GaveUp(Limit),
}

pub struct Deep<'a> {
    graph: &'a Graph,
    ranges: &'a Ranges,
    setting: Setting<'a>,
    slicer: Slicer<'a>,
    pub budget: u64,
    /// The heads of the loops that are known to end within the rounds that can be unrolled.
    pub short_loops: Vec<Block>,
}

/// The steps that ask about a goal, and the atoms that it plainly depends on.
struct Question {
    steps: Vec<usize>,
    seeds: Vec<Var>,
    last: Block,
    outlook: Outlook,
}

type Outcomes = BTreeMap<Goal, Settled>;

/// How many runs the backward rung makes, in the two directions together.
const TURNS: usize = 4;

fn tests_of(goal: Goal, legend: &Legend) -> Vec<usize> {
    (0..legend.steps.len()).filter(|&step| goal.is_asked_by(legend.steps[step].1)).collect()
}

fn is_open(outcomes: &Outcomes, goal: &Goal) -> bool {
    !matches!(outcomes.get(goal), Some(Settled::Proved(_)))
}

impl<'a> Deep<'a> {
    pub fn new(graph: &'a Graph, ranges: &'a Ranges, requests: &[Request], budget: u64, setting: Setting<'a>) -> Self {
        let slicer = Slicer::new(graph, translate(graph, ranges, Width::Wide, requests).steps);
        Self { graph, ranges, setting, slicer, budget, short_loops: Vec::new() }
    }

    fn questions(&self, goals: &[Goal]) -> BTreeMap<Goal, Question> {
        let claims: BTreeMap<ClaimId, Goal> = goals
            .iter()
            .filter_map(|&goal| if let Goal::Claim(id, _) = goal { Some((id, goal)) } else { None })
            .collect();
        let mut questions: BTreeMap<Goal, Question> = goals
            .iter()
            .map(|&goal| {
                (goal, Question { steps: Vec::new(), seeds: Vec::new(), last: Block(0), outlook: Outlook::Poor })
            })
            .collect();
        for (index, placed) in self.slicer.steps.iter().enumerate() {
            let goal = match placed.tag {
                Tag::Check(id, _) => Some(Goal::Check(id)),
                Tag::Fail(id) => claims.get(&id).copied(),
                _ => None,
            };
            let Some((goal, question)) = goal.and_then(|goal| Some((goal, questions.get_mut(&goal)?))) else {
                continue;
            };
            question.steps.push(index);
            question.last = placed.at.block;
            question.seeds.extend(match goal {
                Goal::Claim(_, start) => self.slicer.tested_between(start, placed.at.block),
                Goal::Check(_) => placed.step.reads().to_vec(),
            });
        }
        questions.retain(|_, question| !question.steps.is_empty());
        for (goal, question) in &mut questions {
            checkpoint();
            let start = if let Goal::Claim(_, start) = *goal { start } else { question.last };
            question.outlook = self.slicer.outlook(&question.seeds, start);
        }
        questions
    }

    /// Whether the goal depends on nothing but what the function is given and computes.
    pub fn is_clear(&self, goal: Goal) -> bool {
        self.questions(&[goal]).values().all(|question| question.outlook == Outlook::Clear)
    }

    /// Tries the `goals` in their order. Each of the `riders` is settled if a slice happens to prove it.
    pub fn prove(&mut self, goals: &[Goal], riders: &[Goal], rungs: &[Rung]) -> Outcomes {
        let questions = self.questions(&[goals, riders].concat());
        let mut outcomes = Outcomes::new();
        let mut tried: Vec<(Fingerprint, Vec<Goal>)> = Vec::new();
        for most in tuning::SLICE_SIZES {
            for (goal, question) in goals.iter().filter_map(|goal| Some((*goal, questions.get(goal)?))) {
                let is_second_try = most != tuning::SLICE_SIZES[0];
                if (is_second_try && question.outlook < Outlook::Clear)
                    || (question.outlook == Outlook::Poor
                        && (outcomes.contains_key(&goal) || matches!(goal, Goal::Check(_))))
                {
                    continue;
                }
                if self.budget == 0 {
                    outcomes.entry(goal).or_insert(Settled::GaveUp(Limit::Work));
                }
                if self.budget == 0 || !is_open(&outcomes, &goal) {
                    continue;
                }
                checkpoint();
                let slice = self.slicer.slice(&question.seeds, question.last, most);
                let mut atoms: Vec<Var> = slice.atoms.iter().copied().collect();
                atoms.sort_unstable();
                let identity = Fingerprint::of(&atoms);
                if tried.iter().any(|(earlier, covered)| *earlier == identity && covered.contains(&goal)) {
                    continue;
                }
                let covers = |other: &Question| {
                    other.last <= slice.horizon && other.seeds.iter().all(|seed| slice.atoms.contains(seed))
                };
                let covered = questions
                    .iter()
                    .filter(|&(other, question)| is_open(&outcomes, other) && (*other == goal || covers(question)));
                let (covered, asked): (Vec<Goal>, Vec<&[usize]>) =
                    covered.map(|(goal, question)| (*goal, &question.steps[..])).unzip();
                if let Some((system, legend)) = self.system(&slice, &asked.concat()) {
                    let (count, allowance) = match question.outlook {
                        Outlook::Poor => (2, tuning::RUNG_WORK / 80),
                        Outlook::Clouded => (4, tuning::RUNG_WORK / 20),
                        Outlook::Clear => (rungs.len(), tuning::RUNG_WORK),
                    };
                    let rungs = &rungs[..rungs.len().min(count)];
                    self.climb((&system, &legend), goal, &covered, (rungs, allowance), &mut outcomes);
                }
                tried.push((
                    identity,
                    covered.into_iter().filter(|other| *other == goal || is_open(&outcomes, &goal)).collect(),
                ));
            }
        }
        outcomes
    }

    fn climb(
        &mut self,
        (system, legend): (&System, &Legend),
        goal: Goal,
        covered: &[Goal],
        (rungs, allowance): (&[Rung], u64),
        outcomes: &mut Outcomes,
    ) {
        let steps_of_loop = |head: usize| {
            system.nodes[head]
                .loop_end
                .map(|end| &system.steps[system.nodes[head].steps.start..system.nodes[end].steps.end])
        };
        let in_loops = || (0..system.nodes.len()).filter_map(steps_of_loop).flatten();
        let has_loops = in_loops().any(|step| matches!(step, Step::Copy(_)));
        let is_fixed = !system.steps.iter().any(|step| matches!(step, Step::Define(_, rule, _) if **rule == Rule::Any));
        let may_end_soon = is_fixed || legend.steps.iter().any(|(at, _)| self.short_loops.contains(&at.block));
        let (mut is_crowded, mut has_run_out) = (true, false);
        for &rung in rungs {
            let is_of_use = match rung {
                Rung::Products => products::has_use(system),
                Rung::Polyhedra => true,
                Rung::Flags => (has_loops || is_crowded) && !has_run_out,
                Rung::Focus => is_crowded,
                Rung::Backward => !has_run_out,
                Rung::Affine => has_loops || has_run_out,
                Rung::Unrolling => has_loops && may_end_soon,
                _ => has_loops && !has_run_out,
            };
            if !is_of_use {
                continue;
            }
            if !is_open(outcomes, &goal) || self.budget == 0 {
                break;
            }
            let allowance = rung.share_of(allowance);
            if rung == Rung::Backward {
                let proof = self.alternate(system, tests_of(goal, legend), allowance);
                outcomes.extend(proof.map(|()| (goal, Settled::Proved(rung))));
                continue;
            }
            let Some(solution) = self.run(system, rung, allowance) else { continue };
            if rung <= Rung::Flags {
                is_crowded = solution.is_crowded;
            }
            has_run_out |= rung == Rung::Polyhedra && solution.answers.is_none();
            for &goal in covered {
                let is_violated = |(step, answer): &(usize, Answer)| {
                    matches!(answer, Answer::Violated(_)) && goal.is_asked_by(legend.steps[*step].1)
                };
                let outcome = match &solution.answers {
                    None => Settled::GaveUp(Limit::Work),
                    Some(answers) if !answers.iter().any(is_violated) => Settled::Proved(rung),
                    Some(_) if solution.is_capped => Settled::GaveUp(Limit::Size),
                    Some(_) => Settled::Open,
                };
                let known = outcomes.entry(goal).or_insert(outcome);
                if matches!((*known, outcome), (Settled::Open, Settled::Proved(_)) | (Settled::GaveUp(_), _)) {
                    *known = outcome;
                }
            }
        }
    }

    /// Runs forward and backward in turns, each within what the other has found, until no execution is left that fails.
    fn alternate(&mut self, system: &System, tests: Vec<usize>, allowance: u64) -> Option<()> {
        let (failure, mut facts) = (Failure::new(system, tests, allowance)?, Facts::new());
        for turn in 0..TURNS {
            let derived = if turn % 2 == 0 { failure.forward(&facts) } else { failure.backward(&facts) };
            let solution = self.run(&derived.system, Rung::Backward, allowance / 2)?;
            if solution.is_proof() {
                return Some(());
            }
            facts = failure.facts(&derived, &solution)?;
        }
        None
    }

    /// The states at a request from which the goal may fail. `None` if the budget ran out.
    pub fn leading_to_failure(&mut self, goal: Goal, request: usize) -> Option<Vec<Related>> {
        let mut question = self.questions(&[goal]).remove(&goal)?;
        let index = self.slicer.steps.iter().position(|placed| placed.tag == Tag::Request(request))?;
        question.seeds.extend(self.slicer.steps[index].step.reads());
        question.steps.push(index);
        let slice = self.slicer.slice(&question.seeds, question.last, tuning::SLICE_SIZES[1]);
        let (system, legend) = self.system(&slice, &question.steps)?;
        let failure = Failure::new(&system, tests_of(goal, &legend), self.budget)?;
        let forward = failure.forward(&Facts::new());
        let solution = self.run(&forward.system, Rung::Backward, tuning::RUNG_WORK)?;
        let backward = failure.backward(&failure.facts(&forward, &solution)?);
        backward.requested(&*self.run(&backward.system, Rung::Backward, tuning::RUNG_WORK)?)
    }

    fn system(&mut self, slice: &Slice, asked: &[usize]) -> Option<(System, Legend)> {
        let steps = self.slicer.steps_of(slice, asked);
        self.budget = self.budget.saturating_sub(tuning::SLICING_WORK.for_size(steps.len()));
        (!steps.is_empty()).then(|| cut_down(&self.graph.flow, &|block| self.ranges.is_left(block), steps))
    }

    fn run(&mut self, system: &System, rung: Rung, allowance: u64) -> Option<Arc<Solution>> {
        let (number, solve) = rung.solver(self.setting.domains)?;
        let strategy = Strategy { budget: allowance.min(self.budget), ..rung.strategy() };
        let key = Fingerprint::of(&(system, strategy, number));
        let solution = self.setting.solutions.cache.get_or(key, || Arc::new(solve(system, &strategy)));
        self.budget = self.budget.saturating_sub(solution.work);
        Some(solution)
    }

    /// How the values of a request are related: in all the states there, and in each. `None` if the budget ran out.
    pub fn relate(&mut self, request: usize, rung: Rung) -> Option<(Related, Vec<Related>)> {
        let nothing = || (vec![Constraint::contradiction()], Vec::new());
        let Some(index) = self.slicer.steps.iter().position(|placed| placed.tag == Tag::Request(request)) else {
            return Some(nothing());
        };
        let placed = &self.slicer.steps[index];
        let slice = self.slicer.slice(&placed.step.reads(), placed.at.block, tuning::SLICE_SIZES[1]);
        let (system, legend) = self.system(&slice, &[index])?;
        let solution = self.run(&system, rung, tuning::RUNG_WORK)?;
        solution.answers.as_ref().map(|answers| {
            let related = answers.iter().find_map(|(step, answer)| match answer {
                Answer::Related(hull, each) if legend.steps[*step].1 == Tag::Request(request) => {
                    Some((hull.clone(), each.clone()))
                }
                _ => None,
            });
            related.unwrap_or_else(nothing)
        })
    }
}
