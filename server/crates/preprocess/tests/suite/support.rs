use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use boundwise_preprocess::{
    FileId, Files, Flags, Projects, Settings, Setup, Text, Token, Unit, preprocess, preprocess_text,
};

pub use crate::rules::tokens;

/// With the built-in headers, so that no answer depends on the machine.
pub fn flags(arguments: &[&str], directory: &Path) -> Arc<Flags> {
    Arc::new(Flags::from_arguments(&[&["--target=x86_64-linux", "-nostdinc"], arguments].concat(), directory))
}

pub fn unit_with(source: &str, arguments: &[&str]) -> Unit {
    let folder = Path::new("/nowhere");
    preprocess_text(&Files::default(), &folder.join("main.c"), &Text::new(source), &flags(arguments, folder))
}

pub fn unit(source: &str) -> Unit {
    unit_with(source, &[])
}

/// The tokens of all but system headers, with one space between them.
pub fn spelled(unit: &Unit) -> String {
    let own = tokens(unit).into_iter().filter(|token| !unit.file(token.file).is_system);
    own.map(Token::text).collect::<Vec<_>>().join(" ")
}

/// Each as `LINE: MESSAGE`.
pub fn problems(unit: &Unit) -> Vec<String> {
    let line = |offset| unit.text(FileId::MAIN).position(offset).line;
    unit.problems().iter().map(|problem| format!("{}: {}", line(problem.range.start), problem.message)).collect()
}

#[track_caller]
pub fn expands(source: &str, expected: &str) {
    expands_with_problems(source, expected, &[]);
}

#[track_caller]
pub fn expands_with_problems(source: &str, expected: &str, expected_problems: &[&str]) {
    let unit = unit(source);
    assert_eq!(spelled(&unit), expected);
    assert_eq!(problems(&unit), expected_problems);
}

/// A temporary folder of files. `$ROOT` in their text stands for it.
pub struct Project {
    folder: tempfile::TempDir,
    pub files: Files,
    pub projects: Projects,
}

impl Project {
    pub fn new(contents: &[(&str, &str)]) -> Self {
        let project =
            Self { folder: tempfile::tempdir().unwrap(), files: Files::default(), projects: Projects::default() };
        for (name, text) in contents {
            project.write(name, text.replace("$ROOT", &project.root()));
        }
        project
    }

    pub fn root(&self) -> String {
        self.folder.path().to_str().unwrap().replace('\\', "/")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        boundwise_preprocess::normalize_path(&self.folder.path().join(name))
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn unit(&self, name: &str, arguments: &[&str]) -> Unit {
        preprocess(&self.files, &self.path(name), &flags(arguments, self.folder.path())).unwrap()
    }

    pub fn setup(&self, name: &str, arguments: &[&str]) -> Setup {
        let arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
        let settings = Settings { arguments, directory: self.path(""), build_directory: None };
        self.projects.setup(&self.files, &self.path(name), &settings)
    }

    /// The text with this folder's path taken out.
    pub fn relative(&self, text: impl ToString) -> String {
        text.to_string().replace('\\', "/").replace(&format!("{}/", self.root()), "")
    }

    pub fn flag_problems(&self, setup: &Setup) -> Vec<String> {
        setup.problems.iter().map(|problem| self.relative(problem)).collect()
    }
}
