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
        let (mut starts, mut factors, mut ends) = (vec![(0, 0)], Vec::new(), vec![0; size + 1]);
        for cell in 0..numbering.cell_count() {
            factors.extend(terms(cell).map(|term| term.map_or(0.0, |(_, factor)| factor)));
            starts.push((factors.len(), starts[cell].1 + terms(cell).len().pow(2)));
            terms(cell).flatten().for_each(|(column, _)| ends[column + 1] += 1);
        }
        (0..size).for_each(|column| ends[column + 1] += ends[column]);
        // For each column, the cells that touch it and its place among their unknowns.
        let mut touching = vec![[0_u32; 2]; ends[size]];
        for cell in 0..numbering.cell_count() {
            for (place, (column, _)) in
                terms(cell).enumerate().filter_map(|(place, term)| Some((place, term?)))
            {
                touching[ends[column]] = [cell as u32, place as u32];
                ends[column] += 1;
            }
        }

        let (mut column_starts, mut rows) = (vec![0], Vec::new());
        let (mut slots, mut slot_of_row) = (vec![HELD; starts[starts.len() - 1].1], vec![HELD; size]);
        for column in 0..size {
            let (cells, first) =
                (&touching[column.checked_sub(1).map_or(0, |last| ends[last])..ends[column]], rows.len());
            for (row, _) in cells.iter().flat_map(|&[cell, _]| terms(cell as usize).flatten()) {
                if !(first..rows.len()).contains(&(slot_of_row[row] as usize)) {
                    slot_of_row[row] = rows.len() as u32;
                    rows.push(row);
                }
            }
            rows[first..].sort_unstable();
            (first..rows.len()).for_each(|slot| slot_of_row[rows[slot]] = slot as u32);
            for &[cell, place] in cells {
                let terms = terms(cell as usize);
                let own = &mut slots[starts[cell as usize].1 + place as usize * terms.len()..];
                own.iter_mut()
                    .zip(terms)
                    .for_each(|(slot, term)| *slot = term.map_or(HELD, |(row, _)| slot_of_row[row]));
            }
            column_starts.push(rows.len());
        }
        let values = vec![0.0; rows.len()];
        let matrix = CsMat::new_csc((size, size), column_starts, rows, values);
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
