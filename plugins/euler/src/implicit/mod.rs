//! Newton's method with local steps in pseudo-time, for the steady state or for one implicit step.
//!
//! Each iteration solves (Λ/CFL · ∂U/∂q + ∂R/∂q) δq = −R by GMRES, with the Jacobian of the
//! first-order scheme or with differences of the whole residual, as `pace` chooses. On several ranks each
//! factors its own share with its ghosts: Cai and Sarkis's restricted additive Schwarz method.

mod equations;
mod gmres;
mod pace;
mod preconditioner;

pub use equations::Inertia;

use crate::faces::Space;
use equations::Equations;
use gmres::Gmres;
use pace::Pace;
use preconditioner::Factors;
use tenon_gas::Variables;
use tenon_gas::steady::TOLERANCE;
use tenon_sdk::fem::dot;

/// The part of the linear residual that is left, and the most products to get there: with the
/// first-order Jacobian, and with the exact one.
const LINEAR: [(f64, usize); 2] = [(0.1, 12), (0.03, 60)];

/// An update that multiplies the residual by more than this is taken back.
const SETBACK: f64 = 5.0;

/// Flow is slow if its target is below this. A step that is long enough to help sets off sound in
/// it, which may raise the residual to `QUIET`.
const SLOW: f64 = 0.01 * TOLERANCE;
const QUIET: f64 = 1e-6;

/// The solve has stalled if this many iterations find no lower residual (the second where there is a
/// cure), or at this Courant number.
const PATIENCE: [usize; 2] = [200, 6];
const LEAST_CFL: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Goal {
    /// The first Courant number.
    pub cfl: f64,
    /// The solve ends at this residual, or at this part of the first.
    pub tolerance: f64,
    pub reduction: f64,
    /// Below this residual the caller has a cure for a stall, and so it is not waited out.
    pub curable: f64,
}

pub struct Outcome {
    pub iterations: usize,
    pub residuals: Vec<f64>,
    pub target: f64,
    pub cfl: f64,
    /// Unless it has converged, the rank's cell with the greatest residual, and the square of that.
    pub worst: Option<(usize, f64)>,
}

impl Outcome {
    pub fn residual(&self) -> f64 {
        self.residuals[self.iterations]
    }
}

#[derive(Default)]
pub struct Newton {
    pub most_iterations: usize,
    gmres: Gmres,
    plane: Factors<4>,
    solid: Factors<5>,
}

impl Newton {
    pub fn new(most_iterations: usize) -> Self {
        Self { most_iterations, ..Self::default() }
    }

    fn factor(&mut self, equations: &Equations, gas: &[Variables]) {
        let inertia = |cell: usize| equations.rate(cell) + equations.scales[cell].wave_rate / equations.cfl;
        match equations.space.topology.dimension {
            2 => self.plane.factor(equations.space, gas, &equations.scales, inertia),
            _ => self.solid.factor(equations.space, gas, &equations.scales, inertia),
        }
    }

    /// Finds the update that would remove the `residual`, and returns the part that it leaves.
    fn find_update(
        &mut self,
        equations: &mut Equations,
        exact: bool,
        (gas, residual): (&[Variables], &[Variables]),
        update: &mut [Variables],
    ) -> f64 {
        let plane = equations.space.topology.dimension == 2;
        let (ranks, mut overlapping) = (equations.space.halo.ranks.clone(), Vec::new());
        let mut precondition = |space: &Space, right: &[f64], solution: &mut [Variables]| {
            let mut right = right.as_chunks().0;
            if space.halo.is_split() {
                right.clone_into(&mut overlapping);
                space.halo.exchange(&mut overlapping);
                right = &overlapping;
            }
            match plane {
                true => self.plane.solve(space, right, solution),
                false => self.solid.solve(space, right, solution),
            }
            space.halo.exchange(solution);
        };
        let (mut nudged, mut combination) =
            (gas[..usize::from(exact) * gas.len()].to_vec(), vec![0.0; 5 * gas.len()]);
        let product = |direction: &[f64], product: &mut [f64]| {
            precondition(equations.space, direction, update);
            let product = product.as_chunks_mut().0;
            match (exact, plane) {
                (false, true) => self.plane.multiply(equations.space, update, product),
                (false, false) => self.solid.multiply(equations.space, update, product),
                (true, _) => {
                    let nudge = 1e-7 / equations.peak(update);
                    equations.updated(gas, update, nudge, &mut nudged);
                    equations.imbalance(&nudged, Some(gas), product);
                    let pairs = product.as_flattened_mut().iter_mut().zip(residual.as_flattened());
                    pairs.for_each(|(value, base)| *value = (base - *value) * (1.0 / nudge));
                }
            }
            equations.space.halo.ghosts().for_each(|ghost| product[ghost] = [0.0; 5]);
        };
        let left = self.gmres.solve(
            &ranks,
            product,
            residual.as_flattened(),
            &mut combination,
            LINEAR[usize::from(exact)],
        );
        precondition(equations.space, &combination, update);
        left
    }

    /// Iterates on `gas`, and tells `watch` of each residual. The space is left with the last fluxes.
    pub fn solve(
        &mut self,
        space: &mut Space,
        gas: &mut Vec<Variables>,
        inertia: Option<&Inertia>,
        goal: Goal,
        mut watch: impl FnMut(f64),
    ) -> Outcome {
        let (mut equations, mut pace) = (Equations::new(space, inertia), Pace::new(goal.cfl));
        let [mut residual, mut update, mut other] = std::array::from_fn(|_| vec![[0.0; 5]; gas.len()]);
        let (mut residuals, mut best, mut allowed, mut turned) = (Vec::new(), 0, None, false);
        let mut slow = false;
        loop {
            equations.rescale(gas);
            *equations.space.first_order.get_mut() = 0;
            equations.imbalance(gas, None, &mut residual);
            let (now, iterations) = (equations.size(&residual), residuals.len());
            if allowed.take().is_some_and(|allowed: f64| now > allowed || now.is_nan()) {
                std::mem::swap(gas, &mut other);
                pace.retreat();
                continue;
            }
            residuals.push(now);
            watch(now);
            best = if now < 0.9 * residuals[best]
                || pace.has_been_exact && !std::mem::replace(&mut turned, true)
            {
                iterations
            } else {
                best
            };
            let (mut target, cfl) = (goal.tolerance.max(goal.reduction * residuals[0]), pace.cfl);
            if inertia.is_none() && goal.reduction == 0.0 {
                slow = now < QUIET && equations.steady_target(gas, TOLERANCE) < SLOW;
                if now <= target {
                    target = equations.steady_target(gas, target);
                }
            }
            let patience = PATIENCE[usize::from(now < goal.curable && pace.has_been_exact)];
            let stalled = iterations >= self.most_iterations.min(best + patience)
                || cfl < LEAST_CFL
                || !now.is_finite();
            if now <= target || stalled {
                let squares = residual.iter().map(|residual| dot(residual, residual)).enumerate();
                let worst = squares.max_by(|a, b| a.1.total_cmp(&b.1));
                return Outcome {
                    iterations,
                    residuals,
                    target,
                    cfl,
                    worst: if now <= target { None } else { worst },
                };
            }
            equations.cfl = cfl;
            if pace.take_factorisation() {
                self.factor(&equations, gas);
            }
            let unsolved = self.find_update(&mut equations, pace.exact, (gas, &residual), &mut update);
            if pace.exact {
                let accepted = [1.0, 0.5, 0.25].into_iter().find(|&part| {
                    equations.updated(gas, &update, part, &mut other);
                    equations.imbalance(&other, Some(gas), &mut residual);
                    equations.size(&residual) < now
                });
                pace.after_exact(accepted.unwrap_or_default(), equations.size(&residual) / now, unsolved);
                if accepted.is_none() {
                    continue;
                }
            } else {
                equations.updated(gas, &update, 1.0, &mut other);
                pace.after_rough(equations.peak(&update) / equations.reach, unsolved, &residuals, slow);
                allowed = Some((SETBACK * now).max(if slow { QUIET } else { 0.0 }));
            }
            std::mem::swap(gas, &mut other);
        }
    }
}
