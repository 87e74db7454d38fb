//! Following an edit by expanding only the chunks that it touches.
//!
//! The new text of those chunks is expanded from the state that they began with. If it comes to rest at their end, in
//! the state that the next chunk began with, then nothing after it can have changed but for `__LINE__`.

use std::ops::Range;
use std::sync::Arc;

use super::Unit;
use super::chunk::Slot;
use crate::engine::{self, Region};
use crate::limits::FILE_SIZE;
use crate::{FileId, SourceFile, Token};

/// How many chunks past an edit are tried for the end of a comment or macro call that it opened.
const REACH: usize = 256;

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
    /// The range is not within the text, or splits a character.
    InvalidRange,
}

impl Unit {
    /// Replaces these bytes of the main file, and expands only the few lines around them again. Any edit may be given,
    /// in a function's body or not.
    pub fn edit(&self, range: Range<u32>, replacement: &str) -> Result<Edited, NeedsFullRun> {
        if let Some(reason) = self.record.needs_full_run {
            return Err(reason);
        }
        let old_text = self.text(FileId::MAIN);
        let text = old_text.replaced(range.clone(), replacement).ok_or(NeedsFullRun::InvalidRange)?;
        if text.rope().len_bytes() > FILE_SIZE {
            return Err(NeedsFullRun::Limit);
        }
        let lines_moved = text.rope().len_lines() != old_text.rope().len_lines();
        let mut rebuild = Rebuild {
            old: self,
            shift: text.len().wrapping_sub(old_text.len()),
            main: SourceFile { content: Arc::new(text.into()), ..self.main.clone() },
            edited: range.clone(),
            slots: Vec::with_capacity(self.slots.len() + 1),
            splices: Vec::new(),
            work: self.work,
        };
        let first = self.slot_of_offset(range.start);
        let last = self.slot_of_offset(range.end.saturating_sub(1)).max(first);
        rebuild.slots.extend_from_slice(&self.slots[..first]);
        let mut next = rebuild.expand(first..last + 1, self.slots[first].start)?;
        while let Some(slot) = self.slots.get(next) {
            let start = slot.start.wrapping_add(rebuild.shift);
            if lines_moved && slot.chunk.uses_line {
                next = rebuild.expand(next..next + 1, start)?;
            } else {
                rebuild.slots.push(Slot { chunk: slot.chunk.clone(), start, first_token: rebuild.next_token() });
                next += 1;
            }
        }
        let unit = Self { main: rebuild.main, slots: Arc::new(rebuild.slots), work: rebuild.work, ..self.clone() };
        Ok(Edited { unit, splices: rebuild.splices })
    }
}

struct Rebuild<'a> {
    old: &'a Unit,
    main: SourceFile,
    /// In the old text.
    edited: Range<u32>,
    /// How far the text after the edit moved, modulo 2³².
    shift: u32,
    slots: Vec<Slot>,
    splices: Vec<Splice>,
    work: usize,
}

impl Rebuild<'_> {
    fn next_token(&self) -> u32 {
        self.slots.last().map_or(0, Slot::end_token)
    }

    /// Makes anew these chunks of the old unit, which now begin at `start`, and as many more as it takes to come to
    /// rest. Gives the index of the first chunk after them.
    fn expand(&mut self, mut chunks: Range<usize>, start: u32) -> Result<usize, NeedsFullRun> {
        let old = self.old;
        let reach = chunks.end + REACH;
        loop {
            let replaced = &old.slots[chunks.clone()];
            if replaced.iter().any(|slot| slot.chunk.is_pinned) {
                return Err(NeedsFullRun::Directives);
            }
            let following = old.slots.get(chunks.end);
            let end = following.map(|slot| slot.start.wrapping_add(self.shift));
            let first = &replaced[0].chunk;
            let region = Region { start, end, starts_line: first.starts_line, entry: &first.entry, work: self.work };
            let reason = match engine::replay(&old.record, &old.flags, &self.main, region) {
                Ok(output) if following.is_none_or(|slot| slot.chunk.entry == output.exit) => {
                    self.work = output.work;
                    let placed: Vec<_> = Slot::place(output.chunks, self.next_token()).collect();
                    self.record_splice(replaced, &placed);
                    self.slots.extend(placed);
                    return Ok(chunks.end);
                }
                Ok(_) => return Err(NeedsFullRun::Directives),
                Err(reason) => reason,
            };
            if reason != NeedsFullRun::Unterminated || following.is_none() || chunks.end >= reach {
                return Err(reason);
            }
            chunks.end = (chunks.end + chunks.len()).min(old.slots.len());
        }
    }

    /// Leaves out the tokens at both ends that are as they were and lie clear of the edit.
    fn record_splice(&mut self, old_slots: &[Slot], new_slots: &[Slot]) {
        let tokens = |slots: &[Slot]| -> Vec<Token> {
            slots.iter().flat_map(|slot| slot.chunk.tokens.iter().map(|&token| slot.moved_token(token))).collect()
        };
        let (old, new) = (tokens(old_slots), tokens(new_slots));
        let is_at_edit = self.splices.is_empty();
        let has_moved = |(old, new): &(&Token, &Token)| {
            old.start >= self.edited.end
                && old.shape() == new.shape()
                && old.flags(Token::SPACING) == new.flags(Token::SPACING)
                && (old.start.wrapping_add(self.shift)..old.end.wrapping_add(self.shift)) == new.range()
        };
        let has_stayed = |(old, new): &(&Token, &Token)| old.end <= self.edited.start && old == new;
        let pairs = old.iter().zip(&new);
        let before = pairs.take_while(|pair| if is_at_edit { has_stayed(pair) } else { has_moved(pair) }).count();
        let after = old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(has_moved).count();
        let trimmed = |first: u32, count: usize| first + before as u32..first + (count - after) as u32;
        let splice =
            Splice { old: trimmed(old_slots[0].first_token, old.len()), new: trimmed(self.next_token(), new.len()) };
        if is_at_edit || !(splice.old.is_empty() && splice.new.is_empty()) {
            self.splices.push(splice);
        }
    }
}
