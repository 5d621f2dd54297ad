//! Coarser meshes from the matrix alone, as in classical algebraic multigrid: each level keeps some
//! of the unknowns, and the others follow the kept ones to which they are strongly coupled.

use crate::matrix::{Matrix, diagonal, from_rows, row, triple_product};
use crate::triangle::Triangle;

/// Stands for the number of an unknown that has none, because it is left out.
pub const HELD: u32 = u32::MAX;

/// A level of this size needs no coarser one.
pub(crate) const COARSEST: usize = 200;

/// A coupling is strong from this part of the row's strongest on.
const STRONG: f64 = 0.25;

/// Weights below this part of a row's greatest are dropped, which keeps coarse matrices sparse.
const NEGLIGIBLE: f64 = 0.35;

pub struct Level {
    /// Pᵀ K P
    pub matrix: Matrix,
    /// P, from this level to the finer one.
    pub prolongation: Matrix,
    /// The number here of each unknown of the finer level, or [`HELD`] if it is not kept. Aggregates have none.
    pub numbers: Vec<u32>,
    /// The matrix of the finer level, as its sweeps read it.
    pub(crate) finer: Triangle,
}

impl Level {
    pub(crate) fn new(fine: &Matrix, prolongation: Matrix, numbers: Vec<u32>) -> Self {
        let matrix = triple_product(&prolongation.transpose_view().to_csr(), fine, &prolongation);
        Self { matrix, prolongation, numbers, finer: Triangle::of(fine) }
    }

    /// Pᵀ F
    pub fn restrict(&self, forces: &[f64], coarse: &mut [f64]) {
        coarse.fill(0.0);
        for (i, &force) in forces.iter().enumerate().filter(|(_, force)| **force != 0.0) {
            row(&self.prolongation, i).for_each(|(j, weight)| coarse[j] += weight * force);
        }
    }
}

/// Ever coarser levels below a matrix. Its last `anchors` unknowns are the last of every level.
pub fn coarsen(matrix: &Matrix, anchors: usize) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    loop {
        let fine = levels.last().map_or(matrix, |level| &level.matrix);
        if fine.rows() <= COARSEST + anchors {
            return levels;
        }
        let (mut numbers, mut count) = select(fine, anchors, false);
        // Of a five-point stencil that keeps every other unknown, in a matrix that costs as much again.
        let bold = 5 * count > 2 * fine.rows();
        if bold {
            (numbers, count) = select(fine, anchors, true);
        }
        if count == 0 || 10 * count > 9 * fine.rows() {
            return levels;
        }
        let direct = direct_interpolation(fine, &numbers, count);
        let prolongation = if bold { filled(fine, &direct) } else { improved(fine, &numbers, direct) };
        levels.push(Level::new(fine, prolongation, numbers));
    }
}

fn strong_couplings(matrix: &Matrix, i: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let strongest = row(matrix, i).fold(0.0, |least: f64, (_, a)| least.min(a));
    row(matrix, i).filter(move |&(_, a)| a < STRONG * strongest)
}

/// Keeps each unknown that has strong couplings, but none to an unknown already kept. If `bold`, it must not
/// reach one through two of its neighbours either.
fn select(matrix: &Matrix, anchors: usize, bold: bool) -> (Vec<u32>, usize) {
    let first_anchor = matrix.rows() - anchors;
    let (mut numbers, mut count, mut reached) = (vec![HELD; matrix.rows()], 0, Vec::new());
    for i in 0..matrix.rows() {
        let mut led = strong_couplings(matrix, i).map(|(j, _)| numbers[j] != HELD).reduce(|a, b| a || b);
        if bold && led == Some(false) {
            reached.clear();
            for (j, _) in strong_couplings(matrix, i).take_while(|&(j, _)| j < first_anchor) {
                reached.extend(strong_couplings(matrix, j).map(|(k, _)| k).filter(|&k| numbers[k] != HELD));
            }
            led = Some((1..reached.len()).any(|at| reached[..at].contains(&reached[at])));
        }
        if i >= first_anchor || led == Some(false) {
            numbers[i] = count;
            count += 1;
        }
    }
    (numbers, count as usize)
}

/// The factor on couplings of this sum, with which they stand for all negative ones of a row.
fn share(matrix: &Matrix, i: usize, pull: f64) -> f64 {
    let [negative, positive] =
        row(matrix, i).fold([0.0; 2], |sums, (_, a)| [sums[0] + a.min(0.0), sums[1] + a.max(0.0)]);
    -negative / (positive * pull)
}

/// From the kept neighbours alone.
fn direct_interpolation(matrix: &Matrix, numbers: &[u32], count: usize) -> Matrix {
    from_rows((matrix.rows(), count), |i, weights| {
        if numbers[i] != HELD {
            return weights.add(numbers[i] as usize, 1.0);
        }
        let leaders = strong_couplings(matrix, i).filter(|&(j, _)| numbers[j] != HELD);
        let factor = share(matrix, i, leaders.clone().map(|(_, a)| a).sum());
        leaders.for_each(|(j, a)| weights.add(numbers[j] as usize, factor * a));
    })
}

/// With rows for the unknowns that have no kept neighbour, from the neighbours that have one.
fn filled(matrix: &Matrix, direct: &Matrix) -> Matrix {
    let is_led = |i: usize| row(direct, i).next().is_some();
    from_rows(direct.shape(), |i, weights| {
        if is_led(i) {
            return weights.add_row(1.0, direct, i);
        }
        let leaders = strong_couplings(matrix, i).filter(|&(j, _)| is_led(j));
        let factor = share(matrix, i, leaders.clone().map(|(_, a)| a).sum());
        leaders.for_each(|(j, a)| weights.add_row(factor * a, direct, j));
    })
}

/// After one Jacobi step.
fn improved(matrix: &Matrix, numbers: &[u32], direct: Matrix) -> Matrix {
    let settled = |i: usize| numbers[i] != HELD || row(matrix, i).all(|(j, _)| j == i || numbers[j] != HELD);
    if (0..matrix.rows()).all(settled) {
        return direct;
    }
    let diagonal = diagonal(matrix);
    from_rows(direct.shape(), |i, weights| {
        if settled(i) {
            return weights.add_row(1.0, &direct, i);
        }
        let factor = -diagonal[i].recip();
        row(matrix, i).filter(|&(j, _)| j != i).for_each(|(j, a)| weights.add_row(factor * a, &direct, j));
        let (weights, sum) =
            (&mut weights.entries, |weights: &[(u32, f64)]| weights.iter().map(|entry| entry.1).sum::<f64>());
        let (whole, greatest) = (sum(weights), weights.iter().fold(0.0, |most, entry| entry.1.max(most)));
        weights.retain(|entry| entry.1 > NEGLIGIBLE * greatest);
        let factor = whole / sum(weights);
        weights.iter_mut().for_each(|entry| entry.1 *= factor);
    })
}
