//! One numbering for nodes, cells and faces, and its division into tiles.
//!
//! A cell has the number of its lowest node, and so has its low face along each axis. A step along
//! an axis is then one stride for all three. Each row is filled up to whole vectors, with entries that
//! stand for no cell.

use crate::lanes::{Lanes, WIDEST};
use pulp::Simd;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Lattice {
    pub dimension: usize,
    /// Cells along each axis: 1 for the third in 2D.
    pub cells: [usize; 3],
    /// The stride of each axis, and then the number of entries.
    pub strides: [usize; 4],
}

/// Some rows of some layers. A layer is a plane in 3D, and a single row in 2D.
#[derive(Clone)]
pub struct Extent {
    pub rows: Range<usize>,
    pub layers: Range<usize>,
}

impl Extent {
    pub fn each_row(&self, lattice: Lattice) -> impl Iterator<Item = Row> {
        self.layers
            .clone()
            .flat_map(move |layer| self.rows.clone().map(move |index| lattice.row(index, layer)))
    }
}

/// A line of cells along the first axis.
#[derive(Clone, Copy)]
pub struct Row {
    /// The entry of its first cell, and how far along each axis that lies.
    pub first: usize,
    pub place: [usize; 3],
}

impl Row {
    #[inline(always)]
    pub fn entry(self, along: usize) -> usize {
        // It begins a group. Saying so spares every load a sum.
        self.first / WIDEST * WIDEST + along
    }
}

/// With this many cells of a layer in a tile, its scratch stays in the second-level cache.
const SPAN: usize = 1600;

/// Less work than this many cells does not pay for waking a thread.
const SMALLEST_TILE: usize = 1500;

impl Lattice {
    pub fn new(dimension: usize, cells: [usize; 3]) -> Self {
        let row = (cells[0] + 1).next_multiple_of(WIDEST);
        let plane = row * (cells[1] + 1);
        let strides = [1, row, plane, if dimension == 3 { plane * (cells[2] + 1) } else { plane }];
        Self { dimension, cells, strides }
    }

    pub fn length(&self) -> usize {
        self.strides[3]
    }

    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The stride of an axis, which for a known axis is known to be 1 or whole groups.
    #[inline(always)]
    pub fn stride(&self, axis: usize) -> usize {
        if axis == 0 { 1 } else { self.strides[axis] / WIDEST * WIDEST }
    }

    /// A row of a layer.
    #[inline(always)]
    pub fn row(&self, index: usize, layer: usize) -> Row {
        let [j, k] = if self.dimension == 3 { [index, layer] } else { [layer, 0] };
        Row { first: j * self.strides[1] + k * self.strides[2], place: [0, j, k] }
    }

    /// The rows of cells, in the mesh's order.
    pub fn rows(self) -> impl Iterator<Item = Row> {
        (0..self.cells[1] * self.cells[2]).map(move |number| self.numbered(number as u32))
    }

    #[inline]
    fn numbered(&self, row: u32) -> Row {
        let [j, k] = [row % self.cells[1] as u32, row / self.cells[1] as u32].map(|place| place as usize);
        Row { first: j * self.strides[1] + k * self.strides[2], place: [0, j, k] }
    }

    /// The row of the mesh's cell of this number, and how far along it the cell lies.
    #[inline]
    pub fn locate(&self, cell: u32) -> (Row, usize) {
        (self.numbered(cell / self.cells[0] as u32), (cell % self.cells[0] as u32) as usize)
    }

    #[inline]
    pub fn entry(&self, cell: u32) -> usize {
        let (row, along) = self.locate(cell);
        row.entry(along)
    }

    /// The entries of all cells, in the mesh's order.
    pub fn entries(self) -> impl Iterator<Item = usize> {
        self.rows().flat_map(move |row| row.first..row.first + self.cells[0])
    }

    /// The entry of the mesh's node of this number.
    pub fn node_entry(&self, node: usize) -> usize {
        node / (self.cells[0] + 1) * self.strides[1] + node % (self.cells[0] + 1)
    }

    /// How far along a row each of its vectors begins.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        (0..self.cells[0].div_ceil(Lanes::<S>::WIDTH)).map(|vector| vector * Lanes::<S>::WIDTH)
    }

    /// Where a cell lies in the tables of the two sides of the block that are normal to `axis`.
    #[inline(always)]
    pub fn on_side(&self, axis: usize, Row { place: [_, j, k], .. }: Row, along: usize) -> usize {
        match axis {
            0 => j + k * self.cells[1],
            1 => along + k * self.strides[1],
            _ => along + j * self.strides[1],
        }
    }

    /// The length of those tables.
    pub fn side_length(&self, axis: usize) -> usize {
        [self.cells[1] * self.cells[2], self.cells[2] * self.strides[1], self.cells[1] * self.strides[1]]
            [axis]
    }

    /// The entries of some rows in one layer.
    #[inline]
    pub fn span(&self, rows: &Range<usize>, layer: usize) -> Range<usize> {
        let first = layer * self.strides[self.dimension - 1];
        first + rows.start * self.strides[1]..first + rows.end * self.strides[1]
    }

    /// Tiles that cover each cell of an extent once, as many as suits the cache and the threads.
    pub fn tiles(&self, extent: &Extent, threads: usize) -> Vec<Extent> {
        let (rows, layers) = (extent.rows.len(), extent.layers.len());
        let threads = threads.min(self.cells[0] * rows * layers / SMALLEST_TILE).max(1);
        // Threads get whole layers if there are enough: taking turns along the same stretch of memory,
        // they would fetch ahead into each other's cells.
        let for_cache = rows.div_ceil((SPAN / self.strides[1]).max(12));
        let (row_pieces, layer_pieces) = match layers < 2 * threads && rows > layers {
            true => (for_cache.next_multiple_of(threads).min(rows), 1),
            false => (for_cache, threads.min(layers)),
        };
        let piece = |range: &Range<usize>, pieces: usize, index: usize| {
            range.start + range.len() * index / pieces..range.start + range.len() * (index + 1) / pieces
        };
        let tile = |index: usize| Extent {
            rows: piece(&extent.rows, row_pieces, index % row_pieces),
            layers: piece(&extent.layers, layer_pieces, index / row_pieces),
        };
        (0..row_pieces * layer_pieces).map(tile).collect()
    }
}
