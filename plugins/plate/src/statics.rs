//! Equilibrium under a load.

use crate::structure::{Blend, Structure};
use tenon_sdk::fem::{Equations, Newton, continuation, dot};
use tenon_sdk::prelude::*;

/// f(x) = load, for the unknowns that are not marked in `held`.
pub struct Equilibrium<'a> {
    pub structure: &'a mut Structure,
    pub load: &'a [f64],
    pub held: &'a [bool],
}

impl Equations for Equilibrium<'_> {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<f64> {
        let forces = self.structure.forces(x);
        for i in 0..x.len() {
            residual[i] = if self.held.get(i) == Some(&true) { 0.0 } else { forces[i] - self.load[i] };
        }
        Ok(dot(x, &forces).abs())
    }

    fn factor(&mut self, x: &[f64]) -> Result<()> {
        self.structure.factor_holding(x, Blend { mass: 0.0, stiffness: 1.0 }, self.held)
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        self.structure.solve(right, solution)
    }
}

/// Takes `x` from whatever load it is in equilibrium with to `load`. Returns the iterations used.
pub fn solve(
    structure: &mut Structure,
    newton: Newton,
    load: &[f64],
    x: &mut [f64],
    host: &Host,
) -> Result<usize> {
    if let Some(position) = structure.supports.loose {
        return Err(Error::failure("the plate is free to fly away: its supports leave it a rigid motion")
            .help("clamp an edge, or support edges that do not lie on one line")
            .in_key("boundaries")
            .at(position));
    }
    // A solution of zero has no size to judge a correction by.
    if load.iter().all(|&force| force == 0.0) {
        x.fill(0.0);
    }
    let (carried, mut iterations) = (structure.forces(x), 0);
    let stepped = continuation(x, |fraction, x| {
        let load: Vec<f64> =
            carried.iter().zip(load).map(|(from, to)| (1.0 - fraction) * from + fraction * to).collect();
        iterations += newton.solve(&mut Equilibrium { structure, load: &load, held: &[] }, x)?;
        host.progress(fraction);
        Ok(())
    });
    stepped.map(|()| iterations).map_err(|stalled| {
        let percent = 100.0 * stalled.reached;
        let error = Error::failure(format!(
            "no equilibrium was found beyond {percent:.3} % of the load: {}",
            stalled.cause
        ));
        let error = error
            .help("check the load and its units; the plate may have buckled, or need more `max_iterations`");
        error.at(structure.peak(load))
    })
}
