//! The meshes that a case can ask for.

use tenon_sdk::mesh::generate::{block, clustered, graded, triangulate};
use tenon_sdk::prelude::*;

/// The most cells of one mesh. It keeps node numbers within 32 bits, and a slip from filling memory.
const MOST_CELLS: f64 = 5e7;

/// A generated mesh. Its sides are called xmin, xmax, ymin, ymax, zmin and zmax.
#[parameters]
pub enum MeshSpec {
    /// Equal cells along x, from 0.
    Line {
        /// Its length.
        #[key(unit = "m", above = 0)]
        length: f64,
        /// The number of cells.
        #[key(least = 1)]
        cells: usize,
    },
    /// A rectangle in the x-y plane.
    Rectangle {
        /// Its sides.
        #[key(unit = "m", above = 0)]
        size: [f64; 2],
        /// The cells along each side.
        #[key(least = 1)]
        cells: [usize; 2],
        /// Its lowest corner.
        #[key(default, unit = "m")]
        origin: [f64; 2],
        /// The shape of its cells.
        #[key(default = CellShape::Quad)]
        shape: CellShape,
        /// The middle cell's size over that of the cells at the walls, in each direction.
        #[key(default = [1.0; 2], above = 0)]
        clustering: [f64; 2],
    },
    /// A structured block in 2D or 3D, made of graded segments.
    Block {
        /// The segments along x.
        x: Segments,
        /// The segments along y.
        y: Segments,
        /// The segments along z, in 3D.
        z: Option<Segments>,
        /// Each node's final position, with one formula for each dimension.
        warp: Option<Vec<Formula<Space>>>,
    },
}

/// The cells of a rectangle.
#[parameters]
pub enum CellShape {
    /// Quadrilaterals, which make a structured block.
    Quad,
    /// Each quadrilateral cut in two, all along the same diagonal.
    Triangle,
}

/// One axis of a block.
#[parameters]
pub struct Segments {
    /// Where the segments begin and end, in increasing order.
    #[key(unit = "m", fewest = 2)]
    breaks: Vec<f64>,
    /// The number of cells in each segment.
    #[key(least = 1)]
    cells: Vec<usize>,
    /// The last cell's size over the first's, in each segment.
    #[key(above = 0)]
    grading: Option<Vec<f64>>,
}

impl Segments {
    fn coordinates(&self) -> Result<Vec<f64>> {
        let count = self.breaks.len() - 1;
        let grading = self.grading.clone().unwrap_or_else(|| vec![1.0; count]);
        if let Some((key, found)) =
            [("cells", self.cells.len()), ("grading", grading.len())].into_iter().find(|each| each.1 != count)
        {
            return Err(Error::input(format!(
                "`{key}` has {found} entries, but the breaks make {count} segments"
            ))
            .help("give one entry for each segment")
            .in_key(key));
        }
        let mut coordinates = vec![self.breaks[0]];
        for (segment, ends) in self.breaks.windows(2).enumerate() {
            if ends[1] <= ends[0] {
                let error =
                    Error::input(format!("the breaks do not increase: {} follows {}", ends[1], ends[0]));
                return Err(error.help("put them in order, each once").in_key(segment + 1).in_key("breaks"));
            }
            coordinates.extend(&graded(ends[0], ends[1], self.cells[segment], grading[segment])[1..]);
        }
        Ok(coordinates)
    }
}

fn check_size(counts: impl IntoIterator<Item = f64>) -> Result<()> {
    let cells: f64 = counts.into_iter().product();
    if cells > MOST_CELLS {
        return Err(Error::input(format!("the mesh would have {cells:.3e} cells"))
            .help(format!("the most is {MOST_CELLS:e}")));
    }
    Ok(())
}

impl MeshSpec {
    pub fn build(&self) -> Result<Mesh> {
        let mesh = match self {
            &Self::Line { length, cells } => {
                check_size([cells as f64]).map(|()| block(&[graded(0.0, length, cells, 1.0)]))?
            }
            Self::Rectangle { size, cells, origin, shape, clustering } => {
                check_size(cells.map(|count| count as f64))?;
                let quads = block(
                    &[0, 1].map(|i| clustered(origin[i], origin[i] + size[i], cells[i], clustering[i])),
                );
                if matches!(shape, CellShape::Triangle) { triangulate(&quads) } else { quads }
            }
            Self::Block { x, y, z, warp } => {
                let axes = || [("x", x), ("y", y)].into_iter().chain(z.iter().map(|z| ("z", z)));
                check_size(axes().map(|(_, axis)| axis.cells.iter().map(|&count| count as f64).sum()))?;
                let axes = axes().map(|(key, axis)| axis.coordinates().map_err(|error| error.in_key(key)));
                let mut mesh = block(&axes.collect::<Result<Vec<_>>>()?);
                warp.iter()
                    .try_for_each(|warp| bend(&mut mesh, warp).map_err(|error| error.in_key("warp")))?;
                mesh
            }
        };
        let Some(cell) = mesh.first_inverted(0..mesh.cell_count()) else { return Ok(mesh) };
        Err(Error::input(format!("cell {} of the mesh is flat or inverted", cell.cell))
            .help("a `warp` must not fold or mirror the block, and no cell may be too small for its coordinates")
            .at(mesh.geometry(cell).centre())
            .in_key("warp"))
    }
}

fn bend(mesh: &mut Mesh, warp: &[Formula<Space>]) -> Result<()> {
    if warp.len() != mesh.dimension() {
        return Err(Error::input(format!(
            "`warp` has {} formulas for a block in {}D",
            warp.len(),
            mesh.dimension()
        ))
        .help("give one formula for each coordinate"));
    }
    let plain = mesh.nodes.clone();
    for (axis, formula) in warp.iter().enumerate() {
        mesh.nodes.iter_mut().zip(formula.at(&plain, 0.0)?).for_each(|(node, value)| node[axis] = value);
    }
    Ok(())
}
