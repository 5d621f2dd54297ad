//! As many cells as the widest vector has lanes, with their sides side by side.

use super::Space;
use super::metrics::FaceMetrics;
use super::records::gather;
use crate::flux::{Gas, VELOCITY, sound_speed};
use crate::lanes::{Lanes, WIDEST, dot};
use pulp::{Simd, WithSimd};
use tenon_gas::Variables;

/// The most sides that a cell has.
pub const SIDES: usize = 6;

/// What a side is to its cell, besides 1 and −1 for the two ends of a face between cells.
const ABSENT: i8 = 0;
pub const WALL: i8 = 2;
const OPENING: i8 = 3;

/// One side of each cell.
#[derive(Clone, Copy, Default)]
pub struct Links {
    pub faces: [u32; WIDEST],
    pub beyond: [u32; WIDEST],
    /// Where their fluxes are kept.
    pub slots: [u32; WIDEST],
    roles: [i8; WIDEST],
    /// Whether each has a cell beyond it.
    pub inner: bool,
}

pub struct Bundle {
    pub cells: [u32; WIDEST],
    pub links: [Links; SIDES],
    /// The highest of their neighbours.
    pub furthest: u32,
    /// 1 for each that is the rank's own, and 0 for a ghost.
    own: [i8; WIDEST],
    count: u8,
    pub has_wall: bool,
}

/// The numbers for the lanes of a vector that begins at `lane` of a bundle.
#[inline(always)]
pub fn numbers<S: Simd>(all: &[u32; WIDEST], lane: usize) -> [usize; WIDEST] {
    let mut numbers = [0; WIDEST];
    for index in 0..Lanes::<S>::WIDTH {
        numbers[index] = all[(lane + index) % WIDEST] as usize;
    }
    numbers
}

#[inline(always)]
fn spread<S: Simd>(simd: S, all: &[i8; WIDEST], lane: usize) -> Lanes<S> {
    let mut values = [0.0; WIDEST];
    for index in 0..Lanes::<S>::WIDTH {
        values[index] = f64::from(all[(lane + index) % WIDEST]);
    }
    Lanes::from_slice(simd, &values)
}

impl Links {
    #[inline(always)]
    pub fn roles<S: Simd>(&self, simd: S, lane: usize) -> Lanes<S> {
        spread(simd, &self.roles, lane)
    }
}

impl Bundle {
    /// Lanes beyond the `given` cells repeat the last.
    pub fn of(space: &Space, given: &[u32]) -> Self {
        let topology = &space.topology;
        let mut bundle = Self {
            cells: [0; WIDEST],
            links: Default::default(),
            furthest: 0,
            own: [0; WIDEST],
            count: 0,
            has_wall: false,
        };
        for lane in 0..WIDEST {
            let cell = given[lane.min(given.len() - 1)];
            let sides = topology.sides(cell as usize);
            bundle.own[lane] = space.halo.owns(cell as usize).into();
            (bundle.cells[lane], bundle.count) = (cell, bundle.count.max(sides.len() as u8));
            for (side, links) in bundle.links.iter_mut().enumerate() {
                let half = sides[side.min(sides.len() - 1)];
                (links.faces[lane], links.beyond[lane]) = (half.face() as u32, topology.beyond(half) as u32);
                links.roles[lane] = match half.face().checked_sub(topology.interior) {
                    _ if side >= sides.len() => ABSENT,
                    None => half.outward() as i8,
                    Some(border) if space.borders[border].kind.is_open() => OPENING,
                    Some(_) => WALL,
                };
            }
        }
        for links in &mut bundle.links {
            links.inner = links.roles.iter().all(|role| role.abs() == 1);
            bundle.furthest = links.beyond.into_iter().fold(bundle.furthest, u32::max);
            bundle.has_wall |= links.roles.contains(&WALL);
        }
        bundle
    }

    #[inline(always)]
    pub fn sides(&self) -> &[Links] {
        &self.links[..SIDES.min(self.count.into())]
    }

    /// What leaves the cells from one lane on.
    #[inline(always)]
    pub fn outflow<S: Simd>(&self, simd: S, lane: usize, fluxes: &[Variables]) -> Gas<S> {
        let mut sum = [Lanes::splat(simd, 0.0); 5];
        for links in self.sides() {
            let outward = links.roles(simd, lane).min(sum[0].like(1.0));
            let flux: Gas<S> = gather(simd, fluxes, &numbers::<S>(&links.slots, lane));
            for v in 0..5 {
                sum[v] = sum[v] + outward * flux[v];
            }
        }
        sum
    }
}

/// Finds the greatest [`Space::wave_rate`] of an inviscid gas over its volume, in some bundles.
pub struct WaveRate<'a> {
    pub bundles: &'a [Bundle],
    pub faces: &'a [FaceMetrics],
    pub gamma: f64,
    /// Those of their cells alone.
    pub gas: &'a [Variables],
    pub held: &'a [super::Held],
}

impl WithSimd for WaveRate<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (zero, width) = (Lanes::splat(simd, 0.0), Lanes::<S>::WIDTH);
        let mut greatest = zero;
        for first in (0..self.gas.len()).step_by(width) {
            let cells = super::records::consecutive(first, self.gas.len());
            let (q, [.., volume]): (_, [_; 6]) =
                (gather(simd, self.gas, &cells), gather(simd, self.held, &cells));
            let (sound, mut waves) = (sound_speed(self.gamma, &q), zero);
            for links in self.bundles[first / WIDEST].sides() {
                let [x, y, z, area, speed, ..]: [_; 11] =
                    gather(simd, self.faces, &numbers::<S>(&links.faces, first));
                let area = links.roles(simd, first).abs().positive().select(area, zero);
                waves = waves + area * ((dot::<S, 3>(&q[VELOCITY..], &[x, y, z]) - speed).abs() + sound);
            }
            let own = spread(simd, &self.bundles[first / WIDEST].own, first).positive();
            greatest = greatest.max(own.select(0.5 * waves / volume, zero));
        }
        greatest.as_slice().iter().copied().fold(0.0, f64::max)
    }
}
