//! One stage of a time step in one tile.
//!
//! It goes a row at a time, so that states and fluxes are used while still in the first-level cache.
//! Only what the next layer needs is kept for a whole layer.

#![allow(unsafe_code)]

use super::fluxes::{Crossing, Fluxes};
use super::lattice::{Lattice, Row};
use super::metrics::{AREA, SPEED};
use super::states::States;
use super::table::{Reader, Shared, Table, Upcoming};
use super::{Kernel, Tile};
use crate::flux::{DENSITY, Gas, PRESSURE, primitive};
use crate::lanes::Lanes;
use crate::runge_kutta::Coefficients;
use pulp::Simd;
use std::mem::swap;

/// A tile's own tables, each for one row.
pub struct Scratch {
    states: States,
    roots: Table,
    /// The flux through the low face of each cell, along each axis.
    fluxes: [Table; 3],
    /// In 3D, the states at the high faces of the row before, and the fluxes through its low ones.
    beside: [Table; 2],
    below: Vec<Below>,
    /// How often a face fell back to first order.
    pub first_order: u64,
}

/// A row of the layer before.
struct Below {
    /// The states at its top, and the fluxes through its bottom.
    states: Table,
    fluxes: Table,
    /// In 3D, what it gains within its layer.
    gains: Table,
}

impl Scratch {
    pub fn new(lattice: &Lattice, rows: usize) -> Self {
        let table = || Table::new(lattice.dimension + 2, lattice.strides[1]);
        Self {
            states: std::array::from_fn(|_| [table(), table()]),
            roots: Table::new(3, lattice.strides[1]),
            fluxes: std::array::from_fn(|_| table()),
            beside: [table(), table()],
            below: (0..rows).map(|_| Below { states: table(), fluxes: table(), gains: table() }).collect(),
            first_order: 0,
        }
    }
}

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
        let (rows, layers, lattice) =
            (tile.extent.rows.clone(), tile.extent.layers.clone(), &self.fluxes.lattice);
        let (scratch, mut outcome) = (&mut tile.scratch, [Lanes::splat(simd, 0.0); 2]);
        for layer in layers.start.saturating_sub(1)..layers.end + 1 {
            let has_layer = layers.contains(&layer);
            let margin = usize::from(D == 3 && has_layer);
            for index in rows.start.saturating_sub(margin)..rows.end + margin {
                let (row, has_row, local) =
                    (lattice.row(index, layer), rows.contains(&index), index.wrapping_sub(rows.start));
                if D == 3 {
                    swap(&mut scratch.beside[0], &mut scratch.states[1][1]);
                }
                if row.place[1] < lattice.cells[1] && row.place[2] < lattice.cells[2] {
                    self.fluxes.find_states::<S, D>(simd, row, &mut scratch.states);
                    if self.predicts {
                        self.fluxes.predict::<S, D>(
                            simd,
                            row,
                            (self.volumes, self.step),
                            &mut scratch.states,
                        );
                    }
                }
                // From the last axis down, since each completes a row whose other fluxes are still there.
                for axis in (0..D).rev() {
                    let behind = match axis {
                        0 if has_row && has_layer => &scratch.states[0][1],
                        _ if axis == D - 1 && has_row && layer >= layers.start => {
                            &scratch.below[local].states
                        }
                        1 if D == 3 && has_layer && index >= rows.start => &scratch.beside[0],
                        _ => continue,
                    };
                    let states = [behind.reader(), scratch.states[axis][0].reader()];
                    let (roots, fluxes) = (scratch.roots.writer(), scratch.fluxes[axis].writer());
                    let next = if index + 1 < rows.end {
                        lattice.row(index + 1, layer)
                    } else {
                        lattice.row(rows.start, layer + 1)
                    };
                    let upcoming = self.upcoming::<D>(axis, next);
                    let first_order = self
                        .fluxes
                        .find::<S, D>(simd, Crossing { axis, row, states, roots, fluxes, upcoming });
                    scratch.first_order += if has_row && has_layer { first_order } else { 0 };
                    if axis == D - 1 {
                        if layer > layers.start {
                            self.update::<S, D>(
                                simd,
                                lattice.row(index, layer - 1),
                                (scratch, local),
                                &mut outcome,
                            );
                        }
                        swap(&mut scratch.below[local].fluxes, &mut scratch.fluxes[axis]);
                    } else if axis == 1 {
                        if index > rows.start {
                            sum_in_layer(simd, lattice, scratch, local - 1);
                        }
                        swap(&mut scratch.beside[1], &mut scratch.fluxes[1]);
                    }
                }
                if has_row {
                    swap(&mut scratch.below[local].states, &mut scratch.states[D - 1][1]);
                }
            }
        }
        tile.wave_rate = outcome[0].as_slice().iter().copied().fold(0.0, f64::max);
        tile.failed |= outcome[1].positive().any();
    }
}

/// `gains` + `entering` − `leaving`, which leaves them as they are if those two are equal.
#[inline(always)]
fn gain<S: Simd, const D: usize>(gains: Option<Gas<S>>, mut entering: Gas<S>, leaving: Gas<S>) -> Gas<S> {
    for v in 0..D + 2 {
        entering[v] = match gains {
            Some(gains) => gains[v] + (entering[v] - leaving[v]),
            None => entering[v] - leaving[v],
        };
    }
    entering
}

#[inline(always)]
fn gain_along<S: Simd, const D: usize>(simd: S, fluxes: Reader, along: usize) -> Gas<S> {
    gain::<S, D>(None, fluxes.load(simd, D + 2, along), fluxes.ahead(simd, D + 2, along, 1))
}

#[inline(always)]
fn sum_in_layer<S: Simd>(simd: S, lattice: &Lattice, scratch: &mut Scratch, local: usize) {
    let (lengthwise, entering, leaving) =
        (scratch.fluxes[0].reader(), scratch.beside[1].reader(), scratch.fluxes[1].reader());
    let gains = scratch.below[local].gains.writer();
    for along in lattice.vectors::<S>() {
        let own = gain_along::<S, 3>(simd, lengthwise, along);
        gains.store(
            along,
            &gain::<S, 3>(Some(own), entering.load(simd, 5, along), leaving.load(simd, 5, along)),
        );
    }
}

impl Stage<'_> {
    /// The share of one axis in what a row is the first to need: the gas above it, its faces, and the cells below it.
    #[inline(always)]
    fn upcoming<const D: usize>(&self, axis: usize, row: Row) -> [Upcoming; 3] {
        let (layer, faces) = (self.fluxes.lattice.strides[D - 1], self.fluxes.metrics.faces[axis]);
        let (above, below) = (row.first + layer, row.first.saturating_sub(layer));
        let gas = self.fluxes.gas.upcoming(D + 2, above);
        let cells = [self.amounts.upcoming(D + 2, below), self.next.upcoming(D + 2, below), gas];
        [
            faces.upcoming(D + 2, if axis == D - 1 { above } else { row.first }),
            cells[axis],
            if D == 2 { gas } else { self.volumes.upcoming(1, row.first) },
        ]
    }

    /// Takes a row to the end of the stage. The `outcome` is the greatest wave rate, and where a cell failed.
    #[inline(always)]
    fn update<S: Simd, const D: usize>(
        &self,
        simd: S,
        row: Row,
        (scratch, local): (&Scratch, usize),
        outcome: &mut [Lanes<S>; 2],
    ) {
        let &Self { fluxes: Fluxes { lattice, scheme, metrics, row_mask, .. }, coefficients, step, .. } =
            self;
        let &Self { amounts, volumes, next_volumes, rates, next, last, moving, .. } = self;
        let (below, zero) = (&scratch.below[local], Lanes::splat(simd, 0.0));
        let in_layer = if D == 3 { below.gains.reader() } else { scratch.fluxes[0].reader() };
        let (entering, leaving, [mut greatest, mut failures]) =
            (below.fluxes.reader(), scratch.fluxes[D - 1].reader(), *outcome);
        for along in lattice.vectors::<S>() {
            let own = if D == 3 {
                in_layer.load(simd, 5, along)
            } else {
                gain_along::<S, D>(simd, in_layer, along)
            };
            let mut rate =
                gain::<S, D>(Some(own), entering.load(simd, D + 2, along), leaving.load(simd, D + 2, along));
            let first = row.entry(along);
            let mut volume = volumes.load(simd, 1, first)[0];
            if moving {
                let mut growth = zero;
                for axis in 0..D {
                    let low = metrics.faces[axis].load(simd, D + 2, first);
                    let high = metrics.faces[axis].ahead(simd, D + 2, first, lattice.stride(axis));
                    growth = growth + (high[AREA] * high[SPEED] - low[AREA] * low[SPEED]);
                }
                volume = volume + (coefficients.time * step) * growth;
            }
            // SAFETY: the row lies in this tile's extent, which no other tile touches in these tables.
            unsafe {
                let (mut held, mut change) = (amounts.load(simd, D + 2, first), rate);
                for v in 0..D + 2 {
                    change[v] = (coefficients.own * step) * rate[v];
                }
                if coefficients.earlier > 0.0 {
                    let earlier = rates.load(simd, D + 2, first);
                    for v in 0..D + 2 {
                        change[v] = (coefficients.earlier * step) * earlier[v] + change[v];
                        rate[v] = rate[v] + earlier[v];
                    }
                }
                for v in 0..D + 2 {
                    held[v] = held[v] + change[v];
                }
                if last {
                    amounts.store(first, &held[..D + 2])
                } else {
                    rates.store(first, &rate[..D + 2])
                }
                if last && moving {
                    next_volumes.store(first, &[volume]);
                }
                let q = primitive::<S, D>(scheme.gamma, &held, volume);
                next.store(first, &q[..D + 2]);
                // Entries that stand for no cell have no volume, and do not count.
                let physical = q[DENSITY].positive().and(q[PRESSURE].positive());
                let counts = (volume.abs() * row_mask.load(simd, 1, along)[0]).positive();
                failures = physical.select(failures, counts.select(zero.like(1.0), failures));
            }
        }
        // In a loop of its own, its root does not wait for the divisions above.
        for along in lattice.vectors::<S>().take_while(|_| last) {
            // SAFETY: as above.
            let (q, volume) = unsafe {
                let volume = if moving {
                    next_volumes.load(simd, 1, row.entry(along))
                } else {
                    volumes.load(simd, 1, row.entry(along))
                };
                (next.load(simd, D + 2, row.entry(along)), volume[0])
            };
            let rate = metrics.wave_rate::<S, D>(&lattice, scheme.gamma, (row, along), &q, volume);
            let rate = rate * row_mask.load(simd, 1, along)[0];
            greatest = rate.above(greatest).select(rate, greatest);
        }
        *outcome = [greatest, failures];
    }
}

/// Finds the state of each cell from what it holds, as a stage would leave it.
pub struct Derive<'a> {
    pub lattice: Lattice,
    pub gamma: f64,
    pub amounts: Reader<'a>,
    pub volumes: Reader<'a>,
    pub gas: Shared<'a>,
}

impl Kernel for Derive<'_> {
    #[inline(always)]
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile) {
        for row in tile.extent.each_row(self.lattice) {
            for first in self.lattice.vectors::<S>().map(|along| row.entry(along)) {
                let (amounts, volume) =
                    (self.amounts.load(simd, D + 2, first), self.volumes.load(simd, 1, first)[0]);
                // SAFETY: the row lies in this tile's extent.
                unsafe { self.gas.store(first, &primitive::<S, D>(self.gamma, &amounts, volume)[..D + 2]) };
            }
        }
    }
}
