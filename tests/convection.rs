//! `PenaltyConvection` and `StreamVorticity`.
//!
//! Values marked "converged" come from a spectral method on rectangles, and from refined quadratic
//! elements of another code on the slot, the trapezoid and the annulus.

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
fn the_square_of_air_matches_the_converged_values() {
    // Ra, Nu, ψ, the greatest u on x = ½ and its height, the greatest v on y = ½ and its place.
    let converged = [
        [1e3, 1.117790, 1.17464, 3.64945, 0.8132, 3.69744, 0.1783],
        [1e4, 2.244816, 5.07367, 16.1833, 0.8232, 19.6282, 0.1189],
        [1e5, 4.521636, 9.11558, 34.7407, 0.8546, 68.6354, 0.0659],
        [1e6, 8.825202, 16.3864, 64.8344, 0.8499, 220.565, 0.0378],
    ];
    let case = with_results(
        CAVITY,
        r#""floor": Probe(of: "pressure", on: "fluid", at: (0.5, 0)), "mean": Mean(of: "pressure", on: "fluid"),
           "middle": Probe(of: "pressure", on: "fluid", at: (0.5, 0.5))"#,
    );
    for [rayleigh, nusselt, psi, u, yu, v, xv] in converged {
        let said = solve(&case, &[&format!("Ra={rayleigh}"), &format!("yu={yu}"), &format!("xv={xv}")]);
        assert_near(said.result("nusselt"), nusselt, 5e-4);
        assert_near(said.result("psi"), psi, 2e-3);
        assert_near(said.result("u"), u, 0.01);
        assert_near(said.result("v"), v, 0.01);
        assert_within(said.result("imbalance"), 0.0, 1e-7);
        assert_within(said.result("mean"), 0.0, 1e-9 * rayleigh);
        if rayleigh == 1e5 {
            assert_near(said.result("floor") - said.result("middle"), 7010.0, 0.015);
        }
    }
    assert_near(solve(CAVITY, &["Ra=1e7", "n=20"]).result("nusselt"), 16.523, 1e-3);
}

#[test]
fn both_methods_and_both_shapes_agree_at_a_rayleigh_number_of_a_million() {
    let case = shipped("convection/cavity");
    assert_near(solve(&case, &[METHODS[1], "n=12"]).result("nusselt"), 8.825202, 1e-3);
    for method in METHODS {
        let said = solve(&case, &[method, "n=12", "fields.fluid.mesh.shape=Triangle"]);
        assert_near(said.result("nusselt"), 8.825202, 2e-3);
    }
}

#[test]
fn the_bilinear_element_reproduces_satakes_tables() {
    let case = shipped("convection/cavity-satake");
    // Satake 1980, tables 5.2 to 5.4: Ra, Pr, ψ and Nu. At Ra = 1e3 and Pr ≥ 0.1 its Nu is misprinted.
    let printed = [
        (1e3, 0.01, Some(1.1386), Some(1.0992)),
        (1e3, 0.1, Some(1.1561), None),
        (1e3, 1.0, Some(1.1581), None),
        (1e3, 100.0, Some(1.1581), None),
        (1e4, 0.01, Some(5.0128), Some(1.9993)),
        (1e4, 0.1, Some(5.0403), Some(2.0390)),
        (1e4, 10.0, Some(5.2016), Some(2.1440)),
        (1e4, 100.0, Some(5.2070), Some(2.1442)),
        (14700.0, 0.733, None, Some(2.360)),
    ];
    for (rayleigh, prandtl, psi, nusselt) in printed {
        let said = solve(&case, &[&format!("Ra={rayleigh}"), &format!("Pr={prandtl}")]);
        let margin = if prandtl == 0.01 { 0.004 } else { 0.0005 };
        psi.iter().for_each(|&psi| assert_within(said.result("psi"), psi, margin));
        nusselt
            .iter()
            .for_each(|&nusselt| assert_within(said.result("nusselt_by_difference"), nusselt, margin));
    }
    for (rayleigh, psi, nusselt) in [("Ra=1e3", 1.3096, 1.1387), ("Ra=1e4", 5.7823, 2.3962)] {
        let said = solve(&case, &[rayleigh, METHODS[1], "fields.fluid.solver.wall_vorticity=Thom"]);
        assert_within(said.result("psi"), psi, 0.0005);
        assert_within(said.result("nusselt_by_difference"), nusselt, 0.0005);
    }
}

#[test]
fn satakes_square_converges_from_liquid_metal_to_oil() {
    // Ra, Pr, the converged Nu with its tolerance.
    let converged = [
        [1e3, 0.01, 1.10268, 2e-3],
        [1e4, 0.01, 1.9583, 2e-2],
        [1e4, 0.1, 2.12605, 5e-4],
        [1e4, 100.0, 2.27481, 5e-4],
        [14700.0, 0.733, 2.53288, 5e-4],
    ];
    for [rayleigh, prandtl, nusselt, tolerance] in converged {
        let said = solve(CAVITY, &[&format!("Ra={rayleigh}"), &format!("Pr={prandtl}")]);
        assert_near(said.result("nusselt"), nusselt, tolerance);
    }
    // The converged ζ at the centre. As a slope of the velocity it is of second order only.
    let error =
        |settings: &[&str]| solve(CAVITY, &[settings, &["Pr=1"]].concat()).result("zeta") / 98.378 - 1.0;
    assert!(order(error(&["n=8"]), error(&["n=16"])) > 1.7);
    assert!(order(error(&["n=8", METHODS[1]]), error(&["n=16", METHODS[1]])) > 3.0);
}

#[test]
fn tall_boxes_and_a_trapezoid_match_the_converged_values() {
    let linear = r#"fields.fluid.solver.thermal={"xmin": Temperature(0.5), "all": Temperature("0.5 - x")}"#;
    let boxes: [(&[&str], _); 3] = [
        (&["A=3", "Ra=14660", "Pr=0.733"], [2.489386, 5e-4, 14.8644]),
        (&["A=1.83", "Ra=8200", "Pr=2450", linear], [1.8693, 1e-3, 9.2766]),
        (&["A=16", "Ra=1e5", "Pr=1", "n=12", "m=64"], [2.8973, 1e-3, 89.4]),
    ];
    for (settings, [nusselt, tolerance, psi]) in boxes {
        let said = solve(CAVITY, settings);
        assert_near(said.result("nusselt"), nusselt, tolerance);
        assert_near(said.result("psi"), psi, 2e-3);
    }
    for (rayleigh, heat) in [("Ra=1e4", 1.14573), ("Ra=1e5", 2.59291)] {
        let said = solve(CAVITY, &[rayleigh, "Pr=1", "slope=0.5"]);
        assert_near(said.result("nusselt"), heat, 5e-4);
        assert_within(said.result("imbalance"), 0.0, 2e-4 * heat);
    }
}

#[test]
fn the_annulus_matches_the_converged_values_by_either_method() {
    let case = shipped("convection/annulus");
    let other = "fields.air.solver.method=StreamVorticity";
    let converged: [(&[&str], _); 4] = [
        (&["Ra=1e3", "n=6"], 1.08217),
        (&["Ra=1e4", "n=8"], 1.97939),
        (&["Ra=1e4", "n=8", other], 1.97939),
        (&["Ra=5e4", "Pr=0.7", "n=10"], 2.9578),
    ];
    converged
        .into_iter()
        .for_each(|(settings, k_eq)| assert_near(solve(&case, settings).result("k_eq"), k_eq, 1e-3));
}

#[test]
fn the_start_from_rest_follows_the_converged_history() {
    let folder = Folder::with_case(&shipped("convection/cavity-start"));
    folder.run(&["output.snapshots=0"], &[]).ends(0, &[]);
    let (nusselt, psi) = (folder.history("nusselt"), folder.history("psi"));
    assert_eq!(nusselt.len(), 201);
    for (step, converged) in [(40, [2.695, 31.34]), (80, [5.407, 11.70]), (200, [4.439, 12.08])] {
        assert_near(nusselt[step], converged[0], 3e-3);
        assert_near(psi[step], converged[1], 0.01);
    }
}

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
fn kovasznays_flow_converges_at_the_order_of_each_element() {
    // Kovasznay 1948, at a Reynolds number of 40.
    let decay = 20.0 - (400.0 + 4.0 * std::f64::consts::PI.powi(2)).sqrt();
    let u = format!("1 - exp({decay} * x) * cos(2 * pi * y)");
    let v = format!("{decay} / (2 * pi) * exp({decay} * x) * sin(2 * pi * y)");
    let case = plain(
        r#"Rectangle(origin: (-0.5, -0.1), size: (1, 0.7), cells: ("n", "n"))"#,
        &format!(
            r#"viscosity: 0.025, boundaries: {{ "all": Velocity("{u}", "{v}") }}, thermal: {{ "all": Temperature(0) }}"#
        ),
        &format!(r#""error": Rms(of: "sqrt((velocity.x - ({u}))^2 + (velocity.y - ({v}))^2)", on: "fluid")"#),
    );
    let elements = [
        ("fields.fluid.solver.order=1", 2.0),
        ("fields.fluid.solver.order=2", 3.0),
        ("fields.fluid.mesh.shape=Triangle", 3.0),
        (METHODS[1], 2.0),
    ];
    for (element, expected) in elements {
        let [coarse, fine] = ["n=6", "n=12"].map(|cells| solve(&case, &[element, cells]).result("error"));
        assert!(order(coarse, fine) > expected - 0.25, "{element}: {coarse}, {fine}");
    }
}

#[test]
fn a_turning_pipe_drives_couettes_flow_around_curved_cells() {
    // The speed is (4/r − r)/3, and ψ on the inner wall is its integral across the gap.
    let case = plain(
        "Annulus(radii: (1, 2), cells: (6, 24))",
        r#"boundaries: { "inner": Velocity("-y", "x") }, thermal: { "inner": Temperature(1), "outer": Temperature(0) }"#,
        r#""psi": Mean(of: "stream_function", on: "fluid/inner"), "area": Integral(of: "1", on: "fluid"),
           "heat": Integral(of: "heat_flux", on: "fluid/outer"),
           "warmth": Probe(of: "temperature", on: "fluid", at: ("1.5 * cos(0.13)", "1.5 * sin(0.13)"))"#,
    );
    let (pi, ln2) = (std::f64::consts::PI, std::f64::consts::LN_2);
    for settings in [METHODS[0], METHODS[1], "fields.fluid.mesh.shape=Triangle"] {
        let said = solve(&case, &[settings]);
        assert_near(said.result("psi"), (4.0 * ln2 - 1.5) / 3.0, 5e-4);
        assert_near(said.result("area"), 3.0 * pi, 2e-5);
        assert_near(said.result("heat"), 2.0 * pi / ln2, 1e-4);
        assert_near(said.result("warmth"), (2.0_f64 / 1.5).ln() / ln2, 5e-4);
    }
}

#[test]
fn pressure_and_buoyancy_drive_poiseuilles_flow_through_a_long_chimney() {
    // The discharge is (Δp / l + ρ β g ΔT) / (12 μ), here (3 + 9) / 12.
    let case = plain(
        "Rectangle(size: (1, 500), cells: (6, 10))",
        r#"expansion: 3, thermal: { "all": Temperature(3) },
           boundaries: { "ymin": Outflow(pressure: 101500), "ymax": Outflow(pressure: 1e5) }"#,
        r#""discharge": Mean(of: "-stream_function", on: "fluid/xmax")"#,
    );
    assert_near(solve(&case, &[METHODS[1]]).result("discharge"), 1.0, 1e-3);
    let said =
        solve(&with_results(&case, r#""pressure": Probe(of: "pressure", on: "fluid", at: (0.3, 100))"#), &[]);
    assert_near(said.result("discharge"), 1.0, 1e-7);
    assert_near(said.result("pressure"), 101200.0, 1e-8);
}

#[test]
fn a_vortex_decays_at_second_order_also_while_the_mesh_moves() {
    // Taylor and Green's vortex between mirror planes, with a temperature that follows its streamlines.
    let (shape, decay) = ("sin(pi * x) * sin(pi * y)", "exp(-0.1 * pi^2 * t)");
    let keys = format!(
        r#"viscosity: 0.05, conductivity: 0.05, boundaries: {{ "all": Symmetry }}, thermal: {{ "all": Temperature(0) }},
           initial_velocity: ("sin(pi * x) * cos(pi * y)", "-cos(pi * x) * sin(pi * y)"), initial_temperature: "{shape}""#
    );
    let results = format!(
        r#""flow": Rms(of: "velocity.x - sin(pi * x) * cos(pi * y) * {decay}", on: "fluid"),
           "heat": Rms(of: "temperature - {shape} * {decay}", on: "fluid")"#
    );
    let case = plain(r#"Rectangle(size: (1, 1), cells: ("n", "n"))"#, &keys, &results);
    let motion = r#"fields.fluid.motion={"ymin": Prescribed("0.15 * sin(pi * x) * sin(3 * t)", 0)}"#;
    for settings in [&["fields.fluid.mover=Tfi()", motion][..], &[METHODS[1]]] {
        let [coarse, fine] = [("n=6", 0.05), ("n=12", 0.025)].map(|(cells, step)| {
            solve(&case, &[settings, &[cells, &format!("time=(end: 0.5, step: {step})")]].concat())
        });
        for name in ["flow", "heat"] {
            let (coarse, fine) = (coarse.result(name), fine.result(name));
            assert!(order(coarse, fine) > 1.8, "{name} with {settings:?}: {coarse}, {fine}");
        }
    }
}

#[test]
fn a_piston_pushes_out_what_it_sweeps_and_cannot_in_a_closed_box() {
    let case = plain(
        "Rectangle(size: (2, 1), cells: (6, 4))",
        r#"boundaries: { "xmax": Outflow, "ymin": Symmetry, "ymax": Symmetry }"#,
        r#""speed": Mean(of: "velocity.x", on: "fluid/xmax"), "push": Mean(of: "pressure", on: "fluid/xmin")"#,
    );
    let motion = r#"fields.fluid.motion={"xmin": Prescribed("t^2", 0), "ymin": Slide, "ymax": Slide}"#;
    // The last step is shorter than the others.
    let moving = ["time=(end: 0.55, step: 0.1)", "fields.fluid.mover=Tfi()", motion];
    let said = solve(&case, &moving);
    assert_near(said.result("speed"), 1.1, 1e-7);
    assert_near(said.result("push"), 2.0 * (2.0 - 0.55 * 0.55), 1e-5);
    solve(&edited(&case, "Outflow", "Wall"), &moving).ends(2, &["net inflow into a closed cavity"]);
}

#[test]
fn heat_crosses_still_fluid_to_a_radiating_wall() {
    // 500 K on the wall loses this much, and the conductivity of 2 then makes the other side hotter.
    let flux = 10.0 * 200.0 + 0.8 * 5.670374419e-8 * (500.0_f64.powi(4) - 280.0_f64.powi(4));
    let keys = format!(
        r#"conductivity: 2, reference_temperature: 300, thermal: {{ "xmin": HeatInput({flux}),
            "xmax": Ambient(coefficient: 10, temperature: 300, emissivity: 0.8, surroundings: 280) }}"#
    );
    let results = r#""hot": Mean(of: "temperature", on: "fluid/xmin"), "flux": Mean(of: "heat_flux", on: "fluid/xmax")"#;
    let said =
        solve(&plain("Rectangle(size: (0.1, 0.1), cells: (3, 2), shape: Triangle)", &keys, results), &[]);
    assert_near(said.result("hot"), 500.0 + flux * 0.1 / 2.0, 1e-9);
    assert_near(said.result("flux"), flux, 1e-9);
}

#[test]
fn walls_that_meet_at_a_corner_each_get_their_own_heat() {
    let results = r#""left": Max(of: "abs(heat_flux - 2 - y)", on: "fluid/xmin"), "top": Max(of: "abs(heat_flux + 3 + x)", on: "fluid/ymax")"#;
    let keys = r#"thermal: { "all": Temperature("2 * x + 3 * y + x * y") }"#;
    let said =
        solve(&plain("Rectangle(size: (1, 1), cells: (4, 3), clustering: (2, 3))", keys, results), &[]);
    ["left", "top"].into_iter().for_each(|wall| assert_within(said.result(wall), 0.0, 1e-10));
}

#[test]
fn a_received_temperature_or_heat_flux_replaces_the_walls_own() {
    let field = |origin: i32, cells: i32, thermal: &str| {
        format!(
            r#"(mesh: Rectangle(origin: ({origin}, 0), size: (1, 1), cells: (2, {cells})), solver: PenaltyConvection(
                density: 1, viscosity: 1, conductivity: 1, heat_capacity: 1, expansion: 0, gravity: (0, -1),
                reference_temperature: 300, thermal: {{ {thermal} }}))"#
        )
    };
    // Both fields can carry T = 300 + (2 − x)(1 + y).
    let exact = r#""all": Temperature("300 + (2 - x) * (1 + y)")"#;
    let (left, right) = (field(0, 3, exact), field(1, 4, &format!(r#""xmin": Temperature(7), {exact}"#)));
    for quantity in ["temperature", "heat_flux"] {
        let case = format!(
            r#"Case(title: "Two fluids", fields: {{ "left": {left}, "right": {right} }},
                coupling: (scheme: Staggered(), exchanges: [(send: "{quantity}", from: "left/xmax", to: "right/xmin")]),
                results: {{ "error": Rms(of: "temperature - 300 - (2 - x) * (1 + y)", on: "right") }})"#
        );
        assert_within(solve(&case, &[]).result("error"), 0.0, 1e-9);
    }
}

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

#[test]
fn the_number_of_threads_changes_no_bit() {
    let folder = Folder::with_case(CAVITY);
    let [one, three] =
        ["1", "3"].map(|threads| folder.run(&["n=6"], &["--threads", threads]).json()["results"].clone());
    assert!(one["nusselt"].is_number() && one == three);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let refusals: [(&[&str], &[&str]); 8] = [
        (
            &[r#"fields.fluid.solver.boundaries={"ymin": Velocity(0, 2)}"#],
            &["net inflow into a closed cavity", "2.0000e0", "Outflow"],
        ),
        (
            &[
                "fields.fluid.mesh=Rectangle(size: (1, 1), cells: (4, 4), shape: Triangle)",
                "fields.fluid.solver.order=1",
            ],
            &["lock", "order: 2"],
        ),
        (&[r#"fields.fluid.solver.thermal={"xmin": HeatInput(1)}"#], &["no steady state", "Ambient"]),
        (&[r#"fields.fluid.solver.boundaries={"ymni": Symmetry}"#], &["no boundary `ymni`", "ymin"]),
        (&["fields.fluid.solver.viscosity=0"], &["`viscosity` is out of range"]),
        (&[METHODS[1], "fields.fluid.solver.wall_vorticity=Thom"], &["linear elements"]),
        (
            &[
                r#"fields.fluid.solver.thermal={"all": Ambient(coefficient: 1, temperature: 20, emissivity: 1)}"#,
            ],
            &["absolute temperatures"],
        ),
        (&[METHODS[1], "fields.fluid.mover=Tfi()", "time=(end: 1, step: 1)"], &["moving mesh"]),
    ];
    for (settings, phrases) in refusals {
        solve(CAVITY, &[settings, &["n=4"]].concat()).ends(2, phrases);
    }
    let ring = |keys| plain("Annulus(radii: (1, 2), cells: (2, 12))", keys, "");
    solve(&ring(r#"boundaries: { "outer": Symmetry }"#), &[]).ends(2, &["must be straight"]);
    let source = ring(r#"boundaries: { "inner": Velocity("x", "y"), "outer": Outflow }"#);
    solve(&source, &[METHODS[1]]).ends(2, &["no stream function exists"]);
    solve(&plain("Line(length: 1, cells: 3)", "order: 2", ""), &[]).ends(2, &["x-y plane"]);
}

#[test]
fn a_stalled_continuation_names_the_rayleigh_number_that_it_reached() {
    let said = solve(CAVITY, &["Ra=1e12", "n=4"]);
    said.ends(3, &["stalled at a Rayleigh number of", "short of 1.000e12", "refine the mesh"]);
    let reached = said.stderr.split("Rayleigh number of ").nth(1).unwrap().split(',').next().unwrap();
    let lower = format!("Ra={}", 0.1 * reached.parse::<f64>().unwrap());
    assert!(solve(CAVITY, &[&lower, "n=4"]).result("nusselt") > 1.0);
}
