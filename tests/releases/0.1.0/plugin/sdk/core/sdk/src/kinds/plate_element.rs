//! The bending part of a plate element, as operators on its unknowns.

use super::PlatePoint;
use crate::boundary::{Exported, Imported, decode, encode, kind, unwrap_reply};
use crate::mesh::Shape;
use crate::{Instance, Result};
use abi_stable::std_types::{ROption, RSlice, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, tables};

/// What a plate element is built on: nothing so far.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlateSetup {}

/// What an unknown measures, at a node or at the middle of an edge.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlateUnknown {
    /// w
    Deflection,
    /// ∂w/∂x
    SlopeX,
    /// ∂w/∂y
    SlopeY,
    /// On an edge, the slope along the normal that points out of the cell.
    NormalSlope,
}

impl PlateUnknown {
    /// Its weights on w, ∂w/∂x and ∂w/∂y, on an edge with this unit normal.
    pub fn weights(self, normal: [f64; 2]) -> [f64; 3] {
        match self {
            Self::Deflection => [1.0, 0.0, 0.0],
            Self::SlopeX => [0.0, 1.0, 0.0],
            Self::SlopeY => [0.0, 0.0, 1.0],
            Self::NormalSlope => [0.0, normal[0], normal[1]],
        }
    }
}

/// An element's unknowns and the rules that integrate it.
///
/// The unknowns are ordered corner by corner, then side by side as [`Shape::sides`] has them.
#[derive(Serialize, Deserialize, Clone, Debug)]
#[non_exhaustive]
pub struct PlateLayout {
    /// The shape of its cells.
    pub shape: Shape,
    /// The unknowns at each corner.
    pub on_nodes: Vec<PlateUnknown>,
    /// The unknowns on each edge.
    pub on_edges: Vec<PlateUnknown>,
    /// The polynomial degree of the deflection, which sets the rules for mass and loads.
    pub deflection_degree: usize,
    /// The degree of the rule for bending stiffness.
    pub bending_degree: usize,
    /// The degree of the rule for stretching.
    pub stretching_degree: usize,
    /// Whether it deforms in transverse shear, and so fills [`Operators::shear`].
    #[serde(default)]
    pub shear: bool,
}

impl PlateLayout {
    /// A layout whose rules suit a deflection of this degree, and a slope in stretching that is
    /// as smooth as the membrane's strain.
    pub fn new(
        shape: Shape,
        on_nodes: &[PlateUnknown],
        on_edges: &[PlateUnknown],
        deflection_degree: usize,
    ) -> Self {
        let (on_nodes, on_edges) = (on_nodes.to_vec(), on_edges.to_vec());
        let (bending_degree, stretching_degree) = match shape {
            Shape::Triangle => (2 * deflection_degree.saturating_sub(2), 0),
            _ => (2 * deflection_degree.max(1), 2),
        };
        Self { shape, on_nodes, on_edges, deflection_degree, bending_degree, stretching_degree, shear: false }
    }

    /// The same for an element that deforms in transverse shear, which the rule for bending integrates.
    pub fn with_shear(self) -> Self {
        Self { shear: true, ..self }
    }

    /// The number of a cell's unknowns.
    pub fn unknowns(&self) -> usize {
        self.shape.corners().len() * (self.on_nodes.len() + self.on_edges.len())
    }
}

/// The operators at one point. Each is a row with one weight for each unknown.
#[non_exhaustive]
pub struct Operators<R> {
    /// w
    pub deflection: R,
    /// The slopes (sx, sy).
    pub slope: [R; 2],
    /// (sx,x; sy,y; sx,y + sy,x)
    pub curvature: [R; 3],
    /// The slopes whose squares stretch the mid-surface.
    pub stretching_slope: [R; 2],
    /// The transverse shear strain (w,x − sx; w,y − sy). A thin element leaves it alone.
    pub shear: [R; 2],
}

/// The operators that an element fills.
pub type Rows<'a> = Operators<&'a mut [f64]>;

impl Operators<()> {
    /// The number of rows at one point.
    pub const ROWS: usize = 10;
}

impl<R: Default> Operators<R> {
    /// Names the rows of one point, which come in the order of the fields.
    pub fn from_rows(mut rows: impl Iterator<Item = R>) -> Self {
        let mut next = || rows.next().unwrap_or_default();
        Self {
            deflection: next(),
            slope: [next(), next()],
            curvature: [next(), next(), next()],
            stretching_slope: [next(), next()],
            shear: [next(), next()],
        }
    }

    /// The rows, in the order of the fields.
    pub fn each(&mut self) -> impl Iterator<Item = &mut R> {
        let Self { deflection, slope, curvature, stretching_slope, shear } = self;
        [deflection].into_iter().chain(slope).chain(curvature).chain(stretching_slope).chain(shear)
    }
}

/// Supplies operators only. The plate solver adds the membrane, kinematics, mass, loads and edges.
///
/// [`PlatePoint`], [`Smooth`](super::Smooth) and the methods of [`Operators`] do what most elements have in common.
pub trait PlateElement: Instance {
    /// Its unknowns and rules.
    fn layout(&mut self) -> Result<PlateLayout>;

    /// Fills rows that start as zeros, at one point of a cell.
    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()>;

    /// The same for many points, each with its own corners and [`Operators::ROWS`] rows. This is
    /// the call that crosses the boundary; an element has no need to implement it.
    fn operators_at(&mut self, corners: &[[f64; 2]], locals: &[[f64; 2]], rows: &mut [f64]) -> Result<()> {
        fill(self, corners, locals, Operators::ROWS, rows)
    }
}

/// A caller of another release may want more or fewer than our `count` of rows.
fn fill(
    element: &mut (impl PlateElement + ?Sized),
    corners: &[[f64; 2]],
    locals: &[[f64; 2]],
    count: usize,
    rows: &mut [f64],
) -> Result<()> {
    let points = locals.len().max(1);
    let (per_cell, per_point) = ((corners.len() / points).max(1), (rows.len() / points).max(1));
    rows.fill(0.0);
    for ((corners, &local), rows) in corners.chunks(per_cell).zip(locals).zip(rows.chunks_mut(per_point)) {
        let mut rows = Operators::from_rows(rows.chunks_mut(per_point / count));
        element.operators(&PlatePoint::new(corners, local), &mut rows)?;
    }
    Ok(())
}

kind!(PlateElement, "plate element", PlateSetup, PlateElement_TO);

impl tables::PlateElement for Exported<dyn PlateElement> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn layout(&mut self) -> Reply<Message> {
        self.call(|element| encode(&element.layout()?))
    }
    fn operators(
        &mut self,
        corners: RSlice<'_, [f64; 2]>,
        locals: RSlice<'_, [f64; 2]>,
        rows: usize,
        operators: RSliceMut<'_, f64>,
    ) -> Reply<()> {
        self.call(|element| match rows {
            // In its own copy of the loop the element is inlined.
            Operators::ROWS => element.operators_at(&corners, &locals, operators.into()),
            _ => fill(element, &corners, &locals, rows, operators.into()),
        })
    }
}

impl PlateElement for Imported<Table> {
    fn layout(&mut self) -> Result<PlateLayout> {
        decode(&unwrap_reply(self.table.layout())?)
    }
    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        let corners: Vec<[f64; 2]> = at.corners.iter().map(|&corner| corner.into()).collect();
        let width = rows.deflection.len();
        let mut flat = vec![0.0; Operators::ROWS * width];
        self.operators_at(&corners, &[at.natural.map(|natural| natural.value)], &mut flat)?;
        rows.each().zip(flat.chunks(width)).for_each(|(row, values)| row.copy_from_slice(values));
        Ok(())
    }
    fn operators_at(&mut self, corners: &[[f64; 2]], locals: &[[f64; 2]], rows: &mut [f64]) -> Result<()> {
        unwrap_reply(self.table.operators(corners.into(), locals.into(), Operators::ROWS, rows.into()))
    }
}
