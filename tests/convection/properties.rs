//! What any solution must satisfy: order in time, invariance, symmetry, balance.

use super::*;

#[test]
fn halving_the_step_quarters_the_error() {
    let case = shipped("convection/cavity-start");
    for method in METHODS {
        let [coarse, middle, fine] = ["step=2.5e-4", "step=1.25e-4", "step=6.25e-5"]
            .map(|step| solve(&case, &[method, step, "end=0.01", "n=5"]).result("psi"));
        assert_within(order(coarse - middle, middle - fine), 2.0, 0.2);
        assert_near(fine, 31.34, 0.02);
    }
}

#[test]
fn units_axes_and_the_zero_of_temperature_do_not_matter() {
    // One cavity with a mirror plane and an opening. L, M, S and K are the size of its own units.
    let case = r#"Case(
        title: "Cavity",
        parameters: { "L": 1, "M": 1, "S": 1, "K": 1, "zero": 0, "turn": 0, "shift": 0, "c": "cos(turn)", "s": "sin(turn)" },
        fields: { "fluid": (
            mesh: Block(x: (breaks: [0, 1], cells: [6]), y: (breaks: [0, 1], cells: [5]),
                warp: ["L * (c * x - s * y + shift)", "L * (s * x + c * y)"]),
            solver: PenaltyConvection(
                density: "M / L^3", viscosity: "0.7 * M / (L * S)", conductivity: "M * L / (S^3 * K)",
                heat_capacity: "L^2 / (S^2 * K)", expansion: "1e4 / K", reference_temperature: "zero",
                gravity: ("s * L / S^2", "-c * L / S^2"),
                boundaries: { "ymax": Symmetry },
                thermal: { "xmin": Temperature("zero + K"), "xmax": Ambient(coefficient: "9 * M / (S^3 * K)", temperature: "zero") },
            ),
        ) },
        results: {
            "heat": Mean(of: "heat_flux * S^3 / M", on: "fluid/xmax"),
            "slip": Mean(of: "(c * velocity.x + s * velocity.y) * S / L", on: "fluid/ymax"),
            "psi": Min(of: "stream_function * S / L^2", on: "fluid"),
        },
    )"#;
    let variants: [&[&str]; 4] = [
        &["L=2e-3", "M=3e4", "S=700", "K=1.8"],
        &["turn=2.2", "shift=100"],
        &["zero=293.15"],
        &["zero=293.15", "fields.fluid.solver.reference_temperature=0"],
    ];
    for method in METHODS {
        let base = solve(case, &[method]);
        for variant in variants {
            let said = solve(case, &[variant, &[method]].concat());
            ["heat", "slip", "psi"]
                .into_iter()
                .for_each(|name| assert_near(said.result(name), base.result(name), 1e-7));
        }
    }
}

#[test]
fn a_mirror_plane_stands_for_the_other_half() {
    let keys =
        r#"expansion: 1e4, heat_source: 8, thermal: { "xmin": Temperature(0), "xmax": Temperature(0) }"#;
    let results = r#""psi": Max(of: "stream_function", on: "fluid"), "heat": Integral(of: "heat_flux", on: "fluid/xmin")"#;
    let whole = plain("Rectangle(size: (2, 1), cells: (12, 6))", keys, results);
    let half =
        edited(&edited(&whole, "(2, 1), cells: (12", "(1, 1), cells: (6"), r#", "xmax": Temperature(0)"#, "");
    for method in METHODS {
        let half = solve(&half, &[method, r#"fields.fluid.solver.boundaries={"xmax": Symmetry}"#]);
        let whole = solve(&whole, &[method]);
        ["psi", "heat"].into_iter().for_each(|name| assert_near(half.result(name), whole.result(name), 1e-6));
    }
}

#[test]
fn the_heat_that_is_released_leaves_through_the_wall() {
    let keys = r#"expansion: 1e4, heat_source: "16 * x", thermal: { "xmin": Temperature(0) }"#;
    let results = r#""lost": Integral(of: "heat_flux - 8", on: "fluid/xmin")"#;
    let case = plain(r#"Rectangle(size: (1, 1), cells: ("n", "n"))"#, keys, results);
    // The curl of ψ has no divergence at all, and the penalty's velocity none but in the mean.
    assert_within(solve(&case, &[METHODS[1], "n=6"]).result("lost"), 0.0, 1e-7);
    let [coarse, fine] = ["n=8", "n=16"].map(|cells| solve(&case, &[cells]).result("lost"));
    assert!(order(coarse, fine) > 3.0, "{coarse}, {fine}");
    let crude = solve(&case, &["n=3"]);
    let lost = crude.result("lost");
    crude.ends(
        0,
        &[&format!("heat balance is off by {:.1} %", 100.0 * lost.abs() / (8.0 + lost.max(0.0))), "refine"],
    );
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let folder = Folder::with_case(CAVITY);
    let [one, three] =
        ["1", "3"].map(|threads| folder.run(&["n=6"], &["--threads", threads]).json()["results"].clone());
    assert!(one["nusselt"].is_number() && one == three);
}
