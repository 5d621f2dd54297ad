//! The numbering of a structured block's nodes.

use tenon_sdk::prelude::*;

/// The nodes along one axis of a block.
#[derive(Clone, Copy)]
pub struct Axis {
    pub number: usize,
    pub stride: usize,
    pub cells: usize,
}

impl Axis {
    /// The axes of a mesh, which the mover of this name needs to be a block.
    pub fn all(mesh: &Mesh, mover: &str) -> Result<Vec<Self>> {
        let cells = mesh.block_cells().ok_or_else(|| {
            Error::input(format!("`{mover}` needs a structured mesh"))
                .help("use `Spring` or `Rbf`; or a `Block`, a `Line` or a `Rectangle` with `shape: Quad`")
        })?;
        Ok(Self::of(&cells[..mesh.dimension()]))
    }

    /// Those of a block with these numbers of cells.
    pub fn of(cells: &[usize]) -> Vec<Self> {
        let stride = |number: usize| cells[..number].iter().map(|n| n + 1).product();
        (0..cells.len()).map(|number| Self { number, stride: stride(number), cells: cells[number] }).collect()
    }

    /// How many steps along the axis a node lies.
    pub fn step_of(self, node: usize) -> usize {
        node / self.stride % (self.cells + 1)
    }

    /// The nodes before and after one, which at an end stands in for the missing one.
    pub fn beside(self, node: usize) -> [usize; 2] {
        let step = self.step_of(node);
        [node - self.stride * usize::from(step > 0), node + self.stride * usize::from(step < self.cells)]
    }

    /// The grid line that begins at `start`.
    pub fn line(self, start: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..self.cells + 1).map(move |step| start + step * self.stride)
    }
}
