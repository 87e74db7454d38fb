//! Following edits of the main file.
//!
//! If they stay within bodies, comments and space, only those bodies are lowered again, over the same frame. Anything
//! else builds a new frame, and reuses the bodies that it can.

use std::collections::BTreeSet;
use std::ops::Range;

use boundwise_ir::Index;
use boundwise_preprocess::{self as preprocess, FileId, Files, Spelling, Splice, Text, Token, preprocess_text};
use rustc_hash::FxHashSet;

use super::build::build;
use super::catalog::{Catalog, mentions};
use super::{Version, Work, assemble, body, keys};
use crate::statics::ItemId;
use crate::syntax::items::{Extent, split};
use crate::syntax::{Word, classify};

/// The bytes of `old` that have to be replaced to make `new`, and their replacement.
pub fn difference<'a>(old: &str, new: &'a str) -> (Range<u32>, &'a str) {
    let start = new.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count());
    let common = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(old, new)| old == new).count();
    let end = new.ceil_char_boundary(new.len() - common);
    (start as u32..(old.len() - (new.len() - end)) as u32, &new[start..end])
}

pub fn follow(old: &Version, files: &Files, edits: &[(Range<u32>, &str)]) -> Version {
    let mut preprocessed = old.preprocessed.clone();
    let mut local =
        (!old.frame.catalog.is_irregular).then(|| Local { starts: old.starts.clone(), touched: BTreeSet::new() });
    for (done, (range, replacement)) in edits.iter().enumerate() {
        let Ok(edited) = preprocessed.edit(range.clone(), replacement) else {
            let text = applied(preprocessed.text(FileId::MAIN), &edits[done..]);
            let path = &preprocessed.file(FileId::MAIN).path;
            return build(preprocess_text(files, path, &text, preprocessed.flags()), Some(old), true);
        };
        let (at_edit, below) = edited.splices.split_at(edited.splices.len().min(1));
        let below = below.iter().flat_map(|splice| narrowed(splice, &preprocessed, &edited.unit));
        for splice in at_edit.iter().cloned().chain(below).rev() {
            local = local.and_then(|local| local.with(&splice, &old.frame.catalog));
        }
        preprocessed = edited.unit;
    }
    local.and_then(|local| local.lower(old, &preprocessed)).unwrap_or_else(|| build(preprocessed, Some(old), false))
}

/// One splice may reach from a `__LINE__` in one function to another in the next. This gives the tokens that differ.
fn narrowed(splice: &Splice, old: &preprocess::Unit, new: &preprocess::Unit) -> Vec<Splice> {
    if splice.old.len() != splice.new.len() {
        return vec![splice.clone()];
    }
    let indices = splice.old.clone().zip(splice.new.clone());
    let pairs = old.tokens(splice.old.clone()).zip(new.tokens(splice.new.clone())).zip(indices);
    let changed = pairs.filter(|((old, new), _)| old.shape() != new.shape());
    changed.map(|(_, (old, new))| Splice { old: old..old + 1, new: new..new + 1 }).collect()
}

/// A range that lies outside the text or splits a character is moved to the nearest that does not.
fn applied(text: &Text, edits: &[(Range<u32>, &str)]) -> Text {
    let mut rope = text.rope().clone();
    for (range, replacement) in edits {
        let [start, end] = [range.start, range.end].map(|byte| rope.byte_to_char(rope.len_bytes().min(byte as usize)));
        rope.remove(start..end.max(start));
        rope.insert(start, replacement);
    }
    rope.into()
}

/// Edits that have left every declaration as it was, so far.
struct Local {
    starts: Vec<u32>,
    touched: BTreeSet<ItemId>,
}

impl Local {
    fn with(mut self, splice: &Splice, catalog: &Catalog) -> Option<Self> {
        let is_blank = splice.old.is_empty() && splice.new.is_empty();
        let position = self.starts.partition_point(|&start| start <= splice.old.start) - 1;
        let start = self.starts[position];
        if is_blank && splice.old.start == start {
            return Some(self);
        }
        let item = catalog.items.get(position)?;
        let is_in_body = item
            .body
            .is_some_and(|brace| start + brace < splice.old.start && splice.old.end < self.starts[position + 1]);
        if !is_in_body && (!is_blank || item.has_annotation) {
            return None;
        }
        self.touched.extend(item.body.map(|_| ItemId::new(position)));
        let growth = (splice.new.len() as u32).wrapping_sub(splice.old.len() as u32);
        self.starts[position + 1..].iter_mut().for_each(|start| *start = start.wrapping_add(growth));
        Some(self)
    }

    fn lower(self, old: &Version, preprocessed: &preprocess::Unit) -> Option<Version> {
        let frame = &old.frame;
        let mut changed = Vec::new();
        for &item in &self.touched {
            let position = frame.heads.binary_search_by_key(&item, |head| head.item).ok()?;
            let (tokens, words) = read(preprocessed, self.starts[item.index()]..self.starts[item.index() + 1]);
            let split = split(&tokens, &words);
            let whole =
                Extent { tokens: 0..tokens.len(), body: frame.catalog.items[item].body.map(|brace| brace as usize) };
            if split.is_irregular
                || split.extents != [whole]
                || !loads_the_same(old, item, &tokens, &words)
                || !points_to_the_same(old, item, &tokens, &words)
            {
                return None;
            }
            changed.push((position, tokens, words));
        }
        let (mut bodies, mut work, mut refers_alike) = (old.bodies.clone(), Work::default(), true);
        for (position, tokens, words) in changed {
            let (key, earlier) = (keys::key(preprocessed, &tokens, true), &old.bodies[position]);
            if key != earlier.key {
                let (lowered, done) =
                    body::lower(preprocessed, frame, &frame.heads[position], (&tokens, &words), key, Some(earlier));
                refers_alike &= assemble::references(&lowered.function).eq(assemble::references(&earlier.function));
                bodies[position] = lowered;
                work.add(done);
            }
        }
        let (selected, globals) = if refers_alike {
            (old.selected.clone(), old.module.globals.clone())
        } else {
            assemble::select(frame, &bodies)
        };
        let module = assemble::module(preprocessed.flags(), frame, &bodies, &selected, globals);
        Some(Version {
            preprocessed: preprocessed.clone(),
            frame: frame.clone(),
            starts: self.starts,
            bodies,
            selected,
            module,
            work,
        })
    }
}

fn read(preprocessed: &preprocess::Unit, range: Range<u32>) -> (Vec<Token>, Vec<Word>) {
    let mut tokens = Vec::with_capacity(range.len());
    preprocessed.tokens(range).for_each(|token| tokens.push(token));
    let words = classify(&tokens, preprocessed.flags());
    (tokens, words)
}

/// The new body needs no item that is not loaded. One that it no longer needs may stay, unless its faults would show.
fn loads_the_same(old: &Version, item: ItemId, tokens: &[Token], words: &[Word]) -> bool {
    let (catalog, file) = (&old.frame.catalog, &old.frame.file);
    let names: FxHashSet<Spelling> = mentions(tokens, words).collect();
    let is_loaded = |&name: &Spelling| catalog.declarers(name).iter().all(|&other| catalog.items[other].is_loaded);
    let is_still_needed =
        |name| names.contains(&name) || catalog.declarers(name).iter().all(|&other| catalog.items[other].is_root);
    let drops_nothing = || {
        let (tokens, words) = read(&old.preprocessed, old.tokens_of(item));
        mentions(&tokens, &words).all(is_still_needed)
    };
    names.iter().all(is_loaded) && ((file.faults.is_empty() && !file.is_incomplete) || drops_nothing())
}

/// Taking the address of a function with a contract changes what the calls through pointers in other bodies owe.
fn points_to_the_same(old: &Version, item: ItemId, tokens: &[Token], words: &[Word]) -> bool {
    let file = &old.frame.file;
    !file.has_contracts() || {
        let (old_tokens, old_words) = read(&old.preprocessed, old.tokens_of(item));
        file.contracts_pointed_to(tokens, words) == file.contracts_pointed_to(&old_tokens, &old_words)
    }
}
