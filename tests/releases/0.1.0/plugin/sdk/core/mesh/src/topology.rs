//! Which cells share a face.

use crate::{Entity, Mesh, Place};

/// The faces of all cells, filed under their lowest node.
pub struct FaceIndex<'a> {
    mesh: &'a Mesh,
    starts: Vec<usize>,
    faces: Vec<Entity>,
}

/// What the faces on the same nodes have in common.
#[inline(always)]
fn key(count: usize, node: impl Fn(usize) -> usize) -> u128 {
    let mut key: [u32; 4] = std::array::from_fn(|i| if i < count { node(i) as u32 } else { u32::MAX });
    for [low, high] in [[0, 1], [2, 3], [0, 2], [1, 3], [1, 2]] {
        (key[low], key[high]) = (key[low].min(key[high]), key[low].max(key[high]));
    }
    key.into_iter().fold(0, |key, node| key << 32 | u128::from(node))
}

/// Visits every side of every cell, with its lowest node.
#[inline(always)]
fn for_each_lowest(mesh: &Mesh, mut visit: impl FnMut(Entity, usize)) {
    for cell in 0..mesh.cell_count() {
        let nodes = mesh.cell_nodes(cell);
        for (side, corners) in mesh.shape(cell).sides().iter().enumerate() {
            visit(
                Entity::face(cell, side),
                corners.iter().fold(usize::MAX, |least, &corner| least.min(nodes[corner])),
            );
        }
    }
}

impl<'a> FaceIndex<'a> {
    /// Indexes a mesh, in time proportional to its size.
    pub fn new(mesh: &'a Mesh) -> Self {
        let mut starts = vec![0; mesh.nodes.len() + 2];
        for_each_lowest(mesh, |_, node| starts[node + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut faces = vec![Entity::cell(0); starts[starts.len() - 1]];
        for_each_lowest(mesh, |face, node| {
            faces[starts[node + 1]] = face;
            starts[node + 1] += 1;
        });
        Self { mesh, starts, faces }
    }

    fn under(&self, node: usize) -> impl Iterator<Item = (u128, Entity)> {
        let faces = &self.faces[self.starts[node]..self.starts[node + 1]];
        faces.iter().map(|&face| {
            let cell = face.cell as usize;
            let corners = self.mesh.shape(cell).sides()[face.side().unwrap_or_default()];
            (key(corners.len(), |i| self.mesh.corner_node(cell, corners[i])), face)
        })
    }

    /// The faces with these corners: one on the boundary, two inside.
    pub fn on(&self, nodes: &[usize]) -> impl Iterator<Item = Entity> {
        let sought = key(nodes.len(), |i| nodes[i]);
        self.under((sought >> 96) as usize).filter(move |(key, _)| *key == sought).map(|(_, face)| face)
    }

    /// Visits each set of faces that have the same corners.
    pub fn for_each(&self, mut visit: impl FnMut(&[Entity])) {
        let (mut filed, mut same, mut exterior) = (Vec::new(), Vec::new(), Vec::new());
        for node in 0..self.mesh.nodes.len() {
            filed.clear();
            filed.extend(self.under(node));
            filed.sort_unstable();
            for set in filed.chunk_by(|a, b| a.0 == b.0) {
                same.clear();
                same.extend(set.iter().map(|&(_, face)| face));
                exterior.extend(same.first().filter(|_| same.len() == 1));
                visit(&same);
            }
        }
        self.mesh.exterior.get_or_init(|| {
            // In a message, an excerpt without an exterior looks like a mesh that has yet to find its own.
            exterior.retain(|_| !self.mesh.is_excerpt);
            exterior.sort_unstable();
            exterior
        });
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
        if self.block_cells().is_none() || self.is_excerpt {
            if self.exterior.get().is_none() && !self.is_excerpt {
                FaceIndex::new(self).for_each(|_| {});
            }
            return self.exterior.get().cloned().unwrap_or_default();
        }
        let mut faces: Place =
            self.boundaries()[..2 * self.dimension()].iter().flat_map(|side| &side.faces).copied().collect();
        faces.sort_unstable();
        faces
    }
}
