//! Stable equilibrium under a load.

use crate::factors::Solvers;
use crate::loads::Load;
use crate::stability::{self, unstable_modes};
use crate::structure::{Blend, Structure};
use tenon_sdk::fem::{Equations, Newton, Stalled, add_scaled, continuation, dot, lowest_eigenpairs};
use tenon_sdk::mesh::Bounds;
use tenon_sdk::prelude::*;

/// A stable state is sought at this many times the load at which the last one was lost.
const BEYOND: f64 = 1.1;

/// A step of this part of the load is short.
const SHORT: f64 = 1.0 / 64.0;

/// A first guess may be too small by about a factor of a million.
const MOST_DOUBLINGS: usize = 20;

/// How often the plate may buckle or snap on the way to its load.
const MOST_JUMPS: usize = 6;

pub struct Statics<'a> {
    pub structure: &'a mut Structure,
    pub solvers: &'a mut Solvers,
    pub newton: Newton,
    pub host: &'a Host,
    /// The factor on the mass that is added to the tangent, to hold what no support does.
    pub shift: f64,
    /// Counts Newton's iterations.
    pub iterations: &'a mut f64,
}

/// r(x) = 0 under one load.
struct Equilibrium<'a, 'b> {
    statics: &'a mut Statics<'b>,
    load: &'a Load,
    /// Whether the last tangent was not positive definite.
    unstable: bool,
}

impl Equations for Equilibrium<'_, '_> {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<f64> {
        let (forces, scale) = self.statics.structure.residual(x, self.load);
        residual.copy_from_slice(&forces);
        Ok(scale)
    }

    fn factor(&mut self, x: &[f64]) -> Result<()> {
        let Statics { structure, solvers, shift, .. } = self.statics;
        let (symmetric, turns) = (structure.is_conservative(self.load), structure.corotation.is_some());
        let tangent = structure.tangent(x, self.load, Blend::shifted(*shift), symmetric);
        if !symmetric {
            return solvers.unsymmetric.factor(tangent);
        }
        let outcome = solvers.definite.factor(tangent);
        self.unstable = outcome.is_err();
        // Newton's straight steps strain a plate that turns, so its iterates are often unstable.
        if self.unstable && turns { solvers.indefinite.factor(tangent) } else { outcome }
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        let Statics { structure, solvers, .. } = self.statics;
        match (structure.is_conservative(self.load), self.unstable) {
            (false, _) => solvers.unsymmetric.solve(right, solution),
            (true, true) => solvers.indefinite.solve(right, solution),
            (true, false) => solvers.definite.solve(right, solution),
        }
    }
}

impl Statics<'_> {
    /// Refuses a plate that has no equilibrium for want of supports.
    pub fn check_held(&self) -> Result<()> {
        self.structure.supports.loose.map_or(Ok(()), |position| {
            Err(Error::failure("the plate is free to fly away: its supports leave it a rigid motion")
                .help("clamp an edge, or support edges that do not lie on one line")
                .in_key("boundaries")
                .at(position))
        })
    }

    /// Takes `x` to a stable equilibrium. It `may_jump` to another branch where its own turns unstable.
    pub fn solve(&mut self, load: &Load, x: &mut [f64], may_jump: bool) -> Result<()> {
        // A solution of zero has no size to judge a correction by.
        if load.is_zero() {
            self.flatten(x);
            return Ok(());
        }
        let guessed = x.iter().any(|&value| value != 0.0) && self.stabilise(load, x);
        let start = if guessed { self.holding(x, load) } else { Load::default() };
        let (mut done, mut jumps, flat) = (0.0, 0, vec![0.0; x.len()]);
        loop {
            let Err((stalled, unstable)) = self.follow(&start.towards(load, done), load, x, &flat) else {
                if self.is_stable(load, x).is_none() {
                    self.host.warn(stability::unknown());
                }
                return Ok(());
            };
            let reached = done + stalled.reached * (1.0 - done);
            done = (BEYOND * reached).min(1.0);
            let (percent, [last, next]) =
                (100.0 * reached, [reached, done].map(|part| start.towards(load, part)));
            if !(unstable && may_jump && reached > 0.0 && jumps < MOST_JUMPS && self.jump(&last, &next, x)) {
                let cause = if unstable { "the plate turns unstable".into() } else { stalled.cause.message };
                let help = match (unstable, may_jump) {
                    (true, false) => {
                        "it buckles, and only stretching can hold it then; leave out `kinematics: Linear`"
                    }
                    (true, true) => {
                        "check the load and its units; `analysis: ArcLength()` follows a plate that snaps"
                    }
                    (false, _) => {
                        "check the load and its units; the plate may snap, or need more `max_iterations`"
                    }
                };
                let error = Error::failure(format!(
                    "no equilibrium was found beyond {percent:.3} % of the load: {cause}"
                ));
                return Err(error.help(help).at(self.structure.peak(&load.dead)));
            }
            jumps += 1;
            let warning = Error::input(format!(
                "the plate buckles or snaps at {percent:.1} % of the load, and goes on in a stable state beyond"
            ));
            self.host.warn(warning.help("there may be others: `initial_displacement` chooses among them, and `analysis: ArcLength()` follows the path"));
        }
    }

    /// Whether a state that Newton's method has accepted is stable, if that is known. Under a load
    /// with a potential, its factorisation has shown that.
    fn is_stable(&mut self, load: &Load, x: &[f64]) -> Option<bool> {
        if self.structure.is_conservative(load) {
            return Some(true);
        }
        unstable_modes(self.structure, &mut self.solvers.indefinite, x, load).map(|count| count == 0)
    }

    fn flatten(&mut self, x: &mut [f64]) {
        x.fill(0.0);
        self.structure.corotation.iter_mut().for_each(|corotation| corotation.reset());
    }

    /// Doubles a first guess until its stretching makes it stable under the load. If that never
    /// happens it flattens the plate, and returns false.
    fn stabilise(&mut self, load: &Load, x: &mut [f64]) -> bool {
        for _ in 0..MOST_DOUBLINGS {
            let stable = if self.structure.is_conservative(load) {
                let tangent = self.structure.tangent(x, load, Blend::shifted(self.shift), true);
                self.solvers.definite.factor(tangent).is_ok()
            } else {
                self.is_stable(load, x) != Some(false)
            };
            if stable {
                return true;
            }
            x.iter_mut().for_each(|value| *value *= 2.0);
        }
        self.flatten(x);
        false
    }

    /// Lets go of the plate at `x`, so that the unknowns of the solvers come to rest under a load.
    pub fn release(&mut self, load: &Load, x: &mut [f64], crest: &[f64]) -> Result<()> {
        let held = self.holding(x, load);
        self.follow(&held, load, x, crest).map_err(|(stalled, _)| stalled.cause)
    }

    /// The load, with the forces added that hold the plate at `x`.
    fn holding(&mut self, x: &[f64], load: &Load) -> Load {
        load.clone().plus(1.0, &Load { dead: self.structure.residual(x, load).0, ..Load::default() })
    }

    /// Takes `x` from equilibrium with one load to another. If it stalls, says whether the plate was unstable.
    ///
    /// A buckled plate has a mirror image beyond the `crest`. Only a short step may end on that side.
    fn follow(
        &mut self,
        from: &Load,
        to: &Load,
        x: &mut [f64],
        crest: &[f64],
    ) -> Result<(), (Stalled, bool)> {
        let (newton, mut unstable, mut reached) = (self.newton, false, 0.0);
        let beyond = |x: &[f64]| Vec::from_iter(x.iter().zip(crest).map(|(x, crest)| x - crest));
        let outcome = continuation(x, |fraction, x| {
            let side = self.structure.bending.times(&beyond(x));
            let depth = dot(&side, &beyond(x));
            let load = from.towards(to, fraction);
            let mut equilibrium = Equilibrium { statics: self, load: &load, unstable: false };
            let outcome = newton.solve(&mut equilibrium, x);
            unstable = equilibrium.unstable;
            *self.iterations += outcome? as f64;
            unstable |= self.is_stable(&load, x) == Some(false);
            if unstable {
                return Err(Error::failure("the equilibrium is unstable"));
            }
            if dot(&side, &beyond(x)) < -1e-6 * depth && fraction - reached > SHORT {
                return Err(Error::failure("the plate has jumped to its mirror image"));
            }
            self.host.progress(fraction);
            self.structure.accept(x).map(|()| reached = fraction)
        });
        outcome.map_err(|stalled| (stalled, unstable))
    }

    /// Pushes a plate that is barely stable under the `last` load along its softest mode, and lets it
    /// come to rest under the `next`. Says whether it did.
    fn jump(&mut self, last: &Load, next: &Load, x: &mut [f64]) -> bool {
        let Ok(Some(mode)) = self.softest_mode(last, x) else { return false };
        let (mut forces, peak) = (self.structure.forces_of(x, next), self.structure.extreme(&mode).1);
        // Within the plane, the mode of a flat plate is nothing but rounding.
        forces
            .iter_mut()
            .zip(&self.structure.lateral)
            .for_each(|(force, &lateral)| *force *= f64::from(lateral));
        let size: f64 = forces.iter().zip(&mode).map(|(force, motion)| (force * motion).abs()).sum();
        // It goes where the load pushes it, or else upwards.
        let against = dot(&forces, &mode) * peak.signum() < -1e-6 * size;
        let unit = if against { -1.0 / peak } else { 1.0 / peak };
        let (thickness, span) =
            (self.structure.thickness, Bounds::around(&self.structure.elements.mesh.nodes).diagonal());
        let before = self.structure.corotation.as_ref().map(|corotation| corotation.bases.clone());
        for amplitude in [thickness, 4.0 * thickness, 0.02 * span, 0.1 * span] {
            let mut trial = x.to_vec();
            add_scaled(&mut trial, amplitude * unit, &mode);
            if self.release(next, &mut trial, x).is_ok() {
                x.copy_from_slice(&trial);
                return true;
            }
            if let Some((corotation, bases)) = self.structure.corotation.as_mut().zip(before.as_ref()) {
                corotation.bases.clone_from(bases);
            }
        }
        false
    }

    fn softest_mode(&mut self, load: &Load, x: &[f64]) -> Result<Option<Vec<f64>>> {
        let tangent = self.structure.tangent(x, load, Blend::shifted(self.shift), true).clone();
        self.solvers.definite.factor(&tangent)?;
        let mut solve = |right: &[f64], solution: &mut [f64]| self.solvers.definite.solve(right, solution);
        Ok(lowest_eigenpairs(&tangent, &self.structure.bending.compact, 1, &mut solve)?
            .pop()
            .map(|pair| pair.vector))
    }
}
