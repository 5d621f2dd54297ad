//! The stability of a plate under a pressure that has no potential.
//!
//! The tangent is then S + A, with a symmetric and a skew part. If S is positive definite, every
//! eigenvalue has a positive real part. If S⁻¹A is small, none crosses zero between S and S + A.
//! Neither rules out flutter, which no static analysis can see.

use crate::factors::Factors;
use crate::loads::Load;
use crate::structure::{Blend, Structure};
use tenon_sdk::fem::{add_scaled, symmetric_product};
use tenon_sdk::prelude::*;

/// The skew part is negligible if the spectral radius of S⁻¹A is below this.
const NEGLIGIBLE: f64 = 0.5;

/// The power method takes this many steps to find its direction, and as many to measure the growth.
const STEPS: usize = 6;

/// The number of unstable modes at an equilibrium, if the symmetric part of the tangent can tell it.
pub fn unstable_modes(
    structure: &mut Structure,
    indefinite: &mut Factors,
    x: &[f64],
    load: &Load,
) -> Option<usize> {
    let symmetric = structure.tangent(x, load, Blend::shifted(0.0), true).clone();
    indefinite.factor(&symmetric).ok()?;
    let count = indefinite.negative_eigenvalues().ok()??;
    if count == 0 {
        return Some(0);
    }
    let mut skew = structure.tangent(x, load, Blend::shifted(0.0), false).clone();
    add_scaled(skew.data_mut(), -1.0, symmetric.data());
    // With these weights the units of the unknowns do not matter.
    let weights: Vec<f64> =
        (0..x.len()).map(|i| symmetric.get(i, i).map_or(1.0, |k| k.abs().sqrt())).collect();
    let mut motion: Vec<f64> =
        weights.iter().zip(1..).map(|(weight, i)| f64::from(i).powi(2).sin() / weight).collect();
    let mut growth = 1.0;
    for step in 0..2 * STEPS {
        // This is the product with the transpose, which differs only in its sign.
        indefinite.solve(&symmetric_product(&skew, &motion), &mut motion).ok()?;
        let size =
            motion.iter().zip(&weights).map(|(entry, weight)| (entry * weight).powi(2)).sum::<f64>().sqrt();
        if size == 0.0 {
            return Some(count);
        }
        motion.iter_mut().for_each(|entry| *entry /= size);
        growth *= if step < STEPS { 1.0 } else { size / NEGLIGIBLE };
    }
    (growth < 1.0).then_some(count)
}

/// The warning for a result whose stability is unknown.
pub fn unknown() -> Error {
    Error::input(
        "it is not known whether this equilibrium is stable: the pressure follows a plate with free edges",
    )
    .help("add `time` and a small `initial_velocity`, and see whether the plate stays there")
}
