//! Steady states that are hard to reach.

use super::*;

#[test]
fn a_layer_heated_from_below_is_doubted_at_rest_and_rolls_when_started() {
    let keys = r#"expansion: 1e4, boundaries: { "all": Symmetry }, thermal: { "ymin": Temperature(1), "ymax": Temperature(0) }"#;
    let results = r#""nusselt": Mean(of: "heat_flux", on: "fluid/ymax")"#;
    let case = plain("Rectangle(size: (1, 1), cells: (10, 10), clustering: (3, 3))", keys, results);
    assert_near(solve(&case, &[]).ends(0, &["may be unstable"]).result("nusselt"), 1.0, 1e-9);
    // Blankenbach and others 1989, case 1a, for an infinite Prandtl number.
    let rolls = r#"fields.fluid.solver.initial_velocity=("50 * sin(pi * x) * cos(pi * y)", "-50 * cos(pi * x) * sin(pi * y)")"#;
    let said = solve(
        &case,
        &[
            rolls,
            "fields.fluid.solver.density=1e-6",
            "fields.fluid.solver.heat_capacity=1e6",
            "fields.fluid.solver.gravity=(0, -1e6)",
        ],
    );
    assert_near(said.result("nusselt"), 4.884409, 5e-4);
    assert!(!said.stderr.contains("unstable"));
}

#[test]
fn a_layer_heated_from_above_stays_at_rest_however_stiffly_it_is_stratified() {
    for rayleigh in ["Ra=1e5", "Ra=1e8", "Ra=1e11"] {
        let said = solve(CAVITY, &[rayleigh, "n=6", "fields.fluid.solver.gravity=(1, 0)"]);
        assert_near(said.result("nusselt"), 1.0, 1e-6);
        assert!(!said.stderr.contains("warning"), "{}", said.stderr);
    }
}

#[test]
fn a_sliding_lid_is_continued_to_a_reynolds_number_of_a_thousand() {
    let case = plain(
        "Rectangle(size: (1, 1), cells: (24, 24), clustering: (3, 3))",
        r#"viscosity: 1e-3, boundaries: { "ymax": Velocity(1, 0) }, thermal: { "all": Temperature(0) }"#,
        r#""psi": Min(of: "stream_function", on: "fluid")"#,
    );
    // Botella and Peyret 1998.
    METHODS
        .into_iter()
        .for_each(|method| assert_near(solve(&case, &[method]).result("psi"), -0.1189366, 5e-3));
}
