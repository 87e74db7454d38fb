//! `cargo xtask grammar`: builds and runs the generator in `xtask/grammar`, which is outside the workspace so that
//! only this task pays for its dependencies.

use anyhow::Result;
use xshell::{Shell, cmd};

pub fn run(shell: &Shell, check: bool) -> Result<()> {
    let check = check.then_some("--check");
    let generator = ["--manifest-path", "xtask/grammar/Cargo.toml", "--target-dir", "target/grammar"];
    cmd!(shell, "cargo run --locked {generator...} -- grammar {check...}").quiet().run()?;
    Ok(())
}
