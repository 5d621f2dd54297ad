//! The coupled runs. Growth rates s = σ + iK, per a / U, are those of linearised potential flow
//! with a sine-mode plate, which is the exact limit of Euler flow at small amplitude.

use crate::support::*;

#[test]
fn the_main_job_reaches_its_limit_cycle() {
    verify("flutter/flutter-euler");
}

#[track_caller]
fn assert_strip(settings: &[&str], sigma: f64, k: f64) {
    let said = solve(&shipped("flutter/flutter-strip"), settings);
    assert!((said.result("sigma") - sigma).abs() < 0.002, "σ is {}", said.result("sigma"));
    assert_near(said.result("k"), k, 0.015);
}

#[test]
fn a_strip_grows_and_decays_as_potential_flow_says() {
    verify("flutter/flutter-strip");
    assert_strip(&["n=20", "lambda=15"], -0.01296, 0.7224);
    assert_strip(&["n=20", "mach=2", "lambda=630"], 0.03051, 0.4156);
    assert_strip(&["mach=2", "lambda=660"], 0.04634, 0.4129);
}

#[test]
fn the_growth_is_the_same_on_meshes_that_do_not_match() {
    assert_strip(&["n=30", "fields.panel.mesh.cells=(23, 2)"], 0.01178, 0.5952);
    // Here not even the panel's ends are nodes of the air's mesh, whose cells are much the larger.
    let unaligned = "fields.air.mesh.x=(breaks: [-0.11, 1.21], cells: [40])";
    assert_strip(&[unaligned, "fields.panel.mesh.cells=(160, 3)", "n=120"], 0.01178, 0.5952);
}

#[test]
#[ignore = "long"]
fn a_square_panel_grows_and_decays_as_potential_flow_says() {
    verify("flutter/check-euler-growth");
}

#[test]
#[ignore = "long"]
fn a_strip_grows_alike_whatever_the_methods() {
    verify("flutter/check-strip-methods");
}

#[test]
#[ignore = "long"]
fn a_square_panel_reaches_its_limit_cycle_whatever_the_methods() {
    verify("flutter/check-square-methods");
}

#[test]
#[ignore = "long"]
fn a_strip_reaches_its_limit_cycles_whatever_its_thickness() {
    ["flutter/strip-cycle", "flutter/strip-thickness"].into_iter().for_each(verify);
}

#[test]
#[ignore = "long"]
fn the_quasi_steady_law_falls_short_of_euler_flow() {
    ["flutter/quasi-steady-mach-1-6", "flutter/quasi-steady-mach-2"].into_iter().for_each(verify);
}

#[test]
#[ignore = "long"]
fn piston_theory_reaches_its_limit_cycle_under_strong_coupling() {
    verify("flutter/flutter-piston");
}
