//! The normal, area and speed of each face, and the time step that they allow.

#![allow(unsafe_code)]

use super::lattice::{Lattice, Vectors};
use super::table::{Reader, Run, Shared};
use super::{Kernel, Tile};
use crate::flux::{Face, Gas, VELOCITY, sound_speed};
use crate::lanes::{Lanes, dot};
use crate::sweep::{Vector, bilinear_terms, sweep_edge, sweep_quad};
use pulp::Simd;
use std::ops::Range;

/// The rows of a table of faces.
pub const AREA: usize = 0;
pub const SPEED: usize = 1;
const NORMAL: usize = 2;

#[inline(always)]
pub fn face<S: Simd>(rows: [Lanes<S>; 5]) -> Face<S> {
    Face { area: rows[AREA], speed: rows[SPEED], normal: [rows[NORMAL], rows[NORMAL + 1], rows[NORMAL + 2]] }
}

/// Measures the faces in the middle of a step, for nodes that move at constant speed.
///
/// A face's speed is the volume that it sweeps in the step, exactly, over its area and the step.
/// The stages all use these values, so the volumes that they add up are the geometric ones, and
/// uniform flow stays uniform: the discrete geometric conservation law.
pub struct Measure<'a> {
    pub lattice: Lattice,
    pub origins: Reader<'a>,
    pub velocities: Reader<'a>,
    /// The time from the nodes' origins to the middle of the step.
    pub middle: f64,
    pub step: f64,
    /// For each layer of nodes, the entries in it whose faces may have moved. None stands for all.
    pub stirred: Option<&'a [Range<usize>]>,
    pub faces: [Shared<'a>; 3],
}

impl Kernel for Measure<'_> {
    #[inline(always)]
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile) {
        for axis in 0..D {
            // The last tile along an axis also has the faces that close the block.
            let mut extent = tile.extent.clone();
            let along = if axis == D - 1 { &mut extent.layers } else { &mut extent.rows };
            if axis > 0 && along.end == self.lattice.cells[axis] {
                along.end += 1;
            }
            for layer in extent.layers {
                let mut span = self.lattice.span(&extent.rows, layer);
                if let Some(stirred) = self.stirred {
                    span = span.start.max(stirred[layer].start)..span.end.min(stirred[layer].end);
                }
                for run in Vectors::over(&span, Lanes::<S>::WIDTH) {
                    let (vector, rate) =
                        if D == 2 { self.edge(simd, axis, run) } else { self.quad(simd, axis, run) };
                    let area = dot::<S, D>(&vector, &vector).sqrt();
                    let inverse = 1.0 / area;
                    let rows =
                        [area, rate * inverse, vector[0] * inverse, vector[1] * inverse, vector[2] * inverse];
                    // SAFETY: the extents of the tiles, grown as above, do not overlap.
                    unsafe { self.faces[axis].scatter(run, &rows[..D + 2]) };
                }
            }
        }
    }
}

impl Measure<'_> {
    /// The area vector of an edge, and the rate at which it sweeps area.
    #[inline(always)]
    fn edge<S: Simd>(&self, simd: S, axis: usize, run: Run) -> (Vector<S>, Lanes<S>) {
        let other = run.first + self.lattice.strides[1 - axis];
        let (from, to) = if axis == 0 { (run.first, other) } else { (other, run.first) };
        let (x0, x1) = (self.origins.load(simd, 2, from), self.origins.load(simd, 2, to));
        let (v0, v1) = (self.velocities.load(simd, 2, from), self.velocities.load(simd, 2, to));
        let (mut along, mut velocity) = ([x0[2]; 3], [x0[2]; 3]);
        for i in 0..2 {
            (along[i], velocity[i]) = (x1[i] - x0[i] + self.middle * (v1[i] - v0[i]), 0.5 * (v0[i] + v1[i]));
        }
        sweep_edge(&along, &velocity)
    }

    /// The same for a bilinear face.
    #[inline(always)]
    fn quad<S: Simd>(&self, simd: S, axis: usize, run: Run) -> (Vector<S>, Lanes<S>) {
        let strides = [self.lattice.strides[(axis + 1) % 3], self.lattice.strides[(axis + 2) % 3]];
        let mut e = terms(simd, self.origins, run.first, strides);
        let v = terms(simd, self.velocities, run.first, strides);
        for term in 1..4 {
            for i in 0..3 {
                e[term][i] = e[term][i] + self.middle * v[term][i];
            }
        }
        sweep_quad(&e, &v, self.step)
    }
}

#[inline(always)]
fn terms<S: Simd>(simd: S, nodes: Reader, first: usize, [along, across]: [usize; 2]) -> [Vector<S>; 4] {
    let (a, b) = (nodes.load(simd, 3, first), nodes.load(simd, 3, first + along));
    let (c, d) = (nodes.load(simd, 3, first + along + across), nodes.load(simd, 3, first + across));
    bilinear_terms([&a, &b, &c, &d])
}

/// Finds the volumes from the faces and the nodes at their origins. The divergence theorem makes it exact.
pub struct Volumes<'a> {
    pub lattice: Lattice,
    pub origins: Reader<'a>,
    pub faces: [Reader<'a>; 3],
    pub volumes: Shared<'a>,
}

impl Kernel for Volumes<'_> {
    #[inline(always)]
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile) {
        let (strides, zero) = (self.lattice.strides, Lanes::splat(simd, 0.0));
        for layer in tile.extent.layers.clone() {
            for run in Vectors::over(&self.lattice.span(&tile.extent.rows, layer), Lanes::<S>::WIDTH) {
                let mut sum = zero;
                for axis in 0..D {
                    let (mut edges, others) = ([zero; 3], [strides[(axis + 1) % D], strides[(axis + 2) % D]]);
                    for corner in 0..1 << (D - 1) {
                        let from = run.first + corner % 2 * others[0] + corner / 2 * others[1];
                        let (from, to) = (
                            self.origins.load(simd, D, from),
                            self.origins.load(simd, D, from + strides[axis]),
                        );
                        for i in 0..D {
                            edges[i] = edges[i] + (to[i] - from[i]);
                        }
                    }
                    for entry in [run.first, run.first + strides[axis]] {
                        let face = face(self.faces[axis].load(simd, D + 2, entry));
                        sum = sum + face.area * dot::<S, D>(&edges, &face.normal);
                    }
                }
                // SAFETY: the run lies in this tile's extent.
                unsafe { self.volumes.scatter(run, &[sum / (D << D) as f64]) };
            }
        }
        // The entry that ends a row has joined it to the next.
        for layer in tile.extent.layers.clone() {
            let first = self.lattice.span(&tile.extent.rows, layer).start + self.lattice.cells[0];
            for run in Vectors::along(
                Run { first, step: strides[1], count: tile.extent.rows.len() },
                Lanes::<S>::WIDTH,
            ) {
                // SAFETY: as above.
                unsafe { self.volumes.scatter(run, &[zero.like(f64::NAN)]) };
            }
        }
    }
}

/// Λ/V of the cells from `first` on, where Λ = ½ Σ A (|un − vg| + c) over the faces of a cell.
#[inline(always)]
pub fn wave_rate<S: Simd, const D: usize>(
    lattice: &Lattice,
    gamma: f64,
    faces: &[Reader; 3],
    first: usize,
    q: &Gas<S>,
    volume: Lanes<S>,
) -> Lanes<S> {
    let (mut flow, mut area) = (volume.like(0.0), volume.like(0.0));
    for axis in 0..D {
        for entry in [first, first + lattice.strides[axis]] {
            let face = face(faces[axis].load(volume.simd, D + 2, entry));
            flow = flow + face.area * (dot::<S, D>(&q[VELOCITY..], &face.normal) - face.speed).abs();
            area = area + face.area;
        }
    }
    (flow + area * sound_speed(gamma, q)) * (0.5 / volume)
}

/// Finds the greatest of those in a tile. The last stage of a step does so too.
pub struct WaveRate<'a> {
    pub lattice: Lattice,
    pub gamma: f64,
    pub gas: Reader<'a>,
    pub volumes: Reader<'a>,
    pub faces: [Reader<'a>; 3],
}

impl Kernel for WaveRate<'_> {
    #[inline(always)]
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile) {
        let mut greatest = Lanes::splat(simd, 0.0);
        for layer in tile.extent.layers.clone() {
            // The last vector may run on into other cells, which cannot change the block's maximum.
            for run in Vectors::over(&self.lattice.span(&tile.extent.rows, layer), Lanes::<S>::WIDTH) {
                let (q, volume) =
                    (self.gas.load(simd, D + 2, run.first), self.volumes.load(simd, 1, run.first)[0]);
                let rate = wave_rate::<S, D>(&self.lattice, self.gamma, &self.faces, run.first, &q, volume);
                greatest = rate.above(greatest).select(rate, greatest);
            }
        }
        tile.wave_rate = greatest.as_slice().iter().copied().fold(0.0, f64::max);
    }
}
