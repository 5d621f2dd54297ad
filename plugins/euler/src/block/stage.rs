//! One stage of a time step in one tile.

#![allow(unsafe_code)]

use super::fluxes::{Fluxes, TOP};
use super::lattice::Vectors;
use super::metrics::{AREA, SPEED, wave_rate};
use super::table::{Reader, Run, Shared};
use super::{Kernel, Tile};
use crate::flux::{DENSITY, PRESSURE, primitive};
use crate::lanes::Lanes;
use crate::runge_kutta::Coefficients;
use pulp::Simd;

pub struct Stage<'a> {
    pub fluxes: Fluxes<'a>,
    pub coefficients: Coefficients,
    pub last: bool,
    pub step: f64,
    pub moving: bool,
    /// Whether the states are taken to the middle of the step, as Hancock does.
    pub predicts: bool,
    /// The mass, energy and momentum of each cell at the start of the step, and its volume.
    pub amounts: Shared<'a>,
    pub volumes: Reader<'a>,
    /// The volumes at the end of the step, if they change. Other tiles still read those of its start.
    pub next_volumes: Shared<'a>,
    /// The sum of the earlier stages' rates.
    pub rates: Shared<'a>,
    /// The state at the end of the stage.
    pub next: Shared<'a>,
}

impl Kernel for Stage<'_> {
    #[inline(always)]
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile) {
        let (rows, layers) = (tile.extent.rows.clone(), tile.extent.layers.clone());
        let (fluxes, lattice) = (&self.fluxes, &self.fluxes.lattice);
        let reach =
            if D == 3 { rows.start.saturating_sub(1)..(rows.end + 1).min(lattice.cells[1]) } else { 0..1 };
        tile.wave_rate = 0.0;
        for layer in layers.start.saturating_sub(1)..=layers.end {
            let scratch = &mut tile.scratch;
            std::mem::swap(&mut scratch.behind, &mut scratch.states[D - 1][1]);
            if layer < lattice.cells[D - 1] {
                fluxes.find_states::<S, D>(simd, &reach, layer, &mut scratch.states);
                if self.predicts {
                    fluxes.predict::<S, D>(
                        simd,
                        &lattice.span(&reach, layer),
                        (self.volumes, self.step),
                        &mut scratch.states,
                    );
                }
            }
            if layer >= layers.start {
                fluxes.between_layers::<S, D>(simd, [&rows, &reach], layer, layer < layers.end, scratch);
            }
            if layer > layers.start {
                self.update::<S, D>(simd, layer - 1, tile);
            }
            if layers.contains(&layer) {
                for axis in 0..D - 1 {
                    fluxes.within_layer::<S, D>(simd, axis, [&rows, &reach], layer, &mut tile.scratch);
                }
            }
        }
    }
}

impl Stage<'_> {
    #[inline(always)]
    fn update<S: Simd, const D: usize>(&self, simd: S, layer: usize, tile: &mut Tile) {
        let &Self { fluxes: Fluxes { lattice, scheme, faces, .. }, coefficients, step, .. } = self;
        let &Self { amounts, volumes, next_volumes, rates, next, last, moving, .. } = self;
        let span = lattice.span(&tile.extent.rows, layer);
        let [x, y, z, top] = &tile.scratch.fluxes;
        let fluxes = [x.reader(), y.reader(), z.reader(), top.reader()];
        let zero = Lanes::splat(simd, 0.0);
        let (mut failures, mut greatest) = (zero, zero);
        for run in Vectors::over(&span, Lanes::<S>::WIDTH) {
            let Run { first, .. } = run;
            let (mut rate, mut growth) = ([zero; 5], zero);
            for axis in 0..D {
                let (local, stride) = (first - span.start, lattice.strides[axis]);
                let entering = fluxes[axis].load(simd, D + 2, local);
                let leaving = match axis == D - 1 {
                    true => fluxes[TOP].load(simd, D + 2, local),
                    false => fluxes[axis].load(simd, D + 2, local + stride),
                };
                for v in 0..D + 2 {
                    rate[v] = if axis == 0 {
                        entering[v] - leaving[v]
                    } else {
                        rate[v] + (entering[v] - leaving[v])
                    };
                }
                if moving {
                    let (low, high) =
                        (faces[axis].load(simd, 2, first), faces[axis].load(simd, 2, first + stride));
                    growth = growth + (high[AREA] * high[SPEED] - low[AREA] * low[SPEED]);
                }
            }
            // SAFETY: the run lies in this tile's extent, which no other tile touches in these tables.
            unsafe {
                let volume = volumes.gather(simd, 1, run)[0] + (coefficients.time * step) * growth;
                let earlier =
                    if coefficients.earlier > 0.0 { rates.gather(simd, D + 2, run) } else { [zero; 5] };
                let mut held = amounts.gather(simd, D + 2, run);
                for v in 0..D + 2 {
                    held[v] = held[v]
                        + ((coefficients.earlier * step) * earlier[v] + (coefficients.own * step) * rate[v]);
                    rate[v] = rate[v] + earlier[v];
                }
                if last {
                    amounts.scatter(run, &held[..D + 2]);
                    if moving {
                        next_volumes.scatter(run, &[volume]);
                    }
                } else {
                    rates.scatter(run, &rate[..D + 2]);
                }
                let q = primitive::<S, D>(scheme.gamma, &held, volume);
                next.scatter(run, &q[..D + 2]);
                if last {
                    let rate = wave_rate::<S, D>(&lattice, scheme.gamma, &faces, first, &q, volume);
                    greatest = rate.above(greatest).select(rate, greatest);
                }
                // Entries that stand for no cell have no volume, and do not count.
                let physical = q[DENSITY].positive().and(q[PRESSURE].positive());
                failures =
                    physical.select(failures, volume.abs().positive().select(zero.like(1.0), failures));
            }
        }
        tile.wave_rate = greatest.as_slice().iter().copied().fold(tile.wave_rate, f64::max);
        tile.failed |= failures.positive().any();
    }
}
