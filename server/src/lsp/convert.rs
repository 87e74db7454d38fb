//! From the plain data of `boundwise-ide` to the protocol's types, and back.

use std::path::Path;

use boundwise_ide::{self as ide, Encoding, Finding, Problem, Severity, Text};
use tower_lsp_server::ls_types::*;

use crate::paths;

/// One version of a document, as the client counts positions in it.
#[derive(Clone, Copy)]
pub struct Mapping<'a> {
    pub uri: &'a Uri,
    pub text: &'a Text,
    pub encoding: Encoding,
}

impl Mapping<'_> {
    pub fn position(self, offset: usize) -> Position {
        position(self.text.position(offset, self.encoding))
    }

    pub fn range(self, bytes: &std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The ends may come in either order.
    pub fn bytes(self, range: Range) -> std::ops::Range<usize> {
        let [start, end] = [range.start, range.end].map(|Position { line, character }| {
            self.text.offset(ide::Position { line: line as usize, column: character as usize }, self.encoding)
        });
        start.min(end)..start.max(end)
    }

    pub fn finding(self, finding: &Finding) -> Diagnostic {
        let notes = finding.notes.iter().filter_map(|note| {
            let location = match &note.location {
                ide::Location::Here(bytes) => Location::new(self.uri.clone(), self.range(bytes)),
                ide::Location::File(path, place) => {
                    Location::new(uri(path)?, Range::new(position(*place), position(*place)))
                }
            };
            Some(DiagnosticRelatedInformation { location, message: note.text.clone() })
        });
        Diagnostic {
            related_information: Some(notes.collect()).filter(|notes: &Vec<_>| !notes.is_empty()),
            ..diagnostic(self.range(&finding.range), finding.severity, finding.kind.name(), &finding.message)
        }
    }

    pub fn problem(self, problem: &Problem) -> Diagnostic {
        diagnostic(self.range(&problem.range), problem.severity, "problem", &problem.message)
    }

    pub fn dead_branch(self, bytes: &std::ops::Range<usize>) -> Diagnostic {
        Diagnostic {
            tags: Some(vec![DiagnosticTag::UNNECESSARY]),
            ..diagnostic(self.range(bytes), Severity::Hint, "dead-branch", "this branch never runs")
        }
    }
}

pub fn diagnostic(range: Range, severity: Severity, code: &str, message: &str) -> Diagnostic {
    Diagnostic {
        range,
        severity: Some(match severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
            Severity::Hint | Severity::None => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(code.into())),
        source: Some("boundwise".into()),
        message: message.into(),
        ..Default::default()
    }
}

/// `None` for a built-in header, which is no file.
pub fn uri(path: &Path) -> Option<Uri> {
    path.is_absolute().then(|| paths::to_uri(path).parse().ok())?
}

fn position(position: ide::Position) -> Position {
    Position::new(position.line as u32, position.column as u32)
}
