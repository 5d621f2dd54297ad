//! The equations of one step, or of a steady state.

use super::conditions::Applied;
use super::{Moment, ScalarEquation};
use crate::fem::{Basis, Corrections, FunctionSpace, System};
use crate::prelude::*;

/// The tangent and its solver, for one set of held nodes.
pub struct Algebra {
    pub system: System<1>,
    /// None if every node is held.
    pub solver: Option<Box<dyn LinearSolver>>,
}

#[non_exhaustive]
pub struct Step<'a, E> {
    pub equation: &'a E,
    pub space: &'a FunctionSpace,
    pub cells: &'a [Basis],
    pub algebra: &'a mut Algebra,
    pub applied: &'a Applied,
    pub time: f64,
    /// The rate at the nodes is `own` times the unknown, plus `known`.
    pub own: f64,
    pub known: &'a [f64],
    /// The size of the unknown before the step, which counts where it has since fallen to nothing.
    pub size: f64,
    pub correction: Vec<f64>,
}

pub fn greatest(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.0, |most, value| if value.abs() <= most || most.is_nan() { most } else { value.abs() })
}

impl<E: ScalarEquation> Step<'_, E> {
    pub fn assemble(&mut self, x: &[f64], with_tangent: bool) {
        let (system, equation, own, time) = (&mut self.algebra.system, self.equation, self.own, self.time);
        system.begin(with_tangent);
        for basis in self.cells {
            system.integrate(basis, x, |at| {
                let (position, [[known, ..]]) = (at.position, at.jets(self.known));
                move |[u], [v]| {
                    equation.weak_form(&Moment { position, time, rate: own * u.value + known }, u, v)
                }
            });
        }
        for (entity, inputs) in &self.applied.fed {
            system.integrate(&Basis::new(self.space, *entity), x, |at| {
                let input = inputs[at.index];
                move |_, [v]| -input * v.value
            });
        }
    }
}

impl<E: ScalarEquation> Corrections for Step<'_, E> {
    fn find(&mut self, x: &[f64], renew: bool) -> Result<f64> {
        self.assemble(x, renew);
        let Algebra { system, solver: Some(solver) } = self.algebra else { return Ok(0.0) };
        let [mut right, mut solution] = [0, 1].map(|_| vec![0.0; system.constraints().free()]);
        system.constraints().reduce(system.residual(), &mut right);
        if !greatest(&right).is_finite() {
            return Err(Error::failure("the weak form is not finite"));
        }
        if renew {
            solver.factor(system.tangent().data())?;
        }
        solver.solve(&right, &mut solution)?;
        system.constraints().expand(&solution, &mut self.correction);
        let change = greatest(&solution);
        Ok(change / self.size.max(greatest(x)).max(change).max(f64::MIN_POSITIVE))
    }

    fn apply(&mut self, x: &mut [f64]) {
        x.iter_mut().zip(&self.correction).for_each(|(x, correction)| *x -= correction);
    }
}
