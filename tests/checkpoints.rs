//! Checkpoints, `--resume` and `--from`.

mod folders;
pub mod kills;
mod starts;

use crate::coupling::rollback::trials;
use crate::coupling::small_flutter;
use crate::outside_plugin::outside;
use crate::support::*;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;

/// Every file of a run that must not depend on how it was interrupted, and its results.
fn contents(folder: &Folder, out: &str) -> BTreeMap<String, Vec<u8>> {
    let names = fs::read_dir(folder.path(out))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let compared = names.filter(|name| [".vtu", ".pvd", ".csv"].iter().any(|end| name.ends_with(end)));
    let summary: Value = serde_json::from_str(&folder.read(&format!("{out}/summary.json"))).unwrap();
    let results =
        serde_json::json!([summary["results"], summary["steps"], summary["cost"]["iterations"]]).to_string();
    let files = compared.map(|name| (name.clone(), fs::read(folder.path(&format!("{out}/{name}"))).unwrap()));
    files.chain([("results".into(), results.into())]).collect()
}

/// The names of what differs.
fn differences(a: &BTreeMap<String, Vec<u8>>, b: &BTreeMap<String, Vec<u8>>) -> BTreeSet<String> {
    a.keys().chain(b.keys()).filter(|name| a.get(*name) != b.get(*name)).cloned().collect()
}

/// The shipped cases that advance in time, cut to a few dozen windows.
fn shortened() -> Vec<(String, Vec<String>)> {
    let (folder, mut cases) = (Folder::new(), Vec::new());
    for example in folder.tenon(&["new", "--json"]).json()["examples"].as_array().unwrap() {
        let text =
            shipped(&format!("{}/{}", example["topic"].as_str().unwrap(), example["name"].as_str().unwrap()));
        let Some(time) =
            text.split_once("\n    time: (end: ").map(|(_, rest)| rest.split_once("),\n").unwrap().0)
        else {
            continue;
        };
        let steps = number(&Folder::with_case(&text).tenon(&["check", "case.ron", "--json"]).json()["steps"]);
        let end = time.split(", step").next().unwrap().trim_matches('"');
        let part = (12.0 * tenon_fuzz::thoroughness() as f64 / steps).min(1.0);
        cases.push((text.clone(), vec![format!("time.end=\"({end}) * {part:?}\"")]));
    }
    assert!(cases.len() > 25);
    cases
}

/// Other methods than the shipped cases have.
fn variations() -> Vec<(String, Vec<String>)> {
    let (tube, flutter) =
        (edited(&shipped("coupling/elastic-tube"), "end: 1,", "end: 0.2,"), small_flutter());
    let (stream, cavity) = (shipped("flow/free-stream"), shipped("convection/cavity-start"));
    let heaving = r#"fields.fluid.motion={"ymin": Prescribed(0, "20 * t * sin(2 * pi * x)")}"#;
    let work = r#"results.work=Value(of: "work_received", on: "coupling")"#;
    let least = r#"results.least=Min(of: "pressure + z", on: "air")"#;
    let mut all = vec![
        (tube.clone(), vec!["coupling.scheme=Subiterated(order: Parallel)"]),
        (tube.clone(), vec!["coupling.scheme.accelerator=IqnImvj(max_rank: 30)"]),
        (
            tube,
            vec!["E=1e6", "coupling.scheme.accelerator=Relaxation", "coupling.exchanges.0.mapper=Nearest"],
        ),
        (
            flutter.clone(),
            vec!["coupling.scheme=Subiterated(accelerator: Aitken)", "coupling.exchanges.0.mapper=Rbf", work],
        ),
        (
            flutter.clone(),
            vec![r#"coupling.scheme=Staggered(order: Parallel, substeps: { "air": 2 })"#, least],
        ),
        (
            flutter.clone(),
            vec!["fields.air.mover=Regrid(every: 3)", "coupling.scheme=Subiterated", work, least],
        ),
        (
            flutter.clone(),
            vec!["fields.air.mover=Regrid(every: 3)", "fields.air.solver.method=BeamWarming", "duration=1.5"],
        ),
        (
            flutter.clone(),
            vec![
                "fields.air.solver.integrator=DualTime",
                "fields.air.mover=Regrid(every: 4)",
                "duration=1.5",
            ],
        ),
        (flutter.clone(), vec!["fields.panel.solver.kinematics=CoRotational"]),
        (flutter, vec!["fields.panel.mesh.shape=Quad", "fields.panel.solver.method=PlateDifferences"]),
        (
            stream,
            vec![
                "n=4",
                "time.end=0.3",
                "fields.gas.solver.integrator=Rk3",
                "fields.gas.mover=Rigid(elastic: Spring)",
            ],
        ),
        (shipped("motion/turning-blade"), vec!["time.end=0.3"]),
        (
            shipped("motion/mesh-bulge"),
            vec!["fields.box.mover=Regrid", "height=0.8", "fields.box.mesh.cell_size=0.1"],
        ),
        (shipped("convection/cavity"), vec!["n=4", "Ra=1e4"]),
        (cavity, vec!["n=5", "end=0.01", "step=0.001", "fields.fluid.mover=Regrid(every: 2)", heaving]),
    ];
    all.extend(trials());
    all.into_iter().map(|(case, settings)| (case, settings.into_iter().map(String::from).collect())).collect()
}

/// Runs each case through, and then again from a checkpoint at a random step, on another number of threads.
/// Returns the kinds and names of the components.
fn assert_resumed_alike(cases: Vec<(String, Vec<String>)>) -> BTreeSet<String> {
    let (mut random, mut used, mut failures) =
        (fastrand::Rng::with_seed(tenon_fuzz::thoroughness() as u64), BTreeSet::new(), Vec::new());
    for (case, settings) in cases {
        let folder = Folder::with_case(&case);
        let every = format!("output=(snapshots: 4, checkpoint_every: {})", random.usize(1..8));
        let settings: Vec<&str> = settings.iter().map(String::as_str).chain([&*every]).collect();
        let summary = folder.run(&settings, &[]).ends(0, &[]).json();
        used.extend(
            summary["components"].as_array().unwrap().iter().map(crate::coupling::rollback::known_as),
        );
        let whole = contents(&folder, "out/case");
        // As a kill just before the last checkpoint leaves it. A steady run has only that one.
        if folder.path("out/case/checkpoint.previous.bin").exists() {
            fs::remove_file(folder.path("out/case/checkpoint.bin")).unwrap();
        }
        let said = folder.run(&settings, &["--resume", "--threads", "2"]);
        let differing = if said.status == 0 {
            differences(&whole, &contents(&folder, "out/case"))
        } else {
            [said.stderr.clone()].into()
        };
        assert!(said.status != 0 || said.stderr.contains("Going on from step"), "{}", said.stderr);
        failures.extend(
            (!differing.is_empty()).then(|| format!("{} {settings:?}: {differing:?}", summary["title"])),
        );
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    used
}

#[test]
fn every_shipped_transient_case_resumes_to_the_same_bits() {
    assert_resumed_alike(shortened());
}

#[test]
fn every_solver_mover_scheme_accelerator_and_mapper_resumes_to_the_same_bits() {
    let used = assert_resumed_alike(variations());
    for component in Folder::new().tenon(&["plugins", "--json"]).json()["components"].as_array().unwrap() {
        let has_no_state =
            ["linear solver", "plate element", "material"].contains(&component["kind"].as_str().unwrap());
        assert!(
            has_no_state || used.contains(&crate::coupling::rollback::known_as(component)),
            "add a variation for {component}"
        );
    }
}

#[test]
fn a_later_end_extends_a_run_to_the_bits_of_one_that_was_longer_from_the_start() {
    let folder = Folder::with_case(&small_flutter());
    let late = r#"results.swing=Amplitude(of: "w", after: "a / U")"#;
    folder.run(&["duration=4.1", late, "output.snapshots=0"], &["--out", "whole"]).ends(0, &[]);
    for duration in ["duration=0.7", "duration=2.3"] {
        folder.run(&[duration, "output.snapshots=0"], &["--resume"]).ends(0, &[]);
    }
    assert_eq!(folder.history("time").last(), Some(&(2.3 * 1.0 / (1.2 * 300.0))));
    folder
        .run(&["duration=4.1", late, "output.snapshots=0", "expect={}"], &["--resume"])
        .ends(0, &["from step 23"]);
    assert_eq!(differences(&contents(&folder, "whole"), &contents(&folder, "out/case")), BTreeSet::new());
}

#[test]
fn an_extended_run_lists_and_plays_its_earlier_frames() {
    let folder = Folder::with_case(&shipped("motion/mesh-bulge"));
    // This end is no whole number of steps.
    folder.run(&["time.end=0.42", "output.snapshots=3"], &[]).ends(0, &[]);
    folder.run(&["output.snapshots=5"], &["--resume"]).ends(0, &[]);
    let pvd = folder.read("out/case/box.pvd");
    let times: Vec<&str> =
        pvd.split("timestep=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(times, ["0.0", "0.25", "0.42", "0.5", "0.75", "1.0"]);
    assert_eq!(folder.history("time")[8..12], [0.4, 0.42, 0.45, 0.5]);
    let report = folder.read("out/case/report.html");
    assert!(
        ["0", "0.25", "0.42", "0.5", "1"]
            .iter()
            .all(|time| report.contains(&format!("quality at t = {time} s")))
    );
}

#[test]
fn any_other_change_is_named_and_nothing_is_touched() {
    let folder = Folder::with_case(&small_flutter());
    folder.run(&["duration=1"], &[]).ends(0, &[]);
    let before = contents(&folder, "out/case");
    for (setting, phrases) in [
        (
            "lambda=250",
            &["`fields.panel.solver.young` was", "these parameters differ: `lambda`, `D`", "case.ron:"][..],
        ),
        ("fields.air.mover=Spring", &["`fields.air.mover` was Tfi, and is now Spring"]),
        ("fields.air.solver.limiter=Minmod", &["`fields.air.solver.limiter`"]),
        ("fields.panel.mesh.cells=(5, 5)", &["`fields.panel.mesh.cells`"]),
        ("time.step=1e-4", &["`time.step`"]),
        ("coupling.scheme.predictor=Constant", &["`coupling.scheme.predictor`"]),
        ("results.w.at=(0.5, 0.5)", &["`results.w.at`"]),
        (r#"results.top=Max(of: "displacement.z", on: "panel")"#, &["`results.top` was not given"]),
        ("duration=0.5", &["past this end"]),
    ] {
        folder.run(&["duration=1", setting], &["--resume"]).ends(2, phrases).ends(2, &["cannot resume"]);
    }
    assert_eq!(differences(&before, &contents(&folder, "out/case")), BTreeSet::new());
}

#[test]
fn a_changed_mesh_file_or_parameter_of_a_result_is_refused() {
    let deck =
        |width: u32| format!("*Node\n1, 0, 0\n2, {width}, 0\n3, 0, 1\n*Element, type=CPS3\n1, 1, 2, 3\n");
    let folder = Folder::with_case(
        r#"Case(parameters: { "k": 1 }, fields: { "f": (mesh: File(path: "m.inp")) }, time: (end: 1, step: 1), results: { "r": Mean(of: "k", on: "f") })"#,
    );
    folder.write("m.inp", deck(1));
    folder.run(&[], &[]).ends(0, &[]);
    folder.run(&["k=2"], &["--resume"]).ends(2, &["`parameters.k` was 1, and is now 2"]);
    folder.write("m.inp", deck(2));
    folder.run(&[], &["--resume"]).ends(2, &["m.inp has changed"]);
    // Nor may two files trade their contents.
    let both = [r#"fields.g=(mesh: File(path: "n.inp"))"#];
    folder.write("n.inp", deck(1));
    folder.run(&both, &[]).ends(0, &[]);
    [("m.inp", 1), ("n.inp", 2)].into_iter().for_each(|(name, width)| folder.write(name, deck(width)));
    folder.run(&both, &["--resume"]).ends(2, &["m.inp has changed", "n.inp has changed"]);
}

#[test]
fn a_component_must_save_its_state_in_the_version_that_it_reads() {
    let case = r#"Case(fields: { "box": (mesh: Line(length: 1, cells: 2), solver: Versioned) }, time: (end: 0.25, step: 0.125))"#;
    let (folder, more) = (Folder::with_case(case), ["run", "case.ron", "--resume", "--plugins", outside()]);
    folder.tenon(&more).ends(0, &[]);
    let phrase = "`fields/box/solver/level` was saved in version 1, and its component now has version 2";
    Said::by(folder.command(&more).env("STATE_VERSION", "2")).ends(2, &["cannot resume", phrase]);
    let folder = Folder::with_case(&edited(case, "Versioned", "Faulty(fault: Panic)"));
    folder.tenon(&more).ends(0, &[]);
    assert!(!folder.path("out/case/checkpoint.bin").exists());
}

#[test]
fn a_checkpoint_from_before_a_key_was_added_resumes_while_that_has_its_default() {
    let (folder, file) = (Folder::with_case(&shipped("flow/shock-tube")), "out/case/checkpoint.bin");
    folder.run(&["time.end=0.01"], &[]).ends(0, &[]);
    let (mut bytes, key) = (fs::read(folder.path(file)).unwrap(), br#""prandtl":0.72,"#);
    let at = bytes.windows(key.len()).position(|part| part == key).unwrap();
    bytes[at..][..key.len()].fill(b' ');
    let (contents, sum) = bytes.split_last_chunk_mut().unwrap();
    *sum = crc32fast::hash(contents).to_le_bytes();
    folder.write(file, bytes);
    folder.run(&["fields.gas.solver.prandtl=0.5"], &["--resume"]).ends(2, &["prandtl` was not given"]);
    folder.run(&[], &["--resume"]).ends(0, &["Going on"]);
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_one_before() {
    let (folder, settings) =
        (Folder::with_case(&shipped("coupling/elastic-tube")), ["output.checkpoint_every=30"]);
    folder.run(&settings, &[]).ends(0, &[]);
    let (whole, sound) =
        (contents(&folder, "out/case"), fs::read(folder.path("out/case/checkpoint.bin")).unwrap());
    for damaged in [&sound[..sound.len() / 2], &[&sound[..900], &[!sound[900]], &sound[901..]].concat(), &[]]
    {
        folder.write("out/case/checkpoint.bin", damaged);
        folder
            .run(&settings, &["--resume"])
            .ends(0, &["warning: the checkpoint", "is damaged", "from step 90"]);
        assert_eq!(differences(&whole, &contents(&folder, "out/case")), BTreeSet::new());
    }
    ["checkpoint.bin", "checkpoint.previous.bin"]
        .iter()
        .for_each(|name| folder.write(&format!("out/case/{name}"), "junk"));
    folder.run(&settings, &["--resume"]).ends(2, &["no sound checkpoint"]);
    assert_eq!(differences(&whole, &contents(&folder, "out/case")), BTreeSet::new());
}
