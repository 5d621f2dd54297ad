//! Buckling factors, as k = N a² / (π² D), and buckled states.

use super::*;

fn factors<const COUNT: usize>(name: &str, settings: &[&str]) -> [f64; COUNT] {
    let names: [String; COUNT] = std::array::from_fn(|mode| format!("buckling_factor_{}", mode + 1));
    let (analysis, results) =
        (key(&format!("analysis=Buckling({COUNT})")), names.each_ref().map(|name| value(name)));
    let own = [UNLOADED, &analysis, "h=1e-3", "results={}"];
    let said = solve_by(name, SQUARE, &[&own, settings, &results.each_ref().map(String::as_str)].concat());
    names.map(|name| said.result(&name))
}

const MOVABLE: &str = "fields.plate.solver.movable=true";
const UNIAXIAL: &str =
    r#"fields.plate.solver.edge_loads={"xmin": (normal: "-pi^2"), "xmax": (normal: "-pi^2")}"#;
const BIAXIAL: &str = r#"fields.plate.solver.edge_loads={"all": (normal: "-pi^2")}"#;

#[test]
fn the_square_buckles_at_the_classical_loads() {
    verify("plate/plate-buckling");
    // Timoshenko and Gere, "Theory of Elastic Stability", with the clamped values as later converged.
    for (edges, load, exact) in [
        (SIMPLE, UNIAXIAL, 4.0),
        (SIMPLE, BIAXIAL, 2.0),
        (CLAMPED, UNIAXIAL, 10.074),
        (CLAMPED, BIAXIAL, 5.304),
    ] {
        for name in METHODS {
            let [[coarse], [fine]] = ["n=16", "n=32"].map(|n| factors(name, &[edges, load, MOVABLE, n]));
            if name == "Dkt" {
                assert_near(fine, exact, 0.003);
            }
            assert_near(extrapolated(coarse, fine), exact, 0.003);
        }
    }
}

#[test]
fn shear_buckles_it_although_half_of_the_eigenvalues_are_negative() {
    // k = 9.325, by the converged double sine series.
    let shear = key(
        r#"edge_loads={"xmin": (tangential: "pi^2"), "xmax": (tangential: "pi^2"), "all": (tangential: "-pi^2")}"#,
    );
    for kinematics in [NONLINEAR, TURNING] {
        let [[coarse], [fine]] = ["n=12", "n=24"].map(|n| factors("Dkq", &[&shear, MOVABLE, n, kinematics]));
        assert_near(extrapolated(coarse, fine), 9.325, 0.003);
    }
}

#[test]
fn a_double_factor_is_found_twice() {
    // Under equal compression both ways k = i² + j².
    let found = factors::<4>("Dkq", &[&key(r#"prestress=(xx: "-pi^2", yy: "-pi^2")"#)]);
    found.into_iter().zip([2.0, 5.0, 5.0, 8.0]).for_each(|(found, exact)| assert_near(found, exact, 0.01));
    assert_near(found[1], found[2], 1e-9);
}

#[test]
fn loads_that_are_not_scaled_act_in_full() {
    // With Ny = −π² held fixed, kx = 4 − 1.
    let edges = key(
        r#"boundaries={"xmax": SimplySupported(movable: true), "all": SimplySupported(in_plane: Sliding)}"#,
    );
    let loads =
        [r#"prestress=(yy: "-pi^2")"#, r#"edge_loads={"xmax": (normal: "-pi^2")}"#, "scaled=[EdgeLoads]"]
            .map(key);
    assert_near(factors::<1>("Dkt", &[&edges, &loads[0], &loads[1], &loads[2], "nu=0"])[0], 3.0, 0.002);

    // A strip that pressure holds at w = h sin πx has the stiffnesses 10 and 28 in its first two modes. It deflects
    // further under a prestress of −π², which leaves 0.4 of that; so the factors are 28 / 1.6 and 10 / 0.4.
    let loads = ["back_pressure=4 * h * pi^4 * sin(pi * x)", r#"prestress=(xx: "-pi^2")"#].map(key);
    for kinematics in [NONLINEAR, TURNING] {
        let found = factors::<2>("Dkt", &[&STRIP[..], &[&loads[0], &loads[1], kinematics]].concat());
        found.into_iter().zip([17.5, 25.0]).for_each(|(found, exact)| assert_near(found, exact, 0.005));
    }
}

#[test]
fn heat_buckles_a_held_square_as_far_as_ritz_says() {
    verify("plate/plate-heated");
    let case = shipped("plate/plate-heated");
    let critical = solve(&case, &["heat=1", &key("analysis=Buckling(1)"), &value("buckling_factor_1")]);
    assert_near(critical.result("buckling_factor_1"), 1.0, 0.001);
    assert!(solve(&case, &["heat=0.9"]).result("w_over_h").abs() < 1e-9);
    // A guess that is far too small to be stable still chooses the side.
    let down = key("initial_displacement=-0.01 * h * sin(pi * x) * sin(pi * y)");
    assert_near(solve(&case, &["heat=4", &down]).result("w_over_h"), -1.464, 0.005);
    for name in METHODS {
        assert_near(solve_by(name, &case, &["n=32", "heat=4"]).result("w_over_h"), 1.464, 0.005);
    }
}

#[test]
fn a_flat_plate_finds_its_buckled_state_and_says_so() {
    let (case, flat) = (shipped("plate/plate-heated"), key("initial_displacement=0"));
    for (heat, ritz) in [("heat=2", 0.861), ("heat=4", 1.464)] {
        for kinematics in [NONLINEAR, TURNING] {
            let said = solve(&case, &[heat, &flat, kinematics]);
            assert_near(said.ends(0, &["buckles or snaps at"]).result("w_over_h"), ritz, 0.005);
        }
    }
    // The faintest pressure decides the direction.
    for pressure in ["pressure=1e-6", "pressure=1"] {
        assert_near(solve(&case, &[&flat, &key(pressure)]).result("w_over_h"), -0.861, 0.005);
    }
    solve(&case, &[&flat, &key("kinematics=Linear")]).ends(3, &["beyond 49.9", "turns unstable", "Linear"]);
}

#[test]
fn a_heated_strip_buckles_as_the_closed_form_says() {
    // w/h = √((ΔT / ΔT_cr − 1) / 3), and about that state Ω₁² = 2 (ΔT / ΔT_cr − 1) π⁴.
    let heat = ["expansion=1", "heating=2.5 * pi^2 * h^2 / (12 * (1 + nu))", "analysis=Modes(1)"].map(key);
    let results = [probe("w", "displacement.z / h", [0.5, 0.0]), value("frequency_1")];
    for name in METHODS {
        let more = [UNLOADED, NONLINEAR, "h=1e-3", &heat[0], &heat[1], &heat[2], &results[0], &results[1]];
        let said = solve_by(name, SQUARE, &[&STRIP[..], &more].concat());
        assert_near(said.result("w"), 0.5_f64.sqrt(), 0.002);
        assert_near(said.result("frequency_1"), 0.5 * 3_f64.sqrt() * PI, 0.003);
    }
}

#[test]
fn straight_edges_give_the_classical_stiffness_after_buckling() {
    // Just beyond buckling, N / N_cr = 1 + (3/8)(1 − ν²)(w/h)² (Marguerre). Edges that may curve are much softer.
    let results = r#"results={"w": Probe(of: "displacement.z / h", on: "plate", at: (0.5, 0.5))}"#;
    let settings = [&key("analysis=Response"), "load=4.2", results, "expect={}"];
    let case = shipped("plate/plate-buckling");
    let straight = solve(&case, &settings).result("w");
    assert_near(straight, (0.05_f64 / (0.375 * 0.91)).sqrt(), 0.01);
    let curving = key(r#"boundaries={"all": SimplySupported(movable: true)}"#);
    assert!(solve(&case, &[&settings[..], &[&curving, "n=16"]].concat()).result("w") > 1.3 * straight);
}

#[test]
fn every_linear_solver_sees_that_the_flat_plate_is_unstable() {
    let (case, flat) = (shipped("plate/plate-heated"), key("initial_displacement=0"));
    for solver in ["linear_solver=Lu", "linear_solver=Ldlt"].map(key) {
        let said = solve(&case, &["n=8", &flat, &solver]);
        // Ritz's value at twice the critical heat.
        assert_near(said.ends(0, &["buckles or snaps at"]).result("w_over_h"), 0.861, 0.03);
        solve(&case, &["n=8", &flat, &solver, &key("kinematics=Linear")]).ends(3, &["turns unstable"]);
    }
}

#[test]
fn a_plate_buckles_in_short_waves_across_a_far_greater_tension() {
    // With Ny = −100 Nx, k = (m² + 1)² / (m² − 100), which is least for m = 14 half waves.
    let load = key(r#"prestress=(xx: "-pi^2", yy: "100 * pi^2")"#);
    let [[coarse], [fine]] = ["(70, 6)", "(140, 12)"]
        .map(|cells| factors("Dkq", &[&load, &format!("fields.plate.mesh.cells={cells}")]));
    assert_near(extrapolated(coarse, fine), 197.0 * 197.0 / 96.0, 0.01);
}
