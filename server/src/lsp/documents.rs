//! An open document: the editor's text, which edits change at once, and the newest results, which requests wait for.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use boundwise_ide::{Edit, Encoding, Snapshot, Text};
use tokio::sync::watch;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, Uri};

use super::convert::Mapping;
use super::events::{Revision, lock};

const REQUEST_FAILED: i64 = -32803;

pub struct OpenDocument {
    /// As the client spells it.
    pub uri: Uri,
    pub path: PathBuf,
    pub buffer: Mutex<Buffer>,
    pub results: watch::Sender<Results>,
}

#[derive(Clone)]
pub struct Buffer {
    pub version: i32,
    pub text: Text,
    /// The bytes for which hints were last asked.
    pub visible: Option<Range<usize>>,
}

#[derive(Clone, Default)]
pub struct Results {
    /// `outcome` takes every event up to this one into account.
    pub seen: Revision,
    pub version: i32,
    pub outcome: Outcome,
    /// No further pass will run.
    pub is_settled: bool,
}

#[derive(Clone, Default)]
pub enum Outcome {
    #[default]
    Pending,
    Ready(Arc<Snapshot>),
    /// With the reason why it is not analysed.
    Refused(String),
}

impl OpenDocument {
    pub fn apply(
        &self,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        encoding: Encoding,
    ) -> (Text, Vec<Edit>) {
        let buffer = &mut *lock(&self.buffer);
        buffer.version = version;
        let edits = changes.into_iter().map(|change| {
            let edit = match change.range {
                Some(range) => Edit {
                    range: Mapping { uri: &self.uri, text: &buffer.text, encoding }.bytes(range),
                    text: change.text,
                },
                None => Edit::between(&String::from(&buffer.text), &change.text),
            };
            buffer.text.replace(edit.range.clone(), &edit.text);
            edit
        });
        let edits = edits.collect();
        (buffer.text.clone(), edits)
    }

    /// The first snapshot that reflects all up to `revision` and is accepted, with its version.
    pub async fn snapshot(
        &self,
        revision: Revision,
        accept: impl Fn(&Results, &Snapshot) -> bool,
    ) -> Result<(i32, Arc<Snapshot>)> {
        let mut receiver = self.results.subscribe();
        let is_due = |results: &Results| match &results.outcome {
            _ if results.seen < revision => false,
            Outcome::Pending => false,
            Outcome::Ready(snapshot) => accept(results, snapshot),
            Outcome::Refused(_) => true,
        };
        let results = receiver.wait_for(is_due).await.map_err(|_| Error::internal_error())?.clone();
        match results.outcome {
            Outcome::Ready(snapshot) => Ok((results.version, snapshot)),
            Outcome::Refused(reason) => {
                Err(Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: reason.into(), data: None })
            }
            Outcome::Pending => Err(Error::internal_error()),
        }
    }
}
