//! One section of a pipe as a field solver.

use super::closure::{Closure, Profile, TRANSITION, Wall, colebrook, friction_reynolds, gnielinski};
use super::versions::Version;
use std::f64::consts::PI;
use tenon_sdk::formula::significant;
use tenon_sdk::prelude::*;

/// Fully developed flow in a round pipe: friction, heat transfer and the profiles of one section. It needs no mesh.
#[parameters]
pub struct PipeSection {
    /// The bore.
    #[key(unit = "m", above = 0)]
    diameter: f64,
    /// The density.
    #[key(unit = "kg/m³", above = 0)]
    density: f64,
    /// The dynamic viscosity.
    #[key(unit = "Pa s", above = 0)]
    viscosity: f64,
    /// The specific heat at constant pressure.
    #[key(unit = "J/(kg K)", above = 0)]
    heat_capacity: f64,
    /// The thermal conductivity.
    #[key(unit = "W/(m K)", above = 0)]
    conductivity: f64,
    /// The mass flow, unless `pressure_gradient` is given.
    #[key(unit = "kg/s", above = 0)]
    mass_flow: Option<f64>,
    /// The fall of the pressure per length.
    #[key(unit = "Pa/m", above = 0)]
    pressure_gradient: Option<f64>,
    /// The model of the turbulence.
    #[key(default = Closure::Czibere)]
    closure: Closure,
    /// How `Czibere` is solved.
    #[key(default = Version::FromWall)]
    version: Version,
    /// What is uniform along the wall. `Correlation` makes no difference in turbulent flow.
    #[key(default = Wall::UniformFlux)]
    wall: Wall,
    /// The height of the sand grains that would have the same friction, for `Correlation`.
    #[key(default, unit = "m", least = 0)]
    roughness: f64,
}

const VALUES: [[&str; 3]; 12] = [
    ["reynolds", "", "on the diameter and the bulk velocity"],
    ["friction_reynolds", "", "on the radius and the friction velocity"],
    ["friction_factor", "", "Darcy's"],
    ["mass_flow", "kg/s", "through the pipe"],
    ["pressure_gradient", "Pa/m", "the fall of the pressure per length"],
    ["bulk_velocity", "m/s", "the mean over the section"],
    ["friction_velocity", "m/s", "√(τ / ρ) on the wall"],
    ["friction_deviation", "", "the friction factor over that of `Correlation`, less 1"],
    ["prandtl", "", "μ c / k"],
    ["nusselt", "", "on the diameter"],
    ["transfer_coefficient", "W/(m² K)", "on the difference of the wall and the bulk temperature"],
    ["nusselt_deviation", "", "the Nusselt number over that of `Correlation`, less 1"],
];
/// So many of those, the last, need a solution for the heat.
const THERMAL: usize = 3;

struct Section {
    keys: PipeSection,
    host: Host,
    solved: bool,
    values: [f64; VALUES.len()],
    /// With the temperatures, if they are known.
    profile: Option<(Profile, Vec<f64>)>,
}

impl Component for PipeSection {
    type Kind = dyn FieldSolver;
    const NAME: &str = "PipeSection";

    fn declare() -> Declaration {
        let radius = ("radius", "m");
        let stresses =
            ["shear", "axial", "radial", "circumferential", "kinetic_energy"].map(|name| (name, "Pa"));
        VALUES
            .iter()
            .fold(Declaration::default(), |declaration, [name, unit, about]| {
                declaration.value(name, unit, about)
            })
            .curve("flow", &[radius, ("velocity", "m/s"), ("eddy_viscosity", "Pa s")], "the mean flow")
            .curve(
                "stresses",
                &[&[radius], &stresses[..]].concat(),
                "the Reynolds stresses, and the turbulent energy per volume",
            )
            .chart("radius", &stresses.map(|each| each.0))
            .curve("temperature", &[radius, ("temperature", "")], "(T_wall − T) / (T_wall − T_bulk)")
            .able(&[Ability::Steady, Ability::Meshless, Ability::Restore])
    }

    fn amend(&self, mut declaration: Declaration) -> Declaration {
        if self.version != Version::FromWall {
            declaration.values.truncate(VALUES.len() - THERMAL);
        }
        declaration
    }

    fn build(self, _: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        if self.mass_flow.is_some() == self.pressure_gradient.is_some() {
            return Err(Error::input("the flow needs either a `mass_flow` or a `pressure_gradient`")
                .help("give one of the two"));
        }
        if self.version != Version::FromWall && self.closure != Closure::Czibere {
            return Err(Error::input("only `Czibere` has several versions")
                .help("leave `version` out")
                .in_key("version"));
        }
        self.closure.check_roughness(self.roughness, self.diameter)?;
        Ok(Box::new(Section {
            keys: self,
            host: host.clone(),
            solved: false,
            values: [f64::NAN; VALUES.len()],
            profile: None,
        }))
    }
}

impl PipeSection {
    fn profile(&self, closure: Closure, friction_reynolds: f64) -> Profile {
        match (closure, self.version) {
            (Closure::Czibere, version) if version != Version::FromWall => version.profile(friction_reynolds),
            _ => closure.profile(friction_reynolds),
        }
    }

    /// Re and Re* under one closure.
    fn numbers(&self, closure: Closure) -> [f64; 2] {
        let (radius, roughness) = (0.5 * self.diameter, self.roughness / self.diameter);
        let Some(mass_flow) = self.mass_flow else {
            let friction = (0.5 * radius * self.pressure_gradient.unwrap_or_default() * self.density).sqrt()
                * radius
                / self.viscosity;
            // Re √f is known, which makes Colebrook's law explicit.
            let product = 32_f64.sqrt() * friction;
            return match closure {
                Closure::Correlation => {
                    [-2.0 * product * (roughness / 3.7 + 2.51 / product).log10(), friction]
                }
                _ => [self.profile(closure, friction).reynolds(), friction],
            };
        };
        let reynolds = 4.0 * mass_flow / (PI * self.diameter * self.viscosity);
        match closure.at(reynolds) {
            Closure::Correlation => [reynolds, reynolds * (colebrook(reynolds, roughness) / 32.0).sqrt()],
            closure => [reynolds, friction_reynolds(reynolds, |each| self.profile(closure, each))],
        }
    }
}

impl Section {
    fn work_out(&mut self) -> Result<Closure> {
        let keys = &self.keys;
        let (mut closure, prandtl) =
            (Closure::Laminar, keys.viscosity * keys.heat_capacity / keys.conductivity);
        let [mut reynolds, mut friction_reynolds] = keys.numbers(closure);
        if reynolds >= TRANSITION {
            (closure, [reynolds, friction_reynolds]) = (keys.closure, keys.numbers(keys.closure));
        }
        if closure.at(reynolds) != closure || !(reynolds * friction_reynolds).is_normal() {
            return Err(Error::input(format!("no flow has this drive: it would have a Reynolds number of {}", significant(reynolds, 3)))
                .help("between laminar and turbulent flow the pressure gradient jumps: give `mass_flow`, and check the units"));
        }
        let profile = (closure != Closure::Correlation).then(|| keys.profile(closure, friction_reynolds));
        let (nusselt, temperatures) = match &profile {
            None => (gnielinski(reynolds, prandtl), Vec::new()),
            Some(profile) if keys.version == Version::FromWall => {
                profile.heat(prandtl / closure.turbulent_prandtl(), keys.wall)
            }
            Some(_) => (f64::NAN, Vec::new()),
        };
        let [bulk, friction] = [reynolds, 2.0 * friction_reynolds]
            .map(|number| number * keys.viscosity / (keys.density * keys.diameter));
        let factor = 8.0 * (friction / bulk).powi(2);
        let usual =
            Closure::Correlation.coefficients([reynolds, prandtl, keys.roughness / keys.diameter], keys.wall);
        self.values = [
            reynolds,
            friction_reynolds,
            factor,
            0.25 * PI * keys.diameter * keys.viscosity * reynolds,
            4.0 * keys.density * friction * friction / keys.diameter,
            bulk,
            friction,
            factor / usual[0] - 1.0,
            prandtl,
            nusselt,
            nusselt * keys.conductivity / keys.diameter,
            nusselt / usual[1] - 1.0,
        ];
        (self.profile, self.solved) = (profile.map(|profile| (profile, temperatures)), true);
        Ok(closure)
    }
}

impl Instance for Section {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut solved = usize::from(self.solved);
        state.count("solved", &mut solved)?;
        if solved == 0 {
            (self.solved, self.values, self.profile) = (false, [f64::NAN; VALUES.len()], None);
        }
        if solved > 0 && !self.solved { self.work_out().map(drop) } else { Ok(()) }
    }

    fn curve(&mut self, name: &str) -> Result<Vec<Vec<f64>>> {
        let Some((profile, temperatures)) = &self.profile else { return Ok(Vec::new()) };
        let (keys, friction) = (&self.keys, self.values[6]);
        let row = |node: usize| {
            let (radius, shear) = (0.5 * keys.diameter * profile.radii[node], profile.turbulent_shear(node));
            let energy = profile.energy.as_ref().map_or(3.6 * shear, |energy| energy[node]);
            let stresses = [shear, 8.0 / 9.0 * energy, 4.0 / 9.0 * energy, 6.0 / 9.0 * energy, energy];
            Some(match name {
                "flow" => vec![
                    radius,
                    friction * profile.velocity[node],
                    keys.viscosity * profile.eddy_viscosity(node),
                ],
                "stresses" => [radius]
                    .into_iter()
                    .chain(stresses.map(|each| keys.density * friction * friction * each))
                    .collect(),
                _ => vec![radius, *temperatures.get(node)?],
            })
        };
        Ok((0..profile.radii.len()).step_by(profile.radii.len() / 400).filter_map(row).collect())
    }
}

impl FieldSolver for Section {
    fn solve(&mut self) -> Result<()> {
        let is_first = !self.solved;
        let closure = self.work_out()?;
        closure
            .doubt(self.values[0], self.values[8])
            .into_iter()
            .filter(|_| is_first)
            .for_each(|doubt| self.host.warn(doubt));
        Ok(())
    }

    fn evaluate(&mut self, quantity: &str, _: &[Site], _: &mut [f64]) -> Result<()> {
        Err(Error::input(format!("a section has no `{quantity}`")))
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        Ok(VALUES.iter().position(|each| each[0] == name).map_or(f64::NAN, |index| self.values[index]))
    }
}
