//! The licences of other people's code in the server, gathered from the sources that it is built from.
//!
//! Every crate that is linked for this platform is listed, and one with no licence text stops the packaging. Build
//! scripts, macros and tests leave none of their dependencies in the program, so those are not listed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

/// Where a package keeps its notices.
pub const FOLDER: &str = "third-party-notices";
pub const CRATES: &str = "rust-crates.txt";
const STANDARD_LIBRARY: &str = "rust-standard-library.html";

const NOTICE_NAMES: [&str; 6] = ["license", "licence", "unlicense", "copying", "copyright", "notice"];

struct Crate {
    /// The name and the version.
    title: String,
    licence: String,
    folder: PathBuf,
}

pub fn write(shell: &Shell, folder: &Path) -> Result<()> {
    shell.write_file(folder.join(CRATES), notices(shell, &linked_crates(shell)?)?)?;
    let toolchain = cmd!(shell, "rustc --print sysroot").read()?;
    match shell.read_binary_file(Path::new(&toolchain).join("share/doc/rust/COPYRIGHT-library.html")) {
        Ok(notices) => shell.write_file(folder.join(STANDARD_LIBRARY), notices)?,
        Err(_) => eprintln!("warning: this toolchain has no notices for Rust's library; release with one from rustup"),
    }
    Ok(())
}

fn linked_crates(shell: &Shell) -> Result<Vec<Crate>> {
    // The metadata has the folders, but it mixes the features of the whole workspace. The tree has the exact set.
    let tree =
        cmd!(shell, "cargo tree --locked --package boundwise --edges normal,no-proc-macro --prefix none").read()?;
    let linked: BTreeSet<(&str, &str)> =
        tree.lines().filter_map(|line| line.split(" (").next()?.split_once(" v")).collect();
    let metadata = cmd!(shell, "cargo metadata --locked --format-version 1 --filter-platform host-tuple").read()?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo listed no packages")?;
    let mut crates = Vec::new();
    for (name, version) in linked {
        let title = format!("{name} {version}");
        let package = packages.iter().find(|package| package["name"] == name && package["version"] == version);
        let package = package.with_context(|| format!("cargo has no metadata for {title}"))?;
        let is_ours = package["source"].is_null();
        if !is_ours {
            let folder = package["manifest_path"].as_str().and_then(|manifest| Path::new(manifest).parent());
            let folder = folder.with_context(|| format!("{title} has no folder"))?.into();
            crates.push(Crate { title, licence: package["license"].as_str().unwrap_or("see below").into(), folder });
        }
    }
    Ok(crates)
}

/// A list of the crates, then each distinct text once, under the files that have it.
fn notices(shell: &Shell, crates: &[Crate]) -> Result<String> {
    let mut output =
        String::from("The boundwise program holds code from these Rust crates. Their licences follow.\n\n");
    let mut holders: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for Crate { title, licence, folder } in crates {
        output += &format!("{title} ({licence})\n");
        let texts = notice_texts(shell, folder)?;
        ensure!(!texts.is_empty(), "{title} has no licence file in {}", folder.display());
        for (file, text) in texts {
            let name = file.strip_prefix(folder)?.display().to_string().replace('\\', "/");
            holders.entry(text.trim_matches('\n').into()).or_default().push(format!("{title}: {name}"));
        }
    }
    let mut sections: Vec<_> = holders.into_iter().map(|(text, holders)| (holders.join("\n"), text)).collect();
    sections.sort();
    let rule = "=".repeat(80);
    output.extend(sections.iter().map(|(holders, text)| format!("\n{rule}\n{holders}\n{rule}\n\n{text}\n")));
    Ok(output)
}

/// At any depth, since a crate may carry a C library or tables under a licence of their own. One with no such file may have
/// its notices in the comments that open its sources.
fn notice_texts(shell: &Shell, folder: &Path) -> Result<Vec<(PathBuf, String)>> {
    let is_source = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "rs");
    let is_notice = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        NOTICE_NAMES.iter().any(|start| name.starts_with(start))
    };
    let read = |path: PathBuf| {
        let text = String::from_utf8_lossy(&shell.read_binary_file(&path)?).replace("\r\n", "\n");
        Ok((path, text))
    };
    let (sources, others): (Vec<_>, Vec<_>) = files_below(shell, folder)?.into_iter().partition(is_source);
    if others.iter().any(is_notice) {
        return others.into_iter().filter(is_notice).map(read).collect();
    }
    let opening = |(path, text): (PathBuf, String)| {
        let (comment, _) = text.trim_start().strip_prefix("/*")?.split_once("*/")?;
        comment.contains("Copyright").then(|| (path, comment.trim_matches('*').into()))
    };
    Ok(sources.into_iter().map(read).collect::<Result<Vec<_>>>()?.into_iter().filter_map(opening).collect())
}

fn files_below(shell: &Shell, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in shell.read_dir(folder)? {
        files.extend(if path.is_dir() { files_below(shell, &path)? } else { vec![path] });
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notices_of(files: &[(&str, &str)]) -> Result<String> {
        let shell = Shell::new()?;
        let home = shell.create_temp_dir()?;
        for (name, text) in files {
            shell.write_file(home.path().join(name), text)?;
        }
        let made =
            |name| Crate { title: format!("{name} 1.0.0"), licence: "MIT".into(), folder: home.path().join(name) };
        notices(&shell, &[made("one"), made("two")])
    }

    #[test]
    fn a_shared_text_stands_once_and_a_nested_one_is_found() {
        let files = [("one/LICENSE", "shared\n"), ("two/license-mit", "shared\r\n"), ("two/c/zip/COPYING", "nested")];
        let notices = notices_of(&files).unwrap();
        assert_eq!(notices.matches("shared").count(), 1);
        for part in ["one 1.0.0 (MIT)", "one 1.0.0: LICENSE\ntwo 1.0.0: license-mit\n", "c/zip/COPYING", "nested"] {
            assert!(notices.contains(part), "{part} is not in {notices}");
        }
    }

    #[test]
    fn a_notice_may_open_a_source_file() {
        let notices = notices_of(&[("one/LICENSE", "text"), ("two/src/lib.rs", "/* Copyright two */ fn code() {}")]);
        let notices = notices.unwrap();
        assert!(notices.contains("Copyright two") && !notices.contains("fn code"), "{notices}");
    }

    #[test]
    fn a_crate_with_no_licence_text_is_refused() {
        let error = notices_of(&[("one/LICENSE", "text"), ("two/src/license.rs", "")]).unwrap_err();
        assert!(error.to_string().starts_with("two 1.0.0 has no licence file"), "{error}");
    }
}
