use super::*;
use crate::scheme::Profile;
use pulp::Scalar;

const NORMAL: [f64; 3] = [2.0 / 7.0, -3.0 / 7.0, 6.0 / 7.0];

const FLUXES: [Flux; 3] = [Flux::Hllc, Flux::Roe, Flux::Rusanov];

fn solve(flux: Flux, left: [f64; 5], right: [f64; 5], sign: f64, speed: f64) -> [f64; 5] {
    let normal = NORMAL.map(|n| Lanes::one(sign * n));
    let face = Face { normal, area: Lanes::one(1.0), speed: Lanes::one(sign * speed) };
    let (left, right) = (left.map(Lanes::one), right.map(Lanes::one));
    let scheme = Scheme { gamma: 1.4, flux, profile: Profile::Flat, kappa: 0.0 };
    riemann::<Scalar, 3>(&scheme, &left, &right, roots::<Scalar, 3>(&scheme, &left, &right), &face)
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

/// Pairs of states, each with the speed of a face.
fn samples() -> impl Iterator<Item = ([f64; 5], [f64; 5], f64)> {
    let mut random = fastrand::Rng::with_seed(5);
    (0..10_000).map(move |_| {
        let mut state =
            || std::array::from_fn(|v| if v < 2 { 0.1 + random.f64() } else { 6.0 * random.f64() - 3.0 });
        (state(), state(), 4.0 * random.f64() - 2.0)
    })
}

fn drifting(mut q: [f64; 5], speed: f64) -> [f64; 5] {
    (0..3).for_each(|i| q[VELOCITY + i] += speed * NORMAL[i]);
    q
}

#[test]
fn hllc_matches_the_textbook_form() {
    for (left, right, speed) in samples() {
        assert!(close(solve(Flux::Hllc, left, right, 1.0, speed), textbook(left, right, speed)));
    }
}

#[test]
fn every_flux_is_consistent_flips_with_the_face_and_ignores_a_common_drift() {
    for ((left, right, speed), kind) in samples().zip(FLUXES.into_iter().cycle()) {
        let flux = solve(kind, left, right, 1.0, speed);
        assert!(close(solve(kind, left, left, 1.0, speed), textbook(left, left, speed)));
        assert!(close(flux, solve(kind, right, left, -1.0, speed).map(|each| -each)));
        let drifted = solve(kind, drifting(left, 1.3), drifting(right, 1.3), 1.0, speed + 1.3);
        assert!((drifted[MASS] - flux[MASS]).abs() < 1e-11, "{kind:?}");
    }
}

/// Roe's waves add up to F(right) − F(left), so his flux is the upwind one if all of them run one way.
#[test]
fn roes_flux_is_upwind_in_supersonic_flow() {
    for (left, right, _) in samples() {
        assert!(close(solve(Flux::Roe, left, right, 1.0, -20.0), textbook(left, left, -20.0)));
    }
}

#[test]
fn nothing_crosses_a_contact_that_moves_with_the_face() {
    let state = |density| drifting([density, 2.0, 0.0, 0.0, 0.0], 0.7);
    let pressure_alone = [0.0, 2.0 * 0.7, 2.0 * NORMAL[0], 2.0 * NORMAL[1], 2.0 * NORMAL[2]];
    for kind in [Flux::Hllc, Flux::Roe] {
        assert!(close(solve(kind, state(1.0), state(0.1), 1.0, 0.7), pressure_alone));
    }
}
