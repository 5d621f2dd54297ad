//! The flow on any mesh, face by face.
//!
//! Every face and cell is a pure function of its neighbours and every sum has a fixed order, so neither
//! the threads nor the vector width can change a bit of the result, nor the ranks that of an explicit step.

mod boundary;
mod bundle;
mod conditions;
mod course;
mod dual_time;
mod explicit;
mod front;
mod gradients;
mod hancock;
mod inspect;
mod interior;
mod layers;
mod metrics;
mod records;
mod riemann;
mod space;
mod steady;
mod threads;
mod topology;
mod viscous;

pub use space::Space;

use crate::flux::primitive;
use crate::implicit::Newton;
use crate::lanes::{Lanes, plain, single};
use crate::parameters::AleEuler;
use crate::path::{Failure, Load, Path, Placement, Tuning};
use crate::runge_kutta::{Coefficients, stages};
use boundary::Surroundings;
use conditions::Conditions;
use course::Course;
use dual_time::Past;
use front::Fronts;
use pulp::Scalar;
use std::sync::atomic::{AtomicU64, Ordering};
use tenon_gas::quantities::Local;
use tenon_gas::{Condition, Integrator, Problem, Variables, periodic_twins, velocity, with_velocity};
use tenon_sdk::mesh::vector::{distance, subtract};
use tenon_sdk::prelude::*;
use tenon_sdk::split::Halo;
use threads::Threads;
use topology::Topology;

/// The mass, energy and momentum in a cell, and its volume.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Held {
    amounts: Variables,
    volume: f64,
}

impl Held {
    #[inline(always)]
    fn state(&self, surroundings: &Surroundings) -> Variables {
        plain(primitive::<Scalar, 3>(surroundings.gas.gamma, &single(&self.amounts), Lanes::one(self.volume)))
    }
}

#[derive(Clone, Copy, Default)]
struct Window {
    start: f64,
    length: f64,
    /// The frame at its end.
    frame: Option<Pose>,
}

pub struct FacePath {
    space: Space,
    conditions: Conditions,
    course: Course,
    moving: bool,
    window: Window,
    time: f64,
    held: Vec<Held>,
    gas: Vec<Variables>,
    /// Whether the metrics are those of the course's nodes, and the gradients those of the gas.
    measured: bool,
    sloped: bool,
    /// Whether the gas of the ghosts is still on its way.
    awaited: bool,
    /// The load on each boundary face, integrated over the window.
    impulses: Vec<Load>,
    stages: &'static [Coefficients],
    /// The sum of the earlier stages' rates.
    rates: Vec<Variables>,
    /// For `Hancock`, with the greatest wave rate that its last step left.
    fronts: Option<Fronts>,
    wave_rate: Option<f64>,
    newton: Newton,
    reduction: f64,
    past: Past,
    pub iterations: f64,
    pub residual: f64,
    /// The residuals of steady solves.
    pub history: Vec<f64>,
    told_of_freezing: bool,
}

/// The same amounts or state, with the vector among them changed.
#[inline(always)]
fn turned(q: &Variables, turn: impl Fn(Point) -> Point) -> Variables {
    with_velocity(q, turn(velocity(q)))
}

fn beyond_hancock(what: &str) -> Error {
    Error::input(format!("`Hancock` cannot solve {what}"))
        .help("it would be of first order in time: use `Rk2`")
        .in_key("integrator")
}

impl FacePath {
    pub fn new(
        setup: &FieldSetup,
        problem: &Problem,
        keys: &AleEuler,
        tuning: Tuning,
        (host, halo): (&Host, &Halo),
    ) -> Result<Self> {
        let predicts = setup.transient && keys.integrator == Some(Integrator::Hancock);
        if predicts && problem.gas.viscosity.is_some() {
            return Err(beyond_hancock("a viscous flow"));
        }
        let (mesh, boundaries) = (&setup.mesh, &problem.boundaries);
        let governing = boundaries.governing(mesh)?;
        let joined = |entry: &Option<usize>| {
            entry.is_some_and(|entry| matches!(boundaries.0[entry], Condition::Periodic))
        };
        let periodic = governing.iter().filter(|(_, entry)| joined(entry)).map(|(&face, _)| face).collect();
        let topology = Topology::new(
            mesh,
            setup.share.as_ref(),
            periodic_twins(mesh, &periodic).map_err(|error| error.in_key("boundaries"))?,
        );
        let (conditions, borders) = Conditions::new(setup, boundaries, &governing, &topology)?;
        let surroundings = Surroundings {
            scheme: keys.scheme(),
            gas: problem.gas,
            free_stream: problem.free_stream.unwrap_or_default(),
            frame: Pose::default(),
        };
        let workers = (Threads { host: host.clone(), count: tuning.threads }, tuning.instructions);
        let stages = if setup.transient { stages(keys.integrator.unwrap_or(Integrator::Rk2)) } else { &[] };
        let halo = halo.clone().reordered(&topology.order);
        let space = Space::new(mesh, (topology, halo), borders, surroundings, workers);
        Ok(Self {
            impulses: vec![Load::default(); space.borders.len()],
            rates: vec![[0.0; 5]; if stages.is_empty() { 0 } else { mesh.cell_count() }],
            fronts: predicts.then(|| Fronts::new(&space)),
            wave_rate: None,
            space,
            conditions,
            course: Course::at_rest(&mesh.nodes, None),
            moving: setup.moving,
            window: Window::default(),
            time: 0.0,
            held: Vec::new(),
            gas: Vec::new(),
            measured: true,
            sloped: false,
            awaited: false,
            stages,

            newton: Newton::new(keys.max_iterations),
            reduction: keys.reduction,
            past: Past::default(),
            iterations: 0.0,
            residual: f64::NAN,
            history: Vec::new(),
            told_of_freezing: false,
        })
    }

    pub fn connect(&mut self, inlet: &Inlet, mesh: &Mesh) -> Option<()> {
        self.conditions.connect(inlet, mesh, &self.space.topology, &self.space.borders)
    }

    pub fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        self.conditions.inlets.receive(inlet, samples)?;
        self.conditions.apply(self.time, &mut self.space.borders)
    }

    /// Goes on from the path of the mesh that this one replaces.
    pub fn take_over(&mut self, old: &Self) {
        (self.time, self.iterations, self.residual, self.past) =
            (old.time, old.iterations, old.residual, Past::lost());
    }

    /// Makes the metrics those of the course's nodes.
    fn measure(&mut self) {
        if !std::mem::replace(&mut self.measured, true) {
            self.space.measure(&self.course.nodes);
        }
    }

    /// Does so for the nodes as they are this long into the window.
    fn measure_at(&mut self, elapsed: f64) {
        self.measured &= !self.course.go_to(elapsed);
        self.measure();
    }

    /// Gives the boundary its values, and the frame its axes, this long into the window.
    fn surround(&mut self, elapsed: f64) -> Result<()> {
        self.space.surroundings.frame = self.course.axes(elapsed);
        self.conditions.apply(self.window.start + elapsed, &mut self.space.borders)
    }

    /// Makes the amounts those of the gas, in cells of the volumes that they have.
    fn hold_gas(&mut self) {
        let surroundings = &self.space.surroundings;
        for (held, q) in self.held.iter_mut().zip(&mut self.gas) {
            held.amounts = surroundings.gas.conserved(q).map(|amount| amount * held.volume);
            // As it would be after a restore.
            *q = held.state(surroundings);
        }
        self.sloped = false;
    }

    /// Refuses a motion that pulls periodic faces out of line.
    fn check_twins(&self, mesh: &Mesh, nodes: &[Point]) -> Result<()> {
        for twin in &self.space.topology.twins {
            let [one, other] = twin.faces.map(|face| mesh.interpolate(nodes, &mesh.centre(face)));
            if distance(subtract(other, one), twin.shift) > 1e-4 * mesh.geometry(twin.faces[0]).diameter() {
                return Err(Error::failure("two `Periodic` boundaries have moved differently")
                    .help("keep both fixed, or prescribe the same motion for both")
                    .at(one));
            }
        }
        Ok(())
    }
}

impl Path for FacePath {
    fn fill(&mut self, mesh: &Mesh, frame: Option<Pose>, _: bool, states: Vec<Variables>) -> Result<()> {
        self.check_twins(mesh, &mesh.nodes)?;
        if frame.is_some() && self.fronts.is_some() {
            return Err(beyond_hancock("a flow in a moving frame"));
        }
        let course = Course::at_rest(&mesh.nodes, frame);
        self.measured &= course.nodes == self.course.nodes;
        self.course = course;
        self.measure();
        let axes = frame.unwrap_or_default();
        self.space.surroundings.frame = axes;
        let state = |&cell: &u32| turned(&states[cell as usize], |velocity| axes.turn_back(velocity));
        self.gas = self.space.topology.order.iter().map(state).collect();
        self.held = self
            .space
            .metrics
            .cells
            .iter()
            .map(|cell| Held { volume: cell.volume, ..Held::default() })
            .collect();
        self.hold_gas();
        Ok(())
    }

    fn centroids(&self, _: &Mesh) -> Vec<Point> {
        self.space
            .topology
            .numbers
            .iter()
            .map(|&cell| self.space.metrics.cells[cell as usize].centroid)
            .collect()
    }

    fn set_off(&mut self, mesh: &Mesh, destination: Option<&Placement>, start: f64, end: f64) -> Result<()> {
        self.window = Window { start, length: end - start, frame: destination.and_then(|to| to.frame) };
        self.impulses.fill(Load::default());
        let Some(destination) = destination else { return Ok(()) };
        self.check_twins(mesh, &destination.nodes)?;
        if self.stages.is_empty() {
            self.remember_loads();
        }
        self.measure();
        self.course.set(destination, end - start);
        self.course.set_speeds(&mut self.space, 0.0, 0.0, 1.0);
        Ok(())
    }

    fn unit_step(&mut self) -> f64 {
        if let Some(rate) = self.wave_rate.take() {
            return 1.0 / rate;
        }
        // Positive numbers are ordered as their bits are.
        let (space, greatest) = (&self.space, AtomicU64::new(0));
        let length = space.threads.piece(self.gas.len());
        space.threads.share(length, self.gas.chunks(length), |first, gas| {
            let own = gas.iter().zip(first..).filter(|&(_, cell)| space.halo.owns(cell));
            let rates = own.map(|(q, cell)| space.wave_rate(cell, q) / self.held[cell].volume);
            greatest.fetch_max(rates.fold(0.0, f64::max).to_bits(), Ordering::Relaxed);
        });
        1.0 / f64::from_bits(greatest.into_inner())
    }

    fn step(&mut self, mesh: &Mesh, elapsed: f64, step: f64) -> Result<(), Failure> {
        match self.stages {
            [] => self.implicit_step(mesh, elapsed, step)?,
            _ => self.explicit_step(elapsed, step)?,
        }
        let reached = elapsed + step;
        (self.time, self.sloped) = (self.window.start + reached, false);
        self.measured &= !self.course.go_to(reached);
        self.surround(reached)?;
        if reached > (1.0 - 1e-9) * self.window.length {
            self.course.frame = self.window.frame;
            self.space.surroundings.frame = self.window.frame.unwrap_or_default();
        }
        Ok(())
    }

    fn arrive(&mut self) {
        if std::mem::take(&mut self.awaited) {
            self.space.halo.receive_rows(&mut self.gas);
        }
    }

    fn mean(&self, cell: u32) -> Variables {
        let q = &self.gas[self.space.topology.numbers[cell as usize] as usize];
        turned(q, |velocity| self.space.surroundings.frame.turn(velocity))
    }

    fn cell_rule(&mut self, mesh: &Mesh, cell: u32) -> (Site, f64) {
        (
            self.centroid_site(mesh, cell),
            self.held[self.space.topology.numbers[cell as usize] as usize].volume,
        )
    }

    fn local(&mut self, mesh: &Mesh, site: &Site) -> Local {
        self.at_site(mesh, site)
    }

    fn impulse(&self, face: Entity) -> Load {
        let (topology, half) = (&self.space.topology, self.space.topology.half(face));
        match half.face().checked_sub(topology.interior) {
            Some(border) => {
                let impulse = self.impulses[border];
                Load { friction: self.space.surroundings.frame.turn(impulse.friction), ..impulse }
            }
            // A periodic face keeps no impulse, and stands in with what its cell has now.
            None => Load {
                pressure: self.mean(face.cell)[tenon_gas::PRESSURE] * self.window.length,
                ..Load::default()
            },
        }
    }

    fn take_first_order(&mut self) -> u64 {
        std::mem::take(self.space.first_order.get_mut())
    }
}
