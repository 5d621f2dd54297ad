//! The discretisation in space: from the state of every cell to the flux through every face.

use super::boundary::{Border, Surroundings};
use super::gradients::{Gradient, Slopes, Stencils, along};
use super::interior::{Interior, on_face};
use super::metrics::Metrics;
use super::records::Across;
use super::riemann::Convection;
use super::threads::Threads;
use super::topology::Topology;
use super::viscous::{Diffusing, add_viscous};
use crate::lanes::{WIDEST, plain, prefetch, single};
use crate::muscl::limit_one_sided;
use crate::path::Load;
use crate::scheme::{Profile, Scheme};
use pulp::{Arch, Scalar, Simd};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use tenon_gas::quantities::Local;
use tenon_gas::{DENSITY, Variables, velocity};
use tenon_sdk::mesh::vector::{dot, scale, unit};
use tenon_sdk::prelude::*;
use tenon_sdk::split::Halo;

pub(super) const LEVEL: Gradient = [[0.0; 5]; 3];

#[inline(always)]
pub(super) fn trim(gradient: &mut Gradient, normal: Point, excess: &Variables) {
    for (slopes, part) in gradient.iter_mut().zip(normal) {
        slopes.iter_mut().zip(excess).for_each(|(slope, excess)| *slope -= part * excess);
    }
}

pub struct Space {
    pub topology: Topology,
    pub halo: Halo,
    /// The runs of cells whose slopes depend on a ghost.
    rim: Vec<Range<usize>>,
    pub metrics: Metrics,
    pub borders: Vec<Border>,
    pub surroundings: Surroundings,
    pub threads: Threads,
    pub gradients: Vec<Gradient>,
    /// What acts on each boundary face, as of the last fluxes.
    pub loads: Vec<Load>,
    /// How often a face has fallen back to first order.
    pub first_order: AtomicU64,
    /// For each end of every face, the share of the slope that the limiter left when it was frozen.
    pub frozen: Vec<[Variables; 2]>,
    pub instructions: Arch,
    pub(super) stencils: Stencils,
    /// For each wall face, the neighbour of its cell that lies most nearly opposite it.
    inward: Vec<Option<u32>>,
    /// What limiting takes from the gradient of each wall face's cell, along the normal.
    trimmed: Vec<Variables>,
    fluxes: Vec<Variables>,
}

impl Space {
    pub fn new(
        mesh: &Mesh,
        (topology, halo): (Topology, Halo),
        borders: Vec<Border>,
        surroundings: Surroundings,
        (threads, instructions): (Threads, Arch),
    ) -> Self {
        let mut space = Self {
            metrics: Metrics::new(&topology),
            stencils: Stencils::new(&topology, mesh),
            gradients: vec![LEVEL; topology.cell_count()],
            loads: vec![Load::default(); borders.len()],
            inward: Vec::new(),
            frozen: Vec::new(),
            trimmed: vec![[0.0; 5]; borders.len()],
            fluxes: vec![[0.0; 5]; topology.ends.len()],
            first_order: AtomicU64::new(0),
            topology,
            halo,
            rim: Vec::new(),
            borders,
            surroundings,
            threads,
            instructions,
        };
        if space.halo.is_split() {
            space.rim = space.stencils.reaching(|cell| !space.halo.owns(cell));
        }
        space.metrics.measure(&space.topology, &mesh.nodes, &space.threads);
        space.metrics.look_for_layers(&space.topology, &space.threads, &space.halo.ranks);
        space.weigh();
        let (topology, metrics) = (&space.topology, &space.metrics);
        let inward = |(border, face): (&Border, usize)| {
            let outwards = |&half: &_| dot(unit(metrics.across(half)), metrics.faces[face].normal);
            let sides = topology.inner_sides(topology.ends[face][0] as usize);
            let best = sides.min_by(|a, b| outwards(a).total_cmp(&outwards(b)));
            best.filter(|_| !border.kind.is_open()).map(|half| topology.beyond(half) as u32)
        };
        space.inward = space.borders.iter().zip(topology.interior..).map(inward).collect();
        space
    }

    /// Takes the shape of the mesh from these nodes.
    pub fn measure(&mut self, nodes: &[Point]) {
        self.metrics.measure(&self.topology, nodes, &self.threads);
        self.weigh();
    }

    fn weigh(&mut self) {
        self.stencils.weigh(
            &self.topology,
            &self.metrics,
            |face| self.borders[face].kind.is_open(),
            &self.threads,
        );
    }

    fn find_slopes(&mut self, gas: &[Variables], cells: Range<usize>) {
        let (stencils, length) = (&self.stencils, self.threads.piece(cells.len()));
        self.threads.share(length, self.gradients[cells.clone()].chunks_mut(length), |first, gradients| {
            let first = cells.start + first;
            match self.topology.dimension {
                2 => self.instructions.dispatch(Slopes::<2> { stencils, gas, first, gradients }),
                _ => self.instructions.dispatch(Slopes::<3> { stencils, gas, first, gradients }),
            }
        });
    }

    pub fn find_gradients(&mut self, gas: &[Variables]) {
        self.find_slopes(gas, 0..gas.len());
        self.trim_at_walls(gas);
    }

    /// The same while the gas of the ghosts is on its way. What depends on it is done again when it has come.
    pub fn await_gradients(&mut self, gas: &mut [Variables]) {
        self.find_slopes(gas, 0..gas.len());
        self.halo.receive_rows(gas);
        (0..self.rim.len()).for_each(|run| self.find_slopes(gas, self.rim[run].clone()));
        self.trim_at_walls(gas);
    }

    fn trim_at_walls(&mut self, gas: &[Variables]) {
        let topology = &self.topology;
        let mut trimmed = std::mem::take(&mut self.trimmed);
        let cells = &topology.ends[topology.interior..];
        self.threads.each(&mut trimmed, |border, trimmed| {
            let own = &self.gradients[cells[border][0] as usize];
            *trimmed = self.excess(border, gas, own, |next| self.gradients[next]);
        });
        for ((trimmed, face), cell) in trimmed.iter().zip(&self.metrics.faces[topology.interior..]).zip(cells)
        {
            trim(&mut self.gradients[cell[0] as usize], face.normal, trimmed);
        }
        self.trimmed = trimmed;
    }

    /// What limiting takes from the slope towards a wall, which is one-sided and has only the next cell's to be
    /// checked against.
    #[inline(always)]
    pub(super) fn excess(
        &self,
        border: usize,
        gas: &[Variables],
        own: &Gradient,
        of: impl FnOnce(usize) -> Gradient,
    ) -> Variables {
        let (scheme, number) = (&self.surroundings.scheme, self.topology.interior + border);
        let limits = !matches!(scheme.profile, Profile::Flat | Profile::Unlimited);
        let Some(next) = self.inward[border].filter(|_| limits) else { return [0.0; 5] };
        let (face, q) = (&self.metrics.faces[number], &gas[self.topology.ends[number][0] as usize]);
        let height = 2.0 * dot(face.arms[0], face.normal);
        let across = scale(height, face.normal);
        let (mut near, mut far) = (along::<3>(own, across), along::<3>(&of(next as usize), across));
        (0..5).for_each(|v| far[v] = 2.0 * far[v] - near[v]);
        let kept = match self.frozen.get(number) {
            Some([shares, _]) => std::array::from_fn(|v| shares[v] * near[v]),
            None => plain(limit_one_sided::<Scalar, 3>(scheme, &single(q), &single(&near), &single(&far))),
        };
        (0..5).for_each(|v| near[v] = (near[v] - kept[v]) / height);
        near
    }

    /// Fixes the limiter at what it does to this gas, until `frozen` is cleared.
    pub fn freeze_limiter(&mut self, gas: &[Variables]) {
        self.find_gradients(gas);
        let (topology, scheme) = (&self.topology, &self.surroundings.scheme);
        let share = |kept: f64, whole: f64| if whole == 0.0 { 1.0 } else { (kept / whole).clamp(0.0, 1.5) };
        let interior = self.interior(gas);
        let shares = |number: usize, end: usize| {
            let (face, cells) =
                (&self.metrics.faces[number], topology.ends[number].map(|cell| cell as usize));
            let (gradient, q) = (&self.gradients[cells[end]], &gas[cells[end]]);
            if let Some(border) = number.checked_sub(topology.interior) {
                let kept = along::<3>(gradient, face.normal);
                return std::array::from_fn(|v| share(kept[v], kept[v] + self.trimmed[border][v]));
            }
            let faces = interior.gather(Scalar::new(), [number; WIDEST]);
            let differences = interior.differences::<Scalar, 3>(Scalar::new(), &faces, end);
            let [kept, whole] = [scheme.profile, Profile::Unlimited]
                .map(|profile| plain(on_face::<Scalar, 3>(profile, scheme, &single(q), differences)));
            std::array::from_fn(|v| share(kept[v] - q[v], whole[v] - q[v]))
        };
        self.frozen = (0..topology.ends.len()).map(|number| [0, 1].map(|end| shares(number, end))).collect();
    }

    fn interior<'a>(&'a self, gas: &'a [Variables]) -> Interior<'a> {
        let scheme = self.surroundings.scheme;
        Interior {
            scheme: if self.frozen.is_empty() {
                scheme
            } else {
                Scheme { profile: Profile::Unlimited, ..scheme }
            },
            gas,
            gradients: &self.gradients,
            ends: &self.topology.ends,
            faces: &self.metrics.faces,
            bends: &self.metrics.bends,
            frozen: &self.frozen,
        }
    }

    /// The gradients must be those of this gas.
    pub fn find_fluxes(&mut self, gas: &[Variables]) {
        let mut all = std::mem::take(&mut self.fluxes);
        let Self { topology, halo, metrics, surroundings, gradients, threads, .. } = &*self;
        let ((inner, outer), interior) = (all.split_at_mut(topology.interior), self.interior(gas));
        let length = threads.piece(inner.len());
        threads.share(length, inner.chunks_mut(length), |first, fluxes| {
            let (sides, scheme, ends) = (interior, interior.scheme, interior.ends);
            let fallen = match topology.dimension {
                2 => self.instructions.dispatch(Convection::<_, 2> {
                    sides,
                    scheme,
                    gas,
                    ends,
                    halo,
                    first,
                    fluxes,
                }),
                _ => self.instructions.dispatch(Convection::<_, 3> {
                    sides,
                    scheme,
                    gas,
                    ends,
                    halo,
                    first,
                    fluxes,
                }),
            };
            let (ends, faces) = (&ends[first..], &metrics.faces[first..]);
            self.first_order.fetch_add(fallen, Ordering::Relaxed);
            let properties = &surroundings.gas;
            for ((flux, ends), face) in
                fluxes.iter_mut().zip(ends).zip(faces).take_while(|_| properties.viscosity.is_some())
            {
                let cells = ends
                    .map(|cell| Diffusing::of(properties, &gas[cell as usize], &gradients[cell as usize]));
                add_viscous(flux, properties, &cells, face);
            }
        });
        self.find_boundary_fluxes(outer, gas);
        self.fluxes = all;
    }

    fn find_boundary_fluxes(&mut self, outer: &mut [Variables], gas: &[Variables]) {
        let (mut loads, length) = (std::mem::take(&mut self.loads), self.threads.piece(outer.len()));
        let pieces = outer.chunks_mut(length).zip(loads.chunks_mut(length));
        self.threads.share(length, pieces, |first, (fluxes, loads)| {
            for ((flux, load), number) in fluxes.iter_mut().zip(loads).zip(first..) {
                let face = self.topology.interior + number;
                let cell = self.topology.ends[face][0] as usize;
                let local;
                (*flux, local) = self.surroundings.flux(
                    &self.borders[number],
                    &self.metrics.faces[face],
                    &gas[cell],
                    &self.gradients[cell],
                );
                *load = Load::of(&local);
            }
        });
        self.loads = loads;
    }

    /// The flow on a boundary face, as of the last gradients.
    pub fn on_boundary(&self, face: usize, gas: &[Variables]) -> Local {
        let (cell, border) =
            (self.topology.ends[face][0] as usize, &self.borders[face - self.topology.interior]);
        self.surroundings.flux(border, &self.metrics.faces[face], &gas[cell], &self.gradients[cell]).1
    }

    /// What leaves a cell, as of the last fluxes.
    #[inline(always)]
    pub fn outflow(&self, cell: usize) -> Variables {
        let mut sum = [0.0; 5];
        self.outflow_across(Scalar::new(), cell).store(&mut sum);
        sum
    }

    #[inline(always)]
    pub fn outflow_across<S: Simd>(&self, simd: S, cell: usize) -> Across<S> {
        let mut sum = Across::zero(simd);
        for half in self.topology.sides(cell) {
            prefetch(self.fluxes.as_ptr().wrapping_add(half.face() + 96), 1);
            sum.add_scaled(half.outward(), &Across::load(simd, &self.fluxes[half.face()]));
        }
        sum
    }

    /// The rate at which a cell grows.
    #[inline(always)]
    pub fn growth(&self, cell: usize) -> f64 {
        let faces =
            self.topology.sides(cell).iter().map(|half| (half.outward(), &self.metrics.faces[half.face()]));
        faces.map(|(outward, face)| outward * face.area * face.speed).sum()
    }

    /// Λ = ½ Σ A (|uₙ − vg| + c) + max(4/3, γ/Pr) (μ/ρ) Σ A² / V: a cell's volume over its unit step.
    #[inline(always)]
    pub fn wave_rate(&self, cell: usize, q: &Variables) -> f64 {
        let gas = &self.surroundings.gas;
        let (sound, mut waves, mut squares) = (gas.sound_speed(q), 0.0, 0.0);
        for face in self.topology.sides(cell).iter().map(|half| &self.metrics.faces[half.face()]) {
            prefetch(std::ptr::from_ref(face).wrapping_add(64), 1);
            waves += face.area * ((dot(velocity(q), face.normal) - face.speed).abs() + sound);
            squares += face.area * face.area;
        }
        if gas.viscosity.is_none() {
            return 0.5 * waves;
        }
        let diffusivity =
            (gas.gamma / gas.prandtl).max(4.0 / 3.0) * gas.viscosity_at(gas.temperature(q)) / q[DENSITY];
        0.5 * waves + diffusivity * squares / self.metrics.cells[cell].volume
    }

    /// The flux through a face between cells that have no gradients.
    pub fn level_flux(&self, number: usize, states: [&Variables; 2]) -> Variables {
        let (face, gas) = (&self.metrics.faces[number], &self.surroundings.gas);
        if let Some(border) = number.checked_sub(self.topology.interior) {
            return self.surroundings.flux(&self.borders[border], face, states[0], &LEVEL).0;
        }
        let mut flux = self.surroundings.between(states[0], states[1], face);
        if gas.viscosity.is_some() {
            add_viscous(&mut flux, gas, &states.map(|q| Diffusing::of(gas, q, &LEVEL)), face);
        }
        flux
    }
}
