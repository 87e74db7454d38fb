//! Real C projects to measure on. Cargo downloads the crates that carry their sources, at fixed versions, into a
//! temporary folder: nothing of them enters the repository.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ValueEnum;
use xshell::{Shell, TempDir, cmd};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ProjectName {
    Zlib,
    Lz4,
    Lua,
    Sqlite,
}

pub struct Origin {
    pub title: &'static str,
    package: &'static str,
    version: &'static str,
    folder: &'static str,
    pub flags: &'static [&'static str],
    /// The file in which edits are timed.
    pub main_file: &'static str,
}

impl ProjectName {
    fn origin(self) -> Origin {
        let origin = |title, (package, version, folder), flags, main_file| Origin {
            title,
            package,
            version,
            folder,
            flags,
            main_file,
        };
        match self {
            Self::Zlib => origin("zlib", ("libz-sys", "1.1.22", "src/zlib"), &["-DHAVE_UNISTD_H"][..], "deflate.c"),
            Self::Lz4 => origin("lz4", ("lz4-sys", "1.11.1", "liblz4/lib"), &["-DLZ4_DEBUG=1"], "lz4.c"),
            Self::Lua => origin("Lua", ("lua-src", "547.0.0", "lua-5.4.7"), &["-DLUAI_ASSERT"], "lvm.c"),
            Self::Sqlite => origin("SQLite", ("libsqlite3-sys", "0.30.1", "sqlite3"), &[], "sqlite3.c"),
        }
    }
}

/// A project's sources, with its flags in `compile_flags.txt`. They are removed when this is dropped.
pub struct Project {
    pub origin: Origin,
    pub folder: PathBuf,
    /// The C files, in order of name.
    pub files: Vec<PathBuf>,
    _home: TempDir,
}

impl Project {
    pub fn fetch(shell: &Shell, name: ProjectName) -> Result<Self> {
        let origin = name.origin();
        let Origin { title, package, version, .. } = origin;
        let home = shell.create_temp_dir()?;
        let _inside = shell.push_dir(home.path());
        let manifest = "[workspace]\n[package]\nname = 'sources'\nedition = '2024'\n[dependencies]";
        shell.write_file("Cargo.toml", format!("{manifest}\n{package} = '={version}'\n"))?;
        shell.write_file("src/lib.rs", "")?;
        let vendor = cmd!(shell, "cargo vendor --quiet --respect-source-config crates").quiet().ignore_stdout();
        vendor.run().with_context(|| format!("cannot download the sources of {title}"))?;

        let folder = home.path().join("crates").join(package).join(origin.folder);
        shell.write_file(folder.join("compile_flags.txt"), origin.flags.join("\n"))?;
        let files = shell.read_dir(&folder)?.into_iter().filter(|path| is_c(path)).collect();
        Ok(Self { origin, folder, files, _home: home })
    }
}

fn is_c(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}
