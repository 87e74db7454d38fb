//! Putting arguments into a macro's body, with `#`, `##` and `__VA_OPT__` (C23 6.10.5).

use std::ops::Range;

use super::{Engine, Step, Stop};
use crate::lexer::lex_one;
use crate::limits::{BYTES_PER_TOKEN, Limit, SPELLED_BYTES};
use crate::macros::Part;
use crate::token::Mark;
use crate::{ProblemKind, Severity, Spelling, Token, TokenKind};

/// One use of a macro.
pub(super) struct Call {
    /// Where the tokens of its body will stand.
    pub place: Token,
    tokens: Vec<Token>,
    /// One fewer than the parameters if the variable arguments were left out.
    arguments: Vec<Range<usize>>,
    /// Each argument is expanded once, and only if the body needs it.
    expanded: Vec<Option<Vec<Token>>>,
    variadic: Option<usize>,
}

impl Call {
    pub fn without_arguments(place: Token) -> Self {
        Self::new(place, Vec::new(), Vec::new(), 0, false)
    }

    pub fn new(
        place: Token,
        tokens: Vec<Token>,
        arguments: Vec<Range<usize>>,
        count: usize,
        is_variadic: bool,
    ) -> Self {
        Self { place, tokens, arguments, expanded: vec![None; count], variadic: is_variadic.then(|| count - 1) }
    }

    pub fn argument(&self, index: usize) -> &[Token] {
        self.arguments.get(index).map_or(&[], |range| &self.tokens[range.clone()])
    }
}

impl Engine<'_> {
    pub(super) fn substitute(&mut self, body: &[Part], call: &mut Call) -> Step<Vec<Token>> {
        let mut tokens = Vec::with_capacity(body.len() + call.tokens.len());
        self.append_parts(body, call, &mut tokens)?;
        drop_placemarkers(&mut tokens);
        Ok(tokens)
    }

    fn append_parts(&mut self, parts: &[Part], call: &mut Call, tokens: &mut Vec<Token>) -> Step {
        for (position, part) in parts.iter().enumerate() {
            let is_paste = |part: Option<&Part>| matches!(part, Some(Part::Paste));
            let follows_paste = is_paste(parts[..position].last());
            let first = tokens.len();
            self.append_part(part, follows_paste || is_paste(parts.get(position + 1)), call, tokens)?;
            self.spend(tokens[first..].iter().map(|token| 1 + token.text().len() / BYTES_PER_TOKEN).sum())?;
            if !follows_paste || tokens.len() == first {
                continue;
            }
            match part {
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma if there are no variable arguments.
                Part::Argument { index, .. } if call.variadic == Some(*index) && tokens[first - 1].is(b',') => {
                    let is_sole_and_empty = *index == 0 && call.argument(0).is_empty() && !self.flags.strict_iso;
                    if *index == call.arguments.len() || is_sole_and_empty {
                        tokens.remove(first - 1);
                    } else if let Some(written) = call.argument(*index).first() {
                        tokens[first] = tokens[first].without(Token::SPACING).with(written.flags(Token::SPACE_BEFORE));
                    }
                }
                _ => {
                    if let Some(pasted) = self.paste(tokens[first - 1], tokens[first], call.place)? {
                        tokens[first - 1] = pasted;
                        tokens.remove(first);
                    }
                }
            }
        }
        Ok(())
    }

    /// Appends at least a placemarker for every part but `##`. An operand of `#` or `##` is taken as it was written.
    fn append_part(&mut self, part: &Part, is_operand: bool, call: &mut Call, tokens: &mut Vec<Token>) -> Step {
        let first = tokens.len();
        let spacing = match part {
            Part::Paste => return Ok(()),
            Part::Token(token) => {
                tokens.push(token.placed_at(call.place));
                return Ok(());
            }
            Part::Argument { index, spacing } => {
                let argument = if is_operand { call.argument(*index) } else { self.expanded_argument(call, *index)? };
                let layout = Token::STARTS_LINE | Token::IN_FIRST_COLUMN;
                tokens.extend(argument.iter().map(|token| token.without(layout).with(Token::IN_MACRO_ARGUMENT)));
                spacing
            }
            Part::Stringify { operand, spacing } => {
                let mut operand_tokens = Vec::new();
                self.append_part(operand, true, call, &mut operand_tokens)?;
                drop_placemarkers(&mut operand_tokens);
                tokens.push(self.stringify(&operand_tokens, call.place)?);
                spacing
            }
            Part::Optional { body, spacing } => {
                if let Some(index) = call.variadic
                    && !self.expanded_argument(call, index)?.is_empty()
                {
                    self.append_parts(body, call, tokens)?;
                }
                spacing
            }
        };
        if tokens.len() == first {
            tokens.push(Token::mark(Mark::Placemarker, Spelling::EMPTY, 0..0));
        }
        tokens[first] = tokens[first].without(Token::SPACING).with(*spacing);
        Ok(())
    }

    fn expanded_argument<'c>(&mut self, call: &'c mut Call, index: usize) -> Step<&'c [Token]> {
        let names_macro = |token: &Token| token.is_identifier() && self.is_defined(token.spelling);
        if call.expanded[index].is_none() && call.argument(index).iter().any(names_macro) {
            call.expanded[index] = Some(self.expand_all(call.argument(index), false)?);
        }
        Ok(call.expanded[index].as_deref().unwrap_or(call.argument(index)))
    }

    /// `None`, with a problem, if the two do not make one token.
    fn paste(&mut self, left: Token, right: Token, place: Token) -> Step<Option<Token>> {
        let spacing = left.flags(Token::SPACING);
        if right.is_mark(Mark::Placemarker) {
            return Ok(Some(left));
        } else if left.is_mark(Mark::Placemarker) {
            return Ok(Some(right.without(Token::SPACING).with(spacing)));
        }
        let text = [left.text(), right.text()].concat();
        self.spend_spelling(text.len())?;
        let pasted = lex_one(&text).map(|token| token.placed_at(place).with(spacing | Token::FROM_MACRO_BODY));
        // Microsoft's and many embedded compilers accept this, and also keep the tokens apart.
        if pasted.is_none() {
            let message = format!("pasting `{}` and `{}` does not give one token", left.text(), right.text());
            self.report(Severity::Info, ProblemKind::Syntax, place, &message);
        }
        Ok(pasted)
    }

    fn stringify(&mut self, tokens: &[Token], place: Token) -> Step<Token> {
        let mut text = String::from('"');
        for (index, token) in tokens.iter().enumerate() {
            self.spend_spelling(token.text().len() + 1)?;
            if index > 0 && token.has_space_before() {
                text.push(' ');
            }
            if token.text().contains(['"', '\'']) {
                push_escaped(&mut text, token.text());
            } else {
                text.push_str(token.text());
            }
        }
        // A stray backslash at the end would escape the closing quote.
        if text.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1 {
            text.pop();
        }
        text.push('"');
        let string = Token::new(TokenKind::String, Spelling::new(&text), 0..0);
        Ok(string.placed_at(place).with(Token::FROM_MACRO_BODY))
    }

    pub(super) fn spend_spelling(&mut self, bytes: usize) -> Step {
        self.spelled_bytes += bytes;
        if self.spelled_bytes > SPELLED_BYTES { Err(Stop::Limit(Limit::SpelledBytes)) } else { Ok(()) }
    }
}

pub(super) fn push_escaped(text: &mut String, raw: &str) {
    for character in raw.chars() {
        if matches!(character, '"' | '\\') {
            text.push('\\');
        }
        text.push(character);
    }
}

/// The space before a placemarker passes to the token after it.
fn drop_placemarkers(tokens: &mut Vec<Token>) {
    let mut spacing = 0;
    tokens.retain_mut(|token| {
        *token = token.with(spacing);
        let is_placemarker = token.is_mark(Mark::Placemarker);
        spacing = if is_placemarker { token.flags(Token::SPACING) } else { 0 };
        !is_placemarker
    });
}
