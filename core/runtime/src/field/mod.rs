//! A mesh with its solver and its motion.

mod frames;
mod stored;

pub use stored::Clock;

use crate::checkpoint::Replacement;
use crate::host::Services;
use crate::motion::{Drive, MeshMotion};
use crate::ranks::Split;
use crate::results::curves;
use std::borrow::Cow;
use std::sync::Arc;
use tenon_case::{Key, MESH_DISPLACEMENT, QUALITY, Region, quantities};
use tenon_report::MeshSize;
use tenon_sdk::Curve;
use tenon_sdk::mesh::Numbers;
use tenon_sdk::prelude::*;
use tenon_sdk::split::{MoverShare, Share};

/// The degree of the rule for a field whose solver has none of its own.
const DEGREE: usize = 4;

/// What a rank's field is of the whole.
pub struct Shares {
    pub share: Share,
    pub for_mover: Option<(Mesh, MoverShare)>,
}

/// A whole field, one rank's share of one, or the outline through which the first rank sees all shares.
#[derive(Default)]
pub struct Field {
    /// The mesh as it stands.
    pub mesh: Mesh,
    /// For a share, its cells and nodes in the whole.
    pub numbers: Numbers,
    /// For an outline, what stands in for its solver and its motion.
    pub split: Option<Box<Split>>,
    /// The solver's, and then the mesh's own.
    pub quantities: Vec<Quantity>,
    /// The time that it has reached.
    pub time: f64,
    /// Counts the changes of the mesh, so that what depends on it can be kept until the next.
    pub revision: u64,
    /// Counts the times that the mesh has been replaced.
    pub generation: u64,
    pub replacement: Option<Replacement>,
    /// The generation of the mesh of the last frame.
    framed: u64,
    key: Key,
    curves: Vec<Curve>,
    /// The names of the solver's single numbers.
    values: Vec<String>,
    solver: Option<Box<dyn FieldSolver>>,
    motion: Option<MeshMotion>,
    /// Where the nodes were in the run that it starts from.
    inherited_nodes: Vec<Point>,
}

impl Field {
    /// `driven` has the places at which exchanges move the boundary.
    pub fn new(
        name: &str,
        mut case: tenon_case::Field,
        shares: Option<Shares>,
        transient: bool,
        driven: Vec<Region>,
        services: &Arc<Services>,
    ) -> Result<Self, Vec<Error>> {
        let key = vec!["fields".to_owned(), name.into()];
        let declaration = case.solver.as_ref().map(|solver| &solver.declaration);
        let Declaration { curves, values, .. } = declaration.cloned().unwrap_or_default();
        let (quantities, values) =
            (quantities(declaration), values.into_iter().map(|value| value.name).collect());
        let blank = Self { quantities, key, curves, values, ..Self::default() };
        if let Some((whole, team)) = case.whole.take().zip(services.team.as_ref()) {
            let split = Split::new(name, (&case, whole), (transient, driven), (team, services))
                .map_err(|error| vec![error])?;
            return Ok(Self { mesh: case.mesh, split: Some(Box::new(split)), ..blank });
        }
        let (host, mut setup) =
            (services.host(&blank.key), FieldSetup::new(case.mesh, transient, case.mover.is_some()));
        let for_mover;
        (setup.share, for_mover) =
            shares.map_or((None, None), |shares| (Some(shares.share), shares.for_mover));
        let solver = case.solver.as_ref().map(|solver| host.create(&solver.choice, &setup)).transpose();
        let numbers = setup.share.map(|share| share.numbers).unwrap_or_default();
        let motion = case.mover.map(|mover| {
            let (drive, reach) = (
                Drive { motion: case.motion, receiving: driven },
                for_mover.map(|(mesh, share)| (mesh, share, &numbers)),
            );
            MeshMotion::new(&setup.mesh, reach, drive, mover, case.other_movers, &host)
        });
        match (solver, motion.transpose()) {
            (Ok(solver), Ok(motion)) => Ok(Self { mesh: setup.mesh, numbers, solver, motion, ..blank }),
            (solver, motion) => Err(solver
                .err()
                .into_iter()
                .chain(motion.err())
                .map(|error| error.under(&blank.key))
                .collect()),
        }
    }

    pub fn size(&self) -> MeshSize {
        self.split.as_ref().map_or_else(|| MeshSize::of(&self.mesh), |split| split.size)
    }

    fn moves(&self) -> bool {
        self.motion.is_some() || self.split.as_ref().is_some_and(|split| split.moves())
    }

    /// For a share that moves, what its mover's mesh has of the whole, with the number of boundary faces.
    pub fn mover_numbers(&self) -> Option<(&Numbers, usize)> {
        self.motion.as_ref()?.reach()
    }

    /// Where some nodes of that mesh are.
    pub fn place_nodes(&self, slots: &[u32], nodes: &mut [Point]) {
        self.motion.iter().for_each(|motion| {
            nodes.iter_mut().zip(slots).for_each(|(node, &slot)| *node = motion.position(slot as usize))
        });
    }

    pub fn is_inverted(&mut self) -> Result<bool> {
        match &mut self.split {
            Some(split) => split.is_inverted(),
            None => Ok(self.mesh.first_inverted(0..self.mesh.cell_count()).is_some()),
        }
    }

    /// Says in which part of this field, and when, unless the error knows better.
    fn blame(&self, part: &str, mut error: Error) -> Error {
        error.time = error.time.or((self.time > 0.0).then_some(self.time));
        error.in_key(part).under(&self.key)
    }

    pub fn with_solver<T: Default>(
        &mut self,
        call: impl FnOnce(&mut dyn FieldSolver, &Mesh) -> Result<T>,
    ) -> Result<T> {
        let Some((solver, mesh)) = self.solver() else { return Ok(T::default()) };
        call(solver, mesh).map_err(|error| self.blame("solver", error))
    }

    pub fn solver(&mut self) -> Option<(&mut dyn FieldSolver, &Mesh)> {
        match &mut self.split {
            Some(split) => Some((&mut **split, &self.mesh)),
            None => Some((&mut **self.solver.as_mut()?, &self.mesh)),
        }
    }

    pub fn move_mesh(&mut self) -> Result<()> {
        if let Some(split) = self.split.as_mut().filter(|split| split.moves()) {
            self.revision += 1;
            return split.move_to(self.time, &mut self.mesh);
        }
        let Some(motion) = &mut self.motion else { return Ok(()) };
        self.revision += 1;
        let frame = motion
            .apply(self.time, &mut self.mesh, &self.numbers)
            .map_err(|error| self.blame("mover", error))?;
        self.with_solver(|solver, mesh| {
            frame.iter().try_for_each(|pose| solver.move_frame(pose))?;
            solver.move_mesh(&mesh.nodes)
        })
    }

    /// Replaces the mesh if the mover has a better one, and says whether it had.
    pub fn regrid(&mut self) -> Result<bool> {
        let Some(motion) = &mut self.motion else { return Ok(false) };
        let origins = motion.regrid(&mut self.mesh).map(|replaced| replaced.then(|| motion.origins.clone()));
        let Some(origins) = origins.map_err(|error| self.blame("mover", error))? else { return Ok(false) };
        let mesh = self.mesh.clone();
        self.settle_on(Replacement { generation: self.generation + 1, mesh, origins }, false).map(|()| true)
    }

    /// Takes the mesh of a checkpoint, whose state is to be restored next.
    pub fn adopt(&mut self, replacement: Replacement) -> Result<()> {
        self.mesh.clone_from(&replacement.mesh);
        self.motion
            .iter_mut()
            .try_for_each(|motion| motion.adopt(&self.mesh, replacement.origins.clone()))?;
        self.settle_on(replacement, true)
    }

    fn settle_on(&mut self, replacement: Replacement, resuming: bool) -> Result<()> {
        (self.revision, self.generation) = (self.revision + 1, replacement.generation);
        let mut setup = FieldSetup::replacing(replacement.mesh.clone(), replacement.origins.clone());
        (setup.resuming, self.replacement) = (resuming, Some(replacement));
        self.with_solver(|solver, _| solver.replace_mesh(setup))
    }

    /// The mesh with its nodes where they were before any motion.
    pub fn unmoved(&self) -> Cow<'_, Mesh> {
        let mut mesh = Cow::Borrowed(&self.mesh);
        if let Some(motion) = self.motion.as_ref().filter(|_| self.revision > 0) {
            mesh.to_mut().nodes = motion.on_mesh(&motion.origins).into_owned();
        } else if let Some(split) = self.split.as_ref().filter(|_| self.revision > 0) {
            mesh.to_mut().nodes.clone_from(&split.origins);
        }
        mesh
    }

    pub fn start(&mut self) -> Result<()> {
        self.move_mesh()?;
        self.with_solver(|solver, _| solver.start())
    }

    pub fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        self.time = end;
        self.move_mesh()?;
        self.with_solver(|solver, _| solver.advance(start, end))
    }

    pub fn solve(&mut self) -> Result<()> {
        self.move_mesh()?;
        self.with_solver(|solver, _| solver.solve())
    }

    /// The solver's next step, which must be long enough to get to `end` some day.
    pub fn stable_step(&mut self, end: f64) -> Result<f64> {
        self.with_solver(|solver, _| match solver.stable_step()? {
            step if step * tenon_case::MOST_STEPS >= end => Ok(step),
            step => Err(Error::failure(format!("the stable step is only {step:.3e}, so the run would never end"))
                .help("check `time.end` against the units of the mesh and the material, and look for a nearly flat cell")),
        })
    }

    pub fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        // The exchange is at fault, not the solver, so the error is left for the caller to place.
        let (solver, mesh) = self.solver().ok_or_else(|| Error::input("the field has no solver"))?;
        solver.connect(inlet).and_then(|wanted| checked(mesh, wanted))
    }

    pub fn receive(&mut self, inlet: usize, drives_mesh: bool, samples: Samples) -> Result<()> {
        if let Some(split) = &mut self.split {
            return split.deliver(inlet, drives_mesh, samples);
        }
        match &mut self.motion {
            Some(motion) if drives_mesh => motion.receive(inlet, samples.end()),
            _ => self.with_solver(|solver, _| solver.receive(inlet, samples))?,
        }
        Ok(())
    }

    pub fn quadrature(&mut self, place: &[Entity]) -> Result<Quadrature> {
        let own = self.with_solver(|solver, mesh| {
            solver.quadrature(place)?.map(|rule| checked(mesh, rule)).transpose()
        })?;
        Ok(own.unwrap_or_else(|| self.mesh.quadrature(place, DEGREE)))
    }

    /// Whether the mesh, and not the solver, gives this quantity.
    pub fn is_of_mesh(quantity: &Quantity) -> bool {
        [QUALITY, MESH_DISPLACEMENT].contains(&&*quantity.name)
    }

    pub fn evaluate(&mut self, quantity: &Quantity, sites: &[Site]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; sites.len() * quantity.width()];
        match (&*quantity.name, &self.motion) {
            (name, _) if self.split.is_some() => {
                self.with_solver(|ranks, _| ranks.evaluate(name, sites, &mut values))?
            }
            (QUALITY, _) => {
                let of_cell = |same: &[Site]| {
                    std::iter::repeat_n(self.mesh.quality(same[0].entity.cell as usize), same.len())
                };
                values = sites.chunk_by(|a, b| a.entity.cell == b.entity.cell).flat_map(of_cell).collect();
            }
            (MESH_DISPLACEMENT, Some(motion)) => sample_nodes(
                &self.mesh,
                motion.on_mesh(&motion.displacement).as_flattened(),
                sites,
                &mut values,
            ),
            (MESH_DISPLACEMENT, None) => {}
            (name, _) => self.with_solver(|solver, mesh| {
                solver.evaluate(name, sites, &mut values)?;
                finite(mesh, quantity, sites, &values)
            })?,
        }
        Ok(values)
    }

    /// The solver's own average over the last window, or nothing.
    pub fn window_mean(&mut self, quantity: &Quantity, sites: &[Site]) -> Result<Vec<f64>> {
        self.with_solver(|solver, mesh| {
            let mut values = vec![0.0; sites.len() * quantity.width()];
            let kept =
                !Self::is_of_mesh(quantity) && solver.window_mean(&quantity.name, sites, &mut values)?;
            if kept { finite(mesh, quantity, sites, &values).map(|()| values) } else { Ok(Vec::new()) }
        })
    }

    /// Whether its solver has a number of this name.
    pub fn gives(&self, name: &str) -> bool {
        self.values.iter().any(|each| each == name)
    }

    pub fn value(&mut self, name: &str) -> Result<f64> {
        if let Some(split) = &mut self.split {
            return split.first().value(name);
        }
        match &mut self.motion {
            Some(motion) if !self.values.iter().any(|each| each == name) => {
                motion.value(name).map_err(|error| self.blame("mover", error))
            }
            _ => self.with_solver(|solver, _| solver.value(name)),
        }
    }

    /// The solver's curves, for the field of this name.
    pub fn curves(&mut self, name: &str) -> Result<Vec<tenon_report::Curve>> {
        let declared = self.curves.clone();
        self.with_solver(|solver, _| curves::fetch(name, &declared, solver))
    }
}

fn finite(mesh: &Mesh, quantity: &Quantity, sites: &[Site], values: &[f64]) -> Result<()> {
    // Without an early exit the usual case is vectorised.
    if values.iter().fold(true, |finite, value| finite & value.is_finite()) {
        return Ok(());
    }
    let first = values.iter().position(|value| !value.is_finite()).unwrap_or_default();
    Err(Error::failure(format!("the solve has diverged: `{}` is {}", quantity.name, values[first]))
        .help("try a smaller time step, and check the loads and their units")
        .at(mesh.interpolate(&mesh.nodes, &sites[first / quantity.width()])))
}

/// A plugin's rule, if it lies on the mesh.
fn checked(mesh: &Mesh, rule: Quadrature) -> Result<Quadrature> {
    if rule.sites.len() == rule.weights.len()
        && rule.sites.iter().all(|site| (site.entity.cell as usize) < mesh.cell_count())
    {
        return Ok(rule);
    }
    Err(Error::bug("the solver gave sites that do not fit its mesh or its weights"))
}
