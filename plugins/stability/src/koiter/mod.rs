//! Koiter's reduction of a conservative structure to one or two modes, at its first critical point.
//!
//! With u = u₀ + x f₁ + y f₂ + ... and λ = P / P_c − 1, the energy is V = A x⁴ + B x²y² + C y⁴ − λ (x² + y²).

mod analysis;
mod critical;
mod model;
mod quartic;
mod reduction;
mod solver;
mod tracing;

use model::Coordinates;
use tenon_sdk::prelude::*;

/// The buckling load of a structure, the branches that leave it, and what an imperfection costs.
///
/// It handles one mode, or two at the same load, if the energy is even in each. Give one of `structure`, `energy` and
/// `coefficients`; the last two need no mesh.
#[parameters]
pub struct Koiter {
    /// A solver that lends its residual and tangent, such as `Truss` or `Plate`. A factor multiplies its loads.
    structure: Option<Choice<dyn FieldSolver>>,
    /// The total energy, in one or two coordinates of about the size 1 and the load factor `p`.
    energy: Option<Formula<Coordinates>>,
    /// A, B and C of the reduced energy A x⁴ + B x²y² + C y⁴ − (p − 1)(x² + y²).
    coefficients: Option<[f64; 3]>,
    /// The greatest load factor at which a critical point is sought.
    #[key(default = 1e6, above = 0)]
    max_factor: f64,
    /// Modes whose loads differ by less than this part count as coincident.
    #[key(default = 0.02, least = 1e-5, most = 0.5)]
    coincidence: f64,
    /// Coefficients that differ by less than this part of the greatest count as equal.
    #[key(default = 1e-4, least = 1e-12, most = 0.1)]
    tolerance: f64,
    /// The greatest displacement of a mode to which branches are traced. By default that is where the load has changed by a tenth.
    #[key(unit = "m", above = 0)]
    reach: Option<f64>,
    /// The points on each branch.
    #[key(default = 10, least = 1, most = 1000)]
    steps: usize,
    /// The greatest displacement of an initial shape, which is given the worst direction among the modes.
    #[key(unit = "m", above = 0)]
    imperfection: Option<f64>,
}
