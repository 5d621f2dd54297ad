//! What a second rank gains, and what each rank holds. It needs `mpirun`, and the `Mpi` plugin installed.

use crate::problems::blast_job;
use crate::program::{Job, Peers, Result, Timed, figure, median, rounds, spread};
use std::process::Command;

/// A block of a million cells.
const CELLS: usize = 100;

fn launched(job: &Job, ranks: usize) -> Result<Timed> {
    let (tenon, folder, mut mpirun) = (job.command("run"), tempfile::tempdir()?, Command::new("mpirun"));
    mpirun.args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", &ranks.to_string()]);
    Timed::of(mpirun.arg(tenon.get_program()).args(tenon.get_args()).arg("--out").arg(folder.path()))
}

/// Cell steps in a second. The first rank's time in the flow includes its waiting for the others.
fn rate(run: &Timed, set_up: f64) -> Result<f64> {
    Ok(CELLS.pow(3) as f64 * run.result("steps")? / (run.seconds_in("AleEuler")? - set_up))
}

fn throughput() -> Result<()> {
    let job = blast_job(CELLS).set("time.end=0.3");
    let set_up =
        |ranks| rounds(3, || launched(&job.set("time.end=1e-9"), ranks)?.seconds_in("AleEuler")).map(median);
    let (alone, together) = (set_up(1)?, set_up(2)?);
    let rates = rounds(5, || {
        let (one, other) = std::thread::scope(|scope| {
            let other = scope.spawn(|| job.run());
            (job.run(), other.join())
        });
        let (one, other, shared) = (one?, other.map_err(|_| "a run was lost")??, launched(&job, 2)?);
        if (shared.result("mass")? / one.result("mass")? - 1.0).abs() > 1e-12 {
            return Err("two ranks give another mass than one".into());
        }
        let walls = one.wall_s.recip() + other.wall_s.recip();
        Ok([
            rate(&one, alone)? + rate(&other, alone)?,
            rate(&shared, together)?,
            1.0 / (shared.wall_s * walls),
        ])
    })?;
    println!("the blast on {CELLS}³ cells, in million cell steps a second");
    println!("  two runs side by side   {}", spread(rates.iter().map(|rates| 1e-6 * rates[0])));
    println!("  two ranks               {}", spread(rates.iter().map(|rates| 1e-6 * rates[1])));
    println!("  their share             {} %", spread(rates.iter().map(|rates| 100.0 * rates[1] / rates[0])));
    println!("  with launch and set-up  {} %", spread(rates.iter().map(|rates| 100.0 * rates[2])));
    Ok(())
}

fn memory(cells: usize) -> Result<()> {
    println!("peak MB of each rank for {cells}³ cells, with its ghosts over its own cells");
    for ranks in [1, 2, 4] {
        let summary = launched(&blast_job(cells).set("time.end=0.005"), ranks)?.summary;
        let describe = |rank: &serde_json::Value| {
            let ghosts = 100.0 * figure(rank, "/ghosts/gas")? / figure(rank, "/cells/gas")?;
            Ok(format!("{:.0} ({ghosts:.1} %)", figure(rank, "/peak_memory_mb")?))
        };
        let each: Vec<String> = match summary["ranks"].as_array() {
            Some(ranks) => ranks.iter().map(describe).collect::<Result<_>>()?,
            None => vec![format!("{:.0}", figure(&summary, "/cost/peak_memory_mb")?)],
        };
        println!("  {ranks}: {}", each.join(", "));
    }
    Ok(())
}

pub fn measure(_: &Peers) -> Result<()> {
    if launched(&blast_job(4), 2).is_err() {
        println!("left out: it needs Open MPI, and `tenon plugin install plugins/mpi`");
        return Ok(());
    }
    throughput().and_then(|()| memory(CELLS)).and_then(|()| memory(2 * CELLS))
}
