//! The free surface of a section, sorted into outlines and holes.

use crate::pieces::Pieces;
use std::collections::BTreeMap;
use tenon_sdk::mesh::vector::{cross, subtract};
use tenon_sdk::prelude::*;

/// Free edges that hang together. Symmetry lines may cut it open.
#[derive(Default)]
pub struct Loop {
    /// Each directed with the material on its left.
    pub edges: Vec<[usize; 2]>,
    /// What it encloses, together with the symmetry lines: negative for a hole.
    pub area: f64,
}

/// One connected piece of a section. Separate pieces twist alike, and their torques add.
pub struct Piece {
    /// The outline, and then the holes.
    pub loops: Vec<Loop>,
    pub nodes: Vec<usize>,
}

/// `centre` lies on every symmetry line, so those add nothing to an area that is measured from it.
pub fn pieces(mesh: &Mesh, free_edges: &[[usize; 2]], centre: Point) -> Vec<Piece> {
    let mut chains = Pieces::new(mesh.nodes.len());
    for &[from, to] in free_edges {
        chains.join(from, to);
    }
    let mut loops = BTreeMap::<usize, Loop>::new();
    for &edge in free_edges {
        let [from, to] = edge.map(|node| subtract(mesh.nodes[node], centre));
        let own = loops.entry(chains.find(edge[0])).or_default();
        own.edges.push(edge);
        own.area += 0.5 * cross(from, subtract(to, from))[2];
    }
    let (mut joined, mut pieces) = (Pieces::of(mesh), BTreeMap::new());
    for (node, own) in loops {
        let piece = pieces.entry(joined.find(node)).or_insert(Piece { loops: Vec::new(), nodes: Vec::new() });
        piece.loops.push(own);
    }
    for node in 0..mesh.nodes.len() {
        pieces.get_mut(&joined.find(node)).into_iter().for_each(|piece| piece.nodes.push(node));
    }
    pieces.values_mut().for_each(|piece| piece.loops.sort_by(|a, b| b.area.total_cmp(&a.area)));
    pieces.into_values().collect()
}
