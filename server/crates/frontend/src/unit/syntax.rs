//! The syntax of a function, for tools that rewrite its tokens. It is parsed again on request.

use std::sync::Arc;

use boundwise_preprocess::Spelling;

use super::{Definition, Work};
use crate::syntax::annotation::{Clause, clauses};
use crate::syntax::outline::outline;
use crate::syntax::parse::parse_definition;
use crate::syntax::{Node, Parsed, Source, classify};

pub struct Syntax {
    /// The token of the unit that the function's spans count from.
    pub first_token: u32,
    /// The clauses of the annotations in its text, each with the start of the span that follows it.
    pub clauses: Vec<(u32, Clause)>,
    /// The clauses of all its declarations, each with the names that the parameters have there.
    pub contract: Vec<(Vec<Option<Spelling>>, Arc<Clause>)>,
    parsed: Parsed,
}

impl Syntax {
    pub fn root(&self) -> Node<'_> {
        self.parsed.root().expect("a definition was parsed")
    }
}

impl Definition<'_> {
    /// `None` if the function has a syntax error.
    pub fn syntax(self) -> Option<Syntax> {
        let (frame, unit) = (&self.version.frame, &self.version.preprocessed);
        let head = &frame.heads[self.head];
        let range = self.version.tokens_of(head.item);
        let tokens: Vec<_> = unit.tokens(range.clone()).collect();
        let mut source = Source::new(&tokens, &classify(&tokens, unit.flags()), 0);
        let meaning = |name| frame.catalog.meaning(name, head.item);
        let outline = outline(&mut source, &meaning);
        if !head.is_understood || outline.is_too_large || outline.has_nested_function {
            return None;
        }
        let mut faults = Vec::new();
        let tree = parse_definition(&source, &outline, None, &mut faults, &mut Work::default()).ok()?.tree;
        let written = source.annotations.iter().flat_map(|annotation| {
            let next = source.span(annotation.before..annotation.before + 1).start;
            clauses(annotation, unit, &meaning, &mut Vec::new()).into_iter().map(move |clause| (next, clause))
        });
        let clauses = written.collect();
        let contract = frame.file.statics[head.function]
            .contracts
            .iter()
            .flat_map(|contract| contract.clauses.iter().map(|clause| (contract.parameters.clone(), clause.clone())));
        faults.is_empty().then(|| Syntax {
            first_token: range.start,
            clauses,
            contract: contract.collect(),
            parsed: Parsed { source, tree },
        })
    }
}
