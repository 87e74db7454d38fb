//! Reading a directive, and those that define macros, number lines or only speak.

use std::sync::Arc;

use super::{Engine, Step, Stop, spell};
use crate::macros::Macro;
use crate::token::Mark;
use crate::{FileId, ProblemKind, Severity, Spelling, Token, TokenKind};

impl Engine<'_> {
    /// Obeys the directive that `hash` opens.
    pub(super) fn directive(&mut self, hash: Token) -> Step {
        let line = self.take_line();
        let Some((&name, operands)) = line.split_first() else { return Ok(()) };
        let mut whole = hash;
        whole.end = operands.last().unwrap_or(&name).end;
        self.in_directive = true;
        match name.text() {
            "define" => self.define(whole, operands)?,
            "undef" => {
                if let Some(name) = self.macro_name(whole, operands) {
                    self.set_macro(name, None)?;
                }
            }
            "if" | "ifdef" | "ifndef" => self.open_conditional(whole, name, operands)?,
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.end_group(whole, name)?,
            "include" | "include_next" | "import" => self.include(whole, name, operands)?,
            "pragma" => self.pragma(whole, operands)?,
            "line" => self.renumber(whole, operands)?,
            _ if name.kind() == TokenKind::Number => self.renumber(whole, &line)?,
            // Most often the cause is a flag that boundwise was not given, and the file may still be worth checking.
            "error" => self.report(Severity::Warning, ProblemKind::Other, whole, &format!("#{}", spell(&line))),
            "warning" => self.report(Severity::Info, ProblemKind::Syntax, whole, &format!("#{}", spell(&line))),
            "ident" | "sccs" | "assert" | "unassert" => {}
            "embed" => self.embed(whole),
            unknown => self.syntax_error(whole, &format!("`#{unknown}` is not a directive")),
        }
        self.in_directive = false;
        Ok(())
    }

    /// The rest of the directive that is being read.
    pub(super) fn take_line(&mut self) -> Vec<Token> {
        let start = self.frame.next;
        let length = self.frame.tokens[start..].iter().take_while(|token| !token.is_mark(Mark::EndOfDirective)).count();
        self.frame.next += length + 1;
        (start..start + length).map(|index| self.frame.token_at(index)).collect()
    }

    pub(super) fn macro_name(&mut self, directive: Token, operands: &[Token]) -> Option<Spelling> {
        let name = operands.first().filter(|name| name.is_identifier() && name.spelling != Spelling::DEFINED);
        if name.is_none() {
            self.syntax_error(directive, "this directive needs the name of a macro");
        }
        name.map(|name| name.spelling)
    }

    fn define(&mut self, directive: Token, operands: &[Token]) -> Step {
        let Some(name) = self.macro_name(directive, operands) else { return Ok(()) };
        match Macro::parse(&operands[1..]) {
            Ok(definition) => self.set_macro(name, Some(Arc::new(definition)))?,
            Err(fault) => self.syntax_error(directive, &format!("cannot define `{name}`: {fault}")),
        }
        Ok(())
    }

    /// A replay may only repeat what the full run did at this epoch.
    pub(super) fn set_macro(&mut self, name: Spelling, definition: Option<Arc<Macro>>) -> Step {
        if !self.is_replay() {
            self.record.to_mut().macros.push(name, definition);
        } else if !self.record.macros.records(self.state.epoch, name, &definition) {
            return Err(Stop::Pinned);
        }
        self.state.epoch.0 += 1;
        self.is_expanding.push(false);
        Ok(())
    }

    /// `#line` changes `__LINE__` and `__FILE__` alone: positions stay those of the text that the user sees.
    fn renumber(&mut self, directive: Token, operands: &[Token]) -> Step {
        self.pin()?;
        let operands = self.expand_all(operands, false)?;
        let Some(number) = operands.first().and_then(|number| number.text().parse::<u32>().ok()) else {
            self.syntax_error(directive, "`#line` needs a line number");
            return Ok(());
        };
        let line = self.source_file(self.frame.file).content.text().position(self.frame.last_taken().start).line;
        self.frame.line_shift = i64::from(number) - i64::from(line) - 1;
        if let Some(name) = operands.get(1).filter(|name| name.kind() == TokenKind::String) {
            self.frame.presumed_name = Some(name.spelling);
        }
        self.record.to_mut().is_renumbered |= self.frame.file == FileId::MAIN;
        Ok(())
    }

    /// Leaves a token that does not parse, so that the data is unknown and not taken to be empty.
    fn embed(&mut self, directive: Token) {
        self.report(
            Severity::Warning,
            ProblemKind::Other,
            directive,
            "`#embed` is not supported, so its data is unknown",
        );
        self.emit(Token::new(TokenKind::Other, Spelling::new("@"), 0..0).placed_at(directive));
    }
}
