//! An implicit step: BDF2 for steps of any ratio, solved in pseudo-time.
//!
//! With A the amounts in a cell it is a₀ (Aⁿ⁺¹ − Aⁿ) − a₁ (Aⁿ − Aⁿ⁻¹) + R(Aⁿ⁺¹) = 0. The faces' speeds
//! come from the volumes that they swept in the two steps, with the same weights.

use super::course::{Course, Motion, turn};
use super::{FacePath, turned};
use crate::implicit::{Goal, Inertia};
use crate::path::{Failure, Load};
use tenon_gas::Variables;
use tenon_sdk::mesh::vector::{scale, subtract};
use tenon_sdk::prelude::*;

/// The pseudo-step starts long: the physical one keeps the iteration in hand.
const FIRST_CFL: f64 = 1e6;

/// A residual that rounding alone could leave.
const ROUNDING: f64 = 1e-14;

/// The step before.
#[derive(Default)]
pub struct Past {
    /// Its length: 0 at the start of a run, and negative if it was taken on another mesh.
    step: f64,
    motion: Motion,
    /// What it added to each cell.
    pub gains: Vec<Variables>,
}

impl Past {
    pub fn lost() -> Self {
        Self { step: -1.0, ..Self::default() }
    }
}

impl Instance for Past {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("step", &mut self.step)?;
        state.nested("motion", &mut self.motion)
    }
}

impl FacePath {
    /// Makes the space's loads those of the present state, before the speeds change.
    pub(super) fn remember_loads(&mut self) {
        self.find_slopes();
        for border in 0..self.space.loads.len() {
            let local = self.space.on_boundary(self.space.topology.interior + border, &self.gas);
            self.space.loads[border] = Load::of(&local);
        }
    }

    pub(super) fn implicit_step(&mut self, mesh: &Mesh, elapsed: f64, step: f64) -> Result<(), Failure> {
        // A run starts with backward Euler, which damps a sudden start. On a new mesh the midpoint
        // rule stands in, so that frequent regrids leave the order as it is.
        let midpoint = self.past.step < 0.0;
        let (reach, ratio) = (
            if midpoint { 0.5 * step } else { step },
            if self.past.step > 0.0 { step / self.past.step } else { 0.0 },
        );
        let (own, earlier) =
            ((1.0 + 2.0 * ratio) / ((1.0 + ratio) * reach), ratio * ratio / ((1.0 + ratio) * step));
        if !self.moving && elapsed == 0.0 {
            self.remember_loads();
        }
        self.add_impulses(if midpoint { 0.0 } else { 0.5 * step });

        let mut volumes: Vec<f64> = self.held.iter().map(|held| held.volume).collect();
        let mut growth = vec![0.0; volumes.len()];
        if self.moving {
            let before = self
                .course
                .nodes
                .iter()
                .zip(self.past.motion.nodes.iter().chain(std::iter::repeat(&[0.0; 3])));
            let middle: Vec<Point> = before
                .map(|(&node, &velocity)| subtract(node, scale(0.5 * self.past.step, velocity)))
                .collect();
            self.measure_at(elapsed + reach);
            self.course.set_speeds(&mut self.space, elapsed + 0.5 * step, step, own * reach);
            growth = (0..volumes.len()).map(|cell| self.space.growth(cell) / (own * reach)).collect();
            volumes.iter_mut().zip(&growth).for_each(|(volume, growth)| *volume += reach * growth);
            let past = (&middle[..], &self.past.motion);
            Course::sweep(&mut Vec::new(), &mut self.space, past, self.past.step, -earlier * self.past.step);
        }
        self.surround(elapsed + reach)?;

        let turn = turn(self.course.motion.twist[1], reach);
        let into_new_axes = |q: &Variables| turned(q, |vector| turn.turn_back(vector));
        let before: Vec<Variables> = self.held.iter().map(|held| into_new_axes(&held.amounts)).collect();
        self.past.gains.resize(before.len(), [0.0; 5]);
        let known = before.iter().zip(&self.past.gains).map(|(amounts, gain)| {
            let gain = into_new_axes(gain);
            std::array::from_fn(|v| own * amounts[v] + earlier * gain[v])
        });
        let inertia =
            Inertia { rates: volumes.iter().map(|volume| own * volume).collect(), known: known.collect() };
        self.gas.iter_mut().for_each(|q| *q = into_new_axes(q));
        let goal = Goal { cfl: FIRST_CFL, tolerance: ROUNDING, reduction: self.reduction, curable: 0.0 };
        let outcome = self.newton.solve(&mut self.space, &mut self.gas, Some(&inertia), goal, |_| {});
        self.conclude(
            mesh,
            &outcome,
            "a step of `DualTime`",
            "try a smaller `time.step`, a `cfl`, or a larger `reduction`",
        )?;
        self.add_impulses(if midpoint { step } else { 0.5 * step });

        self.held.iter_mut().zip(volumes).for_each(|(held, volume)| held.volume = volume);
        self.hold_gas();
        for (cell, (held, before)) in self.held.iter_mut().zip(before).enumerate() {
            let mut gain: Variables = std::array::from_fn(|v| held.amounts[v] - before[v]);
            if midpoint {
                held.amounts = into_new_axes(&std::array::from_fn(|v| held.amounts[v] + gain[v]));
                held.volume += reach * growth[cell];
                gain = into_new_axes(&gain.map(|half| 2.0 * half));
                self.gas[cell] = held.state(&self.space.surroundings);
            }
            self.past.gains[cell] = gain;
        }
        (self.past.step, self.past.motion) = (step, self.course.motion.clone());
        self.check_gas()
    }
}
