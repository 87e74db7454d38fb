//! The sizes past which a function or declaration is refused. Each is far above what real code brings.

/// Statements, operators and brackets within each other. Each term of a sum and each `else if` counts as a level.
pub const NESTING: usize = 20_000;
/// Tokens in one function or declaration.
pub const ITEM_TOKENS: usize = 4_000_000;
/// Values in one initialiser, with ranges such as `[0 ... 9]` spelled out.
pub const INITIAL_VALUES: usize = 2_000_000;

/// Runs one level of a recursion whose depth the input decides, on a new piece of stack if need be.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
