//! The membrane, and its coupling to the deflection by von Kármán's strain
//! e = (u,x + ½ p_x²; v,y + ½ p_y²; u,y + v,x + p_x p_y), where p is the element's stretching slope.

use crate::element::Elements;
use crate::parameters::Kinematics;
use std::ops::Range;
use tenon_sdk::nalgebra::{Matrix2, Matrix3, Vector2, Vector3};
use tenon_sdk::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    U,
    V,
    W,
}

/// What one unknown adds to the gradient of u, v or w at a point.
#[derive(Clone, Copy)]
struct Term {
    role: Role,
    unknown: usize,
    /// Its position among the cell's unknowns.
    slot: usize,
    gradient: Vector2<f64>,
}

impl Term {
    /// ∂e/∂(this unknown), where the slope is `p`.
    #[inline]
    fn strain(&self, p: Vector2<f64>) -> Vector3<f64> {
        let (g, along) = (self.gradient, [Vector2::x(), Vector2::y(), p][self.role as usize]);
        Vector3::new(along.x * g.x, along.y * g.y, along.x * g.y + along.y * g.x)
    }
}

struct GaussPoint {
    weight: f64,
    terms: Range<usize>,
}

pub struct Stretching {
    rigidity: Matrix3<f64>,
    per_cell: usize,
    points: Vec<GaussPoint>,
    terms: Vec<Term>,
}

impl Stretching {
    pub fn new(elements: &mut Elements, rigidity: Matrix3<f64>, kinematics: Kinematics) -> Result<Self> {
        let rule = elements.rule(elements.layout.stretching_degree);
        let (mut points, mut terms) = (Vec::new(), Vec::new());
        elements.visit(&rule.sites, |elements, index, rows| {
            let (site, first) = (rule.sites[index], terms.len());
            let unknowns = elements.numbering.of_cell(site.entity.cell as usize);
            let mut term = |role, slot: usize, gradient| {
                terms.push(Term { role, unknown: unknowns[slot], slot, gradient })
            };
            let per_node = elements.layout.on_nodes.len() + 2;
            for (corner, [x, y, _]) in
                elements.mesh.geometry(site.entity).gradients(site.local).into_iter().enumerate()
            {
                term(Role::U, (corner + 1) * per_node - 2, Vector2::new(x, y));
                term(Role::V, (corner + 1) * per_node - 1, Vector2::new(x, y));
            }
            for (column, &slot) in
                elements.slots.iter().enumerate().filter(|_| kinematics != Kinematics::Linear)
            {
                let gradient = Vector2::from(rows.stretching_slope.map(|row| row[column]));
                if gradient != Vector2::zeros() {
                    term(Role::W, slot, gradient);
                }
            }
            points.push(GaussPoint { weight: rule.weights[index], terms: first..terms.len() });
        })?;
        Ok(Self { rigidity, per_cell: points.len() / elements.mesh.cell_count(), points, terms })
    }

    /// The slope p and the strain e.
    #[inline]
    fn deformation(&self, point: &GaussPoint, all: &[f64]) -> (Vector2<f64>, Vector3<f64>) {
        let mut gradients = [Vector2::zeros(); 3];
        self.terms[point.terms.clone()]
            .iter()
            .for_each(|term| gradients[term.role as usize] += all[term.unknown] * term.gradient);
        let [u, v, p] = gradients;
        (p, Vector3::new(u.x + 0.5 * p.x * p.x, v.y + 0.5 * p.y * p.y, u.y + v.x + p.x * p.y))
    }

    /// Adds ∫ (∂e/∂x)ᵀ N to `forces`. Returns the steepest slope.
    pub fn add_forces(&self, all: &[f64], forces: &mut [f64]) -> f64 {
        let mut steepest = 0.0_f64;
        for point in &self.points {
            let (p, strain) = self.deformation(point, all);
            let force = point.weight * (self.rigidity * strain);
            self.terms[point.terms.clone()]
                .iter()
                .for_each(|term| forces[term.unknown] += term.strain(p).dot(&force));
            steepest = steepest.max(p.norm_squared());
        }
        steepest.sqrt()
    }

    /// Adds ∫ (∂e/∂x)ᵀ BC (∂e/∂x) + Gᵀ N G to a cell's matrix of this `size`.
    pub fn add_tangent(&self, cell: usize, all: &[f64], size: usize, matrix: &mut [f64]) {
        for point in self.of_cell(cell) {
            let ((p, strain), terms) = (self.deformation(point, all), &self.terms[point.terms.clone()]);
            let n = self.rigidity * strain;
            let tension = Matrix2::new(n.x, n.z, n.z, n.y);
            for column in terms {
                let (material, geometric) = (self.rigidity * column.strain(p), tension * column.gradient);
                for row in terms {
                    let stiffening = if row.role == Role::W && column.role == Role::W {
                        row.gradient.dot(&geometric)
                    } else {
                        0.0
                    };
                    matrix[column.slot * size + row.slot] +=
                        point.weight * (row.strain(p).dot(&material) + stiffening);
                }
            }
        }
    }

    fn of_cell(&self, cell: usize) -> &[GaussPoint] {
        &self.points[cell * self.per_cell..][..self.per_cell]
    }

    /// The mean of N over a cell, and the cell's area.
    pub fn mean_force(&self, cell: usize, all: &[f64]) -> (Vector3<f64>, f64) {
        let area: f64 = self.of_cell(cell).iter().map(|point| point.weight).sum();
        let strain: Vector3<f64> =
            self.of_cell(cell).iter().map(|point| point.weight * self.deformation(point, all).1).sum();
        (self.rigidity * strain / area, area)
    }

    /// ½ ∫ e · N
    pub fn energy(&self, all: &[f64]) -> f64 {
        let density = |strain: Vector3<f64>| 0.5 * strain.dot(&(self.rigidity * strain));
        self.points.iter().map(|point| point.weight * density(self.deformation(point, all).1)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn force_and_tangent_are_the_derivatives_of_the_energy() {
        const SIZE: usize = 9;
        let mut random = fastrand::Rng::with_seed(9);
        let mut number = || random.f64() - 0.5;
        let term = |index: usize| {
            let slot = index % SIZE;
            Term {
                role: [Role::U, Role::V, Role::W][slot % 3],
                unknown: slot,
                slot,
                gradient: Vector2::new(number(), number()),
            }
        };
        let stretching = Stretching {
            rigidity: Matrix3::new(1.0, 0.3, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0, 0.35),
            per_cell: 2,
            points: vec![
                GaussPoint { weight: 0.7, terms: 0..SIZE },
                GaussPoint { weight: 1.9, terms: SIZE..2 * SIZE },
            ],
            terms: (0..2 * SIZE).map(term).collect(),
        };
        let state: [f64; SIZE] = std::array::from_fn(|_| 4.0 * number());
        let at = |unknown: usize, step: f64| {
            let (mut moved, mut forces) = (state, [0.0; SIZE]);
            moved[unknown] += step;
            stretching.add_forces(&moved, &mut forces);
            (stretching.energy(&moved), forces)
        };
        let mut tangent = [0.0; SIZE * SIZE];
        stretching.add_tangent(0, &state, SIZE, &mut tangent);
        for column in 0..SIZE {
            let (ahead, behind) = (at(column, 1e-6), at(column, -1e-6));
            assert!(((ahead.0 - behind.0) / 2e-6 - at(0, 0.0).1[column]).abs() < 1e-8);
            assert!((0..SIZE).all(|row| {
                ((ahead.1[row] - behind.1[row]) / 2e-6 - tangent[column * SIZE + row]).abs() < 1e-8
            }));
        }
    }
}
