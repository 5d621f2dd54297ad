//! Meshes bounded by circles about the origin.

use crate::vector::{add, length, scale, unit};
use crate::{Corners, Entity, Mesh, Point, Shape};
use std::f64::consts::TAU;

fn circle(radius: f64, count: usize) -> impl Iterator<Item = Point> {
    (0..count).map(move |index| {
        let (sine, cosine) = (TAU * index as f64 / count as f64).sin_cos();
        [radius * cosine, radius * sine, 0.0]
    })
}

/// The ends of an edge, and the point halfway between them in polar coordinates.
fn arc(mesh: &Mesh, edge: Entity) -> ([usize; 2], Point) {
    let ends = mesh.entity(edge).1;
    let [a, b] = [mesh.nodes[ends[0]], mesh.nodes[ends[1]]];
    ([ends[0], ends[1]], scale(0.5 * (length(a) + length(b)), unit(add(unit(a), unit(b)))))
}

/// Triangles between circles of 6, 12, 18, ... nodes, with a curved boundary `outer`.
pub fn disk(radius: f64, cell_size: f64) -> Mesh {
    let rings = ((radius / cell_size - 1e-9).ceil() as usize).max(1);
    let node = |ring: usize, index: usize| {
        if ring == 0 { 0 } else { 1 + 3 * ring * (ring - 1) + index % (6 * ring) }
    };
    let (mut nodes, mut cells, mut rim) = (vec![[0.0; 3]], Vec::new(), Vec::new());
    for ring in 1..=rings {
        nodes.extend(circle(radius * (ring as f64 / rings as f64), 6 * ring));
        for outer in 0..6 * ring {
            let inner = outer - outer / ring;
            rim.extend((ring == rings).then(|| Entity::face(cells.len(), 0)));
            cells.push([node(ring, outer), node(ring, outer + 1), node(ring - 1, inner)]);
            if (outer + 1) % ring != 0 {
                cells.push([node(ring - 1, inner), node(ring, outer + 1), node(ring - 1, inner + 1)]);
            }
        }
    }
    let mut mesh =
        Mesh::listed(2, nodes, cells.into_iter().map(|cell| (Shape::Triangle, Corners::from_iter(cell))));
    mesh.curve(rim.iter().map(|&edge| arc(&mesh, edge)).collect());
    mesh.add_boundary("outer", rim, None);
    mesh
}

/// Quadrilaterals, or their halves, between circles of these increasing radii, with boundaries
/// `inner` and `outer`. Edges inside are curved too: an arc would cut through a thin straight cell.
pub fn annulus(radii: &[f64], around: usize, shape: Shape) -> Mesh {
    let layers = radii.len() - 1;
    let nodes = radii.iter().flat_map(|&radius| circle(radius, around)).collect();
    let quad = |cell: usize| {
        let next = cell - cell % around + (cell + 1) % around;
        (Shape::Quad, Corners::from_iter([cell, cell + around, next + around, next]))
    };
    let mut mesh = Mesh::listed(2, nodes, (0..layers * around).map(quad));
    for (name, layer, side) in [("inner", 0, 0), ("outer", layers - 1, 1)] {
        mesh.add_boundary(name, (0..around).map(|i| Entity::face(layer * around + i, side)).collect(), None);
    }
    if shape == Shape::Triangle {
        mesh = super::triangulate(&mesh);
    }
    mesh.curve(mesh.sides().map(|edge| arc(&mesh, edge)).collect());
    mesh
}
