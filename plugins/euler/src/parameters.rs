//! The keys of the scheme. Those of the problem are the same for every solver of compressible flow.

use tenon_gas::steady::TOLERANCE;
use tenon_gas::{Flux, Integrator, Limiter, Reconstruction};
use tenon_sdk::Host;

const REDUCTION: f64 = 1e-4;
const MAX_ITERATIONS: usize = 1000;

tenon_gas::flow_parameters! {
    /// Flow of an ideal gas, with or without viscosity, steady or not, on any mesh in 2D or 3D, which may move.
    ///
    /// Second-order finite volumes that obey the geometric conservation law. In time it takes as many
    /// explicit steps in a window as stability needs, or implicit ones. A case without `time` is
    /// solved by Newton's method with local steps in pseudo-time.
    pub struct AleEuler {
        /// The flux through a face.
        #[key(default = Flux::Hllc)]
        pub flux: Flux,
        /// How the states at a face are found.
        #[key(default = Reconstruction::Muscl)]
        pub reconstruction: Reconstruction,
        /// How slopes are limited at shocks.
        #[key(default = Limiter::VanAlbada)]
        pub limiter: Limiter,
        /// The time scheme. Left out, it is `Hancock` for inviscid flow in a block, and otherwise `Rk2`.
        pub integrator: Option<Integrator>,
        /// The Courant number, summed over the directions. Left out, it is 0.95 for `Hancock` and 0.8 for
        /// Runge-Kutta, and `DualTime` takes one step for each window.
        /// In a steady case it is that of the first iteration.
        #[key(above = 0)]
        pub cfl: Option<f64>,
        /// Where a steady solve stops: the root mean square of each cell's imbalance over the flux
        /// that its own waves carry. Slow viscous flow goes on until that is also small beside what
        /// friction and conduction carry.
        #[key(default = TOLERANCE, above = 0, below = 1)]
        pub tolerance: f64,
        /// The factor by which `DualTime` lowers that residual in each step.
        #[key(default = REDUCTION, above = 0, below = 1)]
        pub reduction: f64,
        /// The most iterations of a steady solve, or of one step of `DualTime`.
        #[key(default = MAX_ITERATIONS, least = 1)]
        pub max_iterations: usize,
    }
}

impl AleEuler {
    pub fn is_implicit(&self) -> bool {
        self.integrator == Some(Integrator::DualTime)
    }

    pub fn warn_of_idle_keys(&self, transient: bool, host: &Host) {
        let dual = transient && self.is_implicit();
        tenon_gas::warn_of_idle_keys(
            host,
            &[
                ("tolerance", transient && self.tolerance != TOLERANCE, "a case without `time`"),
                (
                    "max_iterations",
                    transient && !dual && self.max_iterations != MAX_ITERATIONS,
                    "a case without `time`, or `integrator: DualTime`",
                ),
                (
                    "reduction",
                    !dual && self.reduction != REDUCTION,
                    "a case with `time` and `integrator: DualTime`",
                ),
                ("integrator", !transient && self.integrator.is_some(), "a case with `time`"),
            ],
        );
    }
}
