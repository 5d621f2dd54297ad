use tenon_sdk::prelude::*;

/// Specht's triangle: the deflection and two slopes at each corner.
///
/// Three quartic terms let it pass the patch test on any mesh, which Zienkiewicz's cubic does not.
#[component(PlateElement)]
pub struct FrozenElement {}

/// Each corner, with the two that follow it anticlockwise.
const CYCLE: [[usize; 3]; 3] = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];

impl PlateElement for FrozenElement {
    fn layout(&mut self) -> Result<PlateLayout> {
        use PlateUnknown::*;
        let on_nodes = [Deflection, SlopeX, SlopeY];
        Ok(PlateLayout::new(Shape::Triangle, &on_nodes, &[], 4))
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        let (x, l) = (&at.corners, at.area_coordinates());
        // The square of the side that lies opposite each corner.
        let side = CYCLE.map(|[_, j, k]| (x[j] - x[k]).norm_squared());
        let quadratic = CYCLE.map(|[i, j, _]| l[i] * l[j]);
        let quartic = CYCLE.map(|[i, j, k]| {
            let mu = (side[j] - side[i]) / side[k];
            let tilt = 3.0 * (1.0 - mu) * l[i] + (1.0 + 3.0 * mu) * (l[k] - l[j]);
            l[i] * l[j] * (l[i] + 0.5 * l[k] * tilt)
        });
        for [i, j, k] in CYCLE {
            let w = l[i] - quadratic[i] + quadratic[k] + 2.0 * (quartic[i] - quartic[k]);
            rows.add_deflection(3 * i, w);
            // Each of these has a unit slope at corner i along one of its edges.
            let (to_j, to_k) = (quartic[i], quadratic[k] - quartic[k]);
            for axis in 0..2 {
                let w = (x[j] - x[i])[axis] * to_j + (x[k] - x[i])[axis] * to_k;
                rows.add_deflection(3 * i + 1 + axis, w);
            }
        }
        rows.add_linear_stretching(at, 3);
        Ok(())
    }
}

