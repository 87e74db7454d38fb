use crate::support::*;

#[test]
fn elifdef_and_elifndef_choose_a_group() {
    expands("#define A\n#if 0\n#elifndef A\nno\n#elifdef A\nyes\n#else\nno\n#endif", "yes");
}

#[test]
fn a_condition_follows_the_target_and_the_standard() {
    let source = "#if '\\xff' < 0\nsigned\n#endif\n#if true\nc23\n#endif";
    assert_eq!(spelled(&unit_with(source, &[])), "signed");
    assert_eq!(spelled(&unit_with(source, &["-funsigned-char", "-std=c2x"])), "c23");
}

#[test]
fn a_condition_that_cannot_be_read_is_false() {
    for (condition, reason) in [
        ("", "it ends too soon"),
        ("1 / 0", "it divides by zero"),
        ("1.5", "`1.5` is not an integer"),
        ("VERSION(2)", "`VERSION` is not defined as a macro"),
        ("defined(", "`defined` needs a name"),
        ("1 2", "`2` is not expected in it"),
    ] {
        let problem = format!("1: this condition is taken as false: {reason}");
        expands_with_problems(&format!("#if {condition}\nyes\n#else\nno\n#endif"), "no", &[&problem]);
    }
}

#[test]
fn unbalanced_conditionals_are_reported_at_their_place() {
    expands_with_problems("a\n#endif\nb", "a b", &["2: this `#endif` has no `#if`"]);
    expands_with_problems("a\n#if 1\nb", "a b", &["2: this conditional has no `#endif`"]);
    expands_with_problems("#if 0\n#else\na\n#else\nb\n#endif", "a", &["4: this `#else` comes after the `#else`"]);
}

#[test]
fn error_and_warning_speak_and_the_file_goes_on() {
    let expected = ["1: #error don't build this", "2: #warning \"old\"", "3: `#defin` is not a directive"];
    expands_with_problems("#error don't build this\n#warning \"old\"\n#defin X\n#\nrest", "rest", &expected);
}

#[test]
fn an_unclosed_comment_is_reported() {
    expands_with_problems("a\n/* b", "a", &["2: this comment is not closed"]);
}

#[test]
fn embedded_data_is_never_taken_to_be_empty() {
    expands_with_problems("{\n#embed \"a.bin\"\n}", "{ @ }", &["2: `#embed` is not supported, so its data is unknown"]);
}

#[test]
fn each_token_has_the_packing_in_force() {
    let source = "a\n#pragma pack(push, outer, 2)\nb\n#define ONE 1\n#pragma pack(push)\n#pragma pack(ONE)\nc\n\
        #pragma pack(pop, outer)\nd _Pragma(\"pack(8)\") e\n#pragma pack()\nf";
    let packings =
        |arguments| tokens(&unit_with(source, arguments)).iter().map(|token| token.packing()).collect::<Vec<_>>();
    assert_eq!(packings(&[]), [None, Some(2), Some(1), None, Some(8), None]);
    assert_eq!(packings(&["-fpack-struct=4"]), [4, 2, 1, 4, 8, 4].map(Some));
}

#[test]
fn a_pragma_in_an_argument_takes_effect_at_its_place() {
    let source = "#define PACKED(x) before x after\nPACKED(_Pragma(\"pack(push, 1)\") inside _Pragma(\"pack(pop)\"))";
    assert_eq!(tokens(&unit(source)).iter().map(|token| token.packing()).collect::<Vec<_>>(), [None, Some(1), None]);
}

#[test]
fn weak_symbols_are_listed_and_other_pragmas_passed_over() {
    let unit = unit("#pragma weak handler = fallback\n#pragma GCC diagnostic push\n#pragma mark - it's here\nx");
    assert_eq!((spelled(&unit), problems(&unit)), ("x".to_owned(), vec![]));
    assert_eq!(unit.weak_symbols().iter().map(|name| name.as_str()).collect::<Vec<_>>(), ["handler"]);
}

#[test]
fn trigraphs_are_reported_where_a_compiler_would_replace_them() {
    let source = "/* really??! */\nchar *s = \"what??!\";";
    assert_eq!(problems(&unit(source)), [""; 0]);
    let problem = "2: trigraphs are not supported: with these flags a compiler reads `??!` as `|`";
    assert_eq!(problems(&unit_with(source, &["-std=c99"])), [problem]);
}
