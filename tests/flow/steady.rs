//! Steady inviscid flow. Values for the bump are those of a separate HLLC code on the same meshes.

use crate::support::*;

#[test]
fn oblique_shocks_have_their_pressure_and_their_angle() {
    verify("flow/wedge");
    // The oblique-shock relations: Mach number, ramp, pressure ratio and the shock's angle.
    for (mach, ramp, ratio, angle) in [(2, 10, 1.70658, 39.314), (3, 15, 2.82156, 32.240)] {
        let behind = format!("pressure > {}", 0.5 * (1.0 + ratio));
        let said = solve(
            &shipped("flow/wedge"),
            &[
                &format!("mach={mach}"),
                &format!("angle={ramp} * pi / 180"),
                &format!(r#"results.area=Integral(of: "{behind}", on: "air")"#),
            ],
        );
        assert_near(said.result("pressure_ratio"), ratio, 0.005);
        // The shocked gas fills the triangle between the ramp and the shock.
        let found = (2.0 * said.result("area") + f64::from(ramp).to_radians().tan()).atan().to_degrees();
        assert!((found - angle).abs() < 0.5, "{found}");
    }
}

#[test]
fn a_shock_on_triangles_converges_with_every_flux() {
    let ramp = "fields.air.mesh=Polygon(outline: [(-0.2, 0), (0, 0), (1, 0.176327), (1, 1), (-0.2, 1)], cell_size: 0.025)";
    let patches = r#"fields.air.patches={ "floor": (within: "outer", select: "y < 0.18 * max(x, 0) + 1e-6"),
                                          "ramp": (within: "floor", select: "x > 0.4") }"#;
    let walls = r#"fields.air.solver.boundaries={ "floor": SlipWall, "all": FarField }"#;
    for flux in ["Hllc", "Roe", "Rusanov"] {
        let said =
            solve(&shipped("flow/wedge"), &[ramp, patches, walls, &format!("fields.air.solver.flux={flux}")]);
        assert_near(said.result("pressure_ratio"), 1.70658, 0.005);
    }
}

#[test]
fn a_limiter_with_corners_is_frozen_and_says_so() {
    let coarse = "fields.air.mesh.x.cells=[6, 30]";
    let said = solve(
        &shipped("flow/wedge"),
        &[coarse, "fields.air.mesh.y.cells=[24]", "fields.air.solver.limiter=MonotonizedCentral"],
    );
    said.ends(0, &["was frozen"]);
    assert_near(said.result("pressure_ratio"), 1.70658, 0.005);
}

/// A wall has one value for each face and the stations are nodes, so each takes the mean of its two faces.
fn bump(settings: &[&str]) -> Said {
    let probes = [125, 150, 175].map(|station| {
        let [before, after] = [("before", -0.004), ("after", 0.004)].map(|(side, offset)| {
            let x = f64::from(station) / 100.0 + offset;
            let y = format!("sqrt(radius^2 - ({x} - 1.5)^2) + thickness - radius");
            format!(r#"results.{side}{station}=Probe(of: "pressure", on: "air/bump", at: ({x}, "{y}"))"#)
        });
        [before, after, format!(r#"results.p{station}=Formula("(before{station} + after{station}) / 2")"#)]
    });
    let probes: Vec<&str> = probes.as_flattened().iter().map(String::as_str).collect();
    solve(&shipped("flow/bump-channel"), &[&probes, settings].concat())
}

#[test]
#[ignore = "long"]
fn the_bump_at_three_mach_numbers() {
    verify("flow/bump-channel");

    let subsonic = bump(&["M=0.5"]);
    assert!((0.68..0.71).contains(&subsonic.result("peak_mach")), "{}", subsonic.stdout);
    for (name, expected, within) in [
        ("roof_mach", 0.550, 0.005),
        ("p150", 0.857, 0.006),
        ("p125", 0.907, 0.006),
        ("p175", 0.910, 0.006),
        ("mass_ratio", 1.0, 0.001),
    ] {
        assert!((subsonic.result(name) - expected).abs() < within, "{name}: {}", subsonic.stdout);
    }
    assert!((subsonic.result("p125") - subsonic.result("p175")).abs() < 0.006);

    let supersonic = bump(&[
        "M=1.65",
        "thickness=0.04",
        r#"fields.air.solver.boundaries={ "xmin": FarField, "xmax": Outflow, "all": SlipWall }"#,
        // Half way up the rise of the shock and its reflection.
        r#"results.meets=Min(of: "if(pressure > 1.5, x, 3)", on: "air/ymax")"#,
    ]);
    for (name, expected, tolerance) in [
        ("p125", 1.257, 0.005),
        ("p150", 1.002, 0.005),
        ("p175", 0.791, 0.005),
        ("drag", 0.01320, 0.015),
        ("meets", 2.0, 0.02),
    ] {
        assert_near(supersonic.result(name), expected, tolerance);
    }
}

/// Subsonic flow without friction has no drag, so what the scheme gives is its error.
#[test]
fn the_drag_of_subsonic_flow_vanishes_with_the_cells() {
    let smooth = r#"fields.air.mesh.warp=("x", "y + (1 - y) * 0.06 * exp(-12 * (x - 1.5)^2)")"#;
    let drag = |cells: &str| {
        let all = r#"results.drag=Integral(of: "traction.x", on: "air/ymin")"#;
        solve(&shipped("flow/bump-channel"), &["M=0.5", cells, smooth, all]).result("drag")
    };
    assert!(order(drag("n=12"), drag("n=24")) > 1.9);
}

#[test]
#[ignore = "long"]
fn a_transonic_aerofoil_has_its_lift_and_drag() {
    verify("flow/naca0012");
}

#[test]
fn a_solve_that_stalls_is_no_result_and_leaves_its_history() {
    let folder = Folder::with_case(&shipped("flow/bump-channel"));
    let said = folder.run(&["n=8", "fields.air.solver.max_iterations=4"], &[]);
    said.ends(3, &["has not converged in 4 iterations", "the residual went", "must reach 1.0e-9"]);
    assert!(said.json()["results"]["drag"].is_null());
    let file = said.json()["curves"][0]["file"].as_str().unwrap().to_owned();
    assert!(folder.read(&format!("out/case/{file}")).lines().count() > 5);
}
