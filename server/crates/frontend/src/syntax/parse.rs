//! Runs tree-sitter on skeletons.
//!
//! Its own error recovery is not used: it is slow, and an incremental parse may recover otherwise than a fresh one.
//! The pieces of a body that do not parse alone are taken out instead, so every tree that is used has no error.

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use boundwise_ir::Fingerprint;
use boundwise_preprocess::{Severity, Token, TokenKind};
use rustc_hash::FxHashMap;
use tree_sitter::{InputEdit, ParseOptions, ParseState, Parser, Point};

use super::outline::{Outline, Piece, Role, looks_like_macro};
use super::tree::{Earlier, LANGUAGE};
use super::{Source, Tree};
use crate::Work;
use crate::problem::Fault;

/// tree-sitter's tree takes ten times the room of ours. It is kept for a body that has been edited, or that is long
/// enough for a fresh parse to be felt.
const LONG_BODY: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Syntax,
    TooLarge,
}

/// The trees of declarations, by their skeletons.
#[derive(Default)]
pub struct Forest(FxHashMap<Fingerprint, Result<Arc<Tree>, Failure>>);

impl Forest {
    pub fn parse(&mut self, source: &Source, earlier: Option<&Self>, work: &mut Work) -> Result<Arc<Tree>, Failure> {
        let text = skeleton(source, 0..source.words.len(), "", "");
        let key = Fingerprint::of(&text);
        let parse = || {
            earlier.and_then(|earlier| earlier.0.get(&key).cloned()).unwrap_or_else(|| {
                work.parsed_tokens += source.words.len() as u32;
                parse_alone(&text)
            })
        };
        self.0.entry(key).or_insert_with(parse).clone()
    }
}

/// Parses the source as the condition of a clause.
pub fn parse_condition(source: &Source) -> Result<Arc<Tree>, Failure> {
    parse_alone(&skeleton(source, 0..source.words.len(), "/*@ assert ", ";*/"))
}

fn parse_alone(text: &str) -> Result<Arc<Tree>, Failure> {
    let tree = run_parser(text, None).ok_or(Failure::Syntax)?;
    Tree::copy_of(&tree, None).map(Arc::new).ok_or(Failure::TooLarge)
}

/// The parse of a function definition, kept for its next version.
#[derive(Clone)]
pub struct Kept {
    pub tree: Arc<Tree>,
    skeleton: Fingerprint,
    editable: Option<Arc<(String, tree_sitter::Tree)>>,
}

/// Parses a function definition, with a fault for each piece that had to be taken out.
pub fn parse_definition(
    source: &Source,
    outline: &Outline,
    earlier: Option<&Kept>,
    faults: &mut Vec<Fault>,
    work: &mut Work,
) -> Result<Kept, Failure> {
    match parse_again(skeleton(source, 0..source.words.len(), "", ""), source, earlier, work) {
        Err(Failure::Syntax) => {}
        result => return result,
    }
    let mut verdicts = FxHashMap::default();
    let mut parses = |piece: &Piece| {
        let (before, after) = piece.role.surroundings();
        let text = skeleton(source, piece.range.clone(), before, after);
        !piece.range.is_empty() && *verdicts.entry(text).or_insert_with_key(|text| run_parser(text, None).is_some())
    };
    let mut text = String::new();
    let mut done = 0;
    for piece in outline.pieces.iter().filter(|piece| !parses(piece)).collect::<Vec<_>>() {
        let Range { start, mut end } = piece.range;
        // A half-typed line runs on into the statement below it, which is spared if it parses alone.
        let last_line = (start + 1..end).rev().find(|&at| source.tokens[at].starts_line());
        if let Some(line) = last_line.filter(|_| piece.role == Role::Item)
            && parses(&Piece { range: line..end, role: Role::Item })
        {
            end = line;
        }
        let (before, after) = piece.role.replacement();
        write_tokens(&mut text, source, done..start);
        text.push_str(before);
        text.extend(std::iter::repeat_n('\n', (end - start).saturating_sub(1)));
        text.push_str(after);
        text.push(if start == end { ' ' } else { '\n' });
        done = end;
        if piece.role == Role::MacroHead && source.tokens[start].is_after_missing_include() {
            continue;
        }
        faults.push(if start == end {
            Fault::syntax(source.span(start - 1..start), "a statement is incomplete after this")
        } else {
            unparsed(source, start..end, "cannot parse this, so what it mentions is unknown after it")
        });
    }
    write_tokens(&mut text, source, done..source.words.len());
    text.extend(std::iter::repeat_n('}', outline.missing_braces));
    if outline.missing_braces > 0 {
        let name = outline.function.unwrap_or(0);
        faults.push(Fault::syntax(source.span(name..name + 1), "this function lacks a closing `}`"));
    }
    parse_again(text, source, earlier, work)
}

/// Where a macro of a missing header may be the cause, the user's code may be right, and this is only a remark.
pub fn unparsed(source: &Source, range: Range<usize>, message: &str) -> Fault {
    let fault = Fault::syntax(source.span(range.clone()), message);
    let may_be_macro = |token: &&Token| {
        token.is_after_missing_include() && token.kind() == TokenKind::Identifier && looks_like_macro(token.text())
    };
    match source.tokens[range].iter().find(may_be_macro) {
        Some(name) => Fault {
            severity: Severity::Info,
            message: format!("{message}; a missing header may define `{}`", name.text()),
            ..fault
        },
        None => fault,
    }
}

impl Role {
    /// The text around a piece that makes a function of it.
    fn surroundings(self) -> (&'static str, &'static str) {
        match self {
            Self::Item | Self::Case | Self::MacroHead => ("f(){", "}"),
            Self::Body => ("f(){if(x)", "}"),
            Self::IfHead | Self::SwitchHead | Self::LoopHead => ("f(){", ";}"),
            Self::DoTail => ("f(){do;", "}"),
        }
    }

    /// What stands on the first and the last line of a piece that is taken out.
    fn replacement(self) -> (&'static str, &'static str) {
        match self {
            Self::Item | Self::Body => ("<?", "?>;"),
            Self::IfHead => ("if(<?", "?>)"),
            Self::SwitchHead => ("switch(<?", "?>)"),
            Self::LoopHead | Self::MacroHead => ("while(<?", "?>)"),
            Self::DoTail => ("while(<?", "?>);"),
            Self::Case => ("case<?", "?>:"),
        }
    }
}

fn parse_again(text: String, source: &Source, earlier: Option<&Kept>, work: &mut Work) -> Result<Kept, Failure> {
    let key = Fingerprint::of(&text);
    if let Some(earlier) = earlier.filter(|earlier| earlier.skeleton == key) {
        return Ok(earlier.clone());
    }
    let edited = earlier.and_then(|earlier| earlier.editable.as_deref()).map(|(old_text, old_tree)| {
        let mut tree = old_tree.clone();
        let edit = difference(old_text.as_bytes(), text.as_bytes());
        tree.edit(&edit);
        (tree, edit)
    });
    match edited {
        Some(_) => work.reparsed += 1,
        None => work.parsed_tokens += source.words.len() as u32,
    }
    let full = run_parser(&text, edited.as_ref().map(|(tree, _)| tree)).ok_or(Failure::Syntax)?;
    let copied = earlier.zip(edited.as_ref()).map(|(earlier, (_, edit))| Earlier { tree: &earlier.tree, edit });
    let tree = Arc::new(Tree::copy_of(&full, copied).ok_or(Failure::TooLarge)?);
    let is_worth_keeping = earlier.is_some() || source.words.len() >= LONG_BODY;
    Ok(Kept { tree, skeleton: key, editable: is_worth_keeping.then(|| Arc::new((text, full))) })
}

/// The edit that turns one skeleton into the other.
fn difference(old: &[u8], new: &[u8]) -> InputEdit {
    let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let common = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(old, new)| old == new).count();
    let point = |text: &[u8]| Point {
        row: text.iter().filter(|&&byte| byte == b'\n').count(),
        column: text.iter().rev().take_while(|&&byte| byte != b'\n').count(),
    };
    let (old_end, new_end) = (old.len() - common, new.len() - common);
    InputEdit {
        start_byte: start,
        old_end_byte: old_end,
        new_end_byte: new_end,
        start_position: point(&old[..start]),
        old_end_position: point(&old[..old_end]),
        new_end_position: point(&new[..new_end]),
    }
}

fn skeleton(source: &Source, range: Range<usize>, before: &str, after: &str) -> String {
    let mut text = String::with_capacity(3 * range.len() + before.len() + after.len());
    text.push_str(before);
    write_tokens(&mut text, source, range);
    text.push_str(after);
    text
}

fn write_tokens(text: &mut String, source: &Source, range: Range<usize>) {
    for (word, token) in source.words[range.clone()].iter().zip(&source.tokens[range]) {
        text.push_str(word.skeleton(*token));
        text.push('\n');
    }
}

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        parser.set_language(&LANGUAGE).expect("the grammar was generated for this version of tree-sitter");
        parser
    });
}

/// `None` if the text has an error. The parse stops soon after the first.
fn run_parser(text: &str, edited: Option<&tree_sitter::Tree>) -> Option<tree_sitter::Tree> {
    PARSER.with_borrow_mut(|parser| {
        let mut stop =
            |state: &ParseState| if state.has_error() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let mut read = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
        let tree = parser.parse_with_options(&mut read, edited, Some(ParseOptions::new().progress_callback(&mut stop)));
        parser.reset();
        tree.filter(|tree| !tree.root_node().has_error())
    })
}
