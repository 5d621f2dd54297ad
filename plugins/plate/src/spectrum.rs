//! Natural modes and buckling modes about an equilibrium.

use crate::factors::Definite;
use crate::loads::Load;
use crate::statics::Statics;
use crate::structure::{Blend, Structure, extreme};
use std::f64::consts::TAU;
use tenon_sdk::fem::{Eigenpair, add_scaled, dot, lowest_eigenpairs, symmetric_product};
use tenon_sdk::mesh::Bounds;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::CsMat;

/// An ω² below this part of the shift is that of a rigid motion, and rounding.
const RIGID: f64 = 1e-5;

/// A factor at which the loads would strain the plate by more than this is that of rounding, not of compression.
const ABSURD_STRAIN: f64 = 100.0;

/// Frequencies or buckling factors, and their shapes over the free unknowns, one after another.
#[derive(Default)]
pub struct Spectrum {
    pub values: Vec<f64>,
    shapes: Vec<f64>,
}

/// About the lowest ω² of the plate if it were supported.
pub fn typical_eigenvalue(structure: &Structure, density: f64) -> f64 {
    let (thickness, span) = (structure.thickness, Bounds::around(&structure.elements.mesh.nodes).diagonal());
    100.0 * structure.section.bending(thickness)[(0, 0)] / (density * thickness * span.powi(4))
}

impl Spectrum {
    /// K(x) φ = ω² M φ
    pub fn natural(statics: &mut Statics, x: &[f64], load: &Load, count: usize) -> Result<Self> {
        check_conservative(statics.structure, load)?;
        let Statics { structure, solvers, shift, .. } = statics;
        let unstable = || {
            Error::failure("the loaded plate is unstable, so it has no natural frequencies")
                .help("lower the compression, or support more edges")
        };
        let stiffness = structure.tangent(x, load, Blend::shifted(*shift), true).clone();
        solvers.definite.factor(&stiffness).map_err(|_| unstable())?;
        let mut solve = |right: &[f64], solution: &mut [f64]| solvers.definite.solve(right, solution);
        let pairs = lowest_eigenpairs(&stiffness, &structure.mass.compact, count, &mut solve)?;
        if pairs.len() < count {
            let error = Error::input(format!("this mesh has only {} natural modes", pairs.len()));
            return Err(error.help("refine it, or ask for fewer").in_key("analysis"));
        }
        if pairs[0].value < (1.0 - RIGID) * *shift {
            return Err(unstable());
        }
        let frequency =
            |value: f64| if value < (1.0 + RIGID) * *shift { 0.0 } else { (value - *shift).sqrt() / TAU };
        Ok(Self::new(structure, pairs, frequency))
    }

    /// K(x) φ = −k K_σ φ, where K_σ is of the stresses with which the plate at `x` would answer `scaled`.
    pub fn buckling(
        statics: &mut Statics,
        x: &[f64],
        fixed: &Load,
        scaled: &Load,
        count: usize,
    ) -> Result<Self> {
        check_conservative(statics.structure, fixed).and(check_conservative(statics.structure, scaled))?;
        let Statics { structure, solvers, .. } = statics;
        let (stiffness, mut response) =
            (structure.tangent(x, fixed, Blend::shifted(0.0), true).clone(), vec![0.0; x.len()]);
        solvers.definite.factor(&stiffness)?;
        solvers.definite.solve(&structure.forces_of(x, scaled), &mut response)?;
        let softening = structure.geometric(x, &response, scaled).map(|entry| -entry);

        let span = Bounds::around(&structure.elements.mesh.nodes).diagonal();
        let greatest =
            |values: &mut dyn Iterator<Item = &f64>| values.fold(0.0, |most, value| value.abs().max(most));
        let shift =
            greatest(&mut response.iter().zip(&structure.lateral).filter(|each| !each.1).map(|each| each.0));
        let strain = shift / span
            + greatest(&mut scaled.initial.iter())
                / (structure.section.elasticity[(0, 0)] * structure.thickness);
        let mut pairs =
            buckling_pairs(&mut solvers.definite, stiffness, &softening, count, ABSURD_STRAIN / strain)
                .map_err(|error| {
                    error
                        .help("ask for fewer modes, or leave loads that stretch the plate out of `scaled`")
                        .in_key("analysis")
                })?;
        pairs.retain(|pair| pair.value * strain < ABSURD_STRAIN);
        match pairs.len() {
            0 => Err(Error::failure(
                "the scaled loads compress nothing, so no factor on them buckles the plate",
            )
            .help(
                "compression is negative; `prestress` and `heating` need edges that are held in their plane",
            )
            .in_key("analysis")),
            found if found < count => Err(Error::input(format!("this mesh has only {found} buckling modes"))
                .help("refine it, or ask for fewer")
                .in_key("analysis")),
            _ => Ok(Self::new(structure, pairs, |factor| factor)),
        }
    }

    /// Scales each shape so that its greatest motion of a node along an axis is 1.
    fn new(structure: &Structure, pairs: Vec<Eigenpair>, value: impl Fn(f64) -> f64) -> Self {
        let mut spectrum = Self::default();
        for pair in pairs {
            let all = structure.expand(&pair.vector);
            let translations = (0..structure.elements.mesh.nodes.len())
                .flat_map(|node| structure.elements.translations(node));
            let peak = extreme(translations.map(|unknown| all[unknown])).1;
            spectrum
                .shapes
                .extend(pair.vector.iter().map(|&entry| if peak == 0.0 { entry } else { entry / peak }));
            spectrum.values.push(value(pair.value));
        }
        spectrum
    }

    /// One of the shapes, once they have been found.
    pub fn shape(&self, index: usize, size: usize) -> Option<&[f64]> {
        self.shapes.get(index * size..(index + 1) * size)
    }
}

/// The lowest factors of K φ = k B φ, given the factors of K. Above `most` none is sought.
///
/// Where tension dominates, the negative k of the reversed loads are far nearer to zero, and would
/// drown the wanted ones. So the search starts from a factor that the plate is found to bear.
fn buckling_pairs(
    factors: &mut Definite,
    stiffness: CsMat<f64>,
    softening: &CsMat<f64>,
    count: usize,
    most: f64,
) -> Result<Vec<Eigenpair>> {
    let under = |factor: f64| {
        let mut matrix = stiffness.clone();
        add_scaled(matrix.data_mut(), -factor, softening.data());
        matrix
    };
    // A few steps of the power method give about the 1/k of greatest size.
    let (mut motion, mut dominant) =
        (Vec::from_iter((1..=stiffness.rows()).map(|i| (i as f64).powi(2).sin())), 0.0);
    for _ in 0..6 {
        let forces = symmetric_product(softening, &motion);
        factors.solve(&forces, &mut motion)?;
        let size = dot(&motion, &forces).sqrt().max(f64::MIN_POSITIVE);
        motion.iter_mut().for_each(|entry| *entry /= size);
        dominant = dot(&motion, &symmetric_product(softening, &motion));
    }
    let mut borne = 0.0;
    if dominant < 0.0 {
        let mut trial = -4.0 / dominant;
        while trial < most && factors.factor(&under(trial)).is_ok() {
            (borne, trial) = (0.5 * trial, 4.0 * trial);
        }
        if trial >= most && (!most.is_finite() || factors.factor(&under(most)).is_ok()) {
            return Ok(Vec::new());
        }
        factors.factor(&under(borne))?;
    }
    let mut pairs = lowest_eigenpairs(&under(borne), softening, count, &mut |right, solution| {
        factors.solve(right, solution)
    })?;
    pairs.iter_mut().for_each(|pair| pair.value += borne);
    Ok(pairs)
}

fn check_conservative(structure: &Structure, load: &Load) -> Result<()> {
    match structure.is_conservative(load) {
        true => Ok(()),
        false => Err(Error::input("a pressure that follows a plate with free edges gives it no real modes")
            .help("use `TotalLagrangian`, or load it by `point_loads` or `edge_loads`")
            .in_key("analysis")),
    }
}

impl Instance for Spectrum {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.array("values", On::Whole, &mut self.values)?;
        state.array("shapes", On::Whole, &mut self.shapes)
    }
}
