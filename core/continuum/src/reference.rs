//! The shape functions of one cell shape, tabulated at the points of its rules.

use crate::Style;
use tenon_sdk::fem::{Lagrange, Sloped};
use tenon_sdk::mesh::vector::cross;
use tenon_sdk::mesh::{Geometry, gauss};
use tenon_sdk::prelude::*;

/// What a rule integrates.
#[derive(Clone, Copy)]
pub enum Rule {
    /// Products of slopes.
    Stiffness,
    /// Products of values.
    Mass,
}

pub(crate) struct Table {
    /// Natural coordinates in the cell, with weights.
    pub points: Vec<(Point, f64)>,
    /// Those of all nodes, at one point after another.
    pub functions: Vec<Sloped>,
    /// On a side, its outward area vector in natural coordinates.
    pub outward: Option<Point>,
}

impl Table {
    pub fn new(element: &Lagrange, points: Vec<(Point, f64)>, outward: Option<Point>) -> Self {
        Self {
            functions: points.iter().flat_map(|&(local, _)| element.functions(local)).collect(),
            points,
            outward,
        }
    }
}

pub(crate) struct Reference {
    pub element: Lagrange,
    pub rules: [Table; 2],
    pub sides: Vec<Table>,
}

impl Reference {
    pub fn new(shape: Shape, Style { order, enriched, .. }: Style) -> Self {
        let element = Lagrange::new(shape, order);
        let element = if enriched { element.enriched() } else { element };
        let degrees = match (shape, element.nodes().len()) {
            (Shape::Tetrahedron, 10) => [2, 4],
            (Shape::Triangle, 7) => [4, 7],
            _ => [2 * order; 2],
        };
        let side = |(side, corners): (usize, &&[usize])| {
            let natural = Geometry {
                shape: shape.side(side),
                corners: corners.iter().map(|&corner| shape.corners()[corner]).collect(),
            };
            let [along, across, _] = natural.tangents(natural.shape.centre());
            let outward = match shape.dimension() {
                1 => [2.0 * side as f64 - 1.0, 0.0, 0.0],
                2 => [along[1], -along[0], 0.0],
                _ => cross(along, across),
            };
            let points = gauss(natural.shape, 2 * order)
                .into_iter()
                .map(|(own, weight)| (natural.position(own), weight));
            Table::new(&element, points.collect(), Some(outward))
        };
        Self {
            rules: degrees.map(|degree| Table::new(&element, gauss(shape, degree), None)),
            sides: shape.sides().iter().enumerate().map(side).collect(),
            element,
        }
    }
}
