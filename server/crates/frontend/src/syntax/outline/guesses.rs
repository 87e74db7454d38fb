//! Where a type starts. For an undeclared word, which a missing header may define, that is a guess from its
//! neighbours. A guess is made only where the text would not be valid C otherwise.

use super::{Meaning, Outliner};
use crate::syntax::Word;

impl Outliner<'_> {
    /// A keyword or typedef name that starts a type stands here.
    pub(super) fn is_type_at(&self, index: usize) -> bool {
        match self.source.word(index) {
            Word::Identifier => self.meaning(index) == Some(Meaning::Type),
            word => word.starts_specifiers(),
        }
    }

    /// At the start of a statement.
    pub(super) fn starts_declaration(&self) -> bool {
        self.is_type_at(self.at) || (self.is_undeclared() && (self.is_unknown_type() || self.is_stray_specifier(false)))
    }

    /// Within an expression, after `(` or `,`.
    pub(super) fn starts_type(&self) -> bool {
        if self.word() != Word::Identifier {
            return self.word().starts_specifiers();
        }
        match self.meaning(self.at) {
            Some(meaning) => meaning == Meaning::Type,
            None => self.is_unknown_cast() || self.is_stray_specifier(false),
        }
    }

    fn is_undeclared(&self) -> bool {
        self.word() == Word::Identifier && self.meaning(self.at).is_none()
    }

    /// How far ahead the first word after the stars and qualifiers that follow this one is.
    fn past_stars(&self) -> usize {
        (1..).find(|&ahead| !matches!(self.peek(ahead), Word::Star | Word::Qualifier)).unwrap_or(1)
    }

    /// In a body, a word alone on its line is more likely half-typed than a type.
    fn next_may_continue(&self) -> bool {
        self.scopes.depth() == 0 || self.source.tokens.get(self.at + 1).is_some_and(|next| !next.starts_line())
    }

    /// The undeclared word here is the type of a declaration.
    pub(super) fn is_unknown_type(&self) -> bool {
        use Word::*;
        let name = self.past_stars();
        let is_function_pointer =
            self.scopes.depth() == 0 && self.peek(name) == OpenParenthesis && self.peek(name + 1) == Star;
        let ends_name = matches!(self.peek(name + 1), Equals | Semicolon | Comma | OpenBracket | OpenParenthesis);
        self.next_may_continue() && (is_function_pointer || (self.peek(name) == Identifier && (name == 1 || ends_name)))
    }

    fn is_unknown_cast(&self) -> bool {
        use Word::*;
        let close = self.past_stars();
        if self.peek(close) != CloseParenthesis {
            return false;
        }
        let before = self.source.word(self.at.wrapping_sub(2));
        let is_grouping = self.source.word(self.at - 1) == OpenParenthesis
            && !matches!(before, Identifier | Name | If | While | Switch | For);
        let operand = self.at + close + 1;
        let starts_operand = match self.source.text(operand) {
            "~" | "!" => true,
            "&" => self.source.tokens.get(operand + 1).is_some_and(|next| !next.has_space_before()),
            _ => matches!(self.source.word(operand), Identifier | Number | Character | String | Operator | OpenBrace),
        };
        close > 1 || (is_grouping && starts_operand)
    }

    /// The undeclared word here is neither the type nor the name of a declaration.
    pub(super) fn is_stray_specifier(&self, has_type: bool) -> bool {
        match self.peek(1) {
            Word::Primitive | Word::Record | Word::Enum | Word::Storage => !has_type && self.next_may_continue(),
            Word::Qualifier => !has_type && self.next_may_continue() && self.is_type_at(self.at + 2),
            Word::Identifier if self.is_type_at(self.at + 1) => !has_type && self.next_may_continue(),
            // Two more words follow, which can be the type and the name.
            Word::Identifier if !has_type => {
                matches!(self.peek(2), Word::Identifier | Word::Star)
                    && looks_like_macro(self.source.text(self.at))
                    && self.next_may_continue()
            }
            Word::Identifier | Word::Star => has_type && looks_like_macro(self.source.text(self.at)),
            _ => false,
        }
    }

    /// How many tokens the use of a macro here would have: `PACKED`, or `ALIGNED(4)`.
    fn macro_length(&self) -> Option<usize> {
        const LONGEST: usize = 64;
        if !self.is_undeclared() || !looks_like_macro(self.source.text(self.at)) {
            return None;
        }
        let mut depth = 0;
        (1..LONGEST).find(|&length| {
            let is_over = depth == 0 && (length > 1 || self.peek(1) != Word::OpenParenthesis);
            depth += i32::from(self.peek(length) == Word::OpenParenthesis)
                - i32::from(self.peek(length) == Word::CloseParenthesis);
            is_over
        })
    }

    /// Takes the use of a macro, if one stands here and `is_stray` accepts its length.
    pub(super) fn eat_stray(&mut self, is_stray: impl Fn(&Self, usize) -> bool) -> bool {
        let Some(length) = self.macro_length().filter(|&length| is_stray(self, length)) else { return false };
        self.mark(Word::Stray);
        (1..length).for_each(|_| self.mark(Word::Ignored));
        true
    }

    /// As `ALIGNED(4)` in `ALIGNED(4) char buffer[8];`. In a block it could be a statement.
    pub(super) fn is_leading_stray(&self, length: usize) -> bool {
        length > 1
            && self.scopes.depth() == 0
            && self.source.tokens[self.at].is_after_missing_include()
            && self.is_type_at(self.at + length)
    }

    /// As `PRIu32` in `"%" PRIu32`.
    pub(super) fn is_unknown_string(&self) -> bool {
        let is_beside_string =
            self.peek(1) == Word::String || self.source.word(self.at.wrapping_sub(1)) == Word::String;
        is_beside_string && self.is_undeclared() && self.source.tokens[self.at].is_after_missing_include()
    }

    /// As `PROGMEM` in `int table[] PROGMEM = {…}`.
    pub(super) fn is_trailing_stray(&self, length: usize) -> bool {
        use Word::*;
        let is_before_another = self.peek(length) == Identifier && looks_like_macro(self.source.text(self.at + length));
        is_before_another || matches!(self.peek(length), Semicolon | Comma | Equals | OpenBrace | CloseParenthesis)
    }
}

pub fn looks_like_macro(word: &str) -> bool {
    word.starts_with("__") || (word.len() > 1 && !word.contains(char::is_lowercase))
}
