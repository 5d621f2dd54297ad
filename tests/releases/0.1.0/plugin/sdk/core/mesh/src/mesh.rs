//! Nodes and cells.

use crate::curvature::Bulge;
use crate::shape::corners;
use crate::{Boundary, Corners, Entity, Group, Point, Shape};
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// A set of cells or a set of boundary faces.
pub type Place = Vec<Entity>;

#[derive(Serialize, Deserialize, Clone, Debug)]
enum Cells {
    /// Cells along each axis. Cells and nodes are numbered with x running fastest.
    Block([usize; 3]),
    Listed {
        #[serde(with = "crate::packed")]
        shapes: Vec<Shape>,
        #[serde(with = "crate::packed")]
        starts: Vec<u32>,
        #[serde(with = "crate::packed")]
        nodes: Vec<u32>,
    },
}

/// A mesh in one, two or three dimensions. The default is the empty mesh of a field that has none.
#[derive(Serialize, Deserialize, Clone, Debug)]
pub struct Mesh {
    dimension: usize,
    /// Where the nodes are.
    #[serde(with = "crate::packed")]
    pub nodes: Vec<Point>,
    cells: Cells,
    pub(crate) boundaries: Vec<Boundary>,
    #[serde(default)]
    pub(crate) groups: Vec<Group>,
    /// The curved edges, in the order of their nodes.
    #[serde(default)]
    pub(crate) bulges: Vec<Bulge>,
    /// Whether its lines or faces lie anywhere in space, and not along x or in the x-y plane.
    #[serde(default)]
    pub(crate) embedded: bool,
    /// Kept once it is found, since every reader, check and solver asks for it.
    #[serde(default, with = "crate::packed::once")]
    pub(crate) exterior: OnceLock<Place>,
    /// Whether it was cut out of another, and has been told its exterior.
    #[serde(default)]
    pub(crate) is_excerpt: bool,
}

impl Default for Mesh {
    fn default() -> Self {
        Self::listed(0, Vec::new(), std::iter::empty())
    }
}

impl Mesh {
    /// A structured block with these numbers of cells per axis, and sides `xmin` ... `zmax`.
    pub fn block(cells: &[usize], nodes: Vec<Point>) -> Self {
        Self::block_with_sides(cells, nodes, &["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"])
    }

    /// The same, with these names for the low and the high side of each axis in turn.
    #[doc(hidden)]
    pub fn block_with_sides(cells: &[usize], nodes: Vec<Point>, names: &[&str]) -> Self {
        let counts = std::array::from_fn(|axis| cells.get(axis).copied().unwrap_or(1));
        let mut mesh = Self { dimension: cells.len(), nodes, cells: Cells::Block(counts), ..Self::default() };
        for (side, name) in names[..2 * cells.len()].iter().enumerate() {
            let mut range = counts.map(|count| 0..count);
            let layer = side % 2 * (counts[side / 2] - 1);
            range[side / 2] = layer..layer + 1;
            let mut faces = Vec::new();
            for k in range[2].clone() {
                for j in range[1].clone() {
                    let row = (k * counts[1] + j) * counts[0];
                    faces.extend(range[0].clone().map(|i| Entity::face(row + i, side)));
                }
            }
            mesh.add_boundary(name, faces, None);
        }
        mesh
    }

    /// A mesh of any cells of one dimension, without named boundaries.
    pub fn listed(
        dimension: usize,
        nodes: Vec<Point>,
        cells: impl Iterator<Item = (Shape, Corners<usize>)>,
    ) -> Self {
        let (mut shapes, mut starts, mut corners) = (Vec::new(), vec![0], Vec::new());
        cells.for_each(|(shape, cell)| {
            shapes.push(shape);
            corners.extend(cell.iter().map(|&node| node as u32));
            starts.push(corners.len() as u32);
        });
        Self {
            dimension,
            nodes,
            cells: Cells::Listed { shapes, starts, nodes: corners },
            boundaries: Vec::new(),
            groups: Vec::new(),
            bulges: Vec::new(),
            embedded: false,
            exterior: OnceLock::new(),
            is_excerpt: false,
        }
    }

    /// The same mesh, of lines or faces that lie anywhere in space and may face any way.
    pub fn embedded(self) -> Self {
        Self { embedded: true, ..self }
    }

    /// Whether it is [`embedded`](Self::embedded).
    pub fn is_embedded(&self) -> bool {
        self.embedded
    }

    /// The dimension of the cells.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// For a structured block, the cells along each axis: 1 for an axis that it lacks.
    pub fn block_cells(&self) -> Option<[usize; 3]> {
        if let Cells::Block(counts) = self.cells { Some(counts) } else { None }
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        match &self.cells {
            Cells::Block(counts) => counts.iter().product(),
            Cells::Listed { shapes, .. } => shapes.len(),
        }
    }

    /// The shape of a cell.
    #[inline]
    pub fn shape(&self, cell: usize) -> Shape {
        match &self.cells {
            Cells::Block(_) => Shape::cube(self.dimension),
            Cells::Listed { shapes, .. } => shapes[cell],
        }
    }

    /// The nodes of a cell.
    #[inline(always)]
    pub fn cell_nodes(&self, cell: usize) -> Corners<usize> {
        match &self.cells {
            &Cells::Block([nx, ny, _]) => {
                let (row, plane) = (nx + 1, (nx + 1) * (ny + 1));
                let first = cell + cell / nx + cell / (nx * ny) * row;
                let offsets = [0, 1, row + 1, row, plane, plane + 1, plane + row + 1, plane + row];
                let mut nodes = Corners::from(offsets.map(|offset| first + offset));
                nodes.truncate(1 << self.dimension);
                nodes
            }
            Cells::Listed { starts, nodes, .. } => {
                let own = &nodes[starts[cell] as usize..starts[cell + 1] as usize];
                corners(own.len(), |corner| own[corner] as usize)
            }
        }
    }

    #[inline(always)]
    pub(crate) fn corner_node(&self, cell: usize, corner: usize) -> usize {
        match &self.cells {
            Cells::Block(_) => self.cell_nodes(cell)[corner],
            Cells::Listed { starts, nodes, .. } => nodes[starts[cell] as usize + corner] as usize,
        }
    }

    /// The shape and the nodes of a cell or a face.
    #[inline]
    pub fn entity(&self, entity: Entity) -> (Shape, Corners<usize>) {
        let (shape, nodes) = (self.shape(entity.cell as usize), self.cell_nodes(entity.cell as usize));
        match entity.side() {
            None => (shape, nodes),
            Some(side) => {
                let own = shape.sides()[side];
                (shape.side(side), corners(own.len(), |corner| nodes[own[corner]]))
            }
        }
    }

    /// Every cell.
    pub fn cells(&self) -> Place {
        (0..self.cell_count()).map(Entity::cell).collect()
    }
}
