//! What every linear solver must do.

use crate::{Check, Subject, agree, ensure};
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::{CsMat, TriMat};

type Tried = Subject<dyn LinearSolver>;

pub const CHECKS: &[Check<Tried>] = &[
    Check {
        title: "residual: it solves a positive definite system, also with new values and a zero right side",
        hint: "the matrix is stored by columns, with both triangles; `solution` holds no guess on entry",
        run: leaves_no_residual,
    },
    Check {
        title: "an unsymmetric matrix: it is solved, or is an error",
        hint: "work out the residual with the whole matrix, and return an error if it is not small",
        run: |subject| solves_or_refuses(subject, &grid(1.0, 0.6, 0.1)),
    },
    Check {
        title: "a singular matrix: it is an error",
        hint: "a small pivot or the last iteration must end in `Error::failure`, and not in a solution",
        run: refuses_a_singular_matrix,
    },
];

const SIDE: usize = 9;

/// Springs of unequal stiffness between the points of a square, with a drift and a tie to the ground.
fn grid(stiffness: f64, drift: f64, ground: f64) -> CsMat<f64> {
    let mut matrix = TriMat::new((SIDE * SIDE, SIDE * SIDE));
    for i in 0..SIDE * SIDE {
        matrix.add_triplet(i, i, ground);
        for j in [i + 1, i + SIDE].into_iter().filter(|&j| j < SIDE * SIDE && (j > i + 1 || j % SIDE > 0)) {
            let spring = stiffness * (1.5 + ((i * j) as f64).sin());
            for (row, column, value) in
                [(i, i, spring + drift), (i, j, -spring - drift), (j, i, -spring), (j, j, spring)]
            {
                matrix.add_triplet(row, column, value);
            }
        }
    }
    matrix.to_csc()
}

fn load(phase: f64) -> Vec<f64> {
    (0..SIDE * SIDE).map(|i| 0.5 + (phase * i as f64).cos()).collect()
}

fn solve(solver: &mut dyn LinearSolver, right: &[f64]) -> Result<Vec<f64>> {
    let mut solution = vec![7e7; right.len()];
    solver.solve(right, &mut solution).map(|()| solution)
}

fn satisfies(matrix: &CsMat<f64>, solution: &[f64], right: &[f64]) -> Result<bool> {
    let mut product = vec![0.0; right.len()];
    matrix.iter().for_each(|(value, (row, column))| product[row] += value * solution[column]);
    agree(&product, right, 1e-7, |row| format!("row {row} of the matrix times the solution"))
}

fn leaves_no_residual(subject: &Tried) -> Result<bool> {
    let mut solver = subject.build(&Pattern::of(&grid(1.0, 0.0, 1.0)))?;
    for matrix in [grid(1.0, 0.0, 0.1), grid(3e6, 0.0, 1e4), grid(2e-7, 0.0, 1e-7)] {
        solver.factor(matrix.data())?;
        for right in [load(1.0), vec![0.0; SIDE * SIDE], load(2.0)] {
            satisfies(&matrix, &solve(&mut *solver, &right)?, &right)?;
        }
    }
    Ok(true)
}

/// The solution, unless the solver says that it has none. A panic is no way to say so.
fn attempt(subject: &Tried, matrix: &CsMat<f64>) -> Result<Option<Vec<f64>>> {
    let mut solver = subject.build(&Pattern::of(matrix))?;
    match solver.factor(matrix.data()).and_then(|()| solve(&mut *solver, &load(1.0))) {
        Err(error) if error.fault == tenon_sdk::Fault::Bug => Err(error),
        outcome => Ok(outcome.ok()),
    }
}

fn solves_or_refuses(subject: &Tried, matrix: &CsMat<f64>) -> Result<bool> {
    attempt(subject, matrix)?.map_or(Ok(true), |solution| satisfies(matrix, &solution, &load(1.0)))
}

fn refuses_a_singular_matrix(subject: &Tried) -> Result<bool> {
    for matrix in [grid(1.0, 0.0, 0.0), grid(0.0, 0.0, 0.0)] {
        ensure(attempt(subject, &matrix)?.is_none(), || {
            "it gave a solution for a free body under a net load".into()
        })?;
    }
    Ok(true)
}
