//! `tenon plugin test` passes every bundled component, and each of its checks catches a broken one.

use crate::coupling::rollback::trials;
use crate::outside_plugin::outside;
use crate::support::*;
use serde_json::Value;
use std::collections::BTreeSet;

fn checks(said: &Said) -> Vec<(String, Value)> {
    let components = said.json()["components"].as_array().unwrap().clone();
    let of = |component: Value| {
        let checks = component["checks"].as_array().unwrap().clone().into_iter();
        checks.map(move |check| (component["kind"].as_str().unwrap().into(), check))
    };
    components.into_iter().flat_map(of).collect()
}

/// The names of the bundled solvers, or of all other components.
fn bundled(solvers: bool) -> BTreeSet<String> {
    let listed = Folder::new().tenon(&["plugins", "--json"]).json();
    let wanted = listed["components"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|each| (each["kind"] == "field solver") == solvers);
    wanted.map(|each| each["name"].as_str().unwrap().into()).collect()
}

#[track_caller]
fn assert_passes(folder: &Folder, name: &str, more: &[&str]) {
    let said = folder.tenon(&[&["plugin", "test", name, "--json"], more].concat());
    assert!(checks(said.ends(0, &[])).iter().all(|(_, check)| check["mark"] == "passed"), "{}", said.stdout);
}

#[test]
fn every_bundled_solver_passes() {
    let mut untried = bundled(true);
    for (case, settings) in trials() {
        let folder = Folder::with_case(&case);
        let mut more: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
        more.extend(["--case", "case.ron"]);
        let built =
            folder.run(&[&settings[..], &["output.snapshots=0"]].concat(), &[]).json()["components"].clone();
        for name in
            built.as_array().unwrap().iter().filter_map(|each| untried.take(each["name"].as_str().unwrap()))
        {
            assert_passes(&folder, &name, &more);
        }
    }
    assert!(untried.is_empty(), "add a trial for {untried:?}");
}

#[test]
fn every_other_bundled_component_passes() {
    // A material that wraps another has no defaults to be tried with.
    let folder = Folder::with_case(&shipped("forming/necking-sheet"));
    bundled(false).iter().for_each(|name| {
        assert_passes(&folder, name, if name == "Necking" { &["--case", "case.ron"] } else { &[] })
    });
}

/// A broken component, the start of the title of a check that it must fail, and some of what is found.
const BROKEN: [(&str, &str, &str); 41] = [
    ("SwappedCorners", "unknowns", "`Deflection` at corner"),
    ("ElementNan", "unknowns", "the weight of the `SlopeX` at corner 1 in the curvature xx is NaN"),
    ("ElementShort", "unknowns", "panicked"),
    ("NoStretching", "rigid modes", "the stretching slope along y is 0, and should be -1"),
    ("NoShear", "rank", "motions without energy, and should have 3"),
    ("HalvedTwist", "constant curvature", "the curvature xy is -2, and should be -4"),
    ("HalvedTwist", "the curvature is the gradient", "the curvature xy"),
    ("HalvedTwist", "rotation", "the energy"),
    ("Lopsided", "node order", "the energy"),
    ("Locking", "patch test", "force on an inner unknown"),
    ("Locking", "locking", "over that of bending"),
    ("SizeBlind", "observed order", "which is order"),
    ("Mute", "declared quantities", "`evaluate` writes nothing for `level`"),
    ("Valueless", "declared quantities", "there is no `rate`"),
    ("Weightless", "declared quantities", "lack weights"),
    ("NanAtRest", "finite output", "at the start, `level` at (0, 0, 0) is NaN"),
    ("Forgetful", "save and restore", "solved again after a restore"),
    ("Unseeded", "repeatability", "in a second run"),
    ("Unfixed", "exact boundaries", "of the fixed node"),
    ("MoverNan", "exact boundaries", "is not finite"),
    ("Drifting", "zero in, zero out", "should be 0"),
    ("Shrinking", "translation", "is -0.018, and should be -0.02"),
    ("Remembering", "save and restore", "the displacement along y"),
    ("Unweighted", "constants", "is 1.01, and should be 1"),
    ("MapperNan", "constants", "is not finite"),
    ("MapperAstray", "constants", "not on the sender's mesh"),
    ("Leaking", "totals", "the total in 1D"),
    ("Smearing", "identity", "the value at (0, 0, 0)"),
    ("Backwards", "an affine map", "after 5000 iterations"),
    ("Normalising", "a start from rest", "is not finite"),
    ("Learning", "save and restore", "the guesses of the next window differ"),
    ("Prestressed", "rest", "the stress xy is 1"),
    ("TensorShear", "tangent", "the derivative of stress xy by strain xy"),
    ("Boastful", "layout", "the tangent is not constant"),
    ("Counting", "blocks", "when it is asked alone"),
    ("FactoredOnce", "residual", "the matrix times the solution"),
    ("Transposing", "an unsymmetric matrix", "the matrix times the solution"),
    ("NeverFailing", "a singular matrix", "it gave a solution"),
    ("Repeating", "windows", "which stood at 0.25"),
    ("Silent", "convergence", "with 40"),
    ("Silent", "steady", "is 0, and should be 2"),
];

#[test]
fn each_check_catches_a_broken_component() {
    let said = Folder::new().tenon(&["plugin", "test", outside(), "--json"]);
    let title = |(kind, check): &(String, Value)| format!("{kind}: {}", check["check"].as_str().unwrap());
    let mut idle: BTreeSet<String> = checks(said.ends(1, &[])).iter().map(title).collect();
    assert!(idle.len() > 25);
    let components = said.json()["components"].clone();
    for (name, start, found) in BROKEN {
        let component = components.as_array().unwrap().iter().find(|each| each["name"] == name).unwrap();
        let mut checks = component["checks"].as_array().unwrap().iter();
        let check = checks.find(|check| check["check"].as_str().unwrap().starts_with(start)).unwrap();
        assert!(check["mark"] == "failed" && check["help"] != "", "{name}: {check}");
        assert!(check["found"].as_str().unwrap().contains(found), "{name}: {check}");
        idle.remove(&title(&(component["kind"].as_str().unwrap().into(), check.clone())));
    }
    assert!(idle.is_empty(), "no broken component for {idle:?}");
}

#[test]
fn a_component_that_needs_a_case_is_not_passed_without_one() {
    let folder = Folder::new();
    let said = folder.tenon(&["plugin", "test", "Faulty", "--plugins", outside()]);
    assert!(
        said.ends(2, &["`Faulty` cannot be tried without a case", "--case"]).stdout.contains("not checked")
    );
    folder.tenon(&["plugin", "test", "Nobody"]).ends(2, &["no component in or called Nobody"]);
    folder.tenon(&["plugin", "test", "./nowhere"]).ends(2, &["./nowhere does not exist"]);
}
