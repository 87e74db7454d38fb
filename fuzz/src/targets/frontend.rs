//! Any source gives well-formed IR, which the analysis gets through and the editor's features can show.
//!
//! An input is `source § flags`.

use boundwise_frontend::Unit;

use super::Target;
use crate::ir_rules::validate;
use crate::project::{analyze, parts};
use crate::seeds;

pub const TARGET: Target =
    Target { name: "frontend", run, seeds: seeds::programs, words: &[TYPES, EXPRESSIONS, STATEMENTS, UNUSUAL] };

pub const TYPES: &str = "void |_Bool |char |signed char |short |int |unsigned |long |unsigned long long |__int128 |\
    unsigned __int128 |float |double |long double |_Complex |_BitInt(7) |_Float16 |struct $ |union $ |enum $ |const |\
    volatile |_Atomic |restrict |static |extern |register |typedef |inline |_Thread_local |auto |__auto_type |\
    typeof($) |_Alignas($) |*$|$[]|$[0]|$[3]|$[$]|(*$)(void)|$ : 3|struct { int a; char b[2]; } |enum { A = $, B } ";
pub const EXPRESSIONS: &str = "($)|-$|~$|!$|*$|&$|$++|--$|$[$]|$($)|$.$|$->$|($ ? $ : 0)|($ ?: 1)|($, $)|(char)$|\
    (unsigned)$|(long)$|(unsigned __int128)$|(_Bool)$|(double)$|(void *)$|(int *)$|(void)$|sizeof $|sizeof(int[$])|\
    _Alignof($)|$ * $|$ << $|\"text\"|L\"é\"|'a'|(int[]){$, 2}|{$}|{[$] = 1}|{[0 ... $] = 1}|{.$ = 1}|({ $; })|\
    _Generic($, int: 1, default: $)";
pub const STATEMENTS: &str = "if ($) |else |while ($) |while ($--) |for (;;) |for (int k = 0; k < $; k++) |\
    do $++; while ($);|switch ($) |case $: |case 1 ... $: |default: |break;|continue;|return;|return $;|goto $;|$: |\
    again: |goto again;|{}|;|int $;|int $[$];|static int $;|assert($);|\n//@ assert $;\n|\n//@ loop invariant $ >= 0;\n|\
    \n//@ requires $ > 0;\n|\n//@ ensures \\result > $;\n|_Static_assert($, \"\");";
const UNUSUAL: &str = "__attribute__((packed)) |__attribute__((aligned($))) |__attribute__((vector_size($))) |\
    __attribute__((cleanup($))) |__attribute__((mode(QI))) |__attribute__((noreturn)) |__attribute__((alias(\"$\"))) |\
    [[$]] |asm(\"\" : \"=r\"($));|&&$|goto *$;|__real__ $|__builtin_expect($, 1)|__builtin_clz($)|__builtin_popcountll($)|\
    __builtin_add_overflow($, $, &$)|__builtin_mul_overflow($, $, &$)|__builtin_unreachable();|__builtin_alloca($)|\
    __builtin_offsetof(struct $, $)|__builtin_choose_expr($, $, 0)|__builtin_va_arg($, int)|__atomic_load_n(&$, 0)|\
    __builtin_memcpy($, $, $)|__builtin_memset(&$, $, $)|__builtin_strlen($)|__builtin_malloc($)|__builtin_abs($)|\
    __builtin_bswap32($)|setjmp($)|nullptr|constexpr |\n#include \"absent.h\"\n|\n#pragma pack(1)\n|§--target=avr |\
    §--target=x86-windows |§-std=c89 |§-std=c23 |§-fwrapv |§-fshort-enums ";

fn run(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let [source, arguments] = parts(&input);
    let unit = Unit::from_source(source, &Vec::from_iter(arguments.split_whitespace()));
    validate(unit.module());
    if unit.module().functions.iter().any(|function| function.body.is_ok()) {
        analyze(source, arguments);
    }
}
