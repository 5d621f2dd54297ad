//! What a new user waits for: the main job, and a check.

use crate::program::{Job, Peers, Result, Timed, figure, median, rounds, spread};

pub fn flutter(_: &Peers) -> Result<()> {
    let runs = rounds(3, || Job::as_written("flutter/flutter-euler").on(2).run())?;
    let (last, wall) = (&runs[runs.len() - 1], runs.iter().map(|run| run.wall_s));
    println!("flutter-euler as written, two threads: {} s, {:.0} MB", spread(wall.clone()), last.peak_mb);
    println!("  amplitude {:.4}, Strouhal number {:.5}", last.result("amplitude")?, last.result("strouhal")?);
    let mut rest = last.wall_s;
    let line = |name: &str, seconds: f64| {
        println!("  {name:<20}{seconds:6.2} s{:6.1} %", 100.0 * seconds / last.wall_s)
    };
    for component in last.summary["components"].as_array().into_iter().flatten() {
        let seconds = figure(component, "/wall_s")?;
        line(component["name"].as_str().unwrap_or_default(), seconds);
        rest -= seconds;
    }
    line("runtime and output", rest);
    let alone = Job::as_written("flutter/flutter-euler").run()?.wall_s;
    println!("  on one thread {alone:.1} s, or {:.2} times as long", alone / median(wall));
    Ok(())
}

pub fn start_up(_: &Peers) -> Result<()> {
    for case in ["flow/shock-tube", "plate/plate-clamped", "flutter/flutter-strip", "flutter/flutter-euler"] {
        let times = rounds(21, || Ok(1e3 * Timed::of(&mut Job::as_written(case).command("check"))?.wall_s))?;
        println!("tenon check {case:<24}{} ms", spread(times));
    }
    Ok(())
}
