//! The pieces that a unit is kept in.
//!
//! The main file is cut where the preprocessor is at rest: after a `;`, `,` or brace that is in no macro call, comment
//! or directive, and after the line of an `#include`. What follows such a point depends only on the [`State`] there, so
//! a chunk can be expanded again alone, and the others are shared between the old unit and the new.

use std::ops::Range;
use std::sync::Arc;

use crate::macros::Epoch;
use crate::{FileId, Problem, Token};

/// What the preprocessor carries from one chunk to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct State {
    pub epoch: Epoch,
    /// For each open conditional, whether its `#else` has been seen.
    pub conditionals: Vec<bool>,
    /// The next value of `__COUNTER__`.
    pub counter: u32,
    pub packing: Option<u8>,
    pub is_after_missing_include: bool,
}

/// Positions in the main file are those of the text that the chunk was made from: see [`Slot`].
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub start: u32,
    pub starts_line: bool,
    pub entry: State,
    pub tokens: Vec<Token>,
    /// The outermost ones, in order.
    pub macro_uses: Vec<Range<u32>>,
    /// Each `#include` of the main file, with the number of this chunk's tokens that came before it.
    pub include_sites: Vec<(u32, Range<u32>)>,
    pub problems: Vec<Problem>,
    /// It has an effect that [`State`] does not hold, such as an include, so only a full run can make it.
    pub is_pinned: bool,
    pub uses_line: bool,
}

/// A chunk at its present place in a unit.
#[derive(Clone)]
pub(super) struct Slot {
    pub chunk: Arc<Chunk>,
    pub start: u32,
    pub first_token: u32,
}

impl Slot {
    /// Places chunks that have just been made, one after another.
    pub fn place(chunks: Vec<Chunk>, mut next_token: u32) -> impl Iterator<Item = Self> {
        chunks.into_iter().map(move |chunk| {
            let first_token = next_token;
            next_token += chunk.tokens.len() as u32;
            Self { start: chunk.start, first_token, chunk: Arc::new(chunk) }
        })
    }

    pub fn end_token(&self) -> u32 {
        self.first_token + self.chunk.tokens.len() as u32
    }

    #[inline]
    pub fn moved_range(&self, range: &Range<u32>) -> Range<u32> {
        let shift = self.start.wrapping_sub(self.chunk.start);
        range.start.wrapping_add(shift)..range.end.wrapping_add(shift)
    }

    #[inline]
    pub fn moved_token(&self, mut token: Token) -> Token {
        if token.file == FileId::MAIN {
            Range { start: token.start, end: token.end } = self.moved_range(&token.range());
        }
        token
    }
}
