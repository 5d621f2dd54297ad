//! What a case says about the flow.

use tenon_sdk::prelude::*;

/// Inviscid flow of an ideal gas, in 2D or 3D, on a structured block that may move.
///
/// Finite volumes with the HLLC flux, MUSCL reconstruction and explicit Runge-Kutta steps that obey
/// the geometric conservation law. It takes as many steps in a time window as stability needs.
#[parameters]
pub struct AleEuler {
    /// The ratio of specific heats.
    #[key(default = 1.4, above = 1)]
    pub gamma: f64,
    /// The state outside `FarField` boundaries, and the initial state unless that is given.
    pub free_stream: Option<FreeStream>,
    /// The state at the start, taken at the centre of each cell.
    pub initial: Option<Initial>,
    /// The condition on every boundary.
    pub boundaries: Boundaries<Condition>,
    /// How slopes are limited at shocks.
    #[key(default = Limiter::VanAlbada)]
    pub limiter: Limiter,
    /// The Runge-Kutta scheme.
    #[key(default = Integrator::Rk2)]
    pub integrator: Integrator,
    /// The Courant number, summed over the directions.
    #[key(default = 0.8, above = 0)]
    pub cfl: f64,
}

/// A uniform state.
#[parameters]
pub struct FreeStream {
    /// The density.
    #[key(unit = "kg/m³", above = 0)]
    pub density: f64,
    /// One component for each dimension of the mesh.
    #[key(unit = "m/s", fewest = 2, longest = 3)]
    pub velocity: Vec<f64>,
    /// The absolute pressure.
    #[key(unit = "Pa", above = 0)]
    pub pressure: f64,
}

/// A state that varies in space.
#[parameters]
pub struct Initial {
    /// The density.
    #[key(unit = "kg/m³", above = 0)]
    pub density: Formula,
    /// One component for each dimension of the mesh.
    #[key(unit = "m/s", fewest = 2, longest = 3)]
    pub velocity: Vec<Formula>,
    /// The absolute pressure.
    #[key(unit = "Pa", above = 0)]
    pub pressure: Formula,
}

/// What a boundary is.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Condition {
    /// A wall without friction, which may move.
    SlipWall,
    /// A mirror plane, which in inviscid flow acts as a slip wall does.
    Symmetry,
    /// The free stream lies outside: waves leave, and gas may enter or leave at any speed.
    FarField,
    /// The state outside is that inside.
    Outflow,
}

/// A slope limiter.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Limiter {
    /// Smooth, and third order for waves smaller than a thousandth of the local state.
    VanAlbada,
    /// The most robust, and so diffusive that it damps flutter.
    Minmod,
    /// The harmonic mean of the two slopes.
    VanLeer,
    /// The sharpest at shocks and contacts.
    MonotonizedCentral,
    /// Third-order MUSCL without a limiter, for smooth flow.
    None,
}

/// An explicit time scheme.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Integrator {
    /// Heun's two stages: second order like the rest of the scheme, and stable to a Courant number of about 0.9.
    Rk2,
    /// Shu and Osher's three stages: half as dear again, and stable to about 1.4 in smooth flow.
    Rk3,
}
