//! `annotate` and `dump`: the commands that print what is known of one file.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use boundwise_ide::{Encoding, Position, Severity, Snapshot, Workspace};

use crate::arguments::{Analysis, Annotate, Dump};
use crate::{Outcome, check, terminal, threads};

pub fn annotate(arguments: &Annotate) -> Result<Outcome, String> {
    inspect(&arguments.file, &arguments.analysis, |snapshot| {
        Ok(if arguments.checked { snapshot.checked(&arguments.file) } else { snapshot.annotated(arguments.density) })
    })
}

pub fn dump(arguments: &Dump) -> Result<Outcome, String> {
    inspect(&arguments.file, &arguments.analysis, |snapshot| {
        match (snapshot.dump(arguments.function.as_deref()), &arguments.function) {
            (dumps, Some(name)) if dumps.is_empty() => {
                Err(format!("{} defines no function `{name}`", arguments.file.display()))
            }
            (dumps, _) => Ok(dumps.join("\n")),
        }
    })
}

/// Prints what `render` makes of the file. Problems go to standard error, and open checks do not count as errors.
fn inspect(
    path: &Path,
    analysis: &Analysis,
    render: impl FnOnce(&Snapshot) -> Result<String, String> + Send,
) -> Result<Outcome, String> {
    let (snapshot, output) = threads::run_on_pool(analysis.jobs(), || -> Result<(Arc<Snapshot>, String), String> {
        let workspace = Workspace::default();
        let snapshot = check::open(&workspace, path, &analysis.settings())?.finish(&workspace, &|_, _| ());
        render(&snapshot).map(|output| (snapshot, output))
    })??;
    terminal::print(|out| {
        if !std::io::stdout().is_terminal() {
            return out.write_all(output.as_bytes());
        }
        output.lines().try_for_each(|line| writeln!(out, "{}", terminal::harmless(line)))
    })?;
    let problems = snapshot.problems();
    for problem in &problems {
        let Position { line, column } = snapshot.text().position(problem.range.start, Encoding::Characters);
        let place = format!("{}:{}:{}", path.display(), line + 1, column + 1);
        terminal::complain(&format!("{place}: {}: {}", problem.severity.name(), problem.message));
    }
    Ok(if problems.iter().any(|problem| problem.severity == Severity::Error) {
        Outcome::Errors
    } else {
        Outcome::Clean
    })
}
