//! What depends on whether a person is watching: colour, the progress bar, and text that must not steer a terminal.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use clap::ColorChoice;
use indicatif::{ProgressBar, ProgressStyle};

pub fn use_colour(choice: ColorChoice) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            io::stdout().is_terminal()
                && !is_set("NO_COLOR")
                && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
        }
    }
}

/// A bar on standard error, which is hidden unless that is a terminal.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {wide_msg}").expect("the template is well formed");
    ProgressBar::new(length).with_style(style)
}

/// Replaces each control character but the tab, and each mark that reorders text, by one visible character.
pub fn harmless(text: &str) -> Cow<'_, str> {
    fn substitute(character: char) -> Option<char> {
        match character {
            '\t' => None,
            '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)),
            '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some(char::REPLACEMENT_CHARACTER),
            _ => None,
        }
    }
    if text.chars().any(|character| substitute(character).is_some()) {
        text.chars().map(|character| substitute(character).unwrap_or(character)).collect()
    } else {
        text.into()
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when that is closed.
pub fn complain(message: &str) {
    let _ = writeln!(io::stderr(), "boundwise: {}", harmless(message));
}

/// Runs `write` on buffered standard output. A reader that has gone, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), String> {
    let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot write the output: {error}")),
        _ => Ok(()),
    }
}
