use crate::direct::{Direct, Factorisation, Matrix, singular, too_large};
use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::{LuError, solvers};
use tenon_sdk::prelude::*;

/// Sparse LU factorisation with partial pivoting, for any regular matrix.
#[parameters]
pub struct Lu {}

impl Component for Lu {
    type Kind = dyn LinearSolver;
    const NAME: &str = "Lu";

    fn build(self, pattern: Pattern, _: &Host) -> Result<Box<dyn LinearSolver>> {
        Direct::<solvers::Lu<usize, f64>>::build(pattern)
    }
}

impl Factorisation for solvers::Lu<usize, f64> {
    type Analysis = solvers::SymbolicLu<usize>;

    fn analyse(matrix: Matrix) -> Result<Self::Analysis> {
        solvers::SymbolicLu::try_new(matrix.symbolic()).map_err(too_large)
    }

    fn factor(analysis: &Self::Analysis, matrix: Matrix) -> Result<Self> {
        // faer panics at a pivot that is exactly zero.
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            Self::try_new_with_symbolic(analysis.clone(), matrix)
        })) {
            Ok(Ok(factors)) => Ok(factors),
            Ok(Err(LuError::Generic(error))) => Err(too_large(error)),
            _ => Err(singular()),
        }
    }

    fn solve_in_place(&self, right: MatMut<f64>) {
        Solve::solve_in_place(self, right);
    }
}
