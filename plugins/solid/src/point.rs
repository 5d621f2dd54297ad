//! One point of a material, along a path on which each component has its stress or its strain given.

use crate::rating::{PLASTIC, RATIO, ROOM, burzynski};
use tenon_sdk::Fault;
use tenon_sdk::fem::peak;
use tenon_sdk::formula::significant;
use tenon_sdk::nalgebra::{Matrix6, Vector6};
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{times, von_mises, with_shear};

const ITERATIONS: usize = 60;
/// The least part of a stage that is tried as a step.
const FINEST: f64 = 1e-7;

/// Drives one point of any material along a path of strain, stress and temperature. It needs no mesh.
#[parameters]
pub struct MaterialPoint {
    /// The material.
    material: Choice<dyn Material>,
    /// The path. Each stage goes straight from where the last one ended to its own end.
    stages: Vec<Stage>,
    /// The temperature at the start, where the point is free of strain.
    #[key(default = ROOM, unit = "K")]
    reference_temperature: f64,
}

/// The end of one stage. A component that is left out is `Stress(0)`.
#[parameters]
struct Stage {
    /// Along x.
    xx: Option<Control>,
    /// Along y.
    yy: Option<Control>,
    /// Along z.
    zz: Option<Control>,
    /// The shear in the x-y plane.
    xy: Option<Control>,
    /// The shear in the y-z plane.
    yz: Option<Control>,
    /// The shear in the z-x plane.
    zx: Option<Control>,
    /// The temperature; left out, it stays.
    #[key(unit = "K")]
    temperature: Option<f64>,
    /// The number of equal steps.
    #[key(default = 100, least = 1, most = 1000000)]
    steps: usize,
}

/// What is given of one component.
#[parameters]
#[derive(Copy)]
enum Control {
    /// The total strain. A shear is that of the tensor, half the change of angle.
    Strain(#[key(least = -100, most = 100)] f64),
    /// The stress.
    Stress(f64),
}

impl Stage {
    fn controls(&self) -> [Option<Control>; 6] {
        [self.xx, self.yy, self.zz, self.xy, self.yz, self.zx]
    }
}

#[derive(Clone)]
struct Reached {
    /// The number of stages behind it.
    stage: f64,
    temperature: f64,
    strain: Voigt,
    free: Voigt,
    stress: Voigt,
    history: Vec<f64>,
}

struct Driver {
    keys: MaterialPoint,
    material: Box<dyn Material>,
    layout: MaterialLayout,
    reached: Reached,
    rows: Vec<Vec<f64>>,
}

/// The columns of its curve, which are also its values.
fn columns() -> Vec<(String, &'static str, &'static str)> {
    let tensor = |name: &str, unit, about| COMPONENTS.map(|each| (format!("{name}_{each}"), unit, about));
    let scalars = [
        ("von_mises", "Pa", "the equivalent stress of von Mises"),
        ("burzynski", "Pa", "that of Burzyński, with the material's `compression_ratio`"),
        (PLASTIC, "", "the equivalent plastic strain"),
        ("temperature", "K", "at the end"),
    ];
    let first = [("stage".into(), "", "the number of stages")].into_iter().chain(tensor(
        "strain",
        "",
        "the total strain",
    ));
    first
        .chain(tensor("stress", "Pa", "the stress"))
        .chain(scalars.map(|(name, unit, about)| (name.into(), unit, about)))
        .collect()
}

impl Component for MaterialPoint {
    type Kind = dyn FieldSolver;
    const NAME: &str = "MaterialPoint";

    fn declare() -> Declaration {
        let columns = columns();
        (columns[1..]
            .iter()
            .fold(Declaration::default(), |all, (name, unit, about)| all.value(name, unit, about)))
        .curve(
            "path",
            &columns.iter().map(|(name, unit, _)| (name.as_str(), *unit)).collect::<Vec<_>>(),
            "the path",
        )
        .relay::<dyn Material>()
        .able(&[Ability::Steady, Ability::Meshless, Ability::Restore])
    }

    fn amend(&self, mut declaration: Declaration) -> Declaration {
        let across = if self.stages.iter().any(|stage| stage.temperature.is_some()) {
            Some("temperature")
        } else {
            None
        };
        for (part, name) in COMPONENTS.iter().enumerate() {
            if self.stages.iter().any(|stage| stage.controls()[part].is_some()) {
                declaration = declaration
                    .chart(across.unwrap_or(&format!("strain_{name}")), &[&format!("stress_{name}")]);
            }
        }
        declaration.chart("stage", &["von_mises", "burzynski"]).chart("stage", &[PLASTIC])
    }

    fn build(self, _: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        if self.stages.is_empty() {
            return Err(Error::input("the path has no stage")
                .help("add one, such as `(xx: Strain(0.01))`")
                .in_key("stages"));
        }
        let mut material = host.create(&self.material, &MaterialSetup::new(self.reference_temperature))?;
        let layout = material.layout()?;
        Ok(Box::new(Driver { reached: self.rest(&layout), keys: self, material, layout, rows: Vec::new() }))
    }
}

impl MaterialPoint {
    fn rest(&self, layout: &MaterialLayout) -> Reached {
        let (temperature, history) = (self.reference_temperature, vec![0.0; layout.width()]);
        Reached { stage: 0.0, temperature, strain: [0.0; 6], free: [0.0; 6], stress: [0.0; 6], history }
    }
}

impl Driver {
    /// Gives `next` the stress and the history of its strain, coming from `last`. Returns the tangent.
    fn respond(&mut self, last: &Reached, next: &mut Reached) -> Result<[Voigt; 6]> {
        next.history.clone_from(&last.history);
        let (strain, mut tangent) = (std::array::from_fn(|i| next.strain[i] - next.free[i]), [[[0.0; 6]; 6]]);
        let (given, stress) =
            ((&[strain][..], &[next.temperature][..]), std::slice::from_mut(&mut next.stress));
        self.material.respond(MaterialPoints::new(
            [last.stage, next.stage],
            given,
            &mut next.history,
            (stress, &mut tangent),
        ))?;
        Ok(tangent[0])
    }

    /// The state with these `goals`, which are strains where `strained`.
    fn step(
        &mut self,
        (stage, temperature): (f64, f64),
        strained: [bool; 6],
        goals: Voigt,
    ) -> Result<Reached> {
        let (last, rest) = (self.reached.clone(), self.keys.rest(&self.layout));
        let elastic = self.respond(&rest, &mut Reached { stage, temperature, ..rest.clone() })?;
        let mut next = Reached { stage, temperature, ..last.clone() };
        self.material.free_strains(&[temperature], std::slice::from_mut(&mut next.free))?;
        (0..6).filter(|&i| strained[i]).for_each(|i| next.strain[i] = goals[i]);
        let lacking = |stress: &Voigt| -> Voigt {
            std::array::from_fn(|i| if strained[i] { 0.0 } else { goals[i] - stress[i] })
        };
        let correct = |tangent: &[Voigt; 6], lacking: Voigt| {
            // A trace of the elastic tangent decides what a perfectly plastic one leaves open.
            let entry = |i: usize, j: usize| {
                if strained[i] || strained[j] {
                    f64::from(i == j)
                } else {
                    tangent[i][j] + 1e-12 * elastic[i][j]
                }
            };
            Matrix6::from_fn(entry).lu().solve(&Vector6::from(lacking)).unwrap_or_default()
        };
        // The first guess is elastic, which is right when the point unloads.
        let growth = times(
            &elastic,
            &std::array::from_fn(|i| next.strain[i] - next.free[i] - last.strain[i] + last.free[i]),
        );
        let guess: Voigt = std::array::from_fn(|i| last.stress[i] + growth[i]);
        let (mut correction, mut least) = (correct(&elastic, lacking(&guess)), f64::INFINITY);
        let (mut strain, scale) = (Vector6::from(next.strain), peak(&growth).max(peak(&last.stress)));
        for _ in 0..ITERATIONS {
            next.strain = (strain + correction).into();
            let tangent = self.respond(&last, &mut next)?;
            let miss = Vector6::from(lacking(&next.stress)).norm();
            if miss
                <= 1e-11 * scale.max(peak(&next.stress)) + 1e-15 * elastic[0][0] * peak(&next.strain).min(1.0)
            {
                return Ok(next);
            } else if miss < least {
                (strain, least, correction) =
                    (next.strain.into(), miss, correct(&tangent, lacking(&next.stress)));
                correction *= (1.0 / correction.amax()).min(1.0);
            } else {
                correction *= 0.5;
            }
        }
        Err(Error::failure("no strain gives this stress"))
    }

    fn run(&mut self, index: usize) -> Result<()> {
        let (stage, from) = (self.keys.stages[index].clone(), self.reached.clone());
        let strained = stage.controls().map(|control| matches!(control, Some(Control::Strain(_))));
        let ends: [[f64; 2]; 6] =
            std::array::from_fn(|i| match stage.controls()[i].unwrap_or(Control::Stress(0.0)) {
                Control::Strain(strain) => [from.strain[i], if i < 3 { strain } else { 2.0 * strain }],
                Control::Stress(stress) => [from.stress[i], stress],
            });
        let mut done = 0.0;
        for end in (1..=stage.steps).map(|step| step as f64 / stage.steps as f64) {
            let mut length = 1.0;
            while done < end {
                let part = f64::min(end, done + length);
                let blend = |[from, to]: [f64; 2]| (1.0 - part) * from + part * to;
                let temperature =
                    stage.temperature.map_or(from.temperature, |to| blend([from.temperature, to]));
                match self.step((index as f64 + part, temperature), strained, ends.map(blend)) {
                    Ok(next) => (self.reached, done) = (next, part),
                    Err(error) if error.fault != Fault::Bug && part - done > FINEST => {
                        length = 0.5 * (part - done)
                    }
                    Err(error) if error.fault != Fault::Solve => return Err(error),
                    Err(error) => {
                        let (percent, stress) =
                            (significant(100.0 * done, 4), significant(von_mises(&self.reached.stress), 5));
                        let message = format!(
                            "{}: the point carried {percent} % of this stage, at a von Mises stress of {stress}",
                            error.message
                        );
                        let help = "ask for less stress, let the material harden, or give the strain instead";
                        return Err(Error::failure(message).help(help).in_key(index).in_key("stages"));
                    }
                }
            }
            self.rows.push(self.row());
        }
        Ok(())
    }

    fn row(&self) -> Vec<f64> {
        let Reached { stage, temperature, strain, stress, history, .. } = &self.reached;
        let part = |name| self.layout.find(name).map_or(0.0, |part| history[part.start]);
        let scalars = [von_mises(stress), burzynski(stress, part(RATIO)), part(PLASTIC), *temperature];
        [&[*stage][..], &with_shear(0.5, strain), stress, &scalars].concat()
    }
}

impl Instance for Driver {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut solved = usize::from(!self.rows.is_empty());
        if !state.handing_over() {
            state.count("solved", &mut solved)?;
        }
        if solved == 0 {
            (self.reached, self.rows) = (self.keys.rest(&self.layout), Vec::new());
        }
        if solved > 0 && self.rows.is_empty() { self.solve() } else { Ok(()) }
    }

    fn curve(&mut self, _: &str) -> Result<Vec<Vec<f64>>> {
        Ok(self.rows.clone())
    }
}

impl FieldSolver for Driver {
    fn solve(&mut self) -> Result<()> {
        self.reached = self.keys.rest(&self.layout);
        self.rows = vec![self.row()];
        (0..self.keys.stages.len()).try_for_each(|index| self.run(index))
    }

    fn evaluate(&mut self, quantity: &str, _: &[Site], _: &mut [f64]) -> Result<()> {
        Err(Error::input(format!("a point has no field `{quantity}`")))
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        let in_history = || {
            let (whole, component) = name.rsplit_once('_')?;
            let offset = [&COMPONENTS[..], &["x", "y", "z"]]
                .iter()
                .find_map(|all| all.iter().position(|&each| each == component))?;
            self.layout.find(whole)?.nth(offset)
        };
        let relayed = || {
            self.layout
                .find(name)
                .map(|part| part.start)
                .or_else(in_history)
                .map(|at| self.reached.history[at])
        };
        let own = columns().iter().position(|column| column.0 == name).map(|column| self.row()[column]);
        own.or_else(relayed)
            .ok_or_else(|| Error::input(format!("the material's history has no part for `{name}`")))
    }
}
