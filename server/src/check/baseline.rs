//! The findings that a project has accepted, so that only new ones fail a build.
//!
//! An entry holds no line number, and its path is relative to the baseline's folder: it survives edits elsewhere in the
//! file, and a checkout in another place.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use boundwise_ide::{Severity, Suppression, Text, Workspace};
use serde::{Deserialize, Serialize};

use super::Checked;
use super::shown::Shown;
use crate::paths;

const VERSION: u64 = 1;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    path: String,
    function: String,
    kind: String,
    severity: String,
    code: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

pub struct Baseline {
    path: PathBuf,
    counts: BTreeMap<Key, usize>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, String> {
        let failure = |cause: String| format!("cannot read the baseline {}: {cause}", path.display());
        let text = String::from(&Workspace::default().read(path).map_err(failure)?);
        let mut stored: serde_json::Value = serde_json::from_str(&text).map_err(|error| failure(error.to_string()))?;
        match stored["version"].as_u64() {
            Some(VERSION) => {}
            Some(other) => return Err(failure(format!("it has version {other}, and this program reads {VERSION}"))),
            None => return Err(failure("it has no version".into())),
        }
        let entries: Vec<Entry> =
            serde_json::from_value(stored["findings"].take()).map_err(|error| failure(error.to_string()))?;
        let mut counts = BTreeMap::new();
        for Entry { key, count } in entries {
            let sum: &mut usize = counts.entry(key).or_default();
            *sum = sum.saturating_add(count);
        }
        Ok(Self { path: path.into(), counts })
    }

    /// The baseline at `path` with the entries of `files` replaced. Those of other files stay while the files exist.
    pub fn updated(path: &Path, files: &[Checked]) -> Result<Self, String> {
        let mut baseline =
            if path.exists() { Self::read(path)? } else { Self { path: path.into(), counts: BTreeMap::new() } };
        let folder = baseline.folder();
        let names: Vec<String> = files.iter().map(|file| paths::relative(&file.path, &folder)).collect();
        baseline.counts.retain(|key, _| !names.contains(&key.path) && folder.join(&key.path).exists());
        for (file, name) in files.iter().zip(&names) {
            for shown in Shown::all(&file.report) {
                *baseline.counts.entry(key(name, &shown, &file.report.text)).or_default() += 1;
            }
        }
        Ok(baseline)
    }

    /// Writes one entry a line, in order, which keeps diffs and merges small.
    pub fn write(&self) -> Result<(), String> {
        let entries = self.counts.iter().map(|(key, &count)| Entry { key: key.clone(), count });
        let lines: Vec<String> =
            entries.map(|entry| format!("\n  {}", serde_json::to_string(&entry).expect("keys are strings"))).collect();
        let content = format!("{{\"version\": {VERSION}, \"findings\": [{}\n]}}\n", lines.join(","));
        // A full disk must not leave half of the old baseline.
        let draft = self.path.with_added_extension("new");
        std::fs::write(&draft, content)
            .and_then(|()| std::fs::rename(&draft, &self.path))
            .map_err(|error| format!("cannot write the baseline {}: {error}", self.path.display()))
    }

    /// Silences the findings that it lists, and counts them.
    pub fn apply(mut self, files: &mut [Checked]) -> usize {
        let folder = self.folder();
        let mut silenced = 0;
        for Checked { path, report, .. } in files {
            let name = paths::relative(path, &folder);
            let mut take = |shown: Shown| {
                let left = self.counts.get_mut(&key(&name, &shown, &report.text)).filter(|left| **left > 0);
                left.map(|left| (*left, silenced) = (*left - 1, silenced + 1)).is_some()
            };
            for finding in &mut report.checks {
                if finding.severity != Severity::None && take(Shown::from(&*finding)) {
                    (finding.severity, finding.suppressed) = (Severity::None, Some(Suppression::Baseline));
                }
            }
            report.problems.retain(|problem| !take(problem.into()));
        }
        silenced
    }

    fn folder(&self) -> PathBuf {
        let mut folder = paths::absolute(&self.path);
        folder.pop();
        folder
    }
}

fn key(path: &str, shown: &Shown, text: &Text) -> Key {
    Key {
        path: path.into(),
        function: shown.function.into(),
        kind: shown.kind.into(),
        severity: shown.severity.name().into(),
        code: shown.code(text),
    }
}
