//! The block one cell at a time: filling it, reading it, saving it.

use super::Block;
use super::metrics::SPEED;
use super::sides::Side;
use super::stage::Derive;
use super::table::Table;
use crate::flux::{DENSITY, Face, Gas, PRESSURE, VELOCITY, conserved, wall_pressure};
use crate::lanes::{Lanes, plain};
use crate::muscl::reconstruct;
use pulp::Scalar;
use tenon_sdk::mesh::vector::{dot, scale};
use tenon_sdk::prelude::*;

/// In 2D the third component of every vector is zero, so the 3D functions serve.
impl Block {
    fn width(&self) -> usize {
        self.lattice.dimension + 2
    }

    fn read(&self, table: &Table, entry: usize) -> Gas<Scalar> {
        table.reader().load(Scalar::new(), self.width(), entry)
    }

    /// Fills each cell with gas in the state that it has there.
    pub fn place(&mut self, states: Vec<[f64; 5]>) {
        let (gamma, width, mut states) = (self.scheme.gamma, self.width(), states.into_iter());
        self.lattice.entries().for_each(|entry| {
            let (q, volume) = (states.next().unwrap_or_default().map(Lanes::one), self.volumes.at(0, entry));
            let amounts = conserved::<Scalar, 3>(gamma, &q);
            (0..width).for_each(|v| *self.amounts.at_mut(v, entry) = amounts[v].values * volume);
        });
        self.derive_gas();
    }

    fn derive_gas(&mut self) {
        self.rated = false;
        self.workers.run(&Derive {
            lattice: self.lattice,
            gamma: self.scheme.gamma,
            amounts: self.amounts.reader(),
            volumes: self.volumes.reader(),
            gas: self.gas.shared(),
        });
    }

    /// The mean state of a cell.
    pub fn cell_mean(&self, cell: u32) -> [f64; 5] {
        plain(self.read(&self.gas, self.lattice.entry(cell)))
    }

    /// The states at a cell's two faces along an axis, as the fluxes see them.
    fn face_states(&self, cell: u32, axis: usize) -> [[f64; 5]; 2] {
        let (row, in_row) = self.lattice.locate(cell);
        let (entry, stride) = (row.entry(in_row), self.lattice.strides[axis]);
        let along = if axis == 0 { in_row } else { row.place[axis] };
        if along > 0 && along + 1 < self.lattice.cells[axis] {
            let line = [entry - stride, entry, entry + stride].map(|each| self.read(&self.gas, each));
            return reconstruct::<Scalar, 3>(self.scheme.profile, &self.scheme, line.each_ref()).map(plain);
        }
        let (side, gas) = (Side { axis, high: along > 0 }, self.gas.reader());
        let code = Lanes::one(self.codes[side.number()].at(0, self.lattice.on_side(axis, row, in_row)));
        match self.lattice.dimension {
            2 => side.states::<Scalar, 2>(&self.lattice, &self.scheme, gas, entry, code).map(plain),
            _ => side.states::<Scalar, 3>(&self.lattice, &self.scheme, gas, entry, code).map(plain),
        }
    }

    /// The state at a point of a cell, from the limited slopes.
    pub fn within(&self, cell: u32, local: Point) -> [f64; 5] {
        let mean = self.cell_mean(cell);
        let mut q = mean;
        for axis in (0..self.lattice.dimension).filter(|&axis| local[axis] != 0.5) {
            let [low, high] = self.face_states(cell, axis);
            (0..5).for_each(|v| q[v] += (local[axis] - 0.5) * (high[v] - low[v]));
        }
        if q[DENSITY] > 0.0 && q[PRESSURE] > 0.0 { q } else { mean }
    }

    /// The state on a boundary face with this outward normal. A wall has the pressure that its
    /// flux uses, and the gas on it moves with it.
    pub fn on_boundary(&self, face: Entity, normal: Point) -> [f64; 5] {
        let (side, _, on_side) = self.locate(face);
        let mut q = self.face_states(face.cell, side.axis)[usize::from(side.high)];
        if self.codes[side.number()].at(0, on_side) > 0.0 {
            let speed = side.outward() * self.remembered(face)[0];
            let wall =
                Face { normal: normal.map(Lanes::one), area: Lanes::one(1.0), speed: Lanes::one(speed) };
            q[PRESSURE] =
                wall_pressure::<Scalar, 3>(self.scheme.gamma, &q.map(Lanes::one), &wall, 1.0).values;
            let through = scale(dot([q[VELOCITY], q[VELOCITY + 1], q[VELOCITY + 2]], normal) - speed, normal);
            (0..3).for_each(|i| q[VELOCITY + i] -= through[i]);
        }
        q
    }

    /// Saves or restores the cells, and what the boundary faces remember of the last window.
    pub fn list(&mut self, state: &mut State) -> Result<()> {
        let (lattice, mut values) = (self.lattice, Vec::with_capacity(self.lattice.cell_count()));
        let mut visit = |name: &str, table: &mut Table, row: usize| {
            values.clear();
            lattice.entries().for_each(|entry| values.push(table.at(row, entry)));
            state.slice(name, On::Cells, &mut values)?;
            lattice
                .entries()
                .zip(&values)
                .take_while(|_| state.restoring())
                .for_each(|(entry, value)| *table.at_mut(row, entry) = *value);
            Ok::<_, Error>(())
        };
        for (row, name) in
            ["mass", "energy", "momentum_x", "momentum_y", "momentum_z"][..self.width()].iter().enumerate()
        {
            visit(name, &mut self.amounts, row)?;
        }
        visit("volume", &mut self.volumes, 0)?;

        let mut boundary: Vec<[f64; 2]> = self.boundary.iter().map(|&face| self.remembered(face)).collect();
        state.slice("speed_and_impulse", On::Faces, boundary.as_flattened_mut())?;
        if state.restoring() {
            for (&face, [speed, impulse]) in self.boundary.iter().zip(boundary) {
                let (side, entry, on_side) = self.locate(face);
                *self.impulses[side.number()].at_mut(0, on_side) = impulse;
                if self.boxes.is_none() {
                    *self.faces[side.axis].at_mut(SPEED, side.face(&lattice, entry)) = speed;
                }
            }
            self.derive_gas();
            // Ghosts keep no amounts.
            super::halo::send(&self.halo, lattice, &self.gas, None);
            super::halo::receive(&self.halo, lattice, &mut self.gas, None);
        }
        Ok(())
    }

    /// The speed of a boundary face, and the impulse on it.
    fn remembered(&self, face: Entity) -> [f64; 2] {
        let (side, entry, on_side) = self.locate(face);
        let speed = if self.boxes.is_some() {
            0.0
        } else {
            self.faces[side.axis].at(SPEED, side.face(&self.lattice, entry))
        };
        [speed, self.impulses[side.number()].at(0, on_side)]
    }
}
