//! The matrices that never change: mass and bending stiffness.

use crate::element::Elements;
use crate::section::Section;
use tenon_sdk::fem::{Assembly, add_scaled, symmetric_product};
use tenon_sdk::nalgebra::Vector3;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// A symmetric matrix: its values in the tangent's pattern, and the same without the membrane's
/// zeros, which makes a product three times as fast.
pub struct Constant {
    values: Vec<f64>,
    pub compact: CsMat<f64>,
    pub diagonal: Vec<f64>,
}

impl Constant {
    /// Takes what has been assembled, and clears the assembly.
    pub fn take(assembly: &mut Assembly) -> Self {
        let (matrix, mut starts, mut rows, mut values) = (assembly.matrix(), vec![0], Vec::new(), Vec::new());
        for column in matrix.outer_iterator() {
            for (row, &value) in column.iter().filter(|(_, value)| **value != 0.0) {
                rows.push(row);
                values.push(value);
            }
            starts.push(rows.len());
        }
        let constant = Self {
            values: matrix.data().to_vec(),
            compact: CsMat::new_csc(matrix.shape(), starts, rows, values),
            diagonal: (0..matrix.rows()).map(|i| matrix.get(i, i).copied().unwrap_or_default()).collect(),
        };
        assembly.clear();
        constant
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        symmetric_product(&self.compact, x)
    }

    pub fn add_to(&self, assembly: &mut Assembly, factor: f64) {
        if factor != 0.0 {
            add_scaled(assembly.values_mut(), factor, &self.values);
        }
    }

    /// For each unknown, whether it has any part in it.
    pub fn involved(&self) -> Vec<bool> {
        self.diagonal.iter().map(|&entry| entry != 0.0).collect()
    }
}

/// An integrand over the element's unknowns. At each point `column(operators, thickness, j, entries)`
/// gives it for unknown j.
struct Form<'a, F> {
    elements: &'a Elements,
    rule: Quadrature,
    thickness: Vec<f64>,
    column: F,
}

impl<'a, F: Fn(&Operators<&[f64]>, f64, usize, &mut [f64]) + Sync> Form<'a, F> {
    fn new(elements: &'a Elements, section: &Section, rule: Quadrature, column: F) -> Result<Self> {
        Ok(Self { thickness: section.thickness(&elements.mesh, &rule.sites)?, elements, rule, column })
    }

    /// Hands the matrix of each of these cells to `done`.
    fn integrate(&self, thread: usize, cells: &[usize], mut done: impl FnMut(usize, &[f64])) -> Result<()> {
        let Self { elements, rule, .. } = self;
        let (size, points) = (elements.cell_size(), rule.sites.len() / elements.mesh.cell_count());
        let sites: Vec<Site> =
            cells.iter().flat_map(|cell| &rule.sites[cell * points..][..points]).copied().collect();
        let (mut matrix, mut entries) = (vec![0.0; size * size], vec![0.0; elements.slots.len()]);
        elements.visit_on(thread, &sites, |_, index, rows| {
            let (cell, within) = (cells[index / points], index % points);
            let (weight, thickness) =
                (rule.weights[cell * points + within], self.thickness[cell * points + within]);
            for (j, &slot) in elements.slots.iter().enumerate() {
                (self.column)(&rows, thickness, j, &mut entries);
                let column = &mut matrix[slot * size..][..size];
                elements.slots.iter().zip(&entries).for_each(|(&row, entry)| column[row] += weight * entry);
            }
            if within + 1 == points {
                done(cell, &matrix);
                matrix.fill(0.0);
            }
        })
    }

    fn add_to(&self, assembly: &mut Assembly) -> Result<()> {
        let outcomes = self.elements.assemble(assembly, |thread, strip| {
            let cells =
                Vec::from_iter((0..self.elements.mesh.cell_count()).filter(|&cell| strip.touches(cell)));
            self.integrate(thread, &cells, |cell, matrix| strip.add(cell, matrix))
        });
        outcomes.into_iter().collect()
    }
}

/// Adds the stiffness in bending and shear. If `each` is given, it is handed the matrix of every cell in turn.
pub fn bending(
    elements: &Elements,
    section: &Section,
    assembly: &mut Assembly,
    each: Option<impl FnMut(usize, &[f64])>,
) -> Result<()> {
    let (rule, shears) = (elements.rule(elements.layout.bending_degree), elements.layout.shear);
    let column = |rows: &Operators<&[f64]>, thickness: f64, j: usize, entries: &mut [f64]| {
        let moment = section.bending(thickness) * Vector3::from(rows.curvature.map(|row| row[j]));
        entries.fill(0.0);
        rows.curvature.iter().zip(&moment).for_each(|(row, &moment)| add_scaled(entries, moment, row));
        if shears {
            rows.shear.iter().for_each(|row| add_scaled(entries, section.shear(thickness) * row[j], row));
        }
    };
    let form = Form::new(elements, section, rule, column)?;
    let Some(mut each) = each else { return form.add_to(assembly) };
    form.integrate(0, &Vec::from_iter(0..elements.mesh.cell_count()), |cell, matrix| {
        assembly.add(cell, matrix);
        each(cell, matrix);
    })
}

/// Adds the mass of the element's own deflection.
pub fn consistent_mass(
    elements: &Elements,
    section: &Section,
    density: f64,
    assembly: &mut Assembly,
) -> Result<()> {
    let rule = elements.nodal_rule(2 * elements.layout.deflection_degree);
    let column = |rows: &Operators<&[f64]>, thickness: f64, j: usize, entries: &mut [f64]| {
        let momentum = density * thickness * rows.deflection[j];
        entries.iter_mut().zip(rows.deflection).for_each(|(entry, weight)| *entry = momentum * weight);
    };
    Form::new(elements, section, rule, column)?.add_to(assembly)
}

/// Adds masses at the nodes, which stay right however the plate turns. They act along these `axes`.
pub fn lumped_mass(
    elements: &Elements,
    section: &Section,
    density: f64,
    axes: &[usize],
    assembly: &mut Assembly,
) -> Result<()> {
    let (rule, size) = (elements.rule(2), elements.cell_size());
    let mut matrix = vec![0.0; size * size];
    for ((site, weight), thickness) in
        rule.sites.iter().zip(&rule.weights).zip(section.thickness(&elements.mesh, &rule.sites)?)
    {
        for (corner, (_, share)) in elements.mesh.weights(site).enumerate() {
            for slot in axes.iter().map(|&axis| elements.translation_slots(corner)[axis]) {
                matrix[slot * size + slot] = density * thickness * weight * share;
            }
        }
        assembly.add(site.entity.cell as usize, &matrix);
    }
    Ok(())
}
