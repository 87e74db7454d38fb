//! An editor, as far as the server can tell. Lines and columns count from 0.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Project, items};

/// Only there to turn a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client<'a> {
    project: &'a Project,
    pub server: Child,
    inbox: Receiver<Value>,
    last_id: u64,
    versions: HashMap<String, u64>,
    /// The newest diagnostics by URI.
    published: HashMap<String, Value>,
    /// Responses that nobody has asked for yet, by id.
    responses: HashMap<u64, Value>,
    /// The other messages from the server, oldest first.
    pub log: Vec<Value>,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    pub capabilities: Value,
}

pub fn position(line: usize, character: usize) -> Value {
    json!({"line": line, "character": character})
}

pub fn range(line: usize, start: usize, end: usize) -> Value {
    json!({"start": position(line, start), "end": position(line, end)})
}

pub fn replace(line: usize, start: usize, end: usize, text: &str) -> Value {
    json!({"range": range(line, start, end), "text": text})
}

/// The lines of the diagnostics with this code.
pub fn lines_of(diagnostics: &[Value], code: &str) -> Vec<u64> {
    let matching = diagnostics.iter().filter(|diagnostic| diagnostic["code"] == code);
    matching.map(|diagnostic| diagnostic["range"]["start"]["line"].as_u64().unwrap()).collect()
}

impl<'a> Client<'a> {
    pub fn start(project: &'a Project) -> Self {
        Self::start_with(project, json!({}))
    }

    /// `overrides` is merged into the parameters of `initialize`.
    pub fn start_with(project: &'a Project, overrides: Value) -> Self {
        let mut server =
            project.command(&["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, inbox) = channel();
        std::thread::spawn(
            move || while read_frame(&mut output).is_some_and(|message| sender.send(message).is_ok()) {},
        );
        let mut client = Self {
            project,
            server,
            inbox,
            last_id: 0,
            versions: HashMap::new(),
            published: HashMap::new(),
            responses: HashMap::new(),
            log: Vec::new(),
            settings: Value::Null,
            capabilities: Value::Null,
        };
        let mut params = json!({
            "rootUri": client.uri(""),
            "capabilities": {
                "textDocument": {"hover": {"contentFormat": ["markdown"]}},
                "workspace": {
                    "configuration": true,
                    "didChangeWatchedFiles": {"dynamicRegistration": true},
                    "workspaceEdit": {"resourceOperations": ["create"]},
                },
            },
        });
        merge(&mut params, overrides);
        client.capabilities = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        const ESCAPED: &AsciiSet = &CONTROLS.add(b' ');
        if name.contains(':') {
            return name.into();
        }
        let path = self.project.path(name).to_string_lossy().replace('\\', "/");
        format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_frame(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_frame(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send_frame(&json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}).to_string());
        self.last_id
    }

    pub fn response(&mut self, id: u64) -> Value {
        self.wait(|client| client.responses.remove(&id))
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(id);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].take()
    }

    /// A request about a document, with further parameters.
    pub fn request_on(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.request(method, params)
    }

    /// Reads messages until `find` gives something.
    pub fn wait<T>(&mut self, mut find: impl FnMut(&mut Self) -> Option<T>) -> T {
        loop {
            if let Some(found) = find(self) {
                return found;
            }
            let message = self.inbox.recv_timeout(PATIENCE).expect("the server goes on talking");
            match (message["method"].as_str(), message["id"].as_u64()) {
                (None, Some(id)) => {
                    assert!(self.responses.insert(id, message).is_none(), "request {id} is answered twice");
                    continue;
                }
                (Some("textDocument/publishDiagnostics"), _) => {
                    self.published.insert(message["params"]["uri"].as_str().unwrap().into(), message["params"].clone());
                }
                (Some(method), Some(id)) => {
                    let result = if method == "workspace/configuration" { json!([self.settings]) } else { Value::Null };
                    self.send_frame(&json!({"jsonrpc": "2.0", "id": id, "result": result}).to_string());
                }
                _ => {}
            }
            self.log.push(message);
        }
    }

    /// The parameters of the first message of this method that is accepted.
    pub fn message(&mut self, method: &str, accept: impl Fn(&Value) -> bool) -> Value {
        self.wait(|client| {
            let found = client.log.iter().find(|message| message["method"] == method && accept(&message["params"]));
            found.map(|message| message["params"].clone())
        })
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.versions.insert(name.into(), 1);
        let item = json!({"uri": self.uri(name), "languageId": "c", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    pub fn change(&mut self, name: &str, changes: &[Value]) {
        let version = *self.versions.entry(name.into()).and_modify(|version| *version += 1).or_default();
        let target = json!({"uri": self.uri(name), "version": version});
        self.notify("textDocument/didChange", json!({"textDocument": target, "contentChanges": changes}));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    pub fn changed_on_disk(&mut self, name: &str) {
        self.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": self.uri(name), "type": 2}]}));
    }

    pub fn configure(&mut self, settings: Value) {
        self.settings = settings;
        self.notify("workspace/didChangeConfiguration", json!({"settings": {"boundwise": self.settings}}));
    }

    /// Without its path, which `check` spells as it was given.
    pub fn report(&mut self, name: &str) -> Value {
        let mut report = self.request_on("boundwise/report", name, json!({}));
        report["path"] = name.into();
        report
    }

    /// The next or latest push for the newest version.
    pub fn first_diagnostics(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), self.versions[name]);
        self.wait(|client| {
            let push = client.published.get(&uri).filter(|push| push["version"] == version)?;
            Some(items(&push["diagnostics"]).to_vec())
        })
    }

    /// Once all passes are done.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.report(name);
        self.first_diagnostics(name)
    }

    pub fn red_asserts(&mut self, name: &str) -> Vec<u64> {
        lines_of(&self.diagnostics(name), "assert")
    }

    /// Empty if there is none.
    pub fn hover(&mut self, name: &str, line: usize, character: usize) -> String {
        let hover = self.request_on("textDocument/hover", name, json!({"position": position(line, character)}));
        hover["contents"]["value"].as_str().unwrap_or_default().into()
    }

    /// By line.
    pub fn hints(&mut self, name: &str) -> BTreeMap<usize, Value> {
        let all = json!({"range": {"start": position(0, 0), "end": position(1_000_000, 0)}});
        let hints = self.request_on("textDocument/inlayHint", name, all);
        items(&hints).iter().map(|hint| (hint["position"]["line"].as_u64().unwrap() as usize, hint.clone())).collect()
    }

    pub fn actions(&mut self, name: &str, line: usize) -> Vec<Value> {
        let params = json!({"range": range(line, 0, 0), "context": {"diagnostics": []}});
        items(&self.request_on("textDocument/codeAction", name, params)).to_vec()
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn read_frame(output: &mut impl BufRead) -> Option<Value> {
    let mut lines = output.by_ref().lines();
    let length = lines.next()?.ok()?.strip_prefix("Content-Length: ")?.parse().ok()?;
    lines.next()?.ok()?;
    let mut body = Vec::new();
    output.take(length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn merge(base: &mut Value, overrides: Value) {
    match overrides {
        Value::Object(fields) => fields.into_iter().for_each(|(key, value)| merge(&mut base[key], value)),
        value => *base = value,
    }
}
