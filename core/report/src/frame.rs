//! A field at one moment.

use tenon_mesh::{Mesh, Point};

/// The values of one quantity.
#[derive(Clone)]
pub struct Array {
    /// The quantity's name.
    pub name: String,
    /// Its SI unit.
    pub unit: String,
    /// The names of its components: none for a scalar.
    pub components: Vec<String>,
    /// Whether it has values for each node, and not for each cell.
    pub on_nodes: bool,
    /// Whether it is the body's own motion.
    pub deflects: bool,
    /// All components of one node or cell after another.
    pub values: Vec<f64>,
}

impl Array {
    /// How many values it has for each node or cell.
    pub fn width(&self) -> usize {
        self.components.len().max(1)
    }
}

/// One snapshot of one field.
pub struct Frame {
    /// The field's position among those of the [`Writer`](crate::Writer).
    pub field: usize,
    /// When it was taken.
    pub time: f64,
    /// The mesh, if it has been replaced since the field's last frame.
    pub mesh: Option<Mesh>,
    /// The name of its file without the ending, for a frame that shows a failure and is not part of the series.
    pub file: Option<String>,
    /// What the ranks of a split field have written. The rest is then only for the report.
    pub pieces: Option<crate::Pieces>,
    /// Where the nodes are.
    pub nodes: Vec<Point>,
    /// The quantities. The report opens with the first.
    pub arrays: Vec<Array>,
    /// Whether those are the mesh's own alone.
    pub of_mesh: bool,
}

impl Frame {
    /// The position of the quantity that the body is drawn displaced by.
    pub(crate) fn deflection(&self) -> Option<usize> {
        self.arrays.iter().position(|array| array.deflects && array.on_nodes && array.width() == 3)
    }
}
