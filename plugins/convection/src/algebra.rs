//! A system of equations, with the factorisation of its tangent.

use crate::problem::Problem;
use tenon_sdk::fem::{Constraints, System};
use tenon_sdk::prelude::*;

pub struct Algebra<const N: usize> {
    pub system: System<N>,
    solver: Box<dyn LinearSolver>,
    /// The entries that were factored, if any were. They are scaled to have no units, so that the
    /// pivots do not depend on those of the case.
    entries: Vec<f64>,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
}

impl<const N: usize> Algebra<N> {
    pub fn new(problem: &Problem, constraints: Constraints, host: &Host) -> Result<Self> {
        let system = System::new(&problem.domain.space, constraints);
        let solver = host.create(&problem.fluid.linear_solver, &Pattern::of(system.tangent()))?;
        let (entries, row_scales, column_scales) = Default::default();
        Ok(Self { system, solver, entries, row_scales, column_scales })
    }

    pub fn is_factored(&self) -> bool {
        !self.entries.is_empty()
    }

    /// Factors the tangent that was assembled last. `units` are typical sizes of the fields.
    pub fn factor(&mut self, units: [f64; N]) -> Result<()> {
        let (tangent, constraints) = (self.system.tangent(), self.system.constraints());
        (self.row_scales, self.column_scales) = (vec![0.0; tangent.rows()], vec![0.0; tangent.rows()]);
        for unknown in 0..self.system.residual().len() {
            constraints
                .term(unknown)
                .iter()
                .for_each(|&(free, _)| self.column_scales[free] = units[unknown % N]);
        }
        self.entries.clear();
        for (column, scale) in tangent.outer_iterator().zip(&self.column_scales) {
            self.entries.extend(column.data().iter().map(|entry| entry * scale));
        }
        for (&row, entry) in tangent.indices().iter().zip(&self.entries) {
            self.row_scales[row] = self.row_scales[row].max(entry.abs());
        }
        self.row_scales.iter_mut().for_each(|scale| *scale = if *scale > 0.0 { scale.recip() } else { 1.0 });
        self.entries
            .iter_mut()
            .zip(tangent.indices())
            .for_each(|(entry, &row)| *entry *= self.row_scales[row]);
        self.refactor()
    }

    fn refactor(&mut self) -> Result<()> {
        if !self.is_factored() {
            return Ok(());
        }
        self.solver.factor(&self.entries).inspect_err(|_| self.entries.clear())
    }

    /// What to take from all unknowns to cancel the residual that was assembled last.
    pub fn correction(&mut self) -> Result<Vec<f64>> {
        let constraints = self.system.constraints();
        let (mut right, mut free) = (vec![0.0; constraints.free()], vec![0.0; constraints.free()]);
        constraints.reduce(self.system.residual(), &mut right);
        right.iter_mut().zip(&self.row_scales).for_each(|(value, scale)| *value *= scale);
        if !right.is_empty() {
            self.solver.solve(&right, &mut free)?;
        }
        free.iter_mut().zip(&self.column_scales).for_each(|(value, scale)| *value *= scale);
        let mut all = vec![0.0; self.system.residual().len()];
        constraints.expand(&free, &mut all);
        Ok(all)
    }
}

impl<const N: usize> Instance for Algebra<N> {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let factored = state.restoring().then(|| self.entries.clone());
        state.array("entries", On::Whole, &mut self.entries)?;
        state.array("row_scales", On::Whole, &mut self.row_scales)?;
        state.array("column_scales", On::Whole, &mut self.column_scales)?;
        if factored.is_some_and(|factored| factored != self.entries) { self.refactor() } else { Ok(()) }
    }
}
