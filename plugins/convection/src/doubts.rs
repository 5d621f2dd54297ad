//! Steady solutions that have converged, and may still not be what the user is after.

use crate::domain::inner;
use crate::model::Model;
use crate::problem::{Part, Problem, THETA};
use crate::wall_heat::WallHeat;
use tenon_sdk::prelude::*;

/// The Rayleigh number at which a layer between two free surfaces, the least stable, overturns.
const ONSET: f64 = 657.5;

/// The share of the heat flow that may go missing without a word.
const LEAK: f64 = 0.01;

pub fn first(model: &mut Model, x: &[f64]) -> Option<Error> {
    top_heavy(model, x).or_else(|| leaky(model, x))
}

/// Newton's method stays on a state of rest even where the least disturbance would overturn it.
fn top_heavy(model: &Model, x: &[f64]) -> Option<Error> {
    let Problem { fluid, domain, .. } = &model.problem;
    let downward = domain.mean(|at| {
        let [_, by_x, by_y] = at.jets::<3>(x)[THETA];
        fluid.expansion() * inner(fluid.gravity(), [by_x, by_y])
    });
    let adverse = downward * domain.width().powi(4) / (fluid.diffusivity() * fluid.kinematic_viscosity());
    let velocities =
        (0..2).flat_map(|axis| model.method.part(Part::Velocity(axis), &model.problem, x)).flatten();
    let at_rest = velocities.into_iter().all(|part| part.abs() * domain.width() < fluid.diffusivity());
    (adverse > ONSET && at_rest).then(|| {
        Error::input("the fluid is nearly at rest with light fluid below heavy, which may be unstable")
            .help("give an `initial_velocity` like the rolls that you expect, or add `time` and disturb `initial_temperature`")
    })
}

/// A velocity that is free of divergence only in the mean loses heat where the mesh is too coarse.
fn leaky(model: &mut Model, x: &[f64]) -> Option<Error> {
    let lost = model.method.lost_heat(&model.problem, x).abs();
    let rounding = 1e-4
        * model.problem.fluid.conductivity()
        * model.problem.nodal(x, THETA).fold(0.0, |most, theta| theta.abs().max(most));
    if lost <= rounding {
        return None;
    }
    let (heat, domain) = (WallHeat::of(model, x), &model.problem.domain);
    let mut sides = [0.0; 2];
    for (face, basis) in domain.space.faces().iter().zip(&domain.faces) {
        let flow = basis.integral(|at| heat.at(domain, &Site { entity: face.entity, local: at.local }));
        sides[usize::from(flow > 0.0)] += flow.abs();
    }
    let sources = domain.cells.iter().zip(&model.problem.thermal.sources);
    let released: f64 = sources.map(|(basis, source)| basis.integral(|at| source[at.index].abs())).sum();
    let share = lost / sides[0].max(sides[1]).max(released);
    (share > LEAK).then(|| {
        Error::input(format!("the heat balance is off by {:.1} % of the heat flow", 100.0 * share))
            .help("refine the mesh where the flow turns sharply, as at corners and inlets")
    })
}
