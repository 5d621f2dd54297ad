//! Which cells share a face.

use crate::{Entity, Mesh, Place};

/// The faces of all cells, filed under their lowest node.
pub struct FaceIndex<'a> {
    mesh: &'a Mesh,
    starts: Vec<usize>,
    faces: Vec<Entity>,
}

/// What the faces on the same nodes have in common.
fn key(nodes: &[usize]) -> [usize; 4] {
    let mut key = std::array::from_fn(|i| nodes.get(i).copied().unwrap_or(usize::MAX));
    key.sort_unstable();
    key
}

impl<'a> FaceIndex<'a> {
    /// Indexes a mesh, in time proportional to its size.
    pub fn new(mesh: &'a Mesh) -> Self {
        let lowest: Vec<u32> = mesh.sides().map(|face| key(&mesh.entity(face).1)[0] as u32).collect();
        let mut starts = vec![0; mesh.nodes.len() + 1];
        lowest.iter().for_each(|&node| starts[node as usize + 1] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let (mut next, mut faces) = (starts.clone(), vec![Entity::cell(0); lowest.len()]);
        for (face, node) in mesh.sides().zip(lowest) {
            faces[next[node as usize]] = face;
            next[node as usize] += 1;
        }
        Self { mesh, starts, faces }
    }

    fn under(&self, node: usize) -> impl Iterator<Item = ([usize; 4], Entity)> {
        let faces = &self.faces[self.starts[node]..self.starts[node + 1]];
        faces.iter().map(|&face| (key(&self.mesh.entity(face).1), face))
    }

    /// The faces with these corners: one on the boundary, two inside.
    pub fn on(&self, nodes: &[usize]) -> impl Iterator<Item = Entity> {
        let sought = key(nodes);
        self.under(sought[0]).filter(move |(key, _)| *key == sought).map(|(_, face)| face)
    }

    /// Visits each set of faces that have the same corners.
    pub fn for_each(&self, mut visit: impl FnMut(&[Entity])) {
        let (mut filed, mut same) = (Vec::new(), Vec::new());
        for node in 0..self.mesh.nodes.len() {
            filed.clear();
            filed.extend(self.under(node));
            filed.sort_unstable();
            for set in filed.chunk_by(|a, b| a.0 == b.0) {
                same.clear();
                same.extend(set.iter().map(|&(_, face)| face));
                visit(&same);
            }
        }
    }
}

impl Mesh {
    /// Every side of every cell.
    pub fn sides(&self) -> impl Iterator<Item = Entity> {
        (0..self.cell_count())
            .flat_map(|cell| (0..self.shape(cell).sides().len()).map(move |side| Entity::face(cell, side)))
    }

    /// The faces that belong to one cell only, named or not, in increasing order.
    pub fn exterior(&self) -> Place {
        let mut faces = Vec::new();
        if self.block_cells().is_some() {
            faces.extend(self.boundaries()[..2 * self.dimension()].iter().flat_map(|side| &side.faces));
        } else {
            FaceIndex::new(self).for_each(|same| faces.extend(same.first().filter(|_| same.len() == 1)));
        }
        faces.sort_unstable();
        faces
    }
}
