//! What the name of an element type says of its shape.

use crate::element::{Kind, Numbering};
use tenon_mesh::Shape;

/// The families of each dimension, whose names go on with the number of nodes.
const FAMILIES: [&[&str]; 3] = [
    &["T2D", "T3D", "DC1D", "R2D", "RB2D", "RB3D"],
    &[
        "CPS", "CPE", "CPEG", "CAX", "CGAX", "DC2D", "DCAX", "AC2D", "ACAX", "COH2D", "S", "DS", "STRI",
        "M3D", "R3D", "SFM3D",
    ],
    &["C3D", "DC3D", "AC3D", "F3D", "COH3D", "SC", "CSS"],
];

/// `listed` is the number of nodes on the first line, which tells a beam's.
pub fn kind(name: &str, listed: usize) -> Option<Kind> {
    let name = name.to_uppercase();
    let count_after =
        |family: &&str| name.strip_prefix(family)?.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
    let (dimension, nodes) = match &*name {
        "MASS" | "ROTARYI" | "HEATCAP" | "SPRING1" | "DASHPOT1" | "DCOUP2D" | "DCOUP3D" => (0, 1),
        "STRI65" => (2, 6),
        _ if name.starts_with("B2") || name.starts_with("B3") => (1, listed),
        _ => (1..)
            .zip(FAMILIES)
            .find_map(|(dimension, names)| Some((dimension, names.iter().find_map(count_after)?)))?,
    };
    Kind::new(dimension, nodes, Numbering::Vtk)
}

/// The corners of the faces S1, S2, ... of a continuum element.
pub fn faces(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
        Shape::Quad => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
        Shape::Tetrahedron => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
        Shape::Pyramid => &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]],
        Shape::Prism => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
        Shape::Hexahedron => {
            &[&[0, 1, 2, 3], &[4, 7, 6, 5], &[0, 4, 5, 1], &[1, 5, 6, 2], &[2, 6, 7, 3], &[3, 7, 4, 0]]
        }
        _ => &[],
    }
}
