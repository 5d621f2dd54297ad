//! Sections and loads that `Torsion` refuses, and solves that it gives up.

use super::*;

#[test]
fn a_torque_at_or_above_the_limit_is_refused_with_both_numbers() {
    // On 2 x 2 quadrilaterals the heap is 0.5 high over a quarter of the area.
    let folder = Folder::with_case(&edited(BAR, r#"Twist("f / 2")"#, "Torque(0.34)"));
    folder
        .tenon(&["check", "case.ron"])
        .ends(2, &["torque 0.34 ", "limit torque 0.333", "case.ron:5:", "help: "]);
    for algorithm in [ACTIVE_SET, SOR, UZAWA] {
        solve(BAR, &["n=2", QUADS, &torque(-0.25), algorithm])
            .ends(2, &["torque 0.25 ", "limit torque 0.25 "]);
    }
    let close = solve(BAR, &[&torque(0.3332)]);
    assert_near(close.ends(0, &["% of the limit torque"]).result("T"), 0.3332, 1e-9);
}

#[test]
fn meshes_that_are_no_section() {
    solve(BAR, &["fields.bar.mesh=Line(length: 1, cells: 4)"]).ends(2, &["needs a 2D mesh"]);
    solve(BAR, &["n=1"]).ends(2, &["every node", "refine"]);
    solve(BAR, &[&polygon(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]], &[])]).ends(2, &["cross"]);
    solve(BAR, &[&polygon(&unit_square(), &[rectangle([2.0; 2], [3.0; 2])])]).ends(2, &["outside"]);
    solve(BAR, &["f=1e300"]).ends(2, &["check its units"]);
    solve(BAR, &["fields.bar.mesh=Annulus(radii: (1, 2), cells: (2, 8))", SOR])
        .ends(2, &["with holes", "`ActiveSet`"]);
}

#[test]
fn a_wall_of_few_cells_gets_a_warning() {
    let strip = r#"fields.bar.mesh=Rectangle(size: (20, 1), cells: (200, "n"))"#;
    // Saint-Venant's series for a thin rectangle: J = (b − 0.630 a) a³/3.
    let [coarse, fine] = ["n=4", "n=10"].map(|n| solve(BAR, &[strip, n]));
    assert_near(coarse.ends(0, &["few cells thick"]).result("J"), 6.4567 * (1.0 - 1.0 / 16.0), 0.002);
    assert_near(fine.result("J"), 6.4567 * 0.99, 0.002);
    assert!(!fine.stderr.contains("few cells"));
}

#[test]
fn lines_that_are_no_mirrors() {
    let (wedge, ell) = (polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.7]], &[]), polygon(&ell(), &[]));
    for (mesh, lines, phrase) in [
        ("n=8", "1", "more than two lines"),
        ("n=8", "x * (1 - x) < 1e-9", "are parallel"),
        (&wedge, "x < 0.999", "meet at 34.99"),
        (&ell, "y == 0.5 && x > 0.5 && x < 1", "overlap its mirror image"),
        (&ell, "y == 1 || (y == 0.5 && x > 0.5 && x < 1)", "not straight"),
    ] {
        solve(BAR, &["n=8", mesh, &mirror(lines), MIRRORED]).ends(2, &[phrase, "help: "]);
    }
}

#[test]
fn a_solve_that_has_not_converged_gives_no_result() {
    for algorithm in [ACTIVE_SET, SOR, UZAWA] {
        let said = solve(BAR, &["f=8", algorithm, "fields.bar.solver.max_iterations=1"]);
        assert!(said.ends(3, &["max_iterations"]).json()["results"]["T"].is_null());
    }
    // Below the nodal limit of 0.328, but above what cells within the yield stress can carry.
    solve(BAR, &["n=8", UZAWA, &torque(0.327)]).ends(3, &["`Uzawa` has not converged", "refine"]);
}
