//! The line above each function: how many of its checks are proved.

use std::cmp::Reverse;
use std::ops::Range;

use boundwise_analysis::Status;

use crate::snapshot::bytes;
use crate::{Finding, Snapshot};

#[derive(Clone, Debug, PartialEq)]
pub struct Lens {
    /// The function's name.
    pub range: Range<usize>,
    pub title: String,
}

impl Snapshot {
    /// A function without checks has none, unless something kept it from being analysed in full.
    pub fn lenses(&self, range: Range<usize>) -> impl Iterator<Item = Lens> {
        self.functions_in(range).filter_map(|function| {
            let tally = function.entry.tally;
            let title = match &function.entry.findings.status {
                Status::Analyzed if tally.total == 0 => return None,
                Status::Analyzed => tally.to_string(),
                Status::Coarse(reason) => format!("{tally} (coarse: {reason})"),
                Status::Skipped(reason) => format!("not analysed: {reason}"),
            };
            Some(Lens { range: bytes(function.definition.name()), title })
        })
    }

    /// The checks of a lens's function that do not hold, the most severe first.
    pub fn open_checks(&self, lens: &Lens) -> Vec<Finding> {
        let functions =
            self.functions_in(lens.range.clone()).filter(|function| bytes(function.definition.name()) == lens.range);
        let mut findings: Vec<Finding> = functions
            .flat_map(|function| {
                self.findings(function, function.entry.findings.checks.iter().filter(|check| !check.verdict.holds()))
            })
            .collect();
        findings.sort_by_key(|finding| Reverse(finding.severity));
        findings
    }
}
