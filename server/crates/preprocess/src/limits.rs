//! The sizes past which input is refused. Each is far above what real code brings.

use std::fmt;

/// Bytes in one file.
pub const FILE_SIZE: usize = 64 << 20;
/// Includes open at once.
pub const INCLUDE_DEPTH: usize = 200;
/// Files entered for one unit. A header that its guard shuts is not entered.
pub const INCLUDE_COUNT: usize = 50_000;
/// Tokens in the files entered for one unit, plus those that its macros produce. A long one counts as several.
pub const TOKENS: usize = 20_000_000;
/// Each this many bytes of a header or a macro's replacement count as one more token, which bounds the expanded text.
pub(crate) const BYTES_PER_TOKEN: usize = 32;
/// Bytes that `#`, `##` and `__FILE__` produce for one unit.
pub const SPELLED_BYTES: usize = 64 << 20;
/// Macro calls within the arguments of macro calls, and operators within operators in an `#if`.
pub const NESTING: usize = 256;
/// Problems listed for one unit, by the preprocessor and again by the front end.
pub const PROBLEMS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    FileSize,
    IncludeDepth,
    IncludeCount,
    Tokens,
    SpelledBytes,
    Nesting,
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::FileSize => write!(formatter, "the file is larger than the limit of {} MiB", FILE_SIZE >> 20),
            Self::IncludeDepth => write!(
                formatter,
                "includes nest deeper than the limit of {INCLUDE_DEPTH}; does a header lack its include guard?"
            ),
            Self::IncludeCount => write!(formatter, "more files are included than the limit of {INCLUDE_COUNT}"),
            Self::Tokens => {
                write!(formatter, "the file expands past the limit of {} million tokens", TOKENS / 1_000_000)
            }
            Self::SpelledBytes => {
                write!(formatter, "`#` and `##` make more text than the limit of {} MiB", SPELLED_BYTES >> 20)
            }
            Self::Nesting => write!(formatter, "macro calls or operators nest deeper than the limit of {NESTING}"),
        }
    }
}
