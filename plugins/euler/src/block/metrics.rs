//! The normal, area and speed of each face, and the time step that they allow.

#![allow(unsafe_code)]

use super::boxes::Boxes;
use super::lattice::{Lattice, Row};
use super::table::{Reader, Shared};
use super::{Kernel, Tile};
use crate::flux::{Face, Gas, VELOCITY, sound_speed};
use crate::lanes::{Lanes, WIDEST, dot};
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

/// The shapes of the cells: a table of the faces across each axis, unless they are boxes.
#[derive(Clone, Copy)]
pub struct Metrics<'a> {
    pub faces: [Reader<'a>; 3],
    pub boxes: Option<&'a Boxes>,
}

/// The low faces of a row across one axis.
pub struct RowOfFaces<'a> {
    table: Reader<'a>,
    row: Row,
    /// For boxes, what the table's areas are multiplied by, and the normal.
    plane: Option<(f64, [f64; 3])>,
}

impl RowOfFaces<'_> {
    #[inline(always)]
    pub fn load<S: Simd, const D: usize>(&self, simd: S, along: usize) -> Face<S> {
        let Some((factor, [x, y, z])) = self.plane else {
            return face(self.table.load(simd, D + 2, self.row.entry(along)));
        };
        let area = factor * self.table.load(simd, 1, along)[0];
        Face { area, speed: area.like(0.0), normal: [area.like(x), area.like(y), area.like(z)] }
    }
}

impl<'a> Metrics<'a> {
    #[inline(always)]
    pub fn across(&self, axis: usize, row: Row) -> RowOfFaces<'a> {
        let Some(boxes) = self.boxes else { return RowOfFaces { table: self.faces[axis], row, plane: None } };
        let (table, factor) = boxes.areas(axis, row);
        let normal = [f64::from(axis == 0), f64::from(axis == 1), f64::from(axis == 2)];
        RowOfFaces { table: table.reader(), row, plane: Some((factor, normal)) }
    }

    /// Λ/V of a vector of cells, where Λ = ½ Σ A (|un − vg| + c) over the faces of a cell.
    #[inline(always)]
    pub fn wave_rate<S: Simd, const D: usize>(
        &self,
        lattice: &Lattice,
        gamma: f64,
        (row, along): (Row, usize),
        q: &Gas<S>,
        volume: Lanes<S>,
    ) -> Lanes<S> {
        let (simd, sound, mut flow, mut area) =
            (volume.simd, sound_speed(gamma, q), volume.like(0.0), volume.like(0.0));
        if let Some(boxes) = self.boxes {
            let (lengths, [width, height]) = boxes.inverses(simd, row);
            let speeds =
                [q[VELOCITY].abs() + sound, q[VELOCITY + 1].abs() + sound, q[VELOCITY + 2].abs() + sound];
            return dot::<S, D>(&speeds, &[lengths.reader().load(simd, 1, along)[0], width, height]);
        }
        for axis in 0..D {
            for end in 0..2 {
                let face =
                    face(self.faces[axis].ahead(simd, D + 2, row.entry(along), end * lattice.stride(axis)));
                flow = flow + face.area * (dot::<S, D>(&q[VELOCITY..], &face.normal) - face.speed).abs();
                area = area + face.area;
            }
        }
        (flow + area * sound) * (0.5 / volume)
    }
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
        let (rows, layers, cells) = (&tile.extent.rows, &tile.extent.layers, self.lattice.cells);
        // The last tile along an axis also has the faces that close the block.
        let closing = [D == 3 && rows.end == cells[1], layers.end == cells[D - 1]].map(usize::from);
        for layer in layers.start..layers.end + closing[1] {
            if layer < layers.end {
                self.measure::<S, D, 0>(simd, rows, layer);
                if D == 3 {
                    self.measure::<S, D, 1>(simd, &(rows.start..rows.end + closing[0]), layer);
                }
            }
            if D == 3 {
                self.measure::<S, D, 2>(simd, rows, layer)
            } else {
                self.measure::<S, D, 1>(simd, rows, layer)
            }
        }
    }
}

impl Measure<'_> {
    #[inline(always)]
    fn measure<S: Simd, const D: usize, const AXIS: usize>(
        &self,
        simd: S,
        rows: &Range<usize>,
        layer: usize,
    ) {
        let (mut span, width) = (self.lattice.span(rows, layer), Lanes::<S>::WIDTH);
        if let Some(stirred) = self.stirred {
            span = span.start.max(stirred[layer].start)..span.end.min(stirred[layer].end);
        }
        if span.is_empty() {
            return;
        }
        for first in (span.start / WIDEST * WIDEST..span.end.next_multiple_of(WIDEST)).step_by(width) {
            let (vector, rate) =
                if D == 2 { self.edge(simd, AXIS, first) } else { self.quad(simd, AXIS, first) };
            let area = dot::<S, D>(&vector, &vector).sqrt();
            let inverse = 1.0 / area;
            let rows = [area, rate * inverse, vector[0] * inverse, vector[1] * inverse, vector[2] * inverse];
            // SAFETY: the extents of the tiles, with their closing faces, are whole groups that do not overlap.
            unsafe { self.faces[AXIS].store(first, &rows[..D + 2]) };
        }
    }

    /// The area vector of an edge, and the rate at which it sweeps area.
    #[inline(always)]
    fn edge<S: Simd>(&self, simd: S, axis: usize, first: usize) -> (Vector<S>, Lanes<S>) {
        let other = self.lattice.stride(1 - axis);
        let (from, to) = if axis == 0 { (0, other) } else { (other, 0) };
        let (x0, x1) = (self.origins.ahead(simd, 2, first, from), self.origins.ahead(simd, 2, first, to));
        let (v0, v1) =
            (self.velocities.ahead(simd, 2, first, from), self.velocities.ahead(simd, 2, first, to));
        let (mut along, mut velocity) = ([x0[2]; 3], [x0[2]; 3]);
        for i in 0..2 {
            (along[i], velocity[i]) = (x1[i] - x0[i] + self.middle * (v1[i] - v0[i]), 0.5 * (v0[i] + v1[i]));
        }
        sweep_edge(&along, &velocity)
    }

    /// The same for a bilinear face.
    #[inline(always)]
    fn quad<S: Simd>(&self, simd: S, axis: usize, first: usize) -> (Vector<S>, Lanes<S>) {
        let strides = [self.lattice.stride((axis + 1) % 3), self.lattice.stride((axis + 2) % 3)];
        let mut e = terms(simd, self.origins, first, strides);
        let v = terms(simd, self.velocities, first, strides);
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
    let (a, b) = (nodes.load(simd, 3, first), nodes.ahead(simd, 3, first, along));
    let (c, d) = (nodes.ahead(simd, 3, first, along + across), nodes.ahead(simd, 3, first, across));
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
        for row in tile.extent.each_row(self.lattice) {
            for along in self.lattice.vectors::<S>() {
                let (first, mut sum) = (row.entry(along), zero);
                for axis in 0..D {
                    let (mut edges, others) = ([zero; 3], [strides[(axis + 1) % D], strides[(axis + 2) % D]]);
                    for corner in 0..1 << (D - 1) {
                        let from = corner % 2 * others[0] + corner / 2 * others[1];
                        let (from, to) = (
                            self.origins.ahead(simd, D, first, from),
                            self.origins.ahead(simd, D, first, from + strides[axis]),
                        );
                        for i in 0..D {
                            edges[i] = edges[i] + (to[i] - from[i]);
                        }
                    }
                    for distance in [0, strides[axis]] {
                        let face = face(self.faces[axis].ahead(simd, D + 2, first, distance));
                        sum = sum + face.area * dot::<S, D>(&edges, &face.normal);
                    }
                }
                // SAFETY: the row lies in this tile's extent.
                unsafe { self.volumes.store(first, &[sum / (D << D) as f64]) };
            }
            // SAFETY: as above. The entry that ends a row may have joined it to the next.
            unsafe { self.volumes.store(row.entry(self.lattice.cells[0]), &[Lanes::one(f64::NAN)]) };
        }
    }
}

/// Finds the greatest wave rate in a tile. The last stage of a step does so too.
pub struct WaveRate<'a> {
    pub lattice: Lattice,
    pub gamma: f64,
    pub gas: Reader<'a>,
    pub volumes: Reader<'a>,
    pub metrics: Metrics<'a>,
}

impl Kernel for WaveRate<'_> {
    #[inline(always)]
    fn run<S: Simd, const D: usize>(&self, simd: S, tile: &mut Tile) {
        let mut greatest = Lanes::splat(simd, 0.0);
        for row in tile.extent.each_row(self.lattice) {
            for along in self.lattice.vectors::<S>() {
                let (q, volume) = (
                    self.gas.load(simd, D + 2, row.entry(along)),
                    self.volumes.load(simd, 1, row.entry(along))[0],
                );
                let rate =
                    self.metrics.wave_rate::<S, D>(&self.lattice, self.gamma, (row, along), &q, volume);
                greatest = rate.above(greatest).select(rate, greatest);
            }
        }
        tile.wave_rate = greatest.as_slice().iter().copied().fold(0.0, f64::max);
    }
}
