use crate::support::*;

#[test]
fn both_spellings_give_tokens_between_markers() {
    expands(
        "a; //@ assert x > 0; // why\nb; /*@ assert y; */ c;",
        "a ; /*@ assert x > 0 ; */ b ; /*@ assert y ; */ c ;",
    );
    expands("//@assert x;\n/*@assert y;@*/", "/*@ assert x ; */ /*@ assert y ; */");
}

#[test]
fn consecutive_lines_are_one_annotation() {
    expands(
        "//@ requires a\r\n  //@   && 0 < b;\n//@\n//@ ensures c;\n\n//@ assert d;",
        "/*@ requires a && 0 < b ; ensures c ; */ /*@ assert d ; */",
    );
    expands("/*@ requires a;\n  @ ensures b; // note\n  @*/", "/*@ requires a ; ensures b ; */");
}

#[test]
fn acsl_has_tokens_of_its_own() {
    expands(
        "//@ ensures \\result ==> a <==> b ^^ \\valid(p + (0..n-1)) ∧ 1.5 ≤ i..j;\na==>b",
        "/*@ ensures \\result ==> a <==> b ^^ \\valid ( p + ( 0 .. n - 1 ) ) && 1.5 <= i .. j ; */ a == > b",
    );
}

#[test]
fn macros_expand_but_never_replace_a_keyword() {
    expands(
        "#include <assert.h>\n#define N 4\n#define invariant(x) no\n#define loop for\n//@ assert (i < N); loop invariant (N);",
        "/*@ assert ( i < 4 ) ; loop invariant ( 4 ) ; */",
    );
}

#[test]
fn the_comments_of_other_tools_are_comments() {
    for comment in [
        "//@{",
        "//@} end",
        "//@ {",
        "/*@{*/",
        "/*@}*/",
        "/*@null@*/",
        "/*@ null @*/",
        "/*@-exitarg@*/",
        "/*@*/",
        "//@",
        "//@brief Adds; fast",
        "//@returns the sum",
        "/*@requires maxSet(s) >= 1@*/",
        "/*@@@@@@@*/",
        "/** @file */",
        "/// @ assert x;",
    ] {
        expands(&format!("a {comment}\nb"), "a b");
    }
    expands("//@ assert a;\n//@}", "/*@ assert a ; */");
}

#[test]
fn an_annotation_does_no_harm_to_a_macro() {
    expands("#define A 1 /*@ assert x; */ + 2 //@ assert y;\nA", "1 + 2");
    expands("/*@ assert x; */ #define B 3\nB", "/*@ assert x ; */ 3");
    expands("#if 0\n/*@ assert x;\n#endif\n*/\n#endif\ny", "y");
    let dropped = "2: this annotation is in the arguments of a macro, so it is neither checked nor assumed";
    expands_with_problems("#define F(a) #a\nF(x /*@ assert f(1, 2)); */ y)", "\"x y\"", &[dropped]);
    expands_with_problems("#define F(a) [a]\nF /*@ assert x; */ (1)", "[ 1 ]", &[dropped]);
}

#[test]
fn a_call_never_leaves_its_annotation() {
    expands("#define F(a) a\n/*@ assert F */ (1)", "/*@ assert F */ ( 1 )");
    let problem = "2: this call of the macro `F` has no closing parenthesis";
    expands_with_problems("#define F(a) a\n/*@ assert F(1; */ g(2))", "/*@ assert F ( 1 ; */ g ( 2 ) )", &[problem]);
}
