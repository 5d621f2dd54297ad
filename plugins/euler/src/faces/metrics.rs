//! The shape of each face and cell, and the speed of each face.

use super::threads::Threads;
use super::topology::{Half, Topology};
use crate::flux::Face;
use crate::lanes::{Lanes, plain, single};
use crate::sweep::{Vector, bilinear_terms, sweep_edge, sweep_quad};
use pulp::Scalar;
use tenon_sdk::mesh::Point;
use tenon_sdk::mesh::vector::{add, blend, combine, cross, dot, length, scale, subtract};

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct FaceMetrics {
    pub normal: Point,
    pub area: f64,
    pub speed: f64,
    /// From the centroid of the cell at each end to that of the face.
    pub arms: [Point; 2],
}

impl FaceMetrics {
    #[inline(always)]
    pub fn lanes(&self) -> Face<Scalar> {
        Face { normal: single(&self.normal), area: Lanes::one(self.area), speed: Lanes::one(self.speed) }
    }

    /// From the centroid at end 0 to that at end 1.
    #[inline(always)]
    pub fn span(&self) -> Point {
        subtract(self.arms[0], self.arms[1])
    }
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct CellMetrics {
    pub centroid: Point,
    pub volume: f64,
}

pub struct Metrics {
    pub faces: Vec<FaceMetrics>,
    pub cells: Vec<CellMetrics>,
    /// For each end of a face between cells, what [`layers`](super::layers) takes from the way across
    /// it. Empty if the mesh has no thin cells.
    pub bends: Vec<[Point; 2]>,
}

/// A triangle is a bilinear face with two corners in one place.
fn terms(corners: &[u32; 4], nodal: &[Point]) -> [Vector<Scalar>; 4] {
    let [a, b, c, d] = corners.map(|node| single(&nodal[node as usize]));
    bilinear_terms([&a, &b, &c, &d])
}

/// The area vector and the centroid.
fn outline(dimension: usize, corners: &[u32; 4], nodes: &[Point]) -> (Point, Point) {
    if dimension == 2 {
        let (from, to) = (nodes[corners[0] as usize], nodes[corners[1] as usize]);
        return ([to[1] - from[1], from[0] - to[0], 0.0], blend(from, to, 0.5));
    }
    let [middle, e1, e2, e3] = terms(corners, nodes).map(plain);
    let vector = cross(e1, e2);
    // Kept in the plane of e₁ and e₂, where the pyramids on the faces add up to the exact volume.
    let offsets =
        [cross(e1, e3), cross(e3, e2)].map(|growth| dot(growth, vector) / (12.0 * dot(vector, vector)));
    (vector, add(middle, combine(offsets, &[e1, e2])))
}

/// The mean rate at which a face sweeps volume in a step, in the middle of which the nodes are here.
pub fn swept(dimension: usize, corners: &[u32; 4], nodes: &[Point], velocities: &[Point], step: f64) -> f64 {
    if dimension == 3 {
        return sweep_quad(&terms(corners, nodes), &terms(corners, velocities), step).1.values;
    }
    let [from, to] = [corners[0] as usize, corners[1] as usize];
    let (along, velocity) = (subtract(nodes[to], nodes[from]), blend(velocities[from], velocities[to], 0.5));
    sweep_edge(&single(&along), &single(&velocity)).1.values
}

impl Metrics {
    pub fn new(topology: &Topology) -> Self {
        Self {
            faces: vec![FaceMetrics::default(); topology.ends.len()],
            cells: vec![CellMetrics::default(); topology.cell_count()],
            bends: Vec::new(),
        }
    }

    /// Measures all but the speeds, for these nodes.
    pub fn measure(&mut self, topology: &Topology, nodes: &[Point], threads: &Threads) {
        let dimension = topology.dimension as f64;
        // Until the cells have their centroids, the arms hold that of the face.
        threads.each(&mut self.faces, |number, face| {
            let (vector, centroid) = outline(topology.dimension, &topology.corners[number], nodes);
            face.area = length(vector);
            (face.normal, face.arms) = (scale(1.0 / face.area, vector), [centroid; 2]);
        });
        for (face, twin) in self.faces[topology.periodic()].iter_mut().zip(&topology.twins) {
            face.arms[1] = add(face.arms[1], twin.shift);
        }
        threads.each(&mut self.cells, |number, cell| {
            let (sides, base) =
                (topology.sides(number), |half: &Half| self.faces[half.face()].arms[half.end()]);
            let apex = scale(1.0 / sides.len() as f64, sides.iter().map(base).fold([0.0; 3], add));
            let (mut volume, mut moment) = (0.0, [0.0; 3]);
            for half in sides {
                let (face, height) = (&self.faces[half.face()], subtract(base(half), apex));
                let pyramid = half.outward() * face.area * dot(face.normal, height) / dimension;
                (volume, moment) = (volume + pyramid, add(moment, scale(pyramid, height)));
            }
            *cell = CellMetrics {
                centroid: add(apex, scale(dimension / ((dimension + 1.0) * volume), moment)),
                volume,
            };
        });
        threads.each(&mut self.faces, |number, face| {
            for (arm, cell) in face.arms.iter_mut().zip(topology.ends[number]) {
                *arm = subtract(*arm, self.cells[cell as usize].centroid);
            }
        });
        self.find_bends(topology, threads);
    }

    /// From a cell's centroid to that of the cell beyond one of its sides, as slopes count it.
    #[inline(always)]
    pub fn across(&self, half: Half) -> Point {
        let bend = self.bends.get(half.face()).map_or([0.0; 3], |bends| bends[half.end()]);
        subtract(scale(half.outward(), self.faces[half.face()].span()), bend)
    }
}
