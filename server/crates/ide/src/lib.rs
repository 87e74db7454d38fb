//! What an editor or a command shows of a C file, as plain data.
//!
//! A [`Document`] follows edits and runs the passes. Each pass gives an immutable [`Snapshot`], which any thread may ask
//! for findings, hints, hovers, lenses and fixes. Nothing here knows LSP, JSON or a terminal.

mod annotate;
mod checked;
mod document;
mod expression;
mod findings;
mod fixes;
mod hints;
mod hover;
mod lens;
mod message;
mod program;
mod report;
mod severity;
mod silence;
mod snapshot;
mod text;
mod workspace;

pub use boundwise_analysis::{Cancel, Cancelled, Domain, Domains, Picture, Status, Verdict};
pub use boundwise_ir::CheckKind;
pub use boundwise_preprocess::{Config, Settings as FlagSettings, Setup, Target, normalize_path};

pub use document::{Document, Progress, Stage};
pub use fixes::{Fix, Subject};
pub use hints::{Density, HintSettings, InlayHint};
pub use hover::Hover;
pub use lens::Lens;
pub use message::abridge;
pub use program::{LinkError, Linked, Member, Program};
pub use report::*;
pub use severity::{Class, Severities, Severity};
pub use snapshot::Snapshot;
pub use text::{Edit, Encoding, Position, Text};
pub use workspace::{Settings, Statistics, Workspace};
