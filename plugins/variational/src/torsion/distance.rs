//! The distance to a set of edges in the plane.
//!
//! The mesh's `Locator` finds natural coordinates in cells of any shape, which costs many times
//! more than is needed here, for every node.

use std::collections::BTreeMap;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{cross, dot, subtract};
use tenon_sdk::prelude::*;

const LEAF: usize = 8;

/// A tree of boxes around edges.
pub struct Outline {
    extent: Bounds,
    contents: Contents,
}

enum Contents {
    Edges(Vec<[Point; 2]>),
    Halves(Box<[Outline; 2]>),
}

fn squared_distance([from, to]: &[Point; 2], point: Point) -> f64 {
    let ([u, v], [x, y]) = ([to[0] - from[0], to[1] - from[1]], [point[0] - from[0], point[1] - from[1]]);
    let part = ((x * u + y * v) / (u * u + v * v)).clamp(0.0, 1.0);
    (x - part * u).powi(2) + (y - part * v).powi(2)
}

/// Directed edges, with those that go straight on from each other made one.
pub fn straight_runs(mesh: &Mesh, edges: &[[usize; 2]]) -> Vec<[Point; 2]> {
    let mut neighbours = BTreeMap::<usize, [Vec<usize>; 2]>::new();
    for &[from, to] in edges {
        neighbours.entry(to).or_default()[0].push(from);
        neighbours.entry(from).or_default()[1].push(to);
    }
    let straight_on = |node: usize| {
        let [&[last], &[next]] = neighbours[&node].each_ref().map(Vec::as_slice) else { return None };
        let [a, b] =
            [[node, last], [next, node]].map(|[to, from]| subtract(mesh.nodes[to], mesh.nodes[from]));
        (cross(a, b)[2].abs() < 1e-13 * dot(a, b)).then_some(next)
    };
    let run = |&[from, to]: &[usize; 2]| {
        let end = std::iter::successors(Some(to), |&node| straight_on(node)).last().unwrap_or(to);
        [mesh.nodes[from], mesh.nodes[end]]
    };
    edges.iter().filter(|edge| straight_on(edge[0]).is_none()).map(run).collect()
}

impl Outline {
    pub fn new(edges: &mut [[Point; 2]]) -> Self {
        let extent = Bounds::around(edges.as_flattened());
        if edges.len() <= LEAF {
            return Self { extent, contents: Contents::Edges(edges.to_vec()) };
        }
        let axis = usize::from(extent.high[1] - extent.low[1] > extent.high[0] - extent.low[0]);
        edges.sort_by(|a, b| (a[0][axis] + a[1][axis]).total_cmp(&(b[0][axis] + b[1][axis])));
        let halves = edges.split_at_mut(edges.len() / 2);
        Self { extent, contents: Contents::Halves(Box::new([Self::new(halves.0), Self::new(halves.1)])) }
    }

    /// The distance, if it is less than `reach`.
    pub fn distance(&self, point: Point, reach: f64) -> Option<f64> {
        let mut squared = reach * reach;
        self.search(point, self.squared_gap(point), &mut squared);
        (squared < reach * reach).then(|| squared.sqrt())
    }

    fn squared_gap(&self, point: Point) -> f64 {
        let Bounds { low, high } = self.extent;
        (0..2).map(|axis| (low[axis] - point[axis]).max(point[axis] - high[axis]).max(0.0).powi(2)).sum()
    }

    fn search(&self, point: Point, gap: f64, least: &mut f64) {
        match &self.contents {
            _ if gap >= *least => {}
            Contents::Edges(edges) => {
                edges.iter().for_each(|edge| *least = least.min(squared_distance(edge, point)))
            }
            Contents::Halves(halves) => {
                let gaps = halves.each_ref().map(|half| half.squared_gap(point));
                let nearer = usize::from(gaps[1] < gaps[0]);
                [nearer, 1 - nearer]
                    .into_iter()
                    .for_each(|half| halves[half].search(point, gaps[half], least));
            }
        }
    }
}
