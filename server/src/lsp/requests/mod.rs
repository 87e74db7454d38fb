//! One module for each request, and what they share: waiting for the right snapshot, and reading it off the runtime's
//! thread.

pub mod actions;
pub mod hints;
pub mod hover;
pub mod lens;
pub mod report;

use std::ops::Range as Bytes;
use std::sync::Arc;

use boundwise_ide::Snapshot;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Range, Uri};

use super::convert::Mapping;
use super::events::{Event, lock};
use super::session::Session;
use crate::threads;

/// Which results a request cannot do without.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// Those of the functions in the range.
    Range(Range),
    /// The same, and the range is what the user sees.
    Screen(Range),
    EveryFunction,
}

struct Query<'a> {
    session: &'a Session,
    snapshot: &'a Snapshot,
    mapping: Mapping<'a>,
    bytes: Bytes<usize>,
}

/// Answers from a snapshot of the version that the request was made for. A document that is not analysed gives `None`.
async fn answer<T: Send + 'static>(
    session: &Arc<Session>,
    uri: &Uri,
    need: Need,
    compute: impl FnOnce(Query) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    let Some(document) = session.document(uri) else { return Ok(None) };
    let encoding = session.editor.encoding;
    let (version, bytes) = {
        let mut buffer = lock(&document.buffer);
        let bytes = match need {
            Need::Range(range) | Need::Screen(range) => Mapping { uri, text: &buffer.text, encoding }.bytes(range),
            Need::EveryFunction => 0..buffer.text.length(),
        };
        if matches!(need, Need::Screen(_)) {
            buffer.visible = Some(bytes.clone());
        }
        (buffer.version, bytes)
    };
    let revision = session.events.revision();
    let is_final = |newest: i32, snapshot: &Snapshot| newest != version || snapshot.covers(&bytes);
    let Ok((newest, snapshot)) = document.snapshot(revision, |_, _| true).await else { return Ok(None) };
    if !is_final(newest, &snapshot) && need != Need::EveryFunction {
        session.events.post(Event::Wanted(document.path.clone(), bytes.clone()));
    }
    let Ok((newest, snapshot)) =
        document.snapshot(revision, |results, snapshot| is_final(results.version, snapshot)).await
    else {
        return Ok(None);
    };
    if newest != version {
        return Err(Error::content_modified());
    }
    let session = session.clone();
    in_background(move || {
        let mapping = Mapping { uri: &document.uri, text: snapshot.text(), encoding };
        let answer = compute(Query { session: &session, snapshot: &snapshot, mapping, bytes });
        if snapshot.is_outdated() { Err(Error::content_modified()) } else { Ok(answer) }
    })
    .await?
}

async fn in_background<T: Send + 'static>(compute: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let outcome =
        tokio::task::spawn_blocking(|| threads::contain(compute)).await.map_err(|_| Error::internal_error())?;
    outcome.map_err(|message| Error { message: message.into(), ..Error::internal_error() })
}
