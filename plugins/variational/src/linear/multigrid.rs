//! Conjugate gradients, with a V-cycle of symmetric Gauss-Seidel as the preconditioner.

use super::matrix::{Matrix, row, row_times};
use super::{Goal, System};
use crate::peak;
use tenon_sdk::Result;
use tenon_sdk::fem::dot;

/// About four times what a well-shaped mesh needs.
const MOST_CYCLES: usize = 80;

/// The product, with zero in the rows that are held.
fn times_free(matrix: &Matrix, held: &[bool], x: &[f64]) -> Vec<f64> {
    held.iter().enumerate().map(|(i, &held)| if held { 0.0 } else { row_times(matrix, i, x) }).collect()
}

impl System<'_> {
    /// The solution, or nothing if the iteration stalls.
    pub(super) fn iterate(&mut self, right: &[f64], goal: Goal) -> Result<Option<Vec<f64>>> {
        let (mut x, mut direction) = (vec![0.0; right.len()], vec![0.0; right.len()]);
        let mut residual: Vec<f64> =
            right.iter().zip(&self.held[0]).map(|(&b, &held)| if held { 0.0 } else { b }).collect();
        // Scaled to 1, so that the products below stay within range in any units.
        let (size, mut before) = (peak(&residual), f64::INFINITY);
        if size == 0.0 {
            return Ok(Some(x));
        }
        residual.iter_mut().for_each(|r| *r /= size);
        for _ in 0..MOST_CYCLES {
            // A cycle is close to the inverse, so what it gives is close to the error.
            let error = self.cycle(0, self.matrix, &residual)?;
            let now = dot(&residual, &error);
            if !now.is_finite() {
                break;
            }
            if peak(&error) <= (goal.relative * peak(&x)).max(goal.absolute / size) {
                x.iter_mut().zip(error).for_each(|(x, error)| *x = size * (*x + error));
                return Ok(Some(x));
            }
            let kept = now / std::mem::replace(&mut before, now);
            direction.iter_mut().zip(error).for_each(|(p, z)| *p = z + kept * *p);
            let response = times_free(self.matrix, &self.held[0], &direction);
            let step = now / dot(&direction, &response);
            x.iter_mut().zip(&direction).for_each(|(x, p)| *x += step * p);
            residual.iter_mut().zip(response).for_each(|(r, q)| *r -= step * q);
        }
        Ok(None)
    }

    fn cycle(&mut self, depth: usize, matrix: &Matrix, right: &[f64]) -> Result<Vec<f64>> {
        let Some(level) = self.levels.get(depth) else { return self.direct.solve(right) };
        let (held, mut x, mut residual) = (&self.held[depth], vec![0.0; right.len()], vec![0.0; right.len()]);
        // From zero, a forward sweep needs only the lower triangle, whose transpose gives the residual.
        for i in (0..held.len()).filter(|&i| !held[i]) {
            let mut rest = right[i];
            for (j, a) in row(matrix, i) {
                if j == i {
                    x[i] = rest * a.recip();
                    break;
                }
                rest -= a * x[j];
            }
            row(matrix, i).take_while(|&(j, _)| j < i).for_each(|(j, a)| residual[j] -= a * x[i]);
        }
        residual.iter_mut().zip(held).for_each(|(r, &held)| *r = if held { 0.0 } else { *r });
        let coarse = times_free(&level.restriction, &self.held[depth + 1], &residual);
        let correction = self.cycle(depth + 1, &level.matrix, &coarse)?;
        let free = (0..x.len()).filter(|&i| !self.held[depth][i]);
        free.clone().for_each(|i| x[i] += row_times(&level.prolongation, i, &correction));
        for i in free.rev() {
            let (mut rest, mut diagonal) = (right[i], 1.0);
            for (j, a) in row(matrix, i) {
                if j == i { diagonal = a } else { rest -= a * x[j] }
            }
            x[i] = rest * diagonal.recip();
        }
        Ok(x)
    }
}
