//! Nested scopes, with constant-time look-up however deep they are.

use boundwise_preprocess::Spelling;
use rustc_hash::FxHashMap;

pub struct Scopes<T> {
    /// The innermost meaning of each name, and the depth that it was declared at.
    visible: FxHashMap<Spelling, (T, usize)>,
    /// For each open scope, what its declarations hid.
    hidden: Vec<(Spelling, Option<(T, usize)>)>,
    starts: Vec<usize>,
}

impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), hidden: Vec::new(), starts: Vec::new() }
    }
}

impl<T: Copy> Scopes<T> {
    pub fn open(&mut self) {
        self.starts.push(self.hidden.len());
    }

    pub fn close(&mut self) {
        let start = self.starts.pop().expect("a scope is open");
        for (name, meaning) in self.hidden.drain(start..).rev() {
            match meaning {
                Some(meaning) => self.visible.insert(name, meaning),
                None => self.visible.remove(&name),
            };
        }
    }

    pub fn close_all(&mut self) {
        while self.depth() > 0 {
            self.close();
        }
    }

    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn declare(&mut self, name: Spelling, meaning: T) {
        let before = self.visible.insert(name, (meaning, self.depth()));
        if self.depth() > 0 {
            self.hidden.push((name, before));
        }
    }

    pub fn get(&self, name: Spelling) -> Option<T> {
        self.visible.get(&name).map(|&(meaning, _)| meaning)
    }

    pub fn get_innermost(&self, name: Spelling) -> Option<T> {
        self.visible.get(&name).filter(|&&(_, depth)| depth == self.depth()).map(|&(meaning, _)| meaning)
    }
}
