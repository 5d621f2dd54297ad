//! `Plate` with `Dkt` against series solutions. "Ritz" values are from a Ritz series of 100
//! functions for each displacement, which is stable to four digits.

use crate::support::*;
use std::f64::consts::PI;

/// A unit square with D = 1 and ρh = 1 under a unit pressure from below.
pub const SQUARE: &str = r#"Case(
    parameters: { "n": 32, "nu": 0.3, "h": 0.01 },
    fields: { "plate": (
        mesh: Rectangle(size: (1, 1), cells: ("n", "n"), shape: Triangle),
        solver: Plate(
            element: Dkt, kinematics: Linear, thickness: "h", young: "12 * (1 - nu^2) / h^3", poisson: "nu",
            density: "1 / h", back_pressure: 1, boundaries: { "all": SimplySupported },
        ),
    ) },
    results: { "w": Probe(of: "displacement.z", on: "plate", at: (0.5, 0.5)) },
)"#;

const CLAMPED: &str = r#"fields.plate.solver.boundaries={"all": Clamped}"#;
const SIMPLE: &str = r#"fields.plate.solver.boundaries={"all": SimplySupported}"#;
const NONLINEAR: &str = "fields.plate.solver.kinematics=TotalLagrangian";

fn probe(name: &str, of: &str, at: [f64; 2]) -> String {
    format!(r#"results.{name}=Probe(of: "{of}", on: "plate", at: {at:?})"#)
}

#[test]
fn linear_deflections_converge_to_the_series_at_second_order() {
    // Timoshenko and Woinowsky-Krieger, "Theory of Plates and Shells": 1000 w D / (q a⁴) and 1000 w D / (P a²).
    let point = [
        "fields.plate.solver.back_pressure=0",
        "fields.plate.solver.point_loads=[(at: (0.5, 0.5), force: 1)]",
    ];
    for (edges, uniform, central) in [(SIMPLE, 4.06235, 11.601), (CLAMPED, 1.26532, 5.612)] {
        let [coarse, fine] = ["n=16", "n=32"].map(|n| 1000.0 * solve(SQUARE, &[edges, n]).result("w"));
        assert_near(fine, uniform, 0.003);
        assert!(order(coarse - uniform, fine - uniform) > 1.9);
        assert_near(1000.0 * solve(SQUARE, &[edges, point[0], point[1]]).result("w"), central, 0.005);
    }
}

#[test]
fn moments_and_stresses_match_the_series() {
    // Timoshenko and Woinowsky-Krieger: 0.0479 q a² at the centre; clamped, −0.0513 q a² at the middle of an edge.
    let probes =
        ["moment.xx", "stress.yy", "lower_stress.yy", "von_mises"].map(|of| probe(&of[..3], of, [0.5, 0.5]));
    let said = solve(SQUARE, &probes.each_ref().map(String::as_str));
    assert_near(said.result("mom"), 0.0479, 0.005);
    for (name, sign) in [("str", 1.0), ("low", -1.0), ("von", 1.0)] {
        assert_near(said.result(name), sign * 6.0 * 0.0479 / 1e-4, 0.005);
    }
    assert_near(solve(SQUARE, &[CLAMPED, &probe("m", "moment.xx", [0.0, 0.5])]).result("m"), -0.0513, 0.02);
}

#[test]
fn a_rectangle_of_another_material_matches_naviers_series() {
    let (a, b) = (2.0, 0.7);
    let term = |m: f64, n: f64| {
        (m * PI * 0.3).sin() * (n * PI / 2.0).sin() / (m * n * ((m / a).powi(2) + (n / b).powi(2)).powi(2))
    };
    let odd = || (0..50).map(|i| f64::from(2 * i + 1));
    let exact = 16.0 / PI.powi(6) * odd().flat_map(|m| odd().map(move |n| term(m, n))).sum::<f64>();
    let mesh =
        "fields.plate.mesh=Rectangle(size: (2, 0.7), cells: (47, 25), clustering: (2, 1), shape: Triangle)";
    assert_near(
        solve(SQUARE, &[mesh, "nu=0.1", &probe("w", "displacement.z", [0.6, 0.35])]).result("w"),
        exact,
        0.003,
    );
}

#[test]
fn a_cantilever_with_free_edges_bends_as_a_beam() {
    // With ν = 0 the tip of a beam under a uniform load is at q l⁴ / 8D.
    let edges = r#"fields.plate.solver.boundaries={"xmin": Clamped, "all": Free}"#;
    assert_near(
        solve(SQUARE, &[edges, "nu=0", "n=16", &probe("w", "displacement.z", [1.0, 0.5])]).result("w"),
        0.125,
        0.002,
    );
}

#[test]
fn large_deflections_of_a_clamped_plate_match_ritz() {
    verify("plate/plate-clamped");
    let ritz =
        [(17.79, 0.2362), (38.3, 0.4687), (63.4, 0.6903), (95.0, 0.9018), (134.9, 1.1056), (184.0, 1.3006)];
    for (load, deflection) in ritz.into_iter().chain([(245.0, 1.4927), (318.0, 1.6788), (402.0, 1.8560)]) {
        for (n, tolerance) in [("n=16", 0.01), ("n=32", 0.003)] {
            let said = solve(&shipped("plate/plate-clamped"), &[&format!("load={load}"), n]);
            assert_near(said.result("w_over_h"), deflection, tolerance);
        }
    }
}

#[test]
fn large_deflections_of_a_simply_supported_plate_match_ritz() {
    let case = shipped("plate/plate-clamped");
    for (load, deflection) in
        [(9.16, 0.3436), (36.6, 0.8094), (146.5, 1.4539), (586.0, 2.3751), (2344.0, 3.7865), (9377.0, 6.011)]
    {
        assert_near(
            solve(&case, &[SIMPLE, &format!("load={load}"), "n=16"]).result("w_over_h"),
            deflection,
            0.005,
        );
    }
    // Too few iterations for one step force load steps; the other linear solver changes nothing.
    let stepped = ["fields.plate.solver.max_iterations=6", "fields.plate.solver.linear_solver=Lu"];
    assert_near(
        solve(&case, &[SIMPLE, "load=9377", "n=16", stepped[0], stepped[1]]).result("w_over_h"),
        6.011,
        0.005,
    );
}

#[test]
fn a_quarter_with_symmetry_edges_stands_for_the_whole() {
    let quarter =
        r#"fields.plate.mesh=Rectangle(size: ("a / 2", "a / 2"), cells: (16, 16), shape: Triangle)"#;
    let edges = r#"fields.plate.solver.boundaries={"xmax": Symmetry, "ymax": Symmetry, "all": Clamped}"#;
    assert_near(solve(&shipped("plate/plate-clamped"), &[quarter, edges]).result("w_over_h"), 1.8560, 0.004);
}

#[test]
fn a_strip_stretches_only_between_held_edges() {
    // Under q sin πx a strip has D π⁴ w + (B π⁴ / 4) w³ = q if held, and no cubic term if movable. B = 12 D / h².
    let strip = [
        "fields.plate.mesh=Rectangle(size: (1, 0.025), cells: (40, 1), shape: Triangle)",
        r#"fields.plate.solver.boundaries={"xmin": SimplySupported, "xmax": SimplySupported, "all": Symmetry}"#,
        "fields.plate.solver.back_pressure=4 * h * pi^4 * sin(pi * x)",
        NONLINEAR,
        &probe("w", "displacement.z / h", [0.5, 0.0125]),
        r#"results.tension=Mean(of: "membrane_force.xx / (3 * pi^2)", on: "plate")"#,
        &probe("shift", "displacement.x / h^2", [0.5, 0.0125]),
    ];
    let held = solve(SQUARE, &strip);
    assert_near(held.result("w"), 1.0, 0.002);
    assert_near(held.result("tension"), 1.0, 0.004);
    for movable in [
        "fields.plate.solver.movable=true",
        "fields.plate.solver.boundaries.xmax=SimplySupported(movable: true)",
    ] {
        let said = solve(SQUARE, &[&strip[..], &[movable]].concat());
        assert_near(said.result("w"), 4.0, 0.004);
        assert!(said.result("tension").abs() < 1e-6);
        // The ends draw in by π² w² / 4 in all: evenly if both may, else towards the held one.
        let expected = if movable.ends_with("=true") { 0.0 } else { -2.0 * PI * PI };
        assert!((said.result("shift") - expected).abs() < 0.2, "{}", said.result("shift"));
    }
}

#[test]
fn a_force_pulse_peaks_where_the_sine_series_does() {
    verify("plate/plate-pulse");
    for (kinematics, peak, when) in [("Linear", 45.76e-3, 15.6e-3), ("TotalLagrangian", 16.0e-3, 17.7e-3)] {
        let folder = Folder::with_case(&shipped("plate/plate-pulse"));
        folder
            .run(&[&format!("fields.plate.solver.kinematics={kinematics}"), "output.snapshots=0"], &[])
            .ends(0, &[]);
        let highest = folder
            .history("w")
            .into_iter()
            .zip(folder.history("time"))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap();
        assert_near(highest.0, peak, 0.02);
        assert_near(highest.1, when, 0.03);
    }
}

const SWING: [&str; 3] = [
    "fields.plate.solver.back_pressure=0",
    "fields.plate.solver.initial_displacement=h * sin(pi * x) * sin(pi * y)",
    "n=12",
];

#[test]
fn free_vibration_has_naviers_frequency_and_keeps_its_energy() {
    let more = [
        "time=(end: 1, step: 0.002)",
        "fields.plate.solver.spectral_radius=1",
        r#"results.f=Frequency(of: "w")"#,
        r#"results.strain=Value(of: "strain_energy", on: "plate")"#,
        r#"results.kinetic=Value(of: "kinetic_energy", on: "plate")"#,
        r#"results.energy=Formula("strain + kinetic")"#,
        r#"results.drift=Amplitude(of: "energy")"#,
    ];
    let said = solve(SQUARE, &[&SWING[..], &more].concat());
    // ω = 2π² √(D / ρh a⁴), and the energy is ½ ω² w² ρh a² / 4.
    assert_near(said.result("f"), PI, 0.005);
    assert_near(said.result("energy"), 0.5 * PI.powi(4) * 1e-4, 0.01);
    assert!(said.result("drift") < 1e-9 * said.result("energy"));
}

#[test]
fn nonlinear_dynamics_are_second_order_in_time() {
    let at = |step: f64| {
        let (time, load) = (
            format!("time=(end: 0.1, step: {step})"),
            "fields.plate.solver.back_pressure=8 * sin(30 * t)^2 * sin(pi * x) * sin(pi * y)",
        );
        solve(SQUARE, &["n=4", load, NONLINEAR, &time, "fields.plate.solver.spectral_radius=0.5"]).result("w")
    };
    let [coarse, middle, fine] = [0.001, 0.0005, 0.00025].map(at);
    assert!((order(coarse - middle, middle - fine) - 2.0).abs() < 0.2, "{coarse} {middle} {fine}");
}
