//! Mappings between two curved surfaces, of up to 400,000 points each, on one thread.

use crate::program::{self, Peers};
use std::time::Instant;
use tenon_sdk::mesh::generate::{block, graded};
use tenon_sdk::prelude::*;

const ROUNDS: usize = 3;

/// A bent square of about so many nodes, with `aspect` times as many along x as along y.
fn surface(points: usize, aspect: f64, grading: f64) -> Mesh {
    let cells = [aspect, 1.0 / aspect].map(|factor| (points as f64 * factor).sqrt().round() as usize - 1);
    let mut mesh = block(&cells.map(|count| graded(0.0, 1.0, count, grading)));
    mesh.nodes.iter_mut().for_each(|node| node[2] = 0.2 * (3.0 * node[0]).sin() * (2.0 * node[1]).cos());
    mesh
}

fn field([x, y, z]: Point) -> f64 {
    2.0 + (5.0 * x).sin() * (3.0 * y).cos() + z
}

/// A displacement goes to the nodes, and a load to one point in each cell.
fn setup(points: usize, conserved: bool) -> MapperSetup {
    let (source, target) = (surface(points, 1.0, 1.0), surface(points, 1.3, 2.0));
    let mut wanted = target.quadrature(&target.cells(), 1);
    if !conserved {
        wanted = Quadrature {
            sites: target.node_sites(&target.cells()).1,
            weights: vec![0.0; target.nodes.len()],
        };
    }
    MapperSetup::new(source, target, wanted, conserved)
}

/// The greatest error of the values, or the relative error of a load's total.
fn error(setup: &MapperSetup, arrived: &[f64]) -> f64 {
    let MapperSetup { source, target, wanted, .. } = setup;
    if !setup.conserved {
        let misses = target
            .positions(&wanted.sites)
            .into_iter()
            .zip(arrived)
            .map(|(at, value)| (value - field(at)).abs());
        return misses.fold(0.0, f64::max);
    }
    let rule = source.quadrature(&source.cells(), 2);
    let sent: Vec<f64> = source.positions(&rule.sites).into_iter().map(field).collect();
    (tenon_sdk::fem::dot(arrived, &wanted.weights) / tenon_sdk::fem::dot(&sent, &rule.weights) - 1.0).abs()
}

fn time(name: &str, host: &Host) -> Result<()> {
    for conserved in [false, true] {
        for points in [40_000, 100_000, 400_000] {
            let (setup, mut least) = (setup(points, conserved), [f64::INFINITY; 2]);
            let mut arrived = vec![0.0; setup.wanted.sites.len()];
            for _ in 0..ROUNDS {
                let began = Instant::now();
                let mut mapper = host.create::<dyn Mapper>(&Choice::named(name), &setup)?;
                least[0] = least[0].min(began.elapsed().as_secs_f64());
                let sent: Vec<f64> =
                    setup.source.positions(&mapper.source_sites()?).into_iter().map(field).collect();
                let began = Instant::now();
                mapper.map(1, &sent, &mut arrived)?;
                least[1] = least[1].min(began.elapsed().as_secs_f64());
            }
            let (kind, [build, map]) = (if conserved { "conservative" } else { "consistent" }, least);
            let (each, error) = (1e6 * build / points as f64, error(&setup, &arrived));
            println!(
                "{name:<11}{kind:<13}{points:>7}{build:>9.2}{each:>10.1}{:>8.1}{error:>9.1e}",
                1e3 * map
            );
        }
    }
    Ok(())
}

pub fn measure(_: &Peers) -> program::Result<()> {
    println!("The least wall time of {ROUNDS} rounds; the error is that of the values, or of a load's total");
    println!(
        "{:<24}{:>7}{:>9}{:>10}{:>8}{:>9}",
        "mapper", "points", "build s", "µs/point", "map ms", "error"
    );
    let host = program::host()?;
    Ok(["Nearest", "Projection", "Rbf"].iter().try_for_each(|name| time(name, &host))?)
}
