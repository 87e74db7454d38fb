//! Threads with stacks deep enough for the deepest nesting that the front end accepts.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rayon::ThreadPoolBuilder;

/// Address space only: a page takes memory once it is used.
pub const STACK_BYTES: usize = 64 << 20;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub fn pool(threads: usize) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES)
}

/// Starts the pool that parallel work runs on unless it is given another.
pub fn start_pool(threads: usize) -> Result<(), String> {
    pool(threads).build_global().map_err(|error| format!("cannot start {threads} threads: {error}"))
}

/// Runs a command's work with so many threads.
pub fn run_on_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, String> {
    start_pool(threads)?;
    contain(|| rayon::scope(|_| work()))
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(work).map(drop)
}

/// Turns a panic into a message. The caller must drop whatever `work` was changing.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload: Box<dyn Any + Send>| {
        let cause = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        format!("internal error, please report it: {}", cause.unwrap_or("unknown cause"))
    })
}
