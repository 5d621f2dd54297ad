//! Factorisations of the tangent, or of its rows and columns for some of the unknowns.

use tenon_sdk::Extension;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// A linear solver that is built when it is first needed. It holds no state: whoever solves with it
/// has just factored, or knows the matrix to be the same.
pub struct Factors {
    choice: Choice<dyn LinearSolver>,
    host: Host,
    iterated: bool,
    /// The unknowns that take part. The others are held.
    members: Vec<usize>,
    /// The solver, and where its entries are among the matrix's.
    built: Option<(Box<dyn LinearSolver>, Vec<u32>)>,
}

impl Factors {
    pub fn new(choice: &Choice<dyn LinearSolver>, host: &Host, members: impl Iterator<Item = bool>) -> Self {
        let members = members.enumerate().filter_map(|(unknown, member)| member.then_some(unknown)).collect();
        Self { choice: choice.clone(), host: host.clone(), iterated: false, members, built: None }
    }

    /// For a caller that checks the solutions by a residual of its own.
    pub fn iterated(self) -> Self {
        Self { iterated: true, ..self }
    }

    fn build(&self, matrix: &CsMat<f64>) -> Result<(Box<dyn LinearSolver>, Vec<u32>)> {
        let mut places = vec![None; matrix.rows()];
        self.members.iter().enumerate().for_each(|(place, &unknown)| places[unknown] = Some(place));
        let (mut pattern, mut entries) = (Pattern::default(), Vec::new());
        pattern.iterated = self.iterated;
        pattern.column_starts.push(0);
        for &column in &self.members {
            for entry in matrix.indptr().outer_inds_sz(column) {
                if let Some(row) = places[matrix.indices()[entry]] {
                    pattern.rows.push(row);
                    entries.push(entry as u32);
                }
            }
            pattern.column_starts.push(entries.len());
        }
        Ok((self.host.create(&self.choice, &pattern)?, entries))
    }

    pub fn factor(&mut self, matrix: &CsMat<f64>) -> Result<()> {
        if self.built.is_none() && !self.members.is_empty() {
            self.built = Some(self.build(matrix)?);
        }
        let Some((solver, entries)) = &mut self.built else { return Ok(()) };
        solver.factor(&Vec::from_iter(entries.iter().map(|&entry| matrix.data()[entry as usize])))
    }

    /// Both vectors are over all free unknowns.
    pub fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        solution.fill(0.0);
        let Some((solver, _)) = &mut self.built else { return Ok(()) };
        let own: Vec<f64> = self.members.iter().map(|&unknown| right[unknown]).collect();
        if own.iter().any(|&force| force != 0.0) {
            let mut solved = vec![0.0; own.len()];
            solver.solve(&own, &mut solved)?;
            self.members.iter().zip(solved).for_each(|(&unknown, value)| solution[unknown] = value);
        }
        Ok(())
    }

    /// Of the last matrix, if the solver can tell.
    pub fn negative_eigenvalues(&mut self) -> Result<Option<usize>> {
        self.built.as_mut().map_or(Ok(None), |(solver, _)| NegativeEigenvalues.ask(&mut **solver))
    }
}

/// Factors that refuse a matrix unless it is positive definite, which is what shows an unstable state.
pub struct Definite {
    chosen: Factors,
    /// Cholesky's, which is asked if the chosen solver is another that cannot tell.
    witness: Option<Factors>,
}

impl Definite {
    pub fn factor(&mut self, matrix: &CsMat<f64>) -> Result<()> {
        self.chosen.factor(matrix)?;
        let Some(witness) = &mut self.witness else { return Ok(()) };
        match self.chosen.negative_eigenvalues()? {
            None => witness.factor(matrix),
            Some(0) => Ok(()),
            Some(_) => Err(Error::failure("the matrix is not positive definite")),
        }
    }

    pub fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        self.chosen.solve(right, solution)
    }
}

/// A solver for each kind of tangent, over the same unknowns.
pub struct Solvers {
    pub definite: Definite,
    pub indefinite: Factors,
    pub unsymmetric: Factors,
}

impl Solvers {
    pub fn new(
        definite: &Choice<dyn LinearSolver>,
        host: &Host,
        members: impl Iterator<Item = bool> + Clone,
    ) -> Self {
        let factors = |choice: &Choice<dyn LinearSolver>| Factors::new(choice, host, members.clone());
        Self {
            definite: Definite {
                chosen: factors(definite),
                witness: (definite.name() != "Cholesky").then(|| factors(&Choice::named("Cholesky"))),
            },
            indefinite: factors(&Choice::named("Ldlt")),
            unsymmetric: factors(&Choice::named("Lu")),
        }
    }
}
