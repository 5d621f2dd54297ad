//! The mirror lines of a section, and how many copies of the mesh they make.

use crate::short;
use std::f64::consts::PI;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{add, cross, dot, scale, subtract, unit};
use tenon_sdk::prelude::*;

/// How far a node may lie off its line, over the size of the mesh. Files round coordinates.
const STRAIGHT: f64 = 1e-5;

pub struct Symmetry {
    pub copies: f64,
    /// A point on every mirror line.
    pub centre: Point,
}

fn refusal(message: impl Into<String>) -> Error {
    Error::input(message)
        .help(
            "give `Symmetry` to one straight line, or to two that meet at 180°/n, with the mesh between them",
        )
        .in_key("boundaries")
}

impl Symmetry {
    /// From the edges on the lines, each directed with the mesh on its left.
    pub fn new(mesh: &Mesh, edges: &[[usize; 2]]) -> Result<Self> {
        let mut lines: Vec<(Point, Point, Vec<usize>)> = Vec::new();
        for &[from, to] in edges {
            let along = subtract(mesh.nodes[to], mesh.nodes[from]);
            let full = lines.len() == 2;
            match lines.iter_mut().find(|line| dot(unit(line.1), unit(along)) > 1.0 - 1e-4) {
                Some((_, direction, nodes)) => {
                    *direction = add(*direction, along);
                    nodes.extend([from, to]);
                }
                None if full => {
                    return Err(refusal(
                        "the `Symmetry` boundaries are curved, or lie on more than two lines",
                    )
                    .at(mesh.nodes[from]));
                }
                None => lines.push((mesh.nodes[from], along, vec![from, to])),
            }
        }
        let slack = STRAIGHT * Bounds::around(&mesh.nodes).diagonal();
        for (start, direction, nodes) in &lines {
            let inward = |node: usize| cross(unit(*direction), subtract(mesh.nodes[node], *start))[2];
            if let Some(&node) = nodes.iter().find(|&&node| inward(node).abs() > slack) {
                return Err(refusal("a `Symmetry` boundary is not straight").at(mesh.nodes[node]));
            }
            let mut corners = (0..mesh.cell_count()).flat_map(|cell| mesh.cell_nodes(cell));
            if let Some(node) = corners.find(|&node| inward(node) < -slack) {
                return Err(refusal(
                    "the mesh crosses a `Symmetry` line, so it would overlap its mirror image",
                )
                .at(mesh.nodes[node]));
            }
        }
        match &lines[..] {
            [] => Ok(Self { copies: 1.0, centre: mesh.nodes[mesh.cell_nodes(0)[0]] }),
            [(start, ..)] => Ok(Self { copies: 2.0, centre: *start }),
            [(start, first, _), (other, second, _), ..] => {
                let sine = cross(*first, *second)[2];
                let angle = sine.abs().atan2(-dot(*first, *second));
                let mirrors = (PI / angle).round();
                if angle < 1e-3 || mirrors < 2.0 || (mirrors * angle - PI).abs() > 1e-3 {
                    let how = if angle < 1e-3 {
                        "are parallel".into()
                    } else {
                        format!("meet at {}°", short(angle.to_degrees()))
                    };
                    return Err(refusal(format!(
                        "the `Symmetry` lines {how}, so their images do not close up"
                    )));
                }
                let centre = add(*start, scale(cross(subtract(*other, *start), *second)[2] / sine, *first));
                Ok(Self { copies: 2.0 * mirrors, centre })
            }
        }
    }
}
