//! The states on the faces of the cells in one layer of a tile.

use super::fluxes::Fluxes;
use super::lattice::Vectors;
use super::metrics::face;
use super::sides::Side;
use super::table::{Reader, Run, Table};
use crate::flux::{DENSITY, PRESSURE, VELOCITY};
use crate::lanes::{Lanes, dot};
use crate::muscl::reconstruct;
use crate::scheme::Profile;
use pulp::Simd;
use std::ops::Range;

/// For each axis, the state at the low and at the high face of each cell.
pub type States = [[Table; 2]; 3];

impl Fluxes<'_> {
    /// Finds them for some rows of a layer. The tables then begin at the first of those cells.
    #[inline(always)]
    pub fn find_states<S: Simd, const D: usize>(
        &self,
        simd: S,
        rows: &Range<usize>,
        layer: usize,
        states: &mut States,
    ) {
        let (lattice, all) = (&self.lattice, self.lattice.span(rows, layer));
        for axis in 0..D {
            let (stride, depth) = (lattice.strides[axis], lattice.cells[axis]);
            // The cells that have a neighbour on each side, and those on the two sides of the block.
            let (inner, sides) = if axis == D - 1 {
                let whole = Run { first: all.start, step: 1, count: all.len() };
                let sides = [(layer == 0).then_some(whole), (layer == depth - 1).then_some(whole)];
                (if sides[0].or(sides[1]).is_some() { 0..0 } else { all.clone() }, sides)
            } else if axis == 0 {
                let low = Run { first: all.start, step: lattice.strides[1], count: rows.len() };
                (all.start + 1..all.end - 2, [Some(low), Some(low.from(low.first + depth - 1))])
            } else {
                let low = Run { first: lattice.span(&(0..1), layer).start, step: 1, count: lattice.cells[0] };
                let high = low.from(low.first + (depth - 1) * stride);
                (
                    lattice.span(&(rows.start.max(1)..rows.end.min(depth - 1)), layer),
                    [(rows.start == 0).then_some(low), (rows.end == depth).then_some(high)],
                )
            };
            self.inner_states::<S, D>(simd, axis, &inner, all.start, &mut states[axis]);
            for end in 0..2 {
                if let Some(cells) = sides[end] {
                    self.side_states::<S, D>(
                        simd,
                        Side { axis, high: end == 1 },
                        cells,
                        all.start,
                        &mut states[axis],
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn inner_states<S: Simd, const D: usize>(
        &self,
        simd: S,
        axis: usize,
        cells: &Range<usize>,
        origin: usize,
        [low, high]: &mut [Table; 2],
    ) {
        let (stride, gas, scheme) = (self.lattice.strides[axis], self.gas, self.scheme);
        let (low, high) = (low.writer(), high.writer());
        // One loop for each profile, so that none has a choice to make inside.
        macro_rules! loops {
            ($($profile:ident),*) => {
                match scheme.profile {
                    $(Profile::$profile => for Run { first, .. } in Vectors::over(cells, Lanes::<S>::WIDTH) {
                        let (before, after) = (gas.load(simd, D + 2, first - stride), gas.load(simd, D + 2, first + stride));
                        let line = [&before, &gas.load(simd, D + 2, first), &after];
                        let states = reconstruct::<S, D>(Profile::$profile, &scheme, line);
                        low.store(first - origin, &states[0][..D + 2]);
                        high.store(first - origin, &states[1][..D + 2]);
                    },)*
                }
            };
        }
        loops!(VanAlbada, Minmod, VanLeer, MonotonizedCentral, Unlimited, Flat);
    }

    #[inline(always)]
    fn side_states<S: Simd, const D: usize>(
        &self,
        simd: S,
        side: Side,
        cells: Run,
        origin: usize,
        states: &mut [Table; 2],
    ) {
        let mut on_side = self.lattice.on_side(cells.first, side.axis);
        for run in Vectors::along(cells, Lanes::<S>::WIDTH) {
            let codes = self.codes[side.number()].load(simd, 1, on_side)[0];
            let found = side.states::<S, D>(&self.lattice, &self.scheme, self.gas, run, codes);
            for end in 0..2 {
                states[end].writer().scatter(run.from(run.first - origin), &found[end][..D + 2]);
            }
            on_side += run.count;
        }
    }

    /// Hancock's predictor: takes the states of these cells half a step on, by the equations in primitive form.
    ///
    /// With S the mean area vector of the two faces across an axis, G the volume that they sweep in unit time, and
    /// δq the rise between them, V ∂q/∂t = −Σ [(u·S − G) δq + (ρ S·δu, γp S·δu, S δp/ρ)].
    #[inline(always)]
    pub fn predict<S: Simd, const D: usize>(
        &self,
        simd: S,
        cells: &Range<usize>,
        (volumes, step): (Reader, f64),
        states: &mut States,
    ) {
        let &Self { lattice, gas, faces, scheme, .. } = self;
        let (states, zero) =
            (states.each_mut().map(|pair| pair.each_mut().map(Table::writer)), Lanes::splat(simd, 0.0));
        for Run { first, .. } in Vectors::over(cells, Lanes::<S>::WIDTH) {
            let (q, local) = (gas.load(simd, D + 2, first), first - cells.start);
            // Half of the step, and half again for the means of two faces.
            let per_mass = (0.25 * step) / (q[DENSITY] * volumes.load(simd, 1, first)[0]);
            let (mut carried, mut spreading, mut push) = ([zero; 5], zero, [zero; 3]);
            for axis in 0..D {
                let near = face(faces[axis].load(simd, D + 2, first));
                let far = face(faces[axis].load(simd, D + 2, first + lattice.strides[axis]));
                let mut vector = push;
                for i in 0..D {
                    vector[i] = near.area * near.normal[i] + far.area * far.normal[i];
                }
                let flow =
                    dot::<S, D>(&q[VELOCITY..], &vector) - (near.area * near.speed + far.area * far.speed);
                let (low, mut rise) =
                    (states[axis][0].load(simd, D + 2, local), states[axis][1].load(simd, D + 2, local));
                for v in 0..D + 2 {
                    rise[v] = rise[v] - low[v];
                    carried[v] = if axis == 0 { flow * rise[v] } else { carried[v] + flow * rise[v] };
                }
                spreading = spreading + dot::<S, D>(&rise[VELOCITY..], &vector);
                for i in 0..D {
                    push[i] = if axis == 0 {
                        vector[i] * rise[PRESSURE]
                    } else {
                        push[i] + vector[i] * rise[PRESSURE]
                    };
                }
            }
            let (per_volume, mut fall) = (per_mass * q[DENSITY], carried);
            fall[DENSITY] = per_volume * (carried[DENSITY] + q[DENSITY] * spreading);
            fall[PRESSURE] = per_volume * (carried[PRESSURE] + scheme.gamma * q[PRESSURE] * spreading);
            for i in 0..D {
                fall[VELOCITY + i] = per_volume * carried[VELOCITY + i] + per_mass * push[i];
            }
            for axis in 0..D {
                for table in states[axis] {
                    let mut state = table.load(simd, D + 2, local);
                    for v in 0..D + 2 {
                        state[v] = state[v] - fall[v];
                    }
                    table.store(local, &state[..D + 2]);
                }
            }
        }
    }
}
