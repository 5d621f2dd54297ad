//! One problem, solved by Tenon and by a peer in turns, so that a busy machine slows both alike.

use crate::program::{Job, Peers, Result, Timed, figure, rounds, spread};
use serde_json::Value;

pub struct Contest<'a> {
    /// The problem, and the options that were chosen for it.
    pub title: &'a str,
    pub rounds: usize,
    pub job: Job,
    /// The same job with next to nothing to do, which stands for our start-up.
    pub start_up: Job,
    /// The same job with one step, where the peer's time is that of its steps alone.
    pub set_up: Option<Job>,
    /// The arguments of the peers' `run`.
    pub peer: &'a str,
}

struct Entry {
    /// CPU seconds: of the whole process, from mesh to answer, and if it is known of the steps alone.
    seconds: [f64; 3],
    peak_mb: f64,
}

impl Contest<'_> {
    /// `judge` words the accuracy of our run and of the peer's, and refuses an answer that is not good enough.
    pub fn hold(
        &self,
        peers: &Peers,
        judge: impl Fn(&Timed, Option<&Value>) -> Result<[String; 2]>,
    ) -> Result<()> {
        println!("{}", self.title);
        let (mut theirs, mut accuracy) = (Vec::new(), Default::default());
        let ours = rounds(self.rounds, || {
            let (run, start_up, line) = (self.job.run()?, self.start_up.run()?, peers.run(self.peer)?);
            accuracy = judge(&run, line.as_ref())?;
            if let Some(line) = &line {
                let solve = figure(line, "/solve_cpu_s")? + figure(line, "/setup_cpu_s").unwrap_or(0.0);
                theirs.push(Entry {
                    seconds: [figure(line, "/cpu_s")?, solve, solve],
                    peak_mb: figure(line, "/peak_mb")?,
                });
            }
            let steps = match &self.set_up {
                Some(job) => {
                    (run.cpu_s - job.run()?.cpu_s) * run.result("steps").map(|steps| steps / (steps - 1.0))?
                }
                None => f64::NAN,
            };
            Ok(Entry { seconds: [run.cpu_s, run.cpu_s - start_up.cpu_s, steps], peak_mb: run.peak_mb })
        })?;

        let line = |name: &str, cell: &dyn Fn(usize) -> String, end: String| {
            let cells = (0..2 + usize::from(self.set_up.is_some())).map(|part| format!("{:<29}", cell(part)));
            println!("  {name:<14}{}{end}", cells.collect::<String>());
        };
        line(
            "CPU seconds",
            &|part| ["whole process", "mesh to answer", "steps alone"][part].into(),
            "peak MB".into(),
        );
        let name = self.peer.split(['-', ' ']).nth(1).unwrap_or_default();
        for ((name, entries), accuracy) in [("tenon", &ours), (name, &theirs)].into_iter().zip(accuracy) {
            let Some(last) = entries.last() else { return Ok(()) };
            line(
                name,
                &|part| spread(entries.iter().map(|entry| entry.seconds[part])),
                format!("{:<9.0}{accuracy}", last.peak_mb),
            );
        }
        let ratio =
            |part: usize| spread(ours.iter().zip(&theirs).map(|(a, b)| b.seconds[part] / a.seconds[part]));
        line(
            "times better",
            &ratio,
            format!("{:.1}", theirs[self.rounds - 1].peak_mb / ours[self.rounds - 1].peak_mb),
        );
        Ok(())
    }
}

/// A judge for one result that must be within a `tolerance` of its `reference`.
pub fn within(
    name: &str,
    reference: f64,
    tolerance: f64,
) -> impl Fn(&Timed, Option<&Value>) -> Result<[String; 2]> {
    move |run, line| {
        let word = |value: f64| format!("{name} {value:.7}, off by {:+.1e}", value / reference - 1.0);
        let (ours, theirs) = (run.result(name)?, line.map(|line| figure(line, "/value")).transpose()?);
        if (ours / reference - 1.0).abs() > tolerance {
            return Err(format!("{} is not within {tolerance:e}", word(ours)).into());
        }
        Ok([word(ours), theirs.map(word).unwrap_or_default()])
    }
}
