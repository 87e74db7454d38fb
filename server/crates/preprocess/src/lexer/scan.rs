//! The shape of each kind of token.

use memchr::memchr;

use super::Lexer;
use crate::{Spelling, TokenKind};

/// The signs that ACSL allows beside their ASCII spellings.
const MATHEMATICAL_SIGNS: [(char, &str); 11] = [
    ('≤', "<="),
    ('≥', ">="),
    ('≠', "!="),
    ('≢', "!="),
    ('≡', "=="),
    ('∧', "&&"),
    ('∨', "||"),
    ('¬', "!"),
    ('⇒', "==>"),
    ('⇔', "<==>"),
    ('−', "-"),
];

fn is_word_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
            byte += 1;
        }
        table
    };
    TABLE[byte as usize]
}

impl Lexer<'_> {
    /// Moves past the token at the present position.
    #[inline]
    pub(super) fn scan(&mut self) -> (TokenKind, Spelling) {
        let start = self.position;
        match self.bytes[start] {
            byte @ (b'(' | b')' | b',' | b';' | b'{' | b'}' | b'[' | b']' | b'~' | b'?') => {
                self.position += 1;
                (TokenKind::Punctuator, Spelling::ascii(byte))
            }
            b'0'..=b'9' => self.number(),
            b'.' if self.peek(start + 1).0.is_ascii_digit() => self.number(),
            b'"' | b'\'' => self.quoted(start),
            byte if is_word_byte(byte) => self.word(),
            b'\\' | 0x80.. if self.extended_letter(start).is_some() => self.word(),
            b'\\' if self.in_annotation && self.peek(start + 1).0.is_ascii_alphabetic() => {
                self.position += 1;
                self.word();
                (TokenKind::BackslashWord, self.spelling_from(start))
            }
            _ => self.punctuator(),
        }
    }

    /// The text from `start` to the present position, without line splices.
    pub(super) fn spelling_from(&self, start: usize) -> Spelling {
        if memchr(b'\\', &self.bytes[start..self.position]).is_none() {
            return Spelling::new(&self.text[start..self.position]);
        }
        let mut bytes = Vec::new();
        let mut position = self.after_splices(start);
        while position < self.position {
            bytes.push(self.bytes[position]);
            position = self.after_splices(position + 1);
        }
        Spelling::new(&String::from_utf8_lossy(&bytes))
    }

    #[inline]
    fn word(&mut self) -> (TokenKind, Spelling) {
        let start = self.position;
        self.position += self.bytes[start..].iter().take_while(|&&byte| is_word_byte(byte)).count();
        let spelling = match self.bytes.get(self.position) {
            Some(b'\\' | 0x80..) => self.rest_of_unusual_word(start),
            _ => Spelling::new(&self.text[start..self.position]),
        };
        if let (b'"' | b'\'', next) = self.peek(self.position)
            && matches!(spelling.as_str(), "L" | "u" | "U" | "u8")
        {
            self.position = next - 1;
            return self.quoted(start);
        }
        (TokenKind::Identifier, spelling)
    }

    #[cold]
    fn rest_of_unusual_word(&mut self, start: usize) -> Spelling {
        let mut word = self.text[start..self.position].to_owned();
        loop {
            let (byte, next) = self.peek(self.position);
            let letter = match byte {
                b'\\' | 0x80.. => self.extended_letter(next - 1),
                _ => is_word_byte(byte).then_some((char::from(byte), next)),
            };
            let Some((letter, next)) = letter else { return Spelling::new(&word) };
            word.push(letter);
            self.position = next;
        }
    }

    /// A letter beyond ASCII, written as itself or as a universal character name, and the position after it.
    fn extended_letter(&self, position: usize) -> Option<(char, usize)> {
        let rest = self.text.get(position..self.bytes.len())?;
        let (letter, length) = match rest.as_bytes() {
            [b'\\', form @ (b'u' | b'U'), ..] => {
                let length = if *form == b'u' { 6 } else { 10 };
                (char::from_u32(u32::from_str_radix(rest.get(2..length)?, 16).ok()?)?, length)
            }
            _ => rest.chars().next().map(|letter| (letter, letter.len_utf8()))?,
        };
        let is_combining = ('\u{300}'..='\u{36f}').contains(&letter);
        (!letter.is_ascii() && (letter.is_alphanumeric() || is_combining)).then_some((letter, position + length))
    }

    fn number(&mut self) -> (TokenKind, Spelling) {
        let start = self.position;
        let mut previous = 0;
        loop {
            let (byte, next) = self.peek(self.position);
            let continues = match byte {
                // `0..n` is a range in an annotation.
                b'.' => !(self.in_annotation && self.peek(next).0 == b'.'),
                b'+' | b'-' => matches!(previous, b'e' | b'E' | b'p' | b'P'),
                // C23's digit separator, unless a character constant follows, as in `case 1'a'`.
                b'\'' => {
                    let (digit, after) = self.peek(next);
                    digit.is_ascii_hexdigit() && (digit.is_ascii_digit() || self.peek(after).0 != b'\'')
                }
                _ => is_word_byte(byte),
            };
            if !continues {
                return (TokenKind::Number, self.spelling_from(start));
            }
            (previous, self.position) = (byte, next);
        }
    }

    /// The present position is at the opening quote, and `start` at the prefix.
    fn quoted(&mut self, start: usize) -> (TokenKind, Spelling) {
        let quote = self.bytes[self.position];
        self.position += 1;
        let mut is_escaped = false;
        let kind = loop {
            self.position = self.after_splices(self.position);
            let Some(&byte) = self.bytes.get(self.position).filter(|byte| !matches!(byte, b'\n' | b'\r')) else {
                break TokenKind::Other;
            };
            self.position += 1;
            if byte == quote && !is_escaped {
                break if quote == b'"' { TokenKind::String } else { TokenKind::Character };
            }
            is_escaped = byte == b'\\' && !is_escaped;
        };
        (kind, self.spelling_from(start))
    }

    fn punctuator(&mut self) -> (TokenKind, Spelling) {
        let mut window = [self.bytes[self.position], 0, 0, 0];
        let mut ends = [self.position + 1; 4];
        for index in 1..4 {
            (window[index], ends[index]) = self.peek(ends[index - 1]);
        }
        let (length, digraph_of) = match window {
            [b'<', b'=', b'=', b'>'] if self.in_annotation => (4, None),
            [b'=', b'=', b'>', _] if self.in_annotation => (3, None),
            [b'.', b'.', b'.', _] | [b'<', b'<', b'=', _] | [b'>', b'>', b'=', _] => (3, None),
            [b'.', b'.', ..] | [b'^', b'^', ..] if self.in_annotation => (2, None),
            [b'%', b':', b'%', b':'] => (4, Some(Spelling::PASTE)),
            [b'%', b':', ..] => (2, Some(Spelling::ascii(b'#'))),
            [b'<', b':', ..] => (2, Some(Spelling::ascii(b'['))),
            [b':', b'>', ..] => (2, Some(Spelling::ascii(b']'))),
            [b'<', b'%', ..] => (2, Some(Spelling::ascii(b'{'))),
            [b'%', b'>', ..] => (2, Some(Spelling::ascii(b'}'))),
            [b'-', b'>', ..] => (2, None),
            [first @ (b'+' | b'-' | b'&' | b'|' | b'<' | b'>' | b'#'), second, ..] if first == second => (2, None),
            [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' | b'=' | b'!', b'=', ..] => (2, None),
            [first, ..] if first.is_ascii_punctuation() && !matches!(first, b'@' | b'`' | b'\\') => {
                self.position += 1;
                return (TokenKind::Punctuator, Spelling::ascii(first));
            }
            _ => return self.stray_character(),
        };
        self.position = ends[length - 1];
        let spelled = || Spelling::new(str::from_utf8(&window[..length]).unwrap_or_default());
        (TokenKind::Punctuator, digraph_of.unwrap_or_else(spelled))
    }

    fn stray_character(&mut self) -> (TokenKind, Spelling) {
        let start = self.position;
        let character = self.text[start..].chars().next().unwrap_or_default();
        self.position += character.len_utf8();
        match MATHEMATICAL_SIGNS.iter().find(|(sign, _)| self.in_annotation && *sign == character) {
            Some((_, ascii)) => (TokenKind::Punctuator, Spelling::new(ascii)),
            None => (TokenKind::Other, Spelling::new(&self.text[start..self.position])),
        }
    }
}
