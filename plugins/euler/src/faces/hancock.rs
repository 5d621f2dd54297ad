//! MUSCL-Hancock on any mesh: each cell takes the states on its sides half a step on, and one flux follows.
//!
//! With δq the limited rise from the centroid to a side, whose area vector S sweeps the volume G in unit time,
//! V ∂q/∂t = −Σ [(u·S − G) δq + (ρ S·δu, γp S·δu, S δp/ρ)]. On a uniform grid that is the block's predictor.

use super::boundary::extrapolate;
use super::explicit::is_physical;
use super::records::{Across, consecutive, gather, scatter};
use super::{Held, Space};
use crate::flux::{DENSITY, Face, PRESSURE, VELOCITY, riemann, roots, select};
use crate::lanes::{Lanes, WIDEST, plain, single};
use crate::muscl::{limit_each, thresholds};
use crate::scheme::Profile;
use pulp::{Simd, WithSimd};
use std::sync::atomic::Ordering;
use tenon_gas::{Variables, velocity};
use tenon_sdk::mesh::vector::{dot, scale};

/// So many vectors have their roots taken before any is solved.
const BATCH: usize = 8;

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
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { space, gas, held, step, cells, mut states } = self;
        let (Space { topology, metrics, gradients, .. }, scheme) = (space, space.surroundings.scheme);
        for cell in cells {
            let (q, sides, gradient) = (&gas[cell], topology.sides(cell), &gradients[cell]);
            let Some(states) = states.split_off_mut(..sides.len()) else { return };
            let (own, epsilon) =
                (Across::load(simd, q), Across::load(simd, &plain(thresholds(scheme.gamma, &single(q)))));
            let slopes = [
                Across::load(simd, &gradient[0]),
                Across::load(simd, &gradient[1]),
                Across::load(simd, &gradient[2]),
            ];
            // Σ (u·S − G) δq, and Σ S δq for each axis.
            let (mut carried, mut moments, mut found) =
                (Across::zero(simd), [Across::zero(simd); 3], [own; 6]);
            for (&half, state) in sides.iter().zip(&mut found) {
                let face = &metrics.faces[half.face()];
                let arm = face.arms[half.end()];
                match half.face().checked_sub(topology.interior) {
                    _ if scheme.profile == Profile::Flat => {}
                    Some(border) if space.borders[border].kind.is_open() => {}
                    Some(_) => *state = Across::load(simd, &extrapolate(&scheme, q, gradient, arm)),
                    None => {
                        // As in `interior`.
                        let (span, beyond) =
                            (metrics.across(half), Across::load(simd, &gas[topology.beyond(half)]));
                        for part in 0..Across::<S>::VECTORS {
                            let [x, y, z] = [slopes[0].0[part], slopes[1].0[part], slopes[2].0[part]];
                            let miss =
                                beyond.0[part] - own.0[part] - (x * span[0] + y * span[1] + z * span[2]);
                            let rise = 2.0 * (x * arm[0] + y * arm[1] + z * arm[2]);
                            state.0[part] = limit_each(
                                scheme.profile,
                                &scheme,
                                own.0[part],
                                [rise - miss, rise + miss],
                                epsilon.0[part],
                            );
                        }
                    }
                }
                let (rise, area) = (state.minus(&own), half.outward() * face.area);
                let vector = scale(area, face.normal);
                carried.add_scaled(dot(velocity(q), vector) - area * face.speed, &rise);
                for axis in 0..3 {
                    moments[axis].add_scaled(vector[axis], &rise);
                }
            }
            let mut sums = [[0.0; 5]; 3];
            for axis in 0..3 {
                moments[axis].store(&mut sums[axis]);
            }
            let spreading = sums[0][VELOCITY] + sums[1][VELOCITY + 1] + sums[2][VELOCITY + 2];
            let push = scale(1.0 / q[DENSITY], [sums[0][PRESSURE], sums[1][PRESSURE], sums[2][PRESSURE]]);
            let waves =
                [q[DENSITY] * spreading, scheme.gamma * q[PRESSURE] * spreading, push[0], push[1], push[2]];
            carried.add_scaled(1.0, &Across::load(simd, &waves));
            let reach = -0.5 * step / held[cell].volume;
            for (state, stored) in found.iter_mut().zip(states) {
                state.add_scaled(reach, &carried);
                state.store(stored);
            }
        }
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
