//! The headers that are built into the program. Each is lexed when it is first used.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::Encoding;
use crate::source::Header;

#[derive(Clone, Copy)]
pub(crate) enum HeaderSet {
    /// Those that a compiler brings along, and `assert.h`. They stand before the system's.
    Compiler,
    /// A C library, for when the system's is not there or is for another target.
    Library,
}

struct BuiltIn {
    name: &'static str,
    text: &'static str,
    lexed: OnceLock<Arc<Header>>,
}

macro_rules! built_in {
    ($set:ident in $folder:literal: $($name:literal)*) => {
        static $set: [BuiltIn; [$($name),*].len()] = [$(BuiltIn {
            name: $name,
            text: include_str!(concat!("../include/", $folder, "/", $name)),
            lexed: OnceLock::new(),
        }),*];
    };
}

built_in! { COMPILER in "compiler":
    "assert.h" "float.h" "iso646.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h" "stdckdint.h" "stddef.h"
    "stdnoreturn.h" "tgmath.h"
}

built_in! { LIBRARY in "library":
    "alloca.h" "arpa/inet.h" "boundwise/system.h" "complex.h" "ctype.h" "dlfcn.h" "errno.h" "fcntl.h" "fenv.h"
    "inttypes.h" "limits.h" "locale.h" "malloc.h" "math.h" "memory.h" "pthread.h" "sched.h" "setjmp.h" "signal.h"
    "stdint.h" "stdio.h" "stdlib.h" "string.h" "strings.h" "sys/ioctl.h" "sys/mman.h" "sys/param.h" "sys/stat.h"
    "sys/time.h" "sys/types.h" "threads.h" "time.h" "uchar.h" "unistd.h" "wchar.h" "wctype.h"
}

impl HeaderSet {
    pub fn get(self, name: &str) -> Option<Arc<Header>> {
        let headers: &[BuiltIn] = match self {
            Self::Compiler => &COMPILER,
            Self::Library => &LIBRARY,
        };
        let header = headers.iter().find(|header| header.name == name)?;
        let lex = || Arc::new(Header::new(Path::new("<boundwise>").join(name), header.text.to_owned(), Encoding::Utf8));
        Some(header.lexed.get_or_init(lex).clone())
    }
}
