//! The edits that the latency benchmark replays: the same for every server and every run.
//!
//! Each edit changes a number in a real function, so that the function must be analysed again. It also flips an
//! assert planted at the top of that function, so that an answer about the previous text cannot pass for a fresh one.

use std::cmp::Reverse;
use std::ops::Range;

use serde_json::{Value, json};

const FUNCTIONS: usize = 25;
/// How many of them are the file's longest. The rest are spread evenly over the other lengths.
const LONGEST: usize = 3;
const ROUNDS: usize = 4;

/// The branch keeps the rest of the function reachable while the assert is false.
const PROBE: [&str; 2] = [" { volatile int taken = 0; int probe = ", "0; if (taken) { /*@ assert probe == 0; */ } }"];

pub struct Script {
    pub first_text: String,
    pub edits: Vec<Edit>,
    pub last_text: String,
}

pub struct Edit {
    /// The `contentChanges` of a `didChange` notification.
    pub changes: [Value; 2],
    pub probe_line: usize,
    pub probe_fails: bool,
}

/// A one-digit number. It is on an ASCII line, where all of LSP's encodings agree on columns.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Digit {
    line: usize,
    column: usize,
}

struct Body {
    /// From the line of the opening brace to that of the closing one.
    lines: Range<usize>,
    digits: Vec<Digit>,
}

impl Script {
    /// `function_lines` has the line of each function's name, counted from 0.
    pub fn new(text: &str, function_lines: impl Iterator<Item = usize>) -> Self {
        let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
        let bodies = choose(function_lines.filter_map(|line| body_after(&lines, line)).collect());
        let probes: Vec<Digit> = bodies.iter().map(|body| plant_probe(&mut lines, body.lines.start)).collect();
        let first_text = lines.join("\n");

        let mut edits = Vec::new();
        for round in 0..ROUNDS {
            for (body, &probe) in bodies.iter().zip(&probes) {
                let digit = body.digits[round * body.digits.len() / ROUNDS];
                let changes =
                    [rewrite(&mut lines, probe, |old| 1 - old), rewrite(&mut lines, digit, |old| old % 9 + 1)];
                edits.push(Edit { changes, probe_line: probe.line, probe_fails: round % 2 == 0 });
            }
        }
        Self { first_text, edits, last_text: lines.join("\n") }
    }
}

/// Relies on the layout of the measured projects: a body's braces end one line and start another.
fn body_after(lines: &[String], name_line: usize) -> Option<Body> {
    let end = (name_line..lines.len()).find(|&line| lines[line].starts_with('}'))?;
    let start = (name_line..end).find(|&line| lines[line].contains('{'))?;
    let digits: Vec<Digit> = (start + 1..end).flat_map(|line| digits_in(&lines[line], line)).collect();
    let has_room = lines[start].is_ascii() && lines[start].trim_end().ends_with('{');
    (has_room && !digits.is_empty()).then_some(Body { lines: start..end, digits })
}

/// The digits that stand alone as the last operand of a comparison, sum or assignment.
fn digits_in(text: &str, line: usize) -> Vec<Digit> {
    let code = text.split("/*").next().unwrap_or_default();
    if !text.is_ascii() || text.trim_start().starts_with(['#', '*']) || text.trim_end().ends_with('\\') {
        return Vec::new();
    }
    let is_operand = |column: usize| {
        code[..column].trim_end().ends_with(['<', '>', '=', '+', '-']) && code[column + 1..].starts_with([';', ')'])
    };
    let columns = code.match_indices(|character| matches!(character, '1'..='9')).map(|(column, _)| column);
    columns.filter(|&column| is_operand(column)).map(|column| Digit { line, column }).collect()
}

fn choose(mut bodies: Vec<Body>) -> Vec<Body> {
    bodies.sort_by_key(|body| (Reverse(body.lines.len()), body.lines.start));
    bodies.dedup_by_key(|body| body.lines.start);
    let others = bodies.split_off(LONGEST.min(bodies.len()));
    let stride = others.len().div_ceil(FUNCTIONS - LONGEST).max(1);
    bodies.extend(others.into_iter().step_by(stride));
    bodies
}

fn plant_probe(lines: &mut [String], line: usize) -> Digit {
    let before = format!("{}{}", lines[line].trim_end(), PROBE[0]);
    lines[line] = format!("{before}{}", PROBE[1]);
    Digit { line, column: before.len() }
}

fn rewrite(lines: &mut [String], Digit { line, column }: Digit, change: impl Fn(u8) -> u8) -> Value {
    let text = change(lines[line].as_bytes()[column] - b'0').to_string();
    lines[line].replace_range(column..=column, &text);
    let position = |character| json!({"line": line, "character": character});
    json!({"range": {"start": position(column), "end": position(column + 1)}, "text": text})
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_operands_in_code_are_edited() {
        assert_eq!(digits_in("if (x1 > 2) y = 30; /* z = 4; */", 7), [Digit { line: 7, column: 9 }]);
        assert_eq!(digits_in("#define LIMIT (N + 1)", 0), []);
    }

    #[test]
    fn each_edit_changes_the_function_and_flips_its_probe() {
        let script = Script::new("int next(int x)\n{\n  return x + 8;\n}\n", [0].into_iter());
        let typed = |change: usize| script.edits.iter().map(move |edit| edit.changes[change]["text"].clone());
        assert!(typed(0).eq(["1", "0", "1", "0"]));
        assert!(typed(1).eq(["9", "1", "2", "3"]));
        assert!(script.edits.iter().map(|edit| edit.probe_fails).eq([true, false, true, false]));
        assert_eq!(script.last_text, script.first_text.replace("x + 8", "x + 3"));
    }
}
