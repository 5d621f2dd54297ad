//! What a run found, as `summary.json` holds it.

use crate::Curve;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use tenon_mesh::{Bounds, Entity, Mesh};

/// The version of a run's folder: of `summary.json`, `history.csv` and the names of the files.
pub const FORMAT_VERSION: u32 = 1;

/// How a command ended.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Done.
    #[default]
    Ok,
    /// An expectation was missed.
    Missed,
    /// The input is wrong.
    BadInput,
    /// The solve failed.
    Failed,
    /// A signal stopped the run.
    Interrupted,
}

/// An expectation beside what was found.
#[derive(Serialize, Clone)]
pub struct Verdict {
    /// The result's name.
    pub result: String,
    /// Its value, if it could be determined.
    pub found: Option<f64>,
    /// What it should be, in words.
    pub expected: String,
    /// Whether it is.
    pub met: bool,
    /// Where the expectation comes from.
    pub source: String,
}

/// A component that the run built.
#[derive(Serialize, Deserialize, Clone)]
pub struct ComponentUse {
    /// Its kind.
    pub kind: String,
    /// Its name.
    pub name: String,
    /// The path of the key that chose it, or that of its parent for a default.
    pub key: String,
    /// The version of its crate.
    pub version: String,
    /// Its file.
    pub library: String,
    /// The hash of that file.
    pub sha256: String,
    /// The wall time spent in it, without the components that it called.
    pub wall_s: f64,
}

/// What a solve took, in measures that other work on the machine does not change.
#[derive(Serialize, Deserialize, Clone, Copy, Default)]
pub struct Cost {
    /// The processor time of all threads, from reading the case to the last result.
    pub cpu_s: f64,
    /// The most memory that the process had held by then, where the system tells.
    pub peak_memory_mb: Option<f64>,
    /// The cells of all fields, at the start.
    pub cells: usize,
    /// The sum of the solvers' values of this name, if any gives one.
    pub unknowns: Option<f64>,
    /// How often each field was solved in a coupled run; otherwise the solver's iterations, or else its steps.
    pub iterations: Option<f64>,
}

/// A field's mesh at the start.
#[derive(Serialize, Deserialize, Clone, Copy)]
pub struct MeshSize {
    /// The number of its cells.
    pub cells: usize,
    /// Their dimension.
    pub dimension: usize,
    /// Their mean extent along x, y and z.
    pub spacing: [f64; 3],
}

impl MeshSize {
    /// The cells, out of so many, that the spacing is taken from.
    pub fn sample(cells: usize) -> impl ExactSizeIterator<Item = usize> {
        let count = cells.min(1009);
        (0..count).map(move |index| index * cells / count)
    }

    /// That of a mesh.
    pub fn of(mesh: &Mesh) -> Self {
        let (cells, mut spacing) = (mesh.cell_count(), [0.0; 3]);
        let count = Self::sample(cells).len();
        for cell in Self::sample(cells) {
            let Bounds { low, high } = Bounds::around(&mesh.geometry(Entity::cell(cell)).corners);
            (0..3).for_each(|axis| spacing[axis] += (high[axis] - low[axis]) / count as f64);
        }
        Self { cells, dimension: mesh.dimension(), spacing }
    }
}

/// What one of several ranks had, and took.
#[derive(Serialize, Clone, Default)]
pub struct RankUse {
    /// The processor time of its process, waiting included.
    pub cpu_s: f64,
    /// The most memory that it has held, where the system tells.
    pub peak_memory_mb: Option<f64>,
    /// Its own cells of each field that is split.
    pub cells: IndexMap<String, usize>,
    /// Its ghost cells of those.
    pub ghosts: IndexMap<String, usize>,
}

/// The outcome of a run.
#[derive(Serialize, Clone)]
pub struct Summary {
    /// [`FORMAT_VERSION`].
    pub format_version: u32,
    /// The program's version.
    pub tenon: String,
    /// How it ended.
    pub status: Status,
    /// The case's title.
    pub title: String,
    /// The results, all of which are null if the solve failed.
    pub results: IndexMap<String, Option<f64>>,
    /// The units of parameters, results and profiles, where they are known.
    pub units: IndexMap<String, String>,
    /// The profiles, and the curves that the components gave.
    pub curves: Vec<Curve>,
    /// The time windows completed.
    pub steps: usize,
    /// The time reached.
    pub time: f64,
    /// The wall time, from reading the case on.
    pub wall_s: f64,
    /// What the solve took.
    pub cost: Cost,
    /// The size of each field.
    pub fields: IndexMap<String, MeshSize>,
    /// The number of threads of each rank.
    pub threads: usize,
    /// Each rank, if there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankUse>,
    /// The expectations, if they apply.
    pub expectations: Vec<Verdict>,
    /// The errors and warnings.
    pub diagnostics: Vec<serde_json::Value>,
    /// The components.
    pub components: Vec<ComponentUse>,
    /// The SHA-256 sum of each file that was read besides the case.
    pub inputs: IndexMap<String, String>,
    /// The files written, by their names in the run's folder.
    pub files: Vec<String>,
    /// The case as it was run.
    pub case: serde_json::Value,
}

/// The results that were recorded at every step. NaN stands for one that could not be determined.
#[derive(Serialize, Deserialize, Clone, Default)]
pub struct History {
    /// The time of each step.
    pub times: Vec<f64>,
    /// The values of each result.
    pub columns: IndexMap<String, Vec<f64>>,
    /// The `iterations` and the `residual` of each window, under the name of their field or of the coupling.
    pub monitors: IndexMap<(String, String), Vec<f64>>,
}
