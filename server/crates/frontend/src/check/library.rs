//! The prototypes that compilers know without a header, for `memcpy` and `__builtin_memcpy` alike.

use boundwise_ir::Span;

use super::Checker;
use crate::statics::{Static, StaticId};
use crate::types::{Rank, Signature, Type};

/// The result and then the parameters: `v`oid, `i`nt, `l`ong, `q` long long, `z` size_t, `p`ointer, `s`tring, `f`loat,
/// `d`ouble, `D` long double, and `2`, `4`, `8` for unsigned integers of so many bytes. `.` is an ellipsis, `!` never
/// returns, `=` writes nothing.
fn description(name: &str, is_builtin: bool) -> Option<&'static str> {
    Some(match name {
        "abort" => "v!",
        "exit" | "_exit" | "_Exit" => "vi!",
        "malloc" | "alloca" => "pz",
        "calloc" | "aligned_alloc" => "pzz",
        "realloc" => "ppz",
        "free" => "vp",
        "memcpy" | "memmove" | "mempcpy" => "pppz",
        "memset" => "ppiz",
        "memchr" => "ppiz=",
        "memcmp" | "bcmp" => "ippz=",
        "bzero" => "vpz",
        "strlen" => "zs=",
        "strnlen" => "zsz=",
        "strcmp" | "strcasecmp" => "iss=",
        "strncmp" | "strncasecmp" => "issz=",
        "strcpy" | "strcat" | "stpcpy" => "sss",
        "strncpy" | "strncat" => "sssz",
        "strchr" | "strrchr" => "ssi=",
        "strstr" | "strpbrk" => "sss=",
        "strspn" | "strcspn" => "zss=",
        "strdup" => "ss",
        "abs" => "ii=",
        "labs" => "ll=",
        "llabs" => "qq=",
        "printf" => "is.",
        "fprintf" => "ips.",
        "sprintf" => "iss.",
        "snprintf" => "iszs.",
        "puts" => "is",
        "putchar" => "ii",
        "fabs" | "floor" | "ceil" | "trunc" | "round" => "dd=",
        "sqrt" | "sin" | "cos" | "tan" | "exp" | "log" | "log2" | "log10" => "dd",
        "pow" | "fmod" | "atan2" => "ddd",
        "fmin" | "fmax" | "copysign" => "ddd=",
        "fabsf" | "floorf" | "ceilf" => "ff=",
        "sqrtf" | "sinf" | "cosf" => "ff",
        "fabsl" => "DD=",
        _ if !is_builtin => return None,
        "bswap16" => "22=",
        "bswap32" => "44=",
        "bswap64" => "88=",
        "setjmp" => "ip",
        "longjmp" => "vpi!",
        "__memcpy_chk" | "__memmove_chk" => "pppzz",
        "__memset_chk" => "ppizz",
        "__strcpy_chk" | "__strcat_chk" => "sssz",
        "__strncpy_chk" | "__strncat_chk" => "ssszz",
        "__sprintf_chk" => "isizs.",
        "__snprintf_chk" => "iszizs.",
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn library_function(&mut self, name: &str, span: Span) -> Option<StaticId> {
        let plain = name.strip_prefix("__builtin_");
        let description = description(plain.unwrap_or(name), plain.is_some())?;
        if let Some(&id) = self.unlisted.get(name) {
            return Some(id);
        }
        let mut parameters: Vec<_> = description.bytes().filter_map(|letter| self.described_type(letter)).collect();
        let result = parameters.remove(0);
        let ty = self.types.function(Signature {
            result,
            parameters,
            is_variadic: description.contains('.'),
            is_prototype: true,
        });
        let mut function = Static::new(name.into(), ty, (self.item, span));
        function.is_from_system = true;
        function.attributes.never_returns = description.contains('!');
        function.attributes.writes_nothing = description.contains('=');
        Some(self.unlisted_static(function))
    }

    fn described_type(&mut self, letter: u8) -> Option<Type> {
        let types = &mut self.types;
        Some(match letter {
            b'v' => Type::VOID,
            b'i' => types.int(),
            b'l' => types.integer(Rank::Long, true),
            b'q' => types.integer(Rank::LongLong, true),
            b'z' => types.size_type(),
            b'p' => types.pointer_to(Type::VOID),
            b's' => types.pointer_to(types.char()),
            b'f' => types.float(),
            b'd' => types.double(),
            b'D' => types.long_double(),
            b'2' | b'4' | b'8' => types.integer_of_width(8 * u32::from(letter - b'0'), false)?,
            _ => return None,
        })
    }
}
