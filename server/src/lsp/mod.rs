//! The language server.
//!
//! One thread reads frames. The runtime's thread applies edits in order and answers requests from snapshots. The
//! scheduler's thread does all analysis, so no handler waits for anything but a snapshot.

mod backend;
mod capabilities;
mod convert;
mod documents;
mod events;
mod markup;
mod picture;
mod program;
mod progress;
mod publish;
mod repair;
mod requests;
mod scheduler;
mod session;
mod settings;
mod transport;

use std::future::poll_fn;
use std::process::exit;
use std::task::Poll;

use futures_util::{SinkExt, StreamExt};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tower_lsp_server::LspService;
use tower_service::Service;

use self::backend::Backend;
use self::transport::Incoming;
use crate::{Outcome, threads};

/// Serves until `exit` or the end of the input, and then ends the process.
pub fn run() -> Result<Outcome, String> {
    // One core is left for keystrokes and the editor.
    threads::start_pool(threads::cores().saturating_sub(1).max(1))?;
    let (sender, receiver) = unbounded_channel();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while transport::read(&mut input).is_some_and(|message| sender.send(message).is_ok()) {}
    });
    let runtime = tokio::runtime::Builder::new_current_thread()
        .max_blocking_threads(4)
        .thread_stack_size(threads::STACK_BYTES)
        .build()
        .map_err(|error| format!("cannot start the server: {error}"))?;
    exit(if runtime.block_on(serve(receiver)) { 0 } else { 1 })
}

/// Whether `shutdown` came before the end.
///
/// This takes the place of `tower_lsp_server::Server`, which stops at a malformed frame or a panic, and lets a few slow
/// requests hold up edits.
async fn serve(mut input: UnboundedReceiver<Incoming>) -> bool {
    let (mut service, socket) = LspService::build(Backend::new)
        .custom_method("boundwise/report", Backend::report)
        .custom_method("boundwise/statistics", Backend::statistics)
        .custom_method(requests::hover::ON_RANGE, Backend::hover_on_range)
        .finish();
    let (mut requests, mut replies) = socket.split();
    tokio::spawn(async move {
        while let Some(request) = requests.next().await {
            transport::send(&request);
        }
    });
    let mut is_shut_down = false;
    while let Some(message) = input.recv().await {
        let request = match message {
            Incoming::Call(request) if request.method() == "exit" => break,
            Incoming::Call(request) => requests::hover::reroute(request),
            Incoming::Reply(reply) => {
                let _ = replies.send(reply).await;
                continue;
            }
            Incoming::Malformed(error) => {
                transport::send(&error);
                continue;
            }
        };
        is_shut_down |= request.method() == "shutdown";
        let call = service.call(request);
        let mut answer = Box::pin(async move {
            if let Ok(Some(response)) = call.await {
                transport::send(&response);
            }
        });
        // Each handler runs up to its first `await` before the next message is read, which keeps edits in order.
        if poll_fn(|context| Poll::Ready(answer.as_mut().poll(context).is_pending())).await {
            tokio::spawn(answer);
        }
    }
    is_shut_down
}

/// Ends the process when the editor's has gone. Its end of the pipe may live on in a child, so the end of input is not
/// enough. An editor that cannot be seen from the start runs in another container, and is not watched.
#[cfg(unix)]
fn exit_with(editor: u32) {
    let Some(editor) = i32::try_from(editor).ok().filter(|editor| *editor > 0) else { return };
    // SAFETY: signal 0 sends nothing; it only asks whether the process exists.
    let is_alive = move || unsafe { libc::kill(editor, 0) } == 0;
    if is_alive() {
        std::thread::spawn(move || {
            while is_alive() {
                std::thread::sleep(std::time::Duration::from_secs(1));
            }
            exit(1)
        });
    }
}

#[cfg(not(unix))]
fn exit_with(_editor: u32) {}
