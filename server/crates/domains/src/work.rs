//! A count of the effort that relational operations have taken on this thread.
//!
//! Budgets compare two readings. The count depends on the operations alone, never on the machine. A unit is about one
//! arithmetic step on a coefficient, or a few nanoseconds.

use std::cell::Cell;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
}

/// The units spent on this thread so far.
pub fn spent() -> u64 {
    SPENT.get()
}

/// Adds to the count.
#[inline]
pub fn charge(units: usize) {
    SPENT.set(SPENT.get() + units as u64);
}
