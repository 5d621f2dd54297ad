//! The lowest eigenvalues of K φ = λ B φ, by Lanczos' method on K⁻¹B in the inner product of K.
//!
//! One run finds one copy of a repeated eigenvalue. So runs follow each other, each from a new start
//! and orthogonal to all that has been found, until one finds nothing that belongs among the lowest.

use crate::{add_scaled, dot, symmetric_product, tridiagonal};
use sprs::CsMat;
use tenon_abi::{Error, Result};

/// The residual of an eigenvector, over its μ = 1/λ. The error of the eigenvalue is about its square.
const TOLERANCE: f64 = 1e-9;

/// A μ this much smaller than the greatest in size cannot be told from zero.
const NEGLIGIBLE: f64 = 1e-12;

/// A run keeps this many vectors, and three more for each eigenvalue.
const BASIS: usize = 200;

/// The most runs that end without an eigenvalue.
const RESTARTS: usize = 10;

/// Takes a right side, and fills the solution.
type Inverse<'a> = dyn FnMut(&[f64], &mut [f64]) -> Result<()> + 'a;

/// A solution of K φ = λ B φ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenpair {
    /// λ
    pub value: f64,
    /// φ, with φ · K φ = 1.
    pub vector: Vec<f64>,
}

/// The lowest `count` positive eigenvalues in increasing order, each as often as it is repeated, or
/// all if there are fewer.
///
/// K is positive definite, and `solve(right, solution)` applies its inverse. B need only be symmetric:
/// it may be a mass that some unknowns lack, or a geometric stiffness of both signs.
pub fn lowest_eigenpairs(
    k: &CsMat<f64>,
    b: &CsMat<f64>,
    count: usize,
    solve: &mut Inverse,
) -> Result<Vec<Eigenpair>> {
    let mut lanczos = Lanczos { k, b, count, found: Vec::new(), greatest: 0.0, seed: 1 };
    let (mut start, mut restarts) = (lanczos.random(), 0);
    while count > 0 && lanczos.found.len() < k.rows() {
        let mut run = lanczos.run(start, solve)?;
        let least = lanczos.found.get(count - 1).map_or(lanczos.zero(), |last| (1.0 + TOLERANCE) * last.0);
        if run.pairs[0].0 <= if run.converged { least } else { lanczos.zero() } {
            break;
        }
        if run.converged {
            run.pairs.retain(|pair| pair.0 > lanczos.zero());
            lanczos.found.append(&mut run.pairs);
            lanczos.found.sort_by(|a, b| b.0.total_cmp(&a.0));
            start = lanczos.random();
        } else if restarts < RESTARTS {
            (start, restarts) = (run.pairs.swap_remove(0).1, restarts + 1);
        } else {
            return Err(Error::failure("the search for eigenvalues did not converge"));
        }
    }
    Ok(lanczos
        .found
        .into_iter()
        .take(count)
        .map(|(mu, vector)| Eigenpair { value: 1.0 / mu, vector })
        .collect())
}

struct Lanczos<'a> {
    k: &'a CsMat<f64>,
    b: &'a CsMat<f64>,
    count: usize,
    /// μ and φ, greatest first.
    found: Vec<(f64, Vec<f64>)>,
    /// The greatest |μ| seen.
    greatest: f64,
    seed: u64,
}

/// The greatest μ of a run that have converged, or else the greatest alone.
struct Run {
    pairs: Vec<(f64, Vec<f64>)>,
    converged: bool,
}

impl Lanczos<'_> {
    fn zero(&self) -> f64 {
        NEGLIGIBLE * self.greatest
    }

    /// The same in every run of the program, and scaled so that the units of the unknowns do not matter.
    fn random(&mut self) -> Vec<f64> {
        let entry = |i: usize| {
            self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (self.seed as f64 / u64::MAX as f64 - 0.5) / self.k.get(i, i).map_or(1.0, |k| k.sqrt())
        };
        (0..self.b.rows()).map(entry).collect()
    }

    /// Makes a vector orthogonal to the basis and to what has been found. Returns the length that is left.
    fn orthogonalise(&self, vector: &mut [f64], basis: &[Vec<f64>]) -> f64 {
        // The second pass removes what the rounding of the first has left.
        for _ in 0..2 {
            let forces = symmetric_product(self.k, vector);
            for other in basis.iter().chain(self.found.iter().map(|pair| &pair.1)) {
                add_scaled(vector, -dot(other, &forces), other);
            }
        }
        dot(vector, &symmetric_product(self.k, vector)).abs().sqrt()
    }

    fn run(&mut self, mut next: Vec<f64>, solve: &mut Inverse) -> Result<Run> {
        let (mut basis, mut diagonal, mut beside) = (Vec::new(), Vec::new(), Vec::new());
        let (mut length, mut due) = (self.orthogonalise(&mut next, &[]), 8);
        loop {
            let vector: Vec<f64> = next.iter().map(|entry| entry / length).collect();
            let right = symmetric_product(self.b, &vector);
            solve(&right, &mut next)?;
            diagonal.push(dot(&vector, &right));
            basis.push(vector);
            length = self.orthogonalise(&mut next, &basis);
            if !length.is_finite() {
                return Err(Error::failure("the search for eigenvalues met numbers that are not finite"));
            }
            self.greatest = self.greatest.max(length).max(diagonal[basis.len() - 1].abs());
            let exhausted = length <= 0.01 * self.zero() || basis.len() + self.found.len() == self.k.rows();
            let full = basis.len() == BASIS + 3 * self.count;
            if exhausted || full || basis.len() >= due {
                due += 4 + due / 6;
                let ritz = tridiagonal::eigenpairs(&diagonal, &beside);
                let has_converged = |(mu, weights): &&(f64, Vec<f64>)| {
                    let residual = length * weights[weights.len() - 1].abs();
                    exhausted || residual <= TOLERANCE * mu.abs() + 0.01 * self.zero()
                };
                let converged = ritz.iter().take(self.count).take_while(has_converged).count();
                let suffices = |&(mu, _): &(f64, Vec<f64>)| {
                    mu <= self.zero()
                        || converged + self.found.partition_point(|pair| pair.0 >= mu) >= self.count
                };
                if exhausted || full || ritz[..converged].last().is_some_and(suffices) {
                    let pairs =
                        ritz[..converged.max(1)].iter().map(|(mu, weights)| (*mu, combine(weights, &basis)));
                    return Ok(Run { pairs: pairs.collect(), converged: converged > 0 });
                }
            }
            beside.push(length);
        }
    }
}

fn combine(weights: &[f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let mut sum = vec![0.0; basis[0].len()];
    weights.iter().zip(basis).for_each(|(&weight, vector)| add_scaled(&mut sum, weight, vector));
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    /// The eigenvalues of `copies` unconnected chains of unit springs between walls, with these masses.
    fn of_chains(masses: &[f64], copies: usize, count: usize) -> Vec<f64> {
        let (n, size) = (masses.len(), copies * masses.len());
        let (mut k, mut b) = (sprs::TriMat::new((size, size)), sprs::TriMat::new((size, size)));
        for i in 0..size {
            k.add_triplet(i, i, 2.0);
            b.add_triplet(i, i, masses[i % n]);
            if i % n > 0 {
                k.add_triplet(i, i - 1, -1.0);
                k.add_triplet(i - 1, i, -1.0);
            }
        }
        let green = |i: usize, j: usize| ((i.min(j) + 1) * (n - i.max(j))) as f64 / (n + 1) as f64;
        let mut solve = |right: &[f64], solution: &mut [f64]| {
            (0..size)
                .for_each(|i| solution[i] = (0..n).map(|j| green(i % n, j) * right[i - i % n + j]).sum());
            Ok(())
        };
        let (k, b) = (k.to_csc(), b.to_csc());
        let pairs = lowest_eigenpairs(&k, &b, count, &mut solve).unwrap();
        for (index, pair) in pairs.iter().enumerate() {
            let mut forces = symmetric_product(&k, &pair.vector);
            for (other_index, other) in pairs.iter().enumerate() {
                assert!((dot(&other.vector, &forces) - f64::from(other_index == index)).abs() < 1e-9);
            }
            add_scaled(&mut forces, -pair.value, &symmetric_product(&b, &pair.vector));
            assert!(dot(&forces, &forces).sqrt() < 1e-7);
        }
        pairs.iter().map(|pair| pair.value).collect()
    }

    #[track_caller]
    fn assert_all(found: Vec<f64>, count: usize, exact: impl Fn(usize) -> f64) {
        assert_eq!(found.len(), count);
        assert!(
            found.iter().enumerate().all(|(i, value)| (value / exact(i) - 1.0).abs() < 1e-10),
            "{found:?}"
        );
    }

    /// Eigenvalue `index` of one chain of `n` unit masses.
    fn uniform(n: usize, index: usize) -> f64 {
        2.0 - 2.0 * ((index + 1) as f64 * PI / (n + 1) as f64).cos()
    }

    #[test]
    fn every_copy_of_a_repeated_eigenvalue_is_found() {
        for (n, copies, count) in [(60, 1, 25), (40, 2, 4), (30, 7, 16), (3, 5, 15), (1, 1, 1)] {
            assert_all(of_chains(&vec![1.0; n], copies, count), count, |i| uniform(n, i / copies));
        }
    }

    #[test]
    fn unknowns_without_mass_have_no_eigenvalues() {
        // Two springs in series are half as stiff.
        let masses: Vec<f64> = (0..11).map(|i| f64::from(i % 2)).collect();
        assert_all(of_chains(&masses, 2, 14), 10, |i| 0.5 * uniform(5, i / 2));
        assert!(of_chains(&[0.0; 9], 1, 2).is_empty());
    }

    #[test]
    fn negative_eigenvalues_are_passed_over() {
        // det [2 − λ, −1; −1, 2 + 100 λ] = 0
        let root = (198.0 + (198.0_f64.powi(2) + 1200.0).sqrt()) / 200.0;
        assert_all(of_chains(&[1.0, -100.0], 3, 5), 3, |_| root);
        assert!(of_chains(&[-1.0; 250], 1, 2).is_empty());
    }
}
