//! The time from an edit to boundwise's fresh diagnostics and hints, beside clangd's time to its diagnostics alone.
//!
//! No figure is printed for a server that answered wrongly: each answer must reflect its edit, and the last report
//! must equal a fresh `check` of the same text.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::client::Client;
use super::edits::{Edit, Script};
use super::{check, print_heading};
use crate::corpus::Project;

/// The gap between a fast typist's keys.
const PAUSE: Duration = Duration::from_millis(80);
const LINES_ON_SCREEN: usize = 60;
/// clangd takes seconds for each edit of a file this large, and about the same time for each, so it gets only a few.
const LARGE_FILE_BYTES: usize = 1 << 21;
const CLANGD_EDITS_IN_LARGE_FILE: usize = 8;

struct Timings {
    opening: Duration,
    /// In increasing order.
    edits: Vec<Duration>,
    megabytes: Option<u64>,
}

pub fn run(server: &Path, projects: &[Project]) -> Result<()> {
    print_heading(&["file", "server", "edits", "opening", "median", "p95", "peak memory"]);
    for project in projects {
        let name = project.origin.main_file;
        let path = project.folder.join(name);
        let original = fs::read_to_string(&path)?;
        let checked = check(server, &[&path])?;
        let function_lines = checked.all("functions").filter_map(|function| function["line"].as_u64());
        let script = Script::new(&original, function_lines.map(|line| line as usize - 1));
        ensure!(!script.edits.is_empty(), "{name} has no function to edit");

        let (peer, own) = (time_clangd(&path, &script)?, time_boundwise(server, &path, &script)?);
        fs::write(&path, original)?;
        peer.print(name, "clangd");
        own.print(name, "boundwise");
        let ratio = |percent| peer.percentile(percent).div_duration_f64(own.percentile(percent));
        println!("| {name} | ratio | | | {:.1} | {:.1} | |", ratio(50), ratio(95));
    }
    Ok(())
}

fn time_clangd(path: &Path, script: &Script) -> Result<Timings> {
    let mut client = Client::start(Command::new("clangd").args(["--background-index=0", "--clang-tidy=0"]), path)?;
    let opening = time(|| client.open(&script.first_text))?;
    let count = if script.first_text.len() > LARGE_FILE_BYTES { CLANGD_EDITS_IN_LARGE_FILE } else { usize::MAX };
    let edits = time_each(script.edits.iter().take(count), |edit| client.change(&edit.changes))?;
    Ok(Timings { opening, edits, megabytes: client.peak_megabytes() })
}

fn time_boundwise(server: &Path, path: &Path, script: &Script) -> Result<Timings> {
    let mut client = Client::start(Command::new(server).arg("lsp"), path)?;
    let opening = time(|| client.open(&script.first_text))?;
    client.report()?;
    let edits = time_each(script.edits.iter(), |edit| {
        let is_red = client.change(&edit.changes)?.iter().any(|diagnostic| {
            diagnostic["code"] == "assert" && diagnostic["range"]["start"]["line"] == edit.probe_line
        });
        ensure!(is_red == edit.probe_fails, "a stale answer at {}:{}", path.display(), edit.probe_line + 1);
        client.hints(edit.probe_line, LINES_ON_SCREEN)
    })?;

    let report = client.report()?;
    fs::write(path, &script.last_text)?;
    let fresh = check(server, &[path])?;
    for list in ["functions", "checks", "loops", "problems"] {
        let same = report[list].as_array().into_iter().flatten().eq(fresh.all(list));
        ensure!(same, "after the edits, the {list} of {} differ from those of a fresh check", path.display());
    }
    Ok(Timings { opening, edits, megabytes: client.peak_megabytes() })
}

fn time<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let start = Instant::now();
    work().map(|_| start.elapsed())
}

fn time_each<'a, T>(
    edits: impl Iterator<Item = &'a Edit>,
    mut apply: impl FnMut(&Edit) -> Result<T>,
) -> Result<Vec<Duration>> {
    let mut times = Vec::new();
    for edit in edits {
        thread::sleep(PAUSE);
        times.push(time(|| apply(edit))?);
    }
    times.sort();
    Ok(times)
}

impl Timings {
    /// By nearest rank.
    fn percentile(&self, percent: usize) -> Duration {
        self.edits[(self.edits.len() * percent).div_ceil(100) - 1]
    }

    fn print(&self, file: &str, server: &str) {
        let milliseconds = |percent| 1000.0 * self.percentile(percent).as_secs_f64();
        println!(
            "| {file} | {server} | {} | {:.2} s | {:.1} ms | {:.1} ms | {} |",
            self.edits.len(),
            self.opening.as_secs_f64(),
            milliseconds(50),
            milliseconds(95),
            self.megabytes.map_or_else(|| "unknown".to_owned(), |megabytes| format!("{megabytes} MB")),
        );
    }
}
