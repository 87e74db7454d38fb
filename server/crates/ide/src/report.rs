//! All that is known of one file, as plain data. Ranges are bytes of the file's text.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use boundwise_analysis::{Status, Verdict};
use boundwise_ir::{CheckKind, Symbol};

use crate::{Position, Severity, Text};

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub text: Text,
    pub functions: Vec<FunctionStatus>,
    /// In order of function, then of place.
    pub checks: Vec<Finding>,
    pub loops: Vec<Loop>,
    pub problems: Vec<Problem>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FunctionStatus {
    pub name: Symbol,
    pub name_range: Range<usize>,
    pub status: Status,
}

/// A check and its verdict.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub kind: CheckKind,
    pub verdict: Verdict,
    pub severity: Severity,
    pub function: Symbol,
    pub range: Range<usize>,
    pub message: String,
    pub notes: Vec<Note>,
    /// Arguments of the function with which the check was seen to fail. `None` if the run needed other inputs too.
    pub counterexample: Option<Vec<(Arc<str>, i128)>>,
    /// A `requires` clause that was shown to prove it.
    pub precondition: Option<String>,
    /// Why its severity was lowered to `None`.
    pub suppressed: Option<Suppression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suppression {
    /// By `// boundwise: ignore`.
    Comment,
    /// Another check from the same use of a macro carries the diagnostic.
    Shared,
    Baseline,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub location: Location,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Location {
    Here(Range<usize>),
    /// In another file. The column counts characters.
    File(PathBuf, Position),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub header: Range<usize>,
    pub max_iterations: Option<u128>,
}

/// Something that kept the file, or a part of it, from being understood.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub cause: Cause,
    pub severity: Severity,
    pub range: Range<usize>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// A mistake in the C, which a compiler reports too.
    Syntax,
    /// With the name as the `#include` spells it.
    MissingInclude(String),
    /// A fault in a source of flags, which every file that uses the source has.
    Flags,
    Other,
}

/// Counts of checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Proved or unreachable.
    pub proved: usize,
    pub total: usize,
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies
            .fold(Self::default(), |sum, next| Self { proved: sum.proved + next.proved, total: sum.total + next.total })
    }
}

impl From<Verdict> for Tally {
    fn from(verdict: Verdict) -> Self {
        Self { proved: verdict.holds().into(), total: 1 }
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} of {} proved", self.proved, counted(self.total, "check"))
    }
}

/// `1 file`, `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
