//! What the client can do, and what the server offers it.

use boundwise_ide::Encoding;
use serde_json::Value;
use tower_lsp_server::ls_types::*;

use super::requests::lens::LIST_CHECKS;

/// These list Markdown, but would print an image's URI as text.
const WITHOUT_IMAGES: [&str; 5] = ["vim", "helix", "eglot", "emacs", "kak"];

#[derive(Default)]
pub struct Editor {
    pub encoding: Encoding,
    pub markdown: bool,
    pub images: bool,
    pub html_tables: bool,
    pub configuration: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub work_done_progress: bool,
    pub creates_files: bool,
    pub has_other_c_server: bool,
    pub wants_status: bool,
    pub shows_checks: bool,
}

impl Editor {
    pub fn new(params: &InitializeParams) -> Self {
        let capabilities = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let has = |pointer| capabilities.pointer(pointer) == Some(&Value::Bool(true));
        let list = |pointer| {
            capabilities.pointer(pointer).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
        };
        let option = |name| params.initialization_options.as_ref().is_some_and(|options| options[name] == true);
        let name = params.client_info.as_ref().map(|info| info.name.to_lowercase()).unwrap_or_default();
        let markdown = list("/textDocument/hover/contentFormat").any(|format| format == "markdown");
        let encoding = list("/general/positionEncodings").find_map(|encoding| match encoding {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            "utf-32" => Some(Encoding::Characters),
            _ => None,
        });
        Self {
            encoding: encoding.unwrap_or_default(),
            markdown,
            images: markdown && !WITHOUT_IMAGES.iter().any(|editor| name.contains(editor)),
            html_tables: option("pictureBesideText"),
            configuration: has("/workspace/configuration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            work_done_progress: has("/window/workDoneProgress"),
            creates_files: list("/workspace/workspaceEdit/resourceOperations").any(|operation| operation == "create"),
            has_other_c_server: option("otherCServer"),
            wants_status: option("statusNotifications"),
            shows_checks: option("showChecksCommand"),
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let actions =
            CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]), ..Default::default() };
        let commands = ExecuteCommandOptions { commands: vec![LIST_CHECKS.into()], ..Default::default() };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
                Encoding::Characters => PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(true) }),
            code_action_provider: Some(actions.into()),
            execute_command_provider: (!self.shows_checks).then_some(commands),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        }
    }
}
