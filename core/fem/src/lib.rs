//! A finite-element toolkit: numbering, constraints, assembly and Newton's method.
//!
//! Shape functions and quadrature rules are in `tenon-mesh`, which needs them for geometry.

mod assembly;
mod constraints;
mod continuation;
mod newton;
mod numbering;

pub use assembly::Assembly;
pub use constraints::Constraints;
pub use continuation::{Stalled, continuation};
pub use newton::{Equations, Newton};
pub use numbering::Numbering;

/// a · b
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests;
