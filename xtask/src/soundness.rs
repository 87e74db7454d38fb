//! `cargo xtask soundness`: builds real projects with `annotate --checked`, and runs work through them. It fails if a
//! claim breaks, or if a program prints anything else than it does with no tests in it. docs/soundness.md has the method.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::{self, Path, PathBuf};
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, ensure};
use clap::Args;
use xshell::{Shell, cmd};

use crate::corpus::{Project, ProjectName};
use crate::package;

#[derive(Args)]
pub struct Options {
    /// The projects
    #[arg(long, value_delimiter = ',', default_value = "zlib,lz4,lua,sqlite")]
    on: Vec<ProjectName>,
    /// Test this program, and do not build one
    #[arg(long, value_name = "PATH")]
    server: Option<PathBuf>,
    /// How many files to build at a time. By default one for each core
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

const WORK: &str = "xtask/src/soundness";
const OUTPUT: &str = "target/soundness";

/// The tests ask AddressSanitizer where objects end. Its own tests of each access would double the time to compile.
const SANITIZER: [&str; 3] =
    ["-fsanitize=address", "--param=asan-instrument-reads=0", "--param=asan-instrument-writes=0"];

/// Planted, ran, broke, false after a failed check, and with no test: the order in which a program reports them.
type Counts = [u64; 5];

pub fn run(shell: &Shell, options: &Options) -> Result<()> {
    cmd!(shell, "gcc --version").quiet().ignore_stdout().run().context("install gcc first")?;
    let server = match &options.server {
        Some(server) => path::absolute(server)?,
        None => package::build_server(shell)?,
    };
    let jobs = options.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from);
    let mut table = String::from("| project | planted | ran | broke | false after a failed check | no test |\n");
    table += "| --- | ---: | ---: | ---: | ---: | ---: |\n";
    let mut false_claims = 0;
    for &name in &options.on {
        let mut project = Project::fetch(shell, name)?;
        // SQLite's crate also carries a file system for WebAssembly, which takes the place of its own.
        project.files.retain(|file| !file.ends_with("wasm32-wasi-vfs.c"));
        let title = project.origin.title;
        let counts = Trial::new(shell, &project, name, jobs)?.run(&server).with_context(|| format!("in {title}"))?;
        table += &format!("| {title} | {} |\n", counts.map(|count| count.to_string()).join(" | "));
        false_claims += counts[2];
    }
    print!("{table}");
    ensure!(false_claims == 0, "{false_claims} claims broke; the programs and their logs are in {OUTPUT}");
    Ok(())
}

struct Trial<'a> {
    shell: &'a Shell,
    project: &'a Project,
    driver: PathBuf,
    /// The scripts that the driver is given.
    scripts: Vec<PathBuf>,
    output: PathBuf,
    jobs: usize,
}

impl<'a> Trial<'a> {
    fn new(shell: &'a Shell, project: &'a Project, name: ProjectName, jobs: usize) -> Result<Self> {
        let (stem, extension) = match name {
            ProjectName::Zlib => ("zlib", None),
            ProjectName::Lz4 => ("lz4", None),
            ProjectName::Lua => ("lua", Some("lua")),
            ProjectName::Sqlite => ("sqlite", Some("sql")),
        };
        let mut scripts = shell.read_dir(WORK)?;
        scripts.retain(|path| path.extension() == extension.map(OsStr::new));
        let output = shell.current_dir().join(OUTPUT).join(stem);
        shell.remove_path(&output)?;
        shell.create_dir(&output)?;
        let driver = shell.current_dir().join(WORK).join(stem).with_extension("c");
        Ok(Self { shell, project, driver, scripts, output, jobs })
    }

    fn run(&self, server: &Path) -> Result<Counts> {
        let Self { shell, project, driver, output, .. } = self;
        let (folder, flags, sources) = (&project.folder, project.origin.flags, &project.files);
        let _inside = shell.push_dir(output);
        eprintln!("{}: building", project.origin.title);
        let objects = self.build_objects(server)?;
        cmd!(shell, "gcc -w -I{folder} {flags...} {driver} {sources...} -lm -o plain").quiet().run()?;
        cmd!(shell, "gcc -w -I{folder} {flags...} {SANITIZER...} {driver} {objects...} -lm -o checked")
            .quiet()
            .run()?;

        eprintln!("{}: running", project.origin.title);
        let (expected, seen) = (self.execute("plain")?, self.execute("checked"));
        let log = shell.read_file("log").unwrap_or_default();
        let mut counts = Counts::default();
        for line in log.lines() {
            match line.split_once(": claims: ") {
                Some((_, figures)) => {
                    let figures = figures.split(' ').filter_map(|word| word.parse::<u64>().ok());
                    counts.iter_mut().zip(figures).for_each(|(count, figure)| *count += figure);
                }
                None => println!("{line}"),
            }
        }
        ensure!(seen? == expected, "checked.out and plain.out differ, in {}", output.display());
        ensure!(counts[1] > 0, "no test ran");
        Ok(counts)
    }

    fn build_objects(&self, server: &Path) -> Result<Vec<PathBuf>> {
        let names = || self.project.files.iter().filter_map(|file| file.file_name());
        let (pending, folder, output) = (Mutex::new(names()), &self.project.folder, &self.output);
        let object = |name| output.join(name).with_extension("o");
        let work = || {
            let shell = Shell::new()?;
            shell.change_dir(folder);
            while let Some(name) = pending.lock().ok().and_then(|mut pending| pending.next()) {
                let (checked, object) = (output.join(name), object(name));
                shell.write_file(&checked, cmd!(shell, "{server} annotate --checked {name}").read()?)?;
                cmd!(shell, "gcc -w -c {SANITIZER...} {checked} -o {object}").quiet().run()?;
            }
            anyhow::Ok(())
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a build does not panic"))
        })?;
        Ok(names().map(object).collect())
    }

    /// What the program prints.
    fn execute(&self, name: &str) -> Result<Vec<u8>> {
        let (shell, scripts) = (self.shell, &self.scripts);
        // The variables of the tests make frames larger, and the scripts recurse until the projects refuse.
        let script = format!("ulimit -s 262144; exec ./{name} \"$@\" > {name}.out");
        let command = cmd!(shell, "bash -c {script} {name} {scripts...}").quiet();
        command.env("BOUNDWISE_LOG", "log").env("ASAN_OPTIONS", "detect_leaks=0:allocator_may_return_null=1").run()?;
        Ok(shell.read_binary_file(format!("{name}.out"))?)
    }
}
