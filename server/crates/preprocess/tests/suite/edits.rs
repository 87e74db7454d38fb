use boundwise_preprocess::{Edited, Files, NeedsFullRun, Splice, Token};

use crate::rules::checked_edit;
use crate::support::*;

/// Replaces the first `old` in a long file with `body` in its middle, and gives the new tokens of each splice.
#[track_caller]
fn replace(body: &str, old: &str, new: &str) -> Result<Vec<String>, NeedsFullRun> {
    let filler = "int f(void) {\n  return 0;\n}\n".repeat(100);
    let source = format!("#include <assert.h>\n#define N 4\n{filler}{body}\n{filler}int last = __LINE__;\n");
    let start = source.find(old).unwrap() as u32;
    let Edited { unit, splices } =
        checked_edit(&Files::default(), &unit(&source), start..start + old.len() as u32, new)?;
    let spell = |splice: Splice| unit.tokens(splice.new).map(Token::text).collect::<Vec<_>>().join(" ");
    Ok(splices.into_iter().map(spell).collect())
}

#[test]
fn a_splice_holds_only_what_changed() {
    assert_eq!(replace("x = 17 + y;", "17", "N * 2").unwrap(), ["4 * 2"]);
    assert_eq!(replace("x; /* note */ y;", "note", "longer note").unwrap(), [""]);
    assert_eq!(replace("assert(x < 17);", "17", "N").unwrap(), ["__boundwise_assert ( x < 4 )"]);
    assert_eq!(replace("//@ assert x == 17;", "17", "N").unwrap(), ["4"]);
}

#[test]
fn a_new_line_renews_the_line_numbers_below() {
    assert_eq!(replace("x = 17;", "17", "1;\n2").unwrap(), ["1 ; 2", "605"]);
}

#[test]
fn the_macros_are_those_in_force_at_the_edit() {
    assert_eq!(replace("x = 17;\n#undef N\n#define N 5\n#define LATER 6", "17", "N + LATER").unwrap(), ["4 + LATER"]);
}

#[test]
fn conditionals_and_unchanged_definitions_are_followed_in_place() {
    let body = "a =\n#ifdef N\n17\n#else\n18\n#endif\n#define M(x) x\n+ M(19)\n#undef M\n;";
    assert_eq!(replace(body, "17", "1").unwrap(), ["1"]);
    assert_eq!(replace(body, "18", "1").unwrap(), [""]);
    assert_eq!(replace(body, "19", "1").unwrap(), ["1"]);
    assert_eq!(replace(body, "ifdef", "ifndef").unwrap(), ["18"]);
}

#[test]
fn code_on_both_sides_of_an_include_is_followed_in_place() {
    let body = "a = 17;\n#include <stddef.h>\nb = 18;";
    assert_eq!(replace(body, "17", "1").unwrap(), ["1"]);
    assert_eq!(replace(body, "18", "1").unwrap(), ["1"]);
    assert_eq!(replace(body, "stddef", "stdint"), Err(NeedsFullRun::Directives));
}

#[test]
fn a_half_typed_call_is_followed_in_place() {
    assert_eq!(replace("void g(void) {\n  assert(x); y;\n}", "(x)", "(x").unwrap(), ["assert ( x"]);
}

#[test]
fn what_reaches_past_the_edit_needs_a_full_run() {
    for new in ["\n#define N 5\n", "\n#undef N\n", "\n#if 1\n", "__COUNTER__", "\n#pragma pack(1)\n", "\n#line 1\n"] {
        assert_eq!(replace("x = 17;", "17", new), Err(NeedsFullRun::Directives), "{new}");
    }
    assert_eq!(replace("", "N 4", "N 5"), Err(NeedsFullRun::Directives));
    let long = unit(&"x;\n#\n".repeat(2000));
    assert_eq!(long.edit(0..0, "/*").err(), Some(NeedsFullRun::Unterminated));
}

#[test]
fn a_range_outside_the_text_or_within_a_character_is_refused() {
    for range in [0..9, 2..2] {
        assert_eq!(unit("\"é\"").edit(range, "x").err(), Some(NeedsFullRun::InvalidRange));
    }
}
