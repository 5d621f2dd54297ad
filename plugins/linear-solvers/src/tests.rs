use crate::cholesky::Cholesky;
use crate::lu::Lu;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::{CsMat, TriMat};

/// A chain of unequal springs, tied to the ground by `support`, with an unsymmetric `drift`.
fn chain(size: usize, support: f64, drift: f64) -> CsMat<f64> {
    let (mut random, mut matrix) = (fastrand::Rng::with_seed(7), TriMat::new((size, size)));
    matrix.add_triplet(0, 0, support);
    for i in 1..size {
        let k = 1.0 + random.f64();
        for (row, column, value) in
            [(i, i, k), (i - 1, i - 1, k), (i, i - 1, -k - drift), (i - 1, i, -k + drift)]
        {
            matrix.add_triplet(row, column, value);
        }
    }
    matrix.to_csc()
}

fn solve(
    method: impl Component<Kind = dyn LinearSolver>,
    matrix: &CsMat<f64>,
    right: &[f64],
) -> Result<Vec<f64>> {
    let (mut solver, mut solution) =
        (method.build(Pattern::of(matrix), &Host::default())?, vec![0.0; right.len()]);
    solver.factor(matrix.data())?;
    solver.solve(right, &mut solution).map(|()| solution)
}

fn recovers(method: impl Component<Kind = dyn LinearSolver>, matrix: &CsMat<f64>) -> Result<bool> {
    let exact: Vec<f64> = (0..matrix.rows()).map(|i| (i as f64).sin()).collect();
    let mut right = vec![0.0; exact.len()];
    matrix.iter().for_each(|(a, (row, column))| right[row] += a * exact[column]);
    Ok(solve(method, matrix, &right)?.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-9))
}

#[test]
fn both_recover_a_known_solution() {
    assert!(recovers(Cholesky {}, &chain(200, 1.0, 0.0)).unwrap());
    assert!(recovers(Lu {}, &chain(20, 1.0, 0.3)).unwrap());
    assert!(recovers(Lu {}, &chain(20, -3.0, 0.0)).unwrap());
}

#[test]
fn cholesky_refuses_what_it_would_get_wrong() {
    assert!(
        recovers(Cholesky {}, &chain(20, -3.0, 0.0)).unwrap_err().message.contains("not positive definite")
    );
    assert!(recovers(Cholesky {}, &chain(20, 1.0, 0.3)).unwrap_err().message.contains("residual"));
}

#[test]
fn a_singular_matrix_is_an_error() {
    for size in [1, 2, 3, 10, 57, 400] {
        let (free, push) = (chain(size, 0.0, 0.0), vec![1.0; size]);
        assert!(solve(Cholesky {}, &free, &push).is_err(), "{size}");
        assert!(solve(Lu {}, &free, &push).is_err(), "{size}");
    }
}
