//! The energy equation: its sources and its boundaries, own and received.

use crate::domain::Domain;
use crate::parameters::{Fluid, Heating};
use std::collections::BTreeMap;
use tenon_sdk::fem::form::Dual;
use tenon_sdk::prelude::*;

/// The heat that leaves at one point of a boundary whose temperature is not held.
#[derive(Clone, Copy, Default)]
pub struct Loss {
    input: f64,
    coefficient: f64,
    /// θ outside.
    ambient: f64,
    /// The emissivity times Stefan and Boltzmann's constant.
    radiance: f64,
    surroundings: f64,
    reference: f64,
}

impl Loss {
    /// h (T − T_ambient) + ε σ (T⁴ − T_surroundings⁴) − q
    pub fn at<const N: usize>(&self, theta: Dual<N>) -> Dual<N> {
        let radiated = (theta + self.reference).powi(4) - self.surroundings.powi(4);
        self.coefficient * (theta - self.ambient) + self.radiance * radiated - self.input
    }
}

/// A temperature at the nodes of some faces, or a heat flux at their quadrature points.
struct Received {
    is_temperature: bool,
    samples: Samples,
}

#[derive(Clone, Copy)]
enum Origin {
    Own(usize),
    /// An inlet, and where the face's values begin in it.
    Received(usize, usize),
}

pub struct Thermal {
    /// The case's entries, and then the default.
    heatings: Vec<Heating>,
    origins: Vec<Origin>,
    received: Vec<Received>,
    /// θ at the nodes where it is held.
    pub held: BTreeMap<usize, f64>,
    /// The law at the quadrature points of each face: none where it is insulated or held.
    pub losses: Vec<Vec<Loss>>,
    /// The heat released at the quadrature points of each cell.
    pub sources: Vec<Vec<f64>>,
}

impl Thermal {
    pub fn new(thermal: &Boundaries<Heating>, domain: &Domain) -> Result<Self> {
        let heatings: Vec<Heating> = thermal.0.values().cloned().chain([Heating::Insulated]).collect();
        let own = |entry: Option<usize>| Origin::Own(entry.unwrap_or(heatings.len() - 1));
        let origins = domain.governing(thermal)?.into_iter().map(own).collect();
        let (received, held, losses, sources) = Default::default();
        Ok(Self { heatings, origins, received, held, losses, sources })
    }

    /// If a face's temperature is held, a number that it shares with the faces of the same condition.
    pub fn holder(&self, face: usize) -> Option<usize> {
        match self.origins[face] {
            Origin::Own(entry) => matches!(self.heatings[entry], Heating::Temperature(_)).then_some(entry),
            Origin::Received(inlet, _) => {
                self.received[inlet].is_temperature.then_some(self.heatings.len() + inlet)
            }
        }
    }

    pub fn is_coupled(&self) -> bool {
        !self.received.is_empty()
    }

    pub fn radiates(&self) -> bool {
        self.losses.iter().flatten().any(|loss| loss.radiance > 0.0)
    }

    /// Whether anything sets the level of a steady temperature.
    pub fn is_anchored(&self) -> bool {
        !self.held.is_empty()
            || self.losses.iter().flatten().any(|loss| loss.coefficient + loss.radiance > 0.0)
    }

    pub fn connect(&mut self, inlet: &Inlet, domain: &Domain) -> Result<Quadrature> {
        let (is_temperature, mut wanted) = (inlet.quantity == "temperature", Quadrature::default());
        for &entity in &inlet.place {
            let face = domain.space.face_index(entity).ok_or_else(|| {
                Error::input(format!("the fluid takes `{}` on its boundary only", inlet.quantity))
                    .help("name a boundary, as in \"fluid/xmin\"")
            })?;
            if matches!(self.origins[face], Origin::Received(..)) {
                return Err(Error::input("this boundary already receives a temperature or a heat flux")
                    .help("send it one of the two, and send the other back"));
            }
            self.origins[face] = Origin::Received(self.received.len(), wanted.sites.len());
            if is_temperature {
                let along = &[0.0, 1.0, 0.5][..domain.space.faces()[face].nodes.len()];
                wanted.sites.extend(along.iter().map(|&along| domain.mesh.site(entity, [along, 0.0, 0.0])));
                wanted.weights.resize(wanted.sites.len(), 0.0);
            } else {
                wanted.sites.extend(domain.faces[face].samples().map(|at| Site { entity, local: at.local }));
                wanted.weights.extend(domain.faces[face].samples().map(|at| at.weight));
            }
        }
        self.received.push(Received { is_temperature, samples: Samples::default() });
        Ok(wanted)
    }

    pub fn receive(&mut self, inlet: usize, samples: Samples) {
        self.received[inlet].samples = samples;
    }

    /// Works out the formulas, and takes the received values at the end of their window.
    pub fn update(&mut self, fluid: &Fluid, domain: &Domain, time: f64) -> Result<()> {
        let (reference, mut sums) = (fluid.reference_temperature, BTreeMap::new());
        let input =
            |values: Vec<f64>| values.into_iter().map(|input| Loss { input, ..Loss::default() }).collect();
        self.losses = vec![Vec::new(); self.origins.len()];
        for (face, points) in domain.undeformed.faces.iter().enumerate() {
            let (nodes, mut temperatures) = (&domain.space.faces()[face].nodes, Vec::new());
            match self.origins[face] {
                Origin::Received(inlet, first) => {
                    let Received { is_temperature, samples } = &self.received[inlet];
                    let values = |count: usize, before: f64| match samples.times.is_empty() {
                        true => vec![before; count],
                        false => samples.end()[first..][..count].to_vec(),
                    };
                    if *is_temperature {
                        temperatures = values(nodes.len(), reference);
                    } else {
                        self.losses[face] = input(values(points.len(), 0.0));
                    }
                }
                Origin::Own(entry) => match &self.heatings[entry] {
                    Heating::Insulated => {}
                    Heating::Temperature(formula) => {
                        let points: Vec<Point> =
                            nodes.iter().map(|&node| domain.undeformed.nodes[node]).collect();
                        temperatures = formula.at(&points, time)?;
                    }
                    Heating::HeatInput(formula) => self.losses[face] = input(formula.at(points, time)?),
                    Heating::Ambient { coefficient, temperature, emissivity, surroundings } => {
                        let formulas =
                            [coefficient, temperature, surroundings.as_ref().unwrap_or(temperature)];
                        self.losses[face] =
                            ambient(fluid, formulas, *emissivity, points, time).map_err(|error| {
                                error
                                    .in_key(fluid.thermal.0.keys().nth(entry).map_or("", String::as_str))
                                    .in_key("thermal")
                            })?;
                    }
                },
            }
            for (&node, temperature) in nodes.iter().zip(temperatures) {
                let (sum, count) = sums.entry(node).or_insert((0.0, 0.0));
                (*sum, *count) = (*sum + (temperature - reference), *count + 1.0);
            }
        }
        // Where two temperatures meet, their mean does not depend on the order of the entries.
        self.held = sums.into_iter().map(|(node, (sum, count))| (node, sum / count)).collect();
        if self.sources.is_empty() || fluid.heat_source.uses("t") {
            let released = |points: &Vec<Point>| fluid.heat_source.at(points, time);
            self.sources = domain.undeformed.cells.iter().map(released).collect::<Result<_>>()?;
        }
        Ok(())
    }
}

/// `formulas` are the coefficient, the temperature outside and that of the surroundings.
fn ambient(
    fluid: &Fluid,
    formulas: [&Formula; 3],
    emissivity: f64,
    points: &[Point],
    time: f64,
) -> Result<Vec<Loss>> {
    let [coefficients, outside, surroundings] = formulas.map(|formula| formula.at(points, time));
    let (coefficients, outside, surroundings) = (coefficients?, outside?, surroundings?);
    let (radiance, reference) = (emissivity * fluid.stefan_boltzmann, fluid.reference_temperature);
    let loss = |point: usize| {
        let (coefficient, surroundings) = (coefficients[point], surroundings[point]);
        if coefficient < 0.0 {
            let error = Error::input(format!("the heat transfer coefficient is {coefficient}"));
            return Err(error.help("it must be at least 0").at(points[point]));
        }
        if radiance > 0.0 && (surroundings < 0.0 || reference <= 0.0) {
            return Err(Error::input("radiation needs absolute temperatures")
                .help("give every temperature, and `reference_temperature`, in kelvin"));
        }
        Ok(Loss {
            input: 0.0,
            coefficient,
            ambient: outside[point] - reference,
            radiance,
            surroundings,
            reference,
        })
    };
    (0..points.len()).map(loss).collect()
}

impl Instance for Thermal {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut inlets = self.received.iter_mut().enumerate();
        inlets.try_for_each(|(inlet, received)| state.nested(&inlet.to_string(), &mut received.samples))
    }
}
