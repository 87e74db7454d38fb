//! What the unit tests share.

use std::sync::Arc;

use boundwise_frontend::Unit;

use crate::Domains;
use crate::context::{Context, Entry, Shared};

pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 20) as usize % limit
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }
}

/// The context of the first function of a text, with nothing known of the rest.
pub fn context_of(source: &str) -> Context {
    let unit = Unit::from_source(source, &[]);
    let module = unit.module();
    let function = Shared(Arc::clone(&module.functions[0]));
    Context {
        function,
        machine: module.machine,
        domains: Domains::default(),
        callees: Default::default(),
        globals: Default::default(),
        custom_streams: false,
        entry: Entry::default(),
        bindings: Vec::new(),
        ties: Vec::new(),
        lacks_ties: false,
    }
}
