//! The disk, with unsaved buffers laid over it, and a bounded cache of lexed headers.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::Text;

/// One for the process, shared by all threads. A cached header is held against its size and time at each use.
#[derive(Default)]
pub struct Files {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    NotFound,
    NotRegular,
    TooLarge,
    Binary,
    /// By its extension. Only the main file is refused for this.
    CPlusPlus,
    Io(String),
}

impl Files {
    /// From now on `path` has this text, whether or not it is on disk. Costs nothing until the file is read.
    pub fn set_overlay(&self, _path: &Path, _text: Text) {
        todo!()
    }

    pub fn remove_overlay(&self, _path: &Path) {
        todo!()
    }

    /// Forgets what was read from `path`.
    pub fn invalidate(&self, _path: &Path) {
        todo!()
    }

    /// The overlay, or else the decoded file.
    pub fn read(&self, _path: &Path) -> Result<Text, ReadError> {
        todo!()
    }
}

/// The absolute path without `.` and `..`. Every path that this crate gives out has this form.
pub fn normalize_path(_path: &Path) -> PathBuf {
    todo!()
}

/// Reads well after "cannot read PATH: ".
impl fmt::Display for ReadError {
    fn fmt(&self, _formatter: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}

impl std::error::Error for ReadError {}
