//! The sizes past which input is refused. Each is far above what real code brings.

/// Bytes in one file.
pub const FILE_SIZE: usize = 64 << 20;
/// Includes open at once.
pub const INCLUDE_DEPTH: usize = 200;
/// Files entered for one unit. A header that its guard shuts is not entered.
pub const INCLUDE_COUNT: usize = 50_000;
/// Tokens in the files entered for one unit, plus those that its macros produce.
pub const TOKENS: usize = 30_000_000;
/// Bytes that `#`, `##` and `__FILE__` produce for one unit.
pub const SPELLED_BYTES: usize = 64 << 20;
/// Macro calls within the arguments of macro calls, and operators within operators in an `#if`.
pub const NESTING: usize = 256;
/// Problems listed for one unit.
pub const PROBLEMS: usize = 100;
