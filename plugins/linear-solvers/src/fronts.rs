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

/// The fronts, each after its children.
pub struct Tree(Vec<Front>);

/// A front's columns of L, with the square of U above their diagonal; the rest of its rows of U; and
/// the row that each pivot was exchanged with.
struct Eliminated {
    columns: Mat<f64>,
    rows: Mat<f64>,
    exchanges: Vec<usize>,
}

pub struct Factors(Vec<Eliminated>);

impl Tree {
    /// None if the pattern is not symmetric.
    pub fn new(matrix: Matrix) -> Option<Self> {
        let (size, rows) = (matrix.ncols(), |column| matrix.row_idx_of_col_raw(column));
        (0..size)
            .all(|column| rows(column).iter().all(|&row| rows(row).binary_search(&column).is_ok()))
            .then_some(())?;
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
                        let mirror =
                            matrix.col_range(other).start + rows(other).binary_search(&pivot).ok()?;
                        entries.push((mirror, places[pivot] + unknowns.len() * places[other]));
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
        let (mut rests, mut factors, mut dense) = (Vec::<Option<Mat<f64>>>::new(), Vec::new(), Vec::new());
        for front in &self.0 {
            let (size, pivots) = (front.unknowns.len(), front.pivots);
            dense.clear();
            dense.resize(size * size, 0.0);
            front.entries.iter().for_each(|&(entry, place)| dense[place] = values[entry]);
            for (child, within) in &front.children {
                let rest = rests[*child].take()?;
                for (column, &place) in within.iter().enumerate() {
                    let target = &mut dense[place * size..][..size];
                    within
                        .iter()
                        .zip(rest.col_as_slice(column))
                        .for_each(|(&row, value)| target[row] += value);
                }
            }
            let exchanges = eliminate(&mut dense, size, pivots)?;
            let (left, right) = MatRef::from_column_major_slice(&dense, size, size).split_at_col(pivots);
            let (rows, rest) = right.split_at_row(pivots);
            rests.push(Some(rest.to_owned()));
            factors.push(Eliminated { columns: left.to_owned(), rows: rows.to_owned(), exchanges });
        }
        Some(Factors(factors))
    }

    pub fn solve(&self, factors: &Factors, x: &mut [f64]) {
        let mut local = Vec::new();
        let gather = |local: &mut Vec<f64>, front: &Front, x: &[f64]| {
            local.clear();
            local.extend(front.unknowns.iter().map(|&unknown| x[unknown]));
        };
        for (front, done) in self.0.iter().zip(&factors.0) {
            gather(&mut local, front, x);
            done.exchanges.iter().enumerate().for_each(|(pivot, &row)| local.swap(pivot, row));
            for pivot in 0..front.pivots {
                let (known, later) = local.split_at_mut(pivot + 1);
                subtract(later, known[pivot], &done.columns.col_as_slice(pivot)[pivot + 1..]);
            }
            front.unknowns.iter().zip(&local).for_each(|(&unknown, &value)| x[unknown] = value);
        }
        for (front, done) in self.0.iter().zip(&factors.0).rev() {
            gather(&mut local, front, x);
            let (own, known) = local.split_at_mut(front.pivots);
            known
                .iter()
                .enumerate()
                .for_each(|(column, &value)| subtract(own, value, done.rows.col_as_slice(column)));
            for pivot in (0..front.pivots).rev() {
                let (column, (earlier, rest)) = (done.columns.col_as_slice(pivot), own.split_at_mut(pivot));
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
fn eliminate(dense: &mut [f64], size: usize, pivots: usize) -> Option<Vec<usize>> {
    let mut exchanges = Vec::with_capacity(pivots);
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
    Some(exchanges)
}
