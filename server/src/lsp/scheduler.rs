//! The thread that does all analysis of open documents, one pass at a time.
//!
//! Every event cancels the running pass, so the choice of the next one is always made on the newest state: first
//! answers come before deep passes, and the document that was touched last comes before the others.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use boundwise_ide::{Cancel, Cancelled, Document, Edit, Snapshot, Stage, Text};

use super::documents::{OpenDocument, Outcome, Results};
use super::events::{Event, Revision, lock};
use super::program::{self, Linker};
use super::publish::Publisher;
use super::session::Session;
use crate::threads;

/// An editor may send these too, so that their unsaved text counts. They are not analysed.
const FLAG_FILES: [&str; 3] = ["boundwise.toml", "compile_commands.json", "compile_flags.txt"];

/// After a first answer the editor asks for hints. The deep pass waits so long, to leave the processor to that.
const PAUSE_AFTER_FIRST_ANSWER: Duration = Duration::from_millis(8);

struct Scheduler {
    session: Arc<Session>,
    slots: HashMap<PathBuf, Slot>,
    linker: Linker,
    /// Counts up, to tell which document was touched last.
    clock: u64,
}

struct Slot {
    open: Arc<OpenDocument>,
    version: i32,
    text: Text,
    /// `None` before the first pass, after a panic, and for a file that is not C.
    document: Option<Document>,
    /// What the document has not seen yet.
    edits: Vec<Edit>,
    must_reload: bool,
    outcome: Outcome,
    /// The version that was last built anew after a panic.
    retried: Option<i32>,
    touched: u64,
    /// The hints around the screen have not been worked out for the latest results.
    lacks_hints: bool,
    publisher: Publisher,
}

pub fn run(session: Arc<Session>) {
    let mut scheduler = Scheduler { linker: Linker::new(&session), session, slots: HashMap::new(), clock: 0 };
    loop {
        let is_idle = scheduler.slots.values().all(|slot| slot.due().is_none() && !slot.lacks_hints);
        let (events, revision, cancel) = scheduler.session.events.take(is_idle);
        events.into_iter().for_each(|event| scheduler.handle(event));
        scheduler.wake_requests(revision);
        let due = scheduler.slots.values_mut().filter(|slot| slot.due().is_some());
        let mut is_first_answer = false;
        if let Some(slot) = due.min_by_key(|slot| (slot.due(), Reverse(slot.touched))) {
            let stage = slot.due();
            slot.work(&scheduler.session, &cancel);
            is_first_answer = stage == Some(Stage::Refresh) && slot.due() == Some(Stage::Deep);
        } else if let Some(slot) =
            scheduler.slots.values_mut().filter(|slot| slot.lacks_hints).max_by_key(|slot| slot.touched)
        {
            slot.prepare_hints(&cancel);
        }
        scheduler.start_linking(revision);
        scheduler.wake_requests(revision);
        if is_first_answer && scheduler.slots.values().all(|slot| slot.due() != Some(Stage::Refresh)) {
            scheduler.session.events.pause(PAUSE_AFTER_FIRST_ANSWER);
        }
    }
}

impl Scheduler {
    fn handle(&mut self, event: Event) {
        self.clock += 1;
        match event {
            Event::Opened { document, version, text } => {
                let path = document.path.clone();
                self.set_buffer(&path, Some(&text), true);
                let slot = Slot::new(document, version, text, self.clock);
                if let Some(replaced) = self.slots.insert(path, slot) {
                    replaced.close();
                }
            }
            Event::Edited { path, version, text, edits } => {
                self.set_buffer(&path, Some(&text), false);
                let Some(slot) = self.slots.get_mut(&path).filter(|_| !is_flag_file(&path)) else { return };
                (slot.version, slot.text, slot.touched, slot.outcome) = (version, text, self.clock, Outcome::Pending);
                slot.edits.extend(edits);
            }
            Event::Closed(path) => {
                self.set_buffer(&path, None, true);
                self.slots.remove(&path).into_iter().for_each(Slot::close);
            }
            Event::ChangedOnDisk(path) => {
                self.session.workspace.forget(&path);
                if !self.slots.contains_key(&path) {
                    self.invalidate(&path);
                }
            }
            Event::Reconfigured => {
                self.slots.values_mut().for_each(Slot::invalidate);
                self.linker.invalidate(None);
            }
            Event::Wanted(path, range) => {
                let Some(slot) = self.slots.get_mut(&path) else { return };
                slot.touched = self.clock;
                slot.document.iter_mut().for_each(|document| document.focus(range.clone()));
            }
            Event::Linked(revision, mut results) => {
                if self.linker.accept(revision) {
                    for (path, slot) in &mut self.slots {
                        let Some(document) = slot.document.as_mut().filter(|document| document.entries().is_some())
                        else {
                            continue;
                        };
                        let snapshot = document.link(results.remove(path));
                        slot.show(&self.session, snapshot);
                    }
                }
            }
        }
    }

    /// Opening or closing a saved file changes nothing for others, which `may_be_same` is there to find out.
    fn set_buffer(&mut self, path: &Path, text: Option<&Text>, may_be_same: bool) {
        let workspace = &self.session.workspace;
        let is_used = self.slots.values().any(|slot| slot.depends_on(path));
        let read = || (may_be_same && is_used).then(|| workspace.read(path));
        let before = read();
        workspace.set_buffer(path, text);
        if before.is_none() || before != read() {
            self.invalidate(path);
        } else {
            self.linker.invalidate(Some(path));
        }
    }

    fn invalidate(&mut self, path: &Path) {
        self.slots.values_mut().filter(|slot| slot.depends_on(path)).for_each(Slot::invalidate);
        self.linker.invalidate(Some(path));
    }

    fn start_linking(&mut self, revision: Revision) {
        if self.linker.is_stale() && self.slots.values().all(|slot| slot.due().is_none()) {
            let documents = self.slots.values().filter_map(|slot| slot.document.as_ref());
            self.linker.start(revision, program::jobs(&self.session, documents));
        }
    }

    fn wake_requests(&self, seen: Revision) {
        for slot in self.slots.values() {
            let awaits_program = !self.linker.is_current()
                && slot.document.as_ref().is_some_and(|document| document.entries().is_some());
            let is_settled = slot.due().is_none() && !awaits_program;
            slot.open.results.send_replace(Results {
                seen,
                version: slot.version,
                outcome: slot.outcome.clone(),
                is_settled,
            });
        }
    }
}

impl Slot {
    fn new(open: Arc<OpenDocument>, version: i32, text: Text, touched: u64) -> Self {
        let outcome = if is_flag_file(&open.path) { Outcome::Refused("it is not C".into()) } else { Outcome::Pending };
        let publisher = Publisher::new(open.uri.clone());
        Self {
            open,
            version,
            text,
            document: None,
            edits: Vec::new(),
            must_reload: false,
            outcome,
            retried: None,
            touched,
            lacks_hints: false,
            publisher,
        }
    }

    fn depends_on(&self, path: &Path) -> bool {
        self.document.as_ref().is_some_and(|document| document.depends_on(path))
    }

    fn invalidate(&mut self) {
        if self.document.is_some() {
            (self.must_reload, self.outcome) = (true, Outcome::Pending);
        }
    }

    /// A document without results for its text is as urgent as a refresh, whichever pass will give them.
    fn due(&self) -> Option<Stage> {
        match self.outcome {
            Outcome::Pending => Some(Stage::Refresh),
            _ => self.document.as_ref()?.next_stage(),
        }
    }

    fn work(&mut self, session: &Arc<Session>, cancel: &Cancel) {
        match threads::contain(|| self.advance(session, cancel)) {
            Ok(Ok(Ok(snapshot))) => self.show(session, snapshot),
            Ok(Ok(Err(Cancelled))) => {}
            Ok(Err(reason)) => {
                self.publisher.decline(session, self.version);
                self.outcome = Outcome::Refused(reason);
            }
            // The fault may lie in what was kept from earlier versions, so it is tried once more from nothing.
            Err(_) if self.retried.replace(self.version) != Some(self.version) => {
                (self.document, self.outcome) = (None, Outcome::Pending);
            }
            Err(message) => {
                self.publisher.fail(self.version, &message);
                (self.document, self.outcome) = (None, Outcome::Refused(message));
            }
        }
    }

    fn advance(&mut self, session: &Arc<Session>, cancel: &Cancel) -> Result<Result<Arc<Snapshot>, Cancelled>, String> {
        let (workspace, path) = (&session.workspace, &self.open.path);
        let settings = || session.settings().for_analysis(&session.folder_of(path));
        let edits = std::mem::take(&mut self.edits);
        let must_reload = std::mem::take(&mut self.must_reload);
        let document = match &mut self.document {
            None => {
                let document = self.document.insert(Document::open(workspace, path, &self.text, settings())?);
                lock(&self.open.buffer).visible.iter().for_each(|range| document.focus(range.clone()));
                document
            }
            Some(document) if must_reload => {
                document.reload(workspace, &self.text, settings());
                document
            }
            Some(document) if !edits.is_empty() => {
                document.edit(workspace, &edits, &self.text);
                document
            }
            Some(document) => document,
        };
        let progress = self.publisher.progress(session, path);
        Ok(document.advance(workspace, cancel, &|done, total| progress.report(done, total)))
    }

    fn show(&mut self, session: &Arc<Session>, snapshot: Arc<Snapshot>) {
        self.outcome = Outcome::Ready(snapshot.clone());
        let is_last = self.due().is_none();
        self.lacks_hints = is_last;
        self.publisher.show(session, self.version, snapshot, is_last);
    }

    /// Only for an editor that has asked for hints.
    fn prepare_hints(&mut self, cancel: &Cancel) {
        let visible = lock(&self.open.buffer).visible.clone();
        self.lacks_hints = match (&self.outcome, visible) {
            (Outcome::Ready(snapshot), Some(visible)) => {
                threads::contain(|| snapshot.prepare_hints(visible.start, cancel)) == Ok(Err(Cancelled))
            }
            _ => false,
        };
    }

    /// Answers the requests that still wait, and takes the diagnostics away.
    fn close(self) {
        let outcome = Outcome::Refused("the document was closed".into());
        self.open.results.send_replace(Results { seen: Revision::LAST, outcome, ..Results::default() });
        self.publisher.clear();
    }
}

fn is_flag_file(path: &Path) -> bool {
    FLAG_FILES.iter().any(|name| path.ends_with(name))
}
