//! Compiler flags, and where a file's come from.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Config, Files, Position, Severity, Target};

/// What a compiler's command line means for the analysis. Paths are absolute. The default is the host with no flags.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    pub target: Target,
    pub standard: Standard,
    /// `-std=c11` as against `-std=gnu11`: `asm` and `typeof` are ordinary names.
    pub strict_iso: bool,
    /// `-fwrapv`: signed overflow wraps.
    pub wrapv: bool,
    pub strict_aliasing: bool,
    /// Use the built-in headers even where the system has its own.
    pub builtin_headers: bool,
    /// In order: a later one overrides an earlier one.
    pub macros: Vec<MacroFlag>,
    pub include_folders: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Standard {
    C89,
    C99,
    C11,
    #[default]
    C17,
    C23,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MacroFlag {
    /// `NAME` or `NAME=VALUE`.
    Define(String),
    Undefine(String),
}

impl Flags {
    /// Reads arguments such as `["-I", "src", "-DX=1", "--target=avr"]`, with paths relative to `directory`.
    pub fn from_arguments(_arguments: &[impl AsRef<str>], _directory: &Path) -> Self {
        todo!()
    }
}

/// The strongest source of flags: the command line, or the editor's settings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// As a compiler takes them: `-I`, `-D`, `-U`, `--target=NAME`, `-fwrapv` and so on.
    pub arguments: Vec<String>,
    /// What relative paths here start from. Empty means the current folder.
    pub directory: PathBuf,
    /// `-p`: the folder of `compile_commands.json`, or that file.
    pub build_directory: Option<PathBuf>,
}

/// How one file is to be analysed.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub flags: Arc<Flags>,
    /// The sources that gave flags, strongest first, each with those of its arguments that have an effect.
    pub origins: Vec<(Origin, Vec<String>)>,
    pub config: Arc<Config>,
    pub problems: Vec<FlagProblem>,
    /// The flag files that were read or looked for.
    pub dependencies: Vec<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Settings,
    Config(PathBuf),
    /// `borrowed_from` is the file whose entry was used, when this one has none.
    CompileCommands {
        path: PathBuf,
        borrowed_from: Option<PathBuf>,
    },
    CompileFlags(PathBuf),
}

/// A fault in a source of flags. Every file that uses the source gets an equal one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FlagProblem {
    pub severity: Severity,
    /// `None` for the settings.
    pub path: Option<PathBuf>,
    pub position: Option<Position>,
    pub message: String,
}

/// Parsed flag files. One for the process, shared by all threads; a file that has changed is read again.
#[derive(Default)]
pub struct Projects {}

impl Projects {
    pub fn setup(&self, _files: &Files, _path: &Path, _settings: &Settings) -> Setup {
        todo!()
    }

    /// The configuration for the files of a folder.
    pub fn config(&self, _files: &Files, _folder: &Path) -> (Arc<Config>, Vec<FlagProblem>) {
        todo!()
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, _formatter: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}

/// `PATH:LINE: MESSAGE`.
impl fmt::Display for FlagProblem {
    fn fmt(&self, _formatter: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}
