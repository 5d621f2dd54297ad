//! What plate elements have in common: the linear functions of a cell, and ways to fill operators.

use super::{Rows, Smooth};
use crate::mesh::{Corners, Shape};
use nalgebra::Vector2;

/// A function at one point of a cell.
#[derive(Clone, Copy, Debug)]
pub struct ShapeFunction {
    /// Its value.
    pub value: f64,
    /// Its gradient in the plane.
    pub gradient: Vector2<f64>,
}

/// A point of a triangle or a quadrilateral with straight sides.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlatePoint {
    /// Where the corners are. They run anticlockwise.
    pub corners: Corners<Vector2<f64>>,
    /// The linear or bilinear function of each corner. On a triangle these are the area coordinates.
    pub linear: Corners<ShapeFunction>,
    /// The two natural coordinates, which run from 0 to 1.
    pub natural: [ShapeFunction; 2],
}

impl PlatePoint {
    /// The point with these natural coordinates.
    #[inline]
    pub fn new(corners: &[[f64; 2]], [r, s]: [f64; 2]) -> Self {
        let shape = if corners.len() == 3 { Shape::Triangle } else { Shape::Quad };
        let corners: Corners<Vector2<f64>> = corners.iter().map(|&corner| corner.into()).collect();
        let derivatives = shape.derivatives([r, s, 0.0]);
        let [by_r, by_s]: [Vector2<f64>; 2] = [0, 1].map(|axis| {
            corners.iter().zip(&derivatives).map(|(corner, by)| by[axis] * (corner - corners[0])).sum()
        });
        let jacobian = by_r.perp(&by_s);
        let natural = [
            ShapeFunction { value: r, gradient: Vector2::new(by_s.y, -by_s.x) / jacobian },
            ShapeFunction { value: s, gradient: Vector2::new(-by_r.y, by_r.x) / jacobian },
        ];
        let linear = shape.functions([r, s, 0.0]).into_iter().zip(derivatives).map(|(value, by)| {
            ShapeFunction { value, gradient: by[0] * natural[0].gradient + by[1] * natural[1].gradient }
        });
        Self { corners, linear: linear.collect(), natural }
    }

    /// The two natural coordinates, with their second derivatives too.
    pub fn smooth(&self) -> [Smooth; 2] {
        let [r, s] = self.natural.map(|natural| natural.gradient);
        // ∂²x/∂r∂s, which only a quadrilateral that is no parallelogram has.
        let warp = match self.corners[..] {
            [a, b, c, d] => (a - b) + (c - d),
            _ => Vector2::zeros(),
        };
        self.natural.map(|ShapeFunction { value, gradient }| {
            let second = [2.0 * r.x * s.x, 2.0 * r.y * s.y, r.x * s.y + r.y * s.x];
            Smooth { value, gradient, second: second.map(|part| -gradient.dot(&warp) * part) }
        })
    }

    /// The area coordinates of a triangle: each is 1 at its corner, and 0 on the opposite side.
    pub fn area_coordinates(&self) -> [Smooth; 3] {
        let [r, s] = self.smooth();
        [1.0 - r - s, r, s]
    }
}

impl ShapeFunction {
    /// 1 − f
    pub fn complement(self) -> Self {
        Self { value: 1.0 - self.value, gradient: -self.gradient }
    }
}

impl std::ops::Mul for ShapeFunction {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let gradient = self.value * other.gradient + other.value * self.gradient;
        Self { value: self.value * other.value, gradient }
    }
}

impl std::ops::Mul<ShapeFunction> for f64 {
    type Output = ShapeFunction;

    fn mul(self, function: ShapeFunction) -> ShapeFunction {
        ShapeFunction { value: self * function.value, gradient: self * function.gradient }
    }
}

fn add(rows: &mut [&mut [f64]; 2], unknown: usize, vector: Vector2<f64>) {
    rows[0][unknown] += vector.x;
    rows[1][unknown] += vector.y;
}

/// Where a method takes `per_corner`, each corner has that many unknowns, and the deflection first.
impl Rows<'_> {
    /// Lets an unknown add `function` to the deflection, and its derivatives to the slope and the curvature.
    pub fn add_deflection(&mut self, unknown: usize, function: Smooth) {
        let [xx, yy, xy] = function.second;
        self.deflection[unknown] += function.value;
        add(&mut self.slope, unknown, function.gradient);
        for (row, curvature) in self.curvature.iter_mut().zip([xx, yy, 2.0 * xy]) {
            row[unknown] += curvature;
        }
    }

    /// Stretches by the slope, as it has been filled so far.
    pub fn stretch_by_slope(&mut self) {
        self.stretching_slope.iter_mut().zip(&self.slope).for_each(|(row, slope)| row.copy_from_slice(slope));
    }

    /// Lets an unknown add `direction` times `function` to the slope, and so to the curvature.
    pub fn add_slope(&mut self, unknown: usize, direction: Vector2<f64>, function: ShapeFunction) {
        add(&mut self.slope, unknown, function.value * direction);
        let (s, by) = (direction, function.gradient);
        self.curvature[0][unknown] += s.x * by.x;
        self.curvature[1][unknown] += s.y * by.y;
        self.curvature[2][unknown] += s.x * by.y + s.y * by.x;
    }

    /// Lets an unknown add to the transverse shear strain.
    pub fn add_shear(&mut self, unknown: usize, strain: Vector2<f64>) {
        add(&mut self.shear, unknown, strain);
    }

    /// Interpolates the deflection between the corners.
    pub fn add_linear_deflection(&mut self, at: &PlatePoint, per_corner: usize) {
        for (corner, function) in at.linear.iter().enumerate() {
            self.deflection[per_corner * corner] += function.value;
        }
    }

    /// Stretches by the slope of that interpolant. A slope of higher degree would lock the membrane,
    /// whose displacements are linear.
    pub fn add_linear_stretching(&mut self, at: &PlatePoint, per_corner: usize) {
        for (corner, function) in at.linear.iter().enumerate() {
            add(&mut self.stretching_slope, per_corner * corner, function.gradient);
        }
    }

    /// Interpolates the slopes between corners that have the unknowns w, sx and sy.
    pub fn add_linear_slopes(&mut self, at: &PlatePoint) {
        for (corner, &function) in at.linear.iter().enumerate() {
            self.add_slope(3 * corner + 1, Vector2::x(), function);
            self.add_slope(3 * corner + 2, Vector2::y(), function);
        }
    }

    /// Adds what makes those slopes meet Kirchhoff's condition on the edge between two corners.
    /// `bubble` is quadratic on that edge, 1 at its middle, and 0 on the others.
    ///
    /// Along the edge r from i to j, w is a Hermite cubic and the normal slope is linear, so the slope
    /// at the middle exceeds the mean by (3/2 (w_j − w_i) − ¾ r · (s_i + s_j)) r / l².
    pub fn add_kirchhoff_edge(&mut self, at: &PlatePoint, [i, j]: [usize; 2], bubble: ShapeFunction) {
        let r = at.corners[j] - at.corners[i];
        for (corner, sign) in [(i, -1.0), (j, 1.0)] {
            for (which, weight) in [1.5 * sign, -0.75 * r.x, -0.75 * r.y].into_iter().enumerate() {
                self.add_slope(3 * corner + which, weight / r.norm_squared() * r, bubble);
            }
        }
    }
}
