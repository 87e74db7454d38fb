//! The top-level items of a unit, indexed by the names that they declare.
//!
//! Most of a unit is header text that the file never uses. An item is *loaded*, that is parsed and checked, only if it
//! counts by itself or declares a name that a loaded item mentions.

use std::ops::Range;

use boundwise_ir::{Fingerprint, Index, IndexVec, Span};
use boundwise_preprocess::{self as preprocess, FileId, Spelling, Token};
use rustc_hash::FxHashMap;

use super::Work;
use crate::check::is_predefined_type;
use crate::statics::ItemId;
use crate::syntax::items::{Extent, split};
use crate::syntax::outline::{Meaning, Outline, outline};
use crate::syntax::parse::Forest;
use crate::syntax::{Source, Word, canonical};

#[derive(Default)]
pub struct Catalog {
    pub items: IndexVec<ItemId, Item>,
    declarers: FxHashMap<Spelling, Vec<ItemId>>,
    /// What each ordinary name is, and the first item that says so.
    meanings: FxHashMap<Spelling, (ItemId, Meaning)>,
    /// Where items end depends on more than balanced braces.
    pub is_irregular: bool,
}

pub struct Item {
    /// For a definition, where its opening brace stands in it.
    pub body: Option<u32>,
    pub name: Option<(Spelling, Span)>,
    pub declared: Vec<(Spelling, Meaning)>,
    /// It is in the main file.
    pub is_listed: bool,
    /// It counts even if nothing mentions it.
    pub is_root: bool,
    pub is_loaded: bool,
    pub is_too_large: bool,
    pub has_annotation: bool,
    /// Of all but its body, once it is loaded.
    pub head_key: Fingerprint,
}

/// All the tokens of a unit.
pub struct Stream<'a> {
    pub unit: &'a preprocess::Unit,
    pub tokens: Vec<Token>,
    pub words: Vec<Word>,
}

/// A catalog, with the first token and the head of each item.
pub struct Survey {
    pub catalog: Catalog,
    pub starts: Vec<u32>,
    pub heads: Vec<Source>,
}

/// The names among these tokens that a scope may give a meaning.
pub fn mentions<'a>(tokens: &'a [Token], words: &'a [Word]) -> impl Iterator<Item = Spelling> + 'a {
    let is_mention = |&at: &usize| words[at] == Word::Identifier && (at == 0 || words[at - 1] != Word::Select);
    (0..words.len()).filter(is_mention).map(|at| tokens[at].spelling)
}

impl Catalog {
    /// What a name means at file scope, above this item.
    pub fn meaning(&self, name: Spelling, item: ItemId) -> Option<Meaning> {
        match self.meanings.get(&name) {
            Some(&(first, meaning)) if first < item => Some(meaning),
            _ => is_predefined_type(name.as_str()).then_some(Meaning::Type),
        }
    }

    pub fn declarers(&self, name: Spelling) -> &[ItemId] {
        self.declarers.get(&name).map_or(&[], Vec::as_slice)
    }
}

impl Survey {
    pub fn new(stream: &Stream, forest: &mut Forest, earlier: Option<&Forest>, work: &mut Work) -> Self {
        /// Lines of a broken head that are tried as the start of a sound one.
        const ATTEMPTS: usize = 8;
        let split = split(&stream.tokens, &stream.words);
        let catalog = Catalog { is_irregular: split.is_irregular, ..Catalog::default() };
        let mut survey = Self { catalog, starts: Vec::new(), heads: Vec::new() };
        for extent in split.extents {
            let mut parses = |(source, outline): &(Source, Outline)| {
                !outline.is_too_large && !outline.runs_on && forest.parse(source, earlier, work).is_ok()
            };
            let head = survey.head(stream, &extent);
            let Range { start, end } = extent.tokens;
            if stream.tokens[end - 1].file != FileId::MAIN || head.1.is_too_large || parses(&head) {
                survey.add(stream, &extent, head);
                continue;
            }
            // A half-typed item runs on into the one below it, which starts in the first column.
            let lines = (start + 1..extent.body.unwrap_or(end)).filter(|&at| stream.tokens[at].is_in_first_column());
            let rest = lines.take(ATTEMPTS).map(|line| Extent { tokens: line..end, body: extent.body }).find(|rest| {
                let head = survey.head(stream, rest);
                !head.1.declared.is_empty() && parses(&head)
            });
            let parts = rest.map_or(vec![extent.clone()], |rest| {
                vec![Extent { tokens: start..rest.tokens.start, body: None }, rest]
            });
            for part in parts {
                survey.add(stream, &part, survey.head(stream, &part));
            }
        }
        survey.starts.push(stream.tokens.len() as u32);
        survey.load(stream);
        survey
    }

    /// The item with an empty body.
    fn head(&self, stream: &Stream, extent: &Extent) -> (Source, Outline) {
        let range = extent.tokens.start..extent.body.map_or(extent.tokens.end, |brace| brace + 1);
        let mut source = Source::new(&stream.tokens[range.clone()], &stream.words[range], 0);
        if extent.body.is_some() {
            source.close_body();
        }
        let item = ItemId::new(self.heads.len());
        let outline = outline(&mut source, &|name| self.catalog.meaning(name, item));
        (source, outline)
    }

    fn add(&mut self, stream: &Stream, extent: &Extent, (mut source, outline): (Source, Outline)) {
        let id = ItemId::new(self.heads.len());
        let last = stream.tokens[extent.tokens.end - 1];
        let is_listed = last.file == FileId::MAIN;
        let mut declared: Vec<_> =
            outline.declared.iter().map(|&(at, meaning)| (source.tokens[at].spelling, meaning)).collect();
        let (mut is_static, mut is_extern, mut is_inline, mut is_gnu_inline, mut is_exposed) = Default::default();
        for at in
            (0..source.words.len()).filter(|&at| matches!(source.words[at], Word::Storage | Word::Name | Word::Vendor))
        {
            let is_attribute = matches!(source.word(at.wrapping_sub(1)), Word::AttributeOpen | Word::Comma);
            match (source.words[at], canonical(source.text(at)).trim_matches('_')) {
                (Word::Storage, "static") => is_static = true,
                (Word::Storage, "extern") => is_extern = true,
                (Word::Storage, "inline") => is_inline = true,
                (Word::Name, "gnu_inline") => is_gnu_inline = true,
                // An alias changes what may be assumed of its target. As a tag, that name gets no ordinary meaning.
                (Word::Name, "alias" | "weakref" | "ifunc") if is_attribute => {
                    declared.push((Spelling::new(source.text(at + 2).trim_matches('"')), Meaning::Tag));
                }
                (Word::Name, "used" | "constructor" | "destructor" | "section" | "interrupt" | "signal") => {
                    is_exposed |= is_attribute
                }
                (Word::Vendor, "interrupt" | "irq" | "root") => is_exposed = true,
                _ => {}
            }
        }
        let mut body = extent.body.map(|brace| (brace - extent.tokens.start) as u32);
        // GNU's `extern inline` only offers a body, beside the one that the library has.
        if body.is_some() && is_extern && is_gnu_inline && !is_listed {
            source.drop_body();
            body = None;
        }
        let is_definition = body.is_some() || (outline.declares_object && !is_extern);
        let is_assembly = source.word(0) == Word::Asm && !stream.unit.file(last.file).is_system;
        let is_external = !is_static && (!is_inline || is_extern);
        for &(name, meaning) in &declared {
            self.catalog.declarers.entry(name).or_default().push(id);
            if meaning != Meaning::Tag {
                self.catalog.meanings.entry(name).or_insert((id, meaning));
            }
        }
        self.catalog.items.push(Item {
            body,
            name: outline.function.map(|at| (source.tokens[at].spelling, source.span(at..at + 1))),
            declared,
            is_listed,
            is_root: is_listed || is_assembly || (is_definition && (is_external || is_exposed)),
            is_loaded: false,
            is_too_large: outline.is_too_large,
            has_annotation: !source.annotations.is_empty(),
            head_key: Fingerprint::default(),
        });
        self.starts.push(extent.tokens.start as u32);
        self.heads.push(source);
    }

    fn load(&mut self, stream: &Stream) {
        let Catalog { items, declarers, .. } = &mut self.catalog;
        let mut pending: Vec<_> = items.ids().filter(|&id| items[id].is_root).collect();
        pending.iter().for_each(|&id| items[id].is_loaded = true);
        let is_lazy = |ids: &Vec<ItemId>| ids.iter().any(|&id| !items[id].is_root);
        let mut waiting: FxHashMap<_, _> = declarers.iter().filter(|(_, ids)| is_lazy(ids)).collect();
        while let Some(id) = pending.pop() {
            let range = self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize;
            let declared = items[id].declared.iter().map(|&(name, _)| name);
            let names = mentions(&stream.tokens[range.clone()], &stream.words[range]).chain(declared);
            let found: Vec<_> = names.filter_map(|name| waiting.remove(&name)).flatten().copied().collect();
            pending.extend(found.into_iter().filter(|&other| !std::mem::replace(&mut items[other].is_loaded, true)));
        }
    }
}
