//! `textDocument/hover`, at a position or on a selection.

use std::sync::Arc;

use boundwise_ide::{Location, Note, Text, abridge};
use serde::Deserialize;
use tower_lsp_server::jsonrpc::{Request, Result};
use tower_lsp_server::ls_types::{Hover, HoverContents, Range, TextDocumentIdentifier, Uri};

use super::{Need, Query, answer};
use crate::lsp::markup::Markup;
use crate::lsp::picture;
use crate::lsp::session::Session;

/// The name under which the service knows a hover that has a range.
pub const ON_RANGE: &str = "boundwise/hover";

/// A longer line would wrap beside the picture, so the picture goes below it.
const LONGEST_BESIDE_PICTURE: usize = 36;
const LONGEST_QUOTE: usize = 32;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RangeParams {
    pub text_document: TextDocumentIdentifier,
    pub range: Range,
}

/// The service's own hover would drop the range.
pub fn reroute(request: Request) -> Request {
    let has_range = || request.params().is_some_and(|params| params["range"].is_object());
    if request.method() != "textDocument/hover" || !has_range() {
        return request;
    }
    let (_, id, params) = request.into_parts();
    Request::build(ON_RANGE).id(id.unwrap_or_default()).params(params.unwrap_or_default()).finish()
}

pub async fn handle(session: &Arc<Session>, uri: &Uri, range: Range) -> Result<Option<Hover>> {
    answer(session, uri, Need::Range(range), |Query { session, snapshot, mapping, bytes }| {
        let hover = snapshot.hover(bytes)?;
        let mut markup = Markup::new(session.editor.markdown);
        markup.code("text", &hover.lines);
        if !hover.contract.is_empty() {
            markup.code("c", &hover.contract);
        }
        if let Some(region) = hover.picture.filter(|_| session.editor.images)
            && let Some(svg) = picture::svg(&region)
        {
            let is_narrow = hover.lines.iter().all(|line| line.chars().count() <= LONGEST_BESIDE_PICTURE);
            let add = if session.editor.html_tables && is_narrow { Markup::svg_beside } else { Markup::svg };
            add(&mut markup, &format!("{} against {}", region.y, region.x), &svg);
        }
        markup.list("Why:", hover.why.iter().map(|note| reason(note, mapping.text)));
        Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(mapping.range(&hover.range)) })
    })
    .await
}

fn reason(note: &Note, text: &Text) -> String {
    match &note.location {
        Location::Here(range) => {
            let quote = abridge(&text.slice(range.clone()), LONGEST_QUOTE);
            format!("line {}, `{quote}`: {}", text.line_of(range.start) + 1, note.text)
        }
        Location::File(path, position) => {
            format!("{}:{}: {}", path.file_name().unwrap_or_default().display(), position.line + 1, note.text)
        }
    }
}
