use tenon_sdk::nalgebra::{Matrix2, SMatrix, Vector2};
use tenon_sdk::prelude::*;

/// The discrete Kirchhoff triangle of Batoz, Bathe and Ho: deflection and two slopes at each corner.
///
/// Its slope is quadratic, and meets Kirchhoff's condition at the corners and the middles of the
/// edges. It has no deflection of its own inside, so a cubic serves for mass, loads and output.
#[parameters]
pub struct Dkt {}

impl Component for Dkt {
    type Kind = dyn PlateElement;
    const NAME: &str = "Dkt";

    fn build(self, _: PlateSetup, _: &Host) -> Result<Box<dyn PlateElement>> {
        Ok(Box::new(self))
    }
}

impl Instance for Dkt {}

/// Weights on the nine unknowns (w, sx, sy at each corner) that give a slope.
type Slope = SMatrix<f64, 2, 9>;

impl PlateElement for Dkt {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        Ok(PlateLayout::new(Shape::Triangle, &[Deflection, SlopeX, SlopeY], &[], 3))
    }

    fn operators(
        &mut self,
        corners: &[[f64; 2]],
        [r, s]: [f64; 2],
        rows: Operators<&mut [f64]>,
    ) -> Result<()> {
        let (x, l) = ([0, 1, 2].map(|i| Vector2::from(corners[i])), [1.0 - r - s, r, s]);
        let twice_area = (x[1] - x[0]).perp(&(x[2] - x[0]));
        let g =
            [0, 1, 2].map(|i| x[(i + 1) % 3] - x[(i + 2) % 3]).map(|e| Vector2::new(e.y, -e.x) / twice_area);
        let bubble = l[0] * l[1] * l[2];
        let (mut slope, mut by_x, mut by_y) = (Slope::zeros(), Slope::zeros(), Slope::zeros());
        for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            let mut corner = Slope::zeros();
            corner.fixed_columns_mut::<2>(3 * i + 1).fill_with_identity();
            for (node, value, gradient) in [
                (corner, l[i] * (2.0 * l[i] - 1.0), (4.0 * l[i] - 1.0) * g[i]),
                (mid_edge_slope(i, j, x[j] - x[i]), 4.0 * l[i] * l[j], 4.0 * (l[i] * g[j] + l[j] * g[i])),
            ] {
                slope += value * node;
                by_x += gradient.x * node;
                by_y += gradient.y * node;
            }
            let arm = |to: usize| (l[i] * l[i] * l[to] + 0.5 * bubble) * (x[to] - x[i]);
            rows.deflection[3 * i] = l[i] * l[i] * (3.0 - 2.0 * l[i]) + 2.0 * bubble;
            rows.deflection[3 * i + 1..][..2].copy_from_slice((arm(j) + arm(k)).as_slice());
            // The slope of the linear interpolant: the quadratic one would lock the linear membrane.
            (rows.stretching_slope[0][3 * i], rows.stretching_slope[1][3 * i]) = (g[i].x, g[i].y);
        }
        for d in 0..9 {
            (rows.slope[0][d], rows.slope[1][d]) = (slope[(0, d)], slope[(1, d)]);
            (rows.curvature[0][d], rows.curvature[1][d]) = (by_x[(0, d)], by_y[(1, d)]);
            rows.curvature[2][d] = by_y[(0, d)] + by_x[(1, d)];
        }
        Ok(())
    }
}

/// Along the edge r from i to j, w is a Hermite cubic and the normal slope is linear:
/// s_ij = (3 / 2l²)(w_j − w_i) r + (½ I − ¾ r rᵀ / l²)(s_i + s_j).
fn mid_edge_slope(i: usize, j: usize, r: Vector2<f64>) -> Slope {
    let blend = 0.5 * Matrix2::identity() - 0.75 / r.norm_squared() * r * r.transpose();
    let mut slope = Slope::zeros();
    for (corner, sign) in [(i, -1.5), (j, 1.5)] {
        slope.set_column(3 * corner, &(sign / r.norm_squared() * r));
        slope.fixed_columns_mut::<2>(3 * corner + 1).copy_from(&blend);
    }
    slope
}
