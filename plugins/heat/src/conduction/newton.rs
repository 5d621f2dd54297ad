//! The temperatures that leave no residual.

use super::equations::{Balance, Tangent};
use super::solver::Solver;
use tenon_continuum::Algebra;
use tenon_sdk::Fault;
use tenon_sdk::fem::{Constraints, Numbering, add_scaled, peak};
use tenon_sdk::prelude::*;

/// The most unknowns that are factored in 1D, 2D and 3D. Time steps reuse a factorisation, and may have more.
const FACTORED: [usize; 3] = [usize::MAX / 64, 60_000, 8_000];
/// The term of k′ joins the tangent once a correction is this part of the range of the temperature.
const NEAR: f64 = 0.2;
const RETREATS: usize = 10;

impl Solver {
    pub fn lay_out(&self) -> Algebra {
        let space = &self.body.space;
        let mut numbering = Numbering::empty(space.positions.len(), 1);
        for cell in 0..space.mesh.cell_count() {
            numbering.add_stencil(&space.nodes(cell).iter().map(|&node| node as usize).collect::<Vec<_>>());
        }
        let held: Vec<usize> = self.applied.held.keys().copied().collect();
        let varies = |formula: &Formula<_>| formula.uses("temperature");
        let unsymmetric =
            self.body.materials.iter().any(|each| varies(&each.conductivity) || varies(&each.source));
        let largest = FACTORED[space.mesh.dimension() - 1] * if self.transient { 3 } else { 1 };
        let smoothness = |constraints: &Constraints| {
            let mut smoothness = Smoothness::default();
            smoothness.followers = Algebra::followers(space, constraints, 1, |_, _| [1.0, 0.0, 0.0]);
            smoothness
        };
        let unknowns = (&numbering, Constraints::new(space.positions.len(), &held, &[]));
        let mut algebra = Algebra::new(
            unknowns,
            self.keys.linear_solver.as_ref(),
            (largest, unsymmetric),
            smoothness,
            &self.host,
        );
        algebra.set_in_reserve(self.in_reserve);
        algebra
    }

    pub fn balance(&self, x: &[f64], tangent: Option<Tangent>) -> Result<Balance> {
        self.body.assemble(x, &self.past, (&self.boundary.surface, &self.applied), tangent)
    }

    /// Works with the algebra, which is laid out when it is first needed.
    pub fn with_algebra<T>(&mut self, work: impl FnOnce(&Self, &mut Algebra) -> Result<T>) -> Result<T> {
        let mut algebra = self.algebra.take().unwrap_or_else(|| self.lay_out());
        let outcome = work(self, &mut algebra);
        self.in_reserve = algebra.in_reserve();
        self.algebra = Some(algebra);
        outcome
    }

    /// Iterates from a guess. Returns the number of corrections, and the balance that they leave.
    pub fn iterate(&self, algebra: &mut Algebra, x: &mut [f64]) -> Result<(usize, Balance)> {
        self.applied.held.iter().for_each(|(&node, &value)| x[node] = value);
        let (tolerance, mut balance) =
            (self.keys.tolerance, self.balance(x, Tangent::of(algebra, self.has_solved))?);
        let mut change = f64::INFINITY;
        for iteration in 1..=self.keys.max_iterations {
            let mut correction = algebra.solve(&balance.residual)?;
            add_scaled(x, -1.0, &correction);
            let mut retreats = 0;
            // An iterate may overshoot to where a property or radiation has no meaning.
            balance = loop {
                match self.balance(x, None) {
                    Err(error) if error.fault == Fault::Input && retreats < RETREATS => {
                        correction.iter_mut().for_each(|part| *part *= 0.5);
                        add_scaled(x, 1.0, &correction);
                        retreats += 1;
                    }
                    found => break found?,
                }
            };
            change = peak(&correction);
            let free = balance
                .residual
                .iter()
                .enumerate()
                .filter(|&(node, _)| algebra.constraints.term(node).is_some());
            let unbalanced: f64 = free.map(|(_, heat)| heat.abs()).sum();
            if !unbalanced.is_finite() {
                break;
            }
            if retreats == 0
                && (unbalanced <= tolerance * balance.traffic || change <= 0.01 * tolerance * peak(x))
            {
                return Ok((iteration, balance));
            }
            let range = x.iter().fold(0.0, |most: f64, value| most.max((value - x[0]).abs()));
            balance = self.balance(x, Tangent::of(algebra, change < NEAR * range))?;
        }
        let cure = match self.transient {
            true => "try a smaller `time.step`",
            false => {
                "give an `initial_temperature` near the solution; a source that grows with the temperature may leave none"
            }
        };
        Err(Error::failure(format!(
            "Newton's method did not converge: the temperature last changed by {change:.1e}"
        ))
        .help(cure))
    }

    /// Refuses a steady body, or a piece of one, that could have any temperature.
    pub fn require_level(&self, awaited: impl Iterator<Item = usize>) -> Result<()> {
        let (space, faces) = (&self.body.space, &self.boundary.surface.faces);
        let cooled =
            self.applied.losses.iter().filter(|(_, losses)| losses.iter().any(|loss| loss.anchors()));
        let sinks: Vec<bool> =
            self.body.materials.iter().map(|each| each.source.uses("temperature")).collect();
        let sinking = (0..space.mesh.cell_count()).filter(|&cell| sinks[self.body.material_of[cell]]);
        let anchors = (self.applied.held.keys().copied().chain(awaited))
            .chain(cooled.map(|(&face, _)| faces[face].patch.nodes[0]))
            .chain(sinking.map(|cell| space.nodes(cell)[0] as usize));
        let mut anchored = vec![false; self.pieces.len()];
        anchors.for_each(|node| anchored[self.pieces[node]] = true);
        let Some(node) = self.pieces.iter().position(|&piece| !anchored[piece]) else { return Ok(()) };
        let error = Error::input("no boundary sets the level of the temperature, so there is no steady state")
            .help("give one a `Temperature` or an `Ambient` condition, let one receive a temperature, or add `time`")
            .in_key("thermal");
        Err(if anchored.contains(&true) { error.at(space.positions[node]) } else { error })
    }
}
