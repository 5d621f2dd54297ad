//! What the solver asks of its two ways through a mesh: along the lines of a block, or face by face.

use pulp::Arch;
use tenon_gas::Variables;
use tenon_gas::quantities::Local;
use tenon_sdk::prelude::*;

/// The way in which a mesh is worked on, which has no effect on the results.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub instructions: Arch,
    pub threads: usize,
}

/// The widest vectors that the processor has, and that `TENON_VECTORS` allows.
pub fn instructions() -> Result<Arch> {
    match std::env::var("TENON_VECTORS").unwrap_or_default().as_str() {
        "" => Ok(Arch::new()),
        "scalar" => Ok(Arch::Scalar),
        #[cfg(target_arch = "x86_64")]
        "avx2" => Ok(pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3)),
        #[cfg(not(target_arch = "x86_64"))]
        "avx2" => Ok(Arch::new()),
        other => Err(Error::input(format!("`TENON_VECTORS` is `{other}`"))
            .help("set it to `avx2` or `scalar`, or unset it")),
    }
}

/// Where a mesh is at one time.
#[derive(Clone)]
pub struct Placement {
    pub nodes: Vec<Point>,
    /// The frame to solve in, if it moves.
    pub frame: Option<Pose>,
}

/// What acts on a boundary face.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub pressure: f64,
    pub heat_flux: f64,
    /// In the axes of the solve.
    pub friction: Point,
}

impl Load {
    pub fn of(local: &Local) -> Self {
        Self {
            pressure: local.state[tenon_gas::PRESSURE],
            heat_flux: local.heat_flux,
            friction: local.friction,
        }
    }

    pub fn add(&mut self, duration: f64, other: &Self) {
        self.pressure += duration * other.pressure;
        self.heat_flux += duration * other.heat_flux;
        (0..3).for_each(|axis| self.friction[axis] += duration * other.friction[axis]);
    }

    pub fn parts(&mut self) -> [&mut f64; 5] {
        let Self { pressure, heat_flux, friction: [x, y, z] } = self;
        [pressure, heat_flux, x, y, z]
    }
}

/// Cells are numbered as the mesh numbers them, and vectors are in the fixed axes.
pub trait Path: Instance {
    /// Puts gas in these states into the mesh as it stands. It can move later if `moving`.
    fn fill(&mut self, mesh: &Mesh, frame: Option<Pose>, moving: bool, states: Vec<Variables>) -> Result<()>;

    /// The point that each cell's mean belongs to.
    fn centroids(&self, mesh: &Mesh) -> Vec<Point>;

    /// Begins a window, in which the nodes go from those of `mesh` to a `destination`, if they move.
    fn set_off(&mut self, mesh: &Mesh, destination: Option<&Placement>, start: f64, end: f64) -> Result<()>;

    /// The step whose Courant number is 1, in the rank's own cells.
    fn unit_step(&mut self) -> f64;

    /// Takes one step, which begins this long after the window did.
    fn step(&mut self, mesh: &Mesh, elapsed: f64, step: f64) -> Result<(), Failure>;

    /// Ends a window.
    fn arrive(&mut self) {}

    fn mean(&self, cell: u32) -> Variables;

    /// The site that a cell's mean belongs to, and its volume.
    fn cell_rule(&mut self, mesh: &Mesh, cell: u32) -> (Site, f64);

    /// The flow at a site of the mesh as it stands.
    fn local(&mut self, mesh: &Mesh, site: &Site) -> Local;

    /// One variable in whole cells, for a path that can give it faster than `local`.
    fn variables(&self, _first: usize, _count: usize, _sites: &[Site], _values: &mut [f64]) -> bool {
        false
    }

    /// The load on a boundary face, integrated over the last window.
    fn impulse(&self, face: Entity) -> Load;

    /// How often a face fell back to first order since this was last asked.
    fn take_first_order(&mut self) -> u64;
}

/// Why a step has failed.
pub enum Failure {
    /// It left a cell with this density and pressure.
    Unphysical(usize, [f64; 2]),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl Failure {
    /// `numbers` are those of the cells in the whole mesh, if this is a share of it.
    pub fn explain(self, mesh: &Mesh, numbers: &[u32]) -> Error {
        let (cell, [density, pressure]) = match self {
            Self::Unphysical(cell, state) => (cell, state),
            Self::Other(error) => return error,
        };
        let number = numbers.get(cell).map_or(cell, |&number| number as usize);
        let message = match (density, pressure) {
            _ if density <= 0.0 => format!("negative density ({density:.3e}) in cell {number}"),
            _ if pressure <= 0.0 => format!("negative pressure ({pressure:.3e}) in cell {number}"),
            _ => format!("the flow diverged in cell {number}"),
        };
        Error::failure(message)
            .help("try a smaller `cfl` or `limiter: Minmod`, and look for a wall that moves faster than the gas can follow")
            .at(mesh.geometry(Entity::cell(cell)).centre())
    }
}
