//! Reference cells. Corners are numbered as in VTK, and natural coordinates run from 0 to 1.

use crate::Point;
use crate::vector::combine;
use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

/// One item for each corner of a cell, without allocation.
pub type Corners<T> = ArrayVec<T, 8>;

/// The shape of a cell or of a face.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// The end of a line.
    Vertex,
    /// Two corners.
    Line,
    /// Three corners, anticlockwise.
    Triangle,
    /// Four corners, anticlockwise.
    Quad,
    /// Eight corners: a quadrilateral, and the one above it.
    Hexahedron,
}

const CUBE: [Point; 8] = [
    [0., 0., 0.],
    [1., 0., 0.],
    [1., 1., 0.],
    [0., 1., 0.],
    [0., 0., 1.],
    [1., 0., 1.],
    [1., 1., 1.],
    [0., 1., 1.],
];

impl Shape {
    /// The line, quadrilateral or hexahedron.
    pub fn cube(dimension: usize) -> Self {
        [Self::Vertex, Self::Line, Self::Quad, Self::Hexahedron][dimension]
    }

    /// The number of natural coordinates.
    pub fn dimension(self) -> usize {
        match self {
            Self::Vertex => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quad => 2,
            Self::Hexahedron => 3,
        }
    }

    /// The natural coordinates of the corners.
    pub fn corners(self) -> &'static [Point] {
        match self {
            Self::Triangle => &[CUBE[0], CUBE[1], CUBE[3]],
            _ => &CUBE[..1 << self.dimension()],
        }
    }

    /// The natural coordinates of the centre.
    pub fn centre(self) -> Point {
        match self {
            Self::Vertex => [0.0; 3],
            Self::Line => [0.5, 0.0, 0.0],
            Self::Triangle => [1.0 / 3.0, 1.0 / 3.0, 0.0],
            Self::Quad => [0.5, 0.5, 0.0],
            Self::Hexahedron => [0.5; 3],
        }
    }

    /// The corners of each side, ordered so that its normal points out. The sides of a line,
    /// quadrilateral or hexahedron are the low and the high end of each axis in turn.
    pub fn sides(self) -> &'static [&'static [usize]] {
        match self {
            Self::Vertex => &[],
            Self::Line => &[&[0], &[1]],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quad => &[&[3, 0], &[1, 2], &[0, 1], &[2, 3]],
            Self::Hexahedron => {
                &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
        }
    }

    /// The shape of one side.
    pub fn side(self, side: usize) -> Self {
        [Self::Vertex, Self::Line, Self::Triangle, Self::Quad][self.sides()[side].len() - 1]
    }

    /// The cell's natural coordinates of a point given in those of one of its sides.
    pub fn from_side(self, side: usize, local: Point) -> Point {
        let corners: Corners<Point> =
            self.sides()[side].iter().map(|&corner| self.corners()[corner]).collect();
        combine(self.side(side).functions(local), &corners)
    }

    /// The linear or multilinear shape functions.
    #[inline]
    pub fn functions(self, [r, s, t]: Point) -> Corners<f64> {
        let quad = [(1.0 - r) * (1.0 - s), r * (1.0 - s), r * s, (1.0 - r) * s];
        match self {
            Self::Vertex => Corners::from_iter([1.0]),
            Self::Line => Corners::from_iter([1.0 - r, r]),
            Self::Triangle => Corners::from_iter([1.0 - r - s, r, s]),
            Self::Quad => Corners::from_iter(quad),
            Self::Hexahedron => std::array::from_fn(|i| quad[i % 4] * if i < 4 { 1.0 - t } else { t }).into(),
        }
    }

    /// The derivatives of the shape functions by the natural coordinates.
    pub fn derivatives(self, local: Point) -> Corners<Point> {
        if self == Self::Triangle {
            return Corners::from_iter([[-1.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
        }
        let derivative = |corner: &Point| {
            let (mut value, mut slope) = ([1.0; 3], [0.0; 3]);
            for axis in 0..self.dimension() {
                slope[axis] = 2.0 * corner[axis] - 1.0;
                value[axis] = 1.0 - corner[axis] + slope[axis] * local[axis];
            }
            [slope[0] * value[1] * value[2], value[0] * slope[1] * value[2], value[0] * value[1] * slope[2]]
        };
        self.corners().iter().map(derivative).collect()
    }

    /// Whether natural coordinates lie in the cell.
    pub fn contains(self, local: Point) -> bool {
        self.functions(local).iter().all(|&value| value >= 0.0)
    }
}
