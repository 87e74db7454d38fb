//! A shared cache that forgets what has not been used lately.

use std::sync::{Mutex, MutexGuard, PoisonError};

use boundwise_ir::Fingerprint;
use rustc_hash::FxHashMap;

/// How many entries a generation holds before it is aged without being asked.
const CAPACITY: usize = 1 << 16;

pub struct Cache<T>(Mutex<Generations<T>>);

struct Generations<T> {
    young: FxHashMap<Fingerprint, T>,
    old: FxHashMap<Fingerprint, T>,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::new(Generations { young: FxHashMap::default(), old: FxHashMap::default() }))
    }
}

impl<T: Clone> Cache<T> {
    fn lock(&self) -> MutexGuard<'_, Generations<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, key: Fingerprint) -> Option<T> {
        let mut generations = self.lock();
        if let Some(value) = generations.old.remove(&key) {
            generations.young.insert(key, value);
        }
        generations.young.get(&key).cloned()
    }

    /// No lock is held while the value is computed.
    pub fn get_or_try<E>(&self, key: Fingerprint, compute: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if let Some(value) = self.get(key) {
            return Ok(value);
        }
        let value = compute()?;
        if self.lock().young.len() >= CAPACITY {
            self.age();
        }
        Ok(self.lock().young.entry(key).or_insert(value).clone())
    }

    pub fn get_or(&self, key: Fingerprint, compute: impl FnOnce() -> T) -> T {
        let Ok(value) = self.get_or_try(key, || Ok::<_, std::convert::Infallible>(compute()));
        value
    }

    /// Drops what has not been used since the last call.
    pub fn age(&self) {
        let mut generations = self.lock();
        let young = std::mem::take(&mut generations.young);
        let dropped = std::mem::replace(&mut generations.old, young);
        drop(generations);
        drop(dropped);
    }
}
