//! −∇·(c ∇u) on linear triangles and bilinear quadrilaterals.

use crate::linear::Matrix;
use tenon_sdk::mesh::vector::{combine, cross, dot, subtract};
use tenon_sdk::mesh::{Bounds, Corners, Graph, gauss};
use tenon_sdk::prelude::*;

/// Refuses a mesh that is not a surface parallel to the x-y plane.
pub fn require_plane(mesh: &Mesh, solver: &str) -> Result<()> {
    let extent = Bounds::around(&mesh.nodes);
    let found = match mesh.dimension() {
        2 if extent.high[2] - extent.low[2] <= 1e-9 * extent.diagonal() => return Ok(()),
        2 => "leaves that plane".into(),
        dimension => format!("is {dimension}D"),
    };
    Err(Error::input(format!("`{solver}` needs a 2D mesh in the x-y plane, but this one {found}"))
        .help("use `Rectangle`, `Polygon`, `Disk`, `Annulus` or a file of triangles and quadrilaterals"))
}

/// One Gauss point of a cell.
pub struct Sample {
    pub local: Point,
    pub area: f64,
    /// ∇N for each corner.
    pub gradients: Corners<Point>,
}

impl Sample {
    /// ∇u, from u at the corners.
    pub fn gradient(&self, corners: impl IntoIterator<Item = f64>) -> Point {
        combine(corners, &self.gradients)
    }
}

/// The smallest rules that integrate the form: one point on a triangle, four on a quadrilateral.
pub struct Rules([Vec<(Point, f64)>; 2]);

impl Rules {
    pub fn new() -> Self {
        Self([gauss(Shape::Triangle, 1), gauss(Shape::Quad, 2)])
    }

    pub fn samples(&self, mesh: &Mesh, cell: usize) -> impl Iterator<Item = Sample> {
        let geometry = mesh.geometry(Entity::cell(cell));
        self.0[usize::from(geometry.shape == Shape::Quad)].iter().map(move |&(local, weight)| Sample {
            local,
            area: weight * geometry.jacobian(local),
            gradients: geometry.gradients(local),
        })
    }
}

pub struct Laplacian {
    /// Kᵢⱼ = ∫ c ∇Nᵢ·∇Nⱼ over all nodes.
    pub matrix: Matrix,
    /// mᵢ = ∫ Nᵢ
    pub areas: Vec<f64>,
}

impl Laplacian {
    /// With c = 1.
    pub fn new(mesh: &Mesh) -> Self {
        let (count, Graph { starts, columns }) = (mesh.nodes.len(), Graph::of_cells(mesh));
        let values = vec![0.0; columns.len()];
        let mut laplacian =
            Self { matrix: Matrix::new((count, count), starts, columns, values), areas: vec![0.0; count] };
        laplacian.assemble(mesh, |_| 1.0);
        laplacian
    }

    /// With c given by the running number of the Gauss point.
    pub fn assemble(&mut self, mesh: &Mesh, coefficient: impl Fn(usize) -> f64) {
        let (rules, mut point) = (Rules::new(), 0);
        self.matrix.data_mut().fill(0.0);
        self.areas.fill(0.0);
        for cell in 0..mesh.cell_count() {
            let nodes = mesh.cell_nodes(cell);
            if let [a, b, c] = nodes[..] {
                // The gradient of a corner is the opposite edge, turned, over twice the area.
                let edges =
                    [[c, b], [a, c], [b, a]].map(|[to, from]| subtract(mesh.nodes[to], mesh.nodes[from]));
                let area = 0.5 * cross(edges[0], edges[1])[2].abs();
                let weight = coefficient(point) / (4.0 * area);
                self.add(&[a, b, c], |_| area / 3.0, |i, j| weight * dot(edges[i], edges[j]));
                point += 1;
                continue;
            }
            for Sample { local, area, gradients } in rules.samples(mesh, cell) {
                let (weight, values) = (coefficient(point) * area, Shape::Quad.functions(local));
                self.add(&nodes, |i| area * values[i], |i, j| weight * dot(gradients[i], gradients[j]));
                point += 1;
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, nodes: &[usize], area: impl Fn(usize) -> f64, entry: impl Fn(usize, usize) -> f64) {
        for (i, &node) in nodes.iter().enumerate() {
            self.areas[node] += area(i);
            let starts = self.matrix.indptr().into_raw_storage();
            let (first, end) = (starts[node], starts[node + 1]);
            let mut slots = [first; 4];
            for &column in &self.matrix.indices()[first..end] {
                slots
                    .iter_mut()
                    .zip(nodes)
                    .for_each(|(slot, &other)| *slot += usize::from((column as usize) < other));
            }
            let values = self.matrix.data_mut();
            (0..nodes.len()).for_each(|j| values[slots[j]] += entry(i, j));
        }
    }
}

/// The area of the cells, each counted with its share.
pub fn area(mesh: &Mesh, shares: &[f64]) -> f64 {
    let counted = shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
    counted.fold(0.0, |sum, (cell, share)| sum + share * cell_area(mesh, &mesh.cell_nodes(cell)))
}

/// Half the cross product of the diagonals, which for a triangle are two of its sides.
#[inline]
pub fn cell_area(mesh: &Mesh, nodes: &[usize]) -> f64 {
    let [first, second] = [[2, 0], [nodes.len() - 1, 1]]
        .map(|[to, from]| subtract(mesh.nodes[nodes[to]], mesh.nodes[nodes[from]]));
    0.5 * cross(first, second)[2].abs()
}

/// 1 for each cell that has a node at its bound and none that is off it, else 0. A node that is
/// held has no say.
pub fn zone(mesh: &Mesh, at_bound: impl Fn(usize) -> Option<bool>) -> Vec<f64> {
    let inside = |cell| mesh.cell_nodes(cell).iter().copied().filter_map(&at_bound).reduce(|a, b| a && b);
    (0..mesh.cell_count()).map(|cell| f64::from(inside(cell) == Some(true))).collect()
}
