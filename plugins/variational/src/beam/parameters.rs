//! What a case says about the beam.

use tenon_sdk::prelude::*;

/// A straight elastic beam along x, on supports that only push and may leave a gap.
///
/// Loads, gaps and the deflection are positive downward, and reactions upward. The theory is
/// Euler and Bernoulli's. Supports and point loads need not lie on nodes: the mesh only samples
/// the distributed load, the floor and the output.
#[parameters]
pub struct Beam {
    /// The bending rigidity EI.
    #[key(unit = "N m²", above = 0)]
    pub rigidity: f64,
    /// The force per length.
    #[key(default, unit = "N/m")]
    pub load: Formula<Space>,
    /// Forces at points.
    #[key(default)]
    pub point_loads: Vec<PointLoad>,
    /// Supports at points.
    #[key(default)]
    pub supports: Vec<Support>,
    /// The gap to a rigid floor, which supports every node.
    #[key(unit = "m")]
    pub floor: Option<Formula<Space>>,
    /// How the ends are held. One that is not named is free.
    #[key(default)]
    pub boundaries: Boundaries<End>,
    /// The most passes of the active set; by default 100, and 20 more for each support.
    #[key(least = 1, most = 1e9)]
    pub max_iterations: Option<usize>,
    /// The solver for each pass.
    #[key(default = Choice::named("Cholesky"))]
    pub linear_solver: Choice<dyn LinearSolver>,
}

/// A force at a point.
#[parameters]
pub struct PointLoad {
    /// Its x.
    #[key(unit = "m")]
    pub at: f64,
    /// The force, downward.
    #[key(unit = "N")]
    pub force: f64,
}

/// A rigid support under the beam.
#[parameters]
pub struct Support {
    /// Its x.
    #[key(unit = "m")]
    pub at: f64,
    /// How far it lies below the unloaded beam: negative if it is raised.
    #[key(default, unit = "m")]
    pub gap: f64,
    /// Whether the beam is tied down to it, so that it can pull as well.
    #[key(default)]
    pub tied: bool,
}

/// How an end is held.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum End {
    /// Not at all.
    Free,
    /// No deflection.
    Pinned,
    /// No deflection and no slope.
    Clamped,
    /// No slope.
    Symmetry,
}
