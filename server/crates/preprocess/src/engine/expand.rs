//! Finding macro calls, and reading their arguments.
//!
//! A replacement goes on the stack of pending tokens above a [`Mark::EndOfMacro`]. Until that mark is passed the macro
//! is off, and its name is painted wherever it is read (C17 6.10.3.4). Only arguments are expanded by recursion.

use std::ops::Range;

use super::substitute::Call;
use super::{Builtin, Engine, Step, Stop};
use crate::limits::{Limit, NESTING};
use crate::macros::{Epoch, Macro};
use crate::token::Mark;
use crate::{FileId, ProblemKind, Severity, Spelling, Token, TokenKind};

impl Engine<'_> {
    /// Turns on again the macros whose replacements have been read to their end.
    #[inline]
    pub(super) fn finish_macros(&mut self) {
        while let Some(end) = self.pending.pop_if(|token| token.is_mark(Mark::EndOfMacro)) {
            self.is_expanding[end.start as usize] = false;
        }
    }

    fn peek(&mut self) -> Token {
        self.finish_macros();
        self.pending.last().copied().unwrap_or_else(|| self.frame.token_at(self.frame.next))
    }

    /// The next token as it stands. A [`Mark::End`] is never passed.
    pub(super) fn take(&mut self) -> Token {
        self.finish_macros();
        match self.pending.last() {
            Some(&end) if end.is_mark(Mark::End) => end,
            _ => self.pending.pop().unwrap_or_else(|| self.frame.take()),
        }
    }

    /// Expands tokens on their own, as for an argument or a directive. In a condition the operand of `defined` is spared.
    pub(super) fn expand_all(&mut self, tokens: &[Token], is_condition: bool) -> Step<Vec<Token>> {
        if self.nesting == NESTING {
            return Err(Stop::Limit(Limit::Nesting));
        }
        self.spend(tokens.len())?;
        self.nesting += 1;
        let outer_spacing = std::mem::take(&mut self.spacing);
        self.pending.push(Token::mark(Mark::End, Spelling::EMPTY, 0..0));
        self.pending.extend(tokens.iter().rev());
        let mut expanded = Vec::with_capacity(tokens.len());
        loop {
            let mut token = self.take();
            if token.is_mark(Mark::End) {
                break;
            } else if is_condition && token.spelling == Spelling::DEFINED {
                expanded.push(self.defined(token));
            } else if !(token.is_identifier() && self.expand(&mut token)?) {
                expanded.push(token.with(std::mem::take(&mut self.spacing)));
            }
        }
        self.pending.pop();
        self.spacing = outer_spacing;
        self.nesting -= 1;
        Ok(expanded)
    }

    /// Reads the operand of `defined`, and gives the answer. A faulty one gives `operator` back, for the parser to refuse.
    fn defined(&mut self, operator: Token) -> Token {
        let mut name = self.take();
        let is_parenthesized = name.is(b'(');
        if is_parenthesized {
            name = self.take();
        }
        if !name.is_identifier() || (is_parenthesized && !self.take().is(b')')) {
            return operator;
        }
        let digit = b'0' + u8::from(self.is_defined(name.spelling));
        Token::new(TokenKind::Number, Spelling::ascii(digit), 0..0).placed_at(operator)
    }

    pub(super) fn is_defined(&self, name: Spelling) -> bool {
        self.record.macros.get(name, self.state.epoch).is_some()
    }

    /// If the identifier `name` begins a use of a macro, makes its replacement pending and says so.
    #[inline]
    pub(super) fn expand(&mut self, name: &mut Token) -> Step<bool> {
        let Some((number, definition)) = self.record.macros.get(name.spelling, self.state.epoch) else {
            return Ok(false);
        };
        if self.is_expanding[number.0 as usize] || name.has(Token::PAINTED) {
            *name = name.with(Token::PAINTED);
            return Ok(false);
        }
        let definition = definition.clone();
        self.expand_macro(name, number, &definition)
    }

    fn expand_macro(&mut self, name: &mut Token, number: Epoch, definition: &Macro) -> Step<bool> {
        let call = match definition {
            // In an argument it waits until the argument is in its place.
            Macro::Builtin(Builtin::Pragma) if self.nesting > 0 => None,
            Macro::Object(_) => Some(Call::without_arguments(*name)),
            Macro::Builtin(builtin) if !builtin.takes_operand() => Some(Call::without_arguments(*name)),
            Macro::Builtin(_) => self.read_call(name, 1, true)?,
            Macro::Function { parameters, is_variadic, .. } => self.read_call(name, *parameters, *is_variadic)?,
        };
        let Some(mut call) = call else { return Ok(false) };
        self.note_macro_use(call.place);
        let replacement = match definition {
            Macro::Object(body) | Macro::Function { body, .. } => self.substitute(body, &mut call)?,
            Macro::Builtin(builtin) => self.builtin(*builtin, &call)?.into_iter().collect(),
        };
        self.spend(1)?;
        self.spacing |= name.flags(Token::SPACING);
        if let Some((first, rest)) = replacement.split_first() {
            self.is_expanding[number.0 as usize] = true;
            self.pending.push(Token::mark(Mark::EndOfMacro, Spelling::EMPTY, number.0..0));
            self.pending.extend(rest.iter().rev());
            self.pending.push(first.without(Token::SPACING));
        }
        Ok(true)
    }

    fn note_macro_use(&mut self, place: Token) {
        if place.file == FileId::MAIN && !self.in_directive {
            match self.chunk.macro_uses.last_mut() {
                Some(outer) if place.start < outer.end => outer.end = outer.end.max(place.end),
                _ => self.chunk.macro_uses.push(place.range()),
            }
        }
    }

    /// `None` if no parenthesis follows. A faulty call is reported, and its tokens are left to be read as plain code.
    fn read_call(&mut self, name: &mut Token, parameters: usize, is_variadic: bool) -> Step<Option<Call>> {
        if !self.parenthesis_follows() {
            return Ok(None);
        }
        let mut tokens = Vec::with_capacity(16);
        let fault = if self.read_parenthesized(&mut tokens)? {
            let close = tokens[tokens.len() - 1];
            self.drop_annotations(&mut tokens);
            let arguments = split_arguments(&tokens, if is_variadic { parameters } else { usize::MAX });
            let given = if parameters == 0 && tokens.len() == 2 { 0 } else { arguments.len() };
            if given == parameters || (is_variadic && given + 1 == parameters) {
                let mut place = *name;
                if close.file == place.file {
                    (place.start, place.end) = (place.start.min(close.start), place.end.max(close.end));
                }
                return Ok(Some(Call::new(place, tokens, arguments, parameters, is_variadic)));
            }
            let (least, wanted) = if is_variadic { ("at least ", parameters - 1) } else { ("", parameters) };
            let plural = if wanted == 1 { "" } else { "s" };
            format!("the macro `{}` takes {least}{wanted} argument{plural}, but is given {given}", name.text())
        } else {
            format!("this call of the macro `{}` has no closing parenthesis", name.text())
        };
        self.syntax_error(*name, &fault);
        self.pending.extend(tokens.iter().rev());
        *name = name.with(Token::PAINTED);
        Ok(None)
    }

    /// To a compiler an annotation is a comment, which may stand between a macro's name and its arguments.
    fn parenthesis_follows(&mut self) -> bool {
        let next = self.peek();
        if next.kind() != TokenKind::AnnotationBegin || !self.pending.is_empty() {
            return next.is(b'(');
        }
        let mut is_inside = false;
        let after_annotations = self.frame.tokens[self.frame.next..].iter().find(|token| {
            let was_inside = is_inside;
            is_inside =
                token.kind() == TokenKind::AnnotationBegin || (is_inside && token.kind() != TokenKind::AnnotationEnd);
            !was_inside && !is_inside
        });
        after_annotations.is_some_and(|token| token.is(b'('))
    }

    /// Reads up to the parenthesis that closes the first one, and says whether there was one. A half-typed call must not
    /// swallow the rest of the file, so the search ends at a brace that closes the function.
    fn read_parenthesized(&mut self, tokens: &mut Vec<Token>) -> Step<bool> {
        let (mut parentheses, mut braces, mut in_annotation) = (0, 0, false);
        let is_closed = loop {
            let next = self.peek();
            let ends_function = next.is(b'}') && next.is_in_first_column() && braces <= 0;
            let leaves_annotation = next.kind() == TokenKind::AnnotationEnd;
            let is_end = next.is_mark(Mark::End) || next.is_mark(Mark::UnterminatedComment);
            if is_end || (!in_annotation && (ends_function || leaves_annotation)) {
                break false;
            }
            let is_from_file = self.pending.is_empty();
            let token = self.take();
            if token.is_mark(Mark::Directive) {
                self.directive(token)?;
                continue;
            }
            let is_off = !is_from_file && token.is_identifier() && self.is_being_expanded(token.spelling);
            tokens.push(if is_off { token.with(Token::PAINTED) } else { token });
            if in_annotation || token.kind() == TokenKind::AnnotationBegin {
                in_annotation = !leaves_annotation;
                continue;
            }
            braces += i32::from(token.is(b'{')) - i32::from(token.is(b'}'));
            parentheses += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
            if parentheses == 0 {
                break true;
            }
        };
        self.spend(tokens.len())?;
        Ok(is_closed)
    }

    fn is_being_expanded(&self, name: Spelling) -> bool {
        self.record.macros.get(name, self.state.epoch).is_some_and(|(number, _)| self.is_expanding[number.0 as usize])
    }

    /// A macro may repeat its argument, make a string of it or put it anywhere, so an annotation cannot stay in one.
    fn drop_annotations(&mut self, tokens: &mut Vec<Token>) {
        let mut is_inside = false;
        tokens.retain(|token| {
            if token.kind() == TokenKind::AnnotationBegin {
                let message = "this annotation is in the arguments of a macro, so it is neither checked nor assumed";
                self.report(Severity::Info, ProblemKind::Other, *token, message);
                is_inside = true;
            }
            let keep = !is_inside;
            is_inside &= token.kind() != TokenKind::AnnotationEnd;
            keep
        });
    }
}

/// The ranges of at most `most` arguments in `tokens`, which begins and ends with the call's parentheses.
fn split_arguments(tokens: &[Token], most: usize) -> Vec<Range<usize>> {
    let mut arguments = Vec::new();
    let (mut start, mut depth) = (1, 0);
    for (index, token) in tokens.iter().enumerate() {
        depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
        if depth == 1 && token.is(b',') && arguments.len() + 1 < most {
            arguments.push(start..index);
            start = index + 1;
        }
    }
    arguments.push(start..tokens.len() - 1);
    arguments
}
