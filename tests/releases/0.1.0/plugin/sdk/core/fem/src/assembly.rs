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

/// The matrix of no unknowns.
impl Default for Assembly {
    fn default() -> Self {
        Self { matrix: CsMat::zero((0, 0)), starts: Vec::new(), factors: Vec::new(), slots: Vec::new() }
    }
}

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
        let Self { matrix, starts, factors, slots } = self;
        Strip { starts, factors, slots, first: 0, values: matrix.data_mut() }.add(cell, entries);
    }

    /// The matrix in so many strips of columns, for as many threads. Each adds the cells that it
    /// [`touches`](Strip::touches) in their order, and the sums then have the same bits for any count.
    pub fn strips(&mut self, count: usize) -> Vec<Strip<'_>> {
        let Self { matrix, starts, factors, slots } = self;
        let (total, columns) = (matrix.nnz(), matrix.indptr().into_raw_storage());
        let border = |strip: usize| columns[columns.partition_point(|&start| start < total * strip / count)];
        let (borders, mut rest) = (Vec::from_iter((0..=count).map(border)), matrix.data_mut());
        let strip = |ends: &[usize]| {
            Some(Strip {
                starts,
                factors,
                slots,
                first: ends[0],
                values: rest.split_off_mut(..ends[1] - ends[0])?,
            })
        };
        borders.windows(2).filter_map(strip).collect()
    }

    /// The matrix so far.
    pub fn matrix(&self) -> &CsMat<f64> {
        &self.matrix
    }

    /// Its entries, for adding a matrix of the same pattern.
    pub fn values_mut(&mut self) -> &mut [f64] {
        self.matrix.data_mut()
    }
}

/// Some of the columns of an [`Assembly`].
pub struct Strip<'a> {
    starts: &'a [(usize, usize)],
    factors: &'a [f64],
    slots: &'a [u32],
    /// The slot of the first value.
    first: usize,
    values: &'a mut [f64],
}

impl Strip<'_> {
    /// Whether a cell has an unknown among its columns.
    pub fn touches(&self, cell: usize) -> bool {
        let (from, to) = (self.starts[cell], self.starts[cell + 1]);
        let mut diagonal = self.slots[from.1..to.1].iter().step_by(to.0 - from.0 + 1);
        diagonal.any(|&slot| (slot as usize).wrapping_sub(self.first) < self.values.len())
    }

    /// Adds those columns of a cell's matrix.
    pub fn add(&mut self, cell: usize, entries: &[f64]) {
        let (from, to) = (self.starts[cell], self.starts[cell + 1]);
        let (factors, first, values) = (&self.factors[from.0..to.0], self.first, &mut *self.values);
        assert_eq!(entries.len(), factors.len().pow(2), "the matrix of cell {cell} has the wrong size");
        let columns = self.slots[from.1..to.1].chunks(factors.len()).zip(entries.chunks(factors.len()));
        for ((slots, entries), column_factor) in columns.zip(factors) {
            for ((&slot, entry), row_factor) in slots.iter().zip(entries).zip(factors) {
                // A held unknown has a slot beyond every strip.
                if let Some(value) = values.get_mut((slot as usize).wrapping_sub(first)) {
                    *value += row_factor * column_factor * entry;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tenon_mesh::generate::{block, graded, triangulate};

    #[test]
    fn any_number_of_strips_gives_the_same_bits() {
        let mesh = triangulate(&block(&[graded(0.0, 1.0, 7, 1.0), graded(0.0, 1.0, 5, 1.0)]));
        let numbering = Numbering::new(&mesh, 2, 1);
        let constraints = Constraints::new(numbering.count(), &[0, 1, 9], &[([4, 5], [0.6, 0.8])]);
        let entries = |cell: usize| Vec::from_iter((0..81).map(|entry| ((81 * cell + entry) as f64).sin()));
        let mut whole = Assembly::new(&numbering, &constraints);
        (0..mesh.cell_count()).for_each(|cell| whole.add(cell, &entries(cell)));
        for count in [1, 2, 7, 500] {
            let mut shared = Assembly::new(&numbering, &constraints);
            for mut strip in shared.strips(count) {
                let cells = Vec::from_iter((0..mesh.cell_count()).filter(|&cell| strip.touches(cell)));
                assert!(count < 500 || cells.len() < mesh.cell_count());
                cells.into_iter().for_each(|cell| strip.add(cell, &entries(cell)));
            }
            assert_eq!(shared.matrix(), whole.matrix());
        }
    }
}
