//! Text to print around and in place of the unit's tokens.

use std::fmt::Write;
use std::ops::Range;

use boundwise_preprocess::{TokenKind, Unit};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Edits(FxHashMap<u32, Edit>);

#[derive(Default)]
struct Edit {
    /// The innermost first.
    before: Vec<String>,
    instead: Option<String>,
    after: String,
}

impl Edits {
    /// A later wrapping goes outside an earlier one.
    pub fn wrap(&mut self, tokens: Range<u32>, open: String, close: &str) {
        self.0.entry(tokens.start).or_default().before.push(open);
        self.0.entry(tokens.end - 1).or_default().after += close;
    }

    pub fn replace(&mut self, token: u32, text: String) {
        self.0.entry(token).or_default().instead = Some(text);
    }

    /// Annotations are left out, and the pragmas that bear on the meaning are put back.
    pub fn print(&self, unit: &Unit) -> String {
        let mut out = String::new();
        let (mut packing, mut is_in_annotation) = (None, false);
        for (token, index) in unit.tokens(0..unit.token_count()).zip(0..) {
            if is_in_annotation || token.kind() == TokenKind::AnnotationBegin {
                is_in_annotation = token.kind() != TokenKind::AnnotationEnd;
                continue;
            }
            if token.packing() != packing {
                packing = token.packing();
                _ = writeln!(out, "\n#pragma pack({})", packing.map_or(String::new(), |bytes| bytes.to_string()));
            }
            out.push(if token.starts_line() { '\n' } else { ' ' });
            match self.0.get(&index) {
                Some(edit) => {
                    out.extend(edit.before.iter().rev().map(String::as_str));
                    out.extend([edit.instead.as_deref().unwrap_or(token.text()), &edit.after]);
                }
                None => out += token.text(),
            }
        }
        out.push('\n');
        out.extend(unit.weak_symbols().iter().map(|symbol| format!("#pragma weak {symbol}\n")));
        out
    }
}
