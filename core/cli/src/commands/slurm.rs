//! `tenon study --slurm`: a job array, a job that gathers its runs, and a script that submits both.

use super::study::worker;
use super::{Ending, stem};
use crate::arguments::Studying;
use serde_json::json;
use std::io::Write;
use std::path::{Path, PathBuf};
use tenon_case::Diagnostic;
use tenon_report::{FileError, Status, write_whole};
use tenon_runtime::unwritten;
use tenon_study::Plan;

/// Slurm's default `MaxArraySize` is 1001. A larger study has several runs in each task.
const MOST_TASKS: usize = 1000;

const SUBMIT: &str = r#"#!/bin/sh
# Submits the study. Its arguments go to sbatch, as in: sh submit.sh --partition=short --time=30
set -e
cd -- "$(dirname -- "$0")"
array=$(sbatch --parsable "$@" array.sbatch)
# On a federation the name of the cluster follows the number.
sbatch "$@" --dependency="afterany:${array%%;*}" gather.sbatch
"#;

/// A word that a shell takes as text, whatever is in it.
fn quoted(word: &Path) -> Result<String, Diagnostic> {
    // `sbatch` refuses a script with a carriage return.
    let text = word
        .to_str()
        .filter(|text| !text.contains('\r'))
        .ok_or_else(|| Diagnostic::input(format!("a script cannot hold the path {word:?}"), "rename it"))?;
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}

pub fn write_scripts(
    plan: &Plan,
    study: &Path,
    folder: &Path,
    studying: &Studying,
    plugins: &[PathBuf],
) -> Result<Ending, Diagnostic> {
    let here = std::env::current_dir().map_err(|error| {
        Diagnostic::input(format!("the working folder is gone: {error}"), "change to one that exists")
    })?;
    let ([rows, levels], threads) = (plan.size(), studying.threads.unwrap_or(1));
    let (tasks, program) = ((rows * levels).min(MOST_TASKS), quoted(&worker(&[])?.program)?);
    let mut options = format!("--out={} --threads={threads}", quoted(folder)?);
    for plugin in plugins {
        options += &format!(" --plugins={}", quoted(plugin)?);
    }
    // Slurm has its own rules for quoting, so its lines get no name as it stands.
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '-' };
    let name: String = stem(study).chars().take(40).map(plain).collect();
    let folder = folder.join("slurm");
    let (logs, here, study) = (quoted(&here.join(&folder))?, quoted(&here)?, quoted(study)?);
    let script = |directives: &str, [pattern, log]: [&str; 2], own: &str| {
        // Slurm reads the whole path of a log as a pattern, even its working folder.
        let output = match logs.replace(r"'\''", "").contains(['%', '\\']) {
            false => pattern.into(),
            true => format!("/dev/null\nexec >{logs}/\"{log}\" 2>&1"),
        };
        format!(
            "#!/bin/sh\n#SBATCH --job-name=tenon-{name}\n#SBATCH --ntasks=1\n{directives}#SBATCH --output={output}\n\
             cd {here} || exit\nexec {program} study --alone {options} {own} -- {study}\n"
        )
    };
    let at_once = studying.jobs.map(|jobs| format!("%{jobs}")).unwrap_or_default();
    let directives = format!("#SBATCH --array=0-{}{at_once}\n#SBATCH --cpus-per-task={threads}\n", tasks - 1);
    let mut own = format!("--jobs=1 --task=\"$SLURM_ARRAY_TASK_ID/{tasks}\"");
    own.extend(studying.time_limit.map(|limit| format!(" --time-limit={limit}")));
    own.extend(studying.fresh.then_some(" --fresh").or(studying.resume.then_some(" --resume")));

    std::fs::create_dir_all(&folder).map_err(FileError::about(&folder)).map_err(unwritten)?;
    let files = [
        ("array.sbatch", script(&directives, ["task-%a.log", "task-$SLURM_ARRAY_TASK_ID.log"], &own)),
        ("gather.sbatch", script("", ["gather.log"; 2], "--gather")),
        ("submit.sh", SUBMIT.into()),
    ];
    for (name, text) in &files {
        write_whole(&folder.join(name), |out| out.write_all(text.as_bytes())).map_err(unwritten)?;
    }
    let text = format!(
        "Wrote a job array of {tasks} tasks, and a job that gathers the report. Submit both with\n  sh {}",
        quoted(&folder.join("submit.sh"))?
    );
    let files = files.map(|(name, _)| folder.join(name).display().to_string());
    Ok(Ending {
        status: Status::Ok,
        text,
        json: json!({ "status": Status::Ok, "tasks": tasks, "files": files }),
    })
}
