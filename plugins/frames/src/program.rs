//! Linear and conic programs, written as they are on paper and solved by Clarabel.

use crate::frame::Structure;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use tenon_sdk::prelude::*;

/// A constant, plus some variables with their weights.
#[derive(Clone, Default)]
pub struct Sum(pub f64, pub Vec<(usize, f64)>);

#[derive(Default)]
pub struct Program {
    /// For each variable: its usual size, its cost, and the cost of half its square.
    variables: Vec<[f64; 3]>,
    /// Each has been divided by its factor, so that its weights are about 1.
    rows: Vec<(Sum, f64)>,
    cones: Vec<SupportedConeT<f64>>,
}

pub struct Solution {
    pub values: Vec<f64>,
    /// By how much the cost would fall for each unit by which a constraint gave way.
    pub prices: Vec<f64>,
}

impl Program {
    pub fn variable(&mut self, size: f64) -> usize {
        self.variables.push([size, 0.0, 0.0]);
        self.variables.len() - 1
    }

    /// Adds `linear` x + ½ `square` x² to the cost, which should come to about 1.
    pub fn charge(&mut self, variable: usize, linear: f64, square: f64) {
        self.variables[variable][1] += linear;
        self.variables[variable][2] += square;
    }

    fn constrain(&mut self, cone: SupportedConeT<f64>, sums: Vec<Sum>) -> usize {
        let weights = sums
            .iter()
            .flat_map(|sum| &sum.1)
            .map(|&(variable, weight)| (weight * self.variables[variable][0]).abs());
        let factor = weights.fold(0.0, f64::max).max(f64::MIN_POSITIVE);
        self.rows.extend(sums.into_iter().map(|sum| (sum, factor)));
        self.cones.push(cone);
        self.rows.len() - 1
    }

    pub fn zero(&mut self, sum: Sum) {
        self.constrain(SupportedConeT::ZeroConeT(1), vec![sum]);
    }

    /// Returns the position of its price.
    pub fn at_least_zero(&mut self, sum: Sum) -> usize {
        self.constrain(SupportedConeT::NonnegativeConeT(1), vec![sum])
    }

    /// Keeps the size of a variable within a `bound`. Returns the positions of the prices from above and from below.
    pub fn within(&mut self, variable: usize, bound: &Sum) -> [usize; 2] {
        [-1.0, 1.0].map(|sign| self.at_least_zero(Sum(bound.0, [&bound.1[..], &[(variable, sign)]].concat())))
    }

    /// Keeps the first sum at least as great as the length of the vector of the others.
    pub fn cone(&mut self, sums: Vec<Sum>) {
        self.constrain(SupportedConeT::SecondOrderConeT(sums.len()), sums);
    }

    /// Adds forces q for each element, with B q = `load`, or that times a variable. Moments are about `moment`.
    pub fn equilibrium(
        &mut self,
        structure: &Structure,
        (load, factor): (&[f64], Option<usize>),
        moment: f64,
    ) -> Vec<[usize; 3]> {
        let mut sums: Vec<Sum> = load
            .iter()
            .map(|&force| factor.map_or(Sum(-force, Vec::new()), |factor| Sum(0.0, vec![(factor, -force)])))
            .collect();
        let forces: Vec<[usize; 3]> = structure
            .elements
            .iter()
            .map(|_| [10.0 * moment / structure.size, moment, moment].map(|size| self.variable(size)))
            .collect();
        for (element, own) in structure.elements.iter().zip(&forces) {
            (0..3).for_each(|part| {
                structure
                    .terms(element, part)
                    .into_iter()
                    .for_each(|(free, weight)| sums[free].1.push((own[part], weight)))
            });
        }
        sums.into_iter().for_each(|sum| self.zero(sum));
        forces
    }

    /// The solution of least cost, or none if the constraints admit none.
    pub fn solve(&self) -> Result<Option<Solution>> {
        let (count, size) = (self.variables.len(), |variable: usize| self.variables[variable][0]);
        let (mut rows, mut columns, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for (row, (Sum(_, terms), factor)) in self.rows.iter().enumerate() {
            for &(variable, weight) in terms.iter().filter(|term| term.1 != 0.0) {
                rows.push(row);
                columns.push(variable);
                entries.push(-weight * size(variable) / factor);
            }
        }
        let curved: Vec<usize> = (0..count).filter(|&variable| self.variables[variable][2] > 0.0).collect();
        let squares =
            curved.iter().map(|&variable| self.variables[variable][2] * size(variable).powi(2)).collect();
        let squares = CscMatrix::new_from_triplets(count, count, curved.clone(), curved, squares);
        let (costs, bounds) = (
            Vec::from_iter(self.variables.iter().map(|each| each[0] * each[1])),
            Vec::from_iter(self.rows.iter().map(|(sum, factor)| sum.0 / factor)),
        );
        let matrix = CscMatrix::new_from_triplets(self.rows.len(), count, rows, columns, entries);
        let failed = |cause: String| {
            Error::failure(format!("the optimiser failed: {cause}"))
                .help("check the units, and look for cells that are very short")
        };
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(&squares, &costs, &matrix, &bounds, &self.cones, settings)
            .map_err(|error| failed(error.to_string()))?;
        solver.solve();
        let found = &solver.solution;
        match found.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(Some(Solution {
                values: found.x.iter().enumerate().map(|(variable, value)| value * size(variable)).collect(),
                prices: found.z.iter().zip(&self.rows).map(|(price, row)| price / row.1).collect(),
            })),
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ok(None),
            other => Err(failed(format!("{other:?}"))),
        }
    }
}
