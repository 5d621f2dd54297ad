//! Chung and Hulbert's generalised-α method. Unknowns without mass are kept in equilibrium.

use crate::statics::Equilibrium;
use crate::structure::{Blend, Structure};
use tenon_sdk::fem::{Equations, Newton, dot};
use tenon_sdk::prelude::*;

pub struct Dynamics {
    alpha_m: f64,
    alpha_f: f64,
    beta: f64,
    gamma: f64,
    massive: Vec<bool>,
    /// Of an unknown without mass, its mean rate in the last step, which serves as a guess.
    pub velocity: Vec<f64>,
    acceleration: Vec<f64>,
}

impl Dynamics {
    pub fn new(spectral_radius: f64, structure: &Structure, velocity: Vec<f64>) -> Self {
        let (alpha_m, alpha_f) = (
            (2.0 * spectral_radius - 1.0) / (spectral_radius + 1.0),
            spectral_radius / (spectral_radius + 1.0),
        );
        Self {
            alpha_m,
            alpha_f,
            beta: 0.25 * (1.0 - alpha_m + alpha_f).powi(2),
            gamma: 0.5 - alpha_m + alpha_f,
            massive: (0..velocity.len()).map(|unknown| structure.mass.involves(unknown)).collect(),
            acceleration: vec![0.0; velocity.len()],
            velocity,
        }
    }

    /// Brings the membrane into equilibrium with an initial deflection.
    pub fn settle(&self, structure: &mut Structure, newton: Newton, x: &mut [f64]) -> Result<()> {
        if x.iter().any(|&value| value != 0.0) {
            newton
                .solve(&mut Equilibrium { structure, load: &vec![0.0; x.len()], held: &self.massive }, x)?;
        }
        Ok(())
    }

    /// Solves M a = load − f(x).
    pub fn start(&mut self, structure: &mut Structure, load: &[f64], x: &[f64]) -> Result<()> {
        let (forces, massless) =
            (structure.forces(x), self.massive.iter().map(|massive| !massive).collect::<Vec<_>>());
        let unbalanced: Vec<f64> =
            (0..x.len()).map(|i| if massless[i] { 0.0 } else { load[i] - forces[i] }).collect();
        structure.factor_holding(x, Blend { mass: 1.0, stiffness: 0.0 }, &massless)?;
        structure.solve(&unbalanced, &mut self.acceleration)
    }

    /// The time within a step at which the load acts.
    pub fn load_time(&self, start: f64, end: f64) -> f64 {
        end - self.alpha_f * (end - start)
    }

    /// Takes one step. Returns the iterations used.
    pub fn advance(
        &mut self,
        structure: &mut Structure,
        newton: Newton,
        load: &[f64],
        dt: f64,
        x: &mut [f64],
    ) -> Result<usize> {
        let &mut Self { alpha_m, alpha_f, beta, gamma, .. } = self;
        let (v, a, size) = (&self.velocity, &self.acceleration, x.len());
        // a⁺ = (Δx − coast) / βΔt², so all of the residual but blend.mass M Δx + blend.stiffness f(x + Δx) is known.
        let coast: Vec<f64> = (0..size).map(|i| dt * v[i] + dt * dt * (0.5 - beta) * a[i]).collect();
        let blend = Blend { mass: (1.0 - alpha_m) / (beta * dt * dt), stiffness: 1.0 - alpha_f };
        let inertia = structure
            .mass
            .times(&(0..size).map(|i| alpha_m * a[i] - blend.mass * coast[i]).collect::<Vec<_>>());
        let forces = structure.forces(x);
        let known = (0..size)
            .map(|i| if self.massive[i] { inertia[i] + alpha_f * forces[i] - load[i] } else { 0.0 })
            .collect();

        let reuse = structure.holds(blend);
        let mut step = Step { structure, blend, start: x, known };
        let mut change: Vec<f64> = v.iter().map(|v| dt * v).collect();
        let iterations = Newton { reuse, ..newton }.solve(&mut step, &mut change).or_else(|_| {
            // An old tangent or a bold guess can lead astray where fresh ones would not.
            change.fill(0.0);
            newton.solve(&mut step, &mut change)
        });
        let iterations = iterations.map_err(|cause| {
            let error = Error::failure(format!("the plate's time step failed: {cause}"));
            error
                .help("try a smaller `time.step`, and check the loads and their units")
                .at(step.structure.peak(load))
        })?;

        for i in 0..size {
            let next = if self.massive[i] { (change[i] - coast[i]) / (beta * dt * dt) } else { 0.0 };
            self.velocity[i] = match self.massive[i] {
                true => self.velocity[i] + dt * ((1.0 - gamma) * self.acceleration[i] + gamma * next),
                false => change[i] / dt,
            };
            (x[i], self.acceleration[i]) = (x[i] + change[i], next);
        }
        Ok(iterations)
    }
}

impl Instance for Dynamics {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("velocity", On::Whole, &mut self.velocity)?;
        state.slice("acceleration", On::Whole, &mut self.acceleration)
    }
}

/// The equations of one step, for the change of x, which keeps its digits however short the step is.
struct Step<'a> {
    structure: &'a mut Structure,
    blend: Blend,
    start: &'a [f64],
    known: Vec<f64>,
}

impl Step<'_> {
    fn end(&self, change: &[f64]) -> Vec<f64> {
        self.start.iter().zip(change).map(|(x, change)| x + change).collect()
    }
}

impl Equations for Step<'_> {
    fn residual(&mut self, change: &[f64], residual: &mut [f64]) -> Result<f64> {
        let x = self.end(change);
        let (forces, momentum) = (self.structure.forces(&x), self.structure.mass.times(change));
        (0..x.len()).for_each(|i| {
            residual[i] = self.known[i] + self.blend.mass * momentum[i] + self.blend.stiffness * forces[i]
        });
        Ok(dot(&x, &forces).abs() + self.blend.mass * dot(change, &momentum))
    }

    fn factor(&mut self, change: &[f64]) -> Result<()> {
        self.structure.factor(&self.end(change), self.blend)
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        self.structure.solve(right, solution)
    }
}
