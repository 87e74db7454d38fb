//! Tasks for working on boundwise that cargo has no command for. Each runs from the root of the repository.

mod bench;
mod corpus;
mod dist;
mod grammar;
mod install;
mod notices;
mod package;
mod soundness;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use xshell::Shell;

/// Tasks for working on boundwise
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the VS Code extension with the server inside, and install it
    Install {
        /// The editor's command. By default the first on the PATH of code, code-insiders, codium, cursor, code-server
        #[arg(long, value_name = "COMMAND")]
        editor: Option<String>,
    },
    /// Write this platform's archive and .vsix to target/dist, and try both outside the checkout
    Dist(dist::Options),
    /// Measure the figures of docs/performance.md
    Bench(bench::Options),
    /// Test the claims of the analysis against runs of real projects, as docs/soundness.md describes
    Soundness(soundness::Options),
    /// Generate grammar/src from grammar/grammar.js
    Grammar {
        /// Write nothing, and fail if grammar/src is out of date
        #[arg(long)]
        check: bool,
    },
}

fn main() -> ExitCode {
    match run(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(task: Task) -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("xtask is not inside the repository")?);
    match task {
        Task::Install { editor } => install::run(&shell, editor),
        Task::Dist(options) => dist::run(&shell, &options),
        Task::Bench(options) => bench::run(&shell, &options),
        Task::Soundness(options) => soundness::run(&shell, &options),
        Task::Grammar { check } => grammar::run(&shell, check),
    }
}
