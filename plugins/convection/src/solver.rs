//! The fluid as a field solver.

use crate::doubts;
use crate::model::Model;
use crate::parameters::{Fluid, PenaltyConvection, StreamVorticity, WallVorticity};
use crate::penalty::{Penalty, has_linear_element};
use crate::problem::{Method, Part, Problem, THETA};
use crate::quantities::{self, Fits, Quantities};
use crate::steady;
use crate::stream_vorticity::Vorticity;
use crate::transfer::Transfer;
use crate::transient::History;
use tenon_sdk::prelude::*;

struct Solver {
    model: Model,
    x: Vec<f64>,
    /// Whether a steady solve should try `x` before continuation.
    is_guess: bool,
    transient: bool,
    history: History,
    /// Where the corner nodes will be at the end of the coming window.
    destination: Vec<Point>,
    quantities: Quantities,
    warned: bool,
}

impl Component for PenaltyConvection {
    type Kind = dyn FieldSolver;
    const NAME: &str = "PenaltyConvection";

    fn declare() -> Declaration {
        let about =
            "less that of fluid at rest at the reference temperature; its mean is 0 in a closed cavity";
        quantities::declare()
            .give(Quantity::scalar("pressure", "Pa", about))
            .give(
                Quantity::vector(
                    "traction",
                    "Pa",
                    "that pressure and friction on a boundary: its `Integral` is the force",
                )
                .on(Location::Faces)
                .conserved(),
            )
            .able(&[Ability::MovingMesh, Ability::NewMesh])
    }

    fn amend(&self, declaration: Declaration) -> Declaration {
        amended(declaration, &self.fluid)
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        check_element(&self.fluid, &setup.mesh)?;
        Solver::build(self.fluid, Box::new(Penalty::default()), setup, host)
    }
}

fn amended(mut declaration: Declaration, fluid: &Fluid) -> Declaration {
    if !fluid.carries_heat() {
        let thermal = ["temperature", "heat_flux", "temperature_gradient", "rayleigh", "prandtl"];
        for quantities in [&mut declaration.gives, &mut declaration.takes, &mut declaration.values] {
            quantities.retain(|quantity| !thermal.contains(&&*quantity.name));
        }
    }
    // Most of it is the factors of the tangent.
    declaration.memory(Circumstance::Always, [0.0, if fluid.order == 1 { 1e4 } else { 5e4 }, 0.0])
}

fn check_element(fluid: &Fluid, mesh: &Mesh) -> Result<()> {
    if fluid.order == 1 && !has_linear_element(mesh) {
        return Err(Error::input("linear triangles lock under the penalty: the fluid would not move at all")
            .help("use `order: 2`, or a mesh of quadrilaterals alone")
            .in_key("order"));
    }
    Ok(())
}

impl Component for StreamVorticity {
    type Kind = dyn FieldSolver;
    const NAME: &str = "StreamVorticity";

    fn declare() -> Declaration {
        quantities::declare()
    }

    fn amend(&self, declaration: Declaration) -> Declaration {
        amended(declaration, &self.fluid)
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        if self.wall_vorticity == WallVorticity::Thom && self.fluid.order != 1 {
            return Err(Error::input("Thom's formula is for linear elements")
                .help("add `order: 1`, or leave `wall_vorticity` out")
                .in_key("wall_vorticity"));
        }
        Solver::build(self.fluid, Box::new(Vorticity::new(self.wall_vorticity)), setup, host)
    }
}

impl Solver {
    fn build(
        fluid: Fluid,
        method: Box<dyn Method>,
        setup: FieldSetup,
        host: &Host,
    ) -> Result<Box<dyn FieldSolver>> {
        let (destination, is_guess) = (setup.mesh.nodes.clone(), fluid.initial_velocity.is_some());
        let problem = Problem::new(fluid, setup.mesh)?;
        if !setup.moving {
            problem.flow.check_balance(&problem.domain, &problem.mesh_velocity, 0.0, 0.0)?;
        }
        let mut model = Model::new(problem, method, host)?;
        let mut x = initial(&model)?;
        model.impose(&mut x)?;
        let (history, quantities) = Default::default();
        Ok(Box::new(Self {
            model,
            x,
            is_guess,
            transient: setup.transient,
            history,
            destination,
            quantities,
            warned: false,
        }))
    }

    /// Takes in the mesh and the data that have arrived, without a step in time.
    fn catch_up(&mut self) -> Result<()> {
        self.quantities.forget();
        let problem = &mut self.model.problem;
        problem.domain.place(&self.destination)?;
        problem.flow.check_mirrors(&problem.domain)?;
        problem.update()?;
        // In time a received temperature acts from the first step on, so that its heat shows in the flux.
        let lent = problem.thermal.lent(&problem.domain).filter(|_| self.transient);
        let kept: Vec<(usize, f64)> =
            lent.map(|node| 3 * node + THETA).map(|unknown| (unknown, self.x[unknown])).collect();
        self.model.impose(&mut self.x)?;
        kept.into_iter().for_each(|(unknown, theta)| self.x[unknown] = theta);
        Ok(())
    }

    /// The temperature counts from a reference, which the next case may have moved.
    fn hand_over(&mut self, state: &mut State) -> Result<()> {
        let Problem { fluid, domain, .. } = &self.model.problem;
        let mut reference = fluid.reference_temperature();
        state.number("reference_temperature", &mut reference)?;
        state.slice("unknowns", On::Whole, &mut self.x)?;
        if state.restoring() {
            let nodal = self.x.as_chunks_mut::<3>().0.iter_mut().take(domain.undeformed.nodes.len());
            nodal.for_each(|node| node[2] += reference - fluid.reference_temperature());
            self.is_guess = true;
            self.quantities.forget();
        }
        Ok(())
    }
}

/// The unknowns of the initial temperature and velocity.
fn initial(model: &Model) -> Result<Vec<f64>> {
    let (Problem { fluid, domain, .. }, mut x) = (&model.problem, model.at_rest()?);
    for (axis, formula) in fluid.initial_velocity.iter().flatten().enumerate() {
        let values = formula.at(&domain.undeformed.nodes, 0.0)?;
        values.into_iter().enumerate().for_each(|(node, value)| x[3 * node + axis] = value);
    }
    if fluid.initial_velocity.is_some() && model.method.unknowns()[0] == Part::StreamFunction {
        let mut fits = Fits::default();
        let spin = |[u, v, _]: [[f64; 3]; 3]| v[1] - u[2];
        let spins: Vec<Vec<f64>> =
            domain.cells.iter().map(|basis| basis.samples().map(|at| spin(at.jets(&x))).collect()).collect();
        let fields = fits.stream_function(model, &x)?.into_iter().zip(fits.project(model, &spins)?);
        x.chunks_mut(3).zip(fields).for_each(|(node, (psi, zeta))| node[..2].copy_from_slice(&[psi, zeta]));
    }
    Ok(x)
}

impl Instance for Solver {
    fn curve(&mut self, _: &str) -> Result<Vec<Vec<f64>>> {
        let row = |(index, size): (usize, &f64)| vec![index as f64 + 1.0, size.max(1e-16).log10()];
        Ok(self.model.progress.iter().flatten().enumerate().map(row).collect())
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        if state.handing_over() {
            return self.hand_over(state);
        }
        let Model { problem, algebra, factorisations, iterations, progress, .. } = &mut self.model;
        let (mut nodes, mut is_guess) = (problem.domain.mesh.nodes.clone(), f64::from(self.is_guess));
        state.slice("unknowns", On::Whole, &mut self.x)?;
        state.slice("past", On::Whole, &mut problem.past)?;
        state.slice("mesh_velocity", On::Whole, &mut problem.mesh_velocity)?;
        state.slice("nodes", On::Nodes, nodes.as_flattened_mut())?;
        state.number("time", &mut problem.time)?;
        state.number("rate", &mut problem.rate)?;
        state.number("centre", &mut problem.centre)?;
        state.number("strength", &mut problem.strength)?;
        state.number("is_guess", &mut is_guess)?;
        state.number("factorisations", factorisations)?;
        state.number("iterations", iterations)?;
        state.nested("received", &mut problem.thermal)?;
        state.nested("history", &mut self.history)?;
        state.nested("tangent", algebra)?;
        let mut sizes = progress.clone().unwrap_or_default();
        state.kept(|state| state.array("progress", On::Whole, &mut sizes))?;
        *progress = Some(sizes).filter(|sizes| !sizes.is_empty());
        if state.restoring() {
            self.quantities.forget();
            problem.domain.place(&nodes)?;
            problem.update()?;
            (self.destination, self.is_guess) = (nodes, is_guess != 0.0);
            // For the method's sake alone: the saved unknowns must keep their bits.
            self.model.impose(&mut self.x.clone())?;
        }
        Ok(())
    }
}

impl FieldSolver for Solver {
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        let wanted = self.model.connect(inlet)?;
        if self.history.has_begun() {
            return Ok(wanted);
        }
        // The boundary's own temperature no longer counts.
        self.x = initial(&self.model)?;
        self.catch_up().map(|()| wanted)
    }

    fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        self.model.problem.thermal.receive(inlet, samples);
        Ok(())
    }

    fn move_mesh(&mut self, nodes: &[Point]) -> Result<()> {
        self.destination.copy_from_slice(nodes);
        Ok(())
    }

    fn replace_mesh(&mut self, setup: FieldSetup) -> Result<()> {
        let old = &self.model.problem;
        check_element(&old.fluid, &setup.mesh)?;
        self.destination.clone_from(&setup.mesh.nodes);
        let domain = old.domain.renewed(setup.mesh, &setup.origins, old.fluid.order)?;
        let transfer = Transfer::new(&old.domain, &domain);
        let (past, mesh_velocity) = (transfer.nodal::<3>(&old.past), transfer.nodal::<2>(&old.mesh_velocity));
        let Problem { rate, centre, strength, .. } = *old;
        let fresh = Problem::on(domain, old.fluid.clone(), old.time)?;
        let problem = Problem { past, mesh_velocity, rate, centre, strength, ..fresh };
        let mut model = Model::new(problem, Box::new(Penalty::default()), &self.model.host)?;
        // The pressures start from nothing: the next step finds them anew.
        let size = model.method.size(&model.problem);
        self.x = transfer.unknowns([old, &model.problem], &self.x);
        self.x.resize(size, 0.0);
        self.history.carry(&transfer, [old, &model.problem], size);
        (model.factorisations, model.iterations) = (self.model.factorisations, self.model.iterations);
        (self.model, self.quantities) = (model, Quantities::default());
        // For the method's sake alone.
        self.model.impose(&mut self.x.clone())
    }

    fn start(&mut self) -> Result<()> {
        self.catch_up()
    }

    fn solve(&mut self) -> Result<()> {
        self.model.progress = Some(Vec::new());
        self.catch_up()?;
        let problem = &self.model.problem;
        problem.flow.check_balance(&problem.domain, &problem.mesh_velocity, 0.0, 0.0)?;
        steady::solve(&mut self.model, &mut self.x, self.is_guess)?;
        self.is_guess = true;
        if let Some(warning) = (!self.warned).then(|| doubts::first(&mut self.model, &self.x)).flatten() {
            self.warned = true;
            self.model.host.warn(warning);
        }
        Ok(())
    }

    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        self.quantities.forget();
        self.history.advance(&mut self.model, &mut self.x, &self.destination, [start, end])
    }

    fn quadrature(&mut self, place: &[Entity]) -> Result<Option<Quadrature>> {
        Ok(Some(self.model.problem.domain.quadrature(place)))
    }

    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        self.quantities.evaluate(&mut self.model, &self.x, quantity, sites, values)
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        let problem = &self.model.problem;
        Ok(match name {
            "rayleigh" => problem.rayleigh(&self.x, problem.length()),
            "prandtl" => problem.fluid.kinematic_viscosity() / problem.fluid.diffusivity(),
            "unknowns" => self.model.algebra.system.constraints().free() as f64,
            "iterations" => self.model.iterations,
            _ => self.model.factorisations,
        })
    }
}
