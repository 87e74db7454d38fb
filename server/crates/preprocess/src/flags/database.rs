//! `compile_commands.json`, and the entry in it that stands for a file which has none of its own.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use super::arguments::{Layer, Reader};
use super::command::{resolve, split_command};
use crate::files::resolve_links;
use crate::{Files, FlagProblem, Origin, Position, Setup, Severity};

/// How many entries are tried for one that includes a header, and how many files are read for it in all.
const INCLUDERS_TRIED: usize = 200;
const FILES_SCANNED: usize = 2000;

pub(super) struct Database {
    path: PathBuf,
    entries: Vec<Entry>,
    by_file_name: FxHashMap<OsString, Vec<usize>>,
}

pub(super) struct Entry {
    file: PathBuf,
    directory: PathBuf,
    written: WrittenEntry,
}

#[derive(Deserialize)]
#[serde(expecting = "an entry with `file` and `command` or `arguments`")]
struct WrittenEntry {
    file: String,
    #[serde(default)]
    directory: String,
    command: Option<String>,
    arguments: Option<Vec<String>>,
}

impl Database {
    pub fn parse(path: &Path, text: &str) -> Result<Self, FlagProblem> {
        let invalid = |reason: &str| {
            let message = format!("this file is not valid, so its flags are not used: {reason}");
            FlagProblem::new(Severity::Warning, Some(path), &message)
        };
        let written: Vec<WrittenEntry> = serde_json::from_str(text).map_err(|error| {
            let reason = error.to_string();
            let reason = reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason);
            let position = Position { line: error.line().max(1) as u32, column: error.column().max(1) as u32 };
            FlagProblem { position: Some(position), ..invalid(reason) }
        })?;
        let mut database = Self { path: path.to_owned(), entries: Vec::new(), by_file_name: FxHashMap::default() };
        for written in written {
            if written.command.is_none() && written.arguments.is_none() {
                return Err(invalid(&format!("the entry of {} has no `command` or `arguments`", written.file)));
            }
            let directory = resolve(path.parent().unwrap_or(path), &written.directory);
            let file = resolve(&directory, &written.file);
            let name = file.file_name().unwrap_or_default().to_ascii_lowercase();
            database.by_file_name.entry(name).or_default().push(database.entries.len());
            database.entries.push(Entry { file, directory, written });
        }
        Ok(database)
    }

    pub fn layer(&self, entry: &Entry, is_borrowed: bool) -> Layer {
        let WrittenEntry { arguments, command, .. } = &entry.written;
        let borrowed_from = is_borrowed.then(|| entry.file.clone());
        Layer {
            origin: Origin::CompileCommands { path: self.path.clone(), borrowed_from },
            arguments: arguments.clone().unwrap_or_else(|| split_command(command.as_deref().unwrap_or_default())),
            directory: entry.directory.clone(),
        }
    }

    /// The first entry for this file, by whatever path it names it.
    pub fn own_entry(&self, file: &Path) -> Option<&Entry> {
        let named = |path: &Path| {
            let indices = path.file_name().and_then(|name| self.by_file_name.get(&name.to_ascii_lowercase()));
            indices.into_iter().flatten().map(|&index| &self.entries[index])
        };
        named(file).find(|entry| entry.file == file).or_else(|| {
            let real = resolve_links(file);
            named(file).chain(named(&real)).find(|entry| resolve_links(&entry.file) == real)
        })
    }

    /// The entries of C files, the nearest to `file` first.
    pub fn neighbours(&self, file: &Path) -> Vec<&Entry> {
        let is_c = |entry: &&Entry| entry.file.extension().is_some_and(|extension| extension == "c");
        let mut entries: Vec<_> = self.entries.iter().filter(is_c).collect();
        entries.sort_by_cached_key(|entry| {
            let shared = entry.file.components().zip(file.components()).take_while(|(one, other)| one == other).count();
            (Reverse(entry.file.file_stem() == file.file_stem()), Reverse(shared), entry.file.components().count())
        });
        entries
    }

    /// The nearest entry that includes `header`, directly or not. Conditionals are not looked at.
    pub fn includer(&self, files: &Files, header: &Path) -> Option<&Entry> {
        let mut scanner = Scanner { files, names: FxHashMap::default() };
        let header = resolve_links(header);
        self.neighbours(&header).into_iter().take(INCLUDERS_TRIED).find(|entry| {
            let flags = Reader::read(files, vec![self.layer(entry, true)], Setup::default()).flags;
            let lists = [&flags.quote_folders, &flags.include_folders, &flags.system_folders];
            let folders: Vec<_> = lists.into_iter().flatten().map(PathBuf::as_path).collect();
            scanner.reaches(&entry.file, &folders, &header)
        })
    }
}

/// Follows `#include` lines without preprocessing.
struct Scanner<'a> {
    files: &'a Files,
    /// The names that each file includes.
    names: FxHashMap<PathBuf, Rc<[String]>>,
}

impl Scanner<'_> {
    fn reaches(&mut self, source: &Path, folders: &[&Path], real_header: &Path) -> bool {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![source.to_owned()];
        while let Some(file) = waiting.pop() {
            for name in self.included_names(&file).iter() {
                let searched = file.parent().into_iter().chain(folders.iter().copied());
                let found = searched.map(|folder| resolve(folder, name)).find(|path| self.files.stamp(path).is_ok());
                let Some(found) = found.filter(|path| seen.insert(path.clone())) else { continue };
                if resolve_links(&found) == real_header {
                    return true;
                }
                waiting.push(found);
            }
        }
        false
    }

    fn included_names(&mut self, file: &Path) -> Rc<[String]> {
        if self.names.len() >= FILES_SCANNED && !self.names.contains_key(file) {
            return Rc::default();
        }
        let scan = || {
            let (text, _) = self.files.read_string(file).ok()?;
            Some(text.split(['\n', '\r']).filter_map(included_name).map(str::to_owned).collect())
        };
        self.names.entry(file.to_owned()).or_insert_with(|| scan().unwrap_or_default()).clone()
    }
}

fn included_name(line: &str) -> Option<&str> {
    let operand = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?.trim_start();
    Some(operand.strip_prefix(['"', '<'])?.split_once(['"', '>'])?.0)
}
