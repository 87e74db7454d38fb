//! Comments that hold ACSL, and how they are told from those of other tools that also start with `@`.

use std::ops::Range;

use super::{Lexer, NEW_LINE};
use crate::{Spelling, Token, TokenKind};

/// The words that open a clause of ACSL.
const CLAUSE_WORDS: &str = "admit allocates assert assigns assumes axiom axiomatic behavior breaks check complete \
    continues decreases disjoint ensures exits frees ghost inductive invariant lemma logic loop predicate requires \
    returns terminates variant";

fn opens_clause(word: &str) -> bool {
    CLAUSE_WORDS.split(' ').any(|clause_word| clause_word == word)
}

/// `content` follows the `@`.
fn is_acsl(content: &str) -> bool {
    let trimmed = content.trim_start_matches(|character: char| character.is_whitespace() || character == '@');
    let first_word = trimmed.split(|character: char| !character.is_alphanumeric() && character != '_').next();
    let has_clause_word = first_word.is_some_and(opens_clause);
    // Splint closes with `@*/`, which ACSL allows too, but it has no semicolons.
    let is_splint = content.ends_with('@') && !content.contains(';');
    if content.starts_with(char::is_whitespace) {
        !is_splint && trimmed.starts_with(|first: char| first.is_alphabetic() || matches!(first, '_' | '\\' | '/'))
    } else {
        // Doxygen has `@invariant` and `@returns`.
        has_clause_word && (content.contains(';') || first_word == Some("assert")) && !is_splint
    }
}

impl Lexer<'_> {
    /// Whether a comment with this content is an annotation. In a directive none is.
    pub(super) fn opens_annotation(&self, content: Range<usize>) -> bool {
        self.bytes.get(content.start) == Some(&b'@')
            && self.directive.is_none()
            && !self.in_annotation
            && is_acsl(&self.text[content.start + 1..content.end])
    }

    pub(super) fn block_annotation(&mut self, content: Range<usize>, end: usize) {
        let (first, spacing) = (self.tokens.len(), self.spacing);
        self.begin_annotation(content.start);
        self.annotation_content(content.end);
        self.position = end;
        self.end_annotation(first, content.end);
        // As after any comment, a directive may still follow.
        self.spacing = spacing;
    }

    pub(super) fn line_annotation(&mut self, content: Range<usize>) {
        let first = self.tokens.len();
        self.begin_annotation(content.start);
        self.annotation_content(content.end);
        while let Some(next) = self.continuation() {
            (self.position, self.spacing) = (next.start, NEW_LINE);
            self.annotation_content(next.end);
        }
        self.end_annotation(first, self.position);
    }

    /// The content of the next line, if that goes on with the `//@` annotation that ends here.
    fn continuation(&self) -> Option<Range<usize>> {
        self.bytes.get(self.position)?;
        let start = self.after_blanks(self.after_line_end(self.position));
        let content = self.bytes[start..].starts_with(b"//@").then(|| start + 3..self.end_of_line(start))?;
        let text = &self.text[content.clone()];
        let is_indented = text.starts_with(char::is_whitespace) && !matches!(text.trim(), "{" | "}");
        (text.is_empty() || is_indented || is_acsl(text)).then_some(content)
    }

    fn begin_annotation(&mut self, at_sign: usize) {
        let start = std::mem::replace(&mut self.position, at_sign + 1);
        self.push(TokenKind::AnnotationBegin, Spelling::new("/*@"), start);
    }

    fn annotation_content(&mut self, end: usize) {
        let whole = self.bytes;
        (self.bytes, self.in_annotation) = (&whole[..end], true);
        self.lex_to_end();
        (self.bytes, self.in_annotation) = (whole, false);
    }

    /// Also shields ACSL's own words from macros of the same name, above all from `assert`.
    fn end_annotation(&mut self, first: usize, start: usize) {
        let mut at_clause = true;
        for token in &mut self.tokens[first + 1..] {
            let is_keyword =
                token.is_identifier() && (token.text() == "assert" || (at_clause && opens_clause(token.text())));
            if is_keyword {
                *token = token.with(Token::PAINTED);
            }
            at_clause = token.is(b';') || (is_keyword && token.text() == "loop");
        }
        self.push(TokenKind::AnnotationEnd, Spelling::new("*/"), start);
    }
}
