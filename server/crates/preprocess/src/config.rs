//! `boundwise.toml`. A fault in one key is reported at its place, and the other keys still hold.

use std::ops::Range;
use std::path::{Path, PathBuf};

use boundwise_ir::CheckKind;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use toml_edit::{Array, Item, TableLike};

use crate::files::is_folder;
use crate::flags::split_command;
use crate::{FlagProblem, Severity, Target, Text, normalize_path, toml};

const VERSION: i64 = 1;

const KEYS: [&str; 12] = [
    "version",
    "flags",
    "include",
    "define",
    "target",
    "build-directory",
    "strict",
    "whole-program",
    "entries",
    "exclude",
    "baseline",
    "severity",
];

const SEVERITIES: [(&str, Option<Severity>); 4] = [
    ("error", Some(Severity::Error)),
    ("warning", Some(Severity::Warning)),
    ("info", Some(Severity::Info)),
    ("none", None),
];

/// The nearest `boundwise.toml` at or above a file. The default stands for none.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub path: Option<PathBuf>,
    /// The severity of the findings of a kind that would be shown. `None` hides them.
    pub severities: Vec<(CheckKind, Option<Severity>)>,
    pub strict: bool,
    pub whole_program: bool,
    /// Where a whole program is entered. Empty means `main`.
    pub entries: Vec<String>,
    /// Absolute.
    pub baseline: Option<PathBuf>,
    /// `flags`, `include`, `define` and `target`, as a compiler takes them.
    pub(crate) arguments: Vec<String>,
    pub(crate) build_directory: Option<PathBuf>,
    excluded: Option<Gitignore>,
}

impl Config {
    pub(crate) fn parse(path: &Path, text: &str) -> (Self, Vec<FlagProblem>) {
        let config = Self { path: Some(path.to_owned()), ..Self::default() };
        let folder = path.parent().unwrap_or(path);
        let mut loader = Loader { path, folder, text: Text::new(text), config, problems: Vec::new() };
        match toml::parse(text) {
            Ok(document) => loader.load(document.as_table()),
            Err(error) => {
                let message = format!("this file is not valid TOML, so it is not used: {}", error.reason);
                loader.report(Severity::Error, error.place, &message);
            }
        }
        (loader.config, loader.problems)
    }

    /// Whether `exclude` names this file or folder, or a folder above it.
    pub fn excludes(&self, path: &Path) -> bool {
        self.excluded.as_ref().is_some_and(|patterns| {
            let path = normalize_path(path);
            let inside = path.strip_prefix(patterns.path()).ok().filter(|inside| !inside.as_os_str().is_empty());
            inside.is_some_and(|inside| patterns.matched_path_or_any_parents(inside, is_folder(&path)).is_ignore())
        })
    }

    /// The text of a `boundwise.toml` (empty for a new one) with `folder`, relative to it, added to `include`. All else
    /// is kept. `None` if the text is not valid TOML, or its `include` holds no folders.
    pub fn with_include_folder(text: &str, folder: &str) -> Option<String> {
        let mut document = toml::parse(text).ok()?.into_mut();
        let item = document.entry("include").or_insert(Array::new().into());
        if let Some(single) = item.as_value_mut().filter(|value| value.is_str()) {
            let mut list = Array::from_iter([single.clone().decorated("", "")]);
            *list.decor_mut() = single.decor().clone();
            *single = list.into();
        }
        let folders = item.as_array_mut()?;
        if !folders.iter().any(|listed| listed.as_str() == Some(folder)) {
            folders.push(folder);
        }
        let edited = document.to_string();
        Some(if text.contains("\r\n") { edited.replace("\r\n", "\n").replace('\n', "\r\n") } else { edited })
    }
}

struct Loader<'a> {
    path: &'a Path,
    folder: &'a Path,
    text: Text,
    config: Config,
    problems: Vec<FlagProblem>,
}

impl Loader<'_> {
    fn load(&mut self, table: &dyn TableLike) {
        if let Some(version) = table.get("version").filter(|version| version.as_integer() != Some(VERSION)) {
            let message = format!("this boundwise reads only `version = {VERSION}`, so the file is not used");
            return self.report(Severity::Error, version.span(), &message);
        }
        for (key, item) in table.iter() {
            let place = table.key(key).and_then(|key| key.span());
            if !KEYS.contains(&key) {
                let message = match key {
                    _ if CheckKind::ALL.iter().any(|kind| kind.name() == key) => {
                        format!("`{key}` belongs in the `[severity]` table")
                    }
                    _ => unknown("key", key, KEYS),
                };
                self.report(Severity::Warning, place, &message);
            } else if let Err(fault) = self.load_key(key, item) {
                self.report(Severity::Error, item.span().or(place), &format!("`{key}` is not used: {fault}"));
            }
        }
    }

    fn load_key(&mut self, key: &str, item: &Item) -> Result<(), String> {
        let boolean = || item.as_bool().ok_or("it must be true or false");
        let string = || item.as_str().ok_or("it must be a string");
        let path = || string().map(|path| Some(normalize_path(&self.folder.join(path))));
        let config = &mut self.config;
        match key {
            "flags" => {
                config.arguments.extend(item.as_str().map_or_else(|| strings(item), |line| Ok(split_command(line)))?)
            }
            "include" | "define" => {
                let flag = if key == "include" { "-I" } else { "-D" };
                config.arguments.extend(strings(item)?.into_iter().flat_map(|value| [flag.to_owned(), value]));
            }
            "target" => {
                Target::named(string()?).map_err(|error| error.to_string())?;
                config.arguments.push(format!("--target={}", string()?));
            }
            "build-directory" => config.build_directory = path()?,
            "baseline" => config.baseline = path()?,
            "strict" => config.strict = boolean()?,
            "whole-program" => config.whole_program = boolean()?,
            "entries" => config.entries = strings(item)?,
            "exclude" => {
                let mut patterns = GitignoreBuilder::new(self.folder);
                for pattern in strings(item)? {
                    let pattern = pattern.strip_prefix("./").map_or(pattern.clone(), |rest| format!("/{rest}"));
                    patterns.add_line(None, &pattern).map_err(|error| error.to_string())?;
                }
                config.excluded = Some(patterns.build().map_err(|error| error.to_string())?);
            }
            "severity" => self.load_severities(item.as_table_like().ok_or("it must be a table")?),
            _ => {}
        }
        Ok(())
    }

    fn load_severities(&mut self, table: &dyn TableLike) {
        for (key, item) in table.iter() {
            let Some(kind) = CheckKind::ALL.into_iter().find(|kind| kind.name() == key) else {
                let message = match key {
                    _ if KEYS.contains(&key) => format!("`{key}` belongs above the `[severity]` table"),
                    _ => unknown("kind of check", key, CheckKind::ALL.map(CheckKind::name)),
                };
                self.report(Severity::Warning, table.key(key).and_then(|key| key.span()), &message);
                continue;
            };
            let name = item.as_str().unwrap_or(item.type_name());
            match SEVERITIES.iter().find(|(known, _)| *known == name) {
                Some(&(_, severity)) => self.config.severities.push((kind, severity)),
                None => {
                    let message =
                        format!("the severity of `{key}` must be \"error\", \"warning\", \"info\" or \"none\"");
                    self.report(Severity::Error, item.span(), &message);
                }
            }
        }
    }

    fn report(&mut self, severity: Severity, place: Option<Range<usize>>, message: &str) {
        let position = place.map(|place| self.text.position(place.start as u32));
        self.problems.push(FlagProblem { position, ..FlagProblem::new(severity, Some(self.path), message) });
    }
}

/// One string stands for a list of one.
fn strings(item: &Item) -> Result<Vec<String>, &'static str> {
    let list = || item.as_array()?.iter().map(|value| value.as_str().map(str::to_owned)).collect();
    item.as_str().map(|single| vec![single.to_owned()]).or_else(list).ok_or("it must be a list of strings")
}

fn unknown(what: &str, name: &str, known: impl IntoIterator<Item = &'static str>) -> String {
    let lower = name.to_lowercase();
    let likeness = |known: &&str| strsim::jaro_winkler(&lower, known);
    let nearest = known.into_iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other)));
    format!("unknown {what} `{name}`; did you mean `{}`?", nearest.unwrap_or_default())
}
