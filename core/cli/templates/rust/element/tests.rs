use super::*;
use tenon_sdk::fem::dot;

#[test]
fn a_parabola_has_its_curvature() -> Result<()> {
    let corners = [[0.0, 0.0], [2.0, 0.5], [0.3, 1.0]];
    let mut rows = [0.0; 9 * Operators::ROWS];
    Example {}.operators_at(&corners, &[[0.2, 0.3]], &mut rows)?;
    let rows = Operators::from_rows(rows.chunks(9));
    // w = x², so w,xx = 2.
    let unknowns = corners.map(|[x, _]| [x * x, 2.0 * x, 0.0]);
    let curvature = dot(rows.curvature[0], unknowns.as_flattened());
    assert!((curvature - 2.0).abs() < 1e-12);
    Ok(())
}
