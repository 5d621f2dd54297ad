//! A solve that fails ends with status 3, says in which field, when and where, and keeps what it had.

use crate::support::*;

/// Asserts that a transient run failed part of the way, and left its history and snapshots.
#[track_caller]
pub fn assert_kept(folder: &Folder, said: &Said, field: &str) {
    let summary: serde_json::Value = serde_json::from_str(&folder.read("out/case/summary.json")).unwrap();
    assert_eq!((&summary["status"], &summary["results"]), (&said.json()["status"], &said.json()["results"]));
    assert!(
        summary["status"] != "ok"
            && summary["results"].as_object().unwrap().values().all(|value| value.is_null())
    );
    let steps = summary["steps"].as_u64().unwrap() as usize;
    assert!(steps > 0 && folder.history("time").len() >= steps);
    assert!(folder.read(&format!("out/case/{field}.pvd")).contains(&format!("{field}_0000.vtu")));
    assert!(folder.read("out/case/report.html").contains("Stopped by an error"));
}

#[test]
fn a_plate_that_is_free_to_fly_away() {
    for edges in [r#"{"all": Free}"#, r#"{"xmin": SimplySupported, "all": Free}"#, r#"{"all": Symmetry}"#] {
        let said = solve(
            &shipped("plate/plate-clamped"),
            &["n=4", &format!("fields.plate.solver.boundaries={edges}")],
        );
        said.ends(3, &["free to fly away", "in field `plate`", "near ("]);
        assert!(said.json()["results"]["w_over_h"].is_null());
    }
}

#[test]
fn a_load_that_newton_cannot_carry() {
    let said = solve(&shipped("plate/plate-clamped"), &["n=4", "load=1e60"]);
    said.ends(3, &["no equilibrium was found", "in field `plate`", "near ("]);
    let folder = Folder::with_case(&shipped("plate/plate-pulse"));
    let said = folder.run(&["n=4", "fields.plate.solver.pressure=if(t > 0.01, 1e60, 0)"], &[]);
    assert_kept(
        &folder,
        said.ends(3, &["time step failed", "in field `plate`", "at t = 0.0102", "near ("]),
        "plate",
    );
}

#[test]
fn negative_pressure() {
    let folder = Folder::with_case(&shipped("flow/shock-tube"));
    let said = folder.run(&["fields.gas.solver.cfl=3"], &[]);
    assert_kept(
        &folder,
        said.ends(3, &["negative", "in field `gas`", "at t = ", "near (0.", "smaller `cfl`"]),
        "gas",
    );
}

#[test]
fn an_inverted_cell() {
    let folder = Folder::with_case(&shipped("flow/free-stream"));
    let said = folder.run(&["height=2"], &[]);
    assert_kept(&folder, said.ends(3, &["inverted cell", "in field `gas`", "at t = 0.", "near ("]), "gas");
}

#[test]
fn a_formula_that_fails_later_is_still_bad_input_and_loses_nothing() {
    let folder = Folder::with_case(&shipped("flow/moving-piston"));
    let said = folder.run(&[r#"fields.gas.motion.xmin=Prescribed("t * sqrt(0.105 - t)", 0)"#], &[]);
    assert_kept(&folder, said.ends(2, &["gives NaN at t = 0.11", "--set:1:35"]), "gas");
}
