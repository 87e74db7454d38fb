//! The way from the handlers to the scheduler. Posting an event stops the pass that is running.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use boundwise_ide::{Cancel, Edit, Linked, Text};

use super::documents::OpenDocument;

pub enum Event {
    Opened {
        document: Arc<OpenDocument>,
        version: i32,
        text: Text,
    },
    /// Each edit refers to the text that the one before it left.
    Edited {
        path: PathBuf,
        version: i32,
        text: Text,
        edits: Vec<Edit>,
    },
    Closed(PathBuf),
    ChangedOnDisk(PathBuf),
    /// The settings or the workspace folders changed.
    Reconfigured,
    /// A request waits for the functions in these bytes.
    Wanted(PathBuf, Range<usize>),
    /// The whole program was analysed as it stood at this revision.
    Linked(Revision, HashMap<PathBuf, Linked>),
}

/// The number of events that were posted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(u64);

impl Revision {
    pub const LAST: Self = Self(u64::MAX);
}

/// A queue for one worker.
pub struct Inbox<T> {
    state: Mutex<State<T>>,
    posted: Condvar,
}

struct State<T> {
    items: Vec<T>,
    revision: Revision,
    cancel: Cancel,
}

impl<T> Default for Inbox<T> {
    fn default() -> Self {
        let state = State { items: Vec::new(), revision: Revision::default(), cancel: Cancel::default() };
        Self { state: Mutex::new(state), posted: Condvar::new() }
    }
}

impl<T> Inbox<T> {
    pub fn post(&self, item: T) {
        let mut state = lock(&self.state);
        state.items.push(item);
        state.revision.0 += 1;
        state.cancel.raise();
        drop(state);
        self.posted.notify_one();
    }

    pub fn revision(&self) -> Revision {
        lock(&self.state).revision
    }

    /// Waits for an item, but no longer than so long.
    pub fn pause(&self, longest: Duration) {
        drop(self.posted.wait_timeout_while(lock(&self.state), longest, |state| state.items.is_empty()));
    }

    /// All that was posted, with a flag that the next post raises. If told to wait, it waits for one item at least.
    pub fn take(&self, wait: bool) -> (Vec<T>, Revision, Cancel) {
        let waiting = self.posted.wait_while(lock(&self.state), |state| wait && state.items.is_empty());
        let mut state = waiting.unwrap_or_else(PoisonError::into_inner);
        state.cancel = Cancel::default();
        (std::mem::take(&mut state.items), state.revision, state.cancel.clone())
    }
}

/// No lock of the server guards data that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
