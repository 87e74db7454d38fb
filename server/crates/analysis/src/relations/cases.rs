//! Which states are kept apart at a loop's head (Rival and Mauborgne, "The Trace Partitioning Abstract Domain"), and
//! which constraints a widening tries to keep. Any choice here is sound.

use boundwise_domains::{Constraint, Interval, Linear, Relational, Var};
use boundwise_ir::BinaryOp;
use smallvec::SmallVec;

use super::accelerate::{Translation, translations};
use super::engine::Strategy;
use super::steps::{Relation, Rule, Step};
use super::system::System;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Key {
    /// Rounds run so far, up to the strategy's limit.
    pub age: usize,
    /// Which of the states that entered the loop it comes from.
    pub origin: usize,
    /// The path of the last round.
    pub path: u64,
    pub parts: SmallVec<[Option<i128>; 8]>,
}

#[derive(Default)]
pub struct Plan {
    /// Variables that are set to constants.
    flags: Vec<Var>,
    /// Each splits states into those where it is at most 0, and the others.
    predicates: Vec<Linear>,
    /// Each splits states by its remainder.
    residues: Vec<(Linear, i128)>,
    /// Variables that the loop does not change. One with few values splits states by its value.
    parameters: Vec<Var>,
    pub candidates: Vec<Constraint>,
    pub translations: Vec<Translation>,
}

const MOST_CANDIDATES: usize = 96;
const MOST_VALUES: i128 = 16;
const MOST_PARAMETERS: usize = 2;
const MOST_RESIDUES: usize = 2;

impl Plan {
    pub fn new(system: &System, head: usize, end: usize, live: &[Var], strategy: &Strategy) -> Self {
        let mut plan = Self::default();
        if !strategy.is_deep {
            return plan;
        }
        if strategy.accelerates {
            plan.translations = translations(system, head, end, live);
        }
        let sources = Sources::new(system);
        if strategy.flags {
            plan.flags = live.iter().copied().filter(|&variable| sources.is_flag(variable)).collect();
        }
        let (first, after) = (system.nodes[head].steps.start, system.nodes[end].steps.end);
        if strategy.residues {
            let is_written =
                |variable: &Var| system.steps[first..after].iter().any(|step| step.writes().contains(variable));
            plan.parameters = live.iter().copied().filter(|variable| !is_written(variable)).collect();
        }
        for index in (first..system.steps.len()).chain(0..first) {
            let (relation, form) = match &system.steps[index] {
                Step::Assume(relation, form) | Step::Test(relation, form) => (*relation, form),
                Step::Define(_, rule, _) => match &**rule {
                    Rule::Compare(relation, form) => (*relation, form),
                    Rule::Binary(BinaryOp::Remainder, form, modulus) => {
                        plan.add_residue(sources.at_head(form, live), modulus.as_constant(), strategy);
                        continue;
                    }
                    Rule::Wrap(form, ty) if ty.bits == 1 => {
                        plan.add_residue(sources.at_head(form, live), Some(2), strategy);
                        continue;
                    }
                    _ => continue,
                },
                _ => continue,
            };
            let Some(form) = sources.at_head(form, live) else { continue };
            let splits = (first..after).contains(&index) || (strategy.later_predicates && index >= after);
            plan.add_guard(relation, &form, if splits { strategy.predicates } else { 0 });
        }
        plan
    }

    fn add_residue(&mut self, form: Option<Linear>, modulus: Option<i128>, strategy: &Strategy) {
        if let (Some(form), Some(modulus @ 2..=5)) = (form, modulus) {
            let residue = (form.with_offset(0), modulus);
            if strategy.residues && self.residues.len() < MOST_RESIDUES && !self.residues.contains(&residue) {
                self.residues.push(residue);
            }
        }
    }

    fn add_guard(&mut self, relation: Relation, form: &Linear, most_predicates: usize) -> Option<()> {
        for side in [form.clone(), form.times(-1)?] {
            for slack in [0, 1, -1] {
                let candidate = Constraint::AtMostZero(side.shifted(slack)?);
                if self.candidates.len() < MOST_CANDIDATES && !self.candidates.contains(&candidate) {
                    self.candidates.push(candidate);
                }
            }
        }
        for cut in [Some(form.clone()), form.shifted(1).filter(|_| relation != Relation::AtMost)].into_iter().flatten()
        {
            let cut = if cut.terms()[0].1 > 0 { cut } else { Relation::AtMost.negated(&cut)?.1 };
            if self.predicates.len() < most_predicates && !self.predicates.contains(&cut) {
                self.predicates.push(cut);
            }
        }
        Some(())
    }

    /// Cuts a state into pieces that together cover it, each with its key.
    pub fn classify<D: Relational>(&self, state: D, mut key: Key) -> Vec<(Key, D)> {
        key.parts = self.flags.iter().map(|&flag| state.range(&Linear::variable(flag)).as_constant()).collect();
        let is_small = |bounds: Interval| {
            bounds.high.checked_sub(bounds.low).is_some_and(|width| (1..MOST_VALUES).contains(&width))
        };
        let mut pieces = vec![(key, state)];
        for &parameter in self.parameters.iter().take(MOST_PARAMETERS) {
            let by_value = |(key, state): (Key, D)| -> Vec<(Key, D)> {
                let (form, bounds) = (Linear::variable(parameter), state.bounds(parameter));
                let values: Vec<_> = if is_small(bounds) {
                    (bounds.low..=bounds.high).map(Some).collect()
                } else {
                    vec![bounds.as_constant()]
                };
                let piece = |value: Option<i128>| {
                    let (mut key, mut state) = (key.clone(), state.clone());
                    key.parts.push(value);
                    value.into_iter().for_each(|value| state.assume(&Constraint::Zero(form.with_offset(-value))));
                    (!state.is_bottom()).then_some((key, state))
                };
                values.into_iter().filter_map(piece).collect()
            };
            pieces = pieces.into_iter().flat_map(by_value).collect();
        }
        let halves = self.predicates.iter().filter_map(|form| {
            Some(vec![Constraint::AtMostZero(form.clone()), Constraint::AtMostZero(Relation::AtMost.negated(form)?.1)])
        });
        let classes = self.residues.iter().map(|(form, modulus)| {
            (0..*modulus).map(|residue| Constraint::Multiple(form.with_offset(-residue), *modulus)).collect()
        });
        for choices in halves.chain(classes) {
            let mut finer = Vec::new();
            for (key, state) in pieces {
                let only = choices.iter().position(|choice| state.entails(choice));
                for (number, choice) in
                    choices.iter().enumerate().filter(|(number, _)| only.is_none_or(|only| only == *number))
                {
                    let (mut key, mut state) = (key.clone(), state.clone());
                    key.parts.push(Some(number as i128));
                    if only.is_none() {
                        state.assume(choice);
                    }
                    finer.extend((!state.is_bottom()).then_some((key, state)));
                }
            }
            pieces = finer;
        }
        pieces
    }
}

/// What is copied into each variable.
struct Sources<'a>(Vec<Vec<&'a Linear>>);

impl<'a> Sources<'a> {
    fn new(system: &'a System) -> Self {
        let mut sources = vec![Vec::new(); system.variables as usize];
        for step in &system.steps {
            match step {
                Step::Copy(copies) => copies.iter().for_each(|(target, form)| sources[target.0 as usize].extend(form)),
                Step::Define(target, rule, _) => {
                    if let Rule::Wrap(form, boundwise_ir::IntType { bits: 8.., .. }) = &**rule {
                        sources[target.0 as usize].push(form);
                    }
                }
                _ => {}
            }
        }
        Self(sources)
    }

    /// Whether some constant is copied into it, and nothing that counts.
    fn is_flag(&self, variable: Var) -> bool {
        let (mut seen, mut work, mut has_constant) = (vec![variable], vec![variable], false);
        while let Some(next) = work.pop() {
            for form in &self.0[next.0 as usize] {
                match *form.terms() {
                    [] => has_constant = true,
                    [(source, coefficient)] if (coefficient == 1 && form.offset() == 0) || coefficient == -1 => {
                        if !seen.contains(&source) {
                            seen.push(source);
                            work.push(source);
                        }
                    }
                    _ => return false,
                }
            }
        }
        has_constant
    }

    /// The form with each variable replaced by the one at the head that it most likely continues.
    fn at_head(&self, form: &Linear, live: &[Var]) -> Option<Linear> {
        let original = |variable: Var| {
            let mut seen = vec![variable];
            let mut next = 0;
            while !live.contains(seen.get(next)?) {
                for form in &self.0[seen[next].0 as usize] {
                    if let [(source, 1)] = *form.terms()
                        && !seen.contains(&source)
                    {
                        seen.push(source);
                    }
                }
                next += 1;
            }
            Some(seen[next])
        };
        let terms: Option<Vec<_>> =
            form.terms().iter().map(|&(variable, coefficient)| Some((original(variable)?, coefficient))).collect();
        Linear::from_terms(terms?, form.offset()).filter(|form| !form.terms().is_empty())
    }
}
