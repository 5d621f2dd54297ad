//! The heat that leaves through each face, and how it answers to a temperature that is received.

use super::equations::Tangent;
use super::solver::Solver;
use tenon_continuum::Algebra;
use tenon_continuum::flux::balance;
use tenon_sdk::fem::{add_scaled, peak};
use tenon_sdk::mesh::vector::dot;
use tenon_sdk::prelude::*;

impl Solver {
    /// The flux at the nodes of each face.
    pub fn outflow(&self, x: &[f64], residual: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (faces, is_held) = (&self.boundary.surface.faces, |face: &usize| {
            self.applied.held_faces.binary_search(face).is_ok()
        });
        let mut fluxes = Vec::with_capacity(faces.len());
        for (index, face) in faces.iter().enumerate() {
            let (cell, nodes) = (face.entity.cell as usize, self.body.space.nodes(face.entity.cell as usize));
            let (temperatures, gradients): (Vec<f64>, Vec<Point>) =
                face.basis.interpolate(|place| x[nodes[place] as usize]).unzip();
            fluxes.push(match self.applied.losses.get(&index) {
                Some(losses) => face.patch.fit(
                    &losses.iter().zip(temperatures).map(|(loss, at)| loss.at(at)[0]).collect::<Vec<_>>(),
                ),
                None if is_held(&index) => {
                    let mut values = self.body.conductivity(
                        cell,
                        &face.basis.positions(),
                        &temperatures,
                        self.past.time,
                    )?;
                    values
                        .iter_mut()
                        .zip(gradients)
                        .zip(&face.basis.samples)
                        .for_each(|((k, gradient), at)| *k *= -dot(gradient, at.normal));
                    face.patch.fit(&values)
                }
                None => vec![0.0; face.places.len()],
            });
        }
        let held = faces.iter().zip(&mut fluxes).enumerate().filter(|(index, _)| is_held(index));
        balance(held.map(|(_, (face, values))| (&face.patch, &mut values[..])), |node| -residual[node]);
        Ok(fluxes)
    }

    /// How much less leaves each face for each degree by which all received temperatures rise. With that
    /// coefficient a Robin exchange between layers lands in one pass.
    pub fn conductances(&self, algebra: &mut Algebra) -> Result<Vec<Vec<f64>>> {
        let residual = self.balance(&self.temperatures, Tangent::of(algebra, true))?.residual;
        let (rise, mut warmer) = (1e-3 * peak(&self.temperatures).max(1e-3), self.temperatures.clone());
        self.applied.lent.iter().for_each(|&node| warmer[node] += rise);
        let correction = algebra.solve(&self.balance(&warmer, None)?.residual)?;
        add_scaled(&mut warmer, -1.0, &correction);
        let (mut fluxes, less) = (
            self.outflow(&self.temperatures, &residual)?,
            self.outflow(&warmer, &self.balance(&warmer, None)?.residual)?,
        );
        fluxes
            .iter_mut()
            .flatten()
            .zip(less.iter().flatten())
            .for_each(|(flux, less)| *flux = ((*flux - less) / rise).max(0.0));
        Ok(fluxes)
    }
}
