//! The fluxes of one tile, a layer at a time, so that they are used while still in the cache.

#![allow(unsafe_code)]

use super::lattice::{Lattice, Vectors};
use super::metrics::face;
use super::sides::Side;
use super::states::States;
use super::table::{Reader, Run, Shared, Table};
use crate::flux::{DENSITY, PRESSURE, riemann, select, sound_speeds};
use crate::lanes::Lanes;
use crate::scheme::Scheme;
use pulp::Simd;
use std::ops::Range;
use tenon_gas::Variables;

/// A tile's own tables. Each begins at the entry that the caller names as its `origin`.
#[derive(Default)]
pub struct Scratch {
    pub states: States,
    /// The state at the high face of each cell of the layer before.
    pub behind: Table,
    /// The flux through the low face of each cell along each axis, then through the layer's top.
    pub fluxes: [Table; 4],
    /// How often a face fell back to first order.
    pub first_order: u64,
}

impl Scratch {
    pub fn new(lattice: &Lattice, rows: usize) -> Self {
        let margin = if lattice.dimension == 3 { 2 } else { 0 };
        let table = || Table::new(lattice.dimension + 2, (rows + margin) * lattice.strides[1]);
        Self {
            states: std::array::from_fn(|_| [table(), table()]),
            behind: table(),
            fluxes: std::array::from_fn(|_| table()),
            first_order: 0,
        }
    }
}

pub const TOP: usize = 3;

/// What the fluxes of one stage are made from.
#[derive(Clone, Copy)]
pub struct Fluxes<'a> {
    pub lattice: Lattice,
    pub scheme: Scheme,
    pub free_stream: Variables,
    pub gas: Reader<'a>,
    pub faces: [Reader<'a>; 3],
    pub codes: [Reader<'a>; 6],
    /// The pressure on each boundary face, integrated in time.
    pub impulses: [Shared<'a>; 6],
    /// The time for which this stage's pressure counts.
    pub duration: f64,
}

impl Fluxes<'_> {
    /// The fluxes along one of the axes that lie in a layer, from the states of the rows in `reach`.
    #[inline(always)]
    pub fn within_layer<S: Simd, const D: usize>(
        &self,
        simd: S,
        axis: usize,
        [rows, reach]: [&Range<usize>; 2],
        layer: usize,
        scratch: &mut Scratch,
    ) {
        let (lattice, span, all) =
            (&self.lattice, self.lattice.span(rows, layer), self.lattice.span(reach, layer));
        let (stride, depth) = (lattice.strides[axis], lattice.cells[axis]);
        // The tile's own cells along the axis, the faces between cells, and the cells on the block's low side.
        let (own, inner_faces, edge) = if axis == 0 {
            (
                0..depth,
                span.start + 1..span.end - 1,
                Run { first: span.start, step: lattice.strides[1], count: rows.len() },
            )
        } else {
            let edge = Run { first: lattice.span(&(0..1), layer).start, step: 1, count: lattice.cells[0] };
            (rows.clone(), all.start + stride..all.end, edge)
        };
        let (states, fluxes) = (&scratch.states[axis], &mut scratch.fluxes[axis]);
        let pair = [(states[1].reader(), all.start + stride), (states[0].reader(), all.start)];
        scratch.first_order +=
            self.inner_fluxes::<S, D>(simd, axis, &inner_faces, span.end, pair, (fluxes, span.start));
        for end in 0..2 {
            if [own.start == 0, own.end == depth][end] {
                let cells = edge.from(edge.first + end * (depth - 1) * stride);
                let inside = (states[end].reader(), all.start);
                self.side_fluxes::<S, D>(
                    simd,
                    Side { axis, high: end == 1 },
                    cells,
                    inside,
                    (fluxes, span.start),
                );
            }
        }
    }

    /// Makes the flux through the bottom of `layer` the scratch's top flux, and the old top flux its bottom one.
    /// The scratch must have the states of that layer and of the one behind it, as far as the block has those.
    #[inline(always)]
    pub fn between_layers<S: Simd, const D: usize>(
        &self,
        simd: S,
        [rows, reach]: [&Range<usize>; 2],
        layer: usize,
        is_owned: bool,
        scratch: &mut Scratch,
    ) {
        let (axis, depth) = (D - 1, self.lattice.cells[D - 1]);
        scratch.fluxes.swap(axis, TOP);
        let (faces, lows) = (self.lattice.span(rows, layer), &scratch.states[axis][0]);
        let top = (&mut scratch.fluxes[TOP], faces.start);
        let [cells, all] = [rows, reach].map(|rows| self.lattice.span(rows, layer.min(depth - 1)));
        if layer == 0 || layer == depth {
            let inside = if layer == 0 { lows } else { &scratch.behind };
            let run = Run { first: cells.start, step: 1, count: cells.len() };
            self.side_fluxes::<S, D>(
                simd,
                Side { axis, high: layer > 0 },
                run,
                (inside.reader(), all.start),
                top,
            );
        } else {
            let pair = [(scratch.behind.reader(), all.start), (lows.reader(), all.start)];
            let owned = if is_owned { faces.end } else { 0 };
            scratch.first_order += self.inner_fluxes::<S, D>(simd, axis, &faces, owned, pair, top);
        }
    }

    /// Returns how many of the faces before `owned` fell back to first order.
    #[inline(always)]
    fn inner_fluxes<S: Simd, const D: usize>(
        &self,
        simd: S,
        axis: usize,
        faces: &Range<usize>,
        owned: usize,
        [(lefts, left_origin), (rights, right_origin)]: [(Reader, usize); 2],
        (fluxes, origin): (&mut Table, usize),
    ) -> u64 {
        let (metrics, gamma, fluxes) = (self.faces[axis], self.scheme.gamma, fluxes.writer());
        let (scheme, mut first_order) = (self.scheme, 0);
        if faces.is_empty() {
            return 0;
        }
        // The roots are taken one vector ahead: the flux would otherwise spend half its time waiting for them.
        let (left, right) = (
            lefts.load(simd, 2, faces.start - left_origin),
            rights.load(simd, 2, faces.start - right_origin),
        );
        let mut ahead = sound_speeds(gamma, &left, &right);
        for Run { first, count, .. } in Vectors::over(faces, Lanes::<S>::WIDTH) {
            let (mut sound, next) = (ahead, first + Lanes::<S>::WIDTH);
            ahead = sound_speeds(
                gamma,
                &lefts.load(simd, 2, next - left_origin),
                &rights.load(simd, 2, next - right_origin),
            );
            let mut left = lefts.load(simd, D + 2, first - left_origin);
            let mut right = rights.load(simd, D + 2, first - right_origin);
            let least = left[DENSITY].min(left[PRESSURE]).min(right[DENSITY].min(right[PRESSURE]));
            let unphysical = least.at_most(least.like(0.0));
            if unphysical.any() {
                left = select::<S, D>(
                    unphysical,
                    &self.gas.load(simd, D + 2, first - self.lattice.strides[axis]),
                    &left,
                );
                right = select::<S, D>(unphysical, &self.gas.load(simd, D + 2, first), &right);
                sound = sound_speeds(gamma, &left, &right);
                let real = unphysical.and((left[DENSITY] * right[DENSITY]).positive());
                let marks = real.select(least.like(1.0), least.like(0.0));
                first_order +=
                    marks.as_slice()[..count.min(owned.saturating_sub(first))].iter().sum::<f64>() as u64;
            }
            let flux =
                riemann::<S, D>(&scheme, &left, &right, sound, &face(metrics.load(simd, D + 2, first)));
            fluxes.store(first - origin, &flux[..D + 2]);
        }
        first_order
    }

    #[inline(always)]
    fn side_fluxes<S: Simd, const D: usize>(
        &self,
        simd: S,
        side: Side,
        cells: Run,
        (inside, inside_origin): (Reader, usize),
        (fluxes, origin): (&mut Table, usize),
    ) {
        let mut on_side = self.lattice.on_side(cells.first, side.axis);
        for run in Vectors::along(cells, Lanes::<S>::WIDTH) {
            let faces = run.from(side.face(&self.lattice, run.first));
            let (flux, pressure) = side.flux::<S, D>(
                &self.scheme,
                &self.free_stream,
                &inside.gather(simd, D + 2, run.from(run.first - inside_origin)),
                &face(self.faces[side.axis].gather(simd, D + 2, faces)),
                self.codes[side.number()].load(simd, 1, on_side)[0],
            );
            fluxes.writer().scatter(faces.from(faces.first - origin), &flux[..D + 2]);
            let (impulses, entries) = (self.impulses[side.number()], Run { first: on_side, step: 1, ..run });
            // SAFETY: a boundary face is visited only by the tile that has its cell.
            unsafe {
                impulses.scatter(entries, &[impulses.gather(simd, 1, entries)[0] + self.duration * pressure])
            };
            on_side += run.count;
        }
    }
}
