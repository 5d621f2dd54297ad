//! The heat conducted through the boundary, taken from the residual of the energy equation.
//!
//! The residual of a held node is the heat that enters there. That converges at twice the order of
//! the temperature's gradient, and adds up to the balance that the equations keep.

use crate::domain::{Domain, inner};
use crate::flow::CORNER;
use crate::model::Model;
use crate::problem::{Problem, THETA};
use std::collections::BTreeMap;
use tenon_sdk::fem::Sample;
use tenon_sdk::fem::form::Dual;
use tenon_sdk::prelude::*;

/// A line's mass matrix is within a half of its diagonal, so each of Jacobi's sweeps gains a bit.
const SWEEPS: usize = 56;

/// The flux out of the fluid.
pub struct WallHeat {
    /// At the nodes of each face.
    faces: Vec<Vec<f64>>,
    /// At each node: the mean of its faces, or zero inside.
    nodal: Vec<f64>,
}

impl WallHeat {
    pub fn of(model: &mut Model, x: &[f64]) -> Self {
        model.assemble(x, false);
        let (problem, residual) = (&model.problem, model.algebra.system.residual());
        let Problem { domain, thermal, fluid, .. } = problem;
        let faces = domain.space.faces();
        // The faces' own flux or, where the temperature is held, the estimate from its gradient.
        let flux = |face: usize, at: &Sample| match (at.jets::<3>(x)[THETA], thermal.holder(face)) {
            ([_, by_x, by_y], Some(_)) => -fluid.conductivity() * inner([by_x, by_y], at.normal),
            ([theta, ..], None) => thermal.losses[face]
                .get(at.index)
                .map_or(0.0, |loss| loss.at(Dual::<0>::from(theta)).number()),
        };
        // A slot holds one value of the flux. Two faces share one only within a smooth held wall.
        let (mut slots, mut loads, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        let mut held = BTreeMap::<usize, Vec<(usize, usize)>>::new();
        for (face, basis) in domain.faces.iter().enumerate() {
            let smooth = |&&(other, _): &&(usize, usize)| {
                thermal.holder(other) == thermal.holder(face)
                    && inner(domain.chord_normal(face), domain.chord_normal(other)) > CORNER
            };
            let mut own = Vec::new();
            for &node in &faces[face].nodes {
                let slot =
                    held.get(&node).and_then(|met| met.iter().find(smooth)).map_or(loads.len(), |met| met.1);
                if slot == loads.len() {
                    loads.push(0.0);
                    lengths.push(0.0);
                    thermal
                        .holder(face)
                        .iter()
                        .for_each(|_| held.entry(node).or_default().push((face, slot)));
                }
                loads[slot] += basis.integral(|at| at.function(node) * flux(face, at));
                lengths[slot] += basis.integral(|at| at.function(node));
                own.push(slot);
            }
            slots.push(own);
        }
        // The residual replaces the estimates, which only decide how two walls share a corner.
        for (node, met) in held {
            let sum = |values: &[f64]| met.iter().map(|&(_, slot)| values[slot]).sum::<f64>();
            let rest = (-residual[3 * node + THETA] - sum(&loads)) / sum(&lengths);
            met.iter().for_each(|&(_, slot)| loads[slot] += rest * lengths[slot]);
        }
        let values = distribute(domain, &slots, &loads);
        let by_face: Vec<Vec<f64>> =
            slots.iter().map(|own| own.iter().map(|&slot| values[slot]).collect()).collect();
        let (mut nodal, mut counts) = (vec![0.0; domain.node_count()], vec![0.0; domain.node_count()]);
        for (&node, value) in
            faces.iter().zip(&by_face).flat_map(|(face, values)| face.nodes.iter().zip(values))
        {
            counts[node] += 1.0;
            nodal[node] += (value - nodal[node]) / counts[node];
        }
        Self { faces: by_face, nodal }
    }

    pub fn at(&self, domain: &Domain, site: &Site) -> f64 {
        domain.on_face(&self.faces, site).unwrap_or_else(|| domain.jets::<1>(&self.nodal, site)[0][0])
    }
}

/// The values of a flux from its loads: the solution of M q = loads.
fn distribute(domain: &Domain, slots: &[Vec<usize>], loads: &[f64]) -> Vec<f64> {
    let (mut mass, mut diagonal) = (Vec::new(), vec![0.0; loads.len()]);
    for ((face, basis), slots) in domain.space.faces().iter().zip(&domain.faces).zip(slots) {
        for (&a, &row) in face.nodes.iter().zip(slots) {
            for (&b, &column) in face.nodes.iter().zip(slots) {
                match basis.integral(|at| at.function(a) * at.function(b)) {
                    entry if row == column => diagonal[row] += entry,
                    entry => mass.push((row, column, entry)),
                }
            }
        }
    }
    (0..SWEEPS).fold(vec![0.0; loads.len()], |values, _| {
        let mut rest = loads.to_vec();
        mass.iter().for_each(|&(row, column, entry)| rest[row] -= entry * values[column]);
        rest.iter().zip(&diagonal).map(|(rest, diagonal)| rest / diagonal).collect()
    })
}
