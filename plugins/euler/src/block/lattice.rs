//! One numbering for nodes, cells and faces, and its division into tiles.
//!
//! A cell has the number of its lowest node, and so has its low face along each axis. A step along
//! an axis is then one stride for all three, and a loop can run on from one row into the next. The
//! price is one number at the end of each row that stands for no cell.

use super::table::Run;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Lattice {
    pub dimension: usize,
    /// Cells along each axis: 1 for the third in 2D.
    pub cells: [usize; 3],
    /// The stride of each axis, and then the number of nodes.
    pub strides: [usize; 4],
}

/// Some rows of some layers. A layer is a plane in 3D, and a single row in 2D.
#[derive(Clone)]
pub struct Extent {
    pub rows: Range<usize>,
    pub layers: Range<usize>,
}

/// With this many cells of a layer in a tile, its scratch stays in the second-level cache.
const SPAN: usize = 1024;

/// Less work than this many cells does not pay for waking a thread.
const SMALLEST_TILE: usize = 1500;

impl Lattice {
    pub fn new(dimension: usize, cells: [usize; 3]) -> Self {
        let mut strides = [1; 4];
        for axis in 0..3 {
            strides[axis + 1] = strides[axis] * if axis < dimension { cells[axis] + 1 } else { 1 };
        }
        Self { dimension, cells, strides }
    }

    pub fn length(&self) -> usize {
        self.strides[3]
    }

    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The entry of the mesh's cell of this number.
    #[inline]
    pub fn entry(&self, cell: u32) -> usize {
        let row = cell / self.cells[0] as u32;
        let plane = if self.dimension == 3 { row / self.cells[1] as u32 } else { 0 };
        (cell + row) as usize + plane as usize * self.strides[1]
    }

    /// The entries of all cells, in the mesh's order.
    pub fn entries(self) -> impl Iterator<Item = usize> {
        (0..self.cell_count() as u32).map(move |cell| self.entry(cell))
    }

    /// How far along an axis an entry lies.
    #[inline]
    pub fn coordinate(&self, entry: usize, axis: usize) -> usize {
        entry % self.strides[axis + 1] / self.strides[axis]
    }

    /// Where an entry lies in the tables of the two sides of the block that are normal to `axis`.
    #[inline]
    pub fn on_side(&self, entry: usize, axis: usize) -> usize {
        entry % self.strides[axis] + entry / self.strides[axis + 1] * self.strides[axis]
    }

    /// The entries of some rows in one layer.
    #[inline]
    pub fn span(&self, rows: &Range<usize>, layer: usize) -> Range<usize> {
        let first = layer * self.strides[self.dimension - 1];
        first + rows.start * self.strides[1]..first + rows.end * self.strides[1]
    }

    /// Tiles that cover each cell once, as many as suits the cache and the threads.
    pub fn tiles(&self, threads: usize) -> Vec<Extent> {
        let (rows, layers) =
            (if self.dimension == 3 { self.cells[1] } else { 1 }, self.cells[self.dimension - 1]);
        let threads = threads.min(self.cell_count() / SMALLEST_TILE).max(1);
        // Threads get whole layers if there are enough: taking turns along the same stretch of memory,
        // they would fetch ahead into each other's cells.
        let for_cache = rows.div_ceil((SPAN / self.strides[1]).max(8));
        let (row_pieces, layer_pieces) = match layers < 2 * threads && rows > layers {
            true => (for_cache.next_multiple_of(threads).min(rows), 1),
            false => (for_cache, threads.min(layers)),
        };
        let piece = |length: usize, pieces: usize, index: usize| {
            length * index / pieces..length * (index + 1) / pieces
        };
        let tile = |index: usize| Extent {
            rows: piece(rows, row_pieces, index % row_pieces),
            layers: piece(layers, layer_pieces, index / row_pieces),
        };
        (0..row_pieces * layer_pieces).map(tile).collect()
    }
}

/// Splits a run of any length into vectors.
pub struct Vectors {
    rest: Run,
    width: usize,
}

impl Vectors {
    #[inline(always)]
    pub fn along(run: Run, width: usize) -> Self {
        Self { rest: run, width }
    }

    #[inline(always)]
    pub fn over(entries: &Range<usize>, width: usize) -> Self {
        Self::along(Run { first: entries.start, step: 1, count: entries.len() }, width)
    }
}

impl Iterator for Vectors {
    type Item = Run;

    #[inline(always)]
    fn next(&mut self) -> Option<Run> {
        if self.rest.count == 0 {
            return None;
        }
        let vector = Run { count: self.rest.count.min(self.width), ..self.rest };
        self.rest.first += self.width * self.rest.step;
        self.rest.count -= vector.count;
        Some(vector)
    }
}
