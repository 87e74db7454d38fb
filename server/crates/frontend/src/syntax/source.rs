//! The tokens of one item that the parser is to see.
//!
//! Annotations are set aside, since a mistake in a comment must not break the code around it. Attributes that mean
//! nothing to the analysis are dropped, and the rest take GNU's form.

use std::ops::Range;

use boundwise_ir::Span;
use boundwise_preprocess::Token;

use super::Word;

#[derive(Default)]
pub struct Source {
    pub tokens: Vec<Token>,
    pub words: Vec<Word>,
    /// Where each token stands among all the tokens of the item.
    pub offsets: Vec<u32>,
    /// In order.
    pub annotations: Vec<Annotation>,
}

/// The annotations between two tokens.
pub struct Annotation {
    /// The index in the source of the token after them.
    pub before: usize,
    /// Where the first of `tokens` stands in the item.
    pub offset: u32,
    /// With the marks that begin and end each annotation.
    pub tokens: Vec<Token>,
}

/// Attributes whose arguments matter.
const WITH_ARGUMENTS: &[&str] =
    &["aligned", "align", "mode", "vector_size", "ext_vector_type", "cleanup", "alias", "weakref", "ifunc"];

/// Attributes that matter by their name alone.
const WITHOUT_ARGUMENTS: &[&str] = &[
    "packed",
    "transparent_union",
    "scalar_storage_order",
    "ms_struct",
    "gcc_struct",
    "noreturn",
    "Noreturn",
    "returns_twice",
    "const",
    "pure",
    "weak",
    "weak_import",
    "selectany",
    "used",
    "retain",
    "dllexport",
    "constructor",
    "destructor",
    "section",
    "allocate",
    "noinit",
    "persistent",
    "address",
    "at",
    "io",
    "interrupt",
    "interrupt_handler",
    "isr",
    "signal",
    "gnu_inline",
];

impl Source {
    /// `offset` is where the first token stands in the item.
    pub fn new(tokens: &[Token], words: &[Word], offset: u32) -> Self {
        let source = Self {
            tokens: Vec::with_capacity(tokens.len()),
            words: Vec::with_capacity(tokens.len()),
            offsets: Vec::with_capacity(tokens.len()),
            annotations: Vec::new(),
        };
        let mut filter = Filter { tokens, words, offset, source };
        let mut at = 0;
        while at < tokens.len() {
            at = filter.take(at);
        }
        filter.source
    }

    /// Makes a whole definition of a head that ends in its opening brace.
    pub fn close_body(&mut self) {
        self.tokens.extend(self.tokens.last().copied());
        self.offsets.extend(self.offsets.last().copied());
        self.words.push(Word::CloseBrace);
    }

    /// Makes a prototype of a definition with an empty body.
    pub fn drop_body(&mut self) {
        self.tokens.pop();
        self.offsets.pop();
        self.words.truncate(self.tokens.len() - 1);
        self.words.push(Word::Semicolon);
    }

    pub fn word(&self, index: usize) -> Word {
        self.words.get(index).copied().unwrap_or(Word::End)
    }

    pub fn text(&self, index: usize) -> &'static str {
        self.tokens.get(index).map_or("", |token| token.text())
    }

    /// Never empty: a range that is gets the token next to it.
    pub fn span(&self, range: Range<usize>) -> Span {
        let Some(last) = self.offsets.len().checked_sub(1) else { return Span { start: 0, end: 1 } };
        let first = range.start.min(last);
        Span { start: self.offsets[first], end: self.offsets[range.end.saturating_sub(1).clamp(first, last)] + 1 }
    }

    /// The indices of the tokens within a span.
    pub fn range(&self, span: Span) -> Range<usize> {
        let index = |bound| self.offsets.partition_point(|&offset| offset < bound);
        index(span.start)..index(span.end)
    }
}

struct Filter<'a> {
    tokens: &'a [Token],
    words: &'a [Word],
    offset: u32,
    source: Source,
}

impl Filter<'_> {
    /// Takes the token or group at `at`, and gives the index after it.
    fn take(&mut self, at: usize) -> usize {
        let is_attribute = match self.words[at] {
            Word::Ignored => return at + 1,
            Word::AnnotationBegin => return self.annotation(at),
            Word::Attribute => self.words.get(at + 1) == Some(&Word::OpenParenthesis),
            Word::OpenBracket => self.words.get(at + 1) == Some(&Word::OpenBracket),
            _ => false,
        };
        let open = at + usize::from(self.words[at] == Word::Attribute);
        if is_attribute && let Some(close) = self.closer(open) {
            self.attribute(at, open, close);
            return close + 1;
        }
        let is_name =
            self.words[at] == Word::Identifier && matches!(self.source.words.last(), Some(Word::Select | Word::Goto));
        self.keep(at, if is_name { Word::Name } else { self.words[at] });
        at + 1
    }

    fn keep(&mut self, at: usize, word: Word) {
        self.source.tokens.push(self.tokens[at]);
        self.source.words.push(word);
        self.source.offsets.push(self.offset + at as u32);
    }

    fn annotation(&mut self, start: usize) -> usize {
        let mut end = start;
        while self.words.get(end) == Some(&Word::AnnotationBegin) {
            let rest = &self.words[end..];
            end += rest.iter().position(|&word| word == Word::AnnotationEnd).map_or(rest.len(), |length| length + 1);
        }
        self.source.annotations.push(Annotation {
            before: self.source.tokens.len(),
            offset: self.offset + start as u32,
            tokens: self.tokens[start..end].to_vec(),
        });
        end
    }

    /// The bracket that closes the one at `open`, within the same statement.
    fn closer(&self, open: usize) -> Option<usize> {
        /// Keeps a long run of unclosed brackets from costing its square.
        const LONGEST_ATTRIBUTE: usize = 1000;
        let mut depth = 0;
        for (at, word) in self.words.iter().enumerate().skip(open).take(LONGEST_ATTRIBUTE) {
            match word {
                Word::OpenParenthesis | Word::OpenBracket => depth += 1,
                Word::CloseParenthesis | Word::CloseBracket if depth == 1 => return Some(at),
                Word::CloseParenthesis | Word::CloseBracket => depth -= 1,
                Word::Semicolon => return None,
                _ => {}
            }
        }
        None
    }

    fn attribute(&mut self, start: usize, open: usize, close: usize) {
        let mut is_open = false;
        let mut at = open + if self.words[open + 1] == self.words[open] { 2 } else { 1 };
        while at < close {
            let name = self.tokens[at].text().trim_matches('_');
            let has_arguments = self.words[at + 1] == Word::OpenParenthesis;
            let end = if has_arguments { self.closer(at + 1).unwrap_or(close) } else { at } + 1;
            let keeps_arguments = WITH_ARGUMENTS.contains(&name);
            if keeps_arguments || WITHOUT_ARGUMENTS.contains(&name) {
                if is_open {
                    self.keep(at - 1, Word::Comma);
                } else {
                    self.keep(start, Word::AttributeOpen);
                }
                is_open = true;
                self.keep(at, Word::Name);
                for argument in (at + 1..end).filter(|_| keeps_arguments) {
                    self.keep(argument, self.words[argument]);
                }
            }
            at = end;
        }
        if is_open {
            self.keep(close, Word::AttributeClose);
        }
    }
}
