use tenon_sdk::prelude::*;

/// The discrete Kirchhoff quadrilateral of Batoz and Ben Tahar: deflection and two slopes at each corner.
///
/// Its slope follows the eight serendipity functions, and meets Kirchhoff's condition at the corners
/// and the middles of the edges. A bilinear deflection serves for mass, loads and output.
#[component(PlateElement)]
pub struct Dkq {}

impl PlateElement for Dkq {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        Ok(PlateLayout::new(Shape::Quad, &[Deflection, SlopeX, SlopeY], &[], 1))
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        rows.add_linear_deflection(at, 3);
        rows.add_linear_stretching(at, 3);
        rows.add_linear_slopes(at);
        let [r, s] = at.natural;
        let edges =
            [([0, 1], r, s.complement()), ([1, 2], s, r), ([2, 3], r, s), ([3, 0], s, r.complement())];
        for (ends, along, towards) in edges {
            rows.add_kirchhoff_edge(at, ends, 4.0 * along * along.complement() * towards);
        }
        Ok(())
    }
}
