//! Every mapper goes through one list of properties.

use crate::ball::Kernel;
use crate::{Nearest, Projection, Rbf};
use tenon_sdk::fem::dot;
use tenon_sdk::mesh::Part;
use tenon_sdk::mesh::generate::{block, graded, triangulate};
use tenon_sdk::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Nearest,
    Projection,
    ThinPlate,
    Cubic,
    Wendland,
}

const ALL: [Method; 5] =
    [Method::Nearest, Method::Projection, Method::ThinPlate, Method::Cubic, Method::Wendland];

impl Method {
    fn build(self, setup: MapperSetup) -> Result<Box<dyn Mapper>> {
        let kernel = match self {
            Self::Nearest => return Nearest::default().build(setup, &Host::default()),
            Self::Projection => return Projection::default().build(setup, &Host::default()),
            Self::ThinPlate => Kernel::ThinPlate,
            Self::Cubic => Kernel::Cubic,
            Self::Wendland => Kernel::Wendland,
        };
        Rbf { kernel, points: 30, constraint: None, max_gap: None }.build(setup, &Host::default())
    }
}

fn moved(mesh: &Mesh, by: impl Fn(Point) -> Point) -> Mesh {
    let mut mesh = mesh.clone();
    mesh.nodes.iter_mut().for_each(|node| *node = by(*node));
    mesh
}

fn tilt([x, y, z]: Point) -> Point {
    [3.0 + 0.6 * x - 0.48 * y + 0.64 * z, 0.8 * x + 0.36 * y - 0.48 * z, 0.8 * y + 0.6 * z]
}

/// The unit line, square or cube with its inner nodes shaken, then tilted in space.
fn sheet(cells: &[usize], triangles: bool, seed: u64) -> Mesh {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut mesh = block(&cells.iter().map(|&count| graded(0.0, 1.0, count, 1.5)).collect::<Vec<_>>());
    for node in &mut mesh.nodes {
        let shake = |axis: usize| seed > 0 && node[axis] > 0.0 && node[axis] < 1.0;
        *node =
            tilt([0, 1, 2].map(|i| {
                node[i] + if shake(i) { 0.3 * (random.f64() - 0.5) / cells[i] as f64 } else { 0.0 }
            }));
    }
    if triangles { triangulate(&mesh) } else { mesh }
}

fn pairs() -> Vec<(Mesh, Mesh)> {
    vec![
        (sheet(&[7, 5], false, 1), sheet(&[4, 9], true, 2)),
        (sheet(&[3, 2], true, 3), sheet(&[11, 8], false, 4)),
        (sheet(&[6, 6], false, 5), sheet(&[6, 6], true, 5)),
        (sheet(&[300, 2], true, 0), sheet(&[3, 200], false, 0)),
        (sheet(&[53], false, 7), sheet(&[35], false, 8)),
        (sheet(&[4, 3, 5], false, 0), sheet(&[3, 5, 2], false, 0)),
    ]
}

/// A mapping, with the receiver's Gauss points as its sites.
struct Trial<'a> {
    source: &'a Mesh,
    mapper: Box<dyn Mapper>,
    points: Vec<Point>,
    weights: Vec<f64>,
}

impl<'a> Trial<'a> {
    fn at(
        method: Method,
        [source, target]: [&'a Mesh; 2],
        conserved: bool,
        location: Location,
        wanted: Quadrature,
    ) -> Result<Self> {
        let mut setup = MapperSetup::new(source.clone(), target.clone(), wanted.clone(), conserved);
        setup.location = location;
        Ok(Self {
            source,
            mapper: method.build(setup)?,
            points: target.positions(&wanted.sites),
            weights: wanted.weights,
        })
    }

    fn new(method: Method, meshes: [&'a Mesh; 2], conserved: bool, location: Location) -> Self {
        Self::at(method, meshes, conserved, location, meshes[1].quadrature(&meshes[1].cells(), 3)).unwrap()
    }

    fn by_site(&mut self, field: impl Fn(&Site) -> f64) -> Vec<f64> {
        let sent: Vec<f64> =
            self.mapper.source_sites().unwrap().iter().flat_map(|site| [0.0, field(site)]).collect();
        let mut arrived = vec![f64::NAN; 2 * self.points.len()];
        self.mapper.map(2, &sent, &mut arrived).unwrap();
        assert!(arrived.iter().step_by(2).all(|&other| other == 0.0));
        arrived.into_iter().skip(1).step_by(2).collect()
    }

    fn map(&mut self, field: impl Fn(Point) -> f64) -> Vec<f64> {
        let source = self.source;
        self.by_site(|site| field(source.interpolate(&source.nodes, site)))
    }

    fn error(&mut self, field: impl Fn(Point) -> f64 + Copy) -> f64 {
        let arrived = self.map(field);
        largest(self.points.iter().zip(arrived).map(|(&point, value)| value - field(point)))
    }
}

/// The greatest size, or NaN if there is one.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).max_by(f64::total_cmp).unwrap()
}

fn linear([x, y, z]: Point) -> f64 {
    2.0 * x - y + 0.5 * z
}

fn smooth([x, y, z]: Point) -> f64 {
    (3.0 * x).sin() + y * y + (2.0 * z).cos()
}

/// Random values at the nodes or in the cells.
fn rough(mesh: &Mesh, location: Location) -> impl Fn(&Site) -> f64 + Copy {
    let random = |seed: usize| fastrand::Rng::with_seed(seed as u64).f64();
    move |site| match location {
        Location::Nodes => mesh.weights(site).map(|(node, weight)| weight * random(node)).sum(),
        _ => random(site.entity.cell as usize),
    }
}

fn each_trial(mut check: impl FnMut(Method, [&Mesh; 2], Location)) {
    for (source, target) in pairs() {
        for location in [Location::Nodes, Location::Cells] {
            ALL.into_iter().for_each(|method| check(method, [&source, &target], location));
        }
    }
}

#[test]
fn constants_keep_their_bits_and_linear_fields_are_exact() {
    each_trial(|method, meshes, location| {
        for conserved in [false, true] {
            let mut trial = Trial::new(method, meshes, conserved, location);
            assert_eq!(trial.error(|_| 34714.29), 0.0);
            if method == Method::Projection || method != Method::Nearest && !conserved {
                let error = trial.error(linear);
                assert!(
                    error < 1e-8,
                    "{error} by {method:?} from {} cells at {location:?}",
                    meshes[0].cell_count()
                );
            }
        }
    });
}

#[test]
fn a_rough_load_keeps_its_force_and_moment() {
    let check = |method, meshes: [&Mesh; 2], location, arms: usize| {
        let (own, load) = (meshes[0].quadrature(&meshes[0].cells(), 4), rough(meshes[0], location));
        let mut trial = Trial::new(method, meshes, true, location);
        let arrived = trial.by_site(load);
        for arm in [|_| 1.0, linear].iter().take(arms) {
            let points = meshes[0].positions(&own.sites);
            let sent: Vec<f64> =
                own.sites.iter().zip(points).map(|(site, at)| load(site) * arm(at)).collect();
            let received: Vec<f64> =
                arrived.iter().zip(&trial.points).map(|(value, &at)| value * arm(at)).collect();
            let lost = dot(&sent, &own.weights) - dot(&received, &trial.weights);
            assert!(
                lost.abs() < 1e-9,
                "{lost} by {method:?} from {} cells at {location:?}",
                meshes[0].cell_count()
            );
        }
    };
    each_trial(|method, meshes, location| {
        check(method, meshes, location, if method == Method::Nearest { 1 } else { 2 })
    });
    let warped = [&sheet(&[3, 2, 3], false, 1), &sheet(&[2, 3, 2], false, 2)];
    ALL.into_iter().for_each(|method| check(method, warped, Location::Cells, 1));
}

#[test]
fn a_transpose_does_the_same_work_on_both_sides() {
    let (fluid, solid) = (sheet(&[9, 7], true, 1), sheet(&[6, 11], true, 2));
    let centres = |mesh: &Mesh| mesh.quadrature(&mesh.cells(), 1);
    for method in ALL.into_iter().filter(|&method| method != Method::Projection) {
        let trial = |meshes: [_; 2], conserved| {
            Trial::at(method, meshes, conserved, Location::Cells, centres(meshes[1])).unwrap()
        };
        let (mut there, mut back) = (trial([&fluid, &solid], true), trial([&solid, &fluid], false));
        // The mean is handed over as it is, so this load has none.
        let raw: Vec<f64> = centres(&fluid).sites.iter().map(rough(&fluid, Location::Cells)).collect();
        let load = |site: &Site| raw[site.entity.cell as usize] - dot(&raw, &back.weights);
        let forces: Vec<f64> =
            centres(&fluid).sites.iter().zip(&back.weights).map(|(site, area)| load(site) * area).collect();
        let arrived = there.by_site(load);
        let received: f64 =
            (0..arrived.len()).map(|i| arrived[i] * there.weights[i] * smooth(there.points[i])).sum();
        assert!((dot(&forces, &back.map(smooth)) - received).abs() < 1e-12, "{method:?}");
    }
}

#[test]
fn matching_meshes_give_the_identity_however_they_are_numbered() {
    let source = sheet(&[8, 7], true, 1);
    let last = source.nodes.len() - 1;
    let cells = (0..source.cell_count())
        .rev()
        .map(|cell| (Shape::Triangle, source.cell_nodes(cell).iter().map(|node| last - node).collect()));
    let target = Mesh::listed(2, source.nodes.iter().rev().copied().collect(), cells);
    let at_nodes = Quadrature { sites: target.node_sites(&target.cells()).1, weights: vec![0.0; last + 1] };
    for method in ALL {
        for (conserved, location, wanted) in [
            (false, Location::Nodes, at_nodes.clone()),
            (false, Location::Cells, target.quadrature(&target.cells(), 1)),
            (true, Location::Nodes, target.quadrature(&target.cells(), 2)),
            (true, Location::Cells, target.quadrature(&target.cells(), 2)),
        ] {
            let field = rough(&source, location);
            let mut trial = Trial::at(method, [&source, &target], conserved, location, wanted).unwrap();
            let there = |point| field(&source.closest(&source.cells(), point).unwrap().site);
            let error = largest(
                trial.by_site(field).iter().zip(&trial.points).map(|(value, &point)| value - there(point)),
            );
            assert!(error < 1e-9, "{error} by {method:?}, {conserved}, {location:?}");
        }
    }
}

#[test]
fn neighbours_and_projections_make_no_new_extremes() {
    each_trial(|method, meshes, location| {
        if matches!(method, Method::Nearest | Method::Projection) {
            let arrived = Trial::new(method, meshes, false, location).by_site(rough(meshes[0], location));
            assert!(arrived.iter().all(|value| (0.0..=1.0).contains(value)));
        }
    });
}

#[test]
fn turning_shifting_and_scaling_both_meshes_changes_nothing() {
    let regular = |cells| block(&[graded(0.0, 1.0, cells, 1.0), graded(0.0, 1.0, 8, 1.0)]);
    for meshes in [[regular(12), regular(8)], [sheet(&[9, 8], true, 1), sheet(&[7, 10], false, 2)]] {
        let others =
            meshes.each_ref().map(|mesh| moved(mesh, |node| tilt(node).map(|each| 1e-4 * each + 0.002)));
        for (method, conserved) in ALL.into_iter().flat_map(|method| [(method, false), (method, true)]) {
            let [before, after] = [&meshes, &others].map(|pair| {
                Trial::new(method, pair.each_ref(), conserved, Location::Nodes)
                    .by_site(rough(&meshes[0], Location::Nodes))
            });
            assert!(largest(before.iter().zip(after).map(|(a, b)| a - b)) < 1e-7, "{method:?}, {conserved}");
        }
    }
}

#[test]
fn values_and_work_converge_at_the_order_of_the_method_on_a_curved_wall() {
    let bent = |mesh: Mesh| moved(&mesh, |[x, y, z]| [x, y, z + 0.2 * (2.0 * x).sin()]);
    for method in ALL {
        let errors = |n: usize| {
            let meshes = [&bent(sheet(&[5 * n, 4 * n], false, 1)), &bent(sheet(&[3 * n, 3 * n], true, 2))];
            let (own, mut load) = (
                meshes[0].quadrature(&meshes[0].cells(), 3),
                Trial::new(method, meshes, true, Location::Cells),
            );
            let (arrived, deflection) = (load.map(smooth), |[x, y, z]: Point| (3.0 * y).cos() * (x + z));
            let given: Vec<f64> =
                meshes[0].positions(&own.sites).into_iter().map(|at| smooth(at) * deflection(at)).collect();
            let received: Vec<f64> =
                arrived.iter().zip(&load.points).map(|(value, &at)| value * deflection(at)).collect();
            let nodal = |site: &Site| {
                meshes[0].weights(site).map(|(node, weight)| weight * smooth(meshes[0].nodes[node])).sum()
            };
            let mut values = Trial::new(method, meshes, false, Location::Nodes);
            let misses: Vec<f64> = values
                .by_site(nodal)
                .iter()
                .zip(&values.points)
                .map(|(value, &at)| (value - smooth(at)).powi(2))
                .collect();
            [
                dot(&misses, &values.weights).sqrt(),
                (dot(&given, &own.weights) - dot(&received, &load.weights)).abs(),
            ]
        };
        let (coarse, fine, expected) =
            (errors(3), errors(12), if method == Method::Nearest { 0.9 } else { 1.8 });
        assert!(
            (0..2).all(|i| (coarse[i] / fine[i]).log(4.0) > expected),
            "{method:?}: {coarse:?}, {fine:?}"
        );
    }
}

#[test]
fn a_sender_of_one_or_two_points_or_of_coinciding_ones_just_works() {
    let line = sheet(&[1], false, 0);
    let end =
        Mesh::listed(0, vec![[1.0, 2.0, 0.0]], [(Shape::Vertex, [0].into_iter().collect())].into_iter());
    // Every cell has nodes of its own, so most points are there six times.
    let whole = sheet(&[9, 9], true, 0);
    let corners =
        (0..whole.cell_count()).flat_map(|cell| whole.geometry(Entity::cell(cell)).corners).collect();
    let apart = Mesh::listed(
        2,
        corners,
        (0..whole.cell_count()).map(|cell| (Shape::Triangle, (3 * cell..3 * cell + 3).collect())),
    );
    for method in ALL {
        for conserved in [false, true] {
            assert_eq!(Trial::new(method, [&end, &end], conserved, Location::Nodes).error(linear), 0.0);
            assert_eq!(
                Trial::new(method, [&line, &sheet(&[5], false, 1)], conserved, Location::Cells)
                    .error(|_| 7.0),
                0.0
            );
        }
        for meshes in [[&line, &sheet(&[5], false, 1)], [&apart, &sheet(&[7, 8], false, 1)]] {
            let error = Trial::new(method, meshes, false, Location::Nodes).error(linear);
            assert!(method == Method::Nearest || error < 1e-10, "{error} by {method:?}");
        }
    }
}

#[test]
fn a_uniform_load_stays_uniform_on_a_receiver_that_sticks_out_and_places_apart_are_refused() {
    let square = |end: f64, cells| block(&[graded(0.0, end, cells, 1.0), graded(0.0, 1.0, 3, 1.0)]);
    let (source, lifted) = (square(0.93, 4), moved(&square(0.93, 7), |[x, y, _]| [x, y, 0.5]));
    for method in ALL {
        assert_eq!(
            Trial::new(method, [&source, &square(1.0, 31)], true, Location::Cells).error(|_| 1e5),
            0.0
        );
        for conserved in [false, true] {
            let wanted = lifted.quadrature(&lifted.cells(), 2);
            let refusal =
                Trial::at(method, [&source, &lifted], conserved, Location::Nodes, wanted).err().unwrap();
            assert!(refusal.message.contains("lie apart: the receiver is up to 0.5000"), "{refusal}");
        }
    }
}

#[test]
fn a_load_on_a_sender_in_other_units_is_refused_with_the_gap() {
    let square = |end: f64| block(&[graded(0.0, end, 4, 1.0), graded(0.0, end, 3, 1.0)]);
    let (source, target) = (square(1000.0), square(1.0));
    for method in ALL {
        let wanted = target.quadrature(&target.cells(), 2);
        let refusal = Trial::at(method, [&source, &target], true, Location::Nodes, wanted).err().unwrap();
        assert!(refusal.message.contains("lie apart: the sender is up to 1"), "{refusal}");
    }
}

/// The lower and then the upper wall of a body of length 1 that is warped by `shape(x, y)`, for y = ∓1.
/// Seen from outside, as a flow sees it, the normals are turned round.
fn skin(cells: &[usize], outside: bool, shape: impl Fn(f64, f64) -> f64) -> Mesh {
    let mut axes = vec![graded(0.0, 1.0, cells[0], 1.0), graded(-1.0, 1.0, 1, 1.0)];
    axes.extend(cells.get(1).map(|&count| graded(0.0, 1.0, count, 1.0)));
    let body = moved(&block(&axes), |[x, y, z]| [x, shape(x, y), z]);
    let walls = [2, 3].map(|side| Part::new(&body, &body.boundaries()[side].faces).mesh);
    let nodes = walls.iter().flat_map(|wall| wall.nodes.iter().copied().map(tilt)).collect();
    let cells = (0..2).flat_map(|side| (0..walls[0].cell_count()).map(move |cell| (side, cell)));
    let cell = |(side, cell): (usize, usize)| {
        let mut nodes: Vec<usize> =
            walls[side].cell_nodes(cell).iter().map(|node| node + side * walls[0].nodes.len()).collect();
        if outside {
            nodes.reverse();
        }
        (walls[side].shape(cell), nodes.into_iter().collect())
    };
    Mesh::listed(axes.len() - 1, nodes, cells.map(cell).collect::<Vec<_>>().into_iter())
}

/// Each wall has its own uniform value, which must arrive on the same wall as it is.
#[test]
fn the_two_walls_of_a_thin_body_keep_their_own_values() {
    let shapes: [fn(f64, f64) -> f64; 4] = [
        |_, y| 0.01 * y,
        // A sharp trailing edge, and a cusp.
        |x, y| 0.02 * y * (1.0 - x),
        |x, y| 0.3 * x * (1.0 - x) + 0.02 * y * (1.0 - x).powi(2),
        // The chords of the coarser mesh cut through this shell.
        |x, y| 0.5 * x * (1.0 - x) + 5e-4 * y,
    ];
    let meshes: [[&[usize]; 2]; 4] = [[&[10], &[13]], [&[40], &[7]], [&[7], &[40]], [&[10, 3], &[7, 4]]];
    for (number, shape) in shapes.into_iter().enumerate() {
        for ([from, to], outside) in meshes.into_iter().flat_map(|cells| [(cells, false), (cells, true)]) {
            let (source, target) = (skin(from, outside, shape), skin(to, false, shape));
            let value = |mesh: &Mesh, site: &Site| {
                if 2 * (site.entity.cell as usize) < mesh.cell_count() { -50.0 } else { 50.0 }
            };
            for conserved in [false, true] {
                let mut trial =
                    Trial::new(Method::Projection, [&source, &target], conserved, Location::Cells);
                let (arrived, sites) =
                    (trial.by_site(|site| value(&source, site)), target.quadrature(&target.cells(), 3).sites);
                let error =
                    largest(arrived.iter().zip(&sites).map(|(found, site)| found - value(&target, site)));
                assert!(
                    error < 1e-8,
                    "{error} on shape {number}, {from:?} to {to:?}, {outside}, {conserved}"
                );
            }
        }
    }
}
