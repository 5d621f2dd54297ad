//! Structured blocks, whose sides are called after the file's indices: `imin`, `imax`, `jmin`, ...

use super::{flatten, near};
use crate::draft::{Draft, Set};
use crate::element::{Kind, Numbering};
use crate::source::{Result, flaw};
use tenon_mesh::{Entity, Mesh, Point};

/// The cells along each index that has any, and the names of the sides.
fn axes(sizes: [usize; 3]) -> (Vec<usize>, Vec<&'static str>) {
    let names = [["imin", "imax"], ["jmin", "jmax"], ["kmin", "kmax"]];
    let spanned = || (0..3).filter(|&axis| sizes[axis] > 1);
    (spanned().map(|axis| sizes[axis] - 1).collect(), spanned().flat_map(|axis| names[axis]).collect())
}

/// A block that keeps its structure. If it is left-handed, its first index is reversed.
pub fn structured(mut nodes: Vec<Point>, sizes: [usize; 3]) -> Result<Mesh> {
    let (cells, mut names) = axes(sizes);
    flatten(&mut nodes, cells.len(), 0)?;
    let mut mesh = Mesh::block_with_sides(&cells, nodes, &names);
    let mirrored = (0..mesh.cell_count()).filter(|&cell| mesh.geometry(Entity::cell(cell)).is_mirrored());
    if 2 * mirrored.count() > mesh.cell_count() {
        mesh.nodes.chunks_mut(cells[0] + 1).for_each(<[Point]>::reverse);
        names.swap(0, 1);
        mesh = Mesh::block_with_sides(&cells, mesh.nodes, &names);
    }
    let Some(cell) = mesh.first_inverted(0..mesh.cell_count()) else { return Ok(mesh) };
    let message = format!("a cell is flat or inverted, {}", near(mesh.geometry(cell).centre()));
    Err(flaw(
        0,
        message,
        "mend the grid there; if a side collapses to a point, `join: true` makes triangles of its cells",
    ))
}

impl Draft {
    /// Adds a block as elements. One of several is called `block1`, ..., and its sides `block1.imin`, ...
    pub fn append_block(&mut self, nodes: &[Point], sizes: [usize; 3], number: Option<usize>) {
        let ((cells, names), first) = (axes(sizes), self.nodes.len());
        let mesh = Mesh::block_with_sides(&cells, Vec::new(), &names);
        self.nodes.extend(nodes);
        let prefix = number.map(|number| format!("block{number}"));
        let side_name =
            |side: &str| prefix.iter().map(String::as_str).chain([side]).collect::<Vec<_>>().join(".");
        let sides = mesh.boundaries().iter().map(|side| (Some(side_name(&side.name)), side.faces.clone()));
        for (name, place) in [(prefix.clone(), mesh.cells())].into_iter().chain(sides) {
            let element = |entity: Entity| {
                let (shape, corners) = mesh.entity(entity);
                let kind = Kind { shape, nodes: corners.len(), numbering: Numbering::Vtk };
                self.push(
                    kind,
                    entity.cell as usize + 1,
                    0,
                    &corners.iter().map(|node| first + node).collect::<Vec<_>>(),
                )
            };
            let elements = place.into_iter().map(element).collect();
            self.sets.extend(name.map(|name| Set { name: Some(name), elements, ..Set::default() }));
        }
        self.has_seam_faces = true;
    }
}
