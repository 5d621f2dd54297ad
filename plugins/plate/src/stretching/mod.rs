//! The membrane, and its coupling to the deflection by von Kármán's strain
//! e = (u,x + ½ p_x²; v,y + ½ p_y²; u,y + v,x + p_x p_y), where p is the element's stretching slope.
//!
//! The membrane force is N = h C e + N₀. `initial` has N₀ at each point, or is empty if there is none.
//! Unknowns are reached by their slots in a cell.

use crate::element::Elements;
use crate::parameters::Kinematics;
use crate::section::Section;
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
    slot: usize,
    gradient: Vector2<f64>,
}

/// ∂e/∂(an unknown), where the slope is `p`.
#[inline]
fn strain(role: Role, g: Vector2<f64>, p: Vector2<f64>) -> Vector3<f64> {
    let along = [Vector2::x(), Vector2::y(), p][role as usize];
    Vector3::new(along.x * g.x, along.y * g.y, along.x * g.y + along.y * g.x)
}

#[inline]
fn tensor(n: Vector3<f64>) -> Matrix2<f64> {
    Matrix2::new(n.x, n.z, n.z, n.y)
}

struct GaussPoint {
    weight: f64,
    thickness: f64,
    /// The terms of u. Those of v are in the slots that follow theirs.
    in_plane: Range<usize>,
    lateral: Range<usize>,
}

/// Sums that say how large a solution is.
#[derive(Default)]
pub struct Effort {
    /// The work of the forces out of the plane.
    pub lateral: f64,
    /// About twice the energy of the membrane forces.
    pub in_plane: f64,
    /// The greatest square of a slope that the theory takes to be small.
    pub steepest: f64,
}

pub struct Stretching {
    elasticity: Matrix3<f64>,
    compliance: Matrix3<f64>,
    /// 1 if slopes stretch the mid-surface, and 0 if the membrane forces merely act on them.
    coupling: f64,
    per_cell: usize,
    points: Vec<GaussPoint>,
    terms: Vec<Term>,
}

impl Stretching {
    pub fn rule(elements: &Elements) -> Quadrature {
        elements.nodal_rule(elements.layout.stretching_degree)
    }

    /// For `CoRotational` it is the linear membrane alone, to be used in each cell's own frame.
    pub fn new(elements: &Elements, section: &Section, kinematics: Kinematics) -> Result<Self> {
        let (rule, mut points, mut terms) = (Self::rule(elements), Vec::new(), Vec::new());
        let thickness = section.thickness(&elements.mesh, &rule.sites)?;
        elements.visit(&rule.sites, |elements, index, rows| {
            let (site, first) = (rule.sites[index], terms.len());
            for (corner, [x, y, _]) in
                elements.mesh.geometry(site.entity).gradients(site.local).into_iter().enumerate()
            {
                terms
                    .push(Term { slot: elements.translation_slots(corner)[0], gradient: Vector2::new(x, y) });
            }
            let middle = terms.len();
            for (column, &slot) in elements.slots.iter().enumerate() {
                let gradient = Vector2::from(rows.stretching_slope.map(|row| row[column]));
                if gradient != Vector2::zeros() && kinematics != Kinematics::CoRotational {
                    terms.push(Term { slot, gradient });
                }
            }
            let (weight, thickness) = (rule.weights[index], thickness[index]);
            points.push(GaussPoint {
                weight,
                thickness,
                in_plane: first..middle,
                lateral: middle..terms.len(),
            });
        })?;
        Ok(Self {
            elasticity: section.elasticity,
            compliance: section.elasticity.try_inverse().unwrap_or_default(),
            coupling: f64::from(kinematics == Kinematics::TotalLagrangian),
            per_cell: points.len() / elements.mesh.cell_count(),
            points,
            terms,
        })
    }

    /// The points of a cell, each with its N₀.
    #[inline]
    fn of_cell(&self, cell: usize, initial: &[f64]) -> impl Iterator<Item = (&GaussPoint, Vector3<f64>)> {
        let given = initial.as_chunks::<3>().0;
        (cell * self.per_cell..(cell + 1) * self.per_cell)
            .map(|index| (&self.points[index], given.get(index).copied().unwrap_or_default().into()))
    }

    fn terms(&self, point: &GaussPoint) -> impl Iterator<Item = (Role, usize, Vector2<f64>)> {
        let both =
            |term: &Term| [(Role::U, term.slot, term.gradient), (Role::V, term.slot + 1, term.gradient)];
        let lateral =
            self.terms[point.lateral.clone()].iter().map(|term| (Role::W, term.slot, term.gradient));
        self.terms[point.in_plane.clone()].iter().flat_map(both).chain(lateral)
    }

    /// The slope p, and h C e.
    #[inline]
    fn deformation(&self, point: &GaussPoint, value: &impl Fn(usize) -> f64) -> (Vector2<f64>, Vector3<f64>) {
        let [mut u, mut v, mut p] = [Vector2::zeros(); 3];
        for term in &self.terms[point.in_plane.clone()] {
            u += value(term.slot) * term.gradient;
            v += value(term.slot + 1) * term.gradient;
        }
        self.terms[point.lateral.clone()].iter().for_each(|term| p += value(term.slot) * term.gradient);
        let q = self.coupling * p;
        let strain = Vector3::new(u.x + 0.5 * q.x * q.x, v.y + 0.5 * q.y * q.y, u.y + v.x + q.x * q.y);
        (p, point.thickness * (self.elasticity * strain))
    }

    /// Hands ∫ (∂e/∂x)ᵀ N to `add`.
    #[inline]
    pub fn add_forces(
        &self,
        cell: usize,
        value: impl Fn(usize) -> f64,
        initial: &[f64],
        effort: &mut Effort,
        mut add: impl FnMut(usize, f64),
    ) {
        for (point, given) in self.of_cell(cell, initial) {
            let (p, elastic) = self.deformation(point, &value);
            let force = point.weight * tensor(elastic + given);
            for term in &self.terms[point.in_plane.clone()] {
                let pull = force * term.gradient;
                add(term.slot, pull.x);
                add(term.slot + 1, pull.y);
            }
            let lift = force * p;
            self.terms[point.lateral.clone()]
                .iter()
                .for_each(|term| add(term.slot, lift.dot(&term.gradient)));
            effort.lateral += lift.dot(&p).abs();
            let flexibility = point.weight * self.compliance[(0, 0)] / point.thickness;
            effort.in_plane += flexibility * (elastic.norm_squared() + given.norm_squared());
            effort.steepest = effort.steepest.max(self.coupling * p.norm_squared());
        }
    }

    /// Adds ∫ (∂e/∂x)ᵀ h C (∂e/∂x) + Gᵀ N G to a cell's matrix. For `Linear` that leaves out how the
    /// in-plane unknowns change N, which would make it unsymmetric and saves only one iteration.
    pub fn add_tangent(
        &self,
        cell: usize,
        value: impl Fn(usize) -> f64,
        initial: &[f64],
        matrix: &mut [f64],
    ) {
        let size = matrix.len().isqrt();
        for (point, given) in self.of_cell(cell, initial) {
            let (p, elastic) = self.deformation(point, &value);
            let strains = self.terms(point).map(|(role, slot, g)| (slot, strain(role, g, self.coupling * p)));
            let strains: Vec<_> = strains.collect();
            for (column, its_strain) in &strains {
                let force = point.weight * point.thickness * (self.elasticity * its_strain);
                strains.iter().for_each(|(row, strain)| matrix[column * size + row] += strain.dot(&force));
            }
            self.add_stiffening(point, elastic + given, matrix);
        }
    }

    /// Adds ∫ Gᵀ ΔN G, for the ΔN of a small `change` of the unknowns and of N₀.
    pub fn add_geometric(
        &self,
        cell: usize,
        value: impl Fn(usize) -> f64,
        change: impl Fn(usize) -> f64,
        initial: &[f64],
        matrix: &mut [f64],
    ) {
        for (point, given) in self.of_cell(cell, initial) {
            let p = self.coupling * self.deformation(point, &value).0;
            let strain: Vector3<f64> =
                self.terms(point).map(|(role, slot, g)| change(slot) * strain(role, g, p)).sum();
            self.add_stiffening(point, point.thickness * (self.elasticity * strain) + given, matrix);
        }
    }

    fn add_stiffening(&self, point: &GaussPoint, force: Vector3<f64>, matrix: &mut [f64]) {
        let (size, terms) = (matrix.len().isqrt(), &self.terms[point.lateral.clone()]);
        for column in terms {
            let lift = point.weight * tensor(force) * column.gradient;
            terms.iter().for_each(|row| matrix[column.slot * size + row.slot] += row.gradient.dot(&lift));
        }
    }

    /// The means of N and of N/h over a cell, and the cell's area.
    pub fn means(
        &self,
        cell: usize,
        value: impl Fn(usize) -> f64,
        initial: &[f64],
    ) -> ([Vector3<f64>; 2], f64) {
        let (mut force, mut stress, mut area) = (Vector3::zeros(), Vector3::zeros(), 0.0);
        for (point, given) in self.of_cell(cell, initial) {
            let part = point.weight * (self.deformation(point, &value).1 + given);
            (force, stress, area) = (force + part, stress + part / point.thickness, area + point.weight);
        }
        ([force / area, stress / area], area)
    }

    /// ½ ∫ N · (h C)⁻¹ N over a cell, and for `Linear` the work of N on the slopes.
    pub fn energy(&self, cell: usize, value: impl Fn(usize) -> f64, initial: &[f64]) -> f64 {
        let part = |(point, given): (&GaussPoint, Vector3<f64>)| {
            let (p, elastic) = self.deformation(point, &value);
            let force = elastic + given;
            let on_slopes = (1.0 - self.coupling) * p.dot(&(tensor(force) * p));
            0.5 * point.weight * (force.dot(&(self.compliance * force)) / point.thickness + on_slopes)
        };
        self.of_cell(cell, initial).map(part).sum()
    }
}

#[cfg(test)]
mod tests;
