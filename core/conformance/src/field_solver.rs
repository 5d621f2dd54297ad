//! What every field solver must do, on the cases that use it.

use crate::{Candidate, Check, Example, Finding, ensure, keys, point};
use std::sync::Arc;
use tenon_case::{Diagnostic, Severity};
use tenon_runtime::{Registry, Trial, bare_host};
use tenon_sdk::boundary::Chosen;
use tenon_sdk::formula::short;
use tenon_sdk::prelude::*;
use tenon_sdk::{Fault, Snapshot};

/// So many windows of a case are taken before a state is saved, and as many after.
const WINDOWS: usize = 2;

/// What an array holds until the solver writes to it.
const UNSET: f64 = -7.654321e-300;

/// One field of one case.
struct Tried<'a> {
    registry: &'a Arc<Registry>,
    example: &'a Example,
    chosen: Chosen,
    declaration: Declaration,
}

fn checks<'a>() -> [Check<Tried<'a>>; 4] {
    [
        Check {
            title: "declared quantities: it gives and takes all that it says",
            hint: "let `declare` agree with `evaluate`, `value` and `connect`",
            run: keeps_its_word,
        },
        Check {
            title: "finite output, from the start and after solving",
            hint: "look for 0 / 0 in a state of rest, and for arrays that are filled only by a step",
            run: stays_finite,
        },
        Check {
            title: "save and restore: bit for bit, into the same solver and into a new one",
            hint: "list in `state` all that a step changes: earlier time levels, received data, a warm start",
            run: restores,
        },
        Check {
            title: "repeatability: the same bits in every run, on any number of threads",
            hint: "look for the order of a hash map, random numbers without a seed, statics, and sums that depend on threads",
            run: repeats,
        },
    ]
}

pub fn examine(candidate: &Candidate) -> Result<Vec<Finding>, Diagnostic> {
    let (registry, name) = (candidate.registry, &candidate.description.name);
    let mut examples: Vec<&Example> = candidate.examples.iter().filter(|each| each.mentions(name)).collect();
    let made_up = made_up(candidate);
    if examples.is_empty() {
        let refused = |example: &&Example| {
            example.start(registry, 1).is_err_and(|error| error.severity == Severity::BadInput)
        };
        examples.extend(made_up.iter().find(|example| !refused(example)));
    }
    let mut subjects = Vec::new();
    for example in examples {
        let trial = match example.start(registry, 1) {
            Err(error) if error.severity == Severity::Failed => {
                let (found, help) =
                    (format!("{}: {}", example.name, error.message), error.help.unwrap_or_default());
                return Ok(vec![Finding {
                    check: "its case starts",
                    mark: crate::Mark::Failed,
                    found,
                    help,
                }]);
            }
            started => started?,
        };
        let of_fields =
            trial.choices(<dyn FieldSolver>::NAME, name).into_iter().filter(|chosen| chosen.key.len() == 3);
        subjects.extend(of_fields.map(|chosen| Tried {
            registry,
            example,
            declaration: candidate.declaration(&chosen),
            chosen,
        }));
    }
    if subjects.is_empty() {
        return Err(candidate.lacks_case());
    }
    Ok(checks().iter().map(|check| check.on(&subjects)).collect())
}

/// The solver alone, on a mesh of each dimension.
fn made_up(candidate: &Candidate) -> Vec<Example> {
    let Some(chosen) = keys::made_up(candidate.description) else { return Vec::new() };
    let keys: String = chosen.parameters.iter().map(|(key, value)| format!("{key}: {value},")).collect();
    let time = if candidate.declaration(&chosen).can(Ability::Transient) {
        "time: (end: 0.01, step: 0.001)"
    } else {
        ""
    };
    let axis = "(breaks: [0, 1], cells: [3])";
    let meshes = [
        "Rectangle(size: (1, 1), cells: (4, 4))".into(),
        "Line(length: 1, cells: 8)".into(),
        format!("Block(x: {axis}, y: {axis}, z: {axis})"),
    ];
    let example = |mesh: String| Example {
        name: "a case made up from its defaults".into(),
        text: format!(
            r#"Case(fields: {{ "field": (mesh: {mesh}, solver: {}({keys})) }}, {time})"#,
            chosen.method
        ),
        overrides: Vec::new(),
    };
    meshes.map(example).into()
}

/// The values of one quantity at its home.
struct Output {
    name: String,
    positions: Vec<Point>,
    values: Vec<f64>,
}

impl Tried<'_> {
    fn start(&self, threads: usize) -> Result<Trial> {
        self.example.start(self.registry, threads).map_err(|error| Error::failure(error.message))
    }

    /// Takes some windows, or solves.
    fn go_on(&self, trial: &mut Trial) -> Result<Vec<Output>> {
        (0..if trial.is_transient() { WINDOWS } else { 1 }).try_for_each(|_| trial.step(1.0))?;
        self.outputs(trial)
    }

    fn solver<'t>(&self, trial: &'t mut Trial) -> Result<(&'t mut dyn FieldSolver, &'t Mesh)> {
        trial.solver(&self.chosen.key[1]).ok_or_else(|| Error::failure("the field has no solver"))
    }

    fn outputs(&self, trial: &mut Trial) -> Result<Vec<Output>> {
        let (solver, mesh) = self.solver(trial)?;
        let output = |quantity: &Quantity| {
            let sites = match quantity.location {
                Location::Nodes => mesh.node_sites(&mesh.cells()).1,
                Location::Faces => mesh.exterior().into_iter().map(|face| mesh.centre(face)).collect(),
                _ => mesh.cells().into_iter().map(|cell| mesh.centre(cell)).collect(),
            };
            let mut values = vec![UNSET; sites.len() * quantity.width()];
            solver.evaluate(&quantity.name, &sites, &mut values)?;
            Ok(Output { name: quantity.name.clone(), positions: mesh.positions(&sites), values })
        };
        self.declaration.gives.iter().map(output).collect()
    }
}

impl Output {
    fn describe(&self, index: usize) -> String {
        format!(
            "`{}` at {}",
            self.name,
            point(self.positions[index * self.positions.len() / self.values.len()])
        )
    }
}

fn identical(when: &str, found: &[Output], first: &[Output]) -> Result<bool> {
    for (found, first) in found.iter().zip(first) {
        if let Some(index) =
            found.values.iter().zip(&first.values).position(|(a, b)| a.to_bits() != b.to_bits())
        {
            let (value, change) = (first.values[index], found.values[index] - first.values[index]);
            return ensure(false, || {
                format!("{when}, {} changes from {} by {change:.1e}", found.describe(index), short(value))
            });
        }
    }
    Ok(true)
}

/// Refusing the case is within a solver's rights. Failing, or not knowing of the matter, is not.
fn answered<T>(outcome: Result<T>) -> Result<()> {
    outcome.map(drop).or_else(|error| if error.fault == Fault::Input { Ok(()) } else { Err(error) })
}

fn keeps_its_word(subject: &Tried) -> Result<bool> {
    let Declaration { gives, takes, values, .. } = &subject.declaration;
    for list in [gives, takes, values] {
        for (index, Quantity { name, .. }) in list.iter().enumerate() {
            let plain = name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let reserved = [tenon_case::QUALITY, tenon_case::MESH_DISPLACEMENT]
                .iter()
                .chain(&tenon_case::COORDINATES)
                .any(|each| each == name);
            ensure(plain && !reserved, || format!("a formula could not use the name `{name}`"))?;
            ensure(list[..index].iter().all(|other| other.name != *name), || {
                format!("`{name}` is declared twice")
            })?;
        }
    }
    let mut trial = subject.start(1)?;
    for Output { name, values, .. } in subject.go_on(&mut trial)? {
        ensure(values.iter().any(|&value| value != UNSET) || values.is_empty(), || {
            format!("`evaluate` writes nothing for `{name}`")
        })?;
    }
    let (transient, (solver, mesh)) = (trial.is_transient(), subject.solver(&mut trial)?);
    values.iter().try_for_each(|value| answered(solver.value(&value.name)))?;
    let setup = FieldSetup::new(mesh.clone(), transient, false);
    for (quantity, place) in takes.iter().flat_map(|each| [(each, mesh.cells()), (each, mesh.exterior())]) {
        let connect = |mut solver: Box<dyn FieldSolver>| {
            let Quadrature { sites, weights } = solver.connect(&Inlet::new(&quantity.name, place.clone()))?;
            let fits = sites.len() == weights.len()
                && sites.iter().all(|site| place.binary_search(&site.entity).is_ok());
            ensure(fits, || {
                format!("the sites for `{}` lack weights, or lie outside the inlet's place", quantity.name)
            })
        };
        answered(
            bare_host(subject.registry).create(&Choice::of(subject.chosen.clone()), &setup).and_then(connect),
        )?;
    }
    Ok(true)
}

fn stays_finite(subject: &Tried) -> Result<bool> {
    let mut trial = subject.start(1)?;
    for (when, outputs) in
        [("at the start", subject.outputs(&mut trial)?), ("after solving", subject.go_on(&mut trial)?)]
    {
        for output in outputs {
            if let Some(index) = output.values.iter().position(|value| !value.is_finite()) {
                return ensure(false, || {
                    format!("{when}, {} is {}", output.describe(index), output.values[index])
                });
            }
        }
    }
    Ok(true)
}

fn restores(subject: &Tried) -> Result<bool> {
    if !subject.declaration.can(Ability::Restore) {
        return Ok(false);
    }
    let mut trial = subject.start(1)?;
    let before =
        if trial.is_transient() { subject.go_on(&mut trial)? } else { subject.outputs(&mut trial)? };
    let saved = Snapshot::of(&mut trial)?;
    let after = subject.go_on(&mut trial)?;
    // A window of another length changes what a solver keeps from one step to the next.
    trial.step(0.6)?;
    for (which, mut trial) in [("the same solver", trial), ("a new solver", subject.start(1)?)] {
        saved.restore(&mut trial)?;
        identical(&format!("restored into {which}"), &subject.outputs(&mut trial)?, &before)?;
        identical(
            &format!("solved again after a restore into {which}"),
            &subject.go_on(&mut trial)?,
            &after,
        )?;
    }
    Ok(true)
}

fn repeats(subject: &Tried) -> Result<bool> {
    let run = |threads| subject.go_on(&mut subject.start(threads)?);
    let first = run(1)?;
    identical("in a second run", &run(1)?, &first)?;
    identical("on three threads", &run(3)?, &first)
}
