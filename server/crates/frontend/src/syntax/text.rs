//! Short texts for messages and hovers. They depend on no comment and on no amount of space.

use std::sync::Arc;

use boundwise_preprocess::{Token, TokenKind, Unit};

const LONGEST: usize = 200;

/// The text of these tokens as the user wrote it, with macros by their names. `around` is the token before them, which
/// tells whether they were written in one piece or put together by a macro.
pub fn as_written(unit: &Unit, around: Token, tokens: &[Token]) -> Arc<str> {
    let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return "".into() };
    let is_inside = |token: &Token| token.file == first.file && first.start <= token.start && token.end <= last.end;
    let is_own_text = |token: &Token| token.range() != around.range();
    let written = (tokens.iter().all(|token| is_inside(token) && is_own_text(token)))
        .then(|| without_comments(&unit.text(first.file).slice(first.start..last.end)))
        .filter(|text| is_balanced(text));
    let mut text = written.unwrap_or_else(|| spelled(&without_idle_parentheses(tokens)));
    if let Some((cut, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(cut.., "…");
    }
    text.into()
}

/// The tokens themselves, spaced as C is commonly written.
pub fn spelled(tokens: &[Token]) -> String {
    let mut text = String::new();
    // The last token was an operand, and a space is due before the next.
    let (mut after_operand, mut is_space_due) = (false, false);
    for token in tokens.iter().take(LONGEST + 1) {
        let (space_before, space_after, is_operand) = match token.text() {
            _ if token.kind() != TokenKind::Punctuator => (text.ends_with(char::is_alphanumeric), false, true),
            "(" | "[" | "." | "->" | "!" | "~" => (false, false, false),
            ")" | "]" => (false, false, true),
            "++" | "--" => (false, false, after_operand),
            "," | ";" => (false, true, false),
            _ => (after_operand, after_operand, false),
        };
        if space_before || (is_space_due && token.text() != ")") {
            text.push(' ');
        }
        text.push_str(if token.text() == "__boundwise_assert" { "assert" } else { token.text() });
        (after_operand, is_space_due) = (is_operand, space_after);
    }
    text
}

/// Macros put each argument in parentheses. Those around other parentheses, or around a name and its members, can go.
fn without_idle_parentheses(tokens: &[Token]) -> Vec<Token> {
    let (mut kept, mut open) = (Vec::<Token>::new(), Vec::new());
    let mut last_group = 0..0;
    for (at, &token) in tokens.iter().enumerate() {
        open.extend((token.text() == "(").then_some(kept.len()));
        if let Some(start) = open.pop_if(|_| token.text() == ")") {
            let is_word = |token: &Token| token.kind() != TokenKind::Punctuator;
            let may_be_call =
                kept[..start].last().is_some_and(|last| is_word(last) || [")", "]"].contains(&last.text()));
            let starts_operand =
                |next: &Token| is_word(next) || "( { & * + - ~ ! ++ --".split(' ').any(|sign| sign == next.text());
            let is_idle = match &kept[start + 1..] {
                // It may be a cast.
                [only] => only.kind() == TokenKind::Number || !tokens.get(at + 1).is_some_and(starts_operand),
                [_, link, _, ..] if ["->", "."].contains(&link.text()) => {
                    kept[start + 1..].iter().all(|token| is_word(token) || ["->", "."].contains(&token.text()))
                }
                _ => last_group == (start + 1..kept.len()),
            };
            if is_idle && !may_be_call {
                kept.remove(start);
                last_group = start..kept.len();
                continue;
            }
            last_group = start..kept.len() + 1;
        }
        kept.push(token);
    }
    kept
}

fn is_balanced(text: &str) -> bool {
    let mut depth = 0;
    let never_negative = text.bytes().all(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth >= 0
    });
    never_negative && depth == 0
}

/// With one space for each run of space, comments and the marks that continue an annotation.
fn without_comments(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (length, is_space) = match first {
            '"' | '\'' => (quoted_length(rest, first), false),
            '/' if rest.starts_with("//@") => (3, true),
            '/' if rest.starts_with("//") => (rest.find(['\n', '\r']).unwrap_or(rest.len()), true),
            '/' if rest.starts_with("/*") => (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), true),
            '\\' => (1, rest[1..].starts_with(['\n', '\r'])),
            _ => (first.len_utf8(), first.is_whitespace() || first == '@'),
        };
        if !is_space {
            result.push_str(&rest[..length]);
        } else if !result.ends_with(' ') {
            result.push(' ');
        }
        rest = &rest[length..];
    }
    result
}

fn quoted_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if character == quote && !is_escaped {
            return at + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    1
}
