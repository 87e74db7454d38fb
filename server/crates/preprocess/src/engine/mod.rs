//! The preprocessor proper: reads tokens, obeys directives, expands macros and cuts the result into chunks.
//!
//! One [`Engine`] serves both a full [`run`] and the [`replay`] of a region after an edit, so the two cannot drift
//! apart. A replay reads no file and changes no macro: where it would have to, it stops.

mod builtin;
mod condition;
mod directive;
mod expand;
mod expression;
mod include;
mod pragma;
mod search;
mod substitute;

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::builtin::Builtin;
use self::pragma::Pragmas;
use self::search::{Origin, Search};
use crate::lexer::lex;
use crate::limits::{FILE_SIZE, Limit, PROBLEMS, TOKENS};
use crate::macros::MacroTable;
use crate::problem::shortened;
use crate::token::Mark;
use crate::unit::{Chunk, State};
use crate::{
    FileId, Files, Flags, NeedsFullRun, Problem, ProblemKind, Severity, SourceFile, Spelling, Standard, Token,
    TokenKind, compiler, predefined,
};

/// A chunk ends at the first point of rest after it has this many tokens.
const CHUNK_TOKENS: usize = 256;

/// What a full run learns beside its chunks. Edits leave it as it is.
#[derive(Clone, Default)]
pub(crate) struct Record {
    macros: MacroTable,
    /// All but the main file, from `FileId(1)` on.
    files: Vec<SourceFile>,
    pub dependencies: Vec<PathBuf>,
    pub weak_symbols: Vec<Spelling>,
    /// Why no edit at all can be followed in place.
    pub needs_full_run: Option<NeedsFullRun>,
    /// The main file has a `#line`.
    is_renumbered: bool,
}

impl Record {
    /// `None` for the main file.
    pub fn file(&self, file: FileId) -> Option<&SourceFile> {
        Some(&self.files[usize::from(file.0).checked_sub(1)?])
    }
}

pub(crate) struct Output {
    pub chunks: Vec<Chunk>,
    pub exit: State,
    pub work: usize,
}

/// Bytes of the main file that begin at a point of rest.
pub(crate) struct Region<'a> {
    pub start: u32,
    /// `None` for the end of the file.
    pub end: Option<u32>,
    pub starts_line: bool,
    pub entry: &'a State,
    pub work: usize,
}

/// Preprocesses `main`, whose text is `text`.
pub(crate) fn run(files: &Files, flags: &Flags, main: &SourceFile, text: String) -> (Output, Record) {
    let compiler = compiler::for_flags(flags);
    let entry = State { packing: flags.packing, ..State::default() };
    let first = Chunk { entry, is_pinned: true, ..Chunk::default() };
    let mut engine = Engine::new(flags, main, Cow::Owned(Record::default()), first);
    engine.search = Some(Search::new(files, flags, compiler));
    if let Err(Stop::Limit(limit)) = engine.run_unit(text, &predefined::directives(flags, compiler)) {
        engine.refuse(limit);
    }
    let dependencies = engine.search.take().map(Search::into_dependencies).unwrap_or_default();
    let output = Output { chunks: engine.chunks, exit: engine.state, work: engine.work };
    (output, Record { dependencies, ..engine.record.into_owned() })
}

/// Expands a region of the edited file `main` with the macros that `record` has for it.
pub(crate) fn replay(
    record: &Record,
    flags: &Flags,
    main: &SourceFile,
    region: Region,
) -> Result<Output, NeedsFullRun> {
    let Region { start, end, starts_line, entry, work } = region;
    let first = Chunk { start, starts_line, entry: entry.clone(), ..Chunk::default() };
    let mut engine = Engine::new(flags, main, Cow::Borrowed(record), first);
    (engine.work, engine.region_end) = (work, end);
    let text = main.content.text().slice(start..end.unwrap_or(u32::MAX));
    match engine.run_main(lex(&text, start, starts_line)) {
        Err(Stop::Limit(_)) => return Err(NeedsFullRun::Limit),
        Err(Stop::Pinned) => return Err(NeedsFullRun::Directives),
        Ok(()) if end.is_none() => engine.cut(0, false),
        Ok(()) if end == Some(engine.chunk.start) && !engine.chunks.is_empty() => {}
        Ok(()) => return Err(NeedsFullRun::Unterminated),
    }
    Ok(Output { chunks: engine.chunks, exit: engine.state, work: engine.work })
}

#[derive(Clone, Copy, Debug)]
enum Stop {
    Limit(Limit),
    /// A replay met something that only a full run can do.
    Pinned,
}

type Step<T = ()> = Result<T, Stop>;

/// A file that is being read.
struct Frame {
    tokens: Arc<Vec<Token>>,
    next: usize,
    file: FileId,
    origin: Origin,
    /// How many conditionals were open when it was entered.
    outer_conditionals: usize,
    /// What `#line` adds to line numbers, and the string that it gave for `__FILE__`.
    line_shift: i64,
    presumed_name: Option<Spelling>,
}

impl Frame {
    fn new(tokens: Arc<Vec<Token>>, file: FileId, origin: Origin, outer_conditionals: usize) -> Self {
        Self { tokens, next: 0, file, origin, outer_conditionals, line_shift: 0, presumed_name: None }
    }

    fn token_at(&self, index: usize) -> Token {
        let mut token = self.tokens[index];
        token.file = self.file;
        token
    }

    /// Stays at the end once it is there.
    #[inline]
    fn take(&mut self) -> Token {
        let token = self.token_at(self.next);
        self.next += usize::from(!token.is_mark(Mark::End));
        token
    }

    fn last_taken(&self) -> Token {
        self.token_at(self.next.saturating_sub(1))
    }
}

struct Engine<'a> {
    flags: &'a Flags,
    main: &'a SourceFile,
    /// Borrowed in a replay, which never writes it.
    record: Cow<'a, Record>,
    /// `None` in a replay.
    search: Option<Search<'a>>,
    region_end: Option<u32>,
    state: State,
    pragmas: Pragmas,

    frame: Frame,
    includers: Vec<Frame>,
    /// The `#include` of the main file that is being obeyed.
    include_site: Range<u32>,
    /// Where each conditional that this run opened and has not closed stands.
    open_conditionals: Vec<Token>,
    /// Tokens to read before the file's, the next one last.
    pending: Vec<Token>,
    /// By macro number, whether its replacement is being read.
    is_expanding: Vec<bool>,
    /// The spacing of macros that came to nothing, which passes to the next token.
    spacing: u16,
    nesting: usize,
    in_directive: bool,
    in_annotation: bool,

    chunks: Vec<Chunk>,
    chunk: Chunk,
    work: usize,
    spelled_bytes: usize,
}

impl<'a> Engine<'a> {
    fn new(flags: &'a Flags, main: &'a SourceFile, record: Cow<'a, Record>, chunk: Chunk) -> Self {
        Self {
            flags,
            main,
            record,
            search: None,
            region_end: None,
            state: chunk.entry.clone(),
            pragmas: Pragmas::default(),
            frame: Frame::new(Arc::new(lex("", 0, true)), FileId::MAIN, Origin::Elsewhere, 0),
            includers: Vec::new(),
            include_site: 0..0,
            open_conditionals: Vec::new(),
            pending: Vec::new(),
            is_expanding: vec![false; chunk.entry.epoch.0 as usize],
            spacing: 0,
            nesting: 0,
            in_directive: false,
            in_annotation: false,
            chunks: Vec::new(),
            chunk,
            work: 0,
            spelled_bytes: 0,
        }
    }

    fn run_unit(&mut self, text: String, predefined: &[Cow<str>]) -> Step {
        if text.len() > FILE_SIZE {
            return Err(Stop::Limit(Limit::FileSize));
        }
        self.define_builtins()?;
        self.obey_flags(predefined)?;
        self.cut(0, true);
        let tokens = lex(&text, 0, true);
        drop(text);
        self.run_main(tokens)?;
        self.cut(0, false);
        Ok(())
    }

    fn run_main(&mut self, tokens: Vec<Token>) -> Step {
        self.frame = Frame::new(Arc::new(tokens), FileId::MAIN, Origin::Elsewhere, 0);
        self.spend(self.frame.tokens.len())?;
        self.run_file()
    }

    /// Reads on until the outermost file ends.
    fn run_file(&mut self) -> Step {
        loop {
            self.finish_macros();
            let is_from_file = self.pending.is_empty();
            let mut token = self.pending.pop().unwrap_or_else(|| self.frame.take());
            match token.kind() {
                TokenKind::Identifier if self.expand(&mut token)? => continue,
                TokenKind::AnnotationBegin => self.in_annotation = true,
                TokenKind::AnnotationEnd => self.in_annotation = false,
                TokenKind::Other if token.is_mark(Mark::Directive) => {
                    self.directive(token)?;
                    self.rest_after_directive();
                    continue;
                }
                TokenKind::Other if token.is_mark(Mark::End) => {
                    if self.region_end.is_none() {
                        self.close_conditionals()?;
                    }
                    let Some(includer) = self.includers.pop() else { return Ok(()) };
                    self.frame = includer;
                    self.rest_after_directive();
                    continue;
                }
                TokenKind::Other if token.is_mark(Mark::UnterminatedComment) => {
                    self.syntax_error(token, "this comment is not closed");
                    continue;
                }
                TokenKind::String | TokenKind::Character if self.flags.strict_iso => self.report_trigraph(token),
                _ => {}
            }
            self.emit(token);
            if is_from_file && (token.is(b';') || token.is(b',') || token.is(b'{') || token.is(b'}')) {
                self.rest_after_delimiter(token);
            }
        }
    }

    #[inline]
    fn emit(&mut self, token: Token) {
        let missing = if self.state.is_after_missing_include { Token::AFTER_MISSING_INCLUDE } else { 0 };
        let flags = std::mem::take(&mut self.spacing) | Token::packing_flags(self.state.packing) | missing;
        self.chunk.tokens.push(token.without(Token::PAINTED).with(flags));
    }

    /// Outside a literal a trigraph is a syntax error anyway.
    fn report_trigraph(&mut self, literal: Token) {
        let trigraph = literal.text().as_bytes().windows(3).find_map(|window| {
            let index = b"=(/)'<!>-".iter().position(|last| *window == [b'?', b'?', *last])?;
            Some((char::from(window[2]), char::from(b"#[\\]^{|}~"[index])))
        });
        if let Some((last, meaning)) = trigraph.filter(|_| self.flags.standard < Standard::C23) {
            let message =
                format!("trigraphs are not supported: with these flags a compiler reads `??{last}` as `{meaning}`");
            self.report(Severity::Warning, ProblemKind::Other, literal, &message);
        }
    }

    /// Code is kept apart from a directive that follows it, which might pin the chunk.
    fn rest_after_delimiter(&mut self, delimiter: Token) {
        if delimiter.file == FileId::MAIN
            && !self.in_annotation
            && (self.chunk.tokens.len() >= CHUNK_TOKENS
                || self.chunk.is_pinned
                || self.frame.tokens[self.frame.next].is_mark(Mark::Directive)
                || self.region_end == Some(delimiter.end))
        {
            self.cut(delimiter.end, false);
        }
    }

    /// Ends a pinned chunk as soon as can be, so that the code after it can be edited.
    fn rest_after_directive(&mut self) {
        self.spacing = 0;
        let last = self.frame.last_taken();
        let is_after_line_end = last.is_mark(Mark::EndOfDirective) && last.start != last.end;
        if self.chunk.is_pinned && last.file == FileId::MAIN && is_after_line_end {
            self.cut(last.end, true);
        }
    }

    /// Ends the present chunk, and begins one at `start`.
    fn cut(&mut self, start: u32, starts_line: bool) {
        let next = Chunk { start, starts_line, entry: self.state.clone(), ..Chunk::default() };
        let mut finished = std::mem::replace(&mut self.chunk, next);
        // The unit keeps a copy of the exact size, and the buffer serves again.
        let exact = finished.tokens.clone();
        self.chunk.tokens = std::mem::replace(&mut finished.tokens, exact);
        self.chunk.tokens.clear();
        self.chunks.push(finished);
    }

    /// Comes before anything whose effect [`State`] does not hold.
    fn pin(&mut self) -> Step {
        self.chunk.is_pinned = true;
        if self.is_replay() { Err(Stop::Pinned) } else { Ok(()) }
    }

    fn is_replay(&self) -> bool {
        self.search.is_none()
    }

    fn spend(&mut self, tokens: usize) -> Step {
        self.work += tokens;
        if self.work > TOKENS { Err(Stop::Limit(Limit::Tokens)) } else { Ok(()) }
    }

    /// Replaces all that was made with one problem that names the limit.
    fn refuse(&mut self, limit: Limit) {
        let mut place = self.frame.last_taken();
        if let Some(last_use) = self.chunk.macro_uses.last().filter(|range| range.end == place.end) {
            place.start = last_use.start;
        }
        self.chunks.clear();
        self.chunk = Chunk::default();
        self.report(Severity::Error, ProblemKind::Limit, place, &limit.to_string());
        self.cut(0, false);
        self.record.to_mut().needs_full_run = Some(NeedsFullRun::Limit);
    }

    fn source_file(&self, file: FileId) -> &SourceFile {
        self.record.file(file).unwrap_or(self.main)
    }

    fn syntax_error(&mut self, place: Token, message: &str) {
        self.report(Severity::Error, ProblemKind::Syntax, place, message);
    }

    fn report(&mut self, severity: Severity, kind: ProblemKind, place: Token, message: &str) {
        let file = self.source_file(place.file);
        if self.chunk.problems.len() > PROBLEMS || (file.is_system && severity == Severity::Info) {
            return;
        }
        let message = shortened(message);
        let (range, message) = match place.file {
            FileId::MAIN => (place.range(), message),
            include::FLAGS_FILE => (0..0, format!("in the flags: {message}")),
            _ => {
                let line = file.content.text().position(place.start).line;
                let folder = self.main.path.parent().unwrap_or(&self.main.path);
                let path = file.path.strip_prefix(folder).unwrap_or(&file.path);
                (self.include_site.clone(), format!("in {}:{line}: {message}", path.display()))
            }
        };
        self.chunk.problems.push(Problem { severity, kind, range, message });
    }
}

/// The tokens as text, with one space wherever there was any.
fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.has_space_before() && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(token.text());
    }
    text
}
