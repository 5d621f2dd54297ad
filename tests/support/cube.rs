//! The unit cube in cells of each shape, with its inner nodes out of line.

use super::{Folder, Said};
use std::fmt::Write;

pub const SHAPES: [&str; 4] = ["C3D8", "C3D6", "C3D5", "C3D4"];

/// An Abaqus deck of `count`³ boxes, each cut into that element. The groups `left` and `right` meet at x = 0.5.
fn deck(element: &str, count: usize) -> String {
    let (side, mut nodes, mut cells) =
        (2 * count + 1, String::from("*Node\n"), [String::new(), String::new()]);
    let number = |[i, j, k]: [usize; 3]| 1 + i + side * (j + side * k);
    for at in (0..side.pow(3)).map(|node| [node % side, node / side % side, node / side / side]) {
        let is_inner = at.iter().all(|&index| index > 0 && index < 2 * count) && at[0] != count;
        let shift =
            |axis: usize| if is_inner { 0.15 * ((7 * number(at) + axis) as f64).powi(2).sin() } else { 0.0 };
        let [x, y, z] = [0, 1, 2].map(|axis| (at[axis] as f64 + shift(axis)) / (2 * count) as f64);
        writeln!(nodes, "{}, {x}, {y}, {z}", number(at)).unwrap();
    }
    // The corners of a box are numbered by their bits, and 8 is its centre.
    let pieces: &[&[usize]] = match element {
        "C3D8" => &[&[0, 1, 3, 2, 4, 5, 7, 6]],
        "C3D6" => &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]],
        "C3D5" => &[
            &[0, 1, 3, 2, 8],
            &[4, 6, 7, 5, 8],
            &[0, 4, 5, 1, 8],
            &[2, 3, 7, 6, 8],
            &[0, 2, 6, 4, 8],
            &[1, 5, 7, 3, 8],
        ],
        _ => &[&[0, 1, 3, 7], &[0, 3, 2, 7], &[0, 2, 6, 7], &[0, 6, 4, 7], &[0, 4, 5, 7], &[0, 5, 1, 7]],
    };
    for (label, (own, piece)) in
        (0..count.pow(3)).flat_map(|own| pieces.iter().map(move |piece| (own, piece))).enumerate()
    {
        let first = [own % count, own / count % count, own / count / count];
        let node = |&corner: &usize| {
            number(
                [0, 1, 2]
                    .map(|axis| 2 * first[axis] + if corner == 8 { 1 } else { 2 * (corner >> axis & 1) }),
            )
        };
        let corners: Vec<String> = piece.iter().map(|corner| node(corner).to_string()).collect();
        writeln!(cells[usize::from(2 * first[0] >= count)], "{}, {}", label + 1, corners.join(", ")).unwrap();
    }
    format!(
        "{nodes}*Element, type={element}, elset=left\n{}*Element, type={element}, elset=right\n{}",
        cells[0], cells[1]
    )
}

/// Runs the field `body` on it. Its boundaries are `xmin` to `zmax`.
pub fn solve_on_cube((element, count): (&str, usize), solver: &str, results: &str) -> Said {
    let patches = ["x", "y", "z"].map(|axis| {
        format!(r#""{axis}min": (within: "all", select: "{axis} < 1e-9"), "{axis}max": (within: "all", select: "{axis} > 1 - 1e-9"),"#)
    });
    let field =
        format!(r#"(mesh: File(path: "cube.inp"), patches: {{ {} }}, solver: {solver})"#, patches.concat());
    let folder =
        Folder::with_case(&format!(r#"Case(fields: {{ "body": {field} }}, results: {{ {results} }})"#));
    folder.write("cube.inp", deck(element, count));
    folder.run(&["output.snapshots=0"], &[])
}
