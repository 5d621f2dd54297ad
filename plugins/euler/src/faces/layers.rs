//! Thin cells along a curved wall.
//!
//! There the next cell of the same layer lies many thicknesses off a cell's own tangent, although
//! the flow follows the layers. A slope across them would be carried that far, and make the scheme
//! unstable. So the way to such a neighbour is counted along the layer, as on a grid line.

use super::metrics::Metrics;
use super::threads::Threads;
use super::topology::{Half, Topology};
use tenon_sdk::mesh::Point;
use tenon_sdk::mesh::vector::{add, dot, scale, subtract};
use tenon_sdk::split::Ranks;

/// A cell is thin between two opposite sides that are this many times as large as a third.
const THIN: f64 = 3.0;

impl Metrics {
    /// The pairs of opposite sides of a cell that are so many times as large as one of its faces.
    fn caps(
        &self,
        topology: &Topology,
        face: usize,
        end: usize,
        ratio: f64,
    ) -> impl Iterator<Item = [Half; 2]> {
        let (cell, least) = (topology.ends[face][end] as usize, ratio * self.faces[face].area);
        let large = move |half: &Half| half.face() != face && self.faces[half.face()].area > least;
        topology.opposite_sides(cell).iter().copied().filter(move |pair| pair.iter().all(large))
    }

    /// Makes room for bends if the mesh has cells that are thin, or could become so as it moves.
    pub fn look_for_layers(&mut self, topology: &Topology, threads: &Threads, ranks: &Ranks) {
        let uneven = |cell: &usize| {
            let areas = topology.sides(*cell).iter().map(|half| self.faces[half.face()].area);
            areas.clone().fold(0.0, f64::max) > 0.5 * THIN * areas.fold(f64::INFINITY, f64::min)
        };
        let thin = |half: Half| self.caps(topology, half.face(), half.end(), 0.5 * THIN).next().is_some();
        if !ranks
            .all(!(0..topology.cell_count()).filter(uneven).any(|cell| topology.inner_sides(cell).any(thin)))
        {
            self.bends = vec![[[0.0; 3]; 2]; topology.interior];
            self.find_bends(topology, threads);
        }
    }

    pub(super) fn find_bends(&mut self, topology: &Topology, threads: &Threads) {
        let mut bends = std::mem::take(&mut self.bends);
        threads.each(&mut bends, |face, bends| {
            for (end, bend) in bends.iter_mut().enumerate() {
                let span = scale([1.0, -1.0][end], self.faces[face].span());
                *bend = self
                    .caps(topology, face, end, THIN)
                    .map(|caps| self.bend(span, caps))
                    .fold([0.0; 3], add);
            }
        });
        self.bends = bends;
    }

    /// The part of a span that crosses the layer between two caps, where that is too much to be meant:
    /// none of it up to half a thickness, as on any irregular mesh, and all of it from one on.
    fn bend(&self, span: Point, caps: [Half; 2]) -> Point {
        let [low, high] = caps.map(|half| {
            let face = &self.faces[half.face()];
            (face.arms[half.end()], scale(half.outward() * face.area, face.normal))
        });
        let (thickness, normal) = (subtract(high.0, low.0), subtract(high.1, low.1));
        let layers = dot(span, normal) / dot(thickness, normal);
        scale(layers * (2.0 * layers.abs() - 1.0).clamp(0.0, 1.0), thickness)
    }
}
