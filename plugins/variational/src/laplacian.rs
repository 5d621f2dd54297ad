//! −∇·(c ∇u) on linear triangles and bilinear quadrilaterals.

use crate::linear::{Matrix, from_symmetric};
use tenon_sdk::fem::{Assembly, Constraints, Numbering};
use tenon_sdk::mesh::vector::{combine, dot};
use tenon_sdk::mesh::{Bounds, Corners, gauss};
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
    assembly: Assembly,
    /// mᵢ = ∫ Nᵢ
    pub areas: Vec<f64>,
}

impl Laplacian {
    pub fn new(mesh: &Mesh) -> Self {
        let count = mesh.nodes.len();
        let assembly = Assembly::new(&Numbering::new(mesh, 1, 0), &Constraints::new(count, &[], &[]));
        Self { assembly, areas: vec![0.0; count] }
    }

    /// Kᵢⱼ = ∫ c ∇Nᵢ·∇Nⱼ over all nodes, with c given by the running number of the Gauss point.
    pub fn assemble(&mut self, mesh: &Mesh, coefficient: impl Fn(usize) -> f64) -> Matrix {
        let (rules, mut point) = (Rules::new(), 0);
        self.assembly.clear();
        self.areas.fill(0.0);
        for cell in 0..mesh.cell_count() {
            let (nodes, mut entries) = (mesh.cell_nodes(cell), [0.0; 16]);
            for Sample { local, area, gradients } in rules.samples(mesh, cell) {
                let weight = coefficient(point) * area;
                for (i, value) in mesh.shape(cell).functions(local).into_iter().enumerate() {
                    self.areas[nodes[i]] += area * value;
                    for j in 0..nodes.len() {
                        entries[i * nodes.len() + j] += weight * dot(gradients[i], gradients[j]);
                    }
                }
                point += 1;
            }
            self.assembly.add(cell, &entries[..nodes.len().pow(2)]);
        }
        from_symmetric(self.assembly.matrix())
    }
}

/// The area of the cells, each counted with its share.
pub fn area(mesh: &Mesh, shares: &[f64]) -> f64 {
    let counted = shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
    let of_cell = |(cell, share): (usize, &f64)| {
        let geometry = mesh.geometry(Entity::cell(cell));
        let reference = if geometry.shape == Shape::Triangle { 0.5 } else { 1.0 };
        share * reference * geometry.jacobian(geometry.shape.centre())
    };
    counted.map(of_cell).fold(0.0, |sum, area| sum + area)
}

/// 1 for each cell that has a node at its bound and none that is off it, else 0. A node that is
/// held has no say.
pub fn zone(mesh: &Mesh, at_bound: impl Fn(usize) -> Option<bool>) -> Vec<f64> {
    let inside = |cell| mesh.cell_nodes(cell).into_iter().filter_map(&at_bound).reduce(|a, b| a && b);
    (0..mesh.cell_count()).map(|cell| f64::from(inside(cell) == Some(true))).collect()
}
