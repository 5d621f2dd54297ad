use tenon_sdk::nalgebra::{Matrix6, RowVector6, Vector2};
use tenon_sdk::prelude::*;

/// Morley's triangle: a quadratic, fixed by its corner values and its normal slopes at the edges.
#[component(PlateElement)]
pub struct Quadratic;

/// The monomials 1, x, y, x², xy, y², and their derivatives by x and by y.
fn monomials(p: Vector2<f64>) -> [RowVector6<f64>; 3] {
    let (x, y) = (p.x, p.y);
    [[1., x, y, x * x, x * y, y * y], [0., 1., 0., 2. * x, y, 0.], [0., 0., 1., 0., x, 2. * y]]
        .map(Into::into)
}

impl PlateElement for Quadratic {
    fn layout(&mut self) -> Result<PlateLayout> {
        Ok(PlateLayout::new(Shape::Triangle, &[PlateUnknown::Deflection], &[PlateUnknown::NormalSlope], 2))
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        let (x, [r, s]) =
            ([0, 1, 2].map(|i| at.corners[i] - at.corners[0]), at.natural.map(|each| each.value));
        let mut unknowns = Matrix6::zeros();
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            let (along, [_, by_x, by_y]) = ((x[j] - x[i]).normalize(), monomials(0.5 * (x[i] + x[j])));
            unknowns.set_row(i, &monomials(x[i])[0]);
            unknowns.set_row(3 + i, &(along.y * by_x - along.x * by_y));
        }
        let inverse = unknowns.try_inverse().ok_or_else(|| Error::failure("a triangle is flat"))?;
        let [w, sx, sy] = monomials(r * x[1] + s * x[2]).map(|row| row * inverse);
        let curvature = [3, 5, 4].map(|monomial| 2.0 * inverse.row(monomial));
        let values = [w, sx, sy].into_iter().chain(curvature).chain([sx, sy]);
        rows.each().zip(values).for_each(|(row, values)| row.copy_from_slice(values.as_slice()));
        Ok(())
    }
}
