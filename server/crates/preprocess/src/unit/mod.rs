//! A preprocessed translation unit.

mod chunk;
mod edit;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use self::chunk::Slot;
pub(crate) use self::chunk::{Chunk, State};
pub use self::edit::{Edited, NeedsFullRun, Splice};
use crate::engine::{self, Record};
use crate::files::{resolve_links, saved_encoding};
use crate::{Encoding, FileId, Files, Flags, Problem, ReadError, SourceFile, Spelling, Text, Token, normalize_path};

pub fn is_named_as_c_plus_plus(path: &Path) -> bool {
    let extensions = ["cpp", "cc", "cxx", "c++", "cp", "cppm", "hpp", "hh", "hxx", "h++", "ipp", "tpp", "mm", "cu"];
    extensions.iter().any(|known| path.extension().unwrap_or_default().eq_ignore_ascii_case(known))
}

/// Preprocesses the file at `path`, or its overlay.
pub fn preprocess(files: &Files, path: &Path, flags: &Arc<Flags>) -> Result<Unit, ReadError> {
    let path = normalize_path(path);
    if is_named_as_c_plus_plus(&path) {
        return Err(ReadError::CPlusPlus);
    }
    if let Some((text, _)) = files.overlay(&path) {
        return Ok(preprocess_text(files, &path, &text, flags));
    }
    let (plain, encoding) = files.read_string(&path)?;
    Ok(Unit::new(files, path, Text::new(&plain), plain, encoding, flags))
}

/// Preprocesses `text` as if it were the file at `path`.
pub fn preprocess_text(files: &Files, path: &Path, text: &Text, flags: &Arc<Flags>) -> Unit {
    let path = normalize_path(path);
    let encoding = saved_encoding(&path);
    Unit::new(files, path, text.clone(), text.rope().into(), encoding, flags)
}

/// Immutable, and cheap to clone. Tokens are numbered from 0, those of headers among them. Directives and pragmas leave
/// no tokens. `assert(e)` is `__boundwise_assert ( e )`, an expression of type `void`.
#[derive(Clone)]
pub struct Unit {
    flags: Arc<Flags>,
    main: SourceFile,
    /// Never empty. They cover the main file in order.
    slots: Arc<Vec<Slot>>,
    record: Arc<Record>,
    /// At least what a full run would count against [`crate::limits::TOKENS`].
    work: usize,
    real_dependencies: Arc<OnceLock<FxHashSet<PathBuf>>>,
}

impl Unit {
    fn new(files: &Files, path: PathBuf, text: Text, plain: String, encoding: Encoding, flags: &Arc<Flags>) -> Self {
        let main = SourceFile { path, is_system: false, encoding, content: Arc::new(text.into()) };
        let (output, record) = engine::run(files, flags, &main, plain);
        Self {
            flags: flags.clone(),
            main,
            slots: Arc::new(Slot::place(output.chunks, 0).collect()),
            record: Arc::new(record),
            work: output.work,
            real_dependencies: Arc::default(),
        }
    }

    pub fn flags(&self) -> &Arc<Flags> {
        &self.flags
    }

    pub fn token_count(&self) -> u32 {
        self.slots.last().map_or(0, Slot::end_token)
    }

    /// A binary search: for a run of tokens use [`Self::tokens`].
    pub fn token(&self, index: u32) -> Token {
        let slot = &self.slots[self.slot_of_token(index)];
        slot.moved_token(slot.chunk.tokens[(index - slot.first_token) as usize])
    }

    /// The part of the range that is past the last token gives nothing.
    pub fn tokens(&self, range: Range<u32>) -> impl Iterator<Item = Token> + '_ {
        let slots = self.slots[self.slot_of_token(range.start)..].iter();
        slots.take_while(move |slot| slot.first_token < range.end).flat_map(move |slot| {
            let end = range.end.min(slot.end_token()) - slot.first_token;
            let start = range.start.saturating_sub(slot.first_token).min(end);
            slot.chunk.tokens[start as usize..end as usize].iter().map(|&token| slot.moved_token(token))
        })
    }

    /// The tokens that stand at this byte of the main file, or end just before it. A macro's argument may give several.
    pub fn tokens_at(&self, offset: u32) -> Vec<u32> {
        let first = self.slots[self.slot_of_offset(offset.saturating_sub(1))].first_token;
        let end = self.slots[self.slot_of_offset(offset)].end_token();
        let is_here = |token: &Token| token.file == FileId::MAIN && (token.start..=token.end).contains(&offset);
        self.tokens(first..end).zip(first..).filter(|(token, _)| is_here(token)).map(|(_, index)| index).collect()
    }

    /// The bytes of the outermost use of a macro around this byte of the main file, with its arguments.
    pub fn macro_use_at(&self, offset: u32) -> Option<Range<u32>> {
        let slot = &self.slots[self.slot_of_offset(offset)];
        let uses = &slot.chunk.macro_uses;
        let found = uses.get(uses.partition_point(|range| slot.moved_range(range).end <= offset))?;
        Some(slot.moved_range(found)).filter(|range| range.contains(&offset))
    }

    /// For a token of a header, the bytes of the name in the main file's `#include` that leads to it. Empty for a header
    /// of `-include`.
    pub fn include_site(&self, index: u32) -> Range<u32> {
        let slot = &self.slots[self.slot_of_token(index)];
        let site = slot.chunk.include_sites.iter().rfind(|(before, _)| slot.first_token + before <= index);
        site.map_or(0..0, |(_, range)| slot.moved_range(range))
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        self.record.file(file).unwrap_or(&self.main)
    }

    /// The text that this unit's tokens point into.
    pub fn text(&self, file: FileId) -> &Text {
        self.file(file).content.text()
    }

    /// In the order of the text.
    pub fn problems(&self) -> Vec<Problem> {
        let moved = self.slots.iter().flat_map(|slot| {
            let problems = slot.chunk.problems.iter();
            problems.map(|problem| Problem { range: slot.moved_range(&problem.range), ..problem.clone() })
        });
        Problem::listed(moved)
    }

    /// The names in `#pragma weak`.
    pub fn weak_symbols(&self) -> &[Spelling] {
        &self.record.weak_symbols
    }

    /// The headers that were read, and the paths where one was looked for in vain. A change to any of them, and to no
    /// other file but the main one, may change this unit.
    pub fn dependencies(&self) -> &[PathBuf] {
        &self.record.dependencies
    }

    /// Whether `path` is among [`Self::dependencies`], also through a symbolic link.
    pub fn depends_on(&self, path: &Path) -> bool {
        let path = normalize_path(path);
        let resolve_all = || self.dependencies().iter().map(|path| resolve_links(path)).collect();
        self.dependencies().iter().any(|dependency| dependency.as_os_str() == path.as_os_str())
            || self.real_dependencies.get_or_init(resolve_all).contains(&resolve_links(&path))
    }

    fn slot_of_token(&self, index: u32) -> usize {
        self.slots.partition_point(|slot| slot.first_token <= index) - 1
    }

    fn slot_of_offset(&self, offset: u32) -> usize {
        self.slots.partition_point(|slot| slot.start <= offset) - 1
    }
}
