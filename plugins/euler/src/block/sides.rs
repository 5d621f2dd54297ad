//! The cells and faces on the six sides of a block.

use super::lattice::Lattice;
use super::table::Reader;
use crate::flux::{Face, Gas, PRESSURE, flux_wall, riemann, roots, select, wall_pressure};
use crate::lanes::Lanes;
use crate::muscl::reconstruct_one_sided;
use crate::scheme::Scheme;
use pulp::Simd;
use tenon_gas::{Condition, Variables};

/// A condition as a number, so that one vector can hold faces of several kinds; if a block can have it.
pub fn code(condition: &Condition) -> Option<f64> {
    match condition {
        Condition::SlipWall | Condition::Symmetry => Some(1.0),
        Condition::Outflow => Some(0.0),
        Condition::FarField => Some(-1.0),
        _ => None,
    }
}

/// One side of the block: the low or the high end of an axis.
#[derive(Clone, Copy)]
pub struct Side {
    pub axis: usize,
    pub high: bool,
}

impl Side {
    pub fn numbered(number: usize) -> Self {
        Self { axis: number / 2, high: number % 2 == 1 }
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        2 * self.axis + usize::from(self.high)
    }

    /// 1 if the normals of the faces point out of the block, else −1.
    #[inline(always)]
    pub fn outward(self) -> f64 {
        if self.high { 1.0 } else { -1.0 }
    }

    /// The entry of the face on this side of a cell.
    #[inline(always)]
    pub fn face(self, lattice: &Lattice, cell: usize) -> usize {
        cell + usize::from(self.high) * lattice.strides[self.axis]
    }

    /// The states at the low and the high face of cells on this side. Only at a wall do they
    /// have a slope: at an open boundary it would be taken downwind for the waves that enter.
    #[inline(always)]
    pub fn states<S: Simd, const D: usize>(
        self,
        lattice: &Lattice,
        scheme: &Scheme,
        gas: Reader,
        first: usize,
        codes: Lanes<S>,
    ) -> [Gas<S>; 2] {
        let (simd, stride, depth) = (codes.simd, lattice.strides[self.axis], lattice.cells[self.axis]);
        let (q, walls) = (gas.load(simd, D + 2, first), codes.positive());
        if depth == 1 || !walls.any() {
            return [q, q];
        }
        let inward = if self.high { stride.wrapping_neg() } else { stride };
        let next_entry = first.wrapping_add(inward);
        let beyond_entry = if depth > 2 { next_entry.wrapping_add(inward) } else { next_entry };
        let next = gas.load(simd, D + 2, next_entry);
        let beyond = gas.load(simd, D + 2, beyond_entry);
        let [outer, inner] = reconstruct_one_sided::<S, D>(scheme, [&q, &next, &beyond]);
        let (outer, inner) = (select::<S, D>(walls, &outer, &q), select::<S, D>(walls, &inner, &q));
        if self.high { [inner, outer] } else { [outer, inner] }
    }

    /// The flux through faces on this side, and the pressure on them, from the state just inside.
    #[inline(always)]
    pub fn flux<S: Simd, const D: usize>(
        self,
        scheme: &Scheme,
        free_stream: &Variables,
        inside: &Gas<S>,
        face: &Face<S>,
        codes: Lanes<S>,
    ) -> (Gas<S>, Lanes<S>) {
        let walls = codes.positive();
        let pressure =
            walls.select(wall_pressure::<S, D>(scheme.gamma, inside, face, self.outward()), inside[PRESSURE]);
        let closed = flux_wall::<S, D>(pressure, face);
        if !codes.at_most(codes.like(0.0)).any() {
            return (closed, pressure);
        }
        let mut outside = *inside;
        for v in 0..D + 2 {
            outside[v] = (-codes).positive().select(codes.like(free_stream[v]), inside[v]);
        }
        let (left, right) = if self.high { (inside, &outside) } else { (&outside, inside) };
        let open = riemann::<S, D>(scheme, left, right, roots::<S, D>(scheme, left, right), face);
        (select::<S, D>(walls, &closed, &open), pressure)
    }
}
