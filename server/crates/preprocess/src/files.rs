//! The disk, with unsaved buffers laid over it, and a bounded cache of lexed headers.
//!
//! Only regular files are opened, so no path can make a read block or run on for ever.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{fmt, fs};

use rustc_hash::FxHashMap;

use crate::decode::decode;
use crate::limits::{FILE_SIZE, Limit};
use crate::source::Header;
use crate::{Encoding, Text};

/// A fuzzed build sees overlays alone: no path that it makes up is asked of the machine, and no compiler is run.
pub(crate) const HAS_DISK: bool = !cfg!(fuzzing);

/// Bytes of headers and their tokens that are kept between runs.
const CACHE_CAPACITY: usize = 128 << 20;

/// One for the process, shared by all threads. A cached header is held against its size and time at each use.
#[derive(Default)]
pub struct Files {
    overlays: Mutex<Overlays>,
    headers: Mutex<HeaderCache>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    NotFound,
    Folder,
    /// A device, a pipe or a socket.
    NotRegular,
    TooLarge,
    Binary,
    /// By its extension. Only the main file is refused for this.
    CPlusPlus,
    Io(String),
}

/// Differs whenever the file's text may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    Disk { size: u64, modified: Option<SystemTime> },
    Overlay { version: u64 },
}

#[derive(Default)]
struct Overlays {
    /// By real path, so that a buffer is found through any symbolic link.
    texts: FxHashMap<PathBuf, (Text, Stamp)>,
    /// The real path that each buffer had when it was opened.
    real_paths: FxHashMap<PathBuf, PathBuf>,
    version: u64,
}

impl Files {
    /// From now on `path` has this text, whether or not it is on disk. Costs nothing until the file is read.
    pub fn set_overlay(&self, path: &Path, text: Text) {
        let mut overlays = lock(&self.overlays);
        let path = normalize_path(path);
        let real_path = overlays.real_paths.entry(path).or_insert_with_key(|path| resolve_links(path)).clone();
        overlays.version += 1;
        let stamp = Stamp::Overlay { version: overlays.version };
        overlays.texts.insert(real_path, (text, stamp));
    }

    pub fn remove_overlay(&self, path: &Path) {
        let mut overlays = lock(&self.overlays);
        if let Some(real_path) = overlays.real_paths.remove(&normalize_path(path))
            && !overlays.real_paths.values().any(|other| *other == real_path)
        {
            overlays.texts.remove(&real_path);
        }
    }

    /// Forgets what was read from `path`.
    pub fn invalidate(&self, path: &Path) {
        lock(&self.headers).remove(normalize_path(path).as_os_str());
    }

    /// The overlay, or else the decoded file.
    pub fn read(&self, path: &Path) -> Result<Text, ReadError> {
        let path = normalize_path(path);
        match self.overlay(&path) {
            Some((text, _)) => Ok(text),
            None => Ok(Text::new(&read_from_disk(&path)?.0)),
        }
    }

    pub(crate) fn read_string(&self, path: &Path) -> Result<(String, Encoding), ReadError> {
        match self.overlay(path) {
            Some((text, _)) if text.rope().len_bytes() > FILE_SIZE => Err(ReadError::TooLarge),
            Some((text, _)) => Ok((text.rope().into(), saved_encoding(path))),
            None => read_from_disk(path),
        }
    }

    pub(crate) fn stamp(&self, path: &Path) -> Result<Stamp, ReadError> {
        if let Some((_, stamp)) = self.overlay(path) {
            return Ok(stamp);
        }
        regular_file(path).map(|metadata| Stamp::Disk { size: metadata.len(), modified: metadata.modified().ok() })
    }

    pub(crate) fn header(&self, path: &Path) -> Result<Arc<Header>, ReadError> {
        let stamp = self.stamp(path)?;
        if let Some(header) = lock(&self.headers).get(path, stamp) {
            return Ok(header);
        }
        let (text, encoding) = self.read_string(path)?;
        let header = Arc::new(Header::new(path.to_owned(), text, encoding));
        lock(&self.headers).insert(header.clone(), stamp, CACHE_CAPACITY);
        Ok(header)
    }

    pub(crate) fn overlay(&self, path: &Path) -> Option<(Text, Stamp)> {
        if lock(&self.overlays).texts.is_empty() {
            return None;
        }
        let opened = lock(&self.overlays).real_paths.get(path).cloned();
        let real_path = opened.unwrap_or_else(|| resolve_links(path));
        lock(&self.overlays).texts.get(&real_path).cloned()
    }
}

/// A panic elsewhere leaves these maps whole, so their locks stay usable.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct HeaderCache {
    entries: FxHashMap<OsString, CachedHeader>,
    memory: usize,
    clock: u64,
}

struct CachedHeader {
    header: Arc<Header>,
    stamp: Stamp,
    last_use: u64,
}

impl HeaderCache {
    fn get(&mut self, path: &Path, stamp: Stamp) -> Option<Arc<Header>> {
        self.clock += 1;
        let entry = self.entries.get_mut(path.as_os_str()).filter(|entry| entry.stamp == stamp)?;
        entry.last_use = self.clock;
        Some(entry.header.clone())
    }

    /// When the cache is full, the headers that were used longest ago go, until a quarter of it is free.
    fn insert(&mut self, header: Arc<Header>, stamp: Stamp, capacity: usize) {
        self.remove(header.path.as_os_str());
        self.clock += 1;
        self.memory += header.memory();
        self.entries.insert(header.path.clone().into(), CachedHeader { header, stamp, last_use: self.clock });
        if self.memory > capacity {
            let mut by_age: Vec<_> = self.entries.iter().map(|(path, entry)| (entry.last_use, path.clone())).collect();
            by_age.sort_unstable();
            for (_, path) in by_age {
                if self.memory > capacity / 4 * 3 {
                    self.remove(&path);
                }
            }
        }
    }

    fn remove(&mut self, path: &std::ffi::OsStr) {
        if let Some(entry) = self.entries.remove(path) {
            self.memory -= entry.header.memory();
        }
    }
}

fn regular_file(path: &Path) -> Result<fs::Metadata, ReadError> {
    if !HAS_DISK {
        return Err(ReadError::NotFound);
    }
    match fs::metadata(path)? {
        metadata if metadata.is_file() => Ok(metadata),
        metadata if metadata.is_dir() => Err(ReadError::Folder),
        _ => Err(ReadError::NotRegular),
    }
}

pub(crate) fn is_folder(path: &Path) -> bool {
    matches!(regular_file(path), Err(ReadError::Folder))
}

/// An editor saves a buffer in the encoding that the file had, and that decides the bytes of its strings.
pub(crate) fn saved_encoding(path: &Path) -> Encoding {
    read_from_disk(path).map_or(Encoding::Utf8, |(_, encoding)| encoding)
}

fn read_from_disk(path: &Path) -> Result<(String, Encoding), ReadError> {
    decode(read_bytes(path, FILE_SIZE)?)
}

/// Reads no more than the file's stated size: some files under `/proc` claim to be empty and never end.
pub(crate) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, ReadError> {
    let size = regular_file(path)?.len();
    if size > limit as u64 {
        return Err(ReadError::TooLarge);
    }
    let mut bytes = vec![0; size as usize];
    let mut file = fs::File::open(path)?;
    let mut filled = 0;
    while filled < bytes.len() {
        match file.read(&mut bytes[filled..]) {
            Ok(0) => bytes.truncate(filled),
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(bytes)
}

/// The absolute path without `.` and `..`. Every path that this crate gives out has this form.
pub fn normalize_path(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut normal = PathBuf::with_capacity(absolute.as_os_str().len());
    for component in absolute.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                // The parent of a link is that of its target.
                if HAS_DISK && normal.is_symlink() {
                    normal = resolve_links(&normal);
                }
                normal.pop();
            }
            _ => normal.push(component),
        }
    }
    normal
}

/// Resolves symbolic links, also in the folder of a file that does not exist.
pub(crate) fn resolve_links(path: &Path) -> PathBuf {
    if !HAS_DISK {
        return path.to_owned();
    }
    let through_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(through_folder).unwrap_or_else(|| path.to_owned())
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound
            | io::ErrorKind::NotADirectory
            | io::ErrorKind::InvalidFilename
            | io::ErrorKind::InvalidInput => Self::NotFound,
            _ => Self::Io(error.to_string()),
        }
    }
}

/// Reads well after "cannot read PATH: ".
impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotFound => formatter.write_str("there is no such file"),
            Self::Folder => formatter.write_str("it is a folder, not a regular file"),
            Self::NotRegular => formatter.write_str("it is not a regular file"),
            Self::TooLarge => Limit::FileSize.fmt(formatter),
            Self::Binary => formatter.write_str("it is a binary file, not C source"),
            Self::CPlusPlus => formatter.write_str("it is C++, and boundwise analyses only C"),
            Self::Io(message) => formatter.write_str(message),
        }
    }
}

impl std::error::Error for ReadError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_cache_drops_the_header_used_longest_ago() {
        let header = |name: &str| Arc::new(Header::new(name.into(), "int x;".to_owned(), Encoding::Utf8));
        let stamp = Stamp::Overlay { version: 1 };
        let capacity = header("a").memory() * 3;
        let mut cache = HeaderCache::default();
        for name in ["a", "b", "c"] {
            cache.insert(header(name), stamp, capacity);
        }
        cache.get(Path::new("a"), stamp);
        cache.insert(header("d"), stamp, capacity);
        let kept = ["a", "b", "c", "d"].map(|name| cache.get(Path::new(name), stamp).is_some());
        assert_eq!(kept, [true, false, false, true]);
    }
}
