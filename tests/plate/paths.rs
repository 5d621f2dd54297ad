//! Arc-length control.

use super::*;

#[test]
fn a_heated_strip_snaps_along_its_closed_form() {
    verify("plate/plate-snap");
    let turning = [("Dkq", "CoRotational")];
    for (name, kinematics) in METHODS.map(|name| (name, "TotalLagrangian")).into_iter().chain(turning) {
        let (folder, [element, shape]) =
            (Folder::with_case(&shipped("plate/plate-snap")), method("plate", name));
        let said = folder
            .run(&[&element, &shape, &key(&format!("kinematics={kinematics}")), &value("limit_points")], &[]);
        assert!(
            said.result("limit_points") == 2.0 && !said.stderr.contains("warning"),
            "{name}: {}",
            said.stderr
        );
        let text = folder.read("out/case/plate.path.csv");
        let rows: Vec<Vec<f64>> = text
            .lines()
            .skip(1)
            .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect())
            .collect();
        assert!(rows.len() > 40 && rows[0][1] == 0.0 && rows[rows.len() - 1][1] == 1.0);
        for row in rows {
            // 3W³ − 2W = −λ, which is unstable where it falls.
            let (w, stiffness) = (row[0] / 0.005, 9.0 * (row[0] / 0.005).powi(2) - 2.0);
            assert!((3.0 * w.powi(3) - 2.0 * w + row[1]).abs() < 0.01 * allowance(name), "{name}: {row:?}");
            assert!(stiffness.abs() < 0.02 || row[2] == f64::from(stiffness < 0.0), "{name}: {row:?}");
        }
    }
}

#[test]
fn a_path_without_limits_ends_where_load_steps_do() {
    let case = shipped("plate/plate-clamped");
    let said = solve(
        &case,
        &["n=8", &key("analysis=ArcLength(step: 0.2)"), &value("limit_points"), &value("load_factor")],
    );
    assert_near(said.result("w_over_h"), solve(&case, &["n=8"]).result("w_over_h"), 1e-8);
    assert_eq!([said.result("limit_points"), said.result("load_factor")], [0.0, 1.0]);

    let early =
        solve(&case, &["n=8", &key(r#"analysis=ArcLength(max_deflection: "h")"#), &value("load_factor")]);
    assert!((1.0..1.2).contains(&early.result("w_over_h")));
    let load = format!("load={}", 402.0 * early.result("load_factor"));
    assert_near(early.result("w_over_h"), solve(&case, &["n=8", &load]).result("w_over_h"), 1e-8);
    solve(&case, &["n=8", &key("analysis=ArcLength(max_steps: 3)")])
        .ends(3, &["after 3 steps", "`max_steps`"]);
}

#[test]
fn a_branch_is_reported_and_a_small_imperfection_takes_it() {
    let settings =
        ["n=8", &key("analysis=ArcLength()"), &key("initial_displacement=0"), &value("unstable_modes")];
    let case = shipped("plate/plate-heated");
    let perfect = solve(&case, &settings);
    perfect.ends(0, &["another path branches off at a load factor of 0.499"]);
    assert_eq!([perfect.result("w_over_h"), perfect.result("unstable_modes")], [0.0, 1.0]);
    let imperfect = solve(&case, &[&settings[..], &[&key("back_pressure=0.01")]].concat());
    assert_near(imperfect.result("w_over_h"), solve(&case, &["n=8"]).result("w_over_h"), 1e-3);
    assert_eq!(imperfect.result("unstable_modes"), 0.0);
}

#[test]
fn load_steps_get_across_a_snap() {
    let case = edited(
        &edited(&shipped("plate/plate-snap"), "analysis: ArcLength(),", ""),
        "scaled: [Pressure],",
        "",
    );
    let said = solve(&case, &["results={}", "expect={}", &probe("w", "displacement.z / h", [0.5, 0.0])]);
    assert_near(said.result("w"), -1.0, 0.003);
}

#[test]
fn a_linear_path_under_edge_loads_is_amplified_as_the_closed_form_says() {
    // A sine load gives w = q / (4π⁴ D), over 1 − N / N_cr with N_cr = 4π² D.
    let keys = [
        r#"edge_loads={"xmin": (normal: "-3.6 * pi^2"), "xmax": (normal: "-3.6 * pi^2")}"#,
        "back_pressure=sin(pi * x) * sin(pi * y)",
        "movable=true",
    ]
    .map(key);
    let run =
        |analysis: &str| solve(SQUARE, &["n=16", &keys[0], &keys[1], &keys[2], &key(analysis)]).result("w");
    let found = run("analysis=ArcLength(step: 0.2)");
    assert_near(found, 10.0 / (4.0 * PI.powi(4)), 0.02);
    assert_near(found, run("analysis=Response"), 1e-7);
}

#[test]
fn a_faint_pressure_that_follows_free_edges_does_not_hide_buckling() {
    let column = |more: &[&str]| {
        let load = key(r#"edge_loads={"xmax": (normal: "-1.2 * pi^2 / 4")}"#);
        let own = [
            "fields.plate.mesh.cells=(10, 2)",
            "nu=0",
            TURNING,
            CANTILEVER,
            &load,
            &key("back_pressure=1e-8"),
        ];
        solve(SQUARE, &[&own, more].concat())
    };
    // Euler's cantilever at 1.2 times its critical load has one unstable mode while it is straight,
    let path = column(&[&key("analysis=ArcLength()"), &value("unstable_modes")]);
    assert_eq!(path.ends(0, &["another path branches off"]).result("unstable_modes"), 1.0);
    // and the elastica has 2 K(k) / π = √1.2, so k = 0.5582 and the tip deflects by 2k / K(k).
    let bent = column(&[&probe("w", "displacement.z", [1.0, 0.5])]);
    assert_near(bent.result("w"), 0.6488, 0.02);
}
