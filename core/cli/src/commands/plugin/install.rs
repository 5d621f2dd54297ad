//! `tenon plugin install` and `tenon plugin remove`.

use super::new::words;
use super::source;
use crate::commands::Ending;
use crate::console::Console;
use crate::plugins::{INSTALLED, installed_folder, load};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::{fs, io};
use tenon_case::{Diagnostic, Severity};
use tenon_report::Status;
use tenon_runtime::{Entry, Observer, Registry, SearchPlace};

fn folder() -> Result<PathBuf, Diagnostic> {
    installed_folder()
        .ok_or_else(|| Diagnostic::input("this user has no folder for data", "set HOME, or use `--plugins`"))
}

fn components_of<'a>(registry: &'a Registry, library: &Path) -> impl Iterator<Item = &'a Entry> {
    let library = library.canonicalize().unwrap_or_default();
    registry.entries().iter().filter(move |entry| entry.library() == library)
}

fn listed<'a>(entries: impl Iterator<Item = &'a Entry>) -> Vec<&'a str> {
    entries.map(|entry| &*entry.description.name).collect()
}

/// A run that has the old file loaded keeps it, and no run sees half of the new one.
fn replace(library: &Path, destination: &Path, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let copy = tempfile::NamedTempFile::new_in(folder)?;
    fs::copy(library, copy.path())?;
    copy.as_file().sync_all()?;
    copy.persist(destination).map(drop).map_err(Into::into)
}

pub fn install(path: &Path, console: &Console) -> Result<Ending, Diagnostic> {
    let (libraries, folder) = (source::libraries(path, console.is_quiet())?, folder()?);
    let (registry, _unpacked) = load(&libraries, false)?;
    if let Some(problem) =
        registry.problems().into_iter().find(|problem| problem.severity > Severity::Warning)
    {
        return Err(problem);
    }
    let (mut text, mut installed) = (String::new(), Vec::new());
    for library in &libraries {
        let destination = folder
            .join(library.file_name().unwrap_or_default())
            .with_extension(std::env::consts::DLL_EXTENSION);
        let replaced = destination.canonicalize().unwrap_or_default();
        let source = library.canonicalize().unwrap_or_default();
        let rivals = registry
            .entries()
            .iter()
            .filter(|entry| entry.hidden_by.as_ref() == Some(&source) && entry.library() != replaced);
        for rival @ Entry { description, origin, .. } in rivals {
            let (name, file) = (&description.name, rival.library().display());
            if origin == INSTALLED {
                let help = format!("run `tenon plugin remove {name}` first, or give yours another name");
                return Err(Diagnostic::input(format!("`{name}` is installed already, in {file}"), help));
            }
            let message = match rival.is_bundled() {
                true => format!("`{name}` will hide the bundled one in every case"),
                false => format!("`{name}` will be hidden by the one in {file}"),
            };
            console.diagnostic(
                &Diagnostic::input(message, "`tenon plugins` shows which is used").with(Severity::Warning),
            );
        }
        replace(library, &destination, &folder).map_err(|error| {
            Diagnostic::input(
                format!("cannot write {}: {error}", destination.display()),
                "make room there, or use `--plugins`",
            )
        })?;
        let names = listed(components_of(&registry, library));
        text += &format!("Installed {} as {}\n", names.join(", "), destination.display());
        installed.push(json!({ "library": destination.display().to_string(), "components": names }));
    }
    Ok(Ending { status: Status::Ok, text, json: json!({ "status": Status::Ok, "installed": installed }) })
}

/// Whether a file is what a crate or a Makefile of this name builds.
fn is_called(library: &Path, name: &str) -> bool {
    let stem = library.file_stem().unwrap_or_default().to_string_lossy();
    let bare = stem.strip_prefix("lib").unwrap_or(&stem);
    library.file_name().is_some_and(|file| file == name)
        || [&stem, bare, bare.trim_start_matches("tenon_plugin_")]
            .into_iter()
            .any(|each| words(each) == words(name))
}

pub fn remove(name: &str) -> Result<Ending, Diagnostic> {
    let (installed, (registry, _unpacked)) =
        (SearchPlace::new(INSTALLED, &folder()?).libraries, load(&[], false)?);
    let names = |library: &PathBuf| listed(components_of(&registry, library));
    let file = |library: &PathBuf| library.file_name().unwrap_or_default().display().to_string();
    let meant: Vec<&PathBuf> = installed
        .iter()
        .filter(|library| is_called(library, name) || names(library).contains(&name))
        .collect();
    let library = match meant[..] {
        [library] => library,
        [] => {
            let all: Vec<String> = installed
                .iter()
                .map(|library| format!("{} ({})", file(library), names(library).join(", ")))
                .collect();
            let help = match registry.entries().iter().find(|entry| entry.description.name == name) {
                Some(entry) => format!(
                    "`{name}` comes from {} ({}), which this command leaves alone",
                    entry.library().display(),
                    entry.origin
                ),
                None if all.is_empty() => "none is installed".into(),
                None => format!("these are installed: {}", all.join("; ")),
            };
            return Err(Diagnostic::input(format!("no installed plugin is called `{name}`"), help));
        }
        _ => {
            let help = format!(
                "give the file's name: {}",
                meant.into_iter().map(file).collect::<Vec<_>>().join(", ")
            );
            return Err(Diagnostic::input(format!("several installed plugins answer to `{name}`"), help));
        }
    };
    let (components, path) = (names(library), library.display().to_string());
    fs::remove_file(library).map_err(|error| {
        Diagnostic::input(format!("cannot remove {path}: {error}"), "check the folder's permissions")
    })?;
    let text = if components.is_empty() {
        format!("Removed {path}")
    } else {
        format!("Removed {path}, with {}", components.join(", "))
    };
    Ok(Ending {
        status: Status::Ok,
        text,
        json: json!({ "status": Status::Ok, "library": path, "components": components }),
    })
}
