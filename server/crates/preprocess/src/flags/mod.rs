//! Compiler flags, and where a file's come from.

mod arguments;
mod command;
mod database;
mod machine;
mod projects;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::arguments::{Layer, Reader};
pub(crate) use self::command::split_command;
pub use self::projects::Projects;
use crate::{Config, Files, Position, Severity, Target};

/// What a compiler's command line means for the analysis. Paths are absolute. The default is the host with no flags.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    pub target: Target,
    pub standard: Standard,
    /// `-std=c11` as against `-std=gnu11`: `asm` and `typeof` are ordinary names.
    pub strict_iso: bool,
    /// The compiler is Microsoft's, or stands in for it.
    pub microsoft: bool,
    /// `-fwrapv`: signed overflow wraps.
    pub wrapv: bool,
    /// `-funsigned-bitfields`: a bit-field that says neither `signed` nor `unsigned` is unsigned.
    pub unsigned_bit_fields: bool,
    /// `-fsingle-precision-constant`: `0.1` is a `float`.
    pub single_precision_constants: bool,
    /// `-fpack-struct`: 1, 2, 4, 8 or 16. [`crate::Token::packing`] already accounts for it.
    pub packing: Option<u8>,
    /// Use the built-in headers even where the system has its own.
    pub builtin_headers: bool,
    /// In order: a later one overrides an earlier one.
    pub macros: Vec<MacroFlag>,
    /// `-iquote`.
    pub quote_folders: Vec<PathBuf>,
    pub include_folders: Vec<PathBuf>,
    /// `-isystem`.
    pub system_folders: Vec<PathBuf>,
    /// `-idirafter`.
    pub late_folders: Vec<PathBuf>,
    /// `-include`: each name, with the folder where it is looked for first.
    pub forced_includes: Vec<(String, PathBuf)>,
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
    /// Reads arguments such as `["-I", "src", "-DX=1", "--target=avr"]`, with paths relative to `directory`. Faults in
    /// them are passed over: [`Projects::setup`] reports those.
    pub fn from_arguments(arguments: &[impl AsRef<str>], directory: &Path) -> Self {
        let arguments = arguments.iter().map(|argument| argument.as_ref().to_owned()).collect();
        let layer = Layer { origin: Origin::Settings, arguments, directory: directory.to_owned() };
        Arc::unwrap_or_clone(Reader::read(&Files::default(), vec![layer], Setup::default()).flags)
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

impl Origin {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Settings => None,
            Self::Config(path) | Self::CompileCommands { path, .. } | Self::CompileFlags(path) => Some(path),
        }
    }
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

impl FlagProblem {
    pub(crate) fn new(severity: Severity, path: Option<&Path>, message: &str) -> Self {
        Self { severity, path: path.map(Path::to_owned), position: None, message: crate::problem::shortened(message) }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.path() {
            Some(path) => path.display().fmt(formatter)?,
            None => formatter.write_str("settings")?,
        }
        match self {
            Self::CompileCommands { borrowed_from: Some(file), .. } => {
                write!(formatter, ", as for {}", file.file_name().unwrap_or_default().display())
            }
            _ => Ok(()),
        }
    }
}

/// `PATH:LINE: MESSAGE`.
impl fmt::Display for FlagProblem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (&self.path, self.position) {
            (Some(path), Some(position)) => write!(formatter, "{}:{}: ", path.display(), position.line)?,
            (Some(path), None) => write!(formatter, "{}: ", path.display())?,
            (None, _) => {}
        }
        formatter.write_str(&self.message)
    }
}
