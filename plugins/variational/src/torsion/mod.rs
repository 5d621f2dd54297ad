//! Elastic-plastic torsion. The stress function φ minimises ½ ∫ |∇φ|² − 2Gθ ∫ φ with |∇φ| ≤ τ.
//!
//! All but `solver` work with φ/τ, a length, and with f = 2Gθ/τ, so the bound on the slope is 1.

mod distance;
mod heap;
mod loops;
mod nodal;
mod parameters;
mod section;
mod solver;
mod symmetry;
mod uzawa;

pub use parameters::Torsion;

/// The load in these terms. It is never negative.
#[derive(Clone, Copy)]
enum Given {
    /// f
    Twist(f64),
    /// mᵀφ/τ, the volume under the stress function, which is proportional to the torque.
    Volume(f64),
}

#[derive(Clone, Default)]
struct Solution {
    /// f
    twist: f64,
    /// φ/τ for each unknown.
    height: Vec<f64>,
    /// The part of each cell that has yielded.
    plastic: Vec<f64>,
    iterations: usize,
}

#[cfg(test)]
mod tests;
