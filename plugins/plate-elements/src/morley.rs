use tenon_sdk::prelude::*;

/// Morley's triangle: the deflection at each corner, and the normal slope at the middle of each edge.
///
/// Its deflection is quadratic and its curvature constant. It is the simplest element that converges,
/// and needs a much finer mesh than the others.
#[component(PlateElement)]
pub struct Morley {}

impl PlateElement for Morley {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        Ok(PlateLayout::new(Shape::Triangle, &[Deflection], &[NormalSlope], 2))
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        let l = at.area_coordinates();
        for side in 0..3 {
            rows.add_deflection(side, l[side]);
            // With L of the opposite corner, L (L − 1) / |∇L| is zero at all corners. Its slope is the
            // outward normal at the middle of this side, and zero at the middles of the others.
            let opposite = l[(side + 2) % 3];
            let (height, normal) = (1.0 / opposite.gradient.norm(), -opposite.gradient.normalize());
            let bulge = height * opposite * (opposite - 1.0);
            rows.add_deflection(3 + side, bulge);
            // It takes back the normal slope of each linear function.
            (0..3).for_each(|corner| rows.add_deflection(corner, -normal.dot(&l[corner].gradient) * bulge));
        }
        // The rule for stretching has one point, so this is the mean slope of the cell.
        rows.stretch_by_slope();
        Ok(())
    }
}
