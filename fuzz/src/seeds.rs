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

/// Each function, after the earlier items that may declare something it names, and a long one cut to a few runs of its
/// lines. A small input runs faster, and a mutation of it is more likely to matter.
pub fn programs() -> Vec<String> {
    let mut programs = Vec::new();
    for file in files() {
        let items = items(&file);
        for (index, item) in items.iter().enumerate().filter(|(_, item)| item.contains(") {")) {
            for function in shortened(item) {
                let is_needed = |earlier: &&String| {
                    let head =
                        earlier.lines().find(|line| line.contains(") {")).and_then(|line| line.split('(').next());
                    head.and_then(|head| head.rsplit([' ', '*']).next()).is_none_or(|name| function.contains(name))
                };
                programs.push(items[..index].iter().filter(is_needed).chain([&function]).cloned().collect());
            }
        }
    }
    programs
}

/// The function, with no more than two of its asserts at a time.
fn shortened(function: &str) -> Vec<String> {
    let lines: Vec<_> = function.split_inclusive('\n').collect();
    let asserts: Vec<_> = (0..lines.len()).filter(|&index| lines[index].starts_with("assert(")).collect();
    let with_only = |kept: &[usize]| {
        (0..lines.len()).filter(|index| kept.contains(index) || !asserts.contains(index)).map(|at| lines[at]).collect()
    };
    if asserts.is_empty() { vec![function.to_owned()] } else { asserts.chunks(2).map(with_only).collect() }
}

/// What stands at file scope, less its comments.
fn items(file: &str) -> Vec<String> {
    let mut items = vec![String::new()];
    for code in file.lines().filter_map(|line| line.split("// ").next()).map(str::trim).filter(|code| !code.is_empty())
    {
        let last = items.last_mut().unwrap();
        *last += code;
        *last += "\n";
        if !code.starts_with("//@") && last.matches('{').count() == last.matches('}').count() {
            items.push(String::new());
        }
    }
    items
}
