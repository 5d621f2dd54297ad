//! The plate's forces and tangent over its free unknowns.

use crate::corotation::CoRotation;
use crate::edges::Supports;
use crate::element::Elements;
use crate::loads::Load;
use crate::matrices::{self, Constant};
use crate::parameters::{Kinematics, Problem};
use crate::section::Section;
use crate::stretching::{Effort, Stretching};
use tenon_sdk::fem::{Assembly, add_scaled, dot};
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// Rounding leaves the membrane's displacements uncertain by up to this part of themselves,
const MEMBRANE_NOISE: f64 = 1e-10;
/// and the strain of a cell that has turned by this much,
const STRAIN_NOISE: f64 = 1e-15;
/// and the deflection by what the stiffness says. More than this part is never put down to rounding.
const MOST_NOISE: f64 = 1e-5;

/// The matrix `mass` M + `bending` K_b + `stiffness` K(x).
#[derive(Clone, Copy, PartialEq)]
pub struct Blend {
    pub mass: f64,
    pub bending: f64,
    pub stiffness: f64,
}

impl Blend {
    /// K(x) + `shift` M
    pub fn shifted(shift: f64) -> Self {
        Self { mass: shift, bending: 0.0, stiffness: 1.0 }
    }
}

pub struct Structure {
    pub elements: Elements,
    pub section: Section,
    pub supports: Supports,
    pub kinematics: Kinematics,
    pub stretching: Stretching,
    pub corotation: Option<CoRotation>,
    pub mass: Constant,
    pub bending: Constant,
    /// For each free unknown, whether it is the element's and not the membrane's.
    pub lateral: Vec<bool>,
    /// The mean thickness.
    pub thickness: f64,
    /// The steepest slope that the theory takes to be small, at the last x for which forces were found.
    pub steepest: f64,
    assembly: Assembly,
    tolerance: f64,
    /// The work of [`STRAIN_NOISE`], for `CoRotational`.
    least_work: f64,
}

impl Structure {
    pub fn new(problem: &Problem, elements: Elements, transient: bool) -> Result<Self> {
        let (section, turns) = (Section::new(problem), problem.kinematics == Kinematics::CoRotational);
        let mut corotation = turns.then(|| CoRotation::new(&elements)).transpose()?;
        // With inertia in its plane, a plate needs nothing to stop its drift.
        let supports = Supports::new(problem, &elements, !(turns && transient))?;
        let mut assembly = Assembly::new(&elements.numbering, &supports.constraints);
        match problem.density.filter(|_| problem.needs_mass(transient)) {
            Some(density) if turns => {
                let axes: &[usize] = if supports.drifts.is_empty() { &[0, 1, 2] } else { &[2] };
                matrices::lumped_mass(&elements, &section, density, axes, &mut assembly)?;
            }
            Some(density) => matrices::consistent_mass(&elements, &section, density, &mut assembly)?,
            None => {}
        }
        let mass = Constant::take(&mut assembly);

        let stretching = Stretching::new(&elements, &section, problem.kinematics)?;
        let each = corotation.as_mut().map(|corotation| {
            |cell: usize, matrix: &[f64]| {
                let mut matrix = matrix.to_vec();
                stretching.add_tangent(cell, |_| 0.0, &[], &mut matrix);
                corotation.add_cell(&elements.mesh, &matrix);
            }
        });
        matrices::bending(&elements, &section, &mut assembly, each)?;
        let rule = Stretching::rule(&elements);
        if let Some(grid) = &elements.grid {
            grid.add_bending(&elements.mesh, &rule, &section, &mut assembly)?;
        }
        let bending = Constant::take(&mut assembly);

        let mut lateral = vec![true; supports.constraints.free()];
        let in_plane = (0..elements.mesh.nodes.len()).flat_map(|node| elements.in_plane(node));
        in_plane
            .filter_map(|unknown| supports.constraints.term(unknown))
            .for_each(|(free, _)| lateral[free] = false);
        let volume = dot(&rule.weights, &section.thickness(&elements.mesh, &rule.sites)?);
        Ok(Self {
            thickness: volume / rule.weights.iter().sum::<f64>(),
            least_work: f64::from(turns) * STRAIN_NOISE.powi(2) * section.elasticity[(0, 0)] * volume,
            tolerance: problem.tolerance,
            kinematics: problem.kinematics,
            steepest: 0.0,
            elements,
            section,
            supports,
            stretching,
            corotation,
            mass,
            bending,
            lateral,
            assembly,
        })
    }

    pub fn size(&self) -> usize {
        self.lateral.len()
    }

    pub fn expand(&self, x: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.elements.numbering.count()];
        self.supports.constraints.expand(x, &mut all);
        all
    }

    pub fn reduce(&self, all: &[f64]) -> Vec<f64> {
        let mut free = vec![0.0; self.size()];
        self.supports.constraints.reduce(all, &mut free);
        free
    }

    /// The internal forces less the load. It is right for the membrane's unknowns, but may lack the bending.
    pub fn membrane_residual(&self, x: &[f64], load: &Load) -> (Vec<f64>, Effort) {
        let (all, mut effort) = (self.expand(x), Effort::default());
        let mut forces = vec![0.0; all.len()];
        for cell in 0..self.elements.mesh.cell_count() {
            let unknowns = self.elements.numbering.of_cell(cell);
            if let Some(corotation) = &self.corotation {
                let own = corotation.forces(cell, &all, &self.stretching, load, &mut effort);
                unknowns.iter().zip(own).for_each(|(&unknown, force)| forces[unknown] += force);
            } else {
                let add = |slot: usize, force: f64| forces[unknowns[slot]] += force;
                self.stretching.add_forces(cell, |slot| all[unknowns[slot]], &load.initial, &mut effort, add);
            }
        }
        let mut residual = self.reduce(&forces);
        add_scaled(&mut residual, -1.0, &load.dead);
        (residual, effort)
    }

    /// The internal forces less the load, and the work by which to judge a correction. That is the work
    /// out of the plane, so that a small vibration is not lost beside a large prestress.
    pub fn residual(&mut self, x: &[f64], load: &Load) -> (Vec<f64>, f64) {
        self.with_bending(x, self.membrane_residual(x, load))
    }

    /// Completes a [`membrane_residual`](Self::membrane_residual) to a [`residual`](Self::residual).
    pub fn with_bending(
        &mut self,
        x: &[f64],
        (mut residual, mut effort): (Vec<f64>, Effort),
    ) -> (Vec<f64>, f64) {
        if self.corotation.is_none() {
            let bending = self.bending.times(x);
            add_scaled(&mut residual, 1.0, &bending);
            effort.lateral += dot(x, &bending);
        }
        self.steepest = effort.steepest.sqrt();
        let work = effort.lateral.abs();
        let uncancelled: f64 =
            x.iter().zip(&self.bending.diagonal).map(|(x, stiffness)| stiffness * x * x).sum();
        let noise = (f64::EPSILON * uncancelled / work).min(MOST_NOISE);
        let rounding = noise.powi(2) * work + MEMBRANE_NOISE.powi(2) * effort.in_plane + self.least_work;
        (residual, work + rounding / self.tolerance.powi(2))
    }

    /// −∂r/∂λ for the load λ `load`.
    pub fn forces_of(&self, x: &[f64], load: &Load) -> Vec<f64> {
        let mut forces = self.membrane_residual(x, &Load::default()).0;
        add_scaled(&mut forces, -1.0, &self.membrane_residual(x, load).0);
        forces
    }

    /// Whether the load has a potential. A pressure that follows a free edge has none.
    pub fn is_conservative(&self, load: &Load) -> bool {
        !self.supports.has_free_edge || load.following.iter().all(|&push| push == 0.0)
    }

    /// Assembles what `add(self, cell, matrix)` gives, or its symmetric part.
    fn assemble(&mut self, symmetric: bool, add: impl Fn(&Self, usize, &mut [f64]) + Sync) {
        let (size, mut assembly) = (self.elements.cell_size(), std::mem::take(&mut self.assembly));
        assembly.clear();
        self.elements.assemble(&mut assembly, |_, strip| {
            let mut matrix = vec![0.0; size * size];
            for cell in 0..self.elements.mesh.cell_count() {
                if !strip.touches(cell) {
                    continue;
                }
                matrix.fill(0.0);
                add(self, cell, &mut matrix);
                if symmetric && self.corotation.is_some() {
                    for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i * size + j, j * size + i))) {
                        (matrix[i], matrix[j]) = [0.5 * (matrix[i] + matrix[j]); 2].into();
                    }
                }
                strip.add(cell, &matrix);
            }
        });
        self.assembly = assembly;
    }

    /// Completes a blend whose assembly has K(x) without K_b, or with it for a `whole` one.
    fn blended(&mut self, blend: Blend, whole: bool) -> &CsMat<f64> {
        self.assembly.values_mut().iter_mut().for_each(|value| *value *= blend.stiffness);
        self.bending.add_to(&mut self.assembly, blend.bending + f64::from(!whole) * blend.stiffness);
        self.mass.add_to(&mut self.assembly, blend.mass);
        self.assembly.matrix()
    }

    /// A blend at `x`, or its `symmetric` part.
    pub fn tangent(&mut self, x: &[f64], load: &Load, blend: Blend, symmetric: bool) -> &CsMat<f64> {
        let all = self.expand(x);
        self.assemble(symmetric, |this, cell, matrix| {
            let unknowns = this.elements.numbering.of_cell(cell);
            match &this.corotation {
                Some(corotation) => corotation.add_tangent(cell, &all, &this.stretching, load, matrix),
                None => this.stretching.add_tangent(cell, |slot| all[unknowns[slot]], &load.initial, matrix),
            }
        });
        self.blended(blend, self.corotation.is_some())
    }

    /// A blend for the flat plate without loads.
    pub fn flat_tangent(&mut self, blend: Blend) -> &CsMat<f64> {
        self.assemble(false, |this, cell, matrix| this.stretching.add_tangent(cell, |_| 0.0, &[], matrix));
        self.blended(blend, false)
    }

    /// The stiffness that the stresses add at `x`, if `load` is added and the plate responds with `change`.
    pub fn geometric(&mut self, x: &[f64], change: &[f64], load: &Load) -> &CsMat<f64> {
        let (all, change) = (self.expand(x), self.expand(change));
        self.assemble(true, |this, cell, matrix| {
            let unknowns = this.elements.numbering.of_cell(cell);
            let (value, change) = (|slot: usize| all[unknowns[slot]], |slot: usize| change[unknowns[slot]]);
            match &this.corotation {
                Some(corotation) => {
                    corotation.add_geometric(cell, &all, change, &this.stretching, load, matrix)
                }
                None => this.stretching.add_geometric(cell, value, change, &load.initial, matrix),
            }
        });
        self.assembly.matrix()
    }

    /// Takes note of a state from which the next step starts.
    pub fn accept(&mut self, x: &[f64]) -> Result<()> {
        let all = if self.corotation.is_some() { self.expand(x) } else { Vec::new() };
        self.corotation.iter_mut().try_for_each(|corotation| corotation.accept(&all))
    }

    /// The node that a motion deflects most, or that a load pushes most, and by how much.
    pub fn extreme(&self, free: &[f64]) -> (usize, f64) {
        let all = self.expand(free);
        extreme((0..self.elements.mesh.nodes.len()).map(|node| all[self.elements.translations(node)[2]]))
    }

    /// Where that node is, to say where a solve failed.
    pub fn peak(&self, free: &[f64]) -> Point {
        self.elements.mesh.nodes[self.extreme(free).0]
    }
}

/// The value of greatest size, and its position. Rounding must not decide between the equal peaks of a
/// symmetric shape, so the first of them wins.
pub fn extreme(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values
        .enumerate()
        .fold((0, 0.0), |most, next| if next.1.abs() > (1.0 + 1e-6) * most.1.abs() { next } else { most })
}

impl Instance for Structure {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.corotation.iter_mut().try_for_each(|corotation| state.nested("corotation", corotation))
    }
}
