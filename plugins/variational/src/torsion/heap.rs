//! The yield condition as bounds at the nodes, and the sand heap, which is the highest φ within them.
//!
//! With dₖ the distance to loop k and cₖ the value of φ on it, |φ − cₖ| ≤ dₖ. That holds also
//! between two loops. On an outline c is 0, and φ is never below that.

use super::distance::{Outline, straight_runs};
use super::loops::Piece;
use crate::bounded::{Bound, GROUND};
use crate::linear::Merging;
use tenon_sdk::prelude::*;

pub struct Heap {
    pub bounds: Vec<Bound>,
    /// The height of each unknown.
    pub height: Vec<f64>,
}

impl Heap {
    /// The unknowns of the holes start at `first_hole`.
    pub fn new(mesh: &Mesh, pieces: &[Piece], unknowns: &Merging, first_hole: usize) -> Self {
        let mut heap = Self { bounds: Vec::with_capacity(unknowns.count), height: vec![0.0; unknowns.count] };
        pieces.iter().for_each(|piece| heap.add(mesh, piece, unknowns, first_hole));
        // Sorting sets memory aside even if there is nothing to do.
        if !heap.bounds.is_sorted_by_key(|bound| bound.unknown) {
            heap.bounds.sort_by_key(|bound| bound.unknown);
        }
        heap
    }

    fn add(&mut self, mesh: &Mesh, piece: &Piece, unknowns: &Merging, first_hole: usize) {
        let outline = |edges: &[[usize; 2]]| Outline::new(&mut straight_runs(mesh, edges));
        let outlines: Vec<Outline> = piece.loops.iter().map(|each| outline(&each.edges)).collect();
        let anchor = |k: usize| unknowns.group(piece.loops[k].edges[0][0]).map_or(GROUND, |hole| hole as u32);
        let (count, gaps) = (outlines.len(), gaps(mesh, piece, &outlines));
        let paths = shortest_paths(gaps.clone());
        for k in 1..count {
            self.height[anchor(k) as usize] = paths[0][k];
            let needed = (0..count).filter(|&j| j != k && gaps[j][k] <= paths[j][k]);
            self.bounds.extend(needed.map(|j| Bound::upper(anchor(k) as usize, gaps[j][k]).above(anchor(j))));
        }
        let mut nearest = 0;
        for &node in &piece.nodes {
            let Some(unknown) = unknowns.group(node).filter(|&unknown| unknown < first_hole) else {
                continue;
            };
            let (point, likeliest) = (mesh.nodes[node], nearest);
            let mut least = f64::INFINITY;
            for k in [likeliest].into_iter().chain((0..count).filter(|&k| k != likeliest)) {
                outlines[k]
                    .distance(point, least)
                    .into_iter()
                    .for_each(|found| (nearest, least) = (k, found));
            }
            self.height[unknown] = f64::INFINITY;
            for k in 0..count {
                // A loop that is no farther by way of the nearest one adds no bound.
                let found = if k == nearest {
                    Some(least)
                } else {
                    outlines[k].distance(point, least + paths[nearest][k])
                };
                let Some(distance) = found else { continue };
                self.height[unknown] = self.height[unknown].min(paths[0][k] + distance);
                self.bounds.push(Bound::upper(unknown, distance).above(anchor(k)));
                // φ is not negative, so it can sink this far only below a hole that can be higher.
                if distance < paths[0][k] {
                    self.bounds.push(Bound::lower(unknown, -distance).above(anchor(k)));
                }
            }
        }
    }
}

/// The distance between each two loops, which is that from a node of one to an edge of the other.
fn gaps(mesh: &Mesh, piece: &Piece, outlines: &[Outline]) -> Vec<Vec<f64>> {
    let count = outlines.len();
    let mut gaps = vec![vec![f64::INFINITY; count]; count];
    for j in 0..count {
        gaps[j][j] = 0.0;
        for k in (0..count).filter(|&k| k != j) {
            let nearer =
                |least, &node: &usize| outlines[k].distance(mesh.nodes[node], least).unwrap_or(least);
            let least = piece.loops[j].edges.as_flattened().iter().fold(gaps[j][k], nearer);
            (gaps[j][k], gaps[k][j]) = (least, least);
        }
    }
    gaps
}

/// Floyd and Warshall's method. Crossing a hole costs nothing, since φ is level there.
fn shortest_paths(mut paths: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for via in 0..paths.len() {
        for j in 0..paths.len() {
            for k in 0..paths.len() {
                paths[j][k] = paths[j][k].min(paths[j][via] + paths[via][k]);
            }
        }
    }
    paths
}
