//! The macros that are defined before a file's first line.
//!
//! They are the system compiler's where its headers are used, and otherwise those that GCC has for the target. The
//! built-in headers are written in terms of them.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use crate::compiler::Compiler;
use crate::{Architecture, Flags, MacroFlag, Standard, System, Target};

/// Texts of directives, in the order in which they take effect.
pub(crate) fn directives<'a>(flags: &Flags, compiler: Option<&'a Compiler>) -> Vec<Cow<'a, str>> {
    let mut own = Definitions::default();
    if compiler.is_none() {
        own.dialect(flags);
        own.platform(&flags.target);
        own.integers(&flags.target);
        own.floats(&flags.target);
    }
    own.options(flags);
    let given = flags.macros.iter().map(|flag| match flag {
        MacroFlag::Define(definition) => {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            ("define", format!("{name} {value}"))
        }
        MacroFlag::Undefine(name) => ("undef", name.clone()),
    });
    let given =
        given.map(|(keyword, rest)| format!("#{keyword} {}", rest.split(['\n', '\r']).next().unwrap_or_default()));
    let system = compiler.map(|compiler| Cow::Borrowed(compiler.macros.as_str()));
    system.into_iter().chain([own.0.into()]).chain(given.map(Cow::Owned)).collect()
}

/// An integer type of the target.
#[derive(Clone, Copy)]
struct Integer {
    name: &'static str,
    suffix: &'static str,
    size: u8,
}

#[derive(Default)]
struct Definitions(String);

impl Definitions {
    fn define(&mut self, name: impl Display, value: impl Display) {
        let _ = writeln!(self.0, "#define {name} {value}");
    }

    /// Defines each of these names as 1.
    fn set(&mut self, names: &str) {
        names.split_whitespace().for_each(|name| self.define(name, 1));
    }

    fn unset(&mut self, names: &str) {
        self.0.extend(names.split_whitespace().flat_map(|name| ["#undef ", name, "\n"]));
    }

    /// What flags change, also in the system compiler's answer.
    fn options(&mut self, flags: &Flags) {
        let target = &flags.target;
        self.set("__BOUNDWISE__");
        // glibc then leaves `isdigit` and its kin as functions, which have models, rather than look-ups in a table.
        self.set("__NO_CTYPE");
        self.unset("__STDC_VERSION__ __CHAR_UNSIGNED__ __BLOCKS__");
        match flags.standard {
            Standard::C89 => {
                self.unset("__GNUC_STDC_INLINE__");
                self.set("__GNUC_GNU_INLINE__");
            }
            Standard::C99 => self.define("__STDC_VERSION__", "199901L"),
            Standard::C11 => self.define("__STDC_VERSION__", "201112L"),
            Standard::C17 => self.define("__STDC_VERSION__", "201710L"),
            Standard::C23 => self.define("__STDC_VERSION__", "202311L"),
        }
        if flags.strict_iso {
            self.set("__STRICT_ANSI__");
            self.unset("linux unix i386 WIN32 AVR MSP430");
        }
        if !target.char_is_signed {
            self.set(if flags.microsoft { "__CHAR_UNSIGNED__ _CHAR_UNSIGNED" } else { "__CHAR_UNSIGNED__" });
        }
        let size = target.wchar.bits / 8;
        let wchar = match target.architecture {
            Architecture::X86 if size == 4 => integer_types(target)[3],
            Architecture::Avr => integer_types(target)[2],
            _ => exact_type(target, size, size == 4),
        };
        self.integer("WCHAR", wchar, target.wchar.signed);
        self.define("__WCHAR_MIN__", if target.wchar.signed { "(-__WCHAR_MAX__ - 1)" } else { "(__WCHAR_MAX__ * 0)" });
        self.define("__SIZEOF_WCHAR_T__", size);
        // Questions that only Clang answers, and that the headers which go with it ask.
        self.0.push_str(
            "#ifdef __clang__\n#define __has_warning(name) 0\n#define __building_module(name) 0\n\
             #define __is_identifier(name) 1\n#define __has_constexpr_builtin(name) 0\n#endif\n",
        );
    }

    fn dialect(&mut self, flags: &Flags) {
        self.set("__STDC__ __STDC_HOSTED__ __STDC_UTF_16__ __STDC_UTF_32__");
        if flags.microsoft {
            self.define("_MSC_VER", 1930);
            self.define("__pragma(...)", "_Pragma(#__VA_ARGS__)");
            self.define("__assume(condition)", "((void)0)");
        } else {
            self.set("__GNUC_STDC_INLINE__ __NO_INLINE__");
            for (name, value) in [("__GNUC__", 12), ("__GNUC_MINOR__", 2), ("__GNUC_PATCHLEVEL__", 0)] {
                self.define(name, value);
            }
            self.define("__VERSION__", "\"12.2.0\"");
        }
        for (value, order) in ["RELAXED", "CONSUME", "ACQUIRE", "RELEASE", "ACQ_REL", "SEQ_CST"].iter().enumerate() {
            self.define(format_args!("__ATOMIC_{order}"), value);
        }
        for (order, value) in [("LITTLE", 1234), ("BIG", 4321), ("PDP", 3412)] {
            self.define(format_args!("__ORDER_{order}_ENDIAN__"), value);
        }
        self.define("__BYTE_ORDER__", "__ORDER_LITTLE_ENDIAN__");
        self.define("__FLOAT_WORD_ORDER__", "__ORDER_LITTLE_ENDIAN__");
    }

    fn platform(&mut self, target: &Target) {
        use Architecture::*;
        self.set(match target.architecture {
            X86_64 => "__x86_64__ __x86_64 __amd64__ __amd64",
            X86 => "__i386__ __i386 i386",
            AArch64 => "__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE",
            Arm => "__arm__ __ARMEL__ __ARM_EABI__ __ARM_32BIT_STATE",
            RiscV32 | RiscV64 => "__riscv",
            Avr => "__AVR__ __AVR AVR",
            Msp430 => "__MSP430__ MSP430",
        });
        match target.architecture {
            AArch64 => self.define("__ARM_ARCH", 8),
            Arm => self.define("__ARM_ARCH", 7),
            RiscV32 | RiscV64 => self.define("__riscv_xlen", target.pointer.size * 8),
            _ => {}
        }
        self.set(match target.system {
            System::Linux => "__linux__ __linux linux __gnu_linux__ __unix__ __unix unix __ELF__",
            System::MacOs => "__APPLE__ __MACH__ __LITTLE_ENDIAN__",
            System::Windows => "_WIN32 WIN32",
            System::BareMetal => "__ELF__",
        });
        match (target.pointer.size, target.long.size) {
            (8, 8) => self.set("__LP64__ _LP64"),
            (8, _) => self.set("_WIN64"),
            _ if target.architecture == X86 => self.set("__ILP32__ _ILP32"),
            _ => {}
        }
        let has_underscore =
            target.system == System::MacOs || (target.system, target.architecture) == (System::Windows, X86);
        self.define("__USER_LABEL_PREFIX__", if has_underscore { "_" } else { "" });
        match (target.system, target.architecture) {
            (System::Windows, _) => self.windows(target.architecture),
            (System::MacOs, AArch64) => self.set("__arm64__"),
            _ => {}
        }
    }

    /// Microsoft's keywords, as macros.
    fn windows(&mut self, architecture: Architecture) {
        match architecture {
            Architecture::X86_64 => ["_M_X64", "_M_AMD64"].iter().for_each(|name| self.define(name, 100)),
            Architecture::X86 => self.define("_M_IX86", 600),
            Architecture::AArch64 => self.set("_M_ARM64"),
            _ => self.define("_M_ARM", 7),
        }
        for keyword in ["__cdecl", "__stdcall", "__fastcall", "__vectorcall", "__unaligned"] {
            self.define(keyword, "");
        }
        for (bits, name) in [(8, "char"), (16, "short"), (32, "int"), (64, "long long")] {
            self.define(format_args!("__int{bits}"), name);
        }
        self.define("__forceinline", "__inline__");
        self.define("__declspec(...)", "__attribute__((__VA_ARGS__))");
    }

    fn integers(&mut self, target: &Target) {
        let [char, short, int, long, long_long] = integer_types(target);
        self.define("__CHAR_BIT__", 8);
        self.define("__BIGGEST_ALIGNMENT__", target.biggest_alignment);
        for (name, ty) in [("SCHAR", char), ("SHRT", short), ("INT", int), ("LONG", long), ("LONG_LONG", long_long)] {
            self.limit(name, ty, true);
        }
        let is_bare_with_long_int32 = target.system == System::BareMetal && target.pointer.size == 4;
        let exact = |size| {
            if size == 4 && is_bare_with_long_int32 {
                long
            } else {
                exact_type(target, size, size > 2 || int.size == 2)
            }
        };
        let pointer = exact_type(target, target.pointer.size, true);
        let widest = exact(8);
        for size in [1, 2, 4, 8] {
            let bits = size * 8;
            let least = if size == 8 && target.system == System::MacOs { long_long } else { exact(size) };
            let fast = match (target.system, target.architecture, size) {
                (System::MacOs, ..) | (_, Architecture::Avr, _) | (System::Linux | System::Windows, _, 1) => least,
                (System::Linux, _, 2 | 4) => pointer,
                _ if size <= int.size => int,
                _ => least,
            };
            self.both_signs(&format!("INT{bits}"), least);
            self.both_signs(&format!("INT_LEAST{bits}"), least);
            self.both_signs(&format!("INT_FAST{bits}"), fast);
            self.constant_macros(&format!("INT{bits}"), least, int);
            self.define(format_args!("__BOUNDWISE_LENGTH{bits}"), length_modifier(least));
            self.define(format_args!("__BOUNDWISE_LENGTH_FAST{bits}"), length_modifier(fast));
        }
        self.both_signs("INTMAX", widest);
        self.constant_macros("INTMAX", widest, int);
        self.both_signs("INTPTR", pointer);
        self.define("__BOUNDWISE_LENGTH_MAX", length_modifier(widest));
        self.define("__BOUNDWISE_LENGTH_POINTER", length_modifier(pointer));
        self.integer("SIZE", pointer, false);
        self.integer("PTRDIFF", pointer, true);
        let wint = if target.system == System::Windows { short } else { int };
        let wint_is_signed = target.system == System::MacOs || target.architecture == Architecture::Avr;
        self.integer("WINT", wint, wint_is_signed);
        self.define("__WINT_MIN__", if wint_is_signed { "(-__WINT_MAX__ - 1)" } else { "(__WINT_MAX__ * 0)" });
        self.integer("SIG_ATOMIC", if target.architecture == Architecture::Avr { char } else { int }, true);
        self.define("__CHAR16_TYPE__", "__UINT_LEAST16_TYPE__");
        self.define("__CHAR32_TYPE__", "__UINT_LEAST32_TYPE__");
        let sizes = [("SHORT", short), ("INT", int), ("LONG", long), ("LONG_LONG", long_long), ("WINT_T", wint)];
        for (name, ty) in sizes.into_iter().chain(["POINTER", "SIZE_T", "PTRDIFF_T"].map(|name| (name, pointer))) {
            self.define(format_args!("__SIZEOF_{name}__"), ty.size);
        }
        if target.has_int128 {
            self.define("__SIZEOF_INT128__", 16);
        }
    }

    fn both_signs(&mut self, name: &str, ty: Integer) {
        self.integer(name, ty, true);
        self.integer(&format!("U{name}"), ty, false);
    }

    fn integer(&mut self, name: &str, ty: Integer, is_signed: bool) {
        let sign = if !is_signed {
            "unsigned "
        } else if ty.size == 1 {
            "signed "
        } else {
            ""
        };
        self.define(format_args!("__{name}_TYPE__"), format_args!("{sign}{}", ty.name));
        self.limit(name, ty, is_signed);
    }

    /// A limit has its type after promotion. A hexadecimal constant that fits no `int` is unsigned by itself.
    fn limit(&mut self, name: &str, ty: Integer, is_signed: bool) {
        let maximum = u64::MAX >> (64 - ty.size * 8 + u8::from(is_signed));
        let unsigned = if !is_signed && !matches!(ty.name, "char" | "short") { "U" } else { "" };
        self.define(format_args!("__{name}_MAX__"), format_args!("{maximum:#x}{unsigned}{}", ty.suffix));
        self.define(format_args!("__{name}_WIDTH__"), ty.size * 8);
    }

    fn constant_macros(&mut self, name: &str, ty: Integer, int: Integer) {
        for (prefix, unsigned) in [("", ""), ("U", if ty.size < int.size { "" } else { "U" })] {
            let paste = if unsigned.is_empty() && ty.suffix.is_empty() { "" } else { " ## " };
            self.define(format_args!("__{prefix}{name}_C(value)"), format_args!("value{paste}{unsigned}{}", ty.suffix));
        }
    }

    fn floats(&mut self, target: &Target) {
        let is_x86 = matches!(target.architecture, Architecture::X86 | Architecture::X86_64);
        self.define("__FLT_RADIX__", 2);
        let uses_x87 = target.architecture == Architecture::X86 && target.system != System::Windows;
        self.define("__FLT_EVAL_METHOD__", if uses_x87 { 2 } else { 0 });
        self.define("__DECIMAL_DIG__", "__LDBL_DECIMAL_DIG__");
        let types = [
            ("FLT", "FLOAT", "F", target.float),
            ("DBL", "DOUBLE", "", target.double),
            ("LDBL", "LONG_DOUBLE", "L", target.long_double),
        ];
        for (prefix, name, suffix, layout) in types {
            // Bits of precision, the greatest exponent, decimal digits kept and needed, and decimal exponents.
            let (precision, exponent, digits, needed, least_ten, greatest_ten) = match layout.size {
                4 => (24, 128, 6, 9, -37, 38),
                8 => (53, 1024, 15, 17, -307, 308),
                _ if is_x86 => (64, 16384, 18, 21, -4931, 4932),
                _ => (113, 16384, 33, 36, -4931, 4932),
            };
            self.define(format_args!("__SIZEOF_{name}__"), layout.size);
            let mut property = |name, value: &dyn Display| self.define(format_args!("__{prefix}_{name}__"), value);
            property("MANT_DIG", &precision);
            property("DIG", &digits);
            property("DECIMAL_DIG", &needed);
            property("MAX_EXP", &exponent);
            property("MIN_EXP", &format_args!("({})", 3 - exponent));
            property("MAX_10_EXP", &greatest_ten);
            property("MIN_10_EXP", &format_args!("({least_ten})"));
            property("MAX", &format_args!("{:#x}p{}{suffix}", (1u128 << precision) - 1, exponent - precision));
            property("MIN", &format_args!("0x1p{}{suffix}", 2 - exponent));
            property("EPSILON", &format_args!("0x1p{}{suffix}", 1 - precision));
            property("DENORM_MIN", &format_args!("0x1p{}{suffix}", 3 - exponent - precision));
        }
    }
}

fn integer_types(target: &Target) -> [Integer; 5] {
    [
        ("char", "", 1),
        ("short", "", target.short.size),
        ("int", "", target.int.size),
        ("long", "L", target.long.size),
        ("long long", "LL", target.long_long.size),
    ]
    .map(|(name, suffix, size)| Integer { name, suffix, size })
}

/// The first type of this size, or with `prefer_int` the first from `int` up.
fn exact_type(target: &Target, size: u8, prefer_int: bool) -> Integer {
    let types = integer_types(target);
    let candidates = types[if prefer_int { 2 } else { 0 }..].iter().chain(&types);
    candidates.copied().find(|ty| ty.size == size).unwrap_or(types[4])
}

/// What `printf` and `scanf` want before the conversion, as a string.
fn length_modifier(ty: Integer) -> &'static str {
    match ty.name {
        "char" => "\"hh\"",
        "short" => "\"h\"",
        "int" => "\"\"",
        "long" => "\"l\"",
        _ => "\"ll\"",
    }
}
