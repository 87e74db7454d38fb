//! What the IR says beside the computation: checks, names, marks and open orders of evaluation.

use boundwise_ir::{Callee, Mark, Rvalue, StatementKind, Terminator, Test};

use crate::support::{body, clean, described, run, statements, text_at};

const DECLARATIONS: &str =
    "struct s { int n, fixed[4]; struct { struct s *next; }; char open[1]; }; int g, table[8], call(void);";

fn in_function(code: &str) -> boundwise_frontend::Unit {
    clean(&format!("{DECLARATIONS} void f(struct s *s, int *p, int i, unsigned u) {{ {code} }}"))
}

fn checks(code: &str) -> Vec<String> {
    described(&in_function(code), |_, statement| {
        Some(match statement {
            StatementKind::Check(Test::NotNull(_)) => "null".into(),
            StatementKind::Check(Test::Index { .. }) => "index".into(),
            StatementKind::Check(Test::Within { only_if_known, .. }) => {
                if *only_if_known { "if known" } else { "within" }.into()
            }
            StatementKind::Assign(_, Rvalue::Binary { op, checked: true, .. }) => format!("{op:?}"),
            StatementKind::Assign(_, Rvalue::Convert { checked: true, .. }) => "convert".into(),
            _ => return None,
        })
    })
}

#[test]
fn an_access_has_the_checks_of_its_path() {
    assert_eq!(checks("table[3] = *table;"), ["index: *table", "index: table[3]"]);
    assert_eq!(checks("p[i];"), ["null: p[i]", "within: p[i]"]);
    assert_eq!(checks("s->fixed[i];"), ["null: s", "index: s->fixed[i]", "if known: s->fixed[i]"]);
    assert_eq!(checks("s->open[i];"), ["null: s", "within: s->open[i]"]);
    assert_eq!(checks("s[i].n;"), ["null: s[i]", "within: s[i].n"]);
}

#[test]
fn an_address_or_a_size_has_no_check() {
    assert_eq!(checks("p = &table[i]; p = &s->n; p = s->fixed + i; i = sizeof p[1 / i];"), [""; 0]);
}

#[test]
fn constants_are_folded_unless_a_check_fails() {
    assert_eq!(checks("i = 2 * 3 + (1 << 4); u = u + 1 & ~u;"), [""; 0]);
    assert_eq!(
        checks("i = 1 / 0; i = 2147483647 + 1; i = 1e10;"),
        ["Divide: 1 / 0", "Add: 2147483647 + 1", "convert: 1e10"]
    );
    assert_eq!(
        checks("u = u / 2 >> 1; i = -i; i++;"),
        ["Divide: u / 2", "ShiftRight: u / 2 >> 1", "Subtract: -i", "Add: i++"]
    );
}

#[test]
fn an_assert_in_a_branch_that_a_constant_rules_out_is_still_listed() {
    let unit =
        clean("#include <assert.h>\nvoid f(int x) { 0 && (assert(x), 1); if (0) assert(x > 1); return; assert(0); }");
    assert_eq!(body(&unit, "f").claims.iter().map(|claim| &*claim.text).collect::<Vec<_>>(), ["x", "x > 1", "0"]);
}

fn observed(code: &str) -> Vec<String> {
    let all = described(&in_function(code), |body, statement| match statement {
        StatementKind::Observe { name, role, .. } => Some(format!("{role:?} {}", body.names[*name].text)),
        _ => None,
    });
    all[4..].to_vec()
}

#[test]
fn each_write_has_its_role() {
    let expected = [
        "Declare a: a",
        "WriteConstant b: b",
        "Step a: a",
        "Read b: b",
        "Step b: b",
        "Read i: i",
        "WriteCopy g: g",
        "Write a: a",
    ];
    assert_eq!(observed("int a, b = -1; a += 2; b = b - 1; g = i; a *= 2;"), expected);
}

#[test]
fn a_path_is_named_as_people_write_it() {
    let last = |code| observed(code).pop().unwrap();
    assert_eq!(last("((*s).next)->fixed[i+1];"), "Read s->next->fixed[i + 1]: ((*s).next)->fixed[i+1]");
    assert_eq!(last("*(p + 2) = 0;"), "WriteConstant *(p + 2): *(p + 2)");
    assert_eq!(last("*p ++ = 0;"), "WriteConstant *p++: *p ++");
}

#[test]
fn a_name_knows_its_scope_and_its_variables() {
    let unit = in_function("{ int k = 0; s->fixed[k] = s->fixed[k]; } { int k = 0; s->fixed[k]; }");
    let body = body(&unit, "f");
    let paths: Vec<_> = body.names.iter().filter(|name| &*name.text == "s->fixed[k]").collect();
    assert_eq!(paths.iter().map(|name| name.mentions.len()).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(text_at(&unit, "f", paths[1].scope), "k = 0; s->fixed[k]; }");
    assert_eq!(body.names.iter().find(|name| &*name.text == "p").unwrap().stride, 4);
}

#[test]
fn what_a_macro_declares_is_hidden() {
    let unit = clean("#define COUNT(i) for (int i = 0, end = 3; i < end; i++)\nvoid f(void) { COUNT(k); }");
    let names: Vec<_> = body(&unit, "f").names.iter().map(|name| (&*name.text, name.hidden)).collect();
    assert_eq!(names, [("k", false), ("end", true)]);
}

fn marks(code: &str) -> Vec<String> {
    described(&in_function(code), |_, statement| match statement {
        StatementKind::Mark(Mark::Arm) => Some("arm".into()),
        StatementKind::Mark(mark) => Some(format!("{mark:?}")),
        _ => None,
    })
}

#[test]
fn a_loop_has_its_marks() {
    let header = ["LoopEnter(loop0): while (i)", "LoopHead(loop0): while (i)", "LoopBody(loop0): while (i)"];
    assert_eq!(marks("while (i) { i--; }"), [&header[..], &["arm: { i--; }", "LoopExit(loop0): }"]].concat());
    assert_eq!(marks("do i--; while (0);"), [""; 0]);
}

#[test]
fn only_arms_worth_greying_are_marked() {
    assert_eq!(marks("if (i) u++; else { u--; }"), ["arm: u++;", "arm: { u--; }"]);
    assert_eq!(marks("switch (i) { case 1: case 2: u++; break; default: u--; }"), ["arm: u++; break;", "arm: u--;"]);
    assert_eq!(marks("if (0) u++; if (i && sizeof i > 4) u++; if (i) { back: u++; }"), [""; 0]);
    assert_eq!(marks("\n#define CHECK(c) if (!(c)) return\nCHECK(i);"), [""; 0]);
}

/// For each group, the text of the last access of each operand.
fn unordered(code: &str) -> Vec<Vec<String>> {
    let unit = in_function(code);
    let all = statements(body(&unit, "f"));
    let is_access = |kind: &StatementKind| {
        matches!(
            kind,
            StatementKind::Call { .. } | StatementKind::Copy { .. } | StatementKind::Assign(_, Rvalue::Load { .. })
        )
    };
    let last = |steps: &std::ops::Range<u32>| {
        all.iter().rfind(|found| steps.contains(&found.step) && is_access(&found.kind)).unwrap()
    };
    let texts = |group: &boundwise_ir::Unordered| {
        group.operands.iter().map(|steps| text_at(&unit, "f", last(steps).span)).collect()
    };
    body(&unit, "f").unordered.iter().map(texts).collect()
}

#[test]
fn operands_with_a_call_among_them_are_unordered() {
    assert_eq!(unordered("i = g - call();"), [["g", "call()"]]);
    assert_eq!(unordered("table[g] = call();"), [["call()", "g"]]);
    assert_eq!(unordered("g += call();"), [["call()", "g"]]);
    assert_eq!(unordered("int pair[] = {call(), i, *p};"), [["call()", "*p"]]);
    assert_eq!(unordered("void take(struct s, int); take(*s, call());"), [["*s", "call()"]]);
    assert_eq!(unordered("s[call()] = *s;"), [["*s", "call()"]]);
    assert!(unordered("g = call(); i = i + call(); i = g && call(); i = g + *p;").is_empty());
}

#[test]
fn a_variable_that_one_operand_writes_and_another_reads_is_unknown() {
    let unit = clean("int f(int x) { return x + ({ x = 5; 1; }); } int g(int x) { int y = x++ + 1; return x + y; }");
    assert_eq!((run(&unit, "f", &[1]), run(&unit, "g", &[1])), (Ok(None), Ok(Some(4))));
}

#[test]
fn a_jump_past_a_declaration_leaves_no_value_from_the_last_round() {
    let unit =
        clean("int f(void) { for (int i = 0;; i++) switch (i) { int x; case 0: x = 1; break; default: return x; } }");
    assert_eq!(run(&unit, "f", &[]), Ok(None));
}

#[test]
fn a_plain_assignment_needs_no_temporary_or_block() {
    let unit = clean("int f(int a, int b) { { a = a + b; } do { b++; } while (0); return a; }");
    assert_eq!((body(&unit, "f").variables.len(), body(&unit, "f").blocks.len()), (2, 1));
}

#[test]
fn expect_is_transparent_in_a_condition() {
    let unit = clean("int f(int a, int b) { if (__builtin_expect((a && b) != 0, 1)) return 1; return 0; }");
    assert_eq!(body(&unit, "f").variables.len(), 2);
}

#[test]
fn computed_gotos_share_one_dispatch() {
    let unit =
        clean("int f(int i) { static void *to[] = {&&a, &&b}; goto *to[i]; a: i++; goto *to[i]; b: c: return i; }");
    let choices = body(&unit, "f").blocks.iter().filter_map(|block| match &block.terminator {
        Terminator::Choose(targets) => Some(targets.len()),
        _ => None,
    });
    assert_eq!(choices.collect::<Vec<_>>(), [2]);
}

#[test]
fn assembly_writes_its_outputs_and_may_jump() {
    let unit = in_function(
        r#"__asm__ __volatile__ goto("" : [out] "=r"(i), "+m"(g) : "r"(p), "r"(u) : "memory" : end); u++; end:;"#,
    );
    let effects = described(&unit, |body, statement| match statement {
        StatementKind::Call { callee: Callee::Opaque, arguments, .. } => Some(format!("{} pointers", arguments.len())),
        StatementKind::Assign(variable, Rvalue::Unknown) => {
            Some(body.names[body.variables[*variable].name?].text.to_string())
        }
        _ => None,
    });
    assert_eq!(effects.iter().map(|effect| effect.split(':').next().unwrap()).collect::<Vec<_>>(), ["2 pointers", "i"]);
    assert!(body(&unit, "f").blocks.iter().any(|block| matches!(block.terminator, Terminator::Choose(_))));
}

#[test]
fn vectors_complex_numbers_and_variadic_arguments_are_unknown() {
    let source = "
        #include <stdarg.h>
        typedef int four __attribute__((vector_size(16)));
        int lane(void) { four v = {1, 2, 3, 4}; v[1] = 7; return v[1] + v[3]; }
        int sum(void) { four v = {1, 2, 3, 4}; v += v * 2; return v[0]; }
        int real(void) { _Complex double z = 1 + 2.0i; z = -z * z; return __real__ z > 0; }
        int next(int n, ...) { va_list list; va_start(list, n); n = va_arg(list, int); va_end(list); return n; }";
    let unit = clean(source);
    assert_eq!(
        ["lane", "sum", "real", "next"].map(|name| run(&unit, name, &[0])),
        [Ok(Some(11)), Ok(None), Ok(None), Ok(None)]
    );
}

#[test]
fn a_volatile_local_lives_in_memory() {
    let loads =
        described(&in_function("volatile int v = 0; _Atomic int a = 0; i = v + a;"), |_, statement| match statement {
            StatementKind::Assign(_, Rvalue::Load { access, .. }) => Some(access.volatile.to_string()),
            _ => None,
        });
    assert_eq!(loads, ["true: v", "true: a"]);
}
