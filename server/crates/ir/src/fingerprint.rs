//! Content hashes, wide enough to stand for their content as cache keys.

use std::hash::{Hash, Hasher};

use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(pub u128);

impl Fingerprint {
    pub fn of(content: &impl Hash) -> Self {
        let mut hasher = Gathering { buffer: [0; BUFFER], length: 0, earlier: None };
        content.hash(&mut hasher);
        Self(hasher.digest())
    }
}

const BUFFER: usize = 512;

/// A derived `Hash` writes a few bytes at a time, and XXH3 is fast only on long runs.
struct Gathering {
    buffer: [u8; BUFFER],
    length: usize,
    /// What came before the buffer. Short content never needs it.
    earlier: Option<Box<Xxh3Default>>,
}

impl Gathering {
    #[cold]
    fn flush(&mut self, bytes: &[u8]) {
        let earlier = self.earlier.get_or_insert_default();
        earlier.update(&self.buffer[..std::mem::take(&mut self.length)]);
        earlier.update(bytes);
    }

    fn digest(&self) -> u128 {
        let rest = &self.buffer[..self.length];
        self.earlier.as_deref().cloned().map_or_else(
            || xxh3_128(rest),
            |mut all| {
                all.update(rest);
                all.digest128()
            },
        )
    }
}

impl Hasher for Gathering {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        match self.buffer.get_mut(self.length..self.length + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.length += bytes.len();
            }
            None => self.flush(bytes),
        }
    }

    fn finish(&self) -> u64 {
        self.digest() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gathering_changes_no_hash() {
        for count in [0, 1, 40, 41, 42, 500] {
            let content: Vec<_> = (0..count)
                .map(|number: u32| (number, "x".repeat(number as usize % 7 * (count as usize / 4))))
                .collect();
            let mut plain = Xxh3Default::new();
            content.hash(&mut plain);
            assert_eq!(Fingerprint::of(&content).0, plain.digest128());
        }
    }
}
