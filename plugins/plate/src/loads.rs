//! Pressures, own and received, and forces at points.

use crate::element::Elements;
use crate::parameters::Plate;
use tenon_sdk::prelude::*;

/// The pressures on the upper and on the lower face.
pub const FACES: [&str; 2] = ["pressure", "back_pressure"];

/// A pressure that arrives from another field.
struct Received {
    face: usize,
    /// The Gauss points that it acts on.
    points: Vec<usize>,
    samples: Samples,
    /// The middle of the last window, and then the sender's average over it.
    last_mean: Vec<f64>,
}

impl Received {
    /// The pressure at a time in the window. Where the sender has averaged it, that average keeps
    /// its impulse, and only needs shifting from the middle of the window to be second order.
    fn at(&self, time: f64) -> Vec<f64> {
        match (&self.samples.own_mean[..], &self.last_mean[..]) {
            ([], _) => self.samples.at(time),
            (mean, [before, last @ ..]) if *before < self.middle() => {
                let reach = (time - self.middle()) / (self.middle() - before);
                mean.iter().zip(last).map(|(mean, last)| mean + reach * (mean - last)).collect()
            }
            (mean, _) => mean.to_vec(),
        }
    }

    fn middle(&self) -> f64 {
        0.5 * (self.samples.times[0] + self.samples.times[self.samples.times.len() - 1])
    }
}

struct Force {
    cell: usize,
    position: Point,
    deflection: Vec<f64>,
    size: Formula,
}

pub struct Loads {
    rule: Quadrature,
    positions: Vec<Point>,
    /// The row of the deflection at each Gauss point.
    deflections: Vec<f64>,
    own: [Formula; 2],
    received: Vec<Received>,
    forces: Vec<Force>,
}

impl Loads {
    pub fn new(plate: &Plate, elements: &mut Elements) -> Result<Self> {
        let (rule, mut deflections) = (elements.rule(elements.layout.deflection_degree + 1), Vec::new());
        elements.visit(&rule.sites, |_, _, rows| deflections.extend(rows.deflection))?;
        let mut forces = Vec::new();
        for (index, load) in plate.point_loads.iter().enumerate() {
            let (position, mesh) = ([load.at[0], load.at[1], 0.0], &elements.mesh);
            let found = mesh.closest(&mesh.cells(), position);
            let Some(found) =
                found.filter(|found| found.gap <= 1e-6 * mesh.geometry(found.site.entity).diameter())
            else {
                let error =
                    Error::input("the load lies off the plate").help("give a point of the mesh").at(position);
                return Err(error.in_key("at").in_key(index).in_key("point_loads"));
            };
            let (cell, size) = (found.site.entity.cell as usize, load.force.clone());
            let mut deflection = Vec::new();
            elements.visit(&[found.site], |_, _, rows| deflection.extend(rows.deflection))?;
            forces.push(Force { cell, position, deflection, size });
        }
        let (own, positions) =
            ([plate.pressure.clone(), plate.back_pressure.clone()], elements.mesh.positions(&rule.sites));
        let loads = Self { rule, positions, deflections, own, received: Vec::new(), forces };
        loads.at(0.0, elements).map(|_| loads)
    }

    pub fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        if inlet.place.iter().any(|entity| entity.side().is_some()) {
            return Err(Error::input("a plate takes pressure on its faces, not on an edge")
                .help("send it to the field itself"));
        }
        let on_place = |&point: &usize| inlet.place.binary_search(&self.rule.sites[point].entity).is_ok();
        let points: Vec<usize> = (0..self.rule.sites.len()).filter(on_place).collect();
        let (sites, weights) =
            points.iter().map(|&point| (self.rule.sites[point], self.rule.weights[point])).unzip();
        let face = usize::from(inlet.quantity == FACES[1]);
        self.received.push(Received { face, points, samples: Samples::default(), last_mean: Vec::new() });
        Ok(Quadrature { sites, weights })
    }

    pub fn receive(&mut self, inlet: usize, samples: Samples) {
        self.received[inlet].samples = samples;
    }

    /// Ends a window.
    pub fn accept(&mut self) {
        for received in self.received.iter_mut().filter(|received| !received.samples.own_mean.is_empty()) {
            received.last_mean = [&[received.middle()], &received.samples.own_mean[..]].concat();
        }
    }

    /// The forces on all unknowns.
    pub fn at(&self, time: f64, elements: &Elements) -> Result<Vec<f64>> {
        let mut faces = [self.own[0].at(&self.positions, time)?, self.own[1].at(&self.positions, time)?];
        for received in self.received.iter().filter(|received| !received.samples.times.is_empty()) {
            received
                .points
                .iter()
                .zip(received.at(time))
                .for_each(|(&point, value)| faces[received.face][point] = value);
        }
        let mut all = vec![0.0; elements.numbering.count()];
        let mut push = |cell: usize, deflection: &[f64], force: f64| {
            elements
                .unknowns(cell)
                .zip(deflection)
                .for_each(|(unknown, weight)| all[unknown] += weight * force);
        };
        for (point, deflection) in self.deflections.chunks(elements.slots.len()).enumerate() {
            // The difference is taken first, so that equal pressures cancel exactly.
            push(
                self.rule.sites[point].entity.cell as usize,
                deflection,
                self.rule.weights[point] * (faces[1][point] - faces[0][point]),
            );
        }
        for force in &self.forces {
            push(force.cell, &force.deflection, force.size.at(&[force.position], time)?[0]);
        }
        Ok(all)
    }
}

impl Instance for Loads {
    fn state(&mut self, state: &mut State) -> Result<()> {
        for (inlet, received) in self.received.iter_mut().enumerate() {
            state.nested(&inlet.to_string(), &mut received.samples)?;
            state.array(&format!("{inlet}/last_mean"), On::Whole, &mut received.last_mean)?;
        }
        Ok(())
    }
}
