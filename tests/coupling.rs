//! Schemes, accelerators and mappers. The tests here are between the flow and the plate.

mod masses;
pub mod rollback;
mod steady;
mod tube;

use crate::support::*;

/// The main job, small and short, on meshes that do not match.
pub fn small_flutter() -> String {
    let case = edited(&shipped("flutter/flutter-euler"), "\"n\": 20", "\"n\": 8");
    edited(
        &edited(&case, "\"duration\": 200", "\"duration\": 4"),
        r#"cells: ("n", "n"), shape"#,
        "cells: (7, 5), shape",
    )
}

#[test]
fn halving_the_window_quarters_the_error_in_either_order_of_the_fields() {
    let case = shipped("flutter/flutter-strip");
    let [pressure, displacement] = [
        r#"(send: "pressure", from: "air/skin", to: "panel")"#,
        r#"(send: "displacement", from: "panel", to: "air/skin")"#,
    ];
    let observed = |more: &[&str]| {
        let [coarse, middle, fine] = [1, 2, 4].map(|division| {
            let time = format!(r#"time=(end: "8 * a / U", step: "0.08 / {division} * a / U")"#);
            // Small steps of the flow's own keep its error out of the comparison.
            let settings = ["n=10", &time, "fields.air.solver.cfl=0.4", "output.snapshots=0"];
            let folder = Folder::with_case(&case);
            folder.run(&[&settings, more].concat(), &[]).ends(0, &[]);
            folder.history("w").into_iter().step_by(division).collect::<Vec<f64>>()
        });
        let gap = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        order(gap(&coarse, &middle), gap(&middle, &fine))
    };
    let plate_first = format!("coupling.exchanges=[{displacement}, {pressure}]");
    // With the plate first, its numerical damping keeps a trace of the sudden start, so it has none here.
    let undamped = "fields.panel.solver.spectral_radius=1";
    for (settings, expected) in
        [(&[][..], 2.0), (&[&plate_first, undamped], 2.0), (&["coupling.scheme.predictor=Constant"], 1.0)]
    {
        let order = observed(settings);
        assert!((order - expected).abs() < 0.15, "{order} with {settings:?}");
    }
}

#[test]
fn equal_pressures_leave_the_panel_flat_on_any_pair_of_meshes() {
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..6 {
        let (n, cells) = (random.usize(5..12), [random.usize(2..15), random.usize(2..15)]);
        let clustering = [0.5 + 3.0 * random.f64(), 0.5 + 3.0 * random.f64()];
        let mesh = format!(
            "fields.panel.mesh=Rectangle(size: (1, 1), cells: {cells:?}, clustering: {clustering:?}, shape: Triangle)"
        );
        let bulge = r#"results={"bulge": Max(of: "abs(displacement.z) / h", on: "panel")}"#;
        let said = solve(&small_flutter(), &[&format!("n={n}"), &mesh, "kick=0", bulge, "expect={}"]);
        assert!(said.result("bulge") < 1e-11, "{} with {mesh}", said.result("bulge"));
    }
}

#[test]
fn one_and_two_threads_give_the_same_bits() {
    let files = |threads| {
        let folder = Folder::with_case(&small_flutter());
        folder.run(&["n=16", "output.snapshots=1"], &["--threads", threads]).ends(0, &[]);
        ["history.csv", "air_0000.vtu", "panel_0000.vtu"].map(|file| folder.read(&format!("out/case/{file}")))
    };
    assert!(files("1") == files("2"));
}

#[test]
fn a_steady_exchange_is_renamed_and_reaches_its_receiver_in_one_pass() {
    let plate = |cells: usize, load: &str| {
        format!(
            r#"(mesh: Rectangle(size: (1, 1), cells: ({cells}, {cells}), shape: Triangle), solver: Plate(element: Dkt,
                kinematics: Linear, thickness: 1, young: 12, poisson: 0, back_pressure: "{load}", boundaries: {{ "all": SimplySupported }}))"#
        )
    };
    let case = format!(
        r#"Case(fields: {{ "upper": {}, "lower": {} }},
            coupling: (scheme: Staggered, exchanges: [(send: "von_mises", as: "back_pressure", from: "lower", to: "upper")]),
            results: {{ "force": Integral(of: "von_mises", on: "lower"), "w": Max(of: "displacement.z", on: "upper") }})"#,
        plate(12, "1e9"),
        plate(17, "0")
    );
    // What arrives replaces the plate's own load, so with nothing on the lower plate nothing moves.
    assert_eq!(solve(&case, &[]).result("w"), 0.0);
    assert!(solve(&case, &["fields.lower.solver.back_pressure=1"]).result("w") > 0.0);
    let back = r#"coupling.exchanges=[(send: "von_mises", as: "pressure", from: "lower", to: "upper"), (send: "von_mises", as: "pressure", from: "upper", to: "lower")]"#;
    solve(&case, &[back]).ends(2, &["one pass would not be converged"]);
}

const WORK: [&str; 2] = [
    r#"results.given=Value(of: "work_given", on: "coupling/pressure")"#,
    r#"results.received=Value(of: "work_received", on: "coupling/0")"#,
];

#[test]
fn a_strip_grows_as_potential_flow_says_however_it_is_coupled() {
    let mappers = |name| [0, 1].map(|exchange| format!("coupling.exchanges.{exchange}.mapper={name}"));
    let plate_first = r#"coupling.exchanges=[(send: "displacement", from: "panel", to: "air/skin"),
        (send: "pressure", from: "air/skin", to: "panel")]"#;
    for (scheme, exchanges, mapper) in [
        ("Subiterated(accelerator: Aitken)", None, "Projection"),
        (r#"Subiterated(substeps: { "air": 2 })"#, Some(plate_first), "Rbf"),
        ("Staggered(order: Parallel)", None, "Nearest"),
    ] {
        let (scheme, [there, back]) = (format!("coupling.scheme={scheme}"), mappers(mapper));
        let mut settings =
            vec!["n=16", "fields.panel.mesh.cells=(21, 1)", "time.end=30 * a / U", "time.step=0.1 * a / U"];
        settings.extend(exchanges.into_iter().chain([&*scheme, &there, &back]));
        let said = solve(&shipped("flutter/flutter-strip"), &settings);
        assert!((said.result("sigma") - 0.01178).abs() < 0.002, "{}", said.stdout);
        assert_near(said.result("k"), 0.5952, 0.015);
    }
}

#[test]
fn the_work_received_is_the_energy_that_the_panel_gains() {
    let energy = [
        r#"results.strain=Value(of: "strain_energy", on: "panel")"#,
        r#"results.kinetic=Value(of: "kinetic_energy", on: "panel")"#,
        "fields.panel.solver.spectral_radius=1",
        "coupling.scheme=Subiterated",
        r#"time=(end: "8 * a / U", step: "0.1 * a / U")"#,
    ];
    let lost = ["n=8", "n=16"].map(|n| {
        let folder = Folder::with_case(&shipped("flutter/flutter-strip"));
        let said = folder.run(&[&WORK[..], &energy, &[n, "output.snapshots=0"]].concat(), &[]);
        let initial = folder.history("kinetic")[0];
        assert_near(initial + said.result("received"), said.result("strain") + said.result("kinetic"), 1e-5);
        (said.result("given") - said.result("received")) / initial
    });
    // The flow's wall is a polygon and the plate is curved, which is a difference of second order.
    assert!((order(lost[0], lost[1]) - 2.0).abs() < 0.4, "{lost:?}");
}

#[test]
fn the_level_of_a_pressure_does_not_loosen_the_iteration() {
    // The pressure varies by a millionth of its level, and in parallel order it is iterated on.
    let w = |scheme: &str| {
        solve(&small_flutter(), &["kick=1e-6", "duration=1", &format!("coupling.scheme={scheme}")])
            .result("w")
    };
    let loose = r#"Subiterated(order: Parallel, accelerator: Relaxation, measures: { "displacement": (relative: 0.1) })"#;
    assert_near(w(loose), w("Subiterated(tolerance: 1e-8)"), 1e-5);
}

#[test]
fn a_panel_at_rest_converges_under_every_accelerator() {
    for accelerator in ["Relaxation", "Aitken", "IqnIls", "IqnImvj"] {
        for order in ["Serial", "Parallel"] {
            let scheme = format!("coupling.scheme=Subiterated(accelerator: {accelerator}, order: {order})");
            assert!(solve(&small_flutter(), &["kick=0", "duration=1", &scheme]).result("w").abs() < 1e-10);
        }
    }
}

#[test]
fn violent_flutter_on_long_windows_is_not_taken_for_an_unstable_scheme() {
    let settings = ["n=10", "lambda=120", "time.step=0.4 * a / U", "time.end=100 * a / U"];
    let folder = Folder::with_case(&shipped("flutter/flutter-strip"));
    let said = folder.run(&[&settings[..], &["output.snapshots=0"]].concat(), &[]);
    assert!(!said.ends(0, &[]).stderr.contains("unstable"), "{}", said.stderr);
    let w = folder.history("w");
    assert!(w.iter().any(|later| later.abs() > 1000.0 * w[1].abs()));
}

#[test]
fn a_name_that_two_kinds_share_is_explained_as_both() {
    let text = Folder::new().tenon(&["explain", "Rbf"]).stdout;
    assert!(text.contains("Rbf (mapper") && text.contains("Rbf (mesh mover"), "{text}");
}
