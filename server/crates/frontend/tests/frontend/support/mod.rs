//! What the tests share. Every unit that they make is validated.

pub mod arithmetic;
pub mod machine;
pub mod validate;

use boundwise_frontend::Unit;
use boundwise_ir::{Body, Span, Statement, StatementKind};
use boundwise_preprocess::FileId;

use self::arithmetic::Number;
use self::machine::Machine;

/// For x86-64 Linux, unless the arguments name another target.
pub fn lower_with(source: &str, arguments: &[&str]) -> Unit {
    let has_target = arguments.iter().any(|argument| argument.starts_with("--target"));
    let unit =
        Unit::from_source(source, &[if has_target { &[][..] } else { &["--target=x86_64-linux"] }, arguments].concat());
    validate::validate(unit.module());
    unit
}

pub fn lower(source: &str) -> Unit {
    lower_with(source, &[])
}

/// A source that must raise no problem.
pub fn clean(source: &str) -> Unit {
    let unit = lower(source);
    assert_eq!(unit.problems(), []);
    unit
}

pub fn body<'a>(unit: &'a Unit, name: &str) -> &'a Body {
    unit.definition(name).unwrap_or_else(|| panic!("no function {name}")).function().body.as_ref().unwrap()
}

/// In the order of lowering.
pub fn statements(body: &Body) -> Vec<&Statement> {
    let mut statements: Vec<_> = body.blocks.iter().flat_map(|block| &block.statements).collect();
    statements.sort_by_key(|statement| statement.step);
    statements
}

/// What `describe` says of the statements of `f`, each followed by the text that it comes from.
pub fn described(unit: &Unit, describe: impl Fn(&Body, &StatementKind) -> Option<String>) -> Vec<String> {
    let body = body(unit, "f");
    let line = |statement: &Statement| {
        Some(format!("{}: {}", describe(body, &statement.kind)?, text_at(unit, "f", statement.span)))
    };
    statements(body).into_iter().filter_map(line).collect()
}

pub fn text_at(unit: &Unit, function: &str, span: Span) -> String {
    let location = unit.definition(function).unwrap().locate(span);
    unit.preprocessed().text(location.file).slice(location.range).into_owned()
}

/// Each problem as the text that it stands at and its message.
pub fn problems(unit: &Unit) -> Vec<String> {
    let text = unit.preprocessed().text(FileId::MAIN);
    unit.problems().into_iter().map(|problem| format!("{}: {}", text.slice(problem.range), problem.message)).collect()
}

/// The result of a function, `None` if it is unknown, or what stopped the run.
pub fn run(unit: &Unit, name: &str, arguments: &[i128]) -> Result<Option<i128>, String> {
    let arguments: Vec<_> = arguments.iter().map(|&argument| Some(Number::Int(argument))).collect();
    Ok(match Machine::new(unit.module()).call(name, &arguments)? {
        Some(Number::Int(result)) => Some(result),
        _ => None,
    })
}

pub fn function_names(unit: &Unit) -> Vec<&str> {
    unit.module().functions.iter().map(|function| &*function.prototype.name).collect()
}

/// How many seeds a random test tries. `BOUNDWISE_SEEDS` asks for more.
pub fn seeds() -> u64 {
    std::env::var("BOUNDWISE_SEEDS").map_or(24, |count| count.parse().unwrap())
}

/// The front end catches its own panics, and names them in a problem or as the reason for a missing body.
pub fn assert_no_panic(unit: &Unit, source: &str) {
    let reasons = unit.module().functions.iter().filter_map(|function| function.body.as_ref().err().cloned());
    for message in reasons.chain(unit.problems().into_iter().map(|problem| problem.message)) {
        assert!(!message.contains("internal error"), "{message}\n{source}");
    }
}
