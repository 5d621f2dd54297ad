//! What every material must do.

use crate::{Check, Subject, agree, ensure};
use tenon_sdk::formula::short;
use tenon_sdk::prelude::*;

type Tried = Subject<dyn Material>;

pub const CHECKS: &[Check<Tried>] = &[
    Check {
        title: "rest: no strain gives no stress, with a tangent that resists every strain",
        hint: "the history starts as zeros, and free strains count from the setup's reference temperature",
        run: rests,
    },
    Check {
        title: "tangent: it is the derivative of the stress, by central differences along random paths",
        hint: "differentiate the update as it is coded; shear strains are doubled, and a row belongs to one stress",
        run: has_its_tangent,
    },
    Check {
        title: "layout: the history has each declared quantity, and the tangent is as it says",
        hint: "let `layout` agree with `declare` and `respond`",
        run: keeps_its_word,
    },
    Check {
        title: "blocks: a point responds alike alone, among others, and when it is asked again",
        hint: "keep all that a point remembers in its history, and nothing in the material",
        run: has_no_memory,
    },
];

/// The temperature of the setup.
const ROOM: f64 = 293.0;
const POINTS: usize = 60;
const STEPS: usize = 4;

#[derive(Clone, PartialEq)]
struct Response {
    history: Vec<f64>,
    stresses: Vec<Voigt>,
    tangents: Vec<[Voigt; 6]>,
}

/// One step of some points.
struct Step {
    times: [f64; 2],
    strains: Vec<Voigt>,
    temperatures: Vec<f64>,
    history: Vec<f64>,
}

impl Step {
    fn take(&self, material: &mut dyn Material) -> Result<Response> {
        let count = self.strains.len();
        let mut found = Response {
            history: self.history.clone(),
            stresses: vec![[7e7; 6]; count],
            tangents: vec![[[7e7; 6]; 6]; count],
        };
        let Response { history, stresses, tangents } = &mut found;
        material.respond(MaterialPoints::new(
            self.times,
            (&self.strains, &self.temperatures),
            history,
            (stresses, tangents),
        ))?;
        Ok(found)
    }
}

/// Visits each step of paths that turn at random, with strains from 1e-5 to 3 and temperatures of up to 900.
fn along_paths(
    subject: &Tried,
    mut visit: impl FnMut(&mut dyn Material, &Step, &Response) -> Result<bool>,
) -> Result<bool> {
    let mut material = subject.build(&MaterialSetup::new(ROOM))?;
    let mut history = vec![0.0; POINTS * material.layout()?.width()];
    for index in 0..STEPS {
        let noise =
            |point: usize, part: usize| (((index * POINTS + point) * 7 + part + 1) as f64).powi(2).sin();
        let strain = |point: usize| {
            std::array::from_fn(|part| 1e-5 * 3e5_f64.powf(point as f64 / POINTS as f64) * noise(point, part))
        };
        let step = Step {
            times: [index as f64, index as f64 + 1.0],
            strains: (0..POINTS).map(strain).collect(),
            temperatures: (0..POINTS).map(|point| ROOM + 600.0 * noise(point, 6).max(0.0)).collect(),
            history,
        };
        let response = step.take(&mut *material)?;
        visit(&mut *material, &step, &response)?;
        history = response.history;
    }
    Ok(true)
}

fn greatest(tangent: &[Voigt; 6]) -> f64 {
    tangent.as_flattened().iter().fold(0.0, |most, entry| entry.abs().max(most))
}

fn entry(index: usize) -> String {
    format!("the derivative of stress {} by strain {}", COMPONENTS[index / 6], COMPONENTS[index % 6])
}

fn rests(subject: &Tried) -> Result<bool> {
    let (mut material, mut free) = (subject.build(&MaterialSetup::new(ROOM))?, [[0.0; 6]]);
    material.free_strains(&[ROOM], &mut free)?;
    agree(&free[0], &[0.0; 6], 1e-15, |part| {
        format!("the free strain {} at the reference temperature", COMPONENTS[part])
    })?;
    let history = vec![0.0; material.layout()?.width()];
    let found = Step { times: [0.0, 1.0], strains: vec![[0.0; 6]], temperatures: vec![ROOM], history }
        .take(&mut *material)?;
    agree(&found.stresses[0], &[0.0; 6], 1e-14 * greatest(&found.tangents[0]), |part| {
        format!("the stress {}", COMPONENTS[part])
    })?;
    let tangent = tenon_sdk::nalgebra::Matrix6::from(found.tangents[0]);
    ensure((tangent + tangent.transpose()).cholesky().is_some(), || {
        "the tangent is not positive definite".into()
    })
}

fn has_its_tangent(subject: &Tried) -> Result<bool> {
    along_paths(subject, |material, step, response| {
        let mut slopes = vec![[[[0.0; 6]; 6]; 2]; POINTS];
        let nudge = |strain: &Voigt| 1e-6 * strain.iter().fold(1e-4, |most, part| part.abs().max(most));
        for (column, (side, sign)) in (0..6).flat_map(|column| [(column, (0, -1.0)), (column, (1, 1.0))]) {
            let mut strains = step.strains.clone();
            strains.iter_mut().for_each(|strain| strain[column] += sign * nudge(strain));
            let moved = Step {
                strains,
                temperatures: step.temperatures.clone(),
                history: step.history.clone(),
                ..*step
            }
            .take(material)?;
            for (point, row) in (0..POINTS).flat_map(|point| (0..6).map(move |row| (point, row))) {
                let rise = moved.stresses[point][row] - response.stresses[point][row];
                slopes[point][side][row][column] = rise / (sign * nudge(&step.strains[point]));
            }
        }
        let scale = response.tangents.iter().map(greatest).fold(0.0, f64::max);
        for ([below, above], tangent) in slopes.iter().zip(&response.tangents) {
            let pairs = || below.as_flattened().iter().zip(above.as_flattened());
            // Where the two sides differ, the point is on a kink, and has no derivative.
            if pairs().all(|(below, above)| (below - above).abs() < 1e-4 * scale) {
                let central: Vec<f64> = pairs().map(|(below, above)| 0.5 * (below + above)).collect();
                agree(tangent.as_flattened(), &central, 1e-4 * scale, entry)?;
            }
        }
        Ok(true)
    })
}

fn keeps_its_word(subject: &Tried) -> Result<bool> {
    let layout = subject.build(&MaterialSetup::new(ROOM))?.layout()?;
    for quantity in &subject.declaration.gives {
        let fits = layout.find(&quantity.name).is_some_and(|part| part.len() == quantity.width());
        ensure(fits, || {
            format!("the history has no part `{}` of {} numbers", quantity.name, quantity.width())
        })?;
    }
    let mut first = None;
    along_paths(subject, |_, step, response| {
        for ((tangent, strain), stress) in response.tangents.iter().zip(&step.strains).zip(&response.stresses)
        {
            let (scale, first) = (greatest(tangent), *first.get_or_insert(*tangent));
            let skew = (0..36)
                .map(|at| (tangent[at / 6][at % 6] - tangent[at % 6][at / 6]).abs())
                .fold(0.0, f64::max);
            ensure(layout.unsymmetric || skew <= 1e-8 * scale, || {
                format!("the tangent is unsymmetric by {}", short(skew))
            })?;
            ensure(!layout.constant || first == *tangent, || "the tangent is not constant".into())?;
            let miss = tenon_sdk::voigt::times(tangent, strain)
                .iter()
                .zip(stress)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max);
            ensure(!layout.linear || miss <= 1e-12 * scale, || {
                "the stress is not linear in the strain".into()
            })?;
        }
        Ok(true)
    })
}

fn has_no_memory(subject: &Tried) -> Result<bool> {
    along_paths(subject, |material, step, response| {
        let width = step.history.len() / POINTS;
        for point in (0..POINTS).rev() {
            let own = width * point..width * (point + 1);
            let (strains, temperatures) = (vec![step.strains[point]], vec![step.temperatures[point]]);
            let alone = Step { strains, temperatures, history: step.history[own.clone()].to_vec(), ..*step }
                .take(material)?;
            let same =
                alone.stresses[0] == response.stresses[point] && alone.history == response.history[own];
            ensure(same, || format!("point {point} of a block responds otherwise when it is asked alone"))?;
        }
        Ok(true)
    })
}
