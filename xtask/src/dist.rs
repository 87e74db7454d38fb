//! `cargo xtask dist`: writes this platform's packages, then tries each as a new user would get it: unpacked outside
//! the checkout, with an empty home folder and nothing on the PATH, so with no C compiler.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::package::{self, DIST_FOLDER, server_in};

/// Windows' own tar reads and writes zip files. The one from Git, which may be first on the PATH, does not.
const TAR: &str = if cfg!(windows) { r"C:\Windows\System32\tar.exe" } else { "tar" };
const ARCHIVE_EXTENSION: &str = if cfg!(windows) { "zip" } else { "tar.gz" };

pub fn run(shell: &Shell, cargo_install: bool) -> Result<()> {
    shell.remove_path(DIST_FOLDER)?;
    let vsix = package::build_vsix(shell)?;
    let archive = build_archive(shell)?;

    let scratch = shell.create_temp_dir()?;
    let scratch = scratch.path();
    cmd!(shell, "{TAR} -xf {archive} -C {scratch}").run()?;
    let unpacked = scratch.join(package::name());
    let tour = unpacked.join("examples/tour.c");
    try_server(shell, &server_in(&unpacked), &tour).context("the archive does not work")?;

    if cfg!(windows) {
        cmd!(shell, "{TAR} -xf {vsix} -C {scratch}").run()?;
    } else {
        cmd!(shell, "unzip -q {vsix} -d {scratch}").run()?;
    }
    let extension = scratch.join("extension");
    try_server(shell, &server_in(&extension.join("server")), &extension.join("walkthrough/tour.c"))
        .context("the .vsix does not work")?;

    if cargo_install {
        let (clone, root) = (scratch.join("clone"), scratch.join("installed"));
        let address = format!("file://{}", clone.display());
        cmd!(shell, "git clone --quiet . {clone}").run()?;
        cmd!(shell, "cargo install --locked --git {address} --root {root} boundwise").run()?;
        try_server(shell, &server_in(&root.join("bin")), &tour).context("`cargo install --git` does not work")?;
    }
    println!("{}\n{}", archive.display(), vsix.display());
    Ok(())
}

fn build_archive(shell: &Shell) -> Result<PathBuf> {
    let name = package::name();
    let staging = shell.create_temp_dir()?;
    let staging = staging.path();
    let contents = shell.create_dir(staging.join(&name))?;
    shell.copy_file(package::build_server(shell)?, &contents)?;
    for path in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "examples", "editors/neovim/lsp"] {
        copy_into(shell, &shell.current_dir().join(path), &contents.join(path))?;
    }
    let archive = shell.current_dir().join(DIST_FOLDER).join(format!("{name}.{ARCHIVE_EXTENSION}"));
    cmd!(shell, "{TAR} -acf {archive} -C {staging} {name}").run()?;
    Ok(archive)
}

fn copy_into(shell: &Shell, from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return Ok(shell.copy_file(from, to)?);
    }
    shell.create_dir(to)?;
    for entry in shell.read_dir(from)? {
        copy_into(shell, &entry, &to.join(entry.strip_prefix(from)?))?;
    }
    Ok(())
}

fn try_server(shell: &Shell, server: &Path, tour: &Path) -> Result<()> {
    let home = shell.create_temp_dir()?;
    let home = home.path();
    shell.copy_file(tour, home)?;
    let run = |arguments: &[&str]| -> Result<Output> {
        let mut command = Command::new(server);
        command.args(arguments).current_dir(home).env("PATH", home).env_remove("CC");
        command.envs(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"].map(|name| (name, home)));
        command.output().with_context(|| format!("cannot run {}", server.display()))
    };

    let annotated = run(&["annotate", "tour.c"])?;
    let has_invariant = String::from_utf8_lossy(&annotated.stdout).contains("loop invariant");
    ensure!(has_invariant, "`annotate` printed no invariant: {}", String::from_utf8_lossy(&annotated.stderr));

    let checked = run(&["check", "--format", "json", "tour.c"])?;
    let report: Value = serde_json::from_slice(&checked.stdout).context("`check` printed no report")?;
    let file = &report["files"][0];
    ensure!(file["problems"] == Value::Array(Vec::new()), "`check` had problems: {}", file["problems"]);
    let checks = file["checks"].as_array().context("`check` listed no checks")?;
    for verdict in ["proved", "unproved"] {
        let found = checks.iter().any(|check| check["kind"] == "assert" && check["verdict"] == verdict);
        ensure!(found, "`check` found no {verdict} assert in the tour");
    }
    eprintln!("{} annotates and checks the tour with no C compiler", server.display());
    Ok(())
}
