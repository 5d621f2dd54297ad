//! The static equations r(x, λ) = 0 of a field solver, for a component that wraps it and analyses them.
//!
//! r is the gradient of an energy, x holds the free unknowns, and λ is the factor on the loads.

use super::Pattern;
use crate::Extension;
use serde::{Deserialize, Serialize};

/// Asks a solver what its equations look like.
#[derive(Serialize, Deserialize)]
pub struct Unknowns;

/// The answer to [`Unknowns`].
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Statics {
    /// That of the tangent.
    pub pattern: Pattern,
    /// How the mesh's nodes move: three times a node plus an axis, an unknown, and the weight of the second in the first.
    pub motions: Vec<(usize, usize, f64)>,
    /// A displacement at which the equations are far from linear.
    pub length: f64,
}

impl Statics {
    /// An answer with these parts.
    pub fn new(pattern: Pattern, motions: Vec<(usize, usize, f64)>, length: f64) -> Self {
        Self { pattern, motions, length }
    }
}

impl Extension for Unknowns {
    const NAME: &str = "tenon.unknowns";
    const REVISION: u32 = 1;
    type Reply = Statics;
}

/// Asks a solver for its equations at one state. That changes nothing in the solver.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Residual {
    /// x
    pub unknowns: Vec<f64>,
    /// λ
    pub factor: f64,
    /// Whether the derivatives are wanted too.
    pub derivatives: bool,
}

impl Residual {
    /// A request with these parts.
    pub fn new(unknowns: &[f64], factor: f64, derivatives: bool) -> Self {
        Self { unknowns: unknowns.to_vec(), factor, derivatives }
    }
}

/// The answer to [`Residual`].
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Imbalance {
    /// r
    pub residual: Vec<f64>,
    /// −∂r/∂λ, if it is wanted.
    pub load: Vec<f64>,
    /// The entries of ∂r/∂x in its pattern, if they are wanted.
    pub tangent: Vec<f64>,
}

impl Imbalance {
    /// An answer with these parts.
    pub fn new(residual: Vec<f64>, load: Vec<f64>, tangent: Vec<f64>) -> Self {
        Self { residual, load, tangent }
    }
}

impl Extension for Residual {
    const NAME: &str = "tenon.residual";
    const REVISION: u32 = 1;
    type Reply = Imbalance;
}
