//! Each mover alone, on a cube whose lid moves.

use crate::program::{Job, Peers, Result, rounds, spread};

/// Springs start from their earlier solutions, which solves a lid that keeps its shape outright after
/// one step. This wave has a new shape at every step.
pub const WAVE: &str = r#"fields.cube.motion.zmax=Prescribed(0, 0, "0.1 * t * sin(pi * x) * sin(pi * y) * exp(-20 * (x - t)^2)")"#;

pub fn measure(_: &Peers) -> Result<()> {
    println!("32³ cells, 20 steps: milliseconds in the mover, with its set-up");
    println!("  {:<14}{:<24}travelling wave", "", "rising lid");
    for mover in ["Tfi", "CubicBlend", "Spring", "Rbf"] {
        let job = Job::new("motion/lifted-wall").set(format!("fields.cube.mover={mover}()"));
        let time = |job: &Job| {
            rounds(3, || {
                job.run().and_then(|run| Ok(1e3 * (run.seconds_in(mover)? + run.seconds_in("Cholesky")?)))
            })
            .map(spread)
        };
        println!("  {mover:<14}{:<24}{}", time(&job)?, time(&job.set(WAVE))?);
    }
    Ok(())
}
