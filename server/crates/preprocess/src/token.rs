//! A token in sixteen bytes: what it spells, and where it stands in the user's text.

use std::ops::Range;

use crate::Spelling;

/// A file of one unit: see [`crate::Unit::file`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u16);

impl FileId {
    pub const MAIN: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    /// Keywords too. It may hold `$` and letters beyond ASCII; universal character names are decoded.
    Identifier,
    /// A preprocessing number, which need not be a valid constant.
    Number,
    /// With its prefix and quotes.
    Character,
    /// With its prefix and quotes. Neighbouring strings are not joined.
    String,
    /// Digraphs have their usual spelling. An annotation also has `==>`, `<==>`, `^^` and `..`, and its mathematical
    /// signs (`≤`, `∧`) are spelled in ASCII.
    Punctuator,
    /// `\result` and its kin, with the backslash. Only in an annotation.
    BackslashWord,
    /// Spelled `/*@`, whichever way it was written. An [`Self::AnnotationEnd`] always follows, and they never nest.
    /// Consecutive `//@` lines are one annotation.
    AnnotationBegin,
    /// Spelled `*/`.
    AnnotationEnd,
    /// A stray character, or a quote that is not closed with the rest of its line.
    Other,
}

/// Kinds of token that never leave this crate.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    /// The `#` that opens a directive.
    Directive = TokenKind::Other as isize + 1,
    /// The line end that closes one. It is empty at the end of a file.
    EndOfDirective,
    /// `<stdio.h>` or `"ring.h"` where an include names it.
    HeaderName,
    UnterminatedComment,
    /// What an empty argument gives, for `##` to work on.
    Placemarker,
    /// Follows a macro's replacement. Its `start` is the macro's number.
    EndOfMacro,
    /// Of a file, or of tokens that are expanded on their own.
    End,
}

/// A token written in the text, in a macro's argument or not, stands at its own spelling. One from a macro's body stands
/// at the outermost use that produced it, from the name to the closing parenthesis. A use that is written in an argument
/// counts as outermost: in `assert(i < LIMIT)`, the tokens of `LIMIT` stand at `LIMIT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// Without line splices.
    pub spelling: Spelling,
    /// Bytes of the file's decoded [`crate::Text`].
    pub start: u32,
    pub end: u32,
    pub file: FileId,
    /// The kind in the low four bits, and above them the flags.
    bits: u16,
}

impl Token {
    const KIND: u16 = 0xf;
    pub(crate) const SPACE_BEFORE: u16 = 1 << 4;
    pub(crate) const STARTS_LINE: u16 = 1 << 5;
    pub(crate) const IN_FIRST_COLUMN: u16 = 1 << 6;
    pub(crate) const FROM_MACRO_BODY: u16 = 1 << 7;
    pub(crate) const IN_MACRO_ARGUMENT: u16 = 1 << 8;
    pub(crate) const AFTER_MISSING_INCLUDE: u16 = 1 << 9;
    pub(crate) const VARIES_BY_BUILD: u16 = 1 << 10;
    /// The name was met inside its own macro, and is never expanded again.
    pub(crate) const PAINTED: u16 = 1 << 11;
    pub(crate) const SPACING: u16 = Self::SPACE_BEFORE | Self::STARTS_LINE | Self::IN_FIRST_COLUMN;
    const PACKING_SHIFT: u16 = 13;

    pub(crate) fn new(kind: TokenKind, spelling: Spelling, range: Range<u32>) -> Self {
        Self { spelling, start: range.start, end: range.end, file: FileId::MAIN, bits: kind as u16 }
    }

    pub(crate) fn mark(mark: Mark, spelling: Spelling, range: Range<u32>) -> Self {
        Self { spelling, start: range.start, end: range.end, file: FileId::MAIN, bits: mark as u16 }
    }

    #[inline]
    pub fn kind(self) -> TokenKind {
        match self.bits & Self::KIND {
            0 => TokenKind::Identifier,
            1 => TokenKind::Number,
            2 => TokenKind::Character,
            3 => TokenKind::String,
            4 => TokenKind::Punctuator,
            5 => TokenKind::BackslashWord,
            6 => TokenKind::AnnotationBegin,
            7 => TokenKind::AnnotationEnd,
            _ => TokenKind::Other,
        }
    }

    #[inline]
    pub fn text(self) -> &'static str {
        self.spelling.as_str()
    }

    #[inline]
    pub fn range(self) -> Range<u32> {
        self.start..self.end
    }

    #[inline]
    pub fn has_space_before(self) -> bool {
        self.has(Self::SPACE_BEFORE)
    }

    /// It is the first token of its line, or the first that a macro in that place produced.
    #[inline]
    pub fn starts_line(self) -> bool {
        self.has(Self::STARTS_LINE)
    }

    /// It starts its line with no indentation, as the braces and heads of functions usually do.
    #[inline]
    pub fn is_in_first_column(self) -> bool {
        self.has(Self::IN_FIRST_COLUMN)
    }

    /// The text at its range is a macro's use, not its spelling.
    #[inline]
    pub fn is_from_macro_body(self) -> bool {
        self.has(Self::FROM_MACRO_BODY)
    }

    /// It went through a macro as part of an argument, so several tokens may stand at its range.
    pub fn is_in_macro_argument(self) -> bool {
        self.has(Self::IN_MACRO_ARGUMENT)
    }

    /// An include before it was not found, so an undeclared name may be a macro.
    pub fn is_after_missing_include(self) -> bool {
        self.has(Self::AFTER_MISSING_INCLUDE)
    }

    /// A string from `__DATE__`, `__TIME__`, `__FILE__` or their kin: a real build has other characters in it.
    pub fn varies_by_build(self) -> bool {
        self.has(Self::VARIES_BY_BUILD)
    }

    /// The greatest alignment of a member in bytes, by the `#pragma pack` or `-fpack-struct` in force at this token.
    pub fn packing(self) -> Option<u8> {
        (self.bits >> Self::PACKING_SHIFT).checked_sub(1).map(|power| 1 << power)
    }

    /// All that the token says apart from its place and the space around it, for cache keys within one process.
    #[inline]
    pub fn shape(self) -> (Spelling, u16) {
        (self.spelling, self.bits & !Self::SPACING)
    }

    #[inline]
    pub(crate) fn has(self, flag: u16) -> bool {
        self.bits & flag != 0
    }

    pub(crate) fn flags(self, mask: u16) -> u16 {
        self.bits & mask
    }

    pub(crate) fn with(self, flags: u16) -> Self {
        Self { bits: self.bits | flags, ..self }
    }

    pub(crate) fn without(self, flags: u16) -> Self {
        Self { bits: self.bits & !flags, ..self }
    }

    /// The flags that say that this packing, a power of two up to 16, is in force.
    pub(crate) fn packing_flags(packing: Option<u8>) -> u16 {
        packing.map_or(0, |bytes| (bytes.trailing_zeros() as u16 + 1) << Self::PACKING_SHIFT)
    }

    pub(crate) fn placed_at(self, place: Self) -> Self {
        Self { start: place.start, end: place.end, file: place.file, ..self }
    }

    /// It is this punctuator.
    pub(crate) fn is(self, punctuator: u8) -> bool {
        self.spelling == Spelling::ascii(punctuator)
    }

    pub(crate) fn is_identifier(self) -> bool {
        self.bits & Self::KIND == TokenKind::Identifier as u16
    }

    pub(crate) fn is_mark(self, mark: Mark) -> bool {
        self.bits & Self::KIND == mark as u16
    }
}
