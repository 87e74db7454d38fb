//! Parsing TOML. `toml_edit` builds on after a syntax error, and can panic on what it made up there, so it is given only
//! text whose syntax is right.

use std::ops::Range;

use toml_edit::Document;
use toml_parser::parser::{RecursionGuard, parse_document};
use toml_parser::{Expected, ParseError, Source};

/// Arrays and tables within each other, as in `toml_edit`.
const NESTING: u32 = 80;

pub(crate) struct Invalid {
    pub reason: String,
    pub place: Option<Range<usize>>,
}

pub(crate) fn parse(text: &str) -> Result<Document<&str>, Invalid> {
    let mut first: Option<ParseError> = None;
    parse_document(&Source::new(text).lex().into_vec(), &mut RecursionGuard::new(&mut (), NESTING), &mut first);
    match first {
        Some(error) => {
            Err(Invalid { reason: reason(&error), place: error.unexpected().map(|at| at.start()..at.end()) })
        }
        None => Document::parse(text)
            .map_err(|error| Invalid { reason: error.message().trim().to_owned(), place: error.span() }),
    }
}

fn reason(error: &ParseError) -> String {
    let name = |expected: &Expected| match *expected {
        Expected::Literal("\n") => Some("newline".to_owned()),
        Expected::Literal(text) => Some(format!("`{text}`")),
        Expected::Description(text) => Some(text.to_owned()),
        _ => None,
    };
    let names: Vec<_> = error.expected().unwrap_or_default().iter().filter_map(name).collect();
    let description = error.description();
    if names.is_empty() { description.to_owned() } else { format!("{description}, expected {}", names.join(", ")) }
}
