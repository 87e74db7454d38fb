//! What the targets share: the parts of an input, the folder that they stand in, and all that an editor asks of a file.

use std::path::{Path, PathBuf};

use boundwise_ide::{Cause, Density, Document, HintSettings, Settings, Snapshot, Text, Workspace};

/// Stands between the parts of an input.
pub const SEPARATOR: &str = "§";

/// The parts that an input lacks are empty.
pub fn parts<const N: usize>(input: &str) -> [&str; N] {
    let mut parts = input.splitn(N, SEPARATOR);
    [(); N].map(|()| parts.next().unwrap_or_default())
}

/// There is no such folder: its files are overlays.
pub fn path(name: &str) -> PathBuf {
    Path::new("/project").join(name)
}

pub fn settings(arguments: &str) -> Settings {
    let mut settings = Settings::default();
    settings.flags.arguments = arguments.split_whitespace().map(str::to_owned).collect();
    settings.flags.directory = path("");
    settings
}

pub fn open(workspace: &Workspace, text: &Text, arguments: &str) -> Document {
    Document::open(workspace, &path("main.c"), text, settings(arguments)).expect("a .c file is never refused")
}

/// Runs all passes over a source, and asks for all that can be shown of it.
pub fn analyze(source: &str, arguments: &str) {
    let workspace = Workspace::default();
    let snapshot = open(&workspace, &Text::new(source), arguments).finish(&workspace, &|_, _| {});
    let report = snapshot.report();
    let checks = report.checks.iter().map(|check| &check.range);
    for range in checks.chain(report.problems.iter().map(|problem| &problem.range)) {
        assert!(source.get(range.clone()).is_some(), "{range:?} is no part of the text");
    }
    look_at(&snapshot, &workspace);
    snapshot.annotated(Density::All);
    snapshot.checked(&path("main.c"));
}

pub fn look_at(snapshot: &Snapshot, workspace: &Workspace) {
    let length = snapshot.text().length();
    snapshot.shown();
    snapshot.dead_branches();
    snapshot.hints(0..length, HintSettings { density: Density::Normal, proved_asserts: true });
    snapshot.lenses(0..length).for_each(|lens| drop(snapshot.open_checks(&lens)));
    for offset in (0..length).step_by(length / 8 + 1) {
        let offset = snapshot.text().offset(snapshot.text().position(offset, Default::default()), Default::default());
        snapshot.hover(offset..offset);
    }
    // The fix for a missing header would search the disk.
    if !snapshot.problems().iter().any(|problem| matches!(problem.cause, Cause::MissingInclude(_))) {
        snapshot.fixes(0..length, workspace, &path(""));
    }
}
