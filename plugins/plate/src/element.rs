//! The bending element on the mesh: its unknowns beside the membrane's, and its operators.

use crate::differences::{self, Grid, GridCell};
use std::sync::{Mutex, PoisonError};
use tenon_sdk::fem::{Assembly, Numbering, Strip};
use tenon_sdk::prelude::*;

/// Sites go across the boundary in batches of this many, which stay in the cache.
const BATCH: usize = 256;

/// Fewer cells than this do not pay for another thread.
const SMALLEST_STRIP: usize = 256;

/// A bending unknown, as weights on w, ∂w/∂x and ∂w/∂y at a point.
#[derive(Clone, Copy)]
pub struct Measure {
    pub unknown: usize,
    pub position: Point,
    pub weights: [f64; 3],
}

pub struct Elements {
    /// One for each thread that assembles, since an instance takes one call at a time.
    instances: Vec<Mutex<Box<dyn PlateElement>>>,
    host: Host,
    pub name: String,
    pub layout: PlateLayout,
    pub mesh: Mesh,
    /// Each node has the element's unknowns, and then u and v.
    pub numbering: Numbering,
    /// Where each of the element's unknowns stands among those of a cell.
    pub slots: Vec<usize>,
    /// For finite differences, the stencils that reach beyond a cell.
    pub grid: Option<Grid>,
}

impl Elements {
    pub fn new(choice: &Choice<dyn PlateElement>, mesh: Mesh, host: &Host) -> Result<Self> {
        if mesh.dimension() != 2 {
            return Err(Error::input("`Plate` needs a mesh in the x-y plane")
                .help("use `Rectangle`, or a `Block` without `z`"));
        }
        Self::of(|| host.create(choice, &PlateSetup::default()), choice.name(), mesh, host)
    }

    pub fn differences(mesh: Mesh, host: &Host) -> Result<Self> {
        let axes = differences::axes(&mesh)?;
        let mut elements = Self::of(|| Ok(Box::new(GridCell)), "PlateDifferences", mesh, host)?;
        elements.grid = Some(Grid::new(&axes, &mut elements.numbering));
        Ok(elements)
    }

    fn of(
        create: impl Fn() -> Result<Box<dyn PlateElement>>,
        name: &str,
        mesh: Mesh,
        host: &Host,
    ) -> Result<Self> {
        let threads = host.threads().min(mesh.cell_count() / SMALLEST_STRIP).max(1);
        let mut instances = (0..threads).map(|_| create()).collect::<Result<Vec<_>>>()?;
        let layout = instances[0].layout()?;
        if let Some(other) =
            (0..mesh.cell_count()).map(|cell| mesh.shape(cell)).find(|&shape| shape != layout.shape)
        {
            return Err(Error::input(format!(
                "`{name}` needs cells of shape {:?}, but the mesh has {other:?}",
                layout.shape
            ))
            .help(format!("use `Rectangle(..., shape: {:?})`, or another element", layout.shape))
            .in_key("element"));
        }
        let (on_node, on_edge) =
            (|kind| layout.on_nodes.contains(&kind), |kind| layout.on_edges.contains(&kind));
        let paired = on_node(PlateUnknown::SlopeX) == on_node(PlateUnknown::SlopeY);
        let misplaced = on_node(PlateUnknown::NormalSlope)
            || on_edge(PlateUnknown::SlopeX)
            || on_edge(PlateUnknown::SlopeY);
        if !on_node(PlateUnknown::Deflection) || !paired || misplaced {
            return Err(Error::input(format!("`Plate` cannot support the unknowns of `{name}`"))
                .help("nodes need the deflection, and may have both slopes; edges may have the deflection and the normal slope")
                .in_key("element"));
        }
        let (bending, corners) = (layout.on_nodes.len(), layout.shape.corners().len());
        let slot = |index: usize| index + 2 * (index / bending).min(corners);
        let slots = (0..layout.unknowns()).map(slot).collect();
        Ok(Self {
            instances: instances.into_iter().map(Mutex::new).collect(),
            host: host.clone(),
            name: name.into(),
            grid: None,
            numbering: Numbering::new(&mesh, bending + 2, layout.on_edges.len()),
            layout,
            mesh,
            slots,
        })
    }

    /// The number of all unknowns of a cell.
    pub fn cell_size(&self) -> usize {
        self.numbering.of_cell(0).len()
    }

    /// Where u, v and w of a corner stand among the unknowns of a cell.
    #[inline]
    pub fn translation_slots(&self, corner: usize) -> [usize; 3] {
        let on_nodes = &self.layout.on_nodes;
        let deflection =
            on_nodes.iter().position(|&kind| kind == PlateUnknown::Deflection).unwrap_or_default();
        [on_nodes.len(), on_nodes.len() + 1, deflection].map(|which| corner * (on_nodes.len() + 2) + which)
    }

    /// u, v and w of a node.
    #[inline]
    pub fn translations(&self, node: usize) -> [usize; 3] {
        self.translation_slots(0).map(|which| self.numbering.at_node(node, which))
    }

    /// The unknowns that take no part, in increasing order.
    pub fn idle(&self) -> impl Iterator<Item = usize> {
        self.grid.iter().flat_map(Grid::idle)
    }

    /// u and v of a node.
    pub fn in_plane(&self, node: usize) -> [usize; 2] {
        [0, 1].map(|axis| self.numbering.at_node(node, self.layout.on_nodes.len() + axis))
    }

    /// A node's unknown of some kind, if the element has one.
    pub fn on_node(&self, node: usize, kind: PlateUnknown) -> Option<usize> {
        Some(self.numbering.at_node(node, self.layout.on_nodes.iter().position(|&each| each == kind)?))
    }

    /// The unknowns on a side of a cell, each with its kind and its position among the element's.
    pub fn on_side(&self, side: usize) -> impl Iterator<Item = (PlateUnknown, usize)> {
        let first = self.layout.shape.corners().len() * self.layout.on_nodes.len()
            + side * self.layout.on_edges.len();
        self.layout.on_edges.iter().copied().zip(first..)
    }

    /// The element's unknowns in a cell.
    pub fn unknowns(&self, cell: usize) -> impl Iterator<Item = usize> + Clone {
        let all = self.numbering.of_cell(cell);
        self.slots.iter().map(|&slot| all[slot])
    }

    /// An edge's own normal points out of the cell that runs along it from its lower node number.
    fn orientation(&self, face: Entity) -> f64 {
        let (_, nodes) = self.mesh.entity(face);
        if nodes[0] < nodes[1] { 1.0 } else { -1.0 }
    }

    /// What each bending unknown measures.
    pub fn measures(&self) -> Vec<Measure> {
        let mut measures = Vec::new();
        for (node, &position) in self.mesh.nodes.iter().enumerate() {
            for (which, &kind) in self.layout.on_nodes.iter().enumerate() {
                measures.push(Measure {
                    unknown: self.numbering.at_node(node, which),
                    position,
                    weights: kind.weights([0.0; 2]),
                });
            }
        }
        for cell in 0..self.mesh.cell_count() {
            for side in 0..self.layout.shape.sides().len() {
                for (kind, index) in self.on_side(side) {
                    let face = Entity::face(cell, side);
                    let (edge, unknown) =
                        (self.mesh.geometry(face), self.numbering.of_cell(cell)[self.slots[index]]);
                    let normal = edge.normal().map(|component| self.orientation(face) * component);
                    measures.push(Measure {
                        unknown,
                        position: edge.centre(),
                        weights: kind.weights([normal[0], normal[1]]),
                    });
                }
            }
        }
        measures.sort_by_key(|measure| measure.unknown);
        measures.dedup_by_key(|measure| measure.unknown);
        let idle: Vec<usize> = self.idle().collect();
        measures.retain(|measure| idle.binary_search(&measure.unknown).is_err());
        measures
    }

    /// Has each thread fill a strip of a matrix. `fill` is also told which thread's element is its own.
    pub fn assemble<T: Send>(
        &self,
        assembly: &mut Assembly,
        fill: impl Fn(usize, &mut Strip) -> T + Sync,
    ) -> Vec<T> {
        let strips = assembly.strips(self.instances.len()).into_iter().enumerate();
        let mut jobs: Vec<_> = strips.map(|(thread, strip)| (thread, strip, None)).collect();
        self.host.for_each(&mut jobs, |(thread, strip, outcome)| *outcome = Some(fill(*thread, strip)));
        jobs.into_iter().filter_map(|(.., outcome)| outcome).collect()
    }

    /// Calls `visit` with the position of each site in the list, and the operators there.
    pub fn visit(&self, sites: &[Site], visit: impl FnMut(&Self, usize, Operators<&[f64]>)) -> Result<()> {
        self.visit_on(0, sites, visit)
    }

    /// The same with the element of one thread.
    pub fn visit_on(
        &self,
        thread: usize,
        sites: &[Site],
        mut visit: impl FnMut(&Self, usize, Operators<&[f64]>),
    ) -> Result<()> {
        let mut element = self.instances[thread].lock().unwrap_or_else(PoisonError::into_inner);
        let width = self.slots.len();
        let mut rows = vec![0.0; sites.len().min(BATCH) * Operators::ROWS * width];
        for (batch, sites) in sites.chunks(BATCH).enumerate() {
            let nodes = sites.iter().flat_map(|site| self.mesh.cell_nodes(site.entity.cell as usize));
            let corners: Vec<[f64; 2]> =
                nodes.map(|node| [self.mesh.nodes[node][0], self.mesh.nodes[node][1]]).collect();
            let locals: Vec<[f64; 2]> = sites.iter().map(|site| [site.local[0], site.local[1]]).collect();
            let rows = &mut rows[..sites.len() * Operators::ROWS * width];
            element.operators_at(&corners, &locals, rows)?;
            for (index, (site, rows)) in
                sites.iter().zip(rows.chunks_mut(Operators::ROWS * width)).enumerate()
            {
                if !rows.iter().fold(true, |finite, weight| finite & weight.is_finite()) {
                    let error =
                        Error::failure("the element gave an operator that is not finite").in_key("element");
                    return Err(error.at(self.mesh.interpolate(&self.mesh.nodes, site)));
                }
                for side in 0..self.layout.shape.sides().len() {
                    for (_, column) in
                        self.on_side(side).filter(|&(kind, _)| kind == PlateUnknown::NormalSlope)
                    {
                        let sign = self.orientation(Entity::face(site.entity.cell as usize, side));
                        rows.chunks_mut(width).for_each(|row| row[column] *= sign);
                    }
                }
                visit(self, batch * BATCH + index, Operators::from_rows(rows.chunks(width)));
            }
        }
        Ok(())
    }

    /// A row of an operator, applied to a cell's part of all unknowns.
    pub fn apply(&self, row: &[f64], cell: u32, all: &[f64]) -> f64 {
        row.iter().zip(self.unknowns(cell as usize)).map(|(weight, unknown)| weight * all[unknown]).sum()
    }

    /// Its transpose: adds a force along that row to the forces on all unknowns.
    pub fn push(&self, row: &[f64], cell: u32, force: f64, all: &mut [f64]) {
        row.iter()
            .zip(self.unknowns(cell as usize))
            .for_each(|(weight, unknown)| all[unknown] += weight * force);
    }

    /// A Gauss rule on every cell.
    pub fn rule(&self, degree: usize) -> Quadrature {
        self.mesh.quadrature(&self.mesh.cells(), degree)
    }

    /// The same, or for finite differences the trapezoidal rule.
    pub fn nodal_rule(&self, degree: usize) -> Quadrature {
        if self.grid.is_none() {
            return self.rule(degree);
        }
        let weights = self.rule(0).weights.into_iter().flat_map(|area| [0.25 * area; 4]).collect();
        Quadrature { sites: self.corners(), weights }
    }

    /// The corners of one cell after another.
    pub fn corners(&self) -> Vec<Site> {
        let of_cell = |entity| self.layout.shape.corners().iter().map(move |&local| Site { entity, local });
        self.mesh.cells().into_iter().flat_map(of_cell).collect()
    }

    /// The row of the deflection at one site after another.
    pub fn deflections(&mut self, sites: &[Site]) -> Result<Vec<f64>> {
        let mut weights = Vec::with_capacity(sites.len() * self.slots.len());
        self.visit(sites, |_, _, rows| weights.extend(rows.deflection)).map(|()| weights)
    }

    /// Where a point lies, if it is on the plate.
    pub fn locate(&self, [x, y]: [f64; 2]) -> Option<Site> {
        let found = self.mesh.closest(&self.mesh.cells(), [x, y, 0.0])?;
        (found.gap <= 1e-6 * self.mesh.geometry(found.site.entity).diameter()).then_some(found.site)
    }
}
