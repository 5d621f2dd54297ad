//! The least volume within all limits, by a sequence of convex programs.
//!
//! Each has the flanges, the elastic forces and displacements, and the plastic forces as its variables, so it is
//! sparse. Only the compatibility of the elastic frame is linearised; the limits on moments and energy are exact.

use crate::check::greatest_moment;
use crate::elastic::{Elastic, Response};
use crate::frame::{Element, Structure};
use crate::program::{Program, Sum};
use tenon_sdk::fem::peak;
use tenon_sdk::prelude::*;

const ROUNDS: usize = 80;
/// The greatest factor by which a moment of inertia changes in a round.
const MOVE: f64 = 1.6;
/// The cost, in volumes, of exceeding the limits once over. That keeps each program feasible.
const PENALTY: f64 = 100.0;

impl Structure {
    /// Adds the elastic forces and displacements under a load, to first order in the flanges about the `present` ones.
    fn elastic_variables(
        &self,
        program: &mut Program,
        (flanges, present): (&[usize], &[f64]),
        (load, response): (&[f64], &Response),
        moment: f64,
    ) -> (Vec<[usize; 3]>, Vec<usize>) {
        let (forces, bending) =
            (program.equilibrium(self, (load, None), moment), self.bending_stiffnesses(present));
        let turn = 0.1 * moment * self.size * bending.len() as f64 / bending.iter().sum::<f64>();
        let free = (0..3 * self.mesh.nodes.len()).filter(|&unknown| self.constraints.term(unknown).is_some());
        let moved: Vec<usize> = free
            .map(|unknown| program.variable(if unknown % 3 == 2 { turn } else { 0.1 * turn * self.size }))
            .collect();
        for (index, element) in self.elements.iter().enumerate() {
            let (flange, inertia) = (present[element.flange], element.section.inertia());
            let (axial, flexural) = (
                element.length / self.axial_stiffness(element, flange, bending[index]),
                element.length / (6.0 * bending[index]),
            );
            let flexibility =
                [[axial, 0.0, 0.0], [0.0, 2.0 * flexural, flexural], [0.0, flexural, 2.0 * flexural]];
            for (part, row) in flexibility.into_iter().enumerate() {
                // Bᵀu = F q − F q₀ δI / I
                let property =
                    if part == 0 && self.keys.extensible { element.section.area() } else { inertia };
                let relief =
                    tenon_sdk::fem::dot(&row, &response.forces[index]) * property.slope / property.at(flange);
                let motions =
                    self.terms(element, part).into_iter().map(|(free, weight)| (moved[free], -weight));
                program.zero(Sum(
                    relief * flange,
                    forces[index]
                        .into_iter()
                        .zip(row)
                        .chain(motions)
                        .chain([(flanges[element.flange], -relief)])
                        .collect(),
                ));
            }
        }
        (forces, moved)
    }

    /// The next flanges, and by how much they are expected to exceed the limits. `caution` weighs the square of a change.
    fn improve(
        &self,
        present: &[f64],
        [service, shock]: &[Response; 2],
        caution: f64,
    ) -> Result<(Vec<f64>, f64)> {
        let (mut program, volume) = (Program::default(), self.volume(present));
        let bounds = |element: &Element| {
            let inertia = element.section.inertia();
            [MOVE.recip(), MOVE].map(|factor| {
                inertia
                    .inverse(factor * inertia.at(present[element.flange]))
                    .clamp(element.range[0], element.range[1])
            })
        };
        let (flanges, excess) = (self.flange_variables(&mut program, bounds, volume), program.variable(0.1));
        program.charge(excess, PENALTY, 0.0);
        program.at_least_zero(Sum(0.0, vec![(excess, 1.0)]));
        let moment = peak(&Vec::from_iter(service.forces.iter().chain(&shock.forces).map(greatest_moment)))
            .max(self.elements[0].plastic.web);
        let (served, moved) =
            self.elastic_variables(&mut program, (&flanges, present), (&self.service, service), moment);
        let plastic = program.equilibrium(self, (&self.accident, None), moment);
        self.limits.iter().for_each(|&(.., free, limit)| {
            _ = program.within(moved[free], &Sum(limit, vec![(excess, limit)]))
        });
        for (index, element) in self.elements.iter().enumerate() {
            let (flange, now, inertia) =
                (flanges[element.flange], present[element.flange], element.section.inertia());
            for (forces, capacity) in [(served[index], element.allowable), (plastic[index], element.plastic)]
            {
                let bound = Sum(capacity.web, vec![(flange, capacity.slope), (excess, capacity.at(now))]);
                forces[1..].iter().for_each(|&end| _ = program.within(end, &bound));
            }
            // With a caution of 1 this is the curvature that a limit on displacement has in a determinate frame.
            let square = caution * 2.0 * element.length * element.section.area().slope / volume
                * inertia.slope
                / inertia.at(now);
            program.charge(flange, -square * now, square);
        }
        if let Some(limit) = self.keys.energy_limit {
            let (shaken, _) =
                self.elastic_variables(&mut program, (&flanges, present), (&self.accident, shock), moment);
            let (share, mut total) = (limit / self.elements.len() as f64, Sum(limit, vec![(excess, limit)]));
            for (index, (element, stiffness)) in
                self.elements.iter().zip(self.bending_stiffnesses(present)).enumerate()
            {
                // Its energy e obeys e I ≥ |ΔM|², in units in which both are about 1: a turned cone.
                let (energy, inertia) = (program.variable(share), element.section.inertia());
                let relative = inertia.times(inertia.at(present[element.flange]).recip());
                let sides = [1.0, -1.0].map(|sign| {
                    Sum(relative.web, vec![(flanges[element.flange], relative.slope), (energy, sign / share)])
                });
                let parts = [(0.75, 1.0), (0.25, -1.0)].map(|(part, sign)| {
                    let weight = 2.0 * (part * element.length / (6.0 * stiffness * share)).sqrt();
                    let ([_, a, b], [_, c, d]) = (plastic[index], shaken[index]);
                    Sum(0.0, vec![(a, weight), (b, sign * weight), (c, -weight), (d, -sign * weight)])
                });
                program.cone(sides.into_iter().chain(parts).collect());
                total.1.push((energy, -1.0));
            }
            program.at_least_zero(total);
        }
        let found = program.solve()?.ok_or_else(|| Error::failure("the optimiser found no equilibrium"))?;
        let next = self
            .leaders()
            .into_iter()
            .map(|element| found.values[flanges[element.flange]].clamp(element.range[0], element.range[1]));
        Ok((next.collect(), found.values[excess]))
    }

    /// The flanges at which the sequence comes to rest. They may exceed a limit, if none near them do not.
    pub fn optimise(&self, mut flanges: Vec<f64>, elastic: &mut Elastic, host: &Host) -> Result<Vec<f64>> {
        let (mut caution, mut last) = (0.3, f64::INFINITY);
        for round in 0..ROUNDS {
            let stiffnesses = self.bending_stiffnesses(&flanges);
            let (next, excess) =
                self.improve(&flanges, &elastic.respond(self, &flanges, &stiffnesses)?, caution)?;
            let change = peak(&Vec::from_iter(
                self.bending_stiffnesses(&next).iter().zip(&stiffnesses).map(|(next, now)| next / now - 1.0),
            ));
            let merit = self.volume(&next) * (1.0 + PENALTY * excess);
            flanges = next;
            if change < 1e-4 || change < 0.01 && (merit / last - 1.0).abs() < 2e-6 {
                return Ok(flanges);
            }
            // A sequence that swings is damped.
            caution *= if merit > last || round > ROUNDS / 2 { 1.5 } else { 0.9 };
            last = merit;
            host.progress(round as f64 / ROUNDS as f64);
        }
        Err(Error::failure(format!("the design has not come to rest in {ROUNDS} rounds"))
            .help("try `uniform: true`, or fewer cells"))
    }
}
