//! A file's decoded text, with its line index.
//!
//! Every offset in this crate counts bytes of this UTF-8 text. It has no byte-order mark, and keeps its line ends as
//! they were saved: LF, CRLF and a lone CR each end a line, and nothing else does.

use std::borrow::Cow;
use std::ops::Range;

use ropey::Rope;

/// Cheap to clone. Offsets out of range are clamped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(Rope);

/// Both count from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// How a file was saved. Only in UTF-8 are the bytes of a string literal those of its decoded spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Utf8,
    Utf16,
    ShiftJis,
    /// Latin-1 too.
    Windows1252,
}

impl Text {
    pub fn new(text: &str) -> Self {
        Self(Rope::from_str(text))
    }

    pub fn rope(&self) -> &Rope {
        &self.0
    }

    pub fn len(&self) -> u32 {
        self.0.len_bytes() as u32
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn slice(&self, range: Range<u32>) -> Cow<'_, str> {
        let end = self.character_at(range.end);
        self.0.slice(self.character_at(range.start).min(end)..end).into()
    }

    pub fn position(&self, offset: u32) -> Position {
        let character = self.character_at(offset);
        let line = self.0.char_to_line(character);
        Position { line: line as u32 + 1, column: (character - self.0.line_to_char(line)) as u32 + 1 }
    }

    /// The bytes of a line, counted from 1, without its line end.
    pub fn line_range(&self, line: u32) -> Range<u32> {
        let index = (line.saturating_sub(1) as usize).min(self.0.len_lines() - 1);
        let start = self.0.line_to_byte(index);
        let mut end = self.0.line_to_byte(index + 1);
        while end > start && matches!(self.0.byte(end - 1), b'\n' | b'\r') {
            end -= 1;
        }
        start as u32..end as u32
    }

    /// `None` if the range is not within the text, or splits a character.
    pub(crate) fn replaced(&self, range: Range<u32>, replacement: &str) -> Option<Self> {
        let (start, end) = (self.character_at(range.start), self.character_at(range.end));
        if start > end
            || self.0.char_to_byte(start) != range.start as usize
            || self.0.char_to_byte(end) != range.end as usize
        {
            return None;
        }
        let mut rope = self.0.clone();
        rope.remove(start..end);
        rope.insert(start, replacement);
        Some(Self(rope))
    }

    fn character_at(&self, offset: u32) -> usize {
        self.0.byte_to_char(offset.min(self.len()) as usize)
    }
}

impl From<Rope> for Text {
    fn from(rope: Rope) -> Self {
        Self(rope)
    }
}
