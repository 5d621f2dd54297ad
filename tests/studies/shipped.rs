//! The studies in `cases/`. Those that only check figures are verified with the methods that they check.

use super::*;

/// The rows of a shipped study, which must meet all that it expects.
#[track_caller]
fn verified(name: &str) -> Vec<Value> {
    let study = project().join(format!("cases/{name}.ron"));
    let said = Folder::new().tenon(&["verify", study.to_str().unwrap(), "--json"]);
    said.ends(0, &[]).json()["cases"][0]["rows"].as_array().unwrap().clone()
}

#[test]
fn two_triangles_show_second_order_and_extrapolate_to_ritz() {
    let keys = r#"vary: { "fields.plate.solver.element": [Dkt(), Morley()] }, refine: { "n": [16, 32, 64] }, compare: ["w_over_h"]"#;
    for row in rows(&conduct(&study_of(&shipped("plate/plate-clamped"), keys), &[])) {
        assert!((number(&row["order"]["w_over_h"]) - 2.0).abs() < 0.15);
        assert!(
            (number(&row["extrapolated"]["w_over_h"]) - 1.856).abs()
                < number(&row["band"]["w_over_h"]).min(0.002)
        );
    }
}

#[test]
fn only_the_plainest_springs_invert_a_cell() {
    for row in verified("motion/study-movers") {
        let plain = row["set"]["fields.box.mover"].as_str().unwrap().contains("rescue: false");
        match row["reason"].as_str() {
            Some(reason) => assert!(plain && reason.contains("inverted cell") && row["status"] == "failed"),
            None => assert!(
                number(&row["results"]["worst_cell"]) > 0.0
                    && (!plain || number(&row["set"]["height"]) < 0.5)
            ),
        }
    }
}

#[test]
fn quasi_newton_methods_converge_on_every_tube_and_gain_from_reuse() {
    let found = verified("coupling/study-accelerators");
    let iterations = |row: usize| number(&found[row]["results"]["iterations"]);
    assert!(
        (10..15).all(|row| iterations(row + 5) < iterations(row) && iterations(row + 10) < iterations(row))
    );
}

#[test]
#[ignore = "long"]
fn both_onsets_of_the_square_are_found_in_ten_runs_each() {
    let found = verified("flutter/study-onset");
    assert!(found.len() == 2 && found.iter().all(|row| row["runs"].as_array().unwrap().len() <= 10));
}

#[test]
#[ignore = "long"]
fn the_other_studies_solve_every_row() {
    let flutter = ["flutter/study-windows", "flutter/study-fluxes", "flutter/study-laws"];
    for name in flutter.into_iter().chain([
        "plate/study-elements",
        "torsion/study-torsion",
        "convection/study-convection",
    ]) {
        assert!(verified(name).iter().all(|row| row["status"] == "ok"), "{name}");
    }
}
