//! Searches for inputs with which a check does fail, by running the function. Only what was seen to fail is reported.
//!
//! The search tries the function's own constants, and then moves one input at a time toward the failing side of a check
//! (Korel, "Automated Software Test Data Generation").

mod interpreter;
mod store;

use std::collections::BTreeMap;

use boundwise_ir::{Body, CheckKind, Constant, Operand, Span, Terminator, Type};

use self::interpreter::{Run, run};
use crate::cancel::checkpoint;
use crate::context::Context;
use crate::expand::{Action, Expanded, Purpose, expand};
use crate::{Counterexample, Note, tuning};

pub type Target = (CheckKind, Span);

pub struct Witness {
    pub counterexample: Counterexample,
    pub path: Vec<Note>,
}

/// The values that a run draws, arguments first. Past its end they are all the last one.
type Inputs = Vec<i128>;

const GUESSES: u64 = 250;
const INPUTS_CHOSEN: usize = 12;
const MOST_CONSTANTS: usize = 24;

/// Finds runs that fail the wanted checks, and a run that fails any check whatever its inputs.
pub fn search(context: &Context, body: &Body, wanted: &[Target]) -> BTreeMap<Target, Witness> {
    let code = runnable(context, body);
    let mut search = Search::new(context, body, &code, wanted);
    search.attempt(&vec![0]);
    if wanted.is_empty() || search.drawn == 0 {
        return search.found;
    }
    let constants = constants(&code);
    let mut random = 0x9e37_79b9_7f4a_7c15u64;
    for guess in 0..GUESSES {
        // Small numbers come first, so that a counterexample is a simple one.
        let choices = &constants[..constants.len().min(3 + guess as usize / 4)];
        let mut pick = || {
            random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            choices[(random >> 33) as usize % choices.len()]
        };
        let inputs = (0..=search.drawn.min(INPUTS_CHOSEN)).map(|_| pick()).collect();
        if search.budget < tuning::WITNESS_STEPS / 2 || wanted.iter().all(|target| search.found.contains_key(target)) {
            break;
        }
        search.attempt(&inputs);
    }
    wanted.iter().for_each(|&target| search.descend(target));
    search.found
}

/// Finds a run that fails the check, starting from arguments that the backward analysis could not show to be safe.
pub fn search_from(
    context: &Context,
    body: &Body,
    target: Target,
    points: &[Vec<(usize, i128)>],
) -> BTreeMap<Target, Witness> {
    let (code, wanted) = (runnable(context, body), [target]);
    let mut search = Search::new(context, body, &code, &wanted);
    // A float draws no input.
    let drawing = || body.parameter_types().enumerate().filter(|(_, ty)| !matches!(ty, Type::Float(_)));
    for (point, rest) in [0, 1].into_iter().flat_map(|rest| points.iter().map(move |point| (point, rest))) {
        let argument = |(position, _)| point.iter().find(|one| one.0 == position).map_or(0, |one| one.1);
        if search.budget > 0 && !search.found.contains_key(&target) {
            search.attempt(&drawing().map(argument).chain([rest]).collect());
        }
    }
    search.descend(target);
    search.found
}

/// A run reads a global only where the code does.
fn runnable(context: &Context, body: &Body) -> Expanded {
    expand(&Context { ties: Vec::new(), ..context.clone() }, body, Purpose::Verdicts)
}

/// In order of size.
fn constants(code: &Expanded) -> Vec<i128> {
    let mut found = vec![0, 1, -1, 2];
    let mut note = |operand: &Operand| {
        if let Operand::Constant(Constant::Int(value, _)) = *operand
            && found.len() < 3 * MOST_CONSTANTS
            && !found.contains(&value)
        {
            found.extend([value, value.saturating_sub(1), value.saturating_add(1)]);
        }
    };
    for block in code.blocks.iter() {
        for (action, _) in &block.actions {
            if let Action::Statement(kind) = action {
                kind.clone().for_each_operand(|operand| note(operand));
            }
        }
        if let Terminator::Switch { cases, .. } = &block.terminator {
            cases.iter().for_each(|case| note(&Operand::Constant(Constant::Int(case.0, Type::Math))));
        }
    }
    found.extend([i128::MIN, i128::MAX]);
    found.sort_unstable_by_key(|&value| (value.unsigned_abs(), value < 0));
    found.dedup();
    found
}

struct Search<'a> {
    context: &'a Context,
    body: &'a Body,
    code: &'a Expanded,
    wanted: &'a [Target],
    found: BTreeMap<Target, Witness>,
    /// For each check, how near to failing it has been, and with which inputs.
    nearest: BTreeMap<Target, (u128, Inputs)>,
    budget: u64,
    /// The most inputs that a run has drawn.
    drawn: usize,
}

impl<'a> Search<'a> {
    fn new(context: &'a Context, body: &'a Body, code: &'a Expanded, wanted: &'a [Target]) -> Self {
        let (found, nearest) = Default::default();
        Self { context, body, code, wanted, found, nearest, budget: tuning::WITNESS_STEPS, drawn: 0 }
    }

    fn attempt(&mut self, inputs: &Inputs) {
        checkpoint();
        let Run { steps, drawn, margins, failure } =
            run(self.context, self.body, self.code, inputs, self.budget.min(tuning::WITNESS_RUN_STEPS));
        self.budget = self.budget.saturating_sub(steps + self.code.variables.len() as u64 / 16 + 20);
        self.drawn = self.drawn.max(drawn.len());
        for (target, margin) in margins.into_iter().filter(|(target, _)| self.wanted.contains(target)) {
            if self.nearest.get(&target).is_none_or(|known| margin < known.0) {
                self.nearest.insert(
                    target,
                    (margin, [&drawn[..drawn.len().min(INPUTS_CHOSEN)], &inputs[inputs.len() - 1..]].concat()),
                );
            }
        }
        if let Some((target, witness)) =
            failure.filter(|(target, witness)| witness.counterexample.always || self.wanted.contains(target))
        {
            self.found.entry(target).or_insert(witness);
        }
    }

    /// Moves each input in growing steps for as long as that helps.
    fn descend(&mut self, target: Target) {
        let (mut position, mut idle) = (0, 0);
        while let Some((before, inputs)) = self.nearest.get(&target).filter(|nearest| idle < nearest.1.len()).cloned() {
            position %= inputs.len();
            for direction in [1i128, -1] {
                let mut step = direction;
                while self.budget > 0 && !self.found.contains_key(&target) {
                    let (margin, mut moved) = self.nearest[&target].clone();
                    let Some(input) = moved.get_mut(position) else { break };
                    *input = input.saturating_add(step);
                    self.attempt(&moved);
                    if self.nearest[&target].0 >= margin {
                        break;
                    }
                    step = step.saturating_mul(2);
                }
            }
            (position, idle) = if self.nearest[&target].0 < before { (position, 0) } else { (position + 1, idle + 1) };
        }
    }
}
