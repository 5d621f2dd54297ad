//! An order of the cells that every rank keeps to.

use crate::mesh::{Entity, Mesh};
use sprs::{TriMat, linalg::reverse_cuthill_mckee};

/// The mesh's cells in an order that keeps neighbours close: its own, unless Cuthill and McKee's is better.
///
/// `pairs` are the two sides of each face between cells.
/// Cells that come in rows, as many meshers leave them, are read from memory in a few steady streams.
pub fn banded_order(mesh: &Mesh, pairs: &[[Entity; 2]]) -> Vec<u32> {
    let count = mesh.cell_count();
    // Rows through a cube have neighbours a third of a layer apart on average, and no order does much better.
    let layer = (count as f64).powf(1.0 - 1.0 / mesh.dimension() as f64);
    let apart: f64 = pairs.iter().map(|[one, other]| f64::from(one.cell.abs_diff(other.cell))).sum();
    if mesh.block_cells().is_some() || apart <= 0.4 * layer * pairs.len() as f64 {
        return (0..count as u32).collect();
    }
    let mut graph = TriMat::with_capacity((count, count), 2 * pairs.len());
    for [one, other] in pairs.iter().map(|pair| pair.map(|face| face.cell as usize)) {
        graph.add_triplet(one, other, 1_u8);
        graph.add_triplet(other, one, 1);
    }
    let banded = reverse_cuthill_mckee(graph.to_csr::<usize>().view()).perm;
    let spread = |numbers: &[usize]| {
        pairs
            .iter()
            .map(|[one, other]| numbers[one.cell as usize].abs_diff(numbers[other.cell as usize]))
            .sum::<usize>()
    };
    let own: Vec<usize> = (0..count).collect();
    let order = if spread(&own) <= spread(&banded.inv_vec()) { own } else { banded.vec() };
    order.into_iter().map(|cell| cell as u32).collect()
}
