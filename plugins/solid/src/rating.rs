//! The equivalent stresses.

use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{trace, von_mises};

/// The part of a material's history that holds its yield stress in compression over that in tension.
pub const RATIO: &str = "compression_ratio";
pub const PLASTIC: &str = "plastic_strain";

/// The temperature of a body whose case names none.
pub const ROOM: f64 = 293.15;

/// σ_B = [3(k − 1)p + √(9(k − 1)²p² + 4kq²)] / 2k, Banaś 2017, equation 5.1.51. A material that names no k has 1.
pub fn burzynski(stress: &Voigt, ratio: f64) -> f64 {
    let k = if ratio > 0.0 { ratio } else { 1.0 };
    let mean = (k - 1.0) * trace(stress);
    (mean + (mean * mean + 4.0 * k * von_mises(stress).powi(2)).sqrt()) / (2.0 * k)
}
