//! Acceleration: the effect of any number of rounds along a path that only adds constants to its counters (Gonnord and
//! Halbwachs, "Combining Widening and Acceleration in Linear Relation Analysis").
//!
//! The result is only a guess at the invariant, which the engine goes on to check. So any guess is sound.

use boundwise_domains::{Constraint, Linear, Relational, Var};
use rustc_hash::FxHashMap;

use super::steps::{Relation, Rule, Step};
use super::system::System;

/// A round of a loop that, where its guards hold, moves each variable by a constant.
pub struct Translation {
    guards: Vec<Constraint>,
    shifts: Vec<(Var, i128)>,
}

const MOST_TRANSLATIONS: usize = 8;
const NODES_VISITED: usize = 200;

/// What a path from the head has done so far, in terms of the variables there.
#[derive(Clone)]
struct Effect {
    values: FxHashMap<Var, Linear>,
    guards: Vec<Constraint>,
}

impl Effect {
    fn of(&self, form: &Linear) -> Option<Linear> {
        let start = Linear::constant(form.offset());
        form.terms()
            .iter()
            .try_fold(start, |sum, (variable, factor)| sum.plus_multiple(self.values.get(variable)?, *factor))
    }

    fn set(&mut self, variable: Var, value: Option<Linear>) {
        match value {
            Some(value) => self.values.insert(variable, value),
            None => self.values.remove(&variable),
        };
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Define(target, rule, _) => match &**rule {
                Rule::Equal(form) | Rule::Wrap(form, _) => self.set(*target, self.of(form)),
                _ => self.set(*target, None),
            },
            Step::Copy(copies) => {
                let values: Vec<_> = copies.iter().map(|copy| self.of(copy.1.as_ref()?)).collect();
                copies.iter().zip(values).for_each(|(copy, value)| self.set(copy.0, value));
            }
            Step::Assume(Relation::AtMost, form) => self.guards.extend(self.of(form).map(Constraint::AtMostZero)),
            Step::Assume(Relation::Equal, form) => self.guards.extend(self.of(form).map(Constraint::Zero)),
            _ => {}
        }
    }

    fn translation(self, live: &[Var]) -> Option<Translation> {
        let shift = |&variable: &Var| {
            Some((variable, self.values.get(&variable)?.minus(&Linear::variable(variable))?.as_constant()?))
        };
        let mut shifts: Vec<(Var, i128)> = live.iter().map(shift).collect::<Option<_>>()?;
        shifts.retain(|shift| shift.1 != 0);
        (!shifts.is_empty()).then_some(Translation { guards: self.guards, shifts })
    }
}

/// Those of the paths around a loop that pass no inner one.
pub fn translations(system: &System, head: usize, end: usize, live: &[Var]) -> Vec<Translation> {
    let values = live.iter().map(|&variable| (variable, Linear::variable(variable))).collect();
    let (mut pending, mut found) = (vec![(head, Effect { values, guards: Vec::new() })], Vec::new());
    for _ in 0..NODES_VISITED {
        let Some((node, mut effect)) = pending.pop().filter(|_| found.len() < MOST_TRANSLATIONS) else { break };
        system.steps[system.nodes[node].steps.clone()].iter().for_each(|step| effect.step(step));
        for &next in &system.nodes[node].successors {
            if next == head {
                found.extend(effect.clone().translation(live));
            } else if (node + 1..=end).contains(&next) && system.nodes[next].loop_end.is_none() {
                pending.push((next, effect.clone()));
            }
        }
    }
    found
}

impl Translation {
    /// The states after one or more rounds. The guards are convex, so they hold throughout if they hold in the first
    /// round and in the last. `rounds` is a free variable.
    pub fn repeated<D: Relational>(&self, mut state: D, rounds: Var) -> Option<D> {
        let guard = |state: &mut D| self.guards.iter().for_each(|guard| state.assume(guard));
        guard(&mut state);
        state.assume(&Constraint::AtMostZero(Linear::from_terms([(rounds, -1)], 0)?));
        for &(variable, shift) in &self.shifts {
            state.assign(variable, &Linear::from_terms([(variable, 1), (rounds, shift)], 0)?);
        }
        guard(&mut state);
        state.forget(rounds);
        for &(variable, shift) in &self.shifts {
            state.assign(variable, &Linear::variable(variable).with_offset(shift));
        }
        Some(state)
    }
}
