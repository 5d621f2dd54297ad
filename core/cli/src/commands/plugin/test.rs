//! `tenon plugin test`.

use super::source;
use crate::commands::{Ending, Session};
use crate::console::Console;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tenon_case::{Diagnostic, read_text};
use tenon_conformance::{Example, Finding, Mark, examine};
use tenon_report::Status;
use tenon_runtime::{Entry, Observer};

/// The case files beside a plugin's source, and in its folder `cases`.
fn own_cases(path: &Path) -> Vec<PathBuf> {
    let folders = source::folder(path).into_iter().flat_map(|folder| [folder.join("cases"), folder]);
    let files = folders.flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let is_case = |file: &PathBuf| {
        file.extension().is_some_and(|extension| extension == "ron")
            && read_text(file).is_ok_and(|text| text.contains("Case("))
    };
    let mut cases: Vec<PathBuf> = files.filter(is_case).collect();
    cases.sort();
    cases
}

fn describe(findings: &[Finding]) -> String {
    let lines = |Finding { check, mark, found, help }: &Finding| match mark {
        Mark::Passed => format!("  ok       {check}\n"),
        Mark::Skipped => format!("  skipped  {check} ({found})\n"),
        Mark::Failed => format!("  FAILED   {check}\n           found: {found}\n           help: {help}\n"),
    };
    findings.iter().map(lines).collect()
}

pub fn test(
    path: &Path,
    cases: Vec<PathBuf>,
    overrides: &[String],
    folders: &[PathBuf],
    console: &Arc<Console>,
) -> Result<Ending, Diagnostic> {
    let name =
        path.to_str().filter(|name| !path.exists() && name.chars().all(|c| c.is_alphanumeric() || c == '_'));
    let libraries = if name.is_some() { Vec::new() } else { source::libraries(path, console.is_quiet())? };
    let session = Session::open(&[&libraries, folders].concat(), console, false)?;
    let files: Vec<PathBuf> = libraries.iter().flat_map(|library| library.canonicalize()).collect();
    let is_meant = |entry: &&Entry| {
        name == Some(&entry.description.name) || files.iter().any(|file| file == entry.library())
    };
    let entries: Vec<&Entry> = session
        .registry
        .entries()
        .iter()
        .filter(|entry| entry.hidden_by.is_none())
        .filter(is_meant)
        .collect();
    if entries.is_empty() {
        let help = "give a plugin's folder or library, or a name that `tenon plugins` lists";
        return Err(Diagnostic::input(
            format!("there is no component in or called {}", path.display()),
            help,
        ));
    }
    let example = |case: PathBuf| {
        Ok(Example {
            name: case.display().to_string(),
            text: read_text(&case)?,
            overrides: overrides.to_vec(),
        })
    };
    let cases = if cases.is_empty() { own_cases(path) } else { cases };
    let examples = cases.into_iter().map(example).collect::<Result<Vec<_>, Diagnostic>>()?;

    let (mut text, mut reports, mut marks, mut status) = (String::new(), Vec::new(), Vec::new(), Status::Ok);
    for entry @ Entry { description, .. } in entries {
        let (kind, name, library) =
            (&description.kind, &description.name, entry.library().display().to_string());
        text += &format!("{name} ({kind}) in {library}\n");
        let mut report = json!({ "kind": kind, "name": name, "library": library, "checks": [] });
        match examine(&session.registry, description, &examples) {
            Ok(findings) => {
                text += &describe(&findings);
                marks.extend(findings.iter().map(|finding| finding.mark));
                report["checks"] = json!(findings);
            }
            Err(diagnostic) => {
                console.diagnostic(&diagnostic);
                text += "  not checked\n";
                (status, report["diagnostics"]) = (Status::BadInput, json!([diagnostic]));
            }
        }
        reports.push(report);
    }
    let [passed, failed] =
        [Mark::Passed, Mark::Failed].map(|mark| marks.iter().filter(|&&each| each == mark).count());
    let status = if failed > 0 { Status::Missed } else { status };
    text += &format!("\n{passed} passed, {failed} failed");
    Ok(Ending { status, text, json: json!({ "status": status, "components": reports }) })
}
