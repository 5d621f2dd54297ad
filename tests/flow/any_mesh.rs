//! Unstructured meshes, cuts, and meshes that move as a whole.

use crate::support::*;

const TRIANGLES: &str = r#"Case(
    fields: { "gas": (
        mesh: Polygon(outline: [(0, 0), (1, 0), (1, 1), (0, 1)], cell_size: 0.12),
        patches: { "floor": (within: "outer", select: "y < 1e-9") },
        solver: AleEuler(free_stream: (density: 1, velocity: (0.5, 0.2), pressure: 1), boundaries: { "all": FarField }),
        mover: Spring(),
        motion: { "floor": Prescribed(0, "0.2 * sin(pi * x) * sin(2 * pi * t)") },
    ) },
    time: (end: 1.25, step: 0.025),
    results: { "disturbance": Max(of: "abs(density - 1) + abs(velocity.y - 0.2)", on: "gas") },
)"#;

#[test]
fn the_free_stream_holds_with_every_flux_and_time_scheme() {
    let movers = ["Spring()", "Rbf()", "Regrid(every: 3)"];
    for index in 0..9 {
        let flux = format!("fields.gas.solver.flux={}", ["Hllc", "Roe", "Rusanov"][index % 3]);
        let scheme = format!("fields.gas.solver.integrator={}", ["Rk2", "Rk3", "DualTime"][index / 3]);
        let mover = format!("fields.gas.mover={}", movers[(index + index / 3) % 3]);
        assert!(solve(&shipped("flow/free-stream"), &[&flux, &scheme, "n=6"]).result("disturbance") < 1e-12);
        assert!(
            solve(TRIANGLES, &[&flux, &scheme, &mover]).result("disturbance") < 1e-12,
            "{flux} {scheme} {mover}"
        );
    }
}

#[test]
fn sods_tube_on_triangles_has_its_star_state() {
    let said = solve(
        &shipped("flow/shock-tube"),
        &[
            "fields.gas.mesh=Polygon(outline: [(0, 0), (1, 0), (1, 0.02), (0, 0.02)], cell_size: 0.005)",
            r#"fields.gas.solver.boundaries={ "all": SlipWall }"#,
            r#"results.peak=Max(of: "density", on: "gas")"#,
        ],
    );
    assert_near(said.result("p_star"), 0.303130, 0.003);
    assert!(said.result("peak") < 1.005);
}

#[test]
fn a_pitching_body_feels_the_same_on_a_rigid_grid_in_its_frame_and_on_a_deforming_mesh() {
    let case = shipped("flow/pitching-diamond");
    // Ackeret: 4α / β.
    assert_near(solve(&case, &["size=0.05"]).result("lift"), 4.0 * 3_f64.to_radians() / 3_f64.sqrt(), 0.03);
    for integrator in ["Rk2", "DualTime"] {
        let histories = ["Rigid()", "Rigid(frame: true)", "Spring()"].map(|mover| {
            let folder = Folder::with_case(&case);
            let settings =
                [format!("fields.air.mover={mover}"), format!("fields.air.solver.integrator={integrator}")];
            folder.run(&[&settings[0], &settings[1], "size=0.05", "output.snapshots=0"], &[]).ends(0, &[]);
            ["lift", "moment"].map(|name| folder.history(name))
        });
        for (other, tolerance) in [(&histories[1], 0.001), (&histories[2], 0.005)] {
            for (rigid, other) in histories[0].iter().zip(other) {
                let peak = rigid.iter().fold(0.0, |peak, value| value.abs().max(peak));
                let gap = rigid.iter().zip(other).fold(0.0, |gap, (a, b)| (a - b).abs().max(gap));
                assert!(peak > 0.001 && gap < tolerance * peak, "{integrator}: {gap} of {peak}");
            }
        }
    }
}

#[test]
fn the_free_stream_holds_in_a_frame_that_tumbles() {
    let turn = r#"fields.gas.motion={ "zmin": Prescribed("x * (cos(t) - 1) - y * sin(t) + t^2",
        "(x * sin(t) + y * cos(t)) * cos(2 * t) - y", "(x * sin(t) + y * cos(t)) * sin(2 * t)") }"#;
    for integrator in ["Rk2", "Rk3", "DualTime"] {
        let scheme = format!("fields.gas.solver.integrator={integrator}");
        let speed = r#"results.disturbance=Max(of: "abs(density - 1) + abs(velocity.z + 0.1)", on: "gas")"#;
        let said = solve(
            &shipped("flow/free-stream"),
            &[turn, "fields.gas.mover=Rigid(frame: true)", &scheme, speed, "n=4"],
        );
        assert!(said.result("disturbance") < 1e-12, "{integrator}: {}", said.stdout);
    }
}

/// An O-grid round a circle, as one Plot3D block whose first and last lines coincide.
#[test]
fn the_cut_of_a_plot3d_block_lets_the_gas_through() {
    let (around, across) = (24, 8);
    let point = |index: usize| {
        let (angle, radius) = (
            std::f64::consts::TAU * (index % (around + 1)) as f64 / around as f64,
            1.3_f64.powi((index / (around + 1)) as i32),
        );
        [radius * angle.cos(), -radius * angle.sin()]
    };
    let axis = |axis: usize| {
        (0..(around + 1) * (across + 1)).map(|index| format!("{}\n", point(index)[axis])).collect::<String>()
    };
    let case = |mesh: &str, wall: &str| {
        format!(
            r#"Case(fields: {{ "air": (mesh: {mesh}, solver: AleEuler(free_stream: (density: 1.4, velocity: (0, 0.2), pressure: 1),
                boundaries: {{ "{wall}": SlipWall, "all": FarField }})) }},
               results: {{ "fastest": Max(of: "velocity.y * (x > 0)", on: "air/{wall}"), "other": Max(of: "velocity.y * (x < 0)", on: "air/{wall}") }})"#
        )
    };
    let folder = Folder::with_case(&case(r#"File(path: "ring.p2dfmt")"#, "jmin"));
    folder.write("ring.p2dfmt", format!("1\n{} {}\n{}{}", around + 1, across + 1, axis(0), axis(1)));
    let said = folder.run(&[], &[]);
    // The stream crosses the cut at right angles, and must pass there as it does on the other side.
    assert_near(said.result("fastest"), said.result("other"), 1e-5);
    assert!(said.result("fastest") > 0.2 && said.stderr.lines().all(|line| !line.starts_with("warning")));
}

#[test]
fn conditions_that_cannot_hold_are_refused() {
    let (bump, boundaries) = (shipped("flow/bump-channel"), "fields.air.solver.boundaries");
    for (setting, phrase) in [
        (format!("{boundaries}.all=NoSlipWall"), "without viscosity cannot stick"),
        (
            format!("{boundaries}.xmax=Periodic"),
            "`xmax` is `Periodic`, but no other such boundary matches it",
        ),
        (format!("{boundaries}.xmin=Inlet(direction: (-1, 0))"), "does not point into the mesh"),
        (format!(r#"{boundaries}.xmax=Outlet(pressure: "y - 0.5")"#), "must be above zero"),
        ("fields.air.solver.moment_centre=(0, 0, 0)".into(), "has 3 components"),
    ] {
        solve(&bump, &["n=4", &setting]).ends(2, &[phrase]);
    }
    let implicit = "fields.gas.solver.integrator=DualTime";
    solve(&shipped("flow/shock-tube"), &[implicit]).ends(2, &["add `step` to `time`"]);
    let starved = [implicit, "time.step=0.05", "fields.gas.solver.max_iterations=2"];
    solve(&shipped("flow/shock-tube"), &starved)
        .ends(3, &["a step of `DualTime` has not converged", "t = 0.05"]);
}

#[test]
fn a_strong_shock_leaves_the_triangles_before_it_their_pressure() {
    for key in ["integrator=Rk2", "integrator=Hancock", "limiter=VanLeer", "flux=Roe"] {
        let settings = ["n=30", "fields.gas.mesh.shape=Triangle", &format!("fields.gas.solver.{key}")];
        // The initial mass plus the exact inflow.
        assert_near(solve(&shipped("flow/riemann-2d"), &settings).result("mean_density"), 0.936229, 0.01);
    }
}
