//! Heat through an interface between two solvers.

use crate::support::*;

fn layers(exchanges: &str, scheme: &str, more: &[&str]) -> Said {
    let settings = [
        format!("coupling.exchanges=[{exchanges}]"),
        format!("coupling.scheme=Subiterated(tolerance: 1e-8, {scheme})"),
    ];
    solve(&shipped("heat/robin-wall"), &[&[&*settings[0], &settings[1]], more].concat())
}

const TO_STEEL: &str = r#"(send: "heat_flux", from: "insulation/xmax", to: "steel/xmin"), (send: "temperature", from: "steel/xmin", to: "insulation/xmax")"#;
const TO_INSULATION: &str = r#"(send: "heat_flux", from: "steel/xmin", to: "insulation/xmax"), (send: "temperature", from: "insulation/xmax", to: "steel/xmin")"#;
const PLAIN: &str = "accelerator: Relaxation(relaxation: 1)";

#[test]
fn b3_each_exchange_converges_at_the_rate_of_its_biot_number() {
    let passes = |said: Said| {
        assert_near(said.result("flux"), 22360.248, 1e-6);
        said.result("passes")
    };
    // The error falls by 0.15 in a pass, so by 10⁻⁸ in 9.7.
    assert!((10.0..=12.0).contains(&passes(layers(TO_STEEL, PLAIN, &[]))));
    layers(TO_INSULATION, PLAIN, &[]).ends(3, &["diverge", "Aitken"]);
    // Each lands in one pass, or Aitken's in two. One more shows that it has, and one that the other exchange has too.
    assert!(passes(layers(TO_INSULATION, r#"accelerator: Relaxation(relaxation: "3 / 23")"#, &[])) <= 3.0);
    assert!(passes(layers(TO_INSULATION, "accelerator: Aitken(relaxation: 0.1)", &[])) <= 4.0);
    let robin = edited(TO_INSULATION, r#"send: "heat_flux""#, r#"send: ["heat_flux", "temperature"]"#);
    assert!(
        passes(layers(&robin, PLAIN, &[r#"fields.insulation.solver.robin_coefficient="2000 / 7""#])) <= 3.0
    );
    assert!(passes(solve(&shipped("heat/robin-wall"), &[])) <= 3.0);
}

#[test]
fn b3_and_b4_hold_on_meshes_that_match_and_that_do_not() {
    for cells in ["(20, 3)", "(11, 7)"] {
        let faces = [
            r#"results.hot=Mean(of: "temperature", on: "coat/xmin")"#,
            r#"results.cold=Mean(of: "temperature", on: "steel/xmax")"#,
        ];
        let mesh = format!("fields.steel.mesh.cells={cells}");
        let said = solve(&shipped("heat/coated-wall"), &[faces[0], faces[1], &mesh]);
        // Kirchhoff's transform.
        for (name, expected) in [("flux", 442997.0), ("hot", 965.18), ("bond", 743.68), ("cold", 636.87)] {
            assert_near(said.result(name), expected, 1e-5);
        }
    }
    assert_near(
        layers(TO_STEEL, "accelerator: IqnIls", &["fields.steel.mesh.cells=(5, 2)"]).result("bond"),
        378.2609,
        1e-6,
    );
}

/// Rows of B5: Gr, the ratio of the conductivities, Nu, and the temperature of the interface at its foot, middle and top.
fn cavity(rows: &[[f64; 6]], meshes: [&str; 2]) {
    let probes = [0.0, 0.5, 1.0]
        .map(|y| format!(r#"results.at{}=Probe(of: "temperature", on: "wall", at: (0, {y}))"#, 2.0 * y));
    for row in rows {
        let given = [format!("Gr={}", row[0]), format!("conductivity_ratio={}", row[1])];
        let settings: Vec<&str> = given.iter().chain(&probes).map(String::as_str).chain(meshes).collect();
        let said = solve(&shipped("heat/conjugate-cavity"), &settings);
        assert_near(said.result("nusselt"), row[2], 0.01);
        assert!(said.result("imbalance").abs() < 0.002);
        assert!(
            (0..3).all(|at| (said.result(&format!("at{at}")) - row[3 + at]).abs() < 0.01),
            "{}",
            said.stdout
        );
    }
}

// From monolithic finite elements, which a spectral code confirms.
const CAVITIES: [[f64; 6]; 6] = [
    [1e3, 1.0, 0.8670, 0.803, 0.826, 0.852],
    [1e5, 5.0, 3.404, 0.810, 0.855, 0.943],
    [1e5, 1.0, 2.080, 0.506, 0.560, 0.733],
    [1e5, 10.0, 3.704, 0.891, 0.922, 0.973],
    [1e6, 1.0, 2.849, 0.343, 0.412, 0.601],
    [1e6, 10.0, 6.755, 0.795, 0.863, 0.948],
];

#[test]
fn b5_a_cavity_behind_a_wall_whose_mesh_matches() {
    let wall =
        "fields.wall.mesh=Rectangle(origin: (-0.2, 0), size: (0.2, 1), cells: (4, 10), clustering: (1, 4))";
    cavity(&CAVITIES[..2], [wall, "fields.fluid.mesh.cells=(10, 10)"]);
}

#[test]
#[ignore = "long"]
fn b5_every_row_on_meshes_that_do_not_match() {
    cavity(&CAVITIES, ["fields.wall.mesh.cells=(8, 30)", "fields.fluid.mesh.cells=(16, 16)"]);
}

/// Two thick layers at 400 and 300 K touch at t = 0. The second is the `solver` of a test.
fn touch(solver: &str, cells: usize, scheme: &str) -> Said {
    let case = format!(
        r#"Case(
        fields: {{
            "hot": (mesh: Rectangle(origin: (-1, 0), size: (1, 0.1), cells: (30, 2), shape: Triangle),
                solver: Heat(conductivity: 4, density: 2, heat_capacity: 2, initial_temperature: 400)),
            "cold": (mesh: Rectangle(size: (1, 0.1), cells: ({cells}, 3)), solver: {solver}),
        }},
        coupling: (scheme: {scheme}, exchanges: [
            (send: "heat_flux", from: "cold/xmin", to: "hot/xmax"), (send: "temperature", from: "hot/xmax", to: "cold/xmin")]),
        time: (end: 0.04, step: 0.001),
        results: {{ "contact": Mean(of: "temperature", on: "hot/xmax"), "lost": Integral(of: "4 * (400 - temperature)", on: "hot") }},
    )"#
    );
    solve(&case, &[])
}

#[test]
fn two_layers_meet_at_the_mean_of_their_temperatures_by_effusivity() {
    let matter = "conductivity: 1, density: 1, heat_capacity: 1, initial_temperature: 300";
    let fluid = format!(
        "PenaltyConvection({matter}, viscosity: 1, expansion: 0, gravity: (0, -1), reference_temperature: 300)"
    );
    for solver in [format!("Heat({matter})"), fluid] {
        let said = touch(&solver, 24, "Subiterated(tolerance: 1e-7)");
        // The closed form for two half spaces: √(kρc) is 4 and 1, and the heat is 2 e ΔT √(t / π).
        assert_near(said.result("contact"), 380.0, 2e-4);
        assert_near(said.result("lost"), 0.1 * 2.0 * 80.0 * (0.04 / std::f64::consts::PI).sqrt(), 0.02);
    }
}

const FILM: &str = r#"Case(
    fields: {
        "gas": (mesh: Rectangle(size: (0.5, 1), cells: (2, 12)), solver: AleEuler(
            gas_constant: 1, viscosity: Constant(0.1), prandtl: 0.7, free_stream: (density: 1, velocity: (0, 0), pressure: 1),
            boundaries: { "ymin": NoSlipWall(), "ymax": NoSlipWall(temperature: 1), "all": SlipWall })),
        "wall": (mesh: Rectangle(origin: (0, -0.5), size: (0.5, 0.5), cells: (3, 2), shape: Triangle),
            solver: Heat(conductivity: 1, density: 1, heat_capacity: 1, initial_temperature: 1, thermal: { "ymin": Temperature(1.5) })),
    },
    coupling: (scheme: Subiterated(tolerance: 1e-6), exchanges: [
        (send: "heat_flux", from: "gas/ymin", to: "wall/ymax"), (send: "temperature", from: "wall/ymax", to: "gas/ymin")]),
    results: { "flux": Mean(of: "heat_flux", on: "gas/ymax"), "bond": Mean(of: "temperature", on: "wall/ymax") },
)"#;

#[test]
fn a_wall_and_a_viscous_gas_conduct_in_series_when_steady_and_in_the_end() {
    for settings in [&[][..], &["time=(end: 30, step: 0.25)"]] {
        // The gas has k = μ c_p / Pr = 0.5, so the resistances are 0.5 and 2.
        let said = solve(FILM, settings);
        assert_near(said.result("flux"), 0.2, 1e-3);
        assert_near(said.result("bond"), 1.4, 1e-3);
    }
}
