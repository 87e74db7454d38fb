//! A lowered translation unit, and how it follows edits.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use boundwise_ir::{Fingerprint, Function, Module, Span};
use boundwise_preprocess::{self as preprocess, FileId, Files, Flags, Severity, Text};

/// Immutable, and cheap to clone. An update gives a new unit that equals a fresh build, and that shares with the old
/// one each `Arc<Function>` that did not change. The work is done on rayon's current pool.
#[derive(Clone)]
pub struct Unit {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub severity: Severity,
    pub kind: ProblemKind,
    /// Bytes of the main file. A problem in a header stands at the `#include` that leads to it, and its message names
    /// the header and the line.
    pub range: Range<u32>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// A fault of syntax or of types, which a compiler reports too.
    Syntax,
    /// The header's name as written, without its quotes or brackets.
    MissingInclude(String),
    /// A type or name with no declaration, which flags may mend.
    Undeclared,
    /// A mistake in an annotation, or ACSL outside the subset.
    Annotation,
    Limit,
    Other,
}

/// A place in the text of one of the unit's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: FileId,
    /// What comes from a macro's body stands at the macro's use.
    pub range: Range<u32>,
    /// Some token of it is written there, if only in a macro's argument. If not, all of it is from a macro's body.
    pub written: bool,
    /// Its first or last token is from a macro's body or argument.
    pub in_macro: bool,
}

/// Where one of the module's functions is defined.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    _unit: &'a Unit,
}

/// What it took to make a unit from the one before it, or from nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// The preprocessor ran over the whole unit.
    pub preprocessed: bool,
    /// Declarations at file scope that were checked.
    pub declarations: u32,
    /// Tokens that were parsed with no old tree to start from.
    pub parsed_tokens: u32,
    /// Trees that were edited and parsed incrementally.
    pub reparsed: u32,
    /// Function bodies that were lowered.
    pub lowered: u32,
}

impl Unit {
    /// Lowers `text` as if it were the file at `path`.
    pub fn build(_files: &Files, _path: &Path, _text: &Text, _flags: &Arc<Flags>) -> Self {
        todo!()
    }

    /// Lowers a source text with the built-in headers, under compiler arguments such as `--target=avr`.
    pub fn from_source(_source: &str, _arguments: &[&str]) -> Self {
        todo!()
    }

    /// The unit after these bytes of the main file are replaced.
    #[must_use]
    pub fn edit(&self, _files: &Files, _range: Range<u32>, _replacement: &str) -> Self {
        todo!()
    }

    /// The unit for a new text of the main file. It is [`Self::edit`] of the bytes that differ.
    #[must_use]
    pub fn update(&self, _files: &Files, _text: &Text) -> Self {
        todo!()
    }

    /// The unit after a header or the flags changed.
    #[must_use]
    pub fn rebuild(&self, _files: &Files, _text: &Text, _flags: &Arc<Flags>) -> Self {
        todo!()
    }

    pub fn module(&self) -> &Module {
        todo!()
    }

    /// The tokens, the files with their texts, and the paths that the unit depends on.
    pub fn preprocessed(&self) -> &preprocess::Unit {
        todo!()
    }

    /// Those of the preprocessor too, in order of place.
    pub fn problems(&self) -> Vec<Problem> {
        todo!()
    }

    /// One for each of the module's functions, in the same order.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = Definition<'_>> {
        std::iter::empty()
    }

    /// The definition of the module's function with this symbol.
    pub fn definition(&self, _symbol: &str) -> Option<Definition<'_>> {
        todo!()
    }

    /// The name of a global or function in its definition, or else in its first declaration.
    pub fn declaration(&self, _symbol: &str) -> Option<Location> {
        todo!()
    }

    /// The clauses in force for a function, from all its declarations, as written: `requires n >= 0`.
    pub fn contract(&self, _symbol: &str) -> Vec<Arc<str>> {
        todo!()
    }

    pub fn work(&self) -> Work {
        todo!()
    }
}

impl<'a> Definition<'a> {
    pub fn function(self) -> &'a Arc<Function> {
        todo!()
    }

    /// From the start of its contract, if it has one, to its closing brace.
    pub fn whole(self) -> Location {
        todo!()
    }

    pub fn name(self) -> Location {
        todo!()
    }

    /// The byte before which a `//@ requires` line can be inserted: the first of the definition, after its contract.
    pub fn contract_offset(self) -> u32 {
        todo!()
    }

    /// What lies in another file than the function, as an `#include` within a body does, stands at the function's name.
    pub fn locate(self, _span: Span) -> Location {
        todo!()
    }

    /// While this stays the same, so do the function's text and the place of each span, counted from the start of
    /// [`Self::whole`]. It holds within one process.
    pub fn text_key(self) -> Fingerprint {
        todo!()
    }
}
