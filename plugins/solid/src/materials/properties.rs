//! What the materials have in common.

use tenon_sdk::Variables;
use tenon_sdk::formula::{Column, short};
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{IDENTITY, moduli};

#[derive(Clone, Copy, Debug)]
pub struct Heated;

impl Variables for Heated {
    const NAMES: &[&str] = &["temperature"];
}

#[derive(Clone, Copy, Debug)]
pub struct Hardened;

impl Variables for Hardened {
    const NAMES: &[&str] = &["temperature", "plastic_strain"];
}

/// An isotropic material.
#[parameters]
pub struct Properties {
    /// Young's modulus.
    #[key(unit = "Pa", above = 0)]
    pub young: Formula<Heated>,
    /// Poisson's ratio.
    #[key(above = -1, below = 0.5)]
    pub poisson: Formula<Heated>,
    /// The secant coefficient of thermal expansion: the free strain over the rise of temperature.
    #[key(default, unit = "1/K")]
    pub expansion: Formula<Heated>,
    /// The temperature that this rise counts from, if it is not the solver's `reference_temperature`.
    #[key(unit = "K")]
    pub expansion_origin: Option<f64>,
    /// The yield stress in compression over that in tension.
    #[key(default = Formula::from(1.0), least = 1)]
    pub compression_ratio: Formula<Hardened>,
}

/// Passes the values of a key, at these temperatures, if each is as it `must` be.
pub fn checked(key: &str, values: Vec<f64>, temperatures: &[f64]) -> Result<Vec<f64>> {
    let (must, holds): (_, fn(f64) -> bool) = match key {
        "poisson" => ("between −1 and 0.5", |value| value > -1.0 && value < 0.5),
        "compression_ratio" => ("at least 1", |value| value >= 1.0),
        _ => ("above 0", |value| value > 0.0),
    };
    let Some(point) = values.iter().position(|&value| !holds(value)) else { return Ok(values) };
    let message = format!(
        "`{key}` reaches {} at a temperature of {}",
        short(values[point]),
        short(temperatures[point])
    );
    Err(Error::input(message)
        .help(format!("it must stay {must}: bound its formula, or use a `table`"))
        .in_key(key))
}

/// The values of a key at temperatures and plastic strains.
pub fn hardened(
    key: &str,
    formula: &Formula<Hardened>,
    temperatures: &[f64],
    plastic: Column,
) -> Result<Vec<f64>> {
    checked(key, formula.evaluate(&[Column::Each(temperatures), plastic], temperatures.len())?, temperatures)
}

impl Properties {
    /// K and G at each temperature.
    pub fn moduli(&self, temperatures: &[f64]) -> Result<Vec<[f64; 2]>> {
        let at = |key, formula: &Formula<Heated>| {
            checked(key, formula.evaluate(&[Column::Each(temperatures)], temperatures.len())?, temperatures)
        };
        let (young, poisson) = (at("young", &self.young)?, at("poisson", &self.poisson)?);
        Ok(young.into_iter().zip(poisson).map(|(young, poisson)| moduli(young, poisson)).collect())
    }

    /// α(T) (T − T₀) − α(T_ref) (T_ref − T₀)
    pub fn expand(&self, reference: f64, temperatures: &[f64], strains: &mut [Voigt]) -> Result<()> {
        let origin = self.expansion_origin.unwrap_or(reference);
        let at_rest = self.expansion.evaluate(&[Column::Same(reference)], 1)?[0] * (reference - origin);
        let coefficients = self.expansion.evaluate(&[Column::Each(temperatures)], temperatures.len())?;
        for ((strain, coefficient), temperature) in strains.iter_mut().zip(coefficients).zip(temperatures) {
            *strain = IDENTITY.map(|one| one * (coefficient * (temperature - origin) - at_rest));
        }
        Ok(())
    }
}
