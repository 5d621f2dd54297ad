//! Strains, forces and stiffness of one cell, by the B-bar method: the change of volume is projected on a few
//! functions, so that a flow that keeps the volume does not lock it.

use tenon_continuum::{Basis, Rule, Sample, Space};
use tenon_sdk::fem::{Sloped, add_scaled};
use tenon_sdk::mesh::vector::subtract;
use tenon_sdk::nalgebra::{DMatrixView, DMatrixViewMut, Dyn};
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::trace;

#[derive(Clone, Copy, PartialEq)]
pub enum Kinematics {
    Spatial,
    PlaneStrain,
    /// The strain along z is the last unknown.
    Generalised,
    PlaneStress,
    Axisymmetric,
}

impl Kinematics {
    /// The unknowns on a node.
    pub fn width(self) -> usize {
        if self == Self::Spatial { 3 } else { 2 }
    }

    /// The strain for a unit displacement of one node along each axis.
    #[inline(always)]
    fn strains(self, at: &Sample, &(value, [x, y, z]): &Sloped) -> [Voigt; 3] {
        let hoop = if self == Self::Axisymmetric { value / at.position[0] } else { 0.0 };
        [[x, 0.0, hoop, y, 0.0, z], [0.0, y, 0.0, x, z, 0.0], [0.0, 0.0, z, 0.0, y, x]]
    }
}

pub struct Cell {
    kinematics: Kinematics,
    basis: Basis,
    /// The functions to project on, orthonormal in the weights, at the points. With none there is no projection.
    modes: Vec<f64>,
    /// Its unknowns among all.
    pub unknowns: Vec<usize>,
}

impl Cell {
    pub fn new(kinematics: Kinematics) -> Self {
        Self { kinematics, basis: Basis::default(), modes: Vec::new(), unknowns: Vec::new() }
    }

    /// Becomes one cell of a space, whose material `may_lock` or is well compressible.
    pub fn visit(&mut self, space: &Space, cell: usize, may_lock: bool) {
        space.fill(&mut self.basis, cell, Rule::Stiffness);
        self.kinematics.list(space, cell, &mut self.unknowns);
        let count = match (space.mesh.shape(cell), space.style.order) {
            _ if self.kinematics == Kinematics::PlaneStress => 0,
            (_, 1) => 1,
            (Shape::Tetrahedron | Shape::Pyramid, _) => usize::from(may_lock),
            _ => 1 + self.kinematics.width(),
        };
        let (samples, points) = (&self.basis.samples, self.basis.samples.len());
        self.modes.clear();
        for mode in 0..count {
            let function = |at: &Sample| {
                if mode == 0 { 1.0 } else { subtract(at.position, samples[0].position)[mode - 1] }
            };
            self.modes.extend(samples.iter().map(function));
            let (earlier, own) = self.modes.split_at_mut(mode * points);
            let inner = |a: &[f64], b: &[f64]| -> f64 {
                samples.iter().zip(a).zip(b).map(|((at, a), b)| at.weight * a * b).sum()
            };
            earlier.chunks(points).for_each(|other| add_scaled(own, -inner(own, other), other));
            let scale = inner(own, own).sqrt().recip();
            own.iter_mut().for_each(|value| *value *= scale);
        }
    }

    pub fn samples(&self) -> &[Sample] {
        &self.basis.samples
    }

    /// Replaces the trace of a tensor at each point by its projection.
    fn project(&self, tensors: &mut [Voigt]) {
        let mut parts = [0.0; 4];
        for (part, mode) in parts.iter_mut().zip(self.modes.chunks(tensors.len())) {
            *part = self
                .samples()
                .iter()
                .zip(mode)
                .zip(&*tensors)
                .map(|((at, mode), each)| at.weight * mode * trace(each))
                .sum();
        }
        let points = tensors.len();
        for (point, tensor) in tensors.iter_mut().enumerate().filter(|_| !self.modes.is_empty()) {
            let projected: f64 =
                parts.iter().zip(self.modes.chunks(points)).map(|(part, mode)| part * mode[point]).sum();
            let shift = (projected - trace(tensor)) / 3.0;
            tensor[..3].iter_mut().for_each(|normal| *normal += shift);
        }
    }

    /// Turns the free strains into the strains beyond them. Returns the greatest slope of the displacement.
    pub fn strain(&self, displacements: &[f64], strains: &mut [Voigt]) -> f64 {
        let (width, mut steepest, mut moves) = (self.kinematics.width(), 0.0, [[0.0; 3]; 27]);
        for (moved, unknowns) in moves.iter_mut().zip(self.unknowns.chunks_exact(width)) {
            moved.iter_mut().zip(unknowns).for_each(|(part, &unknown)| *part = displacements[unknown]);
        }
        for ((at, functions), strain) in self.basis.each().zip(&mut *strains) {
            let (mut slopes, mut radial) = ([[0.0; 3]; 3], 0.0);
            for (&(value, slope), &moved) in functions.iter().zip(&moves) {
                radial += value * moved[0];
                // From the first node, so that a translation gives no strain at all.
                let moved = subtract(moved, moves[0]);
                (0..3).for_each(|i| (0..3).for_each(|j| slopes[i][j] += moved[i] * slope[j]));
            }
            let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = slopes;
            let zz = match self.kinematics {
                Kinematics::Axisymmetric => radial / at.position[0],
                Kinematics::Generalised => displacements[displacements.len() - 1],
                _ => zz,
            };
            strain
                .iter_mut()
                .zip([xx, yy, zz, xy + yx, yz + zy, zx + xz])
                .for_each(|(part, total)| *part = total - *part);
            steepest = slopes.as_flattened().iter().fold(steepest, |most: f64, slope| most.max(slope.abs()));
        }
        self.project(strains);
        steepest
    }

    /// Adds ∫ B̄ᵀσ. The projection is its own adjoint, so it may act on the stress.
    pub fn add_forces(&self, stresses: &[Voigt], forces: &mut [f64]) {
        let mut projected = stresses.to_vec();
        self.project(&mut projected);
        for ((at, functions), stress) in self.basis.each().zip(projected) {
            let [xx, yy, zz, xy, yz, zx] = stress.map(|part| at.weight * part);
            let hoop = if self.kinematics == Kinematics::Axisymmetric { zz / at.position[0] } else { 0.0 };
            for (force, &(value, [x, y, z])) in
                forces.chunks_exact_mut(self.kinematics.width()).zip(functions)
            {
                let parts = [
                    xx * x + xy * y + zx * z + hoop * value,
                    xy * x + yy * y + yz * z,
                    zx * x + yz * y + zz * z,
                ];
                force.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
            }
            if self.kinematics == Kinematics::Generalised {
                forces[forces.len() - 1] += zz;
            }
        }
    }

    /// ∫ B̄ᵀ D B̄, by columns.
    pub fn stiffness(&self, tangents: &[[Voigt; 6]], scratch: &mut Vec<f64>, matrix: &mut [f64]) {
        let (size, width, points) = (self.unknowns.len(), self.kinematics.width(), tangents.len());
        let rows = if width == 3 { 6 } else { 4 };
        scratch.clear();
        scratch.resize(2 * size * rows * points, 0.0);
        // Each has, for one unknown after another, what it causes at each point.
        let (strains, stresses) = scratch.split_at_mut(size * rows * points);
        let mut caused = vec![[0.0; 6]; points];
        let columns = strains.chunks_exact_mut(rows * points).zip(stresses.chunks_exact_mut(rows * points));
        for (unknown, (strains, stresses)) in columns.enumerate() {
            for ((at, functions), strain) in self.basis.each().zip(&mut caused) {
                let of_node = |function| self.kinematics.strains(at, function)[unknown % width];
                *strain = functions.get(unknown / width).map_or([0.0, 0.0, 1.0, 0.0, 0.0, 0.0], of_node);
            }
            self.project(&mut caused);
            for (point, (strain, tangent)) in caused.iter().zip(tangents).enumerate() {
                let stress = tenon_sdk::voigt::times(tangent, strain)
                    .map(|part| part * self.basis.samples[point].weight);
                strains[rows * point..][..rows].copy_from_slice(&strain[..rows]);
                stresses[rows * point..][..rows].copy_from_slice(&stress[..rows]);
            }
        }
        let transposed = DMatrixView::<f64, Dyn, Dyn>::from_slice_with_strides(
            strains,
            size,
            rows * points,
            rows * points,
            1,
        );
        DMatrixViewMut::from_slice(matrix, size, size).gemm(
            1.0,
            &transposed,
            &DMatrixView::from_slice(stresses, rows * points, size),
            0.0,
        );
    }
}

impl Kinematics {
    /// The number of all unknowns.
    pub fn count(self, space: &Space) -> usize {
        self.width() * space.positions.len() + usize::from(self == Self::Generalised)
    }

    /// Makes `unknowns` those of a cell.
    pub fn list(self, space: &Space, cell: usize, unknowns: &mut Vec<usize>) {
        unknowns.clear();
        unknowns.extend(
            space
                .nodes(cell)
                .iter()
                .flat_map(|&node| self.width() * node as usize..self.width() * (node as usize + 1)),
        );
        unknowns.extend((self == Self::Generalised).then(|| self.count(space) - 1));
    }
}
