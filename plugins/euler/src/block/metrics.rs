//! The normal, area and speed of each face, and the time step that they allow.

#![allow(unsafe_code)]

use super::lattice::{Lattice, Vectors};
use super::table::{Reader, Run, Shared};
use super::{Kernel, Tile};
use crate::flux::{Face, VELOCITY, sound_speed};
use crate::lanes::{Lanes, dot};
use pulp::Simd;

/// The rows of a table of faces.
pub const AREA: usize = 0;
pub const SPEED: usize = 1;
const NORMAL: usize = 2;

#[inline(always)]
pub fn face<S: Simd>(rows: [Lanes<S>; 5]) -> Face<S> {
    Face { area: rows[AREA], speed: rows[SPEED], normal: [rows[NORMAL], rows[NORMAL + 1], rows[NORMAL + 2]] }
}

type Vector<S> = [Lanes<S>; 3];

#[inline(always)]
fn cross<S: Simd>(a: &Vector<S>, b: &Vector<S>) -> Vector<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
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
                for run in Vectors::over(&self.lattice.span(&extent.rows, layer), Lanes::<S>::WIDTH) {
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
        let dx = x1[0] - x0[0] + self.middle * (v1[0] - v0[0]);
        let dy = x1[1] - x0[1] + self.middle * (v1[1] - v0[1]);
        ([dy, -dx, dx.like(0.0)], 0.5 * ((v0[0] + v1[0]) * dy - (v0[1] + v1[1]) * dx))
    }

    /// The same for a bilinear face x₀ + ξ e₁ + η e₂ + ξη e₃ on [−½, ½]², whose velocity has terms v₀ … v₃.
    #[inline(always)]
    fn quad<S: Simd>(&self, simd: S, axis: usize, run: Run) -> (Vector<S>, Lanes<S>) {
        let strides = [self.lattice.strides[(axis + 1) % 3], self.lattice.strides[(axis + 2) % 3]];
        let mut e = bilinear_terms(simd, self.origins, run.first, strides);
        let v = bilinear_terms(simd, self.velocities, run.first, strides);
        for term in 1..4 {
            for i in 0..3 {
                e[term][i] = e[term][i] + self.middle * v[term][i];
            }
        }
        let vector = cross(&e[1], &e[2]);
        // ∫ v·n dS now, and what its curvature in time adds to its mean over the step.
        let twist = dot::<S, 3>(&v[1], &cross(&e[1], &e[3])) + dot::<S, 3>(&v[2], &cross(&e[3], &e[2]));
        let curvature = dot::<S, 3>(&v[0], &cross(&v[1], &v[2]));
        (vector, dot::<S, 3>(&v[0], &vector) + (1.0 / 12.0) * (twist + (self.step * self.step) * curvature))
    }
}

#[inline(always)]
fn bilinear_terms<S: Simd>(
    simd: S,
    nodes: Reader,
    first: usize,
    [along, across]: [usize; 2],
) -> [Vector<S>; 4] {
    let (a, b) = (nodes.load(simd, 3, first), nodes.load(simd, 3, first + along));
    let (c, d) = (nodes.load(simd, 3, first + along + across), nodes.load(simd, 3, first + across));
    let mut terms = [[a[0]; 3]; 4];
    for i in 0..3 {
        let (rising, falling) = (c[i] - a[i], b[i] - d[i]);
        terms[0][i] = 0.25 * ((a[i] + c[i]) + (b[i] + d[i]));
        terms[1][i] = 0.5 * (rising + falling);
        terms[2][i] = 0.5 * (rising - falling);
        terms[3][i] = (c[i] - d[i]) - (b[i] - a[i]);
    }
    terms
}

/// Finds the greatest Λ/V of a tile, where Λ = ½ Σ A (|un − vg| + c) over the faces of a cell.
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
                let q = self.gas.load(simd, D + 2, run.first);
                let (sound, mut sum) = (sound_speed(self.gamma, &q), greatest.like(0.0));
                for axis in 0..D {
                    for entry in [run.first, run.first + self.lattice.strides[axis]] {
                        let face = face(self.faces[axis].load(simd, D + 2, entry));
                        sum = sum
                            + face.area
                                * ((dot::<S, D>(&q[VELOCITY..], &face.normal) - face.speed).abs() + sound);
                    }
                }
                let rate = 0.5 * sum / self.volumes.load(simd, 1, run.first)[0];
                greatest = rate.above(greatest).select(rate, greatest);
            }
        }
        tile.wave_rate = greatest.as_slice().iter().copied().fold(0.0, f64::max);
    }
}
