//! Where a header is looked for.
//!
//! The order is a compiler's, with our own `stddef.h` and its kin ahead of every system folder. Each path is asked of
//! the disk once in a run, and remembered as a dependency whether or not a file was there.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compiler::Compiler;
use crate::headers::HeaderSet;
use crate::source::Header;
use crate::{FileId, Files, Flags, ReadError, normalize_path};

/// How a file was found, which is where an `#include_next` in it goes on.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Folder(usize),
    Elsewhere,
}

enum Folder<'a> {
    Disk { path: &'a Path, is_system: bool },
    BuiltIn(HeaderSet),
}

pub(super) struct Request<'a> {
    pub name: &'a str,
    pub is_quoted: bool,
    /// The folder to try first, and whether it is a system's.
    pub beside: Option<(&'a Path, bool)>,
    /// For `#include_next`.
    pub after: Origin,
}

pub(super) struct Found {
    pub header: Arc<Header>,
    pub origin: Origin,
    pub is_system: bool,
}

pub(super) struct Search<'a> {
    files: &'a Files,
    folders: Vec<Folder<'a>>,
    /// The folders before this one serve only names in quotes.
    first_angled: usize,
    tried: FxHashMap<OsString, Result<Arc<Header>, ReadError>>,
    dependencies: Vec<PathBuf>,
    pub file_ids: FxHashMap<OsString, FileId>,
    /// The real paths of the files that said `#pragma once`.
    pub only_once: FxHashSet<PathBuf>,
    /// The names that have been reported as missing.
    pub missing: FxHashSet<String>,
    pub entered: usize,
}

impl<'a> Search<'a> {
    pub fn new(files: &'a Files, flags: &'a Flags, compiler: Option<&'a Compiler>) -> Self {
        let standard = compiler.map_or(&[][..], |compiler| &compiler.include_folders);
        let system = || flags.system_folders.iter().chain(standard);
        let mut seen = FxHashSet::default();
        let mut folders: Vec<_> =
            flags.quote_folders.iter().map(|path| Folder::Disk { path, is_system: false }).collect();
        let mut add = |folders: &mut Vec<_>, path: &'a PathBuf, is_system| {
            if seen.insert(path) {
                folders.push(Folder::Disk { path, is_system });
            }
        };
        // As in GCC, `-I` does not move a system folder from its place.
        for path in flags.include_folders.iter().filter(|path| !system().any(|folder| folder == *path)) {
            add(&mut folders, path, false);
        }
        folders.push(Folder::BuiltIn(HeaderSet::Compiler));
        system().for_each(|path| add(&mut folders, path, true));
        if compiler.is_none() {
            folders.push(Folder::BuiltIn(HeaderSet::Library));
        }
        flags.late_folders.iter().for_each(|path| add(&mut folders, path, true));
        Self {
            files,
            folders,
            first_angled: flags.quote_folders.len(),
            tried: FxHashMap::default(),
            dependencies: Vec::new(),
            file_ids: FxHashMap::default(),
            only_once: FxHashSet::default(),
            missing: FxHashSet::default(),
            entered: 0,
        }
    }

    pub fn into_dependencies(self) -> Vec<PathBuf> {
        self.dependencies
    }

    pub fn find(&mut self, request: &Request) -> Result<Found, ReadError> {
        let name = request.name.replace('\\', "/");
        let found = |header, origin, is_system| Found { header, origin, is_system };
        if Path::new(&name).is_absolute() {
            return self.open(Path::new(&name)).map(|header| found(header, Origin::Elsewhere, false));
        }
        // Whatever C library the flags name, its asserts must be seen.
        if name == "assert.h"
            && !request.is_quoted
            && let Some(header) = HeaderSet::Compiler.get(&name)
        {
            return Ok(found(header, Origin::Elsewhere, true));
        }
        let first = match request.after {
            Origin::Folder(index) => index + 1,
            Origin::Elsewhere if request.is_quoted => 0,
            Origin::Elsewhere => self.first_angled,
        };
        let is_absent = |result: &Result<_, _>| matches!(result, Err(ReadError::NotFound | ReadError::Folder));
        if let Some((folder, is_system)) = request.beside {
            let result = self.open(&folder.join(&name));
            if !is_absent(&result) {
                return result.map(|header| found(header, Origin::Elsewhere, is_system));
            }
        }
        for index in first..self.folders.len() {
            let (result, is_system) = match self.folders[index] {
                Folder::Disk { path, is_system } => (self.open(&path.join(&name)), is_system),
                Folder::BuiltIn(set) => (set.get(&name).ok_or(ReadError::NotFound), true),
            };
            if !is_absent(&result) {
                return result.map(|header| found(header, Origin::Folder(index), is_system));
            }
        }
        Err(ReadError::NotFound)
    }

    fn open(&mut self, path: &Path) -> Result<Arc<Header>, ReadError> {
        let path = normalize_path(path);
        if let Some(result) = self.tried.get(path.as_os_str()) {
            return result.clone();
        }
        let result = self.files.header(&path);
        self.tried.insert(path.clone().into(), result.clone());
        self.dependencies.push(path);
        result
    }
}
