//! The pragmas that change what a program means. The others are passed over, as a compiler passes over those it does
//! not know.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Engine, Step};
use crate::lexer::lex;
use crate::macros::Macro;
use crate::{ProblemKind, Severity, Spelling, Token, TokenKind};

#[derive(Default)]
pub(super) struct Pragmas {
    /// Each `pack(push)`, with its label.
    packings: Vec<(Option<Spelling>, Option<u8>)>,
    pushed_macros: FxHashMap<Spelling, Vec<Option<Arc<Macro>>>>,
}

impl Engine<'_> {
    pub(super) fn pragma(&mut self, place: Token, tokens: &[Token]) -> Step {
        let Some((name, operands)) = tokens.split_first() else { return Ok(()) };
        match name.text() {
            "once" => self.include_only_once(),
            "pack" => self.pack(place, operands),
            "push_macro" | "pop_macro" => self.push_or_pop_macro(name.text() == "push_macro", operands),
            "weak" => {
                self.pin()?;
                self.record.to_mut().weak_symbols.extend(operands.first().map(|name| name.spelling));
                Ok(())
            }
            unsupported @ ("scalar_storage_order" | "ms_struct" | "options" | "redefine_extname") => {
                if !self.source_file(place.file).is_system {
                    let message =
                        format!("`#pragma {unsupported}` is not supported: results that depend on it may be wrong");
                    self.report(Severity::Warning, ProblemKind::Other, place, &message);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn pragma_operator(&mut self, place: Token, operand: &[Token]) -> Step {
        let content = match self.expand_all(operand, false)?[..] {
            [string] => string_content(string),
            _ => None,
        };
        let Some(content) = content else {
            self.syntax_error(place, "`_Pragma` needs one string");
            return Ok(());
        };
        self.spend_spelling(content.len())?;
        let tokens = lex(&content.replace("\\\"", "\"").replace("\\\\", "\\"), 0, false);
        // Without the marks, which have no spelling.
        let spelled = tokens.iter().filter(|token| token.spelling != Spelling::EMPTY);
        self.pragma(place, &spelled.map(|token| token.placed_at(place)).collect::<Vec<_>>())
    }

    /// `pack()`, `pack(N)`, and `push` or `pop` with a label, a number or both.
    fn pack(&mut self, place: Token, operands: &[Token]) -> Step {
        self.pin()?;
        let (mut action, mut label, mut packing) = (None, None, None);
        for token in self.expand_all(operands, false)? {
            match (token.kind(), token.text()) {
                (_, "(" | ")" | ",") => {}
                (_, word @ ("push" | "pop" | "show")) if action.is_none() => action = Some(word),
                (TokenKind::Identifier, _) if action.is_some() => label = Some(token.spelling),
                (_, text) => match text.trim_start_matches("0x").trim_end_matches(['u', 'U', 'l', 'L']).parse() {
                    Ok(0) => packing = Some(self.flags.packing),
                    Ok(bytes @ (1 | 2 | 4 | 8 | 16)) => packing = Some(Some(bytes)),
                    _ => {
                        let message =
                            format!("`#pragma pack` takes 1, 2, 4, 8 or 16, not `{text}`, so it has no effect");
                        self.report(Severity::Warning, ProblemKind::Other, place, &message);
                        return Ok(());
                    }
                },
            }
        }
        // A label is searched for through the whole stack.
        self.spend(self.pragmas.packings.len())?;
        let stack = &mut self.pragmas.packings;
        match action {
            None => self.state.packing = self.flags.packing,
            Some("push") => stack.push((label, self.state.packing)),
            Some("pop") => {
                if let Some(index) = stack.iter().rposition(|(pushed, _)| label.is_some() && *pushed == label) {
                    stack.truncate(index + 1);
                }
                self.state.packing = stack.pop().map_or(self.state.packing, |(_, packing)| packing);
            }
            Some(_) => {}
        }
        self.state.packing = packing.unwrap_or(self.state.packing);
        Ok(())
    }

    fn push_or_pop_macro(&mut self, is_push: bool, operands: &[Token]) -> Step {
        self.pin()?;
        let Some(name) = operands.get(1).and_then(|&name| string_content(name)).map(Spelling::new) else {
            return Ok(());
        };
        let stack = self.pragmas.pushed_macros.entry(name).or_default();
        if is_push {
            stack.push(self.record.macros.get(name, self.state.epoch).map(|(_, definition)| definition.clone()));
        } else if let Some(definition) = stack.pop() {
            self.set_macro(name, definition)?;
        }
        Ok(())
    }
}

fn string_content(token: Token) -> Option<&'static str> {
    token.text().split_once('"').filter(|_| token.kind() == TokenKind::String)?.1.strip_suffix('"')
}
