//! What all documents share: the disk with unsaved buffers over it, and the parsed flag files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use boundwise_analysis::Domains;
use boundwise_preprocess::{self as preprocess, Config, Files, Projects, normalize_path};

use crate::{Severities, Text};

/// The choices of the command line or the editor. They outrank `boundwise.toml`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub flags: preprocess::Settings,
    pub domains: Domains,
    pub severities: Severities,
    pub whole_program: bool,
    pub entries: Vec<String>,
}

impl Settings {
    /// Where the whole program is entered, or `None` if each file stands alone.
    pub fn entries(&self, config: &Config) -> Option<Vec<String>> {
        let named = [&self.entries, &config.entries].into_iter().find(|entries| !entries.is_empty());
        (self.whole_program || config.whole_program).then(|| named.cloned().unwrap_or_else(|| vec!["main".into()]))
    }
}

#[derive(Default)]
pub struct Workspace {
    pub(crate) files: Files,
    pub(crate) projects: Projects,
    pub(crate) builds: Counter,
    pub(crate) updates: Counter,
    pub(crate) analyzed_functions: Counter,
}

/// Work done so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statistics {
    /// Units that were preprocessed from their first line.
    pub builds: usize,
    /// Units that followed an edit in place.
    pub updates: usize,
    /// A function counts once for each version of its file, however many passes it needs.
    pub analyzed_functions: usize,
}

#[derive(Default)]
pub(crate) struct Counter(AtomicUsize);

impl Counter {
    pub(crate) fn add(&self, count: usize) {
        self.0.fetch_add(count, Ordering::Relaxed);
    }
}

impl Workspace {
    /// The unsaved buffer, or else the decoded file. An error reads well after "cannot read PATH: ".
    pub fn read(&self, path: &Path) -> Result<Text, String> {
        self.files.read(path).map(|text| Text::from(&text)).map_err(|error| error.to_string())
    }

    /// With `None`, the disk counts again.
    pub fn set_buffer(&self, path: &Path, text: Option<&Text>) {
        match text {
            Some(text) => self.files.set_overlay(path, text.into()),
            None => self.files.remove_overlay(path),
        }
    }

    pub fn forget(&self, path: &Path) {
        self.files.invalidate(path);
    }

    pub fn config(&self, folder: &Path) -> Arc<Config> {
        self.projects.config(&self.files, &normalize_path(folder)).0
    }

    /// The `.c` files below a folder, in order, less the hidden ones and those that `.gitignore`, `.ignore` or
    /// `boundwise.toml` leave out. Also gives a message for each folder that could not be read.
    pub fn sources(&self, folder: &Path) -> (Vec<PathBuf>, Vec<String>) {
        let (mut sources, mut failures) = (Vec::new(), Vec::new());
        for entry in ignore::WalkBuilder::new(folder).sort_by_file_name(Ord::cmp).build() {
            match entry {
                Ok(entry) if entry.path().extension().is_some_and(|extension| extension == "c") => {
                    let path = entry.into_path();
                    if !path.is_dir() && !self.config(path.parent().unwrap_or(folder)).excludes(&normalize_path(&path))
                    {
                        sources.push(path);
                    }
                }
                Err(error) if error.is_io() => failures.push(format!("cannot read {error}")),
                _ => {}
            }
        }
        (sources, failures)
    }

    pub fn statistics(&self) -> Statistics {
        let [builds, updates, analyzed_functions] =
            [&self.builds, &self.updates, &self.analyzed_functions].map(|counter| counter.0.load(Ordering::Relaxed));
        Statistics { builds, updates, analyzed_functions }
    }
}
