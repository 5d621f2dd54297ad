use crate::projection::Projection;
use tenon_sdk::fem::dot;
use tenon_sdk::mesh::generate::{block, graded, triangulate};
use tenon_sdk::prelude::*;

/// The unit square or line with its inner nodes shaken, then tilted in space.
fn sheet(cells: &[usize], triangles: bool, seed: u64) -> Mesh {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut mesh = block(&cells.iter().map(|&count| graded(0.0, 1.0, count, 1.5)).collect::<Vec<_>>());
    for node in &mut mesh.nodes {
        let shake = |axis: usize| node[axis] > 0.0 && node[axis] < 1.0;
        let [x, y] = [0, 1]
            .map(|i| node[i] + if shake(i) { 0.3 * (random.f64() - 0.5) / cells[i] as f64 } else { 0.0 });
        *node = [3.0 + 0.6 * x - 0.48 * y, 0.8 * x + 0.36 * y, 0.8 * y];
    }
    if triangles { triangulate(&mesh) } else { mesh }
}

fn pairs() -> Vec<(Mesh, Mesh)> {
    vec![
        (sheet(&[7, 5], false, 1), sheet(&[4, 9], true, 2)),
        (sheet(&[3, 2], true, 3), sheet(&[11, 8], false, 4)),
        (sheet(&[6, 6], false, 5), sheet(&[6, 6], true, 5)),
        (sheet(&[1, 1], false, 6), sheet(&[1, 1], true, 6)),
        (sheet(&[13], false, 7), sheet(&[5], false, 8)),
    ]
}

/// The positions of the receiver's sites, their weights, and the values that arrive there.
fn map(
    source: &Mesh,
    target: &Mesh,
    conserved: bool,
    field: impl Fn(&Site) -> f64,
) -> Result<(Vec<Point>, Vec<f64>, Vec<f64>)> {
    let wanted = target.quadrature(&target.cells(), 4);
    let setup = MapperSetup::new(source.clone(), target.clone(), wanted.clone(), conserved);
    let mut mapper = Projection { max_gap: None }.build(setup, &Host::default())?;
    let (sent, mut arrived) =
        (mapper.source_sites()?.iter().map(field).collect::<Vec<_>>(), vec![0.0; wanted.sites.len()]);
    mapper.map(1, &sent, &mut arrived)?;
    Ok((target.positions(&wanted.sites), wanted.weights, arrived))
}

#[test]
fn constants_keep_their_bits_and_linear_fields_are_exact() {
    let linear = |[x, y, z]: Point| 2.0 * x - y + 0.5 * z;
    for (source, target) in pairs() {
        for conserved in [false, true] {
            assert!(
                map(&source, &target, conserved, |_| 34714.29)
                    .unwrap()
                    .2
                    .iter()
                    .all(|&value| value == 34714.29)
            );
            let (points, _, arrived) =
                map(&source, &target, conserved, |site| linear(source.positions(&[*site])[0])).unwrap();
            assert!(points.iter().zip(arrived).all(|(&point, value)| (value - linear(point)).abs() < 1e-11));
        }
    }
}

#[test]
fn a_rough_load_keeps_its_force_and_moment() {
    let load = |site: &Site| fastrand::Rng::with_seed(site.entity.cell.into()).f64();
    for (source, target) in pairs() {
        let own = source.quadrature(&source.cells(), 4);
        let (points, weights, arrived) = map(&source, &target, true, load).unwrap();
        for arm in [|_: Point| 1.0, |point: Point| point[1]] {
            let sent: Vec<f64> = own
                .sites
                .iter()
                .zip(source.positions(&own.sites))
                .map(|(site, at)| load(site) * arm(at))
                .collect();
            let received: Vec<f64> =
                arrived.iter().zip(&points).map(|(value, &at)| value * arm(at)).collect();
            assert!((dot(&sent, &own.weights) - dot(&received, &weights)).abs() < 1e-12);
        }
    }
}

#[test]
fn work_is_kept_to_second_order() {
    let (pressure, deflection) =
        (|[x, y, _]: Point| (5.0 * x).sin() + y * y, |[x, y, z]: Point| (3.0 * y).cos() * (x + z));
    let gap = |n: usize| {
        let (source, target) = (sheet(&[5 * n, 4 * n], false, 1), sheet(&[3 * n, 3 * n], true, 2));
        let at_centre = |site: &Site| source.geometry(site.entity).centre();
        // A finite-volume wall has one pressure and one speed for each face.
        let own = source.quadrature(&source.cells(), 1);
        let given: Vec<f64> =
            own.sites.iter().map(|site| pressure(at_centre(site)) * deflection(at_centre(site))).collect();
        let (points, weights, arrived) =
            map(&source, &target, true, |site| pressure(at_centre(site))).unwrap();
        let received: Vec<f64> =
            arrived.iter().zip(points).map(|(value, at)| value * deflection(at)).collect();
        (dot(&given, &own.weights) - dot(&received, &weights)).abs()
    };
    assert!((gap(2) / gap(8)).log(4.0) > 1.9, "{} {}", gap(2), gap(8));
}

#[test]
fn a_uniform_load_stays_uniform_on_a_receiver_that_sticks_out() {
    let square = |end: f64, cells| block(&[graded(0.0, end, cells, 1.0), graded(0.0, 1.0, 3, 1.0)]);
    assert!(
        map(&square(0.93, 4), &square(1.0, 31), true, |_| 1e5).unwrap().2.iter().all(|&value| value == 1e5)
    );
    let apart = map(&square(1.0, 4), &square(1000.0, 31), true, |_| 1e5).unwrap_err();
    assert!(apart.message.contains("lie apart"));
}
