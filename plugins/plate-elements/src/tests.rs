//! `tenon plugin test` checks what all elements have in common.

use crate::Dkt;
use tenon_sdk::mesh::gauss;
use tenon_sdk::nalgebra::{Matrix3, SMatrix};
use tenon_sdk::prelude::*;

#[test]
fn the_unit_triangle_has_the_known_stiffness() {
    // From a separate implementation of the element, in the project's method notes on plates.
    let first_row = [10.05, 1.8125, 1.8125, -5.025, 2.5125, 0.7, -5.025, 0.7, 2.5125];
    let eigenvalues = [0.0, 0.0, 0.0, 0.32852, 0.37657, 0.59270, 1.46888, 8.06824, 17.0901];
    let elasticity = Matrix3::new(1.0, 0.3, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0, 0.35);
    let (mut stiffness, mut rows) = (SMatrix::<f64, 9, 9>::zeros(), [0.0; 9 * Operators::ROWS]);
    for ([r, s, _], weight) in gauss(Shape::Triangle, Dkt {}.layout().unwrap().bending_degree) {
        Dkt {}.operators_at(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], &[[r, s]], &mut rows).unwrap();
        let curvature =
            SMatrix::<f64, 3, 9>::from_row_slice(&Operators::from_rows(rows.chunks(9)).curvature.concat());
        stiffness += weight * curvature.transpose() * elasticity * curvature;
    }
    assert!(stiffness.row(0).iter().zip(first_row).all(|(found, known)| (found - known).abs() < 1e-12));
    let mut found: Vec<f64> = stiffness.symmetric_eigenvalues().iter().copied().collect();
    found.sort_by(f64::total_cmp);
    assert!(found.iter().zip(eigenvalues).all(|(found, known)| (found - known).abs() < 1e-12 + 2e-5 * known));
}
