//! What the functions of ISO C, POSIX and GCC return, write and require.
//!
//! A signature has a letter for each parameter, and after `>` one for the result: `i`nteger, `p`ointer or `f`loat. `.`
//! is an ellipsis. A part may name only arguments, and a result, of the kinds that it needs.

/// The number of an argument.
pub type At = usize;

/// One part of what a function does. Parts take effect in order.
#[derive(Clone, Copy)]
pub enum Part {
    /// It reads or writes as many bytes at the first argument as the second says, which is checked.
    Accesses(At, At),
    /// The same, for the product of two arguments.
    AccessesItems(At, At, At),
    /// It writes the string at the second argument to the first, which is checked.
    WritesString(At, At),
    /// It writes a string of a length that is not followed, somewhere from the argument on. The check stays open.
    WritesText(At),
    /// It may write the bytes at the first argument, up to as many as the second says.
    WritesUpTo(At, At),
    /// It may write from the argument to the end of its object.
    WritesFrom(At),
    /// It stores an unknown pointer through the first argument. The second escapes.
    StoresPointer(At, At),
    /// It follows a `printf` format, which writes through the later arguments only with `%n`.
    Formats(At),
    /// It may write through this argument and all the later ones.
    WritesThroughRest(At),
    Copies {
        to: At,
        from: At,
        bytes: At,
    },
    Fills {
        to: At,
        byte: Option<At>,
        bytes: At,
    },
    /// It returns a new object whose size is the product of these arguments.
    Allocates {
        factors: &'static [At],
        zeroed: bool,
    },
    ReturnsArgument(At),
    ReturnsBetween(i128, i128),
    /// It returns from this number up to the argument.
    ReturnsUpTo(i128, At),
    /// It returns the offset of a byte in the argument's object.
    ReturnsLength(At),
    /// It returns null, or the address of a byte at or after the argument.
    Finds(At),
    /// It returns nonzero just when its argument is in one of these ranges, which are in order.
    Recognises(&'static [(u8, u8)]),
    /// It tests for a class of characters that depends on the locale, and that `EOF` is not in.
    Classifies,
    /// It returns its argument or, unless that is `EOF`, another character.
    ChangesCase,
    /// It reads, writes or flushes a stream, and may set `errno`.
    UsesStream,
    SetsErrno,
    ReturnsMagnitude,
    ReturnsErrno,
    Exits,
}

use Part::*;

pub const ANY_COUNT: i128 = i64::MAX as i128;

pub type Entry = (&'static str, &'static [Part]);

/// The names that ISO C reserves, so that a program cannot mean anything else by them.
pub fn reserved(name: &str) -> Option<Entry> {
    Some(match name {
        "malloc" => ("i>p", &[SetsErrno, Allocates { factors: &[0], zeroed: false }]),
        "calloc" => ("ii>p", &[SetsErrno, Allocates { factors: &[0, 1], zeroed: true }]),
        "realloc" => ("pi>p", &[SetsErrno, Allocates { factors: &[1], zeroed: false }]),
        "aligned_alloc" => ("ii>p", &[SetsErrno, Allocates { factors: &[1], zeroed: false }]),
        "free" => ("p>", &[SetsErrno]),
        "memcpy" | "memmove" => {
            ("ppi>p", &[Accesses(0, 2), Accesses(1, 2), Copies { to: 0, from: 1, bytes: 2 }, ReturnsArgument(0)])
        }
        "memset" => ("pii>p", &[Accesses(0, 2), Fills { to: 0, byte: Some(1), bytes: 2 }, ReturnsArgument(0)]),
        "memcmp" => ("ppi>i", &[Accesses(0, 2), Accesses(1, 2)]),
        "memchr" | "memrchr" => ("pii>p", &[Finds(0)]),
        "strchr" | "strrchr" => ("pi>p", &[Finds(0)]),
        "strstr" | "strpbrk" => ("pp>p", &[Finds(0)]),
        "strlen" => ("p>i", &[ReturnsLength(0)]),
        "strspn" | "strcspn" => ("pp>i", &[ReturnsLength(0)]),
        "strnlen" => ("pi>i", &[ReturnsUpTo(0, 1)]),
        "strcpy" => ("pp>p", &[WritesString(0, 1), ReturnsArgument(0)]),
        "strcat" => ("pp>p", &[WritesText(0), ReturnsArgument(0)]),
        "strncat" => ("ppi>p", &[WritesText(0), ReturnsArgument(0)]),
        "strncpy" => ("ppi>p", &[Accesses(0, 2), WritesUpTo(0, 2), ReturnsArgument(0)]),
        "strcmp" | "strcasecmp" => ("pp>i", &[]),
        "strcoll" => ("pp>i", &[SetsErrno]),
        "strncmp" | "strncasecmp" => ("ppi>i", &[]),
        "strdup" => ("p>p", &[SetsErrno]),
        "strndup" => ("pi>p", &[SetsErrno]),
        "strtol" | "strtoul" | "strtoll" | "strtoull" => ("ppi>i", &[SetsErrno, StoresPointer(1, 0)]),
        "strtod" | "strtof" => ("pp>f", &[SetsErrno, StoresPointer(1, 0)]),
        "atoi" | "atol" | "atoll" => ("p>i", &[SetsErrno]),
        "atof" => ("p>f", &[SetsErrno]),
        "snprintf" => ("pip.>i", &[Accesses(0, 1), SetsErrno, WritesUpTo(0, 1), Formats(2)]),
        "sprintf" => ("pp.>i", &[SetsErrno, WritesText(0), Formats(1)]),
        "sscanf" => ("pp.>i", &[SetsErrno, WritesThroughRest(2)]),
        "printf" => ("p.>i", &[UsesStream, Formats(0)]),
        "fprintf" => ("pp.>i", &[UsesStream, Formats(1)]),
        "scanf" => ("p.>i", &[UsesStream, WritesThroughRest(1)]),
        "fscanf" => ("pp.>i", &[UsesStream, WritesThroughRest(2)]),
        "fgets" => ("pip>p", &[Accesses(0, 1), UsesStream, WritesUpTo(0, 1), Finds(0)]),
        "fread" => ("piip>i", &[AccessesItems(0, 1, 2), UsesStream, WritesFrom(0), ReturnsUpTo(0, 2)]),
        "fwrite" => ("piip>i", &[AccessesItems(0, 1, 2), UsesStream, ReturnsUpTo(0, 2)]),
        "getchar" => (">i", &[UsesStream, ReturnsBetween(-1, 255)]),
        "putchar" => ("i>i", &[UsesStream, ReturnsBetween(-1, 255)]),
        "getc" | "fgetc" => ("p>i", &[UsesStream, ReturnsBetween(-1, 255)]),
        "putc" | "fputc" | "ungetc" => ("ip>i", &[UsesStream, ReturnsBetween(-1, 255)]),
        "puts" | "fflush" | "fclose" | "ftell" => ("p>i", &[UsesStream]),
        "fputs" => ("pp>i", &[UsesStream]),
        "fopen" => ("pp>p", &[UsesStream]),
        "fseek" => ("pii>i", &[UsesStream]),
        "perror" => ("p>", &[UsesStream]),
        "feof" | "ferror" => ("p>i", &[]),
        "isdigit" => ("i>i", &[Recognises(&[(b'0', b'9')])]),
        "isxdigit" => ("i>i", &[Recognises(&[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')])]),
        "isalnum" | "isalpha" | "isblank" | "iscntrl" | "isgraph" => ("i>i", &[Classifies]),
        "islower" | "isprint" | "ispunct" | "isspace" | "isupper" => ("i>i", &[Classifies]),
        "tolower" | "toupper" => ("i>i", &[ChangesCase]),
        "__ctype_b_loc" | "__ctype_tolower_loc" | "__ctype_toupper_loc" => (">p", &[]),
        "abs" | "labs" | "llabs" | "imaxabs" => ("i>i", &[ReturnsMagnitude]),
        "rand" => (">i", &[ReturnsBetween(0, ANY_COUNT)]),
        "srand" => ("i>", &[]),
        "clock" => (">i", &[SetsErrno]),
        "__errno_location" | "__errno" | "__error" | "_errno" => (">p", &[ReturnsErrno]),
        "abort" => (">", &[Exits]),
        "_Exit" | "_exit" => ("i>", &[Exits]),
        "sqrt" | "sqrtf" | "fabs" | "fabsf" | "exp" | "expf" | "log" | "logf" | "log2" | "log10" => {
            ("f>f", &[SetsErrno])
        }
        "floor" | "floorf" | "ceil" | "ceilf" | "round" | "roundf" | "trunc" => ("f>f", &[]),
        "sin" | "sinf" | "cos" | "cosf" | "tan" | "asin" | "acos" | "atan" => ("f>f", &[SetsErrno]),
        "fmod" | "pow" | "powf" | "atan2" => ("ff>f", &[SetsErrno]),
        "ldexp" => ("fi>f", &[SetsErrno]),
        _ => return None,
    })
}

/// The names of POSIX and BSD, which a program may use for functions of its own.
pub fn unreserved(name: &str) -> Option<Entry> {
    Some(match name {
        "bzero" | "explicit_bzero" => ("pi>", &[Accesses(0, 1), Fills { to: 0, byte: None, bytes: 1 }]),
        "bcmp" => ("ppi>i", &[Accesses(0, 2), Accesses(1, 2)]),
        "read" => ("ipi>i", &[Accesses(1, 2), UsesStream, WritesUpTo(1, 2), ReturnsUpTo(-1, 2)]),
        "pread" => ("ipii>i", &[SetsErrno, Accesses(1, 2), WritesUpTo(1, 2), ReturnsUpTo(-1, 2)]),
        "write" => ("ipi>i", &[Accesses(1, 2), UsesStream, ReturnsUpTo(-1, 2)]),
        "pwrite" | "send" => ("ipii>i", &[SetsErrno, Accesses(1, 2), ReturnsUpTo(-1, 2)]),
        "close" => ("i>i", &[UsesStream]),
        "lseek" => ("iii>i", &[UsesStream]),
        "random" | "lrand48" => (">i", &[ReturnsBetween(0, ANY_COUNT)]),
        "ffs" | "ffsl" | "ffsll" => ("i>i", &[ReturnsBetween(0, 64)]),
        "htons" | "htonl" | "ntohs" | "ntohl" => ("i>i", &[]),
        _ => return None,
    })
}

/// The names that mean something only after `__builtin_`.
pub fn builtin(name: &str) -> Option<Entry> {
    Some(match name {
        "parity" | "parityl" | "parityll" => ("i>i", &[ReturnsBetween(0, 1)]),
        "bswap16" | "bswap32" | "bswap64" => ("i>i", &[]),
        "prefetch" => ("p.>", &[]),
        _ => return None,
    })
}
