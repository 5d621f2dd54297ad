//! Thermal conditions, own and received.

use super::*;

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
