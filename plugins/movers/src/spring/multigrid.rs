//! A multigrid cycle, with which the iterations do not grow with the mesh.

use std::convert::Infallible;
use tenon_multigrid::{Cycle, Level, coarsen, from_symmetric};
use tenon_sdk::nalgebra::{Cholesky, DMatrix, DVectorViewMut, Dyn};
use tenon_sdk::sprs::CsMat;

/// The most unknowns of a coarsest level, which is factored as a dense matrix.
const DENSE: usize = 1000;

pub struct Multigrid {
    levels: Vec<Level>,
    cycle: Cycle,
    coarsest: Cholesky<f64, Dyn>,
}

impl Multigrid {
    /// Nothing, if the matrix does not coarsen.
    pub fn new(matrix: &CsMat<f64>) -> Option<Self> {
        let levels = coarsen(&from_symmetric(matrix), 0);
        let last = Some(&levels.last()?.matrix).filter(|last| last.rows() <= DENSE)?;
        let mut dense = DMatrix::zeros(last.rows(), last.rows());
        last.iter().for_each(|(&value, (row, column))| dense[(row as usize, column as usize)] = value);
        Some(Self {
            coarsest: dense.cholesky()?,
            cycle: Cycle::new(&levels, vec![false; matrix.rows()]),
            levels,
        })
    }

    pub fn apply(&mut self, right: &[f64], x: &mut [f64]) {
        let coarsest = &mut |right: &[f64], x: &mut [f64]| {
            x.copy_from_slice(right);
            self.coarsest.solve_mut(&mut DVectorViewMut::from_slice(x, right.len()));
            Ok::<_, Infallible>(())
        };
        let Ok(()) = self.cycle.apply(&self.levels, right, x, coarsest);
    }
}
