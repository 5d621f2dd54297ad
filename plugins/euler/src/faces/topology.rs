//! The faces of any mesh, and the cells on their sides.
//!
//! Cells are renumbered so that neighbours lie close together in memory, which also suits the
//! incomplete factorisation. Faces between cells come first, with the periodic ones last among them.

use std::collections::BTreeSet;
use std::ops::Range;
use tenon_gas::Twin;
use tenon_sdk::mesh::FaceIndex;
use tenon_sdk::prelude::*;
use tenon_sdk::split::{Share, banded_order};

/// A face as one of its two cells sees it. The normal points from end 0 to end 1.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Half(u32);

impl Half {
    #[inline(always)]
    pub fn face(self) -> usize {
        self.0 as usize / 2
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.0 as usize % 2
    }

    /// 1 if the normal points out of the cell, else −1.
    #[inline(always)]
    pub fn outward(self) -> f64 {
        [1.0, -1.0][self.end()]
    }
}

pub struct Topology {
    pub dimension: usize,
    /// The mesh's number of each cell, and ours of each of the mesh's.
    pub order: Vec<u32>,
    pub numbers: Vec<u32>,
    /// The cells at the two ends of each face. A boundary face has its one cell at both.
    pub ends: Vec<[u32; 2]>,
    /// The nodes of each face. An edge or a triangle repeats its last.
    pub corners: Vec<[u32; 4]>,
    /// The number of faces between cells.
    pub interior: usize,
    pub twins: Vec<Twin>,
    /// The boundary faces that are not periodic, and those where a share was cut out, in increasing order.
    pub boundary: Place,
    starts: Vec<u32>,
    halves: Vec<Half>,
}

impl Topology {
    pub fn new(mesh: &Mesh, share: Option<&Share>, twins: Vec<Twin>) -> Self {
        let joined: BTreeSet<Entity> = twins.iter().flat_map(|twin| twin.faces).collect();
        let (mut pairs, mut boundary) = (Vec::with_capacity(3 * mesh.cell_count()), Vec::new());
        FaceIndex::new(mesh).for_each(|same| match *same {
            [one, other, ..] => pairs.push([one, other]),
            _ => boundary.extend(same.iter().filter(|face| !joined.contains(face))),
        });
        boundary.sort_unstable();
        // The order turns the faces, and so decides the last bits of their fluxes.
        let order = share.map_or_else(|| banded_order(mesh, &pairs), |share| share.order.clone());
        let mut numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&cell, number)| numbers[cell as usize] = number);
        let number = |face: Entity| numbers[face.cell as usize];
        let mut pairs = sorted(pairs, number, order.len());
        pairs.extend(twins.iter().map(|twin| twin.faces));
        let interior = pairs.len();
        pairs.extend(boundary.iter().map(|&face| [face; 2]));

        let corners = pairs.iter().map(|pair| {
            let nodes = mesh.entity(pair[0]).1;
            let node = |corner: usize| nodes[corner.min(nodes.len() - 1)] as u32;
            [node(0), node(1), node(2), node(3)]
        });
        let mut starts = vec![0];
        for &cell in &order {
            starts.push(starts[starts.len() - 1] + mesh.shape(cell as usize).sides().len() as u32);
        }
        let mut halves = vec![Half::default(); starts[order.len()] as usize];
        for (face, pair) in pairs.iter().enumerate() {
            for (end, &side) in pair.iter().enumerate().take(if face < interior { 2 } else { 1 }) {
                let slot = starts[number(side) as usize] as usize + side.side().unwrap_or_default();
                halves[slot] = Half((2 * face + end) as u32);
            }
        }
        let (ends, corners) = (pairs.iter().map(|pair| pair.map(number)).collect(), corners.collect());
        Self {
            dimension: mesh.dimension(),
            order,
            numbers,
            ends,
            corners,
            interior,
            twins,
            boundary,
            starts,
            halves,
        }
    }

    pub fn cell_count(&self) -> usize {
        self.order.len()
    }

    /// The sides of a cell, in the order of its shape.
    #[inline(always)]
    pub fn sides(&self, cell: usize) -> &[Half] {
        &self.halves[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    /// Those that face each other, in pairs: all of a quadrilateral or a hexahedron, and the ends of a prism.
    pub fn opposite_sides(&self, cell: usize) -> &[[Half; 2]] {
        let (sides, is_quad) =
            (self.sides(cell), |half: &Half| self.corners[half.face()][2] != self.corners[half.face()][3]);
        match sides.len() {
            count if count == 2 * self.dimension => sides.as_chunks().0,
            5 if is_quad(&sides[0]) => sides[3..].as_chunks().0,
            _ => &[],
        }
    }

    /// Those that have a cell beyond them.
    pub fn inner_sides(&self, cell: usize) -> impl Iterator<Item = Half> + Clone {
        self.sides(cell).iter().copied().filter(|half| half.face() < self.interior)
    }

    #[inline(always)]
    pub fn beyond(&self, half: Half) -> usize {
        self.ends[half.face()][1 - half.end()] as usize
    }

    /// A face of the mesh, as its own cell sees it.
    pub fn half(&self, face: Entity) -> Half {
        self.sides(self.numbers[face.cell as usize] as usize)[face.side().unwrap_or_default()]
    }

    pub fn periodic(&self) -> Range<usize> {
        self.interior - self.twins.len()..self.interior
    }
}

/// The faces by their lower cell, which comes first, and then by the other.
fn sorted(pairs: Vec<[Entity; 2]>, number: impl Fn(Entity) -> u32, cells: usize) -> Vec<[Entity; 2]> {
    let mut starts = vec![0; cells + 2];
    pairs.iter().for_each(|pair| starts[number(pair[0]).min(number(pair[1])) as usize + 2] += 1);
    (2..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
    let mut sorted = vec![[Entity::cell(0); 2]; pairs.len()];
    for [one, other] in pairs {
        let pair = if number(one) <= number(other) { [one, other] } else { [other, one] };
        let start = &mut starts[number(pair[0]) as usize + 1];
        sorted[*start] = pair;
        *start += 1;
    }
    for run in starts[..=cells].windows(2) {
        sorted[run[0]..run[1]].sort_unstable_by_key(|pair| (number(pair[1]), pair[0]));
    }
    sorted
}
