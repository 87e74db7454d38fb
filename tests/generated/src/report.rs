//! Runs `boundwise check`, and reads the parts of its JSON that the tests judge.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde::Deserialize;
use wait_timeout::ChildExt;

#[derive(Deserialize)]
struct Report {
    files: Vec<FileReport>,
}

#[derive(Clone, Deserialize)]
pub struct FileReport {
    pub functions: Vec<Function>,
    pub checks: Vec<Check>,
    pub loops: Vec<Loop>,
    pub problems: Vec<Problem>,
}

#[derive(Clone, Deserialize)]
pub struct Function {
    pub name: String,
    pub line: usize,
    pub status: String,
}

#[derive(Clone, Deserialize)]
pub struct Check {
    pub kind: String,
    pub verdict: Verdict,
    pub function: String,
    pub line: usize,
    pub counterexample: Option<BTreeMap<String, String>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Unreachable,
    Unproved,
    Fails,
}

impl Verdict {
    pub fn holds(self) -> bool {
        matches!(self, Self::Proved | Self::Unreachable)
    }
}

#[derive(Clone, Deserialize)]
pub struct Loop {
    pub line: usize,
    pub max_iterations: Option<u128>,
}

#[derive(Clone, Deserialize)]
pub struct Problem {
    pub line: usize,
    pub message: String,
}

/// Far more than any of these files needs on a busy machine: it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);
pub const NO_ANSWER: &str = "boundwise does not answer";

/// The report on one file. An error says how boundwise failed to give one.
pub fn check(path: &Path) -> Result<FileReport, String> {
    let (binary, report_path, log_path) = (binary(), path.with_extension("json"), path.with_extension("log"));
    let create = |path| File::create(path).expect("the folder can be written");
    let mut command = Command::new(&binary);
    command.args(["check", "--format", "json", "--jobs", "1"]).arg(path);
    let child = command.stdout(create(&report_path)).stderr(create(&log_path)).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {}: {error}; `cargo build` it", binary.display()));
    let Some(status) = child.wait_timeout(PATIENCE).expect("boundwise can be waited for") else {
        child.kill().and_then(|()| child.wait()).expect("boundwise can be stopped");
        return Err(NO_ANSWER.to_owned());
    };
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let report = serde_json::from_str::<Report>(&read(&report_path)).ok().and_then(|mut report| report.files.pop());
    report.ok_or_else(|| format!("boundwise ended with {status}: {}", read(&log_path).trim()))
}

fn binary() -> PathBuf {
    env::var_os("BOUNDWISE").map(PathBuf::from).unwrap_or_else(|| {
        // Cargo tells only a package's own tests where its binary is. Tests are one folder below it.
        let test = env::current_exe().expect("the test has a path");
        test.ancestors().nth(2).expect("the test is in target/").join(format!("boundwise{}", env::consts::EXE_SUFFIX))
    })
}
