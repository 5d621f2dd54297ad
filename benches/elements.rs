//! What a call into a plugin costs: the bending stiffness of a plate, assembled with the same element
//! through its library and called directly.

use crate::program::{self, Peers};
use std::time::Instant;
use tenon_plugin_plate_elements::{Dkq, Dkt, Mitc4, Morley};
use tenon_sdk::fem::{Assembly, Constraints, Numbering};
use tenon_sdk::mesh::generate::{block, graded, triangulate};
use tenon_sdk::prelude::*;

const ROUNDS: usize = 15;
const CELLS: usize = 128;

/// The points in one call, as `Plate` has it.
const BATCH: usize = 256;

struct Plate {
    mesh: Mesh,
    rule: Quadrature,
    width: usize,
    assembly: Assembly,
}

impl Plate {
    fn new(layout: &PlateLayout) -> Self {
        let quads = block(&[graded(0.0, 1.0, CELLS, 2.0), graded(0.0, 1.0, CELLS, 1.0)]);
        let mesh = if layout.shape == Shape::Triangle { triangulate(&quads) } else { quads };
        let numbering = Numbering::new(&mesh, layout.on_nodes.len(), layout.on_edges.len());
        let assembly = Assembly::new(&numbering, &Constraints::new(numbering.count(), &[], &[]));
        Self {
            rule: mesh.quadrature(&mesh.cells(), layout.bending_degree),
            mesh,
            width: layout.unknowns(),
            assembly,
        }
    }

    /// Returns the seconds of the whole, and those of them in the element.
    fn assemble(&mut self, element: &mut (impl PlateElement + ?Sized)) -> Result<[f64; 2]> {
        let (began, mut in_element, Self { mesh, rule, width, assembly }) = (Instant::now(), 0.0, self);
        let width = *width;
        let (mut rows, mut matrix) = (vec![0.0; BATCH * Operators::ROWS * width], vec![0.0; width * width]);
        assembly.clear();
        for (batch, sites) in rule.sites.chunks(BATCH).enumerate() {
            let nodes = sites.iter().flat_map(|site| mesh.cell_nodes(site.entity.cell as usize));
            let corners: Vec<[f64; 2]> =
                nodes.map(|node| [mesh.nodes[node][0], mesh.nodes[node][1]]).collect();
            let locals: Vec<[f64; 2]> = sites.iter().map(|site| [site.local[0], site.local[1]]).collect();
            let (rows, called) = (&mut rows[..sites.len() * Operators::ROWS * width], Instant::now());
            element.operators_at(&corners, &locals, rows)?;
            in_element += called.elapsed().as_secs_f64();
            for (rows, point) in rows.chunks(Operators::ROWS * width).zip(batch * BATCH..) {
                add_bending(
                    &mut matrix,
                    Operators::from_rows(rows.chunks(width)).curvature,
                    rule.weights[point],
                );
                let cell = rule.sites[point].entity;
                if rule.sites.get(point + 1).is_none_or(|next| next.entity != cell) {
                    assembly.add(cell.cell as usize, &matrix);
                    matrix.fill(0.0);
                }
            }
        }
        Ok([began.elapsed().as_secs_f64(), in_element])
    }
}

/// Both ways share this one copy, so that they differ in the call alone.
#[inline(never)]
fn add_bending(matrix: &mut [f64], [xx, yy, xy]: [&[f64]; 3], area: f64) {
    for (j, column) in matrix.chunks_mut(xx.len()).enumerate() {
        let moments = [xx[j] + 0.3 * yy[j], yy[j] + 0.3 * xx[j], 0.35 * xy[j]].map(|moment| area * moment);
        for (i, entry) in column.iter_mut().enumerate() {
            *entry += xx[i] * moments[0] + yy[i] * moments[1] + xy[i] * moments[2];
        }
    }
}

fn compare<E: Component + PlateElement>(mut direct: E, host: &Host) -> Result<()> {
    let mut loaded = host.create::<dyn PlateElement>(&Choice::named(E::NAME), &PlateSetup::default())?;
    let (mut plate, mut least) = (Plate::new(&direct.layout()?), [[f64::INFINITY; 2]; 2]);
    for _ in 0..ROUNDS {
        let (own, matrix) = (plate.assemble(&mut direct)?, plate.assembly.matrix().clone());
        let times = [own, plate.assemble(&mut *loaded)?];
        assert!(matrix == *plate.assembly.matrix(), "the two matrices differ");
        least
            .as_flattened_mut()
            .iter_mut()
            .zip(times.as_flattened())
            .for_each(|(least, time)| *least = least.min(*time));
    }
    let [[direct, own], [through, theirs]] = least.map(|times| times.map(|time| 1e3 * time));
    println!("{:<8}{direct:>10.2}{through:>11.2}{:>8.3}{:>16.3}", E::NAME, through / direct, theirs / own);
    Ok(())
}

pub fn measure(_: &Peers) -> program::Result<()> {
    let host = program::host()?;
    println!("{CELLS} x {CELLS} squares, the least wall time of {ROUNDS} rounds taken in turns");
    println!("{:<8}{:>10}{:>11}{:>8}{:>16}", "element", "direct ms", "plugin ms", "ratio", "operators alone");
    compare(Dkt {}, &host)?;
    compare(Dkq {}, &host)?;
    compare(Mitc4 {}, &host)?;
    Ok(compare(Morley {}, &host)?)
}

pub fn threads() -> program::Result<()> {
    Ok(())
}
