//! `tenon study`, and the process that does one of its runs.

use super::{Ending, Session, stem};
use crate::arguments::Studying;
use crate::console::table;
use serde_json::json;
use std::ffi::OsString;
use std::io::{BufRead, stdin};
use std::path::{Path, PathBuf};
use tenon_case::{Diagnostic, Severity, read_text};
use tenon_report::Status;
use tenon_report::study::Findings;
use tenon_runtime::Observer;
use tenon_study::{Job, Options, Plan, Reuse, conduct};

impl Session {
    /// Reads and checks a study. Its mistakes are shown, and end the command.
    pub(super) fn plan(&self, file: &Path, text: &str) -> Result<Plan, Ending> {
        Plan::new(&file.display().to_string(), text, &self.registry).map_err(|mistakes| {
            mistakes.iter().for_each(|mistake| self.console.diagnostic(mistake));
            let status = Status::BadInput;
            Ending { status, text: String::new(), json: json!({ "status": status, "diagnostics": mistakes }) }
        })
    }

    pub(super) fn conduct(
        &self,
        plan: &Plan,
        folder: &Path,
        studying: &Studying,
    ) -> Result<Findings, Diagnostic> {
        let program = std::env::current_exe().map_err(|error| {
            Diagnostic::input(
                format!("the program cannot find its own file: {error}"),
                "a study starts it for each run",
            )
        })?;
        let folders = self.folders.iter().flat_map(|folder| ["--plugins".into(), folder.into()]);
        let arguments: Vec<OsString> =
            ["job", "--quiet"].map(OsString::from).into_iter().chain(folders).collect();
        let (cores, threads) = (
            std::thread::available_parallelism().map_or(1, usize::from),
            studying.threads.map_or(1, usize::from),
        );
        let options = Options {
            folder,
            jobs: studying.jobs.map_or((cores / threads).max(1), usize::from),
            threads,
            reuse: match studying {
                Studying { fresh: true, .. } => Reuse::Nothing,
                Studying { resume: true, .. } => Reuse::Ended,
                _ => Reuse::Solved,
            },
            time_limit: studying.time_limit,
            program: &program,
            arguments: &arguments,
            observer: &*self.console,
        };
        conduct(plan, &options)
    }
}

pub fn study(
    session: &Session,
    file: &Path,
    out: Option<PathBuf>,
    studying: &Studying,
) -> Result<Ending, Diagnostic> {
    let plan = match session.plan(file, &read_text(file)?) {
        Ok(plan) => plan,
        Err(refusal) => return Ok(refusal),
    };
    let folder = out.unwrap_or_else(|| Path::new("out").join(stem(file)));
    let findings = session.conduct(&plan, &folder, studying)?;
    if let Some(reason) = findings.rows[0].finest.reason.as_ref().filter(|_| findings.status != Status::Ok) {
        let error = Diagnostic::input(
            format!("no row was solved: {reason}"),
            "each run's messages are in its `log.txt`",
        );
        session.console.diagnostic(&error.with(Severity::Failed));
    }
    Ok(Ending { status: findings.status, text: describe(&findings, &folder), json: json!(findings) })
}

fn describe(findings: &Findings, folder: &Path) -> String {
    let tables: String = findings.tables().iter().map(|each| table(&each.lines()) + "\n").collect();
    let missed =
        findings.rows.iter().flat_map(|row| row.expectations.iter().map(move |verdict| (row, verdict)));
    let missed = missed.filter(|(row, verdict)| !verdict.met && row.finest.status == Status::Ok).map(
        |(row, verdict)| {
            format!("MISSED ({}): {} should be {}\n", row.label(), verdict.result, verdict.expected)
        },
    );
    format!(
        "{}\n\n{tables}{}{} runs made and {} reused in {:.1} s. Open {}",
        findings.title,
        missed.chain(findings.notes.iter().map(|note| format!("{note}\n"))).collect::<String>(),
        findings.runs_made,
        findings.runs_reused,
        findings.wall_s,
        folder.join("report.html").display()
    )
}

/// Does the job on standard input, unless that ends first: then the study has gone, and nobody waits for it.
pub fn job(session: &Session) -> Result<Ending, Diagnostic> {
    let line = stdin().lock().lines().next().and_then(Result::ok).unwrap_or_default();
    let job: Job = serde_json::from_str(&line).map_err(|error| {
        Diagnostic::input(format!("this is no job: {error}"), "only `tenon study` uses this command")
    })?;
    std::thread::spawn(|| {
        drop(std::io::copy(&mut stdin(), &mut std::io::sink()));
        std::process::exit(Status::Failed as i32)
    });
    job.work(&session.registry, session.console.clone())?;
    Ok(Ending { status: Status::Ok, text: String::new(), json: json!({ "status": Status::Ok }) })
}
