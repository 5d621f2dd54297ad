//! The plate's forces and tangent over its free unknowns.

use crate::edges::Supports;
use crate::element::Elements;
use crate::parameters::Plate;
use crate::stretching::Stretching;
use tenon_sdk::fem::{Assembly, dot};
use tenon_sdk::nalgebra::Vector3;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// A symmetric matrix that never changes: its values in the tangent's pattern, and the same
/// without the membrane's zeros, which makes a product three times as fast.
pub struct Constant {
    values: Vec<f64>,
    compact: CsMat<f64>,
}

impl Constant {
    /// Integrates `entry(operators, i, j)` over each cell.
    fn integrate(
        elements: &mut Elements,
        assembly: &mut Assembly,
        degree: usize,
        entry: impl Fn(&Operators<&[f64]>, usize, usize) -> f64,
    ) -> Result<Self> {
        let (rule, size) = (elements.rule(degree), elements.cell_size());
        let mut matrix = vec![0.0; size * size];
        assembly.clear();
        elements.visit(&rule.sites, |elements, index, rows| {
            for (j, &column) in elements.slots.iter().enumerate() {
                for (i, &row) in elements.slots.iter().enumerate() {
                    matrix[column * size + row] += rule.weights[index] * entry(&rows, i, j);
                }
            }
            let cell = rule.sites[index].entity;
            if rule.sites.get(index + 1).is_none_or(|next| next.entity != cell) {
                assembly.add(cell.cell as usize, &matrix);
                matrix.fill(0.0);
            }
        })?;
        Ok(Self::of(assembly.matrix()))
    }

    fn of(matrix: &CsMat<f64>) -> Self {
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in matrix.outer_iterator() {
            for (row, &value) in column.iter().filter(|(_, value)| **value != 0.0) {
                rows.push(row);
                values.push(value);
            }
            starts.push(rows.len());
        }
        Self { values: matrix.data().to_vec(), compact: CsMat::new_csc(matrix.shape(), starts, rows, values) }
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let columns = self.compact.outer_iterator();
        columns
            .map(|column| column.indices().iter().zip(column.data()).map(|(&row, a)| a * x[row]).sum())
            .collect()
    }

    /// Whether this unknown has any part in it.
    pub fn involves(&self, unknown: usize) -> bool {
        self.compact.get(unknown, unknown).is_some()
    }
}

/// The matrix `mass` M + `stiffness` K(x).
#[derive(Clone, Copy, PartialEq)]
pub struct Blend {
    pub mass: f64,
    pub stiffness: f64,
}

pub struct Structure {
    pub elements: Elements,
    pub supports: Supports,
    pub stretching: Stretching,
    pub mass: Constant,
    bending: Constant,
    assembly: Assembly,
    solver: Box<dyn LinearSolver>,
    /// The blend and the x that the factorisation was made from, or nothing if it is of no more use.
    factored: Vec<f64>,
    /// The steepest slope at the last x for which forces were found.
    pub steepest: f64,
}

impl Structure {
    pub fn new(plate: &Plate, mesh: Mesh, mass_per_area: Option<f64>, host: &Host) -> Result<Self> {
        let mut elements = Elements::new(&plate.element, mesh, host)?;
        let supports = Supports::new(plate, &elements)?;
        let mut assembly = Assembly::new(&elements.numbering, &supports.constraints);
        let (layout, rigidity) = (elements.layout.clone(), plate.bending_rigidity());
        let mass = match mass_per_area {
            None => Constant::of(assembly.matrix()),
            Some(density) => Constant::integrate(
                &mut elements,
                &mut assembly,
                2 * layout.deflection_degree,
                |rows, i, j| density * rows.deflection[i] * rows.deflection[j],
            )?,
        };
        let bending =
            Constant::integrate(&mut elements, &mut assembly, layout.bending_degree, |rows, i, j| {
                let curvature = |unknown: usize| Vector3::from(rows.curvature.map(|row| row[unknown]));
                curvature(i).dot(&(rigidity * curvature(j)))
            })?;
        let stretching = Stretching::new(&mut elements, plate.membrane_rigidity(), plate.kinematics)?;
        let solver = host.create(&plate.linear_solver, &Pattern::of(assembly.matrix()))?;
        Ok(Self {
            elements,
            supports,
            stretching,
            mass,
            bending,
            assembly,
            solver,
            factored: Vec::new(),
            steepest: 0.0,
        })
    }

    pub fn size(&self) -> usize {
        self.supports.constraints.free()
    }

    pub fn expand(&self, x: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.elements.numbering.count()];
        self.supports.expand(x, &mut all);
        all
    }

    pub fn reduce(&self, all: &[f64]) -> Vec<f64> {
        let mut free = vec![0.0; self.size()];
        self.supports.constraints.reduce(all, &mut free);
        free
    }

    /// The internal forces.
    pub fn forces(&mut self, x: &[f64]) -> Vec<f64> {
        let all = self.expand(x);
        let mut stretching = vec![0.0; all.len()];
        self.steepest = self.stretching.add_forces(&all, &mut stretching);
        self.reduce(&stretching).iter().zip(self.bending.times(x)).map(|(a, b)| a + b).collect()
    }

    pub fn strain_energy(&self, x: &[f64]) -> f64 {
        0.5 * dot(x, &self.bending.times(x)) + self.stretching.energy(&self.expand(x))
    }

    /// The node at which a load or a motion is greatest out of the plane, to say where a solve failed.
    pub fn peak(&self, free: &[f64]) -> Point {
        let (all, nodes) = (self.expand(free), &self.elements.mesh.nodes);
        let size = |node| {
            self.elements.on_node(node, PlateUnknown::Deflection).map_or(0.0, |unknown| all[unknown].abs())
        };
        nodes[(0..nodes.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or_default()]
    }

    /// Factors a blend, and remembers it for reuse.
    pub fn factor(&mut self, x: &[f64], blend: Blend) -> Result<()> {
        self.factor_holding(x, blend, &[])?;
        self.factored = [&[blend.mass, blend.stiffness], x].concat();
        Ok(())
    }

    /// Factors a blend in which the unknowns marked in `held` do not take part.
    pub fn factor_holding(&mut self, x: &[f64], blend: Blend, held: &[bool]) -> Result<()> {
        self.factored.clear();
        let (all, size) = (self.expand(x), self.elements.cell_size());
        let mut matrix = vec![0.0; size * size];
        self.assembly.clear();
        for cell in 0..self.elements.mesh.cell_count() {
            matrix.fill(0.0);
            self.stretching.add_tangent(cell, &all, size, &mut matrix);
            self.assembly.add(cell, &matrix);
        }
        for ((value, bending), mass) in
            self.assembly.values_mut().iter_mut().zip(&self.bending.values).zip(&self.mass.values)
        {
            *value = blend.stiffness * (*value + bending) + blend.mass * mass;
        }
        if !held.is_empty() {
            self.assembly.isolate(|unknown| held[unknown]);
        }
        self.solver.factor(self.assembly.matrix().data())
    }

    /// Whether the factorisation is of nearly this blend, at whatever x.
    pub fn holds(&self, blend: Blend) -> bool {
        matches!(self.factored[..], [mass, ..] if (mass - blend.mass).abs() <= 0.01 * blend.mass)
    }

    pub fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        self.solver.solve(right, solution)
    }
}

impl Instance for Structure {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut saved = self.factored.clone();
        state.array("factored", On::Whole, &mut saved)?;
        match &saved[..] {
            _ if saved == self.factored => {}
            &[mass, stiffness, ref x @ ..] => self.factor(x, Blend { mass, stiffness })?,
            _ => self.factored.clear(),
        }
        state.nested("linear_solver", &mut *self.solver)
    }
}
