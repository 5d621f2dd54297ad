//! The pressure laws on walls whose motion is given, against closed forms.

mod panels;

use crate::support::*;
use std::f64::consts::PI;

const LAWS: [&str; 4] = ["PistonTheory", "QuasiSteady", "Ackeret", "PotentialFlow"];

/// A unit square under a stream with ρ = 1.4 and c = 1, turned by `angle` from x.
fn wall(law: &str, deflection: &str, result: &str, settings: &[&str]) -> Said {
    let case = format!(
        r#"Case(parameters: {{ "mach": 3, "angle": 0, "n": 16, "beta": "sqrt(mach^2 - 1)" }},
            fields: {{ "air": (mesh: Rectangle(size: (1, 1), cells: ("n", "n")), solver: {law}(deflection: "{deflection}",
                free_stream: (density: 1.4, pressure: 1, velocity: ("mach * cos(angle)", "mach * sin(angle)")))) }},
            results: {{ "found": {result} }})"#
    );
    solve(&case, settings)
}

#[test]
fn a_wavy_wall_has_ackerets_drag() {
    // The drag of one wave of w = ε sin 2πx is ρU² 2π²ε² / β, and piston theory has M for β.
    for (law, beta) in LAWS.into_iter().zip([3.0, 8_f64.sqrt(), 8_f64.sqrt(), 8_f64.sqrt()]) {
        let drag = r#"Integral(of: "traction.x", on: "air")"#;
        let said = wall(law, "1e-3 * sin(2 * pi * x)", drag, &["fields.air.mesh.cells=(128, 1)"]);
        assert_near(said.result("found"), 1.4 * 9.0 * 2.0 * (PI * 1e-3).powi(2) / beta, 1e-3);
        assert!(!said.stderr.contains("warning"), "{}", said.stderr);
    }
}

#[test]
fn slope_and_speed_are_of_second_order_for_any_stream_and_cell() {
    let (phase, carried) = ("(3 * x - 2 * y + 4 * t)", "mach * (3 * cos(angle) - 2 * sin(angle))");
    for (law, factor, damped) in
        [("PistonTheory", "1.4", "4"), ("QuasiSteady", "1.4 * mach / beta", "4 * 7 / 8")]
    {
        let error = format!(
            r#"Rms(of: "pressure - 1 - {factor} * ({carried} + {damped}) * 1e-3 * cos{phase}", on: "air")"#
        );
        for shape in ["Quad", "Triangle"] {
            let [coarse, fine] = [16, 32].map(|n| {
                let more = [format!("n={n}"), format!("fields.air.mesh.shape={shape}")];
                let settings =
                    [&more[0], &more[1], "angle=2.2", r#"time=(end: "0.5 + 0.4 / n", step: "1 / n")"#];
                wall(law, &format!("1e-3 * sin{phase}"), &error, &settings).result("found")
            });
            assert!(order(coarse, fine) > 1.9, "{law} on {shape}: {coarse:e}, {fine:e}");
        }
    }
}

#[test]
fn each_order_of_piston_theory_gains_a_power_on_the_simple_wave() {
    for terms in 1..=3 {
        let [coarse, fine] = [0.04, 0.02].map(|slope: f64| {
            let key = format!("fields.air.solver.order={terms}");
            let said =
                wall("PistonTheory", &format!("{slope} * x"), r#"Mean(of: "pressure", on: "air")"#, &[&key]);
            said.result("found") - (1.0 + 0.2 * 3.0 * slope).powi(7)
        });
        assert!((order(coarse, fine) - f64::from(terms + 1)).abs() < 0.05);
    }
}

#[test]
fn the_side_of_a_wedge_has_the_pressure_of_conical_flow() {
    // In the Mach cone of a corner, a sheet of sources has arccos(−βy/x) / π of the plane wave's pressure.
    let exact = 1.4 * 9.0 * 1e-3 / 8_f64.sqrt() * (-8_f64.sqrt() * 0.1 / 0.8).acos() / PI;
    for (angle, ramp, at, shape) in
        [("0", "x", "(0.8, 0.1)", "Quad"), ("-pi / 2", "(1 - y)", "(0.9, 0.2)", "Triangle")]
    {
        let probe = format!(r#"Probe(of: "pressure - 1", on: "air", at: {at})"#);
        let settings = ["n=32", &format!("angle={angle}"), &format!("fields.air.mesh.shape={shape}")];
        assert_near(
            wall("PotentialFlow", &format!("1e-3 * {ramp}"), &probe, &settings).result("found"),
            exact,
            0.005,
        );
    }
}

#[test]
fn a_swept_wave_feels_only_the_stream_across_it() {
    // The point is too far from the sides to hear them, so the panel must agree with the strip.
    let (normal, probe) = (3.0 * 0.3_f64.cos(), r#"Probe(of: "pressure - 1", on: "air", at: (0.5, 0.6))"#);
    let exact = 1.4 * normal * normal * 1e-3 / (normal * normal - 1.0).sqrt();
    for span in ["Finite", "InfiniteY"] {
        let settings = ["angle=0.3", &format!("fields.air.solver.span={span}")];
        assert_near(wall("PotentialFlow", "1e-3 * x^2", probe, &settings).result("found"), exact, 0.002);
    }
}

#[test]
fn a_wall_that_rises_at_once_is_a_piston_until_it_hears_its_edge() {
    // p − p∞ = ρcẇ beyond x = (U + c) t. Behind x = (U − c) t the flow is steady, with ρUẇ / β.
    for span in ["Finite", "InfiniteY"] {
        let steady = r#"results.steady=Probe(of: "pressure - 1", on: "air", at: (0.15, 0.5))"#;
        let settings =
            ["mach=2", "time=(end: 0.25, step: 0.011)", steady, &format!("fields.air.solver.span={span}")];
        let probe = r#"Probe(of: "pressure - 1", on: "air", at: (0.95, 0.5))"#;
        let said = wall("PotentialFlow", "1e-3 * t", probe, &[&settings[..], &["n=24"]].concat());
        assert_near(said.result("found"), 1.4e-3, 0.01);
        assert_near(said.result("steady"), 1.4e-3 * 2.0 / 3_f64.sqrt(), 0.01);
    }
}

#[test]
fn each_law_warns_outside_its_range() {
    let run = |law, settings: &[&str]| wall(law, "1e-3 * x", r#"Mean(of: "pressure", on: "air")"#, settings);
    run("PistonTheory", &["mach=2"]).ends(0, &["warning", "from about Mach 2.5"]);
    run("QuasiSteady", &["mach=1.3"]).ends(0, &["from about Mach 1.6", "damping is negative"]);
    run("Ackeret", &["mach=1.5", "time=(end: 1, step: 1)"]).ends(0, &["from about Mach 1.6"]);
    run("PotentialFlow", &["mach=1.05"]).ends(0, &["from about Mach 1.1"]);
    run("Ackeret", &["fields.air.solver.order=3"]).ends(0, &["`order` has no effect"]);
    run("PistonTheory", &["fields.air.solver.deflection=0.2 * x"]).ends(0, &["0.60 of the speed of sound"]);
}

#[test]
fn what_a_law_cannot_do_is_refused() {
    let run = |law, setting| wall(law, "0", r#"Mean(of: "pressure", on: "air")"#, &[setting]);
    for law in &LAWS[1..] {
        run(law, "mach=0.8").ends(2, &["needs a supersonic stream", "AleEuler"]);
    }
    run("Ackeret", "fields.air.solver.free_stream.velocity=(2, 0, 0.1)").ends(2, &["along the wall"]);
    run("Ackeret", "fields.air.mesh=Line(length: 1, cells: 4)").ends(2, &["x-y plane"]);
    run("PotentialFlow", "fields.air.solver.span=InfiniteX").ends(2, &["across a strip"]);
    run("PotentialFlow", "n=100").ends(2, &["too many"]);
}
