//! `cargo xtask bench`: measures the figures of docs/performance.md, which gives the method, and prints them as
//! Markdown tables. Every comparison runs both sides in turn on the same machine.

mod client;
mod edits;
mod growth;
mod latency;
mod projects;

use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::corpus::{Project, ProjectName};
use crate::package;

#[derive(Args)]
pub struct Options {
    /// What to measure. By default everything
    parts: Vec<Part>,
    /// The projects for `latency` and `projects`
    #[arg(long, value_delimiter = ',', default_value = "zlib,lz4,lua,sqlite")]
    on: Vec<ProjectName>,
    /// Measure this program, and do not build one
    #[arg(long, value_name = "PATH")]
    server: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Time from an edit to its answer, beside clangd
    Latency,
    /// Time to check a project, beside gcc -O2
    Projects,
    /// Time for ten times the code
    Growth,
    /// The octagon's vectorised closure, beside the scalar one
    Closure,
}

pub fn run(shell: &Shell, options: &Options) -> Result<()> {
    let wanted = |part| options.parts.is_empty() || options.parts.contains(&part);
    for (part, peer) in [(Part::Latency, "clangd"), (Part::Projects, "gcc")] {
        if wanted(part) {
            let version = cmd!(shell, "{peer} --version").read().with_context(|| format!("install {peer} first"))?;
            println!("{}", version.lines().next().unwrap_or(peer));
        }
    }
    let server = match &options.server {
        Some(server) => path::absolute(server)?,
        None => package::build_server(shell)?,
    };
    if wanted(Part::Latency) || wanted(Part::Projects) {
        let sources: Vec<_> = options.on.iter().map(|&name| Project::fetch(shell, name)).collect::<Result<_>>()?;
        if wanted(Part::Latency) {
            latency::run(&server, &sources)?;
        }
        if wanted(Part::Projects) {
            projects::run(&server, &sources)?;
        }
    }
    if wanted(Part::Growth) {
        growth::run(&server, shell.create_temp_dir()?.path())?;
    }
    if wanted(Part::Closure) {
        println!();
        cmd!(shell, "cargo bench --quiet --locked --package boundwise-domains --bench closure").run()?;
    }
    Ok(())
}

struct Checked {
    /// The entry of each file in the JSON report.
    files: Vec<Value>,
    seconds: f64,
}

impl Checked {
    /// The `functions`, `checks` or `problems` of all files.
    fn all(&self, list: &str) -> impl Iterator<Item = &Value> {
        self.files.iter().filter_map(move |file| file[list].as_array()).flatten()
    }

    /// How many checks hold, as "12 of 15".
    fn proved(&self) -> String {
        let holds = |check: &&Value| check["verdict"] == "proved" || check["verdict"] == "unreachable";
        format!("{} of {}", self.all("checks").filter(holds).count(), self.all("checks").count())
    }
}

/// Runs `boundwise check` on one thread.
fn check(server: &Path, files: &[impl AsRef<OsStr>]) -> Result<Checked> {
    let start = Instant::now();
    let output = Command::new(server).args(["check", "--format", "json", "--jobs", "1"]).args(files).output();
    let seconds = start.elapsed().as_secs_f64();
    let output = output.with_context(|| format!("cannot run {}", server.display()))?;
    ensure!(matches!(output.status.code(), Some(0 | 1)), "`check` failed: {}", String::from_utf8_lossy(&output.stderr));
    let mut report: Value = serde_json::from_slice(&output.stdout)?;
    Ok(Checked { files: serde_json::from_value(report["files"].take())?, seconds })
}

fn print_heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
