//! Keys that tell whether an item is as it was. They hold within one process.

use std::hash::{Hash, Hasher};

use boundwise_ir::Fingerprint;
use boundwise_preprocess::{self as preprocess, Token};

/// Gathers small writes, which are slow to hash one by one.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        Fingerprint::of(&self.0).0 as u64
    }
}

/// Covers all that lowering may read of these tokens. `with_text` adds the text that they were written as, which
/// claims quote, and their places within it.
pub fn key(unit: &preprocess::Unit, tokens: &[Token], with_text: bool) -> Fingerprint {
    let mut bytes = Bytes(Vec::with_capacity(if with_text { 24 } else { 8 } * tokens.len()));
    for token in tokens {
        (token.shape(), u8::from(token.starts_line()) << 1 | u8::from(token.has_space_before())).hash(&mut bytes);
    }
    for run in tokens.chunk_by(|left, right| left.file == right.file) {
        unit.file(run[0].file).encoding.hash(&mut bytes);
        if with_text {
            let (start, end) =
                run.iter().fold((u32::MAX, 0), |(start, end), token| (start.min(token.start), end.max(token.end)));
            run.iter().for_each(|token| (token.start - start, token.end - start).hash(&mut bytes));
            let text = unit.text(run[0].file).rope().get_byte_slice(start as usize..end as usize);
            text.iter().flat_map(|text| text.chunks()).for_each(|chunk| bytes.write(chunk.as_bytes()));
        }
    }
    Fingerprint::of(&bytes.0)
}
