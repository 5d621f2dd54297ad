//! Structured meshes from the coordinates along each axis.

use crate::{Corners, Entity, Mesh, Shape};

/// Coordinates from `start` to `end` for cells whose sizes have these proportions.
fn spread(start: f64, end: f64, sizes: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut total = 0.0;
    let mut reached = vec![0.0];
    reached.extend(sizes.map(|size| {
        total += size;
        total
    }));
    // Written so that both ends are met exactly.
    reached.iter().map(|length| length / total).map(|part| (1.0 - part) * start + part * end).collect()
}

/// Coordinates for cells in geometric progression, the last `ratio` times the first.
pub fn graded(start: f64, end: f64, cells: usize, ratio: f64) -> Vec<f64> {
    spread(start, end, (0..cells).map(|cell| ratio.powf(cell as f64 / (cells - 1).max(1) as f64)))
}

/// Coordinates for cells that grow from both ends, the middle one `ratio` times those at the ends.
pub fn clustered(start: f64, end: f64, cells: usize, ratio: f64) -> Vec<f64> {
    let middle = ((cells - 1) / 2).max(1) as f64;
    spread(start, end, (0..cells).map(|cell| ratio.powf(cell.min(cells - 1 - cell) as f64 / middle)))
}

/// The block with nodes at every combination of the coordinates along one, two or three axes.
pub fn block(axes: &[Vec<f64>]) -> Mesh {
    let along = |axis: usize| axes.get(axis).map_or(&[0.0][..], Vec::as_slice);
    let mut nodes = Vec::with_capacity(axes.iter().map(Vec::len).product());
    for &z in along(2) {
        for &y in along(1) {
            nodes.extend(along(0).iter().map(|&x| [x, y, z]));
        }
    }
    Mesh::block(&axes.iter().map(|axis| axis.len() - 1).collect::<Vec<_>>(), nodes)
}

/// Cuts each quadrilateral in two, along the diagonal from its first corner.
pub fn triangulate(quads: &Mesh) -> Mesh {
    let halves = |cell| {
        let nodes = quads.cell_nodes(cell);
        [[0, 1, 2], [0, 2, 3]]
            .map(|half| (Shape::Triangle, Corners::from_iter(half.map(|corner| nodes[corner]))))
    };
    let mut mesh = Mesh::listed(2, quads.nodes.clone(), (0..quads.cell_count()).flat_map(halves));
    const HALF_AND_SIDE: [(usize, usize); 4] = [(1, 2), (0, 1), (0, 0), (1, 1)];
    let halved = |faces: &[Entity]| -> Vec<Entity> {
        let half = |face: &Entity| {
            let (half, side) = HALF_AND_SIDE[face.side()?];
            Some(Entity::face(2 * face.cell as usize + half, side))
        };
        let mut faces: Vec<Entity> = faces.iter().filter_map(half).collect();
        faces.sort_unstable();
        faces
    };
    for boundary in quads.boundaries() {
        mesh.add_boundary(&boundary.name, halved(&boundary.faces), boundary.within.as_deref());
    }
    mesh.exterior = halved(&quads.exterior()).into();
    mesh
}
