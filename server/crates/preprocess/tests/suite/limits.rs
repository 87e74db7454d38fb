use boundwise_preprocess::{ProblemKind, ReadError, Severity, Unit, limits};

use crate::support::*;

#[track_caller]
fn assert_refused(unit: &Unit, words: &str) {
    let [problem] = &unit.problems()[..] else { panic!("{:?}", problems(unit)) };
    assert_eq!((problem.severity, &problem.kind, unit.token_count()), (Severity::Error, &ProblemKind::Limit, 0));
    assert!(problem.message.contains("limit") && problem.message.contains(words), "{}", problem.message);
}

fn levels(count: usize, level: impl Fn(usize) -> String) -> String {
    (0..count).map(level).collect()
}

#[test]
fn macros_that_double_are_refused_even_if_they_come_to_nothing() {
    let doubling = levels(60, |k| format!("#define M{} M{k} M{k}\n", k + 1));
    assert_refused(&unit(&format!("#define M0\n{doubling}M60")), "tokens");
}

#[test]
fn names_that_double_are_refused() {
    let source = format!("#define J(a) a##a\n#define D(a) J(a)\n{}x{}", "D(".repeat(40), ")".repeat(40));
    assert_refused(&unit(&source), "more text");
}

#[test]
fn a_long_token_counts_as_many() {
    let source = format!("#define LONG \"{}\"\n{}", "x".repeat(1 << 20), "LONG ".repeat(10_000));
    assert_refused(&unit(&source), "tokens");
}

#[test]
fn a_search_through_pushed_packings_counts_as_work() {
    let source = "#pragma pack(push)\n".repeat(10_000) + &"#pragma pack(pop, absent)\n".repeat(10_000);
    assert_refused(&unit(&source), "tokens");
}

#[test]
fn deep_nesting_is_refused_before_the_stack_ends() {
    assert_refused(&unit(&format!("#define F(x) x\n{}1{}", "F(".repeat(2000), ")".repeat(2000))), "nest");
    assert_refused(&unit(&format!("#if {}1\n#endif", "(-".repeat(100_000))), "nest");
}

#[test]
fn endless_includes_are_refused() {
    let project = Project::new(&[("main.c", "#include \"main.c\"\n#include \"main.c\"\n"), ("20.h", "")]);
    assert_refused(&project.unit("main.c", &[]), "includes nest");
    for k in 0..20 {
        project.write(&format!("{k}.h"), format!("#include \"{0}.h\"\n#include \"{0}.h\"\n", k + 1));
    }
    assert_refused(&project.unit("0.h", &[]), "more files");
}

#[test]
fn a_huge_file_is_refused_unread() {
    let project = Project::new(&[]);
    std::fs::File::create(project.path("huge.c")).unwrap().set_len(limits::FILE_SIZE as u64 + 1).unwrap();
    assert_eq!(project.files.read(&project.path("huge.c")).err(), Some(ReadError::TooLarge));
}

#[test]
fn problems_are_few_and_short() {
    let listed = problems(&unit(&format!("#error {}\n", "word ".repeat(200)).repeat(500)));
    assert_eq!(listed.last().unwrap(), "101: problems from here on are not listed: the limit is 100");
    assert!(listed.iter().all(|problem| problem.len() < 500));
}

#[test]
fn what_real_code_brings_is_within_the_limits() {
    let chain = levels(20_000, |k| format!("#define M{} M{k}\n", k + 1));
    expands(&format!("#define M0 end\n{chain}M20000"), "end");
    expands(&format!("#if {}0 == 5000\nsum\n#endif", "1 + ".repeat(5000)), "sum");
    expands(&format!("{}deep\n{}", "#if 1\n".repeat(5000), "#endif\n".repeat(5000)), "deep");
    assert_eq!(unit(&format!("#define ALL(...) __VA_ARGS__\nALL({})", "1,".repeat(100_000))).token_count(), 200_000);
}
