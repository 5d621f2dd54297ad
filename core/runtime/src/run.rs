//! A case from its text to its files.

use crate::Registry;
use crate::crew::Crew;
use crate::host::Services;
use crate::results::Results;
use crate::schedule::{Snapshots, land, window_end};
use crate::simulation::Simulation;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use tenon_case::{Case, Diagnostic, Severity, Time};
use tenon_report::{FORMAT_VERSION, FileError, Status, Summary, Verdict, Writer};
use tenon_sdk::boundary::catch;
use tenon_sdk::{Error, Result};

/// Whoever watches a run.
pub trait Observer: Send + Sync {
    /// An error or a warning, as soon as it is known.
    fn diagnostic(&self, diagnostic: &Diagnostic);

    /// The part of the run that is done, and the time that a transient one has reached.
    fn progress(&self, fraction: f64, time: Option<f64>);
}

/// What to run.
pub struct Request<'a> {
    /// The name of the case's file, for messages.
    pub name: &'a str,
    /// Its text.
    pub text: &'a str,
    /// The `--set` arguments.
    pub overrides: &'a [String],
    /// The number of threads, or 0 for one for each core.
    pub threads: usize,
    /// The components.
    pub registry: &'a Arc<Registry>,
    /// Who is told what happens.
    pub observer: Arc<dyn Observer>,
}

/// How a check or a run ended.
pub struct Outcome {
    /// The worst that happened. An expectation that is missed does not count.
    pub status: Status,
    /// The errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The name and the number of cells of each field that was built.
    pub fields: Vec<(String, usize)>,
    /// What was found, if solving began.
    pub summary: Option<Summary>,
}

fn status(diagnostics: &[Diagnostic]) -> Status {
    match diagnostics
        .iter()
        .map(|diagnostic| diagnostic.severity)
        .filter(|&severity| severity > Severity::Warning)
        .min()
    {
        None => Status::Ok,
        Some(Severity::BadInput) => Status::BadInput,
        Some(_) => Status::Failed,
    }
}

/// Does everything short of solving.
pub fn check(request: &Request) -> Outcome {
    prepare(request, |_| None)
}

/// Solves, and writes the run's files into `folder` if there is one. The expectations are judged if `judge`.
pub fn run(request: &Request, folder: Option<&Path>, judge: bool) -> Outcome {
    prepare(request, |run| run.execute(folder, judge))
}

/// Checks a case, builds what is sound, and starts it if all is. The services hold what went wrong.
pub(crate) fn assemble(request: &Request) -> (Case, Simulation, Arc<Services>) {
    let checked = tenon_case::check(request.name, request.text, request.overrides, &**request.registry);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let crew = Crew::new(if request.threads > 0 { request.threads } else { cores() });
    let services = Services::new(request.registry.clone(), crew, checked.document, request.observer.clone());
    checked.diagnostics.into_iter().for_each(|diagnostic| services.tell(diagnostic));
    let mut case = checked.case;
    let mut simulation = Simulation::build(&mut case, &services);
    if status(&services.diagnostics()) == Status::Ok {
        simulation.start().unwrap_or_else(|error| services.fail(&error));
    }
    (case, simulation, services)
}

/// The end of the window that follows so many `steps`, which have reached `time`.
pub(crate) fn next_end(simulation: &mut Simulation, span: Time, steps: usize, time: f64) -> Result<f64> {
    match (span.step, &mut simulation.network.fields[..]) {
        (Some(step), _) => Ok(window_end(steps + 1, step, span.end)),
        (None, [only]) => only.stable_step(span.end).map(|step| land(time + step, step, span.end)),
        (None, _) => Err(Error::input("several fields need a time step").under(&["time"])),
    }
}

fn prepare(request: &Request, then: impl FnOnce(&mut Run) -> Option<Summary>) -> Outcome {
    let began = Instant::now();
    let (mut case, simulation, services) = assemble(request);
    let cells = simulation.network.fields.iter().map(|field| field.mesh.cell_count());
    let fields = simulation.network.names.iter().cloned().zip(cells).collect();
    let results = Results::new(&mut case, &simulation, &services);
    let mut run = Run { case, simulation, results, services: &services, began, steps: 0, time: 0.0 };
    let summary = if status(&services.diagnostics()) == Status::Ok { then(&mut run) } else { None };
    let diagnostics = services.diagnostics();
    Outcome { status: status(&diagnostics), diagnostics, fields, summary }
}

struct Run<'a> {
    case: Case,
    simulation: Simulation,
    results: Results,
    services: &'a Services,
    began: Instant,
    steps: usize,
    time: f64,
}

fn unwritten(FileError { path, cause }: FileError) -> Diagnostic {
    Diagnostic::input(
        format!("cannot write {}: {cause}", path.display()),
        "make room there, or choose another folder with `--out`",
    )
}

impl Run<'_> {
    fn execute(&mut self, folder: Option<&Path>, judge: bool) -> Option<Summary> {
        let services = self.services;
        let start_writer = |folder| {
            let network = &self.simulation.network;
            let meshes = network
                .names
                .iter()
                .cloned()
                .zip(network.fields.iter().map(|field| field.mesh.clone()))
                .collect();
            Writer::start(folder, meshes, self.results.history.columns.keys().map(String::as_str))
        };
        let writer =
            folder.map(start_writer).transpose().map_err(|error| services.tell(unwritten(error))).ok()?;
        let mut curves = Vec::new();
        let solve = || {
            let finished = self.march(writer.as_ref())?;
            if finished && writer.is_some() {
                curves = self.simulation.curves(&self.case)?;
            }
            Ok(finished)
        };
        let finished = match catch(solve) {
            Ok(finished) => finished,
            Err(mut error) => {
                if let Some(writer) = &writer {
                    self.show_inverted(writer, &mut error);
                    // The history of a solve that stalled is among them.
                    curves = catch(|| self.simulation.curves(&self.case)).unwrap_or_default();
                }
                services.fail(&error);
                false
            }
        };
        if finished {
            self.results.complete(services);
        }
        let mut summary = Summary { curves, ..self.summary(finished, judge) };
        let complete = |summary: &mut Summary, error: Option<FileError>| {
            error.into_iter().for_each(|error| services.tell(unwritten(error).with(Severity::Failed)));
            let diagnostics = services.diagnostics();
            (summary.status, summary.wall_s) = (status(&diagnostics), self.began.elapsed().as_secs_f64());
            summary.diagnostics =
                diagnostics.iter().map(|diagnostic| serde_json::json!(diagnostic)).collect();
        };
        match writer.map(|writer| writer.finish(&mut summary, &self.results.history, complete)) {
            Some(Ok(())) => {}
            ended => complete(&mut summary, ended.and_then(Result::err)),
        }
        Some(summary)
    }

    /// Leaves a frame of each mesh that has an inverted cell, and has the error name its file.
    fn show_inverted(&mut self, writer: &Writer, error: &mut Error) {
        let network = &mut self.simulation.network;
        for (index, (name, field)) in network.names.iter().zip(&mut network.fields).enumerate() {
            if field.mesh.first_inverted(0..field.mesh.cell_count()).is_some()
                && let Ok(mut frame) = field.mesh_frame(index)
            {
                let file = frame.file.insert(format!("{name}_inverted.vtu"));
                let help = error.help.take().map(|help| format!("{help}; ")).unwrap_or_default();
                error.help = Some(format!("{help}{file} shows the mesh, with its `quality`").into());
                writer.frame(frame);
            }
        }
    }

    /// Solves and records. False means that it stopped because the files cannot be written.
    fn march(&mut self, writer: Option<&Writer>) -> Result<bool> {
        let mut snapshots =
            Snapshots::new(self.case.output.snapshots, self.case.time.map_or(0.0, |time| time.end));
        let Some(time) = self.case.time else {
            self.simulation.solve()?;
            return self.record(&mut snapshots, writer);
        };
        while self.record(&mut snapshots, writer)? {
            if self.time == time.end {
                return Ok(true);
            }
            self.simulation.regrid()?;
            let end = next_end(&mut self.simulation, time, self.steps, self.time)?;
            self.simulation.advance(self.time, end)?;
            (self.time, self.steps) = (end, self.steps + 1);
            self.services.observer.progress(end / time.end, Some(end));
        }
        Ok(false)
    }

    fn record(&mut self, snapshots: &mut Snapshots, writer: Option<&Writer>) -> Result<bool> {
        let row = self.results.record(self.time, &mut self.simulation)?;
        let Some(writer) = writer else { return Ok(true) };
        let mut written = writer.row(row);
        if snapshots.due(self.time) {
            for (index, field) in self
                .simulation
                .network
                .fields
                .iter_mut()
                .enumerate()
                .filter(|(_, field)| field.mesh.cell_count() > 0)
            {
                written &= writer.frame(field.frame(index)?);
            }
        }
        Ok(written)
    }

    fn summary(&mut self, finished: bool, judge: bool) -> Summary {
        let results = self.results.values(finished);
        let verdicts =
            self.case.expectations.iter().filter(|_| judge && finished).map(|(name, expectation)| Verdict {
                result: name.clone(),
                found: results[name],
                expected: expectation.describe(),
                met: results[name].is_some_and(|found| expectation.is_met(found)),
                source: expectation.source.clone(),
            });
        Summary {
            format_version: FORMAT_VERSION,
            tenon: env!("CARGO_PKG_VERSION").into(),
            status: Status::Ok,
            title: self.case.title.clone(),
            expectations: verdicts.collect(),
            results,
            curves: Vec::new(),
            steps: self.steps,
            time: self.time,
            wall_s: 0.0,
            threads: self.services.crew.threads(),
            diagnostics: Vec::new(),
            components: self.services.components(),
            files: Vec::new(),
            case: self.case.resolved.take(),
        }
    }
}
