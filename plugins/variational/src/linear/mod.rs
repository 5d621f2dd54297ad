//! Symmetric positive definite systems. The host's linear solver factors the small ones, and the
//! coarsest level of multigrid for the large ones.

mod merging;

pub use merging::{Merging, pruned};
pub use tenon_multigrid::{
    HELD, Level, Matrix, coarsen, diagonal, from_symmetric, residual, row, row_times, times,
};

use tenon_multigrid::{Cycle, Progress, peak};
use tenon_sdk::prelude::*;

/// Up to this size a factorisation is as fast as multigrid.
const SMALL: usize = 2000;

/// About four times what a well-shaped mesh needs.
const MOST_CYCLES: usize = 80;

type Create = dyn Fn(&Pattern) -> Result<Box<dyn LinearSolver>> + Send;

/// How the linear systems of one field are solved.
pub struct Linear {
    create: Box<Create>,
    multigrid: bool,
}

impl Linear {
    /// A solver that the case names is given every system whole.
    pub fn new(host: &Host, named: Option<&Choice<dyn LinearSolver>>) -> Self {
        let (host, choice) = (host.clone(), named.cloned().unwrap_or_else(|| Choice::named("Cholesky")));
        Self { create: Box::new(move |pattern| host.create(&choice, pattern)), multigrid: named.is_none() }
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

    /// With some unknowns held at zero.
    pub fn system_holding<'a>(
        &'a self,
        matrix: &'a Matrix,
        levels: &'a [Level],
        held: Vec<bool>,
    ) -> Result<System<'a>> {
        let levels = if self.uses_levels(matrix) { levels } else { &[] };
        let cycle = Cycle::new(levels, held.clone());
        let direct = Direct::new(self, levels.last().map_or(matrix, |level| &level.matrix), &cycle.held)?;
        Ok(System { linear: self, matrix, levels, held, cycle, direct })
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
    held: Vec<bool>,
    cycle: Cycle,
    /// For the coarsest level.
    direct: Direct,
}

impl System<'_> {
    pub fn solve(&mut self, right: &[f64], goal: Goal) -> Result<Vec<f64>> {
        let mut x = vec![0.0; right.len()];
        let is_enough = |now: Progress| {
            peak(now.error) <= (goal.relative * peak(now.solution)).max(goal.absolute / now.scale)
        };
        let coarsest = &mut |right: &[f64], x: &mut [f64]| self.direct.solve(right, x);
        if self.cycle.solve(self.levels, (right, &mut x), coarsest, MOST_CYCLES, is_enough)?.is_none() {
            // Multigrid can stall on very stretched quadrilaterals; a factorisation cannot.
            (self.levels, self.direct) = (&[], Direct::new(self.linear, self.matrix, &self.held)?);
            self.direct.solve(right, &mut x)?;
        }
        Ok(x)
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

    fn solve(&mut self, right: &[f64], x: &mut [f64]) -> Result<()> {
        let (right, mut solution) = (self.free.forces(right), vec![0.0; self.free.count]);
        self.solver.iter_mut().try_for_each(|solver| solver.solve(&right, &mut solution))?;
        x.copy_from_slice(&self.free.expand(&solution));
        Ok(())
    }
}

#[cfg(test)]
pub mod tests;
