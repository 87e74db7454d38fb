//! A count of the effort that relational operations have taken on this thread.
//!
//! Budgets compare two readings. The count depends on the operations alone, never on the machine. A unit is about one
//! arithmetic step on a coefficient, or a few nanoseconds.

use std::cell::Cell;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static CAPS_REACHED: Cell<u64> = const { Cell::new(0) };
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

/// How often on this thread a domain has kept less than it could because of a cap on its size.
pub fn caps_reached() -> u64 {
    CAPS_REACHED.get()
}

#[cold]
pub(crate) fn reach_cap() {
    CAPS_REACHED.set(CAPS_REACHED.get() + 1);
}
