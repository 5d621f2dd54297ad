//! The part of a split field that its report draws, which the first rank collects.

use tenon_case::Whole;
use tenon_sdk::mesh::{Numbers, lattice_points};
use tenon_sdk::prelude::*;

/// A picture has no more dots than this across, so a finer block in 2D is drawn by only so many of its cells.
const FINEST: usize = 800;

/// The mesh that is drawn, and whose values it shows. In 3D that is the outline and the `sliced` cells.
pub fn picture(whole: &Whole, sliced: Vec<u32>) -> Result<(Mesh, Numbers)> {
    match (whole.mesh.dimension(), whole.mesh.block_cells().zip(whole.mesh.block_nodes())) {
        (3, _) => whole.excerpt([&whole.outline.cells[..], &sliced].concat()),
        (dimension, Some((cells, nodes))) => {
            let shown = cells.map(|count| count.min(FINEST));
            let steps = |beyond: usize| {
                let count = |axis: usize| shown[axis] + if axis < dimension { beyond } else { 0 };
                std::array::from_fn(|axis| {
                    (0..count(axis)).map(|step| step * cells[axis] / shown[axis]).collect()
                })
            };
            let numbers =
                Numbers { cells: lattice_points(cells, &steps(0)), nodes: lattice_points(nodes, &steps(1)) };
            Ok((Mesh::block(&shown[..dimension], whole.positions(&numbers.nodes)?), numbers))
        }
        _ => whole.excerpt((0..whole.mesh.cell_count() as u32).collect()),
    }
}
