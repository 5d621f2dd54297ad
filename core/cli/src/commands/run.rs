//! `tenon run` and `tenon check`.

use super::{Ending, Session, number, refuse_settings, stem};
use crate::arguments::Solving;
use crate::console::table;
use serde_json::json;
use std::path::{Path, PathBuf};
use tenon_case::study::is_study;
use tenon_case::{Diagnostic, describe_memory, read_text};
use tenon_report::{CHECKPOINTS, Status, Summary};
use tenon_runtime::{Destination, Observer};

pub fn run(
    session: &Session,
    case: &Path,
    out: Option<PathBuf>,
    resume: bool,
    from: Option<&Path>,
    solving: &Solving,
) -> Result<Ending, Diagnostic> {
    let folder = out.unwrap_or_else(|| Path::new("out").join(stem(case)));
    let (destination, console) =
        (Destination { folder: &folder, resume, from, keep_earlier: true }, session.console.clone());
    crate::signals::listen(move |line| console.remark(line));
    // A changed case has no claim to the original's expectations.
    let outcome = session.submit(case, &read_text(case)?, solving, |request| {
        tenon_runtime::run(request, Some(&destination), solving.set.is_empty() && from.is_none())
    });
    let status = outcome.status;
    Ok(match outcome.summary {
        Some(summary) => Ending { status, text: describe(&summary, &folder), json: json!(summary) },
        None => Ending {
            status,
            text: String::new(),
            json: json!({ "status": status, "diagnostics": outcome.diagnostics }),
        },
    })
}

fn describe(summary: &Summary, folder: &Path) -> String {
    if summary.status != Status::Ok {
        let can_resume =
            summary.status == Status::Interrupted && summary.files.iter().any(|file| file == CHECKPOINTS[0]);
        let hint = if can_resume { "; the same command with `--resume` goes on from there" } else { "" };
        return format!(
            "Stopped after {} steps. What was computed so far is in {}{hint}",
            summary.steps,
            folder.display()
        );
    }
    let row = |(name, value): (&String, &Option<f64>)| {
        let mut row = vec![format!("  {name}"), number(*value)];
        if let Some(verdict) = summary.expectations.iter().find(|verdict| verdict.result == *name) {
            let mark = if verdict.met { "ok" } else { "MISSED" };
            row.extend([mark.into(), format!("expected {}", verdict.expected), verdict.source.clone()]);
        }
        row
    };
    let results = table(&summary.results.iter().map(row).collect::<Vec<_>>());
    let steps = if summary.steps > 0 { format!("{} steps in", summary.steps) } else { "Solved in".into() };
    let text = format!(
        "{}\n{results}{steps} {:.1} s. Open {}",
        summary.title,
        summary.wall_s,
        folder.join("report.html").display()
    );
    text.trim_start_matches('\n').into()
}

pub fn check(session: &Session, case: &Path, solving: &Solving) -> Result<Ending, Diagnostic> {
    let text = read_text(case)?;
    if is_study(&text) {
        refuse_settings(case, solving)?;
        return Ok(session.plan(case, &text).map_or_else(
            |refusal| refusal,
            |plan| {
                let (status, [rows, levels]) = (Status::Ok, plan.size());
                let refined = if levels > 1 { format!(" of {levels} levels") } else { String::new() };
                let text = format!("{} is ready to run: {rows} rows{refined}", case.display());
                Ending {
                    status,
                    text,
                    json: json!({ "status": status, "rows": rows, "levels": levels, "diagnostics": [] }),
                }
            },
        ));
    }
    let outcome = session.submit(case, &text, solving, tenon_runtime::check);
    let fields: Vec<String> =
        outcome.fields.iter().map(|(name, size)| format!("{name} ({} cells)", size.cells)).collect();
    let text = if outcome.status == Status::Ok {
        let steps = outcome.steps.map(|steps| format!("{steps} steps and ")).unwrap_or_default();
        let memory = describe_memory(outcome.memory);
        format!(
            "{} is ready to run: {}. It takes about {steps}{memory} of memory.",
            case.display(),
            fields.join(", ")
        )
    } else {
        String::new()
    };
    let json = json!({ "status": outcome.status, "fields": outcome.fields, "steps": outcome.steps, "memory_mb": (outcome.memory / 1e6).round(), "diagnostics": outcome.diagnostics });
    Ok(Ending { status: outcome.status, text, json })
}
