//! A table that one function extends for itself, above the part that the whole file shares.

use std::marker::PhantomData;
use std::ops;
use std::sync::Arc;

use boundwise_ir::Index;

pub struct Layered<I, T> {
    shared: Arc<Vec<T>>,
    own: Vec<T>,
    index: PhantomData<fn(I)>,
}

impl<I, T> Default for Layered<I, T> {
    fn default() -> Self {
        Self { shared: Arc::default(), own: Vec::new(), index: PhantomData }
    }
}

impl<I: Index, T> Layered<I, T> {
    /// Makes the entries of a table with no shared part the shared part.
    pub fn freeze(&mut self) {
        debug_assert!(self.shared.is_empty());
        self.shared = Arc::new(std::mem::take(&mut self.own));
    }

    /// A table with the same shared part, and nothing of its own.
    pub fn layer(&self) -> Self {
        Self { shared: self.shared.clone(), ..Self::default() }
    }

    pub fn push(&mut self, entry: T) -> I {
        self.own.push(entry);
        I::new(self.shared.len() + self.own.len() - 1)
    }

    /// `None` for a shared entry.
    pub fn get_mut(&mut self, id: I) -> Option<&mut T> {
        self.own.get_mut(id.index().checked_sub(self.shared.len())?)
    }

    pub fn ids(&self) -> impl Iterator<Item = I> + use<I, T> {
        (0..self.shared.len() + self.own.len()).map(I::new)
    }
}

impl<I: Index, T> ops::Index<I> for Layered<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        self.shared.get(id.index()).unwrap_or_else(|| &self.own[id.index() - self.shared.len()])
    }
}
