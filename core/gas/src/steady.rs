//! When a steady solve has converged, and what to say if it has not.

use crate::{DENSITY, Properties, Variables, velocity};
use tenon_sdk::mesh::Point;
use tenon_sdk::mesh::vector::{distance, dot, length};
use tenon_sdk::split::Ranks;

/// The default of `tolerance`.
pub const TOLERANCE: f64 = 1e-9;

/// A residual that every solve can reach before rounding stops it.
const ROUNDING: f64 = 1e-14;

/// Even there, the residual must be at most this part of what is carried,
const RESOLVED: f64 = 1e-3;

/// unless temperature and velocity are uniform to this part of the temperature and the speed of sound.
const UNIFORM: f64 = 1e-6;

/// The advice for a solve that has met `tolerance`, but not the [`Transport::target`].
pub const TOO_SLOW: &str = "friction, conduction and the flow itself are so slow beside sound that the residual must fall \
    below `tolerance`; `AleEuler` with `cfl: 1e8` gets furthest, and `PenaltyConvection` is made for such flows";

/// The heat and momentum that diffusion and the flow carry between neighbours.
///
/// A residual is measured against what sound could carry. In slow viscous flow that is so much more
/// that any state would pass for steady, so the residual must be small beside these fluxes too.
pub struct Transport<'a> {
    gas: &'a Properties,
    /// The state that the others are compared with, and their greatest difference from it.
    reference: Variables,
    spread: f64,
    squares: f64,
    count: f64,
}

impl<'a> Transport<'a> {
    pub fn new(gas: &'a Properties, reference: Variables) -> Self {
        Self { gas, reference, spread: 0.0, squares: 0.0, count: 0.0 }
    }

    fn difference(&self, a: &Variables, b: &Variables) -> f64 {
        let warming = self.gas.temperature(b) / self.gas.temperature(a) - 1.0;
        warming.hypot(distance(velocity(a), velocity(b)) / self.gas.sound_speed(a))
    }

    /// Adds a face of this `area` between two states that lie `span` apart. The residual of the first
    /// is scaled by its `wave_rate`, a sum of areas times wave speeds.
    pub fn add(&mut self, [q, other]: [&Variables; 2], span: Point, area: f64, wave_rate: f64) {
        let diffusivity = self.gas.viscosity_at(self.gas.temperature(q)) / q[DENSITY];
        let rate = area * (diffusivity + dot(velocity(q), span).abs()) / length(span);
        self.squares += (rate / wave_rate * self.difference(q, other)).powi(2);
        self.count += 1.0;
        self.spread = self.spread.max(self.difference(&self.reference, other));
    }

    /// With the faces that the other ranks have added.
    pub fn join(self, ranks: &Ranks) -> Self {
        let [squares, count] = ranks.sum([self.squares, self.count]);
        Self { squares, count, spread: ranks.max(self.spread), ..self }
    }

    /// The residual at which the flow is steady.
    pub fn target(&self, tolerance: f64) -> f64 {
        let carried = (self.squares / self.count.max(1.0)).sqrt();
        let least = if self.spread < UNIFORM { ROUNDING } else { ROUNDING.min(RESOLVED * carried) };
        tolerance.min(least.max(tolerance.sqrt() * carried))
    }
}

/// The course of the residuals in a line, each with its iteration.
pub fn digest(residuals: &[f64]) -> String {
    let mut shown: Vec<usize> = (0..=8).map(|eighth| eighth * (residuals.len() - 1) / 8).collect();
    shown.dedup();
    shown.iter().map(|&at| format!("{:.1e} ({at})", residuals[at])).collect::<Vec<_>>().join(", ")
}
