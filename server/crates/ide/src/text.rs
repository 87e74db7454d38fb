//! A file's text, and the way between byte offsets and lines and columns.
//!
//! Only LF, CRLF and CR end a line. Every argument is clamped, so no position can cause a panic.

use std::borrow::Cow;
use std::ops::Range;

use boundwise_preprocess as preprocess;
use ropey::{Rope, RopeSlice};

/// The unit in which columns are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Characters,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Replaces these bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn insert(offset: usize, text: String) -> Self {
        Self { range: offset..offset, text }
    }

    /// The one edit that keeps the common start and end of two texts.
    pub fn between(old: &str, new: &str) -> Self {
        let start = new.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count());
        let shared = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
        let end = new.ceil_char_boundary(new.len() - shared);
        Self { range: start..old.len() - (new.len() - end), text: new[start..end].into() }
    }
}

/// Cloning one takes constant time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(Rope);

impl Text {
    pub fn new(text: &str) -> Self {
        Self(Rope::from_str(text))
    }

    /// In bytes.
    pub fn length(&self) -> usize {
        self.0.len_bytes()
    }

    pub fn line_count(&self) -> usize {
        self.0.len_lines()
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.0.byte_to_line(offset.min(self.length()))
    }

    /// Without the line's terminator. Past the last line it is empty, at the end of the text.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        if line >= self.line_count() {
            return self.length()..self.length();
        }
        let start = self.0.line_to_byte(line);
        let mut end = self.0.line_to_byte(line + 1);
        while end > start && matches!(self.0.byte(end - 1), b'\n' | b'\r') {
            end -= 1;
        }
        start..end
    }

    pub fn line(&self, line: usize) -> Cow<'_, str> {
        self.slice(self.line_range(line))
    }

    pub fn slice(&self, range: Range<usize>) -> Cow<'_, str> {
        self.0.slice(self.characters(range)).into()
    }

    /// Some text that includes the line of this byte and the one before it, if it is at hand without a search.
    pub(crate) fn vicinity(&self, offset: usize) -> Option<&str> {
        let offset = offset.min(self.length());
        let (chunk, start, ..) = self.0.chunk_at_byte(offset);
        let (before, after) = chunk.as_bytes().split_at(offset - start);
        (after.contains(&b'\n') && before.iter().rev().filter(|&&byte| byte == b'\n').nth(1).is_some()).then_some(chunk)
    }

    /// What ends the first line, for text that is to be inserted.
    pub fn line_ending(&self) -> &'static str {
        let end = self.line_range(0).end;
        match (self.0.get_byte(end), self.0.get_byte(end + 1)) {
            (Some(b'\r'), Some(b'\n')) => "\r\n",
            (Some(b'\r'), _) => "\r",
            _ => "\n",
        }
    }

    pub fn position(&self, offset: usize, encoding: Encoding) -> Position {
        let offset = offset.min(self.length());
        let line = self.0.byte_to_line(offset);
        let bytes = self.0.line_to_byte(line)..offset;
        let column = match encoding {
            _ if self.0.len_chars() == self.length() => bytes.len(),
            Encoding::Utf8 => bytes.len(),
            Encoding::Utf16 => self.0.slice(self.characters(bytes)).len_utf16_cu(),
            Encoding::Characters => self.characters(bytes).len(),
        };
        Position { line, column }
    }

    /// A column past the end of its line means that end, and one inside a character means its start.
    pub fn offset(&self, position: Position, encoding: Encoding) -> usize {
        let bytes = self.line_range(position.line);
        let line: RopeSlice = self.0.byte_slice(bytes.clone());
        let character = match encoding {
            Encoding::Utf8 => line.byte_to_char(position.column.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(position.column.min(line.len_utf16_cu())),
            Encoding::Characters => position.column.min(line.len_chars()),
        };
        bytes.start + line.char_to_byte(character)
    }

    pub fn replace(&mut self, range: Range<usize>, with: &str) {
        let characters = self.characters(range);
        self.0.remove(characters.clone());
        self.0.insert(characters.start, with);
    }

    fn characters(&self, bytes: Range<usize>) -> Range<usize> {
        let end = bytes.end.min(self.length());
        self.0.byte_to_char(bytes.start.min(end))..self.0.byte_to_char(end)
    }
}

impl From<&preprocess::Text> for Text {
    fn from(text: &preprocess::Text) -> Self {
        Self(text.rope().clone())
    }
}

impl From<&Text> for preprocess::Text {
    fn from(text: &Text) -> Self {
        text.0.clone().into()
    }
}

impl From<&Text> for String {
    fn from(text: &Text) -> Self {
        Self::from(&text.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_follow_the_encoding() {
        let text = Text::new("a\r\n😀é\u{c}\u{2028}x\ry");
        let offset = "a\r\n😀é\u{c}\u{2028}".len();
        for (encoding, column) in [(Encoding::Utf8, 10), (Encoding::Utf16, 5), (Encoding::Characters, 4)] {
            assert_eq!(text.position(offset, encoding), Position { line: 1, column });
            assert_eq!(text.offset(Position { line: 1, column }, encoding), offset);
        }
        assert_eq!(text.line(2), "y");
        assert_eq!(text.line_ending(), "\r\n");
    }

    #[test]
    fn the_edit_between_two_texts_splits_no_character() {
        assert_eq!(Edit::between("aéb", "aèb"), Edit { range: 1..3, text: "è".into() });
        assert_eq!(Edit::between("é", "©"), Edit { range: 0..2, text: "©".into() });
        assert_eq!(Edit::between("aa", "aaa"), Edit::insert(2, "a".into()));
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = Text::new("😀b\r\ncd");
        assert_eq!(text.offset(Position { line: 0, column: 99 }, Encoding::Utf16), 5);
        assert_eq!(text.offset(Position { line: 0, column: 1 }, Encoding::Utf16), 0);
        assert_eq!(text.offset(Position { line: 0, column: 2 }, Encoding::Utf8), 0);
        assert_eq!(text.offset(Position { line: 9, column: 0 }, Encoding::Utf16), 9);
        assert_eq!(text.position(99, Encoding::Utf16), Position { line: 1, column: 2 });
    }
}
