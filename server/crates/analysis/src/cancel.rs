//! Stops an analysis soon after its caller has lost interest.
//!
//! The work on one function unwinds from its next [`checkpoint`], so no step of it has to pass a cancellation on.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Raised by the caller to stop an analysis soon.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

thread_local! {
    static WATCHED: RefCell<Option<Cancel>> = const { RefCell::new(None) };
}

impl Cancel {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        if self.0.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Runs work whose checkpoints watch this flag. The inner error is the payload of a panic.
    pub(crate) fn watch<T>(&self, work: impl FnOnce() -> T) -> Result<Result<T, Box<dyn Any + Send>>, Cancelled> {
        let outer = WATCHED.replace(Some(self.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        WATCHED.set(outer);
        match outcome {
            Err(payload) if payload.is::<Cancelled>() => Err(Cancelled),
            outcome => Ok(outcome),
        }
    }
}

/// Cheap enough to be passed once for each block.
pub(crate) fn checkpoint() {
    if WATCHED.with_borrow(|watched| watched.as_ref().is_some_and(|cancel| cancel.check().is_err())) {
        resume_unwind(Box::new(Cancelled));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_stops_at_the_first_checkpoint_after_the_flag_is_raised() {
        let (cancel, mut passed) = (Cancel::default(), 0);
        let outcome = cancel.watch(|| {
            for round in 0..5 {
                checkpoint();
                passed += 1;
                if round == 2 {
                    cancel.raise();
                }
            }
        });
        assert!(outcome.is_err());
        assert_eq!(passed, 3);
        checkpoint();
    }
}
