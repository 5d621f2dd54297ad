//! The springs of a mesh, and the stiffness between nodes that they add up to.

use super::Spring;
use tenon_sdk::mesh::vector::{add, combine, cross, distance, dot, length, scale, subtract, unit};
use tenon_sdk::mesh::{Corners, Geometry, Graph};
use tenon_sdk::prelude::*;

/// Pairs of a cell's corners.
type Pairs = Vec<[usize; 2]>;

/// A symmetric matrix with a row for each node.
pub struct Stiffness {
    pub graph: Graph,
    entries: Entries,
}

enum Entries {
    /// The same for every component, and none between them.
    Scalar(Vec<f64>),
    Blocks(Vec<[Point; 3]>),
}

impl Stiffness {
    pub fn new(spring: &Spring, mesh: &Mesh) -> Self {
        let reference = spring.length.unwrap_or(1.0);
        let stiffness = |length: f64| match spring.exponent {
            2.0 => 1.0 / (length * length),
            exponent => (reference / length).powf(exponent) / (reference * reference),
        };
        let along_edges = Graph::new(mesh, |shape, a, b| edges(shape, spring.diagonals).contains(&[a, b]));
        if !spring.is_axial() {
            let mut entries = vec![0.0; along_edges.columns.len()];
            for (node, &position) in mesh.nodes.iter().enumerate() {
                let own = along_edges.find(node, node);
                for entry in along_edges.row(node).filter(|&entry| entry != own) {
                    entries[entry] =
                        -stiffness(distance(position, mesh.nodes[along_edges.columns[entry] as usize]));
                    entries[own] -= entries[entry];
                }
            }
            return Self { graph: along_edges, entries: Entries::Scalar(entries) };
        }

        let graph = Graph::of_cells(mesh);
        let mut blocks = vec![[[0.0; 3]; 3]; graph.columns.len()];
        // A spring's energy is ½ k (Σ gradient · displacement)², summed over its nodes.
        let mut attach = |k: f64, nodes: &[usize], gradients: &[Point]| {
            for (&row, &left) in nodes.iter().zip(gradients) {
                for (&column, &right) in nodes.iter().zip(gradients) {
                    let block = &mut blocks[graph.find(row, column)];
                    (0..3).for_each(|axis| block[axis] = add(block[axis], scale(k * left[axis], right)));
                }
            }
        };
        for node in 0..mesh.nodes.len() {
            for other in along_edges
                .row(node)
                .map(|entry| along_edges.columns[entry] as usize)
                .filter(|&other| other > node)
            {
                let arm = subtract(mesh.nodes[other], mesh.nodes[node]);
                attach(stiffness(length(arm)), &[node, other], &[unit(scale(-1.0, arm)), unit(arm)]);
            }
        }
        for_each_local(mesh, corner_simplices, |nodes| {
            let corners: Corners<Point> = nodes.iter().map(|&node| mesh.nodes[node]).collect();
            if spring.ball_vertex {
                let shape = if nodes.len() == 3 { Shape::Triangle } else { Shape::Tetrahedron };
                let slopes = Geometry { shape, corners: corners.clone() }.gradients(shape.centre());
                for &slope in &slopes {
                    // The stretch of a corner's height, as the corners' shape functions change along it.
                    let (height, normal) = (1.0 / length(slope), unit(slope));
                    let gradients: Corners<Point> =
                        slopes.iter().map(|&other| scale(height * dot(other, normal), normal)).collect();
                    attach(stiffness(height), nodes, &gradients);
                }
            }
            for [j, k] in pairs(nodes.len()).filter(|_| spring.torsional) {
                for i in (0..nodes.len()).filter(|&i| i != j && i != k) {
                    let (stiffness, gradients) =
                        torsion(subtract(corners[j], corners[i]), subtract(corners[k], corners[i]));
                    attach(stiffness, &[nodes[i], nodes[j], nodes[k]], &gradients);
                }
            }
        });
        Self { graph, entries: Entries::Blocks(blocks) }
    }

    /// The force along `direction` at an entry's row, for each component of motion at its column.
    #[inline]
    pub fn along(&self, entry: usize, direction: Point) -> Point {
        match &self.entries {
            Entries::Scalar(values) => scale(values[entry], direction),
            Entries::Blocks(blocks) => combine(direction, &blocks[entry]),
        }
    }
}

/// 1 / sin² θ for the angle θ between two edges, and its gradient at their start and their two ends.
fn torsion(a: Point, b: Point) -> (f64, [Point; 3]) {
    let normal = cross(a, b);
    let turn = |edge: Point| scale(1.0 / dot(edge, edge), cross(unit(normal), edge));
    (dot(a, a) * dot(b, b) / dot(normal, normal), [subtract(turn(a), turn(b)), scale(-1.0, turn(a)), turn(b)])
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|high| (0..high).map(move |low| [low, high]))
}

/// The edges of a shape, each once, and if asked the diagonals of its quadrilaterals.
fn edges(shape: Shape, diagonals: bool) -> Pairs {
    let whole: Vec<usize> = (0..shape.corners().len()).collect();
    let faces = if shape.dimension() == 3 { shape.sides() } else { &[&whole[..]] };
    let joined = |[a, b]: &[usize; 2]| {
        faces.iter().any(|face| match [a, b].map(|end| face.iter().position(|corner| corner == end)) {
            [Some(a), Some(b)] => diagonals || face.len() < 4 || a.abs_diff(b) != 2,
            _ => false,
        })
    };
    pairs(whole.len()).filter(joined).collect()
}

/// The triangles or tetrahedra that the corners of a shape span with their neighbours, each once.
fn corner_simplices(shape: Shape) -> Vec<Vec<usize>> {
    let (edges, count) = (edges(shape, false), shape.corners().len());
    let simplex = |corner: usize| {
        let near =
            |&other: &usize| other == corner || edges.contains(&[other.min(corner), other.max(corner)]);
        (0..count).filter(near).collect::<Vec<_>>()
    };
    let mut simplices: Vec<_> = (0..count).map(simplex).collect();
    simplices.retain(|simplex| simplex.len() == shape.dimension() + 1 && simplex.len() > 2);
    simplices.dedup();
    simplices
}

/// Visits, in every cell, the nodes at each set of corners that `sets` lists for its shape.
fn for_each_local<S: AsRef<[usize]>>(
    mesh: &Mesh,
    sets: impl Fn(Shape) -> Vec<S>,
    mut visit: impl FnMut(&[usize]),
) {
    let mut known: Vec<(Shape, Vec<S>)> = Vec::new();
    for cell in 0..mesh.cell_count() {
        let (shape, nodes) = (mesh.shape(cell), mesh.cell_nodes(cell));
        let index = known.iter().position(|each| each.0 == shape).unwrap_or_else(|| {
            known.push((shape, sets(shape)));
            known.len() - 1
        });
        for set in &known[index].1 {
            visit(&set.as_ref().iter().map(|&corner| nodes[corner]).collect::<Corners<_>>());
        }
    }
}
