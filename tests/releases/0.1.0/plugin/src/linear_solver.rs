use tenon_sdk::fem::{add_scaled, dot};
use tenon_sdk::prelude::*;

/// Conjugate gradients, preconditioned by the diagonal, for positive definite matrices.
#[parameters]
pub struct FrozenLinearSolver {
    /// The greatest residual, over the right-hand side.
    #[key(default = 1e-10, above = 0)]
    tolerance: f64,
    /// When to give up.
    #[key(default = 10000, least = 1)]
    max_iterations: usize,
}

impl Component for FrozenLinearSolver {
    type Kind = dyn LinearSolver;
    const NAME: &str = "FrozenLinearSolver";

    fn build(self, pattern: Pattern, _: &Host) -> Result<Box<dyn LinearSolver>> {
        Ok(Box::new(Gradients {
            keys: self,
            values: Vec::new(),
            diagonal: vec![0.0; pattern.size()],
            pattern,
        }))
    }
}

struct Gradients {
    keys: FrozenLinearSolver,
    pattern: Pattern,
    values: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Instance for Gradients {}

impl Gradients {
    fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for ((row, column), value) in self.pattern.entries().zip(&self.values) {
            product[row] += value * x[column];
        }
        product
    }
}

fn unsolved(message: &str) -> Error {
    Error::failure(message).help("check the supports, or use `Lu`")
}

impl LinearSolver for Gradients {
    fn factor(&mut self, values: &[f64]) -> Result<()> {
        self.values = values.to_vec();
        for ((row, column), &value) in self.pattern.entries().zip(values) {
            if row == column {
                self.diagonal[row] = value;
            }
        }
        match self.diagonal.iter().all(|&entry| entry > 0.0) {
            true => Ok(()),
            false => Err(unsolved("the matrix is not positive definite")),
        }
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        solution.fill(0.0);
        let enough = self.keys.tolerance.powi(2) * dot(right, right);
        let (mut residual, mut direction, mut last) = (right.to_vec(), solution.to_vec(), 1.0);
        for _ in 0..self.keys.max_iterations {
            if dot(&residual, &residual) <= enough {
                break;
            }
            let scaled = residual.iter().zip(&self.diagonal).map(|(r, d)| r / d);
            let mut next: Vec<f64> = scaled.collect();
            let size = dot(&residual, &next);
            add_scaled(&mut next, size / last, &direction);
            (direction, last) = (next, size);
            let image = self.times(&direction);
            let step = size / dot(&direction, &image);
            if !(step.is_finite() && step > 0.0) {
                return Err(unsolved("the matrix is not positive definite"));
            }
            add_scaled(solution, step, &direction);
            add_scaled(&mut residual, -step, &image);
        }
        // The recurrence drifts from the true residual, so that is what decides.
        let mut residual = self.times(solution);
        add_scaled(&mut residual, -1.0, right);
        match dot(&residual, &residual) <= 4.0 * enough {
            true => Ok(()),
            false => Err(unsolved("conjugate gradients did not converge")),
        }
    }
}

