//! An explicit step. All stages have the metrics of its middle, and the volume is one more unknown.

use super::bundle::Bundle;
use super::course::turn;
use super::records::{consecutive, gather, scatter};
use super::{FacePath, Held, Space};
use crate::flux::{Gas, MOMENTUM, primitive};
use crate::lanes::{Lanes, WIDEST};
use crate::path::{Failure, Path};
use crate::runge_kutta::Coefficients;
use pulp::{Simd, WithSimd};
use std::sync::atomic::{AtomicBool, Ordering};
use tenon_gas::{DENSITY, PRESSURE, Variables};
use tenon_sdk::prelude::*;

/// Enough cells that their outflows are stored before the vectors load them.
const BATCH: usize = 4 * WIDEST;

pub fn is_physical(q: &Variables) -> bool {
    q[DENSITY] > 0.0 && q[PRESSURE] > 0.0
}

#[derive(Clone, Copy)]
pub(super) struct Stage {
    coefficients: Coefficients,
    pub step: f64,
    is_first: bool,
    is_last: bool,
    moving: bool,
    /// Rates are summed in the axes of the step's start. In a spinning frame these are the images of
    /// the axes under the turn into those, and under the turn out of them at the stage's end.
    turns: Option<[[Point; 3]; 2]>,
}

/// Takes the cells from `first` on through a stage. Its output is whether all have stayed physical.
pub(super) struct Update<'a> {
    pub space: &'a Space,
    pub stage: Stage,
    pub first: usize,
    pub gas: &'a mut [Variables],
    pub held: &'a mut [Held],
    pub rates: &'a mut [Variables],
    /// The bundles of these cells with the fluxes that they name, unless the space has those.
    pub bundled: Option<(&'a [Bundle], &'a [Variables])>,
}

#[inline(always)]
fn turn_momentum<S: Simd>(amounts: &mut Gas<S>, images: &[Point; 3]) {
    let [_, _, x, y, z] = *amounts;
    for axis in 0..3 {
        amounts[MOMENTUM + axis] = images[0][axis] * x + images[1][axis] * y + images[2][axis] * z;
    }
}

impl Update<'_> {
    /// One vector of cells, which have these outflows and grow at these rates.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, start: usize, mut outflow: Gas<S>, growth: Lanes<S>) -> bool {
        let (Stage { coefficients, step, turns, .. }, zero) = (self.stage, growth.like(0.0));
        let cells = consecutive(start, self.gas.len());
        let [mass, energy, x, y, z, volume] = gather(simd, self.held, &cells);
        let mut amounts = [mass, energy, x, y, z];
        let mut rates = if self.stage.is_first { [zero; 5] } else { gather(simd, self.rates, &cells) };
        if let Some([own, _]) = &turns {
            turn_momentum(&mut outflow, own);
        }
        for v in 0..5 {
            let change = (coefficients.earlier * step) * rates[v] - (coefficients.own * step) * outflow[v];
            (amounts[v], rates[v]) = (amounts[v] + change, rates[v] - outflow[v]);
        }
        if let Some([_, next]) = &turns {
            turn_momentum(&mut amounts, next);
        }
        let volume = volume + (coefficients.time * step) * growth;
        let q = primitive::<S, 3>(self.space.surroundings.gas.gamma, &amounts, volume);
        scatter(&q, &mut self.gas[start..]);
        if self.stage.is_last {
            let [mass, energy, x, y, z] = amounts;
            scatter(&[mass, energy, x, y, z, volume], &mut self.held[start..]);
        } else {
            scatter(&rates, &mut self.rates[start..]);
        }
        let physical = q[DENSITY].positive().and(q[PRESSURE].positive());
        !physical.select(zero, zero.like(1.0)).positive().any()
    }
}

impl WithSimd for Update<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> bool {
        let (mut outflows, mut growths, mut physical) = ([[0.0; 5]; BATCH], [0.0; BATCH], true);
        for start in (0..self.gas.len()).step_by(BATCH) {
            let count = BATCH.min(self.gas.len() - start);
            for slot in (0..count).take_while(|_| self.bundled.is_none()) {
                self.space.outflow_across(simd, self.first + start + slot).store(&mut outflows[slot]);
            }
            if self.stage.moving {
                for slot in 0..count {
                    growths[slot] = self.space.growth(self.first + start + slot);
                }
                let last = growths[count - 1];
                growths[count..].fill(last);
            }
            for slot in (0..count).step_by(Lanes::<S>::WIDTH) {
                let outflow = match self.bundled {
                    Some((bundles, fluxes)) => bundles[(start + slot) / WIDEST].outflow(simd, slot, fluxes),
                    None => gather(simd, &outflows, &consecutive(slot, count)),
                };
                physical &=
                    self.advance(simd, start + slot, outflow, Lanes::from_slice(simd, &growths[slot..]));
            }
        }
        physical
    }
}

impl FacePath {
    pub(super) fn explicit_step(&mut self, elapsed: f64, step: f64) -> Result<(), Failure> {
        if self.moving {
            self.measure_at(elapsed + 0.5 * step);
            self.course.set_speeds(&mut self.space, elapsed + 0.5 * step, step, 1.0);
        }
        let (spin, axes, mut reached) = (self.course.motion.twist[1], Pose::default().rotation, 0.0);
        for (index, &coefficients) in self.stages.iter().enumerate() {
            self.surround(elapsed + if self.fronts.is_some() { 0.5 } else { reached } * step)?;
            let turns = (spin != [0.0; 3]).then(|| {
                let [own, next] = [reached, coefficients.time].map(|part| turn(spin, part * step));
                [axes.map(|axis| own.turn(axis)), axes.map(|axis| next.turn_back(axis))]
            });
            let (is_first, is_last) = (index == 0, index + 1 == self.stages.len());
            let stage = Stage { coefficients, step, is_first, is_last, moving: self.moving, turns };
            if self.fronts.is_some() {
                self.arrive();
            }
            if let Some(fronts) = &mut self.fronts {
                // One stage has no rates to keep, so their storage takes the new gas.
                let (rate, physical) =
                    fronts.pass(&mut self.space, stage, &self.gas, (&mut self.rates, &mut self.held));
                self.wave_rate = Some(rate);
                std::mem::swap(&mut self.gas, &mut self.rates);
                self.add_impulses(step);
                return self.end_stage(physical);
            }
            match std::mem::take(&mut self.awaited) {
                true => self.space.await_gradients(&mut self.gas),
                false => self.space.find_gradients(&self.gas),
            }
            self.space.find_fluxes(&self.gas);
            self.add_impulses(coefficients.weight * step);
            let (space, lost) = (&self.space, AtomicBool::new(false));
            let length = space.threads.piece(self.gas.len());
            let pieces = self
                .gas
                .chunks_mut(length)
                .zip(self.held.chunks_mut(length))
                .zip(self.rates.chunks_mut(length));
            space.threads.share(length, pieces, |first, ((gas, held), rates)| {
                let physical = space.instructions.dispatch(Update {
                    space,
                    stage,
                    first,
                    gas,
                    held,
                    rates,
                    bundled: None,
                });
                lost.fetch_or(!physical, Ordering::Relaxed);
            });
            self.end_stage(!lost.into_inner())?;
            reached = coefficients.time;
        }
        Ok(())
    }

    /// Sends the gas to the ranks that have it in ghosts. It may be just a ghost here that is not `physical`.
    fn end_stage(&mut self, physical: bool) -> Result<(), Failure> {
        if !physical {
            self.check_gas()?;
        }
        self.space.halo.send_rows(&self.gas);
        self.awaited = self.space.halo.is_split();
        Ok(())
    }

    /// Lets the loads of the last fluxes act for this long.
    pub(super) fn add_impulses(&mut self, duration: f64) {
        for (impulse, load) in self.impulses.iter_mut().zip(&self.space.loads) {
            impulse.add(duration, load);
        }
    }

    /// Refuses the first cell that has lost its density or its pressure.
    pub(super) fn check_gas(&self) -> Result<(), Failure> {
        let cells = self.space.topology.numbers.iter().map(|&cell| cell as usize).enumerate();
        let mut own = cells
            .filter(|&(_, cell)| self.space.halo.owns(cell))
            .map(|(number, cell)| (number, &self.gas[cell]));
        let lost = own.find(|(_, q)| !is_physical(q));
        lost.map_or(Ok(()), |(cell, q)| Err(Failure::Unphysical(cell, [q[DENSITY], q[PRESSURE]])))
    }
}
