//! The states on the faces of the cells in one row.

use super::fluxes::Fluxes;
use super::lattice::Row;
use super::metrics::face;
use super::sides::Side;
use super::table::{Reader, Table, Writer};
use crate::flux::{DENSITY, Gas, PRESSURE, VELOCITY};
use crate::lanes::{Lanes, dot};
use crate::muscl::reconstruct;
use crate::scheme::{Profile, Scheme};
use pulp::{Scalar, Simd};

/// For each axis, the state at the low and at the high face of each cell of a row.
pub type States = [[Table; 2]; 3];

impl Fluxes<'_> {
    #[inline(always)]
    pub fn find_states<S: Simd, const D: usize>(&self, simd: S, row: Row, states: &mut States) {
        let cells = self.lattice.cells;
        for axis in 0..D {
            let [low, high] = &mut states[axis];
            let (states, place) = ([low.writer(), high.writer()], row.place[axis]);
            if axis > 0 && (place == 0 || place == cells[axis] - 1) {
                for along in self.lattice.vectors::<S>() {
                    self.side_states::<S, D>(simd, Side { axis, high: place > 0 }, row, along, states);
                }
                continue;
            }
            self.inner_states::<S, D>(simd, axis, row, states);
            if axis == 0 {
                for end in 0..2 {
                    let side = Side { axis, high: end == 1 };
                    self.side_states::<_, D>(Scalar::new(), side, row, end * (cells[0] - 1), states);
                }
            }
        }
    }

    #[inline(always)]
    fn inner_states<S: Simd, const D: usize>(
        &self,
        simd: S,
        axis: usize,
        row: Row,
        [low, high]: [Writer; 2],
    ) {
        let (stride, gas, scheme) = (self.lattice.strides[axis], self.gas, self.scheme);
        // One loop for each profile, so that none has a choice to make inside.
        macro_rules! loops {
            ($($profile:ident),*) => {
                match scheme.profile {
                    $(Profile::$profile => for along in self.lattice.vectors::<S>() {
                        let first = row.entry(along);
                        let (before, after) = (gas.behind(simd, D + 2, first, stride), gas.ahead(simd, D + 2, first, stride));
                        let line = [&before, &gas.load(simd, D + 2, first), &after];
                        let states = reconstruct::<S, D>(Profile::$profile, &scheme, line);
                        low.store(along, &states[0][..D + 2]);
                        high.store(along, &states[1][..D + 2]);
                    },)*
                }
            };
        }
        loops!(VanAlbada, Minmod, VanLeer, MonotonizedCentral, Unlimited, Flat);
    }

    #[inline(always)]
    fn side_states<S: Simd, const D: usize>(
        &self,
        simd: S,
        side: Side,
        row: Row,
        along: usize,
        states: [Writer; 2],
    ) {
        let codes = self.codes[side.number()].load(simd, 1, self.lattice.on_side(side.axis, row, along))[0];
        let found = side.states::<S, D>(&self.lattice, &self.scheme, self.gas, row.entry(along), codes);
        for end in 0..2 {
            states[end].store(along, &found[end][..D + 2]);
        }
    }

    /// Hancock's predictor: takes the states half a step on, by the equations in primitive form.
    ///
    /// With S the mean area vector of the two faces across an axis, G the volume that they sweep in unit time, and
    /// δq the rise between them, V ∂q/∂t = −Σ [(u·S − G) δq + (ρ S·δu, γp S·δu, S δp/ρ)].
    #[inline(always)]
    pub fn predict<S: Simd, const D: usize>(
        &self,
        simd: S,
        row: Row,
        (volumes, step): (Reader, f64),
        states: &mut States,
    ) {
        let &Self { lattice, gas, metrics, scheme: Scheme { gamma, .. }, .. } = self;
        let [[a, b], [c, d], [e, f]] = states;
        let states = [[a.writer(), b.writer()], [c.writer(), d.writer()], [e.writer(), f.writer()]];
        let zero = Lanes::splat(simd, 0.0);
        if let Some(boxes) = metrics.boxes {
            let (lengths, [width, height]) = boxes.inverses(simd, row);
            let (lengths, width, height) = (lengths.reader(), (0.5 * step) * width, (0.5 * step) * height);
            for along in lattice.vectors::<S>() {
                let q = gas.load(simd, D + 2, row.entry(along));
                let reach = [(0.5 * step) * lengths.load(simd, 1, along)[0], width, height];
                let (mut sums, per_mass) = (Sums::new(zero), 1.0 / q[DENSITY]);
                for axis in 0..D {
                    let rise = sums.carry::<D>(axis, states[axis], along, reach[axis] * q[VELOCITY + axis]);
                    sums.spreading = sums.spreading + reach[axis] * rise[VELOCITY + axis];
                    sums.push[axis] = reach[axis] * rise[PRESSURE];
                }
                lower::<S, D>(&states, along, &sums.fall::<D>(gamma, &q, per_mass));
            }
            return;
        }
        for along in lattice.vectors::<S>() {
            let (first, mut sums) = (row.entry(along), Sums::new(zero));
            let q = gas.load(simd, D + 2, first);
            let inverse = 1.0 / (q[DENSITY] * volumes.load(simd, 1, first)[0]);
            for axis in 0..D {
                let near = face(metrics.faces[axis].load(simd, D + 2, first));
                let far = face(metrics.faces[axis].ahead(simd, D + 2, first, lattice.stride(axis)));
                let mut vector = [zero; 3];
                for i in 0..D {
                    vector[i] = near.area * near.normal[i] + far.area * far.normal[i];
                }
                let flow =
                    dot::<S, D>(&q[VELOCITY..], &vector) - (near.area * near.speed + far.area * far.speed);
                let rise = sums.carry::<D>(axis, states[axis], along, flow);
                sums.spreading = sums.spreading + dot::<S, D>(&rise[VELOCITY..], &vector);
                for i in 0..D {
                    let push = vector[i] * rise[PRESSURE];
                    sums.push[i] = if axis == 0 { push } else { sums.push[i] + push };
                }
            }
            let mut fall = sums.fall::<D>(gamma, &q, inverse * volumes.load(simd, 1, first)[0]);
            // Half of the step, and half again for the means of two faces.
            for v in 0..D + 2 {
                fall[v] = fall[v] * ((0.25 * step) * q[DENSITY] * inverse);
            }
            lower::<S, D>(&states, along, &fall);
        }
    }
}

/// The predictor's sums over the axes: of (u·S − G) δq, of S·δu and of S δp.
struct Sums<S: Simd> {
    carried: Gas<S>,
    spreading: Lanes<S>,
    push: [Lanes<S>; 3],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(zero: Lanes<S>) -> Self {
        Self { carried: [zero; 5], spreading: zero, push: [zero; 3] }
    }

    /// Adds what a `flow` carries along an axis, and returns δq.
    #[inline(always)]
    fn carry<const D: usize>(
        &mut self,
        axis: usize,
        [low, high]: [Writer; 2],
        along: usize,
        flow: Lanes<S>,
    ) -> Gas<S> {
        let (low, mut rise) = (low.load(flow.simd, D + 2, along), high.load(flow.simd, D + 2, along));
        for v in 0..D + 2 {
            rise[v] = rise[v] - low[v];
            self.carried[v] = if axis == 0 { flow * rise[v] } else { self.carried[v] + flow * rise[v] };
        }
        rise
    }

    #[inline(always)]
    fn fall<const D: usize>(&self, gamma: f64, q: &Gas<S>, per_mass: Lanes<S>) -> Gas<S> {
        let mut fall = self.carried;
        fall[DENSITY] = fall[DENSITY] + q[DENSITY] * self.spreading;
        fall[PRESSURE] = fall[PRESSURE] + gamma * q[PRESSURE] * self.spreading;
        for i in 0..D {
            fall[VELOCITY + i] = fall[VELOCITY + i] + per_mass * self.push[i];
        }
        fall
    }
}

#[inline(always)]
fn lower<S: Simd, const D: usize>(states: &[[Writer; 2]; 3], along: usize, fall: &Gas<S>) {
    for axis in 0..D {
        for end in 0..2 {
            let mut state = states[axis][end].load(fall[0].simd, D + 2, along);
            for v in 0..D + 2 {
                state[v] = state[v] - fall[v];
            }
            states[axis][end].store(along, &state[..D + 2]);
        }
    }
}
