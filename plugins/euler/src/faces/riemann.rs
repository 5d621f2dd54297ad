//! The Riemann problems on a run of faces between cells, one face to each lane of a vector.

use super::records::{consecutive, gather, scatter};
use crate::flux::{DENSITY, Face, Gas, PRESSURE, riemann, roots, select};
use crate::lanes::{Lanes, WIDEST, prefetch};
use crate::scheme::Scheme;
use pulp::{Simd, WithSimd};
use tenon_gas::Variables;
use tenon_sdk::split::Halo;

/// So many vectors are reconstructed before any is solved: in short loops the divisions overlap.
pub const BATCH: usize = 8;

/// A reconstruction.
pub trait Sides {
    /// The states at both ends of some faces, and those faces.
    fn of<S: Simd, const D: usize>(&self, simd: S, faces: [usize; WIDEST]) -> ([Gas<S>; 2], Face<S>);
}

/// The two places that are listed for each of some faces.
#[inline(always)]
pub fn both<S: Simd>(places: &[[u32; 2]], faces: &[usize; WIDEST]) -> [[usize; WIDEST]; 2] {
    let mut ends = [[0; WIDEST]; 2];
    for lane in 0..Lanes::<S>::WIDTH {
        let [one, other] = places[faces[lane]];
        (ends[0][lane], ends[1][lane]) = (one as usize, other as usize);
    }
    ends
}

/// Finds the fluxes of the faces from `first` on. Its output is the number that fell back to first order.
pub struct Convection<'a, R, const D: usize> {
    pub sides: R,
    pub scheme: Scheme,
    pub gas: &'a [Variables],
    pub ends: &'a [[u32; 2]],
    /// A face counts on the rank of its first cell.
    pub halo: &'a Halo,
    pub first: usize,
    pub fluxes: &'a mut [Variables],
}

impl<R: Sides, const D: usize> WithSimd for Convection<'_, R, D> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> u64 {
        let (scheme, end, width) = (self.scheme, self.first + self.fluxes.len(), Lanes::<S>::WIDTH);
        let (mut first_order, one) = (0, Lanes::splat(simd, 1.0));
        let mut problems =
            [([[one; 5]; 2], [one; 3], Face { normal: [one; 3], area: one, speed: one }); BATCH];
        for (batch, fluxes) in self.fluxes.chunks_mut(BATCH * width).enumerate() {
            for (index, fluxes) in fluxes.chunks(width).enumerate() {
                let faces = consecutive(self.first + (batch * BATCH + index) * width, end);
                prefetch(fluxes.as_ptr().wrapping_add(BATCH * WIDEST), (5 * width).div_ceil(8));
                let ([mut left, mut right], face) = self.sides.of::<S, D>(simd, faces);
                let least = left[DENSITY].min(left[PRESSURE]).min(right[DENSITY].min(right[PRESSURE]));
                let unphysical = least.at_most(least.like(0.0));
                if unphysical.any() {
                    let cells = both::<S>(self.ends, &faces);
                    left = select::<S, D>(unphysical, &gather(simd, self.gas, &cells[0]), &left);
                    right = select::<S, D>(unphysical, &gather(simd, self.gas, &cells[1]), &right);
                    let marks = unphysical.select(one, one.like(0.0));
                    let marked = marks.as_slice()[..fluxes.len()].iter().zip(cells[0]);
                    first_order +=
                        marked.filter(|&(&mark, cell)| mark > 0.0 && self.halo.owns(cell)).count() as u64;
                }
                problems[index] = ([left, right], roots::<S, D>(&scheme, &left, &right), face);
            }
            for (fluxes, ([left, right], sound, face)) in fluxes.chunks_mut(width).zip(&problems) {
                let mut flux = riemann::<S, D>(&scheme, left, right, *sound, face);
                flux[D + 2..].fill(one.like(0.0));
                scatter(&flux, fluxes);
            }
        }
        first_order
    }
}
