//! A formula of a field's quantities, evaluated at sites.

use crate::field::Field;
use crate::ranks::Split;
use tenon_case::{COORDINATES, Region, short};
use tenon_sdk::formula::{Column, Program};
use tenon_sdk::mesh::{Bounds, Found, Locator};
use tenon_sdk::prelude::*;

pub struct Reading {
    pub formula: Program,
    /// The quantities that the formula uses, each with the position of its first variable.
    used: Vec<(Quantity, usize)>,
    variables: usize,
}

impl Reading {
    pub fn new(field: &Field, formula: Program) -> Self {
        let (mut used, mut variables) = (Vec::new(), COORDINATES.len());
        for quantity in &field.quantities {
            if (variables..variables + quantity.width()).any(|variable| formula.uses(variable)) {
                used.push((quantity.clone(), variables));
            }
            variables += quantity.width();
        }
        Self { formula, used, variables }
    }

    /// A solver's values for whole cells have no meaning at the nodes.
    pub fn holds_at_nodes(&self) -> bool {
        self.used
            .iter()
            .all(|(quantity, _)| quantity.location == Location::Nodes || Field::is_of_mesh(quantity))
    }

    /// As `values`, but the sites in the cells of a split field are those of its whole mesh.
    pub fn values_in(&self, field: &mut Field, region: &Region, sites: &[Site]) -> Result<Vec<f64>> {
        match ranks_of(field, region) {
            Some(ranks) => ranks.read(&self.formula, sites),
            None => self.values(field, sites),
        }
    }

    pub fn values(&self, field: &mut Field, sites: &[Site]) -> Result<Vec<f64>> {
        let positions =
            if (0..3).any(|axis| self.formula.uses(axis)) { field.mesh.positions(sites) } else { Vec::new() };
        let quantities = self
            .used
            .iter()
            .map(|(quantity, _)| field.evaluate(quantity, sites))
            .collect::<Result<Vec<_>>>()?;
        let mut columns = vec![Column::Same(field.time); self.variables];
        let arrays = self
            .used
            .iter()
            .zip(&quantities)
            .map(|((quantity, first), values)| (*first, quantity.width(), &values[..]));
        for (first, stride, values) in
            arrays.chain((!positions.is_empty()).then(|| (0, 3, positions.as_flattened())))
        {
            for component in 0..stride {
                columns[first + component] = if stride == 1 {
                    Column::Each(values)
                } else {
                    Column::Strided { values: &values[component..], stride }
                };
            }
        }
        let mut values = vec![0.0; sites.len()];
        self.formula.evaluate(&columns, &mut values);
        Ok(values)
    }
}

/// The ranks that must be asked about a region, if it has cells beyond the outline of a split field.
pub fn ranks_of<'a>(field: &'a mut Field, region: &Region) -> Option<&'a mut Split> {
    field.split.as_deref_mut().filter(|_| has_cells(region))
}

pub fn has_cells(region: &Region) -> bool {
    region.place.first().is_none_or(|first| first.side().is_none())
}

/// Where each of the points of a line lies in a place, unless it misses it by more than the `slack`.
pub fn find_on_line(mesh: &Mesh, place: &[Entity], points: &[Point], slack: f64) -> Vec<Option<Found>> {
    let locator = place.iter().all(|entity| entity.side().is_none()).then(|| Locator::new(mesh));
    let find = |&point: &Point| match &locator {
        Some(locator) => {
            let cells =
                locator.touching(Bounds::around(&[point]).widened(slack)).into_iter().map(Entity::cell);
            mesh.closest(&Vec::from_iter(cells.filter(|cell| place.binary_search(cell).is_ok())), point)
        }
        None => mesh.closest(place, point),
    };
    points.iter().map(find).map(|found| found.filter(|found| near(mesh, found))).collect()
}

pub fn inside(mesh: &Mesh, found: &Found) -> bool {
    found.gap <= 1e-6 * mesh.geometry(found.site.entity).diameter()
}

/// Whether a point is on the place in which this was found. It may be off a boundary by the size of a cell.
pub fn near(mesh: &Mesh, found: &Found) -> bool {
    match found.site.entity.side() {
        Some(_) => found.gap <= mesh.geometry(Entity::cell(found.site.entity.cell as usize)).diameter(),
        None => inside(mesh, found),
    }
}

/// The error for a point or a line, called `what`, that misses its place.
pub fn outside(mesh: &Mesh, region: &Region, what: &str) -> Error {
    let corners: Vec<Point> = mesh.node_sites(&region.place).0.iter().map(|&node| mesh.nodes[node]).collect();
    let Bounds { low, high } = Bounds::around(&corners);
    let [low, high] = [low, high].map(|each| each.map(short).join(", "));
    Error::input(format!("{what} lies outside its place"))
        .help(format!("that spans from ({low}) to ({high})"))
}
