//! A value that is a product of independent blocks, each over variables of its own, and shared between clones.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::{Var, work};

pub(crate) type Variables = SmallVec<[Var; 12]>;

pub(crate) trait Block: Clone {
    /// Never empty. The position of a variable is its column.
    fn variables(&self) -> &[Var];

    fn variables_mut(&mut self) -> &mut [Var];

    #[inline]
    fn column(&self, variable: Var) -> Option<usize> {
        self.variables().iter().position(|&other| other == variable)
    }
}

#[derive(Clone)]
pub(crate) struct Blocks<B> {
    /// Sorted by variable, with its column and the position of its block.
    index: Vec<(Var, u32, u32)>,
    blocks: Vec<Arc<B>>,
}

impl<B> Default for Blocks<B> {
    fn default() -> Self {
        Self { index: Vec::new(), blocks: Vec::new() }
    }
}

impl<B: Block> Blocks<B> {
    #[inline]
    fn find(&self, variable: Var) -> Option<(usize, usize)> {
        let (_, column, block) = self.index[self.index.binary_search_by_key(&variable, |entry| entry.0).ok()?];
        Some((block as usize, column as usize))
    }

    /// The block of a variable, and its column there.
    #[inline]
    pub fn get(&self, variable: Var) -> Option<(&Arc<B>, usize)> {
        self.find(variable).map(|(block, column)| (&self.blocks[block], column))
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Arc<B>> {
        self.blocks.iter()
    }

    /// Sorted.
    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.index.iter().map(|entry| entry.0)
    }

    /// The blocks of the variables, each once.
    pub fn covering(&self, variables: impl IntoIterator<Item = Var>) -> SmallVec<[&Arc<B>; 4]> {
        let mut found = SmallVec::<[&Arc<B>; 4]>::new();
        for (block, _) in variables.into_iter().filter_map(|variable| self.get(variable)) {
            if !found.iter().any(|other| Arc::ptr_eq(other, block)) {
                found.push(block);
            }
        }
        found
    }

    /// Adds a block over variables that are in none.
    pub fn insert(&mut self, block: Arc<B>) {
        work::charge(16 * block.variables().len());
        for (&variable, column) in block.variables().iter().zip(0..) {
            let position = self.index.partition_point(|entry| entry.0 < variable);
            self.index.insert(position, (variable, column, self.blocks.len() as u32));
        }
        self.blocks.push(block);
    }

    /// Takes out the block of a variable.
    pub fn remove(&mut self, variable: Var) -> Option<Arc<B>> {
        let (position, _) = self.find(variable)?;
        work::charge(2 * self.index.len());
        let (removed, last) = (position as u32, self.blocks.len() as u32 - 1);
        self.index.retain_mut(|(.., block)| {
            let keep = *block != removed;
            if *block == last {
                *block = removed;
            }
            keep
        });
        Some(self.blocks.swap_remove(position))
    }

    /// `to` must be in no block.
    pub fn rename(&mut self, from: Var, to: Var) {
        if let Ok(position) = self.index.binary_search_by_key(&from, |entry| entry.0) {
            let (_, column, block) = self.index.remove(position);
            self.index.insert(self.index.partition_point(|entry| entry.0 < to), (to, column, block));
            Arc::make_mut(&mut self.blocks[block as usize]).variables_mut()[column as usize] = to;
        }
    }
}
