//! Tasks for working on boundwise that cargo has no command for. Each runs from the root of the repository.

mod grammar;

use std::path::Path;

use anyhow::{Context, Result};
use clap::Parser;
use xshell::Shell;

/// Tasks for working on boundwise
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Generate grammar/src from grammar/grammar.js
    Grammar {
        /// Write nothing, and fail if grammar/src is out of date
        #[arg(long)]
        check: bool,
    },
}

fn main() -> Result<()> {
    let task = Task::parse();
    let shell = Shell::new()?;
    shell.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("xtask is not inside the repository")?);
    match task {
        Task::Grammar { check } => grammar::run(&shell, check),
    }
}
