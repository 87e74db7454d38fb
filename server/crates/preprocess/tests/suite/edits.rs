use std::ops::Range;

use boundwise_preprocess::{Edited, FileId, Files, NeedsFullRun, Splice, Token, Unit, preprocess_text};

use crate::support::*;

/// Makes the edit and, if it is followed in place, holds the result against a full run.
#[track_caller]
pub fn checked_edit(old: &Unit, range: Range<u32>, replacement: &str) -> Result<Edited, NeedsFullRun> {
    let edited = old.edit(range.clone(), replacement)?;
    let (new, text) = (&edited.unit, edited.unit.text(FileId::MAIN));
    let fresh = preprocess_text(&Files::default(), &old.file(FileId::MAIN).path, text, old.flags());
    let context =
        || format!("after {range:?} became {replacement:?} in {:?}", old.text(FileId::MAIN).rope().to_string());
    assert!(tokens(new) == tokens(&fresh), "the tokens differ {}", context());
    assert_eq!(new.problems(), fresh.problems(), "{}", context());
    for offset in (0..=text.len()).step_by(text.len() as usize / 20 + 1) {
        assert_eq!(new.macro_use_at(offset), fresh.macro_use_at(offset), "{}", context());
        assert_eq!(new.tokens_at(offset), fresh.tokens_at(offset), "{}", context());
    }
    let mut spliced: Vec<_> = tokens(old).into_iter().map(Token::shape).collect();
    for Splice { old, new: range } in edited.splices.iter().rev() {
        spliced.splice(old.start as usize..old.end as usize, new.tokens(range.clone()).map(Token::shape));
    }
    assert!(spliced.into_iter().eq(tokens(new).into_iter().map(Token::shape)), "the splices are wrong {}", context());
    Ok(edited)
}

/// Replaces the first `old` in a long file with `body` in its middle, and gives the new tokens of each splice.
#[track_caller]
fn replace(body: &str, old: &str, new: &str) -> Result<Vec<String>, NeedsFullRun> {
    let filler = "int f(void) {\n  return 0;\n}\n".repeat(100);
    let source = format!("#include <assert.h>\n#define N 4\n{filler}{body}\n{filler}int last = __LINE__;\n");
    let start = source.find(old).unwrap() as u32;
    let Edited { unit, splices } = checked_edit(&unit(&source), start..start + old.len() as u32, new)?;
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
