//! Confirms counterexamples with a real compiler: the file is built with sanitizers, the function is called with the
//! reported arguments, and the process must die on the check's line, for the check's reason.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::report::{self, Check, FileReport};
use crate::tools::{compile, with_wide_integers};

const FLAGS: [&str; 6] = [
    "-g",
    "-w",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize=shift-base",
    "-fno-sanitize-recover=all",
    "-lm",
];
const SECONDS_FOR_A_RUN: u32 = 60;

/// For each kind of check, the ways in which the C library or a sanitizer words its failure.
const SYMPTOMS: [(&str, &[&str]); 6] = [
    ("assert", &["Assertion"]),
    ("division-by-zero", &["division by zero"]),
    ("overflow", &["cannot be represented", "outside the range of representable"]),
    ("shift", &["shift exponent"]),
    ("null-dereference", &["null pointer"]),
    (
        "out-of-bounds",
        &["out of bounds", "buffer-overflow", "buffer-underflow", "insufficient space", "negative-size-param"],
    ),
];

#[derive(Default)]
pub struct Outcome {
    pub confirmed: usize,
    /// A description of each counterexample with which the check did not fail.
    pub refuted: Vec<String>,
}

/// Checks `source`, and tries each counterexample of an assert or a run-time check in the report.
pub fn confirm(name: &str, source: &str) -> Outcome {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("subject.c");
    fs::write(&path, source).expect("the folder can be written");
    let report = report::check(&path).unwrap_or_else(|crash| panic!("{name}: {crash}"));
    let trials: Vec<_> = report.checks.iter().filter_map(|check| Trial::of(check, &report, source)).collect();
    let mut outcome = Outcome::default();
    if trials.is_empty() {
        return outcome;
    }

    fs::write(&path, with_annotations_as_asserts(source)).expect("the folder can be written");
    let driver = build(folder.path(), &driver(&trials)).unwrap_or_else(|error| panic!("{name}: {error}"));
    for (number, Trial { check, call, symptoms }) in trials.iter().enumerate() {
        let output = Command::new(&driver).arg(number.to_string()).env("ASAN_OPTIONS", "detect_leaks=0").output();
        let said = String::from_utf8_lossy(&output.expect("the driver starts").stderr).into_owned();
        if first_line_named(&said) == Some(check.line) && symptoms.iter().any(|symptom| said.contains(symptom)) {
            outcome.confirmed += 1;
        } else {
            let text = source.lines().nth(check.line - 1).unwrap_or_default().trim();
            let said = said
                .lines()
                .find(|line| line.contains("subject.c"))
                .or(said.lines().next())
                .unwrap_or("nothing failed");
            outcome
                .refuted
                .push(format!("{name}:{}: {call} should break {} in `{text}`: {said}", check.line, check.kind));
        }
    }
    outcome
}

/// A counterexample stands on its arguments alone, so each function that the linker misses may simply return 0.
fn build(folder: &Path, driver: &str) -> Result<PathBuf, String> {
    compile(folder, driver, &FLAGS).or_else(|messages| {
        let missing = messages.split("undefined reference to `").skip(1).filter_map(|rest| rest.split('\'').next());
        let definitions: BTreeSet<String> = missing.map(|name| format!("long {name}() {{ return 0; }}\n")).collect();
        fs::write(folder.join("unknown.c"), String::from_iter(definitions)).expect("the folder can be written");
        compile(folder, driver, &[&["unknown.c"], FLAGS.as_slice()].concat())
    })
}

struct Trial<'a> {
    check: &'a Check,
    call: String,
    symptoms: &'static [&'static str],
}

impl<'a> Trial<'a> {
    /// A parameter that the counterexample does not name is one that does not matter: it gets 0, or a
    /// pointer to zeroes.
    fn of(check: &'a Check, report: &FileReport, source: &str) -> Option<Self> {
        let values = check.counterexample.as_ref()?;
        let &(_, symptoms) = SYMPTOMS.iter().find(|(kind, _)| *kind == check.kind)?;
        let function = report.functions.iter().find(|function| function.name == check.function)?;
        let head: String = source.lines().skip(function.line - 1).collect();
        let argument = |declaration: &str| match values.get(name_in(declaration)) {
            Some(value) => literal(value),
            None if declaration.contains(['*', '[']) => "(void *)(long[512]){0}".to_owned(),
            None => "0".to_owned(),
        };
        let arguments: Vec<String> = parameters(&head, &function.name).map(argument).collect();
        let name = if function.name == "main" { "subject_main" } else { &function.name };
        Some(Self { check, call: format!("{name}({})", arguments.join(", ")), symptoms })
    }
}

/// C has no negative literals, and the magnitude of the least `long long` fits only the unsigned one.
fn literal(decimal: &str) -> String {
    match decimal.parse::<i128>() {
        Ok(value) if value > i32::MAX.into() => format!("{value}ull"),
        Ok(value) if value < i32::MIN.into() => format!("-(__int128){}ull", -value),
        _ => decimal.to_owned(),
    }
}

/// The declarations of the parameters in the first head of `function` in `text`.
fn parameters<'a>(text: &'a str, function: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let list = text.split_once(&format!("{function}(")).and_then(|(_, rest)| rest.split_once('{'));
    list.map_or("", |(list, _)| list).split(',').filter(|declaration| !matches!(name_in(declaration), "" | "void"))
}

fn name_in(declaration: &str) -> &str {
    let declarator = declaration.split(['[', ')']).next().unwrap_or_default();
    let mut words = declarator.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.find(|word| !word.is_empty()).unwrap_or_default()
}

fn driver(trials: &[Trial]) -> String {
    let case = |(number, trial): (usize, &Trial)| format!("case {number}: {}; break;\n", trial.call);
    let cases: String = trials.iter().enumerate().map(case).collect();
    format!(
        "#include <assert.h>\n#define main subject_main\n#include \"subject.c\"\n#undef main\n\
         int atoi(const char *);\nunsigned alarm(unsigned);\n\
         int main(int count, char **words) {{\nalarm({SECONDS_FOR_A_RUN});\nswitch (atoi(words[1])) {{\n{cases}}}\n}}\n"
    )
}

/// Rewrites each one-line assert annotation that is also C, and keeps the line numbers.
fn with_annotations_as_asserts(source: &str) -> String {
    let rewrite = |line: &str| {
        let (before, rest) = line.split_once("//@ assert ").or_else(|| line.split_once("/*@ assert "))?;
        let (condition, after) = rest.split_once(';')?;
        let is_c = !condition.contains('\\') && !condition.contains("==>");
        let after = after.split_once("*/").map_or("", |(_, code)| code);
        is_c.then(|| format!("{before}assert({});{after}", with_wide_integers(condition)))
    };
    source.lines().map(|line| rewrite(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

/// The line in `subject.c:12:` (the sanitizers and glibc) or `subject.c, line 12` (macOS).
fn first_line_named(message: &str) -> Option<usize> {
    let digits = message.split_once("subject.c")?.1.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    digits.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}
