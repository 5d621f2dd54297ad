//! A plugin as the user names it: a folder to build, or a library.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tenon_case::Diagnostic;
use tenon_runtime::SearchPlace;

/// The folder of a plugin's source, from a path in it or to its library.
pub fn folder(path: &Path) -> Option<PathBuf> {
    let whole = path.canonicalize().ok()?;
    if whole.is_dir() {
        return Some(path.into());
    }
    let target = whole.ancestors().take(5).find(|folder| folder.ends_with("target"));
    target.unwrap_or(&whole).parent().map(Into::into)
}

/// The libraries at a path, built first if it has a `Cargo.toml` or a `Makefile`.
pub fn libraries(path: &Path, quiet: bool) -> Result<Vec<PathBuf>, Diagnostic> {
    let libraries = if path.join("Cargo.toml").is_file() {
        cargo(path, quiet)?
    } else {
        if path.join("Makefile").is_file() {
            let printed = build(Command::new("make").arg("--silent"), path, "make and a compiler")?;
            std::io::Write::write_all(&mut std::io::stderr(), printed.as_bytes()).unwrap_or_default();
        }
        SearchPlace::new("", path).libraries
    };
    if libraries.is_empty() {
        let problem = if path.exists() { "holds no plugin" } else { "does not exist" };
        let help = "give a library, a folder with a Makefile, or a crate with `crate-type = [\"cdylib\"]`";
        return Err(Diagnostic::input(format!("{} {problem}", path.display()), help));
    }
    Ok(libraries)
}

/// Returns the tool's standard output. Its messages go straight to the user.
fn build(command: &mut Command, folder: &Path, needed: &str) -> Result<String, Diagnostic> {
    let tool = command.get_program().display().to_string();
    let output = command.current_dir(folder).stderr(Stdio::inherit()).output().map_err(|error| {
        Diagnostic::input(
            format!("cannot start {tool}: {error}"),
            format!("install {needed}, or give the built library"),
        )
    })?;
    if !output.status.success() {
        return Err(Diagnostic::input(
            format!("{} does not build", folder.display()),
            "correct the errors above",
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// Cargo says where it has put the library, wherever its target folder is.
fn cargo(folder: &Path, quiet: bool) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command
        .args(["build", "--release", "--message-format=json-render-diagnostics"])
        .args(quiet.then_some("--quiet"));
    let printed = build(&mut command, folder, "Rust")?;
    let messages = printed.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let built = messages.filter(|message| {
        message["target"]["kind"].as_array().is_some_and(|kinds| kinds.contains(&"cdylib".into()))
    });
    let files = built.flat_map(|message| {
        serde_json::from_value::<Vec<PathBuf>>(message["filenames"].clone()).unwrap_or_default()
    });
    Ok(files
        .filter(|file| file.extension().is_some_and(|each| each == std::env::consts::DLL_EXTENSION))
        .collect())
}
