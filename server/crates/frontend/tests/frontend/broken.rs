//! Code that is half typed, or that lacks a header.

use boundwise_frontend::{ProblemKind, Severity, Unit};
use boundwise_ir::{Rvalue, StatementKind};

use crate::support::{body, described, function_names, lower, problems, run};

const BELOW: &str = "int below(int n) {\n  return n + 1;\n}\n";

fn spares_the_function_below(above: &str) {
    let unit = lower(&format!("{above}\n{BELOW}"));
    assert_eq!((run(&unit, "below", &[1]), body(&unit, "below").broken), (Ok(Some(2)), false), "{above}");
}

#[test]
fn no_prefix_of_an_item_harms_the_function_below() {
    let items = [
        "static long above(struct s *a, int b) {\n  for (int i = 0; i < b; i++) { if (a) { b = f(i, 2); } }\n}",
        "struct s { int a[2]; union { char b; } c; } t = {{1, 2}};",
        "enum { A, B = (1 << 2) };",
    ];
    for item in items {
        // A lone `static long` does run on into the next line, as it would for a compiler.
        (item.find(['(', '{']).unwrap() + 1..=item.len()).for_each(|end| spares_the_function_below(&item[..end]));
    }
}

#[test]
fn no_prefix_of_a_statement_costs_its_function() {
    let typed = [
        "for (int i = 0; i < 9; i++) { x = g(1, (long)y[2]); }",
        "do { if (x) continue; else break; } while (x);",
        "switch (x) { case 1: default: goto end; }",
        "struct { int a; } z = {1}; x = ({ int t = x; t; });",
    ];
    for statement in typed {
        for end in 0..=statement.len() {
            let above = format!("void f(int x, int *y) {{\n  {}\n  x++;\nend:\n  x--;\n}}", &statement[..end]);
            spares_the_function_below(&above);
            assert!(lower(&format!("{above}\n{BELOW}")).definition("f").unwrap().function().body.is_ok(), "{above}");
        }
    }
}

#[test]
fn an_unbalanced_brace_gives_one_problem() {
    let missing = lower(&format!("void f(int x) {{\n  if (x) {{\n}}\nint global;\n{BELOW}"));
    assert_eq!(problems(&missing), ["f: this function lacks a closing `}`"]);
    assert_eq!(missing.module().globals.len(), 1);
    let surplus = lower(&format!("void f(int x) {{\n  if (x) x++; }}\n  x--;\n}}\n{BELOW}"));
    assert_eq!((surplus.problems().len(), function_names(&surplus)), (1, vec!["f", "below"]));
}

/// The variables that become unknown.
fn forgotten(unit: &Unit) -> Vec<String> {
    described(unit, |body, statement| match statement {
        StatementKind::Assign(variable, Rvalue::Unknown) => {
            Some(body.names[body.variables[*variable].name?].text.to_string())
        }
        _ => None,
    })
}

#[test]
fn a_statement_that_does_not_parse_makes_what_it_mentions_unknown() {
    let unit = lower("void f(int a, int b, int c) {\n  a = b + ;\n  c++;\n}");
    assert_eq!(forgotten(&unit), ["a: a = b + ;", "b: a = b + ;"]);
    assert!(body(&unit, "f").broken && unit.problems()[0].kind == ProblemKind::Syntax);
}

#[test]
fn a_half_typed_line_spares_the_assert_below_it() {
    let unit = lower("#include <assert.h>\nvoid f(int a, int b) {\n  a = a + 1\n  assert(b);\n}");
    assert_eq!((forgotten(&unit), body(&unit, "f").claims.len()), (vec!["a: a = a + 1".to_owned()], 1));
}

#[test]
fn an_unknown_type_gives_one_message() {
    let unit = lower(
        "word g(word *);\nstruct s { word w; int n; };\nint f(struct s *s) { word w = (word)1, *p = &w; p->x++; return s->n; }",
    );
    assert_eq!(problems(&unit), ["word: unknown type `word`; include its header, or define it with -D"]);
    assert!(body(&unit, "f").broken);
}

#[test]
fn nothing_is_known_of_a_layout_or_a_constant_that_rests_on_an_unknown() {
    let unit = lower(
        "#include \"absent.h\"
         struct s { word w; int n; }; enum { A = MISSING, B };
         int size(void) { return sizeof(struct s); } int next(void) { return B; } int known(void) { uint8_t u = 257; return u; }",
    );
    assert_eq!(["size", "next", "known"].map(|name| run(&unit, name, &[])), [Ok(None), Ok(None), Ok(Some(1))]);
}

#[test]
fn a_missing_header_gives_one_message() {
    let unit = lower(
        "#include \"absent.h\"
         MODULE_NAME(\"x\");
         static __IO reg_t *const port = (reg_t *)BASE;
         static const char text[] PROGMEM = \"\";
         ALIGNED(4) static char buffer[8] SECTION(\".ram\") NO_INIT;
         void show(int n) { printf(\"%\" PRIu32 \"\\n\", n); }
         API status_t WEAK handle(handle_t *h, u8) { if (h->state == READY) port->out |= (u8)BIT(3); return OK; }
         ISR(FIRST) { for_each(item, list) { item++; } }
         ISR(SECOND) { switch (mode) { case IDLE: LED_ON; } }",
    );
    assert!(
        matches!(&unit.problems()[..], [only] if only.kind == ProblemKind::MissingInclude("absent.h".into())),
        "{:?}",
        problems(&unit)
    );
    assert_eq!(function_names(&unit), ["show", "handle", "ISR", "ISR.2"]);
    assert!(unit.module().incomplete && unit.module().functions.iter().all(|function| function.body.is_ok()));
}

#[test]
fn after_a_missing_header_a_callee_may_be_a_macro() {
    let code = "void f(int a, int b, int c) { READ((a), b + 1); TWICE(c++); }";
    assert_eq!(forgotten(&lower(&format!("#include \"absent.h\"\n{code}"))), ["a: READ((a), b + 1)", "c: TWICE(c++)"]);
    assert_eq!(forgotten(&lower(code)), [""; 0]);
}

#[test]
fn what_a_missing_macro_may_explain_is_only_a_remark() {
    let unit = lower("#include \"absent.h\"\nvoid f(int n) {\n  CHECK_VERSION\n  n++;\n  n = ;\n}");
    let severities: Vec<_> = unit.problems().iter().map(|problem| problem.severity).collect();
    assert_eq!(severities, [Severity::Warning, Severity::Info, Severity::Error]);
}

#[test]
fn a_block_after_an_unknown_macro_may_be_a_loop() {
    let unit = lower("#include \"absent.h\"\nvoid f(int n) { EACH(item) { n++; } }");
    assert_eq!(body(&unit, "f").loops.len(), 1);
}

#[test]
fn faults_of_type_are_reported_where_they_are() {
    let faults = [
        ("s.absent;", "absent: there is no member `absent` here"),
        ("*n;", "n: this is not a pointer"),
        ("n = s;", "s: this value cannot be converted to the type that is needed"),
        ("1 = n;", "1: this cannot be assigned to"),
        ("f();", "f(): this function takes 1 argument"),
        ("goto nowhere;", "nowhere: there is no label `nowhere` in this function"),
        ("break;", "break;: this `break` is in no loop"),
        ("switch (n) { case 1: case 0 ... 2:; }", "n: two cases of this switch have the same value"),
        ("n = 09;", "09: this is not a valid number"),
    ];
    for (code, expected) in faults {
        let unit = lower(&format!("struct {{ int x; }} s; void f(int n) {{ {code} }}"));
        assert_eq!((problems(&unit), body(&unit, "f").broken), (vec![expected.to_owned()], true));
    }
}

#[test]
fn a_nested_function_costs_only_the_one_around_it() {
    let unit = lower(&format!("int f(int x) {{\n  int inner(void) {{ return x++; }}\n  return inner();\n}}\n{BELOW}"));
    assert_eq!(problems(&unit), ["f: a function within a function is not supported"]);
    assert!(unit.module().incomplete && run(&unit, "below", &[1]) == Ok(Some(2)));
}
