//! Which items are joined, directly or through others.

use tenon_sdk::prelude::*;

/// Disjoint sets of the numbers below some count.
pub struct Pieces(Vec<u32>);

impl Pieces {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The nodes of a mesh, joined by its cells.
    pub fn of(mesh: &Mesh) -> Self {
        let mut pieces = Self::new(mesh.nodes.len());
        for nodes in (0..mesh.cell_count()).map(|cell| mesh.cell_nodes(cell)) {
            for &node in &nodes[1..] {
                pieces.join(nodes[0], node);
            }
        }
        pieces
    }

    /// The lowest item of this item's piece.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    /// False if they were joined already.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }
}
