//! One row at one resolution: a run, or a search.

use crate::plan::PlannedLevel;
use crate::runner::{Ended, Runner};
use crate::search::{Search, Step};
use std::sync::Arc;
use tenon_case::short;
use tenon_case::study::SearchSpec;
use tenon_report::study::{Level, Run, Zero};
use tenon_report::{Cost, Status};

/// A level without its errors, and the run that stands for it.
pub struct Solved {
    pub level: Level,
    pub run: Arc<Ended>,
}

type Failure = (Status, String);
type Tried = (Option<f64>, Arc<Ended>);

pub fn solve(runner: &Runner, planned: &PlannedLevel) -> Solved {
    let (mut tried, mut zero) = (Vec::new(), None);
    let failure = match (&runner.plan.study.file.search, planned.ends) {
        (Some(spec), Some(ends)) => {
            search(runner, planned, spec, ends, &mut tried, zero.insert(Zero::default())).err()
        }
        _ => {
            let record = &tried.push_mut((None, runner.run(&planned.settings))).1.record;
            record.reason.clone().map(|reason| (record.status, reason))
        }
    };
    let run = tried.iter().find(|each| stands_for(each, zero, runner)).unwrap_or(&tried[0]).1.clone();
    let result = |name: &String| {
        (name.clone(), run.record.results.get(name).copied().flatten().filter(|_| failure.is_none()))
    };
    let setting = |setting: &tenon_case::study::Setting| (setting.key.clone(), setting.value());
    let level = Level {
        set: planned.settings[runner.plan.study.file.set.len()..].iter().map(setting).collect(),
        results: runner.plan.compared.iter().map(result).collect(),
        status: failure.as_ref().map_or(Status::Ok, |failure| failure.0),
        reason: failure.map(|failure| failure.1),
        zero,
        cost: tried.iter().map(|(_, run)| run.record.cost).reduce(together).unwrap_or_default(),
        runs: tried.iter().map(listed).collect(),
        ..Level::default()
    };
    Solved { level, run }
}

/// Whether this is the run next to the zero on its positive side, where an instability shows its own mode.
fn stands_for((at, run): &Tried, zero: Option<Zero>, runner: &Runner) -> bool {
    let result =
        runner.plan.study.file.search.as_ref().and_then(|search| *run.record.results.get(&search.zero_of)?);
    let Some(Zero { found, between: Some(ends) }) = zero else { return false };
    let is_exact = ends.contains(&found.unwrap_or(f64::NAN));
    at.is_some_and(|at| if is_exact { found == Some(at) } else { ends.contains(&at) && result > Some(0.0) })
}

fn together(a: Cost, b: Cost) -> Cost {
    let join = |a: Option<f64>, b: Option<f64>, by: fn(f64, f64) -> f64| a.into_iter().chain(b).reduce(by);
    Cost {
        cpu_s: a.cpu_s + b.cpu_s,
        peak_memory_mb: join(a.peak_memory_mb, b.peak_memory_mb, f64::max),
        cells: a.cells.max(b.cells),
        unknowns: join(a.unknowns, b.unknowns, f64::max),
        iterations: join(a.iterations, b.iterations, |a, b| a + b),
    }
}

fn listed((at, run): &Tried) -> Run {
    let Ended { record, folder, reused } = &**run;
    let (results, curves) = (record.results.clone(), record.curves.clone());
    Run {
        at: *at,
        status: record.status,
        results,
        cost: record.cost,
        folder: folder.clone(),
        reused: *reused,
        curves,
    }
}

fn search(
    runner: &Runner,
    planned: &PlannedLevel,
    SearchSpec { parameter, zero_of, tolerance, max_runs, .. }: &SearchSpec,
    [low, high]: [f64; 2],
    tried: &mut Vec<Tried>,
    zero: &mut Zero,
) -> Result<(), Failure> {
    let run = |at: f64| (Some(at), runner.run(&runner.plan.searching(&planned.settings, at)));
    let sample = |(at, run): &Tried| {
        let (at, record) = (at.unwrap_or_default(), &run.record);
        let (status, reason) = match (record.results.get(zero_of), &record.reason) {
            (Some(&Some(result)), None) => return Ok([at, result]),
            (_, Some(reason)) => (record.status, reason.clone()),
            _ => (Status::Failed, format!("`{zero_of}` cannot be determined")),
        };
        Err((status, format!("at {parameter} = {}: {reason}", short(at))))
    };
    // The ends do not wait for each other, and the runner sees to it that no more than its jobs run.
    tried.extend(std::thread::scope(|scope| {
        let other = scope.spawn(|| run(high));
        [run(low), other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))]
    }));
    let ends = [sample(&tried[0])?, sample(&tried[1])?];
    let mut search = Search::new(ends, *tolerance).ok_or_else(|| {
        let [low, high] =
            ends.map(|[at, result]| format!("{} at {parameter} = {}", short(result), short(at)));
        (
            Status::BadInput,
            format!("`{zero_of}` has the same sign at both ends of the search: {low}, and {high}"),
        )
    })?;
    loop {
        let [low, high] = *zero.between.insert(search.bracket());
        match search.next() {
            Step::Found(found) if search.is_at_pole() => {
                let reason = format!(
                    "`{zero_of}` changes its sign at {parameter} = {} by a pole, and not by a zero",
                    short(found)
                );
                return Err((Status::Failed, reason));
            }
            Step::Found(found) => {
                zero.found = Some(found);
                return Ok(());
            }
            Step::Try(_) if tried.len() >= *max_runs => {
                let reason =
                    format!("after {max_runs} runs the zero is only known to lie between {low} and {high}");
                return Err((Status::Failed, reason));
            }
            Step::Try(at) => search.add(sample(tried.push_mut(run(at)))?),
        }
    }
}
