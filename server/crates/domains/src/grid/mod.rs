//! Linear congruences (Granger, *Static Analysis of Linear Congruence Equalities among Variables of a Program*) and
//! affine equalities (Karr, *Affine Relationships among Variables of a Program*).
//!
//! Both are kept as generators of integer lattices, one for each block of related variables. An affine space is a
//! lattice that leaves out no integer point of its hull. Where a number does not fit, a block is forgotten.

mod lattice;

use std::fmt;
use std::sync::Arc;

use smallvec::smallvec;

use self::lattice::{Lattice, Vector, unit};
use crate::blocks::{Block, Blocks, Variables};
use crate::congruence::Congruence;
use crate::integer::gcd;
use crate::relational::describe;
use crate::{Constraint, Interval, Linear, Relational, Var, work};

pub type Affine = Grid<false>;
pub type LinearCongruences = Grid<true>;

/// A relation that would make a block larger than this is dropped.
const MAX_BLOCK: usize = 32;

/// Linear equalities, and linear congruences if `MODULAR` is set.
#[derive(Clone)]
pub struct Grid<const MODULAR: bool> {
    /// `None` is the empty set.
    blocks: Option<Arc<Blocks<Lattice>>>,
}

impl Blocks<Lattice> {
    /// One point, projected on the variables.
    fn origin(&self, variables: &[Var]) -> Vector {
        variables
            .iter()
            .map(|&variable| self.get(variable).map_or(0, |(block, column)| block.origin()[column]))
            .collect()
    }

    /// Visits vectors that generate the projection on the variables, until `visit` gives `None`.
    fn try_directions(&self, variables: &[Var], mut visit: impl FnMut(Vector) -> Option<()>) -> Option<()> {
        for block in self.covering(variables.iter().copied()) {
            let columns: smallvec::SmallVec<[_; 12]> =
                variables.iter().map(|&variable| block.column(variable)).collect();
            for vector in block.basis() {
                visit(columns.iter().map(|column| column.map_or(0, |column| vector[column])).collect())?;
            }
        }
        let mut free = (0..variables.len()).filter(|&column| self.get(variables[column]).is_none());
        free.try_for_each(|column| visit(unit(variables.len(), column)))
    }

    /// The projection on the variables, not yet normalized.
    fn project(&self, variables: &[Var]) -> Option<Lattice> {
        let mut lattice = Lattice::point(Variables::from_slice(variables), &self.origin(variables));
        self.try_directions(variables, |vector| lattice.extend(vector))?;
        Some(lattice)
    }

    /// One lattice over the variables of the form, which has some, and all that are related to them.
    fn gather(&self, form: &Linear) -> Option<Arc<Lattice>> {
        let blocks = self.covering(form.variables());
        let mut variables: Variables = blocks.iter().flat_map(|block| block.variables()).copied().collect();
        variables.extend(form.variables().filter(|&variable| self.get(variable).is_none()));
        match blocks[..] {
            _ if variables.len() > MAX_BLOCK => {
                work::reach_cap();
                None
            }
            [block] if block.width() == variables.len() => Some(Arc::clone(block)),
            _ => self.project(&variables).map(Arc::new),
        }
    }

    /// The way from the origin of a lattice to a point of this value.
    fn displacement(&self, lattice: &Lattice) -> Option<Vector> {
        let origin = self.origin(lattice.variables());
        origin.iter().zip(lattice.origin()).map(|(ours, &theirs)| ours.checked_sub(theirs)).collect()
    }

    fn has_block(&self, block: &Arc<Lattice>) -> bool {
        self.get(block.variables()[0]).is_some_and(|(own, _)| Arc::ptr_eq(own, block) || own == block)
    }

    fn class(&self, form: &Linear) -> Option<Congruence> {
        let free = form.terms().iter().filter(|term| self.get(term.0).is_none());
        let (mut modulus, mut residue) = (free.fold(0, |divisor, term| gcd(divisor, term.1)), form.offset());
        for block in self.covering(form.variables()) {
            if modulus == 1 {
                break;
            }
            let evaluate = block.evaluator(form);
            residue = residue.checked_add(evaluate(block.origin(), false)?)?;
            modulus =
                block.basis().try_fold(modulus, |modulus, vector| Some(gcd(modulus, evaluate(vector, false)?)))?;
        }
        Some(Congruence::new(modulus, residue))
    }
}

impl<const MODULAR: bool> Grid<MODULAR> {
    fn blocks_mut(&mut self) -> Option<&mut Blocks<Lattice>> {
        self.blocks.as_mut().map(Arc::make_mut)
    }

    /// Puts a lattice in the place of the blocks of its variables.
    fn install(&mut self, lattice: Lattice) {
        let Some(blocks) = self.blocks_mut() else { return };
        work::charge(100 + 4 * lattice.width() * lattice.rank());
        lattice.variables().iter().for_each(|&variable| drop(blocks.remove(variable)));
        lattice.split(|part| blocks.insert(Arc::new(part)));
    }

    /// The same for a lattice that may have gaps, which an affine space fills.
    fn install_hull(&mut self, lattice: Lattice) {
        if MODULAR || lattice.has_unit_pivots() {
            return self.install(lattice);
        }
        match lattice.saturate() {
            Some(hull) => self.install(hull),
            None => self.retain(&|variable| lattice.column(variable).is_none()),
        }
    }

    fn assume_multiple(&mut self, form: &Linear, modulus: i128) {
        let Some(blocks) = &self.blocks else { return };
        let (known, wanted) = (blocks.class(form).unwrap_or(Congruence::TOP), Congruence::new(modulus, 0));
        if known.meet(wanted).is_none() {
            self.blocks = None;
        } else if !wanted.includes(known) && (MODULAR || modulus == 0) {
            match blocks.gather(form).and_then(|lattice| lattice.solve(form, wanted.modulus)) {
                Some(Some(lattice)) => self.install(lattice),
                Some(None) => self.blocks = None,
                None => {}
            }
        }
    }
}

impl<const MODULAR: bool> Relational for Grid<MODULAR> {
    fn top() -> Self {
        Self { blocks: Some(Arc::default()) }
    }

    fn bottom() -> Self {
        Self { blocks: None }
    }

    fn is_bottom(&self) -> bool {
        self.blocks.is_none()
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::AtMostZero(form) if self.range(form).low > 0 => self.blocks = None,
            Constraint::AtMostZero(_) => {}
            Constraint::Zero(form) => self.assume_multiple(form, 0),
            Constraint::Multiple(form, modulus) => self.assume_multiple(form, *modulus),
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        let Some(blocks) = &self.blocks else { return };
        work::charge(10 + 4 * blocks.iter().len());
        for variable in blocks.variables().filter(|&variable| !keep(variable)).collect::<Variables>() {
            let Some(block) = self.blocks_mut().and_then(|blocks| blocks.remove(variable)) else { continue };
            let kept = (0..block.width()).filter(|&column| keep(block.variables()[column]));
            let columns: crate::partition::Members = kept.collect();
            if !columns.is_empty()
                && let Some(rest) = block.select(&columns)
            {
                self.install_hull(rest);
            }
        }
    }

    fn rename(&mut self, from: Var, to: Var) {
        if from != to {
            self.forget(to);
            if let Some(blocks) = self.blocks.as_mut().filter(|blocks| blocks.get(from).is_some()) {
                Arc::make_mut(blocks).rename(from, to);
            }
        }
    }

    fn assign(&mut self, variable: Var, value: &Linear) {
        if value.coefficient(variable) == 0 {
            self.forget(variable);
        }
        let Some(blocks) = &self.blocks else { return };
        let result = match value.as_constant() {
            Some(constant) => Some(Lattice::point(smallvec![variable], &[constant])),
            None => blocks.gather(value).and_then(|lattice| lattice.assign(variable, value)),
        };
        match result {
            Some(lattice) => self.install_hull(lattice),
            None => self.forget(variable),
        }
    }

    fn join(&self, other: &Self) -> Self {
        let (Some(left), Some(right)) = (&self.blocks, &other.blocks) else {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        };
        if Arc::ptr_eq(left, right) {
            return self.clone();
        }
        let (mut shared, mut changed) = (Blocks::default(), Variables::new());
        for block in left.iter() {
            if right.has_block(block) {
                shared.insert(Arc::clone(block));
            } else {
                changed.extend(block.variables().iter().copied().filter(|&variable| right.get(variable).is_some()));
            }
        }
        let mut result = Self { blocks: Some(Arc::new(shared)) };
        if changed.len() > MAX_BLOCK {
            work::reach_cap();
        }
        for variables in changed.chunks(MAX_BLOCK) {
            let hull = left.project(variables).and_then(|mut hull| {
                hull.extend(right.displacement(&hull)?)?;
                right.try_directions(variables, |vector| hull.extend(vector))?;
                hull.normalize()
            });
            if let Some(hull) = hull {
                result.install_hull(hull);
            }
        }
        result
    }

    /// Ascending chains of lattices are finite, so this is the join.
    fn widen(&self, next: &Self, _thresholds: &[i128]) -> Self {
        let joined = self.join(next);
        // An overflow may keep an inclusion from being shown, and the chain must still end.
        if next.leq(&joined) { joined } else { Self::top() }
    }

    fn leq(&self, other: &Self) -> bool {
        let (Some(left), Some(right)) = (&self.blocks, &other.blocks) else { return self.is_bottom() };
        Arc::ptr_eq(left, right)
            || right.iter().filter(|block| !left.has_block(block)).all(|block| {
                left.displacement(block).is_some_and(|vector| block.spans(vector))
                    && left.try_directions(block.variables(), |vector| block.spans(vector).then_some(())).is_some()
            })
    }

    fn range(&self, form: &Linear) -> Interval {
        match self.modulus(form) {
            _ if self.is_bottom() => Interval::EMPTY,
            (0, value) => Interval::constant(value),
            _ => Interval::TOP,
        }
    }

    fn modulus(&self, form: &Linear) -> (i128, i128) {
        self.blocks.as_ref().and_then(|blocks| blocks.class(form)).unwrap_or(Congruence::TOP).into()
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(blocks) = &self.blocks else { return vec![Constraint::contradiction()] };
        let all = blocks.iter().flat_map(|block| block.constraints());
        Constraint::in_order(all.filter(|constraint| MODULAR || matches!(constraint, Constraint::Zero(_))).collect())
    }

    fn equalities(&self) -> Vec<Linear> {
        self.blocks.iter().flat_map(|blocks| blocks.iter()).flat_map(|block| block.equalities()).cloned().collect()
    }

    fn equality_count(&self) -> usize {
        self.blocks.iter().flat_map(|blocks| blocks.iter()).map(|block| block.width() - block.rank()).sum()
    }

    fn variables(&self) -> Vec<Var> {
        self.blocks.iter().flat_map(|blocks| blocks.variables()).collect()
    }
}

impl<const MODULAR: bool> fmt::Debug for Grid<MODULAR> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(self, out)
    }
}
