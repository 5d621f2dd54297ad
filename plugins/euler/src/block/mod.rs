//! The flow in a structured block: its storage, and its steps on the host's threads.
//!
//! Every face and cell is a pure function of its neighbours, so neither the tiles nor the vector
//! width can change a bit of the result. Nothing is allocated during a step.

mod fluxes;
mod inspect;
mod lattice;
mod metrics;
mod sides;
mod stage;
mod table;

pub use sides::Scheme;

use crate::flux::{DENSITY, PRESSURE};
use crate::parameters::{Condition, Integrator};
use fluxes::{Fluxes, Scratch};
use lattice::{Extent, Lattice};
use metrics::{Measure, WaveRate};
use pulp::{Arch, Simd, WithSimd};
use sides::Side;
use stage::{Stage, stages};
use std::collections::BTreeMap;
use table::Table;
use tenon_sdk::prelude::*;

/// The part of the block that one thread works on at a time. It shares no cache line with another.
#[repr(align(128))]
struct Tile {
    extent: Extent,
    scratch: Scratch,
    wave_rate: f64,
    failed: bool,
}

/// Work on one tile, in `D` dimensions and with any vector instructions.
trait Kernel: Sync {
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile);
}

struct Dispatch<'a, K, const D: usize>(&'a K, &'a mut Tile);

impl<K: Kernel, const D: usize> WithSimd for Dispatch<'_, K, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.0.run::<S, D>(simd, self.1);
    }
}

/// The tiles, and the threads and instructions that work on them.
struct Workers {
    host: Host,
    instructions: Arch,
    dimension: usize,
    tiles: Vec<Tile>,
}

impl Workers {
    fn run<K: Kernel>(&mut self, kernel: &K) {
        let (instructions, dimension) = (self.instructions, self.dimension);
        self.host.for_each(&mut self.tiles, |tile| match dimension {
            2 => instructions.dispatch(Dispatch::<K, 2>(kernel, tile)),
            _ => instructions.dispatch(Dispatch::<K, 3>(kernel, tile)),
        });
    }
}

/// The way in which a block is worked on, which has no effect on its results.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub instructions: Arch,
    pub threads: usize,
}

pub struct Block {
    lattice: Lattice,
    scheme: Scheme,
    workers: Workers,
    /// The mass, energy and momentum in each cell, which with the volumes are the state.
    amounts: Table,
    volumes: Table,
    /// Density, pressure and velocity: now, and as the running stage leaves them.
    gas: Table,
    next: Table,
    rates: Table,
    faces: [Table; 3],
    /// Where the nodes were at the start of the window, and how they move in it.
    origins: Table,
    velocities: Table,
    /// For each side, the condition of each face and the impulse on it in this window.
    codes: [Table; 6],
    impulses: [Table; 6],
}

impl Block {
    /// A block without gas, which [`place`](Self::place) then fills.
    pub fn new(
        lattice_cells: (usize, [usize; 3]),
        scheme: Scheme,
        conditions: &BTreeMap<Entity, &Condition>,
        tuning: Tuning,
        host: &Host,
    ) -> Self {
        let (dimension, cells) = lattice_cells;
        let lattice = Lattice::new(dimension, cells);
        let table = |rows| Table::new(rows, lattice.length());
        let side_table = |side: usize| {
            Table::new(usize::from(side < 2 * dimension), lattice.length() / (cells[side / 2] + 1))
        };
        let mut codes: [Table; 6] = std::array::from_fn(side_table);
        for (face, &&condition) in conditions {
            let side = face.side().unwrap_or_default();
            codes[side].row_mut(0)[lattice.on_side(lattice.entry(face.cell), side / 2)] =
                sides::code(condition);
        }
        let tile = |extent: Extent| Tile {
            scratch: Scratch::new(&lattice, extent.rows.len()),
            extent,
            wave_rate: 0.0,
            failed: false,
        };
        let tiles = lattice.tiles(tuning.threads).into_iter().map(tile).collect();
        Self {
            lattice,
            scheme,
            workers: Workers { host: host.clone(), instructions: tuning.instructions, dimension, tiles },
            amounts: table(dimension + 2),
            volumes: table(1),
            gas: table(dimension + 2),
            next: table(dimension + 2),
            rates: table(dimension + 2),
            faces: std::array::from_fn(|axis| table(if axis < dimension { dimension + 2 } else { 0 })),
            origins: table(dimension),
            velocities: table(dimension),
            codes,
            impulses: std::array::from_fn(side_table),
        }
    }

    /// Sets the nodes off from `from`, to reach `to` after `duration`.
    pub fn set_course(&mut self, from: &[Point], to: &[Point], duration: f64) {
        for axis in 0..self.lattice.dimension {
            let entries = self.origins.row_mut(axis).iter_mut().zip(self.velocities.row_mut(axis));
            for ((origin, velocity), (from, to)) in entries.zip(from.iter().zip(to)) {
                (*origin, *velocity) = (from[axis], (to[axis] - from[axis]) * (1.0 / duration));
            }
        }
    }

    /// Frees what only a moving mesh needs.
    pub fn fix_mesh(&mut self) {
        (self.origins, self.velocities) = Default::default();
    }

    /// Measures the faces for a step that begins `elapsed` after the nodes set off.
    pub fn measure(&mut self, elapsed: f64, step: f64) {
        self.workers.run(&Measure {
            lattice: self.lattice,
            origins: self.origins.reader(),
            velocities: self.velocities.reader(),
            middle: elapsed + 0.5 * step,
            step,
            faces: self.faces.each_mut().map(Table::shared),
        });
    }

    /// The step whose Courant number is 1.
    pub fn unit_step(&mut self) -> f64 {
        self.workers.run(&WaveRate {
            lattice: self.lattice,
            gamma: self.scheme.gamma,
            gas: self.gas.reader(),
            volumes: self.volumes.reader(),
            faces: self.faces.each_ref().map(Table::reader),
        });
        1.0 / self.workers.tiles.iter().map(|tile| tile.wave_rate).fold(0.0, f64::max)
    }

    /// Starts the impulses of a new window.
    pub fn clear_impulses(&mut self) {
        self.impulses[..2 * self.lattice.dimension].iter_mut().for_each(|side| side.row_mut(0).fill(0.0));
    }

    /// Takes one step. The error is the first cell that lost its density or pressure, with both.
    pub fn step(&mut self, integrator: Integrator, step: f64, moving: bool) -> Result<(), (usize, [f64; 2])> {
        let stages = stages(integrator);
        for (index, &coefficients) in stages.iter().enumerate() {
            self.workers.run(&Stage {
                fluxes: Fluxes {
                    lattice: self.lattice,
                    scheme: self.scheme,
                    gas: self.gas.reader(),
                    faces: self.faces.each_ref().map(Table::reader),
                    codes: self.codes.each_ref().map(Table::reader),
                    impulses: self.impulses.each_mut().map(Table::shared),
                    duration: coefficients.weight * step,
                },
                coefficients,
                last: index + 1 == stages.len(),
                step,
                moving,
                amounts: self.amounts.shared(),
                volumes: self.volumes.shared(),
                rates: self.rates.shared(),
                next: self.next.shared(),
            });
            if self.workers.tiles.iter_mut().fold(false, |any, tile| any | std::mem::take(&mut tile.failed)) {
                let states =
                    self.lattice.entries().map(|entry| [DENSITY, PRESSURE].map(|v| self.next.row(v)[entry]));
                let physical = |state: &[f64; 2]| state.iter().all(|&value| value > 0.0);
                return Err(states.enumerate().find(|(_, state)| !physical(state)).unwrap_or_default());
            }
            std::mem::swap(&mut self.gas, &mut self.next);
        }
        Ok(())
    }

    /// How often a face fell back to first order since this was last asked.
    pub fn take_first_order(&mut self) -> u64 {
        self.workers.tiles.iter_mut().map(|tile| std::mem::take(&mut tile.scratch.first_order)).sum()
    }

    /// The side that a boundary face lies on, and the entry of its cell.
    fn locate(&self, face: Entity) -> (Side, usize) {
        (Side::numbered(face.side().unwrap_or_default()), self.lattice.entry(face.cell))
    }
}
