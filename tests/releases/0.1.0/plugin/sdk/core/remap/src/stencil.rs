//! Slopes and ranges over the cells that share a node with each cell.

use tenon_mesh::vector::{add, combine, dot, scale, subtract};
use tenon_mesh::{Entity, Mesh, Point};

/// A direction in which the neighbours spread less than this has no slope, as across a strip.
const LEAST_SPREAD: f64 = 1e-7;

pub struct Stencil {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    /// The gradients of each cell's natural coordinates. Fitting in those makes thin cells like any other.
    duals: Vec<[Point; 3]>,
}

impl Stencil {
    pub fn new(mesh: &Mesh) -> Self {
        let cells = mesh.cell_count();
        let mut around = vec![Vec::with_capacity(8); mesh.nodes.len()];
        for cell in 0..cells {
            mesh.cell_nodes(cell).iter().for_each(|&node| around[node].push(cell as u32));
        }
        let (mut starts, mut neighbours, mut seen_by) = (vec![0], Vec::new(), vec![usize::MAX; cells]);
        for cell in 0..cells {
            seen_by[cell] = cell;
            for node in mesh.cell_nodes(cell) {
                let unseen = |other: &&u32| std::mem::replace(&mut seen_by[**other as usize], cell) != cell;
                neighbours.extend(around[node].iter().filter(unseen));
            }
            starts.push(neighbours.len());
        }
        let duals = |cell| mesh.geometry(Entity::cell(cell)).duals(mesh.shape(cell).centre());
        Self { starts, neighbours, duals: (0..cells).map(duals).collect() }
    }

    fn of(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.neighbours[self.starts[cell]..self.starts[cell + 1]].iter().map(|&other| other as usize)
    }

    /// The least-squares gradient of each component, weighted by the inverse square of the distance.
    pub fn slopes<const N: usize>(&self, centroids: &[Point], means: &[[f64; N]]) -> Vec<[Point; N]> {
        let fit = |(cell, duals): (usize, &[Point; 3])| {
            let (mut normal, mut right) = ([[0.0; 3]; 3], [[0.0; 3]; N]);
            for other in self.of(cell) {
                let arm = subtract(centroids[other], centroids[cell]);
                let arm = [dot(duals[0], arm), dot(duals[1], arm), dot(duals[2], arm)];
                let weighted = scale(1.0 / dot(arm, arm), arm);
                (0..3).for_each(|row| normal[row] = add(normal[row], scale(arm[row], weighted)));
                for part in 0..N {
                    right[part] = add(right[part], scale(means[other][part] - means[cell][part], weighted));
                }
            }
            let inverse = inverse_where_spread(normal);
            right.map(|right| combine(combine(right, &inverse), duals))
        };
        self.duals.iter().enumerate().map(fit).collect()
    }

    /// The least and the greatest of each component, over each cell and its neighbours.
    pub fn ranges<const N: usize>(&self, means: &[[f64; N]]) -> Vec<[[f64; N]; 2]> {
        let range = |cell: usize| {
            let [mut low, mut high] = [means[cell]; 2];
            for other in self.of(cell) {
                for (part, &value) in means[other].iter().enumerate() {
                    low[part] = if value < low[part] { value } else { low[part] };
                    high[part] = if value > high[part] { value } else { high[part] };
                }
            }
            [low, high]
        };
        (0..means.len()).map(range).collect()
    }
}

/// The inverse of a symmetric matrix on the axes that it spans: Gram-Schmidt in its inner product.
fn inverse_where_spread(matrix: [Point; 3]) -> [Point; 3] {
    let mut directions = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let (mut inverse, mut order) = ([[0.0; 3]; 3], [0, 1, 2]);
    order.sort_unstable_by(|&a, &b| matrix[b][b].total_cmp(&matrix[a][a]));
    for axis in order {
        let (direction, image) = (directions[axis], combine(directions[axis], &matrix));
        let spread = dot(direction, image);
        if spread > LEAST_SPREAD {
            for row in 0..3 {
                inverse[row] = add(inverse[row], scale(direction[row] / spread, direction));
                directions[row] =
                    subtract(directions[row], scale(dot(directions[row], image) / spread, direction));
            }
        }
    }
    inverse
}
