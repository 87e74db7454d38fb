//! One function, from its tokens to its IR. A panic on the way costs only this function.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use boundwise_ir::{Body, Fingerprint, Function, Span, Symbol};
use boundwise_preprocess::{self as preprocess, Token};
use bumpalo::Bump;

use super::{Frame, Head, Work};
use crate::ProblemKind;
use crate::check::Checker;
use crate::problem::Fault;
use crate::syntax::outline::outline;
use crate::syntax::parse::{Failure, Kept, parse_definition};
use crate::syntax::{Parsed, Source, Word};

pub struct Lowered {
    pub function: Arc<Function>,
    pub faults: Vec<Fault>,
    /// Where its static locals are declared.
    pub statics: Vec<(Symbol, Span)>,
    /// Of its tokens and its text.
    pub key: Fingerprint,
    kept: Option<Kept>,
}

#[derive(Default)]
struct Attempt {
    faults: Vec<Fault>,
    statics: Vec<(Symbol, Span)>,
    kept: Option<Kept>,
    work: Work,
}

/// `earlier` is the last version of the same function.
pub fn lower(
    unit: &preprocess::Unit,
    frame: &Frame,
    head: &Head,
    (tokens, words): (&[Token], &[Word]),
    key: Fingerprint,
    earlier: Option<&Lowered>,
) -> (Arc<Lowered>, Work) {
    let mut attempt = Attempt { kept: earlier.and_then(|earlier| earlier.kept.clone()), ..Attempt::default() };
    let body = if head.is_understood {
        let source = Source::new(tokens, words, 0);
        catch_unwind(AssertUnwindSafe(|| attempt.run(unit, frame, head, source)))
            .unwrap_or_else(|panic| Err(describe(&*panic)))
    } else {
        Err("its head was not understood".into())
    };
    let prototype = frame.file.statics[head.function].prototype(&frame.file.types).clone();
    let function = Function::new(prototype, body, frame.catalog.items[head.item].is_listed);
    let unchanged =
        earlier.map(|earlier| &earlier.function).filter(|earlier| earlier.fingerprint == function.fingerprint);
    let function = unchanged.cloned().unwrap_or_else(|| Arc::new(function));
    let Attempt { faults, statics, kept, work } = attempt;
    (Arc::new(Lowered { function, faults, statics, key, kept }), Work { lowered: 1, ..work })
}

pub fn describe(panic: &(dyn Any + Send)) -> String {
    let message = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    format!("internal error: {}", message.unwrap_or("a panic"))
}

impl Attempt {
    fn run(&mut self, unit: &preprocess::Unit, frame: &Frame, head: &Head, source: Source) -> Result<Body, String> {
        let parsed = self.parse(frame, head, source)?;
        let arena = Bump::with_capacity(32 * parsed.source.tokens.len());
        let mut checker = Checker::for_body(&arena, unit, &frame.file, head.item);
        let function = checker.function(parsed.root().expect("a definition was parsed"), head.function);
        // What a syntax error hides from us would only come back as names with no declaration.
        let has_syntax_error = !self.faults.is_empty();
        checker.is_broken |= has_syntax_error;
        let faults = std::mem::take(&mut checker.faults).into_iter().map(|(_, fault)| fault);
        self.faults.extend(faults.filter(|fault| !has_syntax_error || fault.kind != ProblemKind::Undeclared));
        let statics = checker.locals.iter().filter_map(|local| Some((local.storage?, local.declaration)));
        self.statics = statics.map(|(id, span)| (checker.statics[id].symbol.clone(), span)).collect();
        Ok(crate::lower::lower(&checker, &function, &parsed.source, unit.flags().wrapv))
    }

    fn parse(&mut self, frame: &Frame, head: &Head, mut source: Source) -> Result<Parsed, String> {
        let outline = outline(&mut source, &|name| frame.catalog.meaning(name, head.item));
        let name = frame.catalog.items[head.item].name.map_or(Span { start: 0, end: 1 }, |(_, span)| span);
        let result = match (outline.is_too_large, outline.has_nested_function) {
            (true, _) => Err(Failure::TooLarge),
            (_, true) => Err(Failure::Syntax),
            _ => parse_definition(&source, &outline, self.kept.as_ref(), &mut self.faults, &mut self.work),
        };
        let fault = match result {
            Ok(kept) => return Ok(Parsed { source, tree: self.kept.insert(kept).tree.clone() }),
            Err(Failure::TooLarge) => Fault::too_large(name, source.words.len()),
            Err(_) if outline.has_nested_function => {
                Fault::unsupported(name, "a function within a function is not supported")
            }
            Err(_) => Fault::syntax(name, "cannot parse this function"),
        };
        let reason = fault.message.clone();
        self.faults.push(fault);
        Err(reason)
    }
}
