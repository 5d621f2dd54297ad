//! What the fluid gives, worked out when it is first asked for.

use crate::algebra::Algebra;
use crate::model::Model;
use crate::problem::{Part, Problem, THETA, velocity};
use crate::streamlines::Banks;
use crate::traction::Traction;
use crate::wall_heat::WallHeat;
use std::collections::BTreeMap;
use tenon_sdk::fem::form::{curl, dot};
use tenon_sdk::fem::{Constraints, System};
use tenon_sdk::prelude::*;

pub fn declare() -> Declaration {
    let gradient =
        Quantity::vector("temperature_gradient", "K/m", "within each cell; for walls use `heat_flux`");
    let heat_flux = |about| Quantity::scalar("heat_flux", "W/m²", about).conserved();
    Declaration::default()
        .give(Quantity::scalar("temperature", "K", "of the fluid"))
        .give(Quantity::vector("velocity", "m/s", "of the fluid"))
        .give(Quantity::scalar(
            "stream_function",
            "m²/s",
            "ψ, where u = ∂ψ/∂y and v = −∂ψ/∂x; 0 on the outer wall",
        ))
        .give(Quantity::scalar("vorticity", "1/s", "∂v/∂x − ∂u/∂y"))
        .give(heat_flux("conducted out through a boundary, from the residual; 0 inside"))
        .give(gradient.on(Location::Cells))
        .take(Quantity::scalar("temperature", "K", "held on a boundary, in place of its own condition"))
        .take(heat_flux("into the fluid through a boundary, in place of its own condition"))
        .value("rayleigh", "", "of the range of temperatures, on `length`")
        .value("prandtl", "", "ν / α")
        .value("unknowns", "", "the size of the equations")
        .value("factorisations", "", "of Newton's tangent so far, at the case's own order")
        .value("iterations", "", "Newton's corrections so far, at the case's own order")
        .curve(
            "residual",
            &[("iteration", ""), ("log10_residual", "")],
            "Newton's corrections over the solution, on the way to the steady state",
        )
        .able(&[Ability::Steady, Ability::Transient, Ability::Restore])
}

#[derive(Default)]
pub struct Quantities {
    /// Nodal values at the present solution.
    nodal: BTreeMap<Part, Vec<f64>>,
    wall_heat: Option<WallHeat>,
    traction: Option<Traction>,
    fits: Fits,
}

impl Quantities {
    /// Drops what was worked out from the last solution.
    pub fn forget(&mut self) {
        self.nodal.clear();
        (self.wall_heat, self.traction) = (None, None);
    }

    pub fn evaluate(
        &mut self,
        model: &mut Model,
        x: &[f64],
        name: &str,
        sites: &[Site],
        values: &mut [f64],
    ) -> Result<()> {
        let (parts, width): (&[Part], _) = match name {
            "velocity" => (&[Part::Velocity(0), Part::Velocity(1)], 3),
            "pressure" => (&[Part::Pressure], 1),
            "stream_function" => (&[Part::StreamFunction], 1),
            "vorticity" => (&[Part::Vorticity], 1),
            "traction" => return self.traction(model, x, sites, values),
            _ => return self.thermal(model, x, name, sites, values),
        };
        values.fill(0.0);
        for (component, &part) in parts.iter().enumerate() {
            if !self.nodal.contains_key(&part) {
                self.nodal.insert(part, self.fits.nodal(model, x, part)?);
            }
            for (site, value) in sites.iter().zip(values.chunks_mut(width)) {
                value[component] = model.problem.domain.jets::<1>(&self.nodal[&part], site)[0][0];
            }
        }
        Ok(())
    }

    fn traction(&mut self, model: &mut Model, x: &[f64], sites: &[Site], values: &mut [f64]) -> Result<()> {
        let traction = match &self.traction {
            Some(traction) => traction,
            None => {
                let pressure = self.fits.nodal(model, x, Part::Pressure)?;
                self.traction.insert(Traction::of(model, x, &pressure))
            }
        };
        values
            .chunks_mut(3)
            .zip(sites)
            .for_each(|(value, site)| value.copy_from_slice(&traction.at(&model.problem.domain, site)));
        Ok(())
    }

    fn thermal(
        &mut self,
        model: &mut Model,
        x: &[f64],
        name: &str,
        sites: &[Site],
        values: &mut [f64],
    ) -> Result<()> {
        if name == "heat_flux" {
            let heat = self.wall_heat.get_or_insert_with(|| WallHeat::of(model, x));
            values
                .iter_mut()
                .zip(sites)
                .for_each(|(value, site)| *value = heat.at(&model.problem.domain, site));
            return Ok(());
        }
        for (index, site) in sites.iter().enumerate() {
            let [theta, by_x, by_y] = model.problem.domain.jets::<3>(x, site)[THETA];
            match name {
                "temperature" => values[index] = model.problem.fluid.reference_temperature() + theta,
                "temperature_gradient" => values[3 * index..][..3].copy_from_slice(&[by_x, by_y, 0.0]),
                _ => return Err(Error::input(format!("the fluid has no `{name}`"))),
            }
        }
        Ok(())
    }
}

/// A linear problem for one field, with the revision of the mesh that it was factored on.
type Fit = Option<(Algebra<1>, Option<usize>)>;

/// Continuous fields fitted by least squares.
#[derive(Default)]
pub struct Fits {
    projection: Fit,
    poisson: Fit,
    warned: bool,
}

/// A net flow through a closed boundary that is more than the error of the time steps.
const SOURCE: f64 = 0.05;

impl Fits {
    fn nodal(&mut self, model: &Model, x: &[f64], part: Part) -> Result<Vec<f64>> {
        match model.method.unknowns().iter().position(|&each| each == part) {
            Some(field) => Ok(model.problem.nodal(x, field).collect()),
            None if part == Part::StreamFunction => self.stream_function(model, x),
            None => self.project(model, &model.method.part(part, &model.problem, x)),
        }
    }

    /// The field nearest to values at the quadrature points. It keeps their integral, and drops
    /// the chequered pressure of the bilinear element.
    pub fn project(&mut self, model: &Model, values: &[Vec<f64>]) -> Result<Vec<f64>> {
        let domain = &model.problem.domain;
        let free = || Constraints::new(domain.node_count(), &[], &[]);
        solve(&mut self.projection, model, free, vec![0.0; domain.node_count()], |system, x| {
            for (basis, values) in domain.cells.iter().zip(values) {
                system.integrate(basis, x, |at| {
                    let given = values[at.index];
                    move |[f], [w]| (f.value - given) * w.value
                });
            }
        })
    }

    /// The ψ whose curl is nearest to the velocity in the first two of each node's three values.
    pub fn stream_function(&mut self, model: &Model, nodal: &[f64]) -> Result<Vec<f64>> {
        let problem @ Problem { domain, .. } = &model.problem;
        let banks = Banks::new(problem, &Vec::from_iter(0..domain.faces.len()), |_, at| velocity(at, nodal));
        let is_driven = problem.flow.speed() > 0.0 || !problem.flow.is_closed();
        let has_hole = banks.count() > 1;
        if is_driven && has_hole && banks.source > SOURCE && !std::mem::replace(&mut self.warned, true) {
            let warning = Error::input(
                "there is a net flow out of or into a hole, so `stream_function` has no meaning",
            );
            model.host.warn(warning.help("use `velocity`; the other results are not affected"));
        }
        let mut psi = vec![0.0; domain.node_count()];
        banks.impose(1, &mut psi);
        solve(
            &mut self.poisson,
            model,
            || banks.constraints(problem, 1, Vec::new()),
            psi,
            |system, x| {
                for basis in &domain.cells {
                    system.integrate(basis, x, |at| {
                        let u = velocity(at, nodal);
                        move |[psi], [w]| dot(curl(psi) - u.into(), curl(w))
                    });
                }
            },
        )
    }
}

/// Solves a linear problem from an `x` that has its boundary values.
fn solve(
    fit: &mut Fit,
    model: &Model,
    constraints: impl FnOnce() -> Constraints,
    mut x: Vec<f64>,
    assemble: impl FnOnce(&mut System<1>, &[f64]),
) -> Result<Vec<f64>> {
    let (algebra, factored) = match fit {
        Some(fit) => fit,
        None => fit.insert((Algebra::new(&model.problem, constraints(), &model.host)?, None)),
    };
    let revision = Some(model.problem.domain.revision);
    algebra.system.begin(*factored != revision);
    assemble(&mut algebra.system, &x);
    if *factored != revision {
        algebra.factor([1.0])?;
        *factored = revision;
    }
    x.iter_mut().zip(algebra.correction()?).for_each(|(x, correction)| *x -= correction);
    Ok(x)
}
