//! What the system's `cc` knows: its include folders and its predefined macros.
//!
//! This is the only program that is ever run. It is found through the absolute entries of the `PATH` alone and started
//! outside any project, so nothing in an opened folder can choose it or steer it. Asking takes some 10 ms, so the answer
//! is kept on disk for as long as the compiler's file stays the same.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

use rustc_hash::FxBuildHasher;

use crate::files::{HAS_DISK, read_bytes};
use crate::{Architecture, Flags, Target, normalize_path};

/// The variables that change the compiler's answer.
const ENVIRONMENT: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "SDKROOT", "DEVELOPER_DIR"];

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Compiler {
    pub include_folders: Vec<PathBuf>,
    /// Lines of `#define`.
    pub macros: String,
}

/// The system's compiler, if there is one and its headers are right for these flags.
pub(crate) fn for_flags(flags: &Flags) -> Option<&'static Compiler> {
    static SYSTEM: LazyLock<Option<Compiler>> =
        LazyLock::new(|| Compiler::find(&env::var_os("PATH")?, cache_folder().as_deref()));
    let host = Target::host();
    let is_host = (flags.target.architecture, flags.target.system) == (host.architecture, host.system);
    if HAS_DISK && is_host && !flags.builtin_headers && !flags.microsoft { SYSTEM.as_ref() } else { None }
}

fn cache_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let in_home = || Some(variable("HOME")?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
    Some(variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(in_home)?.join("boundwise"))
}

impl Compiler {
    fn find(search_path: &OsStr, cache_folder: Option<&Path>) -> Option<Self> {
        let folders: Vec<_> = env::split_paths(search_path).filter(|folder| folder.is_absolute()).collect();
        let (program, metadata) = folders.iter().find_map(|folder| {
            let program = folder.join(format!("cc{}", env::consts::EXE_SUFFIX));
            fs::metadata(&program).ok().filter(fs::Metadata::is_file).map(|metadata| (program, metadata))
        })?;
        let identity = (&program, ENVIRONMENT.map(env::var_os));
        let key = format!("{identity:?} {} {:?}\n", metadata.len(), metadata.modified().ok());
        let name = format!("compiler-1-{:016x}", FxBuildHasher.hash_one(&identity));
        let cache = cache_folder.map(|folder| folder.join(name));
        if let Some(known) = cache.as_deref().and_then(|cache| Self::load(cache, &key)).filter(Self::is_usable) {
            return Some(known);
        }
        let compiler = Self::ask(&program, &folders).filter(Self::is_usable)?;
        if let Some(cache) = cache {
            // A cache that cannot be written only costs time.
            let _ = compiler.store(&cache, &key);
        }
        Some(compiler)
    }

    fn ask(program: &Path, search_path: &[PathBuf]) -> Option<Self> {
        let output = Command::new(program)
            .args(["-x", "c", "-E", "-dM", "-v", "-"])
            .current_dir(program.ancestors().last()?)
            .env("PATH", env::join_paths(search_path).ok()?)
            .env("LC_ALL", "C")
            .stdin(Stdio::null())
            .output()
            .ok()
            .filter(|output| output.status.success())?;
        let log = String::from_utf8_lossy(&output.stderr);
        let listed = log.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
        let folders = listed.map_while(|line| line.strip_prefix(' ')).filter(|line| !line.ends_with("directory)"));
        Some(Self {
            include_folders: folders.map(Path::new).filter(|path| path.is_absolute()).map(normalize_path).collect(),
            macros: String::from_utf8(output.stdout).ok()?,
        })
    }

    /// It builds for the host, and has a C library.
    fn is_usable(&self) -> bool {
        let host = Target::host();
        let defines = |name: &str, value: u8| self.macros.contains(&format!("#define {name} {value}"));
        let architecture = match host.architecture {
            Architecture::X86_64 => "__x86_64__",
            Architecture::X86 => "__i386__",
            Architecture::AArch64 => "__aarch64__",
            Architecture::Arm => "__arm__",
            _ => "__riscv",
        };
        defines(architecture, 1)
            && defines("__SIZEOF_POINTER__", host.pointer.size)
            && defines("__SIZEOF_LONG__", host.long.size)
            && self.include_folders.iter().rev().any(|folder| folder.join("stdio.h").is_file())
    }

    /// The file holds the key, the folders one to a line, an empty line and the macros.
    fn load(cache: &Path, key: &str) -> Option<Self> {
        let text = String::from_utf8(read_bytes(cache, 1 << 20).ok()?).ok()?;
        let (folders, macros) = text.strip_prefix(key)?.strip_suffix("// end\n")?.split_once("\n\n")?;
        Some(Self { include_folders: folders.lines().map(PathBuf::from).collect(), macros: macros.to_owned() })
    }

    /// By renaming, so that another process never reads half of it.
    fn store(&self, cache: &Path, key: &str) -> std::io::Result<()> {
        let folders: String = self.include_folders.iter().map(|folder| format!("{}\n", folder.display())).collect();
        let unfinished = cache.with_extension(std::process::id().to_string());
        fs::create_dir_all(cache.parent().unwrap_or(cache))?;
        fs::write(&unfinished, format!("{key}{folders}\n{}// end\n", self.macros))?;
        fs::rename(unfinished, cache)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    /// A `cc` in `folder` that answers as the real one does, and adds a line to `calls` each time.
    fn plant_compiler(folder: &Path, padding: &str) {
        let real = env::split_paths(&env::var_os("PATH").unwrap()).map(|path| path.join("cc")).find(|cc| cc.is_file());
        let script =
            format!("#!/bin/sh\n#{padding}\necho >> {:?}\nexec {:?} \"$@\"\n", folder.join("calls"), real.unwrap());
        fs::write(folder.join("cc"), script).unwrap();
        fs::set_permissions(folder.join("cc"), fs::Permissions::from_mode(0o755)).unwrap();
    }

    #[test]
    fn the_compiler_is_asked_once_and_never_through_a_relative_path() {
        let temporary = tempfile::tempdir().unwrap();
        let folder = temporary.path();
        let calls = || fs::read(folder.join("calls")).unwrap_or_default().len();
        let find = |entry: &Path| Compiler::find(entry.as_os_str(), Some(&folder.join("cache")));
        plant_compiler(folder, "");

        let to_root: PathBuf = env::current_dir().unwrap().components().skip(1).map(|_| "..").collect();
        let relative = to_root.join(folder.strip_prefix("/").unwrap());
        assert!(relative.join("cc").is_file());
        assert_eq!((find(&relative), calls()), (None, 0));

        let first = find(folder);
        assert!(first.is_some());
        assert_eq!((find(folder), calls()), (first, 1));

        plant_compiler(folder, "a new version");
        assert_eq!((find(folder).is_some(), calls()), (true, 2));

        for entry in fs::read_dir(folder.join("cache")).unwrap() {
            fs::write(entry.unwrap().path(), "damaged").unwrap();
        }
        assert_eq!((find(folder).is_some(), calls()), (true, 3));
    }
}
