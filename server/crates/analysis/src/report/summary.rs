//! A function's summary and entry state in words, for the hover on its name.

use boundwise_domains::{Constraint, Var};
use boundwise_ir::{Body, Type};

use super::spell::{self, Style};
use crate::context::{Context, Output, Slot, Summary};
use crate::expand::ERRNO;
use crate::value::Range;

/// Without what linking has added.
fn plain(symbol: &str) -> String {
    symbol.split('@').next().unwrap_or_default().into()
}

pub fn describe(context: &Context, body: &Body, summary: Option<&Summary>) -> Vec<String> {
    let parameter = |index: usize| {
        let name = body.parameters.get(index).and_then(|&id| body.variables[id].name);
        name.map_or_else(|| format!("argument {}", index + 1), |name| body.names[name].text.to_string())
    };
    let name = |variable: Var| match Slot::of(variable) {
        Slot::Result => "result".into(),
        Slot::Argument(index) => parameter(index),
        Slot::Output(index) => match summary.and_then(|summary| summary.outputs.get(index)) {
            Some(Output::Through(index, _)) => format!("*{}", parameter(*index)),
            Some(Output::Global(symbol, _)) => plain(symbol),
            None => "an output".into(),
        },
        Slot::Room(index) => format!("bytes at {}", parameter(index)),
    };
    let all = |constraints: &[Constraint]| {
        constraints
            .iter()
            .map(|one| spell::constraint(one, Some(Slot::Result.var()), &name, Style::Prose))
            .collect::<Vec<_>>()
    };
    let value = |range: Range, ty: Type| match ty {
        Type::Pointer => (!range.int().contains(0)).then(|| "is not null".into()),
        _ => (!Range::of_type(ty, context.machine).leq(range)).then(|| spell::membership(range)),
    };

    let mut lines = Vec::new();
    if let Some(Summary { returns, result, cases, writes, allocates, .. }) = summary {
        lines.extend(allocates.as_ref().map(|_| "returns a new object".into()));
        lines.extend((!returns).then(|| "never returns".into()));
        lines.extend(
            result
                .zip(context.function.0.prototype.result)
                .and_then(|(range, ty)| value(range, ty))
                .map(|text| format!("result {text}")),
        );
        lines.extend(
            cases.iter().map(|case| {
                format!("{} {}", if cases.len() > 1 { "either" } else { "on return" }, all(case).join(", "))
            }),
        );
        let mut written: Vec<String> =
            writes.through.iter().map(|&(index, _)| format!("what {} points to", parameter(index))).collect();
        written.dedup();
        written.extend(writes.globals.iter().map(|symbol| plain(symbol)));
        written.extend(writes.errno.then(|| ERRNO.into()));
        lines.push(match written.is_empty() {
            _ if writes.anything => "may write anything that has escaped".into(),
            true => "writes nothing that other files can see".into(),
            false => format!("may write {}", written.join(", ")),
        });
    }
    let arguments = context.entry.arguments.iter().zip(&body.parameters).enumerate();
    let mut passed: Vec<String> = arguments
        .filter_map(|(index, (argument, &id))| {
            Some(format!("{} {}", parameter(index), value(argument.range, body.variables[id].ty)?))
        })
        .collect();
    passed.extend(all(&context.entry.relations));
    lines.extend((!passed.is_empty()).then(|| format!("at every call {}", passed.join(", "))));
    lines
}
