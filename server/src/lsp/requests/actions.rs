//! `textDocument/codeAction`: the quick fixes.

use std::sync::Arc;

use boundwise_ide::{Fix, Subject, Text};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use super::{Need, Query, answer};
use crate::lsp::convert::{self, Mapping};
use crate::lsp::session::Session;

pub async fn handle(session: &Arc<Session>, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
    if params.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
        return Ok(None);
    }
    let folder = session.folder_of(&session.path_of(&params.text_document.uri));
    answer(session, &params.text_document.uri, Need::Range(params.range), move |query| {
        let fixes = query.snapshot.fixes(query.bytes.clone(), &query.session.workspace, &folder);
        Some(fixes.into_iter().filter_map(|fix| action(&query, fix)).map(Into::into).collect())
    })
    .await
}

fn action(query: &Query, fix: Fix) -> Option<CodeAction> {
    let edit_in = |mapping: Mapping| TextEdit::new(mapping.range(&fix.edit.range), fix.edit.text.clone());
    let change = |mapping: Mapping| WorkspaceEdit::new([(mapping.uri.clone(), vec![edit_in(mapping)])].into());
    let edit = match &fix.other_file {
        None => change(query.mapping),
        Some((path, Some(text))) => change(Mapping { uri: &convert::uri(path)?, text, ..query.mapping }),
        Some((path, None)) if query.session.editor.creates_files => {
            let uri = convert::uri(path)?;
            let edit = edit_in(Mapping { uri: &uri, text: &Text::default(), ..query.mapping });
            let operations = vec![
                DocumentChangeOperation::Op(ResourceOp::Create(CreateFile {
                    uri: uri.clone(),
                    options: None,
                    annotation_id: None,
                })),
                DocumentChangeOperation::Edit(TextDocumentEdit {
                    text_document: OptionalVersionedTextDocumentIdentifier { uri, version: None },
                    edits: vec![OneOf::Left(edit)],
                }),
            ];
            WorkspaceEdit { document_changes: Some(DocumentChanges::Operations(operations)), ..Default::default() }
        }
        Some((_, None)) => return None,
    };
    let diagnostic = fix.subject.map(|subject| match subject {
        Subject::Check(finding) => query.mapping.finding(&finding),
        Subject::Problem(problem) => query.mapping.problem(&problem),
    });
    Some(CodeAction {
        title: fix.title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: diagnostic.map(|diagnostic| vec![diagnostic]),
        edit: Some(edit),
        is_preferred: Some(fix.is_preferred),
        ..Default::default()
    })
}
