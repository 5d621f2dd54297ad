//! MUSCL reconstruction of density, pressure and velocity along one grid line.

use crate::flux::{DENSITY, Gas, PRESSURE, VELOCITY, select};
use crate::lanes::Lanes;
use crate::scheme::{Profile, Scheme};
use pulp::Simd;

/// Van Albada's limiter leaves alone differences whose square is below this part of the scale's.
const SMALL_WAVE: f64 = 1e-6;

/// ε for each variable. The scales are the cell's own, so that no unit or far-off state matters.
#[inline(always)]
fn thresholds<S: Simd>(gamma: f64, q: &Gas<S>) -> Gas<S> {
    let mut epsilon = [(SMALL_WAVE * gamma) * q[PRESSURE] / q[DENSITY]; 5];
    epsilon[DENSITY] = SMALL_WAVE * q[DENSITY] * q[DENSITY];
    epsilon[PRESSURE] = SMALL_WAVE * q[PRESSURE] * q[PRESSURE];
    epsilon
}

/// Van Albada's s = max(0, 2ab + ε) / (a² + b² + ε) for each variable. Divisions are what limits
/// the speed, so density shares one with pressure, and the velocity's components share another.
#[inline(always)]
fn van_albada<S: Simd, const D: usize>(gamma: f64, q: &Gas<S>, a: &Gas<S>, b: &Gas<S>) -> Gas<S> {
    let epsilon = thresholds(gamma, q);
    let (mut s, mut below) = (*q, *q);
    for v in 0..D + 2 {
        s[v] = (2.0 * a[v] * b[v] + epsilon[v]).max(q[v].like(0.0));
        below[v] = a[v] * a[v] + b[v] * b[v] + epsilon[v];
    }
    let (u, v, w) = (VELOCITY, VELOCITY + 1, VELOCITY + 2);
    let scalars = 1.0 / (below[DENSITY] * below[PRESSURE]);
    (s[DENSITY], s[PRESSURE]) =
        (s[DENSITY] * below[PRESSURE] * scalars, s[PRESSURE] * below[DENSITY] * scalars);
    let mut plane = 1.0 / if D == 3 { below[u] * below[v] * below[w] } else { below[u] * below[v] };
    if D == 3 {
        (s[w], plane) = (s[w] * (below[u] * below[v]) * plane, below[w] * plane);
    }
    (s[u], s[v]) = (s[u] * below[v] * plane, s[v] * below[u] * plane);
    s
}

/// The differences from `from` to `to`.
#[inline(always)]
fn rise<S: Simd, const D: usize>(from: &Gas<S>, to: &Gas<S>) -> Gas<S> {
    let mut difference = *to;
    for v in 0..D + 2 {
        difference[v] = to[v] - from[v];
    }
    difference
}

#[inline(always)]
fn minmod<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.min(b).max(a.max(b).min(a.like(0.0)))
}

/// The states at the low and the high face of the cell `q`. The `profile` is the scheme's, given
/// apart so that a caller can make it a constant.
#[inline(always)]
pub fn reconstruct<S: Simd, const D: usize>(
    profile: Profile,
    scheme: &Scheme,
    [before, q, after]: [&Gas<S>; 3],
) -> [Gas<S>; 2] {
    limit::<S, D>(profile, scheme, q, &rise::<S, D>(before, q), &rise::<S, D>(q, after))
}

/// The same from the differences `a` behind the cell and `b` ahead of it.
#[inline(always)]
pub fn limit<S: Simd, const D: usize>(
    profile: Profile,
    scheme: &Scheme,
    q: &Gas<S>,
    a: &Gas<S>,
    b: &Gas<S>,
) -> [Gas<S>; 2] {
    let s = van_albada::<S, D>(scheme.gamma, q, a, b);
    let (mut low, mut high) = (*q, *q);
    for v in 0..D + 2 {
        [low[v], high[v]] = ends(profile, scheme, q[v], [a[v], b[v]], s[v]);
    }
    [low, high]
}

/// The same for one variable, where `s` is van Albada's factor.
#[inline(always)]
fn ends<S: Simd>(
    profile: Profile,
    scheme: &Scheme,
    q: Lanes<S>,
    [a, b]: [Lanes<S>; 2],
    s: Lanes<S>,
) -> [Lanes<S>; 2] {
    let bend = 0.25 * scheme.kappa;
    let (middle, half_rise) = match profile {
        Profile::Flat => return [q, q],
        // q + (s/4)((1 ∓ κs) a + (1 ± κs) b), regrouped into an even and an odd part.
        Profile::VanAlbada => (q + bend * s * s * (b - a), 0.25 * s * (a + b)),
        Profile::Unlimited => (q + bend * (b - a), 0.25 * (a + b)),
        Profile::Minmod => (q, 0.5 * minmod(a, b)),
        Profile::VanLeer => (q, (a * b).positive().select(a * b / (a + b), a.like(0.0))),
        Profile::MonotonizedCentral => (q, minmod(minmod(a, b), 0.25 * (a + b))),
    };
    [middle - half_rise, middle + half_rise]
}

/// The rise across the cell `q` beside a wall, from the differences to the next two cells inwards.
/// The cell's own value at the wall would be first order where the wall accelerates.
#[inline(always)]
pub fn limit_one_sided<S: Simd, const D: usize>(
    scheme: &Scheme,
    q: &Gas<S>,
    near: &Gas<S>,
    far: &Gas<S>,
) -> Gas<S> {
    let (s, mut slope) = (van_albada::<S, D>(scheme.gamma, q, near, far), *near);
    for v in 0..D + 2 {
        slope[v] = match scheme.profile {
            Profile::Flat => near[v].like(0.0),
            Profile::Unlimited => near[v],
            Profile::VanAlbada => s[v] * near[v],
            _ => minmod(near[v], far[v]),
        };
    }
    slope
}

/// The states at the outer and the inner face of the cell `q` beside a wall.
#[inline(always)]
pub fn reconstruct_one_sided<S: Simd, const D: usize>(
    scheme: &Scheme,
    [q, next, beyond]: [&Gas<S>; 3],
) -> [Gas<S>; 2] {
    let slope = limit_one_sided::<S, D>(scheme, q, &rise::<S, D>(q, next), &rise::<S, D>(next, beyond));
    let (mut outer, mut inner) = (*q, *q);
    for v in 0..D + 2 {
        (outer[v], inner[v]) = (q[v] - 0.5 * slope[v], q[v] + 0.5 * slope[v]);
    }
    let physical = outer[DENSITY].min(outer[PRESSURE]).positive();
    [select::<S, D>(physical, &outer, q), select::<S, D>(physical, &inner, q)]
}
