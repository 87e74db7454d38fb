//! The `boundwise` command: `check`, `annotate` and the language server.

mod arguments;
mod check;
mod inspect;
mod json;
mod lsp;
mod paths;
mod terminal;
mod threads;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The exit status.
#[derive(Clone, Copy)]
enum Outcome {
    Clean = 0,
    Errors = 1,
    /// Wrong usage, or an input that cannot be read.
    Trouble = 2,
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Annotate(arguments) => inspect::annotate(&arguments),
        Command::Dump(arguments) => inspect::dump(&arguments),
        Command::Lsp { .. } => lsp::run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut arguments::for_completion(), "boundwise", &mut script);
            terminal::print(|out| out.write_all(&script)).map(|()| Outcome::Clean)
        }
    };
    let outcome = result.unwrap_or_else(|message| {
        terminal::complain(&message);
        Outcome::Trouble
    });
    ExitCode::from(outcome as u8)
}
