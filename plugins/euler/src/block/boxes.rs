//! A block at rest whose grid lines run along the axes. Its spacings are all the metrics that it needs,
//! which halves the memory and a step's traffic to it.

use super::lattice::{Lattice, Row};
use super::table::Table;
use crate::lanes::Lanes;
use pulp::Simd;
use tenon_sdk::mesh::Point;

pub struct Boxes {
    /// The size of the cells along each axis: 1 for the third in 2D.
    sizes: [Vec<f64>; 3],
    inverses: [Vec<f64>; 3],
    /// For vectors along a row: 1 for each face across it, and the size of each cell and its inverse.
    ones: Table,
    lengths: Table,
    inverse_lengths: Table,
}

impl Boxes {
    pub fn of(lattice: &Lattice, nodes: &[Point]) -> Option<Self> {
        let (dimension, [along, across, _]) = (lattice.dimension, lattice.cells.map(|cells| cells + 1));
        let lines: [Vec<f64>; 3] = std::array::from_fn(|axis| match axis < dimension {
            true => {
                (0..=lattice.cells[axis]).map(|i| nodes[i * [1, along, along * across][axis]][axis]).collect()
            }
            false => vec![0.0, 1.0],
        });
        let is_straight = |(index, row): (usize, &[Point])| {
            let (y, z) = (lines[1][index % across], lines[2][index / across]);
            row.iter().zip(&lines[0]).all(|(node, &x)| node[..dimension] == [x, y, z][..dimension])
        };
        let sizes =
            lines.each_ref().map(|line| Vec::from_iter(line.windows(2).map(|pair| pair[1] - pair[0])));
        let fits = sizes.iter().flatten().all(|&size| size > 0.0)
            && nodes.chunks(along).enumerate().all(is_straight);
        let inverses = sizes.each_ref().map(|sizes| Vec::from_iter(sizes.iter().map(|size| size.recip())));
        fits.then(|| Self {
            ones: Table::of(std::iter::repeat_n(1.0, along)),
            lengths: Table::of(sizes[0].iter().copied()),
            inverse_lengths: Table::of(inverses[0].iter().copied()),
            sizes,
            inverses,
        })
    }

    /// The areas of a row's faces across an axis, as a table and a factor.
    #[inline(always)]
    pub fn areas(&self, axis: usize, Row { place: [_, j, k], .. }: Row) -> (&Table, f64) {
        match axis {
            0 => (&self.ones, self.sizes[1][j] * self.sizes[2][k]),
            1 => (&self.lengths, self.sizes[2][k]),
            _ => (&self.lengths, self.sizes[1][j]),
        }
    }

    /// One over the size of each cell of a row: a table for the first axis, and a number for each other.
    #[inline(always)]
    pub fn inverses<S: Simd>(&self, simd: S, Row { place: [_, j, k], .. }: Row) -> (&Table, [Lanes<S>; 2]) {
        (
            &self.inverse_lengths,
            [Lanes::splat(simd, self.inverses[1][j]), Lanes::splat(simd, self.inverses[2][k])],
        )
    }

    pub fn find_volumes(&self, lattice: &Lattice, volumes: &mut Table) {
        for row in lattice.rows() {
            let section = self.areas(0, row).1;
            self.sizes[0]
                .iter()
                .zip(row.first..)
                .for_each(|(length, entry)| *volumes.at_mut(0, entry) = length * section);
        }
    }
}
