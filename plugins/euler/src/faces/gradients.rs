//! Gradients by least squares, with weights of 1/distance² in coordinates that make the cell round.
//!
//! By true distances the neighbours above and below a thin cell would outweigh the others so far
//! that the least shear lets them decide the slope along it, and the scheme is unstable.

use super::metrics::Metrics;
use super::records::Across;
use super::threads::Threads;
use super::topology::{Half, Topology};
use crate::lanes::prefetch;
use pulp::{Simd, WithSimd};
use std::ops::Range;
use tenon_gas::Variables;
use tenon_sdk::mesh::vector::add;
use tenon_sdk::nalgebra::{Matrix3, Vector3};
use tenon_sdk::prelude::*;

/// The derivative of every variable along each axis.
pub type Gradient = [Variables; 3];

/// The change along a vector.
#[inline(always)]
pub fn along<const D: usize>(gradient: &Gradient, vector: Point) -> Variables {
    let mut change = [0.0; 5];
    for v in 0..D + 2 {
        change[v] = gradient[0][v] * vector[0] + gradient[1][v] * vector[1];
        if D == 3 {
            change[v] += gradient[2][v] * vector[2];
        }
    }
    change
}

/// Neighbours that span a wall's normal this poorly say nothing of the slope along it.
const LEAST_SPAN: f64 = 0.02;

/// The way to a cell of a stencil, which holds across periodic faces too: over one side, or two.
#[derive(Clone, Copy)]
struct Route(Half, Option<Half>);

pub struct Stencils {
    starts: Vec<usize>,
    members: Vec<u32>,
    routes: Vec<Route>,
    weights: Vec<Point>,
}

/// The linear map after which the arms of a cell spread alike in all directions.
fn rounding(topology: &Topology, metrics: &Metrics, cell: usize) -> Matrix3<f64> {
    let arms =
        topology.sides(cell).iter().map(|half| Vector3::from(metrics.faces[half.face()].arms[half.end()]));
    let mut moments: Matrix3<f64> = arms.map(|arm| arm * arm.transpose()).sum();
    moments += Matrix3::from_diagonal_element(1e-15 * moments.trace());
    // The inverse of its Cholesky factor, in closed form.
    let m = |row: usize, column: usize| moments[(row, column)];
    let a = m(0, 0).sqrt().recip();
    let (l10, l20) = (a * m(1, 0), a * m(2, 0));
    let b = (m(1, 1) - l10 * l10).sqrt().recip();
    let l21 = b * (m(2, 1) - l20 * l10);
    let c = (m(2, 2) - l20 * l20 - l21 * l21).sqrt().recip();
    let inverse =
        Matrix3::new(a, 0.0, 0.0, -a * b * l10, b, 0.0, a * c * (b * l10 * l21 - l20), -b * c * l21, c);
    if (a + b + c).is_finite() { inverse } else { Matrix3::identity() }
}

impl Stencils {
    pub fn new(topology: &Topology, mesh: &Mesh) -> Self {
        let least = 2 * topology.interior;
        let (mut starts, mut members, mut routes) =
            (vec![0], Vec::with_capacity(least), Vec::with_capacity(least));
        for cell in 0..topology.cell_count() {
            let near = topology.inner_sides(cell);
            members.extend(near.clone().map(|half| topology.beyond(half) as u32));
            routes.extend(near.clone().map(|half| Route(half, None)));
            // With the four neighbours of a tetrahedron alone the scheme is unstable.
            let wide = match mesh.shape(topology.order[cell] as usize) {
                Shape::Quad | Shape::Hexahedron => false,
                Shape::Triangle | Shape::Prism => near.clone().count() < topology.sides(cell).len(),
                _ => true,
            };
            for first in near.take_while(|_| wide) {
                for second in topology.inner_sides(topology.beyond(first)) {
                    let member = topology.beyond(second) as u32;
                    if member as usize != cell && !members[starts[cell]..].contains(&member) {
                        members.push(member);
                        routes.push(Route(first, Some(second)));
                    }
                }
            }
            starts.push(members.len());
        }
        Self { starts, weights: vec![[0.0; 3]; members.len()], members, routes }
    }

    /// The runs of cells that are `marked`, or have a marked one in their stencil.
    pub fn reaching(&self, marked: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
        let members = |cell: usize| self.members[self.starts[cell]..self.starts[cell + 1]].iter();
        let reaches = |&cell: &usize| marked(cell) || members(cell).any(|&member| marked(member as usize));
        let cells: Vec<usize> = (0..self.starts.len() - 1).filter(reaches).collect();
        cells.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
    }

    /// Finds the weights for a mesh of these metrics. `open` tells of a boundary face whether gas can cross it.
    pub fn weigh(
        &mut self,
        topology: &Topology,
        metrics: &Metrics,
        open: impl Fn(usize) -> bool + Sync,
        threads: &Threads,
    ) {
        let (count, starts, routes) = (topology.cell_count(), &self.starts, &self.routes);
        let (length, mut rest) = (threads.piece(count), &mut self.weights[..]);
        let pieces = (0..count)
            .step_by(length)
            .filter_map(|first| rest.split_off_mut(..starts[count.min(first + length)] - starts[first]));
        threads.share(length, pieces, |first, weights| {
            for cell in first..count.min(first + length) {
                let weights = &mut weights[starts[cell] - starts[first]..starts[cell + 1] - starts[first]];
                let round = rounding(topology, metrics, cell);
                let mut spread = Matrix3::from_diagonal_element(1e-14);
                spread[(2, 2)] += (3 - topology.dimension) as f64;
                for (weight, &Route(near, far)) in weights.iter_mut().zip(&routes[starts[cell]..]) {
                    let step = add(metrics.across(near), far.map_or([0.0; 3], |far| metrics.across(far)));
                    let step = round * Vector3::from(step);
                    *weight = (step * step.norm_squared().recip()).into();
                    spread += Vector3::from(*weight) * step.transpose();
                }
                let invert = |spread: &Matrix3<f64>| spread.try_inverse().unwrap_or_default();
                // A level ghost beyond an open face keeps the slope from being taken downwind of
                // the waves that enter. A wall has one only where the neighbours leave it no slope.
                for face in topology
                    .sides(cell)
                    .iter()
                    .map(|half| half.face())
                    .filter(|&face| face >= topology.interior)
                {
                    let ghost = (round * Vector3::from(metrics.faces[face].arms[0])).normalize();
                    let doubt =
                        || ghost.dot(&(invert(&(spread + Matrix3::from_diagonal_element(1e-6))) * ghost));
                    if open(face - topology.interior) || doubt() * LEAST_SPAN > 1.0 {
                        spread += ghost * ghost.transpose();
                    }
                }
                let inverse = round.transpose() * invert(&spread);
                weights.iter_mut().for_each(|weight| *weight = (inverse * Vector3::from(*weight)).into());
            }
        });
    }
}

/// Finds the gradients of the cells from `first` on.
pub struct Slopes<'a, const D: usize> {
    pub stencils: &'a Stencils,
    pub gas: &'a [Variables],
    pub first: usize,
    pub gradients: &'a mut [Gradient],
}

impl<const D: usize> WithSimd for Slopes<'_, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (gradient, cell) in self.gradients.iter_mut().zip(self.first..) {
            prefetch(std::ptr::from_ref(gradient).wrapping_add(24), 2);
            self.stencils.slope::<S, D>(simd, self.gas, cell, gradient);
        }
    }
}

impl Stencils {
    #[inline(always)]
    pub fn slope<S: Simd, const D: usize>(
        &self,
        simd: S,
        gas: &[Variables],
        cell: usize,
        gradient: &mut Gradient,
    ) {
        let (stencil, own) = (self.starts[cell]..self.starts[cell + 1], Across::load(simd, &gas[cell]));
        prefetch(self.weights.as_ptr().wrapping_add(stencil.start + 128), 3);
        let mut slopes = [Across::zero(simd); D];
        for (&member, weight) in self.members[stencil.clone()].iter().zip(&self.weights[stencil]) {
            let rise = Across::load(simd, &gas[member as usize]).minus(&own);
            for axis in 0..D {
                slopes[axis].add_scaled(weight[axis], &rise);
            }
        }
        for axis in 0..D {
            slopes[axis].store(&mut gradient[axis]);
        }
    }
}
