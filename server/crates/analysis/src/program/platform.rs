//! Signs that a module's code runs when no call in sight asks for it: at start-up, in a thread, or behind a stream.

use std::sync::Arc;

use boundwise_ir::{Global, Linkage, Module, Prototype};
use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::addresses;
use crate::expand::is_stream_hook;

/// How the functions that start or synchronise threads begin, in POSIX, ISO C, Windows and the common RTOSes.
const THREAD_PREFIXES: [&[&str]; 5] = [
    &["pthread_", "sem_", "thrd_", "mtx_", "cnd_"],
    &["CreateThread", "_beginthread", "WaitForSingleObject", "WaitForMultipleObjects", "EnterCriticalSection"],
    &["xTask", "vTask", "ulTask", "xQueue", "xEventGroup"],
    &["osThread", "osMutex", "osSemaphore", "osMessage", "osEventFlags"],
    &["k_thread_", "k_mutex_", "k_sem_", "k_msgq_", "_tx_", "_txe_"],
];

pub fn is_thread_function(name: &str) -> bool {
    name == "clone" || THREAD_PREFIXES.iter().copied().flatten().any(|prefix| name.starts_with(prefix))
}

pub fn is_called_by_streams(defined: &Prototype) -> bool {
    !defined.linkage.is_static() && is_stream_hook(&defined.name)
}

/// Whether there is a constructor, or a table that leads start-up code to a function, as `.init_array` or a vector
/// table does.
pub fn runs_code_before_main(module: &Module, globals: &FxHashMap<&str, &Arc<Global>>) -> bool {
    let is_table = |global: &&&Arc<Global>| global.data.placed || global.data.linkage == Linkage::Exposed;
    let mut pending: Vec<_> = globals.values().filter(is_table).collect();
    let mut seen = FxHashSet::default();
    while let Some(global) = pending.pop() {
        for symbol in addresses(global.data.initial.as_ref()).filter(|&symbol| seen.insert(symbol)) {
            // An address that is no global's is a function's.
            let Some(pointed) = globals.get(&**symbol) else { return true };
            pending.push(pointed);
        }
    }
    module.functions.iter().any(|function| function.prototype.runs_at_start)
}
