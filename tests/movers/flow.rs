//! Every mover under the flow, and under the coupled panel.

use crate::support::*;

const DEFORMING: [&str; 4] = ["Spring()", "Rbf()", "CubicBlend()", "Regrid()"];

#[test]
fn uniform_flow_stays_uniform_under_every_mover() {
    let regridding = ["Regrid(every: 1, between: Spring())", "Regrid(every: 7, between: CubicBlend())"];
    for mover in
        DEFORMING.into_iter().chain(regridding).chain(["Spring(torsional: true)", "Rbf(kernel: Wendland)"])
    {
        let said = solve(&shipped("flow/free-stream"), &["n=6", &format!("fields.gas.mover={mover}")]);
        assert!(
            said.result("disturbance") < 1e-12 && said.result("worst_cell") > 0.0,
            "{mover}: {}",
            said.stdout
        );
        assert_near(said.result("lift"), 0.2, 1e-12);
    }
    let rocking = r#"fields.gas.motion={"zmin": Prescribed("x * cos(t) - x", "t^2", "x * sin(t)")}"#;
    for mover in ["Rigid()", "Rigid(elastic: Tfi())"] {
        let said =
            solve(&shipped("flow/free-stream"), &["n=6", rocking, &format!("fields.gas.mover={mover}")]);
        assert!(said.result("disturbance") < 1e-12, "{mover}: {}", said.stdout);
    }
}

#[test]
fn a_shock_keeps_its_mass_and_strength_through_regrids() {
    let triangles = "fields.gas.mesh=Rectangle(size: (1, 0.02), cells: (200, 4), shape: Triangle)";
    for settings in [
        &["fields.gas.mover=Regrid(every: 3, between: CubicBlend())"][..],
        &["fields.gas.mover=Regrid(every: 5)", triangles],
    ] {
        let said = solve(&shipped("flow/moving-piston"), settings);
        assert_near(said.result("mass"), 0.02, 1e-12);
        // By the Rankine-Hugoniot relations.
        assert_near(said.result("p_shocked"), 2.92665, 0.005);
    }
}

/// The growth rate and the frequency are those of linearised potential flow.
#[track_caller]
fn assert_strip(settings: &[&str]) -> Said {
    let said = solve(&shipped("flutter/flutter-strip"), settings);
    assert!((said.result("sigma") - 0.01178).abs() < 0.002, "{settings:?}: {}", said.stdout);
    assert_near(said.result("k"), 0.5952, 0.015);
    said
}

#[test]
fn the_strip_grows_alike_under_every_mover() {
    for mover in DEFORMING {
        assert_strip(&[&format!("fields.air.mover={mover}")]);
    }
}

/// The panel hardly moves, so the far side sways by two cells. The mover in between leaves the middle
/// of the mesh where it is, and each regrid shifts it by up to a cell.
fn assert_strip_regridded(every: u32) {
    let said = assert_strip(&[
        &format!("fields.air.mover=Regrid(every: {every}, between: CubicBlend(height: 0.3, turn: false))"),
        r#"fields.air.motion.zmax=Prescribed("0.05 * a * sin(pi * (x + 0.1 * a) / (1.3 * a)) * sin(2 * U * t / a)", 0, 0)"#,
        r#"results.regrids=Value(of: "regrids", on: "air")"#,
        r#"results.middle=Probe(of: "abs(mesh_displacement.x)", on: "air", at: (0.55, "b / 2", 0.5))"#,
    ]);
    assert!(said.result("middle") > 0.01);
    assert_eq!(said.result("regrids"), f64::from(999 / every));
}

#[test]
fn the_strip_grows_alike_through_a_hundred_regrids() {
    assert_strip_regridded(9);
}

#[test]
#[ignore = "long"]
fn the_strip_grows_alike_with_a_new_mesh_in_every_window() {
    assert_strip_regridded(1);
}
