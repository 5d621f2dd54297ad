//! Newton's method for equations that have no energy, judged by the size of its corrections.

use crate::Newton;
use tenon_abi::{Error, Result};

/// A system that works out its own Newton corrections.
pub trait Corrections {
    /// Finds the correction at `x`, with a new tangent if `renew`, or else with the last one.
    /// Returns its size over that of the solution.
    fn find(&mut self, x: &[f64], renew: bool) -> Result<f64>;
    /// Applies the correction that was found last.
    fn apply(&mut self, x: &mut [f64]);
}

/// An old tangent is tried only this close to the solution.
const NEAR: f64 = 0.1;

/// An old tangent must cut the correction by this factor.
const REQUIRED_FALL: f64 = 0.15;

/// A correction this small does not leave a branch of solutions.
const CAPTURED: f64 = 0.01;

/// The iteration has diverged when this many corrections were no smaller than the one before.
const SETBACKS: usize = 3;

impl Newton {
    /// Iterates on `x` until a correction is within the tolerance, and keeps each factorisation
    /// while it serves. Returns the number of corrections.
    pub fn correct(&self, equations: &mut impl Corrections, x: &mut [f64]) -> Result<usize> {
        self.iterate(equations, x, f64::INFINITY)
    }

    /// As [`correct`](Self::correct), but fails as soon as a large correction is more than `fall` times
    /// the one before. An iteration that wanders first may end on another branch of solutions.
    pub fn follow(&self, equations: &mut impl Corrections, x: &mut [f64], fall: f64) -> Result<usize> {
        self.iterate(equations, x, fall)
    }

    fn iterate(&self, equations: &mut impl Corrections, x: &mut [f64], fall: f64) -> Result<usize> {
        let (mut keep, mut last, mut setbacks) = (self.reuse, f64::INFINITY, 0);
        for iteration in 1..=self.max_iterations {
            // A correction that ends the iteration need only bound the error that it leaves.
            let enough = (REQUIRED_FALL * last).max(self.tolerance.min(0.5 * last)).min(NEAR);
            let size = match keep.then(|| equations.find(x, false)) {
                Some(Ok(size)) if size <= enough => size,
                _ => equations.find(x, true)?,
            };
            setbacks += usize::from(size >= last);
            if !size.is_finite() || setbacks == SETBACKS || size > CAPTURED.max(fall * last) {
                return Err(Error::failure(format!(
                    "Newton's method stopped converging, with corrections of {last:.1e} of the solution"
                )));
            }
            equations.apply(x);
            if size <= self.tolerance {
                return Ok(iteration);
            }
            (keep, last) = (size < 3.0 * NEAR, size);
        }
        Err(Error::failure(format!(
            "Newton's method did not converge in {} iterations (the last correction was {last:.1e} of the solution)",
            self.max_iterations
        )))
    }
}
