//! `tenon plugin new`.

use super::starts::{Files, STARTS, Start};
use crate::arguments::Language;
use crate::commands::{Ending, Session};
use serde_json::json;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use tenon_case::{Diagnostic, Severity};
use tenon_report::Status;
use tenon_runtime::Observer;
use tenon_sdk::formula::suggestion;

/// The words of a name in lower case, however they were joined.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((letter.is_uppercase() && !before.is_uppercase()).then_some(' '));
        spaced.push(letter);
    }
    spaced.to_lowercase().split([' ', '-', '_']).filter(|word| !word.is_empty()).map(Into::into).collect()
}

fn find_start(kind: &str) -> Result<&'static Start, Diagnostic> {
    let found = STARTS
        .iter()
        .find(|start| [start.word, start.kind].into_iter().any(|each| words(each) == words(kind)));
    found.ok_or_else(|| {
        Diagnostic::input(
            format!("there is no kind of component `{kind}`"),
            suggestion(kind, &STARTS.map(|start| start.word)),
        )
    })
}

/// `my-element` is `MyElement` in a case.
fn component_name(name: &str) -> Result<String, Diagnostic> {
    let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if !plain || !name.starts_with(|c: char| c.is_ascii_alphabetic()) || name.len() > 40 {
        let help =
            "start with a letter, and use at most 40 letters, digits, `-` and `_`; the folder is made here";
        return Err(Diagnostic::input(format!("a plugin cannot be called `{name}`"), help));
    }
    Ok(name
        .split(['-', '_'])
        .filter(|part| !part.is_empty())
        .map(|part| part[..1].to_uppercase() + &part[1..])
        .collect())
}

/// Whether the name means something else in this Rust source, outside its comments.
fn is_taken(component: &str, files: &Files) -> bool {
    let sources = files.iter().filter(|(path, _)| path.ends_with(".rs"));
    let code = sources.flat_map(|(_, text)| text.lines()).filter(|line| !line.trim_start().starts_with("//"));
    let mut names = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let reserved = ["Self", "Some", "None", "Ok", "Err", "Option", "Result", "String", "Inf", "NaN"];
    reserved.contains(&component) || component != "Example" && names.any(|name| name == component)
}

pub fn new(session: &Session, kind: &str, name: &str, language: Language) -> Result<Ending, Diagnostic> {
    let (start, component) = (find_start(kind)?, component_name(name)?);
    let mut files = start.own_files(language).ok_or_else(|| {
        let others: Vec<&str> =
            STARTS.iter().filter(|each| each.foreign.is_some()).map(|each| each.word).collect();
        Diagnostic::input(
            format!("a {} can be written only in Rust", start.kind),
            format!("leave out `--lang`; C, C++ and Fortran have these kinds: {}", others.join(", ")),
        )
    })?;
    if is_taken(&component, &files) {
        let help = format!("choose a name for the method itself, or try `my-{name}`");
        return Err(Diagnostic::input(
            format!("`{component}` already means something in a plugin's source"),
            help,
        ));
    }
    for (_, text) in &mut files {
        let stem = words(name).join("-");
        *text = text
            .replace("Example", &component)
            .replace("-example", &format!("-{stem}"))
            .replace("libexample", &format!("lib{stem}"));
    }
    let source = format!("{name}/{}", files[0].0);
    files.extend(language.interface_files());
    write(Path::new(name), &files).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Diagnostic::input(format!("{name} exists already"), "choose another name, or remove it first")
        }
        _ => {
            Diagnostic::input(format!("cannot write {name}: {error}"), "go to a folder that you can write to")
        }
    })?;
    if let Some(other) = session
        .registry
        .entries()
        .iter()
        .find(|each| each.description.name == component && each.description.kind == start.kind)
    {
        let message = format!(
            "the {} `{component}` exists already ({}), and yours will hide it",
            start.kind, other.origin
        );
        session.console.diagnostic(
            &Diagnostic::input(message, "to compare the two, give yours another name")
                .with(Severity::Warning),
        );
    }
    let text = format!(
        "Started the {} `{component}` in {source}. Next:\n  tenon plugin test {name}\n  tenon verify {name}/case.ron --plugins {name}\n  tenon plugin install {name}",
        start.kind
    );
    let json = json!({ "status": Status::Ok, "folder": name, "kind": start.kind, "component": component });
    Ok(Ending { status: Status::Ok, text, json })
}

/// Leaves the whole folder or none.
fn write(folder: &Path, files: &Files) -> io::Result<()> {
    fs::create_dir(folder)?;
    let written = files.iter().try_for_each(|(path, text)| {
        let path = folder.join(path);
        path.parent().into_iter().try_for_each(fs::create_dir_all)?;
        fs::write(path, text)
    });
    written.inspect_err(|_| drop(fs::remove_dir_all(folder)))
}
