use crate::checked::{Checked, Factorisation, Matrix, view};
use crate::cholesky;
use faer::sparse::linalg::solvers::Llt;
use tenon_multigrid::{Cycle, Level, Motions, Progress, aggregate, coarsen, subspace};
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// Conjugate gradients with algebraic multigrid, for large symmetric positive definite matrices.
///
/// For diffusion, solids, membranes and springs its time and memory grow in step with the unknowns.
/// Bending needs many more iterations, and is better factored.
#[parameters]
#[derive(Copy)]
pub struct ConjugateGradient {
    /// The error at which it stops, over the solution, in the energy norm.
    #[key(default = 1e-11, least = 1e-15, most = 1e-6)]
    pub tolerance: f64,
    /// The most iterations for one solution.
    #[key(default = 2000, least = 1, most = 1e7)]
    pub max_iterations: usize,
}

impl Component for ConjugateGradient {
    type Kind = dyn LinearSolver;
    const NAME: &str = "ConjugateGradient";

    fn build(self, mut pattern: Pattern, _: &Host) -> Result<Box<dyn LinearSolver>> {
        let smoothness = std::mem::take(&mut pattern.smoothness);
        Checked::<Hierarchy>::build(pattern, |_| Ok((self, smoothness)))
    }
}

fn levels(whole: &tenon_multigrid::Matrix, smoothness: &Smoothness) -> Vec<Level> {
    let Smoothness { motions, nodes, followers, .. } = smoothness;
    let linear =
        (!followers.is_empty()).then(|| subspace(whole, followers)).filter(|level| level.matrix.rows() > 0);
    let matrix = linear.as_ref().map_or(whole, |level| &level.matrix);
    let coarser = match motions.is_empty() {
        true => coarsen(matrix, 0),
        false => {
            let motions = Motions { nodes: nodes.clone(), shapes: motions.clone() };
            aggregate(matrix, linear.iter().fold(motions, Motions::kept))
        }
    };
    linear.into_iter().chain(coarser).collect()
}

struct Hierarchy {
    goal: ConjugateGradient,
    levels: Vec<Level>,
    cycle: Cycle,
    coarsest: Llt<usize, f64>,
}

impl Factorisation for Hierarchy {
    type Analysis = (ConjugateGradient, Smoothness);

    fn factor(&(goal, ref smoothness): &Self::Analysis, matrix: Matrix) -> Result<Self> {
        let (shape, rows) = (matrix.shape(), matrix.row_idx().iter().map(|&row| row as u32).collect());
        let whole =
            tenon_multigrid::Matrix::new(shape, matrix.col_ptr().to_vec(), rows, matrix.val().to_vec());
        if tenon_multigrid::diagonal(&whole).iter().any(|&entry| entry <= 0.0) {
            return Err(cholesky::indefinite());
        }
        let levels = levels(&whole, smoothness);
        let last = levels.last().map_or(&whole, |level| &level.matrix);
        let rows = last.indices().iter().map(|&row| row as usize).collect();
        let last =
            CsMat::new_csc(last.shape(), last.proper_indptr().into_owned(), rows, last.data().to_vec());
        let coarsest = Llt::factor(&cholesky::analyse(view(&last))?, view(&last))?;
        Ok(Self { goal, cycle: Cycle::new(&levels, vec![false; shape.0]), levels, coarsest })
    }

    fn solve_in_place(&mut self, values: &mut [f64]) -> Result<()> {
        let (ConjugateGradient { tolerance, max_iterations }, right) = (self.goal, values.to_vec());
        let coarsest = &mut |right: &[f64], x: &mut [f64]| {
            x.copy_from_slice(right);
            self.coarsest.solve_in_place(x)
        };
        let is_enough = |now: Progress| now.fall <= tolerance;
        let iterations =
            self.cycle.solve(&self.levels, (&right, values), coarsest, max_iterations, is_enough)?;
        iterations.map(drop).ok_or_else(|| {
            Error::failure(format!("conjugate gradients have found no solution within {max_iterations} iterations"))
                .help("the matrix must be symmetric and positive definite: try `Cholesky`, or raise `max_iterations`")
        })
    }
}
