//! The explicit step on a block, against what the core can do.

use crate::problems::blast_job;
use crate::program::{Job, MEGABYTE, Peers, Result, figure, median, rounds, spread};

/// The additions, multiplications, divisions, roots, minima and maxima in one cell's step, on a straight and on a
/// curved grid. `docs/speed.md` has their parts.
const OPERATIONS: [f64; 2] = [800.0, 930.0];

const CURVED: &str = r#"fields.gas.mesh.warp=["x", "y", "z * (1 + 0.01 * x * y)"]"#;

/// Million cell steps a second, and the peak bytes for each cell. A shorter run takes the set-up out.
fn rate(job: &Job, cells: usize, steps: f64) -> Result<[f64; 2]> {
    let timed = |steps: f64| -> Result<_> {
        let job = job.set(format!("time.end={}", 0.15 * steps / cells as f64));
        let run = job.run()?;
        Ok((run.result("steps")?, run.seconds_in("AleEuler")?, run.peak_mb))
    };
    let (long, short, count) = (timed(steps)?, timed(1.0)?, cells.pow(3) as f64);
    Ok([1e-6 * count * (long.0 - short.0) / (long.1 - short.1), long.2 * MEGABYTE / count])
}

pub fn measure(peers: &Peers) -> Result<()> {
    let machine = peers.run("machine-c")?;
    let peak = machine.as_ref().map(|line| figure(line, "/fma_gflop_s")).transpose()?;
    if let (Some(peak), Some(line)) = (peak, &machine) {
        println!("the core: {peak:.1} GFLOP/s, {:.1} GB/s", figure(line, "/triad_gb_s")?);
    }
    println!(
        "{:<26}{:<26}{:>8}{:>10}{:>12}",
        "the default scheme", "million cell steps/s", "GFLOP/s", "of peak", "bytes/cell"
    );
    let sizes = [(32, 500.0, None), (32, 300.0, Some("avx2")), (32, 50.0, Some("scalar")), (200, 16.0, None)];
    for (grid, operations) in ["straight", "curved"].into_iter().zip(OPERATIONS) {
        for (cells, steps, vectors) in sizes {
            let mut job = if grid == "curved" { blast_job(cells).set(CURVED) } else { blast_job(cells) };
            job.vectors = vectors;
            let rates = rounds(3, || rate(&job, cells, steps))?;
            let flops = 1e-3 * operations * median(rates.iter().map(|rate| rate[0]));
            println!(
                "  {:<24}{:<26}{flops:>8.1}{:>10}{:>12.0}",
                format!("{grid}, {cells}³, {}", vectors.unwrap_or("widest")),
                spread(rates.iter().map(|rate| rate[0])),
                peak.map_or(String::new(), |peak| format!("{:.0} %", 100.0 * flops / peak)),
                rates[0][1]
            );
        }
    }
    Ok(())
}
