//! From the displacement of some nodes to that of others.

use super::fit::Fit;
use super::{Basis, Rbf};
use crate::longest;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use tenon_sdk::mesh::vector::{add, dot, scale, subtract};
use tenon_sdk::prelude::*;

/// The targets are worked on this many at a time.
const BATCH: usize = 256;
/// The most values of the basis function that are kept from one move to the next: 256 MB.
const MOST_KEPT: usize = 1 << 25;
/// How far the misfit is spread, over its own size. That strains the cells there by a fifth at most.
const REACH: f64 = 10.0;

pub struct Spread {
    basis: Basis,
    radius: f64,
    known: Vec<usize>,
    fit: Fit,
    /// The most centres and the tolerance, if the centres are chosen greedily.
    greedy: Option<(usize, f64)>,
    batches: Vec<Batch>,
    /// For how many centres the values at the targets are kept.
    kept: usize,
    host: Host,
}

struct Batch {
    nodes: Vec<usize>,
    points: Vec<Point>,
    /// For each centre in turn, its basis function at every point.
    values: Vec<f64>,
    /// The nearest known nodes of each point, with the squares of their distances.
    nearest: Vec<Vec<(usize, f64)>>,
    moved: [Vec<f64>; 3],
}

impl Spread {
    pub fn new(rbf: &Rbf, nodes: &[Point], mut known: Vec<usize>, targets: Vec<usize>, host: &Host) -> Self {
        // Every rank has the boundary, and so the same origin.
        let origin = nodes[known.first().copied().unwrap_or_default()];
        known.retain(|_| !targets.is_empty());
        let radius = rbf.radius.unwrap_or(1.0);
        let scaled = |chosen: &[usize]| -> Vec<Point> {
            chosen.iter().map(|&node| scale(1.0 / radius, subtract(nodes[node], origin))).collect()
        };
        let mut fit = Fit::new(rbf.kernel, rbf.polynomial, scaled(&known));
        let greedy = (known.len() > rbf.centres).then_some((rbf.centres, rbf.tolerance));
        if greedy.is_none() {
            // In the order of reversed bits each centre lies far from the earlier ones, which keeps pivots large.
            let mut order: Vec<usize> = (0..known.len()).collect();
            order.sort_by_key(|point| point.reverse_bits());
            order.into_iter().for_each(|point| _ = fit.add(point));
        }
        let tree = RTree::bulk_load(
            fit.points.iter().enumerate().map(|(index, &point)| GeomWithData::new(point, index)).collect(),
        );
        let nearest = |&point: &Point| {
            tree.nearest_neighbor_iter_with_distance_2(point)
                .take(4)
                .map(|(found, squared)| (found.data, squared))
                .collect()
        };
        let batch = |nodes: &[usize]| {
            let points = scaled(nodes);
            let nearest = points.iter().map(nearest).collect();
            Batch { nodes: nodes.to_vec(), points, values: Vec::new(), nearest, moved: Default::default() }
        };
        let (batches, kept) = (targets.chunks(BATCH).map(batch).collect(), MOST_KEPT / targets.len().max(1));
        Self { basis: rbf.kernel, radius, known, fit, greedy, batches, kept, host: host.clone() }
    }

    pub fn apply(&mut self, displacement: &mut [Point]) {
        let values: Vec<Point> = self.known.iter().map(|&node| displacement[node]).collect();
        let (amounts, misfit) = self.meet(&values);
        let (interpolant, sources) = (self.fit.interpolant(&values, amounts), self.fit.sources());
        let (basis, kept) = (self.basis, self.kept);
        self.host.for_each(&mut self.batches, |batch| batch.sum(basis, &sources, &interpolant.weights, kept));
        let reach = REACH * longest(misfit.iter().copied()) / self.radius;
        for batch in &self.batches {
            for (index, (&node, &point)) in batch.nodes.iter().zip(&batch.points).enumerate() {
                let smooth =
                    add(interpolant.polynomial(point), batch.moved.each_ref().map(|part| part[index]));
                displacement[node] = add(smooth, correction(&batch.nearest[index], &misfit, reach));
            }
        }
    }

    /// The amount of each Newton function, with more centres if they are needed, and the misfit left.
    fn meet(&mut self, values: &[Point]) -> (Vec<Point>, Vec<Point>) {
        let mut misfit = self.fit.misfit_of_polynomial(values);
        let mut amounts: Vec<Point> =
            (0..self.fit.centres.len()).map(|index| self.fit.reduce(index, &mut misfit)).collect();
        let Some((most, tolerance)) = self.greedy else { return (amounts, misfit) };
        let (allowed, mut useless) =
            ((tolerance * longest(values.iter().copied())).powi(2), vec![false; values.len()]);
        while amounts.len() < most {
            let errors = misfit.iter().map(|&misfit| dot(misfit, misfit)).enumerate();
            let errors = errors.filter(|&(point, error)| error > allowed && !useless[point]);
            let Some((worst, _)) = errors.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            useless[worst] = true;
            if self.fit.add(worst) {
                amounts.push(self.fit.reduce(amounts.len(), &mut misfit));
            }
        }
        (amounts, misfit)
    }
}

/// The misfit of the nearest known nodes, fading to nothing at `reach`.
fn correction(nearest: &[(usize, f64)], misfit: &[Point], reach: f64) -> Point {
    let Some(&(_, least)) = nearest.first().filter(|first| first.1 < reach * reach) else { return [0.0; 3] };
    let (sum, total) = nearest.iter().fold(([0.0; 3], 0.0), |(sum, total), &(known, squared)| {
        let weight = if squared > least { least / squared } else { 1.0 };
        (add(sum, scale(weight, misfit[known])), total + weight)
    });
    scale(Basis::Wendland.at(least / (reach * reach)) / total, sum)
}

impl Batch {
    fn sum(&mut self, basis: Basis, sources: &[Point], weights: &[Point], kept: usize) {
        let (count, mut passing) = (self.points.len(), Vec::new());
        self.moved = [(); 3].map(|()| vec![0.0; count]);
        for (index, (&source, weight)) in sources.iter().zip(weights).enumerate() {
            let fresh =
                self.points.iter().map(|&point| subtract(point, source)).map(|arm| basis.at(dot(arm, arm)));
            let values = if index >= kept {
                passing.splice(.., fresh);
                &passing
            } else {
                if self.values.len() == index * count {
                    self.values.extend(fresh);
                }
                &self.values[index * count..][..count]
            };
            for (moved, &weight) in self.moved.iter_mut().zip(weight).filter(|(_, weight)| **weight != 0.0) {
                moved.iter_mut().zip(values).for_each(|(moved, value)| *moved += weight * value);
            }
        }
    }
}

impl Instance for Spread {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut centres: Vec<f64> = self.fit.centres.iter().map(|&centre| centre as f64).collect();
        state.array("centres", On::Whole, &mut centres)?;
        let same =
            self.fit.centres.iter().zip(&centres).take_while(|&(&ours, &saved)| ours as f64 == saved).count();
        self.fit.truncate(same);
        self.batches
            .iter_mut()
            .filter(|_| state.restoring())
            .for_each(|batch| batch.values.truncate(same * batch.points.len()));
        for &centre in &centres[same..] {
            if centre as usize >= self.known.len() || !self.fit.add(centre as usize) {
                return Err(Error::failure("the saved centres do not belong to this mesh"));
            }
        }
        Ok(())
    }
}
