//! What ends a run on several ranks.

use super::*;
use std::process::Command;

#[test]
fn an_error_on_one_rank_ends_all_as_it_ends_one_process() {
    let riemann = edited(&shipped("flow/riemann-2d"), "400", "24");
    let corner = r#"fields.gas.solver.initial.pressure="if(x > 0.9 && y > 0.9, -1, 1)""#;
    let lid = r#"fields.gas.motion={"zmax": Prescribed(0, 0, "-20 * t * (x > 0.7) * (y > 0.7)")}"#;
    let unstable = ["fields.gas.solver.cfl=5", "fields.gas.solver.limiter=None"];
    let cases: [(&str, &[&str], i32); 5] = [
        (&riemann, &[corner], 2),
        (&riemann, &[r#"fields.gas.mesh=File(path: "missing.msh")"#], 2),
        (&riemann, &unstable, 3),
        (&riemann, &[unstable[0], unstable[1], TRIANGLES], 3),
        (&shipped("flow/free-stream"), &["n=6", lid], 3),
    ];
    for (case, settings, status) in cases {
        let folder = Folder::with_case(case);
        let [alone, split] = [0, 4].map(|ranks| run_on(&folder, ranks, &ranks.to_string(), settings));
        let errors = |said: &Said| {
            let lines = said.ends(status, &[]).stderr.lines().filter(|line| line.starts_with("error"));
            // Another cell may be named, of those that fail in the same step.
            Vec::from_iter(lines.map(|line| {
                line.split(|sign: char| sign.is_ascii_digit() || sign == '-').next().unwrap().to_owned()
            }))
        };
        assert_eq!(errors(&split), errors(&alone), "{}", split.stderr);
        assert_eq!(errors(&split).len(), 1);
    }
}

#[test]
fn more_ranks_than_a_mesh_can_use_are_refused() {
    let folder = Folder::with_case(&shipped("flow/riemann-2d"));
    run_on(&folder, 3, "out", &["n=2"]).ends(2, &["a block of 2 × 2 cells cannot be split over 3 ranks"]);
    run_on(&folder, 3, "out", &["n=1", TRIANGLES])
        .ends(2, &["a mesh of 2 cells cannot be split over 3 ranks"]);
}

#[test]
fn a_run_that_loses_a_rank_or_is_told_to_stop_resumes() {
    let (folder, settings) =
        (Folder::with_case(&small_flutter()), ["duration=30", "output=(snapshots: 4, checkpoint_every: 5)"]);
    run_on(&folder, 0, "alone", &settings).ends(0, &[]);
    for (out, signal, victims) in [("killed", "-KILL", 2..3), ("stopped", "-TERM", 0..3)] {
        let arguments = ["run", "case.ron", "--out", out, "--set", settings[0], "--set", settings[1]];
        let launched = Launched::start(&folder, 3, &arguments);
        let has_saved = (0..30_000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(2));
            folder.path(&format!("{out}/checkpoint.previous.bin")).exists()
        });
        Said::by(Command::new("kill").arg(signal).args(&launched.processes()[victims])).ends(0, &[]);
        let status = launched.wait().status;
        assert!(has_saved && if out == "killed" { status != 0 } else { status == 143 }, "{status}");
        run_on(&folder, 2, out, &[settings[0], settings[1], "--resume"]).ends(0, &["Going on from step"]);
        assert_same(&last_frame(&folder, out, "air"), &last_frame(&folder, "alone", "air"), 0.0, out);
        assert_eq!(folder.read(&format!("{out}/history.csv")), folder.read("alone/history.csv"));
    }
}

#[test]
fn under_a_launcher_without_the_plugin_the_first_rank_says_so_and_nothing_runs() {
    let folder = Folder::with_case(&edited(&shipped("flow/riemann-2d"), "400", "8"));
    for [rank, count] in [
        ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
        ["PMI_RANK", "PMI_SIZE"],
        ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
    ] {
        let said = |number: &str, arguments: &[&str]| {
            Said::by(folder.command(arguments).env(rank, number).env(count, "4"))
        };
        said("0", &["run", "case.ron"]).ends(2, &["started on 4 ranks", "tenon plugin install plugins/mpi"]);
        for arguments in [&["run", "case.ron"][..], &["plugins"], &["run", "--nonsense"]] {
            let other = said("3", arguments);
            assert_eq!((other.status, other.stdout + &other.stderr), (0, String::new()));
        }
        assert!(!folder.path("out").exists());
        said("3", &["run", "case.ron", "--alone", "--set=n=4", "--out=own"]).ends(0, &[]);
        assert!(folder.path("own/summary.json").exists());
    }
}
