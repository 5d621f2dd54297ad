//! The flow in a structured block: its storage, and its steps on the host's threads.
//!
//! Every face and cell is a pure function of its neighbours, so neither the tiles nor the vector
//! width nor the ranks can change a bit of the result. On one rank nothing is allocated during a step.

mod boxes;
mod fluxes;
mod halo;
mod inspect;
mod lattice;
mod metrics;
mod path;
mod sides;
mod stage;
mod states;
mod table;
mod zones;

use crate::flux::{DENSITY, PRESSURE};
use crate::path::{Failure, Tuning};
use crate::runge_kutta::stages;
use crate::scheme::{Profile, Scheme};
use boxes::Boxes;
use fluxes::Fluxes;
use lattice::{Extent, Lattice};
use metrics::{Measure, Metrics};
use pulp::{Arch, Simd, WithSimd};
use sides::Side;
use stage::{Scratch, Stage};
use std::ops::{Range, RangeInclusive};
use table::Table;
use tenon_gas::{Condition, Integrator, Problem, Variables};
use tenon_sdk::prelude::*;
use tenon_sdk::split::Halo;
use zones::Zone;

/// The part of the block that one thread works on at a time. It shares no cache line with another.
#[repr(align(128))]
struct Tile {
    zone: Zone,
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
        self.run_in(Zone::Interior..=Zone::Ghosts, kernel);
    }

    /// Returns whether every cell has stayed physical.
    fn run_in<K: Kernel>(&mut self, zones: RangeInclusive<Zone>, kernel: &K) -> bool {
        let (instructions, dimension) = (self.instructions, self.dimension);
        let first = self.tiles.partition_point(|tile| tile.zone < *zones.start());
        let end = self.tiles.partition_point(|tile| tile.zone <= *zones.end());
        self.host.for_each(&mut self.tiles[first..end], |tile| match dimension {
            2 => instructions.dispatch(Dispatch::<K, 2>(kernel, tile)),
            _ => instructions.dispatch(Dispatch::<K, 3>(kernel, tile)),
        });
        self.tiles[first..end].iter_mut().fold(true, |sound, tile| sound & !std::mem::take(&mut tile.failed))
    }
}

pub struct Block {
    lattice: Lattice,
    scheme: Scheme,
    free_stream: Variables,
    integrator: Integrator,
    workers: Workers,
    halo: Halo,
    row_mask: Table,
    boundary: Place,
    /// Whether the nodes move in this window.
    moving: bool,
    /// The mass, energy and momentum in each cell, which with the volumes are the state.
    amounts: Table,
    volumes: Table,
    next_volumes: Table,
    /// Whether the tiles have the wave rates of the gas and the faces as they are.
    rated: bool,
    /// Density, pressure and velocity: now, and as the running stage leaves them.
    gas: Table,
    next: Table,
    rates: Table,
    /// The faces across each axis, unless the cells are boxes.
    faces: [Table; 3],
    boxes: Option<Boxes>,
    /// Where the nodes were at the start of the window, and how they move in it.
    origins: Table,
    velocities: Table,
    /// For each layer of nodes, the entries in it whose faces move in this window.
    stirred: Vec<Range<usize>>,
    /// For each side, the condition of each face and the impulse on it in this window.
    codes: [Table; 6],
    impulses: [Table; 6],
}

impl Block {
    pub fn can_have(condition: &Condition) -> bool {
        sides::code(condition).is_some()
    }

    /// A block without gas, if the mesh is one and the problem has nothing that it lacks.
    pub fn new(
        setup: &FieldSetup,
        problem: &Problem,
        (scheme, integrator): (Scheme, Integrator),
        tuning: Tuning,
        (host, halo): (&Host, &Halo),
    ) -> Option<Self> {
        let (dimension, cells, stages) =
            (setup.mesh.dimension(), setup.mesh.block_cells()?, stages(integrator));
        if !setup.transient || stages.is_empty() || problem.gas.viscosity.is_some() {
            return None;
        }
        let conditions = problem.boundaries.complete(&setup.mesh).ok()?;
        if !halo.ranks.all(conditions.values().copied().all(Self::can_have)) {
            return None;
        }
        let lattice = Lattice::new(dimension, cells);
        let table = |rows| Table::new(rows, lattice.length());
        let side_table =
            |side: usize| Table::new(usize::from(side < 2 * dimension), lattice.side_length(side / 2));
        let boxes = if setup.moving { None } else { Boxes::of(&lattice, &setup.mesh.nodes) };
        let are_boxes = halo.ranks.all(boxes.is_some());
        let boxes = boxes.filter(|_| are_boxes);
        let shaped = |rows| table(if boxes.is_some() { 0 } else { rows });
        let mut codes: [Table; 6] = std::array::from_fn(side_table);
        if halo.is_split() {
            // What passes where a share was cut out reaches only ghosts.
            let open = sides::code(&Condition::Outflow)?;
            codes.iter_mut().for_each(|side| side.fill(open));
        }
        for (face, condition) in &conditions {
            let (side, (row, along)) = (face.side().unwrap_or_default(), lattice.locate(face.cell));
            *codes[side].at_mut(0, lattice.on_side(side / 2, row, along)) = sides::code(condition)?;
        }
        let tile = |(zone, extent): (Zone, Extent)| Tile {
            zone,
            scratch: Scratch::new(&lattice, extent.rows.len()),
            extent,
            wave_rate: 0.0,
            failed: false,
        };
        let own = zones::own_ranges(&lattice, halo);
        let tiles = zones::tiles(&lattice, &own, tuning.threads).into_iter().map(tile).collect();
        Some(Self {
            lattice,
            scheme,
            free_stream: problem.free_stream.unwrap_or_default(),
            integrator,
            halo: halo.clone(),
            row_mask: zones::row_mask(&lattice, &own[0]),
            boundary: conditions.into_keys().collect(),
            moving: false,
            workers: Workers { host: host.clone(), instructions: tuning.instructions, dimension, tiles },
            amounts: table(dimension + 2),
            volumes: table(1),
            next_volumes: table(usize::from(setup.moving)),
            rated: false,
            stirred: vec![0..0; cells[dimension - 1] + 1],
            gas: table(dimension + 2),
            next: Table::default(),
            rates: table(if stages.len() > 1 { dimension + 2 } else { 0 }),
            faces: std::array::from_fn(|axis| shaped(if axis < dimension { dimension + 2 } else { 0 })),
            origins: shaped(dimension),
            velocities: shaped(dimension),
            boxes,
            codes,
            impulses: std::array::from_fn(side_table),
        })
    }

    /// Sets the nodes off from `from`, to reach `to` after `duration`.
    fn set_course(&mut self, from: &[Point], to: &[Point], duration: f64) {
        let (Lattice { dimension, cells, strides }, rate) = (self.lattice, 1.0 / duration);
        for (row, (from, to)) in from.chunks(cells[0] + 1).zip(to.chunks(cells[0] + 1)).enumerate() {
            for ((from, to), entry) in from.iter().zip(to).zip(row * strides[1]..) {
                for axis in 0..dimension {
                    *self.origins.at_mut(axis, entry) = from[axis];
                    *self.velocities.at_mut(axis, entry) = (to[axis] - from[axis]) * rate;
                }
            }
        }
    }

    /// Finds the faces that have a node which moves.
    fn find_stirred(&mut self, from: &[Point], to: &[Point]) {
        let (lattice, nodes) = (self.lattice, from.len() / self.stirred.len());
        let (layer, reach) = (
            lattice.strides[lattice.dimension - 1],
            if lattice.dimension == 3 { lattice.strides[1] + 1 } else { 1 },
        );
        let mut above = (usize::MAX, 0);
        for (index, stirred) in self.stirred.iter_mut().enumerate().rev() {
            let moves = |&at: &usize| from[index * nodes + at] != to[index * nodes + at];
            let ends = (0..nodes).find(moves).zip((0..nodes).rfind(moves));
            let own = ends.map_or((usize::MAX, 0), |(first, last)| {
                (lattice.node_entry(first), lattice.node_entry(last) + 1)
            });
            let (start, end) = (own.0.min(above.0).saturating_sub(reach), own.1.max(above.1));
            (*stirred, above) = (index * layer + start.min(end)..index * layer + end, own);
        }
    }

    /// Measures all faces as they are when the nodes set off, or those that move for a step that begins so long after.
    fn measure(&mut self, elapsed_and_step: Option<(f64, f64)>) {
        let (elapsed, step) = elapsed_and_step.unwrap_or_default();
        self.rated = false;
        self.workers.run(&Measure {
            lattice: self.lattice,
            origins: self.origins.reader(),
            velocities: self.velocities.reader(),
            middle: elapsed + 0.5 * step,
            step,
            stirred: elapsed_and_step.map(|_| &self.stirred[..]),
            faces: self.faces.each_mut().map(Table::shared),
        });
    }

    /// Takes one zone through the stage with this number.
    fn take_stage(&mut self, index: usize, step: f64, zone: Zone) -> bool {
        let stages = stages(self.integrator);
        let stage = Stage {
            fluxes: Fluxes {
                lattice: self.lattice,
                scheme: self.scheme,
                free_stream: self.free_stream,
                gas: self.gas.reader(),
                metrics: Metrics {
                    faces: self.faces.each_ref().map(Table::reader),
                    boxes: self.boxes.as_ref(),
                },
                codes: self.codes.each_ref().map(Table::reader),
                impulses: self.impulses.each_mut().map(Table::shared),
                duration: stages[index].weight * step,
                row_mask: self.row_mask.reader(),
            },
            coefficients: stages[index],
            last: index + 1 == stages.len(),
            step,
            moving: self.moving,
            amounts: self.amounts.shared(),
            predicts: self.integrator == Integrator::Hancock && self.scheme.profile != Profile::Flat,
            volumes: self.volumes.reader(),
            next_volumes: self.next_volumes.shared(),
            rates: self.rates.shared(),
            next: self.next.shared(),
        };
        self.workers.run_in(zone..=zone, &stage)
    }

    /// Takes the stages of one step. The rim goes first, and travels while the interior is worked on.
    fn take_stages(&mut self, step: f64) -> Result<(), Failure> {
        let (count, lattice) = (stages(self.integrator).len(), self.lattice);
        for index in 0..count {
            let grown = self.moving && index + 1 == count;
            let rim_is_sound = self.take_stage(index, step, Zone::Rim);
            if rim_is_sound {
                halo::send(&self.halo, lattice, &self.next, grown.then_some(&self.next_volumes));
            }
            if !self.take_stage(index, step, Zone::Interior) || !rim_is_sound {
                let states =
                    lattice.entries().map(|entry| [DENSITY, PRESSURE].map(|v| self.next.at(v, entry)));
                let mut own = states.enumerate().filter(|&(cell, _)| self.halo.owns(cell));
                let lost = own.find(|(_, state)| !state.iter().all(|&value| value > 0.0));
                let (cell, state) = lost.unwrap_or_default();
                return Err(Failure::Unphysical(cell, state));
            }
            halo::receive(&self.halo, lattice, &mut self.next, grown.then_some(&mut self.next_volumes));
            std::mem::swap(&mut self.gas, &mut self.next);
        }
        if self.moving {
            std::mem::swap(&mut self.volumes, &mut self.next_volumes);
        }
        self.rated = true;
        Ok(())
    }

    /// The side that a boundary face lies on, the entry of its cell, and its own in the tables of that side.
    fn locate(&self, face: Entity) -> (Side, usize, usize) {
        let (side, (row, along)) =
            (Side::numbered(face.side().unwrap_or_default()), self.lattice.locate(face.cell));
        (side, row.entry(along), self.lattice.on_side(side.axis, row, along))
    }
}
