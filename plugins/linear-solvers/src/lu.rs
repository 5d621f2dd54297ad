use crate::checked::{Checked, Factorisation, Matrix, column, singular, too_large};
use crate::fronts::{Factors, Tree};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::{LuError, solvers};
use std::sync::{Arc, OnceLock};
use tenon_sdk::prelude::*;

/// The backward error, in any one row, up to which pivots within supernodes are good enough.
const TRUSTED: f64 = 1e-11;

/// Sparse LU factorisation with partial pivoting, for any regular matrix.
#[parameters]
pub struct Lu {}

impl Component for Lu {
    type Kind = dyn LinearSolver;
    const NAME: &str = "Lu";

    fn build(self, pattern: Pattern, _: &Host) -> Result<Box<dyn LinearSolver>> {
        Checked::<Pivoted>::build(pattern, analyse)
    }
}

pub enum Pivoted {
    InSupernodes(Arc<Tree>, Factors),
    Freely(Box<solvers::Lu<usize, f64>>),
}

/// Whether the factors give back a vector whose product with the matrix is known.
fn is_sound(tree: &Tree, factors: &Factors, matrix: Matrix) -> bool {
    let multiply = |x: &[f64], measure: fn(f64) -> f64| {
        let mut product = vec![0.0; x.len()];
        for (column, x) in x.iter().enumerate() {
            let entries = matrix.row_idx_of_col_raw(column).iter().zip(matrix.val_of_col(column));
            entries.for_each(|(&row, a)| product[row] += measure(a * x));
        }
        product
    };
    let known: Vec<f64> = (0..matrix.ncols()).map(|row| 1.0 + (0.618 * row as f64).fract()).collect();
    let (right, sizes) = (multiply(&known, |term| term), multiply(&known, f64::abs));
    let mut found = right.clone();
    tree.solve(factors, &mut found);
    let mut rows = multiply(&found, |term| term).into_iter().zip(right).zip(sizes);
    rows.all(|((found, right), size)| (found - right).abs() <= TRUSTED * size)
}

fn analyse(matrix: Matrix) -> Result<<Pivoted as Factorisation>::Analysis> {
    Ok((Tree::new(matrix).map(Arc::new), OnceLock::new()))
}

impl Factorisation for Pivoted {
    /// The second is made only if a matrix turns out to need it.
    type Analysis = (Option<Arc<Tree>>, OnceLock<Result<solvers::SymbolicLu<usize>>>);

    fn factor((tree, general): &Self::Analysis, matrix: Matrix) -> Result<Self> {
        if let Some(tree) = tree
            && let Some(factors) = tree.factor(matrix.val()).filter(|factors| is_sound(tree, factors, matrix))
        {
            return Ok(Self::InSupernodes(tree.clone(), factors));
        }
        let general = general
            .get_or_init(|| solvers::SymbolicLu::try_new(matrix.symbolic()).map_err(too_large))
            .clone()?;
        // faer panics at a pivot that is exactly zero.
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            solvers::Lu::try_new_with_symbolic(general, matrix)
        })) {
            Ok(Ok(factors)) => Ok(Self::Freely(Box::new(factors))),
            Ok(Err(LuError::Generic(error))) => Err(too_large(error)),
            _ => Err(singular()),
        }
    }

    fn solve_in_place(&mut self, right: &mut [f64]) -> Result<()> {
        match self {
            Self::Freely(factors) => factors.solve_in_place(column(right)),
            Self::InSupernodes(tree, factors) => tree.solve(factors, right),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use faer::sparse::{SparseColMat, Triplet};

    /// Random entries on a grid whose nodes touch eight others, and this on the diagonal.
    fn factor_and_check(side: usize, diagonal: f64) -> Pivoted {
        let (mut random, size) = (fastrand::Rng::with_seed(2), side * side);
        let touch =
            |&(a, b): &(usize, usize)| (a % side).abs_diff(b % side) < 2 && (a / side).abs_diff(b / side) < 2;
        let pairs = (0..size).flat_map(|row| (0..size).map(move |column| (row, column))).filter(touch);
        let entry = |(row, column)| {
            Triplet::new(row, column, if row == column { diagonal } else { random.f64() - 0.5 })
        };
        let entries: Vec<_> = pairs.map(entry).collect();
        let matrix = SparseColMat::try_new_from_triplets(size, size, &entries).unwrap();
        let mut factors = Pivoted::factor(&analyse(matrix.as_ref()).unwrap(), matrix.as_ref()).unwrap();
        let mut x = vec![0.0; size];
        entries.iter().for_each(|entry| x[entry.row] += entry.val * (entry.col as f64).cos());
        factors.solve_in_place(&mut x).unwrap();
        assert!(x.iter().enumerate().all(|(row, x)| (x - (row as f64).cos()).abs() < 1e-8));
        factors
    }

    #[test]
    fn pivots_leave_their_supernodes_only_where_they_must() {
        assert!(matches!(factor_and_check(40, 1.0), Pivoted::InSupernodes(..)));
        assert!(matches!(factor_and_check(40, 1e-13), Pivoted::Freely(_)));
    }
}
