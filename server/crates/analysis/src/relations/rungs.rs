//! The ladder of the deep pass: for each rung, how it iterates and in which domain.

use boundwise_domains::{Affine, LinearCongruences, Octagon, Polyhedron, Product, Relational};

use super::engine::{self, Solution, Strategy};
use super::system::System;
use super::{focus, products};
use crate::{Domain, Domains, tuning};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rung {
    Products,
    Polyhedra,
    Flags,
    Phases,
    Affine,
    Unrolling,
    Residues,
    Acceleration,
    Restart,
    Backward,
    Focus,
    History,
}

pub type Solver = fn(&System, &Strategy) -> Solution;

impl Rung {
    pub const LADDER: [Self; 12] = [
        Self::Products,
        Self::Polyhedra,
        Self::Flags,
        Self::Phases,
        Self::Affine,
        Self::Unrolling,
        Self::Residues,
        Self::Acceleration,
        Self::Restart,
        Self::Backward,
        Self::Focus,
        Self::History,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Products => "polyhedra with products",
            Self::Polyhedra => "polyhedra",
            Self::Flags => "paths kept apart",
            Self::Phases => "loop phases",
            Self::Affine => "affine equalities",
            Self::Unrolling => "unrolling",
            Self::Residues => "case split",
            Self::Acceleration => "acceleration",
            Self::Restart => "restarted iteration",
            Self::Backward => "backward analysis",
            Self::Focus => "path focusing",
            Self::History => "branch history",
        }
    }

    /// The rung whose invariants are shown for a proof by this one. Some find none that hold on every execution.
    /// What is left of a product's invariant without the product is a heap of tangents.
    pub fn shown_as(self) -> Option<Self> {
        match self {
            Self::Products => None,
            Self::Backward | Self::Focus => Some(Self::Polyhedra),
            _ => Some(self),
        }
    }

    /// The last rungs seldom succeed, and get a part of the work that the others do.
    pub fn share_of(self, work: u64) -> u64 {
        if self > Self::Residues { work / 4 } else { work }
    }

    pub fn strategy(self) -> Strategy {
        let plain = Strategy { is_deep: true, paths: 8, peeled: 1, ..Strategy::PLAIN };
        let apart = Strategy { paths: 32, flags: true, origins: true, ..plain };
        match self {
            Self::Products | Self::Polyhedra | Self::Focus => plain,
            Self::Flags | Self::Affine => apart,
            Self::Phases => Strategy { predicates: 6, ..apart },
            Self::Unrolling => Strategy { peeled: tuning::ROUNDS_UNROLLED, ..apart },
            Self::Residues => Strategy { predicates: 10, later_predicates: true, residues: true, peeled: 0, ..apart },
            Self::Acceleration => Strategy { accelerates: true, peeled: 0, ..apart },
            Self::Restart => Strategy { restarts: true, peeled: 0, ..plain },
            Self::Backward => Strategy { origins: true, ..plain },
            Self::History => Strategy { last_path: true, peeled: 2, ..apart },
        }
    }

    /// The solver for the richest of the chosen domains that suits the rung, and a number that stands for it.
    pub fn solver(self, domains: Domains) -> Option<(u8, Solver)> {
        let has = |domain| domains.has(domain);
        let has_polyhedra = self != Self::Affine && has(Domain::Polyhedra);
        Some(match (has_polyhedra, has(Domain::LinearCongruence), has(Domain::Affine), has(Domain::Octagon)) {
            (true, true, ..) => self.solver_in::<Product<Polyhedron, LinearCongruences>>(0),
            (true, false, ..) => self.solver_in::<Polyhedron>(1),
            (false, _, true, true) => self.solver_in::<Product<Octagon, Affine>>(2),
            (false, true, ..) => self.solver_in::<LinearCongruences>(3),
            (false, _, true, false) => self.solver_in::<Affine>(4),
            _ => return None,
        })
    }

    fn solver_in<D: Relational>(self, domain: u8) -> (u8, Solver) {
        match self {
            Self::Products => (3 * domain + 2, products::solve::<D>),
            Self::Focus => (3 * domain + 1, focus::solve::<D>),
            _ => (3 * domain, engine::solve::<D>),
        }
    }
}
