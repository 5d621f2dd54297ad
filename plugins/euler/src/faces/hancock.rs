//! The predictor of MUSCL-Hancock on any mesh: each cell takes the states on its sides half a step on.
//!
//! With δq the limited rise from the centroid to a side, whose area vector S sweeps the volume G in unit time,
//! V ∂q/∂t = −Σ [(u·S − G) δq + (ρ S·δu, γp S·δu, S δp/ρ)]. On a uniform grid that is the block's predictor.

use super::Space;
use super::bundle::{Bundle, Links, SIDES, WALL, numbers};
use super::gradients::Gradient;
use super::interior::on_face;
use super::records::{consecutive, gather, scatter};
use super::space::{LEVEL, trim};
use crate::flux::{DENSITY, Gas, PRESSURE, VELOCITY};
use crate::lanes::{Lanes, WIDEST, dot, prefetch};
use crate::scheme::Profile;
use pulp::{Simd, WithSimd};
use tenon_gas::Variables;

/// The states of a bundle: those of one side after another.
pub type States = [[Variables; WIDEST]; SIDES];

pub struct Predict<'a> {
    pub space: &'a Space,
    pub gas: &'a [Variables],
    pub step: f64,
    pub bundles: &'a [Bundle],
    pub states: &'a mut [States],
}

impl WithSimd for Predict<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (space, gas) = (self.space, self.gas);
        // The gradients are a bundle ahead, so that no load waits for their stores.
        let mut gradients = [[[[0.0; 5]; 3]; WIDEST]; 2];
        for index in 0..=self.bundles.len() {
            if let Some(bundle) = self.bundles.get(index) {
                for (&cell, gradient) in bundle.cells.iter().zip(&mut gradients[index % 2]) {
                    space.stencils.slope::<S, 3>(simd, gas, cell as usize, gradient);
                }
                for (&cell, gradient) in
                    bundle.cells.iter().zip(&mut gradients[index % 2]).filter(|_| bundle.has_wall)
                {
                    let (whole, topology) = (*gradient, &space.topology);
                    for face in topology
                        .sides(cell as usize)
                        .iter()
                        .map(|half| half.face())
                        .filter(|&face| face >= topology.interior)
                    {
                        let excess = space.excess(
                            face - topology.interior,
                            gas,
                            &whole,
                            #[inline(always)]
                            |next| {
                                let mut gradient = LEVEL;
                                space.stencils.slope::<S, 3>(simd, gas, next, &mut gradient);
                                gradient
                            },
                        );
                        trim(gradient, space.metrics.faces[face].normal, &excess);
                    }
                }
                let next = bundle.sides()[1].faces[WIDEST - 1] as usize;
                prefetch(space.metrics.faces.as_ptr().wrapping_add(next + 3 * WIDEST), 33);
                prefetch(std::ptr::from_ref(bundle).wrapping_add(2), size_of::<Bundle>().div_ceil(64));
                prefetch(space.metrics.cells.as_ptr().wrapping_add(bundle.cells[0] as usize + 2 * WIDEST), 4);
                prefetch(gas.as_ptr().wrapping_add(bundle.furthest as usize + 2 * WIDEST), 5);
            }
            let Some(last) = index.checked_sub(1) else { continue };
            for lane in (0..WIDEST).step_by(Lanes::<S>::WIDTH) {
                let vector = Vector::new(simd, space, gas, &self.bundles[last], lane, &gradients[last % 2]);
                vector.predict(self.step, &mut self.states[last]);
            }
        }
    }
}

/// The cells of a bundle from one lane on.
struct Vector<'a, S: Simd> {
    simd: S,
    space: &'a Space,
    gas: &'a [Variables],
    bundle: &'a Bundle,
    lane: usize,
    q: Gas<S>,
    slopes: [Lanes<S>; 15],
}

impl<'a, S: Simd> Vector<'a, S> {
    #[inline(always)]
    fn new(
        simd: S,
        space: &'a Space,
        gas: &'a [Variables],
        bundle: &'a Bundle,
        lane: usize,
        gradients: &[Gradient; WIDEST],
    ) -> Self {
        let q = gather(simd, gas, &numbers::<S>(&bundle.cells, lane));
        Self {
            simd,
            space,
            gas,
            bundle,
            lane,
            q,
            slopes: gather(simd, gradients, &consecutive(lane, WIDEST)),
        }
    }

    /// δq on one side, as `interior` and `boundary` have it, with S and G.
    #[inline(always)]
    fn rise(&self, links: &Links) -> (Gas<S>, [Lanes<S>; 3], Lanes<S>) {
        let (Self { simd, lane, q, slopes, .. }, metrics) = (self, &self.space.metrics);
        let (scheme, faces) = (&self.space.surroundings.scheme, numbers::<S>(&links.faces, *lane));
        let [x, y, z, area, speed, arms @ ..]: [_; 11] = gather(*simd, &metrics.faces, &faces);
        let (roles, zero) = (links.roles(*simd, *lane), area.like(0.0));
        let (is_first, outward) = (roles.positive(), roles.min(zero.like(1.0)));
        let (mut reach, mut span) = ([zero; 3], [zero; 3]);
        for axis in 0..3 {
            reach[axis] = 2.0 * is_first.select(arms[axis], arms[3 + axis]);
            span[axis] = outward * (arms[axis] - arms[3 + axis]);
        }
        if !metrics.bends.is_empty() {
            let mut inner = faces;
            for face in &mut inner {
                *face = (*face).min(metrics.bends.len() - 1);
            }
            let bends: [_; 6] = gather(*simd, &metrics.bends, &inner);
            for axis in 0..3 {
                span[axis] = span[axis] - is_first.select(bends[axis], bends[3 + axis]);
            }
        }
        let beyond: Gas<S> = gather(*simd, self.gas, &numbers::<S>(&links.beyond, *lane));
        let (mut behind, mut ahead, mut straight) = (*q, *q, *q);
        for v in 0..5 {
            let slope = [slopes[v], slopes[5 + v], slopes[10 + v]];
            let (miss, across) = (beyond[v] - q[v] - dot::<S, 3>(&slope, &span), dot::<S, 3>(&slope, &reach));
            (behind[v], ahead[v], straight[v]) = (across - miss, across + miss, 0.5 * across);
        }
        let mut rise = on_face::<S, 3>(scheme.profile, scheme, q, [behind, ahead]);
        for v in 0..5 {
            rise[v] = rise[v] - q[v];
        }
        if !links.inner {
            let least = (q[DENSITY] + straight[DENSITY]).min(q[PRESSURE] + straight[PRESSURE]);
            let allowed = (roles - f64::from(WALL)).abs().at_most(zero).and(least.positive());
            let is_inner = (roles.abs() - 1.0).abs().at_most(zero);
            for v in 0..5 {
                let on_wall =
                    if scheme.profile == Profile::Flat { zero } else { allowed.select(straight[v], zero) };
                rise[v] = is_inner.select(rise[v], on_wall);
            }
        }
        let area = outward * area;
        (rise, [area * x, area * y, area * z], area * speed)
    }

    #[inline(always)]
    fn predict(&self, step: f64, states: &mut States) {
        let (q, zero) = (&self.q, Lanes::splat(self.simd, 0.0));
        let (mut rises, mut loss, mut spreading, mut push) = ([[zero; 5]; SIDES], [zero; 5], zero, [zero; 3]);
        for (links, kept) in self.bundle.sides().iter().zip(&mut rises) {
            let (rise, area, swept) = self.rise(links);
            let flow = dot::<S, 3>(&q[VELOCITY..], &area) - swept;
            for v in 0..5 {
                loss[v] = loss[v] + flow * rise[v];
            }
            for axis in 0..3 {
                push[axis] = push[axis] + area[axis] * rise[PRESSURE];
            }
            (spreading, *kept) = (spreading + dot::<S, 3>(&rise[VELOCITY..], &area), rise);
        }
        let [.., volume]: [_; 4] =
            gather(self.simd, &self.space.metrics.cells, &numbers::<S>(&self.bundle.cells, self.lane));
        let (gamma, lightness) = (self.space.surroundings.scheme.gamma, 1.0 / q[DENSITY]);
        let waves = [
            q[DENSITY] * spreading,
            gamma * q[PRESSURE] * spreading,
            lightness * push[0],
            lightness * push[1],
            lightness * push[2],
        ];
        let (reach, mut centre) = ((0.5 * step) / volume, *q);
        for v in 0..5 {
            centre[v] = q[v] - reach * (loss[v] + waves[v]);
        }
        for (rise, states) in rises.iter_mut().zip(states).take(self.bundle.sides().len()) {
            for v in 0..5 {
                rise[v] = centre[v] + rise[v];
            }
            scatter(rise, &mut states[self.lane..]);
        }
    }
}
