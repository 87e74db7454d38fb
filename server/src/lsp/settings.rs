//! The `boundwise` section of the editor's settings. A wrong value costs that one setting, and a message.

use std::path::Path;

use boundwise_ide::{Class, Density, FlagSettings, HintSettings, Severities, Severity};
use serde::de::DeserializeOwned;
use serde_json::Value;

pub const SECTION: &str = "boundwise";

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    flags: Vec<String>,
    build_directory: String,
    severities: Severities,
    whole_program: bool,
    entries: Vec<String>,
    /// `None` turns them off.
    pub hints: Option<HintSettings>,
    pub code_lens: bool,
    pub dead_branches: bool,
    /// `None` leaves it to whether another C server runs.
    pub syntax_errors: Option<bool>,
}

impl Settings {
    /// Also gives a complaint for each value that was not used.
    pub fn parse(section: &Value) -> (Self, Vec<String>) {
        let mut reader = Reader { section, complaints: Vec::new() };
        let mut flags: Vec<String> = reader.get("flags").unwrap_or_default();
        flags.extend(
            reader.get::<String>("target").filter(|name| !name.is_empty()).map(|name| format!("--target={name}")),
        );
        let mut severities = Severities::default();
        for class in Class::ALL {
            let key = format!("severity.{}", camel_case(class.name()));
            if let Some(severity) = reader.choice(&key, &Severity::ALL.map(|severity| (severity.name(), severity))) {
                severities.set(class, severity);
            }
        }
        if reader.get("strict").unwrap_or(false) {
            severities.make_strict();
        }
        let hints = HintSettings {
            density: reader.choice("hints.density", &Density::NAMED).unwrap_or_default(),
            proved_asserts: reader.get("hints.provedAsserts").unwrap_or(true),
        };
        let settings = Self {
            flags,
            build_directory: reader.get("buildDirectory").unwrap_or_default(),
            severities,
            whole_program: reader.get("wholeProgram").unwrap_or(false),
            entries: reader.get("entries").unwrap_or_default(),
            hints: reader.get("hints.enabled").unwrap_or(true).then_some(hints),
            code_lens: reader.get("codeLens").unwrap_or(true),
            dead_branches: reader.get("deadBranches").unwrap_or(true),
            syntax_errors: reader
                .choice("syntaxErrors", &[("auto", None), ("show", Some(true)), ("hide", Some(false))])
                .flatten(),
        };
        (settings, reader.complaints)
    }

    /// For the files of a workspace folder.
    pub fn for_analysis(&self, folder: &Path) -> boundwise_ide::Settings {
        boundwise_ide::Settings {
            flags: FlagSettings {
                arguments: self.flags.clone(),
                directory: folder.into(),
                build_directory: (!self.build_directory.is_empty()).then(|| folder.join(&self.build_directory)),
            },
            severities: self.severities,
            whole_program: self.whole_program,
            entries: self.entries.clone(),
            ..Default::default()
        }
    }
}

struct Reader<'a> {
    section: &'a Value,
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn get<T: DeserializeOwned>(&mut self, key: &str) -> Option<T> {
        let nested = || key.split('.').try_fold(self.section, |object, name| object.get(name));
        let value = self.section.get(key).or_else(nested).filter(|value| !value.is_null())?;
        T::deserialize(value).map_err(|error| self.complain(key, &error.to_string())).ok()
    }

    fn choice<T: Copy>(&mut self, key: &str, choices: &[(&str, T)]) -> Option<T> {
        let given: String = self.get(key)?;
        let chosen = choices.iter().find(|(name, _)| *name == given);
        if chosen.is_none() {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            self.complain(key, &format!("\"{given}\" is none of {}", names.join(", ")));
        }
        chosen.map(|(_, value)| *value)
    }

    fn complain(&mut self, key: &str, cause: &str) {
        self.complaints.push(format!("The setting {SECTION}.{key} is not used: {cause}"));
    }
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
}
