//! One point at a time. Stresses are in MPa and temperatures in °C.

use crate::support::*;

const INCONEL: &str = r#"Burzynski(young: 165000, poisson: 0.297, compression_ratio: 1.13, yield_stress: "900 + 2000 * plastic_strain")"#;

/// The nickel superalloy of Banaś (2017), appendix E.3.
const SUPERALLOY: &str = r#"Burzynski(
    young: "table(temperature, 20, 196200, 500, 169713, 600, 163337, 700, 159413, 800, 148131, 900, 125078)", poisson: 0.3,
    expansion: "1e-6 * table(temperature, 100, 11, 200, 11.4, 300, 12.2, 400, 12.9, 500, 13.4, 600, 13.8, 700, 14.2, 800, 14.7)",
    compression_ratio: 1.1,
    yield_stress: "table(temperature,
        20, table(plastic_strain, 0, 893, 0.00416, 972, 0.008324, 995, 0.012486, 1009),
        850, table(plastic_strain / 0.000995, 0, 834, 1, 855.4, 2, 857.5, 3, 858.8, 4, 859.7, 5, 860.4, 6, 860.9, 7, 861.4,
            8, 861.8, 9, 862.2, 10, 862.5))")"#;

fn point(material: &str, stages: &str) -> Said {
    let names = "stress_xx stress_yy stress_zz stress_xy stress_zx plastic_strain plastic_tensor_xx plastic_tensor_yy plastic_tensor_zz burzynski";
    let plastic = |name: &&str| !name.contains("tensor") || !material.starts_with("Elastic");
    let results: String = names
        .split(' ')
        .filter(plastic)
        .map(|name| format!(r#""{name}": Value(of: "{name}", on: "point"),"#))
        .collect();
    let solver =
        format!("MaterialPoint(material: {material}, reference_temperature: 20, stages: [{stages}])");
    solve(&format!(r#"Case(fields: {{ "point": (solver: {solver}) }}, results: {{ {results} }})"#), &[])
}

#[test]
fn test_1_one_step_lands_on_the_closed_form() {
    let k: f64 = 1.13;
    let paths = [
        ("xx: Strain(0.03)", "stress_xx", 948.5030, 0.02425150, 1.0 / (k + 1.0)),
        ("xx: Strain(-0.02)", "stress_xx", -1051.7967, 0.01539679, 1.0 / (k * (k + 1.0))),
        ("xy: Strain(0.015)", "stress_xy", 568.2289, 0.01292934, 0.5 / k),
        ("xx: Strain(0.01), yy: Strain(0.01), zz: Strain(0.01)", "stress_yy", 2768.2909, 0.02771392, 1.0 / k),
    ];
    for (path, name, stress, kappa, swelling) in paths {
        let said = point(INCONEL, &format!("({path}, steps: 1)"));
        assert_near(said.result(name), stress, 1e-6);
        assert_near(said.result("plastic_strain"), kappa, 1e-6);
        let volume: f64 =
            ["xx", "yy", "zz"].iter().map(|part| said.result(&format!("plastic_tensor_{part}"))).sum();
        assert_near(volume / kappa, 3.0 * (k - 1.0) * swelling, 1e-6);
    }
    assert_eq!(
        point(INCONEL, "(xx: Strain(-0.05), yy: Strain(-0.05), zz: Strain(-0.05))").result("plastic_strain"),
        0.0
    );
}

#[test]
fn test_1_a_general_state_and_its_tangent_are_those_of_an_independent_return() {
    let state = |nudged: usize, nudge: f64| {
        let strain = |part: usize| {
            [8e-3, -2e-3, 1e-3, 3e-3, 0.0, -2e-3][part] + if part == nudged { nudge } else { 0.0 }
        };
        let given: String = ["xx", "yy", "zz", "xy", "yz", "zx"]
            .iter()
            .enumerate()
            .map(|(part, name)| format!("{name}: Strain({}), ", strain(part)))
            .collect();
        point(INCONEL, &format!("({given} steps: 1)"))
    };
    let said = state(0, 0.0);
    for (part, stress) in
        [("xx", 1267.6807), ("yy", 538.8821), ("zz", 757.5217), ("xy", 218.6396), ("zx", -145.7597)]
    {
        assert_near(said.result(&format!("stress_{part}")), stress, 1e-6);
    }
    assert_near(said.result("plastic_strain"), 0.003351914, 1e-6);
    for (part, entry) in [(0, 119474.2), (2, 98597.6), (3, 2.0 * -22287.1)] {
        assert_near(
            (state(part, 1e-6).result("stress_xx") - state(part, -1e-6).result("stress_xx")) / 2e-6,
            entry,
            1e-5,
        );
    }
}

#[test]
fn test_1_the_tangent_is_consistent_with_tables_and_a_ratio_that_falls() {
    let material = edited(
        SUPERALLOY,
        "compression_ratio: 1.1",
        r#"compression_ratio: "1.05 + 0.3 * exp(-40 * plastic_strain)""#,
    );
    let folder = Folder::with_case(&format!(
        r#"Case(fields: {{ "point": (solver: MaterialPoint(material: {material}, stages: [(xx: Strain(0.01))])) }})"#
    ));
    let said = folder.tenon(&["plugin", "test", "Burzynski", "--case", "case.ron", "--json"]);
    let checks = said.ends(0, &[]).json()["components"][0]["checks"].clone();
    assert!(
        checks.as_array().unwrap().iter().filter(|check| check["mark"] == "passed").count() >= 4,
        "{checks}"
    );
}

#[test]
fn test_2_shear_after_compression() {
    let said = solve(&shipped("solid/tension-shear"), &["strain=-0.02"]);
    // An independent return mapping.
    assert!((said.result("normal") + 83.4e6).abs() < 0.5e6 && (said.result("shear") - 604.2e6).abs() < 0.5e6);
    assert_near(said.result("kappa"), 0.04139, 0.001);
}

#[test]
fn test_3_the_thesis_table() {
    let rigid = edited(
        &edited(SUPERALLOY, r#"young: "table"#, r#"young: "1e6 * table"#),
        "1e-6 * table",
        "0 * table",
    );
    // Table 7.2 of Banaś (2017). With next to no elastic strain, the strain is κ.
    for (temperature, kappa, strength) in [
        (704, 1e-7, 844.0),
        (790, 1e-7, 838.0),
        (652, 1e-7, 848.0),
        (704, 0.009, 886.0),
        (704, 0.0108, 887.0),
    ] {
        let said = point(
            &rigid,
            &format!("(temperature: {temperature}, steps: 1), (xx: Strain({kappa}), steps: 2)"),
        );
        assert!((said.result("stress_xx") - strength).abs() < 0.6, "{}", said.stdout);
    }
    // q = 612 and p = −225
    let stressed = "(xx: Stress(183), yy: Stress(-429), zz: Stress(-429))";
    assert!(
        (point("Elastic(young: 2e5, poisson: 0.3, compression_ratio: 1.1)", stressed).result("burzynski")
            - 554.0)
            .abs()
            < 0.6
    );
}

#[test]
fn test_4_a_restrained_bar_yields_when_hot_and_again_when_cold() {
    // From |σ| = k t(κ) = E (e_th − κ / k).
    for (name, [hot, first, cold, last]) in [
        ("VonMises", [-867.903, 0.00560698, 983.281, 0.00620233]),
        ("Burzynski", [-954.619, 0.00552373, 979.689, 0.00555199]),
    ] {
        let material = edited(SUPERALLOY, "Burzynski", name);
        for steps in [1, 37] {
            let stage =
                |temperature: u32| format!("(xx: Strain(0), temperature: {temperature}, steps: {steps}),");
            for (stages, stress, kappa) in [(stage(800), hot, first), (stage(800) + &stage(20), cold, last)] {
                let said = point(&material, &stages);
                assert_near(said.result("stress_xx"), stress, 1e-4);
                assert_near(said.result("plastic_strain"), kappa, 1e-4);
            }
        }
        let bar = [
            &format!("fields.bar.solver.material={material}"),
            r#"fields.bar.solver.temperature="table(t, 0, 20, 0.5, 800, 1, 20)""#,
            "fields.bar.solver.reference_temperature=20",
            "strain=0",
        ];
        let said = solve(&shipped("solid/burzynski-bar"), &bar);
        assert_near(said.result("axial_stress"), cold, 1e-4);
        assert_near(said.result("kappa"), last, 1e-4);
    }
}

#[test]
fn a_table_of_expansion_may_count_from_another_temperature() {
    let material =
        r#"Elastic(young: 1000, poisson: 0.3, expansion: "1e-5 + 1e-8 * temperature", expansion_origin: 0)"#;
    assert_near(
        point(material, "(xx: Strain(0), temperature: 500)").result("stress_xx"),
        -1000.0 * (1.5e-5 * 500.0 - 1.02e-5 * 20.0),
        1e-10,
    );
}

#[test]
fn a_power_law_with_no_slope_at_first_yield_is_followed() {
    let material = r#"VonMises(young: 2e5, poisson: 0.3, yield_stress: "200 + 600 * plastic_strain^0.2")"#;
    assert_near(
        point(material, "(xx: Stress(500)), (xx: Stress(0))").result("plastic_strain"),
        0.5_f64.powi(5),
        1e-8,
    );
}

#[test]
fn a_stress_beyond_the_strength_reports_what_was_carried() {
    point("VonMises(young: 2e5, poisson: 0.3, yield_stress: 240)", "(xx: Stress(300))")
        .ends(3, &["carried 80", "of this stage", "240"]);
}
