//! A symmetric matrix by its lower triangle, which halves what a sweep reads from memory.

use crate::matrix::{Matrix, row};

pub struct Triangle {
    /// How many entries each row has before the diagonal.
    lengths: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
    pub diagonal: Vec<f64>,
}

impl Triangle {
    pub fn of(matrix: &Matrix) -> Self {
        let (size, count) = (matrix.rows(), matrix.nnz() / 2);
        let mut lower = Self {
            lengths: vec![0; size],
            columns: Vec::with_capacity(count),
            values: Vec::with_capacity(count),
            diagonal: vec![0.0; size],
        };
        for i in 0..size {
            for (j, a) in row(matrix, i).take_while(|&(j, _)| j <= i) {
                if j == i {
                    lower.diagonal[i] = a;
                } else {
                    lower.lengths[i] += 1;
                    lower.columns.push(j as u32);
                    lower.values.push(a);
                }
            }
        }
        lower
    }

    #[inline(always)]
    fn entries(&self, first: usize, end: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.columns[first..end].iter().zip(&self.values[first..end]).map(|(&j, &a)| (j as usize, a))
    }

    /// K x
    pub fn multiply(&self, x: &[f64], product: &mut [f64]) {
        let (product, mut end) = (&mut product[..x.len()], 0);
        for (i, (&length, diagonal)) in self.lengths.iter().zip(&self.diagonal).enumerate() {
            let (first, here) = (end, x[i]);
            end += length as usize;
            let mut sum = diagonal * here;
            for (j, a) in self.entries(first, end) {
                sum += a * x[j];
                product[j] += a * here;
            }
            product[i] = sum;
        }
    }

    /// A Gauss-Seidel sweep from zero, and the residual that it leaves. `inverses` has one over the diagonal,
    /// or zero for an unknown that is held.
    pub fn sweep_forward(&self, inverses: &[f64], right: &[f64], x: &mut [f64], residual: &mut [f64]) {
        let (residual, mut end) = (&mut residual[..x.len()], 0);
        for (i, ((&length, inverse), &right)) in self.lengths.iter().zip(inverses).zip(right).enumerate() {
            let first = end;
            end += length as usize;
            (x[i], residual[i]) = (0.0, 0.0);
            if *inverse != 0.0 {
                let entries = self.entries(first, end);
                let here = inverse * entries.clone().fold(right, |rest, (j, a)| rest - a * x[j]);
                x[i] = here;
                entries.for_each(|(j, a)| residual[j] -= a * here);
            }
        }
    }

    /// The sweep back from x, which makes the pair symmetric. It uses up `rest`, a copy of the right side.
    pub fn sweep_backward(&self, inverses: &[f64], rest: &mut [f64], x: &mut [f64]) {
        let (rest, mut first) = (&mut rest[..x.len()], self.columns.len());
        for (i, (&length, inverse)) in self.lengths.iter().zip(inverses).enumerate().rev() {
            let end = first;
            first -= length as usize;
            if *inverse != 0.0 {
                let entries = self.entries(first, end);
                let here = inverse * (rest[i] - entries.clone().map(|(j, a)| a * x[j]).sum::<f64>());
                x[i] = here;
                entries.for_each(|(j, a)| rest[j] -= a * here);
            }
        }
    }
}
