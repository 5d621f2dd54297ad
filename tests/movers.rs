//! The movers by themselves, and what follows a new mesh.

mod flow;

use crate::support::*;

fn bulge(mover: &str, more: &[&str]) -> Said {
    solve(&shipped("motion/mesh-bulge"), &[&[&format!("fields.box.mover={mover}")[..]], more].concat())
}

#[test]
fn the_shipped_cases_meet_their_expectations() {
    ["mesh-bulge", "lifted-wall", "turning-blade"].iter().for_each(|name| verify(&format!("motion/{name}")));
}

#[test]
fn triangles_follow_a_bulge_nearly_to_the_far_wall() {
    for (height, least) in [(0.3, [0.1; 3]), (0.6, [0.1; 3]), (0.9, [0.0, 0.0, 0.1])] {
        for (mover, least) in ["Spring()", "Rbf()", "Regrid()"].into_iter().zip(least) {
            let said = bulge(mover, &[&format!("height={height}")]);
            assert!(said.result("worst_cell") > least, "{mover} at {height}: {}", said.stdout);
            assert_near(said.result("area"), 1.0 - 0.5 * height, 0.002);
        }
    }
}

#[test]
fn factored_and_iterated_springs_agree() {
    for keys in ["exponent: 1", "torsional: true", "ball_vertex: true, increments: true"] {
        let worst = |direct| {
            bulge(&format!("Spring({keys}, direct: {direct}, tolerance: 1e-11)"), &["height=0.1"])
                .result("worst_cell")
        };
        assert_near(worst(false), worst(true), 1e-7);
    }
}

#[test]
fn results_and_frames_follow_a_new_mesh_between_sliding_walls() {
    let case = r#"Case(
        fields: { "tube": (
            mesh: Polygon(outline: [(0, 0), (1, 0), (1, 0.5), (0, 0.5)], cell_size: 0.1),
            patches: {
                "piston": (within: "outer", select: "x > 0.999"),
                "end": (within: "outer", select: "x < 0.001"),
            },
            mover: Regrid(),
            motion: { "piston": Prescribed("table(t, 0, 0, 1, 4, 2, -0.8)", 0), "end": Fixed, "all": Slide },
        ) },
        time: (end: 2, step: 0.025),
        output: (snapshots: 3),
        results: {
            "area": Integral(of: "1", on: "tube"),
            "piston": Mean(of: "x", on: "tube/piston"),
            "travel": Mean(of: "mesh_displacement.x", on: "tube/piston"),
            "probe": Probe(of: "x + y", on: "tube", at: (0.1, 0.2)),
            "worst_cell": Min(of: "quality", on: "tube"),
            "regrids": Value(of: "regrids", on: "tube"),
        })"#;
    let folder = Folder::with_case(case);
    let said = folder.run(&[], &[]);
    assert!(
        said.result("regrids") >= 5.0 && folder.history("worst_cell").iter().all(|&quality| quality > 0.2)
    );
    for (name, exact) in [("area", 0.1), ("piston", 0.2), ("travel", -0.8), ("probe", 0.3)] {
        assert_near(said.result(name), exact, 1e-12);
    }
    let cells = |frame: usize| -> f64 {
        let text = folder.read(&format!("out/case/tube_{frame:04}.vtu"));
        text.split("NumberOfCells=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
    };
    // The tube has been five times as long, and ends at a fifth.
    assert!(cells(1) > 3.0 * cells(0) && cells(2) < 0.6 * cells(0), "{:?}", [0, 1, 2].map(cells));
}

#[test]
fn an_iterated_exchange_follows_a_boundary_that_gains_nodes() {
    // Heat is conducted through two layers at rest, in which the temperature stays linear.
    let case = r#"Case(
        fields: {
            "upper": (
                mesh: Rectangle(size: (1, 1), cells: (4, 4), shape: Triangle),
                solver: PenaltyConvection(
                    density: 1, viscosity: 1, conductivity: 1, heat_capacity: 1, expansion: 0, gravity: (0, 0),
                    reference_temperature: 0, initial_temperature: "y",
                    boundaries: { "ymin": Velocity(0, 0) }, thermal: { "ymax": Temperature(1) },
                ),
                mover: Regrid(every: 2),
                motion: { "ymin": Prescribed("0.3 * t * sin(pi * x)", 0) },
            ),
            "lower": (
                mesh: Rectangle(origin: (0, -1), size: (1, 1), cells: (3, 3)),
                solver: PenaltyConvection(
                    density: 1, viscosity: 1, conductivity: 1, heat_capacity: 1, expansion: 0, gravity: (0, 0),
                    reference_temperature: 0, initial_temperature: "y",
                    thermal: { "ymin": Temperature(-1) },
                ),
            ),
        },
        coupling: (scheme: Subiterated(), exchanges: [
            (send: "heat_flux", from: "upper/ymin", to: "lower/ymax"),
            (send: "temperature", from: "lower/ymax", to: "upper/ymin"),
        ]),
        time: (end: 1, step: 0.1),
        results: {
            "above": Rms(of: "temperature - y", on: "upper"),
            "below": Rms(of: "temperature - y", on: "lower"),
            "regrids": Value(of: "regrids", on: "upper"),
        },
    )"#;
    let said = solve(case, &[]);
    assert!(
        said.result("regrids") >= 4.0 && said.result("above").max(said.result("below")) < 1e-9,
        "{}",
        said.stdout
    );
}

#[test]
fn a_rigid_grid_keeps_its_cells_and_an_elastic_mover_takes_the_rest() {
    let case = shipped("motion/turning-blade");
    let case = edited(&case, r#""regrids": Value(of: "regrids""#, r#""misfit": Value(of: "misfit""#);
    let folder = Folder::with_case(&edited(&case, "Regrid()", "Rigid()"));
    assert!(folder.run(&["output.snapshots=0"], &[]).result("misfit") < 1e-14);
    let quality = folder.history("worst_cell");
    assert!(quality.iter().all(|each| (each - quality[0]).abs() < 1e-12));

    let swelling = edited(
        &edited(&case, "\"x * cos", "\"(1 + 0.1 * t) * x * cos"),
        "\"x * sin",
        "\"(1 + 0.1 * t) * x * sin",
    );
    solve(&swelling, &["fields.box.mover=Rigid()"])
        .ends(3, &["not rigid", "`elastic: Spring()`", "at t = 0.01", "near ("]);
    let said = solve(&swelling, &["fields.box.mover=Rigid(elastic: Spring())"]);
    assert_near(said.result("misfit"), 0.06, 1e-3);
    assert_near(said.result("area"), 4.0 - 1.1 * 0.12, 1e-12);
    assert!(said.result("worst_cell") > 0.3);
}

#[test]
fn an_inverted_cell_is_named_and_shown() {
    let folder = Folder::with_case(&shipped("motion/mesh-bulge"));
    for settings in [&["fields.box.mover=Spring(rescue: false)", "height=0.6"][..], &["height=1.3"]] {
        let said = folder.run(settings, &[]);
        said.ends(3, &["inverted cell", "near (", "at t = 0.", "(Rbf, Regrid)", "box_inverted.vtu"]);
        assert!(folder.read("out/case/box_inverted.vtu").contains("Name=\"quality\""));
    }
    bulge("Rbf()", &["height=1.3"]).ends(3, &["inverted cell", "(Spring, Regrid)"]);
    // This is the first step at which the floor has passed through the lid.
    bulge("Regrid()", &["height=1.3"]).ends(3, &["inverted cell", "at t = 0.8"]);
}

#[test]
fn a_mover_that_does_not_suit_its_field_is_refused_before_the_run() {
    let check = |case: &str, settings: &[&str], phrases: &[&str]| {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        Folder::with_case(&shipped(case))
            .tenon(&["check", "case.ron"].into_iter().chain(settings).collect::<Vec<_>>())
            .ends(2, phrases);
    };
    for (mover, phrases) in [
        ("Tfi()", &["`Tfi` needs a structured mesh", "Spring, Rbf, Regrid"][..]),
        ("CubicBlend()", &["`CubicBlend` needs a structured mesh", "Spring, Rbf, Regrid"]),
        ("Regrid(between: Tfi())", &["`Tfi` needs a structured mesh", "`Spring` or `Rbf`"]),
        ("Regrid(between: Rigid())", &["`Rigid` cannot work inside another mover"]),
        ("Rigid(elastic: Regrid())", &["`Regrid` cannot work inside another mover"]),
        ("Rbf(polynomial: false)", &["`ThinPlate` needs the polynomial"]),
        ("Rbf(radius: 2)", &["`kernel: Wendland`"]),
        ("Regrid(every: 0)", &["every"]),
    ] {
        check("motion/mesh-bulge", &[&format!("fields.box.mover={mover}")], phrases);
    }
    check(
        "convection/cavity-start",
        &["fields.fluid.mover=Rigid(frame: true)"],
        &["solve in a moving frame"],
    );

    let tetrahedron = "NDIME= 3\nNELEM= 1\n10 0 1 2 3\nNPOIN= 4\n0 0 0\n1 0 0\n0 1 0\n0 0 1\nNMARK= 0\n";
    let folder =
        Folder::with_case(r#"Case(fields: { "solid": (mesh: File(path: "one.su2"), mover: Regrid()) })"#);
    folder.write("one.su2", tetrahedron);
    folder
        .tenon(&["check", "case.ron"])
        .ends(2, &["cannot make an unstructured mesh in 3D", "`Spring` and `Rbf`"]);
}
