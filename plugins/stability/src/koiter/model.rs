//! The equations r(u, P) = 0 that are analysed, wherever they come from.

use super::Koiter;
use tenon_sdk::fem::{add_scaled, dot, peak};
use tenon_sdk::formula::Column;
use tenon_sdk::kinds::equilibrium::{Imbalance, Residual, Statics, Unknowns};
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;
use tenon_sdk::{Extension, Variables};

const ITERATIONS: usize = 15;

#[derive(Clone, Copy, Debug)]
pub struct Coordinates;

impl Variables for Coordinates {
    const NAMES: &[&str] = &["x", "y", "p"];
}

enum Source {
    Structure(Box<dyn FieldSolver>),
    Energy(Formula<Coordinates>),
}

pub struct Model {
    source: Source,
    pub statics: Statics,
    factors: Box<dyn LinearSolver>,
    /// A force that stands for an imperfection, if there is one.
    pub bias: Vec<f64>,
}

/// A state, with its load factor.
#[derive(Clone)]
pub struct Place {
    pub u: Vec<f64>,
    pub factor: f64,
}

/// The derivatives of an energy: the first exactly, and the second by differences of those.
fn differentiate(energy: &Formula<Coordinates>, u: &[f64], factor: f64) -> Result<Imbalance> {
    let gradient = |at: [f64; 3]| -> Result<Vec<f64>> {
        (0..u.len()).map(|by| Ok(energy.differentiate(&at.map(Column::Same), by, 1)?[0])).collect()
    };
    let at = [u[0], u.get(1).copied().unwrap_or(0.0), factor];
    let slope = |by: usize| -> Result<Vec<f64>> {
        let (step, mut sum) = (1e-3 * at[by].abs().max(1.0), vec![0.0; u.len()]);
        for (offset, weight) in [(-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)] {
            add_scaled(
                &mut sum,
                weight / (12.0 * step),
                &gradient(std::array::from_fn(|part| at[part] + f64::from(part == by) * offset * step))?,
            );
        }
        Ok(sum)
    };
    let columns = (0..u.len()).map(slope).collect::<Result<Vec<_>>>()?;
    let tangent = (0..u.len().pow(2))
        .map(|entry| (entry / u.len(), entry % u.len()))
        .map(|(i, j)| 0.5 * (columns[i][j] + columns[j][i]));
    Ok(Imbalance::new(gradient(at)?, slope(2)?.into_iter().map(|part| -part).collect(), tangent.collect()))
}

impl Model {
    pub fn new(keys: &Koiter, setup: &FieldSetup, host: &Host) -> Result<Self> {
        let of_energy = |energy: Formula<Coordinates>, size: usize| {
            let (starts, rows) = (
                (0..=size).map(|column| column * size).collect(),
                (0..size * size).map(|entry| entry % size).collect(),
            );
            let pattern = Pattern::of(&CsMat::new_csc((size, size), starts, rows, vec![1.0; size * size]));
            (
                Source::Energy(energy),
                Statics::new(pattern, (0..size).map(|axis| (axis, axis, 1.0)).collect(), 1.0),
            )
        };
        let (source, statics) = match (&keys.structure, &keys.energy, keys.coefficients) {
            (Some(choice), None, None) => {
                let mut structure = host.create(choice, setup)?;
                let closed = || {
                    Error::input(format!("`{}` does not lend its equations", choice.name()))
                        .help("use `Truss` or `Plate`")
                        .in_key("structure")
                };
                let statics = Unknowns.ask(&mut *structure)?.ok_or_else(closed)?;
                (Source::Structure(structure), statics)
            }
            (None, Some(energy), None) => of_energy(energy.clone(), 1 + usize::from(energy.uses("y"))),
            (None, None, Some([a, b, c])) => of_energy(
                Formula::parse(&format!(
                    "({a:e}) * x^4 + ({b:e}) * x^2 * y^2 + ({c:e}) * y^4 - (p - 1) * (x^2 + y^2)"
                ))?,
                2,
            ),
            _ => {
                return Err(Error::input(
                    "the analysis needs one of `structure`, `energy` and `coefficients`",
                )
                .help("give just one"));
            }
        };
        Ok(Self {
            factors: host.create(&Choice::named("Ldlt"), &statics.pattern.clone().iterated())?,
            source,
            statics,
            bias: Vec::new(),
        })
    }

    pub fn at(&mut self, u: &[f64], factor: f64, derivatives: bool) -> Result<Imbalance> {
        let mut found = match &mut self.source {
            Source::Structure(structure) => {
                Residual::new(u, factor, derivatives).ask(&mut **structure)?.unwrap_or_default()
            }
            // A formula without a value is a step that has gone too far.
            Source::Energy(energy) => {
                differentiate(energy, u, factor).map_err(|error| Error::failure(error.message))?
            }
        };
        if found.residual.len() != u.len() || !peak(&found.residual).is_finite() {
            return Err(Error::failure("the structure gives no finite residual"));
        }
        found.residual.iter_mut().zip(&self.bias).for_each(|(force, bias)| *force -= bias);
        Ok(found)
    }

    pub fn matrix(&self, values: Vec<f64>) -> CsMat<f64> {
        let pattern = &self.statics.pattern;
        CsMat::new_csc(
            (pattern.size(), pattern.size()),
            pattern.column_starts.clone(),
            pattern.rows.clone(),
            values,
        )
    }

    /// Factors a tangent, and counts its negative eigenvalues.
    pub fn factor(&mut self, tangent: &[f64]) -> Result<usize> {
        self.factors.factor(tangent)?;
        NegativeEigenvalues
            .ask(&mut *self.factors)?
            .ok_or_else(|| Error::failure("the linear solver does not count negative eigenvalues"))
    }

    pub fn solve(&mut self, right: &[f64]) -> Result<Vec<f64>> {
        let mut solution = vec![0.0; right.len()];
        self.factors.solve(right, &mut solution).map(|()| solution)
    }

    /// The motion of each node.
    pub fn displacements(&self, u: &[f64], nodes: usize) -> Vec<Point> {
        let mut all = vec![
            [0.0; 3];
            self.statics.motions.iter().map(|motion| motion.0 / 3 + 1).fold(nodes, usize::max)
        ];
        self.statics
            .motions
            .iter()
            .for_each(|&(part, unknown, weight)| all[part / 3][part % 3] += weight * u[unknown]);
        all
    }

    /// The greatest of those.
    pub fn size(&self, u: &[f64]) -> f64 {
        self.displacements(u, 0).into_iter().map(tenon_sdk::mesh::vector::length).fold(0.0, f64::max)
    }

    /// Newton's method from a guess: under its load, or else under any load with its product with `held` kept.
    /// Returns the number of unstable modes there too.
    pub fn correct(&mut self, mut place: Place, held: Option<&[f64]>) -> Result<(Place, usize)> {
        for _ in 0..ITERATIONS {
            let found = self.at(&place.u, place.factor, true)?;
            let (unstable, mut correction, mut rise) =
                (self.factor(&found.tangent)?, self.solve(&found.residual)?, 0.0);
            if let Some(held) = held {
                let rate = self.solve(&found.load)?;
                rise = dot(held, &correction) / dot(held, &rate);
                add_scaled(&mut correction, -rise, &rate);
            }
            add_scaled(&mut place.u, -1.0, &correction);
            place.factor += rise;
            if self.size(&correction) <= 1e-7 * self.statics.length && rise.abs() <= 1e-7 * place.factor.abs()
            {
                return Ok((place, unstable));
            }
        }
        Err(Error::failure("Newton's method did not converge"))
    }
}
