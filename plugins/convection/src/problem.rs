//! All that the equations depend on, apart from their unknowns.

use crate::domain::{Domain, inner, range};
use crate::flow::Flow;
use crate::parameters::Fluid;
use crate::thermal::Thermal;
use tenon_continuum::Heating;
use tenon_sdk::fem::form::{Dual, Field, Vector, dot, grad};
use tenon_sdk::fem::{Constraints, Sample, System};
use tenon_sdk::prelude::*;

/// The position of θ among a node's three unknowns.
pub const THETA: usize = 2;

/// A scalar of the motion.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Velocity(usize),
    Pressure,
    StreamFunction,
    Vorticity,
}

/// A form of the equations of motion. In `x`, any unknowns of its cells follow those of the nodes.
pub trait Method: Send {
    /// The same method on linear elements, unless that would lock.
    fn linear(&self, mesh: &Mesh) -> Option<Box<dyn Method>>;
    /// What the first two unknowns of a node are.
    fn unknowns(&self) -> [Part; 2];
    /// The length of `x`.
    fn size(&self, problem: &Problem) -> usize;
    /// Its own constraints, together with the unknowns `held`.
    fn constraints(&self, problem: &Problem, held: Vec<usize>) -> Constraints;
    /// Takes in the mesh as it stands, and puts the boundary values into `x`.
    fn impose(&mut self, problem: &Problem, x: &mut [f64]) -> Result<()>;
    /// Adds the integrals of the equations, that of energy included.
    fn assemble(&self, problem: &Problem, x: &[f64], system: &mut System<3>);
    /// Renews the unknowns of the cells, after those of the nodes have changed.
    fn complete(&self, _problem: &Problem, _x: &mut [f64]) {}
    /// The heat that the divergence of its velocity loses from the balance.
    fn lost_heat(&self, _problem: &Problem, _x: &[f64]) -> f64 {
        0.0
    }
    /// Any part but the stream function, at each quadrature point of each cell.
    fn part(&self, part: Part, problem: &Problem, x: &[f64]) -> Vec<Vec<f64>>;
}

/// The velocity at a point, from unknowns that begin with it on each node.
pub fn velocity(at: &Sample, x: &[f64]) -> [f64; 2] {
    let [u, v, _] = at.jets(x);
    [u[0], v[0]]
}

pub struct Problem {
    pub fluid: Fluid,
    pub domain: Domain,
    pub flow: Flow,
    pub thermal: Thermal,
    pub time: f64,
    /// The share of the buoyancy, and of the given velocities and pressures, that acts.
    pub drive: f64,
    /// The middle of the range of θ. Its buoyancy is a gradient, which the elements would balance
    /// only nearly, so it is moved into the pressure.
    pub centre: f64,
    /// The Rayleigh number that acted when the tangent was last renewed.
    pub strength: f64,
    /// The rate of change of `x` at the nodes is `rate * x + past`.
    pub rate: f64,
    pub past: Vec<f64>,
    /// Two components on each node.
    pub mesh_velocity: Vec<f64>,
}

impl Problem {
    pub fn new(fluid: Fluid, mesh: Mesh) -> Result<Self> {
        fluid.require_thermal_keys()?;
        Self::on(Domain::new(mesh, fluid.order)?, fluid, 0.0)
    }

    pub fn on(domain: Domain, fluid: Fluid, time: f64) -> Result<Self> {
        let flow = Flow::new(&fluid.boundaries, &domain).map_err(|error| error.in_key("boundaries"))?;
        let cold = Boundaries([("all".into(), Heating::Temperature(Formula::default()))].into());
        let thermal = Thermal::new(if fluid.carries_heat() { &fluid.thermal } else { &cold }, &domain)
            .map_err(|error| error.in_key("thermal"))?;
        let (past, mesh_velocity) = (vec![0.0; 3 * domain.node_count()], vec![0.0; 2 * domain.node_count()]);
        let mut problem = Self {
            fluid,
            domain,
            flow,
            thermal,
            time,
            drive: 1.0,
            centre: 0.0,
            strength: 0.0,
            rate: 0.0,
            past,
            mesh_velocity,
        };
        problem.update().map(|()| problem)
    }

    /// Brings the boundary values and the sources up to `time`.
    pub fn update(&mut self) -> Result<()> {
        self.flow.update(&self.domain, self.time)?;
        self.thermal.update(&self.fluid, &self.domain, self.time)
    }

    /// The values of one of the three unknowns, node by node.
    pub fn nodal<'a>(&self, x: &'a [f64], field: usize) -> impl Iterator<Item = f64> + use<'a> {
        x[..3 * self.domain.node_count()].iter().skip(field).step_by(3).copied()
    }

    /// The Rayleigh number of the range of temperatures in `x`, on some length.
    pub fn rayleigh(&self, x: &[f64], length: f64) -> f64 {
        let [low, high] = range(self.nodal(x, THETA));
        self.fluid.rayleigh(high - low, length)
    }

    /// The length that the user counts by.
    pub fn length(&self) -> f64 {
        self.fluid.length.unwrap_or(self.domain.width())
    }

    /// ρ β g
    fn lift(&self) -> [f64; 2] {
        self.fluid.gravity().map(|g| self.drive * self.fluid.density * self.fluid.expansion() * g)
    }

    /// The force per volume on fluid at θ, less that at the centre of the range.
    #[inline(always)]
    pub fn buoyancy(&self, theta: Field<3>) -> Vector<3> {
        let above = theta.value - self.centre;
        Vector(self.lift().map(|lift| -lift * above))
    }

    /// The part of the pressure that balances the buoyancy at the centre of the range.
    pub fn hydrostatic(&self, [x, y, _]: Point) -> f64 {
        let centroid = self.domain.undeformed.centroid;
        -self.centre * inner(self.lift(), [x - centroid[0], y - centroid[1]])
    }

    /// What the pressure has everywhere besides that and its unknowns.
    pub fn level(&self) -> f64 {
        if self.flow.is_closed() {
            -self.domain.mean(|at| self.hydrostatic(at.position))
        } else {
            self.flow.level
        }
    }

    /// The pressure at a point of an opening, without its level and its hydrostatic part.
    pub fn back_pressure(&self, face: usize, at: &Sample) -> f64 {
        self.drive * self.flow.pressures[face][at.index] - self.hydrostatic(at.position)
    }

    /// The integrand ρ c_p (θ_t + a · ∇θ) w + k ∇θ · ∇w − s w, as a function of a, θ and w.
    #[inline(always)]
    pub fn energy(
        &self,
        cell: usize,
        at: &Sample,
    ) -> impl Fn(Vector<3>, Field<3>, Field<3>) -> Dual<3> + use<> {
        let (capacity, k) = (self.fluid.density * self.fluid.heat_capacity(), self.fluid.conductivity());
        let (rate, past, source) =
            (self.rate, at.jets::<3>(&self.past)[THETA][0], self.thermal.sources[cell][at.index]);
        #[inline(always)]
        move |a, theta, w| {
            let heating = rate * theta.value + past + dot(a, grad(theta));
            (capacity * heating - source) * w.value + k * dot(grad(theta), grad(w))
        }
    }

    /// Adds the heat that leaves through the faces whose temperature is not held.
    pub fn assemble_losses(&self, x: &[f64], system: &mut System<3>) {
        for (basis, losses) in
            self.domain.faces.iter().zip(&self.thermal.losses).filter(|(_, each)| !each.is_empty())
        {
            system.integrate(basis, x, |at| {
                let loss = losses[at.index];
                move |[_, _, theta], [_, _, w]| loss.at(theta.value) * w.value
            });
        }
    }
}
