//! The fluxes through the low faces of the cells in one row.

#![allow(unsafe_code)]

use super::lattice::{Lattice, Row};
use super::metrics::Metrics;
use super::sides::Side;
use super::table::{Reader, Shared, Upcoming, Writer};
use crate::flux::{DENSITY, PRESSURE, riemann, roots, select};
use crate::scheme::Scheme;
use pulp::{Scalar, Simd};
use tenon_gas::{Flux, Variables};

/// What the fluxes of one stage are made from.
#[derive(Clone, Copy)]
pub struct Fluxes<'a> {
    pub lattice: Lattice,
    pub scheme: Scheme,
    pub free_stream: Variables,
    pub gas: Reader<'a>,
    pub metrics: Metrics<'a>,
    pub codes: [Reader<'a>; 6],
    /// The pressure on each boundary face, integrated in time.
    pub impulses: [Shared<'a>; 6],
    /// The time for which this stage's pressure counts.
    pub duration: f64,
    /// 1 for each cell of a row that counts.
    pub row_mask: Reader<'a>,
}

/// The faces of a row across one axis. The row may lie just beyond the block, for the faces that close it.
#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    pub axis: usize,
    pub row: Row,
    /// The states at the high faces of the cells behind, and at the low faces of the row's own.
    pub states: [Reader<'a>; 2],
    pub roots: Writer<'a>,
    pub fluxes: Writer<'a>,
    /// What the next row will need. The fluxes have much to compute and little to read, so they fetch it.
    pub upcoming: [Upcoming; 3],
}

impl Fluxes<'_> {
    /// Returns how many faces fell back to first order.
    #[inline(always)]
    pub fn find<S: Simd, const D: usize>(&self, simd: S, crossing: Crossing) -> u64 {
        let (axis, depth) = (crossing.axis, self.lattice.cells[crossing.axis]);
        let place = crossing.row.place[axis];
        if axis > 0 && (place == 0 || place == depth) {
            for along in self.lattice.vectors::<S>() {
                self.on_side::<S, D>(simd, Side { axis, high: place > 0 }, crossing, [along; 2]);
            }
            return 0;
        }
        let inner = |flux| Scheme { flux, ..self.scheme };
        let first_order = match self.scheme.flux {
            Flux::Hllc => self.inside::<S, D>(simd, &inner(Flux::Hllc), crossing),
            Flux::Roe => self.inside::<S, D>(simd, &inner(Flux::Roe), crossing),
            Flux::Rusanov => self.inside::<S, D>(simd, &inner(Flux::Rusanov), crossing),
        };
        if axis == 0 {
            for end in 0..2 {
                let side = Side { axis, high: end == 1 };
                self.on_side::<_, D>(Scalar::new(), side, crossing, [end * (depth - 1), end * depth]);
            }
        }
        first_order
    }

    #[inline(always)]
    fn inside<S: Simd, const D: usize>(&self, simd: S, scheme: &Scheme, crossing: Crossing) -> u64 {
        let Crossing { axis, row, states: [lefts, rights], fluxes, .. } = crossing;
        let (faces, offset, mut first_order) = (self.metrics.across(axis, row), usize::from(axis == 0), 0);
        // The roots have a loop of their own: the flux would otherwise spend half its time waiting for them.
        for along in self.lattice.vectors::<S>() {
            let (left, right) = (lefts.behind(simd, D + 2, along, offset), rights.load(simd, D + 2, along));
            crossing.upcoming[0].fetch(D + 2, along);
            crossing.roots.store(along, &roots::<S, D>(scheme, &left, &right));
        }
        for along in self.lattice.vectors::<S>() {
            let (mut left, mut right) =
                (lefts.behind(simd, D + 2, along, offset), rights.load(simd, D + 2, along));
            crossing.upcoming[1].fetch(D + 2, along);
            crossing.upcoming[2].fetch(if D == 2 { D + 2 } else { 1 }, along);
            let [a, b, c, ..] = crossing.roots.load(simd, 3, along);
            let (mut found, least) =
                ([a, b, c], left[DENSITY].min(left[PRESSURE]).min(right[DENSITY].min(right[PRESSURE])));
            let unphysical = least.at_most(least.like(0.0));
            if unphysical.any() {
                std::hint::cold_path();
                let (first, stride) = (row.entry(along), self.lattice.strides[axis]);
                left = select::<S, D>(unphysical, &self.gas.behind(simd, D + 2, first, stride), &left);
                right = select::<S, D>(unphysical, &self.gas.load(simd, D + 2, first), &right);
                found = roots::<S, D>(scheme, &left, &right);
                let counts = self.row_mask.load(simd, 1, along)[0];
                let real = unphysical.and((counts * left[DENSITY] * right[DENSITY]).positive());
                first_order +=
                    real.select(least.like(1.0), least.like(0.0)).as_slice().iter().sum::<f64>() as u64;
            }
            let flux = riemann::<S, D>(scheme, &left, &right, found, &faces.load::<S, D>(simd, along));
            fluxes.store(along, &flux[..D + 2]);
        }
        first_order
    }

    /// For one vector of the cells and the faces that lie so far along the row.
    #[inline(always)]
    fn on_side<S: Simd, const D: usize>(
        &self,
        simd: S,
        side: Side,
        crossing: Crossing,
        [cells, faces]: [usize; 2],
    ) {
        let entry = self.lattice.on_side(side.axis, crossing.row, cells);
        let (flux, pressure) = side.flux::<S, D>(
            &self.scheme,
            &self.free_stream,
            &crossing.states[usize::from(!side.high)].load(simd, D + 2, cells),
            &self.metrics.across(side.axis, crossing.row).load::<S, D>(simd, faces),
            self.codes[side.number()].load(simd, 1, entry)[0],
        );
        crossing.fluxes.store(faces, &flux[..D + 2]);
        let impulses = self.impulses[side.number()];
        // SAFETY: a boundary face is visited only by the tile that has its cell.
        unsafe { impulses.store(entry, &[impulses.load(simd, 1, entry)[0] + self.duration * pressure]) };
    }
}
