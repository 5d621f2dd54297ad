//! `Staggered` and `Projection` between the flow and the plate.

use crate::support::*;

/// The main job, small and short, on meshes that do not match.
pub fn small_flutter() -> String {
    let case = edited(&shipped("flutter/flutter-euler"), "\"n\": 20", "\"n\": 8");
    edited(
        &edited(&case, "\"duration\": 200", "\"duration\": 4"),
        r#"cells: ("n", "n"), shape"#,
        "cells: (7, 5), shape",
    )
}

#[test]
fn halving_the_window_quarters_the_error_in_either_order_of_the_fields() {
    let case = shipped("flutter/flutter-strip");
    let [pressure, displacement] = [
        r#"(send: "pressure", from: "air/skin", to: "panel")"#,
        r#"(send: "displacement", from: "panel", to: "air/skin")"#,
    ];
    let observed = |more: &str| {
        let [coarse, middle, fine] = [0.08, 0.04, 0.02].map(|window| {
            let time = format!(r#"time=(end: "8 * a / U", step: "{window} * a / U")"#);
            // Small steps of the flow's own keep its error out of the comparison.
            solve(&case, &["n=10", &time, "fields.air.solver.cfl=0.4", more]).result("w")
        });
        order(coarse - middle, middle - fine)
    };
    for exchanges in [format!("[{pressure}, {displacement}]"), format!("[{displacement}, {pressure}]")] {
        let order = observed(&format!("coupling.exchanges={exchanges}"));
        assert!((order - 2.0).abs() < 0.25, "{order} with {exchanges}");
    }
    let lagging = observed("coupling.scheme.predictor=Constant");
    assert!((lagging - 1.0).abs() < 0.2, "{lagging}");
}

#[test]
fn equal_pressures_leave_the_panel_flat_on_any_pair_of_meshes() {
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..6 {
        let (n, cells) = (random.usize(5..12), [random.usize(2..15), random.usize(2..15)]);
        let clustering = [0.5 + 3.0 * random.f64(), 0.5 + 3.0 * random.f64()];
        let mesh = format!(
            "fields.panel.mesh=Rectangle(size: (1, 1), cells: {cells:?}, clustering: {clustering:?}, shape: Triangle)"
        );
        let bulge = r#"results={"bulge": Max(of: "abs(displacement.z) / h", on: "panel")}"#;
        let said = solve(&small_flutter(), &[&format!("n={n}"), &mesh, "kick=0", bulge, "expect={}"]);
        assert!(said.result("bulge") < 1e-11, "{} with {mesh}", said.result("bulge"));
    }
}

#[test]
fn one_and_two_threads_give_the_same_bits() {
    let files = |threads| {
        let folder = Folder::with_case(&small_flutter());
        folder.run(&["n=16", "output.snapshots=1"], &["--threads", threads]).ends(0, &[]);
        ["history.csv", "air_0000.vtu", "panel_0000.vtu"].map(|file| folder.read(&format!("out/case/{file}")))
    };
    assert!(files("1") == files("2"));
}

#[test]
fn a_steady_exchange_is_renamed_and_reaches_its_receiver_in_one_pass() {
    let plate = |cells: usize, load: &str| {
        format!(
            r#"(mesh: Rectangle(size: (1, 1), cells: ({cells}, {cells}), shape: Triangle), solver: Plate(element: Dkt,
                kinematics: Linear, thickness: 1, young: 12, poisson: 0, back_pressure: "{load}", boundaries: {{ "all": SimplySupported }}))"#
        )
    };
    let case = format!(
        r#"Case(fields: {{ "upper": {}, "lower": {} }},
            coupling: (scheme: Staggered, exchanges: [(send: "von_mises", as: "back_pressure", from: "lower", to: "upper")]),
            results: {{ "force": Integral(of: "von_mises", on: "lower"), "w": Max(of: "displacement.z", on: "upper") }})"#,
        plate(12, "1e9"),
        plate(17, "0")
    );
    // What arrives replaces the plate's own load, so with nothing on the lower plate nothing moves.
    assert_eq!(solve(&case, &[]).result("w"), 0.0);
    assert!(solve(&case, &["fields.lower.solver.back_pressure=1"]).result("w") > 0.0);
    let back = r#"coupling.exchanges=[(send: "von_mises", as: "pressure", from: "lower", to: "upper"), (send: "von_mises", as: "pressure", from: "upper", to: "lower")]"#;
    solve(&case, &[back]).ends(2, &["one pass would not be converged"]);
}
