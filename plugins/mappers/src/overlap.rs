//! The part that two cells have in common, seen along the normal of one of them.

use tenon_sdk::mesh::vector::{add, blend, cross, distance, dot, length, scale, subtract};
use tenon_sdk::mesh::{Geometry, gauss};
use tenon_sdk::prelude::*;

/// Points on `target`, and weights, that integrate quadratics over its overlap with `source`.
/// Both are convex, and of the same dimension, which is at most 2.
pub fn overlap(source: &Geometry, target: &Geometry) -> Vec<(Point, f64)> {
    // Cells that only touch leave slivers of rounding.
    let least = 1e-13 * target.diameter().min(source.diameter()).powi(target.shape.dimension() as i32);
    let pieces = match target.shape.dimension() {
        0 => return vec![(target.centre(), 1.0)],
        1 => segment(source, target),
        _ => triangles(source, target),
    };
    let pieces = pieces.into_iter().filter(|piece| piece.jacobian(piece.shape.centre()) > least);
    let points = |piece: Geometry| {
        let rule = gauss(piece.shape, 2).into_iter();
        rule.map(move |(local, weight)| (piece.position(local), weight * piece.jacobian(local)))
    };
    pieces.flat_map(points).collect()
}

fn segment(source: &Geometry, target: &Geometry) -> Vec<Geometry> {
    let ends =
        [0, 1].map(|end| target.position([target.local(source.corners[end])[0].clamp(0.0, 1.0), 0.0, 0.0]));
    let piece = Geometry { shape: Shape::Line, corners: ends.into_iter().collect() };
    if distance(ends[0], ends[1]) > 0.0 { vec![piece] } else { Vec::new() }
}

/// Sutherland and Hodgman's clipping, then a fan.
fn triangles(source: &Geometry, target: &Geometry) -> Vec<Geometry> {
    let (normal, centre) = (target.normal(), target.centre());
    let flatten = |&corner: &Point| add(corner, scale(dot(subtract(centre, corner), normal), normal));
    let mut polygon: Vec<Point> = source.corners.iter().map(flatten).collect();
    for side in target.shape.sides() {
        let (from, to) = (target.corners[side[0]], target.corners[side[1]]);
        let inward = cross(normal, subtract(to, from));
        let depth = |point: Point| dot(subtract(point, from), inward) / length(inward);
        let mut clipped = Vec::new();
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            if depth(a) >= 0.0 {
                clipped.push(a);
            }
            if (depth(a) >= 0.0) != (depth(b) >= 0.0) {
                clipped.push(blend(a, b, depth(a) / (depth(a) - depth(b))));
            }
        }
        polygon = clipped;
    }
    let triangle = |last: usize| Geometry {
        shape: Shape::Triangle,
        corners: [polygon[0], polygon[last - 1], polygon[last]].into_iter().collect(),
    };
    (2..polygon.len()).map(triangle).collect()
}
