//! Conjugate gradients with an incomplete Cholesky factor or multigrid, started from earlier solutions.

use super::multigrid::Multigrid;
use tenon_multigrid::inner;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// How many solutions are remembered. The motion of a structure has few modes that matter.
const REMEMBERED: usize = 6;
const MOST_ITERATIONS: usize = 2000;

/// A symmetric matrix, by its diagonal and the rows of its lower triangle.
#[derive(Default, Clone)]
pub struct Matrix {
    ends: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Matrix {
    /// Adds the next entry of a row. That on the diagonal ends it.
    pub fn push(&mut self, column: usize, value: f64) {
        if column == self.diagonal.len() {
            self.diagonal.push(value);
            self.ends.push(self.columns.len());
        } else if value != 0.0 {
            self.columns.push(column as u32);
            self.values.push(value);
        }
    }

    #[inline(always)]
    fn range(&self, row: usize) -> std::ops::Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]
    }

    #[inline(always)]
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.range(row);
        self.columns[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&column, &value)| (column as usize, value))
    }

    pub fn both_triangles(&self) -> CsMat<f64> {
        let size = self.diagonal.len();
        let mut next: Vec<usize> = (0..size).map(|row| self.range(row).len() + 1).collect();
        self.columns.iter().for_each(|&column| next[column as usize] += 1);
        let mut starts = vec![0];
        for row in 0..size {
            starts.push(starts[row] + std::mem::replace(&mut next[row], starts[row]));
        }
        let (mut rows, mut values) = (vec![0; starts[size]], vec![0.0; starts[size]]);
        let mut put = |column: usize, row: usize, value: f64| {
            (rows[next[column]], values[next[column]]) = (row, value);
            next[column] += 1;
        };
        for row in 0..size {
            for (column, value) in self.row(row) {
                put(row, column, value);
                put(column, row, value);
            }
            put(row, row, self.diagonal[row]);
        }
        CsMat::new_csc((size, size), starts, rows, values)
    }

    fn multiply(&self, x: &[f64], product: &mut [f64]) {
        for (row, &here) in x.iter().enumerate() {
            let mut sum = self.diagonal[row] * here;
            for (column, value) in self.row(row) {
                sum += value * x[column];
                product[column] += value * here;
            }
            product[row] = sum;
        }
    }

    /// L and 1 / D of L D Lᵀ within the matrix's own pattern, with the diagonal raised by a factor.
    fn incomplete_factor(&self, raised: f64) -> Option<Self> {
        let (mut factor, mut scaled) = (self.clone(), vec![0.0; self.diagonal.len()]);
        for row in 0..self.diagonal.len() {
            let mut pivot = raised * self.diagonal[row];
            for entry in self.range(row) {
                let column = self.columns[entry] as usize;
                scaled[column] =
                    self.values[entry] - factor.row(column).map(|(k, l)| l * scaled[k]).sum::<f64>();
                factor.values[entry] = scaled[column] * factor.diagonal[column];
                pivot -= factor.values[entry] * scaled[column];
            }
            self.row(row).for_each(|(column, _)| scaled[column] = 0.0);
            factor.diagonal[row] = (pivot > 0.0).then(|| 1.0 / pivot)?;
        }
        Some(factor)
    }

    /// Solves with such a factor.
    fn substitute(&self, right: &[f64], x: &mut [f64]) {
        for row in 0..x.len() {
            x[row] = self.row(row).fold(right[row], |rest, (column, value)| rest - value * x[column]);
        }
        x.iter_mut().zip(&self.diagonal).for_each(|(x, inverse)| *x *= inverse);
        for row in (0..x.len()).rev() {
            let here = x[row];
            self.row(row).for_each(|(column, value)| x[column] -= value * here);
        }
    }
}

enum Preconditioner {
    Incomplete(Matrix),
    Multigrid(Multigrid),
}

#[derive(Default)]
pub struct Conjugate {
    multigrid: bool,
    preconditioner: Option<Preconditioner>,
    /// The latest solutions, end to end and the newest first.
    earlier: Vec<f64>,
    /// xᵀ K y for each of them, with itself and with the older ones.
    energies: [[f64; REMEMBERED]; REMEMBERED],
}

impl Conjugate {
    pub fn new(multigrid: bool) -> Self {
        Self { multigrid, ..Self::default() }
    }

    /// The solution, once the preconditioner asks for no correction above `goal`; or nothing if it stalls.
    pub fn solve(&mut self, matrix: &Matrix, load: &[f64], goal: f64) -> Option<Vec<f64>> {
        if self.preconditioner.is_none() {
            let multigrid = self.multigrid.then(|| Multigrid::new(&matrix.both_triangles())).flatten();
            // Springs that couple the components can make a pivot negative.
            let incomplete = || {
                [1.0, 1.001, 1.01, 1.1, 2.0].into_iter().find_map(|raised| matrix.incomplete_factor(raised))
            };
            self.preconditioner = multigrid
                .map(Preconditioner::Multigrid)
                .or_else(|| incomplete().map(Preconditioner::Incomplete));
        }
        let mut x = self.guess(load);
        let [mut response, mut correction, mut direction] = [(); 3].map(|()| vec![0.0; load.len()]);
        matrix.multiply(&x, &mut response);
        let mut residual: Vec<f64> = load.iter().zip(&response).map(|(load, force)| load - force).collect();
        let mut before = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            match self.preconditioner.as_mut()? {
                Preconditioner::Incomplete(factor) => factor.substitute(&residual, &mut correction),
                Preconditioner::Multigrid(multigrid) => multigrid.apply(&residual, &mut correction),
            }
            if correction.iter().all(|change| change.abs() <= goal) {
                if iteration > 0 {
                    matrix.multiply(&x, &mut response);
                    self.remember(&x, &response);
                }
                return Some(x);
            }
            let now = inner(&residual, &correction);
            let kept = now / std::mem::replace(&mut before, now);
            direction.iter_mut().zip(&correction).for_each(|(p, z)| *p = z + kept * *p);
            matrix.multiply(&direction, &mut response);
            let step = Some(now / inner(&direction, &response)).filter(|step| step.is_finite())?;
            x.iter_mut().zip(&direction).for_each(|(x, p)| *x += step * p);
            residual.iter_mut().zip(&response).for_each(|(r, q)| *r -= step * q);
        }
        None
    }

    /// The combination of earlier solutions that has the least energy under this load.
    fn guess(&self, load: &[f64]) -> Vec<f64> {
        let earlier: Vec<&[f64]> = self.earlier.chunks(load.len()).collect();
        let mut amounts: Vec<f64> = earlier.iter().map(|solution| inner(solution, load)).collect();
        let (mut upper, count) = (self.energies, earlier.len());
        // Gauss's elimination, leaving out a solution that the newer ones all but span.
        for i in 0..count {
            if upper[i][i] <= 1e-13 * self.energies[i][i] {
                upper[i][i] = f64::INFINITY;
            }
            for j in i + 1..count {
                let ratio = upper[i][j] / upper[i][i];
                (j..count).for_each(|k| upper[j][k] -= ratio * upper[i][k]);
                amounts[j] -= ratio * amounts[i];
            }
        }
        let mut guess = vec![0.0; load.len()];
        for i in (0..count).rev() {
            amounts[i] =
                (i + 1..count).fold(amounts[i], |rest, j| rest - upper[i][j] * amounts[j]) / upper[i][i];
            guess.iter_mut().zip(earlier[i]).for_each(|(guess, x)| *guess += amounts[i] * x);
        }
        guess
    }

    fn remember(&mut self, solution: &[f64], forces: &[f64]) {
        self.earlier.truncate((REMEMBERED - 1) * solution.len());
        self.earlier.splice(..0, solution.iter().copied());
        self.energies.rotate_right(1);
        self.energies.iter_mut().for_each(|row| row.rotate_right(1));
        for (energy, other) in self.energies[0].iter_mut().zip(self.earlier.chunks(solution.len())) {
            *energy = inner(other, forces);
        }
    }
}

impl Instance for Conjugate {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.array("earlier", On::Whole, &mut self.earlier)?;
        state.slice("energies", On::Whole, self.energies.as_flattened_mut())
    }
}
