//! What holds the temperature and what feeds it, from the case and from other fields.

use super::Heat;
use std::collections::BTreeMap;
use tenon_continuum::{Heating, Loss, Rule, Space, Surface};
use tenon_sdk::prelude::*;

/// The quantities that a face can receive, in this order.
pub const RECEIVED: [&str; 4] = ["temperature", "heat_flux", "ambient_temperature", "transfer_coefficient"];

struct Channel {
    quantity: usize,
    faces: Vec<usize>,
    /// At the nodes of each face for a temperature, and else at its points: as it came last, and as it acts.
    arrived: Vec<f64>,
    acting: Vec<f64>,
}

pub struct Boundary {
    pub surface: Surface,
    /// The faces of each entry of `thermal`.
    governed: Vec<Vec<usize>>,
    channels: Vec<Channel>,
    /// For each face that receives anything, where its values of each quantity begin, and in which channel.
    receiving: BTreeMap<usize, [Option<(usize, usize)>; 4]>,
}

/// The conditions at one time.
#[derive(Clone, Default)]
pub struct Applied {
    /// The nodes whose temperature is given.
    pub held: BTreeMap<usize, f64>,
    /// Those of them that have it from another field.
    pub lent: Vec<usize>,
    pub held_faces: Vec<usize>,
    /// The law at the points of each face that has one.
    pub losses: BTreeMap<usize, Vec<Loss>>,
}

impl Boundary {
    pub fn new(keys: &Heat, space: &Space) -> Result<Self> {
        let surface = Surface::of(space);
        let governed =
            surface.governed(&space.mesh, &keys.thermal).map_err(|error| error.in_key("thermal"))?;
        Ok(Self { surface, governed, channels: Vec::new(), receiving: BTreeMap::new() })
    }

    pub fn connect(&mut self, inlet: &Inlet, space: &Space) -> Result<Quadrature> {
        let (faces, mut count) = (self.surface.of_inlet(inlet)?, 0);
        let quantity = RECEIVED.iter().position(|&name| name == inlet.quantity).unwrap_or_default();
        for (&index, face) in faces.iter().map(|index| (index, &self.surface.faces[*index])) {
            self.receiving.entry(index).or_default()[quantity] = Some((self.channels.len(), count));
            count += if quantity == 0 { face.places.len() } else { face.basis.samples.len() };
        }
        let mut wanted = space.quadrature(&inlet.place, Rule::Mass, false);
        if quantity == 0 {
            let faces = faces.iter().map(|&face| &self.surface.faces[face]);
            wanted.sites = faces
                .flat_map(|face| face.places.iter().map(|&place| space.site(face.entity, place)))
                .collect();
            wanted.weights = vec![0.0; count];
        }
        self.channels.push(Channel { quantity, faces, arrived: Vec::new(), acting: Vec::new() });
        Ok(wanted)
    }

    /// A sender that took many steps has an average, which keeps its heat.
    pub fn receive(&mut self, inlet: usize, samples: &Samples) {
        let channel = &mut self.channels[inlet];
        let averaged = channel.quantity == 1 && !samples.own_mean.is_empty();
        channel.arrived = if averaged { &samples.own_mean } else { samples.end() }.to_vec();
    }

    /// Lets what has arrived act.
    pub fn catch_up(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.acting.clone_from(&channel.arrived));
    }

    /// What a face has of one quantity, at its nodes or at its points.
    fn received(&self, face: usize, quantity: usize) -> Option<&[f64]> {
        let ((channel, first), own) = (self.receiving.get(&face)?[quantity]?, &self.surface.faces[face]);
        self.channels[channel]
            .acting
            .get(first..first + if quantity == 0 { own.places.len() } else { own.basis.samples.len() })
    }

    pub fn at(&self, keys: &Heat, space: &Space, time: f64) -> Result<Applied> {
        let (mut applied, mut sums) = (Applied::default(), BTreeMap::<usize, (f64, f64)>::new());
        for ((name, heating), faces) in keys.thermal.0.iter().zip(&self.governed) {
            let losses = heating.losses(&self.surface.points(faces), time, keys.stefan_boltzmann);
            let losses = losses.map_err(|error| error.in_key(name).in_key("thermal"))?;
            applied
                .losses
                .extend(self.surface.split(faces, 1, &losses).map(|(face, losses)| (face, losses.to_vec())));
            let Heating::Temperature(formula) = heating else { continue };
            let faces: Vec<usize> =
                faces.iter().copied().filter(|face| !self.receiving.contains_key(face)).collect();
            let mut nodes: Vec<usize> =
                faces.iter().flat_map(|&face| self.surface.faces[face].patch.nodes.clone()).collect();
            nodes.sort_unstable();
            nodes.dedup();
            let points: Vec<Point> = nodes.iter().map(|&node| space.positions[node]).collect();
            for (node, value) in nodes.into_iter().zip(formula.at(&points, time)?) {
                let (sum, count) = sums.entry(node).or_default();
                (*sum, *count) = (*sum + value, *count + 1.0);
            }
            applied.held_faces.extend(faces);
        }
        // Where two temperatures meet, their mean does not depend on the order of the entries.
        applied.held = sums.into_iter().map(|(node, (sum, count))| (node, sum / count)).collect();
        for &face in self.receiving.keys() {
            let own = applied.losses.remove(&face);
            if let (Some(values), [_, None, None, None]) = (self.received(face, 0), self.receiving[&face]) {
                for (&node, &value) in self.surface.faces[face].patch.nodes.iter().zip(values) {
                    applied.held.entry(node).or_insert_with(|| {
                        applied.lent.push(node);
                        value
                    });
                }
                applied.held_faces.push(face);
            } else if self
                .channels
                .iter()
                .all(|channel| !channel.acting.is_empty() || channel.faces.is_empty())
            {
                let losses = self.exchanged(keys, face, own, time);
                let centre = || space.mesh.geometry(self.surface.faces[face].entity).centre();
                applied.losses.insert(face, losses.map_err(|error| error.at(centre()))?);
            }
        }
        applied.held_faces.sort_unstable();
        Ok(applied)
    }

    /// The law of a face that receives a flux or a part of a Robin pair. Its `own` supplies the other part.
    fn exchanged(&self, keys: &Heat, face: usize, own: Option<Vec<Loss>>, time: f64) -> Result<Vec<Loss>> {
        let [temperature, flux, ambient, coefficient] =
            [0, 1, 2, 3].map(|quantity| self.received(face, quantity));
        let (basis, patch) = (&self.surface.faces[face].basis, &self.surface.faces[face].patch);
        let is_ambient = |entry: &(&Heating, &Vec<usize>)| {
            matches!(entry.0, Heating::Ambient { .. }) && entry.1.binary_search(&face).is_ok()
        };
        let own = own.filter(|_| {
            temperature.is_none()
                && keys.thermal.0.values().zip(&self.governed).any(|entry| is_ambient(&entry))
        });
        let (robin, wall) = match (temperature, ambient, coefficient, &keys.robin_coefficient) {
            (Some(_), Some(_), ..) => {
                return Err(Error::input("a boundary receives both `temperature` and `ambient_temperature`")
                    .help("send one of them"));
            }
            (Some(_), _, None, None) => {
                return Err(Error::input("a boundary that receives both a heat flux and a temperature needs a coefficient between them")
                    .help("give `robin_coefficient`, or send `transfer_coefficient` too; or send one of the two, and the other back"));
            }
            (Some(nodal), .., formula) => (
                formula.as_ref().map(|each| each.at(&basis.positions(), time)).transpose()?,
                Some(patch.at_points(nodal)),
            ),
            (None, Some(_), None, _) | (None, None, Some(_), _) if own.is_none() => {
                return Err(Error::input(
                    "a boundary receives only one of `ambient_temperature` and `transfer_coefficient`",
                )
                .help("send both, or give it an `Ambient` condition that has the other"));
            }
            _ => (None, None),
        };
        let is_pair = ambient.is_some() || coefficient.is_some();
        let mut losses =
            own.filter(|_| is_pair).unwrap_or_else(|| vec![Loss::default(); basis.samples.len()]);
        for (point, loss) in losses.iter_mut().enumerate() {
            loss.input = flux.map_or(loss.input, |values| values[point]);
            loss.ambient = wall.as_deref().or(ambient).map_or(loss.ambient, |values| values[point]);
            // An accelerator's guess at a coefficient can be negative.
            loss.coefficient =
                coefficient.or(robin.as_deref()).map_or(loss.coefficient, |values| values[point].max(0.0));
        }
        Ok(losses)
    }

    /// The nodes of the faces that receive a coefficient, which may be zero only until the sender has run.
    pub fn awaiting(&self) -> impl Iterator<Item = usize> {
        self.receiving
            .iter()
            .filter(|(_, received)| received[3].is_some())
            .map(|(&face, _)| self.surface.faces[face].patch.nodes[0])
    }
}

impl Instance for Boundary {
    fn state(&mut self, state: &mut State) -> Result<()> {
        for (inlet, channel) in self.channels.iter_mut().enumerate() {
            state.array(&format!("{inlet}/arrived"), On::Whole, &mut channel.arrived)?;
            state.array(&format!("{inlet}/acting"), On::Whole, &mut channel.acting)?;
        }
        Ok(())
    }
}
