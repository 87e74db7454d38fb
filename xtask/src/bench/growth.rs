//! How the time of `check` grows with the code, on shapes that make a naive analyzer quadratic or worse.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::{Checked, check, print_heading};

const SMALL: usize = 300;
const LARGE: usize = 10 * SMALL;
const RUNS: usize = 3;

type Shape = fn(usize) -> String;

const SHAPES: [(&str, Shape); 4] = [
    ("functions", functions),
    ("loops in one function", loops),
    ("branches in a row", branches),
    ("call depth", calls),
];

pub fn run(server: &Path, scratch: &Path) -> Result<()> {
    print_heading(&["shape", &SMALL.to_string(), &LARGE.to_string(), "ratio", "checks proved"]);
    let path = scratch.join("growth.c");
    for (name, shape) in SHAPES {
        let fastest = |size| -> Result<Checked> {
            fs::write(&path, format!("#include <assert.h>\nint input(void);\n{}", shape(size)))?;
            (1..RUNS).try_fold(check(server, &[&path])?, |best, _| {
                let next = check(server, &[&path])?;
                Ok(if next.seconds < best.seconds { next } else { best })
            })
        };
        let (small, large) = (fastest(SMALL)?, fastest(LARGE)?);
        let ratio = large.seconds / small.seconds;
        println!("| {name} | {:.3} s | {:.3} s | {ratio:.1} | {} |", small.seconds, large.seconds, large.proved());
    }
    Ok(())
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|index| line(index) + "\n").collect()
}

fn functions(count: usize) -> String {
    lines(count, |k| {
        format!("void drain{k}(int left) {{ if (left > {k}) {{ while (left > {k}) left--; assert(left == {k}); }} }}")
    })
}

/// Each loop relates two variables, and all of them are live until the end.
fn loops(count: usize) -> String {
    let declarations = lines(count, |k| format!("int head{k} = 0, tail{k} = 1;"));
    let loops = lines(count, |k| format!("for (; head{k} < 64 && input(); head{k}++) tail{k}++;"));
    let asserts = lines(count, |k| format!("assert(head{k} < tail{k});"));
    format!("void queues(void) {{\n{declarations}{loops}{asserts}}}\n")
}

/// The number of paths doubles with each line.
fn branches(count: usize) -> String {
    let branches = lines(count, |k| format!("if (input() > {k}) votes += 1; else votes -= 1;"));
    format!("void tally(void) {{\nint votes = 0;\n{branches}assert(-{count} <= votes && votes <= {count});\n}}\n")
}

/// The number of calling contexts doubles with each level.
fn calls(count: usize) -> String {
    let levels = lines(count, |k| {
        let below = format!("level{}", k - 1);
        format!("static int level{k}(int v) {{ assert(v % 4 < 4); return {below}(v / 2) | {below}(v / 3); }}")
    });
    format!("static int level0(int v) {{ return v; }}\n{levels}int main(void) {{ return level{count}(input()); }}\n")
}
