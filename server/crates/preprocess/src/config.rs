//! `boundwise.toml`.

use std::path::{Path, PathBuf};

use boundwise_ir::CheckKind;

use crate::Severity;

/// The nearest `boundwise.toml` at or above a file. The default stands for none.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub path: Option<PathBuf>,
    /// The severity of the findings of a kind that would be shown. `None` hides them.
    pub severities: Vec<(CheckKind, Option<Severity>)>,
    pub strict: bool,
    pub whole_program: bool,
    /// Where a whole program is entered. Empty means `main`.
    pub entries: Vec<String>,
    /// Absolute.
    pub baseline: Option<PathBuf>,
}

impl Config {
    /// Whether `exclude` names this file or folder, or a folder above it.
    pub fn excludes(&self, _path: &Path) -> bool {
        todo!()
    }

    /// The text of a `boundwise.toml` (empty for a new one) with `folder`, relative to it, added to `include`. All else
    /// is kept. `None` if the text is not valid TOML.
    pub fn with_include_folder(_text: &str, _folder: &str) -> Option<String> {
        todo!()
    }
}
