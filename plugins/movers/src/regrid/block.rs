//! A structured block made anew within its moved boundary, in the likeness of the first.

use crate::spring::Spring;
use crate::tfi::Tfi;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{add, dot, length, reject, subtract};
use tenon_sdk::prelude::*;

pub struct Block {
    first: MoverSetup,
}

impl Block {
    pub fn new(setup: &MoverSetup) -> Self {
        Self { first: setup.clone() }
    }

    /// Transfinite interpolation from the first mesh. If that is not `good`, the best of it, of
    /// torsional springs and of the mesh as it is.
    pub fn remake(&self, now: &Mesh, good: impl Fn(&Mesh) -> bool, host: &Host) -> Result<Mesh> {
        let (first, (held, sliding)) = (&self.first.mesh, self.held_and_sliding(now));
        let setup = MoverSetup::new(first.clone(), held, Vec::new(), sliding);
        let generate = |mover: Result<Box<dyn Mover>>| {
            let (mut mesh, mut displacement) = (first.clone(), vec![[0.0; 3]; first.nodes.len()]);
            setup
                .driven
                .iter()
                .for_each(|&node| displacement[node] = subtract(now.nodes[node], first.nodes[node]));
            mover?.displace(0.0, &mut displacement)?;
            mesh.nodes.iter_mut().zip(displacement).for_each(|(node, by)| *node = add(*node, by));
            setup.driven.iter().for_each(|&node| mesh.nodes[node] = now.nodes[node]);
            Ok(mesh)
        };
        let interpolated = generate(Tfi {}.build(setup.clone(), host))?;
        if good(&interpolated) {
            return Ok(interpolated);
        }
        // Springs that cannot be solved for are no failure here, where there is a valid mesh already.
        let sprung = generate(Spring::for_angles().build(setup.clone(), host)).ok();
        let better = |best: Mesh, other: Mesh| if worst(&other) > worst(&best) { other } else { best };
        Ok([now.clone()].into_iter().chain(sprung).fold(interpolated, better))
    }

    /// A sliding node is held too if a face beside it has left its plane: moving it would change the space.
    fn held_and_sliding(&self, now: &Mesh) -> (Vec<usize>, Vec<Sliding>) {
        let mut normals = vec![None; now.nodes.len()];
        self.first.sliding.iter().for_each(|sliding| normals[sliding.node] = Some(&sliding.normals));
        let (mut held, flat) = (self.first.given(), 1e-13 * Bounds::around(&now.nodes).diagonal());
        for face in now.exterior() {
            let corners = now.entity(face).1;
            if corners.iter().all(|&node| normals[node].is_none()) {
                continue;
            }
            let normal = self.first.mesh.geometry(face).normal();
            let has_left = |&node: &usize| {
                dot(subtract(now.nodes[node], self.first.mesh.nodes[corners[0]]), normal).abs() > flat
            };
            let bent = corners.iter().any(has_left);
            for &node in &corners {
                if normals[node].take_if(|normals| bent || length(reject(normal, normals)) > 1e-12).is_some()
                {
                    held.push(node);
                }
            }
        }
        (held, self.first.sliding.iter().filter(|sliding| normals[sliding.node].is_some()).cloned().collect())
    }
}

/// The least quality of a cell.
pub fn worst(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| mesh.quality(cell)).fold(1.0, f64::min)
}
