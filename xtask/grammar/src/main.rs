//! Generates the tree-sitter parser in `FOLDER/src` from `FOLDER/grammar.js`, or checks that it is current.
//!
//! A file that is already right is left alone, so that cargo does not compile the parser again.

use std::path::Path;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tree_sitter_generate::{
    ALLOC_HEADER, ARRAY_HEADER, OptLevel, PARSER_HEADER, generate_parser_for_grammar, load_grammar_file,
};

/// The parser's ABI wants a version. Nothing reads it, as the grammar is never published apart from the server.
const GRAMMAR_VERSION: (u8, u8, u8) = (0, 1, 0);

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (folder, check) = match arguments.as_slice() {
        [folder] => (Path::new(folder), false),
        [folder, flag] if flag == "--check" => (Path::new(folder), true),
        _ => bail!("usage: boundwise-generate-grammar FOLDER [--check]"),
    };
    let parser = generate(&folder.join("grammar.js"))?;
    let outputs = [
        ("parser.c", parser.as_str()),
        ("tree_sitter/alloc.h", ALLOC_HEADER),
        ("tree_sitter/array.h", ARRAY_HEADER),
        ("tree_sitter/parser.h", PARSER_HEADER),
    ];
    for (name, text) in outputs {
        let path = folder.join("src").join(name);
        if fs::read_to_string(&path).is_ok_and(|current| current == text) {
            continue;
        }
        ensure!(!check, "{} is out of date; run `cargo xtask grammar`", path.display());
        write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        eprintln!("wrote {}", path.display());
    }
    Ok(())
}

fn generate(grammar: &Path) -> Result<String> {
    let json = load_grammar_file(grammar, Some("native"))
        .map_err(|error| anyhow!("cannot load {}: {error}", grammar.display()))?;
    let mut warnings = Vec::new();
    let generated = generate_parser_for_grammar(&json, Some(GRAMMAR_VERSION), OptLevel::default(), &mut warnings);
    for warning in warnings {
        eprintln!("warning: {warning}");
    }
    let (_name, parser) = generated.map_err(|error| anyhow!("{error}"))?;
    Ok(parser)
}

fn write(path: &Path, text: &str) -> std::io::Result<()> {
    if let Some(parent) = path.parent() {
        fs::create_dir_all(parent)?;
    }
    fs::write(path, text)
}
