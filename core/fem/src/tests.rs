use crate::*;
use tenon_abi::{Error, Result};
use tenon_mesh::generate::{block, graded, triangulate};

#[test]
fn neighbours_share_the_unknowns_of_their_edge() {
    let mesh = triangulate(&block(&[graded(0., 1., 3, 1.), graded(0., 1., 2, 1.)]));
    // Euler's formula: edges = nodes + cells - 1.
    assert_eq!(Numbering::new(&mesh, 2, 1).count(), 2 * 12 + (12 + 12 - 1));
}

#[test]
fn assembly_keeps_the_energy_of_a_constrained_motion() {
    let mut random = fastrand::Rng::with_seed(4);
    let mesh = block(&[graded(0., 1., 2, 1.), graded(0., 1., 2, 1.)]);
    let numbering = Numbering::new(&mesh, 2, 0);
    let constraints = Constraints::new(
        18,
        &[0, 7, 10],
        &[([2, 3], [0.6, 0.8]), ([4, 5], [0., 1.]), ([10, 11], [0.6, 0.8])],
    );
    assert_eq!(constraints.free(), 12);
    let free: Vec<f64> = (0..12).map(|_| random.f64()).collect();
    let mut all = [0.0; 18];
    constraints.expand(&free, &mut all);
    assert!((0.8 * all[2] - 0.6 * all[3]).abs() < 1e-15 && all[4] == 0.0 && all[11] == 0.0);

    let (mut assembly, mut energy) = (Assembly::new(&numbering, &constraints), 0.0);
    for cell in 0..4 {
        let entries: Vec<f64> = (0..64).map(|_| random.f64()).collect();
        let unknowns = numbering.of_cell(cell);
        energy += (0..64).map(|k| entries[k] * all[unknowns[k % 8]] * all[unknowns[k / 8]]).sum::<f64>();
        assembly.add(cell, &entries);
    }
    let assembled: f64 =
        assembly.matrix().iter().map(|(value, (row, column))| value * free[row] * free[column]).sum();
    assert!((assembled - energy).abs() < 1e-12);
}

/// x + x³ = load
struct Spring {
    load: f64,
    tangent: f64,
    factorisations: usize,
}

impl Equations for Spring {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) -> Result<f64> {
        residual[0] = x[0] + x[0].powi(3) - self.load;
        Ok(x[0] * self.load)
    }
    fn factor(&mut self, x: &[f64]) -> Result<()> {
        (self.tangent, self.factorisations) = (1.0 + 3.0 * x[0] * x[0], self.factorisations + 1);
        Ok(())
    }
    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        solution[0] = right[0] / self.tangent;
        Ok(())
    }
}

#[test]
fn a_factorisation_is_kept_only_while_it_serves() {
    let newton = Newton { tolerance: 1e-12, max_iterations: 50, reuse: true };
    for (tangent, renewed) in [(13.1, false), (2.0, true)] {
        let (mut spring, mut x) = (Spring { load: 10.0, tangent, factorisations: 0 }, [1.99]);
        newton.solve(&mut spring, &mut x).unwrap();
        assert!((x[0] - 2.0).abs() < 1e-11);
        assert_eq!(spring.factorisations > 0, renewed);
    }
}

#[test]
fn load_steps_reach_what_one_step_cannot() {
    let newton = Newton { tolerance: 1e-10, max_iterations: 8, reuse: false };
    let solve = |fraction: f64, x: &mut [f64]| {
        newton.solve(&mut Spring { load: 1010.0 * fraction, tangent: 0.0, factorisations: 0 }, x).map(drop)
    };
    assert!(solve(1.0, &mut [0.0]).is_err());
    let mut x = [0.0];
    continuation(&mut x, solve).unwrap();
    assert!((x[0] - 10.0).abs() < 1e-9);
}

#[test]
fn a_stalled_continuation_says_how_far_it_came() {
    let limited =
        |fraction, _: &mut [f64]| if fraction < 0.3 { Ok(()) } else { Err(Error::failure("limit")) };
    assert!((continuation(&mut [], limited).unwrap_err().reached - 0.3).abs() < 1e-3);
}
