//! Load steps that choose themselves.

use tenon_abi::{Error, Fault};

/// How far a continuation came, and why it came no further.
#[derive(Debug)]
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
