//! One file for each target. A target panics on a finding.

mod annotations;
mod edits;
mod flags;
mod frames;
mod frontend;
mod preprocess;

pub struct Target {
    /// That of its file.
    pub name: &'static str,
    pub run: fn(&[u8]),
    pub seeds: fn() -> Vec<String>,
    /// What mutations put in: lists with `|` between the words. `$` stands for a token of the input.
    pub words: &'static [&'static str],
}

pub const TARGETS: [Target; 6] =
    [preprocess::TARGET, annotations::TARGET, frontend::TARGET, flags::TARGET, edits::TARGET, frames::TARGET];
