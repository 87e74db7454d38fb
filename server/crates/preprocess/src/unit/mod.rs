//! A preprocessed translation unit.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Encoding, FileId, Files, Flags, Problem, ReadError, Spelling, Text, Token};

/// Preprocesses the file at `path`, or its overlay.
pub fn preprocess(_files: &Files, _path: &Path, _flags: &Arc<Flags>) -> Result<Unit, ReadError> {
    todo!()
}

/// Preprocesses `text` as if it were the file at `path`.
pub fn preprocess_text(_files: &Files, _path: &Path, _text: &Text, _flags: &Arc<Flags>) -> Unit {
    todo!()
}

/// Immutable, and cheap to clone. Tokens are numbered from 0, those of headers among them. Directives and pragmas leave
/// no tokens. `assert(e)` is `__boundwise_assert ( e )`, an expression of type `void`.
#[derive(Clone)]
pub struct Unit {}

pub struct SourceFile {
    /// For a built-in header, `<boundwise>/stdio.h` and the like.
    pub path: PathBuf,
    /// Built in, or found in a system folder.
    pub is_system: bool,
    pub encoding: Encoding,
}

/// A unit after an edit. It equals what a full run over the new text gives.
pub struct Edited {
    pub unit: Unit,
    /// In order, and apart. Every token outside them is as it was, though it may have moved. The first is at the edit,
    /// and is empty if only a comment or space changed. There are more only where `__LINE__` changed further down.
    pub splices: Vec<Splice>,
}

/// The tokens `old` of the unit before the edit became the tokens `new` of the unit after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    pub old: Range<u32>,
    pub new: Range<u32>,
}

/// Why an edit cannot be followed in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeedsFullRun {
    /// It changes a macro, a conditional's nesting or a pragma, or is next to an `#include`.
    Directives,
    /// A comment or a macro call now runs on far past it.
    Unterminated,
    Limit,
}

impl Unit {
    pub fn flags(&self) -> &Arc<Flags> {
        todo!()
    }

    pub fn token_count(&self) -> u32 {
        todo!()
    }

    /// A binary search: for a run of tokens use [`Self::tokens`].
    pub fn token(&self, _index: u32) -> Token {
        todo!()
    }

    pub fn tokens(&self, _range: Range<u32>) -> impl Iterator<Item = Token> + '_ {
        std::iter::empty()
    }

    /// The tokens that stand at this byte of the main file, or end just before it. A macro's argument may give several.
    pub fn tokens_at(&self, _offset: u32) -> Vec<u32> {
        todo!()
    }

    /// The bytes of the outermost use of a macro around this byte of the main file, with its arguments.
    pub fn macro_use_at(&self, _offset: u32) -> Option<Range<u32>> {
        todo!()
    }

    pub fn file(&self, _file: FileId) -> &SourceFile {
        todo!()
    }

    /// The text that this unit's tokens point into.
    pub fn text(&self, _file: FileId) -> &Text {
        todo!()
    }

    pub fn problems(&self) -> Vec<Problem> {
        todo!()
    }

    /// The names in `#pragma weak`.
    pub fn weak_symbols(&self) -> &[Spelling] {
        todo!()
    }

    /// The headers that were read, and the paths where one was looked for in vain. A change to any of them, and to no
    /// other file but the main one, may change this unit.
    pub fn dependencies(&self) -> &[PathBuf] {
        todo!()
    }

    /// Whether `path` is among [`Self::dependencies`], also through a symbolic link.
    pub fn depends_on(&self, _path: &Path) -> bool {
        todo!()
    }

    /// Replaces these bytes of the main file, and expands only the few lines around them again. Any edit may be given,
    /// in a function's body or not.
    pub fn edit(&self, _range: Range<u32>, _replacement: &str) -> Result<Edited, NeedsFullRun> {
        todo!()
    }
}
