//! `cargo xtask install`: builds the .vsix and hands it to the editor.

use anyhow::{Result, bail};
use xshell::{Shell, cmd};

use crate::package;

const EDITORS: [&str; 5] = ["code", "code-insiders", "codium", "cursor", "code-server"];

pub fn run(shell: &Shell, editor: Option<String>) -> Result<()> {
    package::prepare_node(shell)?;
    let vsix = package::build_vsix(shell, &package::build_server(shell)?, package::DIST_FOLDER.as_ref())?;
    let Some(editor) = editor.or_else(|| EDITORS.into_iter().find_map(package::script)) else {
        bail!(
            "the extension is built, but `code` is not on the PATH. Name the editor's command with --editor, or run \
             \"Extensions: Install from VSIX\" in VS Code and choose {}",
            vsix.display()
        );
    };
    cmd!(shell, "{editor} --install-extension {vsix} --force").run()?;
    eprintln!("Installed. Reload VS Code, then open a C file or run \"boundwise: Open the Tour\".");
    Ok(())
}
