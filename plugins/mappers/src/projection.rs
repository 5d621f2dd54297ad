use crate::overlap::overlap;
use crate::weights::Weights;
use tenon_sdk::mesh::vector::dot;
use tenon_sdk::mesh::{Bounds, Found, Geometry, Locator};
use tenon_sdk::nalgebra::{DMatrix, DVector};
use tenon_sdk::prelude::*;

/// Projects one mesh onto the other: second order, and exact for constant and linear fields.
///
/// A load or flux is integrated over the overlaps of the two meshes' cells and fitted by a linear
/// function in each receiving cell. Where the meshes cover the same flat surface that keeps the total
/// force and moment. Any other quantity is evaluated by its sender at the closest point.
#[parameters]
pub struct Projection {
    /// How far a receiving point may lie from the sender. The default is the size of the larger of the
    /// two cells there, and at most a tenth of the size of the whole place.
    #[key(unit = "m", above = 0)]
    pub max_gap: Option<f64>,
}

/// Cells at a steeper angle than about 45° belong to different walls.
const FACING: f64 = 0.7;

impl Component for Projection {
    type Kind = dyn Mapper;
    const NAME: &str = "Projection";

    fn declare() -> Declaration {
        Declaration::default().able(&[Ability::Fallback, Ability::Restore])
    }

    fn build(self, setup: MapperSetup, host: &Host) -> Result<Box<dyn Mapper>> {
        let locator = Locator::new(&setup.source);
        let closest = self.closest_points(&setup, &locator)?;
        if setup.conserved {
            return Ok(Box::new(fit_over_overlaps(&setup, &locator, &closest, host)?));
        }
        let mut weights = Weights::default();
        for found in closest {
            let column = weights.source(found.site);
            weights.row([(column, 1.0)]);
        }
        Ok(Box::new(weights))
    }
}

impl Projection {
    fn closest_points(&self, setup: &MapperSetup, locator: &Locator) -> Result<Vec<Found>> {
        let points = setup.target.positions(&setup.wanted.sites);
        let found: Option<Vec<Found>> = points.iter().map(|&point| locator.closest(point)).collect();
        let found = found.ok_or_else(|| Error::input("the sender's place is empty"))?;
        let whole = Bounds::around(&setup.source.nodes).diagonal();
        let allowed = |(each, wanted): (&Found, &Site)| {
            let (sending, receiving) =
                (setup.source.geometry(each.site.entity), setup.target.geometry(wanted.entity));
            let rounding = 1e-12 * sending.centre().iter().map(|x| x.abs()).sum::<f64>();
            self.max_gap
                .unwrap_or_else(|| sending.diameter().max(receiving.diameter()).min(0.1 * whole) + rounding)
        };
        let too_far = found.iter().zip(&setup.wanted.sites).map(|pair| pair.0.gap > allowed(pair));
        let astray =
            found.iter().zip(points).zip(too_far).filter_map(|(pair, too_far)| too_far.then_some(pair));
        match astray.max_by(|a, b| a.0.gap.total_cmp(&b.0.gap)) {
            None => Ok(found),
            Some((worst, point)) => {
                Err(Error::input(format!("the two places lie apart: the receiver is up to {:.4} from the sender", worst.gap))
                    .help("check the names of the places and the units of the meshes, or allow it with `Projection(max_gap: ...)`")
                    .at(point))
            }
        }
    }
}

fn facing(a: &Geometry, b: &Geometry) -> bool {
    dot(a.normal(), b.normal()).abs() > FACING
}

fn fit_over_overlaps(
    setup: &MapperSetup,
    locator: &Locator,
    closest: &[Found],
    host: &Host,
) -> Result<Weights> {
    let MapperSetup { source, target, wanted, .. } = setup;
    let dimension = target.dimension();
    if source.dimension() != dimension || dimension > 2 {
        let name = |dimension: usize| ["point", "line", "surface", "volume"][dimension];
        return Err(Error::input(format!(
            "a load cannot go from a {} to a {}",
            name(source.dimension()),
            name(dimension)
        ))
        .help("it passes between two surfaces or two lines: name a boundary, as in \"field/boundary\""));
    }
    let (mut weights, mut covered, mut first) = (Weights::default(), 0.0, 0);
    for sites in wanted.sites.chunk_by(|a, b| a.entity == b.entity) {
        let (closest, own_weights) =
            (&closest[first..][..sites.len()], &wanted.weights[first..][..sites.len()]);
        first += sites.len();
        let cell = target.geometry(sites[0].entity);
        // Linear functions of position, in coordinates that fit the cell.
        let (centre, duals) = (cell.centre(), cell.duals(cell.shape.centre()));
        let basis = |point: Point| {
            let arm = tenon_sdk::mesh::vector::subtract(point, centre);
            DVector::from_fn(dimension + 1, |i, _| if i == 0 { 1.0 } else { dot(duals[i - 1], arm) })
        };

        // The overlaps, as the sender's values weighted into moments of the load on the cell.
        let reach = 2.0 * closest.iter().map(|found| found.gap).fold(0.0, f64::max) + 1e-9 * cell.diameter();
        let mut moments: Vec<(usize, DVector<f64>)> = Vec::new();
        for entity in
            locator.touching(Bounds::around(&cell.corners).widened(reach)).into_iter().map(Entity::cell)
        {
            let other = source.geometry(entity);
            for (point, weight) in overlap(&other, &cell).into_iter().filter(|_| facing(&other, &cell)) {
                moments.push((
                    weights.source(Site { entity, local: other.local(point) }),
                    weight * basis(point),
                ));
            }
        }
        let (area, overlapped) =
            (own_weights.iter().sum::<f64>(), moments.iter().map(|each| each.1[0]).sum::<f64>());
        covered += overlapped;

        let bases: Vec<_> = target.positions(sites).into_iter().map(basis).collect();
        let gram: DMatrix<f64> =
            bases.iter().zip(own_weights).map(|(b, &weight)| weight * b * b.transpose()).sum();
        // A slope can be fitted only if the cell is covered, and its sites can tell one.
        let slopes = (overlapped / area - 1.0).abs() < 1e-6 && (&gram / area).determinant() > 1e-8;
        let inverse = gram.try_inverse().filter(|_| slopes);
        for (basis, found) in bases.iter().zip(closest) {
            if let Some(inverse) = &inverse {
                let influence = inverse * basis;
                weights.row(moments.iter().map(|(column, moment)| (*column, influence.dot(moment))));
            } else if moments.is_empty() {
                let column = weights.source(found.site);
                weights.row([(column, 1.0)]);
            } else {
                weights.row(moments.iter().map(|(column, moment)| (*column, moment[0] / overlapped)));
            }
        }
    }
    let (sending, receiving) = (
        source.quadrature(&source.cells(), 2).weights.iter().sum::<f64>(),
        wanted.weights.iter().sum::<f64>(),
    );
    if covered < 0.99 * sending.max(receiving) {
        let (sent, received) = (100.0 * covered / sending, 100.0 * covered / receiving);
        host.warn(
            Error::input(format!("the places overlap on only {sent:.1} % of the sender and {received:.1} % of the receiver"))
                .help("the total load is not kept: the rest of the sender is dropped, and the rest of the receiver takes the nearest values"),
        );
    }
    Ok(weights)
}
