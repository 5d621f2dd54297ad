use super::*;

/// Harten's fix rounds off the speed of an acoustic wave that is slower than this part of sound's.
const SONIC: f64 = 0.1;

/// The mean density √(ρ_L ρ_R), the weight of the right side in the other means, and the mean speed of sound.
#[inline(always)]
pub fn means<S: Simd, const D: usize>(gamma: f64, left: &Gas<S>, right: &Gas<S>) -> [Lanes<S>; 3] {
    let density = (left[DENSITY] * right[DENSITY]).sqrt();
    let shared = 1.0 / (density * (left[DENSITY] + density));
    let (of_left, of_right) = (left[DENSITY] * density * shared, density * density * shared);
    let mut jump = *right;
    for i in 0..D {
        jump[i] = right[VELOCITY + i] - left[VELOCITY + i];
    }
    // c² = (γ − 1)(H − ½|u|²), in a form that has no difference of large numbers.
    let c_squared = gamma * shared * (left[PRESSURE] * density + right[PRESSURE] * left[DENSITY])
        + (0.5 * (gamma - 1.0)) * of_left * of_right * dot::<S, D>(&jump, &jump);
    [density, of_right, c_squared.sqrt()]
}

/// Roe's flux through the whole of a moving face: F = ½ (F_L + F_R) − ½ Σ |λ| w over its waves.
#[inline(always)]
pub fn flux_roe<S: Simd, const D: usize>(
    gamma: f64,
    left: &Gas<S>,
    right: &Gas<S>,
    [density, of_right, c]: [Lanes<S>; 3],
    face: &Face<S>,
) -> Gas<S> {
    let (mut u, mut jump) = (face.normal, face.normal);
    for i in 0..D {
        jump[i] = right[VELOCITY + i] - left[VELOCITY + i];
        u[i] = left[VELOCITY + i] + of_right * jump[i];
    }
    let (c_squared, kinetic) = (c * c, 0.5 * dot::<S, D>(&u, &u));
    let per_c_squared = 1.0 / c_squared;
    let enthalpy = c_squared * (1.0 / (gamma - 1.0)) + kinetic;
    let (un, un_jump) = (dot::<S, D>(&u, &face.normal), dot::<S, D>(&jump, &face.normal));
    let (drift, p_jump) = (un - face.speed, right[PRESSURE] - left[PRESSURE]);

    // The strength of each wave, times its speed.
    let (delta, per_delta) = (SONIC * c, (0.5 / SONIC) * c * per_c_squared);
    let mut acoustic = [c; 2];
    for (wave, sign) in [(0, -1.0), (1, 1.0)] {
        let speed = (drift + sign * c).abs();
        let speed = speed.above(delta).select(speed, (speed * speed + delta * delta) * per_delta);
        acoustic[wave] = speed * (p_jump + sign * density * c * un_jump) * (0.5 * per_c_squared);
    }
    let entropy = drift.abs() * (right[DENSITY] - left[DENSITY] - p_jump * per_c_squared);
    let shear = drift.abs() * density;
    let (both, across) = (acoustic[0] + acoustic[1], c * (acoustic[1] - acoustic[0]) - shear * un_jump);

    let mut waves = *left;
    waves[MASS] = both + entropy;
    waves[ENERGY] = both * enthalpy + across * un + entropy * kinetic + shear * dot::<S, D>(&u, &jump);
    for i in 0..D {
        waves[MOMENTUM + i] = waves[MASS] * u[i] + across * face.normal[i] + shear * jump[i];
    }
    let un_left = un - of_right * un_jump;
    let mut flux = flux_exact::<S, D>(left, &conserved::<S, D>(gamma, left), un_left, face);
    let other = flux_exact::<S, D>(right, &conserved::<S, D>(gamma, right), un_left + un_jump, face);
    for v in 0..D + 2 {
        flux[v] = 0.5 * face.area * (flux[v] + other[v] - waves[v]);
    }
    flux
}
