//! Fully developed flow in a round pipe, after Czibere (2006), whose equation numbers are in brackets.
//!
//! x = r/R, velocities are over the friction velocity u*, and Re* = u* R/ν.

mod channel;
mod closure;
mod path;
mod section;
mod versions;

pub use channel::CoolantChannel;
pub use section::PipeSection;

/// Czibere's value of von Kármán's constant.
const KAPPA: f64 = 0.407;

/// The zero of a function that changes its sign between two ends, by regula falsi in the Illinois form.
fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    let (mut at_low, mut at_high) = (function(low), function(high));
    for _ in 0..200 {
        if at_high == 0.0 || at_high == at_low || (high - low).abs() <= 1e-14 * high.abs() {
            break;
        }
        let next = high - at_high * (high - low) / (at_high - at_low);
        let at_next = function(next);
        (low, at_low) = if at_next * at_high < 0.0 { (high, at_high) } else { (low, 0.5 * at_low) };
        (high, at_high) = (next, at_next);
    }
    high
}

/// So many radii from the axis to the wall, evenly spaced in ln(1 + y⁺).
fn radii(friction_reynolds: f64, count: usize) -> Vec<f64> {
    let whole = friction_reynolds.ln_1p();
    (0..count)
        .rev()
        .map(|node| 1.0 - (whole * (node as f64 / (count - 1) as f64)).exp_m1() / whole.exp_m1())
        .collect()
}

/// ∫ f dx from the axis to each radius, by the trapezoid rule.
fn integrals(radii: &[f64], function: impl Fn(usize) -> f64) -> Vec<f64> {
    let step = |sum: &mut f64, node: usize| {
        *sum += 0.5 * (radii[node] - radii[node - 1]) * (function(node) + function(node - 1));
        Some(*sum)
    };
    [0.0].into_iter().chain((1..radii.len()).scan(0.0, step)).collect()
}

fn integral(radii: &[f64], function: impl Fn(usize) -> f64) -> f64 {
    integrals(radii, function)[radii.len() - 1]
}

/// The same from each radius to the wall.
fn to_wall(radii: &[f64], function: impl Fn(usize) -> f64) -> Vec<f64> {
    let sums = integrals(radii, function);
    sums.iter().map(|sum| sums[sums.len() - 1] - sum).collect()
}
