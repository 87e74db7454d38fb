//! From text to preprocessing tokens.
//!
//! Lexing depends on no flag and no macro, so a header is lexed once for all units. Every [`Mark::Directive`] is
//! followed by a [`Mark::EndOfDirective`], and the last token is a [`Mark::End`].

mod annotation;
mod scan;

use memchr::{memchr, memchr2};

use crate::limits::TOKENS;
use crate::token::Mark;
use crate::{Spelling, Token, TokenKind};

/// Lexes `text`, which stands at `base` in its file, either at the start of a line or just after a token.
pub(crate) fn lex(text: &str, base: u32, at_line_start: bool) -> Vec<Token> {
    let mut lexer = Lexer::new(text, base);
    lexer.tokens.reserve(text.len() / 8);
    if at_line_start {
        lexer.spacing = NEW_LINE;
    }
    lexer.run();
    lexer.tokens
}

/// The token that `text` spells, if it spells exactly one.
pub(crate) fn lex_one(text: &str) -> Option<Token> {
    let mut lexer = Lexer::new(text, 0);
    let (kind, spelling) = (!text.is_empty()).then(|| lexer.scan())?;
    (lexer.position == text.len()).then(|| Token::new(kind, spelling, 0..0))
}

const NEW_LINE: u16 = Token::STARTS_LINE | Token::SPACE_BEFORE;

struct Lexer<'a> {
    text: &'a str,
    /// The text, cut short while an annotation is lexed.
    bytes: &'a [u8],
    base: u32,
    position: usize,
    /// The flags for the next token.
    spacing: u16,
    /// The index of the `#` of the directive that is open.
    directive: Option<usize>,
    in_annotation: bool,
    tokens: Vec<Token>,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str, base: u32) -> Self {
        let bytes = text.as_bytes();
        Self { text, bytes, base, position: 0, spacing: 0, directive: None, in_annotation: false, tokens: Vec::new() }
    }

    fn run(&mut self) {
        self.lex_to_end();
        self.close_directive(self.position);
        self.push_mark(Mark::End, self.position);
    }

    fn lex_to_end(&mut self) {
        // Whoever reads more tokens than the limit refuses them, so the rest would only fill memory.
        while let Some(&byte) = self.bytes.get(self.position).filter(|_| self.tokens.len() <= TOKENS) {
            let start = self.position;
            match byte {
                b' ' | b'\t' | 0x0b | 0x0c | 0x1a | 0 => self.skip_space(1),
                b'@' if self.in_annotation => self.skip_space(1),
                0xef if self.bytes[start..].starts_with("\u{feff}".as_bytes()) => self.skip_space(3),
                b'\n' | b'\r' => {
                    self.position = self.after_line_end(start);
                    self.close_directive(start);
                    self.spacing = NEW_LINE;
                }
                b'\\' if self.after_splices(start) != start => self.position = self.after_splices(start),
                b'/' => match self.peek(start + 1) {
                    (b'/', next) => self.line_comment(next),
                    (b'*', next) => self.block_comment(next),
                    _ => self.token(),
                },
                b'<' | b'"' if self.expects_header_name() => self.header_name(),
                _ => self.token(),
            }
        }
    }

    fn skip_space(&mut self, length: usize) {
        self.position += length;
        while self.bytes.get(self.position) == Some(&b' ') {
            self.position += 1;
        }
        self.spacing |= Token::SPACE_BEFORE;
    }

    fn token(&mut self) {
        let start = self.position;
        let (kind, spelling) = self.scan();
        if spelling == Spelling::ascii(b'#') && self.spacing & Token::STARTS_LINE != 0 && !self.in_annotation {
            self.directive = Some(self.tokens.len());
            self.push_mark(Mark::Directive, start);
        } else {
            self.push(kind, spelling, start);
        }
    }

    /// Adds the token that runs from `start` to the present position.
    fn push(&mut self, kind: TokenKind, spelling: Spelling, start: usize) {
        let mut flags = std::mem::take(&mut self.spacing);
        if flags & Token::STARTS_LINE != 0 && (start == 0 || matches!(self.bytes[start - 1], b'\n' | b'\r')) {
            flags |= Token::IN_FIRST_COLUMN;
        }
        self.tokens.push(Token::new(kind, spelling, self.range_from(start)).with(flags));
    }

    fn push_mark(&mut self, mark: Mark, start: usize) {
        self.tokens.push(Token::mark(mark, Spelling::EMPTY, self.range_from(start)));
        self.spacing = 0;
    }

    fn range_from(&self, start: usize) -> std::ops::Range<u32> {
        self.base + start as u32..self.base + self.position as u32
    }

    fn close_directive(&mut self, start: usize) {
        if self.directive.take().is_some() {
            self.push_mark(Mark::EndOfDirective, start);
        }
    }

    /// The byte at `position` once line splices are skipped, or zero at the end, and the position after it.
    #[inline]
    fn peek(&self, position: usize) -> (u8, usize) {
        let position = if self.bytes.get(position) == Some(&b'\\') { self.after_splices(position) } else { position };
        self.bytes.get(position).map_or((0, position), |&byte| (byte, position + 1))
    }

    /// As in GCC and Clang, spaces may stand between the backslash and the line end.
    fn after_splices(&self, mut position: usize) -> usize {
        while self.bytes.get(position) == Some(&b'\\') {
            let end = self.after_blanks(position + 1);
            if !matches!(self.bytes.get(end), Some(b'\n' | b'\r')) {
                break;
            }
            position = self.after_line_end(end);
        }
        position
    }

    fn after_blanks(&self, position: usize) -> usize {
        position + self.bytes[position..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    }

    fn after_line_end(&self, position: usize) -> usize {
        position + if self.bytes[position..].starts_with(b"\r\n") { 2 } else { 1 }
    }

    /// Where the logical line around `position` ends.
    fn end_of_line(&self, mut position: usize) -> usize {
        while let Some(found) = memchr2(b'\n', b'\r', &self.bytes[position..]) {
            let end = position + found;
            if self.bytes[position..end].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')) != Some(&b'\\') {
                return end;
            }
            position = self.after_line_end(end);
        }
        self.bytes.len()
    }

    fn line_comment(&mut self, content: usize) {
        let end = self.end_of_line(content);
        if self.opens_annotation(content..end) {
            self.line_annotation(content..end);
        } else {
            self.position = end;
        }
        self.spacing |= Token::SPACE_BEFORE;
    }

    fn block_comment(&mut self, content: usize) {
        match self.end_of_block_comment(content) {
            Some((star, end)) if self.opens_annotation(content..star) => self.block_annotation(content..star, end),
            Some((_, end)) => self.position = end,
            None if self.in_annotation => self.position = self.bytes.len(),
            None => {
                let start = std::mem::replace(&mut self.position, content);
                if self.directive.take().is_some() {
                    let empty = self.range_from(start).start;
                    self.tokens.push(Token::mark(Mark::EndOfDirective, Spelling::EMPTY, empty..empty));
                }
                self.push_mark(Mark::UnterminatedComment, start);
                self.position = self.bytes.len();
            }
        }
        self.spacing |= Token::SPACE_BEFORE;
    }

    /// Where the closing `*/` starts and ends.
    fn end_of_block_comment(&self, mut position: usize) -> Option<(usize, usize)> {
        loop {
            let star = position + memchr(b'*', &self.bytes[position..])?;
            position = star + 1;
            if let (b'/', end) = self.peek(position) {
                return Some((star, end));
            }
        }
    }

    fn expects_header_name(&self) -> bool {
        let Some(hash) = self.directive else { return false };
        match self.tokens[hash + 1..] {
            [name] => matches!(name.spelling, Spelling::INCLUDE | Spelling::INCLUDE_NEXT | Spelling::IMPORT),
            [first, .., name, open] => {
                matches!(first.spelling, Spelling::IF | Spelling::ELIF)
                    && matches!(name.spelling, Spelling::HAS_INCLUDE | Spelling::HAS_INCLUDE_NEXT)
                    && open.is(b'(')
            }
            _ => false,
        }
    }

    /// Neither a backslash nor `//` is special in a header's name.
    fn header_name(&mut self) {
        let start = self.position;
        let close = if self.bytes[start] == b'<' { b'>' } else { b'"' };
        let mut position = start + 1;
        loop {
            match self.peek(position) {
                (0 | b'\n' | b'\r', _) => return self.token(),
                (byte, end) if byte == close => break self.position = end,
                (_, next) => position = next,
            }
        }
        let token = Token::mark(Mark::HeaderName, self.spelling_from(start), self.range_from(start));
        self.tokens.push(token.with(std::mem::take(&mut self.spacing)));
    }
}
