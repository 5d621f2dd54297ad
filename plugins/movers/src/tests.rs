use crate::tfi::Tfi;
use std::f64::consts::PI;
use tenon_sdk::mesh::generate::{block, graded};
use tenon_sdk::mesh::vector::{add, distance};
use tenon_sdk::prelude::*;

/// Boundary nodes move by `motion`, except that those for which it gives `None` slide across y.
fn moved(mesh: &Mesh, motion: impl Fn(Point) -> Option<Point>) -> Mesh {
    let (boundary, _) = mesh.node_sites(&mesh.faces("all").unwrap());
    let (driven, sliding): (Vec<usize>, Vec<usize>) =
        boundary.iter().partition(|&&node| motion(mesh.nodes[node]).is_some());
    let mut displacement = vec![[0.0; 3]; mesh.nodes.len()];
    driven.iter().for_each(|&node| displacement[node] = motion(mesh.nodes[node]).unwrap());
    let sliding = sliding.into_iter().map(|node| Sliding { node, normals: vec![[0.0, 1.0, 0.0]] }).collect();
    let mut mover =
        Tfi {}.build(MoverSetup::new(mesh.clone(), driven, Vec::new(), sliding), &Host::default()).unwrap();
    mover.displace(0.0, &mut displacement).unwrap();
    let mut moved = mesh.clone();
    moved.nodes.iter_mut().zip(displacement).for_each(|(node, by)| *node = add(*node, by));
    moved
}

fn follows(mesh: &Mesh, moved: &Mesh, exact: impl Fn(Point) -> Point) -> bool {
    mesh.nodes.iter().zip(&moved.nodes).all(|(&from, &to)| distance(add(from, exact(from)), to) < 1e-12)
}

fn boxes() -> [Mesh; 3] {
    let axes = [graded(0., 1., 7, 3.), graded(0., 1., 4, 0.5), graded(0., 1., 5, 9.)];
    [block(&axes[..1]), block(&axes[..2]), block(&axes)]
}

#[test]
fn a_trilinear_motion_of_the_boundary_is_that_of_every_node() {
    let motion =
        |[x, y, z]: Point| [0.3 + 0.1 * x * y * z - 0.2 * z, 0.1 * x - 0.05 * y * z, -0.7 + 0.2 * x * y];
    for mesh in boxes() {
        assert!(follows(&mesh, &moved(&mesh, |node| Some(motion(node))), motion));
        assert_eq!(moved(&mesh, |_| Some([0.0; 3])).nodes, mesh.nodes);
    }
}

#[test]
fn sliding_sides_follow_a_piston_and_stay_in_their_planes() {
    for mesh in &boxes()[1..] {
        let sliding = |[x, y, _]: Point| x > 0.0 && x < 1.0 && (y == 0.0 || y == 1.0);
        let piston = |[x, ..]: Point| [0.4 * (1.0 - x), 0.0, 0.0];
        assert!(follows(mesh, &moved(mesh, |node| (!sliding(node)).then(|| piston(node))), piston));
        let sheared = moved(mesh, |node| (!sliding(node)).then_some([0.1, 0.05 * (1.0 - node[0]), 0.0]));
        assert!(mesh.nodes.iter().zip(&sheared.nodes).all(|(&from, to)| !sliding(from) || from[1] == to[1]));
    }
}

#[test]
fn sliding_nodes_make_way_for_a_patch_in_their_own_side() {
    let axis = || graded(0., 1., 10, 1.);
    for mesh in [block(&[axis(), axis()]), block(&[axis(), axis(), axis()])] {
        let inside = |x: f64| x > 0.01 && x < 0.99;
        let motion = |[x, y, z]: Point| match y == 0.0 && inside(x) && (mesh.dimension() == 2 || inside(z)) {
            true => ((x - 0.5).abs() < 0.11 && (mesh.dimension() == 2 || (z - 0.5).abs() < 0.21))
                .then_some([0.15, 0., 0.]),
            false => Some([0.0; 3]),
        };
        let moved = moved(&mesh, motion);
        assert_eq!(moved.first_inverted(0..mesh.cell_count()), None);
    }
}

#[test]
fn thin_wall_cells_survive_a_wave() {
    // Mesh P of the project's method notes on mesh motion, where a separate implementation has a
    // least scaled Jacobian of 0.954 at an amplitude of 0.05, and no inverted cell up to 0.99.
    let mesh = block(&[graded(-0.5, 1.5, 80, 1.0), graded(0.0, 1.0, 30, 1.2_f64.powi(29))]);
    let worst = |amplitude: f64| {
        let lift =
            |x: f64, y| if y == 0.0 && x > 0.0 && x < 1.0 { amplitude * (2.0 * PI * x).sin() } else { 0.0 };
        let moved = moved(&mesh, |[x, y, _]| Some([0.0, lift(x, y), 0.0]));
        (0..mesh.cell_count()).map(|cell| moved.quality(cell)).fold(1.0, f64::min)
    };
    assert!((worst(0.05) - 0.954).abs() < 0.001 && worst(0.99) > 0.0 && worst(1.01) < 0.0);
}
