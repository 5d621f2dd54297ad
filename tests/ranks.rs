//! Runs and studies on several ranks. The reference is the same case in one process.

mod failures;
mod frames;
mod launch;
mod studies;

use crate::coupling::small_flutter;
use crate::support::*;
use frames::{assert_same, last_frame};
use launch::{Launched, launch, run_on};

/// Asserts that the last frames agree to `tolerance`, where 0 is to the bit, and results to that or to round-off.
#[track_caller]
fn assert_splits(case: &str, field: &str, settings: &[&str], counts: &[usize], tolerance: f64) {
    let folder = Folder::with_case(case);
    let alone = run_on(&folder, 0, "alone", settings).ends(0, &[]).json();
    let whole = last_frame(&folder, "alone", field);
    for &ranks in counts {
        let (out, label) = (ranks.to_string(), format!("{settings:?} on {ranks} ranks"));
        let (said, split) =
            (run_on(&folder, ranks, &out, settings), format!("`{field}` is split over {ranks} ranks"));
        let summary = said.ends(0, &[if ranks > 1 { &split } else { "" }]).json();
        assert_same(&last_frame(&folder, &out, field), &whole, tolerance, &label);
        assert_eq!(summary["steps"], alone["steps"], "{label}");
        for (name, expected) in alone["results"].as_object().unwrap() {
            let [found, expected] =
                [&summary["results"][name], expected].map(|each| each.as_f64().unwrap_or(f64::MAX));
            let is_near = (found - expected).abs() <= (tolerance + 1e-13) * expected.abs() + 1e-15;
            assert!(is_near, "{label}: {name} is {found}, not {expected}");
        }
    }
}

const ALL: [usize; 4] = [1, 2, 3, 4];
const TRIANGLES: &str = "fields.gas.mesh.shape=Triangle";

#[test]
fn a_block_has_the_same_bits_on_any_number_of_ranks() {
    let results = r#"results={
        "mean": Mean(of: "density", on: "gas"), "most": Max(of: "mach", on: "gas"),
        "probe": Probe(of: "pressure", on: "gas", at: (0.5, 0.5)), "side": Integral(of: "pressure", on: "gas/xmin"),
    }"#;
    assert_splits(&shipped("flow/riemann-2d"), "gas", &["n=41", results, "expect={}"], &ALL, 0.0);
    for integrator in ["Hancock", "Rk3"] {
        let settings = ["n=13", "--threads=2", &format!("fields.gas.solver.integrator={integrator}")];
        assert_splits(&shipped("flow/blast"), "gas", &settings, &[4], 0.0);
    }
    // Shares that are thinner than their halos.
    assert_splits(&shipped("flow/riemann-2d"), "gas", &["n=3"], &[3, 4], 0.0);
}

#[test]
fn an_unstructured_mesh_has_the_same_bits_on_any_number_of_ranks() {
    let case = shipped("flow/riemann-2d");
    assert_splits(&case, "gas", &["n=20", TRIANGLES], &ALL, 0.0);
    assert_splits(&case, "gas", &["n=20", TRIANGLES, "fields.gas.solver.integrator=Hancock"], &[3], 0.0);
    let viscous = [
        "fields.gas.solver.viscosity=Constant(0.002)",
        r#"fields.gas.solver.boundaries={"ymin": NoSlipWall, "all": Outflow}"#,
    ];
    assert_splits(&case, "gas", &["n=16", viscous[0], viscous[1]], &[4], 0.0);
    assert_splits(&case, "gas", &["n=16", TRIANGLES, viscous[0], viscous[1]], &[3], 0.0);
}

#[test]
fn the_main_job_has_the_same_bits_on_any_number_of_ranks() {
    assert_splits(&small_flutter(), "air", &[], &ALL, 0.0);
}

#[test]
fn other_movers_and_couplers_keep_the_bits() {
    for setting in [
        "fields.air.mover=Rbf(centres: 40)",
        "coupling.scheme=Subiterated(accelerator: Aitken)",
        r#"coupling.scheme=Staggered(order: Parallel, substeps: { "air": 2 })"#,
    ] {
        assert_splits(&small_flutter(), "air", &["duration=1", setting], &[3], 0.0);
    }
    assert_splits(&shipped("flow/free-stream"), "gas", &["n=6", "time.end=0.2"], &[4], 0.0);
}

#[test]
fn implicit_solves_agree_to_their_tolerance() {
    assert_splits(&shipped("flow/bump-channel"), "air", &["n=12", "M=0.5"], &[3], 1e-6);
    let dual = [
        "n=16",
        "time=(end: 0.05, step: 0.01)",
        "fields.gas.solver.integrator=DualTime",
        "fields.gas.solver.reduction=1e-8",
    ];
    assert_splits(&shipped("flow/riemann-2d"), "gas", &dual, &[2], 1e-6);
}

#[test]
fn a_field_that_cannot_be_split_runs_on_the_first_rank_and_says_why() {
    let folder = Folder::with_case(&small_flutter());
    let settings = ["duration=1", "fields.air.mover=Spring"];
    let alone = run_on(&folder, 0, "alone", &settings).result("w");
    let said = run_on(&folder, 2, "two", &settings);
    said.ends(
        0,
        &["`air` runs on the first rank: `Spring` cannot be split", "`panel` runs on the first rank"],
    );
    assert_eq!(said.result("w"), alone);
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() {
    let triangles = edited(&shipped("flow/riemann-2d"), r#"("n", "n")"#, "(14, 14), shape: Triangle");
    let triangles = edited(&triangles, "(end: 0.3)", "(end: 0.3, step: 0.025)");
    let flutter = edited(&small_flutter(), r#""duration * a / U", step: "0.1 * a / U""#, "0.3, step: 0.025");
    let flutter = edited(&edited(&flutter, "end: 0.3", "end: 0.003"), "0.025", "0.00025");
    for (case, field, unit) in [(triangles, "gas", 0.05), (flutter, "air", 0.0005)] {
        let (folder, end) =
            (Folder::with_case(&case), |leg: usize| format!("time.end={}", unit * leg as f64));
        run_on(&folder, 0, "alone", &[&end(4)]).ends(0, &[]);
        for (leg, ranks) in (1..).zip([0, 3, 2, 0]) {
            run_on(&folder, ranks, "legs", &[&end(leg), "--resume"]).ends(0, &[]);
        }
        assert_same(&last_frame(&folder, "legs", field), &last_frame(&folder, "alone", field), 0.0, field);
    }
}

#[test]
fn a_run_starts_from_one_on_another_number_of_ranks() {
    let (folder, settings) = (Folder::with_case(&shipped("flow/riemann-2d")), ["n=15", "time.end=0.1"]);
    let [alone, split] = [[0, 0], [2, 3]].map(|[first, second]| {
        run_on(&folder, first, "first", &settings).ends(0, &[]);
        run_on(&folder, second, "second", &[settings[0], settings[1], "--from=first"]).ends(0, &[]);
        last_frame(&folder, "second", "gas")
    });
    assert_same(&split, &alone, 0.0, "");
}

#[test]
fn the_commands_of_the_manual_succeed() {
    let page = std::fs::read_to_string(project().join("docs/cluster.md")).unwrap();
    let folder = crate::manual::commands::folder_for(&page);
    let lines = crate::manual::blocks(&page, "sh").into_iter().flat_map(str::lines);
    // `.ci/check-mpi` builds the plugin, and the scripts for Slurm have a test of their own.
    for line in lines.filter(|line| line.contains(".ron")) {
        match Vec::from_iter(line.split(' '))[..] {
            ["mpirun", "-n", ranks, "tenon", ref rest @ ..] => launch(&folder, ranks.parse().unwrap(), rest),
            ref words => folder.tenon(&words[1..]),
        }
        .ends(0, &[]);
    }
    assert!(folder.path("out/study-stiffness/slurm/submit.sh").exists());
}
