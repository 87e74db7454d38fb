//! The command line. The comments on its items are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use boundwise_ide::{Class, Density, Domain, FlagSettings, Settings, Severity, Target};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};

use crate::threads;

/// Proves the ranges, asserts and run-time checks of C code.
#[derive(Parser)]
#[command(name = "boundwise", version, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Analyse files or folders
    #[command(after_help = "Exit status: 0 no errors, 1 errors, 2 wrong usage or an input that cannot be read.")]
    Check(Check),
    /// Print a file with its invariants as ACSL comments
    Annotate(Annotate),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Print the graph of each function with its invariants, to find where a proof is lost
    Dump(Dump),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    /// Files, or folders to search for .c files
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Report every unproved run-time check
    #[arg(long)]
    strict: bool,
    /// Set the severity of a class of open checks, as in unproved-assert=warning
    #[arg(long, value_name = "CLASS=LEVEL", value_parser = parse_severity)]
    severity: Vec<(Class, Severity)>,
    /// Take the files as the whole program, entered at main
    #[arg(long)]
    whole_program: bool,
    /// Enter the whole program here and not at main; a final * matches any ending
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    entry: Vec<String>,
    /// Leave out the findings that this file lists
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Accept the present findings by writing them to this file
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    /// Leave out the files that boundwise.toml excludes even if they are named, as a commit hook names them
    #[arg(long)]
    pub force_exclude: bool,
    /// When to colour the text format
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
}

#[derive(Args)]
pub struct Annotate {
    pub file: PathBuf,
    /// How much to write
    #[arg(long, default_value = "normal", value_parser = named(&Density::NAMED))]
    pub density: Density,
    /// Print C that tests each invariant when it runs
    #[arg(long, conflicts_with = "density")]
    pub checked: bool,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Args)]
pub struct Dump {
    pub file: PathBuf,
    /// Only this function
    pub function: Option<String>,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Args)]
#[command(next_help_heading = "Analysis")]
pub struct Analysis {
    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<String>,
    #[command(flatten)]
    macros: Macros,
    /// The folder of compile_commands.json
    #[arg(short = 'p', value_name = "BUILD_DIR", value_parser = parse_existing, value_hint = ValueHint::DirPath)]
    build_directory: Option<PathBuf>,
    /// The data model, such as arm, avr or x86_64-windows [default: the host's]
    #[arg(long, value_name = "NAME", value_parser = parse_target)]
    target: Option<String>,
    /// Any other compiler flag, as in --flag=-fwrapv
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    flag: Vec<String>,
    /// Use only these domains
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = named(&Domain::NAMED))]
    domains: Vec<Domain>,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// `-D` and `-U` as a compiler takes them, in the order given, since the later one wins.
struct Macros(Vec<String>);

impl Args for Macros {
    fn augment_args(command: clap::Command) -> clap::Command {
        let flag = |id, short| clap::Arg::new(id).short(short).action(clap::ArgAction::Append);
        command
            .arg(flag("D", 'D').value_name("NAME[=VALUE]").help("Define a macro"))
            .arg(flag("U", 'U').value_name("NAME").help("Undefine a macro"))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Macros {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
        let given = |id| {
            let values = matches.get_many::<String>(id).into_iter().flatten().map(move |value| format!("-{id}{value}"));
            matches.indices_of(id).into_iter().flatten().zip(values)
        };
        let mut flags: Vec<(usize, String)> = given("D").chain(given("U")).collect();
        flags.sort();
        Ok(Self(flags.into_iter().map(|(_, flag)| flag).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|macros| *self = macros)
    }
}

impl Analysis {
    pub fn settings(&self) -> Settings {
        let folders = self.include.iter().flat_map(|folder| ["-I".into(), folder.clone()]);
        let target = self.target.iter().map(|name| format!("--target={name}"));
        let arguments = folders.chain(self.macros.0.clone()).chain(target).chain(self.flag.clone()).collect();
        Settings {
            flags: FlagSettings { arguments, directory: PathBuf::new(), build_directory: self.build_directory.clone() },
            domains: if self.domains.is_empty() { Default::default() } else { self.domains.iter().copied().collect() },
            ..Settings::default()
        }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(threads::cores, usize::from)
    }
}

impl Check {
    pub fn settings(&self) -> Settings {
        let mut settings = self.analysis.settings();
        for &(class, severity) in &self.severity {
            settings.severities.set(class, severity);
        }
        if self.strict {
            settings.severities.make_strict();
        }
        Settings {
            whole_program: self.whole_program || !self.entry.is_empty(),
            entries: self.entry.clone(),
            ..settings
        }
    }
}

/// The command as a shell should know it. `--target` takes triples too, so its names are only suggestions.
pub fn for_completion() -> clap::Command {
    let suggest = |argument: clap::Arg| match argument.get_id().as_str() {
        "target" => argument.value_parser(Target::NAMES),
        _ => argument,
    };
    Arguments::command().mut_subcommands(|command| command.mut_args(suggest))
}

fn named<T: Copy + Send + Sync + 'static>(table: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|(name, _)| *name))
        .try_map(|given| table.iter().find(|(name, _)| *name == given).map(|(_, value)| *value).ok_or("unknown name"))
}

fn parse_target(name: &str) -> Result<String, String> {
    Target::named(name).map(|_| name.into()).map_err(|error| error.to_string())
}

fn parse_existing(path: &str) -> Result<PathBuf, String> {
    std::fs::metadata(path).map(|_| path.into()).map_err(|error| error.to_string())
}

fn parse_severity(setting: &str) -> Result<(Class, Severity), String> {
    let (class, level) = setting.split_once('=').unwrap_or((setting, ""));
    let class = Class::ALL.into_iter().find(|known| known.name() == class);
    class.zip(Severity::named(level)).ok_or_else(|| {
        let (classes, levels) = (Class::ALL.map(Class::name), Severity::ALL.map(Severity::name));
        format!("CLASS is one of {}; LEVEL is one of {}", classes.join(", "), levels.join(", "))
    })
}
