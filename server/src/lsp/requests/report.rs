//! `boundwise/report`.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::TextDocumentIdentifier;

use super::in_background;
use crate::json;
use crate::lsp::session::Session;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    text_document: TextDocumentIdentifier,
}

pub async fn handle(session: &Arc<Session>, params: Params) -> Result<Value> {
    let uri = params.text_document.uri;
    let document =
        session.document(&uri).ok_or_else(|| Error::invalid_params(format!("{} is not open", uri.as_str())))?;
    let (_, snapshot) = document.snapshot(session.events.revision(), |results, _| results.is_settled).await?;
    in_background(move || serde_json::json!(json::file(&document.path.to_string_lossy(), &snapshot.report()))).await
}
