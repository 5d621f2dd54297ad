//! The membrane as a discrete problem, divided through by its tension.

use super::parameters::{Obstacle, Rim};
use crate::bounded::Bound;
use crate::laplacian::{Laplacian, require_plane};
use crate::linear::{Matrix, Merging, pruned};
use crate::pieces::Pieces;
use crate::short;
use std::collections::BTreeSet;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::prelude::*;

pub struct Membrane {
    pub mesh: Mesh,
    /// K, over all nodes.
    pub matrix: Matrix,
    /// ∫ p Nᵢ / T
    pub load: Vec<f64>,
    /// ∫ Nᵢ
    pub areas: Vec<f64>,
    /// The height of each node that is held, and 0 for the others.
    pub rim: Vec<f64>,
    pub unknowns: Merging,
    pub bounds: Vec<Bound>,
}

impl Membrane {
    pub fn new(obstacle: &Obstacle, mesh: Mesh) -> Result<Self> {
        require_plane(&mesh, "Obstacle")?;
        let held = held_heights(obstacle, &mesh)?;
        let Laplacian { matrix, areas } = Laplacian::new(&mesh);
        let matrix = pruned(matrix);
        let mut pieces = Pieces::of(&mesh);
        let hung: BTreeSet<usize> =
            (0..held.len()).filter(|&node| held[node].is_some()).map(|node| pieces.find(node)).collect();
        if let Some(node) =
            (0..held.len()).find(|&node| areas[node] > 0.0 && !hung.contains(&pieces.find(node)))
        {
            return Err(Error::input("no edge holds the membrane")
                .help("give at least one of its boundaries a `Height(...)`")
                .at(mesh.nodes[node])
                .in_key("boundaries"));
        }
        let unknowns =
            Merging::holding(held.iter().zip(&areas).map(|(held, &area)| held.is_some() || area == 0.0));
        let bounds = bounds(obstacle, &mesh, &held, &unknowns)?;

        let mut load: Vec<f64> = areas
            .iter()
            .map(|area| area * obstacle.load.constant().unwrap_or(0.0) / obstacle.tension)
            .collect();
        if obstacle.load.constant().is_none() {
            let Quadrature { sites, weights } = mesh.quadrature(&mesh.cells(), 2);
            for ((site, area), pressure) in
                sites.iter().zip(weights).zip(obstacle.load.at(&mesh.positions(&sites), 0.0)?)
            {
                mesh.weights(site)
                    .for_each(|(node, value)| load[node] += area * value * pressure / obstacle.tension);
            }
        }
        let rim = held.into_iter().map(Option::unwrap_or_default).collect();
        Ok(Self { mesh, matrix, load, areas, rim, unknowns, bounds })
    }
}

fn held_heights(obstacle: &Obstacle, mesh: &Mesh) -> Result<Vec<Option<f64>>> {
    let (mut sums, level) = (vec![(0.0, 0.0); mesh.nodes.len()], Rim::Height(0.0.into()));
    for (face, entry) in obstacle.boundaries.governing(mesh).map_err(|error| error.in_key("boundaries"))? {
        if let Rim::Height(height) = entry.map_or(&level, |entry| &obstacle.boundaries.0[entry]) {
            let ((_, nodes), corners) = (mesh.entity(face), mesh.geometry(face).corners);
            for (node, height) in nodes.into_iter().zip(height.at(&corners, 0.0)?) {
                sums[node] = (sums[node].0 + height, sums[node].1 + 1.0);
            }
        }
    }
    Ok(sums.into_iter().map(|(sum, count)| (count > 0.0).then(|| sum / count)).collect())
}

fn bounds(obstacle: &Obstacle, mesh: &Mesh, held: &[Option<f64>], unknowns: &Merging) -> Result<Vec<Bound>> {
    let heights = |surface: &Option<Formula<Space>>, absent| match surface {
        Some(surface) => surface.at(&mesh.nodes, 0.0),
        None => Ok(vec![absent; mesh.nodes.len()]),
    };
    let (lower, upper) =
        (heights(&obstacle.lower, f64::NEG_INFINITY)?, heights(&obstacle.upper, f64::INFINITY)?);
    // An obstacle that ends on the edge may miss it by the rounding of its formula.
    let (slack, mut bounds) = (1e-12 * Bounds::around(&mesh.nodes).diagonal(), Vec::new());
    for (node, &point) in mesh.nodes.iter().enumerate() {
        let (low, high) = (lower[node], upper[node]);
        if low > high + slack {
            return Err(Error::input(format!("`lower` ({}) is above `upper` ({})", short(low), short(high)))
                .help("leave the membrane room between them")
                .at(point)
                .in_key("lower"));
        }
        if let Some(height) = held[node].filter(|&height| height < low - slack || height > high + slack) {
            let (side, key, bound) =
                if height < low { ("below", "lower", low) } else { ("above", "upper", high) };
            return Err(Error::input(format!(
                "the edge is held at {}, {side} `{key}` ({})",
                short(height),
                short(bound)
            ))
            .help("change the obstacle there, or the edge's `Height(...)`, which is 0 unless it is given")
            .at(point)
            .in_key(key));
        }
        if let Some(unknown) = unknowns.group(node) {
            let both = [Bound::lower(unknown, low.min(high)), Bound::upper(unknown, high)];
            bounds.extend(both.into_iter().filter(|bound| bound.limit.is_finite()));
        }
    }
    Ok(bounds)
}
