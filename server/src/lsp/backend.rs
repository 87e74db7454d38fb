//! The protocol's handlers. Notifications never await, and each request has a module in `requests`.

use std::sync::{Arc, Mutex, OnceLock};

use boundwise_ide::Text;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer};

use super::documents::{Buffer, OpenDocument};
use super::events::{Event, lock};
use super::requests::{actions, hints, hover, lens, report};
use super::session::Session;
use super::settings::SECTION;
use super::{exit_with, scheduler};
use crate::{paths, threads};

const WATCHED: [&str; 4] =
    ["**/*.{c,h,inc,inl,def,tbl,rsp}", "**/boundwise.toml", "**/compile_commands.json", "**/compile_flags.txt"];

pub struct Backend {
    client: Client,
    session: OnceLock<Arc<Session>>,
}

impl Backend {
    pub fn new(client: Client) -> Self {
        Self { client, session: OnceLock::new() }
    }

    fn session(&self) -> &Arc<Session> {
        self.session.get().expect("the service passes nothing on before `initialize` has succeeded")
    }

    pub async fn report(&self, params: report::Params) -> Result<Value> {
        report::handle(self.session(), params).await
    }

    pub async fn hover_on_range(&self, params: hover::RangeParams) -> Result<Option<Hover>> {
        hover::handle(self.session(), &params.text_document.uri, params.range).await
    }

    pub async fn statistics(&self) -> Result<Value> {
        let session = self.session();
        let work = session.workspace.statistics();
        Ok(json!({
            "builds": work.builds,
            "updates": work.updates,
            "analyzedFunctions": work.analyzed_functions,
            "documents": session.documents.len(),
        }))
    }

    fn fetch_settings(&self) {
        let session = self.session().clone();
        tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
            if let Ok([section]) = session.client.configuration(vec![item]).await.as_deref() {
                session.configure(section);
            }
        });
    }
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let session = self.session.get_or_init(|| Arc::new(Session::new(self.client.clone(), &params))).clone();
        let capabilities = session.editor.offer();
        threads::spawn("scheduler", move || scheduler::run(session)).map_err(|error| Error {
            message: format!("cannot start a thread: {error}").into(),
            ..Error::internal_error()
        })?;
        if let Some(editor) = params.process_id {
            exit_with(editor);
        }
        let server = ServerInfo { name: "boundwise".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities, server_info: Some(server), ..Default::default() })
    }

    async fn initialized(&self, _: InitializedParams) {
        let editor = &self.session().editor;
        if editor.configuration {
            self.fetch_settings();
        }
        if editor.watches_files {
            let registration = Registration {
                id: "files".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(json!({"watchers": WATCHED.map(|glob| json!({"globPattern": glob}))})),
            };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let session = self.session();
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        let text = Text::new(&text);
        let document = Arc::new(OpenDocument {
            path: session.path_of(&uri),
            uri,
            buffer: Mutex::new(Buffer { version, text: text.clone(), visible: None }),
            results: Default::default(),
        });
        session.documents.insert(document.path.clone(), document.clone());
        session.events.post(Event::Opened { document, version, text });
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let session = self.session();
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        if let Some(document) = session.document(&uri) {
            let (text, edits) = document.apply(version, params.content_changes, session.editor.encoding);
            session.events.post(Event::Edited { path: document.path.clone(), version, text, edits });
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let session = self.session();
        if let Some((path, _)) = session.documents.remove(&session.path_of(&params.text_document.uri)) {
            session.events.post(Event::Closed(path));
        }
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        for path in params.changes.iter().filter_map(|change| paths::from_uri(change.uri.as_str())) {
            self.session().events.post(Event::ChangedOnDisk(path));
        }
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session().configure(&params.settings[SECTION]);
        if self.session().editor.configuration {
            self.fetch_settings();
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed].map(|folders| {
            folders.iter().filter_map(|folder| paths::from_uri(folder.uri.as_str())).collect::<Vec<_>>()
        });
        let mut folders = lock(&self.session().folders);
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(added);
        self.session().events.post(Event::Reconfigured);
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        hover::handle(self.session(), &text_document.uri, Range::new(position, position)).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        hints::handle(self.session(), params).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        lens::handle(self.session(), params).await
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        lens::resolve(self.session(), lens).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        lens::list_checks(params).map(|()| None)
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        actions::handle(self.session(), params).await
    }
}
