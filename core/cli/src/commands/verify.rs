//! `tenon verify`.

use super::{Ending, Session, number, stem};
use crate::arguments::Solving;
use crate::console::table;
use serde_json::json;
use std::path::{Path, PathBuf};
use tenon_case::Diagnostic;
use tenon_report::Status;
use tenon_runtime::{Observer, Outcome};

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

pub fn verify(session: &Session, paths: &[PathBuf], solving: &Solving) -> Result<Ending, Diagnostic> {
    let mut rows = vec![["case", "result", "found", "expected", "", "source"].map(String::from).to_vec()];
    let (mut reports, mut statuses) = (Vec::new(), Vec::new());
    for case in cases(paths)? {
        let outcome = session
            .submit(&case, solving, |request| tenon_runtime::run(request, None, true))
            .unwrap_or_else(|unreadable| {
                session.console.diagnostic(&unreadable);
                Outcome {
                    status: Status::BadInput,
                    diagnostics: vec![unreadable],
                    fields: Vec::new(),
                    summary: None,
                }
            });
        let verdicts = outcome.summary.as_ref().map_or(&[][..], |summary| &summary.expectations);
        for verdict in verdicts {
            let mark = if verdict.met { "ok" } else { "MISSED" };
            rows.push(vec![
                stem(&case),
                verdict.result.clone(),
                number(verdict.found),
                verdict.expected.clone(),
                mark.into(),
                verdict.source.clone(),
            ]);
        }
        let remark = match outcome.status {
            Status::BadInput => Some(("ERROR", "the input is wrong")),
            Status::Failed => Some(("ERROR", "the solve failed")),
            _ => verdicts.is_empty().then_some(("ran", "it expects nothing")),
        };
        rows.extend(
            remark.map(|(mark, remark)| [&*stem(&case), "", "", "", mark, remark].map(String::from).to_vec()),
        );
        let status = outcome.status.max(if verdicts.iter().all(|verdict| verdict.met) {
            Status::Ok
        } else {
            Status::Missed
        });
        statuses.push(status);
        reports.push(json!({
            "case": case.display().to_string(),
            "status": status,
            "expectations": verdicts,
            "results": outcome.summary.as_ref().map(|summary| &summary.results),
            "wall_s": outcome.summary.as_ref().map(|summary| summary.wall_s),
            "diagnostics": outcome.diagnostics,
        }));
    }
    let (status, passed) = (
        statuses.iter().copied().max().unwrap_or(Status::Ok),
        statuses.iter().filter(|&&each| each == Status::Ok).count(),
    );
    let text = format!("{}\n{passed} passed, {} failed", table(&rows), statuses.len() - passed);
    Ok(Ending { status, text, json: json!({ "status": status, "cases": reports }) })
}
