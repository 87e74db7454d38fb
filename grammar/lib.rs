//! The parser that is generated from `grammar.js`.

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_boundwise_c() -> *const ();
}

// SAFETY: the function is the one that tree-sitter generated, and returns its static tables.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_boundwise_c) };
