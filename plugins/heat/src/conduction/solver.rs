//! The conductor as a field solver.

use super::Heat;
use super::boundary::{Applied, Boundary, RECEIVED};
use super::equations::{Balance, Body, Past};
use super::parameters::Integrator;
use tenon_continuum::{Algebra, Rule, Space, Style};
use tenon_sdk::by_group;
use tenon_sdk::prelude::*;

/// The first guess of a steady solve whose case names no temperature at all.
const ROOM: f64 = 293.15;

pub struct Solver {
    pub keys: Heat,
    pub host: Host,
    pub transient: bool,
    pub body: Body,
    /// As [`Space::pieces`] has them.
    pub pieces: Vec<usize>,
    pub boundary: Boundary,
    pub algebra: Option<Algebra>,
    pub in_reserve: bool,
    pub temperatures: Vec<f64>,
    /// The step that led to them, with its length and its conditions.
    pub past: Past,
    last_step: f64,
    pub applied: Applied,
    pub has_solved: bool,
    iterations: usize,
    /// What is worked out from them when it is first asked for.
    found: Option<Balance>,
    outflow: Option<Vec<Vec<f64>>>,
    conductances: Option<Vec<Vec<f64>>>,
}

impl Component for Heat {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Heat";

    fn declare() -> Declaration {
        let on_faces = |quantity: usize, about| {
            Quantity::scalar(RECEIVED[quantity], ["K", "W/m²", "K", "W/(m² K)"][quantity], about)
                .on(Location::Faces)
        };
        Declaration::default()
            .give(Quantity::scalar("temperature", "K", "of the body"))
            .give(on_faces(1, "conducted out through a boundary, from the residual; 0 inside").conserved())
            .give(
                Quantity::vector(
                    "temperature_gradient",
                    "K/m",
                    "within each cell; for walls use `heat_flux`",
                )
                .on(Location::Cells),
            )
            .give(on_faces(
                3,
                "where a temperature is received: the heat that enters for each degree that it rises",
            ))
            .take(on_faces(0, "held on a boundary; with a `heat_flux` there, the T* of a Robin exchange"))
            .take(on_faces(1, "into the body through a boundary, in place of its own condition").conserved())
            .take(on_faces(2, "that of a fluid beside a boundary, in place of the one of its `Ambient`"))
            .take(on_faces(
                3,
                "between the two, in place of the one of its `Ambient`, or of `robin_coefficient`",
            ))
            .value("heat_storage", "W", "the rate at which the body gains heat")
            .value("heat_release", "W", "that of its sources")
            .value("unknowns", "", "the size of the equations")
            .value("iterations", "", "Newton's iterations so far")
            .able(&[Ability::Steady, Ability::Transient, Ability::Restore])
    }

    fn amend(&self, mut declaration: Declaration) -> Declaration {
        declaration.revolved = self.axisymmetric;
        declaration.memory(
            Circumstance::Always,
            if self.order == 1 { [500.0, 700.0, 900.0] } else { [1e3, 3e3, 7e3] },
        )
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        let (names, usual) = (Vec::from_iter(self.groups.keys()), &self.material);
        let material_of =
            by_group(&setup.mesh, &names, ("conductivity", "material"), usual.conductivity.is_some())?;
        let own = self.groups.iter().map(|(name, each)| {
            each.complete(usual, setup.transient).map_err(|error| error.in_key(name).in_key("groups"))
        });
        let rest = material_of.contains(&names.len()).then(|| usual.complete(usual, setup.transient));
        let materials = own.chain(rest).collect::<Result<_>>()?;
        let space = Space::new(
            setup.mesh,
            Style { order: self.order, enriched: false, revolved: self.axisymmetric },
        )?;
        let boundary = Boundary::new(&self, &space)?;
        let applied = boundary.at(&self, &space, 0.0)?;
        let temperatures = match &self.initial_temperature {
            Some(formula) => formula.at(&space.positions, 0.0)?,
            None if setup.transient => {
                return Err(Error::input("a case with `time` needs an `initial_temperature`")
                    .help("add it, as a number or a formula of x, y and z"));
            }
            None => vec![typical(&applied); space.positions.len()],
        };
        Ok(Box::new(Solver {
            pieces: space.pieces(),
            body: Body::new(space, materials, material_of, host),
            keys: self,
            host: host.clone(),
            transient: setup.transient,
            boundary,
            algebra: None,
            in_reserve: false,
            temperatures,
            past: Past::default(),
            last_step: 0.0,
            applied,
            has_solved: false,
            iterations: 0,
            found: None,
            outflow: None,
            conductances: None,
        }))
    }
}

/// The middle of the temperatures that the boundaries name.
fn typical(applied: &Applied) -> f64 {
    let outside = applied.losses.values().flatten().flat_map(|loss| {
        [(loss.coefficient > 0.0).then_some(loss.ambient), (loss.radiance > 0.0).then_some(loss.surroundings)]
    });
    let all: Vec<f64> = applied.held.values().copied().chain(outside.flatten()).collect();
    let [low, high] = [f64::min, f64::max].map(|pick| all.iter().copied().reduce(pick).unwrap_or(ROOM));
    0.5 * (low + high)
}

impl Solver {
    /// Takes up the conditions of a time, and drops what was worked out under the last.
    fn apply(&mut self) -> Result<()> {
        (self.found, self.outflow, self.conductances) = (None, None, None);
        self.applied = self.boundary.at(&self.keys, &self.body.space, self.past.time)?;
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        let mut x = self.temperatures.clone();
        let (iterations, balance) = self.with_algebra(|solver, algebra| solver.iterate(algebra, &mut x))?;
        (self.temperatures, self.found, self.has_solved) = (x, Some(balance), true);
        self.iterations += iterations;
        Ok(())
    }

    fn found(&mut self) -> Result<&Balance> {
        let found = self.found.take().map_or_else(|| self.balance(&self.temperatures, None), Ok)?;
        Ok(self.found.insert(found))
    }

    fn on_faces(&mut self, quantity: &str) -> Result<&Option<Vec<Vec<f64>>>> {
        if quantity == "heat_flux" {
            if self.outflow.is_none() {
                let residual = self.found()?.residual.clone();
                self.outflow = Some(self.outflow(&self.temperatures, &residual)?);
            }
            return Ok(&self.outflow);
        }
        if self.conductances.is_none() && self.has_solved && !self.applied.lent.is_empty() {
            self.conductances = Some(self.with_algebra(Self::conductances)?);
        }
        Ok(&self.conductances)
    }
}

impl Instance for Solver {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("temperatures", On::Whole, &mut self.temperatures)?;
        if !state.handing_over() {
            let mut flags = [self.has_solved, self.in_reserve].map(f64::from);
            state.slice("flags", On::Whole, &mut flags)?;
            [self.has_solved, self.in_reserve] = flags.map(|flag| flag != 0.0);
            self.algebra.iter_mut().for_each(|algebra| algebra.set_in_reserve(self.in_reserve));
            state.number("time", &mut self.past.time)?;
            state.number("own", &mut self.past.own)?;
            state.number("earlier", &mut self.past.earlier)?;
            state.array("last", On::Whole, &mut self.past.levels[0])?;
            state.array("before", On::Whole, &mut self.past.levels[1])?;
            state.number("last_step", &mut self.last_step)?;
            state.count("iterations", &mut self.iterations)?;
            state.nested("received", &mut self.boundary)?;
        }
        if state.restoring() { self.apply() } else { Ok(()) }
    }
}

impl FieldSolver for Solver {
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        let wanted = self.boundary.connect(inlet, &self.body.space)?;
        self.apply().map(|()| wanted)
    }

    fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        self.boundary.receive(inlet, &samples);
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        self.boundary.catch_up();
        self.apply()?;
        if self.transient { Ok(()) } else { self.require_level(self.boundary.awaiting()) }
    }

    fn solve(&mut self) -> Result<()> {
        self.boundary.catch_up();
        self.apply()?;
        self.require_level(std::iter::empty())?;
        self.settle()
    }

    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        // The rate at the end is the mean rate, plus this part of its rise since the last step.
        let (step, second_order) =
            (end - start, self.last_step > 0.0 && self.keys.integrator == Integrator::Bdf2);
        let part = if second_order { step / (step + self.last_step) } else { 0.0 };
        let before = if second_order { &self.past.levels[0] } else { &self.temperatures }.clone();
        let earlier = if second_order { part / self.last_step } else { 0.0 };
        self.past = Past {
            time: end,
            own: (1.0 + part) / step,
            earlier,
            levels: [self.temperatures.clone(), before],
        };
        self.last_step = step;
        self.boundary.catch_up();
        self.apply()?;
        self.settle()
    }

    fn quadrature(&mut self, place: &[Entity]) -> Result<Option<Quadrature>> {
        Ok(Some(self.body.space.quadrature(place, Rule::Mass, true)))
    }

    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        if quantity == "heat_flux" || quantity == "transfer_coefficient" {
            self.on_faces(quantity)?;
        }
        let (space, nodal) = (&self.body.space, |node: usize| self.temperatures[node]);
        let on_faces = if quantity == "heat_flux" { &self.outflow } else { &self.conductances };
        for (index, site) in sites.iter().enumerate() {
            let cell = site.entity.cell as usize;
            match quantity {
                "temperature" => values[index] = space.value(site, nodal),
                "temperature_gradient" => {
                    for (_, gradient) in space
                        .at(cell, space.local(site))
                        .interpolate(|place| nodal(space.nodes(cell)[place] as usize))
                    {
                        values[3 * index..][..3].copy_from_slice(&gradient);
                    }
                }
                _ => {
                    values[index] =
                        on_faces.as_ref().map_or(0.0, |nodal| self.boundary.surface.value(space, nodal, site))
                }
            }
        }
        Ok(())
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        Ok(match name {
            "heat_storage" => self.found()?.stored,
            "heat_release" => self.found()?.released,
            "unknowns" => (self.temperatures.len() - self.applied.held.len()) as f64,
            _ => self.iterations as f64,
        })
    }
}
