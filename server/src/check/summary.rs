//! The closing line of `check`.

use std::fmt;

use boundwise_ide::{Severity, Status, Tally, counted};

use super::Checked;

#[derive(Default)]
pub struct Summary {
    files: usize,
    functions: usize,
    coarse: usize,
    skipped: usize,
    checks: Tally,
    pub errors: usize,
    warnings: usize,
    in_baseline: usize,
}

impl Summary {
    pub fn of(files: &[Checked], in_baseline: usize) -> Self {
        let reports = || files.iter().map(|file| &file.report);
        let statuses = || reports().flat_map(|report| &report.functions).map(|function| &function.status);
        let checks = || reports().flat_map(|report| &report.checks);
        let problems = || reports().flat_map(|report| &report.problems);
        let count = |severity| {
            checks().filter(|check| check.severity == severity).count()
                + problems().filter(|problem| problem.severity == severity).count()
        };
        Self {
            files: files.len(),
            functions: statuses().count(),
            coarse: statuses().filter(|status| matches!(status, Status::Coarse(_))).count(),
            skipped: statuses().filter(|status| matches!(status, Status::Skipped(_))).count(),
            checks: checks().map(|check| Tally::from(check.verdict)).sum(),
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
            in_baseline,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} in {}", self.checks, counted(self.functions, "function"))?;
        match (self.coarse, self.skipped) {
            (0, 0) => {}
            (coarse, 0) => write!(out, " ({coarse} coarse)")?,
            (0, skipped) => write!(out, " ({skipped} skipped)")?,
            (coarse, skipped) => write!(out, " ({coarse} coarse, {skipped} skipped)")?,
        }
        let (errors, warnings) = (counted(self.errors, "error"), counted(self.warnings, "warning"));
        write!(out, " of {}: {errors}, {warnings}", counted(self.files, "file"))?;
        if self.in_baseline > 0 {
            write!(out, ", {} more in the baseline", self.in_baseline)?;
        }
        Ok(())
    }
}
