//! From spans and symbols back to the user's text.

use std::ops::Range;
use std::sync::Arc;

use boundwise_ir::{Fingerprint, Function, Span};
use boundwise_preprocess::{FileId, Token, TokenKind};

use super::{Unit, Version};
use crate::statics::ItemId;

/// A place in the text of one of the unit's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: FileId,
    /// What comes from a macro's body stands at the macro's use.
    pub range: Range<u32>,
    /// Some token of it is written there, if only in a macro's argument. If not, all of it is from a macro's body.
    pub written: bool,
    /// Its first or last token is from a macro's body or argument.
    pub in_macro: bool,
}

/// Where one of the module's functions is defined.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub(super) version: &'a Version,
    pub(super) head: usize,
}

impl Version {
    /// The indices of the tokens of a span. There is always one.
    pub(super) fn indices(&self, item: ItemId, span: Span) -> Range<u32> {
        let Range { start, end } = self.tokens_of(item);
        let first = start.saturating_add(span.start).min(end - 1);
        first..start.saturating_add(span.end).clamp(first + 1, end)
    }

    pub(super) fn locate(&self, item: ItemId, span: Span) -> Location {
        /// A macro may put its arguments in any order, so the ends of a short span need not be its extremes.
        const SCANNED: u32 = 256;
        let indices = self.indices(item, span);
        let (first, last) = (self.preprocessed.token(indices.start), self.preprocessed.token(indices.end - 1));
        let is_in_macro = |token: Token| token.is_from_macro_body() || token.is_in_macro_argument();
        let mut location = Location {
            file: first.file,
            range: first.range(),
            written: false,
            in_macro: is_in_macro(first) || is_in_macro(last),
        };
        let scanned = if location.in_macro { SCANNED } else { 1 };
        let tokens = self.preprocessed.tokens(indices.start..indices.end.min(indices.start + scanned)).chain([last]);
        for token in tokens.filter(|token| token.file == first.file) {
            location.range = location.range.start.min(token.start)..location.range.end.max(token.end);
            location.written |= !token.is_from_macro_body();
        }
        location
    }
}

impl Unit {
    /// One for each of the module's functions, in the same order.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = Definition<'_>> {
        self.0.selected.iter().map(|&head| Definition { version: &self.0, head })
    }

    /// The definition of the module's function with this symbol.
    pub fn definition(&self, symbol: &str) -> Option<Definition<'_>> {
        let head = *self.0.frame.head_of.get(self.0.frame.symbols.get(symbol)?)?;
        self.0.selected.binary_search(&head).is_ok().then_some(Definition { version: &self.0, head })
    }

    /// The name of a global or function in its definition, or else in its first declaration.
    pub fn declaration(&self, symbol: &str) -> Option<Location> {
        let frame = &self.0.frame;
        if let Some(&id) = frame.symbols.get(symbol) {
            let (item, span) = frame.file.statics[id].place;
            return Some(self.0.locate(item, span));
        }
        let owner = self.definition(symbol.split_once('.')?.0)?;
        let (_, span) = self.0.bodies[owner.head].statics.iter().find(|(other, _)| **other == *symbol)?;
        Some(owner.locate(*span))
    }
}

impl<'a> Definition<'a> {
    fn item(self) -> ItemId {
        self.version.frame.heads[self.head].item
    }

    pub fn function(self) -> &'a Arc<Function> {
        &self.version.bodies[self.head].function
    }

    /// From the start of its contract, if it has one, to its closing brace.
    pub fn whole(self) -> Location {
        let (name, tokens) = (self.name(), self.version.tokens_of(self.item()));
        let is_in_file = |token: &Token| token.file == name.file;
        let first = self.version.preprocessed.tokens(tokens.clone()).find(is_in_file);
        let last = tokens.rev().map(|index| self.version.preprocessed.token(index)).find(is_in_file);
        let (start, end) =
            first.zip(last).map_or((name.range.start, name.range.end), |(first, last)| (first.start, last.end));
        Location { range: start.min(name.range.start)..end.max(name.range.end), ..name }
    }

    pub fn name(self) -> Location {
        let span = self.version.frame.catalog.items[self.item()].name.map_or(Span::default(), |(_, span)| span);
        self.version.locate(self.item(), span)
    }

    /// The byte before which a `//@ requires` line can be inserted: the first of the definition, after its contract.
    pub fn contract_offset(self) -> u32 {
        let (name, mut is_in_annotation) = (self.name(), false);
        let first = self.version.preprocessed.tokens(self.version.tokens_of(self.item())).find(|token| {
            let is_code = !is_in_annotation && token.kind() != TokenKind::AnnotationBegin;
            is_in_annotation = !is_code && token.kind() != TokenKind::AnnotationEnd;
            is_code && token.file == name.file
        });
        let offset = first.map_or(name.range.start, |first| first.start);
        let macro_use = self.version.preprocessed.macro_use_at(offset).filter(|_| name.file == FileId::MAIN);
        macro_use.map_or(offset, |range| range.start)
    }

    /// What lies in another file than the function, as an `#include` within a body does, stands at the function's name.
    pub fn locate(self, span: Span) -> Location {
        let (location, name) = (self.version.locate(self.item(), span), self.name());
        if location.file == name.file { location } else { Location { written: false, in_macro: true, ..name } }
    }

    /// After expansion. What a span has beyond the function's end gives none.
    pub fn tokens(self, span: Span) -> impl Iterator<Item = Token> + 'a {
        let Range { start, end } = self.version.tokens_of(self.item());
        let index = |offset: u32| start.saturating_add(offset).min(end);
        self.version.preprocessed.tokens(index(span.start)..index(span.end))
    }

    /// While this stays the same, so do the function's text and the place of each span, counted from the start of
    /// [`Self::whole`]. It holds within one process.
    pub fn text_key(self) -> Fingerprint {
        self.version.bodies[self.head].key
    }
}
