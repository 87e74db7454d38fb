//! The time to check a whole project, beside the time that `gcc -O2` takes to compile it. Both use one core.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::{check, print_heading};
use crate::corpus::Project;

pub fn run(server: &Path, projects: &[Project]) -> Result<()> {
    print_heading(&["project", "files", "functions", "checks proved", "boundwise", "gcc -O2", "ratio"]);
    for project in projects {
        let checked = check(server, &project.files)?;
        let compiling = compile(project)?;
        println!(
            "| {} | {} | {} | {} | {:.2} s | {compiling:.2} s | {:.2} |",
            project.origin.title,
            project.files.len(),
            checked.all("functions").count(),
            checked.proved(),
            checked.seconds,
            checked.seconds / compiling,
        );
    }
    Ok(())
}

fn compile(project: &Project) -> Result<f64> {
    let mut gcc = Command::new("gcc");
    gcc.current_dir(&project.folder).args(["-O2", "-w", "-c"]).args(project.origin.flags).args(&project.files);
    let start = Instant::now();
    ensure!(gcc.status()?.success(), "gcc cannot compile {}", project.origin.title);
    Ok(start.elapsed().as_secs_f64())
}
