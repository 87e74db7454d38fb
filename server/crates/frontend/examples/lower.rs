//! Lowers a C file and prints its problems and the work that it took: `cargo run --example lower -- FILE [FLAG…]`.
//! With `--print` it also prints each function.

use std::path::Path;
use std::sync::Arc;

use boundwise_frontend::Unit;
use boundwise_preprocess::{FileId, Files, Flags};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (path, arguments) = arguments.split_first().ok_or("name a file")?;
    let (files, flags) = (Files::default(), Arc::new(Flags::from_arguments(arguments, Path::new(""))));
    let unit = Unit::build(&files, Path::new(path), &files.read(Path::new(path))?, &flags);
    for problem in unit.problems() {
        let line = unit.preprocessed().text(FileId::MAIN).position(problem.range.start).line;
        println!("{path}:{line}: {}", problem.message);
    }
    for function in &unit.module().functions {
        match &function.body {
            Ok(body) if arguments.iter().any(|argument| argument == "--print") => {
                println!("{}\n{body}", function.prototype.name)
            }
            Ok(body) if body.broken => println!("{path}: {} is not fully understood", function.prototype.name),
            Ok(_) => {}
            Err(reason) => println!("{path}: {} is skipped: {reason}", function.prototype.name),
        }
    }
    let module = unit.module();
    println!("{path}: {} functions, incomplete: {}, {:?}", module.functions.len(), module.incomplete, unit.work());
    Ok(())
}
