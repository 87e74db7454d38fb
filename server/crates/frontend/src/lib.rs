//! From expanded tokens to a [`boundwise_ir::Module`].

mod unit;

pub use boundwise_preprocess::Severity;
pub use unit::*;
