use crate::checked::{Checked, Factorisation, Matrix, column, too_large};
use faer::Side;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LltError;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use tenon_sdk::prelude::*;

/// Sparse Cholesky factorisation, for symmetric positive definite matrices.
#[parameters]
pub struct Cholesky {}

impl Component for Cholesky {
    type Kind = dyn LinearSolver;
    const NAME: &str = "Cholesky";

    fn build(self, pattern: Pattern, _: &Host) -> Result<Box<dyn LinearSolver>> {
        Checked::<Llt<usize, f64>>::build(pattern, analyse)
    }
}

pub fn analyse(matrix: Matrix) -> Result<<Llt<usize, f64> as Factorisation>::Analysis> {
    SymbolicLlt::try_new(matrix.symbolic(), Side::Upper).map_err(too_large)
}

pub fn indefinite() -> Error {
    Error::failure("the matrix is not positive definite")
        .help("the structure is unstable or not held; `Ldlt` can solve a matrix that is indefinite")
}

impl Factorisation for Llt<usize, f64> {
    type Analysis = SymbolicLlt<usize>;

    fn factor(analysis: &Self::Analysis, matrix: Matrix) -> Result<Self> {
        Self::try_new_with_symbolic(analysis.clone(), matrix, Side::Upper).map_err(|error| match error {
            LltError::Generic(error) => too_large(error),
            LltError::Numeric(_) => indefinite(),
        })
    }

    fn solve_in_place(&mut self, right: &mut [f64]) -> Result<()> {
        Solve::solve_in_place(self, column(right));
        Ok(())
    }
}
