//! The explicit step on a block, against what the core can do.

use crate::problems::blast_job;
use crate::program::{Job, Peers, Result, figure, median, rounds, spread};

/// Additions, multiplications, divisions, roots, minima and maxima in one cell's step: see `docs/speed.md`.
const OPERATIONS: f64 = 1.0;

/// Million cell steps a second, and the peak bytes for each cell. A shorter run takes the set-up out.
fn rate(cells: usize, steps: f64, vectors: Option<&'static str>) -> Result<[f64; 2]> {
    let timed = |steps: f64| -> Result<_> {
        let mut job: Job = blast_job(cells).set(format!("time.end={}", 0.15 * steps / cells as f64));
        job.vectors = vectors;
        let run = job.run()?;
        Ok((run.result("steps")?, run.seconds_in("AleEuler")?, run.peak_mb))
    };
    let (long, short, count) = (timed(steps)?, timed(1.0)?, cells.pow(3) as f64);
    Ok([1e-6 * count * (long.0 - short.0) / (long.1 - short.1), long.2 * 1048576.0 / count])
}

pub fn measure(peers: &Peers) -> Result<()> {
    let machine = peers.run("machine-c")?;
    let peak = machine.as_ref().map(|line| figure(line, "/fma_gflop_s")).transpose()?;
    if let (Some(peak), Some(line)) = (peak, &machine) {
        println!("the core: {peak:.1} GFLOP/s, {:.1} GB/s", figure(line, "/triad_gb_s")?);
    }
    println!("the blast with the default scheme, {OPERATIONS} operations for each cell step");
    println!(
        "  {:<22}{:<26}{:>8}{:>10}{:>12}",
        "", "million cell steps/s", "GFLOP/s", "of peak", "bytes/cell"
    );
    let sizes =
        [(32, 500.0, None), (32, 300.0, Some("avx2")), (32, 100.0, Some("scalar")), (200, 12.0, None)];
    for (cells, steps, vectors) in sizes {
        let rates = rounds(3, || rate(cells, steps, vectors))?;
        let flops = 1e-3 * OPERATIONS * median(rates.iter().map(|rate| rate[0]));
        println!(
            "  {:<22}{:<26}{flops:>8.1}{:>10}{:>12.0}",
            format!("{cells}³, {}", vectors.unwrap_or("widest")),
            spread(rates.iter().map(|rate| rate[0])),
            peak.map_or(String::new(), |peak| format!("{:.0} %", 100.0 * flops / peak)),
            rates[0][1]
        );
    }
    Ok(())
}
