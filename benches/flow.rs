//! The flow solver beside Clawpack, and the main job.
//!
//!     cargo bench --bench flow -- [FOLDER OF THE PEERS]

mod support;

use support::{Result, figure, peer, peers, spread, tenon};

const ROUNDS: usize = 3;

fn four_shocks(cells: usize) -> Result<()> {
    println!("riemann-2d, {cells} x {cells}, one thread, million cell steps for each CPU second");
    let (mut ours, mut theirs, mut notes) = (Vec::new(), Vec::new(), [String::new(), String::new()]);
    // In turns, so that a busy machine slows both alike.
    for _ in 0..ROUNDS {
        let run = tenon("flow/riemann-2d", 1, &[&format!("n={cells}")])?;
        let (steps, density) =
            (figure(&run.summary, "/steps")?, figure(&run.summary, "/results/mean_density")?);
        ours.push(1e-6 * steps * (cells * cells) as f64 / run.cpu_s);
        notes[0] =
            format!("{steps} steps in {:.2} s, {:.0} MB, mean density {density:.7}", run.cpu_s, run.peak_mb);
        if let Some(folder) = peers() {
            let line = peer(&folder, &["euler-clawpack", &cells.to_string()])?;
            let [steps, seconds, memory, density] =
                ["/steps", "/solve_cpu_s", "/peak_mb", "/value"].map(|path| figure(&line, path));
            theirs.push(1e-6 * figure(&line, "/cell_steps_per_s")?);
            notes[1] = format!(
                "{} steps in {:.2} s, {:.0} MB, mean density {:.7}",
                steps?, seconds?, memory?, density?
            );
        }
    }
    println!("  Tenon     {}; {}", spread(&ours), notes[0]);
    if !theirs.is_empty() {
        println!("  Clawpack  {}; {}", spread(&theirs), notes[1]);
        println!(
            "  ratio     {}",
            spread(&ours.iter().zip(&theirs).map(|(ours, theirs)| ours / theirs).collect::<Vec<_>>())
        );
    }
    Ok(())
}

fn flutter() -> Result<()> {
    let run = tenon("flutter/flutter-euler", 2, &[])?;
    println!("flutter-euler, two threads: {:.1} s, {:.0} MB", figure(&run.summary, "/wall_s")?, run.peak_mb);
    for component in run.summary["components"].as_array().into_iter().flatten() {
        println!(
            "  {:<12} {:5.1} s",
            component["name"].as_str().unwrap_or_default(),
            figure(component, "/wall_s")?
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    four_shocks(200)?;
    four_shocks(400)?;
    flutter()
}
