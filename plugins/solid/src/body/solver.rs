//! The solid as a field solver.

use super::Solid;
use super::cell::Kinematics;
use super::equations::{Body, Passage};
use super::loads::{Applied, Loads};
use super::newton::Newton;
use super::parameters::{Vector, vectors};
use super::recovery::Recovery;
use super::rigid::Freedom;
use super::stepping::{Moment, Way};
use super::supports::Supports;
use crate::rating::ROOM;
use tenon_continuum::Rule;
use tenon_sdk::fem::{add_scaled, dot};
use tenon_sdk::formula::significant;
use tenon_sdk::prelude::*;

/// The slope of the displacement beyond which small strain is doubtful.
const STEEP: f64 = 0.2;

pub struct Problem {
    pub keys: Solid,
    pub host: Host,
    pub transient: bool,
    /// Whether it has inertia.
    pub moves: bool,
    pub body: Body,
    pub masses: Vec<Vec<f64>>,
    pub loads: Loads,
    pub supports: Supports,
    pub freedoms: Vec<Freedom>,
}

impl Problem {
    pub fn applied(&self, time: f64, averaged: bool) -> Result<Applied> {
        self.loads.at(&self.keys, (&self.body, &self.supports), time, averaged)
    }

    fn unloaded(&self) -> Moment {
        let ([points, records], zeros) =
            (self.body.sizes(), vec![0.0; self.body.kinematics.count(&self.body.space)]);
        let [displacements, velocities, forces, reactions] = [0; 4].map(|_| zeros.clone());
        let temperatures = vec![self.keys.reference_temperature.unwrap_or(ROOM); points];
        Moment {
            displacements,
            velocities,
            forces,
            reactions,
            temperatures,
            records: vec![0.0; records],
            ..Moment::default()
        }
    }

    /// Adds a vector of the case to the values of all unknowns.
    fn add(&self, vector: &Option<Vector>, all: &mut [f64]) -> Result<()> {
        let Some(vector) = vector else { return Ok(()) };
        let (width, values) =
            (self.body.kinematics.width(), vectors(vector.components(), &self.body.space.positions, 0.0)?);
        all.chunks_mut(width).zip(values).for_each(|(own, value)| add_scaled(own, 1.0, &value[..width]));
        Ok(())
    }

    /// Gives a body that moves its start.
    fn release(&self, mut moment: Moment) -> Result<Moment> {
        let applied = self.applied(0.0, false)?;
        self.add(&self.keys.initial_displacement, &mut moment.displacements)?;
        self.add(&self.keys.initial_velocity, &mut moment.velocities)?;
        let displacements = self.supports.imposed(moment.displacements, &applied.held);
        let passage = Passage {
            times: [0.0; 2],
            temperatures: &applied.temperatures,
            records: &moment.records,
            elastic: false,
        };
        let response = self.body.respond(&displacements, passage, None)?;
        Ok(Moment {
            displacements,
            velocities: self.with_held_rates(moment.velocities, 0.0)?,
            trend: Applied::default(),
            reactions: response.forces.iter().zip(applied.forces).map(|(own, load)| own - load).collect(),
            forces: response.forces,
            temperatures: applied.temperatures,
            records: response.records,
            work: moment.work + response.work,
            steepest: response.steepest,
        })
    }
}

pub struct Solver {
    problem: Problem,
    /// It is laid out when it is first needed.
    newton: Option<Newton>,
    in_reserve: bool,
    iterations: usize,
    moment: Moment,
    /// The greatest displacement and the part of the load, for each step of the first loading.
    loading: Vec<f64>,
    recovery: Recovery,
    started: bool,
    taken_over: bool,
    warned: bool,
}

impl Solver {
    pub fn new(problem: Problem) -> Result<Self> {
        let mut moment = problem.unloaded();
        // Other fields see the start before it is completed.
        problem.add(&problem.keys.initial_displacement, &mut moment.displacements)?;
        problem.add(&problem.keys.initial_velocity, &mut moment.velocities)?;
        problem.applied(0.0, false)?;
        let (recovery, [in_reserve, started, taken_over, warned]) =
            (Recovery::new(&problem.body), [false; 4]);
        Ok(Self {
            problem,
            newton: None,
            in_reserve,
            iterations: 0,
            moment,
            loading: Vec::new(),
            recovery,
            started,
            taken_over,
            warned,
        })
    }

    fn travel(&mut self, from: Moment, way: Way) -> Result<()> {
        let Self { problem, newton, loading, .. } = self;
        let (newton, width) =
            (newton.get_or_insert_with(|| Newton::new(problem)), problem.body.kinematics.width());
        newton.algebra.set_in_reserve(self.in_reserve);
        let is_ramp = matches!(way, Way::Ramp(..));
        let passed = |part: f64, moment: &Moment| {
            if is_ramp && !problem.transient {
                loading.extend([
                    moment
                        .displacements
                        .chunks_exact(width)
                        .fold(0.0, |most, own| dot(own, own).sqrt().max(most)),
                    part,
                ]);
                problem.host.progress(part);
            }
        };
        let outcome =
            problem.travel(newton, from, (way, if is_ramp { problem.keys.steps } else { 1 }), passed);
        (self.in_reserve, self.iterations) =
            (newton.algebra.in_reserve(), self.iterations + std::mem::take(&mut newton.iterations));
        self.moment = outcome?;
        self.recovery.forget();
        if self.moment.steepest > STEEP && !std::mem::replace(&mut self.warned, true) {
            let doubt = format!(
                "strains or rotations reach {}, and the theory is for small ones",
                significant(self.moment.steepest, 2)
            );
            problem.host.warn(Error::input(doubt).help("check the loads, the supports and the units"));
        }
        Ok(())
    }

    /// Brings the loads of t = 0 to act on a body at rest.
    fn load(&mut self, from: Moment) -> Result<()> {
        let (supports, to) = (&self.problem.supports, self.problem.applied(0.0, false)?);
        let turned = supports.turned(from.displacements.clone());
        let held = supports.prescribed().iter().map(|&unknown| turned[unknown]).collect();
        let acting = Applied { forces: from.forces.clone(), held, temperatures: from.temperatures.clone() };
        self.loading = vec![0.0; 2];
        // A body that nothing acts on yet needs no solve.
        if acting.parts() == to.parts() {
            self.moment = from;
            self.recovery.forget();
        } else {
            self.travel(from, Way::Ramp(&acting, &to))?;
        }
        self.moment.velocities.fill(0.0);
        self.moment.trend = Applied::default();
        Ok(())
    }
}

impl Instance for Solver {
    fn state(&mut self, state: &mut State) -> Result<()> {
        // A steady solve starts from the unloaded body, whatever came before.
        if state.handing_over() && state.restoring() && !self.problem.transient {
            return Ok(());
        }
        let Moment {
            displacements,
            velocities,
            trend,
            forces,
            reactions,
            temperatures,
            records,
            work,
            steepest,
        } = &mut self.moment;
        let arrays = [
            ("displacements", displacements),
            ("velocities", velocities),
            ("forces", forces),
            ("reactions", reactions),
        ];
        for (name, values) in arrays.into_iter().chain([("temperatures", temperatures), ("records", records)])
        {
            state.slice(name, On::Whole, values)?;
        }
        state.number("work", work)?;
        if state.handing_over() {
            self.taken_over |= state.restoring();
        } else {
            for (name, values) in [
                ("forces", &mut trend.forces),
                ("held", &mut trend.held),
                ("temperatures", &mut trend.temperatures),
            ] {
                state.array(&format!("trend/{name}"), On::Whole, values)?;
            }
            state.number("steepest", steepest)?;
            state.array("loading", On::Whole, &mut self.loading)?;
            state.count("iterations", &mut self.iterations)?;
            let mut flags = [self.in_reserve, self.started].map(f64::from);
            state.slice("flags", On::Whole, &mut flags)?;
            [self.in_reserve, self.started] = flags.map(|flag| flag != 0.0);
            state.nested("received", &mut self.problem.loads)?;
        }
        if state.restoring() {
            self.recovery.forget();
        }
        Ok(())
    }

    fn curve(&mut self, _: &str) -> Result<Vec<Vec<f64>>> {
        Ok(self.loading.chunks(2).filter(|_| self.loading.len() > 4).map(<[f64]>::to_vec).collect())
    }
}

impl FieldSolver for Solver {
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        self.problem.loads.connect(inlet, &self.problem.keys, &self.problem.body)
    }

    fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        self.problem.loads.receive(inlet, samples);
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        if !self.problem.transient || std::mem::replace(&mut self.started, true) {
            return Ok(());
        }
        if !self.taken_over {
            self.moment = self.problem.unloaded();
        }
        if !self.problem.moves || self.problem.keys.preload {
            self.load(self.moment.clone())?;
        }
        if self.problem.moves {
            self.moment = self.problem.release(self.moment.clone())?;
            self.recovery.forget();
        }
        Ok(())
    }

    fn solve(&mut self) -> Result<()> {
        self.load(self.problem.unloaded())
    }

    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        self.travel(self.moment.clone(), Way::Window(start, end))
    }

    fn quadrature(&mut self, place: &[Entity]) -> Result<Option<Quadrature>> {
        Ok(Some(self.problem.body.space.quadrature(place, Rule::Mass, true)))
    }

    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        let nodal = match quantity {
            _ if sites.is_empty() => return Ok(()),
            "displacement" => &self.moment.displacements,
            "velocity" => &self.moment.velocities,
            _ => return self.recovery.evaluate(&self.problem, &self.moment, quantity, sites, values),
        };
        let (space, width) = (&self.problem.body.space, self.problem.body.kinematics.width());
        for (site, vector) in sites.iter().zip(values.as_chunks_mut::<3>().0) {
            *vector = std::array::from_fn(|axis| {
                if axis < width { space.value(site, |node| nodal[width * node + axis]) } else { 0.0 }
            });
        }
        Ok(())
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        let (Problem { body, masses, supports, .. }, Moment { displacements, velocities, work, .. }) =
            (&self.problem, &self.moment);
        Ok(match name {
            "strain_energy" => *work,
            "kinetic_energy" => 0.5 * dot(velocities, &body.momenta(masses, velocities)),
            "axial_strain" if body.kinematics == Kinematics::Generalised => {
                displacements[displacements.len() - 1]
            }
            "axial_strain" => 0.0,
            "unknowns" => (displacements.len() - supports.held.len()) as f64,
            _ => self.iterations as f64,
        })
    }
}
