//! The first critical point on the unbuckled path.
//!
//! At each stable state, the eigenvalues of K f = μ (−dK/dP) f say how much more load each mode can take. The path
//! is followed to just short of the least, and the count of negative eigenvalues shows a step that went beyond.

use super::Koiter;
use super::model::{Model, Place};
use tenon_sdk::fem::{Eigenpair, add_scaled, dot, lowest_eigenpairs, symmetric_product};
use tenon_sdk::formula::significant;
use tenon_sdk::prelude::*;

/// The part of the critical load by which the last state falls short of it.
const SHORT: f64 = 1e-6;
const MOST_STEPS: usize = 300;

pub struct Critical {
    /// The last state, whose tangent the model has factored.
    pub place: Place,
    /// du/dP there.
    pub rate: Vec<f64>,
    /// The load factor of each mode, in rising order.
    pub factors: Vec<f64>,
    /// The modes, with f · M f = 2 for M = −P_c dK/dP, and M f for each.
    pub modes: Vec<Vec<f64>>,
    pub duals: Vec<Vec<f64>>,
    /// The unloaded tangent.
    pub unloaded: Vec<f64>,
}

fn ahead(place: &Place, rate: &[f64], step: f64) -> Place {
    Place {
        u: place.u.iter().zip(rate).map(|(u, rate)| u + step * rate).collect(),
        factor: place.factor + step,
    }
}

/// The next stable state, at most a `step` further.
fn advance(model: &mut Model, place: &Place, rate: &[f64], mut step: f64) -> Result<Place> {
    for _ in 0..40 {
        let guess = ahead(place, rate, step);
        // The count is that before the last correction, which this near to the critical point can change it.
        match model.correct(guess.clone(), None).and_then(|(near, _)| model.correct(near, None)) {
            Ok((next, 0)) => {
                let strayed: Vec<f64> = next.u.iter().zip(&guess.u).map(|(a, b)| a - b).collect();
                // A state far from the guess lies beyond a snap.
                if model.size(&strayed) <= step * model.size(rate) + 1e-4 * model.statics.length {
                    return Ok(next);
                }
            }
            Err(error) if error.fault != tenon_sdk::Fault::Solve => return Err(error),
            _ => {}
        }
        step *= 0.4;
    }
    Err(Error::failure(format!(
        "the unbuckled path was lost at a load factor of {}",
        significant(place.factor, 5)
    ))
    .help("check the loads and the supports"))
}

pub fn find(keys: &Koiter, model: &mut Model) -> Result<Critical> {
    let (rest, length) =
        (Place { u: vec![0.0; model.statics.pattern.size()], factor: 0.0 }, model.statics.length);
    let mut place = match model.correct(rest, None) {
        Ok((place, 0)) => place,
        Err(error) if error.fault != tenon_sdk::Fault::Solve => return Err(error),
        _ => {
            return Err(Error::input("without its loads the structure is a mechanism, or unstable")
                .help("add a support, or lower the loads that are not scaled"));
        }
    };
    let mut unloaded = None;
    for _ in 0..MOST_STEPS {
        let found = model.at(&place.u, place.factor, true)?;
        model.factor(&found.tangent)?;
        let (rate, unloaded) =
            (model.solve(&found.load)?, unloaded.get_or_insert_with(|| found.tangent.clone()));
        let gentle = 0.05 * length.max(model.size(&place.u)) / model.size(&rate);
        let nudge = 1e-3
            * gentle.min(if place.factor > 0.0 {
                place.factor
            } else if gentle.is_finite() {
                gentle
            } else {
                1.0
            });
        let [before, after] = [-nudge, nudge]
            .map(|step| ahead(&place, &rate, step))
            .map(|near| model.at(&near.u, near.factor, true));
        let softening = before?
            .tangent
            .iter()
            .zip(after?.tangent)
            .map(|(before, after)| (before - after) / (2.0 * nudge))
            .collect();
        let (stiffness, softening) = (model.matrix(found.tangent), model.matrix(softening));
        let mut solve = |right: &[f64], solution: &mut [f64]| {
            model.solve(right).map(|found| solution.copy_from_slice(&found))
        };
        // Only near the end do the further modes matter.
        let mut pairs = lowest_eigenpairs(&stiffness, &softening, 1, &mut solve)?;
        let left = pairs.first().map_or(f64::INFINITY, |pair| pair.value);
        if left <= 3.0 * SHORT * place.factor {
            pairs = lowest_eigenpairs(&stiffness, &softening, 3, &mut solve)?;
            pairs.retain(|pair| pair.value <= left + keys.coincidence * place.factor);
            require_bifurcation(&pairs, (&found.load, &rate), place.factor + left)?;
            let scaled = |pair: &Eigenpair| {
                pair.vector
                    .iter()
                    .map(|part| part * (2.0 * pair.value / (place.factor + left)).sqrt())
                    .collect()
            };
            let modes: Vec<Vec<f64>> = pairs.iter().map(scaled).collect();
            let dual = |mode: &Vec<f64>| {
                symmetric_product(&softening, mode)
                    .into_iter()
                    .map(|part| part * (place.factor + left))
                    .collect()
            };
            let (factors, duals) = (
                pairs.iter().map(|pair| place.factor + pair.value).collect(),
                modes.iter().map(dual).collect(),
            );
            let mut rate = rate;
            let critical =
                Critical { place, rate: Vec::new(), factors, modes, duals, unloaded: unloaded.clone() };
            critical.clear(&mut rate);
            return Ok(Critical { rate, ..critical });
        }
        if place.factor >= keys.max_factor {
            break;
        }
        let step = (left - SHORT * (place.factor + left).min(f64::MAX))
            .min(gentle)
            .min(keys.max_factor - place.factor);
        place = advance(model, &place, &rate, step)?;
    }
    Err(Error::failure(format!(
        "there is no critical point up to a load factor of {}",
        significant(place.factor, 4)
    ))
    .help("check the direction of the loads; a structure that they bend from the start has no bifurcation"))
}

fn require_bifurcation(pairs: &[Eigenpair], (load, rate): (&[f64], &[f64]), factor: f64) -> Result<()> {
    let at = format!("at a load factor of {}", significant(factor, 5));
    // At a limit point, the critical mode is nearly all of the response to more load.
    if pairs.iter().any(|pair| dot(&pair.vector, load).powi(2) > 1e-3 * dot(load, rate)) {
        return Err(Error::failure(format!(
            "the first critical point, {at}, is a limit point and no bifurcation: the load works on its mode"
        ))
        .help("the structure snaps there, and no branch leaves it; solve it alone to follow its path"));
    }
    if pairs.len() > 2 {
        return Err(Error::failure(format!(
            "three or more modes coincide {at}, and the reduction is for one or two"
        ))
        .help("if they are only close, lower `coincidence`"));
    }
    Ok(())
}

impl Critical {
    /// Takes the modes out of a motion.
    pub fn clear(&self, motion: &mut [f64]) {
        self.modes
            .iter()
            .zip(&self.duals)
            .for_each(|(mode, dual)| add_scaled(motion, -0.5 * dot(dual, motion), mode));
    }
}

/// x a₁ + y a₂, of one or two vectors.
pub fn combine(vectors: &[Vec<f64>], parts: [f64; 2]) -> Vec<f64> {
    let mut sum = vec![0.0; vectors[0].len()];
    vectors.iter().zip(parts).for_each(|(vector, part)| add_scaled(&mut sum, part, vector));
    sum
}
