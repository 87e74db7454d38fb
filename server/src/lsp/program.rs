//! The whole program, analysed on a thread and a pool of its own so that no keystroke waits for it.
//!
//! It starts when the open documents have nothing left to do, and any change cancels it.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use boundwise_ide::{Cancel, Document, LinkError, Linked, Member, Program};
use tower_lsp_server::ls_types::notification::ShowMessage;
use tower_lsp_server::ls_types::{MessageType, ShowMessageParams};

use super::events::{Event, Inbox, Revision};
use super::progress::Progress;
use super::session::Session;
use super::transport;
use crate::threads;

/// One program: the `.c` files below a folder.
pub struct Job {
    entries: Vec<String>,
    open: Vec<Member>,
}

enum Message {
    /// With `None`, everything changed.
    Changed(Option<PathBuf>),
    Start(Revision, BTreeMap<PathBuf, Job>),
}

#[derive(PartialEq)]
enum Phase {
    Stale,
    Running(Revision),
    Current,
}

/// The scheduler's end.
pub struct Linker {
    session: Arc<Session>,
    /// Present once the thread has been needed.
    inbox: Option<Arc<Inbox<Message>>>,
    phase: Phase,
}

impl Linker {
    pub fn new(session: &Arc<Session>) -> Self {
        Self { session: session.clone(), inbox: None, phase: Phase::Stale }
    }

    pub fn is_stale(&self) -> bool {
        self.phase == Phase::Stale
    }

    pub fn is_current(&self) -> bool {
        self.phase == Phase::Current
    }

    pub fn invalidate(&mut self, path: Option<&Path>) {
        self.phase = Phase::Stale;
        if let Some(inbox) = &self.inbox {
            inbox.post(Message::Changed(path.map(Into::into)));
        }
    }

    pub fn start(&mut self, revision: Revision, jobs: BTreeMap<PathBuf, Job>) {
        self.phase = if jobs.is_empty() { Phase::Current } else { Phase::Running(revision) };
        if self.inbox.is_none() && !jobs.is_empty() {
            let (session, inbox) = (self.session.clone(), Arc::new(Inbox::default()));
            let shared = inbox.clone();
            match threads::pool(threads::cores().div_ceil(2)).build() {
                Ok(pool) => {
                    pool.spawn(move || serve(&session, &shared));
                    // The job never ends, and its pool must stay with it.
                    std::mem::forget(pool);
                    self.inbox = Some(inbox);
                }
                Err(error) => {
                    warn(format!("cannot start a thread: {error}"));
                    self.phase = Phase::Current;
                }
            }
        }
        if let Some(inbox) = &self.inbox {
            inbox.post(Message::Start(revision, jobs));
        }
    }

    /// Whether results for this revision are still wanted.
    pub fn accept(&mut self, revision: Revision) -> bool {
        let is_wanted = self.phase == Phase::Running(revision);
        if is_wanted {
            self.phase = Phase::Current;
        }
        is_wanted
    }
}

/// By the program's folder: that of `boundwise.toml` if it asks for a whole program, or else the workspace folder.
pub fn jobs<'a>(session: &Session, documents: impl Iterator<Item = &'a Document>) -> BTreeMap<PathBuf, Job> {
    let mut jobs = BTreeMap::new();
    for document in documents {
        let Some(entries) = document.entries() else { continue };
        let (config, member) = (&document.setup().config, document.member());
        let folder = config.path.as_deref().and_then(Path::parent).filter(|_| config.whole_program);
        let folder = folder.map_or_else(|| session.folder_of(&member.path), PathBuf::from);
        jobs.entry(folder).or_insert(Job { entries, open: Vec::new() }).open.push(member);
    }
    jobs
}

/// What is kept of one program between runs.
#[derive(Default)]
struct Cache {
    program: Program,
    /// The files that are not open.
    members: HashMap<PathBuf, Member>,
    complaint: Option<String>,
}

fn serve(session: &Arc<Session>, inbox: &Inbox<Message>) {
    let mut caches: HashMap<PathBuf, Cache> = HashMap::new();
    loop {
        let (messages, _, cancel) = inbox.take(true);
        let mut wanted = None;
        for message in messages {
            wanted = match message {
                Message::Start(revision, jobs) => Some((revision, jobs)),
                Message::Changed(path) => {
                    for cache in caches.values_mut() {
                        cache.members.retain(|_, member| path.as_ref().is_some_and(|path| !member.depends_on(path)));
                    }
                    None
                }
            };
        }
        let Some((revision, jobs)) = wanted else { continue };
        caches.retain(|folder, _| jobs.contains_key(folder));
        let mut results = HashMap::new();
        for (folder, job) in jobs {
            let cache = caches.entry(folder.clone()).or_default();
            match threads::contain(|| cache.analyze(session, &folder, job, &cancel)).flatten() {
                Ok(linked) => results.extend(linked),
                Err(complaint) if cache.complaint.as_ref() == Some(&complaint) => {}
                Err(complaint) => {
                    warn(complaint.clone());
                    *cache = Cache { complaint: Some(complaint), ..Cache::default() };
                }
            }
        }
        if cancel.check().is_ok() {
            session.events.post(Event::Linked(revision, results));
        }
    }
}

impl Cache {
    /// Gives nothing if it is cancelled.
    fn analyze(
        &mut self,
        session: &Arc<Session>,
        folder: &Path,
        job: Job,
        cancel: &Cancel,
    ) -> Result<Vec<(PathBuf, Linked)>, String> {
        let workspace = &session.workspace;
        let settings = session.settings().for_analysis(&session.folder_of(folder));
        let (sources, failures) = workspace.sources(folder);
        failures.into_iter().next().map_or(Ok(()), Err)?;
        self.members.retain(|path, _| sources.contains(path));
        let mut members = Vec::new();
        for path in &sources {
            if cancel.check().is_err() {
                return Ok(Vec::new());
            }
            let known = job.open.iter().find(|member| member.path == *path).or(self.members.get(path)).cloned();
            members.push(match known {
                Some(member) => member,
                None => {
                    let member = crate::check::open(workspace, path, &settings)?.member();
                    self.members.entry(path.clone()).or_insert(member).clone()
                }
            });
        }
        if members.is_empty() {
            return Ok(Vec::new());
        }
        let progress = Progress::new(session, folder);
        match self
            .program
            .analyze(&members, &job.entries, settings.domains, cancel, &|done, total| progress.report(done, total))
        {
            Ok(linked) => Ok(sources.into_iter().zip(linked).collect()),
            Err(LinkError::Cancelled) => Ok(Vec::new()),
            Err(error) => Err(error.to_string()),
        }
    }
}

fn warn(cause: String) {
    let message = format!("Each file is analysed on its own: {cause}");
    transport::notify::<ShowMessage>(&ShowMessageParams { typ: MessageType::WARNING, message });
}
