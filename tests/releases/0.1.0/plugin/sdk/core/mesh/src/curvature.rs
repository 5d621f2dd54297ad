//! Second-order geometry: where the middle of an edge lies, if not halfway between its ends.

use crate::vector::{add, blend, combine, distance, dot, subtract};
use crate::{Mesh, Point};
use serde::{Deserialize, Serialize};

/// The offset of an edge's middle from that of its chord, in the frame of the edge.
#[derive(Serialize, Deserialize, Clone, Debug)]
pub(crate) struct Bulge {
    ends: [usize; 2],
    offset: Point,
}

impl Mesh {
    /// In a plane mesh a bulge turns and stretches with its chord; otherwise it is only carried along.
    fn edge_frame(&self, [a, b]: [usize; 2]) -> [Point; 3] {
        let [x, y, _] = if self.dimension() == 2 && !self.embedded {
            subtract(self.nodes[b], self.nodes[a])
        } else {
            [1., 0., 0.]
        };
        [[x, y, 0.0], [-y, x, 0.0], [0.0, 0.0, 1.0]]
    }

    /// Gives edges, each known by its two nodes, their middles. All other edges become straight.
    pub fn curve(&mut self, middles: Vec<([usize; 2], Point)>) {
        let bulge = |([a, b], middle): ([usize; 2], Point)| {
            let ends = [a.min(b), a.max(b)];
            let [a, b] = ends.map(|end| self.nodes[end]);
            let offset = subtract(middle, blend(a, b, 0.5));
            (dot(offset, offset).sqrt() > 1e-9 * distance(a, b)).then(|| Bulge {
                ends,
                offset: self.edge_frame(ends).map(|axis| dot(axis, offset) / dot(axis, axis)),
            })
        };
        let mut bulges: Vec<Bulge> = middles.into_iter().filter_map(bulge).collect();
        bulges.sort_by_key(|bulge| bulge.ends);
        bulges.dedup_by_key(|bulge| bulge.ends);
        self.bulges = bulges;
    }

    /// Whether any edge is curved. [`geometry`](Self::geometry) is straight-sided all the same.
    pub fn is_curved(&self) -> bool {
        !self.bulges.is_empty()
    }

    /// The middle of the edge between two corner nodes. It follows them when they move.
    pub fn edge_middle(&self, a: usize, b: usize) -> Point {
        let ends = [a.min(b), a.max(b)];
        let straight = blend(self.nodes[ends[0]], self.nodes[ends[1]], 0.5);
        match self.bulges.binary_search_by_key(&ends, |bulge| bulge.ends) {
            Ok(index) => add(straight, combine(self.bulges[index].offset, &self.edge_frame(ends))),
            Err(_) => straight,
        }
    }
}
