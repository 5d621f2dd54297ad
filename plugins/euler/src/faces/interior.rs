//! The states on the faces between cells, one face to each lane of a vector.
//!
//! The limiters are those of a grid line. With r the arm from a cell to the face and e the amount by
//! which the cell's gradient misses its neighbour, the differences behind and ahead of the cell are
//! 2 ∇q·r ∓ e. They are equal for a linear field on any mesh, and the line's own on a uniform grid.

use super::gradients::Gradient;
use super::metrics::FaceMetrics;
use super::records::gather;
use super::riemann::{BATCH, Sides, both};
use crate::flux::{DENSITY, Face, Gas, PRESSURE};
use crate::lanes::{Lanes, WIDEST, dot, prefetch};
use crate::muscl::limit;
use crate::scheme::{Profile, Scheme};
use pulp::Simd;
use tenon_gas::Variables;
use tenon_sdk::mesh::Point;

/// The faces between cells, and what lies at their ends.
#[derive(Clone, Copy)]
pub struct Interior<'a> {
    pub scheme: Scheme,
    pub gas: &'a [Variables],
    pub gradients: &'a [Gradient],
    pub ends: &'a [[u32; 2]],
    pub faces: &'a [FaceMetrics],
    pub bends: &'a [[Point; 2]],
    /// What a frozen limiter leaves of each slope; the scheme then has none of its own.
    pub frozen: &'a [[Variables; 2]],
}

/// Some faces, and the cells at their ends.
pub struct Gathered<S: Simd> {
    numbers: [usize; WIDEST],
    cells: [[usize; WIDEST]; 2],
    face: Face<S>,
    arms: [[Lanes<S>; 3]; 2],
    means: [Gas<S>; 2],
}

impl Interior<'_> {
    #[inline(always)]
    pub fn gather<S: Simd>(&self, simd: S, numbers: [usize; WIDEST]) -> Gathered<S> {
        let cells = both::<S>(self.ends, &numbers);
        let [x, y, z, area, speed, x0, y0, z0, x1, y1, z1] = gather(simd, self.faces, &numbers);
        Gathered {
            face: Face { normal: [x, y, z], area, speed },
            arms: [[x0, y0, z0], [x1, y1, z1]],
            means: [gather(simd, self.gas, &cells[0]), gather(simd, self.gas, &cells[1])],
            numbers,
            cells,
        }
    }

    /// The differences behind and ahead of the cells at one `end`.
    #[inline(always)]
    pub fn differences<S: Simd, const D: usize>(&self, simd: S, at: &Gathered<S>, end: usize) -> [Gas<S>; 2] {
        let (mut reach, mut span) = (at.arms[end], at.arms[end]);
        for axis in 0..D {
            (reach[axis], span[axis]) = (2.0 * reach[axis], span[axis] - at.arms[1 - end][axis]);
        }
        if !self.bends.is_empty() {
            let bends: [_; 6] = gather(simd, self.bends, &at.numbers);
            for axis in 0..D {
                span[axis] = span[axis] - bends[3 * end + axis];
            }
        }
        let gradient: [_; 15] = gather(simd, self.gradients, &at.cells[end]);
        let [mut behind, mut ahead] = at.means;
        for v in 0..D + 2 {
            let slope = [gradient[v], gradient[5 + v], gradient[10 + v]];
            let miss = at.means[1 - end][v] - at.means[end][v] - dot::<S, D>(&slope, &span);
            let rise = dot::<S, D>(&slope, &reach);
            (behind[v], ahead[v]) = (rise - miss, rise + miss);
        }
        [behind, ahead]
    }

    /// The state on the faces, as the cells at one `end` have it.
    #[inline(always)]
    fn reconstruct<S: Simd, const D: usize>(&self, simd: S, at: &Gathered<S>, end: usize) -> Gas<S> {
        let [mut behind, mut ahead] = self.differences::<S, D>(simd, at, end);
        if !self.frozen.is_empty() {
            let shares: [_; 10] = gather(simd, self.frozen, &at.numbers);
            for v in 0..D + 2 {
                (behind[v], ahead[v]) = (shares[5 * end + v] * behind[v], shares[5 * end + v] * ahead[v]);
            }
        }
        on_face::<S, D>(self.scheme.profile, &self.scheme, &at.means[end], [behind, ahead])
    }
}

/// The state on a face, from the differences behind and ahead of its cell.
#[inline(always)]
pub fn on_face<S: Simd, const D: usize>(
    profile: Profile,
    scheme: &Scheme,
    q: &Gas<S>,
    [mut behind, ahead]: [Gas<S>; 2],
) -> Gas<S> {
    if profile != Profile::Unlimited {
        // A real cell behind would have positive gas. Without this a strong shock drains the triangle before it.
        for v in [DENSITY, PRESSURE] {
            behind[v] = behind[v].min(q[v]);
        }
    }
    limit::<S, D>(profile, scheme, q, &behind, &ahead)[1]
}

impl Sides for Interior<'_> {
    #[inline(always)]
    fn of<S: Simd, const D: usize>(&self, simd: S, faces: [usize; WIDEST]) -> ([Gas<S>; 2], Face<S>) {
        let (at, ahead, width) = (self.gather(simd, faces), faces[0] + BATCH * WIDEST, Lanes::<S>::WIDTH);
        prefetch(self.faces.as_ptr().wrapping_add(ahead), (11 * width).div_ceil(8));
        for ends in self.ends.iter().skip(ahead).take(width) {
            prefetch(self.gradients.as_ptr().wrapping_add(ends[1] as usize), 2);
        }
        ([self.reconstruct::<S, D>(simd, &at, 0), self.reconstruct::<S, D>(simd, &at, 1)], at.face)
    }
}
