//! A file's text, and a header that has been lexed.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::files::resolve_links;
use crate::lexer::lex;
use crate::token::Mark;
use crate::{Encoding, Spelling, Text, Token};

/// A file of a unit.
#[derive(Clone)]
pub struct SourceFile {
    /// For a built-in header, `<boundwise>/stdio.h` and the like.
    pub path: PathBuf,
    /// Built in, or found in a system folder.
    pub is_system: bool,
    pub encoding: Encoding,
    pub(crate) content: Arc<Content>,
}

/// Text whose line index is built only if somebody asks: for most headers nobody does.
#[derive(Default)]
pub(crate) struct Content {
    plain: String,
    indexed: OnceLock<Text>,
}

impl Content {
    pub fn text(&self) -> &Text {
        self.indexed.get_or_init(|| Text::new(&self.plain))
    }
}

impl From<Text> for Content {
    fn from(text: Text) -> Self {
        Self { plain: String::new(), indexed: text.into() }
    }
}

pub(crate) struct Header {
    pub path: PathBuf,
    pub encoding: Encoding,
    pub content: Arc<Content>,
    pub tokens: Arc<Vec<Token>>,
    /// While this macro is defined, including the file does nothing.
    pub guard: Option<Spelling>,
    real_path: OnceLock<PathBuf>,
}

impl Header {
    pub fn new(path: PathBuf, text: String, encoding: Encoding) -> Self {
        let mut tokens = lex(&text, 0, true);
        tokens.shrink_to_fit();
        Self {
            path,
            encoding,
            content: Arc::new(Content { plain: text, indexed: OnceLock::new() }),
            guard: include_guard(&tokens),
            tokens: Arc::new(tokens),
            real_path: OnceLock::new(),
        }
    }

    /// The same for every way to reach the file.
    pub fn real_path(&self) -> &PathBuf {
        self.real_path.get_or_init(|| resolve_links(&self.path))
    }

    /// Of the text, in bytes.
    pub fn size(&self) -> usize {
        self.content.plain.len()
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.size() + size_of_val(self.tokens.as_slice())
    }
}

/// The `NAME` of an `#ifndef NAME` or `#if !defined(NAME)` whose one group holds the whole file.
fn include_guard(tokens: &[Token]) -> Option<Spelling> {
    let line_end = |from: usize| Some(from + tokens[from..].iter().position(|t| t.is_mark(Mark::EndOfDirective))?);
    if !tokens[0].is_mark(Mark::Directive) {
        return None;
    }
    let is_negation = |keyword: Token, not: Token, defined: Token| {
        keyword.spelling == Spelling::IF && not.is(b'!') && defined.spelling == Spelling::DEFINED
    };
    let name = match tokens[1..line_end(0)?] {
        [keyword, name] if keyword.spelling == Spelling::IFNDEF => name,
        [keyword, not, defined, name] if is_negation(keyword, not, defined) => name,
        [keyword, not, defined, open, name, close] if is_negation(keyword, not, defined) => {
            (open.is(b'(') && close.is(b')')).then_some(name)?
        }
        _ => return None,
    };
    let hash = end_of_group(tokens, 1)?;
    let is_whole_file = tokens[hash + 1].spelling == Spelling::ENDIF && line_end(hash)? + 2 == tokens.len();
    is_whole_file.then_some(name.spelling)
}

/// The index of the `#` of the `#elif`, `#else` or `#endif` that ends the conditional group around index `from`.
pub(crate) fn end_of_group(tokens: &[Token], from: usize) -> Option<usize> {
    let mut depth = 0;
    for (index, _) in tokens.iter().enumerate().skip(from).filter(|(_, token)| token.is_mark(Mark::Directive)) {
        match tokens[index + 1].spelling {
            Spelling::IF | Spelling::IFDEF | Spelling::IFNDEF => depth += 1,
            Spelling::ELIF | Spelling::ELIFDEF | Spelling::ELIFNDEF | Spelling::ELSE | Spelling::ENDIF
                if depth == 0 =>
            {
                return Some(index);
            }
            Spelling::ENDIF => depth -= 1,
            _ => {}
        }
    }
    None
}
