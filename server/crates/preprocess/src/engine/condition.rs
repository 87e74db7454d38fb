//! `#if` and its kin.
//!
//! Groups that are not taken are passed over here, so the rest of the engine only ever stands in a group that is.

use super::expression::{Fault, evaluate};
use super::{Engine, Step, Stop};
use crate::limits::Limit;
use crate::source::end_of_group;
use crate::{FileId, NeedsFullRun, ProblemKind, Severity, Spelling, Token};

impl Engine<'_> {
    pub(super) fn open_conditional(&mut self, directive: Token, name: Token, operands: &[Token]) -> Step {
        self.state.conditionals.push(false);
        self.open_conditionals.push(directive);
        if self.condition(directive, name, operands)? { Ok(()) } else { self.skip_groups(false) }
    }

    /// An `#elif`, `#else` or `#endif` at the end of a group that was taken.
    pub(super) fn end_group(&mut self, directive: Token, name: Token) -> Step {
        if self.state.conditionals.len() == self.frame.outer_conditionals {
            self.syntax_error(directive, &format!("this `#{}` has no `#if`", name.text()));
        } else if self.begin_group(directive, name) {
            self.skip_groups(true)?;
        }
        Ok(())
    }

    /// Notes an `#elif`, `#else` or `#endif`, and says whether a group follows it.
    fn begin_group(&mut self, directive: Token, name: Token) -> bool {
        let has_seen_else = self.state.conditionals.pop() == Some(true);
        if name.spelling == Spelling::ENDIF {
            self.open_conditionals.pop();
            return false;
        }
        if has_seen_else {
            self.syntax_error(directive, &format!("this `#{}` comes after the `#else`", name.text()));
        }
        self.state.conditionals.push(has_seen_else || name.spelling == Spelling::ELSE);
        true
    }

    /// Moves on to the next group whose condition holds, or past the `#endif`.
    fn skip_groups(&mut self, one_was_taken: bool) -> Step {
        while let Some(hash) = end_of_group(&self.frame.tokens, self.frame.next) {
            self.frame.next = hash + 1;
            let mut directive = self.frame.token_at(hash);
            let line = self.take_line();
            directive.end = line[line.len() - 1].end;
            if !self.begin_group(directive, line[0])
                || (!one_was_taken && self.condition(directive, line[0], &line[1..])?)
            {
                return Ok(());
            }
        }
        self.frame.next = self.frame.tokens.len() - 1;
        Ok(())
    }

    /// A condition that cannot be read is false.
    fn condition(&mut self, directive: Token, name: Token, operands: &[Token]) -> Step<bool> {
        let wanted = match name.spelling {
            Spelling::ELSE => return Ok(true),
            Spelling::IF | Spelling::ELIF => return self.expression_holds(directive, operands),
            other => matches!(other, Spelling::IFDEF | Spelling::ELIFDEF),
        };
        Ok(self.macro_name(directive, operands).is_some_and(|name| self.is_defined(name) == wanted))
    }

    fn expression_holds(&mut self, directive: Token, operands: &[Token]) -> Step<bool> {
        let tokens = self.expand_all(operands, true)?;
        match evaluate(&tokens, self.flags) {
            Ok(holds) => Ok(holds),
            Err(Fault::TooDeep) => Err(Stop::Limit(Limit::Nesting)),
            Err(Fault::Invalid(reason)) => {
                // The missing header may have defined what is lacking here, and it has had its message.
                let severity = if self.state.is_after_missing_include { Severity::Info } else { Severity::Warning };
                let message = format!("this condition is taken as false: {reason}");
                self.report(severity, ProblemKind::Other, directive, &message);
                Ok(false)
            }
        }
    }

    /// At the end of a file.
    pub(super) fn close_conditionals(&mut self) -> Step {
        let outer = self.frame.outer_conditionals;
        if self.state.conditionals.len() > outer {
            self.pin()?;
            self.syntax_error(self.open_conditionals[outer], "this conditional has no `#endif`");
            self.state.conditionals.truncate(outer);
            self.open_conditionals.truncate(outer);
            // The problem stands in another chunk than the one that holds it, and would not move with the text.
            if self.frame.file == FileId::MAIN {
                self.record.to_mut().needs_full_run = Some(NeedsFullRun::Directives);
            }
        }
        Ok(())
    }
}
