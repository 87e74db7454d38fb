//! A file's report as JSON, for `check --format json` and `boundwise/report`.

use std::io::{self, Write};
use std::sync::Arc;

use boundwise_ide::{Encoding, Finding, Location, Position, Report, Severity, Status, Suppression, Text, Verdict};
use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub struct File<'a> {
    path: &'a str,
    functions: Vec<Function<'a>>,
    checks: Vec<Check<'a>>,
    loops: Vec<Loop>,
    problems: Vec<Problem<'a>>,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    line: usize,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Check<'a> {
    kind: &'static str,
    verdict: &'static str,
    severity: &'static str,
    function: &'a str,
    line: usize,
    column: usize,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Arguments<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    requires: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suppressed: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<Note<'a>>,
}

/// An object that keeps the order of the parameters.
struct Arguments<'a>(&'a [(Arc<str>, i128)]);

impl Serialize for Arguments<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (&**name, value.to_string())))
    }
}

#[derive(Serialize)]
struct Note<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    line: usize,
    column: usize,
    message: &'a str,
}

#[derive(Serialize)]
struct Loop {
    line: usize,
    max_iterations: Option<u64>,
}

#[derive(Serialize)]
struct Problem<'a> {
    severity: &'static str,
    line: usize,
    column: usize,
    message: &'a str,
}

pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    out.write_all(&serde_json::to_vec(value)?)
}

pub fn file<'a>(path: &'a str, report: &'a Report) -> File<'a> {
    let text = &report.text;
    let functions = report.functions.iter().map(|function| {
        let (status, reason) = match &function.status {
            Status::Analyzed => ("analyzed", None),
            Status::Coarse(reason) => ("coarse", Some(reason.as_str())),
            Status::Skipped(reason) => ("skipped", Some(reason.as_str())),
        };
        Function { name: &function.name, line: text.line_of(function.name_range.start) + 1, status, reason }
    });
    // Many readers of JSON stop at 64 bits, and no bound at all is a sound answer.
    let loops = report.loops.iter().map(|bounded| Loop {
        line: text.line_of(bounded.header.start) + 1,
        max_iterations: bounded.max_iterations.and_then(|most| most.try_into().ok()),
    });
    let problems = report.problems.iter().filter(|problem| problem.severity != Severity::None).map(|problem| {
        let Position { line, column } = text.position(problem.range.start, Encoding::Characters);
        Problem { severity: problem.severity.name(), line: line + 1, column: column + 1, message: &problem.message }
    });
    File {
        path,
        functions: functions.collect(),
        checks: report.checks.iter().map(|finding| check(finding, text)).collect(),
        loops: loops.collect(),
        problems: problems.collect(),
    }
}

fn check<'a>(finding: &'a Finding, text: &Text) -> Check<'a> {
    let notes = finding.notes.iter().map(|note| {
        let (path, Position { line, column }) = match &note.location {
            Location::Here(range) => (None, text.position(range.start, Encoding::Characters)),
            Location::File(path, position) => (Some(path.display().to_string()), *position),
        };
        Note { path, line: line + 1, column: column + 1, message: &note.text }
    });
    let Position { line, column } = text.position(finding.range.start, Encoding::Characters);
    Check {
        kind: finding.kind.name(),
        verdict: match finding.verdict {
            Verdict::Proved => "proved",
            Verdict::Unreachable => "unreachable",
            Verdict::Unproved => "unproved",
            Verdict::Fails => "fails",
        },
        severity: finding.severity.name(),
        function: &finding.function,
        line: line + 1,
        column: column + 1,
        message: &finding.message,
        counterexample: finding.counterexample.as_deref().map(Arguments),
        requires: finding.precondition.as_deref(),
        suppressed: finding.suppressed.map(|suppression| match suppression {
            Suppression::Comment => "comment",
            Suppression::Shared => "shared",
            Suppression::Baseline => "baseline",
        }),
        notes: notes.collect(),
    }
}
