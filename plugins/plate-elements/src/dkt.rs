use tenon_sdk::prelude::*;

/// The discrete Kirchhoff triangle of Batoz, Bathe and Ho: deflection and two slopes at each corner.
///
/// Its slope is quadratic, and meets Kirchhoff's condition at the corners and the middles of the
/// edges. It has no deflection of its own inside, so a cubic serves for mass, loads and output.
#[component(PlateElement)]
pub struct Dkt {}

impl PlateElement for Dkt {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        Ok(PlateLayout::new(Shape::Triangle, &[Deflection, SlopeX, SlopeY], &[], 3))
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        rows.add_linear_stretching(at, 3);
        rows.add_linear_slopes(at);
        let (x, l) = (&at.corners, [0, 1, 2].map(|i| at.linear[i].value));
        let bubble = l[0] * l[1] * l[2];
        for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            rows.add_kirchhoff_edge(at, [i, j], 4.0 * at.linear[i] * at.linear[j]);
            let arm = |to: usize| (l[i] * l[i] * l[to] + 0.5 * bubble) * (x[to] - x[i]);
            rows.deflection[3 * i] = l[i] * l[i] * (3.0 - 2.0 * l[i]) + 2.0 * bubble;
            rows.deflection[3 * i + 1..][..2].copy_from_slice((arm(j) + arm(k)).as_slice());
        }
        Ok(())
    }
}
