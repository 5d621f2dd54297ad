//! Step, restore, step must agree bit for bit.

use super::small_flutter;
use crate::outside_plugin::run;
use crate::support::*;
use std::collections::BTreeSet;

/// The history, the curves and the last frames of a run, and the names of its components.
fn outcome(case: &str, settings: &[&str]) -> (Vec<Vec<u8>>, Vec<String>) {
    let folder = Folder::with_case(case);
    let said = run(&folder, &[settings, &["output.snapshots=1"]].concat());
    let mut paths: Vec<_> = std::fs::read_dir(folder.path("out/case"))
        .into_iter()
        .flatten()
        .map(|file| file.unwrap().path())
        .collect();
    // A rehearsal is among the curves of the coupling, and of a solver's iteration.
    let is_outcome = |name: &str| {
        name.ends_with(".vtu")
            || name.ends_with(".csv") && !name.starts_with("coupling") && !name.contains("residual")
    };
    paths.retain(|path| is_outcome(&path.file_name().unwrap().to_string_lossy()));
    paths.sort();
    let components =
        said.ends(0, &[]).json()["components"].as_array().unwrap().iter().map(known_as).collect();
    assert!(paths.len() > 1);
    (paths.iter().map(|path| std::fs::read(path).unwrap()).collect(), components)
}

pub fn known_as(component: &serde_json::Value) -> String {
    format!("{} {}", component["kind"].as_str().unwrap(), component["name"].as_str().unwrap())
}

/// Small runs that between them use every solver and mover.
pub fn trials() -> Vec<(String, Vec<&'static str>)> {
    const VORTICITY: &str = "fields.fluid.solver.method=StreamVorticity";
    let mut trials = vec![
        (small_flutter(), vec![]),
        (shipped("plate/plate-clamped"), vec!["fields.plate.mesh.cells=(4, 4)"]),
        (
            shipped("plate/plate-heated"),
            vec!["n=4", "fields.plate.mesh.shape=Quad", "fields.plate.solver.method=PlateDifferences"],
        ),
        (shipped("convection/cavity-start"), vec!["n=5", "end=0.01", "step=0.001"]),
        (shipped("convection/cavity-start"), vec!["n=5", "end=0.01", "step=0.001", VORTICITY]),
        (shipped("convection/cavity"), vec!["n=5", "Ra=1e4"]),
        (shipped("convection/cavity"), vec!["n=5", "Ra=1e4", VORTICITY]),
        (shipped("torsion/torsion-circle"), vec!["fields.bar.mesh.cell_size=0.2"]),
        (shipped("torsion/obstacle-sphere"), vec!["n=12"]),
        (shipped("torsion/beam-lift-off"), vec![]),
        (shipped("coupling/elastic-tube"), vec!["E=1e9", "time.end=0.1", "results={}", "expect={}"]),
        (shipped("heat/cooled-tube"), vec![]),
        (shipped("heat/pipe-section"), vec![]),
        (crate::heat::SLAB.into(), vec!["step=0.05"]),
        (shipped("solid/burzynski-bar"), vec![]),
        (shipped("solid/elastic-flap"), vec!["size=0.2", "time.end=1"]),
        (shipped("solid/tension-shear"), vec![]),
        (shipped("forming/tube-expansion"), vec![]),
        (shipped("forming/corner-filling"), vec![]),
        (shipped("forming/bent-tube"), vec![]),
        (crate::forming::history(), vec![]),
        (crate::stability::ARCH.into(), vec![]),
        (shipped("stability/pyramid"), vec![]),
        (shipped("frames/two-spans"), vec![]),
    ];
    let law = |name: &str| {
        (
            edited(&shipped("flutter/potential-strip"), "solver: PotentialFlow", &format!("solver: {name}")),
            vec!["n=8", "duration=1"],
        )
    };
    trials.extend(["PistonTheory", "QuasiSteady", "Ackeret", "PotentialFlow"].map(law));
    trials.push((edited(&small_flutter(), "solver: AleEuler", "solver: BeamWarming"), vec!["duration=1"]));
    let moved = |mover| (shipped("flow/free-stream"), vec!["n=4", "time.end=0.2", "height=0.1", mover]);
    trials.extend(
        [
            "fields.gas.mover=Spring",
            "fields.gas.mover=Spring(increments: true, direct: false)",
            "fields.gas.mover=Rbf",
            "fields.gas.mover=CubicBlend",
            "fields.gas.mover=Rigid(elastic: Tfi)",
        ]
        .map(moved),
    );
    let alone = r#"Case(fields: { "box": (mesh: Rectangle(size: (1, 1), cells: (6, 6), shape: Triangle), mover: Regrid(every: 3),
        motion: { "ymin": Prescribed(0, "0.5 * t * sin(pi * x)") }) }, time: (end: 0.5, step: 0.05))"#;
    trials.push((alone.into(), vec![]));
    trials
}

#[test]
fn a_window_that_is_rolled_back_leaves_no_trace_in_any_solver_or_mover() {
    let listed = Folder::new().tenon(&["plugins", "--json"]).json();
    let mut untried: BTreeSet<String> =
        listed["components"].as_array().unwrap().iter().map(known_as).collect();
    untried.retain(|name| name.starts_with("field solver") || name.starts_with("mesh mover"));
    let mut traces = Vec::new();
    for (case, settings) in trials() {
        let [once, twice] = [false, true].map(|rehearse| {
            let scheme = match case.contains("coupling:") {
                true => format!("coupling.scheme=Twice(rehearse: {rehearse})"),
                false => format!("coupling=(scheme: Twice(rehearse: {rehearse}), exchanges: [])"),
            };
            outcome(&case, &[&settings[..], &[&scheme]].concat())
        });
        untried.retain(|name| !once.1.contains(name));
        traces.extend((once.0 != twice.0).then_some((once.1, settings)));
    }
    assert!(traces.is_empty(), "these differ: {traces:?}");
    assert!(untried.is_empty(), "add a trial for {untried:?}");
}

#[test]
fn a_solver_that_cannot_be_rolled_back_is_refused() {
    let case = r#"Case(fields: { "rod": (mesh: Line(length: 1, cells: 2), solver: Faulty(fault: Panic)) },
        coupling: (scheme: Subiterated, exchanges: []), time: (end: 1, step: 0.5))"#;
    run(&Folder::with_case(case), &[])
        .ends(2, &["`Faulty` cannot save and restore its state", "`Subiterated` needs that"]);
}

#[test]
fn a_scheme_goes_on_from_its_saved_state_with_the_same_bits() {
    let (tube, flutter) =
        (edited(&shipped("coupling/elastic-tube"), "end: 1,", "end: 0.3,"), small_flutter());
    for (case, scheme) in [
        (&tube, "Subiterated(order: Parallel)"),
        (&tube, "Subiterated(accelerator: IqnImvj(max_rank: 60))"),
        (&flutter, "Subiterated(accelerator: Aitken)"),
        (&flutter, r#"Subiterated(order: Parallel, substeps: { "air": 2 })"#),
        (&flutter, "Staggered(order: Parallel)"),
    ] {
        let [straight, resumed] = [scheme.into(), format!("Resumed(scheme: {scheme})")]
            .map(|scheme: String| outcome(case, &[&format!("coupling.scheme={scheme}")]).0);
        assert!(straight == resumed, "{scheme}");
    }
}
