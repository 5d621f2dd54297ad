//! An element on single cells.

use super::Tried;
use crate::ensure;
use tenon_sdk::mesh::gauss;
use tenon_sdk::nalgebra::{DMatrix, DVector, Matrix3, Vector2};
use tenon_sdk::prelude::*;

pub const ROW_NAMES: [&str; 10] = [
    "the deflection",
    "the slope along x",
    "the slope along y",
    "the curvature xx",
    "the curvature yy",
    "the curvature xy",
    "the stretching slope along x",
    "the stretching slope along y",
    "the shear along x",
    "the shear along y",
];

/// w, ∂w/∂x and ∂w/∂y at a point.
pub type Deflection<'a> = &'a dyn Fn(Vector2<f64>) -> [f64; 3];

pub struct Probe {
    element: Box<dyn PlateElement>,
    pub layout: PlateLayout,
    pub random: fastrand::Rng,
}

pub fn position(cell: &[[f64; 2]], local: [f64; 2]) -> Vector2<f64> {
    let at = PlatePoint::new(cell, local);
    at.corners.iter().zip(&at.linear).map(|(corner, function)| function.value * corner).sum()
}

impl Probe {
    pub fn new(subject: &Tried) -> Result<Self> {
        let mut element = subject.build(&PlateSetup::default())?;
        let layout = element.layout()?;
        let usable = [Shape::Triangle, Shape::Quad].contains(&layout.shape)
            && layout.on_nodes.contains(&PlateUnknown::Deflection);
        ensure(usable, || {
            "the layout must be a triangle or a quadrilateral with the deflection at its corners".into()
        })?;
        Ok(Self { element, layout, random: fastrand::Rng::with_seed(8) })
    }

    /// A distorted cell, and a point inside it.
    pub fn sample(&mut self) -> (Vec<[f64; 2]>, [f64; 2]) {
        let corners = self.layout.shape.corners().iter();
        let cell = corners.map(|corner| [0, 1].map(|i| corner[i] + 0.35 * self.random.f64())).collect();
        (cell, [0, 1].map(|_| 0.05 + 0.4 * self.random.f64()))
    }

    /// An unknown in words.
    pub fn name(&self, unknown: usize) -> String {
        let PlateLayout { on_nodes, on_edges, shape, .. } = &self.layout;
        match unknown.checked_sub(shape.corners().len() * on_nodes.len()) {
            None => {
                format!("`{:?}` at corner {}", on_nodes[unknown % on_nodes.len()], unknown / on_nodes.len())
            }
            Some(later) => {
                format!("`{:?}` on edge {}", on_edges[later % on_edges.len()], later / on_edges.len())
            }
        }
    }

    /// The rows of [`ROW_NAMES`].
    pub fn operators(&mut self, cell: &[[f64; 2]], local: [f64; 2]) -> Result<DMatrix<f64>> {
        let width = self.layout.unknowns();
        let mut rows = vec![0.0; Operators::ROWS * width];
        self.element.operators_at(cell, &[local], &mut rows)?;
        if let Some(index) = rows.iter().position(|weight| !weight.is_finite()) {
            let message = format!(
                "the weight of the {} in {} is {}",
                self.name(index % width),
                ROW_NAMES[index / width],
                rows[index]
            );
            return Err(Error::failure(message).help("look for a division by zero"));
        }
        Ok(DMatrix::from_row_slice(Operators::ROWS, width, &rows))
    }

    /// The natural coordinates and the area of each point of a rule.
    pub fn rule(&self, cell: &[[f64; 2]], degree: usize) -> Vec<([f64; 2], f64)> {
        let point = |([r, s, _], weight): (Point, f64)| {
            let [by_r, by_s] = PlatePoint::new(cell, [r, s]).natural;
            ([r, s], weight / by_r.gradient.perp(&by_s.gradient))
        };
        gauss(self.layout.shape, degree).into_iter().map(point).collect()
    }

    /// A cell's stiffness for D = 1 and ν = 0.3, and this stiffness in shear.
    pub fn stiffness(&mut self, cell: &[[f64; 2]], shear: f64) -> Result<DMatrix<f64>> {
        let elasticity = Matrix3::new(1.0, 0.3, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0, 0.35);
        let mut matrix = DMatrix::zeros(self.layout.unknowns(), self.layout.unknowns());
        for (local, area) in self.rule(cell, self.layout.bending_degree) {
            let rows = self.operators(cell, local)?;
            let (bending, shearing) = (rows.fixed_rows::<3>(3), rows.fixed_rows::<2>(8));
            matrix += area * bending.tr_mul(&(elasticity * bending));
            matrix += area * f64::from(self.layout.shear) * shear * shearing.tr_mul(&shearing);
        }
        Ok(matrix)
    }

    /// For each unknown its natural coordinates, and its weights on w, ∂w/∂x and ∂w/∂y there.
    pub fn measures(&self, cell: &[[f64; 2]]) -> Vec<([f64; 2], [f64; 3])> {
        let (natural, mut measures) = (self.layout.shape.corners(), Vec::new());
        for &[r, s, _] in natural {
            measures.extend(self.layout.on_nodes.iter().map(|kind| ([r, s], kind.weights([0.0; 2]))));
        }
        for side in self.layout.shape.sides() {
            let along = (Vector2::from(cell[side[1]]) - Vector2::from(cell[side[0]])).normalize();
            let middle = [0, 1].map(|i| 0.5 * (natural[side[0]][i] + natural[side[1]][i]));
            measures
                .extend(self.layout.on_edges.iter().map(|kind| (middle, kind.weights([along.y, -along.x]))));
        }
        measures
    }

    pub fn unknowns(&self, cell: &[[f64; 2]], w: Deflection) -> DVector<f64> {
        let measure =
            |(local, weights): ([f64; 2], [f64; 3])| tenon_sdk::fem::dot(&weights, &w(position(cell, local)));
        DVector::from_vec(self.measures(cell).into_iter().map(measure).collect())
    }

    pub fn energy(&mut self, cell: &[[f64; 2]], w: Deflection, shear: f64) -> Result<f64> {
        let unknowns = self.unknowns(cell, w);
        Ok(unknowns.dot(&(self.stiffness(cell, shear)? * &unknowns)))
    }
}
