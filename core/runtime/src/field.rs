//! A mesh with its solver and its motion.

use crate::checkpoint::{Legacy, Replacement, mesh_sum};
use crate::host::Services;
use crate::motion::{Drive, MeshMotion};
use crate::results::curves;
use std::borrow::Cow;
use std::sync::Arc;
use tenon_case::{Key, MESH_DISPLACEMENT, QUALITY, Region, quantities};
use tenon_report::{Array, Frame};
use tenon_sdk::prelude::*;
use tenon_sdk::{Curve, Snapshot};

/// The degree of the rule for a field whose solver has none of its own.
const DEGREE: usize = 4;

pub struct Field {
    /// The mesh as it stands.
    pub mesh: Mesh,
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
}

impl Field {
    /// `driven` has the places at which exchanges move the boundary.
    pub fn new(
        name: &str,
        case: tenon_case::Field,
        transient: bool,
        driven: Vec<Region>,
        services: &Arc<Services>,
    ) -> Result<Self, Vec<Error>> {
        let key = vec!["fields".to_owned(), name.into()];
        let (host, setup) =
            (services.host(&key), FieldSetup::new(case.mesh, transient, case.mover.is_some()));
        let solver = case.solver.as_ref().map(|solver| host.create(&solver.choice, &setup)).transpose();
        let motion = case
            .mover
            .map(|mover| {
                MeshMotion::new(
                    &setup.mesh,
                    Drive { motion: case.motion, receiving: driven },
                    mover,
                    case.other_movers,
                    &host,
                )
            })
            .transpose();
        let quantities = quantities(case.solver.as_ref().map(|solver| &solver.declaration));
        let Declaration { curves, values, .. } =
            case.solver.map(|solver| solver.declaration).unwrap_or_default();
        let values = values.into_iter().map(|value| value.name).collect();
        match (solver, motion) {
            (Ok(solver), Ok(motion)) => Ok(Self {
                mesh: setup.mesh,
                quantities,
                time: 0.0,
                revision: 0,
                generation: 0,
                replacement: None,
                framed: 0,
                key,
                curves,
                values,
                solver,
                motion,
            }),
            (solver, motion) => {
                Err(solver.err().into_iter().chain(motion.err()).map(|error| error.under(&key)).collect())
            }
        }
    }

    /// Says in which part of this field, and when, unless the error knows better.
    fn blame(&self, part: &str, mut error: Error) -> Error {
        error.time = error.time.or((self.time > 0.0).then_some(self.time));
        error.in_key(part).under(&self.key)
    }

    fn with_solver<T: Default>(
        &mut self,
        call: impl FnOnce(&mut dyn FieldSolver, &Mesh) -> Result<T>,
    ) -> Result<T> {
        let Some(solver) = &mut self.solver else { return Ok(T::default()) };
        call(&mut **solver, &self.mesh).map_err(|error| self.blame("solver", error))
    }

    pub fn solver(&mut self) -> Option<(&mut dyn FieldSolver, &Mesh)> {
        Some((&mut **self.solver.as_mut()?, &self.mesh))
    }

    fn move_mesh(&mut self) -> Result<()> {
        let Some(motion) = &mut self.motion else { return Ok(()) };
        self.revision += 1;
        let frame = motion.apply(self.time, &mut self.mesh).map_err(|error| self.blame("mover", error))?;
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

    /// What another run could start from, if it has a solver.
    pub fn hand_over(&mut self) -> Result<Option<Legacy>> {
        let (mesh, cells) = (mesh_sum(&self.unmoved()), self.mesh.cell_count());
        let nodes = if self.motion.is_some() { self.mesh.nodes.clone() } else { Vec::new() };
        self.with_solver(|solver, _| {
            Ok(Some(Legacy { mesh, cells, nodes, solution: Snapshot::handed_over(solver)? }))
        })
    }

    /// Starts from that.
    pub fn take_over(&mut self, legacy: &Legacy) -> Result<()> {
        let message = match (legacy.cells, self.mesh.cell_count()) {
            (theirs, ours) if theirs != ours => {
                format!("the mesh had {theirs} cells there, and has {ours} here")
            }
            _ if legacy.mesh != mesh_sum(&self.mesh) => {
                "the two meshes have as many cells, but not the same".into()
            }
            _ => return self.with_solver(|solver, _| legacy.solution.take_over(solver)),
        };
        Err(Error::input(message).in_key("mesh"))
    }

    /// Once it has started, refuses a solution that belongs to the mesh in another position.
    pub fn require_in_place(&self, legacy: &Legacy) -> Result<()> {
        // A staggered coupling leaves its mesh at a predicted place, which is a little off.
        const SLACK: f64 = 0.02;
        let unmoved = self.unmoved();
        let theirs = if legacy.nodes.len() == self.mesh.nodes.len() { &legacy.nodes } else { &unmoved.nodes };
        for cell in 0..self.mesh.cell_count() {
            let geometry = self.mesh.geometry(Entity::cell(cell));
            let gap = |node: usize| tenon_sdk::mesh::vector::distance(theirs[node], self.mesh.nodes[node]);
            let widest = self.mesh.cell_nodes(cell).into_iter().map(gap).fold(0.0, f64::max);
            if widest > SLACK * geometry.diameter() {
                let message =
                    format!("the mesh ended {} away from where it starts here", tenon_case::short(widest));
                return Err(Error::input(message).at(geometry.centre()));
            }
        }
        Ok(())
    }

    /// The mesh with its nodes where they were before any motion.
    pub fn unmoved(&self) -> Cow<'_, Mesh> {
        let mut mesh = Cow::Borrowed(&self.mesh);
        if let Some(motion) = self.motion.as_ref().filter(|_| self.revision > 0) {
            mesh.to_mut().nodes.clone_from(&motion.origins);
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
        let solver = self.solver.as_mut().ok_or_else(|| Error::input("the field has no solver"))?;
        solver.connect(inlet).and_then(|wanted| checked(&self.mesh, wanted))
    }

    pub fn receive(&mut self, inlet: usize, drives_mesh: bool, samples: Samples) -> Result<()> {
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
            (QUALITY, _) => {
                let of_cell = |same: &[Site]| {
                    std::iter::repeat_n(self.mesh.quality(same[0].entity.cell as usize), same.len())
                };
                values = sites.chunk_by(|a, b| a.entity.cell == b.entity.cell).flat_map(of_cell).collect();
            }
            (MESH_DISPLACEMENT, Some(motion)) => {
                sample_nodes(&self.mesh, motion.displacement.as_flattened(), sites, &mut values)
            }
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
        match &mut self.motion {
            Some(motion) if !self.values.iter().any(|each| each == name) => {
                motion.value(name).map_err(|error| self.blame("mover", error))
            }
            _ => self.with_solver(|solver, _| solver.value(name)),
        }
    }

    /// The solver's curves, for the field of this name.
    pub fn curves(&mut self, name: &str) -> Result<Vec<tenon_report::Curve>> {
        let Some(solver) = &mut self.solver else { return Ok(Vec::new()) };
        curves::fetch(name, &self.curves, &mut **solver).map_err(|error| self.blame("solver", error))
    }

    /// Every quantity at its own home. The mesh's come first only if there is no other.
    pub fn frame(&mut self, field: usize) -> Result<Frame> {
        let still = self.motion.is_none() && self.solver.is_some();
        self.frame_of(field, |quantity| !(still && Self::is_of_mesh(quantity)))
    }

    /// The quantities of the mesh alone, which are sound whatever has become of the solver.
    pub fn mesh_frame(&mut self, field: usize) -> Result<Frame> {
        self.frame_of(field, Self::is_of_mesh)
    }

    fn frame_of(&mut self, field: usize, wanted: impl Fn(&Quantity) -> bool) -> Result<Frame> {
        let cells = self.mesh.cells();
        let (mut on_nodes, mut on_cells, mut on_faces, mut arrays) = (None, None, None, Vec::new());
        let centres = |mesh: &Mesh, place: &[Entity]| place.iter().map(|&each| mesh.centre(each)).collect();
        let quantities: Vec<Quantity> = self.quantities.iter().filter(|each| wanted(each)).cloned().collect();
        let of_mesh = quantities.iter().all(Self::is_of_mesh);
        for quantity in quantities {
            let sites: &Vec<Site> = match quantity.location {
                Location::Nodes => on_nodes.get_or_insert_with(|| self.mesh.node_sites(&cells).1),
                Location::Faces => on_faces.get_or_insert_with(|| centres(&self.mesh, &self.mesh.exterior())),
                _ => on_cells.get_or_insert_with(|| centres(&self.mesh, &cells)),
            };
            let mut values = self.evaluate(&quantity, sites)?;
            if quantity.location == Location::Faces {
                values = faces_to_nodes(&self.mesh, sites, &values, quantity.width());
            }
            let on_nodes = matches!(quantity.location, Location::Nodes | Location::Faces);
            let Quantity { name, unit, components, deflects, .. } = quantity;
            arrays.push(Array { name, unit, components, on_nodes, deflects, values });
        }
        let replaced = std::mem::replace(&mut self.framed, self.generation) != self.generation;
        let (mesh, nodes) = (replaced.then(|| self.mesh.clone()), self.mesh.nodes.clone());
        Ok(Frame { field, time: self.time, mesh, file: None, nodes, arrays, of_mesh })
    }
}

/// At each boundary node the mean of the faces around it, and zero inside.
fn faces_to_nodes(mesh: &Mesh, faces: &[Site], values: &[f64], width: usize) -> Vec<f64> {
    let (mut nodal, mut counts) = (vec![0.0; width * mesh.nodes.len()], vec![0.0; mesh.nodes.len()]);
    for (face, value) in faces.iter().zip(values.chunks(width)) {
        for node in mesh.entity(face.entity).1 {
            counts[node] += 1.0;
            for (mean, value) in nodal[width * node..].iter_mut().zip(value) {
                *mean += (value - *mean) / counts[node];
            }
        }
    }
    nodal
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

impl Instance for Field {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("time", &mut self.time)?;
        if let Some(motion) = &mut self.motion {
            state.nested("motion", motion)?;
            if state.restoring() {
                motion.place(&mut self.mesh);
                self.revision += 1;
            }
        }
        self.solver.iter_mut().try_for_each(|solver| state.nested("solver", &mut **solver))
    }
}
