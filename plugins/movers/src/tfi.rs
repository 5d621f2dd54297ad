//! Transfinite interpolation of the displacement: edges from corners, sides from edges, then the inside.

use crate::lattice::Axis;
use tenon_sdk::mesh::arc_fractions;
use tenon_sdk::mesh::vector::{add, blend, reject, scale, subtract};
use tenon_sdk::prelude::*;
use tenon_sdk::split::MoverShare;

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
        <dyn Mover>::declaration().on_blocks().able(&[Ability::Split])
    }

    fn build(self, setup: MoverSetup, _: &Host) -> Result<Box<dyn Mover>> {
        let (given, mesh) = (setup.given(), &setup.mesh);
        Ok(Box::new(match setup.share {
            Some(MoverShare { numbers, block_cells: Some(cells), arcs, .. }) => {
                let axes = Axis::of(&cells[..mesh.dimension()]);
                Interpolation::on(&Grid(Some(&numbers.nodes)), arcs, &axes, &given, setup.sliding)
            }
            _ => Interpolation::new(&mesh.nodes, &Axis::all(mesh, Self::NAME)?, &given, setup.sliding),
        }))
    }
}

/// The block's numbers of the nodes at hand, unless those are all. The boundary is always among them.
struct Grid<'a>(Option<&'a [u32]>);

impl Grid<'_> {
    fn slot(&self, node: usize) -> usize {
        self.0.map_or(node, |numbers| numbers.partition_point(|&each| (each as usize) < node))
    }

    fn node(&self, slot: usize) -> usize {
        self.0.map_or(slot, |numbers| numbers[slot] as usize)
    }
}

/// The nodes at every step along some axes from a `first` one.
fn spanned(first: usize, axes: impl Iterator<Item = Axis>) -> Vec<usize> {
    axes.fold(vec![first], |nodes, axis| {
        (0..=axis.cells).flat_map(|step| nodes.iter().map(move |node| node + step * axis.stride)).collect()
    })
}

/// The grid lines of a piece along one axis.
struct Lines {
    axis: usize,
    ends: Vec<[usize; 2]>,
    /// The one that each node of the piece lies on.
    of_nodes: Vec<u32>,
}

/// A corner, an edge, a side or the whole of the block.
struct Piece {
    nodes: Vec<u32>,
    lines: Vec<Lines>,
    /// Its nodes that lie on no smaller piece, and have no displacement given.
    free: Vec<u32>,
    /// If some of those nodes do have one, as where a patch covers only part of it: for each free node and
    /// each axis, the nearest such node or end on either side.
    holds: Vec<[usize; 2]>,
}

impl Piece {
    fn new(grid: &Grid, first: usize, axes: &[Axis], nodes: Vec<u32>, given: &[bool]) -> Self {
        let numbered = || nodes.iter().map(|&slot| (slot, grid.node(slot as usize)));
        let lines = |axis: &Axis| {
            let across = axes.iter().copied().filter(|other| other.number != axis.number);
            let ends = |start: usize| [start, start + axis.cells * axis.stride].map(|end| grid.slot(end));
            let line = |(_, node)| {
                across.clone().rfold(0, |line, each| line * (each.cells + 1) + each.step_of(node))
            };
            Lines {
                axis: axis.number,
                ends: spanned(first, across.clone()).into_iter().map(ends).collect(),
                of_nodes: numbered().map(|each| line(each) as u32).collect(),
            }
        };
        let inner =
            numbered().filter(|&(_, node)| axes.iter().all(|axis| axis.step_of(node) % axis.cells > 0));
        let (known, free): (Vec<u32>, Vec<u32>) =
            inner.map(|each| each.0).partition(|&slot| given[slot as usize]);
        let hold = |node: usize, axis: &Axis| {
            let here = axis.step_of(node);
            let at = |step: usize| grid.slot(node + step * axis.stride - here * axis.stride);
            let low = (1..here).rfind(|&step| given[at(step)]).unwrap_or(0);
            [low, (here..axis.cells).find(|&step| given[at(step)]).unwrap_or(axis.cells)].map(at)
        };
        let held = free.iter().take_while(|_| !known.is_empty()).map(|&slot| grid.node(slot as usize));
        let holds = held.flat_map(|node| axes.iter().map(move |axis| hold(node, axis))).collect();
        Self { lines: axes.iter().map(lines).collect(), nodes, free, holds }
    }
}

pub struct Interpolation {
    dimension: usize,
    /// For each node and axis, how far along its grid line it lies, from 0 to 1.
    fractions: Vec<Point>,
    /// Those with free nodes, the smallest first.
    pieces: Vec<Piece>,
    /// The sliding nodes, in increasing order.
    sliding: Vec<Sliding>,
    blended: Vec<Point>,
}

impl Interpolation {
    pub fn new(nodes: &[Point], axes: &[Axis], known: &[usize], sliding: Vec<Sliding>) -> Self {
        let mut fractions = vec![[0.0; 3]; nodes.len()];
        for axis in axes {
            for start in spanned(0, axes.iter().copied().filter(|other| other.number != axis.number)) {
                let arcs = arc_fractions(&Vec::from_iter(axis.line(start).map(|node| nodes[node])));
                axis.line(start).zip(arcs).for_each(|(node, arc)| fractions[node][axis.number] = arc);
            }
        }
        Self::on(&Grid(None), fractions, axes, known, sliding)
    }

    fn on(
        grid: &Grid,
        fractions: Vec<Point>,
        axes: &[Axis],
        known: &[usize],
        mut sliding: Vec<Sliding>,
    ) -> Self {
        let mut given = vec![false; fractions.len()];
        known.iter().for_each(|&node| given[node] = true);
        // Along each axis a piece lies at the low end, at the high end, or extends.
        let piece = |code: usize| {
            let position = |axis: &Axis| code / 3_usize.pow(axis.number as u32) % 3;
            let first =
                axes.iter().filter(|axis| position(axis) == 1).map(|axis| axis.cells * axis.stride).sum();
            let along: Vec<Axis> = axes.iter().filter(|axis| position(axis) == 2).copied().collect();
            let nodes = match along.len() == axes.len() {
                true => (0..given.len() as u32).collect(),
                false => spanned(first, along.iter().copied())
                    .into_iter()
                    .map(|node| grid.slot(node) as u32)
                    .collect(),
            };
            Piece::new(grid, first, &along, nodes, &given)
        };
        let mut pieces: Vec<Piece> = (0..3_usize.pow(axes.len() as u32)).map(piece).collect();
        pieces.retain(|piece| !piece.free.is_empty());
        pieces.sort_by_key(|piece| piece.lines.len());
        sliding.sort_by_key(|sliding| sliding.node);
        Self { dimension: axes.len(), blended: vec![[0.0; 3]; fractions.len()], fractions, pieces, sliding }
    }

    /// The Boolean sum of the linear blends along each axis: each adds what the earlier ones left
    /// unmet at the two ends of its lines.
    fn blend(&mut self, piece: usize, displacement: &[Point]) {
        let (piece, blended) = (&self.pieces[piece], &mut self.blended);
        piece.nodes.iter().for_each(|&node| blended[node as usize] = [0.0; 3]);
        for Lines { axis, ends, of_nodes } in &piece.lines {
            let unmet = ends.iter().map(|ends| ends.map(|end| subtract(displacement[end], blended[end])));
            let unmet: Vec<[Point; 2]> = unmet.collect();
            for (&node, &line) in piece.nodes.iter().zip(of_nodes) {
                let (node, [low, high]) = (node as usize, unmet[line as usize]);
                blended[node] = add(blended[node], blend(low, high, self.fractions[node][*axis]));
            }
        }
    }

    /// What the given nodes inside a piece add at a free one: their misfit, interpolated along each
    /// grid line, with the nearer ones counting for more.
    fn correction(&self, piece: &Piece, free: usize, displacement: &[Point]) -> Point {
        let (node, mut sum, mut total) = (piece.free[free] as usize, [0.0; 3], 0.0);
        for (lines, &[low, high]) in piece.lines.iter().zip(&piece.holds[free * piece.lines.len()..]) {
            let fraction = |node: usize| self.fractions[node][lines.axis];
            let (before, after) = (fraction(node) - fraction(low), fraction(high) - fraction(node));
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
            let on_boundary = piece.lines.len() < self.dimension;
            for (free, node) in piece.free.iter().map(|&node| node as usize).enumerate() {
                let mut moved = self.blended[node];
                if !piece.holds.is_empty() {
                    moved = add(moved, self.correction(piece, free, displacement));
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
