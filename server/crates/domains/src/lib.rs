//! Numbers and lattices. Nothing here knows of C.
//!
//! Integers are mathematical ones; wrapping is an operation of its own. [`Scalar`] and [`FloatRange`] describe one
//! value, and the implementations of [`Relational`] describe several together. Every operation over-approximates: where
//! a number would not fit or a cap is hit, the result says less, never something false.

mod blocks;
mod congruence;
mod float;
mod grid;
mod integer;
mod interval;
mod linear;
mod octagon;
mod partition;
mod polyhedron;
mod product;
mod relational;
mod scalar;
pub mod work;

pub use float::FloatRange;
pub use grid::{Affine, Grid, LinearCongruences};
pub use interval::Interval;
pub use linear::{Constraint, Linear, Var};
pub use octagon::{Octagon, PairBounds, Zone, closure};
pub use polyhedron::Polyhedron;
pub use product::Product;
pub use relational::Relational;
pub use scalar::{Aspects, Scalar};
