//! `PenaltyConvection` and `StreamVorticity`.
//!
//! Values marked "converged" come from a spectral method on rectangles, and from refined quadratic
//! elements of another code on the slot, the trapezoid and the annulus.

mod benchmarks;
mod continuation;
mod exact_flows;
mod properties;
mod refusals;
mod thermal;

use crate::support::*;

const METHODS: [&str; 2] =
    ["fields.fluid.solver.method=PenaltyConvection", "fields.fluid.solver.method=StreamVorticity"];

/// A box of height `A` heated from the side, on a mesh graded by s − 0.75 sin(2πs) / 2π. Its roof
/// falls by `slope`.
const CAVITY: &str = r#"Case(
    title: "Cavity",
    parameters: { "Ra": 1e4, "Pr": 0.71, "n": 16, "m": "n", "A": 1, "slope": 0, "yu": 0.5, "xv": 0.5 },
    fields: { "fluid": (
        mesh: Block(x: (breaks: [0, 1], cells: ["n"]), y: (breaks: [0, 1], cells: ["m"]), warp: [
            "x - 0.75 * sin(2 * pi * x) / (2 * pi)",
            "(y - 0.75 * sin(2 * pi * y) / (2 * pi)) * (A - slope * (x - 0.75 * sin(2 * pi * x) / (2 * pi)))",
        ]),
        solver: PenaltyConvection(
            density: 1, viscosity: "Pr", conductivity: 1, heat_capacity: 1,
            expansion: "Ra * Pr", gravity: (0, -1), reference_temperature: 0,
            thermal: { "xmin": Temperature(0.5), "xmax": Temperature(-0.5) },
        ),
    ) },
    results: {
        "nusselt": Mean(of: "-heat_flux", on: "fluid/xmin"),
        "imbalance": Integral(of: "heat_flux", on: "fluid/all"),
        "psi": Probe(of: "-stream_function", on: "fluid", at: (0.5, "A / 2")),
        "zeta": Probe(of: "-vorticity", on: "fluid", at: (0.5, "A / 2")),
        "u": Probe(of: "velocity.x", on: "fluid", at: (0.5, "yu")),
        "v": Probe(of: "velocity.y", on: "fluid", at: ("xv", 0.5)),
    },
)"#;

/// A fluid whose properties are 1 unless `keys` says otherwise, which is not buoyant.
fn plain(mesh: &str, keys: &str, results: &str) -> String {
    let defaults = ["density: 1", "viscosity: 1", "conductivity: 1", "heat_capacity: 1", "expansion: 0"];
    let defaults = defaults.into_iter().chain(["gravity: (0, -1)", "reference_temperature: 0"]);
    let missing: Vec<_> = defaults.filter(|each| !keys.contains(each.split(' ').next().unwrap())).collect();
    format!(
        r#"Case(title: "Fluid", parameters: {{ "n": 4 }}, results: {{ {results} }},
            fields: {{ "fluid": (mesh: {mesh}, solver: PenaltyConvection({}, {keys})) }})"#,
        missing.join(", ")
    )
}

fn with_results(case: &str, results: &str) -> String {
    edited(case, "results: {", &format!("results: {{ {results},"))
}

#[track_caller]
fn assert_within(found: f64, expected: f64, margin: f64) {
    assert!((found - expected).abs() <= margin, "{found} is not within {margin:e} of {expected}");
}

#[test]
fn the_shipped_cases_meet_their_expectations() {
    for name in ["cavity", "cavity-satake", "annulus", "heated-channel"] {
        verify(&format!("convection/{name}"));
    }
}

#[test]
fn a_flow_without_heat_needs_no_thermal_keys_and_gives_no_temperature() {
    let case = r#"Case(
        fields: { "box": (
            mesh: Rectangle(size: (1, 1), cells: (16, 16), clustering: (3, 3)),
            solver: PenaltyConvection(density: 1, viscosity: 0.01, boundaries: { "ymax": Velocity(1, 0) }),
        ) },
        results: { "psi": Min(of: "stream_function", on: "box") },
    )"#;
    // Ghia, Ghia and Shin (1982), at Re = 100.
    assert_near(solve(case, &[]).result("psi"), -0.103423, 0.02);
    solve(case, &["fields.box.solver.gravity=(0, -9.81)"]).ends(2, &["also needs `conductivity`"]);
    solve(case, &[r#"results.psi.of="temperature""#]).ends(2, &["`temperature`"]);
}
