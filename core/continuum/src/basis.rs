//! Shape functions in space, at some points of one cell.

use crate::reference::Table;
use std::f64::consts::TAU;
use tenon_sdk::fem::Sloped;
use tenon_sdk::mesh::Point;
use tenon_sdk::mesh::vector::{add, cross, dot, length, scale, subtract, unit};

/// One point of a rule.
#[derive(Clone, Copy)]
pub struct Sample {
    /// Its natural coordinates in the cell.
    pub local: Point,
    pub position: Point,
    /// What it stands for in the mesh, which is not positive in a folded cell.
    pub measure: f64,
    /// What it stands for in the body: 2πx times as much in a revolved one.
    pub weight: f64,
    /// On a side, the outward unit normal.
    pub normal: Point,
    /// The gradient of each natural coordinate.
    pub duals: [Point; 3],
}

/// The points of a cell or of a side. It can be filled again without allocating.
#[derive(Clone, Default)]
pub struct Basis {
    pub samples: Vec<Sample>,
    /// The value and the gradient of each node's function, at one point after another.
    pub functions: Vec<Sloped>,
}

/// What the map from natural coordinates is like, apart from the nodes.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub dimension: usize,
    pub embedded: bool,
    pub revolved: bool,
}

impl Setting {
    /// The Jacobian, and the gradients of the natural coordinates.
    #[inline]
    fn invert(self, [a, b, c]: [Point; 3]) -> (f64, [Point; 3]) {
        let c = match self.dimension {
            1 => {
                return (
                    if self.embedded { length(a) } else { a[0] },
                    [scale(dot(a, a).recip(), a), [0.0; 3], [0.0; 3]],
                );
            }
            2 if self.embedded => unit(cross(a, b)),
            2 => [0.0, 0.0, 1.0],
            _ => c,
        };
        let jacobian = dot(cross(a, b), c);
        let third = if self.dimension == 3 { cross(a, b) } else { [0.0; 3] };
        let inverse = jacobian.recip();
        (jacobian, [scale(inverse, cross(b, c)), scale(inverse, cross(c, a)), scale(inverse, third)])
    }
}

#[inline(always)]
fn in_space([r, s, t]: Point, duals: &[Point; 3]) -> Point {
    add(add(scale(r, duals[0]), scale(s, duals[1])), scale(t, duals[2]))
}

impl Basis {
    pub(crate) fn fill(&mut self, table: &Table, setting: Setting, nodes: &[u32], positions: &[Point]) {
        self.samples.clear();
        self.functions.clear();
        // Differences keep their digits when the cell is small and far from the origin.
        let (origin, mut arms) = (positions[nodes[0] as usize], [[0.0; 3]; 27]);
        arms.iter_mut().zip(nodes).for_each(|(arm, &node)| *arm = subtract(positions[node as usize], origin));
        for (&(local, weight), functions) in
            table.points.iter().zip(table.functions.chunks_exact(nodes.len()))
        {
            let (mut offset, mut tangents) = ([0.0; 3], [[0.0; 3]; 3]);
            for (&(value, slope), &arm) in functions.iter().zip(&arms) {
                offset = add(offset, scale(value, arm));
                for axis in 0..3 {
                    tangents[axis] = add(tangents[axis], scale(slope[axis], arm));
                }
            }
            let ((jacobian, duals), position) = (setting.invert(tangents), add(origin, offset));
            let (measure, normal) = match table.outward.map(|outward| in_space(outward, &duals)) {
                Some(outward) => (weight * jacobian * length(outward), unit(outward)),
                None => (weight * jacobian, [0.0; 3]),
            };
            let weight = if setting.revolved { TAU * position[0].max(0.0) * measure } else { measure };
            self.samples.push(Sample { local, position, measure, weight, normal, duals });
            self.functions.extend(functions.iter().map(|&(value, slope)| (value, in_space(slope, &duals))));
        }
    }

    /// Each point, with its functions.
    #[inline]
    pub fn each(&self) -> impl Iterator<Item = (&Sample, &[Sloped])> {
        self.samples.iter().zip(self.functions.chunks_exact(self.functions.len() / self.samples.len()))
    }

    pub fn positions(&self) -> Vec<Point> {
        self.samples.iter().map(|at| at.position).collect()
    }

    /// The value and the gradient at each point, of a field with these values at the cell's nodes.
    #[inline]
    pub fn interpolate(&self, nodal: impl Fn(usize) -> f64) -> impl Iterator<Item = Sloped> {
        // From the first node's value, so that a uniform field has no gradient at all.
        let first = nodal(0);
        self.each().map(move |(_, functions)| {
            functions.iter().enumerate().skip(1).fold(
                (first, [0.0; 3]),
                |(sum, gradient), (node, &(value, slope))| {
                    let rise = nodal(node) - first;
                    (sum + value * rise, add(gradient, scale(rise, slope)))
                },
            )
        })
    }
}
