//! Active bounds as equations. They tie the unknowns into trees, each of which moves as one or
//! hangs from the ground.

use super::{Bound, GROUND, Problem};
use crate::linear::{Goal, HELD, Level, Linear, Matrix, Merging, System, coarsen, residual, row};
use crate::peak;
use tenon_sdk::Result;

/// The error of a sum, over the sum of the magnitudes of its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// An unknown that follows another, or the ground, through a bound.
struct Tie {
    follower: u32,
    leader: u32,
    bound: u32,
}

pub struct Ties<'a> {
    problem: Problem<'a>,
    /// Each comes before the one that its leader follows through.
    ties: Vec<Tie>,
    /// A group for each tree that can move.
    merging: Merging,
    /// How many groups, the last ones, hold anchors.
    anchors: usize,
}

impl<'a> Ties<'a> {
    /// The active bounds must form no loop.
    pub fn new(problem: Problem<'a>, active: &[bool]) -> Self {
        let size = problem.load.len();
        // For each unknown, its count of bounds and the exclusive or of their numbers: a leaf's only one.
        let mut ends = vec![(0_i32, 0_u32); size];
        let toggle = |ends: &mut [(i32, u32)], index: u32, change| {
            let Bound { unknown, anchor, .. } = problem.bounds[index as usize];
            for end in [unknown, anchor].into_iter().filter(|&end| end != GROUND) {
                ends[end as usize] = (ends[end as usize].0 + change, ends[end as usize].1 ^ index);
            }
        };
        (0..active.len()).filter(|&index| active[index]).for_each(|index| toggle(&mut ends, index as u32, 1));
        // Leaves are plucked from the lowest on, so a tree's root is its highest unknown.
        let (mut ties, mut follows) = (Vec::new(), vec![false; size]);
        for start in 0..size as u32 {
            let mut follower = start;
            while follower <= start && ends[follower as usize].0 == 1 {
                let bound = ends[follower as usize].1;
                let Bound { unknown, anchor, .. } = problem.bounds[bound as usize];
                let leader = if follower == unknown { anchor } else { unknown };
                toggle(&mut ends, bound, -1);
                ties.push(Tie { follower, leader, bound });
                follows[follower as usize] = true;
                follower = leader;
            }
        }
        assert!(ends.iter().all(|end| end.0 == 0), "the active bounds form a loop");
        let anchors = follows[size - problem.anchors..].iter().filter(|&&follows| !follows).count();
        let mut merging = Merging::holding(follows.into_iter());
        for tie in ties.iter().rev() {
            merging.groups[tie.follower as usize] = *merging.groups.get(tie.leader as usize).unwrap_or(&HELD);
        }
        Self { problem, ties, merging, anchors }
    }

    /// The tie's bound, and the sign with which the follower appears in it.
    fn bound(&self, tie: &Tie) -> (&Bound, f64) {
        let bound = &self.problem.bounds[tie.bound as usize];
        (bound, if tie.follower == bound.unknown { bound.sign } else { -bound.sign })
    }

    /// Moves the followers onto their bounds.
    pub fn impose(&self, x: &mut [f64]) {
        for tie in self.ties.iter().rev() {
            let (bound, sign) = self.bound(tie);
            x[tie.follower as usize] = x.get(tie.leader as usize).unwrap_or(&0.0) + sign * bound.limit;
        }
    }

    /// With anchors, the matrix of the groups and its levels. Without, a tie only holds its
    /// unknown, and the problem's own matrix and levels serve.
    pub fn merged(&self, linear: &Linear) -> Option<(Matrix, Vec<Level>)> {
        let matrix = (self.problem.anchors > 0).then(|| self.merging.matrix(self.problem.matrix))?;
        let levels = if linear.uses_levels(&matrix) { coarsen(&matrix, self.anchors) } else { Vec::new() };
        Some((matrix, levels))
    }

    pub fn system<'b>(
        &'b self,
        linear: &'b Linear,
        merged: &'b Option<(Matrix, Vec<Level>)>,
    ) -> Result<System<'b>> {
        match merged {
            Some((matrix, levels)) => linear.system(matrix, levels),
            None => {
                let held = self.merging.groups.iter().map(|&group| group == HELD).collect();
                linear.system_holding(self.problem.matrix, self.problem.levels, held)
            }
        }
    }

    /// The step from x to the minimum under these ties, to either of two `errors`: over the step, or over x.
    pub fn step(&self, system: &mut System, x: &[f64], errors: [f64; 2]) -> Result<Vec<f64>> {
        let step = self.correction(system, x, errors)?;
        let cancelled = 1e-6 * peak(x);
        if x.iter().zip(&step).any(|(x, step)| (x + step).abs() >= cancelled) {
            return Ok(step);
        }
        // A minimum at or near zero would be lost in the rounding of x, so it is sought from zero.
        let mut start = vec![0.0; x.len()];
        self.impose(&mut start);
        let step = self.correction(system, &start, errors)?;
        Ok((0..x.len()).map(|i| start[i] + step[i] - x[i]).collect())
    }

    fn correction(&self, system: &mut System, x: &[f64], errors: [f64; 2]) -> Result<Vec<f64>> {
        let goal = Goal { relative: errors[0], absolute: errors[1] * peak(x) };
        let unbalanced = residual(self.problem.matrix, self.problem.load, x);
        if self.problem.anchors == 0 {
            return system.solve(&unbalanced, goal);
        }
        Ok(self.merging.expand(&system.solve(&self.merging.forces(&unbalanced), goal)?))
    }

    /// The force with which each bound pushes back: what its follower, with all that follow that,
    /// leaves out of balance. One that is lost in rounding is zero.
    pub fn forces(&self, x: &[f64]) -> Vec<f64> {
        let Problem { matrix, load, bounds, .. } = self.problem;
        let (mut carried, mut forces) = (vec![[0.0; 2]; x.len()], vec![0.0; bounds.len()]);
        for tie in &self.ties {
            let i = tie.follower as usize;
            let terms = row(matrix, i).map(|(j, a)| -a * x[j]).chain([load[i]]);
            let [force, magnitude] =
                terms.fold(carried[i], |[sum, size], term| [sum + term, size + term.abs()]);
            if let Some([sum, size]) = carried.get_mut(tie.leader as usize) {
                (*sum, *size) = (*sum + force, *size + magnitude);
            }
            if force.abs() > ROUNDING * magnitude {
                forces[tie.bound as usize] = self.bound(tie).1 * force;
            }
        }
        forces
    }
}
