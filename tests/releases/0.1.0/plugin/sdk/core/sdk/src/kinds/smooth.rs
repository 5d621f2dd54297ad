//! Arithmetic that carries first and second derivatives along.

use nalgebra::Vector2;
use std::ops::{Add, Mul, Neg, Sub};

/// A function at one point of the plane, with its first and second derivatives.
///
/// Sums and products of them follow the rules of calculus, so a shape function is written as it
/// is printed, and [`add_deflection`](super::Operators::add_deflection) finds its slope and curvature.
#[derive(Clone, Copy, Debug)]
pub struct Smooth {
    /// Its value.
    pub value: f64,
    /// Its derivatives by x and by y.
    pub gradient: Vector2<f64>,
    /// Its derivatives by x twice, by y twice, and by x and y.
    pub second: [f64; 3],
}

impl From<f64> for Smooth {
    #[inline]
    fn from(value: f64) -> Self {
        Self { value, gradient: Vector2::zeros(), second: [0.0; 3] }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident($a:ident: $left:ty, $b:ident: $right:ty) = $body:expr;)*) => {$(
        impl $name<$right> for $left {
            type Output = Smooth;
            #[inline]
            #[allow(clippy::suspicious_arithmetic_impl, reason = "the product rule has a sum")]
            fn $method(self, $b: $right) -> Smooth {
                let $a = self;
                $body
            }
        }
    )*};
}

operators! {
    Add add(a: Smooth, b: Smooth) = Smooth {
        value: a.value + b.value,
        gradient: a.gradient + b.gradient,
        second: std::array::from_fn(|i| a.second[i] + b.second[i]),
    };
    Mul mul(a: f64, b: Smooth) =
        Smooth { value: a * b.value, gradient: a * b.gradient, second: b.second.map(|part| a * part) };
    Mul mul(a: Smooth, b: Smooth) = {
        let (g, h) = (a.gradient, b.gradient);
        let crossed = [2.0 * g.x * h.x, 2.0 * g.y * h.y, g.x * h.y + g.y * h.x];
        Smooth {
            value: a.value * b.value,
            gradient: a.value * h + b.value * g,
            second: std::array::from_fn(|i| a.value * b.second[i] + b.value * a.second[i] + crossed[i]),
        }
    };
    Mul mul(a: Smooth, b: f64) = b * a;
    Add add(a: Smooth, b: f64) = Smooth { value: a.value + b, ..a };
    Add add(a: f64, b: Smooth) = b + a;
    Sub sub(a: Smooth, b: Smooth) = a + -b;
    Sub sub(a: Smooth, b: f64) = a + -b;
    Sub sub(a: f64, b: Smooth) = a + -b;
}

impl Neg for Smooth {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        -1.0 * self
    }
}

#[cfg(test)]
mod tests {
    use crate::kinds::PlatePoint;

    #[test]
    fn a_polynomial_of_position_has_its_derivatives_in_a_warped_cell() {
        let corners = [[0.1, 0.0], [2.0, 0.3], [1.6, 1.9], [-0.4, 1.0]];
        let [r, s] = PlatePoint::new(&corners, [0.3, 0.8]).smooth();
        let weights = [(1.0 - r) * (1.0 - s), r * (1.0 - s), r * s, (1.0 - r) * s];
        let [x, y] = [0, 1].map(|axis| (0..4).fold(0.0 * r, |sum, i| sum + weights[i] * corners[i][axis]));
        let (found, x, y) = (x * x * y - 2.0 * y, x.value, y.value);
        let exact = [x * x * y - 2.0 * y, 2.0 * x * y, x * x - 2.0, 2.0 * y, 0.0, 2.0 * x];
        let found = [found.value, found.gradient.x, found.gradient.y].into_iter().chain(found.second);
        found.zip(exact).for_each(|(found, exact)| assert!((found - exact).abs() < 1e-13));
    }
}
