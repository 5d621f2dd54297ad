//! An element on every cell of a plane mesh.

use crate::{Element, Jet};
use std::collections::HashMap;
use tenon_mesh::vector::{add, combine, subtract};
use tenon_mesh::{Entity, Mesh, Point, Shape, Site};

/// A side that belongs to one cell only.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Face {
    /// Which side of which cell it is.
    pub entity: Entity,
    /// Its start and its end, with the cell on the left, and then its middle if that is a node.
    pub nodes: Vec<usize>,
}

/// The nodes of a continuous field on triangles and quadrilaterals in the x-y plane.
///
/// Quadratic cells follow the mesh's curved edges. An array of nodal values has all fields of one
/// node after another.
#[derive(Clone, Debug)]
pub struct FunctionSpace {
    element: Element,
    shapes: Vec<Shape>,
    cells: Vec<Vec<usize>>,
    positions: Vec<Point>,
    faces: Vec<Face>,
}

impl FunctionSpace {
    /// Numbers the nodes, and finds the boundary.
    pub fn new(mesh: &Mesh, element: Element) -> Self {
        let shapes: Vec<Shape> = (0..mesh.cell_count()).map(|cell| mesh.shape(cell)).collect();
        let (mut count, mut cells) = (0, Vec::new());
        let mut next = || {
            count += 1;
            count - 1
        };
        let (mut numbers, mut edges) = (vec![None; mesh.nodes.len()], HashMap::new());
        for (cell, shape) in shapes.iter().enumerate() {
            let corners = mesh.cell_nodes(cell);
            let mut nodes: Vec<usize> =
                corners.iter().map(|&corner| *numbers[corner].get_or_insert_with(&mut next)).collect();
            for (side, ends) in shape.sides().iter().enumerate() {
                let (a, b) = (nodes[ends[0]], nodes[ends[1]]);
                let edge = edges.entry((a.min(b), a.max(b))).and_modify(|(_, face)| *face = None);
                let (middle, _) = edge.or_insert_with(|| {
                    let middle = (element == Element::Quadratic).then(&mut next);
                    let nodes = [a, b].into_iter().chain(middle).collect();
                    (middle, Some(Face { entity: Entity::face(cell, side), nodes }))
                });
                nodes.extend(*middle);
            }
            nodes.extend((element == Element::Quadratic).then(&mut next));
            cells.push(nodes);
        }
        let mut faces: Vec<Face> = edges.into_values().filter_map(|(_, face)| face).collect();
        faces.sort_unstable_by_key(|face| face.entity);
        let mut space = Self { element, shapes, cells, positions: vec![[0.0; 3]; count], faces };
        space.follow(mesh);
        space
    }

    /// Takes the positions from the same mesh, after it has moved.
    pub fn follow(&mut self, mesh: &Mesh) {
        for (cell, nodes) in self.cells.iter().enumerate() {
            let (shape, corners) = (self.shapes[cell], mesh.cell_nodes(cell));
            let mut points: Vec<Point> = corners.iter().map(|&corner| mesh.nodes[corner]).collect();
            if self.element == Element::Quadratic {
                points.extend(
                    shape.sides().iter().map(|ends| mesh.edge_middle(corners[ends[0]], corners[ends[1]])),
                );
                // Where the map that has no centre node would put it.
                let weights = if shape == Shape::Triangle { [-1.0 / 9.0, 4.0 / 9.0] } else { [-0.25, 0.5] };
                points.push(combine((0..points.len()).map(|node| weights[node / corners.len()]), &points));
            }
            nodes.iter().zip(points).for_each(|(&node, point)| self.positions[node] = point);
        }
    }

    /// The element.
    pub fn element(&self) -> Element {
        self.element
    }

    /// The shape of a cell.
    pub fn shape(&self, cell: usize) -> Shape {
        self.shapes[cell]
    }

    /// The nodes of each cell.
    pub fn cells(&self) -> &[Vec<usize>] {
        &self.cells
    }

    /// Where the nodes are.
    pub fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// The whole boundary, named or not, in increasing order.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The position of a face in [`faces`](Self::faces).
    pub fn face_index(&self, entity: Entity) -> Option<usize> {
        self.faces.binary_search_by_key(&entity, |face| face.entity).ok()
    }

    /// A site on each node.
    pub fn sites(&self) -> Vec<Site> {
        let mut sites = vec![Site { entity: Entity::cell(0), local: [0.0; 3] }; self.positions.len()];
        for (cell, nodes) in self.cells.iter().enumerate() {
            for (&node, local) in nodes.iter().zip(self.element.nodes(self.shapes[cell])) {
                sites[node] = Site { entity: Entity::cell(cell), local };
            }
        }
        sites
    }

    /// The natural coordinates of a point in or near a cell, from a guess of them.
    pub fn locate(&self, cell: usize, point: Point, mut local: Point) -> Point {
        for _ in 0..12 {
            let map = self.map(cell, local);
            let miss = subtract(point, map.position);
            let step = map.duals().map(|dual| dual[0] * miss[0] + dual[1] * miss[1]);
            local = add(local, [step[0], step[1], 0.0]);
            if step[0].abs() + step[1].abs() < 1e-12 {
                break;
            }
        }
        local
    }

    pub(crate) fn map(&self, cell: usize, local: Point) -> Map {
        let (nodes, functions) = (&self.cells[cell], self.element.functions(self.shapes[cell], local));
        // Differences keep their digits when the cell is small and far from the origin.
        let (origin, mut sums) = (self.positions[nodes[0]], [[0.0; 2]; 3]);
        for (&node, function) in nodes.iter().zip(&functions) {
            let arm = subtract(self.positions[node], origin);
            (0..3).for_each(|k| (0..2).for_each(|axis| sums[k][axis] += function[k] * arm[axis]));
        }
        Map { position: add(origin, [sums[0][0], sums[0][1], 0.0]), tangents: [sums[1], sums[2]], functions }
    }
}

/// The map from natural coordinates to the plane, at one point.
pub(crate) struct Map {
    pub position: Point,
    pub tangents: [[f64; 2]; 2],
    pub functions: Vec<Jet>,
}

impl Map {
    pub fn jacobian(&self) -> f64 {
        let [a, b] = self.tangents;
        a[0] * b[1] - a[1] * b[0]
    }

    /// The gradient of each natural coordinate.
    pub fn duals(&self) -> [[f64; 2]; 2] {
        let ([a, b], jacobian) = (self.tangents, self.jacobian());
        [[b[1], -b[0]], [-a[1], a[0]]].map(|dual| dual.map(|part| part / jacobian))
    }
}
