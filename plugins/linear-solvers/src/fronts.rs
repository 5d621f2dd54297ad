//! Multifrontal LU on the elimination tree of a symmetric pattern, as finite elements have.
//!
//! Pivots are sought within a supernode only. That keeps the fill of a Cholesky factor, several
//! times less than pivoting freely must allow for; the caller checks that it was good enough.

use crate::checked::Matrix;
use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Accum, Side};

/// Columns are eliminated this many at a time, and the rest of a front updated by one product.
const PANEL: usize = 16;

/// A dense square in which some unknowns are eliminated.
#[derive(Default)]
struct Front {
    /// Its unknowns, those to eliminate first.
    unknowns: Vec<usize>,
    pivots: usize,
    /// The position of each of the matrix's entries that it takes in, there and in the front.
    entries: Vec<(usize, usize)>,
    /// The fronts that leave their rest to it, and where in it the unknowns of that rest lie.
    children: Vec<(usize, Vec<usize>)>,
}

/// The fronts, each straight after those below it.
pub struct Tree(Vec<Front>);

/// For one front after another: its columns of L, with the square of U above their diagonal, and then the rest
/// of its rows of U; and the row that each pivot was exchanged with. Most fronts are too small to pay for
/// storage of their own.
pub struct Factors {
    values: Vec<f64>,
    exchanges: Vec<usize>,
}

impl Front {
    /// How many values it has among the factors.
    fn stored(&self) -> usize {
        self.pivots * (2 * self.unknowns.len() - self.pivots)
    }
}

/// Where the transpose of each entry is, if the pattern is symmetric.
fn mirrors(matrix: Matrix) -> Option<Vec<usize>> {
    let (mut next, rows) = (matrix.col_ptr().to_vec(), matrix.row_idx());
    let mut mirrors = Vec::with_capacity(rows.len());
    for column in 0..matrix.ncols() {
        for &row in matrix.row_idx_of_col_raw(column) {
            (next[row] < matrix.col_ptr()[row + 1] && rows[next[row]] == column).then_some(())?;
            mirrors.push(next[row]);
            next[row] += 1;
        }
    }
    Some(mirrors)
}

impl Tree {
    /// None if the pattern is not symmetric.
    pub fn new(matrix: Matrix) -> Option<Self> {
        let (size, rows) = (matrix.ncols(), |column| matrix.row_idx_of_col_raw(column));
        let mirrors = mirrors(matrix)?;
        let settings = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(matrix.symbolic(), Side::Upper, SymmetricOrdering::Amd, settings)
                .ok()?;
        let SymbolicCholeskyRaw::Supernodal(nodes) = symbolic.raw() else { return None };
        let (unknown, rank) = symbolic.perm()?.arrays();
        let (begins, ends) = (nodes.supernode_begin(), nodes.supernode_end());
        let owner = |rank: usize| ends.partition_point(|&end| end <= rank);

        let mut fronts: Vec<Front> = (0..begins.len()).map(|_| Front::default()).collect();
        let mut places = vec![0; size];
        for node in 0..fronts.len() {
            let (pivots, rest) = (begins[node]..ends[node], nodes.supernode(node).pattern());
            let unknowns: Vec<usize> =
                pivots.clone().chain(rest.iter().copied()).map(|rank| unknown[rank]).collect();
            unknowns.iter().enumerate().for_each(|(place, &unknown)| places[unknown] = place);
            let mut entries = Vec::new();
            for &pivot in &unknowns[..pivots.len()] {
                let later =
                    matrix.col_range(pivot).zip(rows(pivot)).filter(|(_, row)| rank[**row] >= pivots.start);
                for (entry, &other) in later {
                    entries.push((entry, places[other] + unknowns.len() * places[pivot]));
                    if rank[other] >= pivots.end {
                        entries.push((mirrors[entry], places[pivot] + unknowns.len() * places[other]));
                    }
                }
            }
            let mut children = std::mem::take(&mut fronts[node].children);
            for (child, within) in &mut children {
                within.extend(
                    fronts[*child].unknowns[fronts[*child].pivots..].iter().map(|&unknown| places[unknown]),
                );
            }
            fronts[node] = Front { unknowns, pivots: pivots.len(), entries, children };
            rest.iter()
                .min()
                .into_iter()
                .for_each(|&first| fronts[owner(first)].children.push((node, Vec::new())));
        }
        Some(Self(fronts))
    }

    /// None if a supernode has no pivot to offer.
    pub fn factor(&self, values: &[f64]) -> Option<Factors> {
        let values_in_all = self.0.iter().map(Front::stored).sum();
        let mut factors = Factors { values: Vec::with_capacity(values_in_all), exchanges: Vec::new() };
        // What the fronts leave to their parents, each with where it begins. A parent takes it from the end.
        let (mut rests, mut waiting, mut dense) = (Vec::new(), Vec::<(usize, usize)>::new(), Vec::new());
        for (number, front) in self.0.iter().enumerate() {
            let (size, pivots) = (front.unknowns.len(), front.pivots);
            dense.clear();
            dense.resize(size * size, 0.0);
            front.entries.iter().for_each(|&(entry, place)| dense[place] = values[entry]);
            for (child, within) in front.children.iter().rev() {
                let (_, start) = waiting.pop().filter(|(last, _)| last == child)?;
                for (rest, &place) in rests[start..].chunks_exact(within.len()).zip(within) {
                    let target = &mut dense[place * size..][..size];
                    within.iter().zip(rest).for_each(|(&row, value)| target[row] += value);
                }
                rests.truncate(start);
            }
            eliminate(&mut dense, size, pivots, &mut factors.exchanges)?;
            let (columns, later) = dense.split_at(pivots * size);
            factors.values.extend_from_slice(columns);
            waiting.extend((size > pivots).then_some((number, rests.len())));
            for (row, rest) in later.chunks_exact(size).map(|column| column.split_at(pivots)) {
                factors.values.extend_from_slice(row);
                rests.extend_from_slice(rest);
            }
        }
        Some(factors)
    }

    pub fn solve(&self, factors: &Factors, x: &mut [f64]) {
        let (mut local, mut start, mut exchanges) = (Vec::new(), 0, factors.exchanges.iter());
        let gather = |local: &mut Vec<f64>, front: &Front, x: &[f64]| {
            local.clear();
            local.extend(front.unknowns.iter().map(|&unknown| x[unknown]));
        };
        for front in &self.0 {
            gather(&mut local, front, x);
            exchanges
                .by_ref()
                .take(front.pivots)
                .enumerate()
                .for_each(|(pivot, &row)| local.swap(pivot, row));
            for (pivot, column) in factors.values[start..].chunks(local.len()).take(front.pivots).enumerate()
            {
                let (known, later) = local.split_at_mut(pivot + 1);
                subtract(later, known[pivot], &column[pivot + 1..]);
            }
            front.unknowns.iter().zip(&local).for_each(|(&unknown, &value)| x[unknown] = value);
            start += front.stored();
        }
        for front in self.0.iter().rev() {
            gather(&mut local, front, x);
            start -= front.stored();
            let (size, (own, known)) = (front.unknowns.len(), local.split_at_mut(front.pivots));
            let (columns, rows) = factors.values[start..].split_at(front.pivots * size);
            known.iter().zip(rows.chunks(front.pivots)).for_each(|(&value, row)| subtract(own, value, row));
            for pivot in (0..front.pivots).rev() {
                let (column, (earlier, rest)) = (&columns[pivot * size..], own.split_at_mut(pivot));
                rest[0] /= column[pivot];
                subtract(earlier, rest[0], column);
            }
            front.unknowns.iter().zip(own).for_each(|(&unknown, value)| x[unknown] = *value);
        }
    }
}

#[inline]
fn subtract(from: &mut [f64], factor: f64, vector: &[f64]) {
    from.iter_mut().zip(vector).for_each(|(value, part)| *value -= factor * part);
}

/// Eliminates the first `pivots` unknowns of a square that is stored by columns.
fn eliminate(dense: &mut [f64], size: usize, pivots: usize, exchanges: &mut Vec<usize>) -> Option<()> {
    for first in (0..pivots).step_by(PANEL) {
        let last = pivots.min(first + PANEL);
        for pivot in first..last {
            let size_of = |row: &usize| dense[pivot * size + row].abs();
            let row = (pivot..pivots)
                .rev()
                .max_by(|a, b| size_of(a).total_cmp(&size_of(b)))
                .filter(|row| size_of(row) > 0.0)?;
            exchanges.push(row);
            dense
                .chunks_exact_mut(size)
                .take_while(|_| row != pivot)
                .for_each(|column| column.swap(pivot, row));
            let (column, later) = dense[pivot * size..last * size].split_at_mut(size);
            let inverse = 1.0 / column[pivot];
            column[pivot + 1..].iter_mut().for_each(|value| *value *= inverse);
            for other in later.chunks_exact_mut(size) {
                let (above, below) = other.split_at_mut(pivot + 1);
                subtract(below, above[pivot], &column[pivot + 1..]);
            }
        }
        let (panel, later) = dense[first * size..].split_at_mut((last - first) * size);
        for other in later.chunks_exact_mut(size) {
            for (pivot, column) in (first..last).zip(panel.chunks_exact(size)) {
                let (above, below) = other[..last].split_at_mut(pivot + 1);
                subtract(below, above[pivot], &column[pivot + 1..]);
            }
        }
        let lower = MatRef::from_column_major_slice(panel, size, last - first).get(last.., ..);
        let (upper, rest) =
            MatMut::from_column_major_slice_mut(later, size, size - last).split_at_row_mut(last);
        matmul(rest, Accum::Add, lower, upper.as_ref().get(first.., ..), -1.0, Par::Seq);
    }
    Some(())
}
