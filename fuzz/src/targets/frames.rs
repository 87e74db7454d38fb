//! The reader gets through any bytes, and finds the next frame after any body.
//!
//! An input is read twice: as a stream, and as the body of a frame.

use serde_json::Value;
use tower_lsp_server::ls_types::{Position, Uri};

use super::Target;
use crate::lsp::repair;
use crate::lsp::transport::{self, Incoming};
use crate::paths;

pub const TARGET: Target = Target { name: "frames", run, seeds, words: &[WORDS] };

const WORDS: &str = "Content-Length: $\r\n|content-length:|Content-Type: $\r\n|\r\n|\n|\\ud83d|\\ude00|\\u|\\\\|\\|\"|[|]|\
    {|}|null|-1|2.5|%|%2|%2e%2e/|%ff|é|😀|#|?|//|:|\"uri\": \"$\",|\"line\": $,|\"id\": $,|\"error\": $,|\"result\": $,";

fn run(input: &[u8]) {
    let mut stream = input;
    while transport::read(&mut stream).is_some() {}

    let frames = [framed(input), framed(br#"{"method": "next"}"#)].concat();
    let mut stream = &frames[..];
    assert!(transport::read(&mut stream).is_some());
    assert!(matches!(transport::read(&mut stream), Some(Incoming::Call(call)) if call.method() == "next"));

    let Some(mended) = repair::parse(input) else {
        return assert!(serde_json::from_slice::<Value>(input).is_err(), "valid JSON is dropped");
    };
    let position = &mended["params"]["position"];
    if position["line"].is_number() && position["character"].is_number() {
        serde_json::from_value::<Position>(position.clone()).expect("any two numbers make a position");
    }
    if let Some(path) = mended["params"]["textDocument"]["uri"].as_str().and_then(paths::from_uri) {
        let uri: Uri = paths::to_uri(&path).parse().expect("any path has a URI");
        assert_eq!(paths::from_uri(uri.as_str()), Some(path));
    }
}

pub fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

fn seeds() -> Vec<String> {
    let bodies = [
        r#"{"jsonrpc": "2.0", "id": 1, "method": "textDocument/hover", "params":
            {"textDocument": {"uri": "file:///my project/%C3%A9.c"}, "position": {"line": 2, "character": -1}}}"#,
        r#"{"method": "textDocument/didChange", "params": {"contentChanges": [{"text": "\ud83d\ude00 \ud83d \\u"}]}}"#,
        r#"{"id": "a", "result": [null]}"#,
    ];
    bodies.iter().flat_map(|body| [body.to_string(), String::from_utf8(framed(body.as_bytes())).unwrap()]).collect()
}
