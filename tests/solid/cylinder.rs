//! Tests 5 and 6: a cylinder of radii 0.1 and 0.2, as a quarter ring, a strip of revolution and a slice in 3D.

use crate::support::*;
use std::f64::consts::LN_2;

const STRIP: [&str; 2] = [
    r#"fields.wall.mesh=Rectangle(origin: (0.1, 0), size: (0.1, 0.01), cells: ("n", 1))"#,
    "fields.wall.solver.section=Axisymmetric",
];
/// A wedge of 1°, whose second plane of symmetry is oblique.
const SLICE: [&str; 3] = [
    r#"fields.wall.mesh=Block(x: (breaks: [0.1, 0.2], cells: ["n"]), y: (breaks: [0, "pi / 180"], cells: [1]),
        z: (breaks: [0, 0.01], cells: [1]), warp: ["x * cos(y)", "x * sin(y)", "z"])"#,
    r#"fields.wall.solver.boundaries={"xmin": Pressure("pressure"), "xmax": Free, "all": Symmetry}"#,
    r#"results={"swelling": Probe(of: "displacement.x", on: "wall", at: (0.2, 0, 0))}"#,
];
const LINEAR: &str = "fields.wall.solver.order=1";

fn cylinder(form: &[&str], settings: &[&str]) -> Said {
    solve(&shipped("solid/thick-cylinder"), &[form, settings, &["expect={}"]].concat())
}

#[test]
fn test_5_elastic_and_next_to_incompressible_it_swells_as_lame_says() {
    for (poisson, swelling) in [("poisson=0.3", 0.0303333e-3), ("poisson=0.4999", 0.0250033e-3)] {
        for form in [&[][..], &STRIP, &SLICE] {
            assert_near(
                cylinder(form, &["pressure=50e6", poisson, "n=4"]).result("swelling"),
                swelling,
                5e-4,
            );
            assert_near(
                cylinder(form, &["pressure=50e6", poisson, "n=8", LINEAR]).result("swelling"),
                swelling,
                5e-3,
            );
        }
    }
}

#[test]
fn test_5_partly_plastic_it_swells_as_another_code_finds() {
    for (ratio, swelling) in [("ratio=1", 0.1617e-3), ("ratio=1.1", 0.1493e-3)] {
        for form in [&STRIP[..], &SLICE] {
            assert_near(cylinder(form, &[ratio, "n=16"]).result("swelling"), swelling, 0.005);
        }
        assert_near(cylinder(&[], &[ratio, "n=8", LINEAR]).result("swelling"), swelling, 0.015);
    }
}

#[test]
fn test_5_it_collapses_at_the_closed_form_within_a_few_iterations_a_step() {
    let pushed = r#"fields.wall.solver.boundaries={"xmin": Displacement(x: 0.004), "ymin": Symmetry, "ymax": Symmetry}"#;
    let results = r#"results={"pressure": Mean(of: "reaction.x", on: "wall/xmin"), "iterations": Value(of: "iterations", on: "wall")}"#;
    for (ratio, collapse) in [("ratio=1", 192.091e6), ("ratio=1.1", 196.359e6)] {
        for (elements, tolerance) in
            [("n=8", 2e-4), ("fields.wall.mesh.shape=Triangle", 2e-4), (LINEAR, 0.005)]
        {
            let said = cylinder(&STRIP, &[pushed, results, ratio, elements, "fields.wall.solver.steps=40"]);
            assert_near(said.result("pressure"), collapse, tolerance);
            assert!(said.result("iterations") <= 3.0 * 40.0, "{}", said.stdout);
        }
    }
}

#[test]
fn a_load_beyond_collapse_reports_the_last_that_was_carried() {
    // 192.091 of 240 is 80.04 %.
    cylinder(&STRIP, &["pressure=240e6"])
        .ends(3, &["the last load that the body carried was 80.0", "% of the full load", "`Displacement`"]);
    let growing =
        [r#"fields.wall.solver.boundaries.xmin=Pressure("100e6 * t")"#, "time=(end: 3, step: 0.25)"];
    cylinder(&STRIP, &growing).ends(3, &["carried was that of t = 1.92"]);
}

#[test]
fn test_6_a_heated_cylinder_with_free_ends() {
    let case = r#"Case(
        fields: {
            "heat": (mesh: Annulus(radii: (0.1, 0.2), cells: (11, 50), shape: Triangle),
                solver: Heat(conductivity: 1, thermal: { "inner": Temperature(400), "outer": Temperature(300) })),
            "wall": (mesh: Annulus(radii: (0.1, 0.2), cells: (8, 32)), solver: Solid(
                material: Elastic(young: 2e5, poisson: 0.3, expansion: 1.2e-5), reference_temperature: 300,
                section: GeneralisedPlaneStrain(), floating: true)),
        },
        coupling: (scheme: Staggered(), exchanges: [(send: "temperature", from: "heat", to: "wall")]),
        results: {
            "hoop_inner": Probe(of: "stress.yy", on: "wall", at: (0.1, 0)), "axial_inner": Probe(of: "stress.zz", on: "wall", at: (0.1, 0)),
            "hoop_outer": Probe(of: "stress.yy", on: "wall", at: (0.2, 0)), "axial_outer": Probe(of: "stress.zz", on: "wall", at: (0.2, 0)),
            "stretch": Value(of: "axial_strain", on: "wall"),
        },
    )"#;
    // The closed form for a logarithmic temperature.
    let (said, scale) = (solve(case, &[]), 100.0 * 2e5 * 1.2e-5 / 1.4);
    for (side, stress) in [("inner", 1.0 / LN_2 - 8.0 / 3.0), ("outer", 1.0 / LN_2 - 2.0 / 3.0)] {
        assert_near(said.result(&format!("hoop_{side}")), scale * stress, 0.015);
        assert_near(said.result(&format!("axial_{side}")), scale * stress, 0.015);
    }
    assert_near(said.result("stretch"), 4.65617e-4, 0.001);
}
