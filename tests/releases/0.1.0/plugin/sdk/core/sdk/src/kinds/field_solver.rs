//! One physics on one mesh.

use super::{Pose, lacking};
use crate::boundary::{Exported, Imported, decode, encode, kind, unwrap_reply};
use crate::mesh::{Entity, Mesh, Place, Point, Quadrature, Site};
use crate::{Instance, Result, Samples};
use abi_stable::std_types::{ROption, RSlice, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, Rule, Signal, tables};

/// What a field solver is built on.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct FieldSetup {
    /// The mesh before it moves, with its patches.
    pub mesh: Mesh,
    /// For a mesh that replaces another, where its nodes would have been before any motion. That is
    /// where formulas are taken. It is empty for the first mesh.
    pub origins: Vec<Point>,
    /// Whether the case advances in time.
    pub transient: bool,
    /// Whether the field has a mover.
    pub moving: bool,
    /// For a mesh that replaces another, whether a checkpoint is about to be restored on it. Nothing need be
    /// carried over then, and the two meshes need not fill the same space.
    pub resuming: bool,
    /// If the field is split over ranks, what the mesh is of the whole.
    pub share: Option<crate::split::Share>,
}

impl FieldSetup {
    /// A setup with these parts.
    pub fn new(mesh: Mesh, transient: bool, moving: bool) -> Self {
        Self { mesh, origins: Vec::new(), transient, moving, ..Self::default() }
    }

    /// The setup of a mesh that replaces another.
    pub fn replacing(mesh: Mesh, origins: Vec<Point>) -> Self {
        Self { mesh, origins, transient: true, moving: true, ..Self::default() }
    }
}

/// A quantity that will arrive at a place.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Inlet {
    /// One that the solver declares it takes.
    pub quantity: String,
    /// Cells, or boundary faces.
    pub place: Place,
}

impl Inlet {
    /// An inlet with these parts.
    pub fn new(quantity: &str, place: Place) -> Self {
        Self { quantity: quantity.into(), place }
    }
}

/// Owns one physics on one mesh.
///
/// The host calls `connect` for each exchange, passes the first data through `receive` and
/// `move_mesh`, and calls `start`. Then, for each time window, it calls `receive`, `move_mesh` and
/// `advance`; a steady case calls `solve` instead. `evaluate` must work from the moment of building.
pub trait FieldSolver: Instance {
    /// One of the quantities that it gives, with all components of one site after another.
    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()>;

    /// Finds the steady state.
    fn solve(&mut self) -> Result<()> {
        Err(lacking("solve a steady case"))
    }

    /// Advances through a window, in as many steps of its own as it needs.
    fn advance(&mut self, _start: f64, _end: f64) -> Result<()> {
        Err(lacking("advance in time"))
    }

    /// Opens the next inlet, numbered from 0, and says where it wants the values. The weights
    /// matter only for a conserved quantity.
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        Err(lacking(&format!("receive `{}`", inlet.quantity)))
    }

    /// Takes an inlet's data for the coming window.
    fn receive(&mut self, _inlet: usize, _samples: Samples) -> Result<()> {
        Err(lacking("receive data"))
    }

    /// Takes the node positions at the end of the coming window; the nodes travel there at
    /// constant speed. Before `start`, they are the positions to start from.
    fn move_mesh(&mut self, _nodes: &[Point]) -> Result<()> {
        Err(lacking("follow a moving mesh"))
    }

    /// Takes the pose of the frame to solve in, just before each `move_mesh`. The nodes, and all
    /// vectors that it gives, are still in the fixed axes.
    fn move_frame(&mut self, _pose: &Pose) -> Result<()> {
        Err(lacking("solve in a moving frame"))
    }

    /// Between windows, carries its state to a mesh that fills the same space as the one that it
    /// has. That closes its inlets, which the host then connects again in the same order.
    fn replace_mesh(&mut self, _setup: FieldSetup) -> Result<()> {
        Err(lacking("carry its state to a new mesh"))
    }

    /// Completes the initial state, now that the first data have arrived.
    fn start(&mut self) -> Result<()> {
        Ok(())
    }

    /// The step that it would take next, if it chooses its own.
    fn stable_step(&mut self) -> Result<f64> {
        Err(lacking("choose its own time step"))
    }

    /// Its own rule for integrating over a place of the mesh as it stands. Without one, the host
    /// uses Gauss points of degree 4.
    fn quadrature(&mut self, _place: &[Entity]) -> Result<Option<Quadrature>> {
        Ok(None)
    }

    /// As `evaluate`, but averaged over the last window. Returns false if it keeps no average.
    fn window_mean(&mut self, _quantity: &str, _sites: &[Site], _values: &mut [f64]) -> Result<bool> {
        Ok(false)
    }

    /// One of the single numbers that it declares.
    fn value(&mut self, name: &str) -> Result<f64> {
        Err(lacking(&format!("give `{name}`")))
    }
}

/// [`FieldSolver::evaluate`] for values at the nodes, with all components of one node after another.
pub fn sample_nodes(mesh: &Mesh, nodal: &[f64], sites: &[Site], values: &mut [f64]) {
    let width = nodal.len() / mesh.nodes.len();
    for (site, value) in sites.iter().zip(values.chunks_mut(width)) {
        value.fill(0.0);
        for (node, weight) in mesh.weights(site) {
            (0..width).for_each(|component| value[component] += weight * nodal[node * width + component]);
        }
    }
}

/// [`FieldSolver::evaluate`] for values that are constant in each cell.
pub fn sample_cells(mesh: &Mesh, cellwise: &[f64], sites: &[Site], values: &mut [f64]) {
    let width = cellwise.len() / mesh.cell_count();
    for (site, value) in sites.iter().zip(values.chunks_mut(width)) {
        value.copy_from_slice(&cellwise[site.entity.cell as usize * width..][..width]);
    }
}

kind!(FieldSolver, "field solver", FieldSetup, FieldSolver_TO);

impl tables::FieldSolver for Exported<dyn FieldSolver> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn quadrature(&mut self, place: RSlice<'_, Entity>) -> Reply<ROption<Rule>> {
        self.call(|solver| {
            Ok(solver
                .quadrature(&place)?
                .map(|rule| Rule { sites: rule.sites.into(), weights: rule.weights.into() })
                .into())
        })
    }
    fn connect(&mut self, inlet: Message) -> Reply<Message> {
        self.call(|solver| encode(&solver.connect(&decode(&inlet)?)?))
    }
    fn receive(&mut self, inlet: usize, signal: Signal) -> Reply<()> {
        self.call(|solver| solver.receive(inlet, signal.into()))
    }
    fn move_mesh(&mut self, nodes: RSlice<'_, Point>) -> Reply<()> {
        self.call(|solver| solver.move_mesh(&nodes))
    }
    fn move_frame(&mut self, pose: Message) -> Reply<()> {
        self.call(|solver| solver.move_frame(&decode(&pose)?))
    }
    fn replace_mesh(&mut self, setup: Message) -> Reply<()> {
        self.call(|solver| solver.replace_mesh(decode(&setup)?))
    }
    fn start(&mut self) -> Reply<()> {
        self.call(|solver| solver.start())
    }
    fn stable_step(&mut self) -> Reply<f64> {
        self.call(|solver| solver.stable_step())
    }
    fn advance(&mut self, start: f64, end: f64) -> Reply<()> {
        self.call(|solver| solver.advance(start, end))
    }
    fn solve(&mut self) -> Reply<()> {
        self.call(|solver| solver.solve())
    }
    fn evaluate(
        &mut self,
        quantity: RStr<'_>,
        sites: RSlice<'_, Site>,
        values: RSliceMut<'_, f64>,
    ) -> Reply<()> {
        self.call(|solver| solver.evaluate(&quantity, &sites, values.into()))
    }
    fn window_mean(
        &mut self,
        quantity: RStr<'_>,
        sites: RSlice<'_, Site>,
        values: RSliceMut<'_, f64>,
    ) -> Reply<bool> {
        self.call(|solver| solver.window_mean(&quantity, &sites, values.into()))
    }
    fn value(&mut self, name: RStr<'_>) -> Reply<f64> {
        self.call(|solver| solver.value(&name))
    }
}

impl FieldSolver for Imported<Table> {
    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        unwrap_reply(self.table.evaluate(quantity.into(), sites.into(), values.into()))
    }
    fn solve(&mut self) -> Result<()> {
        unwrap_reply(self.table.solve())
    }
    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        unwrap_reply(self.table.advance(start, end))
    }
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        decode(&unwrap_reply(self.table.connect(encode(inlet)?))?)
    }
    fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        unwrap_reply(self.table.receive(inlet, samples.into()))
    }
    fn move_mesh(&mut self, nodes: &[Point]) -> Result<()> {
        unwrap_reply(self.table.move_mesh(nodes.into()))
    }
    fn move_frame(&mut self, pose: &Pose) -> Result<()> {
        unwrap_reply(self.table.move_frame(encode(pose)?))
    }
    fn replace_mesh(&mut self, setup: FieldSetup) -> Result<()> {
        unwrap_reply(self.table.replace_mesh(encode(&setup)?))
    }
    fn start(&mut self) -> Result<()> {
        unwrap_reply(self.table.start())
    }
    fn stable_step(&mut self) -> Result<f64> {
        unwrap_reply(self.table.stable_step())
    }
    fn quadrature(&mut self, place: &[Entity]) -> Result<Option<Quadrature>> {
        let rule = unwrap_reply(self.table.quadrature(place.into()))?.into_option();
        Ok(rule.map(|Rule { sites, weights }| Quadrature { sites: sites.into(), weights: weights.into() }))
    }
    fn window_mean(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<bool> {
        unwrap_reply(self.table.window_mean(quantity.into(), sites.into(), values.into()))
    }
    fn value(&mut self, name: &str) -> Result<f64> {
        unwrap_reply(self.table.value(name.into()))
    }
}
