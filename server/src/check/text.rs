//! Findings for people: each with an excerpt of the source.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use boundwise_ide::{Encoding, Location, Position, Severity, Text};

use super::Checked;
use super::shown::{PROBLEM, Shown};
use crate::paths;
use crate::terminal::harmless;

/// A line of more bytes is generated or minified, and is named but not quoted.
const LONGEST_QUOTED_LINE: usize = 1000;

pub fn write(out: &mut dyn Write, files: &[Checked], colour: bool) -> io::Result<()> {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    for file in files {
        let path = harmless(&file.name);
        for shown in Shown::all(&file.report) {
            writeln!(out, "{}\n", renderer.render(&[group(&shown, &path, &file.report.text)]))?;
        }
    }
    Ok(())
}

fn group<'a>(shown: &Shown<'a>, path: &'a str, text: &Text) -> Group<'a> {
    let level = match shown.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::INFO,
    };
    let mut title = level.primary_title(harmless(shown.message));
    if shown.is_in_flags {
        return Group::with_title(title);
    }
    if shown.kind != PROBLEM {
        title = title.id(shown.kind);
    }
    let is_quoted = |range: &Range<usize>| is_short(text, text.line_of(range.start));
    let mut marks = vec![(shown.range.clone(), None)];
    let mut footnotes = Vec::new();
    for note in shown.notes {
        let (file, Position { line, column }) = match &note.location {
            Location::Here(range) if is_quoted(range) && is_quoted(&shown.range) => {
                marks.push((range.clone(), Some(harmless(&note.text).into_owned())));
                continue;
            }
            Location::Here(range) => (path.to_owned(), text.position(range.start, Encoding::Characters)),
            Location::File(file, position) => (paths::for_display(file), *position),
        };
        let footnote = format!("{file}:{}:{}: {}", line + 1, column + 1, note.text);
        footnotes.push(Level::NOTE.message(harmless(&footnote).into_owned()));
    }
    let group = if is_quoted(&shown.range) {
        title.element(excerpt(text, marks).path(path))
    } else {
        let Position { line, column } = text.position(shown.range.start, Encoding::Characters);
        title.element(Origin::path(path).line(line + 1).char_column(column + 1))
    };
    group.elements(footnotes)
}

fn is_short(text: &Text, line: usize) -> bool {
    text.line_range(line).len() <= LONGEST_QUOTED_LINE
}

/// The first line of each mark. A mark without a label is the primary one.
fn excerpt<'a>(
    text: &Text,
    marks: Vec<(Range<usize>, Option<String>)>,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let mut starts: BTreeMap<usize, usize> = marks.iter().map(|(range, _)| (text.line_of(range.start), 0)).collect();
    let first = starts.keys().next().copied().unwrap_or_default();
    let last = starts.keys().next_back().copied().unwrap_or_default();
    let mut source = String::new();
    for line in first..=last {
        starts.entry(line).and_modify(|start| *start = source.len());
        // The renderer folds what lies between marks, except for a gap of one line.
        if starts.range(line.saturating_sub(1)..=line).next().is_some() && is_short(text, line) {
            source += &harmless(&text.line(line));
        }
        source.push('\n');
    }
    let annotations = marks.into_iter().map(|(range, label)| {
        let line = text.line_of(range.start);
        let bytes = text.line_range(line);
        let moved = |offset: usize| starts[&line] + harmless(&text.slice(bytes.start..offset.min(bytes.end))).len();
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        kind.span(moved(range.start)..moved(range.end)).label(label)
    });
    Snippet::source(source).line_start(first + 1).annotations(annotations)
}
