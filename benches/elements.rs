//! The bending stiffness of a plate, assembled as `Plate` does: with the same element through its library
//! and called directly, which shows what a plugin costs, and on two threads.

use crate::program::{self, Peers};
use std::time::Instant;
use tenon_plugin_plate_elements::{Dkq, Dkt, Mitc4, Morley};
use tenon_sdk::fem::{Assembly, Constraints, Numbering, Strip};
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
}

impl Plate {
    fn new(layout: &PlateLayout) -> (Self, Assembly) {
        let quads = block(&[graded(0.0, 1.0, CELLS, 2.0), graded(0.0, 1.0, CELLS, 1.0)]);
        let mesh = if layout.shape == Shape::Triangle { triangulate(&quads) } else { quads };
        let numbering = Numbering::new(&mesh, layout.on_nodes.len(), layout.on_edges.len());
        let assembly = Assembly::new(&numbering, &Constraints::new(numbering.count(), &[], &[]));
        (
            Self {
                rule: mesh.quadrature(&mesh.cells(), layout.bending_degree),
                mesh,
                width: layout.unknowns(),
            },
            assembly,
        )
    }

    /// Returns the seconds of the whole, and those of them in the element.
    fn assemble(&self, element: &mut (impl PlateElement + ?Sized), strip: &mut Strip) -> Result<[f64; 2]> {
        let (began, mut in_element, Self { mesh, rule, width }) = (Instant::now(), 0.0, self);
        let (width, points) = (*width, rule.sites.len() / mesh.cell_count());
        let own = (0..mesh.cell_count()).filter(|&cell| strip.touches(cell));
        let own: Vec<usize> = own.flat_map(|cell| cell * points..(cell + 1) * points).collect();
        let (mut rows, mut matrix) = (vec![0.0; BATCH * Operators::ROWS * width], vec![0.0; width * width]);
        for batch in own.chunks(BATCH) {
            let sites: Vec<Site> = batch.iter().map(|&point| rule.sites[point]).collect();
            let nodes = sites.iter().flat_map(|site| mesh.cell_nodes(site.entity.cell as usize));
            let corners: Vec<[f64; 2]> =
                nodes.map(|node| [mesh.nodes[node][0], mesh.nodes[node][1]]).collect();
            let locals: Vec<[f64; 2]> = sites.iter().map(|site| [site.local[0], site.local[1]]).collect();
            let (rows, called) = (&mut rows[..sites.len() * Operators::ROWS * width], Instant::now());
            element.operators_at(&corners, &locals, rows)?;
            in_element += called.elapsed().as_secs_f64();
            for (rows, &point) in rows.chunks(Operators::ROWS * width).zip(batch) {
                add_bending(
                    &mut matrix,
                    Operators::from_rows(rows.chunks(width)).curvature,
                    rule.weights[point],
                );
                if (point + 1) % points == 0 {
                    strip.add(point / points, &matrix);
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
    let ((plate, mut assembly), mut least) = (Plate::new(&direct.layout()?), [[f64::INFINITY; 2]; 2]);
    for _ in 0..ROUNDS {
        assembly.clear();
        let (own, matrix) =
            (plate.assemble(&mut direct, &mut assembly.strips(1)[0])?, assembly.matrix().clone());
        assembly.clear();
        let times = [own, plate.assemble(&mut *loaded, &mut assembly.strips(1)[0])?];
        assert!(matrix == *assembly.matrix(), "the two matrices differ");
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

/// The throughput of two threads on one matrix, over that of two on a matrix each, in each round.
pub fn threads() -> program::Result<Vec<f64>> {
    let host = program::host()?;
    let create = || host.create::<dyn PlateElement>(&Choice::named(Dkt::NAME), &PlateSetup::default());
    let mut elements = [create()?, create()?];
    let ((plate, mut shared), mut apart) =
        (Plate::new(&Dkt {}.layout()?), [Plate::new(&Dkt {}.layout()?).1, Plate::new(&Dkt {}.layout()?).1]);
    let mut time = |strips: Vec<Strip>| {
        let (began, plate) = (Instant::now(), &plate);
        std::thread::scope(|scope| {
            for (element, mut strip) in elements.iter_mut().zip(strips) {
                scope.spawn(move || plate.assemble(&mut **element, &mut strip));
            }
        });
        began.elapsed().as_secs_f64()
    };
    program::rounds(ROUNDS, || {
        apart.iter_mut().chain([&mut shared]).for_each(Assembly::clear);
        let share =
            time(apart.iter_mut().flat_map(|each| each.strips(1)).collect()) / (2.0 * time(shared.strips(2)));
        let is_same =
            shared.matrix() == apart[0].matrix() && shared.matrix().data().iter().any(|&entry| entry != 0.0);
        if is_same { Ok(100.0 * share) } else { Err("two threads give another matrix than one".into()) }
    })
}
