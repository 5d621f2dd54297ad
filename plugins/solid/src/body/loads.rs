//! What acts on the body, from the case and from other fields.

use super::Solid;
use super::equations::Body;
use super::parameters::{Condition, Section, vectors};
use super::supports::Supports;
use crate::rating::ROOM;
use std::collections::BTreeMap;
use tenon_continuum::{Rule, Surface};
use tenon_sdk::formula::Column;
use tenon_sdk::mesh::vector::{add, scale};
use tenon_sdk::prelude::*;

/// The quantities that it can receive, in this order.
pub const RECEIVED: [&str; 3] = ["pressure", "traction", "temperature"];

struct Channel {
    quantity: usize,
    /// The faces that it acts on, or for a temperature the points.
    targets: Vec<usize>,
    samples: Samples,
}

pub struct Loads {
    pub surface: Surface,
    /// The faces of each entry of `boundaries`.
    pub governed: Vec<Vec<usize>>,
    channels: Vec<Channel>,
    /// Those of the points of the cells, if a formula needs them.
    positions: Vec<Point>,
}

/// The loads at one time.
#[derive(Clone, Default)]
pub struct Applied {
    pub forces: Vec<f64>,
    /// The values of the prescribed unknowns.
    pub held: Vec<f64>,
    pub temperatures: Vec<f64>,
}

impl Applied {
    pub fn parts(&self) -> [&[f64]; 3] {
        [&self.forces, &self.held, &self.temperatures]
    }

    /// So much of the way to another.
    pub fn towards(&self, other: &Self, part: f64) -> Self {
        let blend = |own: usize| {
            self.parts()[own]
                .iter()
                .zip(other.parts()[own])
                .map(|(a, b)| b + (1.0 - part) * (a - b))
                .collect()
        };
        Self { forces: blend(0), held: blend(1), temperatures: blend(2) }
    }
}

impl Loads {
    pub fn new(keys: &Solid, body: &Body) -> Result<Self> {
        let surface = Surface::of(&body.space);
        let governed = surface
            .governed(&body.space.mesh, &keys.boundaries)
            .map_err(|error| error.in_key("boundaries"))?;
        let cells = body.batches.iter().filter(|_| keys.temperature.is_some()).flat_map(|batch| &batch.cells);
        let positions = cells
            .flat_map(|&cell| body.space.basis(Entity::cell(cell), Rule::Stiffness).positions())
            .collect();
        Ok(Self { surface, governed, channels: Vec::new(), positions })
    }

    pub fn connect(&mut self, inlet: &Inlet, keys: &Solid, body: &Body) -> Result<Quadrature> {
        let quantity = RECEIVED.iter().position(|&name| name == inlet.quantity).unwrap_or_default();
        let targets = match quantity {
            2 if inlet.place.iter().any(|entity| entity.side().is_some()) => {
                return Err(Error::input("a solid takes its temperature through the volume")
                    .help("send it to the field itself"));
            }
            2 => {
                keys.require_reference()?;
                inlet.place.iter().flat_map(|entity| body.homes[entity.cell as usize].1.clone()).collect()
            }
            _ => self.surface.of_inlet(inlet)?,
        };
        self.channels.push(Channel { quantity, targets, samples: Samples::default() });
        Ok(body.space.quadrature(&inlet.place, Rule::Stiffness, false))
    }

    pub fn receive(&mut self, inlet: usize, samples: Samples) {
        self.channels[inlet].samples = samples;
    }

    fn arrived(&self) -> impl Iterator<Item = &Channel> {
        self.channels.iter().filter(|channel| !channel.samples.times.is_empty())
    }

    /// The traction at the points of each face that has one. With `averaged`, a sender's own average over the
    /// window counts, which keeps its impulse.
    fn tractions(&self, keys: &Solid, time: f64, averaged: bool) -> Result<BTreeMap<usize, Vec<Point>>> {
        let (surface, mut own, mut received) =
            (&self.surface, BTreeMap::new(), BTreeMap::<usize, Vec<Point>>::new());
        let pressed = |face: usize, pressures: &[f64], less: f64| -> Vec<Point> {
            surface.faces[face]
                .basis
                .samples
                .iter()
                .zip(pressures)
                .map(|(at, pressure)| scale(less - pressure, at.normal))
                .collect()
        };
        for (condition, faces) in keys.boundaries.0.values().zip(&self.governed) {
            match condition {
                Condition::Pressure(formula) => {
                    let pressures = formula.at(&surface.points(faces), time)?;
                    own.extend(
                        surface
                            .split(faces, 1, &pressures)
                            .map(|(face, values)| (face, pressed(face, values, 0.0))),
                    );
                }
                Condition::Traction { x, y, z } => {
                    let tractions = vectors([x, y, z], &surface.points(faces), time)?;
                    own.extend(
                        surface.split(faces, 1, &tractions).map(|(face, values)| (face, values.to_vec())),
                    );
                }
                _ => {}
            }
        }
        for Channel { quantity, targets, samples } in self.arrived().filter(|channel| channel.quantity < 2) {
            let values =
                if averaged && !samples.own_mean.is_empty() { samples.mean() } else { samples.at(time) };
            for (face, values) in surface.split(targets, 1 + 2 * quantity, &values) {
                let tractions = if *quantity == 0 {
                    pressed(face, values, keys.reference_pressure)
                } else {
                    values.as_chunks().0.to_vec()
                };
                let sums = received.entry(face).or_insert_with(|| vec![[0.0; 3]; tractions.len()]);
                sums.iter_mut().zip(tractions).for_each(|(sum, traction)| *sum = add(*sum, traction));
            }
        }
        own.append(&mut received);
        Ok(own)
    }

    pub fn at(
        &self,
        keys: &Solid,
        (body, supports): (&Body, &Supports),
        time: f64,
        averaged: bool,
    ) -> Result<Applied> {
        let (space, width) = (&body.space, body.kinematics.width());
        let mut forces = vec![0.0; body.kinematics.count(space)];
        let mut spread = |cell: u32, basis: &tenon_continuum::Basis, loads: &[Point]| {
            for ((at, functions), load) in basis.each().zip(loads) {
                for (&node, function) in space.nodes(cell as usize).iter().zip(functions) {
                    (0..width).for_each(|axis| {
                        forces[width * node as usize + axis] += at.weight * function.0 * load[axis]
                    });
                }
            }
        };
        for (face, tractions) in self.tractions(keys, time, averaged)? {
            spread(self.surface.faces[face].entity.cell, &self.surface.faces[face].basis, &tractions);
        }
        if let Some(force) = &keys.body_force {
            for cell in space.mesh.cells() {
                let basis = space.basis(cell, Rule::Mass);
                spread(cell.cell, &basis, &vectors(force.components(), &basis.positions(), time)?);
            }
        }
        if let Some(Section::GeneralisedPlaneStrain { axial_force }) = &keys.section {
            forces[width * space.positions.len()] = axial_force.evaluate(&[Column::Same(time)], 1)?[0];
        }
        let mut temperatures = match &keys.temperature {
            Some(formula) => formula.at(&self.positions, time)?,
            None => vec![keys.reference_temperature.unwrap_or(ROOM); body.sizes()[0]],
        };
        for channel in self.arrived().filter(|channel| channel.quantity == 2) {
            channel
                .targets
                .iter()
                .zip(channel.samples.at(time))
                .for_each(|(&point, value)| temperatures[point] = value);
        }
        Ok(Applied {
            forces,
            held: supports.values(keys, space, |formula, points| formula.at(points, time))?,
            temperatures,
        })
    }
}

impl Instance for Loads {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.channels
            .iter_mut()
            .enumerate()
            .try_for_each(|(inlet, channel)| state.nested(&inlet.to_string(), &mut channel.samples))
    }
}
