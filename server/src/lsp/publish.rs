//! What the server pushes for one document: diagnostics, its status, and requests to fetch hints and lenses again.
//!
//! Each version gets diagnostics once, and again only if they change.

use std::path::Path;
use std::sync::Arc;

use boundwise_ide::{Cause, Severity, Snapshot};
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::notification::{Notification, PublishDiagnostics};
use tower_lsp_server::ls_types::{Diagnostic, DiagnosticSeverity, PublishDiagnosticsParams, Range, Uri};

use super::convert::{self, Mapping};
use super::progress::Progress;
use super::session::Session;
use super::transport;

pub struct Publisher {
    /// As last sent. The version is `None` before the first push.
    sent: PublishDiagnosticsParams,
    snapshot: Option<Arc<Snapshot>>,
    status: Status,
    progress: Option<Progress>,
}

/// The notification `boundwise/status`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    uri: String,
    pub state: State,
    pub functions: Functions,
    checks: Checks,
    target: String,
    flags: Vec<String>,
    origins: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    #[default]
    Analyzing,
    Ready,
    Declined,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Functions {
    pub done: usize,
    pub total: usize,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Checks {
    proved: usize,
    total: usize,
    errors: usize,
    warnings: usize,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "boundwise/status";
}

impl Publisher {
    pub fn new(uri: Uri) -> Self {
        let status = Status { uri: uri.as_str().into(), ..Status::default() };
        Self { sent: PublishDiagnosticsParams::new(uri, Vec::new(), None), snapshot: None, status, progress: None }
    }

    /// For the pass that is about to run. It lives until the last pass is done, so edits do not make it blink.
    pub fn progress(&mut self, session: &Arc<Session>, path: &Path) -> &Progress {
        let progress = self.progress.get_or_insert_with(|| Progress::new(session, path));
        progress.start_pass(Some(self.status.clone()));
        progress
    }

    pub fn show(&mut self, session: &Arc<Session>, version: i32, snapshot: Arc<Snapshot>, is_last: bool) {
        let is_new_version = self.sent.version != Some(version);
        if is_new_version || self.snapshot.as_ref().is_none_or(|shown| !snapshot.has_results_of(shown)) {
            self.push(version, diagnostics(session, &self.sent.uri, &snapshot));
            if !is_new_version {
                refresh(session);
            }
        }
        let was_visible = self.progress.as_ref().is_some_and(Progress::is_visible);
        self.progress.take_if(|_| is_last);
        if session.editor.wants_status {
            let is_busy = !is_last && (was_visible || self.status.state == State::Analyzing);
            let status = self.status_of(&snapshot, is_busy);
            if was_visible || status != self.status {
                transport::notify::<Status>(&status);
            }
            self.status = status;
        }
        self.snapshot = Some(snapshot);
    }

    /// For a file that is not C.
    pub fn decline(&mut self, session: &Session, version: i32) {
        self.push(version, Vec::new());
        if session.editor.wants_status && self.status.state != State::Declined {
            self.status.state = State::Declined;
            transport::notify::<Status>(&self.status);
        }
    }

    pub fn fail(&mut self, version: i32, message: &str) {
        (self.progress, self.snapshot) = (None, None);
        self.push(version, vec![convert::diagnostic(Range::default(), Severity::Warning, "problem", message)]);
    }

    pub fn clear(self) {
        if !self.sent.diagnostics.is_empty() {
            transport::notify::<PublishDiagnostics>(&PublishDiagnosticsParams::new(self.sent.uri, Vec::new(), None));
        }
    }

    fn push(&mut self, version: i32, diagnostics: Vec<Diagnostic>) {
        if self.sent.version != Some(version) || self.sent.diagnostics != diagnostics {
            let _freed_after_sending = std::mem::replace(&mut self.sent.diagnostics, diagnostics);
            self.sent.version = Some(version);
            transport::notify::<PublishDiagnostics>(&self.sent);
        }
    }

    fn status_of(&self, snapshot: &Snapshot, is_busy: bool) -> Status {
        let count = |severity| self.sent.diagnostics.iter().filter(|sent| sent.severity == Some(severity)).count();
        let (setup, tally, total) = (snapshot.setup(), snapshot.tally(), snapshot.function_count());
        Status {
            uri: self.status.uri.clone(),
            state: if is_busy { State::Analyzing } else { State::Ready },
            functions: Functions { done: if is_busy { 0 } else { total }, total },
            checks: Checks {
                proved: tally.proved,
                total: tally.total,
                errors: count(DiagnosticSeverity::ERROR),
                warnings: count(DiagnosticSeverity::WARNING),
            },
            target: setup.flags.target.to_string(),
            flags: setup.origins.iter().flat_map(|(_, flags)| flags).cloned().collect(),
            origins: setup.origins.iter().map(|(origin, _)| origin.to_string()).collect(),
        }
    }
}

fn diagnostics(session: &Session, uri: &Uri, snapshot: &Snapshot) -> Vec<Diagnostic> {
    let settings = session.settings();
    let mapping = Mapping { uri, text: snapshot.text(), encoding: session.editor.encoding };
    let shows_syntax = settings.syntax_errors.unwrap_or(!session.editor.has_other_c_server);
    let problems = snapshot.problems().into_iter().filter(|problem| shows_syntax || problem.cause != Cause::Syntax);
    let mut diagnostics: Vec<Diagnostic> = problems.map(|problem| mapping.problem(&problem)).collect();
    diagnostics.extend(snapshot.shown().iter().map(|finding| mapping.finding(finding)));
    if settings.dead_branches {
        diagnostics.extend(snapshot.dead_branches().iter().map(|branch| mapping.dead_branch(branch)));
    }
    diagnostics
}

/// After an edit the client asks again by itself. This is for results that change while the text does not.
fn refresh(session: &Session) {
    if session.editor.refreshes_hints {
        let client = session.client.clone();
        session.runtime.spawn(async move { client.inlay_hint_refresh().await });
    }
    if session.editor.refreshes_lenses {
        let client = session.client.clone();
        session.runtime.spawn(async move { client.code_lens_refresh().await });
    }
}
