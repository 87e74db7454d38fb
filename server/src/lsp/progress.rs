//! Progress of a long pass, as work-done progress and in the status. A short pass shows nothing.
//!
//! The clock decides only when to tell the user. It has no part in any result.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::sync::watch;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::ProgressToken;

use super::events::lock;
use super::publish::{State, Status};
use super::session::Session;
use super::transport;

const QUIET: Duration = Duration::from_millis(300);
const INTERVAL: Duration = Duration::from_millis(150);

/// Dropping it ends the client's display.
pub struct Progress {
    session: Arc<Session>,
    title: String,
    pass: Mutex<Pass>,
}

struct Pass {
    next_report: Instant,
    status: Option<Status>,
    /// Present once the progress is visible.
    percentage: Option<watch::Sender<u32>>,
}

impl Progress {
    /// `path` is the file, or the folder of a whole program.
    pub fn new(session: &Arc<Session>, path: &Path) -> Self {
        let title = format!("Analysing {}", path.file_name().unwrap_or_default().display());
        let pass = Pass { next_report: Instant::now() + QUIET, status: None, percentage: None };
        Self { session: session.clone(), title, pass: Mutex::new(pass) }
    }

    pub fn start_pass(&self, status: Option<Status>) {
        let mut pass = lock(&self.pass);
        pass.status = status.filter(|_| self.session.editor.wants_status);
        pass.next_report = Instant::now() + QUIET;
    }

    pub fn is_visible(&self) -> bool {
        lock(&self.pass).percentage.is_some()
    }

    pub fn report(&self, done: usize, total: usize) {
        let pass = &mut *lock(&self.pass);
        let now = Instant::now();
        if now < pass.next_report {
            return;
        }
        pass.next_report = now + INTERVAL;
        let share_of = |whole: usize| whole * done.min(total) / total.max(1);
        if let Some(status) = &mut pass.status {
            (status.state, status.functions.done) = (State::Analyzing, share_of(status.functions.total));
            transport::notify::<Status>(status);
        }
        let percentage = pass.percentage.get_or_insert_with(|| {
            let (sender, receiver) = watch::channel(0);
            if self.session.editor.work_done_progress {
                self.session.runtime.spawn(display(self.session.client.clone(), self.title.clone(), receiver));
            }
            sender
        });
        percentage.send_replace(share_of(100) as u32);
    }
}

async fn display(client: Client, title: String, mut percentage: watch::Receiver<u32>) {
    let token = ProgressToken::String(format!("boundwise/{}", client.next_request_id()));
    if client.create_work_done_progress(token.clone()).await.is_err() {
        return;
    }
    let progress = client.progress(token, title).with_percentage(0).begin().await;
    while percentage.changed().await.is_ok() {
        let value = *percentage.borrow_and_update();
        progress.report(value).await;
    }
    progress.finish().await;
}
