//! The block one cell at a time: filling it, reading it, saving it.

use super::Block;
use super::metrics::SPEED;
use super::sides::Side;
use super::table::{Run, Table};
use crate::flux::{DENSITY, Face, Gas, PRESSURE, VELOCITY, conserved, primitive, wall_pressure};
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
        for (entry, q) in self.lattice.entries().zip(states) {
            let volume = self.volumes.row(0)[entry];
            let amounts =
                conserved::<Scalar, 3>(self.scheme.gamma, &q.map(Lanes::one)).map(|each| each * volume);
            let width = self.width();
            self.amounts.writer().store(entry, &amounts[..width]);
        }
        self.derive_gas();
    }

    fn derive_gas(&mut self) {
        self.rated = false;
        for entry in self.lattice.entries() {
            let volume = Lanes::one(self.volumes.row(0)[entry]);
            let (q, width) = (
                primitive::<Scalar, 3>(self.scheme.gamma, &self.read(&self.amounts, entry), volume),
                self.width(),
            );
            self.gas.writer().store(entry, &q[..width]);
        }
    }

    /// The mean state of a cell.
    pub fn cell_mean(&self, cell: u32) -> [f64; 5] {
        plain(self.read(&self.gas, self.lattice.entry(cell)))
    }

    fn code(&self, side: Side, entry: usize) -> f64 {
        self.codes[side.number()].row(0)[self.lattice.on_side(entry, side.axis)]
    }

    /// The states at a cell's two faces along an axis, as the fluxes see them.
    fn face_states(&self, entry: usize, axis: usize) -> [[f64; 5]; 2] {
        let (along, stride) = (self.lattice.coordinate(entry, axis), self.lattice.strides[axis]);
        if along > 0 && along + 1 < self.lattice.cells[axis] {
            let line = [entry - stride, entry, entry + stride].map(|each| self.read(&self.gas, each));
            return reconstruct::<Scalar, 3>(self.scheme.profile, &self.scheme, line.each_ref()).map(plain);
        }
        let (side, run) = (Side { axis, high: along > 0 }, Run { first: entry, step: 1, count: 1 });
        let (gas, code) = (self.gas.reader(), Lanes::one(self.code(side, entry)));
        match self.lattice.dimension {
            2 => side.states::<Scalar, 2>(&self.lattice, &self.scheme, gas, run, code).map(plain),
            _ => side.states::<Scalar, 3>(&self.lattice, &self.scheme, gas, run, code).map(plain),
        }
    }

    /// The state at a point of a cell, from the limited slopes.
    pub fn within(&self, cell: u32, local: Point) -> [f64; 5] {
        let (mean, entry) = (self.cell_mean(cell), self.lattice.entry(cell));
        let mut q = mean;
        for axis in (0..self.lattice.dimension).filter(|&axis| local[axis] != 0.5) {
            let [low, high] = self.face_states(entry, axis);
            (0..5).for_each(|v| q[v] += (local[axis] - 0.5) * (high[v] - low[v]));
        }
        if q[DENSITY] > 0.0 && q[PRESSURE] > 0.0 { q } else { mean }
    }

    /// The state on a boundary face with this outward normal. A wall has the pressure that its
    /// flux uses, and the gas on it moves with it.
    pub fn on_boundary(&self, face: Entity, normal: Point) -> [f64; 5] {
        let (side, entry) = self.locate(face);
        let mut q = self.face_states(entry, side.axis)[usize::from(side.high)];
        if self.code(side, entry) > 0.0 {
            let speed = side.outward() * self.faces[side.axis].row(SPEED)[side.face(&self.lattice, entry)];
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
        let faces = self.boundary.clone();
        let cells: Vec<usize> = self.lattice.entries().collect();
        for (row, name) in
            ["mass", "energy", "momentum_x", "momentum_y", "momentum_z"][..self.width()].iter().enumerate()
        {
            let mut values: Vec<f64> = cells.iter().map(|&entry| self.amounts.row(row)[entry]).collect();
            state.slice(name, On::Cells, &mut values)?;
            cells.iter().zip(values).for_each(|(&entry, value)| self.amounts.row_mut(row)[entry] = value);
        }
        let mut volumes: Vec<f64> = cells.iter().map(|&entry| self.volumes.row(0)[entry]).collect();
        state.slice("volume", On::Cells, &mut volumes)?;
        cells.iter().zip(volumes).for_each(|(&entry, volume)| self.volumes.row_mut(0)[entry] = volume);

        let mut boundary: Vec<[f64; 2]> =
            faces.iter().map(|&face| self.remembered(face).map(|value| *value)).collect();
        state.slice("speed_and_impulse", On::Faces, boundary.as_flattened_mut())?;
        for (&face, values) in faces.iter().zip(boundary) {
            self.remembered(face).into_iter().zip(values).for_each(|(place, value)| *place = value);
        }
        if state.restoring() {
            self.derive_gas();
        }
        Ok(())
    }

    fn remembered(&mut self, face: Entity) -> [&mut f64; 2] {
        let (side, entry) = self.locate(face);
        let speed = &mut self.faces[side.axis].row_mut(SPEED)[side.face(&self.lattice, entry)];
        [speed, &mut self.impulses[side.number()].row_mut(0)[self.lattice.on_side(entry, side.axis)]]
    }
}
