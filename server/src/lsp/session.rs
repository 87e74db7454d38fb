//! What the handlers, the scheduler and the whole-program thread share.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use boundwise_ide::Workspace;
use dashmap::DashMap;
use serde_json::Value;
use tokio::runtime::Handle;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::ShowMessage;
use tower_lsp_server::ls_types::{InitializeParams, MessageType, ShowMessageParams, Uri};

use super::capabilities::Editor;
use super::documents::OpenDocument;
use super::events::{Event, Inbox, lock};
use super::settings::Settings;
use super::transport;
use crate::paths;

pub struct Session {
    pub client: Client,
    pub runtime: Handle,
    pub editor: Editor,
    pub workspace: Workspace,
    pub documents: DashMap<PathBuf, Arc<OpenDocument>>,
    pub events: Inbox<Event>,
    pub folders: Mutex<Vec<PathBuf>>,
    settings: Mutex<(Arc<Settings>, Vec<String>)>,
}

impl Session {
    pub fn new(client: Client, params: &InitializeParams) -> Self {
        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let root = params.root_uri.iter();
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(root);
        let session = Self {
            client,
            runtime: Handle::current(),
            editor: Editor::new(params),
            workspace: Workspace::default(),
            documents: DashMap::new(),
            events: Inbox::default(),
            folders: Mutex::new(folders.filter_map(|uri| paths::from_uri(uri.as_str())).collect()),
            settings: Mutex::new((Arc::new(Settings::parse(&Value::Null).0), Vec::new())),
        };
        if let Some(options) = &params.initialization_options {
            session.configure(&options["settings"]);
        }
        session
    }

    pub fn settings(&self) -> Arc<Settings> {
        lock(&self.settings).0.clone()
    }

    /// A client with nothing to say of the section sends null, which changes nothing.
    pub fn configure(&self, section: &Value) {
        if section.is_null() {
            return;
        }
        let (settings, complaints) = Settings::parse(section);
        let settings = Arc::new(settings);
        let (old, old_complaints) =
            std::mem::replace(&mut *lock(&self.settings), (settings.clone(), complaints.clone()));
        for message in complaints.into_iter().filter(|complaint| !old_complaints.contains(complaint)) {
            transport::notify::<ShowMessage>(&ShowMessageParams { typ: MessageType::WARNING, message });
        }
        if old != settings {
            self.events.post(Event::Reconfigured);
        }
    }

    /// The innermost workspace folder that holds the file, or else the file's own folder.
    pub fn folder_of(&self, path: &Path) -> PathBuf {
        let folders = lock(&self.folders);
        let innermost =
            folders.iter().filter(|folder| path.starts_with(folder)).max_by_key(|folder| folder.as_os_str().len());
        innermost.map(PathBuf::as_path).or(path.parent()).unwrap_or(path).into()
    }

    /// A document that is no file, such as a new one, gets a name in the first workspace folder.
    pub fn path_of(&self, uri: &Uri) -> PathBuf {
        paths::from_uri(uri.as_str()).unwrap_or_else(|| {
            let name = paths::escape(uri.as_str()).replace('/', "%2F");
            paths::absolute(&lock(&self.folders).first().cloned().unwrap_or_default().join(name))
        })
    }

    pub fn document(&self, uri: &Uri) -> Option<Arc<OpenDocument>> {
        self.documents.get(&self.path_of(uri)).map(|entry| entry.clone())
    }
}
