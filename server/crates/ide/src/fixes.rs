//! Quick fixes. Each only adds a comment to the C file, or a folder to `boundwise.toml`.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use boundwise_analysis::HintKind;
use boundwise_preprocess::Config;

use crate::snapshot::{Function, bytes, touches};
use crate::{Cause, Edit, Finding, Problem, Severity, Snapshot, Text, Workspace, silence};

/// The search for a missing header looks at so many files, and offers so many folders.
const MOST_SEARCHED: usize = 100_000;
const MOST_FOLDERS: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub title: String,
    pub edit: Edit,
    /// Where the edit applies, if not to this file: the path, and the text unless the file is to be created.
    pub other_file: Option<(PathBuf, Option<Text>)>,
    /// The diagnostic that it answers.
    pub subject: Option<Subject>,
    pub is_preferred: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Check(Finding),
    Problem(Problem),
}

impl Snapshot {
    /// For the lines that these bytes touch. A missing header is looked for below `folder`.
    pub fn fixes(&self, range: Range<usize>, workspace: &Workspace, folder: &Path) -> Vec<Fix> {
        let line = |offset| self.text.line_range(self.text.line_of(offset));
        let range = line(range.start).start..line(range.end).end;
        let mut fixes: Vec<Fix> = Vec::new();
        for function in self.functions_in(range.clone()) {
            let open = function.entry.findings.checks.iter().filter(|check| !check.verdict.holds());
            let mut findings = self.findings(function, open);
            findings.retain(|finding| touches(&finding.range, &range));
            fixes.extend(findings.iter().filter_map(|finding| self.add_precondition(function, finding)));
            fixes.extend(self.insert_invariants(function, &range));
            fixes.extend(findings.iter().filter_map(|finding| self.ignore(finding)));
        }
        for problem in self.problems().into_iter().filter(|problem| touches(&problem.range, &range)) {
            fixes.extend(self.add_include_folders(&problem, workspace, folder));
        }
        let mut distinct: Vec<Fix> = Vec::new();
        for fix in fixes {
            if distinct.iter().all(|earlier| earlier.edit != fix.edit) {
                distinct.push(fix);
            }
        }
        distinct
    }

    fn add_precondition(&self, function: Function, finding: &Finding) -> Option<Fix> {
        let clause = format!("requires {};", finding.precondition.as_ref()?);
        Some(Fix {
            title: format!("Add `//@ {clause}` to {}", function.name()),
            edit: annotation_before(&self.text, function.definition.contract_offset() as usize, &[clause]),
            other_file: None,
            subject: (finding.severity != Severity::None).then(|| Subject::Check(finding.clone())),
            is_preferred: true,
        })
    }

    fn insert_invariants(&self, function: Function, range: &Range<usize>) -> Vec<Fix> {
        let header = |span| Some(function.definition.locate(span)).filter(|place| !place.in_macro).map(bytes);
        let is_here = |span| header(span).is_some_and(|header| touches(&header, range));
        if !function.entry.findings.loops.iter().any(|bound| is_here(bound.span)) {
            return Vec::new();
        }
        let views = self.hint_views(function);
        let invariants = views.hints.iter().filter(|hint| hint.kind == HintKind::LoopInvariant && is_here(hint.span));
        let fixes = invariants.filter_map(|hint| {
            let start = header(hint.span)?.start;
            let clauses = self.unwritten_invariants(start, hint);
            (!clauses.is_empty()).then(|| Fix {
                title: "Insert the loop's invariant as an annotation".into(),
                edit: annotation_before(&self.text, start, &clauses),
                other_file: None,
                subject: None,
                is_preferred: false,
            })
        });
        fixes.collect()
    }

    /// The clauses for a loop's facts, less those that stand in the annotation before it.
    pub(crate) fn unwritten_invariants(&self, loop_start: usize, hint: &boundwise_analysis::Hint) -> Vec<String> {
        let line = self.text.line_of(loop_start);
        let above = (0..line).rev().take_while(|&line| self.text.line(line).contains("loop invariant")).count();
        let written = self.text.slice(self.text.line_range(line - above).start..loop_start);
        let facts = hint.facts.iter().filter(|fact| !fact.acsl.is_empty());
        facts.map(|fact| format!("loop invariant {};", fact.acsl)).filter(|clause| !written.contains(clause)).collect()
    }

    fn ignore(&self, finding: &Finding) -> Option<Fix> {
        let line = self.text.line_of(finding.range.start);
        let is_continued = self.text.line(line).trim_end().ends_with('\\');
        (finding.severity != Severity::None && !is_continued).then(|| Fix {
            title: format!("Ignore {} on this line", finding.kind.name()),
            edit: Edit::insert(
                self.text.line_range(line).end,
                format!(" // {} {}", silence::DIRECTIVE, finding.kind.name()),
            ),
            other_file: None,
            subject: Some(Subject::Check(finding.clone())),
            is_preferred: false,
        })
    }

    fn add_include_folders(&self, problem: &Problem, workspace: &Workspace, folder: &Path) -> Vec<Fix> {
        let Cause::MissingInclude(header) = &problem.cause else { return Vec::new() };
        let path = self.basis.setup.config.path.clone().unwrap_or_else(|| folder.join("boundwise.toml"));
        let text = workspace.read(&path).ok();
        let old = text.as_ref().map(String::from).unwrap_or_default();
        let root = path.parent().unwrap_or(folder);
        let folders = folders_with(&header.replace('\\', "/"), root);
        let fixes = folders.iter().filter_map(|include| {
            Some(Fix {
                title: format!("Add the include folder {include} to boundwise.toml"),
                edit: Edit::between(&old, &Config::with_include_folder(&old, include)?),
                other_file: Some((path.clone(), text.clone())),
                subject: Some(Subject::Problem(problem.clone())),
                is_preferred: folders.len() == 1,
            })
        });
        fixes.collect()
    }
}

/// Clauses on lines of their own above the offset, or in one comment before it if code precedes it on its line.
pub(crate) fn annotation_before(text: &Text, offset: usize, clauses: &[String]) -> Edit {
    let indent = text.slice(text.line_range(text.line_of(offset)).start..offset);
    let inserted = if indent.trim().is_empty() {
        clauses.iter().map(|clause| format!("//@ {clause}{}{indent}", text.line_ending())).collect()
    } else {
        format!("/*@ {} */ ", clauses.join(" "))
    };
    Edit::insert(offset, inserted)
}

/// The folders below `root` from which `header` is found, relative to it, the nearest first. Ignored folders count,
/// since a build makes headers there.
fn folders_with(header: &str, root: &Path) -> Vec<String> {
    let depth = Path::new(header).components().count();
    let walk = ignore::WalkBuilder::new(root).standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp).build();
    let found = walk.take(MOST_SEARCHED).flatten().filter(|entry| entry.path().ends_with(header)).filter_map(|entry| {
        let folder = entry.path().ancestors().nth(depth)?.strip_prefix(root).ok()?;
        let names: Vec<&str> =
            folder.components().map(Component::as_os_str).map(|name| name.to_str()).collect::<Option<_>>()?;
        Some(if names.is_empty() { ".".into() } else { names.join("/") })
    });
    let mut folders: Vec<String> = found.collect();
    folders.sort_by_key(|folder| folder.matches('/').count());
    folders.truncate(MOST_FOLDERS);
    folders
}
