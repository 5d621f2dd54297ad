//! The flow as a field solver: its initial state, and its steps through a window.

use crate::block::{Block, Scheme, Tuning};
use crate::flux::{DENSITY, PRESSURE, VELOCITY};
use crate::parameters::{AleEuler, Condition, Integrator};
use crate::quantities;
use tenon_sdk::mesh::gauss;
use tenon_sdk::prelude::*;

/// A window that needs more steps than this has a collapsed cell or a runaway wave speed.
const MOST_STEPS: f64 = 1e8;

pub struct Flow {
    /// The mesh as it stands, and where its nodes are bound for in the coming window.
    mesh: Mesh,
    destination: Option<Vec<Point>>,
    boundary: Place,
    block: Block,
    gamma: f64,
    cfl: f64,
    integrator: Integrator,
    stable_step: f64,
    /// The length of the last window.
    window: f64,
    steps: f64,
    first_order_faces: f64,
}

impl Component for AleEuler {
    type Kind = dyn FieldSolver;
    const NAME: &str = "AleEuler";

    fn declare() -> Declaration {
        quantities::declare().able(&[
            Ability::Transient,
            Ability::OwnStep,
            Ability::MovingMesh,
            Ability::Restore,
        ])
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        let tuning = Tuning { instructions: pulp::Arch::new(), threads: host.threads() };
        Ok(Box::new(self.flow(setup, tuning, host)?))
    }
}

impl AleEuler {
    pub fn flow(&self, setup: FieldSetup, tuning: Tuning, host: &Host) -> Result<Flow> {
        let mesh = setup.mesh;
        let Some(cells) = mesh.block_cells().filter(|_| mesh.dimension() > 1) else {
            return Err(Error::input("`AleEuler` needs a structured mesh in 2D or 3D")
                .help("use `Block`, or `Rectangle` with `shape: Quad`"));
        };
        let conditions = self.boundaries.complete(&mesh).map_err(|error| error.in_key("boundaries"))?;
        let free_stream = self.free_state(mesh.dimension())?;
        if free_stream.is_none()
            && let Some((name, _)) = self.boundaries.0.iter().find(|(_, each)| **each == Condition::FarField)
        {
            return Err(Error::input("a `FarField` boundary needs the state outside it")
                .help("add `free_stream: (density: ..., velocity: (...), pressure: ...)`, or use `Outflow`")
                .in_key(name)
                .in_key("boundaries"));
        }
        let initial = self.initial_state(&mesh, free_stream)?;
        let scheme =
            Scheme { gamma: self.gamma, limiter: self.limiter, free_stream: free_stream.unwrap_or_default() };
        let mut flow = Flow {
            block: Block::new((mesh.dimension(), cells), scheme, &conditions, tuning, host),
            boundary: conditions.into_keys().collect(),
            destination: setup.moving.then(|| mesh.nodes.clone()),
            mesh,
            gamma: self.gamma,
            cfl: self.cfl,
            integrator: self.integrator,
            stable_step: 0.0,
            window: 0.0,
            steps: 0.0,
            first_order_faces: 0.0,
        };
        flow.fill(initial);
        if !setup.moving {
            flow.block.fix_mesh();
        }
        Ok(flow)
    }

    fn free_state(&self, dimension: usize) -> Result<Option<[f64; 5]>> {
        let Some(stream) = &self.free_stream else { return Ok(None) };
        check_components(stream.velocity.len(), dimension).map_err(|error| error.in_key("free_stream"))?;
        let mut q = [0.0; 5];
        (q[DENSITY], q[PRESSURE]) = (stream.density, stream.pressure);
        q[VELOCITY..][..dimension].copy_from_slice(&stream.velocity);
        Ok(Some(q))
    }

    fn initial_state(&self, mesh: &Mesh, free_stream: Option<[f64; 5]>) -> Result<Vec<[f64; 5]>> {
        let Some(initial) = &self.initial else {
            let missing =
                Error::input("the flow has no state to start from").help("add `initial` or `free_stream`");
            return Ok(vec![free_stream.ok_or(missing)?; mesh.cell_count()]);
        };
        check_components(initial.velocity.len(), mesh.dimension())
            .map_err(|error| error.in_key("initial"))?;
        let centres: Vec<Point> =
            (0..mesh.cell_count()).map(|cell| mesh.geometry(Entity::cell(cell)).centre()).collect();
        let mut states = vec![[0.0; 5]; centres.len()];
        for (v, formula) in
            [&initial.density, &initial.pressure].into_iter().chain(&initial.velocity).enumerate()
        {
            states.iter_mut().zip(formula.at(&centres, 0.0)?).for_each(|(q, value)| q[v] = value);
        }
        for (v, name) in [(DENSITY, "density"), (PRESSURE, "pressure")] {
            if let Some(cell) = states.iter().position(|q| q[v] <= 0.0) {
                let error =
                    Error::input(format!("the initial {name} is {}", states[cell][v])).at(centres[cell]);
                return Err(error.help("it must be above zero everywhere").in_key(name).in_key("initial"));
            }
        }
        Ok(states)
    }
}

fn check_components(count: usize, dimension: usize) -> Result<()> {
    if count == dimension {
        return Ok(());
    }
    Err(Error::input(format!("the velocity has {count} components, but the mesh has {dimension} dimensions"))
        .help(format!("give {dimension} components"))
        .in_key("velocity"))
}

impl Flow {
    /// Puts gas in these states into the mesh as it stands.
    fn fill(&mut self, states: Vec<[f64; 5]>) {
        // A bilinear cell's Jacobian is linear, and a trilinear one's quadratic.
        let rule = gauss(Shape::cube(self.mesh.dimension()), self.mesh.dimension() - 1);
        let volume = |cell| {
            let geometry = self.mesh.geometry(Entity::cell(cell));
            rule.iter().map(|&(local, weight)| weight * geometry.jacobian(local)).sum()
        };
        self.block.place((0..states.len()).map(volume).zip(states));
        self.block.set_course(&self.mesh.nodes, &self.mesh.nodes, 1.0);
        self.block.measure(0.0, 0.0);
        self.stable_step = self.cfl * self.block.unit_step();
    }

    fn unphysical(&self, cell: usize, [density, pressure]: [f64; 2]) -> Error {
        let message = match (density, pressure) {
            _ if density <= 0.0 => format!("negative density ({density:.3e}) in cell {cell}"),
            _ if pressure <= 0.0 => format!("negative pressure ({pressure:.3e}) in cell {cell}"),
            _ => format!("the flow diverged in cell {cell}"),
        };
        Error::failure(message)
            .help("try a smaller `cfl` or `limiter: Minmod`, and look for a wall that moves faster than the gas can follow")
            .at(self.mesh.geometry(Entity::cell(cell)).centre())
    }
}

impl Instance for Flow {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.block.state(&self.boundary, state)?;
        if let Some(destination) = &mut self.destination {
            state.slice("nodes", On::Nodes, self.mesh.nodes.as_flattened_mut())?;
            state.slice("destination", On::Nodes, destination.as_flattened_mut())?;
        }
        state.number("stable_step", &mut self.stable_step)?;
        state.number("window", &mut self.window)?;
        state.number("steps", &mut self.steps)?;
        state.number("first_order_faces", &mut self.first_order_faces)
    }
}

impl FieldSolver for Flow {
    fn move_mesh(&mut self, nodes: &[Point]) -> Result<()> {
        let unexpected = || Error::failure("the mesh moved, although the field has no mover");
        self.destination.as_mut().ok_or_else(unexpected)?.copy_from_slice(nodes);
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        if let Some(destination) = self.destination.as_ref().filter(|&nodes| *nodes != self.mesh.nodes) {
            self.mesh.nodes.copy_from_slice(destination);
            self.fill((0..self.mesh.cell_count() as u32).map(|cell| self.block.mean(cell)).collect());
        }
        Ok(())
    }

    fn stable_step(&mut self) -> Result<f64> {
        Ok(self.stable_step)
    }

    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        let (window, moving) = (end - start, self.destination.is_some());
        if let Some(destination) = &self.destination {
            self.block.set_course(&self.mesh.nodes, destination, window);
            self.block.measure(0.0, 0.0);
            self.stable_step = self.cfl * self.block.unit_step();
            self.mesh.nodes.copy_from_slice(destination);
        }
        self.block.clear_impulses();
        let (mut elapsed, mut steps_left) = (0.0, f64::INFINITY);
        while steps_left > 1.0 {
            // Equal steps for what is left of the window, so that the last is not a sliver.
            steps_left = ((window - elapsed) / self.stable_step - 1e-6).ceil().max(1.0);
            if steps_left > MOST_STEPS {
                return Err(Error::failure(format!(
                    "the stable step has fallen to {:.3e}",
                    self.stable_step
                ))
                .help("look for a nearly flat cell, or check the units of the mesh, the gas and the time")
                .when(start + elapsed));
            }
            let step = (window - elapsed) / steps_left;
            if moving {
                self.block.measure(elapsed, step);
            }
            elapsed += step;
            let stepped = self.block.step(self.integrator, step, moving);
            stepped.map_err(|(cell, state)| self.unphysical(cell, state).when(start + elapsed))?;
            self.stable_step = self.cfl * self.block.unit_step();
            self.steps += 1.0;
        }
        self.window = window;
        self.first_order_faces += self.block.take_first_order() as f64;
        Ok(())
    }

    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        quantities::evaluate(&self.mesh, &self.block, self.gamma, quantity, sites, values)
    }

    fn window_mean(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<bool> {
        let kept = quantity == "pressure"
            && self.window > 0.0
            && sites.iter().all(|site| site.entity.side().is_some());
        if kept {
            sites
                .iter()
                .zip(values)
                .for_each(|(site, value)| *value = self.block.impulse(site.entity) / self.window);
        }
        Ok(kept)
    }

    fn quadrature(&mut self, place: &[Entity]) -> Result<Option<Quadrature>> {
        let weight = |&entity: &Entity| match entity.side() {
            None => self.block.volume(entity.cell),
            Some(_) => {
                let geometry = self.mesh.geometry(entity);
                geometry.jacobian(geometry.shape.centre())
            }
        };
        let sites = place.iter().map(|&entity| self.mesh.centre(entity)).collect();
        Ok(Some(Quadrature { sites, weights: place.iter().map(weight).collect() }))
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        Ok(if name == "steps" { self.steps } else { self.first_order_faces })
    }
}
