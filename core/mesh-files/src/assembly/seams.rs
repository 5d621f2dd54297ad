//! Nodes and faces that lie on one another without being the same.

use crate::draft::Draft;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use tenon_mesh::vector::distance;
use tenon_mesh::{Mesh, Point};

/// Nodes coincide within this part of the distance to their nearest neighbour in an element.
const COINCIDENT: f64 = 1e-3;

/// For each point, the first that it coincides with, which may be itself. Each has its own reach.
fn firsts(points: &[Point], reach: &[f64]) -> Vec<usize> {
    let usable = |&index: &usize| reach[index] < 1e60 && points[index].iter().all(|part| part.abs() < 1e60);
    let tree =
        RTree::bulk_load((0..points.len()).filter(usable).map(|i| GeomWithData::new(points[i], i)).collect());
    let mut firsts: Vec<usize> = (0..points.len()).collect();
    for index in (0..points.len()).filter(usable) {
        if firsts[index] == index {
            for other in
                tree.locate_within_distance(points[index], reach[index].powi(2)).map(|found| found.data)
            {
                if other > index && distance(points[index], points[other]) <= reach[other] {
                    firsts[other] = firsts[other].min(index);
                }
            }
        }
    }
    firsts
}

/// Makes corners that coincide one node, and returns how many were given up.
pub fn join(draft: &mut Draft) -> usize {
    let mut reach = vec![f64::INFINITY; draft.nodes.len()];
    for corners in draft.elements.iter().map(|element| draft.corners(element)) {
        for &corner in &corners {
            let gaps = corners.iter().map(|&other| distance(draft.nodes[corner], draft.nodes[other]));
            // A side that collapses leaves gaps of rounding, which say nothing of the cell's size.
            let least = 1e-12 * gaps.clone().fold(0.0, f64::max);
            reach[corner] =
                gaps.filter(|&gap| gap > least).fold(reach[corner], |reach, gap| reach.min(COINCIDENT * gap));
        }
    }
    let firsts = firsts(&draft.nodes, &reach);
    let in_sets = draft.sets.iter_mut().flat_map(|set| &mut set.nodes);
    draft.connectivity.iter_mut().chain(in_sets).for_each(|node| *node = firsts[*node]);
    firsts.iter().enumerate().filter(|(node, first)| node != *first).count()
}

/// The number of boundary faces that lie on another.
pub fn doubled_faces(mesh: &Mesh) -> usize {
    let faces = mesh.exterior().into_iter().map(|face| mesh.geometry(face));
    let (centres, reach): (Vec<_>, Vec<_>) =
        faces.map(|face| (face.centre(), 1e-8 * face.diameter())).unzip();
    2 * firsts(&centres, &reach).iter().enumerate().filter(|(face, first)| face != *first).count()
}
