//! A command line as text: its words, and which of them is the compiler. None of it is ever run.

use std::path::{Path, PathBuf};

use crate::normalize_path;

/// Programs that stand before the compiler.
const LAUNCHERS: [&str; 8] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc", "env", "xcrun"];

/// Splits as a POSIX shell does, unless the text has Windows paths, whose backslashes a shell would eat.
pub(crate) fn split_command(text: &str) -> Vec<String> {
    let is_separator = |pair: &[u8]| pair[0] == b'\\' && (pair[1].is_ascii_alphanumeric() || b"._".contains(&pair[1]));
    // `\\n` in a quoted definition is an escaped backslash, and a definition says nothing of the system anyway.
    let has_windows_path = |word: &str| {
        !word.trim_start_matches(['"', '\'']).starts_with("-D")
            && word.replace("\\\\", "").as_bytes().windows(2).any(is_separator)
    };
    let for_shell =
        (!text.split_whitespace().any(has_windows_path)).then(|| shlex::split(&text.replace('\r', "\n"))).flatten();
    for_shell.unwrap_or_else(|| split_for_windows(text))
}

/// The rules of Microsoft's C run-time: backslashes are special only just before a quote.
fn split_for_windows(text: &str) -> Vec<String> {
    let (mut words, mut word) = (Vec::new(), None::<String>);
    let (mut is_quoted, mut backslashes) = (false, 0);
    for character in text.chars() {
        if character.is_whitespace() && !is_quoted {
            words.extend(word.take());
        } else if character == '"' {
            let word = word.get_or_insert_default();
            word.truncate(word.len() - usize::div_ceil(backslashes, 2));
            if backslashes % 2 == 1 {
                word.push('"');
            } else {
                is_quoted = !is_quoted;
            }
        } else {
            word.get_or_insert_default().push(character);
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
    }
    words.extend(word);
    words
}

/// The compiler's word and its arguments.
pub(super) fn split_compiler(words: &[String]) -> Option<(&String, &[String])> {
    let is_assignment = |word: &str| word.split_once('=').is_some_and(|(name, _)| !name.contains(['/', '\\', '-']));
    let compiler = words.iter().position(|word| !LAUNCHERS.contains(&&*program_name(word)) && !is_assignment(word))?;
    words[compiler..].split_first()
}

/// In lower case, with no folder and no `.exe`.
pub(super) fn program_name(word: &str) -> String {
    let name = word.rsplit(['/', '\\']).next().unwrap_or(word).to_ascii_lowercase();
    name.strip_suffix(".exe").unwrap_or(&name).to_owned()
}

/// A path as a flag file has it, perhaps written on Windows.
pub(super) fn resolve(directory: &Path, written: &str) -> PathBuf {
    normalize_path(&directory.join(written.replace('\\', "/")))
}
