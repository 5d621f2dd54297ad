//! A field's snapshots.

use super::Field;
use std::path::Path;
use tenon_report::{Array, Frame};
use tenon_sdk::prelude::*;

impl Field {
    /// The mesh that its frames lie on.
    pub fn shown_mesh(&self) -> &Mesh {
        self.split.as_ref().map_or(&self.mesh, |split| &split.picture.0)
    }

    /// The quantities of a frame. Those `of_mesh` alone are sound whatever has become of the solver.
    pub fn framed(&self, of_mesh: bool) -> Vec<Quantity> {
        let still = !self.moves() && (self.solver.is_some() || self.split.is_some());
        let wanted = |each: &&Quantity| if Self::is_of_mesh(each) { of_mesh || !still } else { !of_mesh };
        self.quantities.iter().filter(wanted).cloned().collect()
    }

    /// Those quantities, each at its own home. The ranks of a split field write their pieces into the `folder`.
    pub fn frame(&mut self, field: usize, of_mesh: bool, folder: Option<&Path>) -> Result<Frame> {
        let frame = self.frame_of(field, &self.framed(of_mesh))?;
        match &mut self.split {
            Some(split) => split.frame(frame, of_mesh, folder),
            None => Ok(frame),
        }
    }

    pub fn array(quantity: &Quantity, values: Vec<f64>) -> Array {
        let on_nodes = matches!(quantity.location, Location::Nodes | Location::Faces);
        let Quantity { name, unit, components, deflects, .. } = quantity.clone();
        Array { name, unit, components, on_nodes, deflects, values }
    }

    /// A quantity of nodes or of cells, at those with these numbers.
    pub fn values_at_home(&mut self, quantity: &Quantity, numbers: &[u32]) -> Result<Vec<f64>> {
        let mesh = &self.mesh;
        let of_nodes = (quantity.location == Location::Nodes).then(|| mesh.node_sites(&mesh.cells()).1);
        let site = |&number: &u32| match &of_nodes {
            Some(sites) => sites[number as usize],
            None => mesh.centre(Entity::cell(number as usize)),
        };
        self.evaluate(quantity, &Vec::from_iter(numbers.iter().map(site)))
    }

    pub fn frame_of(&mut self, field: usize, quantities: &[Quantity]) -> Result<Frame> {
        let (mut on_nodes, mut on_cells, mut on_faces, mut arrays) = (None, None, None, Vec::new());
        let centres = |mesh: &Mesh, place: Place| place.into_iter().map(|each| mesh.centre(each)).collect();
        for quantity in quantities {
            let sites: &Vec<Site> = match quantity.location {
                Location::Faces => on_faces.get_or_insert_with(|| centres(&self.mesh, self.mesh.exterior())),
                _ if self.split.is_some() => {
                    arrays.push(Self::array(quantity, Vec::new()));
                    continue;
                }
                Location::Nodes => on_nodes.get_or_insert_with(|| self.mesh.node_sites(&self.mesh.cells()).1),
                _ => on_cells.get_or_insert_with(|| centres(&self.mesh, self.mesh.cells())),
            };
            let mut values = self.evaluate(quantity, sites)?;
            if quantity.location == Location::Faces {
                values = faces_to_nodes(&self.mesh, sites, &values, quantity.width());
            }
            arrays.push(Self::array(quantity, values));
        }
        let replaced = std::mem::replace(&mut self.framed, self.generation) != self.generation;
        let (mesh, nodes) = (replaced.then(|| self.mesh.clone()), self.mesh.nodes.clone());
        let of_mesh = quantities.iter().all(Self::is_of_mesh);
        Ok(Frame { field, time: self.time, mesh, file: None, pieces: None, nodes, arrays, of_mesh })
    }
}

/// At each boundary node the mean of the faces around it, and zero inside.
fn faces_to_nodes(mesh: &Mesh, faces: &[Site], values: &[f64], width: usize) -> Vec<f64> {
    let (mut nodal, mut counts) = (vec![0.0; width * mesh.nodes.len()], vec![0.0; mesh.nodes.len()]);
    for (face, value) in faces.iter().zip(values.chunks(width)) {
        for node in mesh.entity(face.entity).1 {
            counts[node] += 1.0;
            for (mean, value) in nodal[width * node..].iter_mut().zip(value) {
                *mean += (value - *mean) / counts[node];
            }
        }
    }
    nodal
}
