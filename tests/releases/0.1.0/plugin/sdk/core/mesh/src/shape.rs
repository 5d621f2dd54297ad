//! Reference cells. Corners are numbered as in VTK, and natural coordinates run from 0 to 1.

use crate::Point;
use crate::vector::combine;
use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

/// One item for each corner of a cell, without allocation.
pub type Corners<T> = ArrayVec<T, 8>;

/// The same as collecting so many items, but in a loop of fixed length that stays in registers.
#[inline(always)]
pub(crate) fn corners<T: Default + Copy>(count: usize, item: impl Fn(usize) -> T) -> Corners<T> {
    let mut items = [T::default(); 8];
    for corner in 0..8 {
        if corner < count {
            items[corner] = item(corner);
        }
    }
    let mut items = Corners::from(items);
    items.truncate(count);
    items
}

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
    /// Four corners: a triangle, and an apex above it.
    Tetrahedron,
    /// Six corners: a triangle, and the one above it.
    Prism,
    /// Five corners: a quadrilateral, and an apex above it.
    Pyramid,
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

/// Where a point lies across a pyramid at its own height. It stays bounded at the apex and outside.
fn across_pyramid([r, s, t]: Point) -> [f64; 2] {
    [r, s].map(|part| if t < 1.0 { (part / (1.0 - t)).clamp(0.0, 1.0) } else { 0.5 })
}

impl Shape {
    /// The line, quadrilateral or hexahedron.
    #[inline]
    pub fn cube(dimension: usize) -> Self {
        [Self::Vertex, Self::Line, Self::Quad, Self::Hexahedron][dimension]
    }

    /// The number of natural coordinates.
    #[inline]
    pub fn dimension(self) -> usize {
        match self {
            Self::Vertex => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quad => 2,
            Self::Hexahedron | Self::Tetrahedron | Self::Prism | Self::Pyramid => 3,
        }
    }

    /// The natural coordinates of the corners.
    #[inline]
    pub fn corners(self) -> &'static [Point] {
        match self {
            Self::Triangle => &[CUBE[0], CUBE[1], CUBE[3]],
            Self::Tetrahedron => &[CUBE[0], CUBE[1], CUBE[3], CUBE[4]],
            Self::Prism => &[CUBE[0], CUBE[1], CUBE[3], CUBE[4], CUBE[5], CUBE[7]],
            Self::Pyramid => &CUBE[..5],
            _ => &CUBE[..1 << self.dimension()],
        }
    }

    /// The natural coordinates of the centre.
    #[inline]
    pub fn centre(self) -> Point {
        match self {
            Self::Vertex => [0.0; 3],
            Self::Line => [0.5, 0.0, 0.0],
            Self::Triangle => [1.0 / 3.0, 1.0 / 3.0, 0.0],
            Self::Quad => [0.5, 0.5, 0.0],
            Self::Hexahedron => [0.5; 3],
            Self::Tetrahedron => [0.25; 3],
            Self::Prism => [1.0 / 3.0, 1.0 / 3.0, 0.5],
            Self::Pyramid => [0.4, 0.4, 0.2],
        }
    }

    /// The corners of each side, ordered so that its normal points out. The sides of a line,
    /// quadrilateral or hexahedron are the low and the high end of each axis in turn.
    #[inline]
    pub fn sides(self) -> &'static [&'static [usize]] {
        match self {
            Self::Vertex => &[],
            Self::Line => &[&[0], &[1]],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quad => &[&[3, 0], &[1, 2], &[0, 1], &[2, 3]],
            Self::Hexahedron => {
                &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
            Self::Tetrahedron => &[&[0, 1, 3], &[1, 2, 3], &[2, 0, 3], &[0, 2, 1]],
            Self::Prism => &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5], &[0, 2, 1], &[3, 4, 5]],
            Self::Pyramid => &[&[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4], &[0, 3, 2, 1]],
        }
    }

    /// The corners at the ends of each edge. Those of a plane shape are its sides.
    pub fn edges(self) -> Vec<[usize; 2]> {
        match self.dimension() {
            0 => Vec::new(),
            1 => vec![[0, 1]],
            2 => self.sides().iter().map(|side| [side[0], side[1]]).collect(),
            // Of the two faces that meet in an edge, one runs along it upwards.
            _ => {
                let round =
                    |side: &&'static [usize]| side.iter().copied().zip(side.iter().copied().cycle().skip(1));
                self.sides().iter().flat_map(round).filter(|(a, b)| a < b).map(<[usize; 2]>::from).collect()
            }
        }
    }

    /// The order of corners that turns a cell inside out.
    pub fn mirror(self) -> &'static [usize] {
        match self {
            Self::Vertex => &[0],
            Self::Line => &[1, 0],
            Self::Triangle => &[0, 2, 1],
            Self::Quad => &[0, 3, 2, 1],
            Self::Hexahedron => &[0, 3, 2, 1, 4, 7, 6, 5],
            Self::Tetrahedron => &[0, 2, 1, 3],
            Self::Prism => &[0, 2, 1, 3, 5, 4],
            Self::Pyramid => &[0, 3, 2, 1, 4],
        }
    }

    /// The shape of one side.
    #[inline]
    pub fn side(self, side: usize) -> Self {
        [Self::Vertex, Self::Line, Self::Triangle, Self::Quad][self.sides()[side].len() - 1]
    }

    /// The cell's natural coordinates of a point given in those of one of its sides.
    pub fn from_side(self, side: usize, local: Point) -> Point {
        let corners: Corners<Point> =
            self.sides()[side].iter().map(|&corner| self.corners()[corner]).collect();
        combine(self.side(side).functions(local), &corners)
    }

    /// The linear or multilinear shape functions. A pyramid's are rational, and linear on its triangles.
    #[inline]
    pub fn functions(self, [r, s, t]: Point) -> Corners<f64> {
        let quad = [(1.0 - r) * (1.0 - s), r * (1.0 - s), r * s, (1.0 - r) * s];
        match self {
            Self::Vertex => Corners::from_iter([1.0]),
            Self::Line => Corners::from_iter([1.0 - r, r]),
            Self::Triangle => Corners::from_iter([1.0 - r - s, r, s]),
            Self::Quad => Corners::from_iter(quad),
            Self::Hexahedron => corners(8, |i| quad[i % 4] * if i < 4 { 1.0 - t } else { t }),
            Self::Tetrahedron => Corners::from_iter([1.0 - r - s - t, r, s, t]),
            Self::Prism => {
                [1.0 - t, t].iter().flat_map(|layer| [1.0 - r - s, r, s].map(|value| layer * value)).collect()
            }
            Self::Pyramid => {
                let [u, v] = across_pyramid([r, s, t]);
                let twist = u * v * (1.0 - t);
                Corners::from_iter([1.0 - r - s - t + twist, r - twist, twist, s - twist, t])
            }
        }
    }

    /// The derivatives of the shape functions by the natural coordinates.
    pub fn derivatives(self, local: Point) -> Corners<Point> {
        const TRIANGLE: [Point; 3] = [[-1.0, -1.0, 0.0], CUBE[1], CUBE[3]];
        match self {
            Self::Triangle => Corners::from_iter(TRIANGLE),
            Self::Tetrahedron => Corners::from_iter([[-1.0; 3], CUBE[1], CUBE[3], CUBE[4]]),
            Self::Prism => {
                let values = Self::Triangle.functions(local);
                let derivative = |i: usize| {
                    let (layer, slope) = if i < 3 { (1.0 - local[2], -1.0) } else { (local[2], 1.0) };
                    [layer * TRIANGLE[i % 3][0], layer * TRIANGLE[i % 3][1], slope * values[i % 3]]
                };
                (0..6).map(derivative).collect()
            }
            Self::Pyramid => {
                let [u, v] = across_pyramid(local);
                let w = u * v;
                Corners::from_iter([
                    [v - 1.0, u - 1.0, w - 1.0],
                    [1.0 - v, -u, -w],
                    [v, u, w],
                    [-v, 1.0 - u, -w],
                    CUBE[4],
                ])
            }
            _ => self.cube_derivatives(local),
        }
    }

    fn cube_derivatives(self, local: Point) -> Corners<Point> {
        let derivative = |corner: &Point| {
            let (mut value, mut slope) = ([1.0; 3], [0.0; 3]);
            for axis in 0..self.dimension() {
                slope[axis] = 2.0 * corner[axis] - 1.0;
                value[axis] = 1.0 - corner[axis] + slope[axis] * local[axis];
            }
            [slope[0] * value[1] * value[2], value[0] * slope[1] * value[2], value[0] * value[1] * slope[2]]
        };
        corners(self.corners().len(), |corner| derivative(&CUBE[corner]))
    }

    /// Whether natural coordinates lie in the cell.
    pub fn contains(self, local: Point) -> bool {
        self.functions(local).iter().all(|&value| value >= 0.0)
    }
}
