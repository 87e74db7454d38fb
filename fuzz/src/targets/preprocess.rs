//! Any bytes give well-formed tokens, and an edit that is followed in place gives what a full run gives.
//!
//! An input is `before § old § after § new § header.h § flags`.

use std::sync::Arc;

use boundwise_preprocess::{Files, Flags, Text, preprocess_text};

use super::Target;
use crate::decode::decode;
use crate::project::{parts, path};
use crate::seeds;
use crate::token_rules::{assert_well_formed, checked_edit};

pub const TARGET: Target = Target { name: "preprocess", run, seeds, words: &[LEXICAL, DIRECTIVES, MACROS] };

pub const LEXICAL: &str = "(|)|,|;|{|}|\n}\n|\n|\r|\r\n| |\t|\x0c|\x1a|\\|\\\n|\\ \r\n|\"|'|#|##|%:|%:%:|<%|<:|/*|*/|//|\
    /*@ |//@ |//@{|@|..|...|é|≤|😀|\u{feff}|\\u00e9|\\U0001F600|\0|??/|??=|0x|0b1|1e+|1'0|L'|u8\"|R\"(|'\\x|'\\777'|?|:";
pub const DIRECTIVES: &str = "\n#if $\n|\n#if 0\n|\n#if 1\n|\n#ifdef $\n|\n#ifndef $\n|\n#else\n|\n#elif $\n|\
    \n#elifdef $\n|\n#endif\n|\n#define $ |\n#define $(a, ...) |\n#undef $\n|\n#include $|\n#include \"header.h\"\n|\
    \n#include \"main.c\"\n|\n#include_next <stdbool.h>\n|\n#import \"header.h\"\n|\n#include <assert.h>\n|\n#line $\n|\
    \n# 7 \"a.c\"\n|\n#pragma pack(push, $)\n|\n#pragma pack(pop)\n|\n#pragma once\n|\n#pragma push_macro(\"$\")\n|\
    \n#pragma pop_macro(\"$\")\n|\n#pragma weak $\n|\n#error $\n|\n#warning $\n|\n#embed \"header.h\"\n";
const MACROS: &str = "$(|$($)|#$|$##$|__VA_OPT__($)|__VA_ARGS__|, ## __VA_ARGS__|__LINE__|__COUNTER__|__FILE__|\
    __INCLUDE_LEVEL__|defined $|defined($)|_Pragma(\"pack(2)\")|_Pragma($)|__pragma($)|__has_include($)|\
    __has_include(<stddef.h>)|__has_attribute($)|__has_builtin($)|assert($)|$ ? $ : $|§| -std=c89| -std=c23| -D$=$";

fn run(input: &[u8]) {
    let Ok((input, _)) = decode(input.to_vec()) else { return };
    let [before, old, after, new, header, arguments] = parts(&input);
    let files = Files::default();
    files.set_overlay(&path("header.h"), Text::new(header));
    let text = Text::new(&[before, old, after].concat());
    files.set_overlay(&path("main.c"), text.clone());
    let flags = Flags::from_arguments(&Vec::from_iter(arguments.split_whitespace()), &path(""));
    let unit = preprocess_text(&files, &path("main.c"), &text, &Arc::new(flags));
    assert_well_formed(&unit);
    let start = before.len() as u32;
    if let Ok(edited) = checked_edit(&files, &unit, start..start + old.len() as u32, new) {
        assert_well_formed(&edited.unit);
        // A second edit starts from what the first one kept.
        let _ = checked_edit(&files, &edited.unit, start..start + new.len() as u32, old);
    }
}

fn seeds() -> Vec<String> {
    let header = "#ifndef GUARD\n#define GUARD\n#define F(a, ...) (a __VA_OPT__(+) __VA_ARGS__)\nint h;\n#endif\n";
    let with_macros = seeds::files().into_iter().filter(|file| file.contains("#define") || file.contains("//@"));
    let mut seeds = Vec::new();
    for file in with_macros {
        for lines in Vec::from_iter(file.split_inclusive('\n')).chunks(12) {
            let (before, after) = lines.split_at(lines.len() / 2);
            let (before, after) = (before.concat(), after.concat());
            seeds.push(format!("#include \"header.h\"\n{before}§x§ {after}§F(1, 2)§{header}§-DN=4"));
        }
    }
    seeds
}
