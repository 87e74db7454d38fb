//! The source as C that tests its invariants when it runs.

use std::path::Path;

use boundwise_instrument::{Analysed, instrument};
use rayon::prelude::*;

use crate::Snapshot;
use crate::snapshot::Function;

impl Snapshot {
    /// The program's messages call the file `path`.
    pub fn checked(&self, path: &Path) -> String {
        let functions: Vec<Function> = self.functions().collect();
        let analysed = functions.par_iter().map(|&function| Analysed {
            definition: function.definition,
            findings: function.entry.findings.clone(),
            views: self.views(function),
        });
        instrument(&self.basis.unit, &path.to_string_lossy(), &analysed.collect::<Vec<_>>())
    }
}
