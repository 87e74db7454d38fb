//! Finding the flag files that apply to a file, and keeping them parsed.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::arguments::{Layer, Reader};
use super::command::split_command;
use super::database::Database;
use crate::decode::decode;
use crate::files::{Stamp, lock, read_bytes};
use crate::{Config, Files, FlagProblem, Origin, ReadError, Settings, Setup, Severity, normalize_path};

const CONFIG: &str = "boundwise.toml";
const DATABASE: &str = "compile_commands.json";
const FLAGS: &str = "compile_flags.txt";

/// The databases of the largest projects are far larger than any source file.
const DATABASE_SIZE: usize = 1 << 30;
/// Parsed files kept of each kind.
const CACHED_FILES: usize = 64;

/// Parsed flag files. One for the process, shared by all threads; a file that has changed is read again.
#[derive(Default)]
pub struct Projects {
    configs: Cache<(Arc<Config>, Vec<FlagProblem>)>,
    databases: Cache<Result<Arc<Database>, FlagProblem>>,
}

impl Projects {
    pub fn setup(&self, files: &Files, path: &Path, settings: &Settings) -> Setup {
        let path = normalize_path(path);
        let folder = path.parent().unwrap_or(&path);
        let mut setup = Setup::default();
        (setup.config, setup.problems) = self.find_config(files, folder, &mut setup.dependencies);

        let named = settings.build_directory.as_ref().map(|build| normalize_path(&settings.directory.join(build)));
        let named = named.or_else(|| setup.config.build_directory.clone());
        let database = self.find_database(files, folder, named, &mut setup);
        let mut layers = Vec::from_iter(build_layer(files, &path, database.as_deref(), &mut setup));
        if let Some(config) = &setup.config.path {
            let directory = config.parent().unwrap_or(config).to_owned();
            let arguments = setup.config.arguments.clone();
            layers.push(Layer { origin: Origin::Config(config.clone()), arguments, directory });
        }
        let (arguments, directory) = (settings.arguments.clone(), settings.directory.clone());
        layers.push(Layer { origin: Origin::Settings, arguments, directory });
        Reader::read(files, layers, setup)
    }

    /// The configuration for the files of a folder.
    pub fn config(&self, files: &Files, folder: &Path) -> (Arc<Config>, Vec<FlagProblem>) {
        self.find_config(files, &normalize_path(folder), &mut Vec::new())
    }

    fn find_config(&self, files: &Files, folder: &Path, tried: &mut Vec<PathBuf>) -> (Arc<Config>, Vec<FlagProblem>) {
        let Some((path, stamp)) = first_present(files, folder.ancestors().map(|folder| folder.join(CONFIG)), tried)
        else {
            return Default::default();
        };
        self.configs.get(&path, stamp, || match files.read_string(&path) {
            Ok((text, _)) => {
                let (config, problems) = Config::parse(&path, &text);
                (Arc::new(config), problems)
            }
            Err(error) => (Arc::default(), vec![unreadable(Severity::Error, &path, &error)]),
        })
    }

    fn find_database(
        &self,
        files: &Files,
        folder: &Path,
        named: Option<PathBuf>,
        setup: &mut Setup,
    ) -> Option<Arc<Database>> {
        let named = named.map(|path| if files.stamp(&path).is_ok() { path } else { path.join(DATABASE) });
        if let Some(path) = &named
            && let Err(error) = files.stamp(path)
        {
            setup.problems.push(unreadable(Severity::Warning, path, &error));
        }
        let usual = folder.ancestors().flat_map(|folder| [folder.join(DATABASE), folder.join("build").join(DATABASE)]);
        let (path, stamp) = first_present(files, named.into_iter().chain(usual), &mut setup.dependencies)?;
        let parsed = self.databases.get(&path, stamp, || {
            let text = match stamp {
                Stamp::Overlay { .. } => files.read_string(&path),
                Stamp::Disk { .. } => read_bytes(&path, DATABASE_SIZE).and_then(decode),
            };
            let (text, _) = text.map_err(|error| unreadable(Severity::Warning, &path, &error))?;
            Database::parse(&path, &text).map(Arc::new)
        });
        parsed.map_err(|problem| setup.problems.push(problem)).ok()
    }
}

/// The flags that the build gives a file: its own entry, that of a file that includes it, `compile_flags.txt`, or at last
/// the entry of its nearest neighbour.
fn build_layer(files: &Files, path: &Path, database: Option<&Database>, setup: &mut Setup) -> Option<Layer> {
    if let Some(database) = database {
        if let Some(entry) = database.own_entry(path) {
            return Some(database.layer(entry, false));
        }
        if path.extension().is_none_or(|extension| extension != "c")
            && let Some(entry) = database.includer(files, path)
        {
            return Some(database.layer(entry, true));
        }
    }
    flags_file_layer(files, path, setup).or_else(|| Some(database?.layer(database?.neighbours(path).first()?, true)))
}

fn flags_file_layer(files: &Files, path: &Path, setup: &mut Setup) -> Option<Layer> {
    let candidates = path.ancestors().skip(1).map(|folder| folder.join(FLAGS));
    let (path, _) = first_present(files, candidates, &mut setup.dependencies)?;
    let read = files.read_string(&path);
    let (text, _) = read.map_err(|error| setup.problems.push(unreadable(Severity::Warning, &path, &error))).ok()?;
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let arguments = lines.flat_map(arguments_on_line).collect();
    Some(Layer { directory: path.parent()?.to_owned(), origin: Origin::CompileFlags(path), arguments })
}

/// The format has one argument to a line, spaces and all, but people also write `-I include` and `-DA -DB`.
fn arguments_on_line(line: &str) -> Vec<String> {
    let words: Vec<_> = line.split_whitespace().collect();
    let is_flag = |word: &str| word.strip_prefix('-').is_some_and(|name| name.starts_with(char::is_alphabetic));
    match line.split_once(char::is_whitespace) {
        Some((first, _)) if is_flag(first) && words[1..].iter().any(|word| is_flag(word)) && !line.contains('"') => {
            split_command(line)
        }
        Some((first @ ("-I" | "-D" | "-U" | "-isystem" | "-iquote" | "-include" | "-target" | "--target"), value)) => {
            vec![first.to_owned(), value.trim_start().to_owned()]
        }
        _ => vec![line.to_owned()],
    }
}

fn first_present(
    files: &Files,
    mut candidates: impl Iterator<Item = PathBuf>,
    tried: &mut Vec<PathBuf>,
) -> Option<(PathBuf, Stamp)> {
    candidates.find_map(|path| {
        tried.push(path.clone());
        files.stamp(&path).ok().map(|stamp| (path, stamp))
    })
}

fn unreadable(severity: Severity, path: &Path, error: &ReadError) -> FlagProblem {
    FlagProblem::new(severity, Some(path), &format!("cannot read this file, so it is not used: {error}"))
}

struct Cache<T>(Mutex<FxHashMap<PathBuf, (Stamp, T)>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Cache<T> {
    /// Holds the lock while it parses, so that many threads do not all parse one large file.
    fn get(&self, path: &Path, stamp: Stamp, parse: impl FnOnce() -> T) -> T {
        let mut entries = lock(&self.0);
        if let Some((_, parsed)) = entries.get(path).filter(|(known, _)| *known == stamp) {
            return parsed.clone();
        }
        if entries.len() >= CACHED_FILES {
            entries.clear();
        }
        let parsed = parse();
        entries.insert(path.to_owned(), (stamp, parsed.clone()));
        parsed
    }
}
