//! `tenon verify`.

use super::{Ending, Session, number, refuse_settings, stem};
use crate::arguments::{Solving, Studying};
use crate::console::table;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use tenon_case::study::is_study;
use tenon_case::{Diagnostic, read_text};
use tenon_report::{Status, Verdict};
use tenon_runtime::Observer;

/// The case files under a folder, in the order of their paths. Links to folders are not followed.
fn search(folder: &Path, cases: &mut Vec<PathBuf>) -> std::io::Result<()> {
    let mut entries = std::fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(std::fs::DirEntry::path);
    for entry in entries {
        if entry.file_type()?.is_dir() {
            search(&entry.path(), cases)?;
        } else if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
            cases.push(entry.path());
        }
    }
    Ok(())
}

fn cases(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut cases = Vec::new();
    for path in paths {
        let before = cases.len();
        let found = if path.is_dir() {
            search(path, &mut cases)
        } else {
            path.metadata().map(|_| cases.push(path.clone()))
        };
        let problem = found
            .err()
            .map(|error| error.to_string())
            .or((cases.len() == before).then(|| "it holds no .ron file".into()));
        if let Some(problem) = problem {
            return Err(Diagnostic::input(
                format!("cannot verify {}: {problem}", path.display()),
                "give case files, or folders of them",
            ));
        }
    }
    Ok(cases)
}

/// How one file fared, apart from its expectations; those; and what else there is to tell a script.
type Fared = (Status, Vec<Verdict>, Value);

fn of_case(session: &Session, case: &Path, text: &str, solving: &Solving) -> Fared {
    let outcome = session.submit(case, text, solving, |request| tenon_runtime::run(request, None, true));
    let details = json!({
        "results": outcome.summary.as_ref().map(|summary| &summary.results),
        "wall_s": outcome.summary.as_ref().map(|summary| summary.wall_s),
        "diagnostics": outcome.diagnostics,
    });
    (outcome.status, outcome.summary.map(|summary| summary.expectations).unwrap_or_default(), details)
}

/// A row that fails is a miss only if something is expected of it.
fn of_study(session: &Session, study: &Path, text: &str, solving: &Solving) -> Result<Fared, Diagnostic> {
    refuse_settings(study, solving)?;
    let plan = match session.plan(study, text) {
        Ok(plan) => plan,
        Err(refusal) => return Ok((refusal.status, Vec::new(), refusal.json)),
    };
    let folder = tempfile::TempDir::new().map_err(|error| {
        Diagnostic::input(format!("there is no folder for the study's runs: {error}"), "set TMPDIR to one")
    })?;
    // Other ranks may be on machines that do not see that folder.
    let studying = Studying { threads: solving.threads, ..Studying::default() };
    let findings = session
        .studying(folder.path(), &studying, None, |options| tenon_study::conduct(&plan, options))??;
    let verdicts = findings.rows.iter().flat_map(|row| {
        row.expectations
            .iter()
            .map(|each| Verdict { result: format!("{}: {}", row.label(), each.result), ..each.clone() })
    });
    let details =
        json!({ "rows": findings.rows, "wall_s": findings.wall_s, "diagnostics": findings.diagnostics });
    Ok((findings.status, verdicts.collect(), details))
}

pub fn verify(session: &Session, paths: &[PathBuf], solving: &Solving) -> Result<Ending, Diagnostic> {
    let mut rows = vec![["case", "result", "found", "expected", "", "source"].map(String::from)];
    let (mut reports, mut statuses) = (Vec::new(), Vec::new());
    for case in cases(paths)? {
        let fared = read_text(&case).and_then(|text| match is_study(&text) {
            true => of_study(session, &case, &text, solving),
            false => Ok(of_case(session, &case, &text, solving)),
        });
        let (status, verdicts, mut report) = fared.unwrap_or_else(|mistake| {
            session.console.diagnostic(&mistake);
            (Status::BadInput, Vec::new(), json!({ "diagnostics": [mistake] }))
        });
        for Verdict { result, found, expected, met, source } in &verdicts {
            let mark = if *met { "ok" } else { "MISSED" };
            rows.push([&*stem(&case), result, &number(*found), expected, mark, source].map(String::from));
        }
        let remark = match status {
            Status::BadInput => Some(("ERROR", "the input is wrong")),
            Status::Failed => Some(("ERROR", "the solve failed")),
            _ => verdicts.is_empty().then_some(("ran", "it expects nothing")),
        };
        rows.extend(remark.map(|(mark, remark)| [&*stem(&case), "", "", "", mark, remark].map(String::from)));
        let status =
            status.max(if verdicts.iter().all(|verdict| verdict.met) { Status::Ok } else { Status::Missed });
        statuses.push(status);
        report["case"] = json!(case.display().to_string());
        report["status"] = json!(status);
        report["expectations"] = json!(verdicts);
        reports.push(report);
    }
    let status = statuses.iter().copied().max().unwrap_or_default();
    let passed = statuses.iter().filter(|&&each| each == Status::Ok).count();
    let text = format!("{}\n{passed} passed, {} failed", table(&rows), statuses.len() - passed);
    Ok(Ending { status, text, json: json!({ "status": status, "cases": reports }) })
}
