//! What cannot be solved says why.

use super::*;

#[track_caller]
fn assert_refused(name: &str, keys: &[&str], status: i32, phrases: &[&str]) {
    let keys: Vec<String> = keys.iter().map(|text| key(text)).collect();
    let settings: Vec<&str> = keys.iter().map(String::as_str).chain(["n=4"]).collect();
    solve_by(name, SQUARE, &settings).ends(status, phrases);
}

#[test]
fn a_method_refuses_what_it_cannot_carry() {
    for name in ["Morley", "PlateDifferences"] {
        assert_refused(
            name,
            &["kinematics=CoRotational"],
            2,
            &[&format!("`{name}` cannot carry `CoRotational`")],
        );
    }
    assert_refused("Dkt", &["kinematics=CoRotational", "damping=(stiffness: 1)"], 2, &["rigid rotations"]);
    let differences = key("method=PlateDifferences");
    solve(SQUARE, &[&differences]).ends(2, &["grid of quadrilaterals", "shape: Quad"]);
    let warped = r#"fields.plate.mesh=Block(x: (breaks: [0, 1], cells: [4]), y: (breaks: [0, 1], cells: [4]), warp: ["x + 0.1 * y", "y"])"#;
    solve(SQUARE, &[&differences, warped]).ends(2, &["grid lines along", "near ("]);
    let straight = key(r#"boundaries={"all": Clamped(in_plane: Straight)}"#);
    solve(SQUARE, &[&key("element=Dkq"), warped, &straight]).ends(2, &["parallel to x or y", "near ("]);
}

#[test]
fn keys_that_do_not_go_together() {
    for (keys, phrase) in [
        (&["heating=10"][..], "needs an `expansion`"),
        (&["analysis=Modes(2)", "density=None"], "needs a `density` for `Modes`"),
        (&["analysis=Modes(0)"], "at least 1"),
        (&["analysis=Modes(100)"], "this mesh has only 39 natural modes"),
        (&["analysis=Buckling(1)"], "but the plate has none"),
        (&["analysis=ArcLength()", "back_pressure=0"], "are all zero"),
        (&["analysis=ArcLength(at: (2, 0))"], "lies off the plate"),
        (&["scaled=[Heating]"], "no load factor"),
        (&["thickness=h * (0.7 - x)"], "the thickness is -"),
        (
            &[r#"boundaries={"all": Clamped(movable: true, in_plane: Fixed)}"#],
            "both `movable` and `in_plane`",
        ),
        (&[r#"edge_loads={"xmax": (normal: -1)}"#], "the support of `xmax` takes all of this load"),
        (&[r#"edge_loads={"xmax": (transverse: -1)}"#], "the support of `xmax` takes all of this load"),
        (&[r#"edge_loads={"xmax": (normal: -1)}"#, "movable=true"], "not in balance"),
        (&[r#"edge_loads={"right": (normal: -1)}"#], "`right`"),
    ] {
        assert_refused("Dkt", keys, 2, &[phrase]);
    }
    solve(SQUARE, &[&key("analysis=Modes(1)"), "time=(end: 1, step: 1)"]).ends(2, &["without `time`"]);
    solve(SQUARE, &[&key("analysis=Modes(1)"), &value("frequency_2")]).ends(2, &["frequency_2"]);
}

#[test]
fn a_question_without_an_answer() {
    for loads in
        [&["prestress=(xx: 1, yy: 2)"][..], &["prestress=(xx: -1)", "movable=true"], &["prestress=(xx: 1)"]]
    {
        assert_refused("Dkt", &[loads, &["analysis=Buckling(1)"]].concat(), 3, &["compress nothing"]);
    }
    assert_refused("Dkt", &["analysis=Modes(1)", r#"boundaries={"all": Free}"#], 3, &["free to fly away"]);
    let following =
        ["analysis=Modes(1)", "kinematics=CoRotational", r#"boundaries={"xmin": Clamped, "all": Free}"#];
    assert_refused("Dkt", &following, 2, &["no real modes"]);
}

#[test]
fn an_edge_load_that_its_support_takes_is_refused_with_the_cause() {
    let load = r#"edge_loads={"xmax": (normal: -1)}"#;
    // This plate may drift along y, which is no reason to let the load pass.
    let sliding = r#"boundaries={"xmin": SimplySupported(in_plane: Sliding), "xmax": SimplySupported(in_plane: Sliding), "all": Free}"#;
    assert_refused("Dkt", &[load, sliding], 2, &["takes all of this load", "`movable: true`"]);
    let straight = r#"boundaries={"xmax": SimplySupported(in_plane: Straight), "all": SimplySupported}"#;
    assert_refused("Dkt", &[load, straight], 2, &["takes all of this load", "holds its end"]);
}

#[test]
fn keys_for_motion_are_idle_in_a_static_case() {
    let keys = ["initial_velocity=1", "damping=(mass: 3)", "spectral_radius=0.1"];
    assert_refused(
        "Dkt",
        &keys,
        0,
        &["`initial_velocity` has no", "`damping` has no", "`spectral_radius` has no"],
    );
}
