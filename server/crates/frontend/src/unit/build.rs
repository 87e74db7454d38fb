//! Builds a unit from its tokens: the declarations in order, and then the bodies in parallel.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use boundwise_ir::{Index, Span};
use boundwise_preprocess::{self as preprocess, ProblemKind};
use bumpalo::Bump;
use rayon::prelude::*;

use super::catalog::{Catalog, Item, Stream, Survey};
use super::reuse::Reuse;
use super::{Frame, Head, Version, Work, assemble, body, keys};
use crate::check::Checker;
use crate::problem::Fault;
use crate::statics::{ItemId, StaticId};
use crate::syntax::parse::{Failure, Forest, unparsed};
use crate::syntax::{Parsed, Source, Word, classify};

/// Below this many tokens, waking other threads costs more than it gains.
const WORTH_SHARING: usize = 2000;

pub fn build(preprocessed: preprocess::Unit, earlier: Option<&Version>, was_preprocessed: bool) -> Version {
    let mut work = Work { preprocessed: was_preprocessed, ..Work::default() };
    let mut tokens = Vec::with_capacity(preprocessed.token_count() as usize);
    preprocessed.tokens(0..preprocessed.token_count()).for_each(|token| tokens.push(token));
    let stream = Stream { unit: &preprocessed, words: classify(&tokens, preprocessed.flags()), tokens };
    let (frame, starts) = frame(&stream, earlier.map(|earlier| &earlier.frame.forest), &mut work);
    let reuse = earlier.map(|earlier| Reuse::new(earlier, &frame, &stream, &starts));
    let range = |head: &Head| starts[head.item.index()] as usize..starts[head.item.index() + 1] as usize;
    let lower = |head: &Head| {
        let (tokens, words) = (&stream.tokens[range(head)], &stream.words[range(head)]);
        let key = keys::key(&preprocessed, tokens, true);
        let old = reuse.as_ref().and_then(|reuse| reuse.earlier(&frame.file.statics[head.function].symbol));
        match (old, &reuse) {
            (Some(old), Some(reuse)) if old.key == key && reuse.holds(old, &frame, head, tokens, words) => {
                (old.clone(), Work::default())
            }
            _ => body::lower(&preprocessed, &frame, head, (tokens, words), key, old.map(Arc::as_ref)),
        }
    };
    let lowered: Vec<_> = if frame.heads.iter().map(|head| range(head).len()).sum::<usize>() < WORTH_SHARING {
        frame.heads.iter().map(lower).collect()
    } else {
        frame.heads.par_iter().with_max_len(4).map(lower).collect()
    };
    let bodies: Vec<_> = lowered.into_iter().inspect(|&(_, done)| work.add(done)).map(|(body, _)| body).collect();
    let (selected, globals) = assemble::select(&frame, &bodies);
    let module = assemble::module(preprocessed.flags(), &frame, &bodies, &selected, globals);
    Version { preprocessed, frame: Arc::new(frame), starts, bodies, selected, module, work }
}

fn frame(stream: &Stream, earlier: Option<&Forest>, work: &mut Work) -> (Frame, Vec<u32>) {
    let mut forest = Forest::default();
    let Survey { mut catalog, starts, heads: sources } = Survey::new(stream, &mut forest, earlier, work);
    let arena = Bump::new();
    let mut checker = Checker::for_file(&arena, stream.unit);
    let mut heads = Vec::new();
    for (id, source) in catalog.items.ids().zip(sources) {
        let item = &mut catalog.items[id];
        if !item.is_loaded {
            continue;
        }
        let tokens = &stream.tokens[starts[id.index()] as usize..starts[id.index() + 1] as usize];
        item.head_key = keys::key(
            stream.unit,
            &tokens[..item.body.map_or(tokens.len(), |brace| brace as usize)],
            item.has_annotation,
        );
        work.declarations += 1;
        let tree = if item.is_too_large { Err(Failure::TooLarge) } else { forest.parse(&source, earlier, work) };
        let understood = match tree {
            Ok(tree) => check(&mut checker, id, item, &Parsed { source, tree }),
            Err(failure) => {
                checker.broken_item(id, &item.declared, syntax_fault(failure, &source));
                None
            }
        };
        let broken =
            || item.name.filter(|_| item.body.is_some()).map(|(name, span)| checker.broken_function(name, span));
        heads.extend(understood.or_else(broken).map(|function| Head {
            item: id,
            function,
            is_understood: understood.is_some(),
        }));
    }
    (finish(stream, &starts, catalog, checker, forest, heads), starts)
}

fn check(checker: &mut Checker, id: ItemId, item: &Item, parsed: &Parsed) -> Option<StaticId> {
    catch_unwind(AssertUnwindSafe(|| checker.item(id, parsed))).unwrap_or_else(|panic| {
        let message = format!("this declaration is not analysed: {}", body::describe(&*panic));
        checker.broken_item(id, &item.declared, Some(Fault::unsupported(Span { start: 0, end: 1 }, message)));
        None
    })
}

/// There is none for what looks like the use of a macro that a missing header defines.
fn syntax_fault(failure: Failure, source: &Source) -> Option<Fault> {
    let is_macro = source.tokens.first().is_some_and(|first| first.is_after_missing_include())
        && source.words.iter().find(|&&word| word != Word::Storage) == Some(&Word::Identifier);
    match failure {
        Failure::TooLarge => Some(Fault::too_large(source.span(0..1), source.words.len())),
        Failure::Syntax => (!is_macro).then(|| {
            unparsed(source, 0..source.words.len(), "cannot parse this declaration, so what it declares is unknown")
        }),
    }
}

fn finish(
    stream: &Stream,
    starts: &[u32],
    catalog: Catalog,
    checker: Checker,
    forest: Forest,
    heads: Vec<Head>,
) -> Frame {
    let mut file = checker.finish_file();
    if file.has_contracts() {
        let loaded = catalog.items.iter().zip(starts.windows(2)).filter(|(item, _)| item.is_loaded);
        let pointed_to: BTreeSet<_> = loaded
            .map(|(_, bounds)| bounds[0] as usize..bounds[1] as usize)
            .flat_map(|range| file.contracts_pointed_to(&stream.tokens[range.clone()], &stream.words[range]))
            .collect();
        file.pointed_to = pointed_to.into_iter().collect();
    }
    let is_gap = |kind: &ProblemKind| matches!(kind, ProblemKind::MissingInclude(_) | ProblemKind::Limit);
    Frame {
        symbols: file.statics.ids().map(|id| (file.statics[id].symbol.clone(), id)).collect(),
        head_of: heads.iter().enumerate().map(|(position, head)| (head.function, position)).collect(),
        lacks_text: stream.tokens.last().is_some_and(|last| last.is_after_missing_include())
            || stream.unit.problems().iter().any(|problem| is_gap(&problem.kind)),
        catalog,
        file,
        forest,
        heads,
    }
}
