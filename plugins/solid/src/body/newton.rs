//! The displacements that leave no force out of balance at the end of one step.

use super::cell::Kinematics;
use super::equations::{Passage, Response, Tangent};
use super::rigid::Motions;
use super::solver::Problem;
use tenon_continuum::Algebra;
use tenon_sdk::fem::{Constraints, Numbering, add_scaled, dot, peak};
use tenon_sdk::prelude::*;

/// The most unknowns that are factored in 2D and in 3D. Time steps reuse a factorisation, and may have more.
const FACTORED: [usize; 2] = [250_000, 12_000];
/// The line search ends when the force against the correction is below this part of that which drove it.
const OVERSHOOT: f64 = 0.5;
const SEARCHES: usize = 8;

/// The equations of one step: f(x) + inertia · M (x − drift) = forces.
pub struct Balance<'a> {
    pub passage: Passage<'a>,
    pub forces: &'a [f64],
    pub inertia: f64,
    pub drift: &'a [f64],
}

pub struct Solution {
    pub displacements: Vec<f64>,
    pub response: Response,
    /// What the supports must add.
    pub residual: Vec<f64>,
}

pub struct Newton {
    pub algebra: Algebra,
    /// The inertia of a tangent that is assembled and never changes.
    kept: Option<f64>,
    pub iterations: usize,
}

impl Newton {
    pub fn new(problem: &Problem) -> Self {
        let Problem { body, supports, keys, .. } = problem;
        let (space, kinematics, width) = (&body.space, body.kinematics, body.kinematics.width());
        let (mut numbering, mut unknowns) = (Numbering::empty(kinematics.count(space), width), Vec::new());
        for cell in 0..space.mesh.cell_count() {
            kinematics.list(space, cell, &mut unknowns);
            numbering.add_stencil(&unknowns);
        }
        let largest = match kinematics {
            // The strain along z is tied to every node, which multigrid cannot coarsen.
            Kinematics::Generalised => usize::MAX / 64,
            _ => FACTORED[width - 2] * if problem.transient { 3 } else { 1 },
        };
        let smoothness = |constraints: &Constraints| {
            let (mut smoothness, motions) = (Smoothness::default(), Motions::of(space, &space.positions));
            for unknown in (0..kinematics.count(space)).filter(|&unknown| constraints.term(unknown).is_some())
            {
                let (node, position) = (unknown / width, space.positions.get(unknown / width));
                let direction = position.map_or([0.0; 3], |_| supports.direction(node, unknown % width));
                for (motion, part) in
                    motions.along(position.copied().unwrap_or_default(), direction).enumerate()
                {
                    smoothness.motions.resize(smoothness.motions.len().max(motion + 1), Vec::new());
                    smoothness.motions[motion].push(part);
                }
                smoothness.nodes.push(node as u32);
            }
            smoothness.followers =
                Algebra::followers(space, constraints, width, |node, own| supports.direction(node, own));
            smoothness
        };
        let unknowns = (&numbering, Constraints::new(kinematics.count(space), &supports.held, &[]));
        let unsymmetric = !body.all(|layout| !layout.unsymmetric);
        let algebra = Algebra::new(
            unknowns,
            keys.linear_solver.as_ref(),
            (largest, unsymmetric),
            smoothness,
            &problem.host,
        );
        Self { algebra, kept: None, iterations: 0 }
    }

    fn evaluate(
        &mut self,
        problem: &Problem,
        balance: &Balance,
        x: Vec<f64>,
        with_tangent: bool,
    ) -> Result<Solution> {
        let (Problem { body, supports, masses, .. }, inertia) = (problem, balance.inertia);
        let assembles = with_tangent && self.kept != Some(inertia);
        self.kept = self.kept.filter(|_| !assembles);
        let tangent = assembles.then_some(Tangent { algebra: &mut self.algebra, supports, masses, inertia });
        let mut response = body.respond(&x, balance.passage, tangent)?;
        if assembles && body.all(|layout| layout.constant) {
            self.kept = Some(inertia);
        }
        let mut residual = response.forces.clone();
        add_scaled(&mut residual, -1.0, balance.forces);
        if inertia > 0.0 {
            let lag: Vec<f64> = x.iter().zip(balance.drift).map(|(x, drift)| inertia * (x - drift)).collect();
            let forces = body.momenta(masses, &lag);
            response.traffic += forces.iter().map(|force| force.abs()).sum::<f64>();
            add_scaled(&mut residual, 1.0, &forces);
        }
        Ok(Solution { displacements: x, response, residual })
    }

    /// Iterates from a guess that has the prescribed values. The passage says whether its first answer is elastic.
    pub fn iterate(&mut self, problem: &Problem, mut balance: Balance, guess: Vec<f64>) -> Result<Solution> {
        let (Problem { supports, keys, .. }, linear) = (problem, problem.body.all(|layout| layout.linear));
        let (mut scale, mut current) = (peak(&guess), self.evaluate(problem, &balance, guess, true)?);
        for iteration in 0..keys.max_iterations {
            self.iterations += 1;
            let correction =
                supports.turned_back(self.algebra.solve(&supports.turned(current.residual.clone()))?);
            let (mut length, drive) = (1.0, dot(&correction, &current.residual));
            let (searches, start) =
                (!std::mem::take(&mut balance.passage.elastic) && !linear, current.displacements);
            let mut search = 0;
            current = loop {
                let mut x = start.clone();
                add_scaled(&mut x, -length, &correction);
                let next = self.evaluate(problem, &balance, x, false)?;
                let against = -dot(&correction, &next.residual);
                if !searches || drive <= 0.0 || against <= OVERSHOOT * drive || search == SEARCHES {
                    break next;
                }
                (length, search) = (length * (drive / (drive + against)).clamp(0.1, 0.8), search + 1);
            };
            let mut free = supports.turned(current.residual.clone());
            supports.held.iter().for_each(|&unknown| free[unknown] = 0.0);
            let (unbalanced, change) = (free.iter().map(|force| force.abs()).sum::<f64>(), peak(&correction));
            scale = if iteration == 0 { scale.max(peak(&current.displacements)) } else { scale };
            // A body that expands freely carries no force to compare with.
            if unbalanced <= keys.tolerance * current.response.traffic
                || (iteration > 0 && change <= keys.tolerance * scale)
            {
                return Ok(current);
            } else if !unbalanced.is_finite() || (iteration > 0 && length * change > 1e4 * scale) {
                break;
            } else if !linear {
                current = self.evaluate(problem, &balance, current.displacements, true)?;
            }
        }
        Err(Error::failure("Newton's method found no balance"))
    }
}
