//! Which runs are made again.

use super::*;
use crate::outside_plugin::library_file;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// The runs that were made, and those that were reused.
#[track_caller]
fn counts(folder: &Folder, more: &[&str]) -> [u64; 2] {
    let found = conduct(folder, more).ends(0, &[]).json();
    ["runs_made", "runs_reused"].map(|key| found[key].as_u64().unwrap())
}

#[test]
fn only_what_is_new_or_has_changed_runs() {
    let folder = study_of(LINE, r#"vary: { "a": [1, 2, 1.0] }"#);
    let first = conduct(&folder, &[]).json();
    assert_eq!((&first["runs_made"], counts(&folder, &[])), (&json!(2), [0, 2]));
    assert_eq!(rows(&conduct(&folder, &[]))[1]["cost"], first["rows"][1]["cost"]);
    folder.write("study.ron", edited(&folder.read("study.ron"), "1.0", "3"));
    assert_eq!(counts(&folder, &["--resume"]), [1, 2]);
    folder.write(
        "case.ron",
        format!("// A comment\n{}", edited(&edited(LINE, "A line", "A rod"), "1e-9", "1e-8")),
    );
    assert_eq!(counts(&folder, &[]), [0, 3]);
    assert_eq!(counts(&folder, &["--fresh"]), [3, 0]);
    folder.write(
        &format!("out/study/{}/record.json", first["rows"][0]["runs"][0]["folder"].as_str().unwrap()),
        "{\"form",
    );
    assert_eq!(counts(&folder, &[]), [1, 2]);
    folder.write("case.ron", edited(LINE, "3 + b", "4 + b"));
    assert_eq!(counts(&folder, &["--resume"]), [3, 0]);
}

#[test]
fn a_changed_mesh_file_or_one_that_it_includes_runs_again() {
    let nodes = |width: u32| format!("*Node\n1, 0, 0\n2, {width}, 0\n3, {width}, 1\n4, 0, 1\n");
    let folder = Folder::new();
    folder.write(
        "cases/case.ron",
        edited(LINE, r#"Line(length: "a", cells: "n")"#, r#"File(path: "deck.inp")"#),
    );
    // The same name stands for another file beside the study.
    let keys = r#"alternatives: { "its own": {}, "ours": { "fields.line.mesh.path": "deck.inp" } }"#;
    folder.write("study.ron", format!(r#"Study(case: "cases/case.ron", {keys})"#));
    for (place, width) in [("cases/", 2), ("", 3)] {
        folder.write(
            &format!("{place}deck.inp"),
            "*Include, input=nodes.inp\n*Element, type=CPS4\n1, 1, 2, 3, 4\n",
        );
        folder.write(&format!("{place}nodes.inp"), nodes(width));
    }
    let areas = || {
        rows(&conduct(&folder, &[]))
            .iter()
            .map(|row| number(&row["results"]["length"]).round())
            .collect::<Vec<_>>()
    };
    assert_eq!((areas(), counts(&folder, &[])), (vec![2.0, 3.0], [0, 2]));
    folder.write("cases/nodes.inp", nodes(5));
    assert_eq!((counts(&folder, &[]), areas()), ([1, 1], vec![5.0, 3.0]));
}

#[test]
fn the_order_of_patches_that_overlap_tells_two_runs_apart() {
    let [left, low] =
        [r#""left": (within: "all", select: "x < 0.5")"#, r#""low": (within: "all", select: "y < 0.5")"#];
    let keys = format!(
        r#"set: {{ "n": 4, "fields.plate.solver.boundaries": {{ "left": Clamped, "low": Free, "all": SimplySupported }} }},
        vary: {{ "fields.plate.patches": [{{ {left}, {low} }}, {{ {low}, {left} }}] }}"#
    );
    assert_eq!(counts(&study_of(SQUARE, &keys), &[]), [2, 0]);
}

#[test]
fn a_changed_plugin_runs_the_rows_that_use_it_again() {
    let folder =
        study_of(SQUARE, r#"set: { "n": 4 }, vary: { "fields.plate.solver.element": [Dkt, Quadratic] }"#);
    let (file, more) = (format!("mine/{}", library_file("outside")), ["--plugins", "mine"]);
    let mut library = std::fs::read(std::path::Path::new(outside()).join(library_file("outside"))).unwrap();
    folder.write(&file, &library);
    assert_eq!([counts(&folder, &more), counts(&folder, &more)], [[2, 0], [0, 2]]);
    library.push(0);
    folder.write(&file, &library);
    assert_eq!(counts(&folder, &more), [1, 1]);
}

#[test]
fn a_solve_that_failed_is_tried_again_unless_the_study_is_resumed() {
    let folder = study_of(
        &shipped("motion/mesh-bulge"),
        r#"set: { "fields.box.mover": Rbf }, vary: { "height": [0.1, 1.5] }"#,
    );
    assert_eq!([&[][..], &[], &["--resume"]].map(|more| counts(&folder, more)), [[2, 0], [1, 1], [0, 2]]);
}

#[test]
fn a_killed_study_leaves_no_process_and_goes_on_from_its_finished_runs() {
    let case = r#"Case(fields: { "box": (mesh: Line(length: 1, cells: 2), solver: Faulty(fault: Hang)) }, time: (end: 1, step: 0.125))"#;
    let (folder, more) =
        (study_of(case, r#"vary: { "time.end": [0.125, 1, 0.25] }"#), ["--plugins", outside()]);
    let mut command = folder.command(&[&["study", "study.ron", "--jobs", "1"], &more[..]].concat());
    let mut study = command.stderr(Stdio::piped()).spawn().unwrap();
    assert!(
        BufReader::new(study.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap().starts_with("[1/3]")
    );
    conduct(&folder, &more).ends(2, &["another run or study is using"]);
    // The run that hangs holds a lock on this file for as long as its process lives.
    while !folder.path("hanging").exists() {
        std::thread::yield_now();
    }
    study.kill().unwrap();
    study.wait().unwrap();
    std::fs::File::open(folder.path("hanging")).unwrap().lock().unwrap();
    folder.write("study.ron", edited(&folder.read("study.ron"), " 1,", ""));
    assert_eq!(counts(&folder, &[&more[..], &["--resume"]].concat()), [1, 1]);
}
