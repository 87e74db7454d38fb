//! A lowered translation unit, and how it follows edits.

mod assemble;
mod body;
mod build;
mod catalog;
mod edit;
mod keys;
mod places;
mod problems;
mod reuse;
mod syntax;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use boundwise_ir::{Module, Symbol};
use boundwise_preprocess::{self as preprocess, FileId, Files, Flags, Spelling, Text, preprocess_text};
use rustc_hash::FxHashMap;

pub use places::{Definition, Location};
pub use syntax::Syntax;

use self::body::Lowered;
use self::catalog::Catalog;
use crate::check::FileScope;
use crate::statics::{ItemId, StaticId};
use crate::syntax::parse::Forest;

/// Immutable, and cheap to clone. An update gives a new unit that equals a fresh build, and that shares with the old
/// one each `Arc<Function>` that did not change. The work is done on rayon's current pool.
#[derive(Clone)]
pub struct Unit(Arc<Version>);

/// What an edit within a body changes.
struct Version {
    preprocessed: preprocess::Unit,
    frame: Arc<Frame>,
    /// The first token of each item, and then the number of tokens.
    starts: Vec<u32>,
    /// One for each of the frame's heads.
    bodies: Vec<Arc<Lowered>>,
    /// For each of the module's functions, its place among the heads.
    selected: Arc<[usize]>,
    module: Module,
    work: Work,
}

/// All that lies outside the bodies.
struct Frame {
    catalog: Catalog,
    file: FileScope,
    forest: Forest,
    /// The definitions that are loaded, in order.
    heads: Vec<Head>,
    symbols: FxHashMap<Symbol, StaticId>,
    head_of: FxHashMap<StaticId, usize>,
    lacks_text: bool,
}

#[derive(Clone, Copy)]
struct Head {
    item: ItemId,
    function: StaticId,
    is_understood: bool,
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

impl Work {
    fn add(&mut self, other: Self) {
        self.parsed_tokens += other.parsed_tokens;
        self.reparsed += other.reparsed;
        self.lowered += other.lowered;
    }
}

impl Unit {
    /// Lowers `text` as if it were the file at `path`.
    pub fn build(files: &Files, path: &Path, text: &Text, flags: &Arc<Flags>) -> Self {
        Self(Arc::new(build::build(preprocess_text(files, path, text, flags), None, true)))
    }

    /// Lowers a source text with the built-in headers, under compiler arguments such as `--target=avr`.
    pub fn from_source(source: &str, arguments: &[&str]) -> Self {
        let flags = Flags { builtin_headers: true, ..Flags::from_arguments(arguments, Path::new("")) };
        Self::build(&Files::default(), Path::new("source.c"), &Text::new(source), &Arc::new(flags))
    }

    /// The unit after these bytes of the main file are replaced.
    #[must_use]
    pub fn edit(&self, files: &Files, range: Range<u32>, replacement: &str) -> Self {
        self.edit_all(files, &[(range, replacement)])
    }

    /// The unit after several edits, each in the text that those before it left. Nothing is lowered twice.
    #[must_use]
    pub fn edit_all(&self, files: &Files, edits: &[(Range<u32>, &str)]) -> Self {
        Self(Arc::new(edit::follow(&self.0, files, edits)))
    }

    /// The unit for a new text of the main file. It is [`Self::edit`] of the bytes that differ.
    #[must_use]
    pub fn update(&self, files: &Files, text: &Text) -> Self {
        let (old, new) = (String::from(self.preprocessed().text(FileId::MAIN).rope()), String::from(text.rope()));
        let (range, replacement) = edit::difference(&old, &new);
        self.edit(files, range, replacement)
    }

    /// The unit after a header or the flags changed.
    #[must_use]
    pub fn rebuild(&self, files: &Files, text: &Text, flags: &Arc<Flags>) -> Self {
        let preprocessed = preprocess_text(files, &self.preprocessed().file(FileId::MAIN).path, text, flags);
        Self(Arc::new(build::build(preprocessed, Some(&self.0), true)))
    }

    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// The tokens, the files with their texts, and the paths that the unit depends on.
    pub fn preprocessed(&self) -> &preprocess::Unit {
        &self.0.preprocessed
    }

    /// The clauses in force for a function, from all its declarations, as written: `requires n >= 0`.
    pub fn contract(&self, symbol: &str) -> Vec<Arc<str>> {
        let file = &self.0.frame.file;
        let contracts = file.symbol(Spelling::new(symbol)).into_iter().flat_map(|id| &file.statics[id].contracts);
        let mut texts: Vec<Arc<str>> = Vec::new();
        for clause in contracts.flat_map(|contract| &contract.clauses) {
            let text = format!("{} {}", clause.keyword(), clause.text).into();
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        texts
    }

    pub fn work(&self) -> Work {
        self.0.work
    }
}

impl Version {
    fn tokens_of(&self, item: ItemId) -> Range<u32> {
        self.starts[item.0 as usize]..self.starts[item.0 as usize + 1]
    }
}
