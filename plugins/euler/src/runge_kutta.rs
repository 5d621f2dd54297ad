//! The explicit time schemes.

use tenon_gas::Integrator;

/// A stage ends at U + Δt (earlier · Σ earlier rates + own · its own rate). In this form, and not
/// as a blend of states, a flow that does not change keeps its bits.
#[derive(Clone, Copy)]
pub struct Coefficients {
    pub earlier: f64,
    pub own: f64,
    /// The part of the step at which it ends.
    pub time: f64,
    /// The weight of its rate in the whole step.
    pub weight: f64,
}

/// The stages of an explicit scheme, and none for an implicit one.
pub fn stages(integrator: Integrator) -> &'static [Coefficients] {
    const SIXTH: f64 = 1.0 / 6.0;
    match integrator {
        Integrator::Hancock => &[Coefficients { earlier: 0.0, own: 1.0, time: 1.0, weight: 1.0 }],
        Integrator::Rk2 => &[
            Coefficients { earlier: 0.0, own: 1.0, time: 1.0, weight: 0.5 },
            Coefficients { earlier: 0.5, own: 0.5, time: 1.0, weight: 0.5 },
        ],
        Integrator::Rk3 => &[
            Coefficients { earlier: 0.0, own: 1.0, time: 1.0, weight: SIXTH },
            Coefficients { earlier: 0.25, own: 0.25, time: 0.5, weight: SIXTH },
            Coefficients { earlier: SIXTH, own: 4.0 * SIXTH, time: 1.0, weight: 4.0 * SIXTH },
        ],
        Integrator::DualTime => &[],
    }
}
