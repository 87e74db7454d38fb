//! The checks and problems of a report that the user is shown, under one type, each with an identity that survives
//! moving and reformatting the code.

use std::ops::Range;

use boundwise_ide::{Cause, Finding, Note, Problem, Report, Severity, Text};

use crate::paths;

pub const PROBLEM: &str = "problem";

/// Source text in an identity is cut to so many bytes.
const LONGEST_CODE: usize = 400;

pub struct Shown<'a> {
    pub kind: &'static str,
    pub severity: Severity,
    /// Empty for a problem.
    pub function: &'a str,
    pub range: Range<usize>,
    pub message: &'a str,
    pub notes: &'a [Note],
    /// The fault is in a file of flags, which the message names, and the range means nothing.
    pub is_in_flags: bool,
}

impl<'a> Shown<'a> {
    /// In order of place.
    pub fn all(report: &'a Report) -> Vec<Self> {
        let checks = report.checks.iter().filter(|finding| finding.severity != Severity::None).map(Self::from);
        let problems = report.problems.iter().filter(|problem| problem.severity != Severity::None).map(Self::from);
        let mut all: Vec<Self> = problems.chain(checks).collect();
        all.sort_by_key(|shown| shown.range.start);
        all
    }

    /// The source text without white space. With the path, function and kind, it identifies the finding.
    pub fn code(&self, text: &Text) -> String {
        text.slice(self.range.start..self.range.end.min(self.range.start + LONGEST_CODE)).split_whitespace().collect()
    }
}

impl<'a> From<&'a Finding> for Shown<'a> {
    fn from(finding: &'a Finding) -> Self {
        let Finding { kind, severity, function, range, message, notes, .. } = finding;
        Self {
            kind: kind.name(),
            severity: *severity,
            function,
            range: range.clone(),
            message,
            notes,
            is_in_flags: false,
        }
    }
}

impl<'a> From<&'a Problem> for Shown<'a> {
    fn from(problem: &'a Problem) -> Self {
        let Problem { cause, severity, range, message } = problem;
        let is_in_flags = *cause == Cause::Flags;
        let message = if is_in_flags { paths::without_working_folder(message) } else { message };
        Self {
            kind: PROBLEM,
            severity: *severity,
            function: "",
            range: range.clone(),
            message,
            notes: &[],
            is_in_flags,
        }
    }
}
