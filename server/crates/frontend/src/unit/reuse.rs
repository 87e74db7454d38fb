//! Which bodies outlive a change to the declarations.
//!
//! All that a body learns from file scope it reaches through a chain of names: it mentions one, whose declaration
//! mentions another. So a name is *stale* if an item that declares it came, went, changed or mentions a stale name, and
//! a body that mentions no stale name lowers as before. The exception is a call through a pointer, which reads contracts
//! that it does not name: if those change, everything is stale.

use std::sync::Arc;

use boundwise_ir::{Fingerprint, Index};
use boundwise_preprocess::{Spelling, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Lowered;
use super::catalog::{Catalog, Item, Stream, mentions};
use super::{Frame, Head, Version};
use crate::statics::ItemId;
use crate::syntax::Word;

pub struct Reuse<'a> {
    earlier: &'a Version,
    /// `None` if everything is.
    stale: Option<FxHashSet<Spelling>>,
}

impl<'a> Reuse<'a> {
    pub fn new(earlier: &'a Version, frame: &Frame, stream: &Stream, starts: &[u32]) -> Self {
        let (old, new) = (&earlier.preprocessed, stream.unit);
        let is_comparable = old.flags() == new.flags()
            && old.weak_symbols() == new.weak_symbols()
            && pointed_to(&earlier.frame).eq(pointed_to(frame));
        let stale = is_comparable
            .then(|| spread(changed(&earlier.frame.catalog, &frame.catalog), &frame.catalog, stream, starts))
            .filter(|stale| !pointed_to(frame).any(|name| stale.contains(&name)));
        Self { earlier, stale }
    }

    /// The last version of the function with this symbol.
    pub fn earlier(&self, symbol: &str) -> Option<&'a Arc<Lowered>> {
        let frame = &self.earlier.frame;
        Some(&self.earlier.bodies[*frame.head_of.get(frame.symbols.get(symbol)?)?])
    }

    /// Whether a function whose own text is unchanged would lower as it did.
    pub fn holds(&self, old: &Lowered, frame: &Frame, head: &Head, tokens: &[Token], words: &[Word]) -> bool {
        old.function.listed == frame.catalog.items[head.item].is_listed
            && self
                .stale
                .as_ref()
                .is_some_and(|stale| stale.is_empty() || !mentions(tokens, words).any(|name| stale.contains(&name)))
    }
}

fn pointed_to(frame: &Frame) -> impl Iterator<Item = Spelling> {
    frame.file.pointed_to.iter().map(|&id| Spelling::new(&frame.file.statics[id].name))
}

fn loaded(catalog: &Catalog) -> impl Iterator<Item = (ItemId, &Item)> {
    catalog.items.entries().filter(|(_, item)| item.is_loaded)
}

/// The names that are declared by the items of either unit that the other lacks, or has in another order.
fn changed(old: &Catalog, new: &Catalog) -> Vec<Spelling> {
    let mut by_key: FxHashMap<(Fingerprint, bool), Vec<ItemId>> = FxHashMap::default();
    for (id, item) in loaded(old) {
        by_key.entry((item.head_key, item.body.is_some())).or_default().push(id);
    }
    let mut is_matched = vec![false; old.items.len()];
    let mut next = ItemId(0);
    let mut names = Vec::new();
    for (_, item) in loaded(new) {
        let twins = by_key.get(&(item.head_key, item.body.is_some())).map_or(&[][..], Vec::as_slice);
        match twins
            .get(twins.partition_point(|&twin| twin < next))
            .filter(|&&twin| old.items[twin].declared == item.declared)
        {
            Some(twin) => (is_matched[twin.index()], next) = (true, ItemId(twin.0 + 1)),
            None => names.extend(item.declared.iter().map(|&(name, _)| name)),
        }
    }
    let gone = loaded(old).filter(|(id, _)| !is_matched[id.index()]);
    names.extend(gone.flat_map(|(_, item)| item.declared.iter().map(|&(name, _)| name)));
    names
}

fn spread(mut pending: Vec<Spelling>, catalog: &Catalog, stream: &Stream, starts: &[u32]) -> FxHashSet<Spelling> {
    let mut users: FxHashMap<Spelling, Vec<ItemId>> = FxHashMap::default();
    for (id, item) in loaded(catalog).filter(|_| !pending.is_empty()) {
        let start = starts[id.index()];
        let head = start as usize..item.body.map_or(starts[id.index() + 1], |brace| start + brace) as usize;
        for name in mentions(&stream.tokens[head.clone()], &stream.words[head]) {
            let items = users.entry(name).or_default();
            items.extend((items.last() != Some(&id)).then_some(id));
        }
    }
    let mut stale = FxHashSet::default();
    let mut is_visited = vec![false; catalog.items.len()];
    while let Some(name) = pending.pop() {
        stale.insert(name);
        for user in users.remove(&name).unwrap_or_default() {
            if !std::mem::replace(&mut is_visited[user.index()], true) {
                pending.extend(catalog.items[user].declared.iter().map(|&(name, _)| name));
            }
        }
    }
    stale
}
