//! Symmetric positive definite systems. The host's linear solver factors the small ones, and the
//! coarsest level of multigrid for the large ones.

mod coarsening;
mod matrix;
mod multigrid;

pub use coarsening::{Level, coarsen};
pub use matrix::{HELD, Matrix, Merging, diagonal, from_symmetric, pruned, residual, row, row_times, times};

use tenon_sdk::prelude::*;

/// Up to this size a factorisation is as fast as multigrid.
const SMALL: usize = 2000;

type Create = dyn Fn(&Pattern) -> Result<Box<dyn LinearSolver>> + Send;

/// How the linear systems of one field are solved.
pub struct Linear {
    create: Box<Create>,
    multigrid: bool,
}

impl Linear {
    pub fn new(host: &Host, choice: &Choice<dyn LinearSolver>, multigrid: bool) -> Self {
        let (host, choice) = (host.clone(), choice.clone());
        Self { create: Box::new(move |pattern| host.create(&choice, pattern)), multigrid }
    }

    /// A direct solver for matrices with the pattern of this one, which it has factored.
    pub fn factor(&self, matrix: &Matrix) -> Result<Box<dyn LinearSolver>> {
        let mut pattern = Pattern::default();
        pattern.column_starts = matrix.proper_indptr().into_owned();
        pattern.rows = matrix.indices().iter().map(|&index| index as usize).collect();
        let mut solver = (self.create)(&pattern)?;
        solver.factor(matrix.data()).map(|()| solver)
    }

    /// Whether a matrix would be solved with its coarser levels.
    pub fn uses_levels(&self, matrix: &Matrix) -> bool {
        self.multigrid && matrix.rows() > SMALL
    }

    pub fn system<'a>(&'a self, matrix: &'a Matrix, levels: &'a [Level]) -> Result<System<'a>> {
        self.system_holding(matrix, levels, vec![false; matrix.rows()])
    }

    /// With some unknowns held at zero. They are left out on every level, so the levels of the
    /// whole matrix serve for any choice of them.
    pub fn system_holding<'a>(
        &'a self,
        matrix: &'a Matrix,
        levels: &'a [Level],
        held: Vec<bool>,
    ) -> Result<System<'a>> {
        let levels = if self.uses_levels(matrix) { levels } else { &[] };
        let mut held = vec![held];
        for (index, level) in levels.iter().enumerate() {
            let kept = held[index].iter().zip(&level.numbers).filter(|(_, number)| **number != HELD);
            held.push(kept.map(|(held, _)| *held).collect());
        }
        let direct =
            Direct::new(self, levels.last().map_or(matrix, |level| &level.matrix), &held[levels.len()])?;
        Ok(System { linear: self, matrix, levels, held, direct })
    }
}

/// How small the error of an iterative solve must be, at every unknown: meeting either will do.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Over the greatest entry of the solution.
    pub relative: f64,
    pub absolute: f64,
}

impl Goal {
    /// For a solution that is reported.
    pub const FULL: Self = Self { relative: 1e-11, absolute: 0.0 };
}

/// A matrix that is ready to be solved with.
pub struct System<'a> {
    linear: &'a Linear,
    matrix: &'a Matrix,
    levels: &'a [Level],
    /// For the matrix, and then for each level.
    held: Vec<Vec<bool>>,
    /// For the coarsest of them.
    direct: Direct,
}

impl System<'_> {
    pub fn solve(&mut self, right: &[f64], goal: Goal) -> Result<Vec<f64>> {
        if !self.levels.is_empty() {
            if let Some(solution) = self.iterate(right, goal)? {
                return Ok(solution);
            }
            // Multigrid can stall on very stretched quadrilaterals; a factorisation cannot.
            (self.levels, self.direct) = (&[], Direct::new(self.linear, self.matrix, &self.held[0])?);
        }
        self.direct.solve(right)
    }
}

/// A factorisation for the unknowns that are not held, if there are any.
struct Direct {
    free: Merging,
    solver: Option<Box<dyn LinearSolver>>,
}

impl Direct {
    fn new(linear: &Linear, matrix: &Matrix, held: &[bool]) -> Result<Self> {
        let free = Merging::holding(held.iter().copied());
        let solver = (free.count > 0).then(|| linear.factor(&free.matrix(matrix))).transpose()?;
        Ok(Self { free, solver })
    }

    fn solve(&mut self, right: &[f64]) -> Result<Vec<f64>> {
        let (right, mut solution) = (self.free.forces(right), vec![0.0; self.free.count]);
        self.solver.iter_mut().try_for_each(|solver| solver.solve(&right, &mut solution))?;
        Ok(self.free.expand(&solution))
    }
}

#[cfg(test)]
pub mod tests;
