//! Compiles programs with `harness.c`, runs them, and reads what each line did.

use std::process::Command;

use crate::program::Program;
use crate::tools::compile;

/// Traps need no run-time library. A left shift into the sign bit is left out, since boundwise lets it wrap.
const FLAGS: [&str; 3] = [
    "-fsanitize=signed-integer-overflow,integer-divide-by-zero,shift-exponent",
    "-fsanitize-undefined-trap-on-error",
    "-Werror=return-type",
];

/// What one line did over all runs.
#[derive(Clone, Default)]
pub struct Seen {
    /// The statement came to its end, or the assert held.
    pub passed: bool,
    /// The assert was false.
    pub failed: bool,
    /// The line had undefined behaviour.
    pub faulted: bool,
    pub most_rounds: u64,
    /// The distinct values of a probe's variables.
    pub states: Vec<Vec<i64>>,
}

/// For each program, what each of its lines did. An error has the compiler's messages.
pub fn observe(programs: &[Program]) -> Result<Vec<Vec<Seen>>, String> {
    let definitions: String = programs.iter().map(Program::instrumented).collect();
    let explore = |Program { seed, lines }: &Program| format!("explore(run_{seed}, reset_{seed}, {});\n", lines.len());
    let calls: String = programs.iter().map(explore).collect();
    let folder = tempfile::tempdir().expect("a temporary folder");
    let text = format!("{}{definitions}int main(void) {{\n{calls}}}\n", include_str!("harness.c"));
    let output = Command::new(compile(folder.path(), &text, &FLAGS)?).output().expect("the program starts");
    assert!(output.status.success(), "a program from seed {} on ended with {}", programs[0].seed, output.status);
    let printed = String::from_utf8_lossy(&output.stdout);
    Ok(programs.iter().zip(printed.split("end\n")).map(|(program, records)| read(program, records)).collect())
}

fn read(program: &Program, records: &str) -> Vec<Seen> {
    let mut lines = vec![Seen::default(); program.lines.len()];
    for record in records.lines() {
        let (kind, numbers) = record.split_once(' ').expect("a record has numbers");
        let numbers: Vec<i64> = numbers.split(' ').map(|number| number.parse().expect("a number")).collect();
        let seen = &mut lines[numbers[0] as usize];
        match (kind, &numbers[1..]) {
            ("state", values) => seen.states.push(values.to_vec()),
            ("line", &[passed, failed, faulted, rounds]) => {
                (seen.passed, seen.failed, seen.faulted) = (passed != 0, failed != 0, faulted != 0);
                seen.most_rounds = rounds as u64;
            }
            _ => panic!("the harness printed `{record}`"),
        }
    }
    lines
}
