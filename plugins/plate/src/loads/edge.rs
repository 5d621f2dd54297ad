//! Forces and moments along edges.

use crate::edges::Supports;
use crate::element::Elements;
use crate::parameters::{EdgeLoad, InPlane, Problem};
use tenon_sdk::fem::dot;
use tenon_sdk::prelude::*;

/// Loads in the plane are in balance if what is left of them is at most this part of their size.
const BALANCED: f64 = 1e-4;

/// The faces that one entry loads.
struct Loaded {
    name: String,
    load: EdgeLoad,
    rule: Quadrature,
    positions: Vec<Point>,
    normals: Vec<Point>,
    /// At one point after another, the row of the deflection and that of the slope along the normal.
    rows: Vec<f64>,
}

pub struct EdgeLoads(Vec<Loaded>);

impl EdgeLoads {
    pub fn new(problem: &Problem, elements: &mut Elements, supports: &Supports) -> Result<Self> {
        if problem.edge_loads.0.is_empty() {
            return Ok(Self(Vec::new()));
        }
        let (governing, mut entries) = (problem.edge_loads.governing(&elements.mesh)?, Vec::new());
        for (index, (name, load)) in problem.edge_loads.0.iter().enumerate() {
            let faces: Place =
                governing.iter().filter(|(_, entry)| **entry == Some(index)).map(|(&face, _)| face).collect();
            let rule = elements.mesh.quadrature(&faces, 5);
            let normals: Vec<Point> =
                rule.sites.iter().map(|site| elements.mesh.geometry(site.entity).normal()).collect();
            let mut rows = Vec::new();
            elements.visit(&rule.sites, |_, point, Operators { deflection, slope: [sx, sy], .. }| {
                rows.extend(deflection);
                rows.extend(sx.iter().zip(sy).map(|(&sx, &sy)| dot(&normals[point], &[sx, sy])));
            })?;
            let positions = elements.mesh.positions(&rule.sites);
            let loaded = Loaded { name: name.clone(), load: load.clone(), rule, positions, normals, rows };
            entries.push(loaded.check_it_acts(problem, elements, supports).map(|()| loaded)?);
        }
        Ok(Self(entries))
    }

    /// Adds to the forces on all unknowns.
    pub fn add(&self, time: f64, elements: &Elements, supports: &Supports, all: &mut [f64]) -> Result<()> {
        for loaded in &self.0 {
            for (part, (_, formula)) in loaded.parts().into_iter().enumerate() {
                loaded.add(part, &formula.at(&loaded.positions, time)?, elements, all);
            }
        }
        let in_plane = (0..elements.mesh.nodes.len()).flat_map(|node| elements.in_plane(node));
        // A drift has length one, so it moves each node by about one over the root of their number.
        let size = in_plane.map(|unknown| all[unknown].abs()).sum::<f64>()
            / (elements.mesh.nodes.len() as f64).sqrt();
        match supports.drifts.iter().any(|drift| dot(all, drift).abs() > BALANCED * size) {
            true => {
                Err(Error::input("the loads in the plate's plane are not in balance, and no edge holds it")
                    .help("load the opposite edge too, or give it `in_plane: Sliding` or `Fixed`"))
            }
            false => Ok(()),
        }
    }
}

impl Loaded {
    fn parts(&self) -> [(&'static str, &Formula); 4] {
        let EdgeLoad { normal, tangential, transverse, moment } = &self.load;
        [("normal", normal), ("tangential", tangential), ("transverse", transverse), ("moment", moment)]
    }

    /// Adds one of the [`parts`](Self::parts), with these values at the points.
    fn add(&self, part: usize, values: &[f64], elements: &Elements, all: &mut [f64]) {
        for (point, rows) in self.rows.chunks(2 * elements.slots.len()).enumerate() {
            let (site, [nx, ny, _]) = (&self.rule.sites[point], self.normals[point]);
            let (force, (deflection, slope)) =
                (self.rule.weights[point] * values[point], rows.split_at(rows.len() / 2));
            match part {
                0 | 1 => {
                    let direction = [[nx, ny], [-ny, nx]][part];
                    for (node, share) in elements.mesh.weights(site) {
                        (0..2).for_each(|axis| {
                            all[elements.in_plane(node)[axis]] += share * force * direction[axis]
                        });
                    }
                }
                2 => elements.push(deflection, site.entity.cell, force, all),
                _ => elements.push(slope, site.entity.cell, -force, all),
            }
        }
    }

    /// A load that goes straight into the supports is a slip, most often a forgotten `movable`.
    fn check_it_acts(&self, problem: &Problem, elements: &Elements, supports: &Supports) -> Result<()> {
        let given =
            self.parts().into_iter().enumerate().filter(|(_, (_, formula))| formula.constant() != Some(0.0));
        let (mut all, mut free) =
            (vec![0.0; elements.numbering.count()], vec![0.0; supports.unpinned.free()]);
        for (part, (key, _)) in given.filter(|_| !self.positions.is_empty()) {
            all.fill(0.0);
            self.add(part, &vec![1.0; self.positions.len()], elements, &mut all);
            supports.unpinned.reduce(&all, &mut free);
            if dot(&free, &free) <= 1e-20 * dot(&all, &all) {
                let edges = problem.boundaries.complete(&elements.mesh)?;
                let support =
                    edges.get(&self.rule.sites[0].entity).map(|edge| edge.in_plane(problem.movable));
                let help = match part {
                    0 if support.transpose()? == Some(InPlane::Straight) => {
                        "a `Straight` edge moves as one, and an edge that it meets holds its end: give those `in_plane: Sliding`, `Straight` or `Movable`"
                    }
                    0 | 1 => "give the edge `movable: true` or `in_plane: Straight`, or use `prestress`",
                    _ => "give the edge a support that lets it move that way",
                };
                let error = Error::input(format!("the support of `{}` takes all of this load", self.name));
                return Err(error.help(help).in_key(key).in_key(&self.name));
            }
        }
        Ok(())
    }
}
