//! MUSCL-Hancock on any mesh: each cell takes the states on its sides half a step on, and one flux follows.
//!
//! With δq the limited rise from the centroid to a side, whose area vector S sweeps the volume G in unit time,
//! V ∂q/∂t = −Σ [(u·S − G) δq + (ρ S·δu, γp S·δu, S δp/ρ)]. On a uniform grid that is the block's predictor.

use super::boundary::extrapolate;
use super::explicit::is_physical;
use super::records::{Across, consecutive, gather, scatter};
use super::{Held, Space};
use crate::flux::{DENSITY, Face, PRESSURE, VELOCITY, riemann, roots, select};
use crate::lanes::{Lanes, WIDEST, plain, prefetch, single};
use crate::muscl::{limited_rise, thresholds};
use crate::scheme::Profile;
use pulp::{Simd, WithSimd};
use std::sync::atomic::Ordering;
use tenon_gas::{Variables, velocity};
use tenon_sdk::mesh::vector::{dot, scale};

/// So many vectors have their roots taken before any is solved.
const BATCH: usize = 8;

/// So many cells are predicted at a time.
const CELLS: usize = 16;

/// The states on the sides of all cells, in the order of those.
#[derive(Default)]
pub struct Predicted {
    states: Vec<Variables>,
    /// Where they are for the two ends of each face.
    slots: Vec<[u32; 2]>,
}

impl Space {
    /// Finds the fluxes in the middle of a step.
    pub(super) fn find_predicted_fluxes(
        &mut self,
        predicted: &mut Predicted,
        (gas, held): (&[Variables], &[Held]),
        step: f64,
    ) {
        self.find_gradients(gas);
        let (topology, count) = (&self.topology, gas.len());
        if predicted.slots.is_empty() {
            *predicted = Predicted {
                states: vec![[0.0; 5]; topology.first_side(count)],
                slots: vec![[0; 2]; topology.ends.len()],
            };
            let halves = (0..count).flat_map(|cell| topology.sides(cell));
            halves.zip(0..).for_each(|(half, slot)| predicted.slots[half.face()][half.end()] = slot);
        }
        let (length, mut rest) = (self.threads.piece(count), &mut predicted.states[..]);
        let sides =
            |first: usize| topology.first_side(count.min(first + length)) - topology.first_side(first);
        let pieces = (0..count).step_by(length).filter_map(|first| rest.split_off_mut(..sides(first)));
        self.threads.share(length, pieces, |first, states| {
            let cells = first..count.min(first + length);
            self.instructions.dispatch(Predict { space: self, gas, held, step, cells, states });
        });

        let mut all = std::mem::take(&mut self.fluxes);
        let (inner, outer) = all.split_at_mut(topology.interior);
        let (length, predicted) = (self.threads.piece(inner.len()), &*predicted);
        self.threads.share(length, inner.chunks_mut(length), |first, fluxes| {
            let fallen = self.instructions.dispatch(Solve { space: self, gas, predicted, first, fluxes });
            self.first_order.fetch_add(fallen, Ordering::Relaxed);
        });
        self.find_boundary_fluxes(outer, |_, face, cell| {
            let state = &predicted.states[predicted.slots[face][0] as usize];
            (if is_physical(state) { *state } else { gas[cell] }, None)
        });
        self.fluxes = all;
    }
}

struct Predict<'a> {
    space: &'a Space,
    gas: &'a [Variables],
    held: &'a [Held],
    step: f64,
    cells: std::ops::Range<usize>,
    states: &'a mut [Variables],
}

impl WithSimd for Predict<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let zero = Across::zero(simd);
        // Each part is done for some cells before the next begins, so that no load waits for a store.
        let (mut rises, mut sums) = ([[zero; 6]; CELLS], [[[0.0; 5]; 4]; CELLS]);
        for first in self.cells.clone().step_by(CELLS) {
            let cells = first..self.cells.end.min(first + CELLS);
            for (cell, sums) in cells.clone().zip(&mut sums) {
                sums[0] = plain(thresholds(self.space.surroundings.scheme.gamma, &single(&self.gas[cell])));
            }
            macro_rules! loops {
    ($($profile:ident),*) => {
        match self.space.surroundings.scheme.profile {
            $(Profile::$profile => for ((cell, rises), sums) in cells.clone().zip(&mut rises).zip(&sums) {
                self.find_rises(simd, Profile::$profile, cell, &sums[0], rises);
            },)*
        }
    };
}
            loops!(VanAlbada, Minmod, VanLeer, MonotonizedCentral, Unlimited, Flat);
            for ((cell, rises), sums) in cells.clone().zip(&rises).zip(&mut sums) {
                self.sum(simd, cell, rises, sums);
            }
            for (cell, sums) in cells.clone().zip(&mut sums) {
                sums[0] = self.predicted(cell, sums);
            }
            for ((cell, rises), sums) in cells.zip(&rises).zip(&sums) {
                let Some(states) = self.states.split_off_mut(..self.space.topology.sides(cell).len()) else {
                    return;
                };
                for (state, rise) in states.iter_mut().zip(rises) {
                    let mut found = Across::load(simd, &sums[0]);
                    found.add_scaled(1.0, rise);
                    found.store(state);
                }
            }
        }
    }
}

impl Predict<'_> {
    /// δq for each side, as `interior` and `boundary` have it.
    #[inline(always)]
    fn find_rises<S: Simd>(
        &self,
        simd: S,
        profile: Profile,
        cell: usize,
        epsilon: &Variables,
        rises: &mut [Across<S>; 6],
    ) {
        let (Space { topology, metrics, gradients, borders, .. }, scheme) =
            (self.space, &self.space.surroundings.scheme);
        let (q, gradient) = (&self.gas[cell], &gradients[cell]);
        let (own, epsilon) = (Across::load(simd, q), Across::load(simd, epsilon));
        let slopes = [
            Across::load(simd, &gradient[0]),
            Across::load(simd, &gradient[1]),
            Across::load(simd, &gradient[2]),
        ];
        prefetch(gradients.as_ptr().wrapping_add(cell + CELLS), 2);
        for (&half, rise) in topology.sides(cell).iter().zip(rises) {
            prefetch(metrics.faces.as_ptr().wrapping_add(half.face() + 3 * CELLS), 2);
            let arm = metrics.faces[half.face()].arms[half.end()];
            if let Some(border) = half.face().checked_sub(topology.interior) {
                let state =
                    if borders[border].kind.is_open() { *q } else { extrapolate(scheme, q, gradient, arm) };
                *rise = Across::load(simd, &state).minus(&own);
                continue;
            }
            let (span, jump) =
                (metrics.across(half), Across::load(simd, &self.gas[topology.beyond(half)]).minus(&own));
            for part in 0..Across::<S>::VECTORS {
                let [x, y, z] = [slopes[0].0[part], slopes[1].0[part], slopes[2].0[part]];
                let miss = jump.0[part] - (x * span[0] + y * span[1] + z * span[2]);
                let reach = 2.0 * (x * arm[0] + y * arm[1] + z * arm[2]);
                rise.0[part] = limited_rise(profile, scheme, [reach - miss, reach + miss], epsilon.0[part]);
            }
        }
    }

    /// Σ S δq for each axis, and then Σ G δq.
    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, cell: usize, rises: &[Across<S>; 6], sums: &mut [Variables; 4]) {
        prefetch(self.states.as_ptr().wrapping_add(6 * (CELLS + cell % CELLS)), 4);
        let mut moments = [Across::zero(simd); 4];
        for (half, rise) in self.space.topology.sides(cell).iter().zip(rises) {
            let (face, mut flow) = (&self.space.metrics.faces[half.face()], Across::zero(simd));
            flow.add_scaled(half.outward() * face.area, rise);
            for axis in 0..3 {
                moments[axis].add_scaled(face.normal[axis], &flow);
            }
            moments[3].add_scaled(face.speed, &flow);
        }
        for part in 0..4 {
            moments[part].store(&mut sums[part]);
        }
    }

    /// The state at the centroid, half a step on.
    #[inline(always)]
    fn predicted(&self, cell: usize, [x, y, z, swept]: &[Variables; 4]) -> Variables {
        let (q, gamma) = (&self.gas[cell], self.space.surroundings.scheme.gamma);
        let spreading = x[VELOCITY] + y[VELOCITY + 1] + z[VELOCITY + 2];
        let push = scale(1.0 / q[DENSITY], [x[PRESSURE], y[PRESSURE], z[PRESSURE]]);
        let waves = [q[DENSITY] * spreading, gamma * q[PRESSURE] * spreading, push[0], push[1], push[2]];
        let (reach, mut state) = (0.5 * self.step / self.held[cell].volume, *q);
        for v in 0..5 {
            state[v] -= reach * (dot(velocity(q), [x[v], y[v], z[v]]) - swept[v] + waves[v]);
        }
        state
    }
}

/// Finds the fluxes of the faces from `first` on. Its output is the number that fell back to first order.
struct Solve<'a> {
    space: &'a Space,
    gas: &'a [Variables],
    predicted: &'a Predicted,
    first: usize,
    fluxes: &'a mut [Variables],
}

/// The values at both ends of some faces, from a list of where those are.
#[inline(always)]
fn at_ends<S: Simd>(
    simd: S,
    values: &[Variables],
    places: &[[u32; 2]],
    faces: &[usize; WIDEST],
) -> [[Lanes<S>; 5]; 2] {
    let mut ends = [[0; WIDEST]; 2];
    for lane in 0..Lanes::<S>::WIDTH {
        let [one, other] = places[faces[lane]];
        (ends[0][lane], ends[1][lane]) = (one as usize, other as usize);
    }
    [gather(simd, values, &ends[0]), gather(simd, values, &ends[1])]
}

impl WithSimd for Solve<'_> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> u64 {
        let (space, end, width) = (self.space, self.first + self.fluxes.len(), Lanes::<S>::WIDTH);
        let (scheme, mut first_order, one) = (space.surroundings.scheme, 0, Lanes::splat(simd, 1.0));
        let mut problems =
            [([[one; 5]; 2], [one; 3], Face { normal: [one; 3], area: one, speed: one }); BATCH];
        for (batch, fluxes) in self.fluxes.chunks_mut(BATCH * width).enumerate() {
            for (index, fluxes) in fluxes.chunks(width).enumerate() {
                let faces = consecutive(self.first + (batch * BATCH + index) * width, end);
                prefetch(
                    space.metrics.faces.as_ptr().wrapping_add(faces[0] + BATCH * WIDEST),
                    (11 * width).div_ceil(8),
                );
                prefetch(fluxes.as_ptr().wrapping_add(BATCH * WIDEST), (5 * width).div_ceil(8));
                for slots in self.predicted.slots.iter().skip(faces[0] + BATCH * WIDEST).take(width).flatten()
                {
                    prefetch(self.predicted.states.as_ptr().wrapping_add(*slots as usize), 1);
                }
                let [mut left, mut right] =
                    at_ends(simd, &self.predicted.states, &self.predicted.slots, &faces);
                let least = left[DENSITY].min(left[PRESSURE]).min(right[DENSITY].min(right[PRESSURE]));
                let unphysical = least.at_most(least.like(0.0));
                if unphysical.any() {
                    let means = at_ends(simd, self.gas, &space.topology.ends, &faces);
                    (left, right) = (
                        select::<S, 3>(unphysical, &means[0], &left),
                        select::<S, 3>(unphysical, &means[1], &right),
                    );
                    first_order += unphysical.select(one, one.like(0.0)).as_slice()[..fluxes.len()]
                        .iter()
                        .sum::<f64>() as u64;
                }
                let [x, y, z, area, speed, ..]: [_; 11] = gather(simd, &space.metrics.faces, &faces);
                problems[index] = (
                    [left, right],
                    roots::<S, 3>(&scheme, &left, &right),
                    Face { normal: [x, y, z], area, speed },
                );
            }
            for (fluxes, ([left, right], roots, face)) in fluxes.chunks_mut(width).zip(&problems) {
                scatter(&riemann::<S, 3>(&scheme, left, right, *roots, face), fluxes);
            }
        }
        first_order
    }
}
