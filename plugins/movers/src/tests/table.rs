//! Three motions that a separate implementation of each mover was tried on: the greatest of each that
//! inverts no cell, and the least scaled Jacobian at a moderate one.

use super::*;
use tenon_sdk::mesh::generate::annulus;

#[derive(Clone, Copy, Debug)]
enum Motion {
    /// The inner ring of an annulus turns by so many degrees.
    Turn,
    /// It shifts; the gap is 4.5.
    Shift,
    /// A wall under cells of height 8.5e-4 takes the shape of a sine wave.
    Wave,
}

const MOTIONS: [Motion; 3] = [Motion::Turn, Motion::Shift, Motion::Wave];

impl Motion {
    /// Movers for blocks get the annulus cut open, with nothing given along the cut.
    fn setup(self, structured: bool) -> MoverSetup {
        if let Self::Wave = self {
            let mesh = block(&[graded(-0.5, 1.5, 80, 1.0), graded(0.0, 1.0, 30, 1.2_f64.powi(29))]);
            let (driven, fixed) = mesh.node_sites(&mesh.exterior()).0.iter().partition(|&&node| node <= 80);
            return MoverSetup::new(mesh, driven, fixed, Vec::new());
        }
        let radii: Vec<f64> = (0..=24).map(|ring| 0.5 * 10_f64.powf(f64::from(ring) / 24.0)).collect();
        let mut mesh = annulus(&radii, 64, Shape::Quad);
        if structured {
            mesh = Mesh::block(
                &[24, 64],
                (0..65 * 25).map(|node| mesh.nodes[node % 25 * 64 + node / 25 % 64]).collect(),
            );
        }
        let ring = |radius: f64| {
            (0..mesh.nodes.len())
                .filter(|&node| (distance(mesh.nodes[node], [0.0; 3]) - radius).abs() < 1e-9)
                .collect()
        };
        let (driven, fixed) = (ring(0.5), ring(5.0));
        MoverSetup::new(mesh, driven, fixed, Vec::new())
    }

    /// The least quality after `steps` equal steps to this size.
    fn worst(self, mover: &str, size: f64, steps: usize) -> f64 {
        let mut trial = Trial::on(mover, self.setup(mover.starts_with(['T', 'C'])));
        let step = |step: usize| {
            let size = size * step as f64 / steps as f64;
            let moved = trial.go(|node| match self {
                Self::Turn => turned(node, size),
                Self::Shift => [size, 0.0, 0.0],
                Self::Wave => {
                    [0.0, f64::from((0.0..1.0).contains(&node[0])) * size * (2.0 * PI * node[0]).sin(), 0.0]
                }
            });
            worst(&moved.unwrap())
        };
        (1..=steps).map(step).fold(1.0, f64::min)
    }
}

/// A quality of 0 stands for an inverted cell.
#[track_caller]
fn assert_row(movers: [&str; 3], limits: [f64; 3], qualities: [f64; 3]) {
    for (index, (motion, mover)) in MOTIONS.into_iter().zip(movers).enumerate() {
        let [within, beyond] = [0.8, 1.25].map(|part| motion.worst(mover, part * limits[index], 1));
        let quality = motion.worst(mover, [30.0, 1.0, 0.05][index], 1).max(0.0);
        assert!(
            within > 0.0 && beyond < 0.0 && (quality - qualities[index]).abs() < 0.01,
            "{mover}, {motion:?}: {within} within, {beyond} beyond, {quality}"
        );
    }
}

#[test]
fn movers_of_blocks_match_the_table() {
    assert_row(["Tfi"; 3], [80.0, 4.45, 0.99], [0.810, 0.963, 0.954]);
    assert_row(["CubicBlend"; 3], [110.0, 3.0, 0.03], [0.849, 0.926, 0.0]);
}

#[test]
fn radial_basis_functions_match_the_table() {
    let wendland = |radius| {
        format!(r#"Rbf "kernel": "Wendland", "radius": {radius}, "polynomial": false, "rescue": false"#)
    };
    assert_row([&wendland(4), &wendland(4), &wendland(1)], [114.0, 1.75, 0.46], [0.912, 0.792, 0.954]);
    assert_row([r#"Rbf "rescue": false"#; 3], [124.0, 3.9, 0.46], [0.948, 0.954, 0.954]);
}

const TORSIONAL: &str = r#""exponent": 1, "diagonals": true, "torsional": true, "length": 1"#;
const BALL_VERTEX: &str = r#""exponent": 1, "diagonals": true, "ball_vertex": true"#;

#[test]
fn springs_match_the_table() {
    for (keys, limits, qualities) in [
        (r#""exponent": 1"#, [64.0, 4.45, 0.035], [0.667, 0.963, 0.0]),
        (r#""exponent": 1, "diagonals": true"#, [64.0, 4.45, 0.02], [0.665, 0.963, 0.0]),
        (r#""diagonals": true"#, [70.0, 2.55, 0.19], [0.725, 0.903, 0.954]),
        (TORSIONAL, [128.0, 2.05, 0.34], [0.957, 0.939, 0.985]),
        (BALL_VERTEX, [82.0, 4.25, 0.13], [0.812, 0.905, 0.753]),
    ] {
        assert_row([&format!(r#"Spring {keys}, "rescue": false"#); 3].map(String::as_str), limits, qualities);
    }
}

#[test]
#[ignore = "long"]
fn springs_in_increments_go_as_far_as_the_table_says() {
    for (keys, shift) in [(TORSIONAL, 4.4), (BALL_VERTEX, 4.2)] {
        for (motion, limit) in MOTIONS.into_iter().zip([180.0, shift, 0.45]) {
            assert!(
                motion.worst(&format!(r#"Spring {keys}, "increments": true"#), 0.8 * limit, 20) > 0.0,
                "{keys}, {motion:?}"
            );
        }
    }
}

#[test]
fn the_defaults_survive_in_one_step_more_than_their_linear_forms() {
    for (mover, sizes) in [("Spring", [140.0, 3.5, 0.4]), ("Rbf", [150.0, 4.1, 0.55])] {
        for (motion, size) in MOTIONS.into_iter().zip(sizes) {
            assert!(motion.worst(mover, size, 1) > 0.1, "{mover}, {motion:?}");
        }
    }
}

#[test]
fn each_cure_for_a_kink_keeps_cubic_blending_from_crossing_lines() {
    for cure in [r#""height": 0.2"#, r#""smoothing": 30"#, r#""turn": false"#] {
        assert!(Motion::Wave.worst(&format!("CubicBlend {cure}"), 0.05, 1) > 0.5, "{cure}");
    }
}
