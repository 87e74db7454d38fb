//! Keys that tell whether an item is as it was. They hold within one process.

use std::hash::{Hash, Hasher};

use boundwise_ir::Fingerprint;
use boundwise_preprocess::{self as preprocess, Token};

/// Covers all that lowering may read of these tokens. `with_text` adds the text that they were written as, which
/// claims quote, and their places within it.
pub fn key(unit: &preprocess::Unit, tokens: &[Token], with_text: bool) -> Fingerprint {
    Fingerprint::of(&Keyed { unit, tokens, with_text })
}

struct Keyed<'a> {
    unit: &'a preprocess::Unit,
    tokens: &'a [Token],
    with_text: bool,
}

impl Hash for Keyed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for token in self.tokens {
            (token.shape(), u8::from(token.starts_line()) << 1 | u8::from(token.has_space_before())).hash(state);
        }
        for run in self.tokens.chunk_by(|left, right| left.file == right.file) {
            let file = self.unit.file(run[0].file);
            (file.encoding, file.is_system).hash(state);
            if self.with_text {
                let (start, end) =
                    run.iter().fold((u32::MAX, 0), |(start, end), token| (start.min(token.start), end.max(token.end)));
                run.iter().for_each(|token| (token.start - start, token.end - start).hash(state));
                let text = self.unit.text(run[0].file).rope().get_byte_slice(start as usize..end as usize);
                text.iter().flat_map(|text| text.chunks()).for_each(|chunk| state.write(chunk.as_bytes()));
            }
        }
    }
}
