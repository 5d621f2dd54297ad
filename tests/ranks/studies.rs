//! Studies over ranks, and as a Slurm job array.

use super::*;
use serde_json::Value;
use std::process::Command;

/// Five different runs, of which one fails; and one that two rows share.
fn study(name: &str) -> Folder {
    let folder = Folder::with_case(&edited(&shipped("flow/riemann-2d"), "400", "12"));
    folder.write(
        name,
        r#"Study(case: "case.ron", vary: { "fields.gas.solver.cfl": [0.3, 0.4, 0.5, 0.50, 0.6, 5] })"#,
    );
    folder
}

#[track_caller]
fn outcomes(findings: &Value) -> Vec<[Value; 3]> {
    let rows = findings["rows"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row["status"] == "ok")),
        [true, true, true, true, true, false]
    );
    rows.iter().map(|row| ["status", "reason", "results"].map(|key| row[key].clone())).collect()
}

#[test]
fn a_study_has_the_same_rows_on_any_number_of_ranks() {
    let folder = study("study.ron");
    let alone = folder.tenon(&["study", "study.ron", "--json"]).ends(0, &[]).json();
    for ranks in ALL {
        let found = launch(&folder, ranks, &["study", "study.ron", "--json", "--fresh"]).ends(0, &[]).json();
        assert_eq!((outcomes(&found), &found["runs_made"]), (outcomes(&alone), &5.into()));
    }
}

#[test]
fn the_tasks_of_a_job_array_share_a_folder_and_names_stay_text() {
    let (name, out) = ("-it's $(touch hit) `touch hit`\n#SBATCH %a.ron", "a \"b\"; touch hit");
    let folder = study(name);
    let alone = folder.tenon(&["study", "--json", "--", name]).ends(0, &[]).json();
    let written = folder.tenon(&["study", "--slurm", "--json", "--out", out, "--", name]).ends(0, &[]).json();
    let script = folder.read(&format!("{out}/slurm/array.sbatch"));
    let directives = Vec::from_iter(script.lines().take_while(|line| line.starts_with('#')));
    assert!(written["tasks"] == 6 && directives.contains(&"#SBATCH --array=0-5"));
    assert!(!directives.concat().contains(['$', '`', '\'']));

    let job = |script: &str| {
        let mut shell = Command::new("sh");
        shell.envs(folder.command(&[]).get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell.arg(script).current_dir(folder.path(out).join("slurm"));
        shell
    };
    let task = |number: usize| Said::by(job("array.sbatch").env("SLURM_ARRAY_TASK_ID", number.to_string()));
    let gather = || {
        Said::by(&mut job("gather.sbatch")).ends(0, &[]);
        serde_json::from_str::<Value>(&folder.read(&format!("{out}/study.json"))).unwrap()
    };
    let made = std::thread::scope(|scope| {
        let tasks = Vec::from_iter((1..6).map(|number| scope.spawn(move || task(number))));
        tasks
            .into_iter()
            .map(|task| task.join().unwrap())
            .filter(|said| said.ends(0, &[]).stdout.starts_with("Runs made: 1"))
            .count()
    });
    assert_eq!(made, 4);
    assert!(gather()["rows"][0]["reason"].as_str().unwrap().contains("no task has finished"));
    task(0).ends(0, &[]);
    assert_eq!(outcomes(&gather()), outcomes(&alone));
    folder.tenon(&["study", "--slurm", "--out=50%", "--", name]).ends(0, &[]);
    // Slurm would take that folder's name for a pattern, so the job opens its log itself.
    let said = Said::by(&mut job("../../50%/slurm/gather.sbatch"));
    assert!(said.stderr.is_empty() && folder.read("50%/slurm/gather.log").contains("no task has finished"));
    assert!(folder.path(out).join("report.html").exists());
    assert!(!folder.path("hit").exists() && !folder.path(out).join("slurm/hit").exists());
}
