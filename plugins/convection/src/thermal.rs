//! The energy equation: its sources and its boundaries, own and received.

use crate::domain::Domain;
use crate::parameters::Fluid;
use std::collections::BTreeMap;
use tenon_continuum::Heating;
use tenon_sdk::fem::form::Dual;
use tenon_sdk::prelude::*;

/// The heat that leaves at one point of a boundary whose temperature is not held.
#[derive(Clone, Copy)]
pub struct Loss {
    law: tenon_continuum::Loss,
    /// The temperature at θ = 0.
    reference: f64,
}

impl Loss {
    /// The law as a function of θ, which keeps its digits.
    pub fn at<const N: usize>(&self, theta: Dual<N>) -> Dual<N> {
        let Self { law, reference } = *self;
        let radiated = (theta + reference).powi(4) - law.surroundings.powi(4);
        law.coefficient * (theta - (law.ambient - reference)) + law.radiance * radiated - law.input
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

    /// The nodes whose temperature comes from another field.
    pub fn lent<'a>(&'a self, domain: &'a Domain) -> impl Iterator<Item = usize> + 'a {
        let is_lent = |origin: &Origin| matches!(*origin, Origin::Received(inlet, _) if self.received[inlet].is_temperature);
        domain
            .space
            .faces()
            .iter()
            .zip(&self.origins)
            .filter(move |(_, origin)| is_lent(origin))
            .flat_map(|(face, _)| face.nodes.iter().copied())
    }

    pub fn is_coupled(&self) -> bool {
        !self.received.is_empty()
    }

    pub fn radiates(&self) -> bool {
        self.losses.iter().flatten().any(|loss| loss.law.radiance > 0.0)
    }

    /// Whether anything sets the level of a steady temperature.
    pub fn is_anchored(&self) -> bool {
        !self.held.is_empty() || self.losses.iter().flatten().any(|loss| loss.law.anchors())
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
        let (reference, mut sums) = (fluid.reference_temperature(), BTreeMap::new());
        let input =
            |input: f64| Loss { law: tenon_continuum::Loss { input, ..Default::default() }, reference };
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
                        self.losses[face] = values(points.len(), 0.0).into_iter().map(input).collect();
                    }
                }
                Origin::Own(entry) => match &self.heatings[entry] {
                    Heating::Insulated => {}
                    Heating::Temperature(formula) => {
                        let points: Vec<Point> =
                            nodes.iter().map(|&node| domain.undeformed.nodes[node]).collect();
                        temperatures = formula.at(&points, time)?;
                    }
                    heating => {
                        self.losses[face] = losses(fluid, heating, points, time).map_err(|error| {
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

fn losses(fluid: &Fluid, heating: &Heating, points: &[Point], time: f64) -> Result<Vec<Loss>> {
    let (laws, reference) =
        (heating.losses(points, time, fluid.stefan_boltzmann)?, fluid.reference_temperature());
    if reference <= 0.0 && laws.iter().any(|law| law.radiance > 0.0) {
        return Err(Error::input("radiation needs absolute temperatures")
            .help("give every temperature, and `reference_temperature`, in kelvin"));
    }
    Ok(laws.into_iter().map(|law| Loss { law, reference }).collect())
}

impl Instance for Thermal {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut inlets = self.received.iter_mut().enumerate();
        inlets.try_for_each(|(inlet, received)| state.nested(&inlet.to_string(), &mut received.samples))
    }
}
