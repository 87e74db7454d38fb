//! An edit redoes only what it touches, and gives what a fresh build gives.

use std::path::Path;
use std::sync::Arc;

use boundwise_frontend::{Unit, Work};
use boundwise_ir::Span;
use boundwise_preprocess::{FileId, Files, Text};

use crate::programs::programs;
use crate::support::validate::validate;
use crate::support::{assert_no_panic, seeds};
use crate::symbols::with_header;

const HEADER: &str = "#define LIMIT 8
typedef struct ring { int count; char slots[LIMIT]; } ring;
/*@ requires n >= 0; */ int root(int n);
static const char *const names[] = {\"a\", \"b\"};
static inline int spare(void) { return *names[0]; }
static inline int faulty(void) { return absent; }
mystery vague(void);
";

const SOURCE: &str = "#include <assert.h>
#include \"header.h\"
enum { STEP = 2 };
static int total;

int first(ring *r) {
  int x = 1; // a remark
  assert(r->count < LIMIT);
  return x + r->slots[r->count];
}

//@ ensures \\result >= 0;
static int second(int n) {
  for (int i = 0; i < n; i += STEP) total++;
  return \"text\"[n & 3];
}

int third(void) {
  //@ assert total >= 0;
  return second(root(4));
}
";

fn text_of(unit: &Unit) -> String {
    unit.preprocessed().text(FileId::MAIN).rope().into()
}

/// All that a user of the unit can see.
fn view(unit: &Unit) -> String {
    let module = unit.module();
    let functions = unit.definitions().map(|definition| {
        let (function, place) = (definition.function(), definition.locate(Span { start: 9, end: 12 }));
        format!(
            "{} {:?} {:?} {:?} {place:?}\n",
            function.prototype.name,
            function.fingerprint,
            definition.text_key(),
            definition.whole()
        )
    });
    let globals = module.globals.iter().map(|global| format!("{} {:?}\n", global.data.symbol, global.fingerprint));
    format!("{}{} {:#?}", functions.chain(globals).collect::<String>(), module.incomplete, unit.problems())
}

fn assert_equals_a_fresh_build(files: &Files, unit: &Unit, before: &str) {
    let text = text_of(unit);
    let fresh = Unit::build(files, Path::new("main.c"), &Text::new(&text), unit.preprocessed().flags());
    assert_eq!(view(unit), view(&fresh), "from\n{before}\nto\n{text}");
}

/// The work of replacing `old` by `new`, and the functions that are no longer the same `Arc`.
fn replace(files: &Files, unit: &mut Unit, old: &str, new: &str) -> (Work, Vec<String>) {
    let (before, text) = (unit.clone(), text_of(unit));
    assert!(text.contains(old));
    *unit = before.update(files, &Text::new(&text.replacen(old, new, 1)));
    assert_equals_a_fresh_build(files, unit, &text);
    (unit.work(), renewed(&before, unit))
}

fn renewed(before: &Unit, after: &Unit) -> Vec<String> {
    let is_new = |function: &&Arc<_>| !before.module().functions.iter().any(|other| Arc::ptr_eq(function, other));
    after.module().functions.iter().filter(is_new).map(|function| function.prototype.name.to_string()).collect()
}

#[test]
fn an_edit_in_a_body_lowers_that_body_alone() {
    let (files, mut unit) = with_header(HEADER, SOURCE);
    let first = vec!["first".to_owned()];
    assert_eq!(replace(&files, &mut unit, "x = 1", "x = 7"), (Work { lowered: 1, ..Work::default() }, first.clone()));
    assert_eq!(replace(&files, &mut unit, "x = 7", "x = 7 + 1").1, first);
    assert_eq!(
        replace(&files, &mut unit, "7 + 1;", "7 + 1;\n  x++;"),
        (Work { lowered: 1, reparsed: 1, ..Work::default() }, first)
    );
}

#[test]
fn a_call_through_a_pointer_follows_the_contracts_that_other_bodies_point_to() {
    let source = "/*@ requires n > 0; */ int strict(int n); int (*handler)(int);
                  void install(void) { handler = 0; } int fire(void) { return handler(0); }";
    let (files, mut unit) = with_header("", source);
    for (old, new) in [("= 0", "= strict"), ("n > 0", "n > 1"), ("= strict", "= 0")] {
        assert!(replace(&files, &mut unit, old, new).1.contains(&"fire".to_owned()), "{new}");
    }
}

#[test]
fn comments_and_space_change_no_function() {
    let (files, mut unit) = with_header(HEADER, SOURCE);
    assert_eq!(replace(&files, &mut unit, "total;\n", "total;\n\n/* more */\n"), (Work::default(), vec![]));
    assert_eq!(replace(&files, &mut unit, "a remark", "another\n").1, [""; 0]);
}

#[test]
fn a_new_line_lowers_only_the_functions_that_use_their_line() {
    let source = "int a(void) { return __LINE__; } int b(void) { return 0; } int c(void) { return __LINE__; }";
    let (files, mut unit) = with_header("", &format!("void f(void) {{ {} }}\n{source}", "; ".repeat(500)));
    let (work, renewed) = replace(&files, &mut unit, "; ", ";\n");
    assert_eq!((work.declarations, renewed), (0, vec!["a".to_owned(), "c".to_owned()]));
}

#[test]
fn several_edits_are_lowered_once() {
    let (files, unit) = with_header(HEADER, SOURCE);
    let at = |text| SOURCE.find(text).unwrap() as u32;
    let edited = unit.edit_all(&files, &[(at("x + r")..at("x + r"), "2 * "), (at("1; //")..at("; //"), "33")]);
    assert_equals_a_fresh_build(&files, &edited, SOURCE);
    assert_eq!(edited.work().lowered, 1);
}

#[test]
fn a_changed_declaration_lowers_only_what_depends_on_it() {
    let (files, mut unit) = with_header(HEADER, SOURCE);
    let (work, renewed) = replace(&files, &mut unit, "STEP = 2", "STEP = 3");
    assert_eq!((work.lowered, work.parsed_tokens, renewed), (1, 0, vec!["second".to_owned()]));
    assert_eq!(replace(&files, &mut unit, "result >= 0", "result >= 1").1, ["second", "third"]);
    assert_eq!(replace(&files, &mut unit, "int first", "void added(void) {}\nint first").0.lowered, 1);
}

#[test]
fn a_changed_header_lowers_only_what_depends_on_it() {
    let (files, unit) = with_header(HEADER, SOURCE);
    files.set_overlay(Path::new("header.h"), Text::new(&HEADER.replace("int count", "long count")));
    let rebuilt = unit.rebuild(&files, &Text::new(SOURCE), unit.preprocessed().flags());
    assert_equals_a_fresh_build(&files, &rebuilt, SOURCE);
    assert_eq!((rebuilt.work().lowered, renewed(&unit, &rebuilt)), (1, vec!["first".to_owned()]));
}

#[test]
fn a_header_function_comes_and_goes_with_its_last_use() {
    let (files, mut unit) = with_header(HEADER, SOURCE);
    assert_eq!(replace(&files, &mut unit, "x = 1", "x = spare()").1, ["spare", "first"]);
    replace(&files, &mut unit, "x = spare()", "x = 1");
    assert_eq!(unit.module().functions.len(), 3);
}

const FRAGMENTS: &[&str] = &[
    "",
    "",
    "{",
    "}",
    "(",
    ")",
    ";",
    ",",
    "\n",
    "\n}\n",
    " ",
    "1",
    "x",
    "*",
    "=",
    "\"",
    "/*",
    "*/",
    "//",
    "[2]",
    ":",
    ".",
    "&",
    " int ",
    " static ",
    " typedef ",
    " ring ",
    " struct ring ",
    " else ",
    " if (x) ",
    " return ",
    " while (1) ",
    " do ",
    " case 1: ",
    " total++; ",
    " spare(); ",
    " faulty(); ",
    " vague(); ",
    " names ",
    " LIMIT ",
    " __LINE__ ",
    " goto end; ",
    " end: ",
    "sizeof",
    "\n//@ assert total;\n",
    "\n//@ requires \\valid(r);\n",
    "\nint later(int a) { return a; }\n",
    "\ntypedef long x;\n",
    "\n#define total 0\n",
    "\n#include \"absent.h\"\n",
    "\nstruct ring;\n",
    "\nint total = 3;\n",
    " __attribute__((aligned(8))) ",
];

/// Each edit is undone half of the time, so that the text is often nearly right.
fn edit_at_random(source: &str, seed: u64, count: usize) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (files, mut unit) = with_header(HEADER, source);
    for _ in 0..count {
        let before = text_of(&unit);
        let start = before.floor_char_boundary(random.usize(..=before.len()));
        let end = before.floor_char_boundary(start + [0, 0, 1, 3, 12][random.usize(..5)]);
        let fragment = FRAGMENTS[random.usize(..FRAGMENTS.len())];
        unit = unit.edit(&files, start as u32..end as u32, fragment);
        assert_equals_a_fresh_build(&files, &unit, &before);
        validate(unit.module());
        assert_no_panic(&unit, &text_of(&unit));
        if random.bool() {
            let edited = text_of(&unit);
            unit = unit.edit(&files, start as u32..(start + fragment.len()) as u32, &before[start..end]);
            assert_equals_a_fresh_build(&files, &unit, &edited);
        }
    }
}

#[test]
fn random_edits_give_what_a_fresh_build_gives() {
    let programs: Vec<_> = programs().iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    for seed in 0..seeds() {
        edit_at_random(if seed % 4 == 0 { &programs[seed as usize / 4 % programs.len()] } else { SOURCE }, seed, 12);
    }
}
