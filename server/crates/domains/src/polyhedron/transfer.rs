//! Forgetting, renaming and shifting the variables of a polyhedron.

use std::sync::Arc;

use super::part::Part;
use super::state::{Empty, State, near};
use super::system::{TooLarge, narrow};
use crate::blocks::Variables;
use crate::integer::gcd;
use crate::partition::Members;
use crate::{Constraint, Interval, Linear, Var};

impl State {
    /// Forgets the variables that `keep` rejects.
    pub fn retain(&mut self, keep: &dyn Fn(Var) -> bool) -> Result<(), Empty> {
        let mut gone = Variables::new();
        while let Some(variable) =
            self.side.iter().flat_map(Linear::variables).filter(|&variable| !keep(variable)).min()
        {
            self.eliminate_from_side(variable, &gone)?;
            gone.push(variable);
        }
        let affected = self.parts.covering(self.parts.variables().filter(|&variable| !keep(variable)));
        let firsts: Variables = affected.into_iter().map(|part| part.variables[0]).collect();
        for first in firsts {
            let part = Arc::unwrap_or_clone(self.parts.remove(first).expect("the block was just found"));
            if part.variables.iter().any(|&variable| keep(variable)) {
                self.project(part, keep)?;
            }
        }
        self.bounds.retain(|&(variable, _)| keep(variable));
        Ok(())
    }

    fn project(&mut self, part: Part, keep: &dyn Fn(Var) -> bool) -> Result<(), Empty> {
        // The cone knows nothing of far bounds, so those of the variables that go are passed on first.
        let has_far_bound = |variable: Var| !keep(variable) && near(self.bounds(variable)) != self.bounds(variable);
        let columns: Members = (0..part.variables.len()).filter(|&at| has_far_bound(part.variables[at])).collect();
        for _ in 0..columns.len().min(2) {
            for (row, linear) in
                part.cone.constraints.rows().filter(|(row, _)| columns.iter().any(|&at| row[at + 1] != 0))
            {
                self.propagate(&part.form(row), linear)?;
            }
        }
        // A projection seldom fails, and only a cone with many faces is worth a copy to fall back on.
        let spare = (part.cone.constraints.masks.len() > 8).then(|| part.clone());
        match part.project(keep) {
            Ok(part) => self.install(part),
            Err(TooLarge) => {
                let relations =
                    spare.iter().flat_map(Part::relations).filter(|relation| relation.form().variables().all(keep));
                self.assume_all(relations)
            }
        }
    }

    /// One step of Fourier and Motzkin, with an equality if there is one, and else with the bounds and the other relations
    /// at the side. It brings back none of the variables that are `gone`.
    fn eliminate_from_side(&mut self, variable: Var, gone: &[Var]) -> Result<(), Empty> {
        let forms: Vec<_> = self.side.extract_if(.., |form| form.coefficient(variable) != 0).collect();
        let equality = self.parts.get(variable).and_then(|(part, at)| {
            let equalities = part.cone.constraints.linear_rows().filter(|row| row[at + 1] != 0);
            equalities.map(|row| part.form(row)).find(|form| !form.variables().any(|other| gone.contains(&other)))
        });
        let mut partners: Vec<_> =
            equality.iter().flat_map(|form| [Some(form.clone()), form.times(-1)]).flatten().collect();
        if partners.is_empty() {
            let (form, bounds) = (Linear::variable(variable), self.bounds(variable));
            let sides = [Interval::at_least(bounds.low), Interval::at_most(bounds.high)];
            partners.extend(
                sides.into_iter().flat_map(|side| Constraint::bounding(&form, side)).map(|bound| bound.form().clone()),
            );
            partners.extend(forms.iter().filter(|form| form.coefficient(variable) < 0).take(3).cloned());
        }
        for form in &forms {
            for partner in &partners {
                let (own, theirs) = (form.coefficient(variable), partner.coefficient(variable));
                let common = gcd(own, theirs);
                if (own < 0) != (theirs < 0)
                    && let Some(sum) = form
                        .times(theirs.abs() / common)
                        .and_then(|form| form.plus_multiple(partner, own.abs() / common))
                {
                    self.set_aside(sum)?;
                }
            }
        }
        Ok(())
    }

    /// `to` must be unconstrained.
    pub fn rename(&mut self, from: Var, to: Var) {
        if let Ok(position) = self.bounds.binary_search_by_key(&from, |entry| entry.0) {
            let (_, interval) = self.bounds.remove(position);
            self.bounds.insert(self.bounds.partition_point(|entry| entry.0 < to), (to, interval));
        }
        self.parts.rename(from, to);
        self.substitute_at_side(from, &Linear::variable(to));
    }

    /// Adds `amount` to a variable. On failure nothing has changed.
    pub fn translate(&mut self, variable: Var, amount: i128) -> Result<(), TooLarge> {
        let amount = narrow(amount)?;
        if let Some((part, coordinate)) = self.parts.get(variable) {
            let mut part = Part::clone(part);
            part.cone.translate(coordinate, amount)?;
            self.parts.remove(variable);
            self.parts.insert(Arc::new(part));
        }
        if let Ok(position) = self.bounds.binary_search_by_key(&variable, |entry| entry.0) {
            let bounds = &mut self.bounds[position].1;
            *bounds = bounds.add(Interval::constant(amount.into())).away_from_infinity();
        }
        self.substitute_at_side(variable, &Linear::variable(variable).with_offset((-amount).into()));
        Ok(())
    }

    fn substitute_at_side(&mut self, variable: Var, value: &Linear) {
        self.side.retain_mut(|form| {
            form.coefficient(variable) == 0 || form.substitute(variable, value).map(|new| *form = new).is_some()
        });
    }
}
