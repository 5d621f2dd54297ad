//! A case from its text to its files.

use crate::Registry;
use crate::cost::{self, Monitors};
use crate::crew::Crew;
use crate::digest::file_sha256;
use crate::host::Services;
use crate::results::Results;
use crate::schedule::{Snapshots, land, window_end};
use crate::simulation::Simulation;
use cpu_time::ProcessTime;
use indexmap::IndexMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use tenon_case::{Case, Diagnostic, Expectation, Input, Severity, Time};
use tenon_report::{FORMAT_VERSION, FileError, MeshSize, Status, Summary, Verdict, Writer};
use tenon_sdk::boundary::catch;
use tenon_sdk::{Error, Result};

/// Whoever watches a run.
pub trait Observer: Send + Sync {
    /// An error or a warning, as soon as it is known.
    fn diagnostic(&self, diagnostic: &Diagnostic);

    /// The part of the run that is done, and the time that a transient one has reached.
    fn progress(&self, fraction: f64, time: Option<f64>);

    /// A line about a part of the work that has ended.
    fn remark(&self, _line: &str) {}
}

/// What to run.
pub struct Request<'a> {
    /// The case.
    pub input: Input<'a>,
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
    /// The size of each field that was built.
    pub fields: IndexMap<String, MeshSize>,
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
    let checked = tenon_case::check(request.input, &**request.registry);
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
    let (began, processor) = (Instant::now(), ProcessTime::try_now().ok());
    let (mut case, simulation, services) = assemble(request);
    let meshes = simulation.network.fields.iter().map(|field| &field.mesh);
    let sizes = meshes.map(|mesh| MeshSize { cells: mesh.cell_count(), dimension: mesh.dimension() });
    let fields = simulation.network.names.iter().cloned().zip(sizes).collect();
    let (results, monitors) = (Results::new(&mut case, &simulation, &services), Monitors::new(&simulation));
    let mut run = Run {
        case,
        simulation,
        results,
        monitors,
        fields,
        services: &services,
        began,
        processor,
        steps: 0,
        time: 0.0,
    };
    let summary = if status(&services.diagnostics()) == Status::Ok { then(&mut run) } else { None };
    let diagnostics = services.diagnostics();
    Outcome { status: status(&diagnostics), diagnostics, fields: run.fields, summary }
}

struct Run<'a> {
    case: Case,
    simulation: Simulation,
    results: Results,
    monitors: Monitors,
    fields: IndexMap<String, MeshSize>,
    services: &'a Services,
    began: Instant,
    processor: Option<ProcessTime>,
    steps: usize,
    time: f64,
}

/// What to say of a file that could not be written.
pub fn unwritten(FileError { path, cause }: FileError) -> Diagnostic {
    Diagnostic::input(
        format!("cannot write {}: {cause}", path.display()),
        "make room there, or choose another folder with `--out`",
    )
}

/// An expectation of the result `name`, beside what was `found`.
pub fn verdict(name: &str, found: Option<f64>, expectation: &Expectation) -> Verdict {
    let met = found.is_some_and(|found| expectation.is_met(found));
    Verdict {
        result: name.into(),
        found,
        expected: expectation.describe(),
        met,
        source: expectation.source.clone(),
    }
}

impl Run<'_> {
    fn execute(&mut self, folder: Option<&Path>, judge: bool) -> Option<Summary> {
        let services = self.services;
        // Now, since a file may be changed while the run lasts.
        let inputs =
            self.case.files.iter().map(|file| (file.display().to_string(), file_sha256(file))).collect();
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
                curves = self.results.profiles(&mut self.simulation, &self.case)?;
                curves.extend(self.simulation.curves(&self.case)?);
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
        let mut summary = Summary { curves, inputs, ..self.summary(finished, judge) };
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
        self.monitors.record(&mut self.simulation, &mut self.results.history.monitors)?;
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
        let cells = self.fields.values().map(|size| size.cells).sum();
        let cost = cost::measure(&mut self.simulation, self.processor, self.steps, cells);
        let results = self.results.values(finished);
        let expectations = self.case.expectations.iter().filter(|_| judge && finished);
        let verdicts = expectations.map(|(name, expectation)| verdict(name, results[name], expectation));
        Summary {
            format_version: FORMAT_VERSION,
            tenon: env!("CARGO_PKG_VERSION").into(),
            status: Status::Ok,
            title: self.case.title.clone(),
            expectations: verdicts.collect(),
            results,
            units: self.case.units.clone(),
            cost,
            fields: self.fields.clone(),
            inputs: IndexMap::new(),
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
