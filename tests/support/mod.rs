//! A scratch project, and ways to run the binary on it.

mod client;
pub mod typist;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub use client::*;

pub const BINARY: &str = env!("CARGO_BIN_EXE_boundwise");

/// The assert of `first` holds, and that of `second`, on line 6 counted from 0, does not.
pub const TWO_ASSERTS: &str = "#include <assert.h>
void first(void) {
  int x = 1;
  assert(x == 1);
}
void second(int n) {
  assert(n > 0);
}
";

pub struct Project {
    root: PathBuf,
    _folder: TempDir,
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    /// The folder's name has a space and an accent, so every test meets them.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("my projéct ").tempdir().unwrap();
        let root = if cfg!(windows) { folder.path().into() } else { folder.path().canonicalize().unwrap() };
        let project = Self { root, _folder: folder };
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(&self.root);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().expect("no signal ends it"), stdout, stderr }
    }

    /// The entries of `check --format json`.
    pub fn check_all(&self, arguments: &[&str]) -> Vec<Value> {
        let run = self.run(&[&["check", "--format", "json"], arguments].concat());
        assert!(run.status < 2, "{}", run.stderr);
        items(&run.json()["files"]).to_vec()
    }

    pub fn check(&self, arguments: &[&str]) -> Value {
        self.check_all(arguments).swap_remove(0)
    }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}{}", self.stdout, self.stderr))
    }
}

/// Null counts as an empty array.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// One field of each check of a kind.
pub fn of_checks<'a>(report: &'a Value, kind: &str, field: &str) -> Vec<&'a Value> {
    items(&report["checks"]).iter().filter(|check| check["kind"] == kind).map(|check| &check[field]).collect()
}

/// The marked C files of a group, or with an empty name all of them, in order.
pub fn cases(group: &str) -> Vec<PathBuf> {
    fn collect(path: &Path) -> Vec<PathBuf> {
        match path.read_dir() {
            Ok(entries) => entries.flat_map(|entry| collect(&entry.unwrap().path())).collect(),
            Err(_) => path.extension().filter(|extension| *extension == "c").map(|_| path.into()).into_iter().collect(),
        }
    }
    let mut paths = collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases").join(group));
    paths.sort();
    assert!(!paths.is_empty(), "no cases in {group}");
    paths
}

/// From a first line `// flags …`.
pub fn flags_of(source: &str) -> Vec<&str> {
    source
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("// flags "))
        .unwrap_or_default()
        .split_whitespace()
        .collect()
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
