//! From files and flags to expanded tokens with a source map.
//!
//! [`Projects::setup`] finds a file's [`Flags`], [`preprocess`] makes a [`Unit`] of it, and [`Unit::edit`] follows a
//! keystroke at the cost of the few lines around it. Bad input gives a unit with [`Problem`]s, not an error.

mod compiler;
mod config;
mod decode;
mod engine;
mod files;
mod flags;
mod headers;
mod lexer;
pub mod limits;
mod macros;
mod predefined;
mod problem;
mod source;
mod spelling;
mod target;
mod text;
mod token;
mod toml;
mod unit;

pub use config::Config;
pub use files::{Files, ReadError, normalize_path};
pub use flags::{FlagProblem, Flags, MacroFlag, Origin, Projects, Settings, Setup, Standard};
pub use problem::{Problem, ProblemKind, Severity, shortened};
pub use source::SourceFile;
pub use spelling::Spelling;
pub use target::{Architecture, BitFieldStyle, Layout, System, Target, UnknownTarget};
pub use text::{Encoding, Position, Text};
pub use token::{FileId, Token, TokenKind};
pub use unit::{Edited, NeedsFullRun, Splice, Unit, is_named_as_c_plus_plus, preprocess, preprocess_text};
