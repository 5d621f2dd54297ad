use super::*;
use crate::laplacian::Laplacian;
use tenon_sdk::mesh::generate::{block, graded, triangulate};
use tenon_sdk::nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// Stands in for the host's solver.
struct Dense(Pattern, Option<Cholesky<f64, Dyn>>);

impl Instance for Dense {}

impl LinearSolver for Dense {
    fn factor(&mut self, values: &[f64]) -> Result<()> {
        let size = self.0.column_starts.len() - 1;
        assert!(size < 500, "multigrid gave up");
        let mut matrix = DMatrix::zeros(size, size);
        for (column, range) in self.0.column_starts.windows(2).enumerate() {
            (range[0]..range[1]).for_each(|entry| matrix[(self.0.rows[entry], column)] = values[entry]);
        }
        self.1 = matrix.cholesky();
        Ok(())
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        let found = self.1.as_ref().unwrap().solve(&DVector::from_column_slice(right));
        solution.copy_from_slice(found.as_slice());
        Ok(())
    }
}

pub fn dense() -> Linear {
    Linear { create: Box::new(|pattern| Ok(Box::new(Dense(pattern.clone(), None)))), multigrid: true }
}

#[test]
fn multigrid_recovers_a_rough_solution_on_distorted_cells() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut quads = block(&[graded(0.0, 1.0, 60, 1.0), graded(0.0, 0.5, 60, 1.0)]);
    quads.nodes.iter_mut().for_each(|node| node[1] += 0.004 * random.f64());
    for mesh in [triangulate(&quads), quads] {
        let inner = Merging::holding(mesh.nodes.iter().map(|node| node[0] == 0.0));
        let matrix = inner.matrix(&Laplacian::new(&mesh).matrix);
        let exact: Vec<f64> = (0..inner.count).map(|_| random.f64()).collect();
        let (linear, levels) = (dense(), coarsen(&matrix, 0));
        let found = linear.system(&matrix, &levels).unwrap().solve(&times(&matrix, &exact), Goal::FULL);
        assert!(found.unwrap().iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-10));
    }
}
