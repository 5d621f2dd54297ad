//! What the flow gives.

use crate::block::Block;
use crate::flux::{DENSITY, PRESSURE, VELOCITY};
use tenon_sdk::prelude::*;

pub fn declare() -> Declaration {
    let quantities = [
        Quantity::scalar("pressure", "Pa", "the absolute pressure; on a wall, the one that acts on it"),
        Quantity::scalar("density", "kg/m³", "the density"),
        Quantity::vector("velocity", "m/s", "the velocity"),
        Quantity::scalar("mach", "", "the Mach number"),
        Quantity::scalar("energy", "J/m³", "internal and kinetic energy per unit volume"),
    ];
    (quantities.into_iter())
        .fold(Declaration::default(), |declaration, quantity| declaration.give(quantity.on(Location::Cells)))
        .value("steps", "", "the Runge-Kutta steps taken so far")
        .value("first_order_faces", "", "how often a face fell back to first order to stay positive")
}

pub fn evaluate(
    mesh: &Mesh,
    block: &Block,
    gamma: f64,
    name: &str,
    sites: &[Site],
    values: &mut [f64],
) -> Result<()> {
    let speed_squared = |q: &[f64; 5]| q[VELOCITY..].iter().map(|u| u * u).sum::<f64>();
    let mut field = Field { mesh, block, centre: Shape::cube(mesh.dimension()).centre(), last_face: None };
    match name {
        "density" => field.variables(DENSITY, 1, sites, values),
        "pressure" => field.variables(PRESSURE, 1, sites, values),
        "velocity" => field.variables(VELOCITY, 3, sites, values),
        "mach" => {
            field.derived(sites, values, |q| (speed_squared(q) * q[DENSITY] / (gamma * q[PRESSURE])).sqrt())
        }
        "energy" => field
            .derived(sites, values, |q| q[PRESSURE] / (gamma - 1.0) + 0.5 * q[DENSITY] * speed_squared(q)),
        _ => return Err(Error::input(format!("the flow has no `{name}`"))),
    }
    Ok(())
}

struct Field<'a> {
    mesh: &'a Mesh,
    block: &'a Block,
    centre: Point,
    /// A mapper asks for several sites of a face in a row.
    last_face: Option<(Entity, [f64; 5])>,
}

impl Field<'_> {
    fn state(&mut self, site: &Site) -> [f64; 5] {
        match (site.entity.side(), self.last_face) {
            (None, _) => self.block.within(site.entity.cell, site.local),
            (_, Some((face, q))) if face == site.entity => q,
            _ => {
                let q = self.block.on_boundary(site.entity, self.mesh.geometry(site.entity).normal());
                self.last_face.insert((site.entity, q)).1
            }
        }
    }

    fn variables(&mut self, first: usize, count: usize, sites: &[Site], values: &mut [f64]) {
        for (site, values) in sites.iter().zip(values.chunks_exact_mut(count)) {
            // Integrals over the whole field come here at every step.
            if site.local == self.centre {
                (0..count).for_each(|i| values[i] = self.block.variable(site.entity.cell, first + i));
            } else {
                values.copy_from_slice(&self.state(site)[first..first + count]);
            }
        }
    }

    fn derived(&mut self, sites: &[Site], values: &mut [f64], of: impl Fn(&[f64; 5]) -> f64) {
        sites.iter().zip(values).for_each(|(site, value)| *value = of(&self.state(site)));
    }
}
