//! Relations between values: octagons on packs for every function, and richer domains on slices where those fail.
//!
//! Both work alike. The graph is translated to [`steps`] over linear forms, some of the steps are cut down to a small
//! [`system`], and the [`engine`] solves that.

mod accelerate;
mod backward;
mod cases;
mod deep;
#[cfg(test)]
mod dense;
mod engine;
mod focus;
mod forms;
mod nonlinear;
mod packs;
mod products;
mod record;
mod rungs;
mod slice;
mod steps;
mod system;
mod transfer;
mod translate;
#[cfg(test)]
mod twins;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use boundwise_domains::{Constraint, Relational};

pub use self::deep::{Deep, Goal, Settled};
pub use self::packs::{Packs, solve_packs};
pub use self::rungs::Rung;
pub use self::steps::Relation;
use crate::Domains;
use crate::cache::Cache;
use crate::flow::Point;
use crate::graph::Value;

/// Asks how some values are related at a point.
#[derive(Clone, Debug)]
pub struct Request {
    pub at: Point,
    pub values: Vec<Value>,
}

/// Constraints in which `Var(n)` stands for a request's value number `n`.
pub type Related = Vec<Constraint>;

pub fn state_of<D: Relational>(constraints: &[Constraint]) -> D {
    let mut state = D::top();
    constraints.iter().for_each(|constraint| state.assume(constraint));
    state
}

/// The solutions of systems, by their hash.
#[derive(Default)]
pub struct Solutions {
    cache: Cache<Arc<engine::Solution>>,
    pub solved: AtomicUsize,
}

impl Solutions {
    pub fn age(&self) {
        self.cache.age();
    }
}

/// What every solver is given.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub domains: Domains,
    pub solutions: &'a Solutions,
}
