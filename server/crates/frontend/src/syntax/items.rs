//! Splits a unit's tokens into top-level items by their brackets alone.
//!
//! The items cover every token. Where braces do not balance, the heads of functions and the first column show where
//! an item was meant to end, so that it does not swallow those below it.

use std::ops::Range;

use boundwise_preprocess::Token;

use super::Word;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    /// With the annotations before it.
    pub tokens: Range<usize>,
    /// For a function definition, the brace that opens its body.
    pub body: Option<usize>,
}

pub struct Split {
    pub extents: Vec<Extent>,
    /// Braces did not balance, or a function stands within another.
    pub is_irregular: bool,
}

pub fn split(tokens: &[Token], words: &[Word]) -> Split {
    let mut splitter = Splitter { tokens, words, is_irregular: false, is_unbalanced: false };
    let mut extents: Vec<Extent> = Vec::new();
    let mut last_function = None;
    let mut at = 0;
    while at < words.len() {
        let extent = splitter.item(at);
        at = extent.tokens.end;
        if extent.body.is_some() {
            last_function = Some(extents.len());
        } else if words[at - 1] == Word::CloseBrace
            && let Some(function) = last_function
            && tokens[at - 1].is_in_first_column()
            && !tokens[extents[function].tokens.end - 1].is_in_first_column()
            && tokens
                .get(extents[function].tokens.end)
                .is_some_and(|next| !next.is_in_first_column() || at - 1 == extents[function].tokens.end)
        {
            // A surplus brace closed the function early, and this is its true end.
            extents.truncate(function + 1);
            extents[function].tokens.end = at;
            continue;
        }
        extents.push(extent);
    }
    Split { extents, is_irregular: splitter.is_irregular }
}

struct Splitter<'a> {
    tokens: &'a [Token],
    words: &'a [Word],
    is_irregular: bool,
    /// Some brace was open at the end of the unit.
    is_unbalanced: bool,
}

impl Splitter<'_> {
    fn word(&self, at: usize) -> Word {
        self.words.get(at).copied().unwrap_or(Word::End)
    }

    fn item(&mut self, start: usize) -> Extent {
        let mut parentheses = Vec::new();
        // The `(` of the group that was closed last.
        let mut group = start;
        let mut has_initializer = false;
        // A brace here would open the members of a struct, union or enum.
        let mut follows_tag = false;
        let mut old_style_body = None;
        let mut at = start;
        loop {
            match self.word(at) {
                Word::End => return Extent { tokens: start..at, body: None },
                Word::Semicolon if old_style_body.is_none() => return Extent { tokens: start..at + 1, body: None },
                Word::CloseBrace => {
                    self.is_irregular = true;
                    return Extent { tokens: start..at + 1, body: None };
                }
                Word::AnnotationBegin => at = self.annotation_end(at),
                Word::Attribute if self.word(at + 1) == Word::OpenParenthesis => at = self.group_end(at + 1),
                Word::Record | Word::Enum => follows_tag = true,
                Word::OpenParenthesis => {
                    parentheses.push(at);
                    follows_tag = false;
                }
                Word::CloseParenthesis => {
                    group = parentheses.pop().unwrap_or(start);
                    follows_tag = false;
                    old_style_body = old_style_body.or_else(|| self.old_style_body(group, at));
                }
                Word::Equals => has_initializer = true,
                Word::OpenBrace => {
                    let follows_call = at > start
                        && self.words[at - 1] == Word::CloseParenthesis
                        && group > start
                        && self.words[group - 1] == Word::Identifier;
                    let is_body = old_style_body == Some(at)
                        || (!follows_tag && (follows_call || (!has_initializer && parentheses.is_empty())));
                    let (end, is_closed) = self.braces_end(at);
                    if is_body || !is_closed {
                        return Extent { tokens: start..end, body: is_body.then_some(at) };
                    }
                    follows_tag = false;
                    at = end - 1;
                }
                _ => {}
            }
            at += 1;
        }
    }

    fn annotation_end(&self, begin: usize) -> usize {
        let rest = &self.words[begin..];
        begin + rest.iter().position(|&word| word == Word::AnnotationEnd).unwrap_or(rest.len() - 1)
    }

    /// The parenthesis that closes the one at `open`, or the last token before the declaration shows that none does.
    fn group_end(&self, open: usize) -> usize {
        let mut depth = 0;
        for at in open.. {
            match self.word(at) {
                Word::OpenParenthesis => depth += 1,
                Word::CloseParenthesis if depth == 1 => return at,
                Word::CloseParenthesis => depth -= 1,
                Word::Semicolon | Word::OpenBrace | Word::CloseBrace | Word::End => return at - 1,
                _ => {}
            }
        }
        unreachable!("the words end")
    }

    /// If the group is the `(a, b)` of `f(a, b) int a, b; {`, that brace.
    fn old_style_body(&self, open: usize, close: usize) -> Option<usize> {
        let expected = [Word::Identifier, Word::Comma].into_iter().cycle();
        if close < open + 2 || !self.words[open + 1..close].iter().zip(expected).all(|(&word, other)| word == other) {
            return None;
        }
        let first = (close + 1..).find(|&at| self.word(at) != Word::CloseParenthesis)?;
        if self.word(first) != Word::Identifier && !self.word(first).starts_specifiers() {
            return None;
        }
        let mut declarations_left = (close - open) / 2;
        for at in first.. {
            match self.word(at) {
                Word::Semicolon if self.word(at + 1) == Word::OpenBrace => return Some(at + 1),
                Word::Semicolon if declarations_left > 1 => declarations_left -= 1,
                Word::Semicolon | Word::OpenBrace | Word::CloseBrace | Word::Equals | Word::End => break,
                _ => {}
            }
        }
        None
    }

    /// The index after the brace that closes the one at `open`, and whether one does.
    fn braces_end(&mut self, open: usize) -> (usize, bool) {
        let mut depth = 0;
        let mut parentheses = Vec::new();
        let mut first_head = None;
        let mut at = open;
        while at < self.words.len() {
            match self.words[at] {
                Word::OpenBrace => depth += 1,
                Word::CloseBrace if depth == 1 => return (at + 1, true),
                Word::CloseBrace => depth -= 1,
                Word::AnnotationBegin => at = self.annotation_end(at),
                Word::OpenParenthesis => parentheses.push(at),
                Word::CloseParenthesis => {
                    if let Some(group) = parentheses.pop()
                        && self.word(at + 1) == Word::OpenBrace
                        && let Some(head) = self.head_before(group, open)
                    {
                        self.is_irregular = true;
                        if self.is_unbalanced || self.tokens[head].is_in_first_column() {
                            return (self.intended_end(open, head), false);
                        }
                        first_head = first_head.or(Some(head));
                    }
                }
                _ => {}
            }
            at += 1;
        }
        self.is_irregular = true;
        self.is_unbalanced = true;
        (self.intended_end(open, first_head.unwrap_or(self.words.len())), false)
    }

    /// If a type and a name stand before the parenthesis at `group`, the first word of that type.
    fn head_before(&self, group: usize, floor: usize) -> Option<usize> {
        if self.words[group - 1] != Word::Identifier {
            return None;
        }
        let in_head = |word: Word| word.starts_specifiers() || matches!(word, Word::Identifier | Word::Star);
        let mut head = group - 1;
        while head > floor + 1 && in_head(self.words[head - 1]) {
            head -= 1;
            if self.tokens[head].is_in_first_column() {
                break;
            }
        }
        (head < group - 1).then_some(head)
    }

    /// Where braces that are still open at the function `head` were meant to end.
    fn intended_end(&self, open: usize, head: usize) -> usize {
        let ends_item = |&at: &usize| {
            self.words[at] == Word::CloseBrace
                && self.tokens[at].is_in_first_column()
                && self.tokens.get(at + 1).is_none_or(|next| next.starts_line())
        };
        if let Some(brace) = (open..head).rev().find(ends_item) {
            return brace + 1;
        }
        let contract = (open..head).rev().find(|&at| self.words[at] == Word::AnnotationBegin);
        contract.filter(|&at| self.annotation_end(at) + 1 == head && head < self.words.len()).unwrap_or(head)
    }
}
