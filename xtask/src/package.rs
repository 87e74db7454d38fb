//! Builds what is shipped: the release server, and the .vsix that holds it.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

pub const DIST_FOLDER: &str = "target/dist";

/// The name of this platform's packages, without an extension.
pub fn name() -> String {
    format!("boundwise-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"))
}

pub fn server_in(folder: &Path) -> PathBuf {
    folder.join(format!("boundwise{EXE_SUFFIX}"))
}

pub fn build_server(shell: &Shell) -> Result<PathBuf> {
    let options = ["--release", "--locked", "--package", "boundwise", "--message-format=json-render-diagnostics"];
    // Cargo says where the program is, which depends on the user's configuration.
    let messages = cmd!(shell, "cargo build {options...}").read()?;
    let program = messages.lines().rev().find_map(|line| {
        let message: Value = serde_json::from_str(line).ok()?;
        message["executable"].as_str().map(PathBuf::from)
    });
    program.context("cargo built no program")
}

pub fn build_vsix(shell: &Shell) -> Result<PathBuf> {
    let npm = script("npm").context("packaging the extension needs Node.js 20 or later, and npm is not on the PATH")?;
    let server = build_server(shell)?;
    let vsix = shell.current_dir().join(DIST_FOLDER).join(format!("{}.vsix", name()));
    let _inside = shell.push_dir("editors/vscode");
    let manifest: Value = serde_json::from_str(&shell.read_file("package.json")?)?;
    ensure!(manifest["version"] == env!("CARGO_PKG_VERSION"), "package.json and Cargo.toml give different versions");
    cmd!(shell, "{npm} ci --no-audit --no-fund --loglevel=error").run()?;
    cmd!(shell, "node package.mjs {server} {vsix}").run()?;
    Ok(vsix)
}

/// The command that starts `name`, if it is installed. npm and VS Code are batch files on Windows.
pub fn script(name: &str) -> Option<String> {
    let command = if cfg!(windows) { format!("{name}.cmd") } else { name.to_owned() };
    Command::new(&command).arg("--version").output().is_ok().then_some(command)
}
