//! The gas, and the flux through one moving face.

use crate::lanes::{Lanes, Mask, dot};
use pulp::Simd;

/// Density, pressure and `D` components of velocity; or mass, energy and momentum.
pub type Gas<S> = [Lanes<S>; 5];

pub const DENSITY: usize = 0;
pub const PRESSURE: usize = 1;
pub const VELOCITY: usize = 2;
pub const MASS: usize = 0;
pub const ENERGY: usize = 1;
pub const MOMENTUM: usize = 2;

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

/// The speeds of sound on the two sides of a face, for one division.
#[inline(always)]
pub fn sound_speeds<S: Simd>(gamma: f64, left: &Gas<S>, right: &Gas<S>) -> [Lanes<S>; 2] {
    let shared = gamma / (left[DENSITY] * right[DENSITY]);
    [(left[PRESSURE] * right[DENSITY] * shared).sqrt(), (right[PRESSURE] * left[DENSITY] * shared).sqrt()]
}

/// The HLLC flux of Toro, Spruce and Speares through the whole of a moving face.
#[inline(always)]
pub fn flux_hllc<S: Simd, const D: usize>(
    gamma: f64,
    left: &Gas<S>,
    right: &Gas<S>,
    [c_left, c_right]: [Lanes<S>; 2],
    face: &Face<S>,
) -> Gas<S> {
    let un_left = dot::<S, D>(&left[VELOCITY..], &face.normal);
    let un_right = dot::<S, D>(&right[VELOCITY..], &face.normal);

    let slowest = (un_left - c_left).min(un_right - c_right);
    let fastest = (un_left + c_left).max(un_right + c_right);
    let m_left = left[DENSITY] * (slowest - un_left);
    let m_right = right[DENSITY] * (fastest - un_right);
    // The contact's speed less that of each side, in a form that is exactly zero for equal states.
    let (jump, closing, inverse) =
        (right[PRESSURE] - left[PRESSURE], un_left - un_right, 1.0 / (m_left - m_right));
    let slip_left = (jump + m_right * closing) * inverse;
    let slip_right = (jump + m_left * closing) * inverse;

    // K is the side of the contact on which the face lies.
    let on_left = face.speed.at_most(un_left + slip_left);
    let q = select::<S, D>(on_left, left, right);
    let (un, slip) = (on_left.select(un_left, un_right), on_left.select(slip_left, slip_right));
    let (wave, contact) = (on_left.select(slowest, fastest), un + slip);
    let rise = on_left.select(m_left, m_right) * slip;
    // F = F_K + (S_K − vg)(U* − U_K), where U* − U_K = [slip U_K + (0, rise n, p* S_M − p un)] / (S_K − S_M).
    // The second term is absent if the outer wave has not passed the face.
    let passed = on_left.select(slowest.min(face.speed), fastest.max(face.speed)) - face.speed;
    let star = passed / (wave - contact);
    let carried = face.area * (un - face.speed + star * slip);
    let push = face.area * (q[PRESSURE] + star * rise);
    let work = face.area * (q[PRESSURE] * un + star * (q[PRESSURE] * slip + rise * contact));

    let mut flux = conserved::<S, D>(gamma, &q);
    flux[MASS] = carried * flux[MASS];
    flux[ENERGY] = carried * flux[ENERGY] + work;
    for i in 0..D {
        flux[MOMENTUM + i] = carried * flux[MOMENTUM + i] + push * face.normal[i];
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
mod tests {
    use super::*;
    use pulp::Scalar;

    const NORMAL: [f64; 3] = [2.0 / 7.0, -3.0 / 7.0, 6.0 / 7.0];

    fn hllc(left: [f64; 5], right: [f64; 5], sign: f64, speed: f64) -> [f64; 5] {
        let normal = NORMAL.map(|n| Lanes::one(sign * n));
        let face = Face { normal, area: Lanes::one(1.0), speed: Lanes::one(sign * speed) };
        let (left, right) = (left.map(Lanes::one), right.map(Lanes::one));
        flux_hllc::<Scalar, 3>(1.4, &left, &right, sound_speeds(1.4, &left, &right), &face)
            .map(|each| each.values)
    }

    /// Toro, "Riemann Solvers and Numerical Methods for Fluid Dynamics", section 10.4, sampled at x/t = vg.
    fn textbook(left: [f64; 5], right: [f64; 5], vg: f64) -> [f64; 5] {
        let un = |q: [f64; 5]| (0..3).map(|i| q[2 + i] * NORMAL[i]).sum::<f64>();
        let c = |q: [f64; 5]| (1.4 * q[1] / q[0]).sqrt();
        let (sl, sr) =
            ((un(left) - c(left)).min(un(right) - c(right)), (un(left) + c(left)).max(un(right) + c(right)));
        let (ml, mr) = (left[0] * (sl - un(left)), right[0] * (sr - un(right)));
        let sm = (right[1] - left[1] + ml * un(left) - mr * un(right)) / (ml - mr);
        let (q, s, m) = if sm >= vg { (left, sl, ml) } else { (right, sr, mr) };
        let energy = q[1] / 0.4 + 0.5 * q[0] * (q[2] * q[2] + q[3] * q[3] + q[4] * q[4]);
        let u = [q[0], energy, q[0] * q[2], q[0] * q[3], q[0] * q[4]];
        let along = |speed: f64| [0.0, speed, NORMAL[0], NORMAL[1], NORMAL[2]];
        let p_star = q[1] + m * (sm - un(q));
        std::array::from_fn(|v| {
            if sl >= vg || sr <= vg {
                return (un(q) - vg) * u[v] + q[1] * along(un(q))[v];
            }
            let star = ((s - un(q)) * u[v] + p_star * along(sm)[v] - q[1] * along(un(q))[v]) / (s - sm);
            (sm - vg) * star + p_star * along(sm)[v]
        })
    }

    fn close(a: [f64; 5], b: [f64; 5]) -> bool {
        a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-11)
    }

    #[test]
    fn matches_the_textbook_form_and_flips_with_the_face() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..10_000 {
            let mut state =
                || std::array::from_fn(|v| if v < 2 { 0.1 + random.f64() } else { 6.0 * random.f64() - 3.0 });
            let (left, right, speed) = (state(), state(), 4.0 * random.f64() - 2.0);
            let flux = hllc(left, right, 1.0, speed);
            assert!(close(flux, textbook(left, right, speed)));
            assert!(close(flux, hllc(right, left, -1.0, speed).map(|each| -each)));
        }
    }

    #[test]
    fn nothing_crosses_a_contact_that_moves_with_the_face() {
        let state = |density| [density, 2.0, 0.7 * NORMAL[0], 0.7 * NORMAL[1], 0.7 * NORMAL[2]];
        let pressure_alone = [0.0, 2.0 * 0.7, 2.0 * NORMAL[0], 2.0 * NORMAL[1], 2.0 * NORMAL[2]];
        assert!(close(hllc(state(1.0), state(0.1), 1.0, 0.7), pressure_alone));
    }
}
