//! What the plate gives.

use crate::element::Elements;
use crate::parameters::Plate;
use crate::structure::Structure;
use tenon_sdk::nalgebra::Vector3;
use tenon_sdk::prelude::*;

pub fn declare() -> Declaration {
    let tensor = |name, unit, about| Quantity::scalar(name, unit, about).with_components(&["xx", "yy", "xy"]);
    Declaration::default()
        .give(Quantity::vector("displacement", "m", "the motion of the mid-surface").deflects())
        .give(Quantity::vector("velocity", "m/s", "its rate"))
        .give(Quantity::scalar("slope", "", "the gradient of the deflection").with_components(&["x", "y"]))
        .give(tensor("moment", "N", "bending moments per length, positive where they stretch the upper face"))
        .give(tensor("membrane_force", "N/m", "forces per length in the mid-surface"))
        .give(tensor("stress", "Pa", "the stress on the upper face"))
        .give(tensor("lower_stress", "Pa", "the stress on the lower face"))
        .give(Quantity::scalar("von_mises", "Pa", "the greater of the two faces' equivalent stresses"))
        .value("strain_energy", "J", "of bending and stretching")
        .value("kinetic_energy", "J", "of the motion along z")
        .value("unknowns", "", "the size of the equations")
        .value("iterations", "", "Newton's iterations so far")
}

/// A displacement or a velocity, from all unknowns.
pub fn motion(elements: &mut Elements, all: &[f64], sites: &[Site], values: &mut [f64]) -> Result<()> {
    elements.visit(sites, |elements, index, rows| {
        let (site, value) = (&sites[index], &mut values[3 * index..][..3]);
        for axis in 0..2 {
            value[axis] = elements
                .mesh
                .weights(site)
                .map(|(node, weight)| weight * all[elements.in_plane(node)[axis]])
                .sum();
        }
        value[2] = elements.apply(rows.deflection, site.entity.cell, all);
    })
}

pub fn slope(elements: &mut Elements, all: &[f64], sites: &[Site], values: &mut [f64]) -> Result<()> {
    elements.visit(sites, |elements, index, rows| {
        values[2 * index..][..2]
            .copy_from_slice(&rows.slope.map(|row| elements.apply(row, sites[index].entity.cell, all)));
    })
}

/// The moments and then the membrane forces at each node: the mean, by area, of the cells around it.
pub fn resultants(plate: &Plate, structure: &mut Structure, all: &[f64]) -> Result<Vec<f64>> {
    let Structure { elements, stretching, .. } = structure;
    let (corners, rigidity) = (elements.layout.shape.corners(), plate.bending_rigidity());
    let at_corners = |entity| corners.iter().map(move |&local| Site { entity, local });
    let sites: Vec<Site> = elements.mesh.cells().into_iter().flat_map(at_corners).collect();
    let (mut sums, mut areas) =
        (vec![0.0; 6 * elements.mesh.nodes.len()], vec![0.0; elements.mesh.nodes.len()]);
    elements.visit(&sites, |elements, index, rows| {
        let cell = index / corners.len();
        let (node, (force, area)) =
            (elements.mesh.cell_nodes(cell)[index % corners.len()], stretching.mean_force(cell, all));
        let moment =
            -rigidity * Vector3::from(rows.curvature.map(|row| elements.apply(row, cell as u32, all)));
        sums[6 * node..]
            .iter_mut()
            .zip(moment.iter().chain(&force))
            .for_each(|(sum, value)| *sum += area * value);
        areas[node] += area;
    })?;
    Ok(sums.iter().enumerate().map(|(index, sum)| sum / areas[index / 6]).collect())
}

/// A quantity that follows from the [`resultants`] at some sites.
pub fn from_resultants(name: &str, thickness: f64, resultants: &[f64], values: &mut [f64]) -> Result<()> {
    let width = if name == "von_mises" { 1 } else { 3 };
    for (resultant, value) in resultants.chunks(6).zip(values.chunks_mut(width)) {
        let (moment, force) = resultant.split_at(3);
        let stress =
            |face: f64| [0, 1, 2].map(|i| force[i] / thickness + face * 6.0 * moment[i] / thickness.powi(2));
        let von_mises = |[xx, yy, xy]: [f64; 3]| (xx * xx - xx * yy + yy * yy + 3.0 * xy * xy).sqrt();
        match name {
            "moment" => value.copy_from_slice(moment),
            "membrane_force" => value.copy_from_slice(force),
            "stress" => value.copy_from_slice(&stress(1.0)),
            "lower_stress" => value.copy_from_slice(&stress(-1.0)),
            "von_mises" => value[0] = von_mises(stress(1.0)).max(von_mises(stress(-1.0))),
            _ => return Err(Error::input(format!("the plate has no `{name}`"))),
        }
    }
    Ok(())
}
