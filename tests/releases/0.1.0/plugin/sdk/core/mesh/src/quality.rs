//! The scaled Jacobian, taken at every corner: a positive volume does not make a cell valid.

use crate::vector::{cross, dot, length, subtract};
use crate::{Entity, Mesh, Point, Shape};
use std::f64::consts::SQRT_2;
use std::ops::Range;

/// For each corner, the neighbours that make a right-handed frame with it.
fn frames(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::Vertex => &[],
        Shape::Line => &[&[1]],
        Shape::Triangle => &[&[1, 2], &[2, 0], &[0, 1]],
        Shape::Quad => &[&[1, 3], &[2, 0], &[3, 1], &[0, 2]],
        Shape::Hexahedron => {
            &[&[1, 3, 4], &[2, 0, 5], &[3, 1, 6], &[0, 2, 7], &[7, 5, 0], &[4, 6, 1], &[5, 7, 2], &[6, 4, 3]]
        }
        Shape::Tetrahedron => &[&[1, 2, 3], &[2, 0, 3], &[0, 1, 3], &[0, 2, 1]],
        Shape::Prism => &[&[1, 2, 3], &[2, 0, 4], &[0, 1, 5], &[5, 4, 0], &[3, 5, 1], &[4, 3, 2]],
        // The apex has four edges, and is sound if the base is.
        Shape::Pyramid => &[&[1, 3, 4], &[2, 0, 4], &[3, 1, 4], &[0, 2, 4]],
    }
}

impl Mesh {
    /// The least of `measure` over a cell's corners. Axes stand in for edges that a cell lacks.
    #[inline(always)]
    fn least_at_corners(&self, cell: usize, measure: impl Fn([Point; 3]) -> f64) -> f64 {
        let nodes = self.cell_nodes(cell);
        let mut least = f64::INFINITY;
        for (&node, neighbours) in nodes.iter().zip(frames(self.shape(cell))) {
            let edge = |axis: usize, absent: Point| match neighbours.get(axis) {
                Some(&neighbour) => subtract(self.nodes[nodes[neighbour]], self.nodes[node]),
                None => absent,
            };
            let value = measure([edge(0, [1., 0., 0.]), edge(1, [0., 1., 0.]), edge(2, [0., 0., 1.])]);
            // An edge without length, or a node that is no number, makes the cell invalid.
            least = least.min(if value.is_nan() { 0.0 } else { value });
        }
        least
    }

    /// 1 for a rectangle, a box, or a cell of regular faces; 0 or less for an inverted cell.
    pub fn quality(&self, cell: usize) -> f64 {
        let least = self.least_at_corners(cell, |[a, b, c]| match (self.embedded, self.dimension()) {
            (false, _) => dot(cross(a, b), c) / (length(a) * length(b) * length(c)),
            (true, 2) => length(cross(a, b)) / (length(a) * length(b)),
            (true, _) => f64::from(length(a) > 0.0),
        });
        match self.shape(cell) {
            Shape::Triangle | Shape::Prism => least / 0.75_f64.sqrt(),
            Shape::Tetrahedron => least * SQRT_2,
            // A pyramid that is too tall is not better than ideal.
            Shape::Pyramid => (least * SQRT_2).min(2.0 - least * SQRT_2),
            _ => least,
        }
    }

    /// The first of these cells that is flat or inverted at some corner.
    pub fn first_inverted(&self, mut cells: Range<usize>) -> Option<Entity> {
        // Lines and faces in space may face any way.
        let inverted = |&cell: &usize| {
            !self.embedded && self.least_at_corners(cell, |[a, b, c]| dot(cross(a, b), c)) <= 0.0
        };
        let Some([along, across, _]) = self.block_cells().filter(|_| self.dimension() > 1) else {
            return cells.find(inverted).map(Entity::cell);
        };
        while !cells.is_empty() {
            let run = cells.start..cells.end.min((cells.start / along + 1) * along);
            let first = self.cell_nodes(run.start)[0];
            let line = |j: usize, k: usize| {
                &self.nodes[first + (j + k * (across + 1)) * (along + 1)..][..=run.len()]
            };
            let sound = match self.dimension() {
                2 => quads_are_sound([line(0, 0), line(1, 0)]),
                _ => hexahedra_are_sound([line(0, 0), line(1, 0), line(0, 1), line(1, 1)]),
            };
            cells.start = run.end;
            if !sound && let Some(cell) = run.into_iter().find(inverted) {
                return Some(Entity::cell(cell));
            }
        }
        None
    }
}

/// Whether every corner is sound in the row of cells between two grid lines.
fn quads_are_sound([low, high]: [&[Point]; 2]) -> bool {
    low.windows(2).zip(high.windows(2)).fold(true, |sound, (low, high)| {
        let rungs = [subtract(high[0], low[0]), subtract(high[1], low[1])];
        let turns = |line: &[Point]| rungs.map(|rung| cross(subtract(line[1], line[0]), rung)[2] > 0.0);
        sound & (turns(low) == [true; 2]) & (turns(high) == [true; 2])
    })
}

/// The same between four lines. Neighbours share the normals at the corners of the face between them.
fn hexahedra_are_sound([a, b, c, d]: [&[Point]; 4]) -> bool {
    #[inline(always)]
    fn normals([a, b, c, d]: [Point; 4]) -> [Point; 4] {
        let (low, high, near, far) = (subtract(b, a), subtract(d, c), subtract(c, a), subtract(d, b));
        [cross(low, near), cross(low, far), cross(high, near), cross(high, far)]
    }
    let mut last = [a[0], b[0], c[0], d[0]];
    let (mut behind, mut sound) = (normals(last), true);
    for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d).skip(1) {
        let (face, ahead) = ([a, b, c, d], normals([a, b, c, d]));
        for line in 0..4 {
            let edge = subtract(face[line], last[line]);
            sound &= (dot(edge, behind[line]) > 0.0) & (dot(edge, ahead[line]) > 0.0);
        }
        (last, behind) = (face, ahead);
    }
    sound
}
