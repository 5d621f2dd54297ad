//! A step of MUSCL-Hancock as one front that passes through the cells.
//!
//! Cells are predicted as far ahead of it as their neighbours lie, and updated behind it. States and fluxes live
//! in rings of that width, which stay in the cache. Each thread has a front, and repeats some work of the one before.

use super::bundle::{Bundle, SIDES, WaveRate};
use super::explicit::{Stage, Update, is_physical};
use super::hancock::{Predict, States};
use super::metrics::FaceMetrics;
use super::records::gather;
use super::riemann::{Convection, Sides, both};
use super::space::LEVEL;
use super::{Held, Space};
use crate::flux::{Face, Gas};
use crate::lanes::WIDEST;
use crate::path::Load;
use pulp::Simd;
use std::ops::Range;
use std::sync::atomic::Ordering;
use tenon_gas::Variables;

/// The cells by which a front moves at a time.
const STRIDE: usize = 16 * WIDEST;

const BLANK: States = [[[0.0; 5]; WIDEST]; SIDES];

struct Stride {
    /// The faces whose first cell is among its own.
    faces: Range<usize>,
    /// Its sides that are periodic or on the boundary, among the `outers`.
    outers: Range<usize>,
    /// The bundles that must have been predicted for them.
    reach: usize,
}

/// A side whose flux is found in the stride of its cell.
struct Outer {
    face: u32,
    /// Where in a ring its state is.
    slot: u32,
}

struct Front {
    /// The stride that it starts from, and the first that it updates.
    start: usize,
    own: usize,
    states: Vec<States>,
    /// A ring, and then room for the outer sides of a stride.
    fluxes: Vec<Variables>,
    loads: Vec<Load>,
    wave_rate: f64,
    physical: bool,
}

pub struct Fronts {
    bundles: Vec<Bundle>,
    strides: Vec<Stride>,
    /// Where in a ring the states at the two ends of each face are.
    slots: Vec<[u32; 2]>,
    /// The cells that each front updates.
    length: usize,
    fronts: Vec<Front>,
    ring: usize,
    outers: Vec<Outer>,
    /// For each periodic face, which is solved beforehand: the cells at its ends, their sides, and its flux.
    twins: Vec<(Bundle, [usize; 2], Variables)>,
}

struct Predicted<'a> {
    states: &'a [Variables],
    slots: &'a [[u32; 2]],
    faces: &'a [FaceMetrics],
}

impl Sides for Predicted<'_> {
    #[inline(always)]
    fn of<S: Simd, const D: usize>(&self, simd: S, faces: [usize; WIDEST]) -> ([Gas<S>; 2], Face<S>) {
        let ([x, y, z, area, speed, ..], ends): ([_; 11], _) =
            (gather(simd, self.faces, &faces), both::<S>(self.slots, &faces));
        (
            [gather(simd, self.states, &ends[0]), gather(simd, self.states, &ends[1])],
            Face { normal: [x, y, z], area, speed },
        )
    }
}

/// The parts of a range that do not wrap in a ring of this length.
fn unwrapped(range: Range<usize>, ring: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let turn = range.start.next_multiple_of(ring).min(range.end);
    let parts = [range.start..turn, turn..range.end].into_iter().filter(|part| !part.is_empty());
    parts.map(move |part| (part.start % ring..part.start % ring + part.len(), part))
}

impl Fronts {
    pub fn new(space: &Space) -> Self {
        let (topology, count) = (&space.topology, space.topology.cell_count());
        let ends = &topology.ends[..topology.periodic().start];
        let (mut strides, mut earliest) = (Vec::<Stride>::new(), Vec::from_iter(0..count.div_ceil(STRIDE)));
        for stride in 0..earliest.len() {
            let (first, reached) = strides.last().map_or((0, 0), |last| (last.faces.end, last.reach));
            let (end, mut reach) = (count.min((stride + 1) * STRIDE), reached * WIDEST);
            let faces = first..ends.partition_point(|&[cell, _]| (cell as usize) < end);
            for other in ends[faces.clone()].iter().map(|ends| ends[1] as usize) {
                (reach, earliest[other / STRIDE]) =
                    (reach.max(other + 1), earliest[other / STRIDE].min(stride));
            }
            strides.push(Stride { faces, outers: 0..0, reach: reach.max(end).min(count).div_ceil(WIDEST) });
        }
        let widest = |width: &dyn Fn(usize) -> usize| (0..strides.len()).map(width).max().unwrap_or(1);
        let states = widest(&|stride| strides[stride].reach - stride * STRIDE / WIDEST);
        let ring = widest(&|stride| strides[stride].faces.end - strides[earliest[stride]].faces.start)
            .next_power_of_two();
        let cells = Vec::from_iter(0..count as u32);
        let mut bundles: Vec<Bundle> = cells.chunks(WIDEST).map(|cells| Bundle::of(space, cells)).collect();
        let (mut slots, mut outers) = (vec![[0; 2]; ends.len()], Vec::new());
        for cell in 0..count {
            let own = &mut strides[cell / STRIDE].outers;
            if cell % STRIDE == 0 {
                *own = outers.len()..outers.len();
            }
            for (side, half) in topology.sides(cell).iter().enumerate() {
                let slot = (((cell / WIDEST % states) * SIDES + side) * WIDEST + cell % WIDEST) as u32;
                let flux = if half.face() < ends.len() { half.face() % ring } else { ring + own.len() };
                // A side that a cell lacks, or a lane without a cell, must name a flux that is finite.
                for links in &mut bundles[cell / WIDEST].links[side..] {
                    links.slots[cell % WIDEST..].fill(flux as u32);
                }
                match slots.get_mut(half.face()) {
                    Some(slots) => slots[half.end()] = slot,
                    None => outers.push(Outer { face: half.face() as u32, slot }),
                }
                own.end = outers.len();
            }
        }
        let twin = |face: usize| {
            let side = |end: usize| {
                topology
                    .sides(topology.ends[face][end] as usize)
                    .iter()
                    .position(|half| (half.face(), half.end()) == (face, end))
            };
            (
                Bundle::of(space, &topology.ends[face]),
                [0, 1].map(|end| side(end).unwrap_or_default()),
                [0.0; 5],
            )
        };
        let length = space.threads.piece(count).next_multiple_of(STRIDE);
        let front = |(index, earliest): (usize, &[usize])| Front {
            start: earliest.iter().copied().min().unwrap_or_default(),
            own: index * length / STRIDE,
            states: vec![BLANK; states],
            fluxes: vec![[0.0; 5]; ring + SIDES * STRIDE],
            loads: Vec::with_capacity(
                strides[index * length / STRIDE..][..earliest.len()]
                    .iter()
                    .map(|each| each.outers.len())
                    .sum(),
            ),
            wave_rate: 0.0,
            physical: true,
        };
        Self {
            fronts: earliest.chunks(length / STRIDE).enumerate().map(front).collect(),
            twins: topology.periodic().map(twin).collect(),
            bundles,
            strides,
            slots,
            length,
            ring,
            outers,
        }
    }

    fn solve_twins(&mut self, space: &Space, gas: &[Variables], step: f64) {
        space.threads.each(&mut self.twins, |twin, (bundle, sides, flux)| {
            let (face, mut states) = (space.topology.periodic().start + twin, [BLANK]);
            space.instructions.dispatch(Predict {
                space,
                gas,
                step,
                bundles: std::slice::from_ref(bundle),
                states: &mut states,
            });
            let mut ends = [states[0][sides[0]][0], states[0][sides[1]][1]];
            if !ends.iter().all(is_physical) {
                ends = space.topology.ends[face].map(|cell| gas[cell as usize]);
                space.first_order.fetch_add(1, Ordering::Relaxed);
            }
            *flux = space.surroundings.between(&ends[0], &ends[1], &space.metrics.faces[face]);
        });
    }

    /// Takes `gas` to `next`. Returns the greatest wave rate then, and whether every cell and ghost is physical.
    pub(super) fn pass(
        &mut self,
        whole: &mut Space,
        stage: Stage,
        gas: &[Variables],
        (next, held): (&mut [Variables], &mut [Held]),
    ) -> (f64, bool) {
        self.solve_twins(whole, gas, stage.step);
        let (Self { bundles, strides, slots, length, fronts, ring, outers, twins }, space) = (self, &*whole);
        let (scheme, ends, faces) =
            (space.surroundings.scheme, &space.topology.ends[..], &space.metrics.faces[..]);
        let pieces = fronts.iter_mut().zip(next.chunks_mut(*length).zip(held.chunks_mut(*length)));
        space.threads.share(*length, pieces, |_, (front, (next, held))| {
            let (mut predicted, mut own) =
                (front.start * STRIDE / WIDEST, next.chunks_mut(STRIDE).zip(held.chunks_mut(STRIDE)));
            (front.wave_rate, front.physical) = (0.0, true);
            front.loads.clear();
            for index in front.start..front.own + own.len() {
                let stride = &strides[index];
                for (ring, ahead) in unwrapped(
                    std::mem::replace(&mut predicted, stride.reach)..stride.reach,
                    front.states.len(),
                ) {
                    let (bundles, states) = (&bundles[ahead], &mut front.states[ring]);
                    space.instructions.dispatch(Predict { space, gas, step: stage.step, bundles, states });
                }
                let mut fallen = 0;
                for (ring, run) in unwrapped(stride.faces.clone(), *ring) {
                    let sides =
                        Predicted { states: front.states.as_flattened().as_flattened(), slots, faces };
                    let (first, fluxes) = (run.start, &mut front.fluxes[ring]);
                    fallen += space.instructions.dispatch(Convection::<_, 3> {
                        sides,
                        scheme,
                        gas,
                        ends,
                        halo: &space.halo,
                        first,
                        fluxes,
                    });
                }
                let Some((next, held)) = (index >= front.own).then(|| own.next()).flatten() else { continue };
                if fallen > 0 {
                    space.first_order.fetch_add(fallen, Ordering::Relaxed);
                }
                for (outer, flux) in outers[stride.outers.clone()].iter().zip(&mut front.fluxes[*ring..]) {
                    let (face, state) = (
                        outer.face as usize,
                        &front.states.as_flattened().as_flattened()[outer.slot as usize],
                    );
                    let Some(border) = face.checked_sub(space.topology.interior) else {
                        *flux = twins[face - slots.len()].2;
                        continue;
                    };
                    let state = if is_physical(state) { state } else { &gas[ends[face][0] as usize] };
                    let local;
                    (*flux, local) =
                        space.surroundings.flux(&space.borders[border], &faces[face], state, &LEVEL);
                    front.loads.push(Load::of(&local));
                }
                let (first, bundles) = (index * STRIDE, &bundles[index * STRIDE / WIDEST..]);
                let bundled = Some((bundles, &front.fluxes[..]));
                front.physical &= space.instructions.dispatch(Update {
                    space,
                    stage,
                    first,
                    gas: next,
                    held,
                    rates: &mut [],
                    bundled,
                });
                let rate = WaveRate { bundles, faces, gamma: scheme.gamma, gas: next, held };
                front.wave_rate = front.wave_rate.max(space.instructions.dispatch(rate));
            }
        });
        let borders =
            outers.iter().filter_map(|outer| (outer.face as usize).checked_sub(whole.topology.interior));
        borders
            .zip(fronts.iter().flat_map(|front| &front.loads))
            .for_each(|(border, load)| whole.loads[border] = *load);
        fronts
            .iter()
            .fold((0.0, true), |(rate, all), front| (front.wave_rate.max(rate), all && front.physical))
    }
}
