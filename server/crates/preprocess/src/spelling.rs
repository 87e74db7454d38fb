//! Interned token text, shared by all threads and units.
//!
//! Equal text gives an equal [`Spelling`] within one process. Its number depends on the order of interning, so it has
//! no `Ord`, and its hash must never be stored or decide the order of a result.

use std::cell::RefCell;
use std::fmt;
use std::hash::BuildHasher;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Spelling(u32);

impl Spelling {
    pub fn new(text: &str) -> Self {
        let slot = FxBuildHasher.hash_one(text) as usize % RECENT_SLOTS;
        RECENT.with_borrow_mut(|recent| {
            if recent[slot].0 != text {
                recent[slot] = INTERNER.intern(text);
            }
            recent[slot].1
        })
    }

    /// Takes no lock.
    pub fn as_str(self) -> &'static str {
        INTERNER.texts[self.0 as usize]
    }
}

impl fmt::Debug for Spelling {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

const RECENT_SLOTS: usize = 1024;

thread_local! {
    /// Most tokens repeat a recent one, and this spares them the lock.
    static RECENT: RefCell<Vec<(&'static str, Spelling)>> = RefCell::new(vec![("", Spelling(0)); RECENT_SLOTS]);
}

static INTERNER: LazyLock<Interner> = LazyLock::new(|| {
    let interner = Interner::default();
    interner.intern("");
    interner
});

#[derive(Default)]
struct Interner {
    texts: boxcar::Vec<&'static str>,
    numbers: Mutex<FxHashMap<&'static str, Spelling>>,
}

impl Interner {
    fn intern(&self, text: &str) -> (&'static str, Spelling) {
        let mut numbers = self.numbers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((&text, &spelling)) = numbers.get_key_value(text) {
            return (text, spelling);
        }
        let text: &'static str = Box::leak(text.into());
        let spelling = Spelling(self.texts.push(text) as u32);
        numbers.insert(text, spelling);
        (text, spelling)
    }
}
