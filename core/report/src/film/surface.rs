//! The part of a mesh that a picture shows.

use tenon_mesh::vector::{dot, unit};
use tenon_mesh::{Bounds, Entity, Mesh, Point};

/// The direction in which a volume or a body that deflects is seen.
pub fn sight() -> Point {
    unit([0.42, 0.8, -0.55])
}

/// The cells of a line or a plane, or the faces of a volume that are drawn.
pub struct Surface {
    pub dimension: usize,
    /// The mesh's number for each of its nodes.
    pub nodes: Vec<u32>,
    /// The mesh's cell for each of its polygons.
    pub cells: Vec<u32>,
    /// The corners of each polygon among its own nodes. One with fewer than four repeats its last.
    pub polygons: Vec<[u32; 4]>,
    /// A number for each polygon, which changes where a line is to show a fold.
    pub facets: Vec<u8>,
}

/// The facet of the slice. Those of walls are the axes that they face along.
const SLICE: u8 = 3;

/// The cells that a picture of a volume with these bounds shows besides its walls: those halfway along y.
pub fn sliced(mesh: &Mesh, Bounds { low, high }: Bounds) -> impl Iterator<Item = usize> {
    // Just off the middle, where a plane of nodes often lies.
    let plane = low[1] + 0.5001 * (high[1] - low[1]);
    (0..mesh.cell_count()).filter(move |&cell| {
        let corners = mesh.cell_nodes(cell);
        corners.iter().any(|&node| (mesh.nodes[node][1] < plane) != (mesh.nodes[corners[0]][1] < plane))
    })
}

/// The sides that the eye sees of those.
fn slice(mesh: &Mesh) -> impl Iterator<Item = Entity> {
    let sides = |cell| (0..mesh.shape(cell).sides().len()).map(move |side| Entity::face(cell, side));
    sliced(mesh, Bounds::around(&mesh.nodes))
        .flat_map(sides)
        .filter(|&face| dot(mesh.geometry(face).normal(), sight()) < 0.0)
}

/// The outside of a `solid`. Of any other volume a slice and the far walls, so that one looks into it.
fn faces(mesh: &Mesh, solid: bool) -> Vec<(Entity, u8)> {
    let walls = mesh.faces("all").unwrap_or_default().into_iter().filter_map(|face| {
        let normal = mesh.geometry(face).normal();
        let axis = (0..3).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs()))?;
        (solid || dot(normal, sight()) > 0.0).then_some((face, axis as u8))
    });
    walls.chain((!solid).then(|| slice(mesh)).into_iter().flatten().map(|face| (face, SLICE))).collect()
}

impl Surface {
    pub fn of(mesh: &Mesh, solid: bool) -> Self {
        let (visible, facets): (Vec<Entity>, _) = match mesh.dimension() {
            3 => faces(mesh, solid).into_iter().unzip(),
            _ => (mesh.cells(), vec![0; mesh.cell_count()]),
        };
        let (mut nodes, mut own) = (Vec::new(), vec![u32::MAX; mesh.nodes.len()]);
        let mut number = |node: usize| {
            if own[node] == u32::MAX {
                own[node] = nodes.len() as u32;
                nodes.push(node as u32);
            }
            own[node]
        };
        let corners = visible.iter().map(|&entity| mesh.entity(entity).1);
        let polygons =
            corners.map(|all| std::array::from_fn(|at| number(all[at.min(all.len() - 1)]))).collect();
        Self {
            dimension: mesh.dimension(),
            nodes,
            cells: visible.iter().map(|each| each.cell).collect(),
            polygons,
            facets,
        }
    }
}
