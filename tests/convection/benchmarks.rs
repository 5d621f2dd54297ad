//! Cavities and the annulus, against converged values and Satake's tables.

use super::*;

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
