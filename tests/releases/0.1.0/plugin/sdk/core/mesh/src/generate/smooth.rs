//! Curved outlines for polygons: circles, and closed splines.

use crate::vector::{blend, combine, distance, dot, subtract, unit};
use crate::{Corners, Locator, Mesh, Point, Shape};
use std::f64::consts::TAU;

/// The most that a curve turns along one edge, in radians.
const TURN: f64 = TAU / 16.0;
/// The points that stand for a curve: between two that a spline passes through, and round a circle.
const PER_SPAN: usize = 48;
const PER_CIRCLE: usize = 4096;

/// A closed curve, as so many points that the chords between them are as good as the curve.
pub struct Loop(Vec<Point>);

impl Loop {
    /// The circle about a centre.
    pub fn circle([x, y]: [f64; 2], radius: f64) -> Self {
        let point = |index: usize| {
            let (sine, cosine) = (TAU * index as f64 / PER_CIRCLE as f64).sin_cos();
            [x + radius * cosine, y + radius * sine, 0.0]
        };
        Self((0..PER_CIRCLE).map(point).collect())
    }

    /// The periodic cubic spline through points, with the lengths of their chords as its parameter.
    pub fn spline(through: &[[f64; 2]]) -> Self {
        let mut points: Vec<Point> = through.iter().map(|&[x, y]| [x, y, 0.0]).collect();
        points.dedup();
        points.truncate(points.len() - usize::from(points.len() > 1 && points.first() == points.last()));
        let count = points.len();
        let chord = |i: usize| subtract(points[(i + 1) % count], points[i]);
        let lengths: Vec<f64> = (0..count).map(|i| dot(chord(i), chord(i)).sqrt()).collect();
        // The system of the slopes has twice its other entries on the diagonal, so each sweep gains a bit at least.
        let mut slopes = vec![[0.0; 3]; count];
        for i in (0..count).cycle().take(56 * count) {
            let (last, next) = ((i + count - 1) % count, (i + 1) % count);
            let [behind, ahead] =
                [lengths[i], lengths[last]].map(|length| length / (lengths[i] + lengths[last]));
            let terms = [unit(chord(last)), unit(chord(i)), slopes[last], slopes[next]];
            slopes[i] = combine([1.5 * behind, 1.5 * ahead, -0.5 * behind, -0.5 * ahead], &terms);
        }
        let point = |index: usize| {
            let (i, s) = (index / PER_SPAN, (index % PER_SPAN) as f64 / PER_SPAN as f64);
            let weights = [
                1.0,
                s * s * (3.0 - 2.0 * s),
                lengths[i] * s * (1.0 - s).powi(2),
                lengths[i] * s * s * (s - 1.0),
            ];
            combine(weights, &[points[i], chord(i), slopes[i], slopes[(i + 1) % count]])
        };
        Self((0..count * PER_SPAN).map(point).collect())
    }

    /// The corners of a polygon on it, whose sides are no longer than `cell_size` and follow its bends.
    pub fn corners(&self, cell_size: f64) -> Vec<[f64; 2]> {
        let at = |index: usize| self.0[index % self.0.len()];
        let mut costs = vec![0.0];
        for i in 0..self.0.len() {
            let [along, next] = [i, i + 1].map(|from| unit(subtract(at(from + 1), at(from))));
            costs.push(costs[i] + (distance(at(i), at(i + 1)) / cell_size).max(distance(along, next) / TURN));
        }
        let (whole, count) =
            (costs[self.0.len()], (costs[self.0.len()] * (1.0 + 1e-6)).ceil().clamp(3.0, 1e6));
        let corner = |corner: usize| {
            let cost = whole * corner as f64 / count;
            let i = costs.partition_point(|&each| each <= cost).clamp(1, self.0.len()) - 1;
            let [x, y, _] = blend(at(i), at(i + 1), (cost - costs[i]) / (costs[i + 1] - costs[i]));
            [x, y]
        };
        (0..count as usize).map(corner).collect()
    }

    /// Moves the nodes of a boundary onto it, and returns the middles of those edges on it.
    #[doc(hidden)]
    pub fn attract(&self, mesh: &mut Mesh, boundary: &str) -> Vec<([usize; 2], Point)> {
        let count = self.0.len();
        let chords = (0..count).map(|i| (Shape::Line, Corners::from_iter([i, (i + 1) % count])));
        let (curve, edges) =
            (Mesh::listed(1, self.0.clone(), chords), mesh.faces(boundary).unwrap_or_default());
        let locator = Locator::new(&curve);
        let closest = |point: Point| {
            locator.closest(point).map_or(point, |found| curve.interpolate(&curve.nodes, &found.site))
        };
        for node in mesh.node_sites(&edges).0 {
            mesh.nodes[node] = closest(mesh.nodes[node]);
        }
        let middle = |&edge| {
            let ends = mesh.entity(edge).1;
            ([ends[0], ends[1]], closest(mesh.geometry(edge).centre()))
        };
        edges.iter().map(middle).collect()
    }
}
