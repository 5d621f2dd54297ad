//! How a design stands to each limit, whatever made it.

use crate::elastic::{Elastic, Response};
use crate::frame::Structure;
use crate::program::{Program, Sum};
use tenon_sdk::prelude::*;

/// A frame that carries this many times its loads does so without bending.
const UNBOUNDED: f64 = 1e4;
/// A design may exceed a limit by this part, for the sake of the optimiser's rounding.
pub const SLACK: f64 = 2e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Collapse,
    Stress,
    Displacement,
    Energy,
}

pub struct Rating {
    pub kind: Kind,
    pub place: String,
    pub value: f64,
    pub limit: f64,
}

impl Rating {
    pub fn utilisation(&self) -> f64 {
        self.value / self.limit
    }

    pub fn name(&self) -> &'static str {
        ["collapse", "stress", "displacement", "energy"][self.kind as usize]
    }
}

pub struct Checked {
    pub flanges: Vec<f64>,
    pub service: Response,
    /// The admissible forces in the accident that leave the least energy. Beyond collapse, those at collapse.
    pub accident: Vec<[f64; 3]>,
    pub collapse_factor: f64,
    /// The rotation at each end of each element in the mechanism, of which the greatest is 1.
    pub hinges: Vec<[f64; 2]>,
    pub ratings: Vec<Rating>,
}

/// A load factor, the forces under it, and the hinges.
type Collapse = (f64, Vec<[f64; 3]>, Vec<[f64; 2]>);

pub fn worst(ratings: &[Rating]) -> Option<&Rating> {
    ratings.iter().rev().max_by(|a, b| a.utilisation().total_cmp(&b.utilisation()))
}

pub fn greatest_moment(forces: &[f64; 3]) -> f64 {
    forces[1].abs().max(forces[2].abs())
}

impl Structure {
    /// The ratings in service: the worst stress, and each displacement.
    pub fn rate_service(&self, flanges: &[f64], service: &Response) -> Vec<Rating> {
        let stress = |(index, end): (usize, usize)| {
            service.forces[index][1 + end].abs()
                / self.elements[index].allowable.at(flanges[self.elements[index].flange])
        };
        let ends = (0..self.elements.len()).flat_map(|index| [(index, 0), (index, 1)]);
        let (index, end) = ends.max_by(|&a, &b| stress(a).total_cmp(&stress(b))).unwrap_or_default();
        let (element, limit) = (&self.elements[index], self.keys.allowable_stress);
        let place = format!("{} at {}", element.member, self.name(element.unknowns[3 * end] / 3));
        let moved = self.limits.iter().map(|&(node, axis, free, limit)| {
            let place = format!("{} along {}", self.name(node), ["x", "y"][axis]);
            Rating { kind: Kind::Displacement, place, value: service.displacements[free].abs(), limit }
        });
        [Rating { kind: Kind::Stress, place, value: limit * stress((index, end)), limit }]
            .into_iter()
            .chain(moved)
            .collect()
    }

    fn capacities(&self, flanges: &[f64]) -> Vec<f64> {
        self.elements.iter().map(|element| element.plastic.at(flanges[element.flange])).collect()
    }

    /// The greatest m with B q = m f and |M| ≤ Mp, its forces, and the hinges from the prices of those bounds.
    fn collapse(&self, flanges: &[f64], elastic: &Response) -> Result<Collapse> {
        let (capacities, mut program) = (self.capacities(flanges), Program::default());
        let first_yield = elastic
            .forces
            .iter()
            .zip(&capacities)
            .map(|(forces, capacity)| capacity / greatest_moment(forces))
            .fold(f64::INFINITY, f64::min);
        let unbounded = (f64::INFINITY, elastic.forces.clone(), vec![[0.0; 2]; capacities.len()]);
        if first_yield >= UNBOUNDED {
            return Ok(unbounded);
        }
        let factor = program.variable(first_yield);
        program.charge(factor, -first_yield.recip(), 0.0);
        program.at_least_zero(Sum(UNBOUNDED * first_yield, vec![(factor, -1.0)]));
        let forces =
            program.equilibrium(self, (&self.accident, Some(factor)), tenon_sdk::fem::peak(&capacities));
        let bounds: Vec<_> = forces
            .iter()
            .zip(&capacities)
            .map(|(own, &capacity)| [1, 2].map(|end| program.within(own[end], &Sum(capacity, Vec::new()))))
            .collect();
        let found =
            program.solve()?.ok_or_else(|| Error::failure("the limit analysis found no equilibrium"))?;
        if found.values[factor] > 0.5 * UNBOUNDED * first_yield {
            return Ok(unbounded);
        }
        let mut hinges: Vec<[f64; 2]> = bounds
            .iter()
            .map(|ends| ends.map(|[above, below]| found.prices[above] - found.prices[below]))
            .collect();
        let greatest = tenon_sdk::fem::peak(hinges.as_flattened());
        hinges
            .iter_mut()
            .flatten()
            .for_each(|turn| *turn = if turn.abs() > 1e-3 * greatest { *turn / greatest } else { 0.0 });
        Ok((
            found.values[factor],
            forces.iter().map(|own| own.map(|variable| found.values[variable])).collect(),
            hinges,
        ))
    }

    /// Of the forces that carry the accident within `margin` times the plastic moments, those nearest to the elastic ones in energy.
    fn settle(&self, flanges: &[f64], elastic: &Response, margin: f64) -> Result<Option<Vec<[f64; 3]>>> {
        let (capacities, mut program) = (self.capacities(flanges), Program::default());
        if elastic
            .forces
            .iter()
            .zip(&capacities)
            .all(|(forces, capacity)| greatest_moment(forces) <= margin * capacity)
        {
            return Ok(Some(elastic.forces.clone()));
        }
        let unit = self.energy(flanges, &elastic.forces, &vec![[0.0; 3]; capacities.len()]).sqrt();
        let (root, forces) = (
            program.variable(unit),
            program.equilibrium(self, (&self.accident, None), tenon_sdk::fem::peak(&capacities)),
        );
        program.charge(root, unit.recip(), 0.0);
        let mut parts = vec![Sum(0.0, vec![(root, 1.0)])];
        for (index, stiffness) in self.bending_stiffnesses(flanges).into_iter().enumerate() {
            let ([_, first, second], [_, a, b]) = (forces[index], elastic.forces[index]);
            [first, second]
                .into_iter()
                .for_each(|end| _ = program.within(end, &Sum(margin * capacities[index], Vec::new())));
            // M₁² + M₁M₂ + M₂² = ¾ (M₁ + M₂)² + ¼ (M₁ − M₂)²
            for (share, sign) in [(0.75, 1.0), (0.25, -1.0)] {
                let weight = (share * self.elements[index].length / (6.0 * stiffness)).sqrt();
                parts.push(Sum(-weight * (a + sign * b), vec![(first, weight), (second, sign * weight)]));
            }
        }
        program.cone(parts);
        Ok(program
            .solve()?
            .map(|found| forces.iter().map(|own| own.map(|variable| found.values[variable])).collect()))
    }

    pub fn check(&self, flanges: Vec<f64>, elastic: &mut Elastic) -> Result<Checked> {
        let [service, shock] = elastic.respond(self, &flanges, &self.bending_stiffnesses(&flanges))?;
        let ((collapse_factor, at_collapse, hinges), mut ratings) =
            (self.collapse(&flanges, &shock)?, self.rate_service(&flanges, &service));
        ratings.insert(
            0,
            Rating { kind: Kind::Collapse, place: String::new(), value: 1.0, limit: collapse_factor },
        );
        let (mut accident, needed) = (at_collapse, collapse_factor.recip());
        if needed <= 1.0 + SLACK {
            let settled = self.settle(&flanges, &shock, (needed + 1e-6).max(1.0))?;
            accident =
                settled.unwrap_or_else(|| accident.iter().map(|own| own.map(|part| part * needed)).collect());
            let value = self.energy(&flanges, &accident, &shock.forces);
            ratings.push(Rating {
                kind: Kind::Energy,
                place: String::new(),
                value,
                limit: self.keys.energy_limit.unwrap_or(f64::INFINITY),
            });
        }
        Ok(Checked { flanges, service, accident, collapse_factor, hinges, ratings })
    }
}
