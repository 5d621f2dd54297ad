//! Arithmetic on [`Point`]s, which are plain arrays so that they can cross a library boundary.

use crate::Point;

/// a + b
#[inline]
pub fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// a − b
#[inline]
pub fn subtract(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// factor · a
#[inline]
pub fn scale(factor: f64, a: Point) -> Point {
    [factor * a[0], factor * a[1], factor * a[2]]
}

/// The point a fraction of the way from a to b.
#[inline]
pub fn blend(a: Point, b: Point, fraction: f64) -> Point {
    add(a, scale(fraction, subtract(b, a)))
}

/// a · b
#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// a × b
#[inline]
pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// |a|
#[inline]
pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// |a − b|
#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    length(subtract(a, b))
}

/// a / |a|
#[inline]
pub fn unit(a: Point) -> Point {
    let length = length(a);
    a.map(|component| component / length)
}

/// Σ weightᵢ · pointᵢ
#[inline]
pub fn combine(weights: impl IntoIterator<Item = f64>, points: &[Point]) -> Point {
    weights.into_iter().zip(points).fold([0.0; 3], |sum, (weight, &point)| add(sum, scale(weight, point)))
}

/// What is left of `a` without its parts along orthonormal `directions`.
#[inline]
pub fn reject(a: Point, directions: &[Point]) -> Point {
    directions.iter().fold(a, |rest, &direction| subtract(rest, scale(dot(rest, direction), direction)))
}
