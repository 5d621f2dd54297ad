//! Where supported edges meet.

use super::*;

fn polygon(outline: &str) -> String {
    format!("fields.plate.mesh=Polygon(outline: [{outline}], cell_size: 0.04)")
}

#[test]
fn a_narrow_sector_between_mirrors_is_a_whole_disc() {
    for degrees in [15.0_f64, 25.0] {
        let rim = (0..=6).map(|sixth| (degrees.to_radians() * f64::from(sixth) / 6.0).sin_cos());
        let outline = rim.fold("(0, 0)".to_owned(), |text, (y, x)| format!("{text}, ({x}, {y})"));
        let said = solve(
            SQUARE,
            &[
                &polygon(&outline),
                r#"fields.plate.patches={"rim": (within: "all", select: "hypot(x, y) > 0.995")}"#,
                &key(r#"boundaries={"rim": Clamped, "all": Symmetry}"#),
                &probe("w", "displacement.z", [0.0; 2]),
                &probe("slope", "slope.x", [0.0; 2]),
                &probe("moment", "moment.xx", [0.0; 2]),
            ],
        );
        // The clamped disc has w = q a⁴ / 64 D and M = (1 + ν) q a² / 16 at its centre.
        assert_near(said.result("w"), 1.0 / 64.0, 0.01);
        assert_near(said.result("moment"), 1.3 / 16.0, 0.02);
        assert!(said.result("slope").abs() < 1e-15);
    }
}

#[test]
fn the_tip_of_a_slit_is_no_corner() {
    // A slit between mirrors along the middle of the square changes nothing.
    let said = solve(
        SQUARE,
        &[
            &polygon("(0, 0), (1, 0), (1, 0.499), (0.75, 0.5), (1, 0.501), (1, 1), (0, 1)"),
            r#"fields.plate.patches={"slit": (within: "all", select: "abs(y - 0.5) < 0.001 && x > 0.5 && x < 0.99999")}"#,
            &key(r#"boundaries={"slit": Symmetry, "all": SimplySupported}"#),
            &probe("slope", "slope.x", [0.75, 0.5]),
        ],
    );
    let odd = || (1..60).step_by(2).map(f64::from);
    let term = |m: f64, n: f64| (0.75 * m * PI).cos() * (0.5 * n * PI).sin() / (n * (m * m + n * n).powi(2));
    let navier = 16.0 / PI.powi(5) * odd().flat_map(|m| odd().map(move |n| term(m, n))).sum::<f64>();
    assert_near(said.result("slope"), navier, 0.01);
}

#[test]
fn an_edge_makes_a_corner_with_its_own_image() {
    // At 70° to the mirror it turns by 40°. No deflection along two lines leaves no slope where they meet.
    let said = solve(
        SQUARE,
        &[
            &polygon("(0, 0), (1, 0), (0.364, 1)"),
            r#"fields.plate.patches={"mirror": (within: "all", select: "y < 1e-9")}"#,
            &key(r#"boundaries={"mirror": Symmetry, "all": SimplySupported}"#),
            &probe("w", "slope.x", [0.0; 2]),
        ],
    );
    assert!(said.result("w").abs() < 1e-15);
}
