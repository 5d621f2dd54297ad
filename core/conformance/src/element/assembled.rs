//! An element on a mesh of the unit square.

use super::probe::{Probe, position};
use super::quadratic;
use crate::{agree, ensure};
use std::f64::consts::{PI, TAU};
use tenon_sdk::fem::Numbering;
use tenon_sdk::formula::short;
use tenon_sdk::mesh::generate::{block, graded, triangulate};
use tenon_sdk::nalgebra::{DMatrix, DVector, Vector2};
use tenon_sdk::prelude::*;

/// A cell's corners, and for each of its unknowns the sign and the number among those off the boundary.
struct Cell {
    corners: Vec<[f64; 2]>,
    unknowns: Vec<Option<(usize, f64)>>,
}

/// The cells of a clamped square, and the number of free unknowns.
fn clamped(probe: &Probe, side: f64, cells: usize, mut shift: impl FnMut() -> f64) -> (Vec<Cell>, usize) {
    let mut mesh = block(&[graded(0.0, side, cells, 1.0), graded(0.0, side, cells, 1.0)]);
    mesh.nodes.iter_mut().flat_map(|node| &mut node[..2]).for_each(|x| *x += shift());
    let PlateLayout { shape, on_nodes, on_edges, .. } = &probe.layout;
    if *shape == Shape::Triangle {
        mesh = triangulate(&mesh);
    }
    let numbering = Numbering::new(&mesh, on_nodes.len(), on_edges.len());
    let on_side =
        |side: usize| (shape.corners().len() * on_nodes.len() + side * on_edges.len()..).zip(on_edges);
    let mut held = Vec::new();
    for face in mesh.exterior() {
        held.extend(
            mesh.entity(face)
                .1
                .into_iter()
                .flat_map(|node| (0..on_nodes.len()).map(move |which| (node, which)))
                .map(|(node, which)| numbering.at_node(node, which)),
        );
        held.extend(
            on_side(face.side().unwrap_or_default())
                .map(|(index, _)| numbering.of_cell(face.cell as usize)[index]),
        );
    }
    let constraints = tenon_sdk::fem::Constraints::new(numbering.count(), &held, &[]);
    let cell = |cell: usize| {
        let nodes = mesh.cell_nodes(cell);
        let mut unknowns: Vec<_> =
            numbering.of_cell(cell).iter().map(|&unknown| constraints.term(unknown)).collect();
        // The two cells on an edge have opposite normals.
        for (side, _) in shape.sides().iter().enumerate().filter(|(_, ends)| nodes[ends[0]] > nodes[ends[1]])
        {
            for (index, _) in on_side(side).filter(|(_, kind)| **kind == PlateUnknown::NormalSlope) {
                unknowns[index] = unknowns[index].map(|(number, sign)| (number, -sign));
            }
        }
        Cell { corners: nodes.iter().map(|&node| [0, 1].map(|i| mesh.nodes[node][i])).collect(), unknowns }
    };
    ((0..mesh.cell_count()).map(cell).collect(), constraints.free())
}

impl Cell {
    /// The position in the cell, the number and the sign of each free unknown.
    fn free(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.unknowns
            .iter()
            .enumerate()
            .filter_map(|(own, term)| term.map(|(number, sign)| (own, number, sign)))
    }
}

pub fn passes_the_patch_test(probe: &mut Probe) -> Result<bool> {
    let mut random = probe.random.fork();
    let (cells, count) = clamped(probe, 3.0, 3, || 0.35 * random.f64());
    let mut forces = vec![0.0; count];
    for cell in &cells {
        let own = probe.stiffness(&cell.corners, 10.0)? * probe.unknowns(&cell.corners, &quadratic);
        cell.free().for_each(|(index, number, sign)| forces[number] += sign * own[index]);
    }
    agree(&forces, &vec![0.0; count], 1e-8, |_| "the greatest force on an inner unknown".into())
}

/// sin²(πx) sin²(πy), which is clamped, and the load Δ²w that it takes.
fn bump(p: Vector2<f64>) -> (f64, f64) {
    let [a, b] = [p.x, p.y].map(|x| (TAU * x).cos());
    (0.25 * (1.0 - a) * (1.0 - b), 4.0 * PI.powi(4) * (4.0 * a * b - a - b))
}

/// The root of the mean square of the deflection's error.
fn error(probe: &mut Probe, cells: usize) -> Result<f64> {
    let (cells, count) = clamped(probe, 1.0, cells, || 0.0);
    let (mut stiffness, mut loads, mut points) =
        (DMatrix::<f64>::zeros(count, count), DVector::<f64>::zeros(count), Vec::new());
    for cell in &cells {
        let own = probe.stiffness(&cell.corners, 1e7)?;
        for (i, row, row_sign) in cell.free() {
            cell.free()
                .for_each(|(j, column, sign)| stiffness[(row, column)] += row_sign * sign * own[(i, j)]);
        }
        for (local, area) in probe.rule(&cell.corners, probe.layout.deflection_degree + 3) {
            let (rows, (exact, load)) =
                (probe.operators(&cell.corners, local)?, bump(position(&cell.corners, local)));
            let weights: Vec<_> =
                cell.free().map(|(own, number, sign)| (number, sign * rows[(0, own)])).collect();
            weights.iter().for_each(|&(number, weight)| loads[number] += area * load * weight);
            points.push((weights, area, exact));
        }
    }
    let solution = stiffness
        .cholesky()
        .ok_or_else(|| Error::failure("the clamped plate has a mechanism"))?
        .solve(&loads);
    let square = |(weights, area, exact): (Vec<(usize, f64)>, f64, f64)| {
        area * (weights.iter().map(|&(number, weight)| weight * solution[number]).sum::<f64>() - exact)
            .powi(2)
    };
    Ok(points.into_iter().map(square).sum::<f64>().sqrt())
}

pub fn converges(probe: &mut Probe) -> Result<bool> {
    let (coarse, fine) = (error(probe, 8)?, error(probe, 16)?);
    let order = (coarse / fine).log2();
    // An element of high order may have reached the error of taking a plate as thin.
    ensure(order > 1.75 || fine < 1e-5, || {
        format!(
            "the error goes from {} on 8 × 8 cells to {} on 16 × 16, which is order {order:.2}",
            short(coarse),
            short(fine)
        )
    })
}
