//! What a case says about the plate.

mod analysis;
mod loads;
mod supports;

pub use analysis::{Analysis, Control, Damping, Kinematics, LoadKind};
pub use loads::{EdgeLoad, PointLoad, Prestress};
pub use supports::{Edge, InPlane};

use tenon_sdk::prelude::*;

const SPECTRAL_RADIUS: f64 = 0.9;

/// Gives both solvers the same keys, and [`Problem`] their values.
macro_rules! plates {
    ($($(#[$($attribute:tt)*])* $key:ident: $kind:ty,)*) => {
        /// An elastic plate in the x-y plane, with any bending element: statics, dynamics, modes and buckling.
        ///
        /// Statics use Newton's method with automatic load steps, and dynamics the generalised-α method
        /// without rotary inertia. Thin elements hold for spans above 20 thicknesses.
        #[parameters]
        pub struct Plate {
            /// The bending element.
            pub element: Choice<dyn PlateElement>,
            $($(#[$($attribute)*])* pub $key: $kind,)*
        }

        /// A thin rectangular plate by centred finite differences, with the keys and quantities of `Plate`.
        ///
        /// It needs a `Rectangle` or `Block` of quadrilaterals whose lines follow the axes. It has the
        /// 13-point stencil of Selvam and Qu, and von Kármán's stretching but no `CoRotational`.
        #[parameters]
        pub struct PlateDifferences {
            /// Not used, and accepted so that a case can change between the two solvers.
            pub element: Option<Choice<dyn PlateElement>>,
            $($(#[$($attribute)*])* pub $key: $kind,)*
        }

        /// The keys that the solvers share.
        pub struct Problem {
            $(pub $key: $kind,)*
        }

        impl From<Plate> for Problem {
            fn from(keys: Plate) -> Self {
                Self { $($key: keys.$key,)* }
            }
        }

        impl From<PlateDifferences> for Problem {
            fn from(keys: PlateDifferences) -> Self {
                Self { $($key: keys.$key,)* }
            }
        }
    };
}

plates! {
    /// How deflection strains the mid-surface.
    #[key(default = Kinematics::TotalLagrangian)]
    kinematics: Kinematics,
    /// What to find.
    #[key(default = Analysis::Response)]
    analysis: Analysis,
    /// The loads that the factor of `Buckling` or `ArcLength` multiplies, while the others act in full.
    /// The default is `[EdgeLoads, Prestress, Heating]` for `Buckling`, and all for `ArcLength`.
    #[key(fewest = 1)]
    scaled: Option<Vec<LoadKind>>,
    /// The thickness, which may vary about a flat mid-surface.
    #[key(unit = "m", above = 0)]
    thickness: Formula<Space>,
    /// Young's modulus.
    #[key(unit = "Pa", above = 0)]
    young: f64,
    /// Poisson's ratio.
    #[key(above = -1, below = 0.5)]
    poisson: f64,
    /// The density, which `Modes` and a case with `time` need.
    #[key(unit = "kg/m³", above = 0)]
    density: Option<f64>,
    /// The coefficient of thermal expansion, which `heating` needs.
    #[key(unit = "1/K")]
    expansion: Option<f64>,
    /// Rayleigh's viscous damping, in a case with `time`.
    damping: Option<Damping>,
    /// The support of every edge.
    boundaries: Boundaries<Edge>,
    /// Whether supported edges may move in the plate's plane, unless an edge says otherwise.
    #[key(default)]
    movable: bool,
    /// The pressure on the upper face, which pushes towards -z.
    #[key(default, unit = "Pa")]
    pressure: Formula,
    /// The pressure on the lower face, which pushes towards +z.
    #[key(default, unit = "Pa")]
    back_pressure: Formula,
    /// Forces at points, which may move.
    #[key(default)]
    point_loads: Vec<PointLoad>,
    /// Forces and moments along edges.
    #[key(default)]
    edge_loads: Boundaries<EdgeLoad>,
    /// The membrane forces of the plate before it moves. Edges that are free to move let them relax.
    prestress: Option<Prestress>,
    /// The rise in temperature, the same through the thickness.
    #[key(default, unit = "K")]
    heating: Formula,
    /// The deflection along +z at the start of a case with `time`. In a static case it is the first
    /// guess, which chooses among the shapes of a buckled plate.
    #[key(default, unit = "m")]
    initial_displacement: Formula,
    /// The velocity along +z at the start of a case with `time`.
    #[key(default, unit = "m/s")]
    initial_velocity: Formula,
    /// What a step leaves of a vibration that is far too fast for it: 1 damps nothing.
    #[key(default = SPECTRAL_RADIUS, least = 0, most = 1)]
    spectral_radius: f64,
    /// The error that the iterations may leave, over the solution, in the energy norm.
    #[key(default = 1e-8, above = 0, most = 0.01)]
    tolerance: f64,
    /// The most Newton iterations for one load step or time step.
    #[key(default = 40, least = 1, most = 10000)]
    max_iterations: usize,
    /// The solver for the equations of a stable plate.
    #[key(default = Choice::named("Cholesky"))]
    linear_solver: Choice<dyn LinearSolver>,
}

impl Problem {
    /// Refuses keys that do not go together.
    pub fn check(&self, transient: bool) -> Result<()> {
        let refuse = |message: &str, help: &str| Error::input(message).help(help);
        if self.density.is_none() && self.needs_mass(transient) {
            let what = if transient { "in a case with `time`" } else { "for `Modes`" };
            return Err(refuse(&format!("the plate needs a `density` {what}"), "add `density: ...`"));
        }
        if transient && !matches!(self.analysis, Analysis::Response) {
            let help = "leave out `analysis`, or `time`";
            return Err(refuse("this analysis is for a case without `time`", help).in_key("analysis"));
        }
        if self.expansion.is_none() && self.has(LoadKind::Heating) {
            return Err(refuse("`heating` needs an `expansion`", "add `expansion: ...`").in_key("heating"));
        }
        if self.kinematics == Kinematics::CoRotational
            && self.damping.is_some_and(|each| each.stiffness > 0.0)
        {
            let message =
                "damping in proportion to stiffness would brake the rigid rotations of `CoRotational`";
            return Err(refuse(message, "use `damping: (mass: ...)`, or `TotalLagrangian`").in_key("damping"));
        }
        let scales = matches!(self.analysis, Analysis::Buckling(_) | Analysis::ArcLength(_));
        if self.scaled.is_some() && !scales {
            let help = "it is for `analysis: Buckling(n)` or `ArcLength()`";
            return Err(refuse("this analysis has no load factor for `scaled`", help).in_key("scaled"));
        }
        // A pressure may yet arrive from another field.
        if scales && !self.scaled().iter().any(|&kind| kind == LoadKind::Pressure || self.has(kind)) {
            let message = format!("the load factor multiplies {:?}, but the plate has none", self.scaled());
            let help = "add `edge_loads`, `prestress` or `heating`, or name other loads in `scaled`";
            return Err(refuse(&message, help).in_key("analysis"));
        }
        Ok(())
    }

    /// Warns of keys for motion in a case without `time`.
    pub fn warn_of_idle_keys(&self, host: &Host) {
        let keys = [
            ("initial_velocity", self.initial_velocity.constant() != Some(0.0)),
            ("damping", self.damping.is_some()),
            ("spectral_radius", self.spectral_radius != SPECTRAL_RADIUS),
        ];
        for (key, _) in keys.into_iter().filter(|&(_, given)| given) {
            let warning = Error::input(format!("`{key}` has no effect in a case without `time`"));
            host.warn(warning.help("leave it out, or add `time`").in_key(key));
        }
    }

    pub fn needs_mass(&self, transient: bool) -> bool {
        transient || matches!(self.analysis, Analysis::Modes(_))
    }

    /// Whether the case gives a load of this kind.
    pub fn has(&self, kind: LoadKind) -> bool {
        let acts = |formula: &Formula| formula.constant() != Some(0.0);
        match kind {
            LoadKind::Pressure => acts(&self.pressure) || acts(&self.back_pressure),
            LoadKind::PointLoads => !self.point_loads.is_empty(),
            LoadKind::EdgeLoads => !self.edge_loads.0.is_empty(),
            LoadKind::Prestress => self.prestress.is_some(),
            LoadKind::Heating => acts(&self.heating),
        }
    }

    /// The loads that the analysis multiplies by its factor.
    pub fn scaled(&self) -> &[LoadKind] {
        match (&self.scaled, &self.analysis) {
            (Some(kinds), _) => kinds,
            (None, Analysis::Buckling(_)) => &LoadKind::IN_PLANE,
            (None, Analysis::ArcLength(_)) => &LoadKind::ALL,
            (None, _) => &[],
        }
    }
}
