//! A cross-section as a discrete problem.

use super::heap::Heap;
use super::loops::pieces;
use super::parameters::Edge;
use super::symmetry::Symmetry;
use crate::bounded::Problem;
use crate::laplacian::{Laplacian, Rules, cell_area, require_plane};
use crate::linear::{Matrix, Merging};
use std::collections::BTreeMap;
use tenon_sdk::fem::dot;
use tenon_sdk::mesh::vector;
use tenon_sdk::prelude::*;

/// A boundary that turns away from the material by more than this angle has a corner there, and
/// is not a curve cut into edges.
const CORNER: f64 = 0.6;

pub struct Section {
    pub mesh: Mesh,
    /// One for each node off the free surface, and then one for all nodes of each hole.
    pub unknowns: Merging,
    pub holes: usize,
    /// How many mirror images of the mesh make the whole section.
    pub copies: f64,
    /// That of the mesh.
    pub area: f64,
    /// K
    pub matrix: Matrix,
    /// m: ∫ Nᵢ, and for a hole also its area.
    pub areas: Vec<f64>,
    pub heap: Heap,
    /// Each directed with the material on its left.
    free_edges: Vec<[usize; 2]>,
}

impl Section {
    pub fn new(mesh: Mesh, boundaries: &Boundaries<Edge>) -> Result<Self> {
        require_plane(&mesh, "Torsion")?;
        let (mut free_edges, mut mirrored) = (Vec::new(), Vec::new());
        for (face, entry) in boundaries.governing(&mesh).map_err(|error| error.in_key("boundaries"))? {
            let (ends, symmetry) =
                (mesh.entity(face).1, entry.is_some_and(|entry| boundaries.0[entry] == Edge::Symmetry));
            if symmetry { &mut mirrored } else { &mut free_edges }.push([ends[0], ends[1]]);
        }
        let Symmetry { copies, centre } = Symmetry::new(&mesh, &mirrored)?;
        let pieces = pieces(&mesh, &free_edges, centre);

        let mut inner = vec![false; mesh.nodes.len()];
        pieces.iter().flat_map(|piece| &piece.nodes).for_each(|&node| inner[node] = true);
        free_edges.as_flattened().iter().for_each(|&node| inner[node] = false);
        let mut unknowns = Merging::holding(inner.iter().map(|inner| !inner));
        let (first_hole, holes) = (unknowns.count, || pieces.iter().flat_map(|piece| &piece.loops[1..]));
        for hole in holes() {
            hole.edges.as_flattened().iter().for_each(|&node| unknowns.groups[node] = unknowns.count as u32);
            unknowns.count += 1;
        }
        if let Some(piece) =
            pieces.iter().find(|piece| piece.nodes.iter().all(|&node| unknowns.group(node).is_none()))
        {
            return Err(Error::input(
                "every node of the section lies on its outline, so it could carry no torque",
            )
            .help("refine the mesh: an open wall needs several cells across it")
            .at(mesh.nodes[piece.nodes[0]]));
        }

        let laplacian = Laplacian::new(&mesh);
        let mut areas = unknowns.forces(&laplacian.areas);
        let matrix = unknowns.reduced(laplacian.matrix);
        areas[first_hole..].iter_mut().zip(holes()).for_each(|(area, hole)| *area -= hole.area);
        let heap = Heap::new(&mesh, &pieces, &unknowns, first_hole);
        Ok(Self {
            holes: unknowns.count - first_hole,
            mesh,
            unknowns,
            copies,
            area: laplacian.areas.iter().sum(),
            matrix,
            areas,
            heap,
            free_edges,
        })
    }

    /// The nodal bounds, under the load f m.
    pub fn problem<'a>(&'a self, load: &'a [f64]) -> Problem<'a> {
        Problem {
            matrix: &self.matrix,
            levels: &[],
            load,
            bounds: &self.heap.bounds,
            anchors: self.holes,
            rigid: &[],
        }
    }

    /// mᵀφ, which is half the torque of one copy.
    pub fn volume(&self, height: &[f64]) -> f64 {
        dot(&self.areas, height)
    }

    /// The values at the corners of a cell.
    pub fn corners(&self, height: &[f64], cell: usize) -> impl Iterator<Item = f64> + Clone {
        let value = |node| self.unknowns.group(node).map_or(0.0, |unknown| height[unknown]);
        self.mesh.cell_nodes(cell).into_iter().map(value)
    }

    /// The greatest slope of the solution of K w = m. It lies on the surface, where the residual
    /// gives it to second order; the slope of the cells there is only of first order.
    pub fn steepest(&self, elastic: &[f64]) -> f64 {
        let (mesh, rules) = (&self.mesh, Rules::new());
        let (mut lengths, mut fluxes) = (vec![0.0; mesh.nodes.len()], vec![0.0; mesh.nodes.len()]);
        for &[from, to] in &self.free_edges {
            let half = 0.5 * vector::distance(mesh.nodes[from], mesh.nodes[to]);
            [from, to].into_iter().for_each(|node| lengths[node] += half);
        }
        for cell in (0..mesh.cell_count())
            .filter(|&cell| mesh.cell_nodes(cell).iter().any(|&node| lengths[node] > 0.0))
        {
            for sample in rules.samples(mesh, cell) {
                let (slope, values) =
                    (sample.gradient(self.corners(elastic, cell)), mesh.shape(cell).functions(sample.local));
                for (corner, node) in mesh.cell_nodes(cell).into_iter().enumerate() {
                    fluxes[node] +=
                        sample.area * (values[corner] - vector::dot(slope, sample.gradients[corner]));
                }
            }
        }
        self.free_edges
            .as_flattened()
            .iter()
            .map(|&node| fluxes[node].abs() / lengths[node])
            .fold(0.0, f64::max)
    }

    /// The part of the area that lies in cells on the outline: 2/n for a wall n cells thick.
    pub fn skin(&self) -> f64 {
        let cells = (0..self.mesh.cell_count()).map(|cell| self.mesh.cell_nodes(cell));
        let on_outline = cells.filter(|nodes| nodes.iter().any(|&node| self.unknowns.group(node).is_none()));
        on_outline.map(|nodes| cell_area(&self.mesh, &nodes)).sum::<f64>() / self.area
    }

    /// A corner at which the elastic stress is infinite, if there is one.
    pub fn re_entrant_corner(&self) -> Option<Point> {
        let mesh = &self.mesh;
        let mut turns = BTreeMap::<usize, f64>::new();
        self.free_edges
            .as_flattened()
            .iter()
            .for_each(|&node| *turns.entry(node).or_default() -= 0.5 * std::f64::consts::PI);
        // A node on a symmetry line has one free edge, and half of its angle.
        let halved: Vec<usize> =
            turns.iter().filter(|(_, turn)| **turn > -2.0).map(|(node, _)| *node).collect();
        for nodes in (0..mesh.cell_count()).map(|cell| mesh.cell_nodes(cell)) {
            for (corner, &node) in nodes.iter().enumerate() {
                let Some(turn) = turns.get_mut(&node) else { continue };
                let [next, last] = [1, nodes.len() - 1].map(|step| {
                    vector::subtract(mesh.nodes[nodes[(corner + step) % nodes.len()]], mesh.nodes[node])
                });
                *turn += vector::cross(next, last)[2].atan2(vector::dot(next, last));
            }
        }
        let sharp =
            |(node, turn): &(usize, f64)| *turn > if halved.contains(node) { 0.5 * CORNER } else { CORNER };
        turns.into_iter().find(sharp).map(|(node, _)| mesh.nodes[node])
    }
}
