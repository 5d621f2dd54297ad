use tenon_sdk::prelude::*;

/// The Reissner-Mindlin quadrilateral of Bathe and Dvorkin, for thick plates and thin ones.
///
/// Deflection and slopes are bilinear. The shear strain along each edge is taken at its middle and
/// interpolated to the opposite edge, which keeps a thin plate from locking.
#[component(PlateElement)]
pub struct Mitc4 {}

impl PlateElement for Mitc4 {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        Ok(PlateLayout::new(Shape::Quad, &[Deflection, SlopeX, SlopeY], &[], 1).with_shear())
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        rows.add_linear_deflection(at, 3);
        rows.add_linear_stretching(at, 3);
        rows.add_linear_slopes(at);
        let [r, s] = at.natural;
        // Each edge runs the way in which its natural coordinate grows.
        let edges =
            [([0, 1], r, s.complement()), ([1, 2], s, r), ([3, 2], r, s), ([0, 3], s, r.complement())];
        for ([i, j], along, towards) in edges {
            // γ = w_j − w_i − ½ (s_i + s_j) · (x_j − x_i)
            let edge = at.corners[j] - at.corners[i];
            for (corner, sign) in [(i, -1.0), (j, 1.0)] {
                for (which, weight) in [sign, -0.5 * edge.x, -0.5 * edge.y].into_iter().enumerate() {
                    rows.add_shear(3 * corner + which, weight * towards.value * along.gradient);
                }
            }
        }
        Ok(())
    }
}
