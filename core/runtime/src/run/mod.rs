//! A case from its text to its files.

mod march;
mod stored;

use crate::cost::{self, Monitors};
use crate::crew::Crew;
use crate::digest::file_sha256;
use crate::host::Services;
use crate::results::Results;
use crate::schedule::{land, reported, window_end};
use crate::simulation::Simulation;
use crate::{Registry, Team};
use cpu_time::ProcessTime;
use indexmap::IndexMap;
use march::Halt;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use tenon_case::{Case, Catalogue, Diagnostic, Expectation, Input, Severity, Time, describe_memory};
use tenon_report::{CHECKPOINTS, FORMAT_VERSION, FileError, MeshSize, Status, Summary, Verdict};
use tenon_sdk::boundary::catch;
use tenon_sdk::{Error, Result};

/// What one recorded value takes at the peak, with its copies in the checkpoint and the report.
const HISTORY_BYTES: f64 = 42.0;

/// Whoever watches a run.
pub trait Observer: Send + Sync {
    /// An error or a warning, as soon as it is known.
    fn diagnostic(&self, diagnostic: &Diagnostic);

    /// The part of the run that is done, and the time that a transient one has reached.
    fn progress(&self, fraction: f64, time: Option<f64>);

    /// A line about a part of the work that has ended.
    fn remark(&self, _line: &str) {}

    /// Whether the run is to save itself and stop. It asks between windows, and only if it writes files.
    fn is_stopping(&self) -> bool {
        false
    }
}

/// What to run.
pub struct Request<'a> {
    /// The case.
    pub input: Input<'a>,
    /// The number of threads, or 0 for one for each core.
    pub threads: usize,
    /// The components.
    pub registry: &'a Arc<Registry>,
    /// The other ranks, if there are any.
    pub team: Option<&'a Arc<Team>>,
    /// Who is told what happens.
    pub observer: Arc<dyn Observer>,
}

/// Where a run writes, and what it makes of earlier runs.
pub struct Destination<'a> {
    /// Its folder.
    pub folder: &'a Path,
    /// Whether it goes on from the checkpoint there, if there is one.
    pub resume: bool,
    /// The folder of a run from whose end it starts otherwise.
    pub from: Option<&'a Path>,
    /// Whether earlier results there are set aside, and not removed.
    pub keep_earlier: bool,
}

/// How a check or a run ended.
pub struct Outcome {
    /// The worst that happened. An expectation that is missed does not count.
    pub status: Status,
    /// The errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The size of each field that was built.
    pub fields: IndexMap<String, MeshSize>,
    /// About how many bytes the run takes.
    pub memory: f64,
    /// About how many windows a transient one takes.
    pub steps: Option<f64>,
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
    prepare(request, None, |_| None)
}

/// Solves, and writes the run's files if it has a `destination`. The expectations are judged if `judge`.
pub fn run(request: &Request, destination: Option<&Destination>, judge: bool) -> Outcome {
    let goes_on =
        |to: &&Destination| to.resume && CHECKPOINTS.iter().any(|name| to.folder.join(name).exists());
    let from = destination.filter(|to| !goes_on(to)).and_then(|to| to.from);
    prepare(request, from, |run| run.execute(destination, judge))
}

/// Checks a case, builds what is sound, and starts it if all is, perhaps `from` the end of another run.
/// The services hold what went wrong.
pub(crate) fn assemble(request: &Request, from: Option<&Path>) -> (Case, Simulation, Arc<Services>) {
    let checked =
        tenon_case::check_on(request.team.map_or(1, |team| team.count()), request.input, &**request.registry);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let crew = Crew::new(if request.threads > 0 { request.threads } else { cores() });
    let services = Services::new(
        request.registry.clone(),
        crew,
        checked.document,
        request.observer.clone(),
        request.team.cloned(),
    );
    checked.diagnostics.into_iter().for_each(|diagnostic| services.tell(diagnostic));
    let mut case = checked.case;
    if let Some(team) = request.team {
        team.begin(services.crew.threads()).unwrap_or_else(|error| services.fail(&error));
        if status(&services.diagnostics()) == Status::Ok {
            announce_ranks(&case, team.count(), &services);
        }
    }
    let mut simulation = Simulation::build(&mut case, &services);
    match from {
        _ if status(&services.diagnostics()) != Status::Ok => {}
        Some(folder) => stored::start_from(folder, &case.resolved, &mut simulation, &services)
            .unwrap_or_else(|refusal| services.tell(refusal)),
        None => simulation.start().unwrap_or_else(|error| services.fail(&error)),
    }
    (case, simulation, services)
}

/// Says which fields are split, and why the others are not.
fn announce_ranks(case: &Case, ranks: usize, services: &Services) {
    for (name, field) in &case.fields {
        services.observer.remark(&match &field.obstacle {
            Some(obstacle) => format!("`{name}` runs on the first rank: {obstacle}."),
            None => format!("`{name}` is split over {ranks} ranks."),
        });
    }
    if case.fields.values().all(|field| field.whole.is_none()) {
        let warning = Error::input(format!(
            "no field is split, so {} of the {ranks} ranks have nothing to do",
            ranks - 1
        ));
        services.warn(&warning.help("run this case on one rank, with `--threads`").under(&["fields"]));
    }
}

/// The end of the window that begins at `time`.
pub(crate) fn next_end(simulation: &mut Simulation, span: Time, time: f64) -> Result<f64> {
    match (span.step, &mut simulation.network.fields[..]) {
        (Some(step), _) => Ok(window_end(time, step, span.end)),
        (None, [only]) => only.stable_step(span.end).map(|step| land(time + step, step, span.end)),
        (None, _) => Err(Error::input("several fields need a time step").under(&["time"])),
    }
}

fn prepare(
    request: &Request,
    from: Option<&Path>,
    then: impl FnOnce(&mut Run) -> Option<Summary>,
) -> Outcome {
    let (began, processor) = (Instant::now(), ProcessTime::try_now().ok());
    let (mut case, mut simulation, services) = assemble(request, from);
    let sizes = simulation.network.fields.iter().map(crate::field::Field::size);
    let fields: IndexMap<_, _> = simulation.network.names.iter().cloned().zip(sizes).collect();
    let (results, monitors) =
        (Results::new(&mut case, &mut simulation, &services), Monitors::new(&simulation));
    let is_sound = || status(&services.diagnostics()) == Status::Ok;
    let count =
        |span: Time| next_end(&mut simulation, span, 0.0).map(|first| (span.end / first - 1e-6).ceil());
    let steps = case
        .time
        .filter(|_| is_sound())
        .map(count)
        .and_then(|steps| steps.inspect_err(|error| services.fail(error)).ok());
    case.memory += HISTORY_BYTES * steps.unwrap_or(0.0) * (results.history.columns.len() + 1) as f64;
    // A solver's own first step may say little of its later ones.
    if case.time.is_some_and(|span| span.step.is_some())
        && is_sound()
        && case.memory > request.registry.memory()
    {
        let message = format!(
            "the case needs about {} of memory, with the history of its windows",
            describe_memory(case.memory)
        );
        services.fail(
            &Error::input(message)
                .help("take longer windows; TENON_MEMORY_MB overrules the limit")
                .under(&["time", "step"]),
        );
    }
    let mut run = Run {
        frames: vec![Vec::new(); fields.len()],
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
        inputs: IndexMap::new(),
        saved: None,
        told_before: 0,
        earlier_cpu_s: 0.0,
        earlier_warnings: Vec::new(),
    };
    let summary = if is_sound() { then(&mut run) } else { None };
    let diagnostics = services.diagnostics();
    let status = summary.as_ref().map_or_else(|| status(&diagnostics), |summary| summary.status);
    Outcome { status, diagnostics, fields: run.fields, memory: run.case.memory, steps, summary }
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
    /// The sums of the files that the case reads.
    inputs: IndexMap<String, String>,
    /// For each field, the time of each frame and how often its mesh had been replaced by then.
    frames: Vec<Vec<(f64, u64)>>,
    /// The step of the last checkpoint.
    saved: Option<usize>,
    /// How many diagnostics came before solving began. Those come again when the run is resumed.
    told_before: usize,
    /// From before the run was resumed.
    earlier_cpu_s: f64,
    earlier_warnings: Vec<String>,
}

/// What to say of a file that could not be written.
pub fn unwritten(FileError { path, cause }: FileError) -> Diagnostic {
    let (file, folder) = (path.display(), path.parent().unwrap_or(&path).display());
    let (message, help) = match cause.kind() {
        ErrorKind::WouldBlock => (format!("another run or study is using {folder}"), "wait for it"),
        ErrorKind::AlreadyExists if cause.raw_os_error().is_none() => {
            (format!("{file} is in the way, and Tenon did not write it"), "move it")
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            (format!("cannot write {file}: {cause}"), "make room there, and go on with `--resume`")
        }
        _ => (format!("cannot write {file}: {cause}"), "check that it is a folder that you may write to"),
    };
    Diagnostic::input(message, format!("{help}, or choose another folder with `--out`"))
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
    fn execute(&mut self, destination: Option<&Destination>, judge: bool) -> Option<Summary> {
        let services = self.services;
        // Now, since a file may be changed while the run lasts.
        self.inputs =
            self.case.files.iter().map(|file| (file.display().to_string(), file_sha256(file))).collect();
        let opened = destination.map(|destination| self.open(destination)).transpose();
        let writer =
            opened.map_err(|refusals| refusals.into_iter().for_each(|each| services.tell(each))).ok()?;
        self.told_before = services.diagnostics().len();
        let mut curves = Vec::new();
        let solve = || {
            let halt = self.march(writer.as_ref(), destination.is_some_and(|to| to.from.is_some()))?;
            if halt == Halt::Finished && writer.is_some() {
                curves = self.results.profiles(&mut self.simulation, &self.case)?;
                curves.extend(self.simulation.curves(&self.case)?);
            }
            Ok(halt)
        };
        let halt = match catch(solve) {
            Ok(halt) => halt,
            Err(mut error) => {
                if let Some(writer) = &writer {
                    self.show_inverted(writer, &mut error);
                    // The history of a solve that stalled is among them.
                    curves = catch(|| self.simulation.curves(&self.case)).unwrap_or_default();
                }
                services.fail(&error);
                Halt::Broken
            }
        };
        if halt == Halt::Finished {
            self.results.complete(services);
        } else if halt == Halt::Interrupted && !self.is_saved() {
            let why =
                self.simulation.unsaved.first().map_or("`checkpoint_every` is 0".into(), |name| {
                    format!("`{name}` cannot save its state")
                });
            services.warn(
                &Error::input(format!("no checkpoint was written, because {why}"))
                    .help("the run cannot be resumed"),
            );
        }
        let mut summary = Summary { curves, ..self.summary(halt == Halt::Finished, judge) };
        let complete = |summary: &mut Summary, error: Option<FileError>| {
            error.into_iter().for_each(|error| services.tell(unwritten(error).with(Severity::Failed)));
            let diagnostics = services.diagnostics();
            summary.status = match status(&diagnostics) {
                Status::Ok if halt == Halt::Interrupted => Status::Interrupted,
                status => status,
            };
            summary.wall_s = self.began.elapsed().as_secs_f64();
            let earlier =
                self.earlier_warnings.iter().filter_map(|warning| serde_json::from_str(warning).ok());
            let all = earlier.chain(diagnostics.iter().map(|diagnostic| serde_json::json!(diagnostic)));
            summary.diagnostics = all.collect::<indexmap::IndexSet<_>>().into_iter().collect();
        };
        match writer.map(|writer| writer.finish(&mut summary, &self.results.history, complete)) {
            Some(Ok(())) => {}
            ended => complete(&mut summary, ended.and_then(Result::err)),
        }
        Some(summary)
    }

    fn cpu_s(&self) -> f64 {
        self.earlier_cpu_s
            + self.processor.and_then(|began| began.try_elapsed().ok()).unwrap_or_default().as_secs_f64()
    }

    fn summary(&mut self, finished: bool, judge: bool) -> Summary {
        let cells = self.fields.values().map(|size| size.cells).sum();
        let cpu_s = self.cpu_s();
        let mut cost = cost::measure(&mut self.simulation, cpu_s, self.steps, cells);
        let ranks = cost::of_ranks(&mut self.simulation, self.services).unwrap_or_default();
        for rank in ranks.iter().skip(1) {
            cost.cpu_s += rank.cpu_s;
            cost.peak_memory_mb =
                cost.peak_memory_mb.zip(rank.peak_memory_mb).map(|(most, own)| most.max(own));
        }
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
            inputs: self.inputs.clone(),
            curves: Vec::new(),
            steps: self.steps,
            time: reported(self.time, self.end()),
            wall_s: 0.0,
            threads: self.services.crew.threads(),
            ranks,
            diagnostics: Vec::new(),
            components: self.services.components(),
            files: Vec::new(),
            case: self.case.resolved.take(),
        }
    }
}
