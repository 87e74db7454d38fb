//! Entering files: `#include` and its kin, and the directives that flags stand for.

use std::borrow::Cow;
use std::sync::Arc;

use super::search::{Found, Origin, Request, Search};
use super::{Engine, Frame, Step, Stop, spell};
use crate::files::resolve_links;
use crate::lexer::lex;
use crate::limits::{BYTES_PER_TOKEN, INCLUDE_COUNT, INCLUDE_DEPTH, Limit};
use crate::source::Header;
use crate::token::Mark;
use crate::{Encoding, FileId, NeedsFullRun, ProblemKind, ReadError, Severity, SourceFile, Spelling, Token, TokenKind};

/// Where predefined macros and those of `-D` are defined. No token of a unit stands in it.
pub(super) const FLAGS_FILE: FileId = FileId(1);

/// What looking at one path costs, in tokens.
const SEARCH_WORK: usize = 100;

impl<'a> Engine<'a> {
    /// Obeys `predefined`, each text on its own so that a fault in one spares the next, and then `-include`.
    pub(super) fn obey_flags(&mut self, predefined: &[Cow<str>]) -> Step {
        let file =
            SourceFile { path: "<flags>".into(), is_system: true, encoding: Encoding::Utf8, content: Arc::default() };
        self.record.to_mut().files.push(file);
        for text in predefined {
            self.frame = Frame::new(Arc::new(lex(text, 0, true)), FLAGS_FILE, Origin::Elsewhere, 0);
            self.run_file()?;
        }
        self.chunk.tokens.clear();
        for (name, folder) in &self.flags.forced_includes {
            let request = Request { name, is_quoted: true, beside: Some((folder, false)), after: Origin::Elsewhere };
            self.enter(self.frame.last_taken(), &request)?;
            self.run_file()?;
        }
        Ok(())
    }

    pub(super) fn include(&mut self, directive: Token, keyword: Token, operands: &[Token]) -> Step {
        self.pin()?;
        let mut place = directive;
        place.start = operands.first().map_or(place.start, |first| first.start);
        if place.file == FileId::MAIN {
            self.include_site = place.range();
            self.chunk.include_sites.push((self.chunk.tokens.len() as u32, place.range()));
        }
        let Some((name, is_quoted)) = self.header_name(operands)? else {
            self.state.is_after_missing_include = true;
            let message = format!("cannot include `{}`: it is no name in quotes or angle brackets", spell(operands));
            self.report(Severity::Warning, ProblemKind::Other, place, &message);
            return Ok(());
        };
        let depth = self.includers.len();
        self.with_request(&name, is_quoted, keyword.spelling == Spelling::INCLUDE_NEXT, |engine, request| {
            engine.enter(place, request)
        })?;
        if keyword.spelling == Spelling::IMPORT && self.includers.len() > depth {
            self.include_only_once()?;
        }
        Ok(())
    }

    pub(super) fn has_include(&mut self, place: Token, operand: &[Token], is_next: bool) -> Step<bool> {
        self.pin()?;
        let Some((name, is_quoted)) = self.header_name(operand)? else {
            self.syntax_error(place, "`__has_include` needs a name in quotes or angle brackets");
            return Ok(false);
        };
        self.with_request(&name, is_quoted, is_next, |engine, request| Ok(engine.find(request)?.is_ok()))
    }

    pub(super) fn include_only_once(&mut self) -> Step {
        self.pin()?;
        let real_path = resolve_links(&self.source_file(self.frame.file).path);
        self.search()?.only_once.insert(real_path);
        Ok(())
    }

    fn search(&mut self) -> Step<&mut Search<'a>> {
        self.search.as_mut().ok_or(Stop::Pinned)
    }

    fn find(&mut self, request: &Request) -> Step<Result<Found, ReadError>> {
        self.spend(SEARCH_WORK)?;
        Ok(self.search()?.find(request))
    }

    /// The name, and whether it is in quotes.
    fn header_name(&mut self, operands: &[Token]) -> Step<Option<(String, bool)>> {
        let tokens = match operands.first() {
            Some(first) if first.is_mark(Mark::HeaderName) => vec![*first],
            _ => self.expand_all(operands, false)?,
        };
        let name = match tokens[..] {
            [name, ..] if name.is_mark(Mark::HeaderName) || name.kind() == TokenKind::String => {
                let inside = name.text().strip_prefix(['"', '<']).and_then(|text| text.strip_suffix(['"', '>']));
                inside.map(|inside| (inside.to_owned(), name.text().starts_with('"')))
            }
            [open, ..] if open.is(b'<') => {
                tokens.iter().position(|token| token.is(b'>')).map(|close| (spell(&tokens[1..close]), false))
            }
            _ => None,
        };
        Ok(name.filter(|(name, _)| !name.is_empty()))
    }

    /// Runs `action` with the request that the present file makes by this name.
    fn with_request<T>(
        &mut self,
        name: &str,
        is_quoted: bool,
        is_next: bool,
        action: impl FnOnce(&mut Self, &Request) -> T,
    ) -> T {
        let file = self.source_file(self.frame.file);
        let is_next = is_next && self.frame.file != FileId::MAIN;
        let folder = file.path.parent().filter(|folder| is_quoted && !is_next && folder.is_absolute()).map(Box::from);
        let beside = folder.as_deref().map(|folder| (folder, file.is_system));
        let after = if is_next { self.frame.origin } else { Origin::Elsewhere };
        action(self, &Request { name, is_quoted, beside, after })
    }

    /// Makes the header the present file, unless including it would do nothing.
    fn enter(&mut self, place: Token, request: &Request) -> Step {
        let Found { mut header, origin, is_system } = match self.find(request)? {
            Ok(found) => found,
            Err(error) => return self.report_unreadable(place, request, &error),
        };
        if header.path == self.main.path {
            // An edit now changes this second reading as well, and the disk may not have the text in hand.
            self.record.to_mut().needs_full_run = Some(NeedsFullRun::Directives);
            let text: String = self.main.content.text().rope().into();
            self.spend(text.len() / BYTES_PER_TOKEN)?;
            header = Arc::new(Header::new(header.path.clone(), text, self.main.encoding));
        }
        if header.guard.is_some_and(|guard| self.is_defined(guard)) {
            return Ok(());
        }
        let (depth, next_id) = (self.includers.len(), FileId(self.record.files.len() as u16 + 1));
        let search = self.search()?;
        if !search.only_once.is_empty() && search.only_once.contains(header.real_path()) {
            return Ok(());
        }
        search.entered += 1;
        if search.entered > INCLUDE_COUNT {
            return Err(Stop::Limit(Limit::IncludeCount));
        } else if depth == INCLUDE_DEPTH {
            return Err(Stop::Limit(Limit::IncludeDepth));
        }
        let file = *search.file_ids.entry(header.path.clone().into()).or_insert(next_id);
        if file == next_id {
            let (path, content) = (header.path.clone(), header.content.clone());
            self.record.to_mut().files.push(SourceFile { path, is_system, encoding: header.encoding, content });
        }
        self.spend(header.tokens.len() + header.size() / BYTES_PER_TOKEN)?;
        let frame = Frame::new(header.tokens.clone(), file, origin, self.state.conditionals.len());
        self.includers.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    fn report_unreadable(&mut self, place: Token, request: &Request, error: &ReadError) -> Step {
        self.state.is_after_missing_include = true;
        let name = request.name;
        if !self.search()?.missing.insert(name.to_owned()) {
            return Ok(());
        }
        let written = if request.is_quoted { format!("\"{name}\"") } else { format!("<{name}>") };
        if *error == ReadError::NotFound {
            let message = format!("cannot find {written}; add its folder with -I, or to `include` in boundwise.toml");
            self.report(Severity::Warning, ProblemKind::MissingInclude(name.to_owned()), place, &message);
        } else {
            self.report(Severity::Error, ProblemKind::Other, place, &format!("cannot include {written}: {error}"));
        }
        Ok(())
    }
}
