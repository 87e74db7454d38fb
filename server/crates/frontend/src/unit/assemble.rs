//! Chooses what goes into the module: what counts by itself, and what that can reach.
//!
//! The choice does not depend on what else happens to be loaded, so an edited unit equals a fresh one.

use std::sync::Arc;

use boundwise_ir::{Function, Global, Index, Machine, Module, Symbol};
use boundwise_preprocess::Flags;

use super::Frame;
use super::body::Lowered;

/// The symbols of the functions and globals that a function refers to.
pub fn references(function: &Function) -> impl Iterator<Item = &Symbol> {
    function.body.iter().flat_map(|body| {
        let globals = body.globals.iter().map(|global| &global.data.symbol).filter(|symbol| !symbol.starts_with('"'));
        body.prototypes.iter().map(|prototype| &prototype.name).chain(globals)
    })
}

/// The positions of the chosen functions among the heads, and the chosen globals in order of symbol.
pub fn select(frame: &Frame, bodies: &[Arc<Lowered>]) -> (Arc<[usize]>, Arc<[Arc<Global>]>) {
    let statics = &frame.file.statics;
    let is_root =
        |&id: &_| statics[id].is_defined && !statics[id].is_literal && frame.catalog.items[statics[id].place.0].is_root;
    let mut pending: Vec<_> = statics.ids().filter(is_root).collect();
    pending.extend(frame.heads.iter().filter(|head| frame.catalog.items[head.item].is_root).map(|head| head.function));
    let mut is_reached = vec![false; statics.ids().count()];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut is_reached[id.index()], true) {
            continue;
        }
        pending.extend(&statics[id].uses);
        if let Some(&head) = frame.head_of.get(&id) {
            let referred = references(&bodies[head].function).filter_map(|symbol| frame.symbols.get(symbol));
            pending.extend(referred.filter(|&&other| statics[other].is_defined));
        }
    }
    let objects = statics.ids().filter(|&id| is_reached[id.index()] && !statics[id].ty.is_function());
    let mut globals: Vec<_> = objects.map(|id| statics[id].global(&frame.file.types).clone()).collect();
    globals.sort_by(|left, right| left.data.symbol.cmp(&right.data.symbol));
    ((0..bodies.len()).filter(|&head| is_reached[frame.heads[head].function.index()]).collect(), globals.into())
}

pub fn module(
    flags: &Flags,
    frame: &Frame,
    bodies: &[Arc<Lowered>],
    selected: &[usize],
    globals: Arc<[Arc<Global>]>,
) -> Module {
    let functions: Vec<_> = selected.iter().map(|&head| bodies[head].function.clone()).collect();
    Module {
        incomplete: frame.lacks_text
            || frame.file.is_incomplete
            || functions.iter().any(|function| function.body.is_err()),
        functions,
        globals,
        machine: Machine {
            pointer_bits: 8 * flags.target.pointer.size,
            int_bits: 8 * flags.target.int.size,
            long_bits: 8 * flags.target.long.size,
            char_is_signed: flags.target.char_is_signed,
        },
    }
}
