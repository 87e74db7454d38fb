//! Faulty and half-typed macros, and what differs from a compiler on purpose. `compiler.rs` has the valid corners.

use crate::support::*;

#[test]
fn assert_is_ours_and_holds_no_position() {
    expands("#include <assert.h>\nassert(f((int[]){1, 2}));", "__boundwise_assert ( f ( ( int [ ] ) { 1 , 2 } ) ) ;");
    expands("#include <assert.h>\n#define NDEBUG\n#include <assert.h>\nassert(x)", "( ( void ) 0 )");
}

#[test]
fn an_unclosed_call_ends_with_its_function() {
    expands_with_problems(
        "#define F(x) [x]\nvoid a() {\n  F(1;\n}\nvoid b() {\n  F(2));\n}\n",
        "void a ( ) { F ( 1 ; } void b ( ) { [ 2 ] ) ; }",
        &["3: this call of the macro `F` has no closing parenthesis"],
    );
}

#[test]
fn a_block_may_be_an_argument() {
    expands("#define F(x) x\nF({\n  a;\n}\n)", "{ a ; }");
}

#[test]
fn a_call_with_the_wrong_arguments_is_left_as_it_is() {
    expands_with_problems(
        "#define F(a, b) a\n#define G() 1\nF(G())\nG(x)",
        "F ( 1 ) G ( x )",
        &["3: the macro `F` takes 2 arguments, but is given 1", "4: the macro `G` takes 0 arguments, but is given 1"],
    );
}

#[test]
fn a_faulty_definition_defines_nothing() {
    for (definition, fault) in [
        ("F(a", "the list of parameters is not closed"),
        ("F(a, a) a", "the list of parameters is not valid"),
        ("F(..., a) a", "the list of parameters is not valid"),
        ("F(a) #b", "`#` is not followed by a parameter"),
        ("F(a) a ##", "`##` needs a token on each side"),
        ("F(...) __VA_OPT__", "`__VA_OPT__` needs its parentheses"),
    ] {
        expands_with_problems(
            &format!("#define {definition}\nF(1)"),
            "F ( 1 )",
            &[&format!("1: cannot define `F`: {fault}")],
        );
    }
}

#[test]
fn an_invalid_paste_keeps_both_tokens() {
    let problem = "2: pasting `.` and `field` does not give one token";
    expands_with_problems("#define GET(s, f) s.##f\nGET(a, field)", "a . field", &[problem]);
}

#[test]
fn digraphs_have_their_usual_spelling() {
    expands("%:define J(a, b) a %:%: b\nJ(x, y) <: :> <% %>", "xy [ ] { }");
}

#[test]
fn names_and_numbers_of_every_standard_are_one_token() {
    expands("#define größe 1\ngr\\u00f6\\u00dfe a$b 1'000'000 0x1p-3 1..2 1'a'", "1 a$b 1'000'000 0x1p-3 1..2 1 'a'");
}

#[test]
fn the_time_of_the_build_is_not_known() {
    let unit = unit("__DATE__ __TIME__ __FILE_NAME__ \"plain\"");
    assert_eq!(spelled(&unit), r#""??? ?? ????" "??:??:??" "main.c" "plain""#);
    assert_eq!(
        tokens(&unit).iter().map(|token| token.varies_by_build()).collect::<Vec<_>>(),
        [true, true, true, false]
    );
}

#[test]
fn a_faulty_flag_spares_the_others() {
    let unit = unit_with("A B C(1) D E", &["-DA=/*", "-DB=x\\", "-DC(n)=n+n", "-DD", "-DE", "-UE"]);
    assert_eq!(spelled(&unit), "x \\ 1 + 1 1 E");
    assert_eq!(problems(&unit), ["1: in the flags: this comment is not closed"]);
}
