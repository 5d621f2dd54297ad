//! A first guess from coarser meshes. From a cold start the edge of the active set moves by about
//! one cell in a pass; from the next coarser solution it has only a cell or two to go.

use super::projected_sor::sweep;
use super::{ActiveSet, Bound, GROUND, Problem};
use crate::linear::{HELD, diagonal, residual, times};
use tenon_sdk::Result;

/// Gauss-Seidel sweeps that take the roughness of interpolation out of the guess.
const SWEEPS: usize = 4;

impl ActiveSet<'_> {
    /// Corrects x, which must be within the bounds, from the coarser levels of the matrix.
    ///
    /// The levels work on the correction, so they see a bound that x touches without any error
    /// of interpolation: x should touch those that are likely to be active.
    pub fn guess(&self, problem: Problem, x: &mut [f64]) -> Result<()> {
        if let Some((level, below)) = problem.levels.split_first() {
            let number = |unknown: u32| *level.numbers.get(unknown as usize).unwrap_or(&GROUND);
            let kept =
                problem.bounds.iter().filter(|bound| number(bound.unknown) != HELD).map(|bound| Bound {
                    unknown: number(bound.unknown),
                    anchor: number(bound.anchor),
                    sign: bound.sign,
                    limit: (-bound.excess(x)).max(0.0),
                });
            let bounds: Vec<Bound> = kept.collect();
            let mut load = vec![0.0; level.matrix.rows()];
            level.restrict(&residual(problem.matrix, problem.load, x), &mut load);
            let coarse =
                Problem { matrix: &level.matrix, levels: below, load: &load, bounds: &bounds, ..problem };
            let mut correction = vec![0.0; load.len()];
            self.guess(coarse, &mut correction)?;
            // A level with half of the unknowns costs more than the pass that it would save.
            if 5 * load.len() < 2 * x.len() {
                self.approach(coarse, &mut correction)?;
            }
            x.iter_mut().zip(times(&level.prolongation, &correction)).for_each(|(x, change)| *x += change);
            problem.confine(x);
        }
        let diagonal = diagonal(problem.matrix);
        for _ in 0..SWEEPS {
            sweep(problem, &diagonal, 1.0, x);
        }
        Ok(())
    }
}
