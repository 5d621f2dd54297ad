//! The gas, and the flux through one moving face.

mod hllc;
mod roe;
mod rusanov;

use crate::lanes::{Lanes, Mask, dot};
use crate::scheme::Scheme;
use pulp::Simd;
use tenon_gas::Flux;
pub use tenon_gas::{DENSITY, ENERGY, MASS, MOMENTUM, PRESSURE, VELOCITY};

/// Density, pressure and `D` components of velocity; or mass, energy and momentum.
pub type Gas<S> = [Lanes<S>; 5];

/// A face with a unit normal, along which it moves at `speed`.
#[derive(Clone, Copy)]
pub struct Face<S: Simd> {
    pub normal: [Lanes<S>; 3],
    pub area: Lanes<S>,
    pub speed: Lanes<S>,
}

#[inline(always)]
pub fn select<S: Simd, const D: usize>(mask: Mask<S>, then: &Gas<S>, otherwise: &Gas<S>) -> Gas<S> {
    let mut chosen = *then;
    for v in 0..D + 2 {
        chosen[v] = mask.select(then[v], otherwise[v]);
    }
    chosen
}

/// Mass, energy and momentum per unit volume.
#[inline(always)]
pub fn conserved<S: Simd, const D: usize>(gamma: f64, q: &Gas<S>) -> Gas<S> {
    let mut u = *q;
    for i in 0..D {
        u[MOMENTUM + i] = q[DENSITY] * q[VELOCITY + i];
    }
    u[ENERGY] = q[PRESSURE] * (1.0 / (gamma - 1.0)) + 0.5 * dot::<S, D>(&u[MOMENTUM..], &q[VELOCITY..]);
    u
}

/// The state of a cell that holds these amounts in this volume.
#[inline(always)]
pub fn primitive<S: Simd, const D: usize>(gamma: f64, amounts: &Gas<S>, volume: Lanes<S>) -> Gas<S> {
    let (per_mass, per_volume) = (1.0 / amounts[MASS], 1.0 / volume);
    let mut q = *amounts;
    for i in 0..D {
        q[VELOCITY + i] = amounts[MOMENTUM + i] * per_mass;
    }
    let kinetic = 0.5 * dot::<S, D>(&amounts[MOMENTUM..], &q[VELOCITY..]);
    q[DENSITY] = amounts[MASS] * per_volume;
    q[PRESSURE] = (gamma - 1.0) * (amounts[ENERGY] - kinetic) * per_volume;
    q
}

#[inline(always)]
pub fn sound_speed<S: Simd>(gamma: f64, q: &Gas<S>) -> Lanes<S> {
    (gamma * q[PRESSURE] / q[DENSITY]).sqrt()
}

/// The slow part of a flux, which takes roots: Roe's means, or else the speeds of sound on the two sides.
#[inline(always)]
pub fn roots<S: Simd, const D: usize>(scheme: &Scheme, left: &Gas<S>, right: &Gas<S>) -> [Lanes<S>; 3] {
    if scheme.flux == Flux::Roe {
        return roe::means::<S, D>(scheme.gamma, left, right);
    }
    let shared = scheme.gamma / (left[DENSITY] * right[DENSITY]);
    [
        (left[PRESSURE] * right[DENSITY] * shared).sqrt(),
        (right[PRESSURE] * left[DENSITY] * shared).sqrt(),
        shared,
    ]
}

/// The flux through the whole of a moving face, by the scheme's Riemann solver.
#[inline(always)]
pub fn riemann<S: Simd, const D: usize>(
    scheme: &Scheme,
    left: &Gas<S>,
    right: &Gas<S>,
    roots: [Lanes<S>; 3],
    face: &Face<S>,
) -> Gas<S> {
    let sound = [roots[0], roots[1]];
    match scheme.flux {
        Flux::Hllc => hllc::flux_hllc::<S, D>(scheme.gamma, left, right, sound, face),
        Flux::Roe => roe::flux_roe::<S, D>(scheme.gamma, left, right, roots, face),
        Flux::Rusanov => rusanov::flux_rusanov::<S, D>(scheme.gamma, left, right, sound, face),
    }
}

/// F = (uₙ − vg) U + p (0, n, uₙ), for a unit area.
#[inline(always)]
fn flux_exact<S: Simd, const D: usize>(q: &Gas<S>, amounts: &Gas<S>, un: Lanes<S>, face: &Face<S>) -> Gas<S> {
    let (mut flux, relative) = (*amounts, un - face.speed);
    flux[MASS] = relative * amounts[MASS];
    flux[ENERGY] = relative * amounts[ENERGY] + q[PRESSURE] * un;
    for i in 0..D {
        flux[MOMENTUM + i] = relative * amounts[MOMENTUM + i] + q[PRESSURE] * face.normal[i];
    }
    flux
}

/// The pressure on a slip wall, from the acoustic relation. `outward` is 1 if the face's normal
/// points out of the gas, else −1. A wall that outruns the gas leaves a vacuum.
#[inline(always)]
pub fn wall_pressure<S: Simd, const D: usize>(
    gamma: f64,
    q: &Gas<S>,
    face: &Face<S>,
    outward: f64,
) -> Lanes<S> {
    let approach = outward * (dot::<S, D>(&q[VELOCITY..], &face.normal) - face.speed);
    (q[PRESSURE] + (gamma * q[PRESSURE] * q[DENSITY]).sqrt() * approach).max(approach.like(0.0))
}

/// No mass crosses a wall; its pressure pushes and works.
#[inline(always)]
pub fn flux_wall<S: Simd, const D: usize>(pressure: Lanes<S>, face: &Face<S>) -> Gas<S> {
    let force = face.area * pressure;
    let mut flux = [force.like(0.0); 5];
    flux[ENERGY] = force * face.speed;
    for i in 0..D {
        flux[MOMENTUM + i] = force * face.normal[i];
    }
    flux
}

#[cfg(test)]
mod tests;
