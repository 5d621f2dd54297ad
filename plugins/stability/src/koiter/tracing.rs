//! Branches and imperfect paths on the full model, with the amplitude of the modes given and the load unknown.

use super::critical::combine;
use super::model::{Model, Place};
use super::quartic::Branch;
use super::reduction::Reduction;
use tenon_sdk::fem::{add_scaled, dot, symmetric_product};
use tenon_sdk::prelude::*;

/// A point of a path.
#[derive(Clone)]
pub struct Traced {
    /// The greatest displacement of its modes.
    pub displacement: f64,
    pub place: Place,
    pub unstable: usize,
    /// What the reduced energy had predicted.
    pub predicted: Place,
}

/// The point at these amplitudes. Its guess is off the prediction by as much as the `last` was.
fn land(
    model: &mut Model,
    reduction: &Reduction,
    (amplitudes, excess): ([f64; 2], f64),
    last: Option<&Traced>,
) -> Result<Traced> {
    let predicted = reduction.predict(amplitudes, excess);
    let mut guess = predicted.clone();
    if let Some(last) = last {
        let mut miss = last.place.u.clone();
        add_scaled(&mut miss, -1.0, &last.predicted.u);
        reduction.critical.clear(&mut miss);
        add_scaled(&mut guess.u, 1.0, &miss);
        guess.factor += last.place.factor - last.predicted.factor;
    }
    let (place, unstable) = model.correct(guess, Some(&combine(&reduction.critical.duals, amplitudes)))?;
    Ok(Traced {
        displacement: model.size(&combine(&reduction.critical.modes, amplitudes)),
        place,
        unstable,
        predicted,
    })
}

/// The points of a branch up to a displacement, and whether it was followed that far.
pub fn follow(
    model: &mut Model,
    reduction: &Reduction,
    branch: &Branch,
    (reach, steps): (f64, usize),
) -> Result<(Vec<Traced>, bool)> {
    let (last, mut points) =
        (reach / model.size(&combine(&reduction.critical.modes, branch.direction)), Vec::new());
    for point in
        (1..=steps).filter_map(|step| reduction.quartic.point(branch, last * step as f64 / steps as f64))
    {
        match land(model, reduction, point, points.last()) {
            Ok(traced) => points.push(traced),
            Err(error) if error.fault == tenon_sdk::Fault::Solve => return Ok((points, false)),
            Err(error) => return Err(error),
        }
    }
    Ok((points, true))
}

/// An initial shape along the worst branch. It is the force that would hold the unloaded structure in that shape.
pub struct Imperfection {
    direction: [f64; 2],
    quartic: f64,
    offset: f64,
    /// That force, and the ε of the term −ε s that it adds to the energy, for a displacement of 1.
    force: Vec<f64>,
    strength: f64,
}

impl Imperfection {
    pub fn along(model: &Model, reduction: &Reduction, branch: &Branch) -> Self {
        let mode = combine(&reduction.critical.modes, branch.direction);
        let (mut force, size) =
            (symmetric_product(&model.matrix(reduction.critical.unloaded.clone()), &mode), model.size(&mode));
        force.iter_mut().for_each(|part| *part /= size);
        let offset = reduction.quartic.split * branch.direction[1].powi(2);
        Self {
            direction: branch.direction,
            quartic: 0.5 * branch.curvature,
            offset,
            strength: dot(&force, &mode),
            force,
        }
    }

    /// The λ of the greatest load, by Koiter's law: −1.5 |q|^⅓ ε^⅔.
    pub fn law(&self, size: f64) -> f64 {
        self.offset - 1.5 * (-self.quartic).cbrt() * (size * self.strength).cbrt().powi(2)
    }

    /// The size for which that law gives a loss of this part of the load.
    pub fn size_for(&self, loss: f64) -> f64 {
        (loss / (1.5 * (-self.quartic).cbrt())).powf(1.5) / self.strength
    }

    /// The path over its peak, and the greatest load factor.
    pub fn trace(&self, model: &mut Model, reduction: &Reduction, size: f64) -> Result<(Vec<Traced>, f64)> {
        model.bias = self.force.iter().map(|part| size * part).collect();
        let outcome = self.climb(model, reduction, size * self.strength);
        model.bias.clear();
        outcome.map_err(|error| {
            Error::failure(format!("the path of the imperfect structure was lost: {}", error.message))
                .help("give a smaller one")
                .in_key("imperfection")
        })
    }

    fn climb(&self, model: &mut Model, reduction: &Reduction, epsilon: f64) -> Result<(Vec<Traced>, f64)> {
        let point = |s: f64| {
            (
                self.direction.map(|part| s * part),
                self.offset + 2.0 * self.quartic * s * s - 0.5 * epsilon / s,
            )
        };
        let (peak, mut ratio) = ((-epsilon / (8.0 * self.quartic)).cbrt(), 1.2_f64);
        let (mut s, mut path) = ((0.2 * peak).max(0.6 * epsilon), Vec::<Traced>::new());
        while !matches!(&path[..], [.., a, b, c] if a.place.factor > b.place.factor && b.place.factor > c.place.factor)
        {
            if path.len() == 40 {
                return Err(Error::failure("its load does not pass a peak"));
            }
            path.push(land(model, reduction, point(s), path.last())?);
            s *= ratio;
        }
        // Each parabola through three points around the peak places the next three, which lie closer.
        let (mut best, mut s) = (path[path.len() - 3].clone(), s / ratio.powi(3));
        for _ in 0..3 {
            let [below, above] = [s / ratio, s * ratio].map(|s| {
                land(model, reduction, point(s), Some(&best))
                    .map(|near| near.place.factor - best.place.factor)
            });
            let (below, above) = (below?, above?);
            s *= ratio.powf((0.5 * (below - above) / (below + above)).clamp(-1.0, 1.0));
            (best, ratio) = (land(model, reduction, point(s), Some(&best))?, ratio.powf(0.3));
        }
        Ok((path, best.place.factor))
    }
}
