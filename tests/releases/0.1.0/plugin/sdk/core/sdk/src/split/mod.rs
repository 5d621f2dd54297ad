//! For a solver or a mover that declares [`Ability::Split`](crate::Ability::Split).
//!
//! On several ranks such a component is built once on each, with a share of the mesh. The host calls all of
//! them together, except for `value`, `stable_step` and `curve`, which it asks of the first rank alone. It
//! asks for values only in a rank's own cells, and in its ghosts for the cells of a snapshot. State that is
//! [`On::Whole`](crate::On::Whole) must be the same on every rank; the host deals out the rest by number.

mod halo;
mod order;
mod ranks;

pub use halo::Halo;
pub use order::banded_order;
pub use ranks::Ranks;

use crate::mesh::{Numbers, Point};
use serde::{Deserialize, Serialize};

/// What a solver's mesh is of the whole: the rank's own cells, and layers of ghosts around them.
///
/// A share of a structured block is a block. The faces where it was cut out are in no boundary, and not in the
/// mesh's `exterior`.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Share {
    /// Its cells and nodes in the whole mesh.
    pub numbers: Numbers,
    /// The rank that each of its cells belongs to.
    #[serde(with = "crate::mesh::packed")]
    pub owners: Vec<u32>,
    /// Its cells in the order that [`banded_order`] gives the whole mesh.
    #[serde(with = "crate::mesh::packed")]
    pub order: Vec<u32>,
    /// The number of cells in the whole mesh.
    pub whole_cells: usize,
}

/// What a mover's mesh is of the whole: every cell on the boundary, and those of the rank's [`Share`].
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct MoverShare {
    /// Its cells and nodes in the whole mesh.
    pub numbers: Numbers,
    /// For a mover that needs a structured block, the cells of the whole along each axis.
    pub block_cells: Option<[usize; 3]>,
    /// Then also each node's [`arc_fractions`](crate::mesh::arc_fractions) on its grid line along each axis.
    #[serde(with = "crate::mesh::packed")]
    pub arcs: Vec<Point>,
}
