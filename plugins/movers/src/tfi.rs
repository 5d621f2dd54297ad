//! Transfinite interpolation of the displacement: edges from corners, sides from edges, then the inside.

use crate::lattice::Axis;
use tenon_sdk::mesh::vector::{add, blend, distance, reject, scale, subtract};
use tenon_sdk::prelude::*;

/// Transfinite interpolation of the boundary's displacement through a structured block.
///
/// The fastest mover. It weights by arc length on the first mesh, so thin cells at a wall keep their
/// shape and periodic motion does not drift. It does not keep grid lines normal to a wall that turns.
#[parameters]
pub struct Tfi {}

impl Component for Tfi {
    type Kind = dyn Mover;
    const NAME: &str = "Tfi";

    fn declare() -> Declaration {
        <dyn Mover>::declaration().on_blocks()
    }

    fn build(self, setup: MoverSetup, _: &Host) -> Result<Box<dyn Mover>> {
        let (axes, given) = (Axis::all(&setup.mesh, Self::NAME)?, setup.given());
        Ok(Box::new(Interpolation::new(&setup.mesh.nodes, &axes, &given, setup.sliding)))
    }
}

/// A corner, an edge, a side or the whole of the block.
struct Piece {
    first: usize,
    /// The axes that it extends along.
    axes: Vec<Axis>,
    /// Its nodes that lie on no smaller piece, and have no displacement given.
    free: Vec<usize>,
    /// Whether some of those nodes do have one: a patch that covers only part of it.
    mixed: bool,
}

impl Piece {
    /// The first node of each of its grid lines along `axis`, or with `None` all of its nodes.
    /// With a `margin` of 1, those on its own border are left out.
    fn starts(&self, axis: Option<usize>, margin: usize) -> Vec<usize> {
        let across = self.axes.iter().filter(|each| Some(each.number) != axis);
        across.fold(vec![self.first], |nodes, each| {
            let shifted = |step: usize| nodes.iter().map(move |node| node + step * each.stride);
            (margin..=each.cells - margin).flat_map(shifted).collect()
        })
    }
}

pub struct Interpolation {
    /// For each axis and node, how far along its grid line it lies, from 0 to 1.
    fractions: Vec<Vec<f64>>,
    /// Those with free nodes, the smallest first.
    pieces: Vec<Piece>,
    given: Vec<bool>,
    /// The sliding nodes, in increasing order.
    sliding: Vec<Sliding>,
    blended: Vec<Point>,
}

impl Interpolation {
    pub fn new(nodes: &[Point], axes: &[Axis], known: &[usize], mut sliding: Vec<Sliding>) -> Self {
        let mut given = vec![false; nodes.len()];
        known.iter().for_each(|&node| given[node] = true);

        let whole = Piece { first: 0, axes: axes.to_vec(), free: Vec::new(), mixed: false };
        let arc_fractions = |axis: &Axis| {
            let mut arc = vec![0.0; nodes.len()];
            for start in whole.starts(Some(axis.number), 0) {
                let line = axis.line(start).skip(1);
                line.clone().for_each(|node| {
                    arc[node] = arc[node - axis.stride] + distance(nodes[node], nodes[node - axis.stride])
                });
                let total = arc[start + axis.cells * axis.stride];
                line.for_each(|node| arc[node] /= total);
            }
            arc
        };
        // Along each axis a piece lies at the low end, at the high end, or extends.
        let piece = |code: usize| {
            let position = |axis: &Axis| code / 3_usize.pow(axis.number as u32) % 3;
            let first =
                axes.iter().filter(|axis| position(axis) == 1).map(|axis| axis.cells * axis.stride).sum();
            let along = axes.iter().filter(|axis| position(axis) == 2).copied().collect();
            let mut piece = Piece { first, axes: along, free: Vec::new(), mixed: false };
            let (known, free): (Vec<usize>, _) =
                piece.starts(None, 1).into_iter().partition(|&node| given[node]);
            (piece.free, piece.mixed) = (free, !known.is_empty());
            piece
        };
        let mut pieces: Vec<Piece> = (0..3_usize.pow(axes.len() as u32)).map(piece).collect();
        pieces.retain(|piece| !piece.free.is_empty());
        pieces.sort_by_key(|piece| piece.axes.len());
        sliding.sort_by_key(|sliding| sliding.node);
        let (fractions, blended) = (axes.iter().map(arc_fractions).collect(), vec![[0.0; 3]; nodes.len()]);
        Self { fractions, pieces, given, sliding, blended }
    }

    /// The Boolean sum of the linear blends along each axis: each adds what the earlier ones left
    /// unmet at the two ends of its lines.
    fn blend(&mut self, piece: usize, displacement: &[Point]) {
        let (piece, blended) = (&self.pieces[piece], &mut self.blended);
        blended[piece.first] = [0.0; 3];
        for (index, axis) in piece.axes.iter().enumerate() {
            let fractions = &self.fractions[axis.number];
            for start in piece.starts(Some(axis.number), 0) {
                let so_far =
                    |blended: &[Point], node: usize| if index == 0 { [0.0; 3] } else { blended[node] };
                let [low, high] = [start, start + axis.cells * axis.stride]
                    .map(|end| subtract(displacement[end], so_far(blended, end)));
                for node in axis.line(start) {
                    blended[node] = add(so_far(blended, node), blend(low, high, fractions[node]));
                }
            }
        }
    }

    /// What the given nodes inside a piece add at a free one: their misfit, interpolated along each
    /// grid line, with the nearer ones counting for more.
    fn correction(&self, piece: &Piece, node: usize, displacement: &[Point]) -> Point {
        let (mut sum, mut total) = ([0.0; 3], 0.0);
        for axis in &piece.axes {
            let (fractions, here) = (&self.fractions[axis.number], axis.step_of(node));
            let at = |step: usize| node + step * axis.stride - here * axis.stride;
            let low = at((1..here).rfind(|&step| self.given[at(step)]).unwrap_or(0));
            let high = at((here..axis.cells).find(|&step| self.given[at(step)]).unwrap_or(axis.cells));
            let (before, after) = (fractions[node] - fractions[low], fractions[high] - fractions[node]);
            let [low, high] = [low, high].map(|end| subtract(displacement[end], self.blended[end]));
            sum = add(sum, scale(1.0 / (before * after), blend(low, high, before / (before + after))));
            total += 1.0 / (before * after);
        }
        scale(1.0 / total, sum)
    }
}

impl Instance for Interpolation {}

impl Mover for Interpolation {
    fn displace(&mut self, _time: f64, displacement: &mut [Point]) -> Result<()> {
        for index in 0..self.pieces.len() {
            self.blend(index, displacement);
            let piece = &self.pieces[index];
            let on_boundary = piece.axes.len() < self.fractions.len();
            for &node in &piece.free {
                let mut moved = self.blended[node];
                if piece.mixed {
                    moved = add(moved, self.correction(piece, node, displacement));
                }
                if on_boundary
                    && let Ok(found) = self.sliding.binary_search_by_key(&node, |sliding| sliding.node)
                {
                    moved = reject(moved, &self.sliding[found].normals);
                }
                displacement[node] = moved;
            }
        }
        Ok(())
    }
}
