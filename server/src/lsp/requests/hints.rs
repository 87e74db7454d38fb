//! `textDocument/inlayHint`.

use std::sync::Arc;

use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{InlayHint, InlayHintParams};

use super::{Need, Query, answer};
use crate::lsp::markup::Markup;
use crate::lsp::session::Session;

pub async fn handle(session: &Arc<Session>, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
    let Some(settings) = session.settings().hints else { return Ok(Some(Vec::new())) };
    answer(session, &params.text_document.uri, Need::Screen(params.range), move |query| {
        let Query { session, snapshot, mapping, bytes } = query;
        let hints = snapshot.hints(bytes, settings).into_iter().map(|hint| {
            let mut tooltip = Markup::new(session.editor.markdown);
            for (title, items) in hint.tooltip {
                tooltip.list(title, items);
            }
            InlayHint {
                position: mapping.position(hint.offset),
                label: hint.label.into(),
                kind: None,
                text_edits: None,
                tooltip: Some(tooltip.finish().into()),
                padding_left: Some(true),
                padding_right: None,
                data: None,
            }
        });
        Some(hints.collect())
    })
    .await
}
