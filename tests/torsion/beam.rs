//! `Beam` against the closed forms of elementary beam theory, with EI = 1.

use crate::support::*;

fn case(length: f64, cells: usize, keys: &str, probes: &[(&str, f64, f64)]) -> String {
    let probe = |(index, (of, at, _)): (usize, &(&str, f64, f64))| {
        format!(r#""p{index}": Probe(of: "{of}", on: "beam", at: [{at}]),"#)
    };
    let results: String = probes.iter().enumerate().map(probe).collect();
    format!(
        r#"Case(fields: {{ "beam": (mesh: Line(length: {length}, cells: {cells}), solver: Beam(rigidity: 1, {keys})) }},
        results: {{ {results} }})"#
    )
}

/// Asserts quantities at points, on meshes with and without nodes at the supports and loads.
#[track_caller]
fn exact(length: f64, keys: &str, probes: &[(&str, f64, f64)]) {
    for cells in [1, 7, 3000] {
        let said = solve(&case(length, cells, keys, probes), &[]);
        for (index, (of, at, expected)) in probes.iter().enumerate() {
            let found = said.result(&format!("p{index}"));
            assert!(
                (found - expected).abs() < 1e-10,
                "{cells} cells: {of} at {at} is {found}, not {expected}"
            );
        }
    }
}

const HALFWAY: &str = "point_loads: [(at: 0.5, force: 1)]";

#[test]
fn an_end_lifts_off_unless_it_is_tied_down() {
    let reactions = |[a, b, c]: [f64; 3]| [("reaction", 0.0, a), ("reaction", 1.0, b), ("reaction", 2.0, c)];
    let free = format!("{HALFWAY}, supports: [(at: 0), (at: 1), (at: 2)]");
    exact(2.0, &free, &reactions([0.5, 0.5, 0.0]));
    exact(
        2.0,
        &free,
        &[
            ("deflection", 0.5, 1.0 / 48.0),
            ("deflection", 2.0, -1.0 / 16.0),
            ("moment", 0.5, 0.25),
            ("shear_force", 0.2, 0.5),
        ],
    );
    exact(
        2.0,
        &edited(&free, "at: 2", "at: 2, tied: true"),
        &reactions([13.0 / 32.0, 22.0 / 32.0, -3.0 / 32.0]),
    );
}

#[test]
fn weight_keeps_the_far_end_down() {
    verify("torsion/beam-lift-off");
    let keys = format!("{HALFWAY}, load: 0.05, supports: [(at: 0), (at: 1), (at: 2), (at: 3)]");
    exact(
        3.0,
        &keys,
        &[("reaction", 0.0, 71.0 / 160.0), ("reaction", 2.0, 0.0), ("deflection", 0.5, 21.0 / 1280.0)],
    );
}

#[test]
fn a_gap_closes_only_under_enough_load() {
    let keys = "point_loads: [(at: 1, force: 1)], supports: [(at: 0), (at: 2), (at: 1, gap: 0.1)]";
    exact(
        2.0,
        keys,
        &[("reaction", 0.0, 0.3), ("reaction", 2.0, 0.3), ("reaction", 1.0, 0.4), ("deflection", 1.0, 0.1)],
    );
    exact(2.0, &edited(keys, "0.1", "0.2"), &[("reaction", 1.0, 0.0), ("deflection", 1.0, 1.0 / 6.0)]);
}

#[test]
fn a_beam_tips_until_it_meets_the_next_support() {
    // It turns about x = 1 by 0.5, and the load then acts on a simple span from 1 to 3.
    let keys = "point_loads: [(at: 2, force: 1)], supports: [(at: 0), (at: 1), (at: 3, gap: 1)]";
    exact(
        3.0,
        keys,
        &[("reaction", 3.0, 0.5), ("deflection", 2.0, 0.5 + 1.0 / 6.0), ("deflection", 0.0, -0.75)],
    );
}

#[test]
fn a_beam_that_nothing_bends_stays_straight() {
    let unloaded = r#"boundaries: { "xmin": Clamped }, supports: [(at: 4, gap: 0.1), (at: 7)]"#;
    exact(8.0, unloaded, &[("deflection", 4.0, 0.0), ("reaction", 7.0, 0.0)]);
    let on_the_support = format!("{unloaded}, point_loads: [(at: 7, force: 2)]");
    exact(8.0, &on_the_support, &[("deflection", 4.0, 0.0), ("reaction", 7.0, 2.0)]);
}

#[test]
fn held_ends_and_a_uniform_load_between_the_nodes() {
    let cantilever = r#"load: 1, boundaries: { "xmin": Clamped }"#;
    exact(
        1.0,
        cantilever,
        &[
            ("deflection", 0.3, 0.09 * (6.0 - 1.2 + 0.09) / 24.0),
            ("moment", 0.3, -0.245),
            ("slope", 1.0, 1.0 / 6.0),
        ],
    );
    exact(
        1.0,
        &format!("{cantilever}, supports: [(at: 1)]"),
        &[("reaction", 1.0, 0.375), ("moment", 0.0, -0.125)],
    );
    let half_span = r#"load: 1, boundaries: { "xmax": Symmetry }, supports: [(at: 0)]"#;
    exact(0.5, half_span, &[("deflection", 0.5, 5.0 / 384.0)]);
    exact(
        1.0,
        r#"load: "x", boundaries: { "all": Pinned }"#,
        &[("reaction", 1.0, 1.0 / 3.0), ("slope", 0.0, 7.0 / 360.0)],
    );
}

#[test]
fn a_heavy_beam_is_lifted_off_a_floor() {
    let probes = [("deflection", 0.0, 0.0), ("deflection", 1.8, 0.0), ("deflection", 3.0, 0.0)];
    for cells in [40, 400] {
        let said =
            solve(&case(4.0, cells, "load: 1, floor: 0, point_loads: [(at: 0, force: -1)]", &probes), &[]);
        assert_near(said.result("p0"), -2.0 / 3.0, 2.5e-4);
        assert!(said.result("p1") < -1e-4 && said.result("p2").abs() < 1e-12);
    }
}

#[test]
fn other_units_give_the_same_beam() {
    // The gap case with lengths times 3000, forces times 5000 and EI = 2e13.
    let (deflection, probes) = (5000.0 * 27e9 / 2e13, [("reaction", 3000.0, 0.0)]);
    let keys = format!(
        "point_loads: [(at: 3000, force: 5000)], supports: [(at: 0), (at: 6000), (at: 3000, gap: {})]",
        0.1 * deflection
    );
    assert_near(
        solve(&case(6000.0, 9, &keys, &probes), &["fields.beam.solver.rigidity=2e13"]).result("p0"),
        2000.0,
        1e-10,
    );
}

#[test]
fn a_beam_without_equilibrium_is_refused() {
    for (keys, cause) in [
        ("load: -1, supports: [(at: 0), (at: 2)]", "add up to 2 upward"),
        ("load: 1, supports: [(at: 0), (at: 0.5)]", "x = 1, outside the supports from 0 to 0.5"),
        (r#"load: "x - 1", floor: 0"#, "a couple"),
        ("load: 1, supports: [(at: 1)]", "too few supports"),
        ("load: 1", "too few supports"),
        (r#"load: -1, supports: [(at: 2)], boundaries: { "xmin": Pinned }"#, "lift it off"),
    ] {
        Folder::with_case(&case(2.0, 4, keys, &[]))
            .tenon(&["check", "case.ron"])
            .ends(2, &["no equilibrium", cause, "case.ron:1:", "help: "]);
    }
}

#[test]
fn other_mistakes_and_doubts() {
    let run = |cells, keys| solve(&case(2.0, cells, keys, &[]), &[]);
    run(4, "supports: [(at: 0), (at: 2.5)]").ends(2, &["x = 2.5 is not on the beam", "from 0 to 2"]);
    run(4, r#"floor: -0.1, boundaries: { "all": Pinned }"#).ends(2, &["held at a deflection of 0", "-0.1"]);
    run(4, "load: 1, supports: [(at: 1), (at: 0, gap: 1), (at: 2, gap: 1)]").ends(0, &["free to rock"]);
    // An element a hundred million times shorter than the next leaves that none of its digits.
    run(
        4,
        r#"load: 1, boundaries: { "all": Pinned }, supports: [(at: 1, gap: 1), (at: 1.00000001, gap: 1)]"#,
    )
    .ends(3, &["nearly coincide"]);
}
