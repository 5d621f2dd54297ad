//! Generated meshes and mesh files, in cases and in `tenon mesh`.

use crate::support::*;
use serde_json::json;

/// A unit square beside a triangle of half its area. The floor is named, and one side has only a number.
const RAMP: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n3\n1 1 \"the floor\"\n2 2 \"all\"\n2 3 \"wedge\"\n$EndPhysicalNames
$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n$EndNodes
$Elements\n5\n1 1 1 1 1 2\n2 1 1 1 2 3\n3 1 1 3 1 4\n4 3 1 2 1 2 5 4\n5 2 1 3 2 3 5\n$EndElements\n";

/// A case that gives the size of each place, under the place's name.
fn measuring(mesh: &str, places: &[&str]) -> String {
    let result = |place: &&str| format!("\"{}\": Integral(of: \"1\", on: \"{place}\"),", key(place));
    let results: String = places.iter().map(result).collect();
    format!("Case(title: \"Sizes\", fields: {{ \"f\": (mesh: {mesh}) }}, results: {{ {results} }})")
}

fn key(place: &str) -> String {
    place.replace(['/', ' '], "_")
}

#[test]
fn a_hollow_section_has_its_textbook_properties() {
    verify("meshes/box-section");
}

#[test]
fn a_clamped_circle_meets_the_ritz_series() {
    verify("meshes/plate-circle");
    // The same series, at lower loads q R⁴ / (E h⁴).
    for (load, deflection) in [(1, 0.1680), (3, 0.4588), (6, 0.7702), (10, 1.0520)] {
        let said = solve(&shipped("meshes/plate-circle"), &[&format!("load={load}")]);
        assert_near(said.result("w_over_h"), deflection, 0.01);
    }
}

#[test]
fn an_annulus_has_two_boundaries() {
    let said = solve(&measuring("Annulus(radii: (1, 3), cells: (2, 6))", &["f", "f/inner", "f/outer"]), &[]);
    // Two regular hexagons, whose sides equal their radii.
    for (name, size) in [("f", 12.0 * 3.0_f64.sqrt()), ("f_inner", 6.0), ("f_outer", 18.0)] {
        assert_near(said.result(name), size, 1e-12);
    }
}

#[test]
fn impossible_shapes_are_located() {
    let square = "outline: [(0, 0), (1, 0), (1, 1), (0, 1)], cell_size: 0.1";
    for (mesh, phrase) in [
        (
            "Polygon(outline: [(0, 0), (1, 1), (1, 0), (0, 1)], cell_size: 0.1)",
            "crosses itself, near (0.5, 0.5, 0)",
        ),
        (&format!("Polygon({square}, holes: [[(2, 2), (3, 2), (3, 3)]])"), "hole 1 lies outside the outline"),
        ("Disk(radius: 1, cell_size: 1e-9)", "the mesh would have"),
        ("Annulus(radii: (2, 1), cells: (2, 8))", "the radii do not increase"),
        ("Annulus(radii: (1, 2), cells: (8, 2))", "cannot close a ring"),
        ("File(path: \"absent.msh\")", "cannot read absent.msh"),
    ] {
        solve(&measuring(mesh, &["f"]), &[]).ends(2, &[phrase, "case.ron:1:", "help:"]);
    }
}

#[test]
fn a_file_is_found_from_its_case_and_its_groups_are_places() {
    let sizes = [
        ("f", 6.0),
        ("f/the floor", 4.0),
        ("f/1", 4.0),
        ("f/all", 8.0 + 8.0_f64.sqrt()),
        ("f/2", 4.0),
        ("f/wedge", 2.0),
        ("f/faces/3", 2.0),
        ("f/cells/all", 4.0),
    ];
    let folder = Folder::new();
    folder.write("meshes/ramp.msh", RAMP);
    folder.write(
        "cases/a.ron",
        measuring("File(path: \"../meshes/ramp.msh\", scale: 2)", &sizes.map(|each| each.0)),
    );
    let said = folder.tenon(&["run", "cases/a.ron", "--json"]);
    sizes.iter().for_each(|&(place, size)| assert_near(said.result(&key(place)), size, 1e-12));
    // What the program writes, it reads.
    let snapshot = folder.tenon(&["mesh", "out/a/f_0000.vtu", "--json"]).ends(0, &[]).json();
    assert_near(snapshot["measure"].as_f64().unwrap(), 6.0, 1e-12);

    let on =
        |place: &str| folder.tenon(&["check", "cases/a.ron", "--set", &format!("results.f.on=\"{place}\"")]);
    on("f/3").ends(0, &["both faces and cells", "f/cells/3"]);
    on("f/wedg").ends(2, &["no boundary or group `wedg`", "did you mean `wedge`"]);
}

#[test]
fn a_face_without_a_name_needs_a_condition_too() {
    let case = edited(
        &shipped("meshes/plate-circle"),
        "Disk(radius: \"R\", cell_size: \"R / n\")",
        "File(path: \"a.su2\")",
    );
    let folder = Folder::with_case(&edited(&case, "outer", "base"));
    folder.write("a.su2", "NDIME=2\nNELEM=1\n5 0 1 2\nNPOIN=3\n0 0\n1 0\n0 1\nNMARK=1\nMARKER_TAG=base\nMARKER_ELEMS=1\n3 0 1\n");
    folder.run(&[], &[]).ends(2, &["a part of the boundary that has no name"]);
}

#[test]
fn tenon_mesh_says_what_a_file_holds_or_what_is_wrong_with_it() {
    let folder = Folder::new();
    folder.write("ramp.msh", RAMP);
    let found = folder.tenon(&["mesh", "ramp.msh", "--json"]).ends(0, &[]).json();
    let expected = json!([5, 2, { "the floor": 2, "3": 1 }, { "all": 1, "wedge": 1 }, 5, 2]);
    assert_eq!(
        json!(
            ["nodes", "cells", "boundaries", "groups", "boundary_faces", "unnamed_faces"]
                .map(|key| &found[key])
        ),
        expected
    );
    assert_near(found["measure"].as_f64().unwrap(), 1.5, 1e-14);
    // sin 45° / sin 60°
    assert_near(found["quality"]["least"].as_f64().unwrap(), (2.0_f64 / 3.0).sqrt(), 1e-14);
    let text = folder.tenon(&["mesh", "ramp.msh"]).stdout;
    assert!(
        ["1 Quad, 1 Triangle", "(0, 0) to (2, 1)", "the floor"].iter().all(|phrase| text.contains(phrase)),
        "{text}"
    );

    folder.write("ramp.msh", edited(RAMP, "2 3 5\n", "2 3 6\n"));
    folder.tenon(&["mesh", "ramp.msh"]).ends(2, &["ramp.msh:24: element 5 refers to node 6", "help:"]);
}

#[test]
fn a_plot3d_block_moves_by_tfi_and_keeps_a_free_stream() {
    let folder = Folder::with_case(
        r#"Case(
            title: "A free stream on a moving Plot3D grid",
            fields: { "air": (
                mesh: File(path: "grid.xyz"),
                solver: AleEuler(free_stream: (density: 1, velocity: (0.5, 0.2), pressure: 1), boundaries: { "all": FarField }),
                mover: Tfi(),
                motion: { "jmin": Prescribed("0", "0.05 * t * sin(pi * x / 4)") },
            ) },
            time: (end: 1, step: 0.25),
            results: { "error": Max(of: "abs(density - 1)", on: "air"), "lift": Max(of: "mesh_displacement.y", on: "air") },
        )"#,
    );
    // Five by four points, with i running against x.
    folder
        .write("grid.xyz", format!("1\n5 4\n{}5*0.0 5*1.0 5*2.5 5*4.0\n", "4.0 3.2 2.0 1.0 0.0\n".repeat(4)));
    let said = folder.run(&[], &[]);
    assert!(said.result("error") < 1e-13);
    assert_near(said.result("lift"), 0.05, 1e-12);
}
