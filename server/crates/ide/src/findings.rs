//! Checks, problems and dead branches, with their places, messages and severities.

use std::cmp::Reverse;
use std::fmt::Write;
use std::ops::Range;

use boundwise_analysis::{Check, Status};
use boundwise_frontend::ProblemKind;

use crate::snapshot::{Function, bytes, contains};
use crate::{Cause, Finding, FunctionStatus, Loop, Problem, Report, Severity, Snapshot, Suppression, message, silence};

impl Snapshot {
    pub fn report(&self) -> Report {
        let mut report = Report {
            text: self.text.clone(),
            functions: Vec::new(),
            checks: Vec::with_capacity(self.tally().total),
            loops: Vec::new(),
            problems: self.problems(),
        };
        for function in self.functions() {
            let findings = &function.entry.findings;
            report.functions.push(FunctionStatus {
                name: function.name().clone(),
                name_range: bytes(function.definition.name()),
                status: findings.status.clone(),
            });
            report.checks.extend(self.findings(function, findings.checks.iter()));
            report.loops.extend(findings.loops.iter().map(|bound| Loop {
                header: bytes(function.definition.locate(bound.span)),
                max_iterations: bound.max_iterations,
            }));
        }
        report
    }

    /// The checks that have a severity.
    pub fn shown(&self) -> Vec<Finding> {
        self.functions()
            .filter(|function| !function.entry.shown.is_empty())
            .flat_map(|function| self.shown_in(function))
            .collect()
    }

    pub(crate) fn shown_in(&self, function: Function) -> Vec<Finding> {
        let checks = function.entry.shown.iter().map(|&index| &function.entry.findings.checks[index]);
        let mut findings = self.findings(function, checks);
        findings.retain(|finding| finding.severity != Severity::None);
        findings
    }

    /// `checks` must include all that have a severity, or those from one macro would not share a diagnostic.
    pub(crate) fn findings<'a>(&self, function: Function, checks: impl Iterator<Item = &'a Check>) -> Vec<Finding> {
        let mut findings: Vec<Finding> = checks.map(|check| self.finding(function, check)).collect();
        let mut shown: Vec<_> = findings.iter_mut().filter(|finding| finding.severity != Severity::None).collect();
        if shown.len() < 2 {
            return findings;
        }
        let group = |finding: &Finding| {
            let macro_use = self.basis.unit.preprocessed().macro_use_at(finding.range.start as u32);
            let macro_use = macro_use.map(|range| range.start as usize..range.end as usize);
            let place = macro_use.filter(|range| contains(range, &finding.range)).unwrap_or(finding.range.clone());
            (place.start, place.end, finding.kind)
        };
        shown.sort_by_cached_key(|finding| (group(finding), Reverse(finding.severity)));
        for group in shown.chunk_by_mut(|first, second| first.kind == second.kind && group(first) == group(second)) {
            let [first, others @ ..] = group else { continue };
            let different = others.iter().filter(|other| other.message != first.message).count();
            if different > 0 {
                let _ = write!(first.message, " (and {different} more here)");
            }
            for other in others {
                (other.severity, other.suppressed) = (Severity::None, Some(Suppression::Shared));
            }
        }
        findings
    }

    fn finding(&self, function: Function, check: &Check) -> Finding {
        let range = bytes(function.definition.locate(check.span));
        let awaits_program = |linked: &crate::Linked| linked.had_proved(function.definition.function(), check);
        let severity = match self.basis.policy.severity(check) {
            _ if self.basis.linked.as_ref().is_some_and(awaits_program) => Severity::None,
            severity => severity,
        };
        let is_silenced = severity != Severity::None && silence::silences(&self.text, range.start, check.kind);
        let detail = check.detail.as_deref();
        Finding {
            kind: check.kind,
            verdict: check.verdict,
            severity: if is_silenced { Severity::None } else { severity },
            function: function.name().clone(),
            range,
            message: message::of(check),
            notes: detail.map_or_else(Vec::new, |detail| self.notes(function, &detail.notes)),
            counterexample: detail.and_then(|detail| {
                detail.counterexample.as_ref().filter(|run| run.inputs.is_empty()).map(|run| run.arguments.clone())
            }),
            precondition: detail.and_then(|detail| detail.precondition.clone()),
            suppressed: is_silenced.then_some(Suppression::Comment),
        }
    }

    /// Those of the flag files stand at the start. A skipped function has one, unless its cause has.
    pub fn problems(&self) -> Vec<Problem> {
        let of_flags = self.basis.setup.problems.iter().map(|problem| Problem {
            cause: Cause::Flags,
            severity: problem.severity.into(),
            range: 0..0,
            message: problem.to_string(),
        });
        let of_text = self.basis.unit.problems().into_iter().map(|problem| Problem {
            cause: match problem.kind {
                ProblemKind::Syntax => Cause::Syntax,
                ProblemKind::MissingInclude(name) => Cause::MissingInclude(name),
                _ => Cause::Other,
            },
            severity: problem.severity.into(),
            range: problem.range.start as usize..problem.range.end as usize,
            message: problem.message,
        });
        let mut problems: Vec<Problem> = of_flags.chain(of_text).collect();
        let skipped = self.functions().filter_map(|function| {
            let Status::Skipped(reason) = &function.entry.findings.status else { return None };
            let whole = bytes(function.definition.whole());
            let is_cause =
                |problem: &Problem| problem.severity >= Severity::Warning && whole.contains(&problem.range.start);
            (!problems.iter().any(is_cause)).then(|| Problem {
                cause: Cause::Other,
                severity: Severity::Warning,
                range: bytes(function.definition.name()),
                message: format!("`{}` is not analysed: {reason}", function.name()),
            })
        });
        let skipped: Vec<Problem> = skipped.collect();
        problems.extend(skipped);
        problems
    }

    /// Branches that never run. One in a macro is left out: another use of the same text may run.
    pub fn dead_branches(&self) -> Vec<Range<usize>> {
        let preprocessed = self.basis.unit.preprocessed();
        let places = self
            .functions()
            .flat_map(|function| function.entry.findings.dead.iter().map(move |span| (function.definition, *span)));
        let visible = places.filter_map(|(definition, span)| {
            let place = definition.locate(span);
            let is_inside_macro = || {
                let macro_use = preprocessed.macro_use_at(place.range.start);
                macro_use.is_some_and(|range| place.range.end <= range.end)
                    && !crate::hover::is_verbatim(definition, span)
            };
            (!place.in_macro || !is_inside_macro()).then(|| bytes(place))
        });
        visible.collect()
    }
}
