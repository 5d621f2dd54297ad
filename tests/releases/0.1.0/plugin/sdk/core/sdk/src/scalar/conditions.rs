//! What holds the unknown and what feeds it, from the case and from other fields.

use super::ScalarBoundary;
use crate::fem::{Basis, FunctionSpace};
use crate::prelude::*;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Role {
    /// Values at the nodes of faces.
    Holds,
    /// A flux or a source, at the quadrature points of faces or cells.
    Feeds,
}

enum Data {
    Given(Formula),
    Received(Vec<f64>),
}

struct Condition {
    role: Role,
    place: Place,
    data: Data,
}

/// The conditions at one time, on one face or cell after another.
#[derive(Default)]
#[non_exhaustive]
pub struct Applied {
    /// A node, and its value.
    pub held: Vec<(usize, f64)>,
    /// The input at each quadrature point.
    pub fed: Vec<(Entity, Vec<f64>)>,
}

pub struct Conditions {
    /// Those of the case, and then one for each inlet.
    list: Vec<Condition>,
    given: usize,
}

impl Conditions {
    pub fn new(mesh: &Mesh, boundaries: &Boundaries<ScalarBoundary>) -> Result<Self> {
        let governing = boundaries.governing(mesh).map_err(|error| error.in_key("boundaries"))?;
        let condition = |(entry, boundary): (usize, &ScalarBoundary)| {
            let (role, formula) = match boundary {
                ScalarBoundary::Value(formula) => (Role::Holds, formula),
                ScalarBoundary::Input(formula) => (Role::Feeds, formula),
            };
            let faces = governing.iter().filter(|(_, governor)| **governor == Some(entry));
            Condition {
                role,
                place: faces.map(|(&face, _)| face).collect(),
                data: Data::Given(formula.clone()),
            }
        };
        Ok(Self {
            list: boundaries.0.values().enumerate().map(condition).collect(),
            given: boundaries.0.len(),
        })
    }

    /// Lets what arrives at a place replace the condition that the case gave it.
    pub fn connect(&mut self, space: &FunctionSpace, role: Role, place: &[Entity]) -> Result<Quadrature> {
        let overlaps = |entity: &Entity| place.binary_search(entity).is_ok();
        if self.list[self.given..].iter().any(|other| other.place.iter().any(overlaps)) {
            return Err(Error::input("a boundary cannot receive both the unknown and its flux")
                .help("send one of them here, and the other one back"));
        }
        self.list.iter_mut().for_each(|condition| condition.place.retain(|entity| !overlaps(entity)));
        let mut wanted = Quadrature::default();
        for &entity in place {
            for (local, weight) in match role {
                Role::Holds => nodes_of(space, entity).map(|(_, local)| (local, 0.0)).collect::<Vec<_>>(),
                Role::Feeds => Basis::new(space, entity).samples().map(|at| (at.local, at.weight)).collect(),
            } {
                wanted.sites.push(Site { entity, local });
                wanted.weights.push(weight);
            }
        }
        let data = Data::Received(vec![0.0; wanted.sites.len()]);
        self.list.push(Condition { role, place: place.to_vec(), data });
        Ok(wanted)
    }

    pub fn receive(&mut self, inlet: usize, values: &[f64]) {
        self.list[self.given + inlet].data = Data::Received(values.to_vec());
    }

    pub fn held_faces(&self) -> impl Iterator<Item = Entity> {
        self.list.iter().filter(|each| each.role == Role::Holds).flat_map(|each| each.place.iter().copied())
    }

    /// Where a boundary of the case meets one that receives, the former holds the node.
    pub fn at(&self, space: &FunctionSpace, time: f64) -> Result<Applied> {
        let (mut held, mut fed) = (BTreeMap::new(), Vec::new());
        for Condition { role, place, data } in &self.list {
            let mut received = if let Data::Received(values) = data { &values[..] } else { &[] };
            let mut values_at = |points: Vec<Point>| match data {
                Data::Given(formula) => formula.at(&points, time),
                Data::Received(_) => Ok(received.split_off(..points.len()).unwrap_or_default().to_vec()),
            };
            for &entity in place {
                if *role == Role::Feeds {
                    let points = Basis::new(space, entity).samples().map(|at| at.position).collect();
                    fed.push((entity, values_at(points)?));
                    continue;
                }
                let nodes: Vec<usize> = nodes_of(space, entity).map(|(node, _)| node).collect();
                let values = values_at(nodes.iter().map(|&node| space.positions()[node]).collect())?;
                for (node, value) in nodes.into_iter().zip(values) {
                    held.entry(node).or_insert(value);
                }
            }
        }
        Ok(Applied { held: held.into_iter().collect(), fed })
    }
}

/// The nodes of a boundary face, with their natural coordinates in its cell.
pub fn nodes_of(space: &FunctionSpace, face: Entity) -> impl Iterator<Item = (usize, Point)> {
    let nodes = space.face_index(face).map_or(&[][..], |index| &space.faces()[index].nodes);
    let (shape, side) = (space.shape(face.cell as usize), face.side().unwrap_or_default());
    nodes.iter().copied().zip([0.0, 1.0, 0.5].map(|along| shape.from_side(side, [along, 0.0, 0.0])))
}

impl Instance for Conditions {
    fn state(&mut self, state: &mut State) -> Result<()> {
        for (inlet, condition) in self.list[self.given..].iter_mut().enumerate() {
            if let Data::Received(values) = &mut condition.data {
                state.slice(&inlet.to_string(), On::Whole, values)?;
            }
        }
        Ok(())
    }
}
