//! The typed control-flow graph that C is lowered to.
//!
//! A [`Body`] is self-contained and holds no absolute position, so its [`Fingerprint`] stays the same when the function
//! moves or a comment changes. Nothing here knows C's syntax or an abstract domain.

mod body;
mod fingerprint;
mod index;
mod module;
mod print;
mod statement;
mod types;
mod visit;

pub use body::*;
pub use fingerprint::Fingerprint;
pub use index::{Index, IndexVec};
pub use module::*;
pub use statement::*;
pub use types::*;
