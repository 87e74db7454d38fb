//! Prints a file's expanded tokens, one to a line, and its problems: `cargo run --example expand FILE [FLAGS…]`.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::Instant;

use boundwise_preprocess::{Files, Projects, Settings, preprocess};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = PathBuf::from(arguments.next().ok_or("usage: expand FILE [FLAGS…]")?);
    let settings = Settings { arguments: arguments.collect(), ..Settings::default() };
    let start = Instant::now();
    let files = Files::default();
    let setup = Projects::default().setup(&files, &path, &settings);
    let unit = preprocess(&files, &path, &setup.flags)?;
    eprintln!("{} tokens in {:.2?}", unit.token_count(), start.elapsed());
    setup.problems.iter().for_each(|problem| eprintln!("{problem}"));
    unit.problems().iter().for_each(|problem| eprintln!("{:?}: {}", problem.severity, problem.message));
    let mut output = BufWriter::new(std::io::stdout().lock());
    unit.tokens(0..unit.token_count()).try_for_each(|token| writeln!(output, "{}", token.text()))?;
    Ok(output.flush()?)
}
