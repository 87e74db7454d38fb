use boundwise_preprocess::{FileId, Position, Text};

use crate::support::*;

/// Each token as its spelling and the text that it stands at, with `*` if it is from a macro's body.
fn places(source: &str) -> Vec<String> {
    let unit = unit(source);
    let place = |token: boundwise_preprocess::Token| {
        let mark = if token.is_from_macro_body() { "*" } else { "" };
        format!("{}{mark} {}", token.text(), unit.text(token.file).slice(token.range()))
    };
    tokens(&unit).into_iter().map(place).collect()
}

#[test]
fn a_body_stands_at_the_outermost_use_and_an_argument_at_itself() {
    assert_eq!(
        places("#define N 8\n#define INNER(x) -x\n#define OUTER(x) INNER(x) N\nOUTER(i N) ;"),
        ["-* OUTER(i N)", "i i", "8* N", "8* OUTER(i N)", "; ;"]
    );
}

#[test]
fn a_use_reaches_to_the_arguments_that_its_replacement_takes() {
    assert_eq!(places("#define F(x) +x\n#define ALIAS F\nALIAS (1)"), ["+* ALIAS (1)", "1 1"]);
}

#[test]
fn made_tokens_stand_at_the_use() {
    assert_eq!(places("#define M(a) a##1 #a\nM(x) sp\\\nlit"), ["x1* M(x)", "\"x\"* M(x)", "split sp\\\nlit"]);
}

#[test]
fn an_offset_leads_to_its_tokens_and_its_macro_use() {
    let source = "#define TWICE(x) x + x\nTWICE( count ) ; end";
    let unit = unit(source);
    let offset = |word| source.rfind(word).unwrap() as u32;
    assert_eq!(unit.tokens_at(offset("count")), [0, 1, 2]);
    assert!(unit.token(2).is_in_macro_argument());
    assert_eq!(unit.tokens_at(source.len() as u32), [4]);
    assert_eq!(unit.text(FileId::MAIN).slice(unit.macro_use_at(offset("count")).unwrap()), "TWICE( count )");
    assert_eq!(unit.macro_use_at(offset("end")), None);
}

#[test]
fn a_replacement_starts_the_line_of_its_use() {
    let unit = unit("#define API\n#define T long int\nAPI T f\n  T");
    let layout: Vec<_> = tokens(&unit).iter().map(|token| (token.starts_line(), token.is_in_first_column())).collect();
    assert_eq!(layout, [(true, true), (false, false), (false, false), (true, false), (false, false)]);
}

#[test]
fn lines_end_only_at_line_ends_and_columns_count_characters() {
    let text = Text::new("a\r\nb\rc\u{c}\u{2028}é x\n");
    assert_eq!(text.position(text.len() - 2), Position { line: 3, column: 6 });
    assert_eq!([1, 2, 4, 9].map(|line| text.slice(text.line_range(line))), ["a", "b", "", ""]);
}

#[test]
fn a_token_of_a_header_leads_back_to_its_include_also_after_an_edit() {
    let project = Project::new(&[
        ("main.c", "x;\n#include \"empty.h\"\n#include \"a.h\"\n#include \"b.h\""),
        ("empty.h", ""),
        ("a.h", "#include \"b.h\""),
        ("b.h", "b"),
    ]);
    let unit = project.unit("main.c", &["-include", "b.h"]).edit(0..1, "longer").unwrap().unit;
    let sites = [0, 3, 4].map(|index| unit.text(FileId::MAIN).slice(unit.include_site(index)));
    assert_eq!(sites, ["", "\"a.h\"", "\"b.h\""]);
}
