//! The equations of all cells, made free of units.

use crate::faces::Space;
use tenon_gas::steady::Transport;
use tenon_gas::{DENSITY, PRESSURE, VELOCITY, Variables, velocity};
use tenon_sdk::fem::dot;
use tenon_sdk::mesh::vector::length;

/// In one iteration no variable changes by more than this part of its scale, times the Mach number
/// of the fastest gas as far as that lies in `MACH`.
const LARGEST_CHANGE: f64 = 0.3;
const MACH: [f64; 2] = [0.1, 1.0];

/// The physical time term of each cell, which is `rates` · U − `known`.
pub struct Inertia {
    pub rates: Vec<f64>,
    pub known: Vec<Variables>,
}

/// What makes the unknowns and the equations of a cell free of units, and alike for all cells.
#[derive(Clone, Copy, Default)]
pub struct Scales {
    pub state: Variables,
    pub weights: Variables,
    pub wave_rate: f64,
}

/// The equations as they are in one iteration.
pub struct Equations<'a> {
    pub space: &'a mut Space,
    inertia: Option<&'a Inertia>,
    pub scales: Vec<Scales>,
    pub cfl: f64,
    /// The most that a variable may change by, over its scale.
    pub reach: f64,
}

/// The greatest magnitude, or NaN if there is one.
fn peak(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.0, |most, value| if value.abs() > most || value.is_nan() { value.abs() } else { most })
}

impl<'a> Equations<'a> {
    pub fn new(space: &'a mut Space, inertia: Option<&'a Inertia>) -> Self {
        Self {
            scales: vec![Scales::default(); space.topology.cell_count()],
            space,
            inertia,
            cfl: 0.0,
            reach: 0.0,
        }
    }

    /// The root mean square of a residual, which is zero in ghosts.
    pub fn size(&self, residual: &[Variables]) -> f64 {
        let (halo, values) = (&self.space.halo, residual.as_flattened());
        let [squares, count] =
            halo.ranks.sum([dot(values, values), (residual.len() - halo.ghosts().count()) as f64]);
        (squares / count).sqrt()
    }

    /// The [`peak`] of an update on all ranks.
    pub fn peak(&self, update: &[Variables]) -> f64 {
        self.space.halo.ranks.max(peak(update.as_flattened()))
    }

    pub fn rate(&self, cell: usize) -> f64 {
        self.inertia.map_or(0.0, |inertia| inertia.rates[cell])
    }

    pub fn rescale(&mut self, gas: &[Variables]) {
        let mut scales = std::mem::take(&mut self.scales);
        self.space.threads.each(&mut scales, |cell, scales| {
            let (q, wave_rate) = (&gas[cell], self.space.wave_rate(cell, &gas[cell]));
            let (properties, flow) =
                (&self.space.surroundings.gas, (wave_rate + self.rate(cell)) * q[DENSITY]);
            let sound = properties.sound_speed(q);
            // Fast gas carries more than sound does.
            let speed = sound.hypot(length(velocity(q)));
            let weights = [1.0, speed * speed, speed, speed, speed].map(|part| 1.0 / (flow * part));
            *scales = Scales { state: [q[DENSITY], q[PRESSURE], sound, sound, sound], weights, wave_rate };
        });
        let mach = gas.iter().zip(&scales).map(|(q, scales)| length(velocity(q)) / scales.state[VELOCITY]);
        self.reach =
            LARGEST_CHANGE * self.space.halo.ranks.max(mach.fold(0.0, f64::max)).clamp(MACH[0], MACH[1]);
        self.scales = scales;
    }

    /// The residual at which this gas would be steady.
    pub fn steady_target(&self, gas: &[Variables], tolerance: f64) -> f64 {
        let Space { topology, halo, metrics, surroundings, .. } = &*self.space;
        if surroundings.gas.viscosity.is_none() {
            return tolerance;
        }
        let mut transport = Transport::new(&surroundings.gas, halo.ranks.gather(&gas[..1])[0]);
        let faces = topology.ends.iter().zip(&metrics.faces).take(topology.interior);
        for (ends, face) in faces.filter(|(ends, _)| halo.owns(ends[0] as usize)) {
            let wave_rate = self.scales[ends[0] as usize].wave_rate;
            transport.add(ends.map(|cell| &gas[cell as usize]), face.span(), face.area, wave_rate);
        }
        transport.join(&halo.ranks).target(tolerance)
    }

    /// The weighted imbalance of each cell, with that of a pseudo-step `from` another state.
    pub fn imbalance(&mut self, gas: &[Variables], from: Option<&[Variables]>, residual: &mut [Variables]) {
        self.space.find_gradients(gas);
        self.space.find_fluxes(gas);
        let (space, properties) = (&*self.space, &self.space.surroundings.gas);
        space.threads.each(residual, |cell, residual| {
            let (mut sum, held, scales) =
                (space.outflow(cell), properties.conserved(&gas[cell]), &self.scales[cell]);
            if let Some(inertia) = self.inertia {
                (0..5).for_each(|v| sum[v] += inertia.rates[cell] * held[v] - inertia.known[cell][v]);
            }
            if let Some(from) = from {
                let (before, rate) = (properties.conserved(&from[cell]), scales.wave_rate / self.cfl);
                (0..5).for_each(|v| sum[v] += rate * (held[v] - before[v]));
            }
            *residual = std::array::from_fn(|v| scales.weights[v] * sum[v]);
        });
        space.halo.ghosts().for_each(|ghost| residual[ghost] = [0.0; 5]);
    }

    /// The state after a part of an update, which each cell cuts back for itself if it is too large.
    pub fn updated(&self, gas: &[Variables], update: &[Variables], part: f64, result: &mut [Variables]) {
        self.space.threads.each(result, |cell, result| {
            let part = part.min(self.reach / peak(&update[cell]));
            *result =
                std::array::from_fn(|v| gas[cell][v] - part * self.scales[cell].state[v] * update[cell][v]);
        });
    }
}
