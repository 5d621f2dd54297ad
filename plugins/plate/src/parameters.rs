//! What a case says about the plate.

use tenon_sdk::nalgebra::Matrix3;
use tenon_sdk::prelude::*;

/// A thin elastic plate in the x-y plane, static or dynamic, with the stretching of large deflections.
///
/// Statics use Newton's method with automatic load steps, and dynamics the generalised-α method
/// without in-plane or rotary inertia. It holds for spans above 20 thicknesses and slopes below 0.2.
#[parameters]
pub struct Plate {
    /// The bending element.
    pub element: Choice<dyn PlateElement>,
    /// How deflection strains the mid-surface.
    #[key(default = Kinematics::TotalLagrangian)]
    pub kinematics: Kinematics,
    /// The thickness.
    #[key(unit = "m", above = 0)]
    pub thickness: f64,
    /// Young's modulus.
    #[key(unit = "Pa", above = 0)]
    pub young: f64,
    /// Poisson's ratio.
    #[key(above = -1, below = 0.5)]
    pub poisson: f64,
    /// The density, which a case with `time` needs.
    #[key(unit = "kg/m³", above = 0)]
    pub density: Option<f64>,
    /// The support of every edge.
    pub boundaries: Boundaries<Edge>,
    /// Whether supported edges may move in the plate's plane, unless an edge says otherwise.
    #[key(default)]
    pub movable: bool,
    /// The pressure on the upper face, which pushes towards -z.
    #[key(default, unit = "Pa")]
    pub pressure: Formula,
    /// The pressure on the lower face, which pushes towards +z.
    #[key(default, unit = "Pa")]
    pub back_pressure: Formula,
    /// Forces at points.
    #[key(default)]
    pub point_loads: Vec<PointLoad>,
    /// The deflection along +z at the start of a case with `time`.
    #[key(default, unit = "m")]
    pub initial_displacement: Formula,
    /// The velocity along +z at the start of a case with `time`.
    #[key(default, unit = "m/s")]
    pub initial_velocity: Formula,
    /// What a step leaves of a vibration that is far too fast for it: 1 damps nothing.
    #[key(default = 0.9, least = 0, most = 1)]
    pub spectral_radius: f64,
    /// Newton's last correction over the solution, in the energy norm.
    #[key(default = 1e-7, above = 0, most = 0.01)]
    pub tolerance: f64,
    /// The most Newton iterations for one load step or time step.
    #[key(default = 40, least = 1, most = 10000)]
    pub max_iterations: usize,
    /// The solver for Newton's equations.
    #[key(default = Choice::named("Cholesky"))]
    pub linear_solver: Choice<dyn LinearSolver>,
}

/// A theory of strain.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Kinematics {
    /// Bending alone, for deflections well below the thickness.
    Linear,
    /// Von Kármán's: the squares of the slopes stretch the mid-surface.
    TotalLagrangian,
}

/// The support of an edge.
#[parameters]
pub enum Edge {
    /// No deflection, and free to turn about the edge.
    SimplySupported {
        /// Whether it may move in the plate's plane; the default is the plate's `movable`.
        movable: Option<bool>,
        /// Leaves the slope along the edge free, as suits a polygon that stands for a curve.
        #[key(default)]
        soft: bool,
    },
    /// No deflection and no slope.
    Clamped {
        /// Whether it may move in the plate's plane; the default is the plate's `movable`.
        movable: Option<bool>,
    },
    /// No support.
    Free,
    /// A mirror plane: no slope across it, and no motion through it.
    Symmetry,
}

/// A force at a point.
#[parameters]
pub struct PointLoad {
    /// Where it acts.
    #[key(unit = "m")]
    pub at: [f64; 2],
    /// The force along +z.
    #[key(unit = "N")]
    pub force: Formula,
}

impl Plate {
    /// The stress per strain in plane stress, times `factor`.
    fn elasticity(&self, factor: f64) -> Matrix3<f64> {
        let nu = self.poisson;
        factor * self.young / (1.0 - nu * nu)
            * Matrix3::new(1.0, nu, 0.0, nu, 1.0, 0.0, 0.0, 0.0, 0.5 * (1.0 - nu))
    }

    /// D C
    pub fn bending_rigidity(&self) -> Matrix3<f64> {
        self.elasticity(self.thickness.powi(3) / 12.0)
    }

    /// B C
    pub fn membrane_rigidity(&self) -> Matrix3<f64> {
        self.elasticity(self.thickness)
    }
}
