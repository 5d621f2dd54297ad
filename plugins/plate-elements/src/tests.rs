use crate::dkt::Dkt;
use tenon_sdk::mesh::gauss;
use tenon_sdk::nalgebra::{Matrix3, SMatrix, SVector};
use tenon_sdk::prelude::*;

type Triangle = [[f64; 2]; 3];

fn operators(corners: &Triangle, local: [f64; 2]) -> SMatrix<f64, 8, 9> {
    let mut rows = [0.0; 72];
    Dkt {}.operators_at(corners, &[local], &mut rows).unwrap();
    SMatrix::from_row_slice(&rows)
}

/// For D = 1 and ν = 0.3.
fn stiffness(corners @ [a, b, c]: &Triangle) -> SMatrix<f64, 9, 9> {
    let twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    let elasticity = Matrix3::new(1.0, 0.3, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0, 0.35);
    let term = |([r, s, _], weight): (Point, f64)| {
        let curvature = operators(corners, [r, s]).fixed_rows::<3>(3).into_owned();
        weight * twice_area * curvature.transpose() * elasticity * curvature
    };
    gauss(Shape::Triangle, Dkt {}.layout().unwrap().bending_degree).into_iter().map(term).sum()
}

/// w, sx and sy of w = 1 + 2x − y + 3x² − 2xy + ½y².
fn quadratic([x, y]: [f64; 2]) -> [f64; 3] {
    [1.0 + 2.0 * x - y + 3.0 * x * x - 2.0 * x * y + 0.5 * y * y, 2.0 + 6.0 * x - 2.0 * y, -1.0 - 2.0 * x + y]
}

fn unknowns(corners: &Triangle) -> SVector<f64, 9> {
    SVector::from_row_slice(corners.map(quadratic).as_flattened())
}

#[test]
fn the_unit_triangle_has_the_known_stiffness() {
    // From a separate implementation of the element, in the project's method notes on plates.
    let first_row = [10.05, 1.8125, 1.8125, -5.025, 2.5125, 0.7, -5.025, 0.7, 2.5125];
    let eigenvalues = [0.0, 0.0, 0.0, 0.32852, 0.37657, 0.59270, 1.46888, 8.06824, 17.0901];
    let stiffness = stiffness(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    assert!(stiffness.row(0).iter().zip(first_row).all(|(found, known)| (found - known).abs() < 1e-12));
    let mut found: Vec<f64> = stiffness.symmetric_eigenvalues().iter().copied().collect();
    found.sort_by(f64::total_cmp);
    assert!(found.iter().zip(eigenvalues).all(|(found, known)| (found - known).abs() < 1e-12 + 2e-5 * known));
}

#[test]
fn a_quadratic_is_exact_on_any_triangle() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..100 {
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]
            .map(|corner: [f64; 2]| corner.map(|x| x + 0.4 * random.f64()));
        let (r, s) = (0.5 * random.f64(), 0.5 * random.f64());
        let [w, sx, sy] =
            quadratic([0, 1].map(|i| (1.0 - r - s) * corners[0][i] + r * corners[1][i] + s * corners[2][i]));
        let found = operators(&corners, [r, s]) * unknowns(&corners);
        assert!(
            found.iter().zip([w, sx, sy, 6.0, 1.0, -4.0]).all(|(found, exact)| (found - exact).abs() < 1e-11)
        );
    }
}

#[test]
fn constant_curvature_leaves_no_force_inside_a_distorted_patch() {
    let ring = [[1.0, 0.1], [0.7, 0.9], [-0.4, 1.2], [-1.1, -0.2], [0.2, -0.8]];
    let on_centre = |i: usize| {
        let corners = [[0.13, 0.07], ring[i], ring[(i + 1) % 5]];
        (stiffness(&corners) * unknowns(&corners)).fixed_rows::<3>(0).into_owned()
    };
    assert!(on_centre(0).norm() > 0.1 && (0..5).map(on_centre).sum::<SVector<f64, 3>>().norm() < 1e-10);
}
