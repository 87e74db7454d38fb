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

    pub(crate) const fn ascii(byte: u8) -> Self {
        Self(byte as u32)
    }

    /// Takes no lock.
    #[inline]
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

/// The spellings of one ASCII character are numbered by it, and the known ones follow.
const ASCII_COUNT: u32 = 128;

macro_rules! known_spellings {
    ($($name:ident = $text:literal,)*) => {
        const KNOWN: &[&str] = &[$($text),*];

        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($name),* }

        impl Spelling {
            $(pub(crate) const $name: Self = Self(ASCII_COUNT + Known::$name as u32);)*
        }
    };
}

known_spellings! {
    PASTE = "##",
    ELLIPSIS = "...",
    DEFINED = "defined",
    VA_ARGS = "__VA_ARGS__",
    VA_OPT = "__VA_OPT__",
    INCLUDE = "include",
    INCLUDE_NEXT = "include_next",
    IMPORT = "import",
    HAS_INCLUDE = "__has_include",
    HAS_INCLUDE_NEXT = "__has_include_next",
    IF = "if",
    IFDEF = "ifdef",
    IFNDEF = "ifndef",
    ELIF = "elif",
    ELIFDEF = "elifdef",
    ELIFNDEF = "elifndef",
    ELSE = "else",
    ENDIF = "endif",
}

impl Spelling {
    pub(crate) const EMPTY: Self = Self(0);
}

const RECENT_SLOTS: usize = 1024;

thread_local! {
    /// Most tokens repeat a recent one, and this spares them the lock.
    static RECENT: RefCell<Vec<(&'static str, Spelling)>> = RefCell::new(vec![("", Spelling(0)); RECENT_SLOTS]);
}

static INTERNER: LazyLock<Interner> = LazyLock::new(|| {
    let interner = Interner::default();
    interner.intern("");
    for byte in 1..ASCII_COUNT {
        interner.intern(char::from(byte as u8).encode_utf8(&mut [0; 4]));
    }
    for text in KNOWN {
        interner.intern(text);
    }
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
