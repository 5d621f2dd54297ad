//! `AleEuler` against exact solutions.

mod any_mesh;
mod settling;
mod steady;
mod viscous;

use crate::support::*;

#[test]
fn the_shipped_cases_meet_their_expectations() {
    ["flow/shock-tube", "flow/moving-piston", "flow/free-stream", "flow/vortex"].into_iter().for_each(verify);
}

#[test]
fn four_shocks_gain_the_exact_inflow() {
    assert_near(solve(&shipped("flow/riemann-2d"), &["n=100"]).result("mean_density"), 0.9362286351, 1e-4);
}

/// The exact density of Sod's problem at t = 0.2 (Toro, "Riemann Solvers", test 1).
const SOD: &str = "if(x < 0.26336, 1, if(x < 0.48595, (5/6 - (x - 0.5) / (1.2 * sqrt(1.4)))^5, \
                   if(x < 0.68549, 0.426319, if(x < 0.85043, 0.265574, 0.125))))";

#[test]
fn sods_tube_is_sharp_with_every_limiter_and_on_a_moving_mesh() {
    let (case, error) =
        (shipped("flow/shock-tube"), format!(r#"results.error=Mean(of: "abs(density - {SOD})", on: "gas")"#));
    let with = |more: &[&str]| {
        solve(&case, &[&["fields.gas.mesh.cells=(200, 1)", &error], more].concat()).result("error")
    };
    // The mesh swings by six cells and ends where it began, so the error is taken on the same cells.
    let shake = r#"Prescribed("0.03 * sin(pi * x) * sin(5 * pi * t)", 0)"#;
    let motion = format!(r#"fields.gas.motion={{"ymin": {shake}, "ymax": {shake}}}"#);
    assert!(with(&[]) < 0.004 && with(&["fields.gas.mover=Tfi", &motion]) < 0.004);
    assert!(with(&["fields.gas.solver.integrator=Rk3"]) < 0.004);
    // A first-order scheme has 0.013 on this mesh.
    let errors = ["MonotonizedCentral", "VanLeer", "Minmod"]
        .map(|name| with(&[&format!("fields.gas.solver.limiter={name}")]));
    assert!(errors.is_sorted() && errors[2] < 0.005, "{errors:?}");
}

#[test]
fn a_tube_along_any_axis_of_a_block_gives_the_same_star_state() {
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let cells =
            |each: usize| format!("(breaks: [0, 1], cells: [{}])", if each == axis { 200 } else { 2 });
        let at = [0, 1, 2].map(|each| if each == axis { 0.6 } else { 0.3 });
        let case = format!(
            r#"Case(fields: {{ "gas": (mesh: Block(x: {}, y: {}, z: {}), solver: AleEuler(boundaries: {{ "all": SlipWall }},
                initial: (density: "if({name} < 0.5, 1, 0.125)", velocity: (0, 0, 0), pressure: "if({name} < 0.5, 1, 0.1)"))) }},
               time: (end: 0.2), results: {{ "u": Probe(of: "velocity.{name}", on: "gas", at: {at:?}) }})"#,
            cells(0),
            cells(1),
            cells(2)
        );
        assert_near(solve(&case, &[]).result("u"), 0.927453, 0.002);
    }
}

#[test]
fn a_piston_makes_the_exact_shock_and_the_exact_rarefaction() {
    let case = shipped("flow/moving-piston");
    // At the speed of sound the Rankine-Hugoniot relations give a shock of Mach 1.76619, and these ratios.
    let pushed = solve(
        &case,
        &[
            r#"fields.gas.motion.xmin=Prescribed("sqrt(1.4) * t", 0)"#,
            r#"results.density=Probe(of: "density", on: "gas", at: (0.5, 0.01))"#,
            r#"results.ahead=Integral(of: "pressure < 2.236", on: "gas")"#,
        ],
    );
    assert_near(pushed.result("p_piston"), 3.47267, 0.001);
    assert_near(pushed.result("density"), 2.30516, 0.005);
    let cell = (1.0 - 0.3 * 1.4_f64.sqrt()) / 200.0;
    assert!((1.0 - pushed.result("ahead") / 0.02 - 1.76619 * 1.4_f64.sqrt() * 0.3).abs() < 2.0 * cell);
    // Withdrawn at half of it, the wall has (1 − (γ − 1) / 4)^(2γ / (γ − 1)).
    let pulled = solve(&case, &[r#"fields.gas.motion.xmin=Prescribed("-sqrt(1.4) * t / 2", 0)"#]);
    assert_near(pulled.result("p_piston"), 0.9_f64.powi(7), 0.001);
}

#[test]
fn a_supersonic_stream_settles_on_the_oblique_shock() {
    let ramp = r#"Case(
        fields: { "air": (
            mesh: Block(x: (breaks: [-0.2, 0, 1], cells: [10, 50]), y: (breaks: [0, 1], cells: [40]),
                        warp: ("x", "y + max(x, 0) * tan(pi / 18) * (1 - y)")),
            patches: { "ramp": (within: "ymin", select: "x > 0.3") },
            solver: AleEuler(free_stream: (density: 1.4, velocity: (2, 0), pressure: 1),
                             boundaries: { "ymin": SlipWall, "all": FarField }),
        ) },
        time: (end: 2.5),
        results: { "pressure": Mean(of: "pressure", on: "air/ramp") },
    )"#;
    // The oblique-shock relations at Mach 2 and 10°.
    assert_near(solve(ramp, &[]).result("pressure"), 1.70658, 0.005);
}

#[test]
fn a_blast_with_a_pressure_ratio_of_1e5_stays_positive() {
    // Toro's test 3 has p* = 460.894 at t = 0.012.
    let blast =
        r#"fields.gas.solver.initial=(density: 1, velocity: (0, 0), pressure: "if(x < 0.5, 1000, 0.01)")"#;
    assert_near(
        solve(&shipped("flow/shock-tube"), &[blast, "time.end=0.012"]).result("p_star"),
        460.894,
        0.01,
    );
}

#[test]
fn the_answer_does_not_depend_on_the_units() {
    let case = shipped("flow/shock-tube");
    let scaled = r#"fields.gas.solver.initial=(density: "if(x < 0.5, 1, 0.125) * 1e-12", velocity: (0, 0), pressure: "if(x < 0.5, 1, 0.1) * 1e-2")"#;
    assert_near(
        solve(&case, &[scaled, "time.end=0.2e-5"]).result("p_star"),
        1e-2 * solve(&case, &[]).result("p_star"),
        1e-9,
    );
}
