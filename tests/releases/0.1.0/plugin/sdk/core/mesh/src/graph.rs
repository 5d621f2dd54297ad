//! Which nodes the cells join.

use crate::{Mesh, Shape};
use std::ops::Range;

/// For each node, itself and the nodes that it is joined to, in rising order.
pub struct Graph {
    /// Where each node's row begins, and where the last one ends.
    pub starts: Vec<usize>,
    /// The rows, one after the other.
    pub columns: Vec<u32>,
}

impl Graph {
    /// Joins all nodes of each cell.
    pub fn of_cells(mesh: &Mesh) -> Self {
        Self::new(mesh, |_, _, _| true)
    }

    /// Joins the pairs of corners of each cell that `joined` accepts, which it is asked with the lower first.
    pub fn new(mesh: &Mesh, joined: impl Fn(Shape, usize, usize) -> bool) -> Self {
        let count = mesh.nodes.len();
        let mut ends = vec![0; count + 1];
        for_each_corner(mesh, &joined, |node, _, others| ends[node + 1] += others.len());
        (0..count).for_each(|node| ends[node + 1] += ends[node] + 1);
        let mut columns = vec![0; ends[count]];
        for_each_corner(mesh, &joined, |node, nodes, others| {
            columns[ends[node]..].iter_mut().zip(others).for_each(|(to, &other)| *to = nodes[other] as u32);
            ends[node] += others.len();
        });

        let (mut starts, mut last_row, mut from, mut kept) = (vec![0], vec![u32::MAX; count], 0, 0);
        for node in 0..count {
            columns[ends[node]] = node as u32;
            for entry in from..=ends[node] {
                let other = columns[entry];
                columns[kept] = other;
                kept += usize::from(last_row[other as usize] != node as u32);
                last_row[other as usize] = node as u32;
            }
            columns[starts[node]..kept].sort_unstable();
            starts.push(kept);
            from = ends[node] + 1;
        }
        columns.truncate(kept);
        columns.shrink_to_fit();
        Self { starts, columns }
    }

    /// The entries of a node.
    #[inline]
    pub fn row(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// The entry of two nodes that are joined.
    #[inline]
    pub fn find(&self, row: usize, column: usize) -> usize {
        self.starts[row]
            + self.columns[self.row(row)].iter().filter(|&&each| (each as usize) < column).count()
    }
}

/// Visits each corner of each cell with its node, the cell's nodes and the corners that it is joined to.
fn for_each_corner(
    mesh: &Mesh,
    joined: impl Fn(Shape, usize, usize) -> bool,
    mut visit: impl FnMut(usize, &[usize], &[usize]),
) {
    let mut known: Vec<(Shape, Vec<Vec<usize>>)> = Vec::new();
    for cell in 0..mesh.cell_count() {
        let (shape, nodes) = (mesh.shape(cell), mesh.cell_nodes(cell));
        let index = known.iter().position(|each| each.0 == shape).unwrap_or_else(|| {
            let others =
                |a| (0..nodes.len()).filter(|&b| a != b && joined(shape, b.min(a), b.max(a))).collect();
            known.push((shape, (0..nodes.len()).map(others).collect()));
            known.len() - 1
        });
        nodes.iter().zip(&known[index].1).for_each(|(&node, others)| visit(node, &nodes, others));
    }
}
