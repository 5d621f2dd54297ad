//! Continuous Lagrange elements on triangles and quadrilaterals.

use tenon_mesh::{Point, Shape};

/// A function's value, and its derivatives by two coordinates.
pub type Jet = [f64; 3];

/// A family of shape functions. Its nodes are a cell's corners, then the middles of its sides in
/// the order of [`Shape::sides`], then its centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Element {
    /// Three or four nodes, and straight sides.
    Linear,
    /// Nine nodes, or seven on a triangle, where the centre carries the cubic bubble.
    Quadratic,
}

impl Element {
    /// The natural coordinates of the nodes.
    pub fn nodes(self, shape: Shape) -> Vec<Point> {
        let mut nodes = shape.corners().to_vec();
        if self == Self::Quadratic {
            nodes.extend((0..shape.sides().len()).map(|side| shape.from_side(side, Shape::Line.centre())));
            nodes.push(shape.centre());
        }
        nodes
    }

    /// The shape functions, with their derivatives by the natural coordinates.
    pub fn functions(self, shape: Shape, local: Point) -> Vec<Jet> {
        let linear = shape.functions(local).into_iter().zip(shape.derivatives(local));
        let linear = linear.map(|(value, slope)| [value, slope[0], slope[1]]);
        match (self, shape) {
            (Self::Linear, _) => linear.collect(),
            (Self::Quadratic, Shape::Triangle) => enriched_triangle(&linear.collect::<Vec<_>>()),
            (Self::Quadratic, _) => biquadratic(local),
        }
    }

    /// The degree of the Gauss rule for a product of two shape functions and a slope.
    pub fn degree(self, shape: Shape) -> usize {
        match (self, shape) {
            (Self::Linear, _) => 3,
            // Exact, so that the answer does not depend on which corner a cell lists first.
            (Self::Quadratic, Shape::Triangle) => 8,
            (Self::Quadratic, _) => 5,
        }
    }
}

fn product(a: Jet, b: Jet) -> Jet {
    [a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + a[0] * b[2]]
}

fn enriched_triangle(area: &[Jet]) -> Vec<Jet> {
    let bubble = product(product(area[0], area[1]), area[2]);
    let corner = |i: usize| {
        let square = product(area[i], area[i]);
        [0, 1, 2].map(|k| 2.0 * square[k] - area[i][k] + 3.0 * bubble[k])
    };
    let middle = |i: usize| {
        let pair = product(area[i], area[(i + 1) % 3]);
        [0, 1, 2].map(|k| 4.0 * pair[k] - 12.0 * bubble[k])
    };
    (0..3).map(corner).chain((0..3).map(middle)).chain([bubble.map(|part| 27.0 * part)]).collect()
}

fn biquadratic(local: Point) -> Vec<Jet> {
    // The parabolas that are one at 0, at 1 and at ½, with their slopes.
    let [along_r, along_s] = [local[0], local[1]].map(|r| {
        [
            ((1.0 - r) * (1.0 - 2.0 * r), 4.0 * r - 3.0),
            (r * (2.0 * r - 1.0), 4.0 * r - 1.0),
            (4.0 * r * (1.0 - r), 4.0 - 8.0 * r),
        ]
    });
    let pairs = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 2), (1, 2), (2, 0), (2, 1), (2, 2)];
    pairs.map(|(i, j)| (along_r[i], along_s[j])).map(|((a, da), (b, db))| [a * b, da * b, a * db]).into()
}
