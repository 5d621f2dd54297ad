//! A study from its plan to its files.

use crate::level::{self, Solved};
use crate::row::row;
use crate::runner::{Ended, Runner};
use crate::{Plan, Worker};
use indexmap::IndexMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use tenon_case::{Diagnostic, Severity};
use tenon_report::study::{FORMAT_VERSION, Findings, Searched, claim, label};
use tenon_report::{ComponentUse, FileError, Status, significant};
use tenon_runtime::{Observer, Team, unwritten};

/// The different warnings of the runs that are passed on. The rest stay in their logs.
const MOST_WARNINGS: usize = 10;

/// Which of the runs that an earlier study left are taken over, if nothing that they depend on has changed.
#[derive(Clone, Copy)]
pub enum Reuse {
    /// None.
    Nothing,
    /// Those that succeeded.
    Solved,
    /// Also those whose solve failed.
    Ended,
    /// All, however they ended, and no run is made.
    Only,
}

/// How to run a study.
pub struct Options<'a> {
    /// Where its files go.
    pub folder: &'a Path,
    /// The most runs at a time.
    pub jobs: usize,
    /// The threads of each.
    pub threads: usize,
    /// What need not run again.
    pub reuse: Reuse,
    /// In place of the study's own.
    pub time_limit: Option<f64>,
    /// What does a run.
    pub worker: &'a Worker,
    /// The ranks that do one each, in place of this machine.
    pub team: Option<&'a Team>,
    /// Who is told of progress and of warnings.
    pub observer: &'a dyn Observer,
}

/// The levels of each row that fall to one of so many tasks. The finest go first, so that no long run is left for
/// the end.
fn solve_all(runner: &Runner, options: &Options, [task, tasks]: [usize; 2]) -> Vec<Vec<Solved>> {
    let (rows, [count, levels]) = (&runner.plan.rows, runner.plan.size());
    let solved: Vec<Vec<OnceLock<Solved>>> =
        rows.iter().map(|row| row.levels.iter().map(|_| OnceLock::new()).collect()).collect();
    let share: Vec<usize> = (task..count * levels).step_by(tasks).collect();
    let (next, done, total) = (AtomicUsize::new(0), AtomicUsize::new(0), share.len());
    let work = || {
        while let Some(index) = share.get(next.fetch_add(1, Ordering::Relaxed)) {
            let (row, level) = (index % count, levels - 1 - index / count);
            let level =
                &solved[row][level].get_or_init(|| level::solve(runner, &rows[row].levels[level])).level;
            let outcome = match &level.reason {
                Some(reason) => reason.clone(),
                None if level.runs.iter().all(|run| run.reused) => "reused".into(),
                None => format!("{} s", significant(level.cost.cpu_s, 3)),
            };
            let variant = &rows[row].variant;
            let own = level
                .set
                .iter()
                .filter(|(key, _)| !variant.together.iter().any(|setting| setting.key == **key));
            let name = label(variant.alternative.as_deref(), own.map(|(key, value)| (&**key, value)));
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            options.observer.remark(&format!("[{done}/{total}] {name}: {outcome}"));
        }
    };
    std::thread::scope(|scope| (0..options.jobs.min(total)).for_each(|_| drop(scope.spawn(work))));
    solved.into_iter().map(|levels| levels.into_iter().filter_map(OnceLock::into_inner).collect()).collect()
}

fn warnings(ended: &[Arc<Ended>]) -> Vec<Diagnostic> {
    let mut counted: IndexMap<_, usize> = IndexMap::new();
    ended
        .iter()
        .flat_map(|run| &run.record.warnings)
        .for_each(|warning| *counted.entry(warning).or_default() += 1);
    let warning = |((message, help), count): (&(String, Option<String>), usize)| Diagnostic {
        help: help.clone(),
        ..Diagnostic::input(format!("in {count} of {} runs: {message}", ended.len()), "")
            .with(Severity::Warning)
    };
    counted.into_iter().take(MOST_WARNINGS).map(warning).collect()
}

fn components(ended: &[Arc<Ended>]) -> Vec<ComponentUse> {
    let mut all = IndexMap::new();
    for used in ended.iter().flat_map(|run| &run.record.components) {
        all.entry((&used.key, &used.kind, &used.name))
            .or_insert(ComponentUse { wall_s: 0.0, ..used.clone() })
            .wall_s += used.wall_s;
    }
    all.sort_keys();
    all.into_values().collect()
}

fn unreferenced(plan: &Plan) -> Option<String> {
    let count = plan
        .rows
        .iter()
        .filter(|row| row.unreferenced.iter().any(|name| plan.compared.contains(name)))
        .count();
    let rows = format!("{count} of {} rows", plan.rows.len());
    (count > 0).then(|| format!("The case's `expect` is not used for {rows}, which may pose another problem; `same_problem: true` would use it."))
}

fn inherited(runner: &Runner, ended: &[Arc<Ended>]) -> Option<String> {
    let count = ended.iter().filter(|run| run.reused && !runner.has_made(&run.record)).count();
    (count > 0).then(|| {
        format!(
            "{count} of {} runs were made by another build of Tenon; `--fresh` would make them again.",
            ended.len()
        )
    })
}

/// Makes the runs of one of so many tasks, which may share the folder at the same time. Returns how many it made,
/// and how many it reused.
pub fn contribute(plan: &Plan, options: &Options, task: [usize; 2]) -> Result<[usize; 2], Diagnostic> {
    let runs = options.folder.join("runs");
    std::fs::create_dir_all(&runs).map_err(FileError::about(&runs)).map_err(unwritten)?;
    let runner = Runner::new(plan, options);
    solve_all(&runner, options, task);
    Ok([false, true].map(|reused| runner.ended().iter().filter(|run| run.reused == reused).count()))
}

/// Runs what is missing, and writes the tables and the report.
pub fn conduct(plan: &Plan, options: &Options) -> Result<Findings, Diagnostic> {
    let (began, mut folder, runner) =
        (Instant::now(), claim(options.folder).map_err(unwritten)?, Runner::new(plan, options));
    let rows = plan
        .rows
        .iter()
        .zip(solve_all(&runner, options, [0, 1]))
        .map(|(planned, levels)| row(plan, planned, levels));
    let (rows, mut ended, file) = (rows.collect::<Vec<_>>(), runner.ended(), &plan.study.file);
    // The order in which they ended is an accident.
    ended.sort_by(|a, b| a.folder.cmp(&b.folder));
    let (warnings, runs_reused) = (warnings(&ended), ended.iter().filter(|run| run.reused).count());
    warnings.iter().for_each(|warning| options.observer.diagnostic(warning));
    let mut findings = Findings {
        format_version: FORMAT_VERSION,
        tenon: env!("CARGO_PKG_VERSION").into(),
        status: match rows.iter().flat_map(|row| &row.levels).map(|level| level.status) {
            all if all.clone().any(|status| status == Status::Ok) => Status::Ok,
            all => all.max().unwrap_or_default(),
        },
        title: if file.title.is_empty() {
            plan.resolved["title"].as_str().unwrap_or_default()
        } else {
            &file.title
        }
        .into(),
        case: file.case.clone(),
        compare: plan.compared.clone(),
        units: ended.iter().flat_map(|run| run.record.units.clone()).collect(),
        refine: file.refine.keys().map(|key| key.trim().into()).collect(),
        search: file
            .search
            .as_ref()
            .map(|search| Searched { parameter: search.parameter.clone(), zero_of: search.zero_of.clone() }),
        rows,
        runs_made: ended.len() - runs_reused,
        runs_reused,
        wall_s: began.elapsed().as_secs_f64(),
        components: components(&ended),
        notes: unreferenced(plan).into_iter().chain(inherited(&runner, &ended)).collect(),
        diagnostics: warnings.iter().map(|warning| serde_json::json!(warning)).collect(),
        files: Vec::new(),
        text: plan.text.clone(),
    };
    findings.write(&mut folder).map_err(|error| unwritten(error).with(Severity::Failed))?;
    Ok(findings)
}
