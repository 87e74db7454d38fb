//! `boundwise check`. Files are analysed in any order, and nothing is printed until all are done, in the order given.

mod baseline;
mod sarif;
mod shown;
mod summary;
mod text;

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use boundwise_ide::{Cancel, Cause, Document, LinkError, Program, Report, Settings, Workspace};
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;

use self::baseline::Baseline;
use self::summary::Summary;
use crate::arguments::{Check, Format};
use crate::{Outcome, json, paths, terminal, threads};

pub struct Checked {
    pub path: PathBuf,
    /// The path as it is printed.
    pub name: String,
    pub report: Report,
}

pub fn run(arguments: &Check) -> Result<Outcome, String> {
    // The process ends next, and freeing the caches would only delay that.
    let workspace: &Workspace = Box::leak(Box::default());
    let settings = arguments.settings();
    let first = paths::absolute(&arguments.paths[0]);
    let config = workspace.config(if first.is_dir() { &first } else { first.parent().unwrap_or(&first) });
    let baseline =
        arguments.baseline.as_ref().or(config.baseline.as_ref()).filter(|_| arguments.write_baseline.is_none());
    let mut baseline = baseline.map(|path| Baseline::read(path)).transpose()?;

    let (mut sources, mut failures) = sources(workspace, &arguments.paths);
    if arguments.force_exclude {
        sources.retain(|path| !is_excluded(workspace, &paths::absolute(path)));
    }
    let reports = threads::run_on_pool(arguments.analysis.jobs(), || match settings.entries(&config) {
        Some(_) if !failures.is_empty() => Err(failures.remove(0)),
        Some(entries) if !sources.is_empty() => together(workspace, &sources, &settings, &entries),
        _ => Ok(apart(workspace, &sources, &settings)),
    })??;
    let mut files = Vec::new();
    for (path, report) in sources.into_iter().zip(reports) {
        match report {
            Ok(report) => files.push(Checked { name: path.display().to_string(), path, report }),
            Err(failure) => failures.push(failure),
        }
    }
    keep_first_flag_problems(&mut files);

    if let Some(path) = &arguments.write_baseline {
        baseline.insert(Baseline::updated(path, &files)?).write()?;
    }
    let in_baseline = baseline.map_or(0, |baseline| baseline.apply(&mut files));
    let summary = Summary::of(&files, in_baseline);
    terminal::print(|out| write(out, arguments, &files, &failures, &summary))?;
    failures.iter().for_each(|failure| terminal::complain(failure));
    if arguments.format != Format::Text && !files.is_empty() {
        let _ = writeln!(io::stderr(), "{summary}");
    }
    std::mem::forget(files);
    Ok(match summary.errors {
        _ if !failures.is_empty() => Outcome::Trouble,
        0 => Outcome::Clean,
        _ => Outcome::Errors,
    })
}

fn write(
    out: &mut dyn Write,
    arguments: &Check,
    files: &[Checked],
    failures: &[String],
    summary: &Summary,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Output<'a> {
        version: u32,
        files: Vec<json::File<'a>>,
    }
    match arguments.format {
        Format::Text if files.is_empty() => return Ok(()),
        Format::Text => {
            text::write(out, files, terminal::use_colour(arguments.color))?;
            write!(out, "{summary}")?;
        }
        Format::Json => {
            let files = files.par_iter().map(|file| json::file(&file.name, &file.report)).collect();
            json::write(out, &Output { version: 1, files })?;
        }
        Format::Sarif => json::write(out, &sarif::log(files, failures))?,
    }
    writeln!(out)
}

/// The files to analyse, each once, and a message for each path that gives none.
fn sources(workspace: &Workspace, given: &[PathBuf]) -> (Vec<PathBuf>, Vec<String>) {
    let (mut sources, mut failures) = (Vec::new(), Vec::new());
    for path in given {
        if !path.is_dir() {
            sources.push(path.clone());
            continue;
        }
        let (found, unreadable) = workspace.sources(path);
        if found.is_empty() && unreadable.is_empty() {
            failures.push(format!("no .c files in {}, apart from ignored or excluded ones", path.display()));
        }
        failures.extend(unreadable);
        sources.extend(found.iter().map(|file| file.strip_prefix(".").unwrap_or(file).to_owned()));
    }
    let mut seen = HashSet::new();
    sources.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    (sources, failures)
}

fn is_excluded(workspace: &Workspace, path: &Path) -> bool {
    path.parent().is_some_and(|folder| workspace.config(folder).excludes(path))
}

pub fn open(workspace: &Workspace, path: &Path, settings: &Settings) -> Result<Document, String> {
    let absolute = paths::absolute(path);
    let text = workspace.read(&absolute).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    threads::contain(|| Document::open(workspace, &absolute, &text, settings.clone()))
        .flatten()
        .map_err(|cause| format!("cannot analyse {}: {cause}", path.display()))
}

fn apart(workspace: &Workspace, sources: &[PathBuf], settings: &Settings) -> Vec<Result<Report, String>> {
    let sizes: Vec<u64> = sources.iter().map(|path| path.metadata().map_or(0, |metadata| metadata.len())).collect();
    let bar = terminal::progress_bar(sizes.iter().sum());
    let check = |(path, &size): (&PathBuf, &u64)| {
        bar.set_message(terminal::harmless(&path.display().to_string()).into_owned());
        let share = Share { bar: &bar, size, shown: AtomicU64::new(0) };
        let mut document = open(workspace, path, settings)?;
        let report =
            threads::contain(|| document.finish(workspace, &|done, total| share.advance(done, total)).report());
        share.advance(1, 1);
        if sources.len() == 1 {
            std::mem::forget(document);
        }
        report.map_err(|cause| format!("cannot analyse {}: {cause}", path.display()))
    };
    let reports = sources.par_iter().zip(&sizes).with_max_len(1).map(check).collect();
    bar.finish_and_clear();
    reports
}

/// A program with a file missing would give false proofs, so any failure stops it.
fn together(
    workspace: &Workspace,
    sources: &[PathBuf],
    settings: &Settings,
    entries: &[String],
) -> Result<Vec<Result<Report, String>>, String> {
    let documents: Vec<_> = sources.par_iter().map(|path| open(workspace, path, settings)).collect();
    let mut documents = documents.into_iter().collect::<Result<Vec<Document>, String>>()?;
    let members: Vec<_> = documents.iter().map(Document::member).collect();
    let bar = terminal::progress_bar(1000).with_message("the whole program");
    let share = Share { bar: &bar, size: 1000, shown: AtomicU64::new(0) };
    let progress = |done, total| share.advance(done, total);
    let linked = Program::default().analyze(&members, entries, settings.domains, &Cancel::default(), &progress);
    bar.finish_and_clear();
    let linked = linked.map_err(|error| match error {
        LinkError::NoEntry(_) => format!("{error}; name the entries with --entry"),
        _ => error.to_string(),
    })?;
    let reports = documents
        .par_iter_mut()
        .zip(linked)
        .map(|(document, linked)| Ok(document.link(Some(linked)).report()))
        .collect();
    std::mem::forget(documents);
    Ok(reports)
}

/// One job's part of the progress bar.
struct Share<'a> {
    bar: &'a ProgressBar,
    size: u64,
    shown: AtomicU64,
}

impl Share<'_> {
    fn advance(&self, done: usize, total: usize) {
        let due = self.size * done.min(total) as u64 / total.max(1) as u64;
        self.bar.inc(due.saturating_sub(self.shown.fetch_max(due, Ordering::Relaxed)));
    }
}

/// A broken flag file is reported once, and not for each file that uses it.
fn keep_first_flag_problems(files: &mut [Checked]) {
    let mut seen = HashSet::new();
    for file in files {
        file.report.problems.retain(|problem| problem.cause != Cause::Flags || seen.insert(problem.message.clone()));
    }
}
