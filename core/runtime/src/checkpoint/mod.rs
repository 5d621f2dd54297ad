//! All that a run needs to go on, or another to start from it.

mod changes;
mod file;

pub use changes::refuse_changes;
pub use file::{Loaded, is_marked, load, write};

use crate::results::Progress;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use tenon_sdk::Snapshot;
use tenon_sdk::prelude::*;

#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
pub struct Checkpoint {
    /// The resolved case, as JSON.
    pub case: String,
    /// The sums of the files that it reads.
    pub inputs: Vec<String>,
    pub time: f64,
    pub steps: usize,
    pub cpu_s: f64,
    /// Those that came while solving, as JSON.
    pub warnings: Vec<String>,
    pub fields: IndexMap<String, FieldRecord>,
    /// Of the fields and their coupling.
    pub state: Snapshot,
    pub results: Progress,
    /// The last count of each monitor.
    pub counts: Vec<f64>,
}

/// What the state of a field does not hold.
#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
pub struct FieldRecord {
    /// The time of each frame, and how often the mesh had been replaced by then.
    pub frames: Vec<(f64, u64)>,
    pub replacement: Option<Replacement>,
    /// Only at the end of a run.
    pub legacy: Option<Legacy>,
}

/// The last mesh that replaced a field's, as it was made.
#[derive(Serialize, Deserialize, Clone)]
pub struct Replacement {
    pub generation: u64,
    pub mesh: Mesh,
    /// Where its nodes would have been before any motion.
    pub origins: Vec<Point>,
}

/// What a solver hands over to another run.
#[derive(Serialize, Deserialize)]
pub struct Legacy {
    /// A sum of the mesh before any motion.
    pub mesh: u32,
    pub cells: usize,
    pub solution: Snapshot,
    /// Where the nodes had got to, if they move.
    pub nodes: Vec<Point>,
}

/// A sum that is the same for meshes that differ by no more than rounding, nearly always.
pub fn mesh_sum(mesh: &Mesh) -> u32 {
    let (mut sum, size) = (crc32fast::Hasher::new(), tenon_sdk::mesh::Bounds::around(&mesh.nodes).diagonal());
    // No round number lies on the edge of a step of this size.
    let step = std::f64::consts::FRAC_1_PI * 1e-5 * size;
    sum.update(&(size as f32).to_le_bytes());
    mesh.nodes.iter().flatten().for_each(|place| sum.update(&((place / step).round() as i64).to_le_bytes()));
    (0..mesh.cell_count())
        .flat_map(|cell| mesh.cell_nodes(cell))
        .for_each(|node| sum.update(&(node as u32).to_le_bytes()));
    sum.finalize()
}
