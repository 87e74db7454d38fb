//! Reading the arguments of GCC, Clang and Microsoft's compiler. Those that do not change what a program means are
//! passed over in silence.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::command::{program_name, resolve, split_command, split_compiler};
use super::machine::Machine;
use crate::{Architecture, Files, FlagProblem, Flags, MacroFlag, Origin, Setup, Severity, Standard, System, Target};

/// Response files read for one source of flags. They may name each other, in a circle too.
const RESPONSE_FILES: usize = 32;

/// The arguments from one source. Those of `compile_commands.json` begin with the compiler.
pub(super) struct Layer {
    pub origin: Origin,
    pub arguments: Vec<String>,
    pub directory: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Valued {
    Define,
    Undefine,
    Include,
    Quote,
    System,
    Late,
    Forced,
    Sysroot,
    Target,
    AppleArchitecture,
    Ignored,
}

/// The flags whose value is joined to them or is the next argument. One that begins another comes after it.
const VALUED: [(&str, Valued); 27] = [
    ("-D", Valued::Define),
    ("-U", Valued::Undefine),
    ("-I", Valued::Include),
    ("--define-macro", Valued::Define),
    ("--undefine-macro", Valued::Undefine),
    ("--include-directory", Valued::Include),
    ("-iquote", Valued::Quote),
    ("-isystem", Valued::System),
    ("-imsvc", Valued::System),
    ("-external:I", Valued::System),
    ("-idirafter", Valued::Late),
    ("-include-pch", Valued::Ignored),
    ("-include", Valued::Forced),
    ("--include", Valued::Forced),
    ("--preinclude", Valued::Forced),
    ("-imacros", Valued::Forced),
    ("-FI", Valued::Forced),
    ("--sysroot", Valued::Sysroot),
    ("-isysroot", Valued::Sysroot),
    ("--target", Valued::Target),
    ("-target", Valued::Target),
    ("-arch", Valued::AppleArchitecture),
    ("-MF", Valued::Ignored),
    ("-MQ", Valued::Ignored),
    ("-Xlinker", Valued::Ignored),
    ("-Xassembler", Valued::Ignored),
    ("-mllvm", Valued::Ignored),
];

pub(super) struct Reader<'a> {
    files: &'a Files,
    flags: Flags,
    machine: Machine,
    /// The source that made [`Machine::unknown`] what it is.
    unknown_from: Option<PathBuf>,
    sysroot: Option<PathBuf>,
    setup: Setup,
}

impl<'a> Reader<'a> {
    /// Completes `setup` with the flags of these sources, the weakest first.
    pub fn read(files: &'a Files, layers: Vec<Layer>, setup: Setup) -> Setup {
        let (flags, machine) = Default::default();
        let mut reader = Self { files, flags, machine, unknown_from: None, sysroot: None, setup };
        for layer in layers {
            reader.read_layer(layer);
        }
        reader.finish()
    }

    fn finish(mut self) -> Setup {
        let target = self.machine.target();
        if let Some(name) = &self.machine.unknown {
            let message = format!(
                "no target here fits `{name}`, so the sizes of {target} are assumed; \
                 choose the nearest with --target, or `target` in boundwise.toml"
            );
            self.setup.problems.push(FlagProblem::new(Severity::Warning, self.unknown_from.as_deref(), &message));
        }
        self.flags.target = target;
        self.flags.macros.splice(0..0, self.machine.macros.into_iter().map(MacroFlag::Define));
        if let Some(sysroot) = self.sysroot {
            self.flags.system_folders.extend(["usr/include", "include"].map(|folder| sysroot.join(folder)));
        }
        Setup { flags: Arc::new(self.flags), ..self.setup }
    }

    fn read_layer(&mut self, layer: Layer) {
        let weaker_counts = self.folder_lists().map(|folders| folders.len());
        let was_unknown = self.machine.unknown.clone();
        let mut effective = Vec::new();
        let (mut arguments, mut takes_slashes, mut is_cplusplus_driver) = (&layer.arguments[..], true, false);
        if matches!(layer.origin, Origin::CompileCommands { .. })
            && let Some((compiler, rest)) = split_compiler(arguments)
        {
            let name = program_name(compiler);
            is_cplusplus_driver = name.contains("++");
            self.flags.microsoft =
                matches!(&*name, "cl" | "clang-cl") || rest.iter().any(|word| word == "--driver-mode=cl");
            if self.machine.read_compiler(if self.flags.microsoft && name == "clang" { "cl" } else { compiler }) {
                effective.push(name);
            }
            // For other compilers `/Data/main.c` is a file.
            (arguments, takes_slashes) = (rest, self.flags.microsoft);
        }
        let mut words = Vec::new();
        self.unfold(arguments, &layer, &mut words, &mut 0);
        if matches!(layer.origin, Origin::CompileCommands { borrowed_from: None, .. })
            && names_cplusplus(&words).unwrap_or(is_cplusplus_driver)
        {
            self.warn(
                &layer,
                "a file that is built as C++ is analysed as C, so its verdicts may not hold for the build",
            );
        }
        if words.iter().any(|word| word.starts_with("--target") || word == "-target") {
            self.machine.forget_processor();
        }
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let flag = match word.strip_prefix('/') {
                Some(rest) if takes_slashes && rest != "J" && !rest.starts_with("Users/") => format!("-{rest}"),
                _ => word.clone(),
            };
            if let Some((name, kind)) = VALUED.iter().find(|(name, _)| flag.starts_with(name)) {
                let joined = &flag[name.len()..];
                let value = if joined.is_empty() { words.next().map_or("", String::as_str) } else { joined };
                let value = value.strip_prefix('=').unwrap_or(value);
                if !value.is_empty() && self.read_valued(*kind, value, &layer) {
                    let separator = if name.len() == 2 {
                        ""
                    } else if name.starts_with("--") {
                        "="
                    } else {
                        " "
                    };
                    effective.push(format!("{name}{separator}{value}"));
                }
            } else if self.read_switch(&flag) || self.machine.read_flag(&flag) {
                effective.push(word.clone());
            }
        }
        // The folders of a stronger source are searched first.
        for (folders, weaker) in self.folder_lists().into_iter().zip(weaker_counts) {
            folders.rotate_left(weaker);
        }
        if self.machine.unknown != was_unknown {
            self.unknown_from = layer.origin.path().map(Path::to_owned);
        }
        if !effective.is_empty() || matches!(layer.origin, Origin::CompileCommands { .. } | Origin::CompileFlags(_)) {
            self.setup.origins.insert(0, (layer.origin, effective));
        }
    }

    fn folder_lists(&mut self) -> [&mut Vec<PathBuf>; 4] {
        let flags = &mut self.flags;
        [&mut flags.quote_folders, &mut flags.include_folders, &mut flags.system_folders, &mut flags.late_folders]
    }

    /// Opens response files, and the wrappers that pass a flag on to the preprocessor.
    fn unfold(&mut self, arguments: &[String], layer: &Layer, words: &mut Vec<String>, opened: &mut usize) {
        for argument in arguments {
            if let Some(name) = argument.strip_prefix('@') {
                *opened += 1;
                if *opened == RESPONSE_FILES + 1 {
                    self.warn(layer, &format!("more response files are named than the limit of {RESPONSE_FILES}"));
                }
                if *opened > RESPONSE_FILES {
                    continue;
                }
                let path = resolve(&layer.directory, name);
                match self.files.read_string(&path) {
                    Ok((text, _)) => self.unfold(&split_command(&text), layer, words, opened),
                    Err(error) => {
                        self.warn(layer, &format!("cannot read the response file {}: {error}", path.display()))
                    }
                }
                self.setup.dependencies.push(path);
            } else if let Some(list) = argument.strip_prefix("-Wp,") {
                words.extend(list.split(',').map(str::to_owned));
            } else if !matches!(argument.as_str(), "-Xclang" | "-Xpreprocessor") {
                words.push(argument.clone());
            }
        }
    }

    fn warn(&mut self, layer: &Layer, message: &str) {
        self.setup.problems.push(FlagProblem::new(Severity::Warning, layer.origin.path(), message));
    }

    /// Says whether the flag has an effect.
    fn read_valued(&mut self, kind: Valued, value: &str, layer: &Layer) -> bool {
        let is_from_build = matches!(layer.origin, Origin::CompileCommands { .. } | Origin::CompileFlags(_));
        let path = || resolve(&layer.directory, value);
        match kind {
            // A release build must not hide the asserts.
            Valued::Define if is_from_build && value.split(['=', '#']).next() == Some("NDEBUG") => return false,
            // Microsoft's compiler takes `#` for `=`.
            Valued::Define if self.flags.microsoft && value.find('#') == value.find(['#', '=']) => {
                self.flags.macros.push(MacroFlag::Define(value.replacen('#', "=", 1)))
            }
            Valued::Define => self.flags.macros.push(MacroFlag::Define(value.to_owned())),
            Valued::Undefine => self.flags.macros.push(MacroFlag::Undefine(value.to_owned())),
            Valued::Include => self.flags.include_folders.push(path()),
            Valued::Quote => self.flags.quote_folders.push(path()),
            Valued::System => self.flags.system_folders.push(path()),
            Valued::Late => self.flags.late_folders.push(path()),
            Valued::Forced => self.flags.forced_includes.push((value.to_owned(), resolve(&layer.directory, "."))),
            Valued::Sysroot => self.sysroot = Some(path()),
            Valued::Target => match self.machine.choose_named(value) {
                Ok(()) => {}
                Err(_) if is_from_build => self.machine.unknown = Some(value.to_owned()),
                Err(error) => {
                    self.setup.problems.push(FlagProblem::new(
                        Severity::Error,
                        layer.origin.path(),
                        &error.to_string(),
                    ));
                    return false;
                }
            },
            Valued::AppleArchitecture => match value {
                "arm64" | "arm64e" => self.machine.choose(Target::new(Architecture::AArch64, System::MacOs)),
                "x86_64" => self.machine.choose(Target::new(Architecture::X86_64, System::MacOs)),
                _ => return false,
            },
            Valued::Ignored => return false,
        }
        true
    }

    /// Says whether the flag is one of these.
    fn read_switch(&mut self, flag: &str) -> bool {
        let flags = &mut self.flags;
        match flag {
            "-fwrapv" | "-fno-strict-overflow" => flags.wrapv = true,
            "-fno-wrapv" | "-fstrict-overflow" | "-ftrapv" => flags.wrapv = false,
            // Types are never used to rule out aliasing, which is right under both.
            "-fstrict-aliasing" | "-fno-strict-aliasing" => {}
            "-funsigned-bitfields" | "-fno-signed-bitfields" => flags.unsigned_bit_fields = true,
            "-fsigned-bitfields" | "-fno-unsigned-bitfields" => flags.unsigned_bit_fields = false,
            "-fsingle-precision-constant" => flags.single_precision_constants = true,
            "-fpack-struct" | "-Zp" => flags.packing = Some(1),
            "-fno-pack-struct" => flags.packing = None,
            "-nostdinc" | "-nostdlibinc" => flags.builtin_headers = true,
            "-ffreestanding" => flags.macros.push(MacroFlag::Define("__STDC_HOSTED__=0".to_owned())),
            "-pthread" => flags.macros.push(MacroFlag::Define("_REENTRANT".to_owned())),
            "-ansi" => (flags.standard, flags.strict_iso) = (Standard::C89, true),
            _ => {
                let value = |prefixes: &[&str]| prefixes.iter().find_map(|prefix| flag.strip_prefix(prefix));
                if let Some(Ok(bytes @ (1 | 2 | 4 | 8 | 16))) = value(&["-fpack-struct=", "-Zp"]).map(str::parse) {
                    flags.packing = Some(bytes);
                } else if let Some(name) = value(&["-std=", "--std=", "-std:"])
                    && let Some(standard) = standard_named(name)
                {
                    (flags.standard, flags.strict_iso) = (standard, !name.starts_with("gnu") && !flags.microsoft);
                } else {
                    return false;
                }
            }
        }
        true
    }
}

/// Whether the last flag that names a language names C++. `None` if there is no such flag.
fn names_cplusplus(words: &[String]) -> Option<bool> {
    words.iter().enumerate().rev().find_map(|(index, word)| match word.as_str() {
        "/TP" | "-TP" | "-xc++" => Some(true),
        "/TC" | "-TC" | "-xc" => Some(false),
        "-x" => Some(words.get(index + 1)?.starts_with("c++")),
        _ => None,
    })
}

fn standard_named(name: &str) -> Option<Standard> {
    Some(match ["gnu", "c", "iso9899:"].iter().find_map(|prefix| name.strip_prefix(prefix))? {
        "89" | "90" | "1990" | "199409" => Standard::C89,
        "99" | "9x" | "1999" => Standard::C99,
        "11" | "1x" | "2011" => Standard::C11,
        "17" | "18" | "2017" | "2018" => Standard::C17,
        "23" | "2x" | "2y" | "2024" | "latest" => Standard::C23,
        _ => return None,
    })
}
