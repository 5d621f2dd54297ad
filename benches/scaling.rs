//! What a second thread gains, and what ten times the cells cost.

use crate::movers::WAVE;
use crate::problems::{blast_from_file, blast_job};
use crate::program::{Job, Peers, Result, Timed, median, rounds, spread};

/// The throughput of two threads, over that of two runs side by side, in the flow's steps.
fn two_threads(name: &str, job: &Job) -> Result<()> {
    let set_up = |threads| {
        rounds(3, || job.on(threads).set("time.end=1e-9").run()?.seconds_in("AleEuler")).map(median)
    };
    let (alone, together) = (set_up(1)?, set_up(2)?);
    let shares = rounds(5, || {
        let (one, other) = std::thread::scope(|scope| {
            let other = scope.spawn(|| job.run());
            (job.run(), other.join())
        });
        let (one, other, shared) = (one?, other.map_err(|_| "a run was lost")??, job.on(2).run()?);
        if shared.summary["results"] != one.summary["results"] {
            return Err(format!("{name}: two threads give other results than one").into());
        }
        let rate =
            |run: &Timed, set_up: f64| run.seconds_in("AleEuler").map(|seconds| 1.0 / (seconds - set_up));
        Ok(100.0 * rate(&shared, together)? / (rate(&one, alone)? + rate(&other, alone)?))
    })?;
    println!("  {name:<34}{} %", spread(shares));
    Ok(())
}

pub fn threads(_: &Peers) -> Result<()> {
    println!("two threads, over two runs of one thread side by side; the results are the same to the bit");
    let folder = tempfile::tempdir()?;
    two_threads("flow on a block, 64³", &blast_job(64).set("time.end=0.4"))?;
    two_threads("flow on faces, 48³", &blast_from_file(48, folder.path())?.set("time.end=0.4"))?;
    println!("  {:<34}{} %", "assembly of `Dkt`, 128²", spread(crate::elements::threads()?));
    Ok(())
}

pub fn growth(_: &Peers) -> Result<()> {
    println!(
        "at about ten times the cells, without start-up: the factors on the time of a step and on memory"
    );
    let folder = tempfile::tempdir()?;
    let (sized, lid) =
        (|job: &Job, cells: usize| job.set(format!("n={cells}")), Job::new("motion/lifted-wall").set(WAVE));
    let flow = |job: Job, cells: usize| job.set(format!("time.end={}", 4.0 / cells as f64));
    let mut families = vec![
        ("flow on a block", 3, [2, 60, 130].map(|cells| Ok((cells, flow(blast_job(cells), cells))))),
        (
            "flow on faces",
            3,
            [2, 36, 78]
                .map(|cells| blast_from_file(cells, folder.path()).map(|job| (cells, flow(job, cells)))),
        ),
        (
            "torsion",
            2,
            [24, 400, 1265].map(|cells| Ok((cells, sized(&Job::new("torsion/torsion-grid"), cells)))),
        ),
    ];
    for mover in ["Tfi", "CubicBlend", "Spring", "Rbf"] {
        let job = lid.set(format!("fields.cube.mover={mover}()")).set("time.step=0.2");
        families.push((mover, 3, [2, 36, 78].map(|cells| Ok((cells, sized(&job, cells))))));
    }
    for (name, dimension, [idle, small, large]) in families {
        let cost = |job: &Job| -> Result<[f64; 2]> {
            let runs = rounds(3, || job.run())?;
            Ok([median(runs.iter().map(|run| run.cpu_s)), runs[0].peak_mb])
        };
        let (idle, small, large) = (cost(&idle?.1)?, small?, large?);
        let (few, many) = (cost(&small.1)?, cost(&large.1)?);
        let [time, memory] = [0, 1].map(|part| (many[part] - idle[part]) / (few[part] - idle[part]));
        let cells = (large.0 as f64 / small.0 as f64).powi(dimension);
        println!(
            "  {name:<18}cells {cells:4.1}, time {time:4.1}, memory {memory:4.1}; {} cells take {:.2} s and {:.0} MB",
            large.0.pow(dimension as u32),
            many[0],
            many[1]
        );
    }
    Ok(())
}
