//! `textDocument/codeLens`, and the command that lists a function's open checks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::notification::ShowMessage;
use tower_lsp_server::ls_types::*;

use super::{Need, Query, answer};
use crate::lsp::session::Session;
use crate::lsp::transport;

const SHOW_CHECKS: &str = "boundwise.showChecks";
pub const LIST_CHECKS: &str = "boundwise.listChecks";

/// With more open checks in a file, the lenses are left for the client to resolve, which it does for those on screen.
const MOST_SENT_AT_ONCE: usize = 300;
const MOST_IN_A_MESSAGE: usize = 10;

#[derive(Serialize, Deserialize)]
struct OpenCheck {
    range: Range,
    kind: String,
    severity: String,
    message: String,
}

pub async fn handle(session: &Arc<Session>, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
    if !session.settings().code_lens {
        return Ok(Some(Vec::new()));
    }
    answer(session, &params.text_document.uri, Need::EveryFunction, |query| {
        let tally = query.snapshot.tally();
        let is_eager = tally.total - tally.proved <= MOST_SENT_AT_ONCE;
        let lenses = query.snapshot.lenses(query.bytes.clone()).map(|lens| CodeLens {
            range: query.mapping.range(&lens.range),
            data: (!is_eager).then(|| json!(query.mapping.uri)),
            command: is_eager.then(|| command(&query, lens)),
        });
        Some(lenses.collect())
    })
    .await
}

pub async fn resolve(session: &Arc<Session>, lens: CodeLens) -> Result<CodeLens> {
    let Some(uri) = lens.data.as_ref().and_then(|data| Uri::deserialize(data).ok()) else { return Ok(lens) };
    let find = |query: Query| Some(command(&query, query.snapshot.lenses(query.bytes.clone()).next()?));
    let command = answer(session, &uri, Need::Range(lens.range), find).await?.ok_or_else(Error::content_modified)?;
    Ok(CodeLens { command: Some(command), ..lens })
}

fn command(query: &Query, lens: boundwise_ide::Lens) -> Command {
    let checks = query.snapshot.open_checks(&lens).into_iter().map(|finding| OpenCheck {
        range: query.mapping.range(&finding.range),
        kind: finding.kind.name().into(),
        severity: finding.severity.name().into(),
        message: finding.message,
    });
    let name = if query.session.editor.shows_checks { SHOW_CHECKS } else { LIST_CHECKS };
    let arguments = vec![json!(query.mapping.uri), json!(checks.collect::<Vec<_>>())];
    Command::new(lens.title, name.into(), Some(arguments))
}

pub fn list_checks(params: ExecuteCommandParams) -> Result<()> {
    let checks = params.arguments.get(1).filter(|_| params.command == LIST_CHECKS);
    let checks = checks.and_then(|checks| Vec::<OpenCheck>::deserialize(checks).ok());
    let checks =
        checks.ok_or_else(|| Error::invalid_params(format!("only {LIST_CHECKS} from a code lens can be run")))?;
    let mut lines: Vec<String> = checks
        .iter()
        .take(MOST_IN_A_MESSAGE)
        .map(|check| format!("line {}: {}", u64::from(check.range.start.line) + 1, check.message))
        .collect();
    match checks.len() {
        0 => lines.push("No check is open.".into()),
        count if count > MOST_IN_A_MESSAGE => lines.push(format!("and {} more", count - MOST_IN_A_MESSAGE)),
        _ => {}
    }
    transport::notify::<ShowMessage>(&ShowMessageParams { typ: MessageType::INFO, message: lines.join("\n") });
    Ok(())
}
