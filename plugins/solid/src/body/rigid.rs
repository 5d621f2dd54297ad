//! The motions that strain nothing.

use super::supports::{AXES, Supports};
use std::collections::BTreeMap;
use tenon_continuum::Space;
use tenon_sdk::fem::{add_scaled, peak};
use tenon_sdk::formula::significant;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{add, blend, cross, dot, length, scale, subtract, unit};
use tenon_sdk::nalgebra::{DMatrix, DVector};
use tenon_sdk::prelude::*;

/// The rigid motions of some nodes, each of which moves them by about 1.
pub struct Motions {
    centre: Point,
    size: f64,
    /// Translations along the axes are 0 to 2, and turns about them 3 to 5.
    kinds: &'static [usize],
}

impl Motions {
    pub fn of(space: &Space, points: &[Point]) -> Self {
        let bounds = Bounds::around(points);
        let kinds: &[usize] = match space.mesh.dimension() {
            _ if space.style.revolved => &[1],
            2 => &[0, 1, 5],
            _ => &[0, 1, 2, 3, 4, 5],
        };
        Self { centre: blend(bounds.low, bounds.high, 0.5), size: bounds.diagonal(), kinds }
    }

    /// How far each moves a point along a direction.
    pub fn along(&self, point: Point, direction: Point) -> impl Iterator<Item = f64> + use<> {
        let moment = cross(scale(self.size.recip(), subtract(point, self.centre)), direction);
        self.kinds.iter().map(move |&kind| [direction, moment][kind / 3][kind % 3])
    }

    fn describe(&self, parts: &DVector<f64>) -> String {
        let mut vectors = [[0.0; 3]; 2];
        self.kinds.iter().zip(parts).for_each(|(kind, part)| vectors[kind / 3][kind % 3] = *part);
        let [shift, turn] = vectors;
        let direction = |vector: Point| match (0..3).find(|&axis| unit(vector)[axis].abs() > 0.9999) {
            Some(axis) => ["x", "y", "z"][axis].into(),
            None => format!(
                "({})",
                unit(vector).map(|part| significant((part * 1e3).round() / 1e3, 3)).join(", ")
            ),
        };
        if length(turn) < 1e-6 {
            return format!("slide along {}", direction(shift));
        }
        let pivot = add(self.centre, scale(self.size / dot(turn, turn), cross(turn, shift)));
        let pivot = pivot.map(|part| significant(if part.abs() < 1e-6 * self.size { 0.0 } else { part }, 3));
        format!("turn about {} through ({})", direction(turn), pivot.join(", "))
    }
}

/// A motion that the supports leave to one piece: a unit vector, by the unknowns that it moves.
pub struct Freedom {
    pub words: String,
    /// A point of the piece, if there are others.
    pub place: Option<Point>,
    unknowns: Vec<usize>,
    shape: Vec<f64>,
}

impl Freedom {
    pub fn part_of(&self, all: &[f64]) -> f64 {
        self.unknowns.iter().zip(&self.shape).map(|(&unknown, shape)| shape * all[unknown]).sum()
    }

    /// Whether some forces do next to no work on it.
    pub fn is_balanced(&self, forces: &[f64]) -> bool {
        self.part_of(forces).abs()
            <= 1e-3
                * peak(&self.shape)
                * self.unknowns.iter().map(|&unknown| forces[unknown].abs()).sum::<f64>()
    }

    pub fn remove_from(&self, all: &mut [f64]) {
        let part = self.part_of(all);
        self.unknowns.iter().zip(&self.shape).for_each(|(&unknown, shape)| all[unknown] -= part * shape);
    }
}

/// Finds them, and pins one unknown for each.
pub fn pin(space: &Space, supports: &mut Supports) -> Vec<Freedom> {
    let (width, leaders, mut freedoms) = (space.mesh.dimension(), space.pieces(), Vec::<Freedom>::new());
    let mut pieces = BTreeMap::<usize, [Vec<usize>; 2]>::new();
    leaders.iter().enumerate().for_each(|(node, &leader)| pieces.entry(leader).or_default()[0].push(node));
    supports
        .held
        .iter()
        .for_each(|&unknown| pieces.entry(leaders[unknown / width]).or_default()[1].push(unknown));
    for [nodes, held] in pieces.values() {
        let motions =
            Motions::of(space, &nodes.iter().map(|&node| space.positions[node]).collect::<Vec<_>>());
        let count = motions.kinds.len();
        let row = |unknown: usize, direction| {
            DVector::from_iterator(count, motions.along(space.positions[unknown / width], direction))
        };
        let own_row = |supports: &Supports, unknown: usize| {
            row(unknown, supports.direction(unknown / width, unknown % width))
        };
        let add_row = |sum: DMatrix<f64>, row: DVector<f64>| sum + &row * row.transpose();
        let mut resisted = held
            .iter()
            .map(|&unknown| own_row(supports, unknown))
            .fold(DMatrix::zeros(count, count), add_row);
        let first = freedoms.len();
        for _ in 0..count {
            let modes = resisted.clone().symmetric_eigen();
            let free: Vec<usize> =
                (0..count).filter(|&mode| modes.eigenvalues[mode] <= 1e-13 * resisted.trace()).collect();
            // The plainest of the free motions is the one to name.
            let basis = modes.eigenvectors.select_columns(&free);
            let nearest = |kind: usize| &basis * basis.row(kind).transpose();
            let Some(parts) = (0..count)
                .map(nearest)
                .reduce(|best, next| if next.norm() > best.norm() + 1e-6 { next } else { best })
            else {
                break;
            };
            if free.is_empty() {
                break;
            }
            let unknowns: Vec<usize> =
                nodes.iter().flat_map(|node| width * node..width * (node + 1)).collect();
            let moved = |&unknown: &usize| own_row(supports, unknown).dot(&parts).abs();
            let pin =
                unknowns.iter().copied().max_by(|a, b| moved(a).total_cmp(&moved(b))).unwrap_or_default();
            resisted = add_row(resisted, own_row(supports, pin));
            supports.held.push(pin);
            supports.pins += 1;
            let mut shape: Vec<f64> =
                unknowns.iter().map(|&unknown| row(unknown, AXES[unknown % width]).dot(&parts)).collect();
            for earlier in &freedoms[first..] {
                let part = tenon_sdk::fem::dot(&shape, &earlier.shape);
                add_scaled(&mut shape, -part, &earlier.shape);
            }
            let size = tenon_sdk::fem::dot(&shape, &shape).sqrt();
            shape.iter_mut().for_each(|part| *part /= size);
            let place = (pieces.len() > 1).then(|| space.positions[nodes[0]]);
            freedoms.push(Freedom { words: motions.describe(&parts), place, unknowns, shape });
        }
    }
    freedoms
}
