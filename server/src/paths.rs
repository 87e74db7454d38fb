//! Paths and `file:` URIs. One file has one spelling: absolute, without `.` and `..`, with a capital drive letter.

use std::path::{Path, PathBuf};

pub use boundwise_ide::normalize_path as absolute;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The way from an absolute folder to a path, with `/` on every system.
pub fn relative(path: &Path, folder: &Path) -> String {
    let path = absolute(path);
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|component| component.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// Relative to the working folder if it lies inside.
pub fn for_display(path: &Path) -> String {
    let folder = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(folder).unwrap_or(path).display().to_string()
}

/// For a message that opens with an absolute path.
pub fn without_working_folder(message: &str) -> &str {
    let folder = absolute(Path::new("."));
    let rest = folder.to_str().and_then(|folder| message.strip_prefix(folder));
    rest.and_then(|rest| rest.strip_prefix(std::path::MAIN_SEPARATOR)).unwrap_or(message)
}

pub fn escape(path: &str) -> String {
    utf8_percent_encode(path, ESCAPED).to_string()
}

pub fn to_uri(path: &Path) -> String {
    uri_of(&path.to_string_lossy(), cfg!(windows))
}

/// `None` for another scheme.
pub fn from_uri(uri: &str) -> Option<PathBuf> {
    path_of(uri, cfg!(windows)).map(|path| absolute(Path::new(&path)))
}

fn uri_of(path: &str, windows: bool) -> String {
    if !windows {
        return format!("file://{}", escape(path));
    }
    let path = path.replace('\\', "/");
    let path =
        path.strip_prefix("//?/UNC").map_or_else(|| path.trim_start_matches("//?/").into(), |rest| format!("/{rest}"));
    match path.split_once(':') {
        Some((drive, rest)) if drive.len() == 1 => format!("file:///{drive}:{}", escape(rest)),
        _ => format!("file:{}", escape(&path)),
    }
}

fn path_of(uri: &str, windows: bool) -> Option<String> {
    let (scheme, rest) = uri.split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    let decoded = percent_decode_str(rest).decode_utf8_lossy();
    let (host, path) = match decoded.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", &*decoded),
    };
    let path = match path.as_bytes() {
        _ if !host.is_empty() && host != "localhost" => format!("//{host}{path}"),
        [b'/', drive, b':', ..] if windows => format!("{}{}", drive.to_ascii_uppercase() as char, &path[2..]),
        _ => path.into(),
    };
    Some(if windows { path.replace('/', "\\") } else { path })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_windows_uri_gives_one_path() {
        for uri in
            ["file:///c%3A/my%20projéct/a.c", "file:///C:/my proj%C3%A9ct/a.c", "FILE://localhost/c:/my projéct/a.c"]
        {
            assert_eq!(path_of(uri, true).unwrap(), r"C:\my projéct\a.c");
        }
        assert_eq!(path_of("file://host/share/a.c", true).unwrap(), r"\\host\share\a.c");
        assert_eq!(path_of("untitled:Untitled-1", true), None);
    }

    #[test]
    fn paths_become_uris() {
        assert_eq!(uri_of(r"C:\my projéct\a.c", true), "file:///C:/my%20proj%C3%A9ct/a.c");
        assert_eq!(uri_of(r"\\?\C:\a.c", true), "file:///C:/a.c");
        assert_eq!(uri_of(r"\\host\share\a.c", true), "file://host/share/a.c");
        assert_eq!(uri_of(r"\\?\UNC\host\share\a.c", true), "file://host/share/a.c");
        assert_eq!(uri_of("/a#b/c\\d.c", false), "file:///a%23b/c%5Cd.c");
    }

    #[test]
    fn relative_paths_climb_where_they_must() {
        let folder = absolute(Path::new("project/ci"));
        assert_eq!(relative(Path::new("project/./lib/../src/a.c"), &folder), "../src/a.c");
    }
}
