//! Builds what is shipped: the release server, and the .vsix that holds it.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::notices;

pub const DIST_FOLDER: &str = "target/dist";
const EXTENSION: &str = "editors/vscode";
const OLDEST_NODE: u32 = 20;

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

/// Checks for Node.js and installs what the packaging needs. It comes before the long build, so that it fails early.
pub fn prepare_node(shell: &Shell) -> Result<()> {
    let need = format!("packaging the extension needs Node.js {OLDEST_NODE} or later");
    let npm = script("npm").with_context(|| format!("{need}, and npm is not on the PATH"))?;
    let version = cmd!(shell, "node --version").read()?;
    let major = version.trim_start_matches('v').split('.').next().and_then(|major| major.parse().ok());
    ensure!(major >= Some(OLDEST_NODE), "{need}, and the one on the PATH is {version}");

    let _inside = shell.push_dir(EXTENSION);
    let manifest: Value = serde_json::from_str(&shell.read_file("package.json")?)?;
    ensure!(manifest["version"] == env!("CARGO_PKG_VERSION"), "package.json and Cargo.toml give different versions");
    let modified = |path| shell.current_dir().join(path).metadata().and_then(|file| file.modified()).ok();
    if modified("node_modules/.package-lock.json") <= modified("package-lock.json") {
        cmd!(shell, "{npm} ci --no-audit --no-fund --loglevel=error").run()?;
    }
    Ok(())
}

/// Writes the .vsix into `folder`. [`prepare_node`] must have run.
pub fn build_vsix(shell: &Shell, server: &Path, folder: &Path) -> Result<PathBuf> {
    let vsix = shell.current_dir().join(folder).join(format!("{}.vsix", name()));
    let notices = shell.create_temp_dir()?;
    let notices = notices.path();
    notices::write(shell, notices)?;
    cmd!(shell, "node {EXTENSION}/package.mjs {server} {notices} {vsix}").run()?;
    Ok(vsix)
}

/// The command that starts `name`, if it is installed. npm and VS Code are batch files on Windows.
pub fn script(name: &str) -> Option<String> {
    let command = if cfg!(windows) { format!("{name}.cmd") } else { name.to_owned() };
    Command::new(&command).arg("--version").output().is_ok().then_some(command)
}
