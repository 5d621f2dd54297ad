//! Integration rules on the reference cells.

use crate::{Point, Shape};
use std::f64::consts::PI;

/// Natural coordinates and weights that integrate polynomials of this degree exactly.
pub fn gauss(shape: Shape, degree: usize) -> Vec<(Point, f64)> {
    match shape {
        Shape::Triangle => triangle(degree),
        Shape::Prism => stacked(&triangle(degree), degree, false),
        Shape::Tetrahedron if degree <= 1 => vec![(shape.centre(), 1.0 / 6.0)],
        Shape::Tetrahedron if degree == 2 => {
            let (near, far) = ((5.0 - 5.0_f64.sqrt()) / 20.0, 1.0 / 5.0_f64.sqrt());
            shape.corners().iter().map(|corner| (corner.map(|part| near + far * part), 1.0 / 24.0)).collect()
        }
        Shape::Tetrahedron => stacked(&triangle(degree), degree + 2, true),
        Shape::Pyramid => stacked(&cube(Shape::Quad, degree), degree + 2, true),
        _ => cube(shape, degree),
    }
}

/// Layers of a plane rule. If they taper to an apex, their area adds two to the degree in height.
fn stacked(base: &[(Point, f64)], degree: usize, tapered: bool) -> Vec<(Point, f64)> {
    let layer = |(t, factor): (f64, f64)| {
        let width = if tapered { 1.0 - t } else { 1.0 };
        base.iter()
            .map(move |&([r, s, _], weight)| ([r * width, s * width, t], weight * factor * width * width))
    };
    legendre(degree / 2 + 1).into_iter().flat_map(layer).collect()
}

fn cube(shape: Shape, degree: usize) -> Vec<(Point, f64)> {
    let line = legendre(degree / 2 + 1);
    (0..shape.dimension()).fold(vec![([0.0; 3], 1.0)], |rule, axis| {
        let extend = |&(coordinate, factor): &(f64, f64)| {
            rule.iter().map(move |&(mut local, weight): &(Point, f64)| {
                local[axis] = coordinate;
                (local, weight * factor)
            })
        };
        line.iter().flat_map(extend).collect()
    })
}

/// Gauss-Legendre on [0, 1]: Newton's method on the roots of the Legendre polynomial.
fn legendre(count: usize) -> Vec<(f64, f64)> {
    if count == 1 {
        return vec![(0.5, 1.0)];
    }
    let n = count as f64;
    let point = |index: usize| {
        let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..8 {
            let recur = |(last, before): (f64, f64), k: f64| {
                (((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k, last)
            };
            let (value, before) = (2..=count).map(|k| k as f64).fold((x, 1.0), recur);
            slope = n * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..count).map(point).collect()
}

fn triangle(degree: usize) -> Vec<(Point, f64)> {
    let orbit = |a: f64, weight: f64| {
        [[a, a, 0.0], [1.0 - 2.0 * a, a, 0.0], [a, 1.0 - 2.0 * a, 0.0]].map(|local| (local, weight))
    };
    match degree {
        0 | 1 => vec![(Shape::Triangle.centre(), 0.5)],
        2 => orbit(1.0 / 6.0, 1.0 / 6.0).into(),
        // The symmetric six-point rule, in closed form.
        3 | 4 => {
            let root = 10.0_f64.sqrt();
            let (spread, skew) = ((38.0 - 44.0 * 0.4_f64.sqrt()).sqrt(), (213125.0 - 53320.0 * root).sqrt());
            let points =
                |sign: f64| orbit((8.0 - root + sign * spread) / 18.0, (620.0 + sign * skew) / 7440.0);
            [points(1.0), points(-1.0)].concat()
        }
        // A square collapsed onto the triangle; the collapse adds one to the degree.
        _ => {
            let collapse = |([r, s, _], weight): (Point, f64)| ([r, s * (1.0 - r), 0.0], weight * (1.0 - r));
            gauss(Shape::Quad, degree + 1).into_iter().map(collapse).collect()
        }
    }
}
