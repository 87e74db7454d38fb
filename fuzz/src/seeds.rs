//! First inputs, cut from the C files of the tests.

use std::fs;
use std::path::Path;

const FOLDERS: [&str; 4] = [
    "tests/cases",
    "server/crates/frontend/tests/programs",
    "server/crates/instrument/tests/programs",
    "server/crates/preprocess/tests/suite/data",
];

pub fn files() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    FOLDERS.iter().flat_map(|folder| files_in(&root.join(folder))).collect()
}

fn files_in(path: &Path) -> Vec<String> {
    if !path.is_dir() {
        return Vec::from_iter(fs::read_to_string(path));
    }
    let mut entries: Vec<_> = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.iter().flat_map(|entry| files_in(entry)).collect()
}

/// Each paragraph that holds a function, after the earlier ones that declare something it names. A small input runs
/// faster, and a mutation of it is more likely to matter.
pub fn programs() -> Vec<String> {
    let mut programs = Vec::new();
    for file in files() {
        let paragraphs = paragraphs(&file);
        for (index, paragraph) in paragraphs.iter().enumerate().filter(|(_, paragraph)| paragraph.contains(") {")) {
            let is_needed = |earlier: &&String| {
                let head = earlier.lines().find(|line| line.contains(") {")).and_then(|line| line.split('(').next());
                head.and_then(|head| head.rsplit([' ', '*']).next()).is_none_or(|name| paragraph.contains(name))
            };
            programs.push(paragraphs[..index].iter().filter(is_needed).chain([paragraph]).cloned().collect());
        }
    }
    programs
}

/// What stands between empty lines at file scope, less its comments.
fn paragraphs(file: &str) -> Vec<String> {
    let mut paragraphs = vec![String::new()];
    for line in file.lines() {
        let last = paragraphs.last_mut().unwrap();
        if line.is_empty() && last.matches('{').count() == last.matches('}').count() {
            paragraphs.push(String::new());
        } else if let Some(code) = line.split("// ").next().filter(|code| !code.trim().is_empty()) {
            *last += code.trim();
            *last += "\n";
        }
    }
    paragraphs
}
