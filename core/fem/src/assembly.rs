//! Cell matrices into a sparse matrix whose pattern is found once.

use crate::{Constraints, Numbering};
use sprs::CsMat;

/// A matrix over the free unknowns, stored by columns, and where each cell's entries go in it.
pub struct Assembly {
    matrix: CsMat<f64>,
    /// For each cell, where its part of `factors` and of `slots` begins.
    starts: Vec<(usize, usize)>,
    factors: Vec<f64>,
    slots: Vec<u32>,
}

const HELD: u32 = u32::MAX;

impl Assembly {
    /// Finds the pattern.
    pub fn new(numbering: &Numbering, constraints: &Constraints) -> Self {
        let terms = |cell| numbering.of_cell(cell).iter().map(|&unknown| constraints.term(unknown));
        let size = constraints.free();
        let mut touching = vec![Vec::new(); size];
        for cell in 0..numbering.cell_count() {
            terms(cell).flatten().for_each(|(column, _)| touching[column].push(cell));
        }
        let (mut column_starts, mut rows, mut last_seen) = (vec![0], Vec::new(), vec![usize::MAX; size]);
        for (column, cells) in touching.iter().enumerate() {
            let neighbours = cells.iter().flat_map(|&cell| terms(cell).flatten()).map(|(row, _)| row);
            rows.extend(neighbours.filter(|&row| std::mem::replace(&mut last_seen[row], column) != column));
            rows[column_starts[column]..].sort_unstable();
            column_starts.push(rows.len());
        }
        let values = vec![0.0; rows.len()];
        let matrix = CsMat::new_csc((size, size), column_starts, rows, values);

        let (mut starts, mut factors, mut slots) = (vec![(0, 0)], Vec::new(), Vec::new());
        for cell in 0..numbering.cell_count() {
            factors.extend(terms(cell).map(|term| term.map_or(0.0, |(_, factor)| factor)));
            for column in terms(cell) {
                let slot = |row: Option<(usize, f64)>| Some(matrix.nnz_index(row?.0, column?.0)?.0 as u32);
                slots.extend(terms(cell).map(|row| slot(row).unwrap_or(HELD)));
            }
            starts.push((factors.len(), slots.len()));
        }
        Self { matrix, starts, factors, slots }
    }

    /// Sets every entry to zero.
    pub fn clear(&mut self) {
        self.matrix.data_mut().fill(0.0);
    }

    /// Adds a cell's matrix, given by columns.
    pub fn add(&mut self, cell: usize, entries: &[f64]) {
        let (from, to) = (self.starts[cell], self.starts[cell + 1]);
        let (factors, values) = (&self.factors[from.0..to.0], self.matrix.data_mut());
        assert_eq!(entries.len(), factors.len().pow(2), "the matrix of cell {cell} has the wrong size");
        let columns = self.slots[from.1..to.1].chunks(factors.len()).zip(entries.chunks(factors.len()));
        for ((slots, entries), column_factor) in columns.zip(factors) {
            for ((&slot, entry), row_factor) in slots.iter().zip(entries).zip(factors) {
                if slot != HELD {
                    values[slot as usize] += row_factor * column_factor * entry;
                }
            }
        }
    }

    /// The matrix so far.
    pub fn matrix(&self) -> &CsMat<f64> {
        &self.matrix
    }

    /// Its entries, for adding a matrix of the same pattern.
    pub fn values_mut(&mut self) -> &mut [f64] {
        self.matrix.data_mut()
    }

    /// Replaces the rows and columns of some free unknowns by those of the identity.
    pub fn isolate(&mut self, isolated: impl Fn(usize) -> bool) {
        for (column, mut entries) in self.matrix.outer_iterator_mut().enumerate() {
            for (row, value) in entries.iter_mut().filter(|(row, _)| isolated(*row) || isolated(column)) {
                *value = f64::from(row == column);
            }
        }
    }
}
