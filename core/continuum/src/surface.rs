//! The whole boundary of a space.

use crate::flux::Patch;
use crate::{Basis, Rule, Space};
use tenon_sdk::prelude::*;

pub struct Face {
    pub entity: Entity,
    /// With the functions of all nodes of its cell.
    pub basis: Basis,
    /// The places of its own nodes among those.
    pub places: Vec<usize>,
    pub patch: Patch,
}

pub struct Surface {
    /// In rising order.
    pub faces: Vec<Face>,
}

impl Surface {
    pub fn of(space: &Space) -> Self {
        let face = |entity: Entity| {
            let (cell, basis) = (entity.cell as usize, space.basis(entity, Rule::Mass));
            let (places, nodes) =
                (space.element(cell).on_side(entity.side().unwrap_or_default()), space.nodes(cell));
            let (own, weights) =
                (places.iter().map(|&place| nodes[place] as usize), basis.samples.iter().map(|at| at.weight));
            let patch = Patch::new(own.collect(), weights.collect(), |at, node| {
                basis.functions[at * nodes.len() + places[node]].0
            });
            Face { entity, basis, places, patch }
        };
        Self { faces: space.mesh.exterior().into_iter().map(face).collect() }
    }

    /// The position of a face.
    pub fn find(&self, entity: Entity) -> Option<usize> {
        self.faces.binary_search_by_key(&entity, |face| face.entity).ok()
    }

    /// Those of the faces at which an inlet arrives.
    pub fn of_inlet(&self, inlet: &Inlet) -> Result<Vec<usize>> {
        inlet.place.iter().map(|&entity| self.find(entity)).collect::<Option<_>>().ok_or_else(|| {
            Error::input(format!("`{}` is received on a boundary", inlet.quantity))
                .help("name one, as in \"field/xmin\"")
        })
    }

    /// The faces that each entry governs.
    pub fn governed<T>(&self, mesh: &Mesh, conditions: &Boundaries<T>) -> Result<Vec<Vec<usize>>> {
        let mut faces = vec![Vec::new(); conditions.0.len()];
        for (entity, entry) in conditions.governing(mesh)? {
            entry.zip(self.find(entity)).into_iter().for_each(|(entry, face)| faces[entry].push(face));
        }
        Ok(faces)
    }

    /// The points of some faces, one face after another.
    pub fn points(&self, faces: &[usize]) -> Vec<Point> {
        faces.iter().flat_map(|&face| &self.faces[face].basis.samples).map(|at| at.position).collect()
    }

    /// Each of some faces with its own part of such a list, which has `width` items for a point.
    pub fn split<'a, T>(
        &self,
        faces: &[usize],
        width: usize,
        mut values: &'a [T],
    ) -> impl Iterator<Item = (usize, &'a [T])> {
        faces.iter().filter_map(move |&face| {
            Some((face, values.split_off(..width * self.faces[face].basis.samples.len())?))
        })
    }

    /// A field that each face has at its own nodes, at a site. It is zero off the boundary.
    pub fn value(&self, space: &Space, nodal: &[Vec<f64>], site: &Site) -> f64 {
        let Some(face) = self.find(site.entity) else { return 0.0 };
        let functions = space.element(site.entity.cell as usize).functions(site.local);
        self.faces[face]
            .places
            .iter()
            .zip(&nodal[face])
            .map(|(&place, value)| functions[place].0 * value)
            .sum()
    }
}
