//! What the scheme must satisfy on meshes that no case generates, and that no mover would move so.

mod conservation;
mod meshes;
mod order;
mod plain;
mod repeatability;

use crate::parameters::AleEuler;
use crate::path::Tuning;
use crate::solver::Flow;
use meshes::*;
use pulp::Arch;
use tenon_gas::*;
use tenon_sdk::prelude::*;

const FLUXES: [Flux; 3] = [Flux::Hllc, Flux::Roe, Flux::Rusanov];
/// None is `Hancock` on a block, and `Rk2` on any other mesh.
const INTEGRATORS: [Option<Integrator>; 4] =
    [None, Some(Integrator::Hancock), Some(Integrator::Rk3), Some(Integrator::DualTime)];

fn can_be_viscous(integrator: Option<Integrator>) -> bool {
    integrator.is_some_and(|integrator| integrator != Integrator::Hancock)
}

/// A flow in the unit box, all of whose nodes jump about at random.
struct Shaken {
    flow: Flow,
    mesh: Mesh,
    random: fastrand::Rng,
    reach: f64,
    time: f64,
}

impl Shaken {
    fn new(mesh: &Mesh, gas: AleEuler, tuning: Tuning) -> Self {
        let flow =
            Flow::new(gas, FieldSetup::new(mesh.clone(), true, true), tuning, &Host::default()).unwrap();
        let most = mesh
            .block_cells()
            .map_or(mesh.faces("xmin").unwrap().len(), |cells| cells.into_iter().max().unwrap());
        let mut shaken = Self {
            flow,
            mesh: mesh.clone(),
            random: fastrand::Rng::with_seed(6),
            reach: 0.15 / most as f64,
            time: 0.0,
        };
        shaken.shake();
        shaken.flow.start().unwrap();
        shaken
    }

    /// Returns the mesh as it will stand.
    fn shake(&mut self) -> Mesh {
        let mut moved = self.mesh.clone();
        for node in &mut moved.nodes {
            node[..self.mesh.dimension()]
                .iter_mut()
                .for_each(|x| *x += self.reach * (2.0 * self.random.f64() - 1.0));
        }
        self.flow.move_mesh(&moved.nodes).unwrap();
        moved
    }

    fn window(&mut self) -> Mesh {
        let (moved, end) = (self.shake(), self.time + self.reach * (4.0 + 4.0 * self.random.f64()));
        self.flow.advance(std::mem::replace(&mut self.time, end), end).unwrap();
        moved
    }

    /// The values of a quantity on a place, and their weights.
    fn on(&mut self, place: &[Entity], quantity: &str, width: usize) -> (Vec<f64>, Vec<f64>) {
        let rule = self.flow.quadrature(place).unwrap().unwrap();
        let mut values = vec![0.0; width * rule.sites.len()];
        self.flow.evaluate(quantity, &rule.sites, &mut values).unwrap();
        (values, rule.weights)
    }

    fn total(&mut self, quantity: &str) -> f64 {
        let (values, volumes) = self.on(&self.mesh.cells(), quantity, 1);
        tenon_sdk::fem::dot(&values, &volumes)
    }
}

fn gas(velocity: &[f64], boundaries: &[(&str, Condition)]) -> AleEuler {
    AleEuler {
        gamma: 1.4,
        gas_constant: 1.0,
        viscosity: None,
        prandtl: 0.72,
        free_stream: Some(FreeStream { density: 1.4, velocity: velocity.to_vec(), pressure: 1.0 }),
        initial: None,
        boundaries: Boundaries(
            boundaries.iter().map(|(name, condition)| (name.to_string(), condition.clone())).collect(),
        ),
        moment_centre: None,
        flux: Flux::Hllc,
        reconstruction: Reconstruction::Muscl,
        limiter: Limiter::VanAlbada,
        integrator: None,
        cfl: None,
        tolerance: 1e-9,
        reduction: 1e-4,
        max_iterations: 100,
    }
}

fn initial(density: &str, velocity: &[&str], pressure: &str) -> Option<Initial> {
    let formula = |text: &str| Formula::parse(text).unwrap();
    let velocity = velocity.iter().map(|text| formula(text)).collect();
    Some(Initial { density: formula(density), velocity, pressure: formula(pressure) })
}

/// A blast, with every kind of boundary that a block has unless the box is closed.
fn blast(dimension: usize, closed: bool) -> AleEuler {
    use Condition::*;
    let open = [("xmin", FarField), ("ymax", Outflow), ("ymin", Symmetry), ("all", SlipWall)];
    let velocity = &["0.2 * sin(5 * y)", "0.1 * x", "0.1"][..dimension];
    AleEuler {
        initial: initial("if(x + y + z < 0.9, 3, 1.4)", velocity, "if(x + y + z < 0.9, 2.5, 1)"),
        ..gas(&[0.3, 0.1, 0.0][..dimension], &open[if closed { 3 } else { 0 }..])
    }
}

fn native() -> Tuning {
    Tuning { instructions: Arch::new(), threads: 1 }
}
