//! The conformance kit: what every component of a kind must do, tried through its library.

mod accelerator;
mod coupler;
mod element;
mod field_solver;
mod keys;
mod linear_solver;
mod mapper;
mod material;
mod mover;

use serde::Serialize;
use std::sync::Arc;
use tenon_case::{Diagnostic, Input};
use tenon_runtime::{Registry, Request, Trial, Unwatched, bare_host};
use tenon_sdk::boundary::{Chosen, catch};
use tenon_sdk::prelude::*;
use tenon_sdk::{Description, formula::short};

/// A case that may use the component. It supplies the component's keys, and for a solver the problem.
pub struct Example {
    /// The name of its file.
    pub name: String,
    /// Its text.
    pub text: String,
    /// The `--set` arguments.
    pub overrides: Vec<String>,
}

/// How a check ended.
#[derive(Serialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// The component does not claim what is checked.
    Skipped,
    /// It holds.
    Passed,
    /// It does not.
    Failed,
}

/// One check of one component.
#[derive(Serialize, Debug)]
pub struct Finding {
    /// What must hold.
    pub check: &'static str,
    /// Whether it does.
    pub mark: Mark,
    /// What was found, if it does not, or why it was skipped.
    pub found: String,
    /// Where to look.
    pub help: String,
}

/// A check returns false if it does not apply.
struct Check<S> {
    title: &'static str,
    /// The usual cause of a failure.
    hint: &'static str,
    run: fn(&S) -> Result<bool>,
}

impl<S> Check<S> {
    /// The worst outcome on any of the subjects.
    fn on(&self, subjects: &[S]) -> Finding {
        let outcome =
            subjects.iter().try_fold(false, |applied, subject| Ok(catch(|| (self.run)(subject))? | applied));
        let (mark, found, help) = match outcome {
            Ok(true) => (Mark::Passed, String::new(), String::new()),
            Ok(false) => (Mark::Skipped, "the component does not declare this".into(), String::new()),
            Err(Error { message, help, .. }) => {
                (Mark::Failed, message, help.as_deref().unwrap_or(self.hint).into())
            }
        };
        Finding { check: self.title, mark, found, help }
    }
}

/// A component with one set of keys, to be built on whatever a check sets up.
struct Subject<K: ?Sized> {
    host: Host,
    choice: Choice<K>,
    declaration: Declaration,
}

impl<K: Kind + ?Sized> Subject<K> {
    fn build(&self, setup: &K::Setup) -> Result<Box<K>> {
        self.host.create(&self.choice, setup)
    }

    /// None if the component refuses the setup as unsuitable.
    fn build_if_suited(&self, setup: &K::Setup) -> Result<Option<Box<K>>> {
        match self.build(setup) {
            Err(error) if error.fault == tenon_sdk::Fault::Input => Ok(None),
            built => built.map(Some),
        }
    }
}

/// A component, and all that it can be tried with.
struct Candidate<'a> {
    registry: &'a Arc<Registry>,
    description: &'a Description,
    examples: &'a [Example],
}

impl Example {
    fn start(&self, registry: &Arc<Registry>, threads: usize) -> Result<Trial, Diagnostic> {
        let input =
            Input { name: &self.name, text: &self.text, overrides: &self.overrides, overrides_folder: None };
        Trial::new(&Request { input, threads, registry, team: None, observer: Arc::new(Unwatched) })
    }

    fn mentions(&self, name: &str) -> bool {
        let mut words = self
            .overrides
            .iter()
            .chain([&self.text])
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.any(|word| word == name)
    }
}

impl Candidate<'_> {
    fn lacks_case(&self) -> Diagnostic {
        Diagnostic::input(
            format!("`{}` cannot be tried without a case that uses it", self.description.name),
            "put one beside the plugin's source, or name one with `--case`",
        )
    }

    fn declaration(&self, chosen: &Chosen) -> Declaration {
        let amended = tenon_case::Catalogue::declaration(&**self.registry, &self.description.kind, chosen);
        amended.unwrap_or_else(|| self.description.declaration.clone())
    }

    /// Runs the checks with each set of keys that an example has, or else with the defaults.
    fn examine<K: Kind + ?Sized>(&self, checks: &[Check<Subject<K>>]) -> Result<Vec<Finding>, Diagnostic> {
        let Description { kind, name, .. } = self.description;
        let (mut choices, mut trouble) = (Vec::<Chosen>::new(), None);
        for example in self.examples.iter().filter(|example| example.mentions(name)) {
            match example.start(self.registry, 1) {
                Ok(trial) => choices.extend(trial.choices(kind, name)),
                // The component may be why, and then the checks will say more than the case.
                Err(error) => trouble = Some(error),
            }
        }
        choices.dedup_by(|a, b| a.parameters == b.parameters);
        if choices.is_empty() {
            choices.push(
                keys::made_up(self.description)
                    .ok_or_else(|| trouble.unwrap_or_else(|| self.lacks_case()))?,
            );
        }
        let subject = |chosen| Subject {
            host: bare_host(self.registry),
            declaration: self.declaration(&chosen),
            choice: Choice::of(chosen),
        };
        let subjects: Vec<_> = choices.into_iter().map(subject).collect();
        Ok(checks.iter().map(|check| check.on(&subjects)).collect())
    }
}

/// Runs every check of a component's kind. The error says why it could not be tried at all.
pub fn examine(
    registry: &Arc<Registry>,
    description: &Description,
    examples: &[Example],
) -> Result<Vec<Finding>, Diagnostic> {
    let candidate = Candidate { registry, description, examples };
    match &*description.kind {
        <dyn Accelerator>::NAME => candidate.examine(accelerator::CHECKS),
        <dyn Coupler>::NAME => candidate.examine(coupler::CHECKS),
        <dyn FieldSolver>::NAME => field_solver::examine(&candidate),
        <dyn LinearSolver>::NAME => candidate.examine(linear_solver::CHECKS),
        <dyn Mapper>::NAME => candidate.examine(mapper::CHECKS),
        <dyn Material>::NAME => candidate.examine(material::CHECKS),
        <dyn Mover>::NAME => candidate.examine(mover::CHECKS),
        <dyn PlateElement>::NAME => candidate.examine(element::CHECKS),
        kind => Err(Diagnostic::input(
            format!("this release has no checks for a {kind}"),
            "test it with the release that it was built for",
        )),
    }
}

fn ensure(holds: bool, otherwise: impl FnOnce() -> String) -> Result<bool> {
    if holds { Ok(true) } else { Err(Error::failure(otherwise())) }
}

/// Compares two lists. `name` says what the number at a position is.
fn agree(found: &[f64], exact: &[f64], within: f64, name: impl Fn(usize) -> String) -> Result<bool> {
    let miss = |index: &usize| (found[*index] - exact[*index]).abs();
    // NaN sorts last.
    let Some(worst) = (0..exact.len()).max_by(|a, b| miss(a).total_cmp(&miss(b))) else { return Ok(true) };
    ensure(miss(&worst) <= within, || {
        let [found, exact] =
            [found[worst], exact[worst]].map(|value| short(if value.abs() < 1e-13 { 0.0 } else { value }));
        match found == exact {
            true => format!("{} misses {exact} by {:.1e}", name(worst), miss(&worst)),
            false => format!("{} is {found}, and should be {exact}", name(worst)),
        }
    })
}

fn point(position: Point) -> String {
    format!("({})", position.map(short).join(", "))
}
