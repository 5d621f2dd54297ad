//! The flux through one boundary face, and the flow on it.

use super::gradients::{Gradient, along};
use super::metrics::FaceMetrics;
use super::viscous::{Diffusing, TEMPERATURE, add_transport, depth};
use crate::flux::{flux_wall, riemann, roots, wall_pressure};
use crate::lanes::{plain, single};
use crate::scheme::{Profile, Scheme};
use pulp::Scalar;
use tenon_gas::quantities::Local;
use tenon_gas::{
    DENSITY, PRESSURE, Properties, Variables, inlet_state, outlet_state, velocity, with_velocity,
};
use tenon_sdk::mesh::vector::{add, dot, reject, scale};
use tenon_sdk::prelude::*;

/// What a face is, with the values that it has now.
#[derive(Clone, Copy)]
pub enum Kind {
    Slip,
    /// No slip, with the heat flux out of the gas.
    Heated(f64),
    /// No slip, with the temperature.
    Isothermal(f64),
    FarField,
    Outflow,
    /// The total pressure and temperature, and the direction unless it is the normal.
    Inlet([f64; 2], Option<Point>),
    Outlet(f64),
}

impl Kind {
    pub fn is_open(self) -> bool {
        !matches!(self, Self::Slip | Self::Heated(_) | Self::Isothermal(_))
    }
}

#[derive(Clone, Copy)]
pub struct Border {
    pub kind: Kind,
    /// The velocity of the face itself.
    pub velocity: Point,
}

/// What is the same for every boundary face.
#[derive(Clone, Copy)]
pub struct Surroundings {
    pub scheme: Scheme,
    pub gas: Properties,
    /// In the fixed axes, which `frame` leads to from those of the solve.
    pub free_stream: Variables,
    pub frame: Pose,
}

impl Surroundings {
    /// The flux out through a face whose cell has this state and gradient.
    #[inline]
    pub fn flux(
        &self,
        border: &Border,
        face: &FaceMetrics,
        q: &Variables,
        gradient: &Gradient,
    ) -> (Variables, Local) {
        let (gas, normal) = (&self.gas, face.normal);
        let outside = match border.kind {
            Kind::FarField => {
                with_velocity(&self.free_stream, self.frame.turn_back(velocity(&self.free_stream)))
            }
            Kind::Outflow => *q,
            Kind::Inlet(reservoir, direction) => {
                let direction = direction.map_or(scale(-1.0, normal), |fixed| self.frame.turn_back(fixed));
                inlet_state(gas, q, normal, reservoir, direction)
            }
            Kind::Outlet(pressure) => outlet_state(gas, q, normal, face.speed, pressure),
            _ => return self.wall(border, face, q, gradient),
        };
        let mut flux = self.between(q, &outside, face);
        if gas.viscosity.is_some() {
            add_transport(
                &mut flux,
                face.area,
                Diffusing::of(gas, q, gradient).transport(gas, normal),
                velocity(q),
            );
        }
        let state = if matches!(border.kind, Kind::FarField) { *q } else { outside };
        (flux, Local { state, normal, ..Local::default() })
    }

    /// The convective flux between two states.
    pub fn between(&self, left: &Variables, right: &Variables, face: &FaceMetrics) -> Variables {
        let (left, right) = (single(left), single(right));
        let sound = roots::<Scalar, 3>(&self.scheme, &left, &right);
        plain(riemann::<Scalar, 3>(&self.scheme, &left, &right, sound, &face.lanes()))
    }

    #[inline]
    fn wall(
        &self,
        border: &Border,
        face: &FaceMetrics,
        q: &Variables,
        gradient: &Gradient,
    ) -> (Variables, Local) {
        let (gas, normal, arm) = (&self.gas, face.normal, face.arms[0]);
        let mut state = extrapolate(&self.scheme, q, gradient, arm);
        let pressure = wall_pressure::<Scalar, 3>(gas.gamma, &single(&state), &face.lanes(), 1.0);
        let mut flux = plain(flux_wall::<Scalar, 3>(pressure, &face.lanes()));
        // The gas on the wall has the pressure that the flux uses, and moves with it.
        let sliding = if matches!(border.kind, Kind::Slip) { velocity(&state) } else { border.velocity };
        let on_wall = add(reject(sliding, &[normal]), scale(face.speed, normal));
        state[PRESSURE] = pressure.values;
        let mut local = Local { state: with_velocity(&state, on_wall), normal, ..Local::default() };
        if gas.viscosity.is_none() {
            return (flux, local);
        }
        let mut near = Diffusing::of(gas, q, gradient);
        (0..3).for_each(|i| near.fit(i, on_wall[i] - near.values[i], arm, normal));
        let (own, slope) = (near.values[TEMPERATURE], near.slopes[TEMPERATURE]);
        let temperature = match border.kind {
            Kind::Isothermal(temperature) => temperature,
            Kind::Heated(heat_flux) => {
                let drop = heat_flux * depth(arm, normal) / gas.conductivity(gas.viscosity_at(own));
                (own + dot(slope, reject(arm, &[normal])) - drop).max(0.1 * own)
            }
            _ => own,
        };
        near.fit(TEMPERATURE, temperature - own, arm, normal);
        // Stress and heat flux hardly change across the half cell, so its middle has their viscosity.
        near.values[TEMPERATURE] = 0.5 * (own + temperature);
        let (stress, heat_flux) = match (near.transport(gas, normal), border.kind) {
            ((stress, _), Kind::Slip) => (scale(dot(stress, normal), normal), 0.0),
            ((stress, _), Kind::Heated(heat_flux)) => (stress, heat_flux),
            (both, _) => both,
        };
        add_transport(&mut flux, face.area, (stress, heat_flux), on_wall);
        if !matches!(border.kind, Kind::Slip) && pressure.values > 0.0 {
            local.state[DENSITY] = pressure.values / (gas.gas_constant * temperature);
        }
        (flux, Local { friction: scale(-1.0, stress), heat_flux, ..local })
    }
}

/// The state at the end of an arm from a cell's centroid, or the cell's own if that is not positive.
#[inline]
pub fn extrapolate(scheme: &Scheme, q: &Variables, gradient: &Gradient, arm: Point) -> Variables {
    let change = along::<3>(gradient, arm);
    let state: Variables = std::array::from_fn(|v| q[v] + change[v]);
    if scheme.profile != Profile::Flat && state[DENSITY] > 0.0 && state[PRESSURE] > 0.0 { state } else { *q }
}
