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
    /// The arguments of the peers' `run`.
    pub peer: &'a str,
}

struct Entry {
    /// CPU seconds without start-up, and with it.
    seconds: [f64; 2],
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
                    seconds: [solve, figure(line, "/cpu_s")?],
                    peak_mb: figure(line, "/peak_mb")?,
                });
            }
            Ok(Entry { seconds: [run.cpu_s - start_up.cpu_s, run.cpu_s], peak_mb: run.peak_mb })
        })?;

        println!(
            "  {:<14}{:<30}{:<30}{:>8}  accuracy",
            "", "mesh to answer, CPU s", "whole process", "peak MB"
        );
        let name = self.peer.split(['-', ' ']).nth(1).unwrap_or_default();
        for ((name, entries), accuracy) in [("tenon", &ours), (name, &theirs)].into_iter().zip(accuracy) {
            let Some(last) = entries.last() else { return Ok(()) };
            let [solve, whole] = [0, 1].map(|part| spread(entries.iter().map(|entry| entry.seconds[part])));
            println!("  {name:<14}{solve:<30}{whole:<30}{:>8.0}  {accuracy}", last.peak_mb);
        }
        let ratios =
            |part: usize| ours.iter().zip(&theirs).map(move |(a, b)| b.seconds[part] / a.seconds[part]);
        let memory = theirs[0].peak_mb / ours[0].peak_mb;
        println!("  {:<14}{:<30}{:<30}{memory:>8.1}", "times better", spread(ratios(0)), spread(ratios(1)));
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
