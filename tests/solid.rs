//! Solids. The numbered tests are those of `docs/solids.md`.

mod cylinder;
mod materials;
mod motion;

use crate::support::*;

const STEEL: &str = "Elastic(young: 200, poisson: 0.25, expansion: 0.001)";

fn steady(mesh: &str, keys: &str, results: &str) -> Said {
    solve(
        &format!(
            r#"Case(fields: {{ "body": (mesh: {mesh}, solver: Solid({keys})) }}, results: {{ {results} }})"#
        ),
        &[],
    )
}

#[test]
fn the_shipped_cases_meet_their_references() {
    for name in
        ["burzynski-bar", "thermal-stress", "thick-cylinder", "tension-shear", "cooled-vane", "cantilever"]
    {
        verify(&format!("solid/{name}"));
    }
}

#[test]
fn every_shape_passes_the_patch_test() {
    let moved =
        r#"Displacement(x: "0.001 * (x + 2 * y)", y: "0.001 * (3 * z - y)", z: "0.001 * (4 * x + 2 * z)")"#;
    // λ = μ = 80
    let error = r#""error": Max(on: "body", of: "abs(stress.xx - 0.32) + abs(stress.yy) + abs(stress.zz - 0.48) + abs(stress.xy - 0.16)
        + abs(stress.yz - 0.24) + abs(stress.zx - 0.32) + abs(strain.yz - 0.0015)"), "shear": Integral(of: "reaction.z", on: "body/xmax")"#;
    for material in [STEEL, "VonMises(young: 200, poisson: 0.25, yield_stress: 5)"] {
        for (element, degree) in SHAPES.into_iter().flat_map(|element| [(element, 1), (element, 2)]) {
            let solver = format!(
                r#"Solid(material: {material}, order: {degree}, steps: 1, boundaries: {{ "all": {moved} }})"#
            );
            let said = solve_on_cube((element, 2), &solver, error);
            assert!(said.result("error") < 1e-8, "{element}, order {degree}: {}", said.result("error"));
            assert_near(said.result("shear"), 0.32, 1e-7);
        }
    }
}

#[test]
fn every_shape_converges_at_its_order() {
    // With λ = μ = 80, u = (sin y, sin z, sin x) keeps the volume, and needs the body force μ u.
    let exact =
        |factor: f64| format!(r#"(x: "{factor} * sin(y)", y: "{factor} * sin(z)", z: "{factor} * sin(x)")"#);
    let error = r#""error": Rms(of: "displacement.x - 0.01 * sin(y)", on: "body")"#;
    for (element, degree) in SHAPES.into_iter().flat_map(|element| [(element, 1), (element, 2)]) {
        let solver = format!(
            r#"Solid(material: {STEEL}, order: {degree}, body_force: {}, boundaries: {{ "all": Displacement{} }})"#,
            exact(0.8),
            exact(0.01)
        );
        let [coarse, fine] =
            [2, 4].map(|count| solve_on_cube((element, count), &solver, error).result("error"));
        assert!(order(coarse, fine) > f64::from(degree) + 0.7, "{element}, order {degree}: {coarse} {fine}");
    }
}

#[test]
fn a_free_body_under_a_linear_temperature_has_no_stress() {
    let keys = format!(
        r#"material: {STEEL}, reference_temperature: 0, temperature: "x + 2 * y - z", floating: true"#
    );
    let stress = r#""stress": Max(of: "von_mises + abs(stress.xx)", on: "body")"#;
    assert!(solve_on_cube(("C3D4", 2), &format!("Solid({keys})"), stress).result("stress") < 1e-8 * 0.2);
    let sheet =
        steady("Rectangle(size: (2, 1), cells: (3, 2))", &format!("{keys}, section: PlaneStress"), stress);
    assert!(sheet.result("stress") < 1e-8 * 0.2);
}

#[test]
fn a_slender_beam_one_cell_thick_does_not_lock_in_bending() {
    let bent = r#"boundaries: { "xmin": Symmetry, "xmax": Traction(x: "1e-4 * y") }, floating: true"#;
    let sag = r#""root": Probe(of: "displacement.y", on: "body", at: (0, 0)), "tip": Probe(of: "displacement.y", on: "body", at: (50, 0)),
        "stress": Max(of: "von_mises", on: "body")"#;
    for (section, poisson, factor) in
        [("PlaneStress", 0.3, 1.0), ("PlaneStrain", 0.3, 0.91), ("PlaneStrain", 0.4999, 0.7501)]
    {
        for shape in ["Quad", "Triangle"] {
            let keys =
                format!("material: Elastic(young: 200, poisson: {poisson}), section: {section}, {bent}");
            let said = steady(
                &format!("Rectangle(origin: (0, -0.5), size: (50, 1), cells: (5, 1), shape: {shape})"),
                &keys,
                sag,
            );
            // The curvature is σ / (E y).
            assert_near(
                said.result("root") - said.result("tip"),
                factor * 1e-4 / 200.0 * 50.0 * 50.0 / 2.0,
                1e-5,
            );
        }
    }
}

#[test]
fn groups_stretch_in_series_and_keep_their_own_stresses() {
    let pulled = r#"boundaries: { "xmin": Clamped, "xmax": Traction(x: 1) }"#;
    let results = r#""end": Mean(of: "displacement.x", on: "body/xmax"), "least": Min(of: "strain.xx", on: "body/left")"#;
    let run = |keys: &str| solve_on_cube(("C3D6", 2), &format!("Solid({keys}, {pulled})"), results);
    let right = r#"groups: { "right": (material: Elastic(young: 400, poisson: 0)) }"#;
    let said = run(&format!("material: Elastic(young: 100, poisson: 0), {right}"));
    assert_near(said.result("end"), 0.5 / 100.0 + 0.5 / 400.0, 1e-9);
    assert_near(said.result("least"), 0.01, 1e-9);
    run(right).ends(2, &["`left` have no material", "give `material`"]);
}

#[test]
fn a_sheet_and_a_long_body_yield_as_a_bar_does() {
    let material = r#"material: Burzynski(young: 165000, poisson: 0.297, compression_ratio: 1.13, yield_stress: "900 + 2000 * plastic_strain")"#;
    let results =
        r#""kappa": Mean(of: "plastic_strain", on: "body"), "rated": Max(of: "burzynski", on: "body")"#;
    let sheet = r#"section: PlaneStress, boundaries: { "xmin": Symmetry, "ymin": Symmetry, "xmax": Displacement(x: 0.03) }"#;
    for keys in [sheet, "section: GeneralisedPlaneStrain(axial_force: 948.503), floating: true"] {
        let said = steady("Rectangle(size: (1, 1), cells: (2, 2))", &format!("{material}, {keys}"), results);
        // The first row of test 1.
        assert_near(said.result("kappa"), 0.0242515, 1e-5);
        assert_near(said.result("rated"), 948.503, 1e-6);
    }
}

#[test]
fn a_large_body_goes_to_multigrid_with_the_same_answer() {
    let keys = format!(r#"material: {STEEL}, body_force: (z: -1), boundaries: {{ "xmin": Clamped }}"#);
    let run = |more: &str| {
        solve_on_cube(
            ("C3D4", 8),
            &format!("Solid({keys}{more})"),
            r#""sag": Min(of: "displacement.z", on: "body")"#,
        )
    };
    let (usual, factored) = (run(""), run(", linear_solver: Cholesky"));
    assert!(usual.stdout.contains("ConjugateGradient") && !usual.stdout.contains("Cholesky"));
    assert_near(usual.result("sag"), factored.result("sag"), 1e-7);
}

#[test]
fn bad_input_names_its_cause_and_its_cure() {
    let cases: [(&str, &[&str]); 8] = [
        ("", &["free to slide along x, and in 2 more ways", "`Clamped`", "floating"]),
        (r#"boundaries: { "xmin": Symmetry }"#, &["free to slide along y"]),
        (
            r#"boundaries: { "xmin": Displacement(y: 0), "ymax": Displacement(x: 0) }"#,
            &["free to turn about z through (0, 1, 0)"],
        ),
        (r#"floating: true, boundaries: { "xmin": Pressure(1) }"#, &["not in balance", "slide along x"]),
        (r#"temperature: 400, floating: true"#, &["needs a `reference_temperature`"]),
        (r#"boundaries: { "all": Displacement(z: 0) }"#, &["does not move along z"]),
        (r#"initial_velocity: (x: 1), floating: true"#, &["only a body that moves", "`density`"]),
        (r#"section: Axisymmetric"#, &["free to slide along y"]),
    ];
    for (keys, phrases) in cases {
        steady("Rectangle(size: (1, 1), cells: (2, 2))", &format!("material: {STEEL}, {keys}"), "")
            .ends(2, phrases);
    }
    let keys = format!(r#"material: {STEEL}, boundaries: {{ "outer": Symmetry }}"#);
    steady("Disk(radius: 1, cell_size: 0.3)", &keys, "").ends(2, &["is not plane"]);
    let softened = r#"material: Elastic(young: "700 - temperature", poisson: 0.3), reference_temperature: 300, temperature: 800, floating: true"#;
    steady("Rectangle(size: (1, 1), cells: (2, 2))", softened, "")
        .ends(2, &["`young` reaches -100 at a temperature of 800"]);
}
