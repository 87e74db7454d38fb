//! The system's C compiler, and the rewriting that lets it evaluate an annotation.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Builds a program from `text` in `folder`, without optimisation. An error has the compiler's messages.
pub fn compile(folder: &Path, text: &str, flags: &[&str]) -> Result<PathBuf, String> {
    fs::write(folder.join("driver.c"), text).expect("the folder can be written");
    let compiler = env::var("CC").unwrap_or_else(|_| "cc".to_owned());
    let output = Command::new(&compiler).current_dir(folder).args(["driver.c", "-o", "driver"]).args(flags).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run the C compiler `{compiler}`: {error}"));
    if output.status.success() {
        Ok(folder.join("driver"))
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

/// The condition of an annotation as C, with each operand widened so that no arithmetic wraps or overflows.
pub fn with_wide_integers(condition: &str) -> String {
    let widen = |word: &str| {
        let operand = word.trim_start_matches(['(', '-', '!']);
        let is_operand = operand.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            || (operand.starts_with('*') && operand.len() > 1);
        if is_operand { format!("{}(__int128){operand}", &word[..word.len() - operand.len()]) } else { word.to_owned() }
    };
    condition.split(' ').map(widen).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operand_is_widened_once() {
        let widened = with_wide_integers("(-r->len + 2 * *p) % 3 <= a[1]");
        assert_eq!(widened, "(-(__int128)r->len + 2 * (__int128)*p) % 3 <= (__int128)a[1]");
    }
}
