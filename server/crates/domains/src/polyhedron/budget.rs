//! The cap on the work of one operation on polyhedra. Past it no cone is converted, and what is optional is left out.
//!
//! Queries and the test for inclusion run under no cap. So what a widening could show, that test can show too.

use std::cell::Cell;

use crate::work;

/// For any one operation.
pub(super) const OPERATION: u64 = 200_000;
/// For an exact hull, so that some is left for a looser one.
pub(super) const HULL: u64 = 120_000;

/// For relaxing the relations at the side of a join.
pub(super) const SIDE: u64 = 40_000;

thread_local! {
    static DEADLINE: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// Runs a task with `units` of work, or with what is left to the task around it if that is less.
pub(super) fn with<T>(units: u64, task: impl FnOnce() -> T) -> T {
    /// Also after a panic, which the thread may outlive.
    struct Restore(u64);
    impl Drop for Restore {
        fn drop(&mut self) {
            DEADLINE.set(self.0);
        }
    }
    let outer = Restore(DEADLINE.get());
    DEADLINE.set(outer.0.min(work::spent() + units));
    task()
}

#[inline]
pub(super) fn is_spent() -> bool {
    work::spent() > DEADLINE.get()
}
