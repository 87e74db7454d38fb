//! Frames on standard input and output.
//!
//! The reader survives any input: it repairs what editors are known to get wrong, and finds the next frame after
//! garbage. Each frame is written whole, from whichever thread has it ready.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::ls_types::notification::Notification;

use super::repair;

/// A frame of more bytes is taken for a damaged header.
const LARGEST_FRAME: u64 = 1 << 30;
const LONGEST_HEADER: u64 = 1 << 16;

pub enum Incoming {
    /// A request or a notification.
    Call(Request),
    Reply(Response),
    /// With the error to answer.
    Malformed(Response),
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let body = read_frame(input)?;
    Some(match repair::parse(&body) {
        Some(message) => classify(message),
        None => Incoming::Malformed(Response::from_error(Id::Null, Error::parse_error())),
    })
}

fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    let mut line = Vec::new();
    loop {
        line.clear();
        if input.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a frame that was longer than it said stands before the next header, on the same line.
        if let Some((_, number)) = header.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length| length <= LARGEST_FRAME);
        } else if let ("", Some(length)) = (header.trim(), length) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

fn classify(mut message: Value) -> Incoming {
    let id = message.get("id").and_then(|id| serde_json::from_value::<Id>(id.clone()).ok());
    if let Some(method) = message.get("method").and_then(Value::as_str) {
        let mut request = Request::build(method.to_owned());
        if let Some(params) = message.get_mut("params").filter(|params| !params.is_null()) {
            request = request.params(params.take());
        }
        if let Some(id) = id {
            request = request.id(id);
        }
        return Incoming::Call(request.finish());
    }
    match (id, message.get("error").is_some(), message.get_mut("result")) {
        (Some(id), true, _) => Incoming::Reply(Response::from_error(id, Error::internal_error())),
        (Some(id), false, result) => {
            Incoming::Reply(Response::from_ok(id, result.map(Value::take).unwrap_or_default()))
        }
        (None, ..) => Incoming::Malformed(Response::from_error(Id::Null, Error::invalid_request())),
    }
}

/// Ends the process if the editor no longer listens.
pub fn send(message: &impl Serialize) {
    let mut body = serde_json::to_vec(message).expect("keys are strings");
    // Standard output is buffered by lines, so this makes the frame one write.
    body.push(b'\n');
    let mut frame = format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes();
    frame.extend(body);
    let mut out = io::stdout().lock();
    if out.write_all(&frame).and_then(|()| out.flush()).is_err() {
        std::process::exit(1);
    }
}

/// Sends at once and from this thread, which `Client` would do after a copy into a JSON tree and two queues.
pub fn notify<N: Notification>(params: &N::Params) {
    #[derive(Serialize)]
    struct Message<'a, P> {
        jsonrpc: &'static str,
        method: &'static str,
        params: &'a P,
    }
    send(&Message { jsonrpc: "2.0", method: N::METHOD, params });
}
