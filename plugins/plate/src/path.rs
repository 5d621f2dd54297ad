//! The path of equilibria under a load factor, past its limit points.

use crate::factors::Factors;
use crate::loads::Load;
use crate::parameters::{Control, Kinematics};
use crate::quantities::Sampler;
use crate::stability::{self, unstable_modes};
use crate::statics::Statics;
use crate::structure::{Blend, Structure};
use tenon_sdk::fem::{ArcLength, Family, Passed, add_scaled};
use tenon_sdk::prelude::*;

/// What has been found on a path.
#[derive(Default)]
pub struct Path {
    /// For one point after another: a deflection, the load factor, and the number of unstable modes,
    /// which is NaN where it is not known.
    points: Vec<f64>,
    /// The load factors at which it turned back.
    pub limits: Vec<f64>,
}

/// r(x, λ) = 0 under the load `fixed` + λ `scaled`.
struct Loading<'a> {
    structure: &'a mut Structure,
    factors: &'a mut Factors,
    symmetric: bool,
    /// For `Linear`, the x of the last tangent.
    linear_at: Option<Vec<f64>>,
    fixed: &'a Load,
    scaled: &'a Load,
}

impl Family for Loading<'_> {
    fn residual(&mut self, x: &[f64], factor: f64, residual: &mut [f64], load: &mut [f64]) -> Result<f64> {
        let (forces, scale) = self.structure.residual(x, &self.fixed.clone().plus(factor, self.scaled));
        residual.copy_from_slice(&forces);
        load.copy_from_slice(&self.structure.forces_of(x, self.scaled));
        Ok(scale)
    }

    fn factor(&mut self, x: &[f64], factor: f64) -> Result<Option<usize>> {
        let load = self.fixed.clone().plus(factor, self.scaled);
        self.linear_at.iter_mut().for_each(|at| at.copy_from_slice(x));
        self.factors.factor(self.structure.tangent(x, &load, Blend::shifted(0.0), self.symmetric))?;
        self.factors.negative_eigenvalues()
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        self.factors.solve(right, solution)?;
        let Some(x) = &self.linear_at else { return Ok(()) };
        // The tangent of `Linear` leaves out how the membrane's motion changes the forces that act on
        // the slopes. A path needs its true direction, so the bending is solved again with those.
        let lateral = &self.structure.lateral;
        let mixed: Vec<f64> = (0..x.len()).map(|i| if lateral[i] { x[i] } else { solution[i] }).collect();
        let (mut forces, mut change) =
            (self.structure.membrane_residual(&mixed, &Load::default()).0, vec![0.0; x.len()]);
        forces.iter_mut().zip(lateral).for_each(|(force, &lateral)| *force *= f64::from(lateral));
        self.factors.solve(&forces, &mut change).map(|()| add_scaled(solution, -1.0, &change))
    }

    /// The mean square of the deflection at the nodes, over the thickness or the greatest deflection.
    fn weights(&self, x: &[f64]) -> Vec<f64> {
        let Structure { elements, thickness, .. } = &*self.structure;
        let (nodes, unit) = (elements.mesh.nodes.len(), self.structure.extreme(x).1.abs().max(*thickness));
        let mut all = vec![0.0; elements.numbering.count()];
        (0..nodes).for_each(|node| all[elements.translations(node)[2]] = 1.0 / (nodes as f64 * unit * unit));
        self.structure.reduce(&all)
    }
}

/// The site whose deflection the curve shows, if the case names one.
pub fn watched(control: &Control, structure: &Structure) -> Result<Option<Site>> {
    let locate = |[x, y]: [f64; 2]| {
        let off =
            Error::input("the point lies off the plate").help("give a point of the mesh").at([x, y, 0.0]);
        structure.elements.locate([x, y]).ok_or(off.in_key("at").in_key("analysis"))
    };
    control.at.map(locate).transpose()
}

impl Path {
    /// Takes `x` along the path, from an equilibrium under `fixed` alone.
    pub fn follow(
        statics: &mut Statics,
        control: &Control,
        x: &mut [f64],
        fixed: &Load,
        scaled: &Load,
    ) -> Result<Self> {
        let Statics { structure, solvers, host, .. } = statics;
        if scaled.is_zero() {
            let error = Error::input("the loads that the factor multiplies are all zero").in_key("analysis");
            return Err(error.help("add a load, or name others in `scaled`"));
        }
        let symmetric = structure.is_conservative(fixed) && structure.is_conservative(scaled);
        let (factors, mut counter) = match symmetric {
            true => (&mut solvers.indefinite, None),
            false => (&mut solvers.unsymmetric, Some(&mut solvers.indefinite)),
        };
        let linear_at = (structure.kinematics == Kinematics::Linear).then(|| x.to_vec());
        let (mut site, mut sampler) = (watched(control, structure)?, Sampler::default());
        let mut loading = Loading { structure, factors, symmetric, linear_at, fixed, scaled };
        let mut arc = ArcLength::start(&mut loading, x.to_vec(), statics.newton, control.step)?;
        let (mut path, mut crossed, mut branched) = (Self::default(), false, false);
        for step in 0.. {
            let ((node, greatest), mut motion) = (loading.structure.extreme(&arc.solution), [0.0; 3]);
            let (mesh, position) =
                (&loading.structure.elements.mesh, loading.structure.elements.mesh.nodes[node]);
            site = site.or_else(|| (greatest != 0.0).then(|| mesh.node_sites(&mesh.cells()).1[node]));
            sampler.displacement(loading.structure, &arc.solution, site.as_slice(), &mut motion)?;
            let unstable = counter.as_mut().map_or(arc.unstable, |counter| {
                unstable_modes(
                    loading.structure,
                    counter,
                    &arc.solution,
                    &fixed.clone().plus(arc.factor, scaled),
                )
            });
            path.points.extend([motion[2], arc.factor, unstable.map_or(f64::NAN, |count| count as f64)]);
            let place = format!("at a load factor of {:.6} and a deflection of {greatest:.4e}", arc.factor);
            // Without a potential a step cannot see a branch, but it leaves more modes than limits explain.
            crossed |= !symmetric && unstable > Some(path.limits.len());
            if crossed && !std::mem::replace(&mut branched, true) {
                let within = if symmetric { "" } else { "in the step that ends " };
                host.warn(
                    Error::input(format!("another path branches off {within}{place}, and is not followed"))
                        .help("a real plate would take it: a small load that breaks the symmetry leads there")
                        .in_key("analysis"),
                );
            }
            if arc.factor >= 1.0 || control.max_deflection.is_some_and(|most| greatest.abs() >= most) {
                break;
            }
            if step == control.max_steps {
                let error =
                    Error::failure(format!("after {step} steps the path is only {place}")).in_key("analysis");
                return Err(error
                    .help("raise `max_steps` or `step`, or end it by `max_deflection`")
                    .at(position));
            }
            let passed = arc
                .step(&mut loading, 1.0)
                .and_then(|passed| loading.structure.accept(&arc.solution).map(|()| passed));
            match passed {
                Ok(Passed::Limit) => path.limits.push(arc.factor),
                Ok(Passed::Bifurcation) => crossed = true,
                Ok(_) => {}
                Err(cause) => {
                    let error =
                        Error::failure(format!("the path was lost {place}: {cause}")).in_key("analysis");
                    let help = match loading.linear_at {
                        Some(_) => {
                            "under `kinematics: Linear` the deflection has no bound at the buckling load: leave that out, or end the path by `max_deflection`"
                        }
                        None => "check the loads and their units, or end it by `max_deflection`",
                    };
                    return Err(error.help(help).at(position));
                }
            }
            host.progress(arc.factor.clamp(0.0, 1.0));
        }
        if path.end()[1].is_nan() {
            host.warn(stability::unknown().in_key("analysis"));
        }
        x.copy_from_slice(&arc.solution);
        *statics.iterations += arc.iterations as f64;
        Ok(path)
    }

    pub fn rows(&self) -> Vec<Vec<f64>> {
        self.points.chunks(3).map(<[f64]>::to_vec).collect()
    }

    /// The load factor and the number of unstable modes at its end.
    pub fn end(&self) -> [f64; 2] {
        self.points.last_chunk().copied().unwrap_or_default()
    }
}

impl Instance for Path {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.array("points", On::Whole, &mut self.points)?;
        state.array("limits", On::Whole, &mut self.limits)
    }
}
