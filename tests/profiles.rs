//! Results along a line or a boundary.

use crate::plate::SQUARE;
use crate::support::*;
use std::f64::consts::PI;

const FRAME: &str = r#"Case(
    fields: { "frame": (mesh: Polygon(outline: [(0, 0), (4, 0), (4, 3), (0, 3)], holes: [[(1, 1), (3, 1), (3, 2), (1, 2)]], cell_size: 0.5)) },
    results: { "p": Profile(of: "x + 10 * y", on: "frame", from: (0, 1.5), to: (4, 1.5), points: 41) },
)"#;

/// The headings and the rows of the profile `p`.
fn profile(case: &str, field: &str, settings: &[&str]) -> (String, Vec<Vec<f64>>) {
    let folder = Folder::with_case(case);
    assert!(folder.run(settings, &[]).ends(0, &[]).json()["results"].get("p").is_none());
    assert!(
        folder.read("out/case/report.html").contains(&folder.read(&format!("out/case/plots/{field}.p.svg")))
    );
    let text = folder.read(&format!("out/case/{field}.p.csv"));
    let rows = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect());
    (text.lines().next().unwrap().into(), rows.collect())
}

#[test]
fn a_line_has_no_values_where_it_crosses_a_hole() {
    let (headings, rows) = profile(FRAME, "frame", &[]);
    assert_eq!((&*headings, rows.len()), ("x,p,y,distance", 41));
    for (index, row) in rows.iter().enumerate() {
        assert!((row[0] - 0.1 * index as f64).abs() < 1e-12 && (row[3] - row[0]).abs() < 1e-12);
        assert!(if (11..30).contains(&index) {
            row[1].is_nan()
        } else {
            (row[1] - row[0] - 15.0).abs() < 1e-9
        });
    }
}

#[test]
fn a_boundary_is_walked_edge_by_edge_and_piece_by_piece() {
    let (headings, rows) =
        profile(FRAME, "frame", &[r#"results.p=Profile(of: "x * y", on: "frame/all", against: Distance)"#]);
    let pieces: Vec<_> = rows.split(|row| row[0].is_nan()).collect();
    assert_eq!((&*headings, pieces.len()), ("distance,p,x,y", 2));
    for (piece, perimeter) in pieces.into_iter().zip([14.0, 6.0]) {
        assert_near(piece[piece.len() - 1][0] - piece[0][0], perimeter, 1e-12);
        assert!(piece.iter().all(|row| (row[1] - row[2] * row[3]).abs() < 1e-12));
    }
}

#[test]
fn a_plate_gives_its_own_deflection_between_the_nodes() {
    let settings = [
        "fields.plate.solver.back_pressure=4 * pi^4 * sin(pi * x) * sin(pi * y)",
        r#"results.p=Profile(of: "displacement.z", on: "plate", from: (0.5, 0), to: (0.5, 1), points: 100)"#,
    ];
    let (headings, rows) = profile(SQUARE, "plate", &settings);
    assert!(
        headings.starts_with("y,p") && rows.iter().all(|row| (row[1] - (PI * row[0]).sin()).abs() < 3e-3)
    );
}

#[test]
fn a_line_is_laid_onto_the_wall_of_a_volume_as_it_has_moved() {
    let case = r#"Case(
        fields: { "box": (
            mesh: Block(x: (breaks: [0, 1], cells: [4]), y: (breaks: [0, 1], cells: [3]), z: (breaks: [0, 1], cells: [2])),
            mover: Tfi, motion: { "all": Prescribed(0, 0, "0.1 * t") },
        ) },
        time: (end: 1, step: 0.5),
        results: { "p": Profile(of: "z", on: "box/zmin", from: (0, 0.4, 0), to: (1, 0.4, 0)) },
    )"#;
    let (headings, rows) = profile(case, "box", &[]);
    assert!(
        headings == "x,p,y,z,distance"
            && rows.iter().all(|row| (row[1] - 0.1).abs() + (row[3] - 0.1).abs() < 1e-12)
    );
}

#[test]
fn a_profile_that_cannot_be_taken_is_refused() {
    for (setting, phrase) in [
        (r#"results.p=Profile(of: "x", on: "frame")"#, "is not a line"),
        (r#"results.p=Profile(of: "x", on: "frame", from: (0, 0))"#, "only one end"),
        (r#"results.p=Profile(of: "x", on: "frame", from: (5, 0), to: (6, 0))"#, "lies outside its place"),
        ("results.p.to=(0, 1.5)", "no length"),
        ("results.p.to=(1)", "has 1 coordinates"),
        ("expect.p=(above: 0)", "no single number"),
        (r#"units.q="m""#, "unknown parameter or result `q`"),
    ] {
        solve(FRAME, &[setting]).ends(2, &[phrase]);
    }
}
