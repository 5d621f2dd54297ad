//! Centred differences on a rectangular grid.
//!
//! They are written as the gradient of an energy that is summed by the trapezoidal rule: w,xx and w,yy
//! at the nodes, w,xy in the cells, and the strains from differences along the cells' edges. On a uniform
//! grid that gives the 13-point stencil of ∇⁴w and the centred stencils of the in-plane equations,
//! and div(N ∇w) in conservation form, so the tangent is symmetric.
//!
//! A node on an edge has its normal slope as an unknown, which stands for the ghost value beyond it. Held
//! at zero it mirrors w, as a clamp does. Left free it makes the moment vanish, so w₋₁ = −w₁ on a support.

use crate::section::Section;
use tenon_sdk::fem::{Assembly, Numbering};
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::distance;
use tenon_sdk::nalgebra::Vector2;
use tenon_sdk::prelude::*;

/// What lies within one cell, in the form of an element: all but w,xx and w,yy.
pub struct GridCell;

impl Instance for GridCell {}

impl PlateElement for GridCell {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        Ok(PlateLayout::new(Shape::Quad, &[Deflection, SlopeX, SlopeY], &[], 1))
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        rows.add_linear_deflection(at, 3);
        rows.add_linear_stretching(at, 3);
        let size = at.corners[2] - at.corners[0];
        for (corner, sign) in [1.0, -1.0, 1.0, -1.0].into_iter().enumerate() {
            rows.slope[0][3 * corner + 1] = at.linear[corner].value;
            rows.slope[1][3 * corner + 2] = at.linear[corner].value;
            rows.curvature[2][3 * corner] = 2.0 * sign / (size.x * size.y);
        }
        Ok(())
    }
}

/// The differences at one node, as weights on its own w and on what lies before and after it along
/// x and along y: a neighbour's w, or its own slope.
struct Stencil {
    /// Its number in the assembly.
    number: usize,
    unknowns: [usize; 5],
    curvature: [Vector2<f64>; 5],
    slope: [Vector2<f64>; 5],
}

pub struct Grid {
    stencils: Vec<Stencil>,
    /// Each node's unknowns for the two slopes.
    slopes: Vec<[usize; 2]>,
}

/// The coordinates along x and along y, if the mesh has a node at each pair of them.
pub fn axes(mesh: &Mesh) -> Result<[Vec<f64>; 2]> {
    let refusal = |message: &str| {
        Error::input(message)
            .help("use `Rectangle(..., shape: Quad)` or a `Block` without `warp`, or else `Plate`")
    };
    let Some([nx, ny, _]) = mesh.block_cells().filter(|_| mesh.dimension() == 2) else {
        return Err(refusal("`PlateDifferences` needs a structured grid of quadrilaterals in the x-y plane"));
    };
    let xs: Vec<f64> = (0..=nx).map(|i| mesh.nodes[i][0]).collect();
    let ys: Vec<f64> = (0..=ny).map(|j| mesh.nodes[j * (nx + 1)][1]).collect();
    let tolerance = 1e-9 * Bounds::around(&mesh.nodes).diagonal();
    let astray = mesh.nodes.iter().enumerate().find(|&(node, &position)| {
        let (i, j) = (node % (nx + 1), node / (nx + 1));
        let backwards = (i > 0 && xs[i] <= xs[i - 1]) || (j > 0 && ys[j] <= ys[j - 1]);
        backwards || distance(position, [xs[i], ys[j], position[2]]) > tolerance
    });
    match astray {
        Some((_, &position)) => {
            Err(refusal("`PlateDifferences` needs grid lines along +x and +y").at(position))
        }
        None => Ok([xs, ys]),
    }
}

/// The second and the first difference at a place of an axis, as weights on before, here and after.
fn differences(axis: &[f64], place: usize) -> [[f64; 3]; 2] {
    let before = place.checked_sub(1).map(|other| axis[place] - axis[other]);
    match (before, axis.get(place + 1).map(|next| next - axis[place])) {
        (Some(a), Some(b)) => {
            let (left, right) = (1.0 / (a * (a + b)), 1.0 / (b * (a + b)));
            [[2.0 * left, -2.0 / (a * b), 2.0 * right], [-b * left, b * left - a * right, a * right]]
        }
        (None, Some(b)) => [[-2.0 / b, -2.0 / (b * b), 2.0 / (b * b)], [1.0, 0.0, 0.0]],
        (Some(a), None) => [[2.0 / (a * a), -2.0 / (a * a), 2.0 / a], [0.0, 0.0, 1.0]],
        (None, None) => [[0.0; 3]; 2],
    }
}

impl Grid {
    /// Adds its stencils to a numbering in which each node starts with w, sx and sy.
    pub fn new(axes: &[Vec<f64>; 2], numbering: &mut Numbering) -> Self {
        let (row, mut stencils, mut slopes) = (axes[0].len(), Vec::new(), Vec::new());
        for node in 0..row * axes[1].len() {
            let mut unknowns = [numbering.at_node(node, 0); 5];
            let (mut curvature, mut slope) = ([Vector2::zeros(); 5], [Vector2::zeros(); 5]);
            let own = [1, 2].map(|which| numbering.at_node(node, which));
            for (axis, (place, stride)) in [(node % row, 1), (node / row, row)].into_iter().enumerate() {
                let (before, after) = (1 + 2 * axis, 2 + 2 * axis);
                unknowns[before] = if place > 0 { numbering.at_node(node - stride, 0) } else { own[axis] };
                let inside = place + 1 < axes[axis].len();
                unknowns[after] = if inside { numbering.at_node(node + stride, 0) } else { own[axis] };
                let [second, first] = differences(&axes[axis], place);
                for (i, term) in [before, 0, after].into_iter().enumerate() {
                    (curvature[term][axis], slope[term][axis]) = (second[i], first[i]);
                }
            }
            stencils.push(Stencil { number: numbering.add_stencil(&unknowns), unknowns, curvature, slope });
            slopes.push(own);
        }
        Self { stencils, slopes }
    }

    /// The slopes that stand for no ghost value, and so take no part.
    pub fn idle(&self) -> impl Iterator<Item = usize> {
        (self.stencils.iter().zip(&self.slopes)).flat_map(|(stencil, slopes)| {
            slopes.iter().copied().filter(|slope| !stencil.unknowns.contains(slope))
        })
    }

    /// Adds the stiffness of w,xx and w,yy. `corners` is the trapezoidal rule.
    pub fn add_bending(
        &self,
        mesh: &Mesh,
        corners: &Quadrature,
        section: &Section,
        assembly: &mut Assembly,
    ) -> Result<()> {
        // The moment is continuous across a step in thickness, so it is the flexibility that is averaged.
        let mut around = vec![(0.0, 0.0); mesh.nodes.len()];
        for (index, thickness) in section.thickness(mesh, &corners.sites)?.into_iter().enumerate() {
            let (area, flexibility) = &mut around[mesh.cell_nodes(index / 4)[index % 4]];
            *area += corners.weights[index];
            *flexibility += corners.weights[index] / thickness.powi(3);
        }
        for (stencil, (area, flexibility)) in self.stencils.iter().zip(around) {
            let rigidity = area * section.bending((area / flexibility).cbrt()).fixed_view::<2, 2>(0, 0);
            let matrix =
                stencil.curvature.map(|column| stencil.curvature.map(|row| row.dot(&(rigidity * column))));
            assembly.add(stencil.number, matrix.as_flattened());
        }
        Ok(())
    }

    /// w,xx and w,yy at a node.
    pub fn curvature(&self, node: usize, all: &[f64]) -> Vector2<f64> {
        let stencil = &self.stencils[node];
        stencil
            .unknowns
            .iter()
            .zip(&stencil.curvature)
            .map(|(&unknown, weights)| all[unknown] * weights)
            .sum()
    }

    /// Gives the idle slopes the values of the centred differences.
    pub fn fill_slopes(&self, all: &mut [f64]) {
        for (stencil, &[x, y]) in self.stencils.iter().zip(&self.slopes) {
            let terms = stencil.unknowns.iter().zip(&stencil.slope);
            [all[x], all[y]] =
                terms.map(|(&unknown, weights)| all[unknown] * weights).sum::<Vector2<f64>>().into();
        }
    }
}
