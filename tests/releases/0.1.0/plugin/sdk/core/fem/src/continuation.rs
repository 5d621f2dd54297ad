//! Load steps that choose themselves.

use tenon_abi::{Error, Fault};

/// How far a continuation came, and why it came no further.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stalled {
    /// The last fraction of the load that was carried.
    pub reached: f64,
    /// The failure of the last attempt.
    pub cause: Error,
}

/// Takes `x` from the solution at no load to that at full load. `solve(fraction, x)` is tried on
/// the whole load first; the step shrinks after a failure and grows after a success.
pub fn continuation(
    x: &mut [f64],
    mut solve: impl FnMut(f64, &mut [f64]) -> Result<(), Error>,
) -> Result<(), Stalled> {
    const MOST_ATTEMPTS: usize = 400;
    let (mut reached, mut step, mut attempts) = (0.0_f64, 1.0_f64, 0);
    let mut trial = x.to_vec();
    while reached < 1.0 {
        let target = (reached + step).min(1.0);
        attempts += 1;
        trial.copy_from_slice(x);
        match solve(target, &mut trial) {
            Ok(()) => {
                x.copy_from_slice(&trial);
                (reached, step) = (target, 2.0 * step);
            }
            Err(cause) => {
                step = 0.5 * (target - reached);
                if cause.fault == Fault::Input
                    || attempts >= MOST_ATTEMPTS
                    || step < (1e-3 * reached).max(1e-6)
                {
                    return Err(Stalled { reached, cause });
                }
            }
        }
    }
    Ok(())
}

/// As [`continuation`], for a load that acts by its order of magnitude, as a Reynolds number does.
/// It starts at the fraction `first`, and multiplies that by up to `most` in each stage.
pub fn geometric_continuation(
    x: &mut [f64],
    first: f64,
    most: f64,
    mut solve: impl FnMut(f64, &mut [f64]) -> Result<(), Error>,
) -> Result<(), Stalled> {
    const MOST_ATTEMPTS: usize = 200;
    const LEAST: f64 = 1.05;
    let (mut reached, mut target, mut attempts, mut failed) = (0.0_f64, first.min(1.0), 0, false);
    let (mut trial, mut factor) = (x.to_vec(), most);
    while reached < 1.0 {
        attempts += 1;
        trial.copy_from_slice(x);
        match solve(target, &mut trial) {
            Ok(()) => {
                x.copy_from_slice(&trial);
                if !std::mem::take(&mut failed) {
                    factor = factor.powf(1.5).min(most);
                }
                reached = target;
            }
            Err(cause) => {
                // With nothing carried yet, there is no ratio to take the root of.
                let hopeless = if reached == 0.0 {
                    target /= 10.0;
                    target < 1e-6 * first
                } else {
                    factor = (target / reached).sqrt();
                    factor < LEAST
                };
                if hopeless || cause.fault == Fault::Input || attempts >= MOST_ATTEMPTS {
                    return Err(Stalled { reached, cause });
                }
                failed = true;
            }
        }
        if reached > 0.0 {
            // Equal stages, so that the last one is no sliver.
            let stages = (-reached.ln() / factor.ln() - 1e-6).ceil();
            target = if stages > 1.0 { reached.powf(1.0 - 1.0 / stages) } else { 1.0 };
        }
    }
    Ok(())
}
