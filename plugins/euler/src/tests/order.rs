//! Observed orders, on the isentropic vortex that drifts through a periodic box.

use super::*;
use std::f64::consts::PI;
use tenon_sdk::mesh::generate::{block, graded};

const COOLING: &str = "(1 - 25 * 0.4 / (8 * 1.4 * pi^2) * exp(1 - (x - t)^2 - (y - t)^2))";
const SWIRL: &str = "5 / (2 * pi) * exp((1 - x^2 - y^2) / 2)";

fn square(half: f64, cells: usize) -> Mesh {
    block(&[graded(-half, half, cells, 1.0), graded(-half, half, cells, 1.0)])
}

fn vortex(mesh: &Mesh, sides: Condition) -> AleEuler {
    let velocity = [format!("1 - y * {SWIRL}"), format!("1 + x * {SWIRL}"), "0.3".into()];
    let velocity = &velocity.each_ref().map(String::as_str)[..mesh.dimension()];
    AleEuler {
        free_stream: Some(FreeStream {
            density: 1.0,
            velocity: [1.0, 1.0, 0.3][..mesh.dimension()].into(),
            pressure: 1.0,
        }),
        initial: initial(&format!("{COOLING}^2.5"), velocity, &format!("{COOLING}^3.5")),
        limiter: Limiter::None,
        ..gas(&[], &[("all", sides)])
    }
}

/// The density of each cell at the `end`, less the exact one, on a mesh that sways and is at rest again by then.
fn misses(mesh: &Mesh, keys: AleEuler, sway: f64, (end, windows): (f64, usize)) -> Vec<f64> {
    let setup = FieldSetup::new(mesh.clone(), true, sway > 0.0);
    let mut flow = Flow::new(keys, setup, native(), &Host::default()).unwrap();
    for window in 0..windows {
        let [from, to] = [window, window + 1].map(|count| end * count as f64 / windows as f64);
        let shift = |[x, y, _]: Point| sway * (PI * x / 5.0).sin() * (PI * y / 5.0).sin() * (PI * to).sin();
        let nodes: Vec<Point> =
            mesh.nodes.iter().map(|&node| [node[0] + shift(node), node[1] + shift(node), node[2]]).collect();
        if sway > 0.0 {
            flow.move_mesh(&nodes).unwrap();
        }
        flow.advance(from, to).unwrap();
    }
    let sites = flow.quadrature(&mesh.cells()).unwrap().unwrap().sites;
    let mut found = vec![0.0; sites.len()];
    flow.evaluate("density", &sites, &mut found).unwrap();
    let exact = Formula::<tenon_sdk::SpaceTime>::parse(&format!("{COOLING}^2.5"))
        .unwrap()
        .at(&mesh.positions(&sites), end);
    found.iter().zip(exact.unwrap()).map(|(found, exact)| found - exact).collect()
}

fn root_mean_square(values: &[f64]) -> f64 {
    (tenon_sdk::fem::dot(values, values) / values.len() as f64).sqrt()
}

/// The errors on each mesh, at rest and swaying, must fall at second order. Returns the most that
/// swaying multiplies them by.
#[track_caller]
fn assert_second_order(
    meshes: &[(usize, Mesh)],
    (sides, integrator): (Condition, Integrator),
    end: f64,
) -> f64 {
    let [fixed, moving] = [0.0, 0.5].map(|sway| {
        let error = |(cells, mesh): &(usize, Mesh)| {
            root_mean_square(&misses(
                mesh,
                AleEuler { integrator: Some(integrator), ..vortex(mesh, sides.clone()) },
                sway,
                (end, cells / 2),
            ))
        };
        meshes.iter().map(error).collect::<Vec<_>>()
    });
    println!("{fixed:?} {moving:?}");
    for errors in [&fixed, &moving] {
        let order =
            |i: usize| (errors[i - 1] / errors[i]).ln() / (meshes[i].0 as f64 / meshes[i - 1].0 as f64).ln();
        assert!((1..errors.len()).all(|index| order(index) > 1.9), "{errors:?}");
    }
    fixed.iter().zip(&moving).map(|(fixed, moving)| moving / fixed).fold(0.0, f64::max)
}

#[test]
fn a_block_is_second_order() {
    let blocks = [64, 128, 256].map(|cells| (cells, square(10.0, cells)));
    assert!(assert_second_order(&blocks, (Condition::FarField, Integrator::Hancock), 2.0) < 1.3);
}

#[test]
fn triangles_are_second_order() {
    let triangles = [64, 128].map(|cells| (cells, simplices(&square(10.0, cells))));
    // Unlike a block they miss the limit of 30 % on what swaying adds to the error: see docs/flow.md.
    for integrator in [Integrator::Rk2, Integrator::Hancock] {
        assert_second_order(&triangles, (Condition::Periodic, integrator), 2.0);
    }
}

#[test]
#[ignore = "long"]
fn irregular_triangles_are_second_order() {
    let triangles = |cells| (cells, roughened(simplices(&square(10.0, cells)), 4.0 / cells as f64));
    assert_second_order(&[64, 128].map(triangles), (Condition::Periodic, Integrator::Rk2), 2.0);
}

#[test]
#[ignore = "long"]
fn irregular_quadrilaterals_and_tetrahedra_are_second_order() {
    let quads = |cells| (cells, roughened(square(10.0, cells), 4.0 / cells as f64));
    assert_second_order(&[64, 128].map(quads), (Condition::Periodic, Integrator::Rk2), 2.0);
    // A slab three cubes deep, in a box half as wide: the vortex is below 1e-9 in density at its sides.
    let slab = |cells: usize| {
        let (side, size) = (graded(-5.0, 5.0, cells, 1.0), 10.0 / cells as f64);
        (
            cells,
            roughened(simplices(&block(&[side.clone(), side, graded(0.0, 3.0 * size, 3, 1.0)])), 0.12 * size),
        )
    };
    for integrator in [Integrator::Rk2, Integrator::Hancock] {
        assert_second_order(&[24, 48].map(slab), (Condition::Periodic, integrator), 1.0);
    }
}

/// On a uniform grid both ways through the mesh are the same scheme.
#[test]
fn the_faces_of_a_block_give_what_its_lines_give() {
    // Nothing reaches the boundaries, which the two treat differently.
    let mesh = square(16.0, 52);
    let schemes = [
        (Flux::Hllc, Reconstruction::Muscl, Limiter::VanAlbada),
        (Flux::Roe, Reconstruction::Quick, Limiter::None),
        (Flux::Rusanov, Reconstruction::FirstOrder, Limiter::None),
        (Flux::Roe, Reconstruction::Muscl, Limiter::MonotonizedCentral),
    ];
    for ((flux, reconstruction, limiter), integrator) in
        schemes.into_iter().flat_map(|each| [(each, Integrator::Rk2), (each, Integrator::Hancock)])
    {
        let [lines, faces] = [Condition::FarField, Condition::Periodic].map(|sides| {
            misses(
                &mesh,
                AleEuler {
                    flux,
                    reconstruction,
                    limiter,
                    integrator: Some(integrator),
                    ..vortex(&mesh, sides)
                },
                0.0,
                (0.2, 4),
            )
        });
        assert!(
            lines.iter().zip(faces).all(|(lines, faces)| (lines - faces).abs() < 1e-9),
            "{flux:?} {limiter:?}"
        );
    }
}

#[test]
fn dual_time_stepping_is_second_order_on_a_moving_mesh() {
    let mesh = square(10.0, 32);
    let run = |integrator, windows| {
        let keys =
            AleEuler { integrator: Some(integrator), reduction: 1e-6, ..vortex(&mesh, Condition::Periodic) };
        misses(&mesh, keys, 0.5, (1.0, windows))
    };
    let fine = run(Integrator::Rk3, 320);
    let errors = [16, 32, 64].map(|windows| {
        root_mean_square(
            &run(Integrator::DualTime, windows).iter().zip(&fine).map(|(a, b)| a - b).collect::<Vec<_>>(),
        )
    });
    println!("{errors:?}");
    assert!(errors.windows(2).all(|pair| (3.6..4.4).contains(&(pair[0] / pair[1]))), "{errors:?}");
}
