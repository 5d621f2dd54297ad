//! The reduced energy, from the residual along the modes.
//!
//! Along a direction d among the modes, the quartic is q = V₄[d, d, d, d] / 24 − w · K w / 8, with the second-order
//! field K w = −V₃[d, d, ·]. It and w are trigonometric polynomials in the angle of d, so five directions give them whole.

use super::Koiter;
use super::critical::{Critical, combine};
use super::model::{Model, Place};
use super::quartic::Quartic;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use tenon_sdk::fem::{add_scaled, dot, peak};
use tenon_sdk::formula::significant;
use tenon_sdk::prelude::*;

/// The spacing of the differences, over the model's length.
const SPACING: f64 = 4e-3;
/// Central differences of sixth and fourth order, for the second and the third derivative.
const SECOND: [f64; 3] = [1.5, -0.15, 1.0 / 90.0];
const THIRD: [f64; 3] = [-1.625, 1.0, -0.125];
/// Loads that differ by less leave the directions of their modes open.
const SAME: f64 = 1e-6;

pub struct Reduction {
    pub critical: Critical,
    pub quartic: Quartic,
    /// w at even angles over half a turn, which begin at minus this one.
    fields: Vec<Vec<f64>>,
    turn: f64,
}

/// V₃[d, d, d] / 6, q and w.
fn along(model: &mut Model, critical: &Critical, direction: &[f64]) -> Result<(f64, f64, Vec<f64>)> {
    let (Place { u, factor }, spacing) =
        (&critical.place, SPACING * model.statics.length / model.size(direction));
    let (centre, mut second, mut fourth) = (model.at(u, *factor, false)?.residual, vec![0.0; u.len()], 0.0);
    for (index, sign) in (0..3).flat_map(|index| [(index, -1.0), (index, 1.0)]) {
        let moved: Vec<f64> =
            u.iter().zip(direction).map(|(u, part)| u + sign * (index + 1) as f64 * spacing * part).collect();
        let mut rise = model.at(&moved, *factor, false)?.residual;
        add_scaled(&mut rise, -1.0, &centre);
        add_scaled(&mut second, SECOND[index] / spacing.powi(2), &rise);
        fourth += sign * THIRD[index] / spacing.powi(3) * dot(&rise, direction);
    }
    let cubic = dot(&second, direction) / 6.0;
    for (mode, dual) in critical.modes.iter().zip(&critical.duals) {
        let part = 0.5 * dot(mode, &second);
        add_scaled(&mut second, -part, dual);
    }
    let mut field: Vec<f64> = model.solve(&second)?.into_iter().map(|part| -part).collect();
    critical.clear(&mut field);
    Ok((cubic, fourth / 24.0 + dot(&field, &second) / 8.0, field))
}

/// The weight of each of so many even samples in their interpolant at an angle.
fn weights(count: usize, angle: f64) -> impl Iterator<Item = f64> {
    let offsets = (0..count).map(move |sample| angle - PI * sample as f64 / count as f64);
    offsets.map(move |offset| {
        if count == 1 { 1.0 } else { (1.0 + 2.0 * (2.0 * offset).cos() + 2.0 * (4.0 * offset).cos()) / 5.0 }
    })
}

impl Reduction {
    pub fn new(keys: &Koiter, model: &mut Model, mut critical: Critical) -> Result<Self> {
        let count = if critical.modes.len() == 1 { 1 } else { 5 };
        let (mut cubics, mut samples, mut fields) = (Vec::new(), Vec::new(), Vec::new());
        for angle in (0..count).map(|sample| PI * sample as f64 / count as f64) {
            let (cubic, quartic, field) =
                along(model, &critical, &combine(&critical.modes, [angle.cos(), angle.sin()]))?;
            cubics.push(cubic);
            samples.push(quartic);
            fields.push(field);
        }
        let missing = |why: String| {
            Error::failure(format!("the symmetry is missing at the critical load factor of {}: {why}", significant(critical.factors[0], 5)))
                .help("the reduction needs an energy that is even in each mode; trace the structure alone, with a small load that disturbs it")
        };
        let (size, far) = (peak(&samples), model.statics.length / model.size(&critical.modes[0]));
        if peak(&cubics) > (1e-3 * size * far).max(1e-6 / far) {
            let slope = significant(1.5 * peak(&cubics) * far / model.statics.length, 3);
            return Err(missing(format!(
                "the energy has a cubic term, so the load changes in proportion to the displacement, by up to {slope} for each unit"
            )));
        }
        let q = |angle: f64| {
            weights(count, angle).zip(&samples).map(|(weight, sample)| weight * sample).sum::<f64>()
        };
        let harmonic = |order: f64, turn: f64| {
            [f64::cos, f64::sin].map(|wave| {
                (0..5)
                    .map(|at| PI * f64::from(at) / 5.0)
                    .map(|at| 0.4 * q(turn + at) * wave(order * at))
                    .sum::<f64>()
            })
        };
        // Noise decides nothing where the whole quartic vanishes.
        let negligible = (keys.tolerance * size).max(1e-7 / (far * far));
        let turn = match (harmonic(2.0, 0.0), harmonic(4.0, 0.0)) {
            _ if count == 1 || critical.factors[1] - critical.factors[0] > SAME * critical.factors[0] => 0.0,
            ([a, b], [c, d]) if a.hypot(b) > negligible.max(1e-2 * c.hypot(d)) => 0.5 * b.atan2(a),
            // Where the diagonals would do as well, the axes are the stiffest directions.
            ([a, b], [c, d]) => {
                let stiffest = 0.25 * d.atan2(c);
                let is_skew = a.hypot(b) > negligible && harmonic(2.0, stiffest)[1].abs() > 0.7 * a.hypot(b);
                stiffest + if is_skew { FRAC_PI_4 } else { 0.0 }
            }
        };
        if [2.0, 4.0].iter().any(|&order| harmonic(order, turn)[1].abs() > 10.0 * negligible) {
            return Err(missing("no choice of the two modes removes the terms x³y and xy³".into()));
        }
        for vectors in [&mut critical.modes, &mut critical.duals].into_iter().filter(|_| count > 1) {
            *vectors =
                [turn, turn + FRAC_PI_2].map(|angle| combine(vectors, [angle.cos(), angle.sin()])).into();
        }
        let (a, c) = (q(turn), q(turn + FRAC_PI_2));
        let b = 2.0 * (q(turn + FRAC_PI_4) + q(turn - FRAC_PI_4)) - a - c;
        let split = critical.factors[critical.factors.len() - 1] / critical.factors[0] - 1.0;
        let quartic =
            Quartic::new([a, b, c], critical.modes.len(), if split > SAME { split } else { 0.0 }, negligible);
        Ok(Self { critical, quartic, fields, turn })
    }

    /// That of an energy which is reduced already.
    pub fn typed(keys: &Koiter, coefficients: [f64; 3]) -> Self {
        let (axes, zeros) = (|size: f64| vec![vec![size, 0.0], vec![0.0, size]], vec![0.0; 2]);
        let (place, unloaded) = (Place { u: zeros.clone(), factor: 1.0 }, axes(2.0).concat());
        let critical = Critical {
            place,
            rate: zeros.clone(),
            factors: vec![1.0; 2],
            modes: axes(1.0),
            duals: axes(2.0),
            unloaded,
        };
        Self {
            critical,
            quartic: Quartic::new(coefficients, 2, 0.0, keys.tolerance * peak(&coefficients)),
            fields: vec![zeros],
            turn: 0.0,
        }
    }

    /// The state that it predicts for these amplitudes and this λ.
    pub fn predict(&self, [x, y]: [f64; 2], excess: f64) -> Place {
        let Critical { place, rate, factors, modes, .. } = &self.critical;
        let (mut u, factor) = (combine(modes, [x, y]), factors[0] * (1.0 + excess));
        add_scaled(&mut u, 1.0, &place.u);
        add_scaled(&mut u, factor - place.factor, rate);
        for (weight, field) in weights(self.fields.len(), self.turn + y.atan2(x)).zip(&self.fields) {
            add_scaled(&mut u, 0.5 * (x * x + y * y) * weight, field);
        }
        Place { u, factor }
    }
}
