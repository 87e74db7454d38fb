//! `cargo xtask dist`: writes this platform's packages, then tries each as a new user would get it: unpacked outside
//! the checkout, with an empty home folder and nothing on the PATH, so with no C compiler.

use std::path::{self, Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::notices;
use crate::package::{self, DIST_FOLDER, server_in};

/// Windows' own tar reads and writes zip files. The one from Git, which may be first on the PATH, does not.
const TAR: &str = if cfg!(windows) { r"C:\Windows\System32\tar.exe" } else { "tar" };
const ARCHIVE_EXTENSION: &str = if cfg!(windows) { "zip" } else { "tar.gz" };

/// With no compiler to ask, its library headers must come from the program itself.
const PROJECT: [(&str, &str); 2] = [
    ("include/name.h", "#include <stdint.h>\n#define NAME_SIZE 16\nstruct name { uint8_t bytes[NAME_SIZE]; };\n"),
    (
        "name.c",
        "#include <assert.h>\n#include <stdio.h>\n#include <string.h>\n#include \"name.h\"\n\
         size_t clear(struct name *name, size_t size) {\n\
           if (size > NAME_SIZE) { puts(\"too long\"); return 0; }\n\
           memset(name->bytes, 0, size);\n\
           assert(size <= 16);\n\
           assert(size < 16);\n\
           return size;\n\
         }\n",
    ),
];

#[derive(Args)]
pub struct Options {
    /// Also try `cargo install --git` from a clone of the last commit
    #[arg(long)]
    cargo_install: bool,
    /// Pack this program, and do not build one
    #[arg(long, value_name = "PATH")]
    server: Option<PathBuf>,
    /// Where to write the packages, from the root of the repository
    #[arg(long, value_name = "FOLDER", default_value = DIST_FOLDER)]
    out: PathBuf,
}

pub fn run(shell: &Shell, options: &Options) -> Result<()> {
    package::prepare_node(shell)?;
    let server = match &options.server {
        Some(server) => path::absolute(server)?,
        None => package::build_server(shell)?,
    };
    // Packages of another version must not be released with these.
    shell.create_dir(&options.out)?;
    for file in shell.read_dir(&options.out)?.iter().filter(|file| is_package(file)) {
        shell.remove_path(file)?;
    }
    let vsix = package::build_vsix(shell, &server, &options.out)?;
    let archive = build_archive(shell, &server, &options.out)?;

    let scratch = shell.create_temp_dir()?;
    let scratch = scratch.path();
    cmd!(shell, "{TAR} -xf {archive} -C {scratch}").run()?;
    let unpacked = scratch.join(package::name());
    let tour = unpacked.join("examples/tour.c");
    try_server(shell, &server_in(&unpacked), &tour).context("the archive does not work")?;
    has_notice(shell, &unpacked, notices::CRATES, "tree-sitter")?;

    if cfg!(windows) {
        cmd!(shell, "{TAR} -xf {vsix} -C {scratch}").run()?;
    } else {
        cmd!(shell, "unzip -q {vsix} -d {scratch}").run()?;
    }
    let extension = scratch.join("extension");
    try_server(shell, &server_in(&extension.join("server")), &extension.join("walkthrough/tour.c"))
        .context("the .vsix does not work")?;
    has_notice(shell, &extension, notices::CRATES, "tree-sitter")?;
    has_notice(shell, &extension, "npm-packages.txt", "vscode-languageclient")?;

    if options.cargo_install {
        let (clone, root) = (scratch.join("clone"), scratch.join("installed"));
        let address = format!("file://{}", clone.display());
        cmd!(shell, "git clone --quiet . {clone}").run()?;
        // In a shared target folder, cargo would take the checkout's build for the clone's.
        let target = scratch.join("target");
        cmd!(shell, "cargo install --locked --git {address} --root {root} --target-dir {target} boundwise").run()?;
        try_server(shell, &server_in(&root.join("bin")), &tour).context("`cargo install --git` does not work")?;
    }
    println!("{}\n{}", archive.display(), vsix.display());
    Ok(())
}

fn is_package(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with("boundwise-") && (name.ends_with(".vsix") || name.ends_with(ARCHIVE_EXTENSION))
}

fn build_archive(shell: &Shell, server: &Path, folder: &Path) -> Result<PathBuf> {
    let name = package::name();
    let staging = shell.create_temp_dir()?;
    let staging = staging.path();
    let contents = shell.create_dir(staging.join(&name))?;
    shell.copy_file(server, server_in(&contents))?;
    notices::write(shell, &contents.join(notices::FOLDER))?;
    for path in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "examples", "editors/neovim/lsp"] {
        copy_into(shell, &shell.current_dir().join(path), &contents.join(path))?;
    }
    let archive = shell.current_dir().join(folder).join(format!("{name}.{ARCHIVE_EXTENSION}"));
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

fn has_notice(shell: &Shell, package: &Path, file: &str, dependency: &str) -> Result<()> {
    let path = package.join(notices::FOLDER).join(file);
    ensure!(shell.read_file(&path)?.contains(dependency), "{} does not name {dependency}", path.display());
    Ok(())
}

fn try_server(shell: &Shell, server: &Path, tour: &Path) -> Result<()> {
    let home = shell.create_temp_dir()?;
    let home = home.path();
    shell.copy_file(tour, home)?;
    for (name, text) in PROJECT {
        shell.write_file(home.join(name), text)?;
    }
    let run = |arguments: &[&str]| -> Result<Output> {
        let mut command = Command::new(server);
        command.args(arguments).current_dir(home).env("PATH", home).env_remove("CC");
        command.envs(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"].map(|name| (name, home)));
        command.output().with_context(|| format!("cannot run {}", server.display()))
    };

    let annotated = run(&["annotate", "tour.c"])?;
    let has_invariant = String::from_utf8_lossy(&annotated.stdout).contains("loop invariant");
    ensure!(has_invariant, "`annotate` printed no invariant: {}", String::from_utf8_lossy(&annotated.stderr));

    for name in ["tour.c", "name.c"] {
        let checked = run(&["check", "--format", "json", "-Iinclude", name])?;
        let report: Value = serde_json::from_slice(&checked.stdout).context("`check` printed no report")?;
        let file = &report["files"][0];
        ensure!(file["problems"] == Value::Array(Vec::new()), "`check` had problems in {name}: {}", file["problems"]);
        let checks = file["checks"].as_array().context("`check` listed no checks")?;
        for verdict in ["proved", "unproved"] {
            let found = checks.iter().any(|check| check["kind"] == "assert" && check["verdict"] == verdict);
            ensure!(found, "`check` found no {verdict} assert in {name}");
        }
    }
    eprintln!("{} annotates and checks with no C compiler", server.display());
    Ok(())
}
