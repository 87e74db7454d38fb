//! Edits go from frames to the server's text, and on through passes that may be cut short. The text must equal that of
//! a plain model, and the last report that of a fresh document.
//!
//! An input is `header.h § source § edit § edit …`, and an edit is `LINE COLUMN LINE COLUMN MODE TEXT`. The mode gives
//! the encoding of the columns, what the edit replaces, and how far the passes get after it.

use std::ops::Range;
use std::sync::Mutex;

use boundwise_ide::{Cancel, Encoding, Text, Workspace};
use serde_json::{Value, json};
use tokio::sync::watch;
use tower_lsp_server::ls_types::DidChangeTextDocumentParams;

use super::{Target, frames, frontend, preprocess};
use crate::lsp::documents::{Buffer, OpenDocument};
use crate::lsp::transport::{self, Incoming};
use crate::project::{SEPARATOR, look_at, open, parts, path, settings};
use crate::seeds;

pub const TARGET: Target = Target {
    name: "edits",
    run,
    seeds,
    words: &[EDITS, EDITS, preprocess::LEXICAL, preprocess::DIRECTIVES, frontend::TYPES, frontend::STATEMENTS],
};

const EDITS: &str = "§1 0 1 0 3 $|§2 0 3 0 4 |§2 4 2 9 5 $|§3 0 3 0 6 }|§4 2 3 -1 0 $|§5 0 5 0 7 $|§0 0 0 0 33 $|\
    §1 0 1 0 3 typedef int $;|§1 0 1 0 6 static int $;|§0 0 0 0 9 #define $ 1\n|§6 0 7 0 12 |§-1 -1 -1 -1 3 $";

const URI: &str = "file:///project/main.c";
const MOST_EDITS: usize = 8;

fn run(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let [header, source, edits] = parts(&input);
    let workspace = Workspace::default();
    workspace.set_buffer(&path("header.h"), Some(&Text::new(header)));
    let (mut model, mut text) = (source.to_owned(), Text::new(source));
    let buffer = Mutex::new(Buffer { version: 0, text: text.clone(), visible: None });
    let results = watch::Sender::default();
    let server = OpenDocument { uri: URI.parse().unwrap(), path: path("main.c"), buffer, results };
    let mut document = open(&workspace, &text, "");
    document.finish(&workspace, &|_, _| {});
    let mut waiting = Vec::new();
    for (numbers, new) in edits.split(SEPARATOR).filter_map(edit).take(MOST_EDITS) {
        let mode = numbers[4].unsigned_abs() as usize;
        let encoding = [Encoding::Utf16, Encoding::Utf8, Encoding::Characters][mode % 3];
        let (passes, what) = (mode / 3 % 5, mode / 15 % 4);
        if what == 2 {
            workspace.set_buffer(&path("header.h"), (!new.is_empty()).then(|| Text::new(new)).as_ref());
            document.edit(&workspace, &std::mem::take(&mut waiting), &text);
            document.reload(&workspace, &text, settings(""));
        } else {
            model.replace_range(bytes(&model, numbers, encoding), new);
            let position = |at: usize| json!({"line": numbers[at], "character": numbers[at + 1]});
            let ranged = json!({"range": {"start": position(0), "end": position(2)}, "text": new});
            let change = if what == 1 { json!({"text": model}) } else { ranged };
            let (edited, edits) = server.apply(1, received(change).content_changes, encoding);
            assert_eq!(String::from(&edited), model);
            text = edited;
            waiting.extend(edits);
        }
        if passes > 0 {
            document.edit(&workspace, &std::mem::take(&mut waiting), &text);
        }
        for pass in 1..passes {
            let cancel = Cancel::default();
            let cut_short = |_, _| {
                if pass == 2 && passes == 3 {
                    cancel.raise();
                }
            };
            if let (Ok(snapshot), 1) = (document.advance(&workspace, &cancel, &cut_short), pass) {
                look_at(&snapshot, &workspace);
            }
        }
    }
    document.edit(&workspace, &waiting, &text);
    let followed = document.finish(&workspace, &|_, _| {}).report();
    assert_eq!(followed, open(&workspace, &Text::new(&model), "").finish(&workspace, &|_, _| {}).report());
}

fn edit(written: &str) -> Option<([i64; 5], &str)> {
    let mut words = written.splitn(6, ' ');
    let numbers: Option<Vec<_>> = words.by_ref().take(5).map(|word| word.parse().ok()).collect();
    Some((numbers?.try_into().ok()?, words.next()?))
}

/// The change as the server reads it from a frame.
fn received(change: Value) -> DidChangeTextDocumentParams {
    let params = json!({"textDocument": {"uri": URI, "version": 1}, "contentChanges": [change]});
    let frame = frames::framed(json!({"method": "textDocument/didChange", "params": params}).to_string().as_bytes());
    let Some(Incoming::Call(call)) = transport::read(&mut &frame[..]) else { panic!("the edit is lost") };
    serde_json::from_value(call.params().unwrap().clone()).expect("the edit is not lost")
}

/// What a range means, worked out with no rope. A negative number means the end.
fn bytes(text: &str, numbers: [i64; 5], encoding: Encoding) -> Range<usize> {
    let ends_line = |&(at, end): &(usize, &str)| end == "\n" || !text[at + 1..].starts_with('\n');
    let line_ends = text.match_indices(['\n', '\r']).filter(ends_line);
    let starts: Vec<_> = [0].into_iter().chain(line_ends.map(|(at, _)| at + 1)).collect();
    let offset = |line: i64, column: i64| {
        let Some(&start) = starts.get(line as usize) else { return text.len() };
        let mut room = column as usize;
        let before = text[start..].chars().take_while(|&character| {
            let width = match encoding {
                Encoding::Utf8 => character.len_utf8(),
                Encoding::Utf16 => character.len_utf16(),
                Encoding::Characters => 1,
            };
            !matches!(character, '\n' | '\r') && room.checked_sub(width).map(|left| room = left).is_some()
        });
        start + before.map(char::len_utf8).sum::<usize>()
    };
    let (start, end) = (offset(numbers[0], numbers[1]), offset(numbers[2], numbers[3]));
    start.min(end)..start.max(end)
}

/// Each takes a line out of a program, types into another, and puts the first one back.
fn seeds() -> Vec<String> {
    let header = "#define LIMIT 8\ntypedef int T;\n//@ requires n >= 0;\nT outside(T n);\n";
    let programs = seeds::programs().into_iter().filter(|program| (100..500).contains(&program.len()));
    let seed = |(index, program): (usize, String)| {
        let lines: Vec<_> = program.lines().collect();
        let (line, mode) = (index % lines.len() + 1, index % 45);
        let (next, taken) = (line + 1, lines[line - 1]);
        format!(
            "{header}§#include \"header.h\"\n{program}§{line} 0 {next} 0 {mode} §1 99 1 99 6  /* é😀 */\
             §{line} 0 {line} 0 3 {taken}\r\n"
        )
    };
    programs.enumerate().map(seed).collect()
}
