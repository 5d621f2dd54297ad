//! The linear solver of unit tests.

use super::{LinearSolver, Pattern};
use crate::{Error, Instance, Result};
use nalgebra::{DMatrix, DVectorViewMut, Dyn, LU};

pub struct Dense {
    pattern: Pattern,
    factors: Option<LU<f64, Dyn, Dyn>>,
}

impl Dense {
    pub fn new(pattern: &Pattern) -> Self {
        Self { pattern: pattern.clone(), factors: None }
    }
}

impl Instance for Dense {}

impl LinearSolver for Dense {
    fn factor(&mut self, values: &[f64]) -> Result<()> {
        let mut matrix = DMatrix::zeros(self.pattern.size(), self.pattern.size());
        self.pattern.entries().zip(values).for_each(|(entry, &value)| matrix[entry] = value);
        self.factors = Some(matrix.lu());
        Ok(())
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        solution.copy_from_slice(right);
        let mut column = DVectorViewMut::from_slice(solution, right.len());
        match self.factors.as_ref().is_some_and(|factors| factors.solve_mut(&mut column)) {
            true => Ok(()),
            false => Err(Error::failure("the matrix is singular")),
        }
    }
}
