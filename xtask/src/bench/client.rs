//! Just enough of an LSP client to edit one document and wait for the answers.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

const PATIENCE: Duration = Duration::from_secs(600);

pub struct Client {
    server: Child,
    input: ChildStdin,
    messages: Receiver<Value>,
    uri: String,
    version: u64,
    last_request: u64,
}

impl Client {
    /// Starts a server, for editing the file at `path`.
    pub fn start(command: &mut Command, path: &Path) -> Result<Self> {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let input = server.stdin.take().context("the server has no input")?;
        let mut output = BufReader::new(server.stdout.take().context("the server has no output")?);
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|one| sender.send(one)));

        let mut client = Self { server, input, messages, uri: uri_of(path), version: 0, last_request: 0 };
        let root = uri_of(path.parent().context("the file has no folder")?);
        let capabilities = json!({"textDocument": {"publishDiagnostics": {"versionSupport": true}, "inlayHint": {}}});
        client.request("initialize", json!({"processId": null, "rootUri": root, "capabilities": capabilities}))?;
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    /// Opens the document, and waits for its diagnostics.
    pub fn open(&mut self, text: &str) -> Result<Vec<Value>> {
        let document = json!({"uri": self.uri, "languageId": "c", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))?;
        self.diagnostics()
    }

    /// Changes the document, and waits for the first diagnostics of the new version.
    pub fn change(&mut self, changes: &[Value]) -> Result<Vec<Value>> {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        // Without `wantDiagnostics` clangd waits for a pause in the typing, which would count against it.
        let params = json!({"textDocument": document, "contentChanges": changes, "wantDiagnostics": true});
        self.notify("textDocument/didChange", params)?;
        self.diagnostics()
    }

    pub fn hints(&mut self, first_line: usize, count: usize) -> Result<Value> {
        let position = |line| json!({"line": line, "character": 0});
        let range = json!({"start": position(first_line), "end": position(first_line + count)});
        self.request("textDocument/inlayHint", json!({"textDocument": {"uri": self.uri}, "range": range}))
    }

    pub fn report(&mut self) -> Result<Value> {
        self.request("boundwise/report", json!({"textDocument": {"uri": self.uri}}))
    }

    /// The most memory that the server has held so far. Only Linux tells.
    pub fn peak_megabytes(&self) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
        Some(kilobytes.parse::<u64>().ok()? / 1024)
    }

    fn diagnostics(&mut self) -> Result<Vec<Value>> {
        let version = self.version;
        let mut push = self.wait_for(|message| {
            message["method"] == "textDocument/publishDiagnostics" && message["params"]["version"] == version
        })?;
        Ok(serde_json::from_value(push["params"]["diagnostics"].take())?)
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.last_request += 1;
        let id = self.last_request;
        self.send(json!({"id": id, "method": method, "params": params}))?;
        let mut answer = self.wait_for(|message| message["id"] == id && message["method"].is_null())?;
        ensure!(answer["error"].is_null(), "{method} failed: {}", answer["error"]);
        Ok(answer["result"].take())
    }

    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(json!({"method": method, "params": params}))
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        Ok(self.input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Result<Value> {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).context("the server ended, or does not answer")?;
            if is_wanted(&message) {
                return Ok(message);
            }
            if message["method"].is_string() && !message["id"].is_null() {
                self.send(json!({"id": message["id"], "result": null}))?;
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // This fails only if the server has already ended.
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let headers = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let length = headers.filter_map(|line| line.strip_prefix("Content-Length:")?.trim().parse().ok()).last()?;
    let mut body = Vec::new();
    output.take(length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy().replace('\\', "/");
    let escape = |byte: u8| match byte {
        b'/' | b':' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
}
